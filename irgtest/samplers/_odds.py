"""How a chain weighs graphs under a model whose link is not the logistic one.

Given the degrees, a graph's chance is in proportion to the product of its edges' odds. Under the
logistic link that product is the same for all the graphs. Under ``min(1, x)`` or ``1 - exp(-x)``
it depends on the vertices' weights. So those are drawn once from their posterior, and a chain then
weighs each move by the odds at that draw. The graph and the draw are a sample from the prior's
joint law, and the chain keeps that law, so the test is exact on average over the prior.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.jit import step
from irgtest._support.typing import Array, Index
from irgtest.graphs._probabilities import Probabilities, Rates, probability, rate_of
from irgtest.graphs._reciprocity import dyad_chance

# An arc of this probability has odds that no move overcomes, but still leaves odds to its return.
_ALL_BUT_CERTAIN = 1 - 1e-13


class Law(NamedTuple):
    """`Probabilities` with their reciprocity, as compiled code takes them."""

    model: Rates
    to_head: int  # from a vertex's tail to its head; 0 if it has only one end
    groups: Array  # by vertex; empty without reciprocity
    odds_ratios: Array  # of a pair's two arcs, by two of those groups

    @classmethod
    def of(cls, probabilities: Probabilities) -> "Law":
        groups, log_odds = probabilities.reciprocity or (np.empty(0), np.empty((0, 0)))
        to_head = probabilities.kind.head(0)
        return cls(probabilities.compiled, to_head, groups.astype(np.int32), np.exp(log_odds))


@step
def slack(model: Rates, u: Index, v: Index) -> float:
    """Return a pair's rate x over its odds. It lies between 1 - x and 1, and is 0 if p is 1.

    A swap within groups keeps the product of the rates, so these alone decide on it.
    """
    rate = rate_of(model, u, v)
    if not model.poisson:
        return max(0.0, 1 - rate)
    return rate / np.expm1(rate) if rate > 0 else 1.0


@step
def arc_odds(law: Law, tail: Index, head: Index) -> float:
    """Return the odds of an arc, given that the arc which returns it is absent.

    With reciprocity, a graph's chance is the product of these, times a constant for each mutual
    pair.
    """
    other = np.int64(head) - law.to_head
    p = min(probability(law.model, tail, head), _ALL_BUT_CERTAIN)
    q = min(probability(law.model, other, np.int64(tail) + law.to_head), _ALL_BUT_CERTAIN)
    ratio = law.odds_ratios[law.groups[tail], law.groups[other]]
    return dyad_chance(p, q, ratio, True, False) / dyad_chance(p, q, ratio, False, False)
