"""The extreme eigenvalues of residual matrices that are held in full."""

from functools import partial

import numpy as np

from irgtest._compiled.jit import jit, step
from irgtest._compiled.lanes import STRIDE, aligned_zeros, load, padded, spread, store
from irgtest._support.blas import one_blas_thread
from irgtest._support.cancel import interruptibly
from irgtest._support.typing import Array
from irgtest.kernels._flips import Cost
from irgtest.statistics._class_table import reciprocal_root
from irgtest.statistics.eigenvalues._tridiagonal import Tridiagonal, extremes, new_tridiagonal

# Up to here LAPACK spends most of its time on the eigenvalues between, which are not needed.
_MOST_ROWS_BY_HAND = 128
# A row shorter than this is what rounding has left of zeros, and its square could underflow.
_NEGLIGIBLE = 1e-100


def extreme_eigenvalues(adjacency: Array, p: Array) -> Array:
    """Return ``(lambda_1, -lambda_n)`` of each standardised residual matrix of a stack.

    The stack is overwritten.
    """
    n = len(p)
    adjacency -= p
    adjacency *= reciprocal_root((n - 1) * p * (1 - p))
    if n > _MOST_ROWS_BY_HAND:
        work = one_blas_thread()(partial(np.linalg.eigvalsh, adjacency))
        return np.asarray(interruptibly(work, dense_cost(n).seconds)[:, [-1, 0]] * [1, -1])
    found = np.empty((len(adjacency), 2))
    room = aligned_zeros((n + 2, padded(n)), float)
    _find_extremes(adjacency, room, new_tridiagonal(n), found)
    return found


def dense_cost(n: int) -> Cost:
    """Forecast `extreme_eigenvalues`."""
    seconds_an_entry = 5e-8 if n > _MOST_ROWS_BY_HAND else 1e-8
    return Cost(seconds=seconds_an_entry * n**2 + 7e-11 * n**3, n_bytes=64 * n**2)


@jit
def _find_extremes(stack: Array, room: Array, tridiagonal: Tridiagonal, found: Array) -> None:
    """Reduce each matrix by Householder's reflections, from its last row to its first.

    ``room`` has rows in whole lanes: those of one matrix, and two for `_reflect`.
    """
    n = stack.shape[1]
    for i in range(len(stack)):
        for row in range(n):
            for column in range(n):
                room[row, column] = stack[i, row, column]
        for last in range(n - 1, 0, -1):
            tridiagonal.diagonal[last] = room[last, last]
            tridiagonal.beside[last - 1] = _reflect(room, last, room[n], room[n + 1])
        tridiagonal.diagonal[0] = room[0, 0]
        found[i, 0], found[i, 1] = extremes(tridiagonal, n)


@step
def _reflect(matrix: Array, size: int, v: Array, w: Array) -> float:
    """Apply to the first ``size`` rows and columns the reflection that clears the next row.

    It leaves of that row only the entry beside the diagonal, which is returned. The reflection
    is ``I - v v' / scale``, and turns A into ``A - v w' - w v'``.
    """
    square = 0.0
    for j in range(len(v)):
        v[j] = matrix[size, j] if j < size else 0.0
        square += v[j] * v[j]
    length = np.sqrt(square)
    if length < _NEGLIGIBLE:
        return 0.0
    beside = -length if v[size - 1] > 0 else length  # the sign with which nothing cancels
    scale = square - beside * v[size - 1]
    v[size - 1] -= beside

    # A strip of four columns at a time. Columns beyond `size` get rubbish, which v ignores.
    for first in range(np.uint64(0), np.uint64(size), STRIDE):
        product = spread(0.0)
        for row in range(size):
            product += load(matrix, (row, first)) * v[row]
        store(w, first, product / scale)
    overlap = 0.0
    for j in range(size):
        overlap += v[j] * w[j]
    for j in range(size):
        w[j] -= overlap / (2 * scale) * v[j]
    for first in range(np.uint64(0), np.uint64(size), STRIDE):
        of_v = load(v, first)
        of_w = load(w, first)
        for row in range(size):
            store(
                matrix, (row, first), load(matrix, (row, first)) - (of_w * v[row] + of_v * w[row])
            )
    return beside  # type: ignore[no-any-return]
