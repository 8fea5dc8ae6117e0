"""Statistics of the weights of a graph of any kind, or of one mode."""

from dataclasses import dataclass

import numpy as np

from irgtest._compiled.jit import jit
from irgtest._support.citations import Citation
from irgtest._support.typing import Array
from irgtest.graphs._graph import Csr
from irgtest.graphs._kind import DIRECTED, UNDIRECTED
from irgtest.graphs._weighting import FREE_STRENGTHS, HELD_TIES, WEIGHT_LAW, Weighting
from irgtest.kernels._flips import Cost, Workload
from irgtest.statistics._class_table import reciprocal_root
from irgtest.statistics._measure import (
    DEGREES,
    RECIPROCITY,
    SPREAD,
    WEIGHTS,
    Count,
    Statistic,
    View,
)

BARRAT = Citation(
    "The weighted clustering is that of Barrat and others (2004).",
    "Barrat, A., Barthelemy, M., Pastor-Satorras, R. and Vespignani, A. (2004). The architecture "
    "of complex weighted networks. Proceedings of the National Academy of Sciences 101, 3747-3752.",
)
SQUARTINI = Citation(
    "The weighted reciprocity is that of Squartini and others (2013).",
    "Squartini, T., Picciolo, F., Ruzzenenti, F. and Garlaschelli, D. (2013). Reciprocity of "
    "weighted networks. Scientific Reports 3, 2729.",
)


def sizes_of(view: View) -> Array:
    """Return the weights without their signs, which the published statistics do not allow for."""
    return np.abs(np.asarray(view.batch.weights))


def strengths_of(view: View) -> Array:
    """Return each end's sum of those, in a row for each graph."""
    return view.batch.summed_by_end(view.shared(sizes_of))


def _weighting(view: View) -> Weighting:
    assert view.setting.weighting is not None  # by the check of the statistics' names
    return view.setting.weighting


def _ratio(above: Array, below: Array) -> Array:
    return np.asarray(above / np.where(below > 0, below, np.inf))


@dataclass(frozen=True)
class Strengths:
    """The correlation of the log strengths with the log degrees, and the strengths' deviation."""

    columns = "correlation", "spread"

    def __call__(self, view: View) -> Array:
        strengths, is_tied = view.shared(strengths_of), view.batch.degrees > 0
        logs = np.log(np.where(is_tied, [strengths, view.batch.degrees], 1))
        means = _ratio(logs.sum(axis=2, keepdims=True), is_tied.sum(axis=1, keepdims=True))
        x, y = ((logs - means) * is_tied).round(12)
        correlations = (x * y).sum(axis=1) * reciprocal_root(
            (x**2).sum(axis=1) * (y**2).sum(axis=1)
        )
        return np.column_stack([correlations, strengths.std(axis=1)])

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(2e-8 * load.n_edges + 4e-8 * load.n, n_bytes=48 * load.n_edges)


@dataclass(frozen=True)
class StrengthScores:
    """The sum of squares of the ends' standardised strengths."""

    def __call__(self, view: View) -> Array:
        return np.square(_weighting(view).end_scores(view.batch)).sum(axis=1, keepdims=True)

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(4e-8 * load.n_edges, n_bytes=64 * load.n_edges)


@dataclass(frozen=True)
class Dispersion:
    """How much the weights vary about their means."""

    def __call__(self, view: View) -> Array:
        return _weighting(view).dispersions(view.batch)[:, np.newaxis]

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(6e-8 * load.n_edges, n_bytes=96 * load.n_edges)


def _shared_partners(view: View) -> Array:
    """Count, beside ``indices``, the neighbours that the two ends of each edge share."""
    counts = np.empty(len(view.batch.indices))
    _count_shared(view.batch.csr, np.zeros(view.batch.n, np.uint8), counts)
    return counts


@jit
def _count_shared(batch: Csr, is_neighbour: Array, counts: Array) -> None:
    for indptr in batch.indptr:
        for u in range(len(indptr) - 1):
            for v in batch.indices[indptr[u] : indptr[u + 1]]:
                is_neighbour[v] = 1
            for j in range(indptr[u], indptr[u + 1]):
                v, count = batch.indices[j], 0
                for w in batch.indices[indptr[v] : indptr[v + 1]]:
                    count += is_neighbour[np.uint32(w)]
                counts[j] = count
            for v in batch.indices[indptr[u] : indptr[u + 1]]:
                is_neighbour[v] = 0


def _cost_of_partners(load: Workload) -> Cost:
    return Cost(1e-9 * load.n_edges * (30 + 2 * load.branching), n_bytes=64 * load.n_edges)


