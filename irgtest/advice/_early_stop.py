"""Test a rung of the ladder with few null graphs first, and stop if those settle its verdict.

Most rungs are far off, and a fifth of the null graphs show that as well as all would. Under a true
model the graph leads those m with a chance of at most 1 / (m + 1). A rung that goes on adds that
chance to its p-value, so that by the union bound the p-value is valid at every level.
"""

from dataclasses import replace

from sklearn.base import clone

from irgtest.exceptions import Message
from irgtest.graphs._graph import Graph
from irgtest.inference._model_test import ModelTest
from irgtest.inference.procedures._omnibus import OmnibusTest
from irgtest.models._estimator import GraphModel
from irgtest.results._result import TestResult

_TIMES_FEWER = 5
_MOST_SHARE_OF_ALPHA = 0.1  # that the first look may spend


def result_of_rung(test: ModelTest, model: GraphModel, graph: Graph) -> TestResult:
    """Test a fitted model with a clone of a test."""
    full = clone(test).fit(model)
    n_first = (full.n_simulations + 1) // _TIMES_FEWER - 1
    spent = 1 / max(1, n_first + 1)
    if not isinstance(test, OmnibusTest) or spent > _MOST_SHARE_OF_ALPHA * test.alpha:
        return full.test(graph)  # type: ignore[no-any-return]
    first: TestResult = clone(test).set_params(n_simulations=n_first).fit(model).test(graph)
    if first.pvalue <= spent:
        note = (
            f"The ladder stopped at {n_first:,} null graphs, since the graph was beyond them all."
        )
        return replace(first, notes=(*first.notes, Message(note)))
    note = f"The p-values include {spent:.3g} for a first look at {n_first:,} of the null graphs."
    return _charged(full.test(graph), spent, Message(note))


def _charged(result: TestResult, spent: float, note: Message) -> TestResult:
    """Add what a first look has spent to each p-value that gives a verdict."""

    def charge(pvalue: float) -> float:
        return min(1.0, round(pvalue + spent, 12))

    span = result.pvalue_range
    return replace(
        result,
        pvalue=charge(result.pvalue),
        pvalue_range=span and (charge(span[0]), charge(span[1])),
        components=tuple(
            each._replace(adjusted_pvalue=charge(each.adjusted_pvalue))
            for each in result.components
        ),
        notes=(*result.notes, note),
    )
