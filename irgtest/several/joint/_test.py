"""One test of many independent networks, each against its own fit."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone

from irgtest._support.checks import a_few, counted
from irgtest._support.citations import Citation
from irgtest._support.messages import collected_warnings, cure, with_terms
from irgtest._support.seeds import draw_seeds, root_seed
from irgtest._support.text import brief_signature
from irgtest._support.typing import Array, GraphLike, RandomState
from irgtest.advice._advice import advice_on
from irgtest.advice._compare import seeded_test
from irgtest.graphs._graph import Graph
from irgtest.inference._engine import Runner
from irgtest.inference._model_test import ModelTest
from irgtest.inference._suggestions import Scored, candidate_columns
from irgtest.inference._user_code import runner_for
from irgtest.inference._verdict import LEAST_ISOLATED, lack_of_isolates, remarks, too_few
from irgtest.models._given import Template, check_template, is_ready
from irgtest.models._irg_model import IRGModel
from irgtest.models._logistic_model import AT_A_LIMIT
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._shared import Network
from irgtest.models.terms._catalogue import parse_terms
from irgtest.models.terms._request import NeedlessTermError, PairCovariates
from irgtest.models.terms._text import write_terms
from irgtest.results._result import TestResult
from irgtest.results._wording import uncapitalised
from irgtest.samplers._held import held_in_words
from irgtest.several.joint._coefficients import NO_COEFFICIENTS, coefficients_report
from irgtest.several.joint._levels import calls_by_network
from irgtest.several.joint._networks import doubts_of_independence, independent_networks, is_by_name
from irgtest.several.joint._result import JointResult, JointRow
from irgtest.several.joint._sums import Sums, Wants
from irgtest.statistics._measure import NO_MEASURE, Statistic

_WARNINGS_SHOWN = 3
_GRAPHS_FOR_ADVICE = 199
# Up to this many networks, the small errors of approximate tests have not been seen to add up.
_MOST_APPROXIMATE = 20


@brief_signature
def joint_test(
    graphs: Iterable[GraphLike] | Mapping[Hashable, GraphLike],
    model: Template = None,
    *,
    test: ModelTest | None = None,
    pair_covariates: Mapping[Hashable, PairCovariates] | None = None,
    n_jobs: int | None = None,
    random_state: RandomState = None,
) -> JointResult:
    """Test whether each of many independent networks fits a model, with parameters of its own.

    It finds a small misfit that they share, and it names any network that stands out. The joint
    test is exact wherever each network's test is.

    Parameters
    ----------
    graphs : list of graphs, or a mapping from names to them
        Of one kind, but of any sizes. One that has no edges, or cannot be fitted, is left out
        with a warning.
    model : IRGModel, LogisticModel, LatentSpaceModel, CountModel or WeightModel, optional
        A clone is fitted to each graph. By default it is the test's ``model``. A term that is
        constant in a network, or adds nothing there, is dropped there.
    test : OmnibusTest, GKSSTest, SpectralTest or LikelihoodRatioTest, optional
        Cloned for each graph, with the conditional calibration; by default ``OmnibusTest()``.
    pair_covariates : mapping, optional
        For each network's name, or its position in a list, its own mapping as for `LogisticModel`.
    n_jobs : int, optional
        The number of joblib workers that share the networks, in place of the test's. It never
        changes the result.
    random_state : int, Generator or RandomState, optional
        In place of the test's.

    Returns
    -------
    JointResult
        A `TestResult` that also has each network's, the shared coefficients and advice.

    Notes
    -----
    Each network gives a table of statistics, with a row for itself and for each of its null graphs.
    The columns are turned into normal scores, and the tables are added row by row. One more column
    has each row's largest standardised value in any network. These are then combined as
    `OmnibusTest` combines its statistics.

    Examples
    --------
    >>> from irgtest import IRGModel, joint_test
    >>> classes = [IRGModel.from_blocks([n], [[0.3]]).sample(random_state=n) for n in (12, 15, 20)]
    >>> result = joint_test(classes, IRGModel("er"), random_state=0)
    >>> result.reject, len(result.results)
    (False, 3)
    """
    template = seeded_test(test, n_jobs, random_state)
    runner = Runner.checked(template.n_jobs, template.progress)
    template = _for_one_network(template, model)
    networks, left_out = independent_networks(graphs, (template.model or IRGModel())._read)
    seeds = draw_seeds(root_seed(template.random_state), "networks", len(networks)).tolist()
    job = functools.partial(_test_one, template)
    covariates = _covariates_by_network(pair_covariates, template.model, networks)
    terms = _terms_by_network(template, list(networks.values()))
    tasks = [_Task(*each) for each in zip(networks.values(), seeds, covariates, terms, strict=True)]
    outcomes = runner_for(runner, (), job).each(job, tasks, threads=False, what="Networks")
    sums, wants, tested = Sums(), Wants(), {}
    for name, task, outcome in zip(networks, tasks, outcomes, strict=True):
        if isinstance(outcome, str):
            left_out[name] = outcome
        else:
            sums.add(outcome.table, outcome.statistics)
            wants.add(outcome.wants)
            tested[name] = task, outcome._replace(table=np.empty(0), wants=[])
    if not tested:
        name, why = next(iter(left_out.items()))
        raise ValueError(f"No network can be tested. Of {name!r}: {why}")
    # The advice is written for the largest of the networks that have most of the terms.
    task, fullest = max(
        tested.values(), key=lambda each: (-len(each[1].dropped), each[0].graph.n_edges)
    )
    result = _result(template, sums, tested, left_out, fullest.result.model, is_by_name(graphs))
    with collected_warnings():  # which its test has given
        case = _fitted(template, task)[0]._case(task.graph)
    coefficients = NO_COEFFICIENTS
    if fullest.formula is not None:
        shared = [
            Network(task.graph, each.formula, task.pair_covariates)
            for task, each in tested.values()
            if each.formula
        ]
        coefficients = coefficients_report(
            parse_terms(template.get_params()["model__terms"]), shared
        )
    return replace(
        result, advice=advice_on(result, wants.ranked(), case), coefficients=coefficients
    )


def _covariates_by_network(
    given: Any, model: Any, networks: Mapping[Hashable, Graph]
) -> list[PairCovariates]:
    """Give each network its own covariates, beside any that the model has for all."""
    of_all = getattr(model, "pair_covariates", None)
    if given is None:
        return [of_all] * len(networks)
    if not hasattr(model, "pair_covariates"):
        raise ValueError("pair_covariates need a model with a formula, such as a LogisticModel.")
    given = dict(enumerate(given)) if isinstance(given, list | tuple) else given
    if not isinstance(given, Mapping) or not all(
        isinstance(each, Mapping) for each in given.values()
    ):
        raise TypeError(
            "pair_covariates must map each network's name to its own covariates, as in "
            '{"4a": {"km": matrix}}.'
        )
    if lacking := a_few(name for name in networks if name not in given):
        raise ValueError(f"pair_covariates lacks the networks {lacking}. It has {a_few(given)}.")
    return [{**(of_all or {}), **given[name]} for name in networks]


def _terms_by_network(template: ModelTest, graphs: list[Graph]) -> list[str | None]:
    """Write a formula for each network that needs one of its own."""
    terms = template.get_params().get("model__terms")
    if terms is None or not graphs:
        return [None] * len(graphs)
    calls = list(parse_terms(terms))
    return [None if own == calls else write_terms(own) for own in calls_by_network(calls, graphs)]


def _for_one_network(template: ModelTest, model: Template) -> ModelTest:
    """Check that a test estimates its model, and let it run quietly in one worker."""
    chosen = check_template("model", template.model if model is None else model)
    if is_ready(chosen):
        raise ValueError(
            "joint_test fits the model to each network, so it cannot take one that is frozen, "
            "fully specified or a SimulatedModel. To test graphs against such a model, fit a test "
            "to it and use predict or decision_function."
        )
    if template.calibration == "fixed":
        raise ValueError(
            'calibration="fixed" does not hold its level for an estimated model, and its errors '
            'would add up over the networks. Leave calibration="auto".'
        )
    template.set_params(model=chosen, calibration="conditional", n_jobs=1, progress=False)
    return template


class _Task(NamedTuple):
    graph: Graph
    seed: int
    pair_covariates: PairCovariates
    terms: str | None  # if they are not the model's own


class _Outcome(NamedTuple):
    """What one network's test gives."""

    result: TestResult
    table: Array  # of its statistics, with its own in row 0
    statistics: list[Statistic]  # without their measures, which need not travel
    warnings: list[str]
    wants: list[Scored]
    dropped: list[str]  # the terms that add nothing in this network
    formula: Formula | None  # of a model whose coefficients can be shared


