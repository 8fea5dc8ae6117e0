"""The maximum likelihood fit of counts whose log means are linear."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma

from irgtest._compiled.counts import POISSON, log_bases, log_kernel
from irgtest._support.typing import Array
from irgtest.models.logistic._newton import Maximum, Point, climbed
from irgtest.models.weighted._design import PairDesign

LEAST_THETA = 1e-5
NO_STRENGTH = -1e4  # the effect that gives a vertex the mean 0
# A theta of so many times the largest count adds nothing that can be seen to Poisson's variance.
_POISSON_OVER_COUNT = 1e4
_TOTAL_OF_COARSE_SUMS = 1e6
_LARGEST_LOG_MEAN = 200.0  # which only a step that is too long reaches


class Tally(NamedTuple):
    """What the likelihood needs of one graph or several."""

    means: Array  # for each row of the design, its count's mean over the graphs
    values: Array  # the distinct counts of the ties
    shares: Array  # how many ties have each, in the mean over the graphs

    @classmethod
    def of(cls, counts: Array) -> "Tally":
        """Take a row of counts for each graph."""
        values, n_ties = np.unique(counts[counts > 0], return_counts=True)
        return cls(counts.mean(axis=0), values, n_ties / len(counts))

    def log_likelihood(self, means: Array, theta: float) -> float:
        """Return that of the mean graph."""
        bases = self.shares @ log_bases(self.values, theta)
        return float(bases + log_kernel(self.means, means, theta).sum())


def means_at(design: PairDesign, coefficients: Array) -> Array:
    """Return the mean of each row's count."""
    return np.asarray(
        np.exp(np.minimum(design.times(coefficients) + design.offsets, _LARGEST_LOG_MEAN))
    )


def fitted_counts(design: PairDesign, tally: Tally, is_poisson: bool) -> tuple[Maximum, float]:
    """Return the maximum and its theta. Its information is the expected one, for a known theta."""
    point_at = partial(_point, design, tally, is_poisson)
    point, drift, log_likelihood = climbed(point_at, _start(design, tally.means))
    if tally.means.sum() > _TOTAL_OF_COARSE_SUMS:
        # The last steps seemed to gain nothing beside the rounding, and would pass for a drift.
        point, drift, log_likelihood = climbed(point_at, point.coefficients)
    means = means_at(design, point.coefficients)
    theta = POISSON if is_poisson else _best_theta(tally, means)
    expected = design.information(means / (1 + means / theta))
    return Maximum(point._replace(information=expected), drift, log_likelihood), theta


def _point(design: PairDesign, tally: Tally, is_poisson: bool, coefficients: Array) -> Point:
    """Evaluate the likelihood at the best theta for some coefficients.

    The information ignores that theta follows them. The two are orthogonal, so that costs few
    steps.
    """
    means, counts = means_at(design, coefficients), tally.means
    theta = POISSON if is_poisson else _best_theta(tally, means)
    damping = 1 / (1 + means / theta)
    # Large counts make the likelihood a small difference of large sums, as a climb must know.
    sizes = design.summed(counts) + counts.sum()
    return Point(
        sizes,
        coefficients,
        tally.log_likelihood(means, theta),
        design.summed((counts - means) * damping),
        design.information(means * (1 + counts / theta) * damping**2),
    )


def _best_theta(tally: Tally, means: Array) -> float:
    """Find where the likelihood's slope in theta is 0. It is `POISSON` if that is nowhere."""

    def slope(log_theta: float) -> float:
        theta = np.exp(log_theta)
        of_bases = tally.shares @ (digamma(tally.values + theta) - digamma(theta))
        of_kernel = ((means - tally.means) / (means + theta) - np.log1p(means / theta)).sum()
        return float(theta * (of_bases + of_kernel))

    lowest, highest = np.log(LEAST_THETA), np.log(_POISSON_OVER_COUNT * tally.values.max())
    # Steps from 1 towards the root find a short bracket in few passes over the pairs.
    near, direction = 0.0, 1 if slope(0.0) > 0 else -1
    while lowest < near < highest:
        far = near + 2 * direction
        if slope(far) * direction < 0:
            return float(np.exp(brentq(slope, near, far, xtol=1e-10)))
        near = far
    return POISSON if direction > 0 else LEAST_THETA


def _start(design: PairDesign, counts: Array) -> Array:
    """Match the total count, and roughly the strengths."""
    start, has_effect = np.zeros(design.width), design.formula.effects
    if has_effect.any():
        strengths = design.summed(counts)[design.effects]
        start[design.effects] = np.log(np.where(strengths > 0, strengths, 1))
    level = np.log(counts.sum() / np.exp(design.times(start) + design.offsets).sum())
    if has_effect.any():
        start[design.effects] += level / (2 if has_effect.all() else 1)
    else:
        start[0] = level
    return start
