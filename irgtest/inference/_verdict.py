"""Assemble a test's result, with the facts, warnings and notes that must go with its p-value."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from irgtest import __version__
from irgtest._support.citations import BESAG_CLIFFORD, Citation
from irgtest._support.messages import Option, cure, spelled, warn
from irgtest.exceptions import Message, ValidityWarning
from irgtest.inference._case import Case
from irgtest.inference._pvalues import critical_values, rank_pvalues
from irgtest.inference._simulation import simulate_with_doubts
from irgtest.models._null_model import HOW_TO_CHECK
from irgtest.results._result import TestResult
from irgtest.statistics._battery import uses_flips
from irgtest.statistics._comparing import all_tie
from irgtest.statistics._measure import Statistic
from irgtest.statistics._pair_plan import PairPlan

ALL_TIE = (
    "{} is the same for the graph and every null graph, so this p-value says nothing "
    "about the fit. Another statistic may."
)
OF_EDGE_LISTS = "edge lists"  # the topic of the warning that isolated vertices may have been lost
LEAST_ISOLATED = 3  # where fewer are expected, a whole network often has none
_GRAPHS_FOR_ISOLATES = 8


def remarks(
    warnings: Sequence[str], notes: Sequence[str], citations: Iterable[Citation | None]
) -> dict[str, Any]:
    """Give a result's warnings, and return the fields that hold them, its notes and its sources."""
    for warning in warnings:
        warn(ValidityWarning, warning)
    return {
        "warnings": tuple(map(Message, warnings)),
        "notes": tuple(map(Message, [*warnings, *notes])),
        "citations": tuple(dict.fromkeys(tuple(each) for each in citations if each)),
        "version": __version__,
    }


def _facts(case: Case) -> dict[str, Any]:
    """Return the fields that follow from the hypothesis alone."""
    hypothesis, groups = case.hypothesis, case.hypothesis.groups
    is_by_attribute = groups.count > 1 and groups.values() == list(
        case.graph.attributes.get(groups.attribute, ())
    )
    return {
        "groups": groups.attribute if is_by_attribute else None,
        "alpha": case.alpha,
        "seed": case.setup.root,
        "hypothesis": hypothesis.statement(),
        "kind": case.graph.kind.title,
        "model": hypothesis.title,
    }


def monte_carlo_result(
    case: Case,
    statistics: Sequence[Statistic],
    pvalue: float,
    least: float,
    notes: Sequence[str] = (),
    doubts: Sequence[str] = (),
    **fields: Any,
) -> TestResult:
    """Complete a result whose p-value, a rank among null graphs, can be no less than ``least``."""
    hypothesis, warnings = case.hypothesis, list[str]()
    n_null, is_chain = len(fields["null_distribution"]), hypothesis.sampler.is_chain
    if n_null < case.setup.n_simulations:
        notes = [
            f"The sequence has {n_null:,} graphs, fewer than n_simulations, and was used whole.",
            *notes,
        ]
    plan = case.plan_for(statistics) if uses_flips(statistics) else PairPlan()
    if plan.n_draws and case.setup.plan.automatic:
        notes = [*notes, _sampled(plan, case.graph.n_pairs)]
    if least > case.alpha:
        warnings.append(too_few(n_null, least, case.alpha, n_null == hypothesis.n_available))
    if impossibility := hypothesis.impossibility():
        pvalue = least
        warnings.append(impossibility)
    if case.is_trial:
        warnings = []
    else:
        warnings += [*hypothesis.doubts(), *doubts, *_doubts_of_isolates(case, pvalue)]
    citations = [*hypothesis.citations, *(each.citation for each in statistics)]
    citations.append(BESAG_CLIFFORD if is_chain else None)
    draws = (pvalue, *case.other_pvalues)
    return TestResult(
        pvalue=pvalue,
        calibration=hypothesis.calibration,
        is_exact=hypothesis.is_exact,
        n_resampled=plan.n_draws,
        held=hypothesis.held,
        used_chain=is_chain,
        pvalue_range=(min(draws), max(draws)) if case.other_pvalues else None,
        **remarks(warnings, [*hypothesis.notes(), *notes], citations),
        **_facts(case),
        **fields,
    )


