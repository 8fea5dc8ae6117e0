"""Statistics of a directed graph's pairs and triples."""

from dataclasses import dataclass

import numpy as np

from irgtest._compiled.jit import jit
from irgtest._support.typing import Array
from irgtest.graphs._graph import Csr
from irgtest.graphs._kind import DIRECTED
from irgtest.kernels._flips import Cost, Workload
from irgtest.statistics._measure import CYCLES, RECIPROCITY, Count, Statistic, View


@dataclass(frozen=True)
class Triads:
    """Mutual pairs; two-paths ``u -> v -> w`` that ``u -> w`` closes; and cycles of three arcs."""

    columns = "mutual", "transitive", "cyclic"

    def __call__(self, view: View) -> Array:
        batch = view.batch
        counts = np.zeros((batch.size, 3), np.int64)
        _count(batch.csr, np.zeros(batch.n, np.int64), counts)
        times_counted = [2, 1, 3]
        return counts / times_counted

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(seconds=5e-10 * load.n_edges * (30 + load.branching), n_bytes=16 * load.n)


# A mark counts the arcs from a vertex in its low bits, and those to it in its high ones.
_BACK = 2**32


@jit
def _count(batch: Csr, marks: Array, counts: Array) -> None:
    """Count the three columns from each vertex ``u`` in turn, with its neighbours marked."""
    n = len(marks) // 2
    indices = batch.indices
    for i in range(len(counts)):
        indptr = batch.indptr[i]
        for u in range(n):
            heads = indices[indptr[u] : indptr[u + 1]]
            tails = indices[indptr[n + u] : indptr[n + u + 1]]
            for head in heads:
                marks[head] += 1
            for tail in tails:
                marks[n + tail] += _BACK
            for head in heads:
                v = head - n
                total = 0
                for j in range(np.uint64(indptr[v]), np.uint64(indptr[v + 1])):
                    total += marks[np.uint32(indices[j])]
                counts[i, 0] += marks[head] // _BACK
                counts[i, 1] += total % _BACK
                counts[i, 2] += total // _BACK
            for head in heads:
                marks[head] = 0
            for tail in tails:
                marks[n + tail] = 0


STATISTICS = (
    Statistic(
        "reciprocity",
        Triads(),
        "mutual",
        high="more mutual pairs",
        low="fewer mutual pairs",
        theme="reciprocity",
        dependence=RECIPROCITY,
        label="Mutual pairs",
        explanation="Pairs of vertices that name each other.",
        told_by=Count(Triads(), "mutual", "{} mutual pairs"),
        kinds=DIRECTED,
    ),
    Statistic(
        "transitive_triads",
        Triads(),
        "transitive",
        high="more transitive triads",
        low="fewer transitive triads",
        theme="clustering",
        label="Transitive triads",
        explanation="Paths of two arcs that a third arc cuts short.",
        told_by=Count(Triads(), "transitive", "{} transitive triads"),
        kinds=DIRECTED,
    ),
    Statistic(
        "cyclic_triads",
        Triads(),
        "cyclic",
        high="more cyclic triads",
        low="fewer cyclic triads",
        theme="hierarchy",
        dependence=CYCLES,
        label="Cyclic triads",
        explanation="Three arcs that form a cycle. A hierarchy has few.",
        told_by=Count(Triads(), "cyclic", "{} cyclic triads"),
        kinds=DIRECTED,
        headings=("cycles", ""),
        is_beyond_a_space=True,
    ),
)
