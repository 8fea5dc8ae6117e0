"""The first three levels of the Weisfeiler-Lehman vector, for all pairs: one vertex at a time.

Equal keys belong to vertices of equal degree, so each degree has a small table of its own, and
nothing is computed twice.
"""

from typing import TypeVar

import numpy as np

from irgtest._compiled.hashing import scramble
from irgtest._compiled.jit import jit
from irgtest._support.cancel import checkpoint
from irgtest._support.typing import Array
from irgtest.graphs._graph import Csr, Graph, GraphBatch
from irgtest.graphs._groups import Groups
from irgtest.kernels._flips import CHUNK, Flips, FlipSource
from irgtest.kernels.wl._labels import new_base, refine
from irgtest.kernels.wl._table import ALL_KEYS, OVERFLOW, Table, clear, table_slots
from irgtest.kernels.wl._vertex_keys import Around, Flipped, add_vertices, count_near, flip_type

MOST_VERTICES = 6000  # for the n x n weights, which then take 275 MiB
_TERMS_AT_ONCE = 2**22  # in one compiled call, which Ctrl-C cannot interrupt
Counts = TypeVar("Counts", float, Array)


def count_terms(n: int, degree: Counts, n_near: Counts, level: int, n_types: int) -> Counts:
    """Return how many keys a vertex has at most, under the flips that leave its degree as it is."""
    n_whole_rows = degree * (level == 3)  # of the neighbours, which make a key with any partner
    return n_whole_rows * n + (n_near - n_whole_rows) ** 2 / 2 + n_near * n_types + 1


def vertex_norms(batch: GraphBatch, groups: Groups, source: FlipSource, h: int) -> Array:
    """Return each graph's squared norm by level, up to a height of 2 or 3."""
    norms = np.zeros((batch.size, h + 1))
    tables = _Tables(batch.n, 2 * groups.count)
    for row, graph in enumerate(batch.graphs()):
        flipped, norms[row, 1] = _describe(graph, groups, source, row)
        for level in range(2, h + 1):
            norms[row, level] = tables.norm(flipped, level)
    return norms


class _Tables:
    """Fills a table for each degree in turn, in one room."""

    def __init__(self, n: int, n_types: int) -> None:
        self._around = Around.empty(n, n_types)
        self._words = np.empty(0, np.uint64)

    def norm(self, flipped: Flipped, level: int) -> float:
        """Return the squared norm of one level."""
        degrees = np.diff(flipped.indptr)
        by_degree, most = self._count_terms(flipped, degrees, level)
        at_once = max(1, int(_TERMS_AT_ONCE / most))
        # The ends of a flip gain or lose a neighbour, and so come from the degrees on each side.
        order = np.argsort(degrees, kind="stable")
        starts = np.searchsorted(degrees[order], np.arange(-1, len(by_degree) + 2)).tolist()

        norm = 0.0
        parts = [(degree, 0, ALL_KEYS) for degree in np.flatnonzero(by_degree).tolist()]
        while parts:
            degree, low, high = parts.pop()
            table = self._empty_table(table_slots(by_degree[degree], len(degrees)), low, high)
            members, n_keys = order[starts[degree] : starts[degree + 3]], 0
            while len(members) and n_keys != OVERFLOW:
                checkpoint()
                some, members = members[:at_once], members[at_once:]
                n_keys = add_vertices(flipped, some, (level, degree), self._around, table, n_keys)
            if n_keys == OVERFLOW:
                middle = (low + high) // 2
                parts += [(degree, low, middle), (degree, middle, high)]
            else:
                norm += table.norms[1]
        return norm

    def _count_terms(self, flipped: Flipped, degrees: Array, level: int) -> tuple[Array, float]:
        """Return how many keys each degree can have, and how many any one vertex can."""
        n, n_types = flipped.totals.shape
        n_near = degrees + 1
        if level == 3:
            count_near(flipped, self._around, n_near)
        of_others = count_terms(n, degrees, n_near, level, n_types)
        new_degrees = np.concatenate([degrees, degrees + 1, np.maximum(degrees - 1, 0)])
        counts = np.concatenate([of_others, n - 1 - degrees, degrees])
        return np.bincount(new_degrees, counts), float(of_others.max() + n)

    def _empty_table(self, n_slots: int, low: int, high: int) -> Table:
        if len(self._words) < 2 * n_slots:
            self._words = np.empty(2 * n_slots, np.uint64)
        table = Table(self._words[: 2 * n_slots], low, high, norms=np.zeros(2))
        clear(table)
        return table


def _describe(graph: Graph, groups: Groups, source: FlipSource, row: int) -> tuple[Flipped, float]:
    """Label a graph, and arrange its flips by pair and by type. Return the norm of level 1 too."""
    n = graph.n
    base = new_base(n, h=3)
    refine(Csr(graph.indptr, graph.indices), groups.codes, base)
    gain_by_type = np.zeros((groups.count, 2), np.uint64)
    gain_by_type[groups.codes] = np.column_stack([base.labels[0, :n], -base.labels[0, :n]])
    new_labels = scramble(base.keys[1, :n, np.newaxis] + gain_by_type.ravel())
    flipped = Flipped(
        indptr=graph.indptr,
        indices=graph.indices.astype(np.uint32),
        codes=groups.codes.astype(np.uint32),
        labels=base.labels,
        keys=base.keys,
        signed=np.zeros((n, n)),
        changes=new_labels - base.labels[1, :n, np.newaxis],
        totals=np.zeros(new_labels.shape),
    )
    for chunk in source.chunks(CHUNK):
        _arrange(chunk.of_graph(row), flipped)

    _, by_label = np.unique(np.append(new_labels, base.labels[1, :n]), return_inverse=True)
    weights = np.append(flipped.totals, -flipped.totals.sum(axis=1))
    return flipped, float(np.square(np.bincount(by_label, weights)).sum())


@jit
def _arrange(flips: Flips, flipped: Flipped) -> None:
    for s, signed in enumerate(flips.signed):
        u, v = np.uint32(flips.u[s]), np.uint32(flips.v[s])
        if signed:  # a pair that a sample has drawn again comes with 0
            for end, other in (u, v), (v, u):
                flipped.signed[end, other] = signed
                flipped.totals[end, flip_type(flipped, other, signed)] += abs(signed)
