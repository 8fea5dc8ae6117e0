"""Guesses at a graph's groups, from which chains start."""

import numpy as np
import scipy.sparse
from scipy.special import xlogy

from irgtest._support.typing import Array
from irgtest.models.blocks._groups_chain import Posterior

_POWER_STEPS, _SPARE_DIRECTIONS, _LLOYD_STEPS = 40, 4, 12


class Guesser:
    """It places the vertices in two ways: for groups that stick together, and for any."""

    def __init__(self, posterior: Posterior, count: int, rng: np.random.Generator) -> None:
        indptr, indices = posterior.edges
        self._count, self._rng, self._degrees = count, rng, np.diff(indptr)
        self._adjacency = scipy.sparse.csr_array(
            (np.ones(len(indices)), indices, indptr), (len(indptr) - 1,) * 2
        )
        self._has_effects = len(posterior.grid) > 1
        self._places = [self._embedded(shift) for shift in (0.5, 0.0)]

    def _embedded(self, shift: float) -> Array:
        """Find the leading eigenvectors of the regularised Laplacian, by size after a shift."""
        scale = 1 / np.sqrt(self._degrees + self._degrees.mean() + 1e-9)[:, np.newaxis]
        basis = self._rng.normal(
            size=(len(scale), min(len(scale), self._count + _SPARE_DIRECTIONS))
        )

        def times(vectors: Array) -> Array:
            return np.asarray(scale * (self._adjacency @ (scale * vectors)) + shift * vectors)

        for _ in range(_POWER_STEPS // 4):
            basis = np.linalg.qr(times(times(times(times(basis)))))[0]
        values, turn = np.linalg.eigh(basis.T @ times(basis))
        places = basis @ turn[:, np.argsort(-np.abs(values))[: self._count]]
        if self._has_effects:
            places /= np.linalg.norm(places, axis=1, keepdims=True) + 1e-12
        return np.asarray(places)

    def _clustered(self, places: Array, count: int) -> Array:
        """Run k-means from the seeds of k-means++."""
        centres, gaps = np.empty((count, places.shape[1])), np.full(len(places), 1e9)
        for centre in centres:
            centre[:] = places[self._rng.choice(len(gaps), p=gaps / gaps.sum())]
            gaps = np.minimum(gaps, np.square(places - centre).sum(axis=1) + 1e-300)
        groups = np.full(len(places), -1)
        for _ in range(_LLOYD_STEPS):
            last = groups
            groups = np.argmax(places @ centres.T - np.square(centres).sum(axis=1) / 2, axis=1)
            if np.array_equal(last, groups):
                break
            members = groups[:, np.newaxis] == np.arange(count)
            centres = members.T @ places / members.sum(axis=0).clip(1)[:, np.newaxis]
        return groups

    def start(self, turn: int) -> Array:
        """Cluster one of the embeddings, in turn."""
        return self._clustered(self._places[turn % 2], self._count)

    def split_and_merge(self, groups: Array, is_greedy: bool) -> Array:
        """Split a group, and merge the two others whose edges are most alike.

        The group is a random one, or else the one whose halves differ most. Among many groups,
        chance would seldom hit the one that is really two.
        """
        count, places = self._count, self._places[self._rng.integers(2)]
        halves = groups.copy()  # a group's second half has the number `count` higher
        tried = np.unique(groups) if is_greedy else self._rng.choice(groups, 1)
        for group in tried:
            members = np.flatnonzero(groups == group)
            halves[members] += count * self._clustered(places[members], 2)
        split = tried[np.argmax(self._merging_losses(halves, 2 * count, tried, tried + count))]
        groups = np.where(halves == split + count, count, groups)
        firsts, seconds = np.triu_indices(count + 1, 1)
        losses = self._merging_losses(groups, count + 1, firsts, seconds)
        losses[(firsts == split) & (seconds == count)] = np.inf
        kept, gone = firsts[np.argmin(losses)], seconds[np.argmin(losses)]
        groups[groups == gone] = kept
        groups[groups == count] = gone
        return groups

    def gain_of(self, groups: Array) -> float:
        """Return roughly what the log-likelihood gains from some groups, against one."""
        edges, sizes = self._blocks(groups, self._count)
        expected = np.outer(sizes, sizes) * max(edges.sum(), 1) / sizes.sum() ** 2
        return float(xlogy(edges, edges / expected).sum() / 2)

    def _blocks(self, groups: Array, count: int) -> tuple[Array, Array]:
        """Count the edges' ends by two groups, and weigh each group."""
        cells = np.repeat(groups, self._degrees) * count + groups[self._adjacency.indices]
        edges = np.bincount(cells, minlength=count**2).reshape(count, count)
        return edges, np.bincount(
            groups, self._degrees if self._has_effects else None, count
        ) + 1e-9

    def _merging_losses(self, groups: Array, count: int, firsts: Array, seconds: Array) -> Array:
        """Return roughly what the log-likelihood loses if two groups merge, for some pairs."""
        edges, sizes = self._blocks(groups, count)

        def fit(rows: Array, weights: Array) -> Array:
            return np.asarray(xlogy(rows, rows / weights[:, np.newaxis]).sum(axis=1))

        own = fit(edges, sizes)
        merged = [
            fit(edges[a] + edges[b], sizes[a] + sizes[b])
            for a, b in zip(
                *(np.array_split(each, count) for each in (firsts, seconds)), strict=True
            )
        ]
        return np.asarray(own[firsts] + own[seconds] - np.concatenate(merged))
