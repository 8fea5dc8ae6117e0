"""The Weisfeiler-Lehman route for graphs of any size: walk each flip, and sum in bounded memory.

The terms of a small Stein vector are listed, and merged at the end. Those of a large one go into
a hash table as they come.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from irgtest._compiled.jit import jit
from irgtest._compiled.rooms import KeptRoom
from irgtest._support.typing import Array
from irgtest.graphs._graph import Csr, GraphBatch
from irgtest.kernels._flips import Flips, FlipSource, all_flips, join_shares
from irgtest.kernels.wl._labels import refine
from irgtest.kernels.wl._table import (
    ALL_KEYS,
    OVERFLOW,
    Table,
    clear,
    insert,
    may_grow,
    table_slots,
    weight_of,
)
from irgtest.kernels.wl._terms import Slots, Terms, list_losses, new_slots, squared_norm
from irgtest.kernels.wl._walk import Walk, new_walk, walk

MOST_LISTED = 2**19  # changed labels: beyond that a list outgrows the cache, and gains nothing
# A scan of all the vertices costs as much as tracing this share of them.
_MOST_SHARE_TRACED = 1 / 8
# About this many labels change in one compiled call, which Ctrl-C cannot interrupt.
LABELS_AT_ONCE = 2**22
_MOST_FLIPS_AT_ONCE = 2**17  # a few MiB
# The next range of keys is made as wide as should fill this share of the table's words, which is
# just short of the three quarters of its slots that it may hold.
_KEYS_A_WORD = 0.35
_MARGIN = 0.9  # by which a range that has overflowed is narrowed further than it seems to need


class _Lists(NamedTuple):
    """The room in which whole Stein vectors are listed, and how many levels are traced."""

    work: Walk
    slots: Slots
    n_traced: int


def _new_lists(n: int, most_edges: int, h: int, is_directed: bool, full: int) -> tuple[Walk, Slots]:
    """Allocate the room to list ``full`` terms at each level, and to merge them."""
    work = new_walk(n, most_edges, h, is_directed, full)
    return work, new_slots(work.buffers.keys.shape[1])


def _round_up(size: float) -> int:
    """Return the next power of two, so that one room serves the next batch too."""
    return 1 << int(size).bit_length()


_kept_lists = KeptRoom(_new_lists)


class Walker:
    """The Stein vectors of a batch.

    ``codes`` are the vertices' groups. ``reach`` forecasts how many labels one flip changes at
    each level from 1, which sizes the room and chooses among ways that give the same result.
    """

    def __init__(
        self, batch: GraphBatch, codes: Array, source: FlipSource, reach: Sequence[float]
    ) -> None:
        self._batch = batch
        self._codes = codes
        self._source = source
        self._n = batch.kind.n_vertices
        self._h = len(reach)
        self._most_edges = _round_up(batch.most_edges)
        # Each changed label makes a term, and each vertex that is ever reached makes one more.
        changed = [source.n_flips * size for size in reach]
        n_terms = [count + min(count, self._n) for count in changed]
        self._n_last = n_terms[-1]
        self._n_labels = sum(n_terms)
        self._n_traced = max(1, sum(size < _MOST_SHARE_TRACED * self._n for size in reach))
        flips_at_once = source.n_flips * LABELS_AT_ONCE / self._n_labels
        self._chunk = int(np.clip(flips_at_once, 1, _MOST_FLIPS_AT_ONCE))

    @cached_property
    def _work(self) -> Walk:
        return new_walk(self._n, self._most_edges, self._h, self._batch.kind.is_directed)

    @cached_property
    def _words(self) -> Array:
        return np.empty(2 * table_slots(self._n_labels, self._n), np.uint64)

    def norms(self) -> Array:
        """Return each graph's squared norm by level."""
        norms = np.zeros((self._batch.size, self._h + 1))
        n_done = self._list_norms(norms) if self._n_labels <= MOST_LISTED else 0
        for row in range(n_done, self._batch.size):
            norms[row] = sum(table.norms for table in self._tables(row))
        return norms

    def _list_norms(self, norms: Array) -> int:
        """Write the graphs' norms until one has too many terms for a list. Return how many."""
        full = _round_up(2 * self._n_last)
        allocate = _kept_lists if self._n * self._h <= MOST_LISTED else _new_lists
        work, slots = allocate(
            self._n, self._most_edges, self._h, self._batch.kind.is_directed, full
        )
        flips = all_flips(self._source)
        lists = _Lists(work, slots, self._n_traced)
        return int(_listed_norms(self._batch.csr, self._codes, flips, lists, norms))

    def shares(self) -> Array:
        """Return each flip's share of the first graph's statistic."""
        shares = [np.zeros(len(flips.signed)) for flips in self._chunks(0)]
        for table in self._tables(0):
            for flips, part in zip(self._chunks(0), shares, strict=True):
                _add_shares(self._graph(0), flips, table.words, self._work, part)
        return join_shares(shares)

    def _graph(self, row: int) -> Csr:
        return Csr(self._batch.indptr[row], self._batch.indices)

    def _chunks(self, row: int) -> Iterator[Flips]:
        return (flips.of_graph(row) for flips in self._source.chunks(self._chunk))

    def _tables(self, row: int) -> Iterator[Table]:
        """Yield one graph's table for each range of keys in turn."""
        low = 0
        width = ALL_KEYS
        while low < ALL_KEYS:
            high = min(low + max(width, 1), ALL_KEYS)
            table = Table(self._words, low, high, norms=np.zeros(self._h + 1))
            n_keys, progress = self._fill(row, table)
            if n_keys != OVERFLOW:
                yield table
                width = int((high - low) * _KEYS_A_WORD * len(self._words) / max(n_keys, 1))
                low = high
            elif may_grow(table):
                self._words = np.empty(2 * table_slots(len(self._words), self._n), np.uint64)
            else:
                width = int((high - low) * _MARGIN * progress)

    def _fill(self, row: int, table: Table) -> tuple[int, float]:
        """Return the number of keys or `OVERFLOW`, and the share of the flips that were added."""
        base, buffers, _ = self._work
        clear(table)
        refine(self._graph(row), self._codes, base)
        n_keys = 0
        n_done = 0
        for flips in self._chunks(row):
            n_keys = _add_flips(self._graph(row), flips, table, n_keys, self._work, self._n_traced)
            n_done += len(flips.signed)
            if n_keys == OVERFLOW:
                return OVERFLOW, n_done / self._source.n_flips
        # The unflipped graph's keys come last, with the weight that they have lost.
        for level in range(1, self._h + 1):
            reached = np.flatnonzero(base.lost[level])
            buffers.keys[level, : len(reached)] = base.keys[level, reached]
            buffers.weights[level, : len(reached)] = -base.lost[level, reached]
            buffers.filled[level] = len(reached)
        return insert(table, n_keys, buffers), 1.0


