"""The Weisfeiler-Lehman subtree kernel."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse

from irgtest._checks import check_integer
from irgtest._typing import Array
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._groups import Groups
from irgtest.kernels._base import Kernel, Labelled
from irgtest.kernels._flips import Cost, FlipSource, Workload, all_flips
from irgtest.kernels._wl_halves import batch_norms, most_halves
from irgtest.kernels._wl_table import BUFFER, new_base, refine
from irgtest.kernels._wl_walk import LABELS_AT_ONCE, MAX_SLOTS, Walker, table_slots

_MOST_HALF_ENTRIES = 2**21  # of 24 bytes each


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
            base = new_base(graph.n, int(self.h))
            refine(graph.indptr, graph.indices, groups.codes, base)
            keys.append(base[0].ravel())
        rows = np.repeat(np.arange(len(keys)), [len(each) for each in keys])
        columns = np.unique(np.concatenate(keys), return_inverse=True)[1]
        features = scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns)))
        return np.asarray((features @ features.T).toarray())

    def _statistics(self, batch: GraphBatch, groups: Groups, source: FlipSource) -> Array:
        return self._by_height(batch, groups, source)[:, -1]

    def _by_height(self, batch: GraphBatch, groups: Groups, source: FlipSource) -> Array:
        """Return each graph's statistic at each height from 0 to ``h``."""
        h, norms = int(self.h), np.zeros((batch.size, int(self.h) + 1))
        load = Workload.of(batch, source.n_flips)
        n_labels, done = _count_labels(load, h), 0
        n_entries = most_halves(batch.n, groups.count, source.n_flips) * (h + 1) * batch.n
        # A half costs time in proportion to n, so it pays only where many flips share it.
        if n_labels <= LABELS_AT_ONCE and n_entries <= min(_MOST_HALF_ENTRIES, n_labels + 2**15):
            flips, n_slots = all_flips(source), table_slots(2 * n_labels, batch.n)
            done = batch_norms(batch, groups.codes, groups.count, flips, h, n_slots, norms)
        if done < batch.size:
            walker = Walker(batch, groups.codes, source, h, n_labels)
            norms[done:] = [walker.norms(row) for row in range(done, batch.size)]
        return np.cumsum(np.maximum(norms, 0), axis=1)

    def _shares(self, graph: Graph, groups: Groups, source: FlipSource) -> Array:
        batch, h = graph.batch(), int(self.h)
        n_labels = _count_labels(Workload.of(batch, source.n_flips), h)
        return Walker(batch, groups.codes, source, h, n_labels).shares()

    def _cost(self, load: Workload) -> Cost:
        h = int(self.h)
        n_labels = _count_labels(load, h)
        n_pushes = load.branching * _count_labels(load, h - 1)
        # Flips that share an end share most labels far from it, unless the graph is saturated.
        n_keys = n_labels * min(1.0, 0.05 + _reach(load, h)[-1] / load.n)
        n_passes = max(1.0, n_keys / (0.6 * MAX_SLOTS))
        walk = 5e-8 * load.n_flips + 2e-9 * n_labels + 1e-9 * n_pushes
        seconds = n_passes * walk + (3e-9 if n_keys < 1e6 else 1e-8) * n_labels
        n_bytes = 16 * table_slots(2 * n_labels, load.n) + 48 * (h + 1) * (load.n + BUFFER)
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
