"""The negative binomial law of a count y, with the mean ``mu`` and the dispersion ``theta``.

Its log probability is written in three parts, each of which keeps its precision however large
theta is. So Poisson's law is just the case of a huge theta::

    log_base(y, theta) + y * (log mu - log(1 + mu / theta)) - theta * log(1 + mu / theta)
"""

import math

import numpy as np
from scipy.special import betainc, gammainc, xlogy

from irgtest._compiled.jit import jit, step
from irgtest._support.typing import Array

POISSON = 1e30  # the theta that stands for infinity
_LEAST_FOR_STIRLING = 1e3


@step
def log_base(y: float, theta: float) -> float:
    """Return the logarithm of ``Gamma(y + theta) / (Gamma(theta) theta^y y!)``."""
    if theta < _LEAST_FOR_STIRLING:
        rising = math.lgamma(y + theta) - math.lgamma(theta) - y * np.log(theta)
    else:
        rising = (y + theta - 0.5) * np.log1p(y / theta) - y - y / (12 * theta * (y + theta))
    return float(rising - math.lgamma(y + 1))


@jit
def _fill_bases(counts: Array, theta: float, bases: Array) -> None:
    for i in range(len(counts)):
        bases[i] = log_base(counts[i], theta)


def log_bases(counts: Array, theta: float) -> Array:
    """Apply `log_base` to an array."""
    bases = np.empty(len(counts))
    _fill_bases(np.array(counts, float), float(theta), bases)
    return bases


def log_kernel(counts: Array, means: Array, theta: float) -> Array:
    """Return the other two parts, which hold all that depends on the means."""
    return np.asarray(xlogy(counts, means) - (counts + theta) * np.log1p(means / theta))


def chance_above(counts: Array | float, means: Array, theta: float) -> Array:
    """Return the probability of more than some counts."""
    if theta == POISSON:
        return np.asarray(gammainc(counts + 1, means))
    return np.asarray(betainc(counts + 1, theta, means / (means + theta)))


def chance_of_a_tie(means: Array, theta: float) -> Array:
    """Return the probability of more than 0."""
    return np.asarray(-np.expm1(-theta * np.log1p(means / theta)))


def drawn_counts(means: Array, theta: float, rng: np.random.Generator) -> Array:
    """Draw a count for each mean, as Poisson's count of a gamma rate."""
    rates = means if theta == POISSON else means * rng.gamma(theta, 1 / theta, len(means))
    return np.asarray(rng.poisson(rates))