def _sampled(plan: PairPlan, n_pairs: int) -> Message:
    """Say that the default has sampled the pairs, and what that costs."""
    return (
        f"To save time, the gKSS used a sample of {plan.n_draws:,} of the {n_pairs:,} pairs"
        f"{plan.exception()}. The p-value is as valid, but a sample has less power."
    ) + cure(" {} uses them all.", Option("resample", "all", python="resample=None"))


def _doubts_of_isolates(case: Case, pvalue: float) -> list[str]:
    """Warn of a rejection of a graph that has far fewer isolated vertices than its null graphs."""
    graph, kind = case.graph, case.graph.kind
    if pvalue > case.alpha:
        return []
    if not case.hypothesis.saw_the_graph or "degrees" in case.hypothesis.held:
        return []  # the model says how many vertices there are, or allows for those that are there
    sums = case.hypothesis.probabilities.row_sums
    chances = np.exp(kind.by_vertex(sums.log_no_edge)) * (kind.by_vertex(sums.n_certain) == 0)
    # A loop, or a row of weight 0, gives even an edge list a few.
    n_isolated = int((kind.by_vertex(graph.degrees) == 0).sum())
    least = LEAST_ISOLATED + 4 * n_isolated
    if chances.sum() < least / 2:  # which spares the draws
        return []
    drawn = case.sampler.draw(case.null_seeds(case.n_null(_GRAPHS_FOR_ISOLATES)))
    expected = float((kind.by_vertex(drawn.degrees) == 0).sum(axis=1).mean())
    return [lack_of_isolates(expected, n_isolated)] if expected >= least else []


def lack_of_isolates(expected: float, n_isolated: int = 0) -> Message:
    """Say that a rejection may be due to the file."""
    few = {0: "No vertex is", 1: "One vertex is"}.get(n_isolated, f"{n_isolated:,} vertices are")
    said = (
        f"{few} isolated, where the model expects about {expected:,.0f}. An edge list "
        "cannot hold such vertices, and their lack alone can cause a rejection."
    ) + cure(" If the network has any, list all its vertices with {}.", Option("vertices"))
    return Message(said, _topic=OF_EDGE_LISTS)


def too_few(n_null: int, least: float, alpha: float, have_run_out: bool = False) -> Message:
    """Say how many null graphs would let a test reject."""
    needed = int(np.ceil(round(least * (n_null + 1)) / alpha)) - 1
    given = Option("n_simulations", n_null, flag="simulations")
    fact = (
        spelled(given) + " is too small ever to reject at " + spelled(Option("alpha", alpha))
    ) + f": the least p-value is {least:.3g}."
    if have_run_out:
        return fact + cure(f" The graphs have run out: simulate at least {needed:,}.")
    return fact + cure(" Use at least {}.", given._replace(value=needed, python=f"{needed:,}"))


def ranked_result(case: Case, statistic: Statistic, *, reuse: bool, **fields: Any) -> TestResult:
    """Rank one statistic of the graph among those of its null graphs."""
    table, doubts = simulate_with_doubts(case, [statistic], reuse=reuse)
    values = table[:, 0]
    n_tails = 2 if statistic.two_sided else 1
    return monte_carlo_result(
        case,
        [statistic],
        float(rank_pvalues(values, statistic.two_sided)[0]),
        least=n_tails / len(values),
        notes=[ALL_TIE.format("The statistic")] if all_tie(values) else [],
        doubts=doubts,
        statistic=float(values[0]),
        critical_values=critical_values(values[1:], case.alpha, statistic.two_sided),
        null_distribution=values[1:],
        **fields,
    )


def asymptotic_result(
    case: Case, pvalue: float, law: str, citation: Citation | None = None, **fields: Any
) -> TestResult:
    """Complete a result whose p-value comes from a limit law."""
    hypothesis = case.hypothesis
    impossibility = hypothesis.impossibility()
    doubts = [impossibility] if impossibility else []
    note = f"The {law} law is a limit: the level is not guaranteed on this graph."
    # The notes of a conditional hypothesis are about null graphs, and there are none.
    notes = [note + HOW_TO_CHECK] if case.is_conditional else [note, *hypothesis.notes()]
    return TestResult(
        pvalue=float(np.clip(0 if impossibility else pvalue, np.finfo(float).tiny, 1)),
        null_distribution=np.empty(0),
        calibration="asymptotic",
        is_exact=False,
        **remarks([*doubts, *_doubts_of_isolates(case, pvalue)], notes, [citation]),
        **_facts(case),
        **fields,
    )
