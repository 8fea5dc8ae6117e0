"""The most wanted among some columns that a model lacks: its terms' interactions and bends."""

from dataclasses import dataclass

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs._covariates import totals_of
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._weighting import TERMS
from irgtest.kernels._flips import Cost, Workload
from irgtest.statistics._measure import INFLUENCES, Count, LackingColumns, Setting, Statistic, View

_USUAL_SLOTS = 30


def scores_of(columns: LackingColumns, batch: GraphBatch) -> Array:
    """Return a row for each graph, with the z of each column beyond what the model's explain."""
    of_totals = np.einsum("ij,jk", totals_of(columns.covariates, batch), columns.by_total)
    return np.asarray(
        of_totals + np.einsum("ij,jk", batch.strengths, columns.by_end) - columns.means
    )


@dataclass(frozen=True)
class MostWanted:
    """The largest absolute score, or 0 for a model that lacks no such column.

    And the factor by which a standard deviation of that column would change the odds, or the mean.
    """

    def __call__(self, view: View) -> Array:
        columns = view.setting.lacking
        if columns is None:
            return np.tile([0.0, 1.0], (view.batch.size, 1))
        # Graphs with the same totals must tie, though their sums are rounded differently.
        largest: Array = np.abs(scores_of(columns, view.batch)).max(axis=1, keepdims=True)
        return np.hstack([largest, np.exp(largest / columns.information**0.5)]).round(7)

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(5e-9 * _USUAL_SLOTS * load.n_edges)


def _found(graph: Graph, setting: Setting) -> tuple[str, str] | None:
    columns = setting.lacking
    if columns is None:
        return None
    scores = scores_of(columns, setting.layer(INFLUENCES, graph.batch())[1])[0] * columns.signs
    best = int(np.argmax(np.abs(scores)))
    side = "higher" if scores[best] > 0 else "lower"
    words = f"a {side} total of {columns.names[best]} than the model gives (z = {scores[best]:.1f})"
    return columns.terms[best], words


STATISTICS = (
    Statistic(
        "terms",
        MostWanted(),
        high="a more wanted interaction or bend",
        theme="terms",
        label="Most wanted term",
        explanation="The largest z among the products of the model's terms, and the squares, roots "
        "and logarithms of its numeric ones. It is shown as the factor by which a standard "
        "deviation of that column changes the odds, or the mean weight.",
        told_by=Count(MostWanted(), 1, "an effect of {}", is_whole=False),
        needs=TERMS,
        layer=INFLUENCES,
        finds=_found,
    ),
)
