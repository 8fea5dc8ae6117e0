"""The statistics that ecologists publish of a weighted graph of two modes."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.special import entr

from irgtest._compiled.jit import jit, step
from irgtest._support.citations import Citation
from irgtest._support.typing import Array
from irgtest.graphs._graph import Csr
from irgtest.graphs._kind import TWO_MODE
from irgtest.graphs._weighting import HELD_STRENGTHS, WEIGHT_LAW
from irgtest.kernels._flips import Cost, Workload
from irgtest.statistics._measure import OVERLAP, WEIGHTS, Count, Statistic, View
from irgtest.statistics.measures._weights import sizes_of, strengths_of

_LARGEST_EVENED = 1000  # beyond which rounding a count hardly changes the entropy
_MOST_PASSES, _CELLS_TO_VISIT = 30, 10**9
BLUETHGEN = Citation(
    "The specialisation H2' is that of Bluethgen, Menzel and Bluethgen (2006).",
    "Bluethgen, N., Menzel, F. and Bluethgen, N. (2006). Measuring specialization in species "
    "interaction networks. BMC Ecology 6, 9.",
)
ALMEIDA_NETO_ULRICH = Citation(
    "The weighted NODF is that of Almeida-Neto and Ulrich (2011).",
    "Almeida-Neto, M. and Ulrich, W. (2011). A straightforward computational approach for "
    "measuring nestedness using quantitative matrices. Environmental Modelling and Software 26, "
    "173-178.",
)


@dataclass(frozen=True)
class Specialisation:
    """H2': where the weights' entropy lies between the most and the least that the strengths allow.

    The bounds come from greedy tables, and so it may pass 0 or 1 by a little.
    """

    columns = "H2", "entropy"

    def __call__(self, view: View) -> Array:
        batch, strengths = view.batch, view.shared(strengths_of)
        totals = np.maximum(strengths.sum(axis=1) / 2, 1e-300)
        entropies = batch.summed_by_end(entr(view.shared(sizes_of))).sum(
            axis=1
        ) / 2 / totals + np.log(totals)
        is_first = np.asarray(batch.kind.sides) == 0
        most, least = np.array(
            [
                _bounds(*(tuple(np.sort(row[side]).tolist()) for side in (is_first, ~is_first)))
                for row in strengths
            ]
        ).T
        room = np.where(most - least > 1e-12, most - least, np.inf)
        return np.column_stack([(most - entropies) / room, entropies])

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(2e-5 + 5e-8 * load.n_edges + 1e-7 * load.n, n_bytes=48 * load.n_edges)


@functools.lru_cache(maxsize=4)  # as most null graphs share their strengths
def _bounds(first: tuple[float, ...], second: tuple[float, ...]) -> tuple[float, float]:
    """Return about the most and the least entropy of a table with these margins."""
    rows, columns = np.array(first), np.array(second)
    if not rows.any():
        return 0.0, 0.0
    even, packed = np.outer(rows, columns) / rows.sum(), np.zeros(len(rows) + len(columns))
    if not ((rows % 1).any() or (columns % 1).any()):
        even = _in_whole_counts(even, rows, columns)
    _pack(rows.copy(), columns.copy(), packed)
    return float(entr(even / rows.sum()).sum()), float(entr(packed / rows.sum()).sum())


def _in_whole_counts(expected: Array, rows: Array, columns: Array) -> Array:
    """Round a table down, hand out what its margins then lack, and even it out."""
    table = np.floor(expected + 1e-9)
    order = np.argsort((table - expected).ravel(), kind="stable")
    _hand_out(table, order, rows - table.sum(axis=1), columns - table.sum(axis=0))
    oriented = np.ascontiguousarray(table if len(rows) < len(columns) else table.T, np.int64)
    costs = np.diff(-entr(np.arange(min(oriented.max(), _LARGEST_EVENED) + 3.0)))
    for _ in range(min(_MOST_PASSES, 1 + _CELLS_TO_VISIT // (oriented.size * len(oriented)))):
        if not _even_out(oriented, costs):
            break
    return oriented


@jit
def _even_out(table: Array, costs: Array) -> int:
    """Let each two rows trade the units that raise the entropy most. Return how many did.

    ``costs`` are what one more unit takes from the entropy, by a cell's count. Larger counts stay.
    """
    n_trades = 0
    for i in range(len(table)):
        for k in range(i):
            given, gain = _best_gift(table[i], table[k], costs)
            taken, other_gain = _best_gift(table[k], table[i], costs)
            if gain + other_gain > 1e-12:
                table[i, given] -= 1
                table[k, given] += 1
                table[k, taken] -= 1
                table[i, taken] += 1
                n_trades += 1
    return n_trades


@step
def _best_gift(giver: Array, taker: Array, costs: Array) -> tuple[int, float]:
    best, gain = 0, -np.inf
    for j in range(len(giver)):
        if giver[j] > 0 and max(giver[j], taker[j]) < len(costs):
            own = costs[giver[j] - 1] - costs[taker[j]]
            if own > gain:
                best, gain = j, own
    return best, gain


@jit
def _hand_out(table: Array, order: Array, rows_lack: Array, columns_lack: Array) -> None:
    has_given = True
    while has_given:
        has_given = False
        for cell in order:
            i, j = divmod(cell, len(columns_lack))
            if rows_lack[i] > 0 and columns_lack[j] > 0:
                table[i, j] += 1
                rows_lack[i] -= 1
                columns_lack[j] -= 1
                has_given = True


@jit
def _pack(rows: Array, columns: Array, cells: Array) -> None:
    """Join the row and the column that have most left, as often as there are cells."""
    for cell in range(len(cells)):
        i, j = 0, 0
        for other in range(len(rows)):
            i = other if rows[other] > rows[i] else i
        for other in range(len(columns)):
            j = other if columns[other] > columns[j] else j
        cells[cell] = min(rows[i], columns[j])
        rows[i] -= cells[cell]
        columns[j] -= cells[cell]


@dataclass(frozen=True)
class WeightedNodf:
    """Over the pairs of one mode, the share of the poorer one's ties that the richer outweighs."""

    def __call__(self, view: View) -> Array:
        batch = view.batch
        degrees = batch.degrees[
            np.repeat(np.arange(batch.size), batch.degrees.sum(axis=1)), batch.indices
        ]
        sums, sizes = np.zeros(batch.size), np.bincount(np.asarray(batch.kind.sides))
        _add_outweighed(batch.csr, view.shared(sizes_of), degrees.astype(float), sums)
        return np.asarray(100 * sums / max(1, (sizes * (sizes - 1) // 2).sum()))[:, np.newaxis]

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(1e-9 * load.n_edges * (30 + load.branching), n_bytes=64 * load.n_edges)


@jit
def _add_outweighed(batch: Csr, weights: Array, degrees: Array, sums: Array) -> None:
    """Compare each two ties of a vertex. ``degrees`` are those of their other ends."""
    for i, indptr in enumerate(batch.indptr):
        for u in range(len(indptr) - 1):
            own = slice(indptr[u], indptr[u + 1])
            own_weights, own_degrees = weights[own], degrees[own]
            for j in range(len(own_weights)):
                count = 0
                for k in range(len(own_weights)):
                    count += (own_weights[k] > own_weights[j]) & (own_degrees[k] > own_degrees[j])
                sums[i] += count / own_degrees[j]


STATISTICS = (
    Statistic(
        "h2_prime",
        Specialisation(),
        "H2",
        high="more specialised partners",
        low="less specialised partners",
        theme="specialisation",
        label="Specialisation H2'",
        explanation="How far the weights gather on few pairs, from 0 to 1, given the strengths.",
        told_by=Count(Specialisation(), "H2", "an H2' of {}", is_whole=False),
        kinds=TWO_MODE,
        citation=BLUETHGEN,
        dependence=OVERLAP,
        needs=HELD_STRENGTHS,
        layer=WEIGHTS,
    ),
    Statistic(
        "weighted_nodf",
        WeightedNodf(),
        high="more nested weights",
        low="less nested weights",
        theme="nested weights",
        label="Weighted NODF",
        explanation="Whether those with fewer partners have lighter ties to the same partners.",
        told_by=Count(WeightedNodf(), 0, "a weighted NODF of {}", is_whole=False),
        kinds=TWO_MODE,
        citation=ALMEIDA_NETO_ULRICH,
        dependence=OVERLAP,
        needs=WEIGHT_LAW,
        layer=WEIGHTS,
    ),
)
