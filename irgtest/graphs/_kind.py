"""The kind of a network says which pairs it has.

Inside the package an edge joins two *ends*. A vertex is one end, but in a directed graph it is
two: ``u`` for the arcs that leave it, and ``n + u`` for those that reach it. A directed graph is
thus a two-mode graph of ends, in which the pairs ``(u, n + u)`` do not count.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from irgtest._support.typing import Array, Index, State
from irgtest.graphs._pair_index import pair_at, pair_index

UNDIRECTED, DIRECTED, TWO_MODE = ("undirected",), ("directed",), ("two-mode",)
ANY_KIND = UNDIRECTED + DIRECTED + TWO_MODE
NO_PAIRS = np.empty((0, 2), np.int64)
# The vertex attributes by which igraph and NetworkX mark two modes.
MODE_ATTRIBUTES = ("type", "bipartite")


@dataclass(frozen=True, eq=False)
class Kind:
    """Undirected, with one mode. Its subclasses have two *sides*, and pairs only across them.

    The pairs of ends ``u < v`` are numbered from 0. A missing one has a number too.
    """

    n_vertices: int
    missing: Array = field(default_factory=lambda: NO_PAIRS)  # pairs of ends, in lexical order

    title: ClassVar = "undirected"
    is_directed: ClassVar = False
    edge_word: ClassVar = "edge"
    degree_words: ClassVar = "{}"  # with a blank for "degrees" or "strengths"
    side_degree_words: ClassVar = ("{} in the first mode", "{} in the second mode")
    diagnostics: ClassVar[tuple[str, ...]] = ("degree", "shared_partners", "distance")

    @property
    def n_ends(self) -> int:
        return 2 * self.n_vertices if self.is_directed else self.n_vertices

    @property
    def sides(self) -> Array | None:
        """Each end's side, 0 or 1."""
        return None

    @property
    def is_plain(self) -> bool:
        """Whether every two ends are a pair."""
        return self.sides is None and not len(self.missing)

    @property
    def n_numbered(self) -> int:
        return self.n_vertices * (self.n_vertices - 1) // 2

    @property
    def n_pairs(self) -> int:
        """Count the pairs that were observed."""
        return self.n_numbered - len(self.missing)

    @property
    def excluded(self) -> Array:
        """The pairs that do not count, though their sides would allow an edge."""
        return self.missing

    @property
    def n_partners(self) -> Array:
        """Count each end's observed pairs."""
        partners = (
            self.n_ends - 1 if self.sides is None else np.bincount(self.sides)[1 - self.sides]
        )
        return np.asarray(partners - np.bincount(self.excluded.ravel(), minlength=self.n_ends))

    def is_excluded(self, u: Array, v: Array) -> Array:
        codes = np.minimum(u, v).astype(np.int64) * self.n_ends + np.maximum(u, v)
        return is_among(codes, self.excluded @ [self.n_ends, 1])

    def allows(self, u: Array, v: Array) -> Array:
        """Tell whether pairs of ends can be edges."""
        apart = u != v if self.sides is None else self.sides[u] != self.sides[v]
        return np.asarray(apart & ~self.is_excluded(u, v))

    def number(self, u: Array, v: Array) -> Array:
        return np.asarray(pair_index(self.n_vertices, u, v))

    def pairs(self, numbers: Array) -> tuple[Array, Array]:
        u, v = pair_at(self.n_vertices, numbers)
        return u, v

    def pairs_between(self, start: int, stop: int) -> tuple[Array, Array]:
        """Return the pairs of a range of numbers."""
        if self.sides is not None:
            return self.pairs(np.arange(start, stop))
        n = self.n_vertices
        rows = np.arange(pair_at(n, start)[0], pair_at(n, stop - 1)[0] + 2)
        firsts = pair_index(n, rows, rows + 1)
        lengths = np.diff(np.clip(firsts, start, stop))
        v = np.arange(start, stop) - np.repeat((firsts - rows - 1)[:-1], lengths)
        return np.repeat(rows[:-1], lengths), v

    def head(self, vertices: Index) -> Index:
        """Return the ends at which edges reach these vertices."""
        first_head = self.n_vertices if self.is_directed else 0
        return vertices + first_head

    def ends_of(self, pairs: Array) -> Array:
        """Turn pairs of vertices into pairs of ends."""
        return np.sort(pairs + np.array([0, self.head(0)]), axis=1)

    def vertices_of(self, ends: Array) -> Array:
        return ends % self.n_vertices if self.is_directed else ends

    def by_end(self, values: Array) -> Array:
        """Give each end its vertex's value."""
        return np.concatenate([values, values]) if self.is_directed else values

    def by_vertex(self, values: Array) -> Array:
        """Add up, along the last axis, the values of each vertex's ends."""
        return np.asarray(np.add(*np.split(values, 2, axis=-1))) if self.is_directed else values

    def most_by_vertex(self, values: Array) -> Array:
        """Return the largest value of each vertex's ends."""
        return np.asarray(values.reshape(-1, self.n_vertices).max(axis=0))

    def with_missing(self, pairs: Array) -> Self:
        """Say which pairs of vertices were not observed."""
        return replace(
            self, missing=np.unique(self.ends_of(pairs), axis=0) if len(pairs) else NO_PAIRS
        )

    def moved(self, places: Array) -> Self:
        """Move each vertex to its place."""
        return self.with_missing(places[self.vertices_of(self.missing)])

    def has_pairs_of(self, other: "Kind") -> bool:
        """Tell whether both have the same pairs, be they missing or not."""
        return type(self) is type(other)

    def is_like(self, other: "Kind") -> bool:
        """Tell whether both have the same pairs, and miss the same."""
        return self.has_pairs_of(other) and np.array_equal(self.missing, other.missing)

    def marked(self, attributes: Mapping[str, Sequence[Any]]) -> Mapping[str, Sequence[Any]]:
        """Add to some vertex attributes those by which a user's graph shows its kind."""
        return attributes

    def to_plain(self) -> State:
        return {"title": self.title, "n_vertices": self.n_vertices, "missing": self.missing}


