"""Look at a few null graphs for signs that a chain has failed, whatever the cause."""

import numpy as np

from irgtest._support.checks import a_few
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.samplers._base import Sampler
from irgtest.samplers._held import Held, Totals

MOST_GRAPHS = 12
_EDGES_TO_SEE = 30_000  # so that a large graph needs few null graphs, as each says enough
# Null graphs may keep this share of what sets the graph apart from the fit, and a little more for
# chance on a small graph: this allowance over the root of its edges.
_MOST_KEPT_OF_EDGES = 0.1
_ALLOWANCE = 2.0
# Of a misfit in the edge counts by class, they may keep this share, or whatever chance explains.
_MOST_KEPT_OF_CLASSES = 0.2
_LEAST_CHI_SQUARE_KEPT = 8
_FAR = 6  # standard deviations

HARDLY_MOVES = (
    "The swap chain hardly moves: few other graphs, if any, share all that it holds of this one. "
    "The p-value is valid, but the test has little or no power."
)


def doubts_about(sampler: Sampler, graph: Graph, held: Held, seeds: Array) -> list[str]:
    """Return a warning for each sign of trouble. There must be `MOST_GRAPHS` seeds."""
    if sampler.hardly_moves:
        return [HARDLY_MOVES]
    totals = held.totals
    if totals is None or not sampler.is_chain:
        return []
    count = MOST_GRAPHS if held.is_tethered else 1 + _EDGES_TO_SEE // max(1, graph.n_edges)
    null_graphs = list(sampler.draw(seeds[:count]).graphs())
    found = [_edges_kept(graph, null_graphs, totals)]
    if held.is_tethered:
        found.append(_totals_missed(graph, null_graphs, totals))
    elif not totals.has_numbers:
        found.append(_classes_kept(graph, null_graphs, held, totals))
    return [doubt for doubt in found if doubt]


def _edges_kept(graph: Graph, null_graphs: list[Graph], totals: Totals) -> str | None:
    """Set the share of the edges that null graphs keep against the share that the fit expects."""
    u, v = graph.edges().T
    kept = np.mean([each.has(u, v).mean() for each in null_graphs])
    expected = totals.fit.at(u, v).mean()
    if kept - expected <= (_MOST_KEPT_OF_EDGES + _ALLOWANCE / len(u) ** 0.5) * (1 - expected):
        return None
    return (
        f"The null graphs stay close to this graph: they keep {kept:.0%} of its edges, where the "
        f"model would keep {expected:.0%}. The test has lost power, and what it says that the "
        "model gives is too near to what this graph has. Fewer terms would let the chain move."
    )


def _classes_kept(graph: Graph, null_graphs: list[Graph], held: Held, totals: Totals) -> str | None:
    """Regress the null graphs' residual edge counts, by pair of classes, on the graph's."""
    classes = held.classes.of_ends(graph.kind)
    expected = totals.fit.expected_counts(classes.codes, classes.count)
    weights = 1 / (expected + 1)

    def residuals(each: Graph) -> Array:
        a, b = np.sort(classes.codes[each.edges()], axis=1).T
        counts = np.bincount(a * classes.count + b, minlength=expected.size)
        return np.asarray(counts.reshape(expected.shape) - expected)

    own = residuals(graph)
    chi_square = (own * own * weights).sum()
    kept = np.mean([(residuals(each) * own * weights).sum() for each in null_graphs])
    misfit = chi_square - (expected * weights).sum()
    by_chance = max(_LEAST_CHI_SQUARE_KEPT, _FAR * (chi_square / len(null_graphs)) ** 0.5)
    if kept <= max(by_chance, _MOST_KEPT_OF_CLASSES * misfit):
        return None
    return (
        "The null graphs hold more than the model does: they stay near this graph's edge count "
        f"between each two classes of {held.classes.attribute}. The test may miss a misfit in "
        "those counts, such as an interaction. LikelihoodRatioTest against a larger model can."
    )


def _totals_missed(graph: Graph, null_graphs: list[Graph], totals: Totals) -> str | None:
    """Name the terms whose observed totals lie far outside those of the null graphs."""
    null = np.array([totals.of(each) for each in null_graphs])
    # A total can differ by a whole edge, though that is too rare for a few graphs to show.
    columns, values = totals.covariates.rows(*graph.edges().T)
    largest_edge = np.zeros(null.shape[1])
    np.maximum.at(largest_edge, columns, np.abs(values))
    gaps = np.abs(totals.of(graph) - null.mean(axis=0))
    is_far = gaps > _FAR * null.std(axis=0, ddof=1) + 3 * largest_edge + 1e-9
    names = [name for name, far in zip(totals.names, is_far, strict=False) if far]
    if not names:
        return None
    return (
        f"This graph's totals of {a_few(names)} lie far outside those of the null graphs, which "
        "should be near them. Do not trust the p-value. Transform a skewed covariate, or cut it "
        "into levels, for which the test is exact."
    )
