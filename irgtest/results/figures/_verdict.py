"""Figures of a test's result."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtrc, ndtri

from irgtest._support.typing import Array
from irgtest.results._findings import is_constant, shown_z
from irgtest.results._values import Component, ResultValues
from irgtest.results._wording import verdict_of
from irgtest.results.figures._style import (
    BLUE,
    GREY,
    ORANGE,
    SKY,
    VERMILION,
    axes_or_new,
    expect,
    literal,
)
from irgtest.statistics import _tracy_widom as tracy_widom
from irgtest.statistics._comparing import CENTRAL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OFF = "Off, after adjustment"
_OFF_ALONE = "Could be chance, among so many statistics"
_NOT_TESTED = "On a side that is no sign of misfit"
_NOT_OFF = "Not off"
_MARKS = {
    _OFF: ("D", VERMILION),
    _OFF_ALONE: ("s", ORANGE),
    _NOT_TESTED: ("x", GREY),
    _NOT_OFF: ("o", BLUE),
}


def _title(ax: "Axes", result: ResultValues) -> None:
    title = f"{result.method}\np = {result.pvalue:.3g} ({result.calibration}): {verdict_of(result)}"
    ax.set_title(literal(title), fontsize="medium", wrap=True)


def _limit_density(result: ResultValues) -> tuple[Array, Array]:
    freedom = result.degrees_of_freedom
    if freedom is None:
        x = np.linspace(-5, 4, 91)
        tails = np.array([tracy_widom.upper_tail(each) for each in x])
    else:
        x = np.linspace(max(0, freedom - 6 * freedom**0.5), freedom + 6 * freedom**0.5 + 4, 121)
        tails = chdtrc(freedom, x)
    return (x[1:] + x[:-1]) / 2, -np.diff(tails) / np.diff(x)


def plot_null_distribution(result: ResultValues, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the null distribution, with the observed value and the rejection region.

    Parameters
    ----------
    result : TestResult
        From any test.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in.

    Examples
    --------
    >>> from irgtest import GKSSTest
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> plot_null_distribution(GKSSTest().fit(graph).test(graph)).get_ylabel()
    'Null graphs'
    """
    expect(result, ResultValues, "test(graph)")
    ax, null = axes_or_new(ax), result.null_distribution[np.isfinite(result.null_distribution)]
    if result.calibration == "asymptotic":
        law = "Tracy-Widom law" if result.degrees_of_freedom is None else "Chi-square law"
        ax.fill_between(*_limit_density(result), color=SKY, label=law)
    elif len(null):
        # Values that differ by rounding alone make one bar.
        are_alike = np.ptp(null) <= 1e-9 * np.abs(null).max()
        pad = 0.01 * (abs(null[0]) or 1) if are_alike else 0
        bins = np.linspace(null.min() - pad, null.max() + pad, 32)
        ax.hist(null, bins.tolist(), color=SKY, label="Under the null")
    if np.isfinite(result.statistic):
        label = f"Observed: {result.statistic:.4g}"
        ax.axvline(result.statistic, color="black", linewidth=2, label=label)
    (left, right), (low, high) = ax.get_xlim(), result.critical_values
    regions = [(a, b) for a, b in ((left, low), (high, right)) if a < b]
    for i, (a, b) in enumerate(regions):
        label = "" if i else "Rejection region"
        ax.axvspan(max(a, left), min(b, right), color=VERMILION, alpha=0.15, lw=0, label=label)
    ax.set_xlim(left, right)
    ax.set_ylim(0, 1.3 * ax.get_ylim()[1])
    ax.set_xlabel("Least p-value of the components" if result.components else "Statistic")
    ax.set_ylabel(
        "Density" if result.calibration == "asymptotic" else result._null_words.capitalize()
    )
    ax.legend(loc="upper center", ncols=3, fontsize="small", framealpha=1)
    _title(ax, result)
    return ax


def plot_components(result: ResultValues, *, ax: "Axes | None" = None) -> "Axes":
    """Draw how far each statistic of an omnibus test lies from its null graphs.

    Statistics that the null graphs hold are left out. A point outside its band is not off if that
    side is not tested, or if some one of so many statistics would lie that far by chance.

    Parameters
    ----------
    result : TestResult
        From `OmnibusTest`.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in.

    Examples
    --------
    >>> from irgtest import OmnibusTest
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> len(plot_components(OmnibusTest().fit(graph).test(graph)).get_yticks())
    15
    """
    expect(result, ResultValues, "test(graph)")
    if not result.components:
        raise ValueError("Only an OmnibusTest has components. Use plot_null_distribution.")
    varying = [each for each in result.components if not is_constant(each)] or result.components
    parts = sorted(varying, key=lambda each: -abs(_distance(each)))
    ax, rows = axes_or_new(ax, (7.5, 2.3 + 0.24 * len(parts))), np.arange(len(parts))
    z = np.array([_distance(each) for each in parts])
    reach = max(4.0, np.abs(z[np.isfinite(z)]).max(initial=0))
    z = np.clip(np.nan_to_num(z), -reach, reach)
    bands = np.array([_band(each) for each in parts])
    ax.axvline(0, color=GREY, linewidth=0.6)
    ax.barh(
        rows,
        np.ptp(bands, axis=1),
        0.6,
        bands[:, 0],
        color=SKY,
        alpha=0.6,
        label=f"95% of {result._null_words}",
    )
    marks = np.array([_mark(each, result.alpha) for each in parts])
    for label, (marker, colour) in _MARKS.items():
        if (is_marked := marks == label).any():
            ax.plot(z[is_marked], rows[is_marked], marker, color=colour, label=label)
    ax.set_yticks(rows, [literal(each.title) for each in parts])
    ax.set(
        xlabel=f"Standard deviations from the {result._null_words}' mean",
        ylim=(len(parts) - 0.4, -0.6),
    )
    if reach > 50:
        ax.set_xscale("symlog", linthresh=10)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.set_xlabel(f"{ax.get_xlabel()}\n(logarithmic beyond 10)")
    ax.set_xlim(min(-4, 1.2 * z.min()), max(4, 1.2 * z.max()))
    below = -(0.7 if reach > 50 else 0.55) / (ax.bbox.height / ax.figure.dpi)
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.4, below), ncols=2, fontsize="small", frameon=False
    )
    _title(ax, result)
    return ax


def _mark(component: Component, alpha: float) -> str:
    """Say how a statistic is judged, and why if it lies outside its band."""
    if component.adjusted_pvalue <= alpha:
        return _OFF
    if component.pvalue <= alpha:
        return _OFF_ALONE
    low, high = component.interval or (-np.inf, np.inf)
    if low <= component.statistic <= high:
        return _NOT_OFF
    return _NOT_TESTED if component.is_a_sign is False else _OFF_ALONE


def _distance(component: Component) -> float:
    """Return z, or for a result that was stored without it, the normal score of the p-value."""
    if (z := shown_z(component)) is not None:
        return z
    return (
        float(ndtri(component.pvalue / 2)) * {"high": -1, "low": 1, "none": 0}[component.direction]
    )


def _band(component: Component) -> Array:
    if component.deviation is None:
        return np.asarray(ndtri(CENTRAL))
    if not 0 < component.deviation < np.inf:
        return np.zeros(2)
    if shown_z(component) != component.z:  # it is measured in whole counts
        return np.asarray(np.array(component.count_interval) - component.expected_count)
    return np.asarray((np.array(component.interval) - component.expected) / component.deviation)
