"""Compare graphs on the same vertices by their pairs: singly, by vertex, and in connected sets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import chdtri

from irgtest._compiled.jit import jit, step
from irgtest._support.memory import require_memory
from irgtest._support.typing import Array, Index
from irgtest.graphs._graph import Graph

_POWER_STEPS = 6
# A pair may join a connected set at this p-value, or at a lower one if chance would give a vertex
# more than so many such pairs, which would then connect everything.
_LARGEST_PVALUE, _PAIRS_BY_CHANCE = 0.02, 0.6
DECIMALS = 9  # so that arrangements which differ only by the names of the sets tie


class PairTable(NamedTuple):
    """The pairs of ends in which some graphs differ, and each graph's weights on them."""

    pairs: Array
    weights: Array  # by graph and pair; 1 for a tie that has none
    n_ends: int

    @classmethod
    def of(cls, graphs: Sequence[Graph]) -> "PairTable":
        n = graphs[0].n
        listed = [graph.edges() @ [n, 1] for graph in graphs]
        codes, columns = np.unique(np.concatenate(listed), return_inverse=True)
        require_memory(
            32 * len(graphs) * len(codes),
            f"A table of {len(codes):,} pairs in {len(graphs):,} graphs",
            "Say same_vertices=False, or use fewer graphs.",
        )
        weights = np.zeros((len(graphs), len(codes)))
        for row, graph, own in zip(
            weights,
            graphs,
            np.split(columns, np.cumsum([len(each) for each in listed])),
            strict=False,
        ):
            row[own] = 1 if graph.weights is None else graph.edge_weights()
        varies = np.ptp(weights, axis=0) > 0
        return cls(np.column_stack(np.divmod(codes[varies], n)), weights[:, varies], n)

    def tamed(self) -> Array:
        """Return the weights on a scale that turns logarithmic above their median."""
        sizes = np.abs(self.weights[self.weights != 0])
        if not len(sizes) or (sizes == 1).all():
            return self.weights
        return np.asarray(np.arcsinh(self.weights / np.median(sizes)))

    def by_end(self, values: Array) -> Array:
        """Sum each row's values over the pairs of each end."""
        count = len(self.pairs)
        entries = np.ones(2 * count), self.pairs.ravel(), 2 * np.arange(count + 1)
        return np.asarray(values @ scipy.sparse.csr_array(entries, (count, self.n_ends)))

    @property
    def n_by_end(self) -> Array:
        return np.bincount(self.pairs.ravel(), minlength=self.n_ends)

    def threshold(self, n_contrasts: int) -> float:
        """Return the chi-square from which a pair may join a connected set."""
        typical = np.square(self.n_by_end).sum() / self.n_by_end.sum()
        return float(chdtri(n_contrasts, min(_LARGEST_PVALUE, _PAIRS_BY_CHANCE / typical)))

    def largest_sets(self, squares: Array, threshold: float) -> Array:
        """Return, for each row of chi-squares, the greatest sum over a connected set of pairs."""
        largest = np.zeros(len(squares))
        room = np.empty(self.n_ends, np.int64), np.empty(self.n_ends)
        _find_largest_sets(self.pairs, squares, threshold, *room, largest)
        return largest

    def connected_sets(self, squares: Array, threshold: float) -> list[Array]:
        """List the places of the pairs in each connected set of one row."""
        places = np.flatnonzero(squares > threshold)
        u, v = self.pairs[places].T
        joined = scipy.sparse.coo_array((np.ones(len(u)), (u, v)), (self.n_ends,) * 2)
        owners = connected_components(joined, directed=False)[1][u]
        return [places[owners == owner] for owner in np.unique(owners)]

    def spectral_norms(self, scores: Array) -> Array:
        """Return, for each row of scores, about the largest eigenvalue of their matrix, unsigned.

        A few power steps from the ends' sums give a statistic in its own right, however near.
        """
        scales = (self.n_by_end + self.n_by_end.mean()) ** -0.5
        scaled = np.ascontiguousarray(scores.T) * scales[self.pairs].prod(axis=1, keepdims=True)
        vectors, norms = np.ones((self.n_ends, len(scores))), np.ones(len(scores))
        for _ in range(1 + _POWER_STEPS):
            vectors, before = np.zeros(vectors.shape), vectors / np.where(norms > 0, norms, 1)
            _multiply(self.pairs, scaled, before, vectors)
            norms = np.sqrt(np.square(vectors).sum(axis=0)).round(12)
        return norms


@jit
def _multiply(pairs: Array, entries: Array, vectors: Array, products: Array) -> None:
    """Multiply many symmetric matrices by a vector each. The last axis is that of the matrices."""
    for j in range(len(pairs)):
        for side in range(2):
            own, other = products[pairs[j, side]], vectors[pairs[j, 1 - side]]
            for i in range(len(own)):
                own[i] += entries[j, i] * other[i]


@step
def _root(parents: Array, end: Index) -> int:
    while parents[end] != end:
        parents[end] = parents[parents[end]]
        end = parents[end]
    return int(end)


@jit
def _find_largest_sets(
    pairs: Array, squares: Array, threshold: float, parents: Array, sums: Array, largest: Array
) -> None:
    for i in range(len(squares)):
        for end in range(len(parents)):
            parents[end], sums[end] = end, 0.0
        for j in range(len(pairs)):
            if squares[i, j] > threshold:
                a, b = _root(parents, pairs[j, 0]), _root(parents, pairs[j, 1])
                sums[a] += squares[i, j] + (sums[b] if a != b else 0.0)
                parents[b] = a
                largest[i] = max(largest[i], sums[a])
