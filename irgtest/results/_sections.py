"""The sections of a page that need a result alone."""

from dataclasses import replace

from irgtest._support.text import Report
from irgtest.results._findings import STEADIED_NOTE, is_constant
from irgtest.results._page import Page
from irgtest.results._result import TestResult
from irgtest.results._wording import explanation_of


def add_effect_sizes(page: Page, result: TestResult) -> None:
    """Add the figure and the table of the statistics, and a line that explains each."""
    varying = [each for each in result.components if not is_constant(each)]
    size = 7.5, max(4.4, 2.3 + 0.24 * len(varying))
    page.add_figures({"How far the graph lies from the null graphs": result.plot}, size)
    if not varying:
        return
    summary = result.summary()
    page.add_report(replace(summary, title="", lines=()))
    page.add(
        "p",
        "The model's range holds the central 95% of the null graphs. z is the distance from their "
        "mean in standard deviations, once each pair's probability is allowed for. The adjusted "
        "p-value allows for looking at all of these statistics.",
    )
    if ("Note", STEADIED_NOTE) in summary.lines:
        page.add("p", STEADIED_NOTE)
    page.add_report(Report("", [(each.title, explanation_of(each)) for each in varying]))


def add_methods(page: Page, result: TestResult) -> None:
    """Add the text for a paper, and its references."""
    for paragraph in result.methods_text().split("\n\n"):
        page.add("p", paragraph)
