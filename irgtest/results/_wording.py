"""Words for what a result holds as facts."""

from irgtest._support.checks import counted
from irgtest.results._values import Component, ResultValues
from irgtest.statistics._catalogue import BUILT_IN
from irgtest.statistics._measure import KERNELS


def in_a_sentence(component: Component) -> str:
    """Return a statistic's plain name with no capital at its start, unless it is a user's own."""
    title = component.title
    return title if title == component.name else uncapitalised(title)


def uncapitalised(text: str) -> str:
    """Let a sentence or a title go on from other words."""
    return text[:1].lower() + text[1:]


def explanation_of(component: Component) -> str:
    """Explain a statistic in a line."""
    if component.wl_height is not None:
        return (
            "The kernel Stein statistic with the Weisfeiler-Lehman kernel: how much what the "
            f"vertices see within {counted(component.wl_height, 'step')} departs from the model."
        )
    if component.theme == KERNELS:
        return "The kernel Stein statistic with this kernel: how far the graph is from the model."
    record = BUILT_IN.get(component.name)
    return record.explanation if record else "A function of your own."


def verdict_of(result: ResultValues) -> str:
    """Say the outcome, as in "rejected at level 0.05"."""
    outcome = "rejected" if result.reject else "not rejected"
    return f"{outcome} at level {result.alpha:g}"
