"""Statistics of the distances between vertices."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irgtest._compiled.instructions import count_bits
from irgtest._compiled.jit import jit, step
from irgtest._compiled.lanes import LANES, aligned_zeros, count_true, load, spread, store
from irgtest._support.cancel import checkpoint
from irgtest._support.typing import Array
from irgtest.graphs._graph import Csr, GraphBatch
from irgtest.kernels._flips import Cost, Workload
from irgtest.statistics._measure import Count, Statistic, View
from irgtest.statistics.measures._degrees import by_degree, order_by_degree

_AT_ONCE = 64 * LANES  # searches
_NONE = np.uint64(0)
# From a frontier of this share of the vertices, it costs less to look at them all afterwards than
# to list those that it touches.
_WIDE = 1 / 16
_N_SOURCES = _AT_ONCE  # on a large graph
_MOST_VERTICES_UNSAMPLED = 2 * _N_SOURCES  # up to here a sample would save too little


@dataclass(frozen=True)
class Closeness:
    """The mean over pairs of 1 / distance, the share that a path joins, and the mean of those.

    On a large graph the paths start from evenly spaced vertices.
    """

    columns = "closeness", "mean distance", "reachable"

    def __call__(self, view: View) -> Array:
        n = view.batch.kind.n_vertices
        n_sources = count_sources(n)
        sources = np.arange(n_sources) * n // n_sources
        counts = count_distances(view.batch, sources, view.shared(by_degree))[:, 1:]
        lengths = np.arange(1, n)
        closeness = (counts / lengths).sum(axis=1) / (n_sources * (n - 1))
        mean_distance = (counts * lengths).sum(axis=1) / np.maximum(counts.sum(axis=1), 1)
        return np.column_stack(
            [closeness, mean_distance, counts.sum(axis=1) / (n_sources * (n - 1))]
        )

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return search_cost(load, count_sources(load.n))


def count_sources(n: int) -> int:
    """Return from how many of its ``n`` vertices a graph's distances are measured."""
    return n if n <= _MOST_VERTICES_UNSAMPLED else _N_SOURCES


def search_cost(load: Workload, n_sources: int) -> Cost:
    """Forecast `count_distances`."""
    n_searches = 1 + n_sources // _AT_ONCE
    return Cost(seconds=2e-8 * (load.n + load.n_edges) * n_searches, n_bytes=110 * load.n)


class _Search(NamedTuple):
    """Breadth-first searches from many sources at once. A set of them is lanes, a bit for each."""

    reached: Array  # by vertex, a set of searches
    arriving: Array  # by vertex, those that arrive at the next distance
    frontier: Array  # a list of vertices
    newly: Array  # the searches that have just reached each of those
    touched: Array  # a list of vertices


def count_distances(batch: GraphBatch, sources: Array, order: Array | None = None) -> Array:
    """Count, for each graph and each distance, the paths from the sources. They follow arcs.

    ``order`` is `order_by_degree` of the batch, if that is at hand.
    """
    n = batch.kind.n_vertices
    steps = batch.csr
    order = order_by_degree(batch) if order is None else order
    if batch.kind.is_directed:
        steps = Csr(batch.indptr[:, : n + 1].copy(), batch.indices - np.int32(n))
        order = order[order < n].reshape(batch.size, n)
    search = _Search(
        reached=aligned_zeros((n, LANES), np.uint64),
        arriving=aligned_zeros((n, LANES), np.uint64),
        frontier=np.zeros(n + 1, np.uint32),
        newly=aligned_zeros((n + 1, LANES), np.uint64),
        touched=np.zeros(n + 1, np.uint32),
    )
    counts = np.zeros((batch.size, n + 1), np.int64)
    for first in range(0, len(sources), _AT_ONCE):
        checkpoint()
        _search(steps, sources[first : first + _AT_ONCE], order, search, counts)
    return counts[:, :n]


@jit
def _search(batch: Csr, sources: Array, order: Array, search: _Search, counts: Array) -> None:
    """Add the distances from at most `_AT_ONCE` sources to each graph's counts."""
    for i in range(len(counts)):
        graph = Csr(batch.indptr[i], batch.indices)
        for u in range(len(search.reached)):
            store(search.reached, (u, 0), spread(_NONE))
        for k in range(len(sources)):
            search.arriving[sources[k], k // 64] = np.uint64(1) << np.uint64(k % 64)
            search.touched[k] = sources[k]
        size, _ = _arrive(search, search.touched[: len(sources)])
        distance = 0
        while size:
            distance += 1
            is_wide = size > _WIDE * len(search.reached)
            n_touched = _spread(graph, search, size, not is_wide)
            size, n_paths = _arrive(search, order[i] if is_wide else search.touched[:n_touched])
            counts[i, distance] += n_paths


@step
def _spread(graph: Csr, search: _Search, size: int, lists: bool) -> int:
    """Take each search one step on. If it ``lists`` where they arrive, return the list's length."""
    n_touched = 0
    for k in range(size):
        u = search.frontier[k]
        newly = load(search.newly, (k, 0))
        for j in range(np.uint64(graph.indptr[u]), np.uint64(graph.indptr[u + 1])):
            v = np.uint32(graph.indices[j])
            earlier = load(search.arriving, (v, 0))
            store(search.arriving, (v, 0), earlier | newly)
            if lists:
                search.touched[np.uint64(n_touched)] = v
                n_touched += count_true(earlier != _NONE) == 0
    return n_touched


@step
def _arrive(search: _Search, vertices: Array) -> tuple[int, int]:
    """Make the frontier of those vertices at which a search arrives for the first time.

    Return its size, and the number of such arrivals.
    """
    size = 0
    for v in vertices:
        earlier = load(search.reached, (v, 0))
        reached = earlier | load(search.arriving, (v, 0))
        store(search.reached, (v, 0), reached)
        store(search.arriving, (v, 0), spread(_NONE))
        search.frontier[np.uint64(size)] = v
        store(search.newly, (size, 0), reached ^ earlier)
        size += count_true(reached != earlier) != 0
    n_arrivals = 0
    for k in range(size):
        for lane in range(LANES):
            n_arrivals += count_bits(search.newly[k, lane])
    return size, n_arrivals


def _distance_in_words(n: int) -> str:
    """Say so, if on this many vertices the mean distance is an estimate."""
    if count_sources(n) == n:
        return "a mean distance of {}"
    return f"a mean distance of about {{}} from {count_sources(n)} sampled vertices"


def _reach_in_words(n: int) -> str:
    if count_sources(n) == n:
        return "paths between {} of the pairs"
    return f"paths between about {{}} of the pairs, from {count_sources(n)} sampled vertices"


STATISTICS = (
    Statistic(
        "reachable",
        Closeness(),
        "reachable",
        high="more pairs that a path joins",
        low="fewer pairs that a path joins",
        theme="distances",
        label="Reachable pairs",
        explanation="The share of the pairs that a path joins, which fragments lower.",
        told_by=Count(Closeness(), "reachable", _reach_in_words, is_whole=False),
        headings=("connectedness", "fragments"),
        is_scaled=False,  # one vertex that breaks off moves it by many deviations
    ),
    Statistic(
        "closeness",
        Closeness(),
        "closeness",
        high="shorter or more paths",
        low="longer or fewer paths",
        theme="distances",
        label="Closeness (as mean distance)",
        explanation="The mean of 1 / distance, shown as the mean length of a shortest path. A "
        "high z means short paths, or many.",
        told_by=Count(Closeness(), "mean distance", _distance_in_words, is_whole=False, sign=-1),
    ),
)
