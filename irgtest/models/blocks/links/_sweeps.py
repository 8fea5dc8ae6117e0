"""Gibbs steps for the weights and the rates of independent pairs, in time linear in the edges.

A vertex's log-likelihood is the sum of log(1 - p) over all its pairs, and of the log odds over its
edges. Under ``1 - exp(-x)`` the first sum is linear in the others' weights. Under ``min(1, x)`` it
is a power series, so the ends lie in *bins* of like degree, each with the sums of its weights'
powers. Only a bin with which a vertex has a large x is walked through. That is so for no more
pairs than a few times the edges.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.draws import log_density, slice_step
from irgtest._compiled.jit import jit, step, version
from irgtest._support.typing import Array, Index
from irgtest.graphs._blocks import tally_pairs
from irgtest.graphs._classes import Classes, Members
from irgtest.graphs._graph import Csr, Graph
from irgtest.graphs._probabilities import Probabilities, Rates
from irgtest.models._mixture import Mixture, Normal, log_normal, prior_of

# Up to this x, so many terms give log(1 - x) to within 1e-10.
_LARGEST_IN_SERIES, _N_TERMS = 0.2, 12
_RECIPROCALS = 1 / np.arange(1, _N_TERMS + 1)
# The prior is cut off here. In a sum with a larger weight, the others would be lost to rounding.
_FURTHEST_LOG_WEIGHT = 12.0


class _Bins(NamedTuple):
    members: Members
    blocks: Array
    series: Array  # by bin and k from 1: the sum of theta^k / k
    tops: Array  # by bin, a bound on its weights


class _Pairs(NamedTuple):
    """All that the weights' likelihood needs."""

    model: Rates
    edges: Csr
    excluded: Csr
    bins: _Bins
    room: Array


def _octaves(graph: Graph) -> Array:
    """Number the ends by degree. Those with a small x even with the largest hub share a number."""
    light_degree = _LARGEST_IN_SERIES / 4 * graph.n_edges / max(1, graph.degrees.max())
    return np.frexp(np.maximum(graph.degrees + 1.0, light_degree))[1]


class Sweeps:
    """The steps for one graph. They change ``law`` in place."""

    def __init__(self, graph: Graph, law: Probabilities) -> None:
        self._law = law
        excluded = Graph.from_edges(graph.kind, graph.kind.excluded)
        classes = Classes.by(law.blocks) if law.poisson else Classes.by(law.blocks, _octaves(graph))
        bins = _Bins(
            Members.of(classes.codes),
            law.blocks[classes.first],
            np.zeros((len(classes.first), 1 if law.poisson else _N_TERMS)),
            np.zeros(len(classes.first)),
        )
        self._pairs = _Pairs(
            law.compiled,
            Csr(graph.indptr, graph.indices),
            Csr(excluded.indptr, excluded.indices),
            bins,
            np.empty((graph.degrees + excluded.degrees).max()),
        )
        edges = graph.edges()
        low, high = np.sort(law.blocks[edges], axis=1).astype(np.int64).T
        cells = low * len(law.rates) + high
        self._edges_by_cell = edges[np.argsort(cells, kind="stable")].T.copy()
        self._cells, counts = np.unique(cells, return_counts=True)
        self._cell_starts = np.append(0, np.cumsum(counts))

    def draw_weights(self, mixture: Mixture, rng: Array) -> None:
        _draw_weights(self._pairs, mixture, rng)

    def draw_blocks(self, prior: Normal, rng: Array) -> None:
        """Draw the rate of each block that has an edge. Chung and Lu's one rate is a unit."""
        kind, (blocks, rates, theta, poisson) = self._law.kind, self._law.compiled
        if not poisson:
            return
        count = len(rates)
        totals = np.bincount(blocks, theta, count)
        exposures = np.outer(totals, totals)
        np.fill_diagonal(exposures, (totals**2 - np.bincount(blocks, theta**2, count)) / 2)
        exposures -= tally_pairs(blocks, count, kind.excluded, theta[kind.excluded].prod(axis=1))
        products = theta[self._edges_by_cell].prod(axis=0)
        _draw_rates(rates, (self._cells, self._cell_starts, products), exposures, prior, rng)


@step
def times(product: float, log: float, factor: float) -> tuple[float, float]:
    """Multiply the number ``product * exp(log)`` by a factor, with few logarithms."""
    product *= factor
    if 1e-100 < product < 1e100:
        return product, log
    return 1.0, log + np.log(product)


@step
def _poisson_log_likelihood(products: Array, exposure: float, factor: float) -> float:
    """Sum over some pairs whose x are ``factor`` times numbers that add up to ``exposure``.

    ``products`` are those numbers for the pairs that are edges.
    """
    product, log = 1.0, 0.0
    for each in products:
        product, log = times(product, log, -np.expm1(-factor * each))
        exposure -= each
    # Where all the pairs are edges, rounding must not make it pay to grow without end.
    return float(log + np.log(product) - factor * max(exposure, 0.0))


class _Rate(NamedTuple):
    """The posterior of a block's log rate."""

    products: Array  # of the weights, for its edges
    exposure: float  # their sum over all its pairs
    prior: Normal


@version(log_density, _Rate)
def _of_rate(target: _Rate, x: float) -> float:
    likelihood = _poisson_log_likelihood(target.products, target.exposure, np.exp(x))
    return float(likelihood + log_normal(target.prior, x))


