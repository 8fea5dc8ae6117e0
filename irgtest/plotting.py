"""Figures. Each function draws in an ``Axes``, by default a new one, and returns it."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import chdtrc

from irgtest._checks import check_choice, check_integer
from irgtest._seeds import seeded_igraph
from irgtest._typing import Array
from irgtest.inference import _tracy_widom as tracy_widom
from irgtest.inference._base import ModelTest
from irgtest.inference._diagnostics import DIAGNOSTICS, diagnostic_table
from irgtest.inference._explain import Explanation
from irgtest.inference._gkss import SteinMatrix
from irgtest.inference._result import TestResult
from irgtest.power import PowerResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "plot_components",
    "plot_diagnostic",
    "plot_explanation",
    "plot_null_distribution",
    "plot_power",
    "plot_stein_matrix",
]

# Okabe and Ito's colours, which stay distinct with each common kind of colour blindness.
_BLUE, _VERMILION, _SKY, _GREY = "#0072B2", "#D55E00", "#56B4E9", "#767676"
_SERIES = (_BLUE, _VERMILION, "#009E73", "#CC79A7", "#E69F00", _SKY, "#000000")
_MARKERS = "osD^vP<X"
_DIVERGING = "RdBu_r"
_COLOURINGS = {
    "degree_residual": "Degree residual (standard deviations)",
    "triangle_residual": "Triangle residual (standard deviations)",
    "share": "Share of the gKSS statistic",
}
_MOST_DRAWN_VERTICES = 5000


def _axes(ax: "Axes | None", size: tuple[float, float] = (7, 4.4)) -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def _literal(text: Any) -> str:
    """Keep Matplotlib from typesetting what stands between dollar signs."""
    return str(text).replace("$", r"\$")


def _expect(value: Any, kind: type, source: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"Expected what {source} returns, got {type(value).__name__}.")


def _title(ax: "Axes", result: TestResult) -> None:
    verdict = "rejected" if result.reject else "not rejected"
    title = f"{result.method}\np = {result.pvalue:.3g} ({result.calibration}): {verdict}"
    ax.set_title(_literal(f"{title} at level {result.alpha:g}"), fontsize="medium", wrap=True)


def _limit_density(result: TestResult) -> tuple[Array, Array]:
    freedom = result.degrees_of_freedom
    if freedom is None:
        x = np.linspace(-5, 4, 91)
        tails = np.array([tracy_widom.upper_tail(each) for each in x])
    else:
        x = np.linspace(max(0, freedom - 6 * freedom**0.5), freedom + 6 * freedom**0.5 + 4, 121)
        tails = chdtrc(freedom, x)
    return (x[1:] + x[:-1]) / 2, -np.diff(tails) / np.diff(x)


def plot_null_distribution(result: TestResult, *, ax: "Axes | None" = None) -> "Axes":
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
    _expect(result, TestResult, "test(graph)")
    ax, null = _axes(ax), result.null_distribution[np.isfinite(result.null_distribution)]
    if result.calibration == "asymptotic":
        law = "Tracy-Widom law" if result.degrees_of_freedom is None else "Chi-square law"
        ax.fill_between(*_limit_density(result), color=_SKY, label=law)
    elif len(null):
        # Values that differ by rounding alone make one bar.
        pad = 0.01 * (abs(null[0]) or 1) * (np.ptp(null) <= 1e-9 * np.abs(null).max())
        bins = np.linspace(null.min() - pad, null.max() + pad, 32)
        ax.hist(null, bins.tolist(), color=_SKY, label="Under the null")
    if np.isfinite(result.statistic):
        label = f"Observed: {result.statistic:.4g}"
        ax.axvline(result.statistic, color="black", linewidth=2, label=label)
    (left, right), (low, high) = ax.get_xlim(), result.critical_values
    regions = [(a, b) for a, b in ((left, low), (high, right)) if a < b]
    for i, (a, b) in enumerate(regions):
        label = "" if i else "Rejection region"
        ax.axvspan(max(a, left), min(b, right), color=_VERMILION, alpha=0.15, lw=0, label=label)
    ax.set_xlim(left, right)
    ax.set_ylim(0, 1.3 * ax.get_ylim()[1])
    ax.set_xlabel("Least p-value of the components" if result.components else "Statistic")
    ax.set_ylabel("Density" if result.calibration == "asymptotic" else "Null graphs")
    ax.legend(loc="upper center", ncols=3, fontsize="small", framealpha=1)
    _title(ax, result)
    return ax


def plot_components(result: TestResult, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the raw and adjusted p-value of each statistic of an omnibus test.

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
    _expect(result, TestResult, "test(graph)")
    if not result.components:
        raise ValueError("Only an OmnibusTest has components. Use plot_null_distribution.")
    parts = sorted(result.components, key=lambda each: (each.adjusted_pvalue, each.pvalue))
    ax, rows = _axes(ax, (7.5, 1.9 + 0.24 * len(parts))), np.arange(len(parts))
    raw, adjusted = np.array([(each.pvalue, each.adjusted_pvalue) for each in parts]).T
    ax.hlines(rows, raw, adjusted, color=_GREY, linewidth=1)
    ax.plot(raw, rows, "o", color=_GREY, markerfacecolor="white", label="Alone")
    ax.plot(adjusted, rows, "D", color=_BLUE, label="Adjusted")
    ax.axvline(result.alpha, color=_VERMILION, linestyle="--", label=f"Level {result.alpha:g}")
    sides = {"high": " (high)", "low": " (low)", "none": ""}
    ax.set_yticks(rows, [_literal(each.name) + sides[each.direction] for each in parts])
    ax.set(xscale="log", xlabel="p-value", ylim=(len(parts) - 0.4, -2.2))
    ax.set_xlim(0.6 * min(raw.min(), result.alpha), 1.3)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    ax.legend(loc="upper center", ncols=3, fontsize="small", framealpha=1)
    _title(ax, result)
    return ax


def plot_explanation(
    explanation: Explanation,
    *,
    color: str = "degree_residual",
    n_labels: int = 10,
    layout: Any = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the network, with each vertex coloured by its misfit.

    Parameters
    ----------
    explanation : Explanation
        From a test's ``explain``, of at most 5,000 vertices.
    color : {"degree_residual", "triangle_residual", "share"}, default="degree_residual"
        What the colour shows.
    n_labels : int, default=10
        How many of the most extreme vertices to name.
    layout : array of shape (n, 2), optional
        Positions in the model's vertex order; by default a force-directed layout.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in.

    Examples
    --------
    >>> from irgtest import GKSSTest
    >>> from irgtest.datasets import load_florentine
    >>> graph = load_florentine()
    >>> ax = plot_explanation(GKSSTest().fit(graph).explain(graph), n_labels=1)
    >>> ax.texts[0].get_text()
    'Medici'
    """
    from matplotlib.collections import LineCollection

    _expect(explanation, Explanation, "explain(graph)")
    check_choice("color", color, tuple(_COLOURINGS))
    graph, names = explanation._graph, explanation.names
    if graph.n > _MOST_DRAWN_VERTICES:
        raise ValueError(f"{graph.n:,} vertices are too many to draw. Print the explanation.")
    if layout is None:
        with seeded_igraph(0, "layout"):
            layout = graph.to_igraph().layout_fruchterman_reingold().coords
    places = np.array(layout, float)
    if places.shape != (graph.n, 2):
        raise ValueError(f"layout must have the shape {(graph.n, 2)}, got {places.shape}.")
    values = np.array([getattr(explanation[name], color) for name in names])
    reach = max(np.abs(values).max(), 1e-300 if color == "share" else 3)
    ax, size = _axes(ax, (7, 5.5)), float(np.clip(5000 / graph.n, 8, 160))
    ax.add_collection(
        LineCollection(list(places[graph.edges()]), colors="#BBBBBB", lw=0.7, zorder=1)
    )
    style: dict[str, Any] = {"cmap": _DIVERGING, "edgecolors": "#333333", "linewidths": 0.6}
    dots = ax.scatter(places[:, 0], places[:, 1], size, values, vmin=-reach, vmax=reach, **style)
    for vertex in np.argsort(-np.abs(values), kind="stable")[
        : check_integer("n_labels", n_labels, 0)
    ]:
        ax.annotate(
            str(names[vertex]),
            tuple(places[vertex]),
            xytext=(0, size**0.5 / 2 + 3),
            textcoords="offset points",
            ha="center",
            fontsize="small",
            parse_math=False,
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5},
        )
    ax.figure.colorbar(dots, ax=ax, label=_COLOURINGS[color], shrink=0.8)
    ax.set_title("Where the graph departs from the model", fontsize="medium")
    ax.margins(0.08)
    ax.set_axis_off()
    return ax


