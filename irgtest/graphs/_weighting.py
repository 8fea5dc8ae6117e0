"""What the statistics of a weighted graph know of the model of its weights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs._graph import GraphBatch
from irgtest.graphs._probabilities import Probabilities

# What a null model can offer. Each built-in statistic is a default where one of them is offered.
TIES = "ties"  # its null graphs have ties of their own
STRONG_TIES = "strong ties"  # and strong ties of their own
STRONG_DEGREES = "strong degrees"  # which do not hang on the shape of a law that it leaves open
WEIGHT_LAW = "law of the weights"  # it gives the weights their whole law, and not just a mean
HELD_TIES = "held ties"
HELD_STRENGTHS, FREE_STRENGTHS = "held strengths", "free strengths"
TERMS = "terms"  # its terms have interactions or bends
WHOLE_LAW = frozenset([TIES, STRONG_TIES, STRONG_DEGREES, WEIGHT_LAW])  # of weighted graphs


@dataclass(frozen=True, eq=False)
class Weighting:
    """It serves where nothing is known of the weights. A model of them has a subclass.

    The methods take a batch with weights. Those that answer for each tie do so beside its
    ``indices``.
    """

    strong: Probabilities  # of each pair, that it is a strong tie

    def are_strong(self, batch: GraphBatch) -> Array:
        """Tell the ties that are heavier than the median: here, that of their own graph."""
        weights = [np.asarray(graph.weights) for graph in batch.graphs()]
        return np.concatenate([own > (np.median(own) if len(own) else 0) for own in weights])

    def influences(self, batch: GraphBatch) -> Array:
        """Return what each tie adds to the score of a term whose covariate is 1 for it."""
        return np.asarray(batch.weights)

    def end_scores(self, batch: GraphBatch) -> Array:
        """Return how far each end's sum of the influences is from what is expected."""
        sums = batch.summed_by_end(self.influences(batch))
        return np.asarray(sums - sums.mean(axis=1, keepdims=True))

    def dispersions(self, batch: GraphBatch) -> Array:
        """Return for each graph how much its weights vary: here, their mean square."""
        squares = batch.summed_by_end(np.square(np.asarray(batch.weights))).sum(axis=1)
        return np.asarray(squares / batch.degrees.sum(axis=1).clip(1))

    def expected(self, u: Array, v: Array) -> Array:
        """Return the typical weight of some pairs of ends, which only a fitted model knows."""
        raise NotImplementedError

    def surprises(self, u: Array, v: Array, weights: Array) -> Array:
        """Return how far some pairs' weights are from that, in about standard deviations."""
        raise NotImplementedError

    @cached_property
    def likely_pairs(self) -> Array:
        """The pairs of ends that would be far too light if they were no ties."""
        return np.empty((0, 2), np.int64)
