"""Draw graphs from given probabilities, in time linear in vertices plus edges."""

from dataclasses import replace

import numpy as np

from irgtest._compiled.hashing import uniform, uniforms
from irgtest._compiled.jit import jit, step
from irgtest._support.memory import require_memory
from irgtest._support.typing import Array
from irgtest.graphs._graph import GraphBatch
from irgtest.graphs._probabilities import Probabilities, Rates, link, probability
from irgtest.graphs._reciprocity import Reciprocity, both
from irgtest.samplers._base import Sampler


class FixedSampler(Sampler):
    """Skip from edge to edge within cells of vertices whose probabilities are alike.

    A cell holds the vertices of one block whose thetas are within a factor of 2. Between two
    cells, pairs are proposed at the largest probability there and thinned to their own.
    """

    def __init__(self, probabilities: Probabilities) -> None:
        self._probabilities = probabilities
        theta, blocks = probabilities.theta, probabilities.blocks
        octave = np.where(theta > 0, np.frexp(theta)[1], np.iinfo(np.int16).min)
        self._order = np.lexsort((-theta, blocks)).astype(np.int32)
        new = (np.diff(blocks[self._order]) != 0) | (np.diff(octave[self._order]) != 0)
        self._starts = np.concatenate([[0], np.flatnonzero(new) + 1, [len(theta)]])
        totals = np.bincount(blocks, theta, len(probabilities.rates))
        bound = np.einsum("a,ab,b", totals, probabilities.rates, totals) / 2
        self._n_edges = min(float(bound), probabilities.n_pairs)  # at least the mean
        self.seconds = 5e-9 * len(self._starts) ** 2 + 8e-8 * self._n_edges + 1e-8 * len(theta)

    def draw(self, seeds: Array) -> GraphBatch:
        offsets = np.zeros(len(seeds) + 1, np.int64)
        model = self._probabilities.compiled
        room = int(1.1 * self._n_edges * len(seeds)) + 256
        require_memory(
            100 * room,
            f"Drawing about {self._n_edges * len(seeds):,.0f} edges",
            "Draw fewer graphs at once, or check that the model is as sparse as you meant.",
        )
        while True:
            edges = np.empty((room, 2), np.int32)
            _draw(model, self._order, self._starts, seeds.copy(), offsets, edges)
            if offsets[-1] <= room:
                break
            room = offsets[-1]
        kind, edges = self._probabilities.kind, edges[: offsets[-1]]
        if len(kind.excluded):
            kept = np.flatnonzero(~kind.is_excluded(*edges.T))
            offsets, edges = np.searchsorted(kept, offsets), edges[kept]
        return GraphBatch.from_edges(kind, offsets, edges)


class DyadSampler(Sampler):
    """Propose arcs at twice their rate, and then draw the state of each pair that has one."""

    def __init__(self, probabilities: Probabilities, reciprocity: Reciprocity) -> None:
        self._probabilities, self._reciprocity = probabilities, reciprocity
        self._bounds = replace(probabilities, rates=2 * probabilities.rates, poisson=False)
        self._proposals = FixedSampler(self._bounds)
        self.seconds = 4 * self._proposals.seconds

    def draw(self, seeds: Array) -> GraphBatch:
        kind = self._probabilities.kind
        owners, u, v = self._proposals.draw(seeds).skeleton().edges()
        counts = np.bincount(owners, minlength=len(seeds))
        draws = uniforms(~seeds, counts.max())[np.arange(counts.max()) < counts[:, np.newaxis]]
        arcs = np.array([[u, kind.head(v)], [v, kind.head(u)]])
        draws *= 1 - np.prod([1 - self._bounds.at(*arc) for arc in arcs], axis=0)
        p, q = (self._probabilities.at(*arc) for arc in arcs)
        # The two arcs take intervals of a draw that overlap by the probability of both.
        start = p - both(p, q, self._reciprocity.at(u, v))
        pairs, which = np.nonzero(
            np.column_stack([draws < p, (start <= draws) & (draws < start + q)])
        )
        return GraphBatch.from_owners(kind, len(seeds), owners[pairs], arcs[which, :, pairs])


def fixed_sampler(probabilities: Probabilities) -> Sampler:
    """Return the source of a model's own graphs."""
    if probabilities.reciprocity is None:
        return FixedSampler(probabilities)
    return DyadSampler(probabilities, probabilities.reciprocity)


@step
def _record(edges: Array, count: int, u: int, v: int) -> int:
    if count < len(edges):
        edges[count, 0], edges[count, 1] = u, v
    return count + 1


@jit
def _draw(
    model: Rates, order: Array, starts: Array, states: Array, offsets: Array, edges: Array
) -> None:
    """Count every edge, and write those for which there is room."""
    blocks, rates, theta, poisson = model
    count = np.int64(0)
    for i in range(len(states)):
        state = states[i:]
        for a in range(len(starts) - 1):
            for b in range(a, len(starts) - 1):
                u, v = order[starts[a]], order[starts[b]]
                bound = link(theta[u] * theta[v] * rates[blocks[u], blocks[v]], poisson)
                width = starts[b + 1] - starts[b]
                size = (starts[a + 1] - starts[a]) * width
                if size == 1:
                    if a != b and uniform(state) < bound:
                        count = _record(edges, count, u, v)
                    continue
                log_miss, place = np.log1p(-bound), -1.0
                while bound > 0:
                    place += 1 + np.floor(np.log(1 - uniform(state)) / log_miss)
                    if not place < size:
                        break
                    row, column = starts[a] + int(place) // width, starts[b] + int(place) % width
                    u, v = order[row], order[column]
                    if row < column and uniform(state) * bound < probability(model, u, v):
                        count = _record(edges, count, u, v)
        offsets[i + 1] = count
