"""Find the terms that a graph's attributes allow, for the suggestions and the ladder."""

import itertools
import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import MODE_ATTRIBUTES, Kind, TwoMode
from irgtest.models.logistic._design import MOST_CLASSES
from irgtest.models.terms._derived import Derived
from irgtest.models.terms._text import DISTANCE, Applied, Call, Value
from irgtest.models.terms._values import as_number, is_blank

_ID = re.compile(r"(?i)(?:.*[\W_])?(?:id|label|name|index)|_.*")
_COORDINATES = ("x", "y", "z")  # which Gephi and Pajek save with every vertex
_PLACES = (
    *itertools.product(("lon", "long", "lng", "longitude"), ("lat", "latitude")),
    ("easting", "northing"),
    ("east", "north"),
)
_MOST_FACTORS = 50
_MOST_CODES = 5  # so few whole numbers are taken for categories alone
# A category has at least so many vertices on average; a few more if it is a number.
_VERTICES_A_LEVEL = 3
_VERTICES_A_NUMERIC_LEVEL = 4
_SKEWED = 1.0  # a skewness beyond which a logarithm is worth trying


class Usable(NamedTuple):
    """Terms by attribute, and why the other attributes have none."""

    terms: dict[str, list[Call]]
    skipped: dict[str, str]
    derived: list[str]  # those of the skipped that may have been computed from the network
    drawing: tuple[str, ...] = ()  # coordinates that may be real, or those of a layout


def usable_attributes(graph: Graph) -> Usable:
    """Skip ids, free text, constants and what has missing values."""
    usable, derived = Usable({}, {}, []), Derived(graph)
    has_layout = {"x", "y"} <= {name.casefold() for name in graph.attributes}
    for name, values in graph.attributes.items():
        if isinstance(graph.kind, TwoMode) and name.casefold() in MODE_ATTRIBUTES:
            continue
        found = _terms_of(name, values, graph.kind)
        is_coordinate = has_layout and name.casefold() in _COORDINATES
        if is_coordinate and len(set(map(str, values))) == len(values):
            found = "perhaps of a drawing; to try it, name it in a term"
        if not isinstance(found, str) and derived.may_be(name, values):
            usable.derived.append(name)
            found = "perhaps computed from the network; to try it, name it in a term"
        if isinstance(found, str):
            usable.skipped[name] = found
        else:
            usable.terms[name] = found
    for pair in _PLACES:
        if names := _coordinates(graph, pair):
            usable.terms[", ".join(names)] = [
                Call(DISTANCE, names),
                Call(DISTANCE, Applied("log", names)),
            ]
    drawing = _coordinates(graph, _COORDINATES) or _coordinates(graph, _COORDINATES[:2])
    return usable._replace(drawing=drawing)


def _coordinates(graph: Graph, words: Sequence[str]) -> tuple[str, ...]:
    """Return the attributes that some words name, if each is there and holds numbers that vary."""
    by_word = {name.casefold(): name for name in graph.attributes}
    names = tuple(by_word[word] for word in words if word in by_word)
    columns = [set(map(as_number, graph.attributes[name])) for name in names]
    are_usable = all(None not in column and len(column) > 1 for column in columns)
    return names if len(names) == len(words) and are_usable and graph.n <= MOST_CLASSES else ()


def _terms_of(name: str, values: Sequence[Any], kind: Kind) -> list[Call] | str:
    """Return an attribute's terms, or why it has none."""
    if not all(isinstance(value, Hashable) for value in values):
        return "not one value for each vertex"
    lacking = np.array([is_blank(value) for value in values])
    of_one_mode = isinstance(kind, TwoMode) and len(np.unique(lacking == kind.modes)) == 1
    if lacking.any() and not of_one_mode:
        return "missing values"
    given = list(itertools.compress(values, ~lacking))
    read = {level: as_number(level) for level in set(given)}
    if len(read) == 1:
        return "constant"
    numbers = None if None in read.values() else np.array([read[value] for value in given])
    is_whole = numbers is not None and bool((numbers == np.rint(numbers)).all())
    counts_off = numbers is not None and is_whole and np.ptp(numbers) < len(numbers)
    if len(read) == len(given) and (_ID.fullmatch(name) or numbers is None or counts_off):
        return "an id"
    calls = []
    least_size = _VERTICES_A_LEVEL if numbers is None else _VERTICES_A_NUMERIC_LEVEL
    if len(read) <= max(2, len(given) / least_size):
        calls += _categorical_terms(name, len(read), kind, of_one_mode)
    are_codes = bool(calls) and is_whole and len(read) <= _MOST_CODES
    if numbers is not None and not are_codes:
        if kind.n_ends > MOST_CLASSES:
            return calls or "numbers, on too large a graph"
        names = [] if of_one_mode else ["absdiff"]
        names += ["nodeocov", "nodeicov"] if kind.is_directed else ["nodecov"]
        calls += [Call(term, source) for source in sources_of(name, numbers) for term in names]
    return calls or "free text"


def _categorical_terms(name: str, n_levels: int, kind: Kind, of_one_mode: bool) -> list[Call]:
    calls = [] if of_one_mode else [Call("nodematch", name)]
    if n_levels <= _MOST_FACTORS:
        factors = ["nodeofactor", "nodeifactor"] if kind.is_directed else ["nodefactor"]
        calls += [Call(term, name) for term in factors]
        calls += [] if of_one_mode else [by_level(name)]
    return calls


def by_level(attribute: Value) -> Call:
    """Return the term that gives each level of an attribute a homophily of its own."""
    return Call("nodematch", attribute, (("diff", True),))


def sources_of(name: str, numbers: Array) -> list[Value]:
    """Return a number's name, and its logarithm too if it is positive and skewed."""
    deviations = numbers - numbers.mean()
    is_skewed = (deviations**3).mean() > _SKEWED * deviations.std() ** 3
    return [name, Applied("log", name)] if is_skewed and numbers.min() > 0 else [name]


def vertex_effects(kind: Kind) -> list[Call]:
    """Return the terms that give every vertex its effects."""
    return [Call("sender"), Call("receiver")] if kind.is_directed else [Call("sociality")]