def _fitted(template: ModelTest, task: _Task) -> tuple[ModelTest, list[str]]:
    """Fit a clone to one network, without the terms that add nothing there. Return those too."""
    test, dropped = clone(template).set_params(random_state=task.seed), list[str]()
    if task.pair_covariates is not None:
        test.set_params(model__pair_covariates=task.pair_covariates)
    if task.terms is not None:
        test.set_params(model__terms=task.terms)
    while True:
        try:
            return test.fit([task.graph]), dropped
        except NeedlessTermError as error:
            calls = parse_terms(test.get_params()["model__terms"])
            kept = [call for call in calls if str(call) != error.args[1] or call.is_offset]
            if len(kept) == len(calls):
                raise
            test.set_params(model__terms=write_terms(kept))
            dropped.append(error.args[1])


def _test_one(template: ModelTest, task: _Task) -> _Outcome | str:
    """Fit and test one network, or say why it cannot be fitted."""
    with collected_warnings() as warnings:
        try:
            test, dropped = _fitted(template, task)
        except ValueError as error:
            return str(error)
        case = test._case(task.graph)
        result, table = test._result_and_table(case)
        wants = candidate_columns(case, min(_GRAPHS_FOR_ADVICE, case.n_null()))
    # A joint test shows no network's own coefficients, so it need not say that some are infinite.
    said: list[str] = [message for _, message in warnings if message._topic != AT_A_LIMIT]
    statistics = [
        each._replace(measure=NO_MEASURE, told_by=None, finds=None)
        for each in test._statistics(case)
    ]
    model = test.model_._fitted()
    formula = model.terms if model.likelihood else None
    return _Outcome(
        result=result,
        table=table,
        statistics=statistics,
        warnings=said,
        wants=wants,
        dropped=dropped,
        formula=formula,
    )


