"""The one place where anything is matched to a graph's vertices.

Groups, covariates, probabilities and other graphs all come here. They are matched by label wherever
both sides have labels. Otherwise they are matched by position, with a warning if that is in doubt.
"""

import itertools
import numbers
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from irgtest._support.checks import a_few
from irgtest._support.messages import warn
from irgtest._support.typing import Array
from irgtest.exceptions import OrderWarning

Names = tuple[Hashable, ...]
# Where igraph leaves the ids of a NetworkX graph, and of a GML, GraphML or Pajek file.
_ID_ATTRIBUTES = ("_nx_name", "label", "id")
_NUMBERED = re.compile(r"(\D*)(\d{1,18})")


class Roster(NamedTuple):
    """How the vertices of a graph, or the rows of a table, are known."""

    n: int
    names: Names | None = None
    aliases: tuple[Names, ...] = ()  # other ids, which serve where they match, and never must
    by_appearance: bool = False  # whether an edge list may have set their order
    by_default: bool = False  # whether the aliases are just the numbers that pandas gives any rows

    @property
    def labellings(self) -> tuple[Names, ...]:
        return self.aliases if self.names is None else (self.names, *self.aliases)


def aliases_among(attributes: Mapping[str, Sequence[Any]]) -> tuple[Names, ...]:
    """Return the vertex attributes that may be ids."""
    found = []
    for name in _ID_ATTRIBUTES:
        values = attributes.get(name, ())
        is_hashable = all(isinstance(value, Hashable) for value in values)
        if len(values) and is_hashable and len(set(values)) == len(values):
            found.append(tuple(values))
    return tuple(found)


def with_aliases(
    attributes: Mapping[str, Sequence[Any]], aliases: Sequence[Names]
) -> dict[str, Sequence[Any]]:
    """Add ids to some vertex attributes, so that `aliases_among` finds them again."""
    free = [name for name in _ID_ATTRIBUTES if name not in attributes]
    return {**dict(zip(free, aliases, strict=False)), **attributes}


def by_label(
    own: Roster, other: Roster, words: tuple[str, str], *, may_have_more: bool = False
) -> Array | None:
    """Return each of one's own vertices' place in the other, or None if no labels tell.

    ``words`` name the two in a message. The other ``may_have_more`` vertices, as a table of a whole
    population has. Names that differ are an error, and so are sizes where there are no names.
    """
    matches = []
    if own.n == other.n or (may_have_more and own.n < other.n):
        for mine, theirs in itertools.product(own.labellings, other.labellings):
            places = places_of(mine, theirs)
            if places is not None:
                matches.append(places)
    if matches and other.by_default and own.n < other.n:
        matches = []  # a table of another size is more likely the wrong one than a labelled one
    if not matches:
        _check_alike(own, other, words)
        return None
    places = matches[0]
    if other.by_default and (places != np.arange(own.n)).any():
        warn(
            OrderWarning,
            f"The rows of {words[1]} have no labels but 0, 1, 2 and so on, and were matched to the "
            f"vertices of those numbers, which {words[0]} has in another order. If that is right, "
            "give the frame a list for its index; if not, label it with the vertices.",
        )
    elif own.names is None and any((each != places).any() for each in matches[1:]):
        warn(
            OrderWarning,
            f"The vertices of {words[0]} have no names, and several kinds of id that match "
            f"{words[1]} in different ways. The first of {a_few(_ID_ATTRIBUTES)} was used. To "
            'choose, copy one to the attribute "name".',
        )
    return places


def match(
    own: Roster, other: Roster, words: tuple[str, str], *, may_have_more: bool = False
) -> Array:
    """Return each of one's own vertices' place in the other: by label, or else by position."""
    places = by_label(own, other, words, may_have_more=may_have_more)
    if places is None:
        warn_if_order_is_in_doubt(own, other, words)
        return np.arange(own.n)
    return places


