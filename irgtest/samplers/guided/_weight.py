"""What a change does to the totals of the covariates, and so to the weight of the graph."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from irgtest._compiled.jit import step
from irgtest._support.typing import Array, Index, Word
from irgtest.graphs._covariates import Covariates, entry, only_column, only_value
from irgtest.graphs._probabilities import Probabilities
from irgtest.samplers._held import Totals
from irgtest.samplers._odds import Law, arc_odds
from irgtest.samplers._sorts import column_keys
from irgtest.samplers.guided._guide import Guide, chance
from irgtest.samplers.guided._links import Layout, end_on, is_mutual
from irgtest.samplers.guided._moves import CUT, JOINED, Change


class Weight(NamedTuple):
    """`Totals` and the law of a `Held`, as compiled code takes them."""

    covariates: Covariates
    keys: Array  # by column, a random word if its total is held exactly, and otherwise 0
    precision: Array  # with no rows if there is no tether
    law: Law  # it weighs the arcs if it has reciprocity; `Swaps` serves the other laws

    @classmethod
    def of(cls, totals: Totals, law: Probabilities | None) -> "Weight":
        width, n_held = max(1, len(totals.slopes)), totals.n_held
        keys, precision = np.zeros(width, np.uint64), np.zeros((0, width))
        if totals.precision is None:
            keys[:n_held] = column_keys(n_held)
        else:
            precision = np.pad(totals.precision, (0, width - n_held))
        unused = replace(totals.fit, reciprocity=None)
        return cls(totals.covariates, keys, precision, Law.of(law or unused))


class Balance(NamedTuple):
    """A chain's own numbers."""

    pull: Array  # the gradient of the log weight, at the present totals
    edges: Array  # by CUT or JOINED, the pairs of ends that a change's links stand for
    # What that change adds to the totals: a list of amounts, and of their columns.
    amounts: Array
    columns: Array

    @classmethod
    def empty(cls, weight: Weight) -> "Balance":
        most_edges = 6  # three mutual pairs
        most_amounts = 2 * most_edges * len(weight.covariates.slots) + 1
        return cls(
            pull=np.zeros(len(weight.keys)),
            edges=np.zeros((2, most_edges, 2), np.uint32),
            amounts=np.zeros(most_amounts),
            columns=np.zeros(most_amounts, np.uint32),
        )


@step
def list_changed_edges(layout: Layout, change: Change, edges: Array) -> int:
    """Write the edges that a change cuts and joins, each in order. Return how many it cuts."""
    count = 0
    for side in CUT, JOINED:
        count = 0
        for k in range(change.size[0]):
            u, v = change.links[side, k, 2], change.links[side, k, 3]
            if is_mutual(layout, u, v):
                write_edge(edges[side, count], end_on(layout, u, 0), end_on(layout, v, 1))
                write_edge(edges[side, count + 1], end_on(layout, v, 0), end_on(layout, u, 1))
                count += 2
            else:
                write_edge(edges[side, count], u, v)
                count += 1
    return count


@step
def write_edge(edge: Array, u: Index, v: Index) -> None:
    """Write a pair of ends in order."""
    edge[0], edge[1] = min(u, v), max(u, v)


@step
def touches_a_limit(guide: Guide, edges: Array, count: int) -> bool:
    """Tell whether any of the changed edges has the probability 0 or 1."""
    for side in CUT, JOINED:
        for k in range(count):
            if not 0 < chance(guide, edges[side, k, 0], edges[side, k, 1]) < 1:
                return True
    return False


@step
def odds_ratio(law: Law, edges: Array, count: int) -> float:
    """Return the odds of the joined arcs over those of the cut ones."""
    ratio = 1.0
    for k in range(count):
        ratio *= arc_odds(law, edges[JOINED, k, 0], edges[JOINED, k, 1])
        ratio /= arc_odds(law, edges[CUT, k, 0], edges[CUT, k, 1])
    return ratio


@step
def list_amounts(covariates: Covariates, balance: Balance, n_edges: int) -> int:
    """List the covariates of the joined edges, less those of the cut ones. Return how many."""
    edges, count = balance.edges, 0
    for slot in range(np.uint64(len(covariates.slots))):
        last_column, amount = only_column(covariates, slot), 0.0
        if last_column >= 0:
            for k in range(n_edges):
                amount -= only_value(covariates, slot, edges[CUT, k, 0], edges[CUT, k, 1])
                amount += only_value(covariates, slot, edges[JOINED, k, 0], edges[JOINED, k, 1])
            count = _list_amount(balance, count, last_column, amount)
            continue
        # Neighbours in the list that have the same column are added up.
        last_column = 0
        for k in range(n_edges):
            for side, sign in (CUT, -1.0), (JOINED, 1.0):
                column, value = entry(covariates, slot, edges[side, k, 0], edges[side, k, 1])
                if column != last_column:
                    count = _list_amount(balance, count, last_column, amount)
                    last_column, amount = column, 0.0
                amount += sign * value
        count = _list_amount(balance, count, last_column, amount)
    return count


@step
def _list_amount(balance: Balance, count: int, column: int, amount: float) -> int:
    """Add an amount to the list unless it is 0, and return the list's new length."""
    balance.columns[np.uint64(count)], balance.amounts[np.uint64(count)] = column, amount
    return count + int(amount != 0)


@step
def weigh(weight: Weight, balance: Balance, n_amounts: int) -> tuple[float, Word]:
    """Return what the listed amounts add to the log weight, and to the hash of the exact totals."""
    gain, key = 0.0, np.uint64(0)
    for i in range(np.uint64(n_amounts)):
        column, amount = balance.columns[i], balance.amounts[i]
        slope = balance.pull[column]
        for j in range(np.uint64(n_amounts if len(weight.precision) else 0)):
            slope -= weight.precision[column, balance.columns[j]] * balance.amounts[j] / 2
        gain += amount * slope
        key += weight.keys[column] * np.uint64(np.int64(amount))
    return gain, key


@step
def settle(weight: Weight, balance: Balance, n_amounts: int) -> None:
    """Bring the tether's pull up to date with the listed amounts."""
    for i in range(n_amounts if len(weight.precision) else 0):
        for j in range(len(balance.pull)):
            balance.pull[j] -= weight.precision[balance.columns[i], j] * balance.amounts[i]
