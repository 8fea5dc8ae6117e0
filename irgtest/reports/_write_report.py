"""Put all that a test can say of a graph on one page."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, cast

import numpy as np
from sklearn.base import clone

from irgtest import __version__
from irgtest._support.files import check_target, write_atomically
from irgtest._support.text import Report
from irgtest._support.typing import FilePath, GraphLike
from irgtest.advice._advice import advise
from irgtest.graphs._groups import attribute_of
from irgtest.inference._case import Case
from irgtest.inference._curves import diagnostic_curves
from irgtest.inference._model_test import ModelTest, check_test
from irgtest.results._findings import how_far, is_far
from irgtest.results._page import PAGES, Page
from irgtest.results._result import TestResult
from irgtest.results._sections import add_effect_sizes, add_methods
from irgtest.results._values import Suggestion
from irgtest.results._wording import verdict_of
from irgtest.results.figures._curve import draw_curve
from irgtest.results.figures._misfit import MOST_DRAWN_VERTICES, plot_explanation
from irgtest.results.figures._positions import plot_positions

_SUGGESTIONS_SHOWN = 8


def write_report(
    test: ModelTest,
    graph: GraphLike,
    path: FilePath,
    *,
    result: TestResult | None = None,
    color: str | None = None,
    description: str | None = None,
    command: str | None = None,
) -> TestResult:
    """Test a graph, and write one HTML file that opens offline.

    It has the verdict and the advice, the model, the effect sizes, the diagnostic plots, the
    network with its unusual vertices, a methods text, and what repeats it. Above 5,000 vertices it
    leaves out the diagnostic plots and the network.

    Parameters
    ----------
    test : OmnibusTest, GKSSTest, SpectralTest or LikelihoodRatioTest
        If it is not fitted, a clone is fitted to the graph.
    graph : graph
        On the null model's vertices.
    path : path
        It must end in ``.html``. The file is replaced whole or not at all.
    result : TestResult, optional
        That of ``test.test(graph)``, if you have it already.
    color : str, optional
        A vertex attribute by which to colour the network and the latent positions.
    description : str, optional
        What the network is, in place of the line that gives its size and kind.
    command : str, optional
        What repeats the test, in place of the Python that does.

    Returns
    -------
    TestResult
        The result that the page shows.

    Examples
    --------
    >>> import tempfile
    >>> from irgtest import OmnibusTest, write_report
    >>> from irgtest.datasets import load_karate
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(OmnibusTest(random_state=0), load_karate(), f"{folder}/karate.html").reject
    True
    """
    target = check_target(path, PAGES, "path")
    fitted = test if check_test(test).__sklearn_is_fitted__() else clone(test).fit([graph])
    network = fitted._setup.model.read(graph)
    if color is not None:
        attribute_of(network, color, "colours")
    result = fitted.test(network) if result is None else result
    case = fitted._case(network)
    advice = advise(fitted, network, result)
    page = Page("Does the network fit the model?", bool(command))
    page.add("p", description or f"{case.graph.describe()}; {case.graph.kind.title}")
    distance = f" It is {how_far(result)}." if is_far(result) else ""
    page.add_verdict(
        f"The model is {verdict_of(result)}: p = {result.pvalue:.3g}.{distance}",
        advice.sentence,
        result.reject,
    )
    page.add("h2", "Verdict")
    page.add_report(result._report())
    page.add("h2", "Model")
    page.add_report(fitted.model_.summary())
    if case.hypothesis.estimate and case.hypothesis.estimate.latent_dimensions:
        positions = partial(plot_positions, cast(Any, fitted.model_), network, color=color)
        page.add_figures({"The latent positions": lambda ax: positions(ax=ax)}, (7.5, 6))
    page.add("h2", "Effect sizes")
    add_effect_sizes(page, result)
    if network.n_vertices > MOST_DRAWN_VERTICES:
        page.add(
            "p", f"The plots of the network are left out above {MOST_DRAWN_VERTICES:,} vertices."
        )
    else:
        _add_diagnostics(page, case)
        explanation = fitted.explain(network)
        page.add("h2", "Unusual vertices" if explanation.unusual else "The vertices")
        drawn = partial(plot_explanation, explanation, color=color or "auto")
        page.add_figures({"The network": lambda ax: drawn(ax=ax)}, (7.5, 6))
        page.add_report(explanation._vertex_report())
        if explanation.pair_misfits:
            page.add_report(explanation._pair_report())
    page.add("h2", "What to try next")
    page.add_report(_terms(advice.suggestions))
    page.add("p", advice.sentence)
    page.add("h2", "For a paper")
    add_methods(page, result)
    page.add("h2", "To repeat it")
    page.add("p", f"irgtest {__version__}, with the seed {fitted._setup.root}:")
    page.add("pre", command or _code(fitted))
    write_atomically(target, page.content())
    return result


def _add_diagnostics(page: Page, case: Case) -> None:
    """Add a panel for each distribution, but for those that the null graphs hold."""
    curves = diagnostic_curves(case, case.graph.kind.diagnostics)
    varying = [curve for curve in curves if np.ptp(curve.whole, axis=0).any()]
    if varying:
        page.add("h2", "Diagnostics")
        panels = {
            f"{each.unit} by {each.value.lower()}": partial(draw_curve, each) for each in varying
        }
        page.add_figures(panels, (4.8, 3.6))


def _code(test: ModelTest) -> str:
    """Write the Python that fits the model and repeats the test."""
    twin = clone(test).set_params(model=None, random_state=test._setup.root)
    model = "the_model_given"
    if not test.model_._is_specified():
        model = f"{clone(test.model_).__repr__(N_CHAR_MAX=10**4)}.fit(graph)"
    return f"model = {model}\n{twin.__repr__(N_CHAR_MAX=10**4)}.fit(model).test(graph)"


def _terms(suggestions: Sequence[Suggestion]) -> Report:
    if not suggestions:
        return Report("The graph has no attribute or effect that the model leaves out.", [])
    rows = [
        (each.term, f"{each.z:.1f}", f"{each.adjusted_pvalue:.3g}")
        for each in suggestions[:_SUGGESTIONS_SHOWN]
    ]
    title = "Terms that the model leaves out, the strongest first. They are no part of the verdict."
    return Report(title, [], [("Term", "z", "Adjusted p"), *rows])