def places_of(wanted: Names, among: Names) -> Array | None:
    """Return each label's place among others, or None if one is not there.

    A file's ids are text, also where a user thinks of them as numbers. So labels are compared as
    text where they do not match as they are, unless two would then be the same.
    """
    if wanted == among:
        return np.arange(len(wanted))
    for spell in _as_it_is, as_text:
        place = {spell(label): i for i, label in enumerate(among)}
        found = [place.get(spell(label), -1) for label in wanted]
        if len(place) == len(among) and -1 not in found and len(set(found)) == len(found):
            return np.array(found, np.int64)
    return None


def places_among(labels: Sequence[Hashable], among: Names) -> Array:
    """Return each label's place among others, by the same rule, or -1 where it is not there."""
    place = {as_text(label): i for i, label in enumerate(among)}
    exact = {label: i for i, label in enumerate(among)}
    return np.array([exact.get(label, place.get(as_text(label), -1)) for label in labels], int)


def places_of_ids(ids: Sequence[Hashable], roster: Roster, what: str) -> Array:
    """Find the ids of a list of pairs by the labels that hold most of them; -1 where none does.

    Vertices with no names are also known by their positions, from 0 or from 1.
    """
    labellings = {f"labels ({a_few(each, 3)})": each for each in roster.labellings}
    if roster.names is None:
        labellings |= {f"positions from {i}": tuple(range(i, i + roster.n)) for i in (0, 1)}
    readings = {way: places_among(ids, labels) for way, labels in labellings.items()}
    n_found = {way: int((places >= 0).sum()) for way, places in readings.items()}
    way = max(n_found, key=n_found.__getitem__)
    rivals = [
        other
        for other, places in readings.items()
        if n_found[other] == n_found[way] and (places != readings[way]).any()
    ]
    if rivals and roster.names is None:
        warn(
            OrderWarning,
            f"The graph's vertices have no names, and the ids of {what} fit them in two ways. They "
            f"were taken for their {way}, and not their {rivals[0]}. To choose, give the vertices "
            'those ids in the attribute "name".',
        )
    return readings[way]


def _as_it_is(label: Hashable) -> Hashable:
    return label


def as_text(label: Hashable) -> str:
    """Spell a label. igraph makes floats of the whole numbers in a file."""
    is_whole = isinstance(label, float) and label.is_integer()
    return str(int(label)) if is_whole else str(label)  # type: ignore[call-overload]


def _check_alike(own: Roster, other: Roster, words: tuple[str, str]) -> None:
    """Refuse two rosters whose labels do not match, unless positions can still be right."""
    this, that = words
    if own.names is not None and other.names is not None:
        raise ValueError(
            f"{this.capitalize()} ({own.n:,} vertices) and {that} ({other.n:,}) have different "
            f"vertex names. Only in {this}: {_only_in(own.names, other.names)}. Only in {that}: "
            f"{_only_in(other.names, own.names)}. Give both the same vertices, isolated ones "
            "included."
        )
    if own.n != other.n:
        raise ValueError(
            f"{this.capitalize()} has {own.n:,} vertices but {that} has {other.n:,}: both must "
            "be of one size, on the same vertices, isolated ones included."
        )


def warn_if_order_is_in_doubt(own: Roster, other: Roster, words: tuple[str, str]) -> bool:
    """Warn of a match by position where either side's labels suggest another. Return whether."""
    mine, theirs = _telling_labels(own), _telling_labels(other)
    if mine and theirs:
        warn(
            OrderWarning,
            f"The labels of {words[0]} and of {words[1]} differ, so their vertices are matched by "
            f"position. Only in {words[0]}: {_only_in(mine, theirs)}. Only in {words[1]}: "
            f"{_only_in(theirs, mine)}. If they are in another order, spell both alike.",
        )
        return True
    for roster, word in zip((own, other), words, strict=True):
        if reason := _doubt_of_order(roster):
            warn(
                OrderWarning,
                f"No labels match {words[0]} with {words[1]}, so their vertices are matched by "
                f"position, but {word}'s {reason}: {a_few(roster.labellings[0])} To be sure, label "
                "both alike: a graph by its attribute 'name', a matrix as a data frame, and groups "
                "as a mapping.",
            )
            return True
    return False


