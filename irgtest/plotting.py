"""Figures. Each function draws in an ``Axes``, by default a new one, and returns it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from irgtest._support.checks import check_choice
from irgtest._support.files import check_target, write_atomically
from irgtest._support.typing import FilePath, GraphLike
from irgtest.inference._curves import diagnostic_curves
from irgtest.inference._model_test import ModelTest, check_test
from irgtest.power import PowerResult
from irgtest.results.figures._curve import draw_curve
from irgtest.results.figures._misfit import plot_explanation
from irgtest.results.figures._positions import plot_positions
from irgtest.results.figures._stein_matrix import plot_stein_matrix
from irgtest.results.figures._style import (
    GREY,
    MARKERS,
    SERIES,
    axes_or_new,
    expect,
    literal,
    picture,
)
from irgtest.results.figures._verdict import plot_components, plot_null_distribution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "plot_components",
    "plot_diagnostic",
    "plot_explanation",
    "plot_null_distribution",
    "plot_positions",
    "plot_power",
    "plot_stein_matrix",
    "save_plot",
]

_PICTURES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps")


def plot_power(
    x: Sequence[float],
    results: Sequence[PowerResult] | Mapping[str, Sequence[PowerResult]],
    *,
    xlabel: str = "Alternative",
    ax: Axes | None = None,
) -> Axes:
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
            expect(result, PowerResult, "estimate_power")
    ax = axes_or_new(ax)
    for i, (name, curve) in enumerate(curves.items()):
        colour, marker = SERIES[i % len(SERIES)], MARKERS[i % len(MARKERS)]
        low, high = np.transpose([result.interval for result in curve])
        ax.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
        ax.plot(x, [each.power for each in curve], marker=marker, color=colour, label=literal(name))
    for alpha in {result.alpha for curve in curves.values() for result in curve}:
        ax.axhline(alpha, color=GREY, linestyle="--", linewidth=1, label=f"Level {alpha:g}")
    if len(x) <= 12:
        ax.set_xticks(x)
    ax.set(xlabel=xlabel, ylabel="Rejection rate", ylim=(-0.03, 1.03))
    ax.legend(fontsize="small")
    return ax


def plot_diagnostic(
    test: ModelTest, graph: GraphLike, kind: str = "degree", *, ax: Axes | None = None
) -> Axes:
    """Draw a distribution of the graph against the null graphs' envelope, as R's ergm does.

    A true model leaves the inner, pointwise band here and there. The outer band holds for the
    whole curve at once: a true model leaves it anywhere with probability ``alpha``.

    Parameters
    ----------
    test : fitted test
        Its null model, calibration, ``n_simulations`` and ``alpha`` give the envelope.
    graph : graph
        On the null model's vertices.
    kind : {"degree", "shared_partners", "distance"}, default="degree"
        Vertices by degree, edges by their ends' common neighbours, or pairs by distance. A
        directed graph also has "out_degree" and "in_degree". With two modes, the shared partners
        are those of two vertices of one mode.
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
    case = check_test(test)._case(graph)
    check_choice("kind", kind, tuple(dict.fromkeys(["degree", *case.graph.kind.diagnostics])))
    (curve,) = diagnostic_curves(case, [kind])
    return draw_curve(curve, axes_or_new(ax))


def save_plot(
    draw: Callable[[Axes], object], path: FilePath, *, size: tuple[float, float] = (8, 5)
) -> None:
    """Save a plot without showing it. The file is replaced whole or not at all.

    Parameters
    ----------
    draw : function
        It draws in the axes that it is given, as ``result.plot`` does.
    path : path
        Its ending gives the type: .png, .pdf, .svg, .jpg or .eps.
    size : tuple of two floats, default=(8, 5)
        The width and the height, in inches.

    Examples
    --------
    >>> import tempfile
    >>> from irgtest import GKSSTest
    >>> from irgtest.datasets import load_karate
    >>> result = GKSSTest(n_simulations=99).fit(load_karate()).test(load_karate())
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_plot(result.plot, f"{folder}/null.pdf")
    """
    target = check_target(path, _PICTURES, "path")
    write_atomically(target, picture(draw, size, target.suffix[1:].lower()))
