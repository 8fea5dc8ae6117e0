"""One term of one graph: its options, and the values that it is built from."""

import contextlib
import itertools
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from irgtest._support.checks import a_few
from irgtest._support.memory import require_memory
from irgtest._support.messages import warn
from irgtest._support.typing import Array
from irgtest.exceptions import ReadingWarning
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups, attribute_of, encode
from irgtest.graphs._kind import NO_PAIRS, Kind, TwoMode
from irgtest.models.terms._levels import choose_levels, is_by_position, may_sort_otherwise
from irgtest.models.terms._text import DISTANCE, SQUARED, Applied, Call, Value, label_of
from irgtest.models.terms._values import (
    BYTES_A_PAIR,
    as_numbers,
    is_blank,
    observed_pairs,
    pair_matrix,
)

PairCovariates = Mapping[str, Any] | None
_CHOOSING = ("levels", "levels2", "b1levels", "b2levels", "base", "keep")
_ARITHMETIC = re.compile(r"[-+*/^<>=]")


class Levels(NamedTuple):
    """A categorical attribute, at the ends that a term looks at."""

    codes: Array  # by end, and -1 at the others
    labels: tuple[Any, ...]
    sizes: Array


class NeedlessTermError(ValueError):
    """A term is constant, or adds nothing to the others. A second argument is that term's text."""

    def __str__(self) -> str:
        return str(self.args[0])


