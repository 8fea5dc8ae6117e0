"""Find which vertices and pairs carry the misfit."""

import numbers
from dataclasses import dataclass

import numpy as np

from irgtest._support.memory import require_memory
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import TwoMode
from irgtest.inference._case import Case
from irgtest.inference._pair_misfit import LARGEST_SURPRISE, has_expected_weights, pair_misfits
from irgtest.inference._pvalues import adjusted_over_columns, standardise
from irgtest.inference._simulation import forecast, simulate
from irgtest.inference._suggestions import Candidates
from irgtest.kernels._base import Kernel
from irgtest.kernels._flips import Cost, Workload, all_flips
from irgtest.results._explanation import Explanation
from irgtest.results._values import VertexMisfit
from irgtest.statistics._measure import Statistic, View
from irgtest.statistics.measures._cycles import cycles_of
from irgtest.statistics.measures._kernels import check_kernels, kernel_statistics


@dataclass(frozen=True)
class _VertexCounts:
    """The measure that gives two counts for each vertex."""

    def __call__(self, view: View) -> Array:
        batch = view.batch
        if isinstance(batch.kind, TwoMode):
            cycles = np.array([_four_cycles(graph) for graph in batch.graphs()])
        else:
            cycles = cycles_of(batch.skeleton()).vertex_triangles
        return np.hstack([batch.kind.by_vertex(batch.degrees), cycles])

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(4e-9 * (load.n + load.n_edges * (5 + load.branching)))


def _four_cycles(graph: Graph) -> Array:
    """Count the 4-cycles through each vertex: two paths of two edges to one other vertex."""
    shared, degrees = graph.adjacency() @ graph.adjacency(), graph.degrees
    shared.data *= shared.data - 1
    return np.asarray((shared.sum(axis=1) - degrees * (degrees - 1)) // 2, np.int64)


# Every vertex's degree, and then every vertex's triangles or, with two modes, 4-cycles.
_VERTEX_COUNTS = Statistic("vertex counts", _VertexCounts(), slice(None))
_BYTES_A_SHARE = 80


def explain(case: Case, kernel: Kernel) -> Explanation:
    """Set each vertex against the null graphs, and share out a kernel's statistic."""
    graph, kind = case.graph, case.graph.kind
    pairs, pair_shares, vertex_shares, statistic = _shares(case, kernel)
    candidates = Candidates(case)
    of_pairs = [LARGEST_SURPRISE] if has_expected_weights(case) else []
    counted = _VERTEX_COUNTS._replace(layer=case.main_layer)
    table = simulate(case, [counted, *of_pairs, *candidates.statistics])
    counts, largest, totals = np.hsplit(table, 2 * graph.n_vertices + np.array([0, len(of_pairs)]))
    return Explanation(
        statistic=statistic,
        kernel=kernel._describe(),
        calibration=case.hypothesis.calibration,
        vertices=_ranked_vertices(graph, vertex_shares, counts),
        names=tuple(graph.vertices),
        pairs=pairs,
        pair_shares=pair_shares,
        _graph=Graph(graph.indptr, graph.indices, kind, attributes=_plain_attributes(graph)),
        motif="4-cycles" if isinstance(kind, TwoMode) else "triangles",
        suggestions=candidates.scored(totals),
        alpha=case.alpha,
        layer=case.main_layer,
        pair_misfits=pair_misfits(case, largest[:, 0]) if of_pairs else (),
    )


def _plain_attributes(graph: Graph) -> dict[str, list[object]]:
    """Return those that a figure can be coloured by, and that a pickle can surely hold."""
    return {
        name: list(values)
        for name, values in graph.attributes.items()
        if all(isinstance(value, str | numbers.Real | np.bool_ | None) for value in values)
    }


def _shares(case: Case, kernel: Kernel) -> tuple[Array, Array, Array, float]:
    """Return the flipped pairs, their shares of the statistic, each vertex's, and their sum."""
    graph, kind = case.graph, case.graph.kind
    statistics = kernel_statistics([kernel], case.main_layer)
    check_kernels(statistics, kind)
    plan = case.plan_for(statistics)
    n_flips = plan.n_draws or graph.n_pairs
    require_memory(
        _BYTES_A_SHARE * n_flips, f"A share for {n_flips:,} pairs", 'Use resample="auto".'
    )
    forecast(case, statistics, 0).warn_if_long()
    setting, batch = case.setting.layer(case.main_layer, graph.batch())
    source = plan.source(batch, setting.probabilities, case.seeds("pairs", 1))
    shares = kernel._shares(next(batch.graphs()), setting.labels, source)
    u, v, signed = (rows[0] for rows in all_flips(source))
    is_listed = ~kind.is_excluded(u, v) if plan.n_draws is None else signed != 0
    pairs = kind.vertices_of(np.column_stack([u[is_listed], v[is_listed]]))
    by_end = np.bincount(u, shares, graph.n) + np.bincount(v, shares, graph.n)
    return pairs, shares[is_listed], kind.by_vertex(by_end) / 2, float(shares.sum())


def _ranked_vertices(graph: Graph, shares: Array, counts: Array) -> tuple[VertexMisfit, ...]:
    """Describe each vertex from a table of `_VERTEX_COUNTS`, the most unusual first."""
    degrees, triangles = np.hsplit(np.rint(counts).clip(0).astype(np.int64), 2)
    # Where a count is nearly always 0, any other value is as many deviations away as can be: a
    # lone triangle as a whole clique. So the p-values rest on scores with a variance added. That
    # of the triangles is the variance of Anscombe's root of a Poisson count.
    degree_scores = standardise(degrees, added_variance=1.0)
    triangle_scores = standardise(np.sqrt(triangles + 3 / 8), added_variance=0.25)
    columns = [shares]
    for table, scores in (degrees, degree_scores), (triangles, triangle_scores):
        residuals = standardise(table)[0].copy()
        columns += [table[0], table[1:].mean(axis=0), residuals, adjusted_over_columns(scores)]
    rows = list(zip(graph.vertices, *(column.tolist() for column in columns), strict=True))
    order = np.argsort(-(degree_scores[0] ** 2) - triangle_scores[0] ** 2, kind="stable")
    return tuple(VertexMisfit(*rows[vertex]) for vertex in order)
