"""The likelihood ratio test."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from scipy.special import chdtrc, chdtri

from irgtest._support.stored import public
from irgtest._support.typing import GroupsLike, State
from irgtest.graphs._groups import groups_from_plain, groups_to_plain, resolve_groups
from irgtest.graphs._probabilities import Probabilities
from irgtest.inference._case import Case
from irgtest.inference._model_test import ModelTest
from irgtest.inference._simulation import observe
from irgtest.inference._verdict import asymptotic_result, ranked_result
from irgtest.inference.procedures._nesting import (
    Ratio,
    Rival,
    chi_square_serves,
    degrees_of_freedom,
    is_nested,
)
from irgtest.models._catalogue import family_from_plain, larger_families
from irgtest.models._estimator import NO_MAXIMUM
from irgtest.models._given import Template, as_model, check_template, is_ready
from irgtest.models._likelihood import Likelihood
from irgtest.models._model import Model
from irgtest.models._null_model import NullModel
from irgtest.results._result import TestResult
from irgtest.statistics._measure import Statistic

_AGAINST = "Likelihood ratio test against"


@public
@dataclass(eq=False, repr=False)
class LikelihoodRatioTest(ModelTest):
    """Test a model against another inhomogeneous random graph, by twice the log ratio.

    An estimated model enters by its greatest likelihood. For "dcsbm" and "chung_lu" that is
    under the logistic link, as the paper's estimates of them are no maxima.

    Parameters
    ----------
    alternative : IRGModel or LogisticModel, optional
        A model to estimate from the tested graph, with its own groups, or else those given to
        `fit`, or else the null's. A fully specified or frozen model is used as it is. The default
        is the block model if that is larger than the null, and otherwise the degree-corrected one;
        for a `LogisticModel`, its terms with vertex effects.
    calibration : {"auto", "fixed", "conditional"}, default="auto"
        With an alternative to estimate, "auto" uses the chi-square law, and refuses models that
        are not nested; it simulates where that law is far off: for a null with estimated vertex
        effects, or where a parameter has few edges. Otherwise the
        statistic is ranked among ``n_simulations`` null graphs, which needs no nesting.
    model, n_simulations, resample, resample_scheme, alpha, n_jobs, random_state, progress
        As for `GKSSTest`. Only `explain` resamples.

    Attributes
    ----------
    model_ : IRGModel
        The null model.

    Notes
    -----
    **Hypothesis.** The graph was drawn from the null model, and not just from the alternative.

    **Statistic.** With each model's greatest log-likelihood L, in which each pair counts once::

        T = 2 (L_alternative - L_null)

    **Algorithm.** T is set against the chi-square law, with as many degrees of freedom as the
    alternative has more parameters. Where that law does not serve, both models are fitted to each
    null graph too, and the p-value is the share of all the graphs whose T is at least as large.

    Examples
    --------
    >>> from irgtest import IRGModel, LikelihoodRatioTest
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> test = LikelihoodRatioTest(IRGModel("sbm", groups="faction"), model=IRGModel("er"))
    >>> result = test.fit(graph).test(graph)
    >>> round(result.statistic, 2), result.degrees_of_freedom, result.reject
    (59.83, 2, True)
    """

    alternative: Template = None

    def _choose(self, null: NullModel, groups: GroupsLike) -> State:
        given, model = check_template("alternative", self.alternative), null.model
        if model is None or (model.family and not model.likelihood):
            title = model.title if model else "SimulatedModel"
            raise ValueError(f"The null, a {title}, {NO_MAXIMUM}")
        if is_ready(given):
            rival = as_model(given, "alternative").reordered(model, "the null model")
            return {"given": rival.probabilities.to_plain(), "name": f"a given {rival.title}"}
        if given is None:
            return {"family": None, "groups": groups_to_plain(groups)}
        return dict(given._as_alternative(model, groups))

    def _rival(self, case: Case) -> Rival:
        """Return the alternative that is to be estimated: the user's, or the least larger one."""
        choices, null = self._setup.choices, _null_of(case)
        if "estimator" in choices:
            return Rival(*choices["estimator"]._family(case.graph))
        given_groups = groups_from_plain(choices["groups"])
        groups = null.groups if given_groups is None else resolve_groups(given_groups, case.graph)
        if family := family_from_plain(choices["family"]):
            return Rival.of(cast(Likelihood, family), groups)
        *smaller, largest = (
            Rival.of(each, groups) for each in larger_families(null.family, null.kind)
        )
        for rival in smaller:
            if degrees_of_freedom(null, rival, case.is_conditional):
                return rival
        return largest

    def _statistics(self, case: Case) -> Sequence[Statistic]:
        choices, model = self._setup.choices, _null_of(case)
        null: Rival | Probabilities | float = model.probabilities
        if case.is_conditional and model.likelihood:
            null = Rival(model.likelihood, model.groups)
            if model.likelihood.holds_its_maximum:
                null = null.log_likelihood(case.graph)
        if "given" in choices:
            given = Probabilities.from_plain(choices["given"]).on(case.graph.kind)
            return [Statistic(choices["name"], Ratio(given, null))]
        rival = self._rival(case)
        ratio = Ratio(rival, null, is_nested(model, rival))
        return [Statistic(f"the estimated {rival.title}", ratio)]

    def _test(self, case: Case) -> TestResult:
        choices, null = self._setup.choices, _null_of(case)
        (statistic,) = self._statistics(case)
        method = f"{_AGAINST} {statistic.name}"
        if "given" in choices:
            return ranked_result(case, statistic, reuse=True, method=method)
        rival = self._rival(case)
        freedom = degrees_of_freedom(null, rival, case.is_conditional)
        if self._setup.calibration == "auto":
            if not freedom:
                raise ValueError(
                    f"The null ({null.title}) is not nested in the alternative ({rival.title}) "
                    "with fewer parameters, so the chi-square law does not hold. Choose a larger "
                    'alternative, or simulate with calibration="conditional" or "fixed".'
                )
            has_limit = not case.hypothesis.allows_for_error
            if has_limit and chi_square_serves(null, rival, freedom, case.is_conditional):
                return _chi_square_result(case, statistic, rival, freedom)
        # An alternative that reads the tested graph's attributes may be another for each graph.
        reads_graph = "estimator" in choices or isinstance(choices["groups"].get("given"), str)
        return ranked_result(
            case,
            statistic,
            reuse=not reads_graph,
            method=method,
            degrees_of_freedom=freedom or None,
        )


def _null_of(case: Case) -> Model:
    """Return the null model's values, which `_choose` has made sure that it has."""
    assert case.hypothesis.estimate is not None
    return case.hypothesis.estimate


def _chi_square_result(case: Case, statistic: Statistic, rival: Rival, freedom: int) -> TestResult:
    """Set the observed ratio against Wilks's limit."""
    value = float(observe(case, [statistic])[0])
    return asymptotic_result(
        case,
        chdtrc(freedom, value),
        "chi-square",
        statistic=value,
        critical_values=(-np.inf, float(chdtri(freedom, case.alpha))),
        method=f"{_AGAINST} {statistic.name}, on {freedom} degrees of freedom",
        degrees_of_freedom=freedom,
    )
