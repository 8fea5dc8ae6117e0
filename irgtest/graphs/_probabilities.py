"""Edge probabilities in a form that needs no n x n array for a block model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse

from irgtest._compiled.jit import step
from irgtest._support.memory import require_memory
from irgtest._support.typing import Array, Index, State
from irgtest.graphs._classes import Classes
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._kind import Kind, kind_from_plain
from irgtest.graphs._reciprocity import Reciprocity, joint

_ENTRIES_AT_ONCE = 2**20


class RowSums(NamedTuple):
    """Sums over each vertex's pairs."""

    mean: Array
    variance: Array
    log_no_edge: Array  # over the pairs with p < 1
    n_certain: Array


class Rates(NamedTuple):
    """`Probabilities`, as compiled code passes them to `probability`."""

    blocks: Array
    rates: Array
    theta: Array
    poisson: bool


@dataclass(frozen=True, eq=False)
class Probabilities:
    """``p[u, v] = link(theta[u] * theta[v] * rates[blocks[u], blocks[v]])``.

    The link is ``1 - exp(-x)`` if ``poisson`` and otherwise ``min(1, x)``. A general matrix
    is the case in which each end is a block. With ``reciprocity`` these are each arc's own.
    """

    kind: Kind
    blocks: Array
    rates: Array
    theta: Array
    poisson: bool = False
    reciprocity: Reciprocity | None = None

    @classmethod
    def of_blocks(cls, kind: Kind, blocks: Array, rates: Array) -> "Probabilities":
        return cls(
            kind, blocks.astype(np.int32), np.array(rates, float, order="C"), np.ones(len(blocks))
        )

    @classmethod
    def of_vertices(cls, kind: Kind, blocks: Array, rates: Array) -> "Probabilities":
        """Take blocks of vertices, where an arc goes from a row of the rates to a column."""
        if not kind.is_directed:
            return cls.of_blocks(kind, blocks, rates)
        by_end = np.zeros((2 * len(rates),) * 2)
        by_end[::2, 1::2], by_end[1::2, ::2] = rates, rates.T
        return cls.of_blocks(kind, np.append(2 * blocks, 2 * blocks + 1), by_end)

    @property
    def n(self) -> int:
        """The number of ends."""
        return len(self.blocks)

    @property
    def n_pairs(self) -> int:
        return self.kind.n_pairs

    @property
    def compiled(self) -> Rates:
        return Rates(self.blocks, self.rates, self.theta, self.poisson)

    def to_plain(self) -> State:
        reciprocity = self.reciprocity and tuple(self.reciprocity)
        return self.compiled._asdict() | {"kind": self.kind.to_plain(), "reciprocity": reciprocity}

    @classmethod
    def from_plain(cls, state: State) -> "Probabilities":
        reciprocity = state["reciprocity"] and Reciprocity(*state["reciprocity"])
        parts: State = {"kind": kind_from_plain(state["kind"]), "reciprocity": reciprocity}
        return cls(**state | parts)

    def moved(self, places: Array) -> "Probabilities":
        """Move each vertex to its place."""
        order, given = np.argsort(places), self.reciprocity
        ends = np.union1d(order, self.kind.head(order)).reshape(-1, len(order))[:, order].ravel()
        reciprocity = given and given._replace(codes=given.codes[order])
        return Probabilities(
            self.kind.moved(places),
            self.blocks[ends],
            self.rates,
            self.theta[ends],
            self.poisson,
            reciprocity,
        )

    def on(self, kind: Kind) -> "Probabilities":
        """Leave out the pairs that another graph misses, in place of its own."""
        return self if self.kind.is_like(kind) else replace(self, kind=kind)

    @property
    def varies(self) -> bool:
        """Whether the order of the vertices can matter."""
        by_vertex = (each.reshape(-1, self.kind.n_vertices) for each in (self.blocks, self.theta))
        return any(np.ptp(rows, axis=1).any() for rows in by_vertex)

    def at(self, u: Index, v: Index) -> Array:
        """Return the probabilities of pairs of distinct ends, with broadcasting."""
        rate = self.theta[u] * self.theta[v] * self.rates[self.blocks[u], self.blocks[v]]
        return np.asarray(-np.expm1(-rate) if self.poisson else np.minimum(rate, 1.0))

    def given_the_rest(self, batch: GraphBatch, u: Array, v: Array) -> Array:
        """Return the probability of pairs, with a row for each graph, given its other pairs."""
        p = self.at(u, v)
        if self.reciprocity is None:
            return p
        u, v = u.astype(np.int64), self.kind.vertices_of(v).astype(np.int64)
        q, log_odds = self.at(v, self.kind.head(u)), self.reciprocity.at(u, v)
        returned = batch.has(np.arange(batch.size)[:, np.newaxis], v, self.kind.head(u))
        there, absent = (joint(p, q, log_odds, state, returned) for state in (True, False))
        total = there + absent
        return np.where(total > 0, there / np.where(total > 0, total, 1), p)

    def dense(self) -> Array:
        """Return the matrix of the ends, with 0 for every pair that does not count."""
        require_memory(
            32 * self.n**2,
            f"The matrix of probabilities of {self.n:,} vertices",
            "Pass the model itself to a test, and ask for single pairs with probability(u, v).",
        )
        vertices = np.arange(self.n)
        matrix = self.at(vertices[:, np.newaxis], vertices)
        np.fill_diagonal(matrix, 0)
        u, v = self.kind.excluded.T
        matrix[u, v] = matrix[v, u] = 0
        return matrix

    def upper_triangle(self) -> Iterator[Array]:
        """Yield the probabilities of all the observed pairs, some at a time."""
        for start in range(0, self.kind.n_numbered, _ENTRIES_AT_ONCE):
            u, v = self.kind.pairs_between(
                start, min(start + _ENTRIES_AT_ONCE, self.kind.n_numbered)
            )
            yield self.at(u, v)[~self.kind.is_excluded(u, v)]

    @cached_property
    def classes(self) -> Classes:
        """Vertices with one block and one theta have equal rows, and degrees repeat."""
        return Classes.by(self.blocks, self.theta)

    @cached_property
    def row_sums(self) -> RowSums:
        kind, first, sizes = self.classes
        sums = np.empty((4, len(first)))
        for rows in _row_chunks(len(first)):
            p = self.at(first[rows, np.newaxis], first)
            partners = sizes - (first[rows, np.newaxis] == first)
            sums[:, rows] = [(term * partners).sum(axis=1) for term in _row_terms(p)]
        sums, excluded = sums[:, kind], self.kind.excluded
        if len(excluded):
            for row, term in zip(sums, _row_terms(self.at(*excluded.T)), strict=True):
                row -= np.bincount(excluded.ravel(), np.repeat(term, 2), self.n)
            sums[np.abs(sums) < 1e-12] = 0
        return RowSums(*sums)

    def expected_counts(self, codes: Array, count: int) -> Array:
        """Return the expected edges between each two groups of ends, in an upper triangle."""
        classes = Classes.by(codes, self.classes.codes)
        first, sizes = classes.first, classes.sizes
        members = scipy.sparse.csr_array(
            (sizes, (codes[first], np.arange(len(first)))), (count, len(first))
        )
        p = self.at(first[:, np.newaxis], first)
        ordered = members @ (members @ p).T
        ordered -= np.diag(np.bincount(codes[first], sizes * p.diagonal(), count))  # no loops
        expected = np.triu(ordered) - np.diag(ordered.diagonal()) / 2
        u, v = self.kind.excluded.T
        np.subtract.at(expected, tuple(np.sort([codes[u], codes[v]], axis=0)), self.at(u, v))
        return np.asarray(expected.clip(0))

    def impossible_pair(self, graph: Graph) -> tuple[int, int] | None:
        """Find an edge of probability 0, or a gap of probability 1."""
        edges = graph.edges()
        p = self.at(*edges.T)
        if (p == 0).any():
            u, v = edges[np.argmin(p)]
            return int(u), int(v)
        if self.theta.max() ** 2 * self.rates.max() < 1:
            return None
        short = np.bincount(edges[p == 1].ravel(), minlength=self.n) < self.row_sums.n_certain
        if not short.any():
            return None
        u = np.argmax(short)
        ends = np.arange(self.n)
        gaps = (self.at(u, ends) == 1) & self.kind.allows(ends[u], ends)
        gaps[[u, *graph.indices[graph.indptr[u] : graph.indptr[u + 1]]]] = False
        return int(u), int(np.argmax(gaps))

    def log_likelihood(self, graph: Graph) -> float:
        if not self.kind.is_like(graph.kind):
            return self.on(graph.kind).log_likelihood(graph)
        if self.impossible_pair(graph):
            return -np.inf
        if self.reciprocity is not None:
            return self._dyad_log_likelihood(graph, self.reciprocity)
        p = self.at(*graph.edges().T)
        p = p[p < 1]
        return float(self.row_sums.log_no_edge.sum() / 2 + (np.log(p) - np.log1p(-p)).sum())

    def dyads(self, codes: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Yield a pair of vertices for each two classes, and how many pairs are like it.

        The classes refine ``codes``. Each pair comes in both orders, and a missing one counts -1.
        """
        _, first, sizes = Classes.by(codes, *np.split(self.classes.codes, 2))
        for rows in _row_chunks(len(first)):
            u, v = np.broadcast_arrays(first[rows, np.newaxis], first)
            yield u.ravel(), v.ravel(), (sizes[rows, np.newaxis] * (sizes - (u == v))).ravel()
        u, v = self.kind.vertices_of(self.kind.missing).T
        yield u, v, np.full(len(u), -1)

    def _dyad_log_likelihood(self, graph: Graph, reciprocity: Reciprocity) -> float:
        def log_joint(u: Array, v: Array, first: Array | bool, second: Array | bool) -> Array:
            p, q = self.at(u, self.kind.head(v)), self.at(v, self.kind.head(u))
            values = joint(p, q, reciprocity.at(u, v), first, second)
            return np.asarray(np.log(np.where(values > 0, values, 1)))  # 0 was ruled out above

        total = sum(
            counts @ log_joint(u, v, False, False) for u, v, counts in self.dyads(reciprocity.codes)
        )
        _, u, v = graph.batch().skeleton().edges()
        states = graph.has(u, self.kind.head(v)), graph.has(v.astype(np.int64), self.kind.head(u))
        return float(total / 2 + (log_joint(u, v, *states) - log_joint(u, v, False, False)).sum())


def _row_terms(p: Array) -> tuple[Array, ...]:
    return p, p * (1 - p), np.log1p(-np.where(p < 1, p, 0)), (p == 1) * 1.0


def _row_chunks(n: int) -> Iterator[slice]:
    size = max(1, _ENTRIES_AT_ONCE // n)
    return (slice(start, start + size) for start in range(0, n, size))


@step
def probability(model: Rates, u: Index, v: Index) -> float:
    """Return one pair's probability, in compiled code."""
    return link(rate_of(model, u, v), model.poisson)


@step
def rate_of(model: Rates, u: Index, v: Index) -> float:
    """Return what the link turns into a pair's probability."""
    blocks, rates, theta, _ = model
    i, j = np.uint32(u), np.uint32(v)
    return theta[i] * theta[j] * rates[np.uint32(blocks[i]), np.uint32(blocks[j])]


@step
def link(rate: float, poisson: bool) -> float:
    """Turn a rate into a probability."""
    if poisson:
        return -np.expm1(-rate)
    return rate if rate < 1.0 else 1.0
