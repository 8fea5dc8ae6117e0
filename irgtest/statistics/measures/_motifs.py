"""Statistics of short cycles, and of the closures that the model expects."""

from dataclasses import dataclass

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs._kind import UNDIRECTED
from irgtest.kernels._flips import Cost, Workload
from irgtest.statistics._measure import OVERLAP, Count, Statistic, View
from irgtest.statistics.measures._cycles import count_cycles
from irgtest.statistics.measures._expected import summed_probabilities


@dataclass(frozen=True)
class Motifs:
    """Minus the triangle and wedge coordinates of the 3-graphlet Stein vector.

    The coordinates are sums of ``x - p`` over all pairs, but only those within distance 2 need
    a visit.
    """

    columns = "triangles", "wedges"

    def __call__(self, view: View) -> Array:
        degrees = view.batch.degrees
        expected = view.shared(summed_probabilities)
        # Each pair counts once for each neighbour that its ends share.
        triangles = view.shared(count_cycles).vertex_triangles.sum(axis=1) - expected.of_two_paths
        # Each pair counts once for each edge at its ends, less its own and those of its triangles.
        excess_degrees = degrees - view.setting.probabilities.row_sums.mean
        at_ends = (degrees * excess_degrees).sum(axis=1)
        own = degrees.sum(axis=1) - 2 * expected.of_edges
        wedges = at_ends - own - 3 * triangles
        return np.asarray(np.column_stack([triangles, wedges]) / view.batch.n_pairs)

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return _cost_of_two_paths(load)


@dataclass(frozen=True)
class CycleCounts:
    """Triangles, open two-paths, edges with a shared partner, and 4-cycles."""

    columns = "triangles", "open paths", "in triangles", "four-cycles"

    def __call__(self, view: View) -> Array:
        degrees = view.batch.degrees
        cycles = view.shared(count_cycles)
        corners = cycles.vertex_triangles.sum(axis=1)
        open_paths = (degrees * (degrees - 1)).sum(axis=1) // 2 - corners
        return np.column_stack(
            [corners // 3, open_paths, cycles.edges_in_triangles, cycles.four_cycles]
        )

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return _cost_of_two_paths(load)


def _cost_of_two_paths(load: Workload) -> Cost:
    """Forecast one pass over a graph's two-paths."""
    return Cost(
        seconds=5e-10 * load.n_edges * (30 + load.branching), n_bytes=40 * load.n + 8 * load.n_edges
    )


STATISTICS = (
    Statistic(
        "triangles",
        Motifs(),
        "triangles",
        high="more triangles",
        low="fewer triangles",
        theme="clustering",
        label="Triangles",
        explanation="Sets of three vertices that are all joined.",
        told_by=Count(CycleCounts(), "triangles", "{} triangles"),
        kinds=UNDIRECTED,
    ),
    Statistic(
        "wedges",
        Motifs(),
        "wedges",
        high="more open two-paths",
        low="fewer open two-paths",
        theme="clustering",
        label="Open two-paths",
        explanation="Paths of two edges whose ends are not joined.",
        told_by=Count(CycleCounts(), "open paths", "{} open two-paths"),
        kinds=UNDIRECTED,
    ),
    Statistic(
        "shared_partners",
        CycleCounts(),
        "in triangles",
        high="more edges with a shared partner",
        theme="clustering",
        label="Edges in triangles",
        explanation="The edges whose ends have a neighbour in common.",
        told_by=Count(CycleCounts(), "in triangles", "{} edges with a shared partner"),
        kinds=UNDIRECTED,
    ),
    Statistic(
        "four_cycles",
        CycleCounts(),
        "four-cycles",
        high="more four-cycles",
        theme="clustering",
        label="Four-cycles",
        dependence=OVERLAP,
        explanation="Two vertices that share two neighbours.",
        told_by=Count(CycleCounts(), "four-cycles", "{} four-cycles"),
    ),
)
