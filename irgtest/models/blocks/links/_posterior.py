"""One draw from the posterior of ``p = link(theta_u theta_v B[g_u, g_v])``, given a graph.

The log weights have the prior of `Mixture`, with a stratum for each group. A directed graph's
points have two dimensions, since those who send much often receive much. The log rates and the
log odds ratios of reciprocity have wide normal priors. A block with no edges has the rate 0.
"""

from dataclasses import replace

import numpy as np

from irgtest._support.cancel import checkpoint
from irgtest._support.typing import Array
from irgtest.graphs._blocks import edge_counts
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._probabilities import Probabilities
from irgtest.models._mixture import Mixture, Normal, redraw
from irgtest.models.blocks.links._dyads import DyadSweeps
from irgtest.models.blocks.links._sweeps import Sweeps

# Enough, unless some hubs are joined to nearly all. See `WeightChain.settle`.
_N_SWEEPS = 30
# A sweep with reciprocity visits every pair. It starts from the draw without it.
_N_DYAD_SWEEPS = 8
MOST_VERTICES_WITH_RECIPROCITY = 3000
_DEVIATION_OF_LOG_RATES = 4.0
_STRONGEST_AT_START = 8.0


class WeightChain:
    """A chain on the parameters of an estimate's family. They move in place, in ``law``."""

    def __init__(self, graph: Graph, groups: Groups, estimate: Probabilities, seed: Array) -> None:
        self._graph = graph
        self._rng = seed[:1].copy()
        self.law = _start(graph, groups, estimate)
        strata = groups.codes if graph.kind.is_directed else self.law.blocks
        self.mixture = Mixture.around(self._points(), strata)
        rates = self.law.rates[self.law.rates > 0]
        self.prior_of_rates = Normal(float(np.log(rates).mean()), _DEVIATION_OF_LOG_RATES)

    def _points(self) -> Array:
        return np.log(self.law.theta).reshape(-1, self._graph.n_vertices)

    def run(self, sweeps: Sweeps | DyadSweeps, count: int) -> None:
        """Draw the prior, the rates and the weights in turn, so many times."""
        for _ in range(count):
            checkpoint()
            redraw(self.mixture, self._points(), self._rng)
            sweeps.draw_blocks(self.prior_of_rates, self._rng)
            sweeps.draw_weights(self.mixture, self._rng)

    def settle(self, sweeps: Sweeps) -> None:
        """Double the run until the hubs' weights do not drift in its second half.

        A hub's weight can rise only as fast as those of its few non-neighbours fall, which may
        take hundreds of sweeps. Null graphs from too low a weight would have too few cycles.
        """
        n_sweeps = _N_SWEEPS // 2
        self.run(sweeps, n_sweeps)
        while True:
            trace = [self._height_of_hubs()]
            for _ in range(n_sweeps):
                self.run(sweeps, 1)
                trace.append(self._height_of_hubs())
            steps = np.diff(trace)
            if abs(steps.sum()) <= steps.std() * n_sweeps**0.5:  # as far as chance would go
                return
            n_sweeps *= 2

    def _height_of_hubs(self) -> float:
        """Average the log of each end's sum of x, with the square of its degree for a weight."""
        blocks, rates, theta, _ = self.law.compiled
        sums = theta * (rates @ np.bincount(blocks, theta, len(rates)))[blocks]
        return float(np.average(np.log(sums.clip(1e-300)), weights=self._graph.degrees**2.0))


def drawn_law(graph: Graph, groups: Groups, estimate: Probabilities, seed: Array) -> Probabilities:
    """Draw a model with the estimate's link, under which the graph is possible."""
    chain = WeightChain(graph, groups, estimate, seed)
    chain.settle(Sweeps(graph, chain.law))
    if estimate.reciprocity is None:
        return chain.law
    dyads = DyadSweeps(graph, chain.law)
    chain.run(dyads, _N_DYAD_SWEEPS)
    return replace(chain.law, reciprocity=dyads.reciprocity())


def _start(graph: Graph, groups: Groups, estimate: Probabilities) -> Probabilities:
    """Let the weights follow the degrees, with logarithms of the mean 0 in each block."""
    blocks, count = estimate.blocks, len(estimate.rates)
    logs = np.log(graph.degrees + 0.5)
    sizes = np.bincount(blocks, minlength=count).clip(1)
    theta = np.exp(logs - (np.bincount(blocks, logs, count) / sizes)[blocks])
    totals = np.bincount(blocks, theta, count).clip(1e-9)
    edges = edge_counts(graph, groups)
    rates = (edges + np.diag(edges.diagonal())) / np.outer(totals, totals)
    if not estimate.poisson:  # a pair that is no edge must not be certain
        theta = np.minimum(theta, 0.99 / np.sqrt(rates.max()))
    reciprocity = estimate.reciprocity
    if reciprocity is not None:
        log_odds = reciprocity.log_odds.clip(-_STRONGEST_AT_START, _STRONGEST_AT_START)
        reciprocity = reciprocity._replace(log_odds=log_odds)
    return Probabilities(graph.kind, blocks, rates, theta, estimate.poisson, reciprocity)