@dataclass(frozen=True)
class Barrat:
    """Barrat's clustering, in the mean over the vertices that have two neighbours or more."""

    def __call__(self, view: View) -> Array:
        batch = view.batch
        closed = batch.summed_by_end(view.shared(sizes_of) * view.shared(_shared_partners))
        local = _ratio(closed, view.shared(strengths_of) * (batch.degrees - 1))
        return _ratio(local.sum(axis=1), (batch.degrees > 1).sum(axis=1))[:, np.newaxis]

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return _cost_of_partners(load)


@dataclass(frozen=True)
class Embeddedness:
    """The sum over the ties of their influence times their shared partners."""

    def __call__(self, view: View) -> Array:
        products = _weighting(view).influences(view.batch) * view.shared(_shared_partners)
        # A sum that the terms hold at 0 must be just that.
        return np.asarray(view.batch.summed_by_end(products).sum(axis=1, keepdims=True) / 2).round(
            6
        )

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return _cost_of_partners(load)


@dataclass(frozen=True)
class Returned:
    """The share of all the weight that is returned: each arc's least with its reverse, summed."""

    def __call__(self, view: View) -> Array:
        sums = np.zeros(view.batch.size)
        _add_returned(view.batch.csr, view.shared(sizes_of), np.zeros(view.batch.n // 2), sums)
        return _ratio(2 * sums, view.shared(strengths_of).sum(axis=1))[:, np.newaxis]

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(1e-8 * load.n_edges)


@jit
def _add_returned(batch: Csr, weights: Array, received: Array, sums: Array) -> None:
    n = len(received)
    for i, indptr in enumerate(batch.indptr):
        for u in range(n):
            for j in range(indptr[n + u], indptr[n + u + 1]):
                received[batch.indices[j]] = weights[j]
            for j in range(indptr[u], indptr[u + 1]):
                sums[i] += min(weights[j], received[batch.indices[j] - n])
            for j in range(indptr[n + u], indptr[n + u + 1]):
                received[batch.indices[j]] = 0


STATISTICS = (
    Statistic(
        "dispersion",
        Dispersion(),
        high="more variable weights",
        low="less variable weights",
        theme="dispersion",
        label="Dispersion",
        explanation="How much the weights vary about their means, over what the model expects.",
        told_by=Count(Dispersion(), 0, "a dispersion of {}", is_whole=False),
        dependence=SPREAD,
        needs=WEIGHT_LAW,
        layer=WEIGHTS,
    ),
    Statistic(
        "strength_variance",
        StrengthScores(),
        high="more uneven strengths",
        low="more even strengths",
        theme="strengths",
        label="Spread of strengths",
        explanation="How much the vertices differ in their total weights.",
        told_by=Count(Strengths(), "spread", "a spread (SD) of {} in the strengths", False),
        dependence=DEGREES,
        needs=FREE_STRENGTHS,
        layer=WEIGHTS,
    ),
    Statistic(
        "strength_degree",
        Strengths(),
        "correlation",
        high="strengths that follow the degrees more",
        low="strengths that follow the degrees less",
        theme="strengths",
        label="Strength against degree",
        explanation="The correlation of the vertices' log strengths with their log degrees.",
        told_by=Count(Strengths(), "correlation", "a strength-degree correlation of {}", False),
        dependence=DEGREES,
        needs=WEIGHT_LAW,
        layer=WEIGHTS,
    ),
    Statistic(
        "barrat_clustering",
        Barrat(),
        high="more weight in triangles",
        low="less weight in triangles",
        theme="clustering",
        label="Weighted clustering",
        explanation="Barrat's: the share of a vertex's two-paths that close, by their weights.",
        told_by=Count(Barrat(), 0, "a weighted clustering of {}", is_whole=False),
        kinds=UNDIRECTED,
        citation=BARRAT,
        needs=WEIGHT_LAW,
        layer=WEIGHTS,
    ),
    Statistic(
        "embeddedness",
        Embeddedness(),
        high="heavier ties among shared partners",
        low="lighter ties among shared partners",
        theme="clustering",
        label="Embeddedness",
        explanation="Whether the ties whose ends share more neighbours are heavier.",
        kinds=UNDIRECTED,
        needs=HELD_TIES,
        layer=WEIGHTS,
    ),
    Statistic(
        "weighted_reciprocity",
        Returned(),
        high="more returned weight",
        low="less returned weight",
        theme="reciprocity",
        label="Weighted reciprocity",
        explanation="The share of all the weight that the reverse arcs match.",
        told_by=Count(Returned(), 0, "a weighted reciprocity of {}", is_whole=False),
        kinds=DIRECTED,
        citation=SQUARTINI,
        dependence=RECIPROCITY,
        needs=WEIGHT_LAW,
        layer=WEIGHTS,
    ),
)
