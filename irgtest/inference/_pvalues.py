"""Monte Carlo p-values. In every table, row 0 is the observed graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irgtest._support.typing import Array
from irgtest.statistics._class_table import reciprocal_root
from irgtest.statistics._comparing import TIE_TOLERANCE, all_tie, tail_counts, ties_with_next


def rank_pvalues(values: Array, two_sided: bool) -> Array:
    """Return the p-value that each graph would have among the others."""
    at_most, at_least = tail_counts(values)
    counts = 2 * np.minimum(at_most, at_least) if two_sided else at_least
    return np.asarray(np.minimum(1.0, counts / len(values)))


def critical_values(null: Array, alpha: float, two_sided: bool) -> tuple[float, float]:
    """Return the empirical quantiles of the paper's Algorithm 1."""
    method = "linear" if np.isfinite(null).all() else "nearest"
    levels = [alpha / 2, 1 - alpha / 2] if two_sided else [0, 1 - alpha]
    low, high = np.quantile(null, levels, method=method).tolist()  # type: ignore[call-overload]
    return (low if two_sided else -np.inf), high


class Combined(NamedTuple):
    """One p-value from a table of statistics."""

    pvalue: float
    minima: Array  # each graph's least p-value
    raw: Array
    adjusted: Array
    least_logs: Array  # by which the graphs are ranked


def combine(table: Array, two_sided: Sequence[bool], scaled: Sequence[bool]) -> Combined:
    """Rank the graphs by their least p-value, with Westfall and Young's adjustment.

    Ranks alone cannot tell a graph that is far from all others from one that merely leads. So
    in the ``scaled`` columns, whose distances mean something, a wide lead shrinks the p-value.
    The sum of the log p-values breaks ties. A constant column has p = 1 throughout, and so
    drops out.
    """
    columns = zip(table.T, two_sided, strict=True)
    p = np.column_stack([rank_pvalues(values, sided) for values, sided in columns])
    logs = np.log(p)
    for j in np.flatnonzero(scaled).tolist():
        for values in (table[:, j], -table[:, j])[: 1 + two_sided[j]]:
            logs[np.argmax(values), j] -= max(0, _lead(values) - 1)
    least, sums = logs.min(axis=1), logs.sum(axis=1)
    as_extreme = (least < least[0]) | ((least == least[0]) & (sums <= sums[0] + 1e-9))
    adjusted = (least[:, np.newaxis] <= logs[0]).mean(axis=0)
    return Combined(float(as_extreme.mean()), p.min(axis=1), p[0], adjusted, least)


def adjusted_within(values: Array, column: Array, combined: Combined) -> Array:
    """Return the adjusted p-value that a scaled, one-sided column would have at some lesser values.

    Where the column is the largest over some vertices or pairs, these are their own p-values. All
    that they name together then keeps the level of the whole test.
    """
    null = np.sort(column[1:])
    counts = len(column) - np.searchsorted(null, values - 1e-6 * np.abs(values))
    logs = np.log(counts / len(column))
    for i in np.flatnonzero(counts == 1).tolist():
        logs[i] -= max(0, _lead(np.append(null, values[i])) - 1)
    return (1 + np.searchsorted(np.sort(combined.least_logs[1:]), logs + 1e-9)) / len(column)


def _lead(values: Array) -> float:
    """Return how far the largest value is ahead, in standard deviations of the others."""
    ordered = np.sort(values)
    rest = ordered[:-1]
    if not np.isfinite(ordered).all() or ties_with_next(ordered)[-1]:
        return 0.0
    gap = float(ordered[-1] - rest[-1])
    if all_tie(rest):  # there is no deviation, but a whole number of counts still says how far
        return gap if np.isclose(gap, round(gap), rtol=0) else 0.0
    # Counts cannot differ by less than 1, however little they vary.
    is_count = bool((ordered == np.rint(ordered)).all())
    added_variance = 1.0 if is_count else 0.0
    return float(gap / np.sqrt(rest.var() + added_variance))


def standardise(table: Array, added_variance: float = 0.0) -> Array:
    """Turn each column into standard deviations from its mean.

    The observed graph counts in the mean and deviation, which keeps all rows exchangeable.
    """
    scores = table - table.mean(axis=0)
    scores *= reciprocal_root(scores.var(axis=0) + added_variance)
    return np.asarray(scores)


def adjusted_over_columns(scores: Array) -> Array:
    """Rank each observed score among the graphs' largest scores, on both sides."""
    largest = np.sort(np.maximum(scores.max(axis=1), -scores.min(axis=1)))
    smaller = np.searchsorted(largest, np.abs(scores[0]) * (1 - TIE_TOLERANCE))
    return np.asarray((len(scores) - smaller) / len(scores))


def simultaneous_band(counts: Array, alpha: float) -> Array:
    """Return the bounds that a true graph's whole curve of counts leaves with probability alpha."""
    roots = np.sqrt(counts + 3 / 8)
    centre, scale = roots.mean(axis=0), np.sqrt(roots.var(axis=0) + 0.05)
    largest = np.sort((np.abs(roots - centre) / scale).max(axis=1))
    reach = largest[-1 - int(alpha * len(counts))] * (1 + TIE_TOLERANCE)
    bounds = np.maximum(centre + np.outer([-reach, reach], scale), 0) ** 2 - 3 / 8
    return np.array([np.ceil(bounds[0]).clip(0), np.floor(bounds[1])])
