"""Statistics of the spectrum of the residual matrix ``R = A - P``."""

from dataclasses import dataclass

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs._kind import DIRECTED, TWO_MODE, UNDIRECTED
from irgtest.kernels._flips import Cost, Workload
from irgtest.statistics._measure import OVERLAP, Statistic, View
from irgtest.statistics.eigenvalues._dense import dense_cost, extreme_eigenvalues
from irgtest.statistics.eigenvalues._lanczos import lanczos_cost, lanczos_extremes
from irgtest.statistics.measures._cycles import count_cycles
from irgtest.statistics.measures._degrees import by_degree
from irgtest.statistics.measures._expected import summed_probabilities

# On a small graph, isomorphic null graphs are common, and only exact eigenvalues make them tie.
_MOST_DENSE_VERTICES = 100


@dataclass(frozen=True)
class Spectrum:
    """The extreme eigenvalues of R over ``sqrt((n - 1) p (1 - p))``, the lowest negated.

    On a large graph they are those of a fixed number of Lanczos steps from a fixed start. That
    is a statistic in its own right, however near it comes.
    """

    columns = "largest", "smallest"

    def __call__(self, view: View) -> Array:
        if view.batch.n <= _MOST_DENSE_VERTICES:
            return extreme_eigenvalues(view.batch.dense(), view.setting.probabilities.dense())
        return lanczos_extremes(view.batch, view.setting.table, view.shared(by_degree))

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return dense_cost(load.n) if load.n <= _MOST_DENSE_VERTICES else lanczos_cost(load)


@dataclass(frozen=True)
class Cube:
    """The trace of the cube of R, which is ``tr(AAA) - 3 tr(AAP) + 3 tr(APP) - tr(PPP)``."""

    def __call__(self, view: View) -> Array:
        table = view.setting.table
        owners, u, v = view.batch.edges()
        cells = table.codes.take(u).astype(np.int64) * len(table.squared) + table.codes.take(v)
        aaa = 2 * view.shared(count_cycles).vertex_triangles.sum(axis=1)
        aap = 2 * view.shared(summed_probabilities).of_two_paths
        app = 2 * np.bincount(owners, table.squared.take(cells), view.batch.size)
        return np.asarray(aaa - 3 * aap + 3 * app - table.trace_of_cube)[:, np.newaxis]

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(seconds=1e-8 * load.n_edges, n_bytes=60 * load.n_edges)


STATISTICS = (
    Statistic(
        "residual_trace",
        Cube(),
        0,
        high="a higher excess closure",
        low="a lower excess closure",
        theme="clustering",
        label="Excess closure",
        explanation="Triangles, once each pair's probability is allowed for. Hubs lower it.",
        kinds=UNDIRECTED,
    ),
    Statistic(
        "largest_eigenvalue",
        Spectrum(),
        "largest",
        high="a denser cluster",
        theme="communities",
        label="Densest cluster",
        explanation="The largest eigenvalue of the residuals: a set with too many edges within.",
        kinds=UNDIRECTED,
    ),
    Statistic(
        "smallest_eigenvalue",
        Spectrum(),
        "smallest",
        high="a more bipartite or star-like part",
        theme="communities",
        label="Most two-sided part",
        explanation="The smallest such eigenvalue: two sets with too many edges between them.",
        kinds=UNDIRECTED,
        headings=("two sides", ""),
        dependence=OVERLAP,
        is_beyond_a_space=True,
    ),
    Statistic(
        "largest_singular_value",
        Spectrum(),
        "largest",
        high="a denser block",
        theme="communities",
        label="Densest block",
        explanation="The largest singular value of the residuals: a block with too many edges.",
        kinds=DIRECTED + TWO_MODE,
    ),
)