def _result(
    test: ModelTest,
    sums: Sums,
    tested: dict[Hashable, tuple[_Task, _Outcome]],
    left_out: dict[Hashable, str],
    model: str | None,
    has_names: bool,
) -> JointResult:
    """Combine the sums, and say what a reader must know."""
    results = {name: outcome.result for name, (_, outcome) in tested.items()}
    each, graphs = list(results.values()), {name: task.graph for name, (task, _) in tested.items()}
    alpha, kind = each[0].alpha, next(iter(graphs.values())).kind
    fields, is_exact = sums.combined(alpha), all(result.is_exact for result in each)
    warnings = doubts_of_independence(graphs)
    warnings += _grouped("Left out", {name: [why] for name, why in left_out.items()})
    warnings += _grouped("For", {name: outcome.warnings for name, (_, outcome) in tested.items()})
    isolated = [part for one in each for part in one.components if part.name == "isolated"]
    if fields["pvalue"] <= alpha and not any(part.statistic for part in isolated):
        expected = sum(part.expected or 0 for part in isolated)
        warnings += [lack_of_isolates(expected)] if expected >= LEAST_ISOLATED else []
    if (least := 1 / (1 + len(fields["null_distribution"]))) > alpha:
        warnings.append(too_few(test.n_simulations, least, alpha))
    if not is_exact and len(tested) > _MOST_APPROXIMATE:
        warnings.append(
            f"Each network's test is approximate, and over {len(tested):,} networks their small "
            "errors can add up, so a p-value near the level says little."
            + cure(
                " The test of {} is exact, also with categorical terms.", with_terms("sociality")
            )
        )
    rows = zip(graphs.items(), each, sums.adjusted_pvalues(), sums.z, strict=True)
    held = _commonest(one.held for one in each)
    dropped = {
        name: [f"{term} adds nothing there, and is dropped there." for term in outcome.dropped]
        for name, (_, outcome) in tested.items()
    }
    is_mixed = any(one.model != model for one in each) and not any(dropped.values())
    others = " Some have another number of groups." if is_mixed else ""
    exactness = "exact, as each network's is" if is_exact else "approximate, as some network's is"
    note = (
        "Each network has its own fit and null graphs. The null graphs have their graph's "
        f"{held_in_words(held, kind)}. The test is {exactness}."
    )
    method = f"test of {counted(len(tested), 'network')}"
    return JointResult(
        alpha=alpha,
        calibration="conditional",
        method=f"Joint {method}",
        procedure=f"its joint {method}, which sums each statistic and adds the furthest network. "
        f"Each network had its {uncapitalised(_commonest(one.method for one in each))}",
        n_resampled=_commonest(one.n_resampled for one in each),
        hypothesis=f"Each {kind.title} graph was drawn from some {model}, with its own parameters."
        f"{others} The graphs are independent.",
        kind=kind.title,
        model=model,
        held=held,
        is_exact=is_exact,
        seed=root_seed(test.random_state),
        used_chain=any(result.used_chain for result in each),
        results=results if has_names else tuple(map(results.get, range(len(each) + len(left_out)))),
        networks=tuple(
            JointRow(name, graph.n_vertices, graph.n_edges, result.pvalue, adjusted, z)
            for (name, graph), result, adjusted, z in rows
        ),
        left_out=left_out,
        **remarks(
            warnings,
            [note, *_grouped("In", dropped)],
            (Citation(*one) for result in each for one in result.citations),
        ),
        **fields,
    )


def _commonest(values: Iterable[Any]) -> Any:
    return Counter(values).most_common(1)[0][0]


def _grouped(verb: str, said: Mapping[Hashable, list[str]]) -> list[str]:
    """Give each distinct sentence once, after the networks that it is about; of many, the first."""
    names: dict[str, list[Hashable]] = {}
    for name, sentences in said.items():
        for sentence in dict.fromkeys(sentences):
            names.setdefault(sentence, []).append(name)
    ordered = sorted(names, key=lambda sentence: -len(names[sentence]))
    lines = [
        f"{verb} {counted(len(names[sentence]), 'network')} ({a_few(names[sentence])}): " + sentence
        for sentence in ordered[:_WARNINGS_SHOWN]
    ]
    others = dict.fromkeys(
        name for sentence in ordered[_WARNINGS_SHOWN:] for name in names[sentence]
    )
    if others:
        lines.append(
            f"{verb} {counted(len(others), 'network')} ({a_few(others)}): other such causes."
        )
    return lines
