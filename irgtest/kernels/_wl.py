"""The Weisfeiler-Lehman subtree kernel."""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy.sparse

from irgtest._checks import check_integer
from irgtest._typing import Array
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._groups import Groups
from irgtest.kernels import _wl_loops as loops
from irgtest.kernels._base import Kernel, Labelled
from irgtest.kernels._flips import Cost, FlipSource, Workload, all_flips, join_shares

MAX_SLOTS = 2**24  # of 16 bytes each
# About this many labels change in one compiled call, which Ctrl-C cannot interrupt.
_LABELS_AT_ONCE = 2**22


class WLKernel(Kernel):
    """The Weisfeiler-Lehman subtree kernel, which compares vertices' neighbourhoods.

    Parameters
    ----------
    h : int, default=3
        The height, at least 1: labels are counted at the levels 0 (the groups) to ``h``.

    Examples
    --------
    >>> import igraph
    >>> from irgtest import WLKernel
    >>> WLKernel(h=1)([igraph.Graph.Ring(4), igraph.Graph.Star(4)])
    array([[32., 16.],
           [16., 26.]])
    """

    def __init__(self, h: int = 3) -> None:
        self.h = h

    def _check(self) -> None:
        check_integer("h", self.h, 1, 1000)

    def _gram(self, graphs: Sequence[Labelled]) -> Array:
        keys = []
        for graph, groups in graphs:
            work = loops.new_workspace(graph.n, int(self.h))
            loops.refine(graph.indptr, graph.indices, groups.codes, work)
            keys.append(work[0][0].ravel())
        rows = np.repeat(np.arange(len(keys)), [len(each) for each in keys])
        columns = np.unique(np.concatenate(keys), return_inverse=True)[1]
        features = scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns)))
        return np.asarray((features @ features.T).toarray())

    def _statistics(self, batch: GraphBatch, groups: Groups, source: FlipSource) -> Array:
        return self._by_height(batch, groups, source)[:, -1]

    def _by_height(self, batch: GraphBatch, groups: Groups, source: FlipSource) -> Array:
        """Return each graph's statistic at each height from 0 to ``h``."""
        h, norms = int(self.h), np.zeros((batch.size, int(self.h) + 1))
        work = loops.new_workspace(batch.n, h)
        n_labels = _count_labels(Workload.of(batch, source.n_flips), h)
        done = 0
        if n_labels <= _LABELS_AT_ONCE:
            storage = np.empty(2 * _slots(2 * n_labels, batch.n), np.uint64)
            flips = tuple(all_flips(source))
            done = loops.batch_norms(tuple(batch), groups.codes, flips, storage, work, norms)
        for i in range(done, batch.size):
            passes = _Passes(batch, i, groups, source, work, h)
            norms[i] = sum(part for _, part in passes)
        return np.cumsum(np.maximum(norms, 0), axis=1)

    def _shares(self, graph: Graph, groups: Groups, source: FlipSource) -> Array:
        work = loops.new_workspace(graph.n, int(self.h))
        passes = _Passes(graph.batch(), 0, groups, source, work, int(self.h))
        shares = [np.zeros(len(signed)) for *_, signed in passes.chunks()]
        for table, _ in passes:
            for flips, part in zip(passes.chunks(), shares, strict=True):
                loops.add_shares(graph.indptr, graph.indices, *flips, table, work, part)
        return join_shares(shares)

    def _cost(self, load: Workload) -> Cost:
        h = int(self.h)
        n_labels = _count_labels(load, h)
        n_pushes = load.branching * _count_labels(load, h - 1)
        # Flips that share an end share most labels far from it, unless the graph is saturated.
        n_keys = n_labels * min(1.0, 0.05 + _reach(load, h)[-1] / load.n)
        n_passes = max(1.0, n_keys / (0.6 * MAX_SLOTS))
        walk = 5e-8 * load.n_flips + 2e-9 * n_labels + 1e-9 * n_pushes
        seconds = n_passes * walk + (3e-9 if n_keys < 1e6 else 1e-8) * n_labels
        n_bytes = 16 * _slots(2 * n_labels, load.n) + 48 * (h + 1) * (load.n + loops.BUFFER)
        return Cost(seconds + 4e-9 * h * (load.n + load.n_edges), n_bytes)


def _reach(load: Workload, h: int) -> list[float]:
    """Estimate how many labels one flip changes at each level from 1 to ``h``."""
    shell, ball, sizes = 2.0, 0.0, []
    for level in range(h):
        ball += shell
        sizes.append(load.n * -float(np.expm1(-ball / load.n)))
        shell = min(load.n, shell * (load.branching if level else 2 * load.n_edges / load.n))
    return sizes


def _count_labels(load: Workload, h: int) -> float:
    return load.n_flips * sum(_reach(load, h)) + h * load.n


def _slots(n_keys: float, n: int) -> int:
    return min(MAX_SLOTS, int(loops.SLOTS_PER_KEY * n_keys)) + 4 * (loops.BUFFER + n)


class _Passes:
    """One graph's Stein vector in bounded memory: a range of keys at a time."""

    def __init__(
        self,
        batch: GraphBatch,
        row: int,
        groups: Groups,
        source: FlipSource,
        work: loops.Workspace,
        h: int,
    ) -> None:
        self._graph = batch.indptr[row], batch.indices
        self._row, self._groups, self._source, self._work, self._h = row, groups, source, work, h
        self._n_labels = _count_labels(Workload.of(batch, source.n_flips), h)

    def chunks(self) -> Iterator[tuple[Array, ...]]:
        size = int(self._source.n_flips * _LABELS_AT_ONCE / self._n_labels)
        for flips in self._source.chunks(min(max(1, size), 2**17)):
            yield tuple(rows[self._row] for rows in flips)

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        """Yield the table of each range, and its squared norm by level."""
        n = len(self._groups.codes)
        table = np.empty(2 * _slots(self._n_labels, n), np.uint64)
        low, width = 0, loops.ALL_KEYS
        while low < loops.ALL_KEYS:
            high, norms = min(low + width, loops.ALL_KEYS), np.zeros(self._h + 1)
            n_keys, progress = self._fill(table, low, high, norms)
            if n_keys >= 0:
                yield table, norms
                low, width = high, int((high - low) * 0.35 * len(table) / max(n_keys, 1))
            elif len(table) < 2 * MAX_SLOTS:
                table = np.empty(2 * _slots(len(table), n), np.uint64)
            else:
                width = int((high - low) * 0.9 * progress)
            width = max(width, 1)

    def _fill(self, table: Array, low: int, high: int, norms: Array) -> tuple[int, float]:
        """Return the number of keys, or -1 and the share of the flips at which they overflowed."""
        table.fill(0)
        loops.refine(*self._graph, self._groups.codes, self._work)
        n_keys = n_done = 0
        for flips in self.chunks():
            n_keys = loops.add_flips(
                *self._graph, *flips, table, n_keys, low, high, self._work, norms
            )
            n_done += len(flips[0])
            if n_keys < 0:
                return -1, n_done / self._source.n_flips
        loops.buffer_losses(self._work)
        return loops.insert(table, n_keys, low, high, self._work, norms), 1.0
