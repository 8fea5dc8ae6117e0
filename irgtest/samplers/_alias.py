"""Walker's alias method, which draws from a fixed discrete law in constant time."""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import uniform
from irgtest._compiled.instructions import choose
from irgtest._compiled.jit import jit, step
from irgtest._support.typing import Array, Index


class AliasTable(NamedTuple):
    """A law for each row. A draw takes a column at random, and then either it or its alias."""

    keep: Array  # the chance of taking the column itself
    alias: Array

    @classmethod
    def of(cls, weights: Array, by_column: Array) -> "AliasTable":
        """Draw in proportion to ``weights * by_column``; from a row of zeros, uniformly."""
        n_columns = weights.shape[1]
        table = cls(np.ones(weights.shape, np.float32), np.zeros(weights.shape, np.int32))
        stacks = np.empty((2, n_columns), np.int32)
        _fill(weights, by_column.astype(float), table, np.empty(n_columns), stacks)
        return table


@step
def draw_column(table: AliasTable, row: Index, rng: Array) -> int:
    """Draw from one row's law."""
    return int(column_at(table, row, uniform(rng)))


@step
def column_at(table: AliasTable, row: Index, coin: float) -> int:
    """Return the draw from one row's law that a uniform number stands for."""
    place = coin * table.keep.shape[1]
    column = int(place)
    cell = np.uint32(row), np.uint32(column)
    alias = int(table.alias[cell])
    return int(choose(place - column < table.keep[cell], column, alias))


@jit
def _fill(
    weights: Array, by_column: Array, table: AliasTable, shares: Array, stacks: Array
) -> None:
    """Top up each column that has less than the mean from one that has more, after Vose."""
    poor, rich = stacks[0], stacks[1]
    for row in range(len(weights)):
        total = 0.0
        for j in range(len(shares)):
            total += weights[row, j] * by_column[j]
        n_poor = n_rich = 0
        for j in range(len(shares) if total > 0 else 0):
            shares[j] = weights[row, j] * by_column[j] / total * len(shares)
            if shares[j] < 1:
                poor[n_poor] = j
                n_poor += 1
            else:
                rich[n_rich] = j
                n_rich += 1
        while n_poor and n_rich:
            taker, giver = poor[n_poor - 1], rich[n_rich - 1]
            table.keep[row, taker] = shares[taker]
            table.alias[row, taker] = giver
            shares[giver] -= 1 - shares[taker]
            if shares[giver] < 1:
                poor[n_poor - 1] = giver
                n_rich -= 1
            else:
                n_poor -= 1
