"""What each model of weights tells the statistics: which ties are strong, and what is expected."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irgtest._compiled.counts import chance_above, chance_of_a_tie, log_kernel
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._kind import Kind
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs._weighting import Weighting
from irgtest.models.weighted._regression import Regression, edges_by_entry, transformed
from irgtest.samplers._counts import CountLaw

_GRID = 256  # means, at which the median of a tie's count is found
_ADDED_VARIANCE = 0.25  # without which one tie of a tiny mean would outweigh all the others
_MOST_LIKELY_PAIRS = 1000
_DECIMALS = 8  # of a residual in standard deviations, so that equal weights tie


def by_pair(kind: Kind, table: Array) -> Probabilities:
    """Take a matrix of the vertices for the probabilities."""
    return Probabilities.of_vertices(kind, np.arange(kind.n_vertices), table)


def _median_counts(means: Array, theta: float) -> Array:
    """Return about the median count of a tie, for each of some positive means."""
    logs = np.log(means)
    grid = np.linspace(logs.min(), logs.max() + 1e-9, _GRID)
    half = chance_of_a_tie(np.exp(grid), theta) / 2
    low, high = np.zeros(_GRID), np.ceil(2 + 2 * np.exp(grid) / (2 * half))  # by Markov's bound
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        is_above = chance_above(middle, np.exp(grid), theta) <= half
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return np.rint(np.exp(np.interp(logs, grid, np.log(high))))


@dataclass(frozen=True, eq=False)
class CountWeighting(Weighting):
    """A tie is strong if its count is above the median that the law gives a tie of that pair."""

    law: CountLaw
    medians: Array  # by two vertices

    @classmethod
    def of(cls, law: CountLaw) -> "CountWeighting":
        is_pair = law.means > 0 if law.kind.is_directed else np.triu(law.means > 0)
        medians, chances = np.zeros((2, *law.means.shape))
        medians[is_pair] = _median_counts(law.means[is_pair], law.theta)
        chances[is_pair] = chance_above(medians[is_pair], law.means[is_pair], law.theta)
        if not law.kind.is_directed:
            medians, chances = medians + medians.T, chances + chances.T
        return cls(by_pair(law.kind, chances), law, medians)

    def _at_ties(self, table: Array, batch: GraphBatch) -> Array:
        tails, heads = batch.tails, batch.indices
        if batch.kind.is_directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads) - len(table)
        return table.take(tails.astype(np.int64) * len(table) + heads)

    def _by_end(self, table: Array) -> Array:
        sums = table.sum(axis=1)
        return np.append(sums, table.sum(axis=0)) if self.law.kind.is_directed else sums

    def _dampings(self, means: Array) -> Array:
        """Return the mean over the variance, by which the likelihood weighs a count."""
        return np.asarray(1 / (1 + means / self.law.theta))

    def are_strong(self, batch: GraphBatch) -> Array:
        return np.asarray(batch.weights > self._at_ties(self.medians, batch))

    def influences(self, batch: GraphBatch) -> Array:
        return np.asarray(batch.weights * self._dampings(self._at_ties(self.law.means, batch)))

    @cached_property
    def _information_by_end(self) -> Array:
        """Both the mean and the variance of each end's sum of the influences."""
        return self._by_end(self.law.means * self._dampings(self.law.means))

    def end_scores(self, batch: GraphBatch) -> Array:
        expected = self._information_by_end
        excess = batch.summed_by_end(self.influences(batch)) - expected
        return np.asarray(excess / np.sqrt(expected + _ADDED_VARIANCE))

    def _precisions(self, means: Array) -> Array:
        return np.asarray(1 / (means / self._dampings(means) + _ADDED_VARIANCE))

    @cached_property
    def _squares_of_no_ties(self) -> tuple[float, float]:
        """Pearson's sum, twice, for a graph with no ties; and its mean under the law."""
        means, precisions = self.law.means, self._precisions(self.law.means)
        tables = means**2 * precisions, means / self._dampings(means) * precisions
        empty, expected = (float(self._by_end(table).sum()) for table in tables)
        return empty, expected

    def dispersions(self, batch: GraphBatch) -> Array:
        """Return Pearson's sum of squares over its mean."""
        counts, means = np.asarray(batch.weights), self._at_ties(self.law.means, batch)
        changes = batch.summed_by_end(counts * (counts - 2 * means) * self._precisions(means))
        empty, expected = self._squares_of_no_ties
        return np.asarray((empty + changes.sum(axis=1)) / expected)

    def expected(self, u: Array, v: Array) -> Array:
        return self.law.at(u, v)

    def surprises(self, u: Array, v: Array, weights: Array) -> Array:
        """Return the signed roots of the deviances."""
        means, theta = self.law.at(u, v), self.law.theta
        deviances = 2 * (log_kernel(weights, weights, theta) - log_kernel(weights, means, theta))
        return np.asarray(np.copysign(np.sqrt(deviances.clip(0)), weights - means))

    @cached_property
    def likely_pairs(self) -> Array:
        kind = self.law.kind
        means = (self.law.means if kind.is_directed else np.triu(self.law.means)).ravel()
        top = np.argsort(-means, kind="stable")[: min(_MOST_LIKELY_PAIRS, np.count_nonzero(means))]
        return kind.ends_of(np.column_stack(np.divmod(top, kind.n_vertices)))