@jit
def _listed_norms(batch: Csr, codes: Array, flips: Flips, lists: _Lists, norms: Array) -> int:
    """Write the graphs' norms until one has too many terms for the lists. Return how many."""
    base, buffers, _ = lists.work
    n_flips = flips.u.shape[1]
    for i in range(len(norms)):
        graph = Csr(batch.indptr[i], batch.indices)
        own = Flips(flips.u[i], flips.v[i], flips.signed[i])
        refine(graph, codes, base)
        if walk(graph, own, np.int64(0), n_flips, lists.work, lists.n_traced) < n_flips:
            return i
        for level in range(1, norms.shape[1]):
            terms = Terms(buffers.keys[level], buffers.weights[level])
            count = np.uint64(buffers.filled[level])
            count = list_losses(base.keys[level], base.lost[level], terms, count)
            norms[i, level] = squared_norm(terms, count, lists.slots)
    return len(norms)


@jit
def _add_flips(
    graph: Csr, flips: Flips, table: Table, n_keys: int, work: Walk, n_traced: int
) -> int:
    """Add flips to a table of ``n_keys`` keys. Return their new number, or `OVERFLOW`."""
    s = np.int64(0)
    while s < len(flips.u) and n_keys != OVERFLOW:
        s = walk(graph, flips, s, len(flips.u), work, n_traced)
        n_keys = insert(table, n_keys, work.buffers)
    return n_keys


@jit
def _add_shares(graph: Csr, flips: Flips, words: Array, work: Walk, shares: Array) -> None:
    """Add each flip's inner product with the part of the Stein vector that is in a table."""
    base, buffers, frontier = work
    for s in range(len(flips.u)):
        walk(graph, flips, s, s + 1, work, n_traced=len(base.keys) - 1)
        for level in range(1, len(base.keys)):
            for i in range(buffers.filled[level]):
                gained = weight_of(words, buffers.keys[level, i])
                lost = weight_of(words, base.keys[level, frontier.reached[i]])
                shares[s] += abs(flips.signed[s]) * (gained - lost)