@jit
def _draw_rates(
    rates: Array, edges: tuple[Array, Array, Array], exposures: Array, prior: Normal, rng: Array
) -> None:
    cells, starts, products = edges
    for i, cell in enumerate(cells):
        a, b = cell // len(rates), cell % len(rates)
        target = _Rate(products[starts[i] : starts[i + 1]], exposures[a, b], prior)
        width = slice_width(len(target.products))
        rates[a, b] = rates[b, a] = np.exp(slice_step(target, np.log(rates[a, b]), width, rng))


@step
def slice_width(n_edges: Index) -> float:
    """Return the width for the logarithm of a number that rests on so many edges."""
    return float(0.1 + 4 / np.sqrt(n_edges + 1))


class _Weight(NamedTuple):
    """The posterior of one end's log weight, which has been taken out of its bin."""

    pairs: _Pairs
    end: int
    # The x of a pair over the end's own weight: for its edges, and for the pairs that do not count.
    of_edges: Array
    of_excluded: Array
    prior: Normal


@version(log_density, _Weight)
def _of_weight(target: _Weight, x: float) -> float:
    if abs(x) > _FURTHEST_LOG_WEIGHT:
        return -np.inf
    if target.pairs.model.poisson:
        return float(_poisson_likelihood(target, np.exp(x)) + log_normal(target.prior, x))
    return float(_capped_likelihood(target, np.exp(x)) + log_normal(target.prior, x))


@jit
def _poisson_likelihood(target: _Weight, weight: float) -> float:
    model, bins = target.pairs.model, target.pairs.bins
    rates, exposure = model.rates[model.blocks[target.end]], 0.0
    for i, block in enumerate(bins.blocks):
        exposure += rates[block] * bins.series[i, 0]
    for each in target.of_excluded:
        exposure -= each
    return float(_poisson_log_likelihood(target.of_edges, exposure, weight))


@jit
def _capped_likelihood(target: _Weight, weight: float) -> float:
    """Return the log-likelihood under min(1, x): minus infinity if a certain pair is no edge."""
    product, log, n_certain = _with_no_edges(target, weight)
    for each in target.of_edges:
        x = weight * each
        n_certain -= x >= 1
        product, log = times(product, log, x / (1 - x) if x < 1 else 1.0)
    for each in target.of_excluded:
        x = weight * each
        n_certain -= x >= 1
        product, log = times(product, log, 1 / (1 - x) if x < 1 else 1.0)
    return -np.inf if n_certain else float(log + np.log(product))


@step
def _with_no_edges(target: _Weight, weight: float) -> tuple[float, float, int]:
    """Multiply 1 - x over all an end's pairs, as `times` does, and count those with x >= 1."""
    model, bins = target.pairs.model, target.pairs.bins
    product, log, n_certain = 1.0, 0.0, 0
    for i, block in enumerate(bins.blocks):
        rate = model.rates[model.blocks[target.end], block]
        if weight * rate * bins.tops[i] <= _LARGEST_IN_SERIES:
            total = 0.0
            for k in range(_N_TERMS - 1, -1, -1):
                total = (total + bins.series[i, k]) * (weight * rate)
            log -= total
            continue
        for other in bins.members.listed[bins.members.starts[i] : bins.members.starts[i + 1]]:
            x = weight * (model.theta[other] * rate) if other != target.end else 0.0
            n_certain += x >= 1
            product, log = times(product, log, 1 - x if x < 1 else 1.0)
    return product, log, n_certain


@step
def _enter(bins: _Bins, end: Index, weight: float, sign: float) -> None:
    """Add an end's weight to its bin, or take it out."""
    i, power = bins.members.codes[end], sign
    bins.tops[i] = max(bins.tops[i], weight)
    for k in range(bins.series.shape[1]):
        power *= weight
        bins.series[i, k] += power * _RECIPROCALS[k]


@step
def _list_rates(model: Rates, partners: Csr, end: int, room: Array) -> int:
    """Write the x of an end's pair with each partner, over its own weight. Return how many."""
    others = partners.indices[partners.indptr[end] : partners.indptr[end + 1]]
    rates = model.rates[model.blocks[end]]
    for j, other in enumerate(others):
        room[j] = model.theta[other] * rates[model.blocks[other]]
    return len(others)


@jit
def _draw_weights(pairs: _Pairs, mixture: Mixture, rng: Array) -> None:
    theta, bins, n_vertices = pairs.model.theta, pairs.bins, len(mixture.clusters)
    bins.series.fill(0.0)
    bins.tops.fill(0.0)
    for end in range(len(theta)):
        _enter(bins, end, theta[end], 1.0)
    for end in range(len(theta)):
        _enter(bins, end, theta[end], -1.0)
        degree = _list_rates(pairs.model, pairs.edges, end, pairs.room)
        n_excluded = _list_rates(pairs.model, pairs.excluded, end, pairs.room[degree:])
        of_edges, of_excluded = pairs.room[:degree], pairs.room[degree : degree + n_excluded]
        prior = prior_of(mixture, end // n_vertices, end % n_vertices)
        width = min(slice_width(degree), 4 * prior.deviation)
        target = _Weight(pairs, end, of_edges, of_excluded, prior)
        theta[end] = np.exp(slice_step(target, np.log(theta[end]), width, rng))
        _enter(bins, end, theta[end], 1.0)