@dataclass(frozen=True, eq=False)
class Directed(Kind):
    """Ordered pairs of vertices."""

    title: ClassVar = "directed"
    is_directed: ClassVar = True
    edge_word: ClassVar = "arc"
    degree_words: ClassVar = "in- and out-{}"
    side_degree_words: ClassVar = ("out-{}", "in-{}")
    diagnostics = ("out_degree", "in_degree", "shared_partners", "distance")

    @cached_property
    def sides(self) -> Array:
        return np.repeat([0, 1], self.n_vertices)

    @property
    def n_numbered(self) -> int:
        return self.n_vertices * (self.n_vertices - 1)

    @cached_property
    def excluded(self) -> Array:
        loops = self.ends_of(np.repeat(np.arange(self.n_vertices), 2).reshape(-1, 2))
        return np.unique(np.vstack([self.missing, loops]), axis=0) if len(self.missing) else loops

    def number(self, u: Array, v: Array) -> Array:
        head = v - self.n_vertices
        return np.asarray(u.astype(np.int64) * (self.n_vertices - 1) + head - (head > u))

    def pairs(self, numbers: Array) -> tuple[Array, Array]:
        u, rest = np.divmod(numbers, self.n_vertices - 1)
        return u, self.head(rest + (rest >= u))


@dataclass(frozen=True, eq=False, kw_only=True)
class TwoMode(Kind):
    """Pairs of a vertex of one mode and a vertex of the other."""

    modes: Array

    title: ClassVar = "two-mode"

    @property
    def sides(self) -> Array:
        return self.modes

    @cached_property
    def members(self) -> tuple[Array, Array]:
        return np.flatnonzero(self.modes == 0), np.flatnonzero(self.modes)

    @property
    def n_numbered(self) -> int:
        return len(self.members[0]) * len(self.members[1])

    def number(self, u: Array, v: Array) -> Array:
        second = np.cumsum(self.modes) - 1
        ranks = np.where(
            self.modes, second, (np.arange(self.n_vertices) - second - 1) * len(self.members[1])
        )
        return np.asarray(ranks[u] + ranks[v])

    def pairs(self, numbers: Array) -> tuple[Array, Array]:
        rows, columns = np.divmod(numbers, len(self.members[1]))
        a, b = self.members[0][rows], self.members[1][columns]
        return np.minimum(a, b), np.maximum(a, b)

    def moved(self, places: Array) -> Self:
        return replace(super().moved(places), modes=self.modes[np.argsort(places)])

    def has_pairs_of(self, other: Kind) -> bool:
        return isinstance(other, TwoMode) and len(np.unique(self.modes != other.modes)) == 1

    def marked(self, attributes: Mapping[str, Sequence[Any]]) -> Mapping[str, Sequence[Any]]:
        own = list(map(repr, attributes.get("type", ())))
        marks_the_modes = (
            len(set(own)) == len(set(zip(own, self.modes.tolist(), strict=False))) == 2
        )
        if marks_the_modes:
            return attributes
        return {**attributes, "type": self.modes.astype(bool).tolist()}

    def to_plain(self) -> State:
        return super().to_plain() | {"modes": self.modes}


def kind_from_plain(state: State) -> Kind:
    """Undo ``Kind.to_plain``."""
    kinds: dict[str, type[Kind]] = {each.title: each for each in (Kind, Directed, TwoMode)}
    return kinds[state["title"]](**{key: value for key, value in state.items() if key != "title"})


def is_among(values: Array, ordered: Array) -> Array:
    """Look non-negative values up in a sorted array."""
    return np.asarray(np.append(ordered, -1)[np.searchsorted(ordered, values)] == values)