def plot_stein_matrix(stein_matrix: SteinMatrix, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the paper's h(s, s') as a heat map.

    The colour scale is logarithmic away from 0, as the diagonal dwarfs the rest.

    Parameters
    ----------
    stein_matrix : SteinMatrix
        From `GKSSTest.stein_matrix`.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in.

    Examples
    --------
    >>> from irgtest import GKSSTest
    >>> from irgtest.datasets import load_florentine
    >>> graph = load_florentine()
    >>> ax = plot_stein_matrix(GKSSTest().fit(graph).stein_matrix(graph))
    >>> ax.images[0].get_array().shape
    (120, 120)
    """
    from matplotlib.colors import SymLogNorm

    _expect(stein_matrix, SteinMatrix, "stein_matrix(graph)")
    (matrix, pairs), ax = stein_matrix, _axes(ax, (7, 5.8))
    reach = float(np.abs(matrix).max()) or 1.0
    norm = SymLogNorm(10 ** np.floor(np.log10(reach) - 1.5), vmin=-reach, vmax=reach)
    image = ax.imshow(matrix, cmap=_DIVERGING, norm=norm)
    ticks: list[int] = []
    for i, (first, _) in enumerate(pairs):
        if not ticks or (first != pairs[i - 1][0] and i - ticks[-1] >= len(pairs) / 20):
            ticks.append(i)
    labels = [_literal(pairs[i][0]) for i in ticks]
    ax.set_xticks(ticks, labels, rotation=90, fontsize="small")
    ax.set_yticks(ticks, labels, fontsize="small")
    ax.set(xlabel="Pair s', by its first vertex", ylabel="Pair s, by its first vertex")
    ax.set_title(f"h(s, s'), whose mean is the statistic {matrix.mean():.4g}", fontsize="medium")
    ax.figure.colorbar(image, ax=ax, label="h(s, s')", shrink=0.8, format="{x:g}")
    return ax


def plot_power(
    x: Sequence[float],
    results: Sequence[PowerResult] | Mapping[str, Sequence[PowerResult]],
    *,
    xlabel: str = "Alternative",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw power curves, each with its band of Wilson intervals.

    Parameters
    ----------
    x : sequence of float
        The alternatives' parameter.
    results : list of PowerResult, or a mapping from names to such lists
        One result of `irgtest.power.estimate_power` for each ``x``.
    xlabel : str, default="Alternative"
        What ``x`` is.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in.

    Examples
    --------
    >>> from irgtest import GKSSTest, IRGModel
    >>> from irgtest.power import estimate_power
    >>> densities = [0.1, 0.2, 0.3]
    >>> models = [IRGModel.from_blocks([20], [[p]]) for p in densities]
    >>> test = GKSSTest(n_simulations=99).fit(models[0])
    >>> results = [estimate_power(test, model, 20) for model in models]
    >>> plot_power(densities, {"WL": results}, xlabel="Density").get_ylabel()
    'Rejection rate'
    """
    curves = dict(results) if isinstance(results, Mapping) else {"Power": results}
    for name, curve in curves.items():
        if len(curve) != len(x):
            raise ValueError(f"x has {len(x)} values but {name!r} has {len(curve)} results.")
        for result in curve:
            _expect(result, PowerResult, "estimate_power")
    ax = _axes(ax)
    for i, (name, curve) in enumerate(curves.items()):
        colour, marker = _SERIES[i % len(_SERIES)], _MARKERS[i % len(_MARKERS)]
        low, high = np.transpose([result.interval for result in curve])
        ax.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
        ax.plot(
            x, [each.power for each in curve], marker=marker, color=colour, label=_literal(name)
        )
    for alpha in {result.alpha for curve in curves.values() for result in curve}:
        ax.axhline(alpha, color=_GREY, linestyle="--", linewidth=1, label=f"Level {alpha:g}")
    if len(x) <= 12:
        ax.set_xticks(x)
    ax.set(xlabel=xlabel, ylabel="Rejection rate", ylim=(-0.03, 1.03))
    ax.legend(fontsize="small")
    return ax


