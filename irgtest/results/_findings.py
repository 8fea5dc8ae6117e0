"""Say in a few lines what an omnibus test found, and lay its statistics out as a table."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from irgtest.results._values import Component, ResultValues
from irgtest.results._wording import in_a_sentence
from irgtest.statistics._catalogue import BUILT_IN
from irgtest.statistics._measure import KERNELS

_SPECTRAL = "communities"  # the theme of the eigenvalues
_FAR_OUT = 2.5  # standard deviations, which is clearly beyond a central 95%
STEADIED = "*"
STEADIED_NOTE = (
    f"{STEADIED} The null graphs hardly vary in this count, so its z is measured in whole counts, "
    "and not in their tiny standard deviation."
)
BEYOND_COUNT_NOTE = (
    "Each z and p allows for every pair, and so may be off where the plain number is not."
)


def is_constant(component: Component) -> bool:
    """Tell a statistic that is the same for the graph and every null graph."""
    return component.deviation == 0 and component.z == 0


def is_off_beyond_its_count(component: Component) -> bool:
    """Tell a statistic that is far out, though the number that is given for it does not show it."""
    if component.observed_count is None or component.count_interval is None:
        return False
    return (
        component.is_a_sign is not False and not component.finding and _size(component) > _FAR_OUT
    )


def shown_z(component: Component) -> float | None:
    """Return the z that tables and figures give."""
    return component.z if component.steady_z is None else component.steady_z


def words_for(component: Component) -> str:
    """Say how a statistic is off: in counts if it has any, and under its plain name."""
    return component.finding or component.meaning


def heading_of(component: Component) -> str:
    """Return what kind of misfit a statistic shows, in the direction in which it is off."""
    record = BUILT_IN.get(component.name)
    high, low = record.headings if record else ("", "")
    return (high if component.direction == "high" else low) or component.theme or component.name


def _shows_hubs(component: Component) -> bool:
    return component.name in BUILT_IN and BUILT_IN[component.name].shows_hubs


def what_is_off(result: ResultValues, components: Sequence[Component]) -> list[Component]:
    """Choose a component to speak for each kind of misfit, the largest first.

    They are those that are off after adjustment or, if none is, those with the least p-value.
    """
    if not (result.reject and components):
        return []
    found = [each for each in components if each.adjusted_pvalue <= result.alpha]
    least = min(each.pvalue for each in components)
    if not found and least <= result.alpha:
        found = [each for each in components if each.pvalue == least]
    found = _blaming_hubs(found, components, result.alpha)
    by_heading = defaultdict(list)
    for each in found:
        by_heading[heading_of(each)].append(each)
    if len(by_heading) > 1:  # a kernel says that something is off, but not what
        by_heading.pop(KERNELS, None)
    # The first that comes as a count speaks for the others, or else the largest.
    chosen = [
        next((each for each in alike if each.finding), max(alike, key=_size))
        for alike in by_heading.values()
    ]
    told = {each.theme for each in chosen if each.finding}
    chosen = [each for each in chosen if each.finding or each.theme not in told]
    return sorted(chosen, key=_size, reverse=True)


def _blaming_hubs(
    found: list[Component], components: Sequence[Component], alpha: float
) -> list[Component]:
    """Let hubs speak in place of the eigenvalues, which hubs alone raise with no communities."""
    hubs = [each for each in components if _shows_hubs(each) and each.direction == "high"]
    if not any(each.pvalue <= alpha for each in hubs):
        return found
    others = [each for each in found if each.theme != _SPECTRAL]
    has_degrees = any(map(_shows_hubs, found))
    if has_degrees or len(others) == len(found):
        return others
    return [*others, min(hubs, key=lambda each: each.pvalue)]


def findings(
    result: ResultValues, among: Sequence[Component] | None = None
) -> list[tuple[str, str]]:
    """Give a labelled line for each kind of misfit, among all components or just some."""
    components = result.components if among is None else among
    is_clear = any(each.adjusted_pvalue <= result.alpha for each in components)
    label = "What is off" if is_clear else "Strongest signs"
    chosen = what_is_off(result, components)
    return [("" if i else label, _line(each)) for i, each in enumerate(chosen)]


def furthest_count(result: ResultValues) -> Component | None:
    """Return the component of the largest factor."""
    counted = (each for each in result.components if each.factor is not None)
    return max(counted, key=lambda each: each.factor or 1, default=None)


def is_far(result: ResultValues) -> bool:
    """Tell a rejection in which some count lies outside the null graphs' central 95%."""
    return result.reject and any((each.factor or 1) > 1 for each in result.components)


def how_far(result: ResultValues) -> str:
    """Say by how much a model is off."""
    furthest = furthest_count(result)
    if furthest is None or furthest.factor == 1:
        return "off in no plain count"
    factor = spelled_apart(furthest.factor or 1, 1, 1)[0]
    return f"off by a factor of {factor}, in {in_a_sentence(furthest)}"


def _size(component: Component) -> float:
    return abs(shown_z(component) or 0)


def _line(chosen: Component) -> str:
    heading, words = heading_of(chosen), words_for(chosen)
    if chosen.theme == KERNELS:
        how = (
            "depart from the model"
            if chosen.direction == "high"
            else "are more regular than chance"
        )
        words = f"the vertices' neighbourhoods {how}, in a way that no simple count shows; {words}"
    if not chosen.finding and 0 < _size(chosen) < np.inf:
        words += f" (z = {shown_z(chosen):.1f})"
    if not chosen.finding and chosen.observed_count not in (None, chosen.statistic):
        words += ", though the plain number does not show it"
    return words if heading == chosen.title else f"{heading}: {words}"


def component_table(components: Sequence[Component]) -> list[tuple[str, ...]]:
    """List the statistics that vary, each in the count that its finding would give."""
    header = "Statistic", "Observed", "The model gives", "z", "p", "Adjusted p"
    rows = [_row(each) for each in components if not is_constant(each)]
    return [header, *rows] if rows else []


def _row(component: Component) -> tuple[str, ...]:
    own, interval, z = component.statistic, component.interval, shown_z(component)
    if component.observed_count is not None:
        own, interval = component.observed_count, component.count_interval
    observed, gives = spelled_apart(own, *interval) if interval else (spelled_number(own, 4), "")
    mark = STEADIED if z != component.z else ""
    pvalues = f"{component.pvalue:.3g}", f"{component.adjusted_pvalue:.3g}"
    return component.title, observed, gives, "" if z is None else f"{mark}{z:.1f}", *pvalues


def spelled_apart(value: float, low: float, high: float) -> tuple[str, str]:
    """Write a value and an interval, with enough digits to show that the value is outside."""
    for digits in range(3, 12):
        own, first, last = (spelled_number(each, digits) for each in (value, low, high))
        if low <= value <= high or own not in (first, last):
            break
    return own, first if first == last else f"{first} to {last}"


def spelled_number(value: float, digits: int = 3) -> str:
    """Write a whole or a large number in full, and any other with a few digits."""
    is_whole = value == np.rint(value) or abs(value) >= 10**digits
    return f"{value:,.0f}" if is_whole and abs(value) < 1e15 else f"{value:.{digits}g}"
