"""Set a graph's value, which comes first, beside those of the null graphs."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from irgtest._support.typing import Array

# Isomorphic graphs must tie, though their sums are rounded differently.
TIE_TOLERANCE = 1e-10
_ROUNDING_AT_ZERO = 1e-12  # what is left of a sum that should cancel
_LARGEST_EXACT_COUNT = 2**44  # a larger float is often a whole number by its rounding alone
CENTRAL = 0.025, 0.975  # the quantiles around the central 95%


def tail_counts(values: Array) -> tuple[Array, Array]:
    """Count, for each value, those that are at most and at least as large, itself included."""
    order = np.argsort(values)
    starts_a_tie = np.append(0, ~ties_with_next(values[order].astype(float)))
    tie = np.empty(len(values), np.int64)
    tie[order] = np.cumsum(starts_a_tie)
    tie_sizes = np.bincount(tie)
    at_most = np.cumsum(tie_sizes)[tie]
    at_least = len(values) - at_most + tie_sizes[tie]
    return at_most, at_least


def ties_with_next(ordered: Array) -> Array:
    """Compare sorted values on their own scale, so that an outlier makes no others tie."""
    size = np.abs(ordered)
    # A sum that cancels has no scale of its own. Its errors show by falling on both sides of 0.
    tiny = size < _ROUNDING_AT_ZERO * min(1, size.max())
    if tiny.any() and ordered[tiny][0] <= 0 <= ordered[tiny][-1]:
        ordered = np.where(tiny, 0, ordered)
    with np.errstate(invalid="ignore"):
        are_close = np.diff(ordered) < TIE_TOLERANCE * np.maximum(size[1:], size[:-1])
    # Counts are exact, so two that differ never tie.
    is_count = (ordered == np.rint(ordered)) & (size < _LARGEST_EXACT_COUNT)
    are_counts = is_count[1:] & is_count[:-1]
    are_equal = ordered[1:] == ordered[:-1]
    return np.asarray(are_equal | (are_close & ~are_counts))


def all_tie(values: Array) -> bool:
    """Tell whether a statistic is constant over the graphs."""
    return bool(ties_with_next(np.sort(values).astype(float)).all())


class EffectSize(NamedTuple):
    """The null graphs' mean, central 95% and standard deviation, and the distance from them."""

    expected: float
    interval: tuple[float, float]
    deviation: float
    z: float


def effect_size(values: Array) -> EffectSize:
    """Set the first value beside the others.

    A constant has a z of 0. A value apart from constant null graphs has an infinite one.
    """
    own = float(values[0])
    null = values[1:]
    if all_tie(values):
        return EffectSize(expected=own, interval=(own, own), deviation=0.0, z=0.0)
    method = "linear" if np.isfinite(null).all() else "nearest"
    low, high = np.quantile(null, CENTRAL, method=method).tolist()  # type: ignore[call-overload]
    with np.errstate(all="ignore"):
        mean = null.mean()
        deviation = np.float64(0 if all_tie(null) else null.std(ddof=1))
        z = (own - mean) / deviation
    return EffectSize(
        expected=float(mean), interval=(low, high), deviation=float(deviation), z=float(z)
    )


def normal_scores(values: Array) -> Array:
    """Replace values by the normal quantiles of their mid-ranks, so that no outlier dominates."""
    at_most, at_least = tail_counts(values)
    return np.asarray(ndtri(0.5 + (at_most - at_least) / (2 * len(values))))
