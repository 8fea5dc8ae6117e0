"""Least squares on the ties of a graph, and null graphs that permute its residuals."""

from functools import cached_property

import numpy as np
import scipy.linalg

from irgtest._support.blas import one_blas_thread
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.models.weighted._design import PairDesign
from irgtest.samplers._base import Sampler

_ALIASED = 1e-9  # the share of a column's sum of squares, or of a tie's variance, that is rounding
_SHARPENINGS = 30  # noise with two humps needs about twenty
_MOST_TRIALS, _RESIDUALS_TO_TRY = 10, 5_000  # for each of those


class Regression:
    """The projection on a design's columns."""

    def __init__(self, design: PairDesign) -> None:
        self.design, self.matrix = design, design.sparse()
        self.information = design.information(np.ones(len(design.u))).dense()
        # The vertices' effects may be spanned by each other, so it takes a basis among the columns.
        scale = 1 / np.sqrt(self.information.diagonal().clip(1e-300))
        with one_blas_thread():
            scaled = scale[:, np.newaxis] * self.information * scale
            factor, order, self.rank, _ = scipy.linalg.lapack.dpstrf(scaled, tol=_ALIASED)
            upper = np.triu(scipy.linalg.lapack.dpotri(factor[: self.rank, : self.rank])[0])
        basis = order[: self.rank] - 1
        self._inverse = np.zeros(scaled.shape)
        self._inverse[np.ix_(basis, basis)] = upper + np.triu(upper, 1).T
        self._inverse *= scale[:, np.newaxis] * scale

    def coefficients(self, values: Array) -> Array:
        with one_blas_thread():
            return np.asarray(self._inverse @ (values @ self.matrix))

    def residuals(self, values: Array) -> Array:
        return np.asarray(values - self.matrix @ self.coefficients(values)) * self.is_free

    @cached_property
    def _shares_left(self) -> Array:
        """Of each tie's variance, what its residual has: 1 less its leverage."""
        return 1 - self.design.quadratic_forms(self._inverse)

    @cached_property
    def is_free(self) -> Array:
        """Tell the ties that the fit does not reproduce whatever their weights."""
        return self._shares_left > _ALIASED**0.5

    @cached_property
    def scales(self) -> Array:
        """What gives each residual the noise's own variance. It is 0 for a tie that is not free."""
        return np.where(self.is_free, self._shares_left.clip(_ALIASED) ** -0.5, 0)


class ResidualSampler(Sampler):
    """It keeps the ties, permutes the noise among them, and projects the terms out again.

    So each null graph has the graph's fit, and its sum of squares too.
    """

    def __init__(self, graph: Graph, regression: Regression, is_log: bool, seed: Array) -> None:
        self._graph, self._regression, self._is_log = graph, regression, is_log
        values = transformed(np.asarray(graph.edge_weights()), is_log)
        residuals = regression.residuals(values)
        self._fitted, self._norm = values - residuals, np.linalg.norm(residuals)
        self._edge_of = edges_by_entry(graph)
        self._noise = self._sharpened(residuals, np.random.default_rng(seed))
        self.seconds = 5e-5 + 1e-7 * graph.n_edges + 5e-10 * regression.design.width**2

    def _scaled(self, residuals: Array) -> Array:
        return np.sort((residuals * self._regression.scales)[self._regression.is_free])

    def _sharpened(self, residuals: Array, rng: np.random.Generator) -> Array:
        """Find noise whose residuals are distributed as the graph's are.

        A residual is a mix of several ties' noise, and so is more nearly normal than that. To
        permute the residuals themselves would mix them twice, and skewed noise would be rejected.
        """
        noise = wanted = self._scaled(residuals)
        n_trials = min(_MOST_TRIALS, 2 + _RESIDUALS_TO_TRY // len(noise))
        for _ in range(_SHARPENINGS):
            got = np.mean(
                [self._scaled(self._permuted(noise, rng)) for _ in range(n_trials)], axis=0
            )
            noise = np.sort(noise + wanted - got)
        return noise

    def _permuted(self, noise: Array, rng: np.random.Generator) -> Array:
        values = np.zeros(len(self._fitted))
        values[self._regression.is_free] = rng.permutation(noise)
        residuals = self._regression.residuals(values)
        norm = np.sqrt(np.square(residuals).sum())
        return np.asarray(residuals * self._norm / norm) if norm else residuals

    def draw(self, seeds: Array) -> GraphBatch:
        generators = map(np.random.default_rng, seeds.tolist())
        values = np.array([self._fitted + self._permuted(self._noise, rng) for rng in generators])
        return repeated(self._graph, (np.exp(values) if self._is_log else values)[:, self._edge_of])


def transformed(weights: Array, is_log: bool) -> Array:
    """Return what is regressed."""
    return np.log(weights) if is_log else weights


def edges_by_entry(graph: Graph) -> Array:
    """Return the place in ``edges()`` of each entry of a graph's ``indices``."""
    places = np.arange(graph.n_edges)
    return np.asarray(Graph.from_edges(graph.kind, graph.edges(), weights=places).weights, np.int64)


def repeated(graph: Graph, weights: Array) -> GraphBatch:
    """Return a copy of a graph's ties for each row of weights."""
    starts = len(graph.indices) * np.arange(len(weights))[:, np.newaxis]
    indices = np.tile(graph.indices, len(weights))
    return GraphBatch(graph.indptr + starts, indices, graph.kind, weights=weights.ravel())
