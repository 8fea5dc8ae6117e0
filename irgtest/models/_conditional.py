"""Draw graphs that share a graph's sufficient statistics."""

from typing import Any

import numpy as np

from irgtest._hashing import below, clear_set, find_slot
from irgtest._jit import jit, prefetch, step
from irgtest._typing import Array
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._groups import Groups
from irgtest.graphs._pair_index import pair_at
from irgtest.models._families import block_edge_counts

STEPS_PER_EDGE = 10
_LEAST_STEPS = 500
_PROPOSALS_AT_ONCE = 32
_HALF_EDGES_IN_CACHE = 2**16

# The CSR offsets; each half-edge's owner and group; the half-edges by group, and where each starts.
Layout = tuple[Array, Array, Array, Array, Array]


def _equal_sized_batch(n: int, edges: Array) -> GraphBatch:
    offsets = np.arange(len(edges) + 1, dtype=np.int64) * edges.shape[1]
    return GraphBatch.from_edges(n, offsets, edges.reshape(-1, 2))


class BlockCountSampler:
    """Draw uniformly among the graphs with the same edge count for each pair of groups."""

    def __init__(self, graph: Graph, groups: Groups) -> None:
        counts = np.triu(block_edge_counts(graph, groups))
        self._quotas = np.column_stack([*np.nonzero(counts), counts[counts > 0]]).copy()
        self._order = np.argsort(groups.codes, kind="stable").astype(np.int32)
        self._starts = np.concatenate([[0], np.cumsum(groups.sizes)])
        self._n_edges = graph.n_edges
        self.seconds = 8e-8 * graph.n_edges + 1e-8 * graph.n

    def draw(self, seeds: Array) -> GraphBatch:
        edges = np.empty((len(seeds), self._n_edges, 2), np.int32)
        chosen = np.empty(4 * self._quotas[:, 2].max(initial=0) + 2, np.int64)
        _fill_quotas(self._quotas, self._order, self._starts, seeds.copy(), chosen, edges)
        return _equal_sized_batch(len(self._order), edges)


