"""The extreme eigenvalues of a large graph's residual matrix, by Lanczos' method.

The standardised residuals are a sparse matrix, less one that is constant by pair of classes. The
vertices are put in order of class and then of degree. So a class is a run of rows, and each four
rows are about equally long and go through the lanes together, as a *slice*.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import uniforms
from irgtest._compiled.jit import jit, step
from irgtest._compiled.lanes import (
    LANES,
    STRIDE,
    aligned_zeros,
    gather,
    load,
    padded,
    spread,
    store,
    total,
)
from irgtest._support.cancel import checkpoint
from irgtest._support.typing import Array, Index, Word
from irgtest.graphs._graph import Csr, Graph, GraphBatch
from irgtest.kernels._flips import Cost, Workload
from irgtest.statistics._class_table import ClassTable, Factored
from irgtest.statistics.eigenvalues._tiles import add_rows, multiply_symmetric
from irgtest.statistics.eigenvalues._tridiagonal import Tridiagonal, extremes, new_tridiagonal

N_STEPS = 64  # which find the extremes of 150 vertices to five digits
_EXHAUSTED = 1e-9  # a new vector this short means that the others span all that the start reaches
_ZERO = np.uint64(0)


class _Sliced(NamedTuple):
    """The sparse part. A slice holds the first entry of each of its rows, then the second, ..."""

    starts: Array  # of the slices
    columns: Array
    entries: Array  # 0 where a row is shorter than its slice


class _Entries(NamedTuple):
    """Some pairs of the sparse part, and their entries by pair of classes."""

    pairs: Csr
    table: Array


class _ByClass(NamedTuple):
    """The part that is constant by pair of classes, and has 0 on the diagonal."""

    table: Factored
    starts: Array  # of the classes' rows
    codes: Array  # each row's class; for the padding, a spare one whose product is 0
    diagonal: Array  # by row, the table's entry that must be taken out again
    sums: Array  # room for a vector's sums by class
    halfway: Array  # for their product with the table's left factor
    products: Array  # and for that with the whole table


class _Order(NamedTuple):
    """Which vertex has which row."""

    vertices: Array
    rows: Array


def lanczos_extremes(batch: GraphBatch, table: ClassTable, by_degree: Array) -> Array:
    """Return each graph's ``(lambda_1, -lambda_n)``, as `N_STEPS` from a fixed start find them.

    ``by_degree`` lists each graph's vertices in the order of their degrees.
    """
    n = batch.n
    by_class = _by_class(table)
    # A pair that does not count has no residual, so the sparse part puts its probability back.
    excluded = Graph.from_edges(batch.kind, batch.kind.excluded)
    put_back = _Entries(Csr(excluded.indptr, excluded.indices), table.standardised)
    # A slice is as long as its longest row. Room that no slice takes is never touched.
    most_entries = LANES * 2 * (batch.most_edges + excluded.n_edges)
    sliced = _Sliced(
        starts=np.zeros(padded(n) // LANES + 1, np.uint64),
        columns=np.empty(most_entries, np.uint32),
        entries=np.empty(most_entries),
    )
    start = uniforms(np.ones(1, np.uint64), n)[0] - 0.5
    start /= np.sqrt(np.square(start).sum())
    vectors = aligned_zeros((2, padded(n)), float)
    tridiagonal = new_tridiagonal(N_STEPS)
    order = _Order(vertices=np.empty(n, np.uint32), rows=np.empty(n, np.uint32))

    found = np.empty((batch.size, 2))
    for i in range(batch.size):
        checkpoint()
        _sort_by_class(by_degree[i], table.codes, by_class.starts.copy(), order)
        edges = _Entries(Csr(batch.indptr[i], batch.indices), table.scales)
        _slice(edges, put_back, order, by_class.codes, sliced)
        vectors[0, :n] = start.take(order.vertices)
        vectors[1] = 0
        found[i] = _run(sliced, by_class, vectors, tridiagonal)
    return found


def lanczos_cost(load: Workload) -> Cost:
    """Forecast `lanczos_extremes`."""
    return Cost(
        seconds=4e-5 + 1e-9 * N_STEPS * (load.n + load.n_edges),
        n_bytes=60 * load.n + 32 * load.n_edges,
    )


def _by_class(table: ClassTable) -> _ByClass:
    """Lay a model's table out for rows that are in order of class."""
    n = len(table.codes)
    n_classes = len(table.sizes)
    codes = np.repeat(np.arange(n_classes + 1, dtype=np.uint32), [*table.sizes, padded(n) - n])
    return _ByClass(
        table=table.scaled,
        starts=np.append(0, np.cumsum(table.sizes)).astype(np.uint64),
        codes=codes,
        diagonal=np.append(table.scaled.diagonal, 0).take(codes),
        sums=np.zeros(padded(n_classes)),
        halfway=np.zeros(padded(table.scaled.rank)),
        products=np.zeros(padded(n_classes + 1)),
    )


