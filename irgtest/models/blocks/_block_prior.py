"""The prior of a block's probability: one beta law for the blocks within groups, and one between.

A uniform prior would charge each near-empty block for all the probabilities that it does not have.
With many groups, merging two would then save more than the truth can gain. So each beta law has a
mean m and a *strength* s, which are drawn too. Its shapes are ``s / (1 - m)`` and ``s / m``, and s
is about the number of edges that it is worth. The mean is uniform, and so is the strength's
logarithm between two bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from irgtest._compiled.draws import log_density, slice_step, softplus
from irgtest._compiled.jit import jit, step, version
from irgtest._support.typing import Array

# A table of the priors has these rows and columns.
BETWEEN, WITHIN = range(2)
LOG_ODDS, LOG_STRENGTH = range(2)
LEAST_STRENGTH, MOST_STRENGTH = 0.5, 50.0


class Beta(NamedTuple):
    """A beta law."""

    for_edges: float
    against: float
    log_norm: float


@step
def beta_of(prior: Array) -> Beta:
    """Return the law of one row of the table."""
    strength, odds = np.exp(prior[LOG_STRENGTH]), np.exp(prior[LOG_ODDS])
    a, b = strength * (1 + odds), strength * (1 + 1 / odds)
    return Beta(a, b, math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b))


@step
def log_beta(law: Beta, x: float) -> float:
    """Return the log density of a block's log odds."""
    return float(-law.for_edges * softplus(-x) - law.against * softplus(x) - law.log_norm)


class _Entry(NamedTuple):
    """The posterior of one entry of the table. Asking for its density sets the entry."""

    prior: Array  # its row
    column: int
    # Of that row's blocks: how many, and the sums of -log p and of -log(1 - p).
    sums: tuple[float, float, float]


@version(log_density, _Entry)
def _of_entry(target: _Entry, x: float) -> float:
    prior, (count, of_edges, of_gaps) = target.prior, target.sums
    prior[target.column] = x
    if not np.log(LEAST_STRENGTH) <= prior[LOG_STRENGTH] <= np.log(MOST_STRENGTH):
        return -np.inf
    law = beta_of(prior)
    uniform_mean = -softplus(prior[LOG_ODDS]) - softplus(-prior[LOG_ODDS])
    return uniform_mean - law.for_edges * of_edges - law.against * of_gaps - count * law.log_norm


@jit
def draw_priors(priors: Array, log_odds: Array, rng: Array) -> None:
    """Draw both laws' means and strengths, given the blocks."""
    for row in range(len(priors)):
        count = of_edges = of_gaps = 0.0
        for k in range(len(log_odds)):
            for other in range(k + 1):
                if (k == other) == (row == WITHIN):
                    count += 1
                    of_edges += softplus(-log_odds[k, other])
                    of_gaps += softplus(log_odds[k, other])
        for column in range(priors.shape[1]):
            target = _Entry(priors[row], column, (count, of_edges, of_gaps))
            slice_step(target, priors[row, column], 4 / np.sqrt(count + 1), rng)