def _telling_labels(roster: Roster) -> Names | None:
    """Return the first of a roster's labels that do more than count the vertices."""
    return next((labels for labels in roster.labellings if not only_count(labels)), None)


def _only_in(labels: Names, others: Names) -> str:
    known = set(map(as_text, others))
    return a_few(label for label in labels if as_text(label) not in known) or "none"


def only_count(labels: Sequence[Hashable]) -> bool:
    """Tell labels that count from 0 or 1, in any order, such as "v1", "v3" and "v2"."""
    counted = numbers_in(tuple(labels))
    if counted is None or counted.min() not in (0, 1):
        return False
    return bool((np.sort(counted) == counted.min() + np.arange(len(counted))).all())


def _doubt_of_order(roster: Roster) -> str | None:
    """Say why whoever made something for these vertices may have had another order in mind."""
    if not roster.labellings:
        return None
    labels = roster.labellings[0]
    counted = numbers_in(labels)
    if counted is not None:
        return "are numbered out of order" if (np.diff(counted) < 0).any() else None
    texts = list(map(str, labels))
    is_sorted = texts == sorted(texts) or texts == sorted(texts, key=str.casefold)
    return (
        "stand as its edges happened to name them"
        if roster.by_appearance and not is_sorted
        else None
    )


def numbers_in(labels: Names) -> Array | None:
    """Return the numbers of labels such as 3, "3" or "site3", if all are of one such pattern."""
    if all(isinstance(label, numbers.Real) for label in labels):
        return np.array(labels, float)
    found = [_NUMBERED.fullmatch(as_text(label)) for label in labels]
    parts = [each.groups() for each in found if each]
    if len(parts) < len(labels) or len({prefix for prefix, _ in parts}) > 1:
        return None
    return np.array([int(number) for _, number in parts])


def missing_pairs_of(pairs: Any, roster: Roster, listed_by: object) -> Array:
    """Return the places of a user's missing pairs, which may list names or positions.

    A number can be either, unless ``listed_by`` says which. It is a name if all of them are, as in
    NetworkX, and otherwise a position, as in igraph. An alias serves only where no position does.
    """
    try:
        vertices = [vertex for u, v in pairs for vertex in (u, v)]
        place = {name: i for i, name in enumerate(next(iter(roster.labellings), ()))}
        readings = {
            "name": [place.get(vertex) for vertex in vertices],
            "position": [_position(vertex, roster.n, place) for vertex in vertices],
            "text": [place.get(as_text(vertex)) for vertex in vertices],
        }
    except (TypeError, ValueError) as error:
        raise ValueError(f"{_MUST_LIST} ({error}).") from None
    if listed_by in ("name", "position"):
        ways = ("name", "text") if listed_by == "name" else ("position",)
        readings = {way: readings[way] for way in ways}
    elif roster.names is None:
        readings = {way: readings[way] for way in ("position", "name", "text")}
    possible = {way: places for way, places in readings.items() if None not in places}
    if not possible:
        strangers = zip(vertices, next(iter(readings.values())), strict=True)
        raise ValueError(f"{_MUST_LIST}: {a_few(v for v, found in strangers if found is None)}.")
    way, places = next(iter(possible.items()))
    if any(other != places for other in possible.values()):
        warn(
            OrderWarning,
            f"The numbers in missing_pairs could be the vertices' names or their positions, and "
            f'were taken for {way}s. Set graph["missing_pairs_by"] to "name" or "position".',
        )
    return np.array(places, np.int64).reshape(-1, 2)


_MUST_LIST = "missing_pairs must list pairs of the graph's vertices, by name or position"


def _position(vertex: Any, n: int, place: Mapping[Hashable, int]) -> int | None:
    """Read a vertex as igraph does: text is a name, and a number is a position."""
    if isinstance(vertex, str):
        return place.get(vertex)
    return int(vertex) if vertex in range(n) else None