@jit
def _fill_quotas(
    quotas: Array, order: Array, starts: Array, states: Array, chosen: Array, edges: Array
) -> None:
    for i in range(len(states)):
        state, count = states[i:], 0
        for q in range(len(quotas)):
            a, b, quota = quotas[q, 0], quotas[q, 1], quotas[q, 2]
            height, width = starts[a + 1] - starts[a], starts[b + 1] - starts[b]
            n_pairs = height * (height - 1) // 2 if a == b else height * width
            mask = clear_set(chosen, quota)
            # Floyd's algorithm: a uniform subset from one draw for each member.
            for last in range(n_pairs - quota, n_pairs):
                pair = below(state, last + 1)
                if chosen[find_slot(chosen, mask, pair)] == pair:
                    pair = last
                chosen[find_slot(chosen, mask, pair)] = pair
                row, column = pair_at(height, pair) if a == b else (pair // width, pair % width)
                edges[i, count, 0] = order[starts[a] + row]
                edges[i, count, 1] = order[starts[b] + column]
                count += 1


class SwapSampler:
    """Keep every degree and block edge count, by Besag and Clifford's parallel scheme.

    A reversible chain runs from the graph to a hub, and equally far from the hub to each
    draw. The graph and the draws are then exchangeable, however slowly the chain mixes.
    """

    def __init__(self, graph: Graph, groups: Groups, hub_seed: Array) -> None:
        # A half-edge is a place in the CSR arrays: it keeps its owner and changes its partner.
        self._indptr = graph.indptr
        self._owner = np.repeat(np.arange(graph.n, dtype=np.int32), graph.degrees)
        self._group = groups.codes[self._owner]
        self._by_group = np.argsort(self._group, kind="stable").astype(np.int32)
        sizes = np.bincount(self._group, minlength=groups.count)
        self._starts = np.concatenate([[0], np.cumsum(sizes)])
        self._n_steps = max(_LEAST_STEPS, STEPS_PER_EDGE * graph.n_edges) if graph.n_edges else 0
        self._hub = np.argsort(graph.indices, kind="stable").astype(np.int32)
        twins, _, n_swaps = self._run(hub_seed[:1])
        self._hub = twins
        self.hardly_moves = n_swaps < max(1, graph.n_edges / 4)
        self.seconds = (3e-8 if graph.n_edges < 50_000 else 1e-7) * self._n_steps

    def _run(self, seeds: Array) -> tuple[Array, Array, int]:
        twins = np.empty_like(self._hub)
        edges = np.empty((len(seeds), len(twins) // 2, 2), np.int32)
        layout = self._indptr, self._owner, self._group, self._by_group, self._starts
        work = twins, np.empty_like(twins), np.empty((_PROPOSALS_AT_ONCE, 2), np.uint32)
        return (
            twins,
            edges,
            _run_chains(layout, self._hub, self._n_steps, seeds.copy(), work, edges),
        )

    def draw(self, seeds: Array) -> GraphBatch:
        return _equal_sized_batch(len(self._indptr) - 1, self._run(seeds)[1])


@step
def _joined(indptr: Array, neighbours: Array, u: int, v: int) -> bool:
    if indptr[u + 1] - indptr[u] > indptr[v + 1] - indptr[v]:
        u, v = v, u
    found = False
    for j in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
        found |= neighbours[j] == v
    return found


@step
def _propose(layout: Layout, state: Array, proposals: Array) -> None:
    """Draw pairs of half-edges of one group. They do not depend on where the chain is."""
    _, _, group, by_group, starts = layout
    for k in range(len(proposals)):
        ba = np.uint32(below(state, len(group)))
        first, stop = starts[group[ba]], starts[group[ba] + 1]
        proposals[k, 0], proposals[k, 1] = ba, by_group[first + below(state, stop - first)]


@step
def _warm(layout: Layout, twins: Array, neighbours: Array, proposals: Array) -> None:
    """Load what the proposals will read, so that their cache misses overlap."""
    indptr, owner = layout[:2]
    for k in range(len(proposals)):
        for half_edge in proposals[k, 0], proposals[k, 1]:
            prefetch(twins, half_edge)
            prefetch(neighbours, half_edge)
            prefetch(owner, half_edge)
    for k in range(len(proposals)):
        for half_edge in proposals[k, 0], proposals[k, 1]:
            prefetch(twins, twins[half_edge])
            prefetch(neighbours, twins[half_edge])
            prefetch(indptr, neighbours[half_edge])
            prefetch(indptr, owner[half_edge])


@step
def _swap(layout: Layout, twins: Array, neighbours: Array, ba: Any, dc: Any) -> bool:
    """Make ``(a, b), (c, d)`` into ``(a, d), (c, b)`` if the graph stays simple."""
    indptr, owner = layout[:2]
    a, b, c, d = neighbours[ba], owner[ba], neighbours[dc], owner[dc]
    if a == d or c == b or _joined(indptr, neighbours, a, d) or _joined(indptr, neighbours, c, b):
        return False
    ab, cd = twins[ba], twins[dc]
    neighbours[ab], neighbours[dc], neighbours[cd], neighbours[ba] = d, a, b, c
    twins[ab], twins[dc], twins[cd], twins[ba] = dc, ab, ba, cd
    return True


@jit
def _run_chains(
    layout: Layout,
    start: Array,
    n_steps: int,
    states: Array,
    work: tuple[Array, Array, Array],
    edges: Array,
) -> int:
    """Run a chain for each state, and return the number of swaps.

    Each group owns a fixed set of half-edges, so the proposal is symmetric; a refusal
    counts as a step. The uniform distribution is therefore stationary.
    """
    owner, (twins, neighbours, room), n_swaps = layout[1], work, 0
    for i in range(len(states)):
        for j in range(len(start)):
            twins[j], neighbours[j] = start[j], owner[start[j]]
        for done in range(0, n_steps, len(room)):
            proposals = room[: n_steps - done]
            _propose(layout, states[i:], proposals)
            if len(twins) > _HALF_EDGES_IN_CACHE:
                _warm(layout, twins, neighbours, proposals)
            for k in range(len(proposals)):
                n_swaps += _swap(layout, twins, neighbours, proposals[k, 0], proposals[k, 1])
        count = 0
        for j in range(len(twins)):
            if owner[j] < neighbours[j]:
                edges[i, count, 0], edges[i, count, 1] = owner[j], neighbours[j]
                count += 1
    return n_swaps