@dataclass(frozen=True, eq=False)
class ResidualWeighting(Weighting):
    """A tie is strong if its residual is above the median. All its graphs have one set of ties."""

    ties: Graph
    is_log: bool
    fitted: Array  # this and the next by tie, in the order of ``edges()``
    scales: Array
    sigma: float

    @classmethod
    def of(cls, graph: Graph, regression: Regression, is_log: bool) -> "ResidualWeighting":
        values = transformed(np.asarray(graph.edge_weights()), is_log)
        residuals = regression.residuals(values)
        sigma = float(np.linalg.norm(residuals) / (len(values) - regression.rank) ** 0.5)
        strong = by_pair(graph.kind, regression.design.table(regression.is_free / 2))
        ties = Graph(graph.indptr, graph.indices, graph.kind)
        return cls(strong, ties, is_log, values - residuals, regression.scales, sigma)

    @cached_property
    def _edge_of(self) -> Array:
        return edges_by_entry(self.ties)

    def _residuals(self, batch: GraphBatch) -> Array:
        """Return a row for each graph, in standard deviations."""
        values = transformed(np.asarray(batch.weights), self.is_log).reshape(batch.size, -1)
        return np.asarray((values - self.fitted[self._edge_of]) / self.sigma)

    def are_strong(self, batch: GraphBatch) -> Array:
        scales = self.scales[self._edge_of]
        scores = (self._residuals(batch) * scales).round(_DECIMALS)
        medians = np.median(scores[:, scales > 0], axis=1, keepdims=True)
        return np.asarray((scores > medians) & (scales > 0)).ravel()

    def influences(self, batch: GraphBatch) -> Array:
        return self._residuals(batch).ravel()

    def end_scores(self, batch: GraphBatch) -> Array:
        sums = batch.summed_by_end(self.influences(batch)).round(_DECIMALS)
        return np.asarray(sums / np.sqrt(self.ties.degrees.clip(1)))

    def _places(self, u: Array, v: Array) -> Array:
        n = self.ties.n
        return np.searchsorted(self.ties.edges() @ [n, 1], u.astype(np.int64) * n + v)

    def expected(self, u: Array, v: Array) -> Array:
        fitted = self.fitted[self._places(u, v)]
        return np.exp(fitted) if self.is_log else fitted

    def surprises(self, u: Array, v: Array, weights: Array) -> Array:
        """Return the standardised residuals."""
        places = self._places(u, v)
        residuals = transformed(weights, self.is_log) - self.fitted[places]
        return np.asarray(residuals * self.scales[places] / self.sigma)
