"""Besag and Clifford's scheme, which makes exact tests from any reversible Markov chain."""

from functools import partial
from typing import Protocol

import numpy as np

from irgtest._support.cancel import interruptibly
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.samplers._base import Sampler, equal_sized_batch

# A graph with few edges needs more steps for each, as more of them are refused.
_LEAST_STEPS = 500
# A chain that changes fewer of the edges than this on its way to the hub is said to hardly move.
_LEAST_SHARE_CHANGED = 0.25


class Chain(Protocol):
    """A reversible Markov chain on the graphs that share what is held, with a place to start."""

    @property
    def steps_per_edge(self) -> int:
        """How far it must run to forget its start."""
        ...

    @property
    def seconds(self) -> float:
        """A rough cost of one step."""
        ...

    def run(self, n_steps: int, seeds: Array, edges: Array) -> int:
        """Run from the start once for each seed, and write each graph's row of ``edges``.

        Return how many steps changed a graph. A refused proposal is a step too.
        """
        ...

    def starting_at(self, graph: Graph) -> "Chain":
        """Return the same chain, started from another graph that it can reach."""
        ...


class ChainSampler(Sampler):
    """A chain runs from the observed graph to a *hub*, and as far from the hub to each draw.

    The graph and the draws are then exchangeable, however slowly the chain mixes.
    """

    is_chain = True

    def __init__(self, graph: Graph, chain: Chain, hub_seed: Array) -> None:
        self._kind = graph.kind
        self._n_edges = graph.n_edges
        self._n_steps = 0
        if graph.n_edges:
            self._n_steps = max(_LEAST_STEPS, chain.steps_per_edge * graph.n_edges)
        hub = np.empty((1, graph.n_edges, 2), np.int32)
        self.seconds = chain.seconds * self._n_steps
        n_changes = self._run(chain, hub_seed[:1], hub)
        self._chain = chain.starting_at(Graph.from_edges(graph.kind, hub[0]))
        self.hardly_moves = n_changes < max(1, _LEAST_SHARE_CHANGED * graph.n_edges)

    def _run(self, chain: Chain, seeds: Array, edges: Array) -> int:
        work = partial(chain.run, self._n_steps, seeds, edges)
        return interruptibly(work, self.seconds * len(seeds))

    def draw(self, seeds: Array) -> GraphBatch:
        edges = np.empty((len(seeds), self._n_edges, 2), np.int32)
        self._run(self._chain, seeds, edges)
        return equal_sized_batch(self._kind, edges)
