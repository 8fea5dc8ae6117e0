"""Test several models of one graph."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import cast

from sklearn.base import clone

from irgtest._support.checks import check_choice, listed
from irgtest._support.messages import collected_warnings, warn
from irgtest._support.seeds import root_seed
from irgtest._support.typing import GraphLike, RandomState
from irgtest.advice._comparison import ComparedModel, Comparison, row_warnings
from irgtest.advice._early_stop import result_of_rung
from irgtest.advice._ladder import Ladder, WeightedLadder
from irgtest.exceptions import ValidityWarning
from irgtest.graphs._graph import Graph
from irgtest.graphs.inputs._weighted import read_graph
from irgtest.inference._model_test import ModelTest, check_test
from irgtest.inference.procedures._omnibus import OmnibusTest
from irgtest.models._estimator import EstimatedModel, GraphModel
from irgtest.models._given import Template, as_estimator, fit_clone, is_ready
from irgtest.models._weighted_models import CountModel, WeightModel
from irgtest.models.terms._request import PairCovariates
from irgtest.results._result import TestResult

_OF_WEIGHTS = {
    "counts": CountModel(),
    "poisson": CountModel(distribution="poisson"),
    "weights": WeightModel(),
}


def compare_models(
    graph: GraphLike,
    models: Iterable[Template] | Mapping[str, Template] | None = None,
    *,
    ladder: bool | None = None,
    weighted: str | None = None,
    pair_covariates: PairCovariates = None,
    test: ModelTest | None = None,
    n_jobs: int | None = None,
    random_state: RandomState = None,
) -> Comparison:
    """Fit and test several models of a graph, and set their likelihoods side by side.

    Parameters
    ----------
    graph : graph
        The network, with its vertex attributes.
    models : list of models, or a mapping from names to them, optional
        Each is cloned and fitted, unless it is frozen or fully specified.
    ladder : bool, optional
        Whether to test the default ladder of models, before any others. By default it is tested if
        no models are given. It has the density alone, the degrees, reciprocity, each usable
        attribute, the terms that help together by BIC, those that help beside vertex effects, and
        for an undirected graph found groups. While all of those are rejected, it goes on to latent
        spaces of 2, 3 and 5 dimensions, on graphs of up to 500 vertices. With 999 null graphs or
        more, a rung stops at a fifth of them if the graph is beyond them all, with p = 0.005 for
        the default. Any other rung adds that much to its p-value, which keeps it valid.
    weighted : {"counts", "poisson", "weights"}, optional
        Gives the ladder's formulas to a `CountModel`, a Poisson one or a `WeightModel`, which read
        the attribute ``weight``. There are then no found groups or latent spaces.
    pair_covariates : mapping, optional
        As for `LogisticModel`. The ladder tries each as it does an attribute.
    test : OmnibusTest, GKSSTest, SpectralTest or LikelihoodRatioTest, optional
        Cloned for each model; by default ``OmnibusTest()``.
    n_jobs : int, optional
        In place of the test's. It never changes the result.
    random_state : int, Generator or RandomState, optional
        In place of the test's. It also seeds the finding of groups and of positions.

    Returns
    -------
    Comparison
        A row for each model, in order.

    Examples
    --------
    >>> from irgtest import compare_models
    >>> from irgtest.datasets import load_florentine
    >>> [row.name for row in compare_models(load_florentine(), random_state=0)][:3]
    ['edges', 'sociality', 'absdiff(wealth)']
    """
    check_choice("ladder", ladder, (None, True, False))
    if isinstance(models, str) or not isinstance(models, Iterable | None):
        raise TypeError(
            f"models must be a list of models, or a mapping from names to them, got {models!r}."
        )
    has_ladder = models is None if ladder is None else ladder
    if pair_covariates and not has_ladder:
        raise ValueError("pair_covariates are for the ladder. Give your own models theirs.")
    check_choice("weighted", weighted, (None, *_OF_WEIGHTS))
    if weighted and not has_ladder:
        raise ValueError("weighted is for the ladder. Your own models know their weights.")
    template = seeded_test(test, n_jobs, random_state)
    rows, skipped = _climb(graph, weighted, pair_covariates, template) if has_ladder else ([], {})
    named = (
        models.items() if isinstance(models, Mapping) else [(None, each) for each in models or ()]
    )
    for name, model in named:
        if is_ready(model):
            estimator = as_estimator(model, "model")
        else:
            estimator = fit_clone(model, [graph], None, template.random_state)[0]
        read = estimator._fitted().read(graph)
        rows.append(_row(name, estimator, read, clone(template).fit(estimator).test(read)))
    if not rows:
        raise ValueError("models is empty. Give at least one, or None for the default ladder.")
    if len(responses := {row.model._fitted().response for row in rows}) > 1:
        raise ValueError(
            f"These are models of {listed(sorted(responses))}, whose likelihoods cannot be "
            "compared. Compare each sort by itself."
        )
    return Comparison(tuple(rows), skipped)


def seeded_test(test: ModelTest | None, n_jobs: int | None, random_state: RandomState) -> ModelTest:
    """Return a clone of a user's test, or of the default, with an integer for its seed."""
    template: ModelTest = OmnibusTest() if test is None else clone(check_test(test))
    template.random_state = root_seed(
        template.random_state if random_state is None else random_state
    )
    template.n_jobs = template.n_jobs if n_jobs is None else n_jobs
    return template


def _climb(
    given: GraphLike, weighted: str | None, pair_covariates: PairCovariates, test: ModelTest
) -> tuple[list[ComparedModel], dict[str, str]]:
    """Test the ladder's models. Return their rows, and what the ladder left out."""
    graph = read_graph(given, "weight" if weighted else None)
    settings = graph, pair_covariates or {}, root_seed(test.random_state)

    def rung(name: str, model: GraphModel) -> ComparedModel:
        return _row(name, model, graph, result_of_rung(test, model, graph))

    # The warnings of the fits stand in each model's summary. Those of the tests are given below.
    with collected_warnings():
        ladder = WeightedLadder(*settings, _OF_WEIGHTS[weighted]) if weighted else Ladder(*settings)
        rows = [rung(name, model) for name, model in ladder.rungs().items()]
        if all(row.result.reject for row in rows):
            for name, space in ladder.latent_rungs().items():
                rows.append(rung(name, space.fit(graph)))
                if not rows[-1].result.reject:
                    break
    for warning in row_warnings(rows):
        warn(ValidityWarning, warning)
    return rows, ladder.skipped


def _row(
    name: str | None, estimator: GraphModel, graph: Graph, result: TestResult
) -> ComparedModel:
    """Set a fitted model's likelihood beside its test."""
    model = estimator._fitted()
    aligned = model.align(graph)
    log_likelihood = model.greatest_log_likelihood(aligned)
    return ComparedModel(
        name=cast(EstimatedModel, estimator)._short_name() if name is None else str(name),
        model=estimator,
        n_parameters=model.n_parameters,
        log_likelihood=log_likelihood,
        bic=model.bic(log_likelihood, model.n_observed(aligned)),
        pvalue=result.pvalue,
        result=result,
    )
