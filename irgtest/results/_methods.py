"""Write the sentences by which a paper can report a test."""

from irgtest._support.checks import listed
from irgtest._support.citations import FATIMA_REINERT, Citation
from irgtest.exceptions import Message
from irgtest.results._findings import (
    heading_of,
    how_far,
    is_constant,
    is_far,
    what_is_off,
    words_for,
)
from irgtest.results._values import Component, ResultValues
from irgtest.results._wording import in_a_sentence, uncapitalised, verdict_of
from irgtest.statistics._measure import KERNELS

_STEIN = "the graph kernel Stein statistic (gKSS) of Fatima and Reinert (2025)"
_CALIBRATIONS = {
    "fixed": "were drawn from the model, and not conditionally on the graph",
    "conditional": "were drawn conditionally on what the model is estimated from",
    "adjusted": "were simulated from the fitted model",
}


def methods_text(result: ResultValues) -> str:
    """Return a paragraph, and below it the references. It leaves out what a note asks of users."""
    program = f"irgtest {result.version}" if result.version else "irgtest"
    hypothesis = uncapitalised(result.hypothesis)
    sentences = [f"With {program}, we tested the null hypothesis that {hypothesis}", _test(result)]
    if result.groups:
        sentences.insert(1, f"The groups were those of the vertex attribute {result.groups!r}.")
    if n_null := len(result.null_distribution):
        seed = "" if result.seed is None else f", with the seed {result.seed}"
        sentences.append(f"The {n_null:,} null graphs {_CALIBRATIONS[result.calibration]}{seed}.")
    sentences += [Message(note).fact for note in result.notes if note not in result.warnings]
    citations = [Citation(*each) for each in result.citations]
    sentences += [each.sentence for each in citations]
    sentences.append(f"The model was {verdict_of(result)} (p = {result.pvalue:.3g}).")
    if result.pvalue_range:
        low, high = result.pvalue_range
        sentences.append(
            f"That is the median of five posterior draws, whose p ran from {low:.3g} to {high:.3g}."
        )
    if off := what_is_off(result, result.components):
        misfits = (f"in {heading_of(each)}, as {words_for(each)}" for each in off)
        sentences.append(f"The misfit showed {'; and '.join(misfits)}.")
    if is_far(result):
        sentences.append(f"Against the central 95% of the null graphs, it was {how_far(result)}.")
    sentences += [f"Warning: {warning}" for warning in result.warnings]
    paragraph = " ".join(filter(None, sentences))
    return "\n\n".join([paragraph, *sorted(each.reference for each in citations)])


def _test(result: ResultValues) -> str:
    """Name the test and its statistics."""
    opening = f"We used {result.procedure or f'its {uncapitalised(result.method)}'}"
    if not result.components:
        by = f", which rests on {_STEIN}" if FATIMA_REINERT in result.citations else ""
        limit = "" if len(result.null_distribution) else ", with an asymptotic p-value"
        return f"{opening}{by}{limit}."
    varying = [each for each in result.components if not is_constant(each)] or result.components
    names = [in_a_sentence(each) for each in varying if each.theme != KERNELS]
    if kernels := [each for each in varying if each.theme == KERNELS]:
        names.append(f"{_STEIN} with {_kernels_in_words(kernels)}")
    if len(varying) == 1:
        return f"{opening}, with one statistic: {names[0]}."
    return (
        f"{opening}. It ranks the least p-value of several statistics among those of the null "
        f"graphs. The statistics were {listed(names)}."
    )


def _kernels_in_words(kernels: list[Component]) -> str:
    """Spell out the default kernel, and name any other as the code does."""
    heights = list(
        dict.fromkeys(str(each.wl_height) for each in kernels if each.wl_height is not None)
    )
    others = [each.name for each in kernels if each.wl_height is None]
    height = "height" if len(heights) == 1 else "heights"
    own = [f"the Weisfeiler-Lehman kernel at {height} {listed(heights)}"] if heights else []
    return listed(own + others)
