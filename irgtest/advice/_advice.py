"""Say what to do next. The advice always ends in a sentence."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from irgtest._support.checks import a_few, check_integer, listed
from irgtest._support.messages import Option, collected_warnings, cure
from irgtest._support.stored import public
from irgtest._support.text import Report
from irgtest._support.typing import GraphLike
from irgtest.advice._ergm import (
    dependent_terms,
    ergm_advice,
    in_ergm,
    name_in_ergm,
    what_to_prepare,
    with_formula,
)
from irgtest.advice._weights import NEGATIVE_BINOMIAL, overdispersion, what_remains
from irgtest.exceptions import Message
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import Kind
from irgtest.inference._case import Case
from irgtest.inference._model_test import ModelTest, check_test
from irgtest.inference._suggestions import candidate_columns, ranked
from irgtest.models._counts import has_whole_dyads
from irgtest.models._family import Family
from irgtest.models._latent_model import MOST_VERTICES, most_dimensions
from irgtest.models._model import Model
from irgtest.models.terms._assembly import without_needless
from irgtest.models.terms._attributes import usable_attributes, vertex_effects
from irgtest.models.terms._catalogue import parse_terms, without_absorbed
from irgtest.models.terms._text import DISTANCE, Call, write_terms
from irgtest.models.weighted._checks import checked_calls
from irgtest.results._findings import heading_of, what_is_off, words_for
from irgtest.results._result import TestResult
from irgtest.results._values import Suggestion
from irgtest.statistics._catalogue import BUILT_IN
from irgtest.statistics._measure import DEGREES, RECIPROCITY

DIMENSIONS = (2, 3, 5)  # those that are worth trying in turn


@public
class Advice(NamedTuple):
    """What to do after a test. Printing it gives the sentence.

    Attributes
    ----------
    sentence : str
        That the model is not rejected, or which term it lacks, or which misfit remains and what
        kind of model that needs.
    terms : str or None
        The formula to try next, if irgtest can fit the next model.
    n_dimensions : int or None
        Those of the `LatentSpaceModel` to try. If None, ``terms`` are for a `LogisticModel`, or
        for the model of weights that was tested.
    suggestions : tuple of Suggestion
        All the terms that were scored, the strongest first.
    ergm : str or None
        Where dependence remains, a formula for ergm or ergmx. It is no part of the tuple.
    distribution : str or None
        "negative_binomial", where counts vary too much for Poisson's law. Nor is this.

    Examples
    --------
    >>> from irgtest import OmnibusTest, advise
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> advise(OmnibusTest(random_state=0).fit(graph, groups="faction"), graph).terms
    'nodemix(faction) + sociality'
    """

    sentence: str
    terms: str | None = None
    n_dimensions: int | None = None
    suggestions: tuple[Suggestion, ...] = ()

    @property
    def ergm(self) -> str | None:
        """The formula of the ERGM that the sentence names."""
        return dict(Message(self.sentence).options).get("ergm")

    @property
    def distribution(self) -> str | None:
        """That of the `CountModel` to try, if it is another."""
        return dict(Message(self.sentence).options).get(NEGATIVE_BINOMIAL.name)

    def __str__(self) -> str:
        return self.sentence

    def _repr_html_(self) -> str:
        return Report(
            "Advice", [("", self.sentence)] + ([("Try", self.terms)] if self.terms else [])
        )._repr_html_()


def advise(
    test: ModelTest, graph: GraphLike, result: TestResult | None = None, *, n_graphs: int = 199
) -> Advice:
    """Say what a test's result calls for: nothing, one more term, or another kind of model.

    A model that is chosen on a graph has been tuned to it, so that its p-value then says less.
    Report what else you tried.

    Parameters
    ----------
    test : fitted test
        The test of the present model.
    graph : graph
        The tested graph, with its vertex attributes.
    result : TestResult, optional
        That of ``test.test(graph)``, if you have it already.
    n_graphs : int, default=199
        How many of the test's null graphs the terms are scored against. With fitted statistics, all
        are used.

    Returns
    -------
    Advice
        A sentence, and the next model's formula.

    Examples
    --------
    >>> from irgtest import OmnibusTest, advise
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> print(advise(OmnibusTest(random_state=0).fit(graph, groups="faction"), graph))
    The model lacks sociality.
    """
    case = check_test(test)._case(graph)
    result = test._test(case) if result is None else result
    count = min(check_integer("n_graphs", n_graphs, 1), case.n_null())
    # A regression on the fitted statistics needs all the graphs that the test itself has.
    count = case.n_null() if len(case.hypothesis.annotation) else count
    return advice_on(result, ranked(candidate_columns(case, count)), case)


def advice_on(result: TestResult, scored: tuple[Suggestion, ...], case: Case) -> Advice:
    """Turn a result and the scored terms into advice, with the cautions that go with it."""
    advice = _advice(result, scored, case)
    if any(name == "vertices" for each in result.warnings for name, _ in Message(each).options):
        doubt = " But first make sure that no isolated vertex was left out."
        advice = advice._replace(sentence=advice.sentence + doubt)
    with collected_warnings():  # of attributes that the user has not asked for
        derived = usable_attributes(case.graph).derived
    own = {name for call in _own_terms(case) or () for name in call.sources}
    if passed_over := a_few(name for name in derived if name not in own):
        remark = f" Not tried, as perhaps computed from the network itself: {passed_over}."
        return advice._replace(sentence=advice.sentence + remark)
    return advice


def _advice(result: TestResult, scored: tuple[Suggestion, ...], case: Case) -> Advice:
    """Turn a result and the scored terms into advice."""
    model, kind = case.hypothesis.estimate, case.graph.kind
    if model and model.response != "ties":
        return _for_weights(result, scored, case, model)
    for each in what_is_off(result, result.components):
        if each.name == "edges":
            sentence = (
                f"The density is off: {words_for(each)}. Mend that first, or estimate the model "
                "from this graph, since a wrong density makes other things look wrong too."
            )
            return Advice(sentence, suggestions=scored)
    advice = _fittable(_in_terms(result, scored, case), case)
    if model and model.family and model.family.has_found_groups:
        return _for_found_groups(advice, model.family, kind)
    return advice


def _for_weights(
    result: TestResult, scored: tuple[Suggestion, ...], case: Case, model: Model
) -> Advice:
    """Advise a dispersion first, then a term, and then another kind of model."""
    if too_wide := overdispersion(result, model):
        return Advice(too_wide, write_terms(model.calls()), suggestions=scored)
    if result.reject and not _wanted(result, scored):
        return Advice(what_remains(result, model), suggestions=scored)
    return _fittable(_in_terms(result, scored, case), case)


def _wanted(result: TestResult, scored: tuple[Suggestion, ...]) -> list[str]:
    """List the terms that the suggestions or the test itself show to be lacking."""
    wanted = [each.term for each in scored if each.adjusted_pvalue <= result.alpha]
    return wanted + [each.term for each in what_is_off(result, result.components) if each.term]


def _own_terms(case: Case) -> list[Call] | None:
    """Write the model's terms by the graph's attributes, or None if none has its groups."""
    model, graph = case.hypothesis.estimate, case.graph
    calls = model.calls() if model else []
    if (
        model is None
        or model.groups.count == 1
        or Call("nodemix", model.groups.attribute) not in calls
    ):
        return calls
    for name in sorted(graph.attributes, key=lambda name: name != model.groups.attribute):
        levels = list(map(repr, graph.attributes[name]))
        n_both = len(set(zip(levels, model.groups.codes.tolist(), strict=True)))
        if n_both == len(set(levels)) == model.groups.count:
            return [Call("nodemix", name) if call.name == "nodemix" else call for call in calls]
    return None


def _fittable(advice: Advice, case: Case) -> Advice:
    """Make sure that the formula can be fitted as it is printed."""
    model = case.hypothesis.estimate
    if advice.terms is None or model is None or model.family is None:
        return advice
    if _own_terms(case) is None:
        remark = " For a formula, store the groups as a vertex attribute, and add its nodemix."
        return advice._replace(sentence=advice.sentence + remark, terms=None, n_dimensions=None)
    calls = parse_terms(advice.terms)
    if model.response != "ties":
        calls = checked_calls(advice.terms, case.graph)
    calls = without_needless(calls, case.graph, model.family.pair_covariates())
    return advice._replace(terms=write_terms(calls))


def _for_found_groups(advice: Advice, family: Family, kind: Kind) -> Advice:
    """Say how found groups can be kept, or that they cannot, since no formula finds groups."""
    if advice.terms is None or advice.n_dimensions:
        return advice
    calls = parse_terms(advice.terms)
    if not family.has_vertex_effects and any(call in calls for call in vertex_effects(kind)):
        dcsbm = Option("family", "dcsbm", python='the family "dcsbm"', flag="model")
        sentence = advice.sentence + cure(" Keep the found groups, and take {}.", dcsbm)
        return advice._replace(sentence=sentence, terms=None)
    return advice._replace(
        sentence=advice.sentence + " A formula cannot find groups, so the next model has none."
    )


def _in_terms(result: TestResult, scored: tuple[Suggestion, ...], case: Case) -> Advice:
    """Advise a term, or else another kind of model."""
    model, kind = case.hypothesis.estimate, case.graph.kind
    wanted = _wanted(result, scored)
    if model is None:  # an effect for every vertex is the last thing to add to another's model
        wanted.sort(key=lambda term: term in map(str, vertex_effects(kind)))
    lacking, degrees = wanted[0] if wanted else None, case.graph.degrees
    own, dimensions = _own_terms(case) or [], model.latent_dimensions if model else None
    is_ours = model is not None and model.family is not None
    if lacking:
        sentence = f"The model lacks {lacking}."
        if not result.reject:
            sentence = f"The model is not rejected, but it lacks {lacking}."
        (call,) = parse_terms(lacking)
        if call.name == DISTANCE and call.sources[0].casefold() == "x":
            sentence += " But if those are the coordinates of a drawing, they explain nothing."
        if formula := case.hypothesis.ergm_terms:
            is_effect = call in vertex_effects(kind)
            more = (
                dependent_terms(result, kind, degrees, True) if is_effect else in_ergm(call, True)
            )
            advice = _with_more(sentence, formula, more, kind)
            to_do = what_to_prepare([call], True) if advice.ergm and not is_effect else ""
            return Advice(advice.sentence + to_do, suggestions=scored)
        terms = write_terms(without_absorbed([*own, call])) if is_ours else None
        return Advice(sentence, terms, dimensions, scored)
    if not result.reject:
        sentence = "The model is not rejected, and no term is lacking. That does not show it true."
        return Advice(f"{sentence}{heed_warnings(result)}", suggestions=scored)
    if formula := case.hypothesis.ergm_terms:
        more = dependent_terms(result, kind, degrees)
        advice = _with_more(_remains(result), formula, more, kind)
    else:
        advice = _for_misfit(result, own, case.graph, dimensions, is_ours)
    return advice._replace(suggestions=scored)


def _with_more(
    sentence: str, formula: Mapping[str, str], more: Sequence[str], kind: Kind
) -> Advice:
    """Add some terms to an ERGM, or say that it has them."""
    lacking = [
        term for term in more if term not in formula and name_in_ergm(term) not in formula.values()
    ]
    if not lacking:
        return Advice(
            f"{sentence} The ERGM has the usual terms for that. Report how far off it is."
        )
    same = " Keep any constraints of the present fit."
    return Advice(sentence + with_formula([*formula, *lacking], kind) + same)


def _remains(result: TestResult) -> str:
    headings = [heading_of(each) for each in what_is_off(result, result.components)]
    return f"No term is lacking, but a misfit remains in {listed(headings or ['this statistic'])}."


def heed_warnings(result: TestResult) -> str:
    """Return what to add to "not rejected", since a test that warns may have had no power."""
    return " Read its test's warnings before you rely on that." if result.warnings else ""


def _for_misfit(
    result: TestResult, own: Sequence[Call], graph: Graph, dimensions: int | None, is_ours: bool
) -> Advice:
    """Name the kind of model that a misfit needs, where no term on the attributes would help."""
    off = what_is_off(result, result.components)
    sorts = [BUILT_IN[each.name].dependence for each in off if each.name in BUILT_IN]
    kind = graph.kind
    remains, ergm = _remains(result), ergm_advice(result, own, kind, graph.degrees)
    if not is_ours:
        return Advice(f"{remains} The model that you gave needs a part that produces it.")
    if RECIPROCITY in sorts and not has_whole_dyads(kind):
        return Advice(
            "A misfit remains in reciprocity, but mutual cannot be fitted where a pair misses just "
            "one of its arcs. Mark both as missing, or delete those who did not answer."
        )
    effects = [call for call in vertex_effects(kind) if call not in own]
    terms = write_terms(without_absorbed([*own, *effects]))
    if effects and DEGREES in sorts:
        return Advice(f"{remains} Vertex effects would hold the degrees.", terms, dimensions)
    has_too_few_cycles = any(
        each.name in ("triangles", "transitive_triads") and each.direction == "low" for each in off
    )
    is_beyond = bool(off) and all(
        each.name in BUILT_IN and BUILT_IN[each.name].is_beyond_a_space for each in off
    )
    most = most_dimensions(kind.n_vertices) if kind.n_vertices <= MOST_VERTICES else 0
    more = [count for count in DIMENSIONS if (dimensions or 0) < count <= most]
    if is_beyond or (has_too_few_cycles and not dimensions) or not more:
        return Advice(f"{remains} That needs " + ergm)
    if dimensions:
        sentence = f"{remains} That needs {more[0]} dimensions, or else " + ergm
        return Advice(sentence, terms, more[0])
    sentence = f"{remains} A latent space explains that with independent pairs. So may " + ergm
    return Advice(sentence, terms, more[0])