def plot_diagnostic(
    test: Any, graph: Any, kind: str = "degree", *, ax: "Axes | None" = None
) -> "Axes":
    """Draw a distribution of the graph against the null graphs' envelope, as R's ergm does.

    The envelope is pointwise: a true model leaves it here and there. It is no test.

    Parameters
    ----------
    test : fitted test
        Its null model, calibration, ``n_simulations`` and ``alpha`` give the envelope.
    graph : graph
        On the null model's vertices.
    kind : {"degree", "shared_partners", "distance"}, default="degree"
        Vertices by degree, edges by their ends' common neighbours, or pairs by distance.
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
    >>> plot_diagnostic(OmnibusTest().fit(graph), graph, "shared_partners").get_ylabel()
    'Edges'
    """
    if not isinstance(test, ModelTest):
        raise TypeError(f"test must be a fitted test, such as OmnibusTest, got {test!r}.")
    check_choice("kind", kind, tuple(DIAGNOSTICS))
    table, alpha, ax = diagnostic_table(test, graph, kind), test._alpha(), _axes(ax)
    bands = np.quantile(table[1:], [alpha / 2, 0.5, 1 - alpha / 2], axis=0)
    # For distances the last column counts the pairs that no path joins.
    n_ordered = table.shape[1] - (kind == "distance")
    used = np.flatnonzero(table[0, :n_ordered] + bands[2, :n_ordered])
    x = np.arange(kind == "distance", used.max(initial=1) + 1)
    label = f"Central {100 * (1 - alpha):g}% of null graphs"
    ax.fill_between(x, bands[0, x], bands[2, x], color=_SKY, alpha=0.5, linewidth=0, label=label)
    ax.plot(x, bands[1, x], color=_BLUE, linestyle="--", label="Their median")
    ax.plot(x, table[0, x], color="black", marker="o", markersize=4, label="Observed")
    ticks = x[:: 1 + len(x) // 10].tolist()
    labels = list(map(str, ticks))
    if kind == "distance":
        apart = x[-1] + 2 + len(x) // 10
        ax.vlines(apart, bands[0, -1], bands[2, -1], color=_SKY, alpha=0.5, linewidth=12)
        ax.plot(apart, bands[1, -1], "_", color=_BLUE, markersize=12)
        ax.plot(apart, table[0, -1], "o", color="black", markersize=4)
        ticks, labels = [*ticks, apart], [*labels, "no path"]
    ax.set_xticks(ticks, labels)
    ax.set(xlabel=DIAGNOSTICS[kind].value, ylabel=DIAGNOSTICS[kind].unit)
    ax.set_ylim(top=1.25 * ax.get_ylim()[1])
    ax.legend(loc="upper right", fontsize="small")
    return ax
