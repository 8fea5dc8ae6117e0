"""The one way from a table of statistics to a result. The observed values come first."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from irgtest._support.typing import Array
from irgtest.inference._pvalues import combine, critical_values
from irgtest.results._findings import spelled_apart
from irgtest.results._values import Component
from irgtest.statistics._comparing import CENTRAL, all_tie, effect_size, tail_counts
from irgtest.statistics._measure import Statistic


def combined_fields(table: Array, statistics: Sequence[Statistic], alpha: float) -> dict[str, Any]:
    """Return the fields of a result that combines a table's columns into one p-value."""
    two_sided, scaled = zip(*((each.two_sided, each.is_scaled) for each in statistics), strict=True)
    combined = combine(table, two_sided, scaled)
    rows = zip(statistics, table.T, combined.raw.tolist(), combined.adjusted.tolist(), strict=True)
    return {
        "statistic": float(combined.minima[0]),
        "pvalue": combined.pvalue,
        "critical_values": (-critical_values(-combined.minima[1:], alpha, False)[1], np.inf),
        "null_distribution": combined.minima[1:],
        "components": tuple(_component(*row) for row in rows),
    }


def phrase_of(statistic: Statistic, direction: str) -> str | None:
    """Say what a side of a statistic means, if it is one that is tested."""
    return {"high": statistic.high, "low": statistic.low}.get(direction)


def direction_of(excess: float) -> str:
    """Name the side of the null values that an observed value lies on."""
    if excess > 0:
        return "high"
    return "low" if excess else "none"


def _component(statistic: Statistic, values: Array, raw: float, adjusted: float) -> Component:
    at_most, at_least = (each[0] for each in tail_counts(values))
    direction = direction_of(at_most - at_least)
    phrase, effect = phrase_of(statistic, direction), effect_size(values)
    return Component(
        statistic.name,
        float(values[0]),
        raw,
        adjusted,
        direction,
        f"{phrase} than the model allows" if phrase else "no sign of misfit",
        **effect._asdict(),
        theme=statistic.theme,
        is_a_sign=phrase is not None,
        label=statistic.label or statistic.name,
        wl_height=statistic.wl_height,
    )


def with_counts(
    component: Component, statistic: Statistic, counts: Array, n_vertices: int
) -> Component:
    """Add the numbers that a reader is told in place of the statistic's own, and their finding."""
    told, component = statistic.told_by, component._replace(steady_z=component.z)
    if told is None:
        return component
    own, interval = float(counts[0]), np.quantile(counts[1:], CENTRAL, method="inverted_cdf")
    if told.is_whole:  # an adjustment may have made them fractional
        interval = np.rint(interval).clip(0)
    low, high = interval.tolist()
    with np.errstate(invalid="ignore"):
        expected, variance = float(counts[1:].mean()), counts[1:].var()
    component = component._replace(
        observed_count=own, expected_count=expected, count_interval=(low, high)
    )
    rises = (component.direction == "high") == (told.sign > 0)
    if component.is_a_sign and not all_tie(counts) and (own > high if rises else own < low):
        said, gives = spelled_apart(own, low, high)
        words = told.words(n_vertices) if callable(told.words) else told.words
        component = component._replace(
            finding=f"{words.format(said)}, where the model gives {gives}"
        )
    # A count cannot differ by less than 1, however little the null graphs vary in it.
    z = component.z or 0.0
    if told.is_whole and variance < 1 and abs(z) > abs(own - expected) > 0:
        component = component._replace(steady_z=float(np.copysign(own - expected, z)))
    return component
