"""Prepare the score tests of a model's interactions and bends, from what its null graphs share.

A column's score is its total over the edges, less its regression on the model's own columns, over
the deviation of that. The regression weighs each pair by its variance. So a score hardly depends on
whether the model's own totals are held exactly, loosely or not at all.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs._matching import with_aliases
from irgtest.graphs._probabilities import Probabilities
from irgtest.models._model import Model
from irgtest.models._null_model import Hypothesis
from irgtest.models.logistic._design import Columns
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._information import solve
from irgtest.models.terms._assembly import build_candidates
from irgtest.models.terms._candidates import elaborations
from irgtest.statistics._measure import LackingColumns

_MOST_OWN_COLUMNS = 1000  # beyond which the regression would cost more than the test
_ALIASED = 1e-8  # the share of a column's variance that the model's own must leave
# One fixed model serves many graphs.
_KEPT: WeakKeyDictionary[Probabilities, LackingColumns | None] = WeakKeyDictionary()


def has_elaborations(model: Model | None) -> bool:
    """Tell a model that has numeric terms, or several terms."""
    return bool(model and model.terms and elaborations(model.calls()))


def lacking_columns(hypothesis: Hypothesis) -> LackingColumns | None:
    """Return those of a hypothesis, if it has any."""
    if not has_elaborations(hypothesis.estimate):
        return None
    if hypothesis.probabilities not in _KEPT:
        _KEPT[hypothesis.probabilities] = _prepared(hypothesis)
    return _KEPT[hypothesis.probabilities]


def _prepared(hypothesis: Hypothesis) -> LackingColumns | None:
    model = hypothesis.estimate
    assert model is not None
    own, family = model.terms, model.family
    if own is None or family is None or own.n_kept > _MOST_OWN_COLUMNS:
        return None
    # The pair covariates are matched to the vertices anew, by the ids that the fit knew.
    graph = replace(hypothesis.graph, attributes=with_aliases(family.attributes(), model.aliases))
    calls = elaborations(model.calls())
    more = build_candidates(calls, graph, family.pair_covariates(), are_centred=True)
    of_column = [term for term in more for _ in range(term.width)]
    kept = np.append(own.kept, np.ones(len(of_column), bool))
    whole = Formula((*own.terms, *more), kept, own.effects)
    design, means, covariance = hypothesis.moments(whole)
    is_count = np.array([term.scale is None for term in of_column], bool)
    new = np.arange(own.n_kept, whole.n_kept)
    weights, is_varying = _standardised_residuals(covariance, new, is_count)
    if not is_varying.any():
        return None
    names = np.array([name for term in more for name in term.names], object)
    by_effect = np.vstack([weights[design.effects], np.zeros(weights.shape[1])])
    return LackingColumns(
        whole.covariates(),
        by_total=weights[: whole.n_kept],
        by_end=by_effect[design.effect_of],
        means=means @ weights,
        signs=np.sign([term.scale or 1 for term in of_column])[is_varying],
        names=tuple(names[is_varying]),
        terms=tuple(np.array([term.label for term in of_column], object)[is_varying]),
        information=_of_all_pairs(covariance, design),
    )


def _of_all_pairs(covariance: Array, design: Columns) -> float:
    """Return the variance of the total of ``edges``, which any effects stand in for."""
    effects = design.formula.effects
    if not effects.any():
        return float(covariance[0, 0])
    return float(covariance.diagonal()[design.effects].sum() / (2 if effects.all() else 1))


def _standardised_residuals(covariance: Array, new: Array, is_count: Array) -> tuple[Array, Array]:
    """Return the weights on all the totals that give each new one's score, and which have one."""
    others = np.delete(np.arange(len(covariance)), new)
    mixed = covariance[np.ix_(others, new)]
    weights = np.zeros((len(covariance), len(new)))
    weights[new] = np.eye(len(new))
    weights[others] = -solve(covariance[np.ix_(others, others)], mixed)
    in_all = covariance.diagonal()[new]
    variances = in_all + (weights[others] * mixed).sum(axis=0)
    is_varying = variances > _ALIASED * np.maximum(in_all, 1)
    # A count that is nearly always 0 would make one edge seem far out.
    variances = np.where(is_count, variances + 1, variances)
    return weights[:, is_varying] / np.sqrt(variances[is_varying]), is_varying
