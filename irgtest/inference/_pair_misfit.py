"""Find the pairs of a weighted graph that are far too heavy or too light."""

from dataclasses import dataclass

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._weighting import WEIGHT_LAW, Weighting
from irgtest.inference._case import Case
from irgtest.kernels._flips import Cost, Workload
from irgtest.results._values import PairMisfit
from irgtest.statistics._comparing import TIE_TOLERANCE
from irgtest.statistics._measure import WEIGHTS, Statistic, View

_LEAST_LISTED = 10


def _surprises(graph: Graph, weighting: Weighting) -> tuple[Array, Array, Array]:
    """Return the ties and the likeliest of the other pairs, with their weights and surprises."""
    likely = weighting.likely_pairs
    pairs = np.vstack([graph.edges(), likely[~graph.has(*likely.T)]])
    weights = np.pad(np.asarray(graph.edge_weights()), (0, len(pairs) - graph.n_edges))
    return pairs, weights, weighting.surprises(pairs[:, 0], pairs[:, 1], weights)


@dataclass(frozen=True)
class _LargestSurprise:
    def __call__(self, view: View) -> Array:
        weighting = view.setting.weighting
        assert weighting is not None
        surprises = (_surprises(graph, weighting)[2] for graph in view.batch.graphs())
        return np.array([[np.abs(each).max(initial=0)] for each in surprises])

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(2e-4 + 2e-7 * load.n_edges)


LARGEST_SURPRISE = Statistic("largest surprise", _LargestSurprise(), layer=WEIGHTS)


def has_expected_weights(case: Case) -> bool:
    """Tell a model that was fitted to the weights."""
    return case.setting.weighting is not None and case.hypothesis.estimate is not None


def pair_misfits(case: Case, largest: Array) -> tuple[PairMisfit, ...]:
    """List the pairs that are off, or else the furthest, by each graph's `LARGEST_SURPRISE`.

    A model that leaves the law of the noise open can call no single weight too far, and so gives no
    p-values.
    """
    graph, weighting = case.graph, case.setting.weighting
    assert weighting is not None
    pairs, weights, surprises = _surprises(graph, weighting)
    n_smaller = np.searchsorted(np.sort(largest), np.abs(surprises) * (1 - TIE_TOLERANCE))
    pvalues = 1 - n_smaller / len(largest)
    has_law = WEIGHT_LAW in case.setup.model.offers
    count = _LEAST_LISTED
    if has_law:
        count = max(count, int((pvalues <= case.alpha).sum()))
    top = np.argsort(-np.abs(surprises), kind="stable")[:count]
    expected = weighting.expected(*pairs[top].T)
    return tuple(
        PairMisfit(
            graph.name_of(pairs[i, 0]),
            graph.name_of(pairs[i, 1]),
            float(weights[i]),
            float(mean),
            float(surprises[i]),
            float(pvalues[i]) if has_law else None,
        )
        for i, mean in zip(top, expected, strict=True)
    )
