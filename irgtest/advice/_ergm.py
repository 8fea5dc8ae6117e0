"""Write the exponential random graph model (ERGM) to try where dependence remains."""

import re
from collections.abc import Sequence
from dataclasses import replace

from irgtest._support.messages import Option, cure
from irgtest._support.typing import Array
from irgtest.exceptions import Message
from irgtest.graphs._kind import Kind
from irgtest.models.terms._catalogue import EFFECTS, TERMS
from irgtest.models.terms._text import DISTANCE, INTERACTION, SQUARED, Applied, Call, quoted
from irgtest.results._findings import what_is_off
from irgtest.results._result import TestResult
from irgtest.statistics._catalogue import BUILT_IN
from irgtest.statistics._measure import CLOSURE, CYCLES, DEGREES, OVERLAP, RECIPROCITY


def _weighted(*names: str, decay: float = 0.5) -> tuple[str, ...]:
    return tuple(f"{name}({decay}, fixed=TRUE)" for name in names)


# By kind and sort of dependence. A small decay keeps a fit from becoming degenerate.
_DEPENDENT_TERMS = {
    "undirected": {
        CLOSURE: _weighted("gwesp"),
        DEGREES: _weighted("gwdegree"),
        OVERLAP: _weighted("gwdsp"),
    },
    "directed": {
        CLOSURE: _weighted("gwesp"),
        DEGREES: _weighted("gwodegree", "gwidegree"),
        RECIPROCITY: ("mutual",),
        CYCLES: ("twopath",),
        OVERLAP: _weighted("gwdsp"),
    },
    "two-mode": {
        CLOSURE: _weighted("gwb1dsp"),
        DEGREES: _weighted("gwb1degree", "gwb2degree"),
        OVERLAP: _weighted("gwb1dsp"),
    },
}
_LOW_DEGREE = 6  # where all are higher, a weighted degree is constant, and cannot be fitted
_HOW = Option("simulated", python="SimulatedModel.from_ergmx")


def dependent_terms(
    result: TestResult, kind: Kind, degrees: Array, has_effects: bool = False
) -> list[str]:
    """Choose terms by what misfits, the worst first. Those of degrees stand for vertex effects."""
    by_sort = dict(_DEPENDENT_TERMS[kind.title])
    by_side = [degrees] if kind.sides is None else [degrees[kind.sides == i] for i in (0, 1)]
    of_degrees = zip(by_sort[DEGREES], by_side, strict=True)
    by_sort[DEGREES] = tuple(term for term, own in of_degrees if own.min() <= _LOW_DEGREE)
    off = what_is_off(result, result.components)
    sorts = [BUILT_IN[each.name].dependence if each.name in BUILT_IN else CLOSURE for each in off]
    sorts = sorts or [CLOSURE]
    if has_effects:
        sorts.append(DEGREES)
    terms = [term for sort in sorts for term in by_sort[sort]]
    return list(dict.fromkeys(terms or by_sort[CLOSURE]))


def name_in_ergm(term: str) -> str | None:
    """Name a term of dependence, which a formula needs only once, whatever its decay."""
    is_ours = any(
        term in terms for of_kind in _DEPENDENT_TERMS.values() for terms in of_kind.values()
    )
    return term.partition("(")[0] if is_ours else None


def ergm_advice(result: TestResult, own: Sequence[Call], kind: Kind, degrees: Array) -> Message:
    """Complete "That needs", with a formula of the terms so far and of those that misfit."""
    calls = [call for call in own if call.parts or TERMS[call.name].sort != EFFECTS]
    terms = [term for call in calls for term in in_ergm(call)]
    terms += dependent_terms(result, kind, degrees, has_effects=len(calls) < len(own))
    formula = with_formula(["edges", *terms], kind)
    return "a model with dependent edges." + formula + what_to_prepare(calls)


def what_to_prepare(calls: Sequence[Call], exactly: bool = False) -> str:
    """Say what the user must store or write out, before `in_ergm`'s terms can be fitted."""
    stored = [call for call in calls if _needs_a_matrix(call, exactly)]
    factors = [factor for call in calls if call not in stored for factor in call.factors]
    remarks = [
        f" Store each pair's {replace(call, is_offset=False)} in a matrix, as the graph's "
        f"attribute {_matrix_name(call)!r}."
        for call in stored
    ]
    if any(factor.name == "edgecov" for factor in factors):
        remarks.append(
            " Store the matrix of each edgecov as an attribute of the graph, by that name."
        )
    if any(_has_a_function(value) for factor in factors for _, value in factor.options):
        remarks.append(" For ergmx, choose the levels by their positions.")
    return "".join(remarks)


def _has_a_function(value: object) -> bool:
    return isinstance(value, Applied) and (value.function != "-" or _has_a_function(value.value))


def _needs_a_matrix(call: Call, exactly: bool) -> bool:
    """Tell a term for which the nearest plain ones will not do, as an offset's is not estimated."""
    if any("attrname" in dict(factor.options) for factor in call.factors):
        return True
    is_plain = all(_plain(factor) == [factor] for factor in replace(call, is_offset=False).factors)
    return (exactly or call.is_offset) and not is_plain


def _matrix_name(call: Call) -> str:
    return "_".join(re.findall(r"\w+", str(replace(call, is_offset=False))))


def with_formula(terms: Sequence[str], kind: Kind) -> Message:
    """Name an ERGM, and say how it is fitted and tested. The message's options have its formula."""
    formula = " + ".join(dict.fromkeys(terms))
    as_two_modes = " as bipartite" if kind.title == "two-mode" else ""
    what = Option("ergm", formula, python=formula, is_text=True)
    how = f" Fit it{as_two_modes} with ergmx or ergm, and test it with {{}}."
    return cure(" The ERGM to try is {}.", what) + cure(how, _HOW)


def in_ergm(call: Call, exactly: bool = False) -> list[str]:
    """Write a term, or those nearest to it, in words that both ergm and ergmx take.

    Those have no function, power or distance.
    """
    if _needs_a_matrix(call, exactly):
        terms = [quoted(Call("edgecov", _matrix_name(call)))]
    elif call.name == DISTANCE:
        terms = [quoted(Call("absdiff", name)) for name in call.sources]
    else:
        factors = tuple(each for factor in call.factors for each in _plain(factor))
        terms = [quoted(Call(INTERACTION, parts=factors))]
    return [f"offset({term})" for term in terms] if call.is_offset else terms


def _plain(factor: Call) -> list[Call]:
    """Return the plain terms whose product comes nearest to one factor."""
    source, options = factor.argument, dict(factor.options)
    while isinstance(source, Applied):
        source = source.value
    if factor.name == DISTANCE:
        return [Call("absdiff", factor.sources[0])]
    if isinstance(source, tuple):
        return [Call(factor.name, each) for each in source]
    is_squared = factor.name == "absdiff" and options.pop("pow", 1) == 2
    if isinstance(source, str) and source.endswith(SQUARED):
        source, is_squared = source.removesuffix(SQUARED), True
    plain = replace(factor, argument=source, options=tuple(options.items()))
    return [plain, plain] if is_squared else [plain]
