"""Products of a vector with a table that is cut into *tiles* of four rows and four columns.

The tiles lie in the order in which a product reads them. A vector must have room for whole tiles.
"""

from typing import Any

import numpy as np

from irgtest._compiled.jit import step
from irgtest._compiled.lanes import LANES, STRIDE, aligned_zeros, load, spread, store, total
from irgtest._support.typing import Array, Word

_ZERO = np.uint64(0)


def tiled(table: Array) -> Array:
    """Return the tiles by row and column, with zeros beyond the table's edges."""
    whole = np.pad(table, [(0, -length % LANES) for length in table.shape])
    n_down, n_across = (length // LANES for length in whole.shape)
    tiles = aligned_zeros((n_down, n_across, LANES**2), float)
    tiles[:] = whole.reshape(n_down, LANES, n_across, LANES).swapaxes(1, 2).reshape(tiles.shape)
    return tiles


def lower_tiles(table: Array) -> Array:
    """Return those of a symmetric table up to its diagonal, in one row. They may fit the cache."""
    tiles = tiled(table)
    places = np.tril_indices(len(tiles))
    lower = aligned_zeros((1, len(places[0]), LANES**2), float)
    lower[0] = tiles[places]
    return lower


@step
def add_rows(tiles: Array, weights: Array, result: Array) -> None:
    """Write the weighted sum of the rows of a `tiled` table."""
    result.fill(0.0)
    for i in range(len(tiles)):
        w0, w1, w2, w3 = _four(weights, LANES * i)
        for j in range(_ZERO, np.uint64(tiles.shape[1])):
            r0, r1, r2, r3 = _rows(tiles[i], j)
            gain = (r0 * w0 + r1 * w1) + (r2 * w2 + r3 * w3)
            store(result, STRIDE * j, load(result, STRIDE * j) + gain)


@step
def multiply_symmetric(lower: Array, x: Array, result: Array) -> None:
    """Write the product with a table, of which each of the `lower_tiles` serves twice."""
    tiles, first = lower[0], 0
    while len(tiles):
        x0, x1, x2, x3 = _four(x, first)
        sum0 = sum1 = sum2 = sum3 = spread(0.0)
        n_beside = np.uint64(first // LANES)
        for j in range(_ZERO, n_beside):
            r0, r1, r2, r3 = _rows(tiles, j)
            gain = (r0 * x0 + r1 * x1) + (r2 * x2 + r3 * x3)
            store(result, STRIDE * j, load(result, STRIDE * j) + gain)
            earlier = load(x, STRIDE * j)
            sum0, sum1 = sum0 + r0 * earlier, sum1 + r1 * earlier
            sum2, sum3 = sum2 + r2 * earlier, sum3 + r3 * earlier
        r0, r1, r2, r3 = _rows(tiles, n_beside)
        own = load(x, first)
        result[first], result[first + 1] = total(sum0 + r0 * own), total(sum1 + r1 * own)
        result[first + 2], result[first + 3] = total(sum2 + r2 * own), total(sum3 + r3 * own)
        tiles, first = tiles[first // LANES + 1 :], first + LANES


@step
def _four(vector: Array, first: int) -> tuple[float, float, float, float]:
    return vector[first], vector[first + 1], vector[first + 2], vector[first + 3]


@step
def _rows(tiles: Array, j: Word) -> tuple[Any, Any, Any, Any]:
    first, second = load(tiles, (j, 0)), load(tiles, (j, LANES))
    return first, second, load(tiles, (j, 2 * LANES)), load(tiles, (j, 3 * LANES))
