"""How the neighbourhoods of a two-mode graph overlap."""

from dataclasses import dataclass

import numpy as np

from irgtest._compiled.jit import jit
from irgtest._support.citations import Citation
from irgtest._support.typing import Array
from irgtest.graphs._graph import Csr
from irgtest.graphs._kind import TWO_MODE
from irgtest.kernels._flips import Cost, Workload
from irgtest.statistics._measure import Count, Statistic, View
from irgtest.statistics.measures._cycles import count_cycles


@dataclass(frozen=True)
class Overlaps:
    """Nestedness, as the NODF of Almeida-Neto and others; and Stone and Roberts's checkerboards."""

    columns = "NODF", "checkerboards"

    def __call__(self, view: View) -> Array:
        batch = view.batch
        degrees = batch.degrees
        overlaps = np.zeros(batch.size)
        walks = np.zeros(batch.size)
        order = np.argsort(-degrees, kind="stable")
        _add_up(batch.csr, order, np.empty(batch.n, np.int64), overlaps, walks)

        mode_sizes = np.bincount(np.asarray(batch.kind.sides))
        nestedness = 100 * overlaps / max(1, _n_pairs(mode_sizes).sum())
        # Two edges with no end in common are a checkerboard unless a third edge joins them.
        n_edges = degrees.sum(axis=1) // 2
        touching = _n_pairs(degrees).sum(axis=1)
        joined = walks / 2 - 2 * view.shared(count_cycles).four_cycles
        return np.column_stack([nestedness, _n_pairs(n_edges) - touching - joined])

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(seconds=1e-8 * load.n_edges + 5e-8 * load.n, n_bytes=24 * load.n)


def _n_pairs(sizes: Array) -> Array:
    return np.asarray(sizes * (sizes - 1) // 2)


@jit
def _add_up(batch: Csr, order: Array, n_richer: Array, overlaps: Array, walks: Array) -> None:
    """Sum each vertex's share of overlap with those of higher degree, and the paths of 3 edges.

    ``order`` lists each graph's vertices by falling degree. ``n_richer`` is room to count, for
    each vertex, its neighbours of a higher degree than the current one. Each path counts twice.
    """
    for i in range(len(order)):
        indptr = batch.indptr[i]
        n_richer.fill(0)
        n_passed = 0
        for u in order[i]:
            degree = indptr[u + 1] - indptr[u]
            richer = order[i, n_passed]
            while indptr[richer + 1] - indptr[richer] > degree:
                for w in batch.indices[indptr[richer] : indptr[richer + 1]]:
                    n_richer[w] += 1
                n_passed += 1
                richer = order[i, n_passed]
            shared = 0
            for w in batch.indices[indptr[u] : indptr[u + 1]]:
                shared += n_richer[w]
                walks[i] += (degree - 1) * (indptr[w + 1] - indptr[w] - 1)
            overlaps[i] += shared / max(degree, 1)


STATISTICS = (
    Statistic(
        "nestedness",
        Overlaps(),
        "NODF",
        high="more nestedness",
        low="less nestedness",
        theme="nestedness",
        label="Nestedness (NODF)",
        explanation="How far the partners of specialists are among those of generalists.",
        told_by=Count(Overlaps(), "NODF", "a nestedness (NODF) of {}", is_whole=False),
        kinds=TWO_MODE,
        is_beyond_a_space=True,
        citation=Citation(
            "NODF is that of Almeida-Neto and others (2008).",
            "Almeida-Neto, M., Guimarães, P., Guimarães, P. R., Loyola, R. D. and Ulrich, W. "
            "(2008). A consistent metric for nestedness analysis in ecological systems. Oikos 117, "
            "1227-1239.",
        ),
    ),
    Statistic(
        "checkerboards",
        Overlaps(),
        "checkerboards",
        high="more checkerboards",
        low="fewer checkerboards",
        theme="segregation",
        label="Checkerboards",
        explanation="Two vertices, each with a partner that the other lacks.",
        told_by=Count(Overlaps(), "checkerboards", "{} checkerboards"),
        kinds=TWO_MODE,
        headings=("", "aggregation"),
    ),
)