class Request(NamedTuple):
    """What a term's builder is given."""

    call: Call
    graph: Graph
    pair_covariates: PairCovariates
    side: int | None  # the one side that the term looks at: senders or the first mode are 0
    is_centred: bool = True  # whether numbers may be held less their centre

    @property
    def kind(self) -> Kind:
        return self.graph.kind

    @property
    def label(self) -> str:
        return label_of(self.call.argument)

    def option(self, name: str, default: Value) -> Value:
        return dict(self.call.options).get(name, default)

    def choice(self, name: str, choices: tuple[Value, ...]) -> Any:
        """Return an option that takes one of a few values, of which the first is the default."""
        value = self.option(name, choices[0])
        if value not in choices:
            raise ValueError(f"Its {name} must be one of {a_few(choices, len(choices))}.")
        return value

    def power(self) -> float:
        value = self.option("pow", 1.0)
        if not isinstance(value, float) or not 0 <= value < np.inf:
            raise ValueError("Its pow must be a number of at least 0.")
        return value

    def ends(self) -> Array:
        """Tell which ends the term looks at."""
        if self.side is None:
            return np.ones(self.graph.n, bool)
        return np.asarray(self.kind.sides == self.side)

    def _values(self, name: str, one_mode_may_lack: bool) -> tuple[list[Any], Array]:
        """Return an attribute's values at the vertices that count, and which those are."""
        graph, kind = self.graph, self.kind
        if name not in graph.attributes and f"~{name}" in graph.attributes:
            name = f"~{name}"  # the parser took its first mark for R's
        is_known = name.casefold() in map(str.casefold, graph.attributes)
        if not is_known and _ARITHMETIC.search(name):
            raise ValueError(
                f"There is no attribute {name!r}, and a formula does no arithmetic but log, sqrt, "
                "scale and ^2. Store those values as a new attribute, and use that."
            )
        values = attribute_of(graph, name, "values")
        counts = kind.by_vertex(self.ends() * 1) > 0
        lacks = np.array([is_blank(value) for value in values]) & counts
        is_of_one_mode = isinstance(kind, TwoMode) and len(np.unique(lacks == kind.modes)) == 1
        if one_mode_may_lack and self.side is None and is_of_one_mode:
            counts = ~lacks
        elif lacks.any():
            names = a_few(map(graph.name_of, np.flatnonzero(lacks)))
            raise ValueError(
                f"It has missing values, at the vertices {names}. Fill them in, or delete those "
                "vertices."
            )
        return list(itertools.compress(values, counts)), counts

    def levels(self, one_mode_may_lack: bool = False) -> Levels:
        """Code the term's attribute. Several attributes make a level of each combination."""
        argument = self.call.argument
        names = argument if isinstance(argument, tuple) else (argument,)
        if not all(isinstance(name, str) for name in names):
            raise ValueError("It takes categories, so its attribute cannot be transformed.")
        columns = [self._values(str(name), one_mode_may_lack and len(names) == 1) for name in names]
        counts = columns[0][1]
        vertices = list(itertools.compress(self.graph.vertices, counts))
        parts = [encode(each, vertices, self.label) for each, _ in columns]
        coded = parts[0] if len(parts) == 1 else _combined(parts)
        codes = np.full(self.graph.n_vertices, -1)
        codes[counts] = coded.codes
        by_end, labels = np.where(self.ends(), self.kind.by_end(codes), -1), coded.labels or ()
        if self._depends_on_order() and may_sort_otherwise(labels):
            warn(
                ReadingWarning,
                f"The levels of {self.label} stand in the order {a_few(labels)}, with capitals "
                "first, and this term depends on that. R may sort them otherwise, so choose them "
                "by name, in quotes.",
            )
        return Levels(by_end, labels, coded.sizes)

    def _depends_on_order(self) -> bool:
        """Tell whether another order of the levels would give another model."""
        choices = [value for key, value in self.call.options if key in _CHOOSING]
        if choices:
            return any(map(is_by_position, choices))
        # Alone, a term's first level is just its baseline, and its columns' order means nothing.
        return not self.is_centred and (
            self.call.name != "nodematch" or bool(self.option("diff", False))
        )

    def chosen(self, levels: Levels, default: Value, option: str = "levels") -> Array:
        """Return the places of the levels that an option chooses, or else ergm's older ones."""
        given = dict(self.call.options)
        choice = given.get(option, given.get("keep", default))
        if "base" in given and option not in given:
            base = given["base"]
            is_none = base is None or base == 0
            choice = None if is_none else Applied("-", base)
        places = choose_levels(choice, levels.labels, levels.sizes)
        if not len(places) or len(set(places.tolist())) < len(places):
            listing = a_few(levels.labels, 12)
            if choice is default:
                raise NeedlessTermError(f"It is constant: its only level is {listing}. Drop it.")
            raise ValueError(f"Its {option} must choose some of {listing}, each once.")
        return places

    def numbers(self, one_mode_may_lack: bool = False) -> Array:
        """Return the term's attribute, transformed, by end: NaN at the ends that do not count."""

        def read(name: str) -> Array:
            if name.endswith(SQUARED) and name not in self.graph.attributes:
                return read(name.removesuffix(SQUARED).strip()) ** 2
            values, counts = self._values(name, one_mode_may_lack)
            numbers = np.full(self.graph.n_vertices, np.nan)
            numbers[counts] = as_numbers(values)
            return numbers

        numbers = self.kind.by_end(self._transformed(self.call.argument, read))
        if self.side is not None and "scale(" in self.label:
            # As in ergm, the other mode counts towards the scale, if it has such numbers.
            with contextlib.suppress(ValueError):
                numbers = self._replace(side=None).numbers()
        return np.where(self.ends(), numbers, np.nan)

    def matrix(self) -> Array:
        """Return the term's pair covariate, transformed. It is NaN where there is no pair.

        At a missing pair it is NaN only if it has no value there.
        """
        given, attribute = self.pair_covariates or {}, self.option("attrname", None)

        def read(name: str) -> Array:
            if name not in given:
                known = a_few(given, 30) or "nothing"
                raise ValueError(f"It is not in pair_covariates, which has: {known}.")
            return pair_matrix(
                given[name], self.graph, None if attribute is None else str(attribute)
            )

        return self._transformed(self.call.argument, read, observed_pairs(self.kind))

    def distances(self) -> Array:
        """Return the Euclidean distances by the term's coordinates, transformed."""
        source = self.call.argument
        coordinates = source.value if isinstance(source, Applied) else source
        if not isinstance(coordinates, tuple) or len(coordinates) < 2:
            raise ValueError("It takes two or more attributes. For one, use absdiff.")
        n = self.graph.n_vertices
        require_memory(BYTES_A_PAIR * n**2, f"The distances of {n:,} vertices", "Use regions.")
        each_alone = (self._replace(call=Call("absdiff", each)) for each in coordinates)
        points = np.column_stack([each.numbers()[:n] for each in each_alone])
        is_pair = observed_pairs(self.kind.with_missing(NO_PAIRS))
        matrix = np.where(is_pair, cdist(points, points), np.nan)
        whole = Applied(source.function, "") if isinstance(source, Applied) else ""
        return self._transformed(whole, lambda _: matrix, observed_pairs(self.kind))

    def _transformed(
        self, source: Value, read: Callable[[str], Array], counts: Array | bool = True
    ) -> Array:
        """Read numbers by name, and apply the functions around it, which heed those that count."""
        if isinstance(source, str):
            return read(source)
        if not isinstance(source, Applied):
            raise ValueError("It takes one attribute. Write a term for each.")
        numbers = self._transformed(source.value, read, counts)
        if source.function == "scale":
            own = np.where(counts, numbers, np.nan)
            return np.asarray((numbers - np.nanmean(own)) / (np.nanstd(own, ddof=1) or 1))
        is_log = source.function == "log"
        is_beyond = numbers <= 0 if is_log else numbers < 0
        faults = np.argwhere(is_beyond & counts)
        if len(faults):
            at = " and ".join(repr(self.graph.name_of(u)) for u in faults[0])
            what = "logarithm" if is_log else "square root"
            raise ValueError(
                f"It takes the {what} of {numbers[tuple(faults[0])]:g}, at {at}. Store the values "
                "plus a constant as a new covariate, and use that"
                + (" in edgecov, or use sqrt." if self.call.name == DISTANCE else ".")
            )
        numbers = np.where(is_beyond, np.nan, numbers)
        return np.asarray(np.log(numbers) if is_log else np.sqrt(numbers))


def _combined(parts: list[Groups]) -> Groups:
    """Make a level of each combination, named and sorted as in ergm: by the levels joined."""
    rows, codes = np.unique([part.codes for part in parts], axis=1, return_inverse=True)
    names = [
        ".".join(str((part.labels or ())[code]) for part, code in zip(parts, row, strict=True))
        for row in rows.T
    ]
    order = np.argsort(names, kind="stable")
    return Groups(np.argsort(order)[codes.ravel()], tuple(names[i] for i in order))