@jit
def _sort_by_class(vertices: Array, codes: Array, next_rows: Array, order: _Order) -> None:
    """Give each vertex in turn the next free row of its class."""
    for u in vertices:
        row = next_rows[codes[u]]
        next_rows[codes[u]] += 1
        order.vertices[row] = u
        order.rows[u] = row


@jit
def _slice(
    edges: _Entries, excluded: _Entries, order: _Order, codes: Array, sliced: _Sliced
) -> None:
    """Write the sparse part: each row has its edges, and then its pairs that do not count."""
    for number in range(len(sliced.starts) - 1):
        vertices = order.vertices[LANES * number : LANES * (number + 1)]
        longest = 0
        for u in vertices:
            longest = max(longest, _length(edges.pairs, u) + _length(excluded.pairs, u))
        first = sliced.starts[number]
        sliced.starts[number + 1] = first + np.uint64(LANES * longest)
        for at in range(first, sliced.starts[number + 1], STRIDE):
            store(sliced.entries, at, spread(0.0))
            for lane in range(_ZERO, STRIDE):
                sliced.columns[at + lane] = 0
        for lane in range(len(vertices)):
            at = _write_row(edges, vertices[lane], order, codes, sliced, first + np.uint64(lane))
            _write_row(excluded, vertices[lane], order, codes, sliced, at)


@step
def _length(pairs: Csr, u: Index) -> int:
    return int(pairs.indptr[u + 1] - pairs.indptr[u])


@step
def _write_row(
    part: _Entries, u: Index, order: _Order, codes: Array, sliced: _Sliced, at: Word
) -> Word:
    """Write a vertex's entries into its lane, and return the next free place there."""
    indptr, indices = part.pairs
    own_code = codes[order.rows[u]]
    for j in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
        column = order.rows[np.uint32(indices[j])]
        sliced.columns[at] = column
        sliced.entries[at] = part.table[own_code, codes[column]]
        at += STRIDE
    return at


@jit
def _run(
    sliced: _Sliced, by_class: _ByClass, vectors: Array, tridiagonal: Tridiagonal
) -> tuple[float, float]:
    """Take the steps from the first of two vectors, whose second is 0. Return the extremes."""
    width = np.uint64(vectors.shape[1])
    beta = 0.0
    n_done = 0
    while n_done < len(tridiagonal.diagonal):
        x = vectors[n_done % 2]
        y = vectors[1 - n_done % 2]  # the vector before x, and then the one after it
        _multiply_by_class(by_class, x)
        alpha = _multiply(sliced, by_class, x, beta, y)
        squares = spread(0.0)
        for row in range(_ZERO, width, STRIDE):
            rest = load(y, row) - load(x, row) * alpha
            store(y, row, rest)
            squares += rest * rest
        beta = np.sqrt(total(squares))
        tridiagonal.diagonal[n_done] = alpha
        tridiagonal.beside[n_done] = beta
        n_done += 1
        if beta < _EXHAUSTED:
            break
        for row in range(_ZERO, width, STRIDE):
            store(y, row, load(y, row) * (1 / beta))
    return extremes(tridiagonal, n_done)  # type: ignore[no-any-return]


@step
def _multiply(sliced: _Sliced, by_class: _ByClass, x: Array, beta: float, y: Array) -> float:
    """Replace y by ``R x - beta y``, and return its inner product with x."""
    overlap = spread(0.0)
    for number in range(len(sliced.starts) - 1):
        row = np.uint64(LANES * number)
        product = load(by_class.diagonal, row) * load(x, row) - load(y, row) * beta
        product = product - gather(by_class.codes, row, by_class.products)
        at = sliced.starts[number]
        while at < sliced.starts[number + 1]:
            product += load(sliced.entries, at) * gather(sliced.columns, at, x)
            at += STRIDE
        store(y, row, product)
        overlap += product * load(x, row)
    return total(overlap)  # type: ignore[no-any-return]


@step
def _multiply_by_class(by_class: _ByClass, x: Array) -> None:
    """Write the product of the table with the sums of x by class."""
    for code in range(len(by_class.starts) - 1):
        row = by_class.starts[code]
        stop = by_class.starts[code + 1]
        lanes = spread(0.0)
        while row + STRIDE <= stop:
            lanes += load(x, row)
            row += STRIDE
        class_sum = total(lanes)
        for rest in range(row, stop):
            class_sum += x[rest]
        by_class.sums[code] = class_sum
    table = by_class.table
    if len(table.left):
        add_rows(table.left, by_class.sums, by_class.halfway)
        add_rows(table.right, by_class.halfway, by_class.products)
    else:
        multiply_symmetric(table.right, by_class.sums, by_class.products)
