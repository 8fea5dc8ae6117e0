"""The model with covariates that users fit."""

from __future__ import annotations

import itertools
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from irgtest._support.checks import a_few, listed
from irgtest._support.memory import memory_explained
from irgtest._support.messages import warn
from irgtest._support.stored import public
from irgtest._support.typing import Array, GraphsLike, GroupsLike, State
from irgtest.exceptions import FitWarning, Message
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups, groups_to_plain
from irgtest.models._model import Model, estimate
from irgtest.models._terms_model import TermsModel, graphs_for_terms
from irgtest.models.logistic._coefficients import Coefficients
from irgtest.models.logistic._family import Logistic, logistic_family
from irgtest.models.logistic._formula import Formula
from irgtest.models.terms._request import PairCovariates

AT_A_LIMIT = "limit"  # the topic of the warning that there is no maximum
_EMPTY_BASELINE = (
    "A coefficient is also infinite if the pairs that it is compared with have no edges, whatever "
    "its own have. p_ has the probabilities. To compare with others, choose a term's levels or "
    "levels2."
)


@public
class LogisticModel(TermsModel):
    """The maximum likelihood fit of ``logit p = a sum of terms``, in ergm's words.

    Parameters
    ----------
    terms : str, default="edges"
        A formula as for R's ergm, such as ``"nodematch('grade', diff=TRUE) + absdiff(~log(age))"``.
        `list_terms` lists the terms, and ``edges`` is always in. ``a:b`` is an interaction, ``a*b``
        is ``a + b + a:b``, and ``offset(a)`` has a fixed coefficient. Numeric terms take at most
        5,000 vertices, or 2,500 with arcs.
    pair_covariates : mapping, optional
        What ``edgecov`` reads, by name: a matrix, a data frame, a long table with the columns
        from, to and value, or a graph. What has labels is matched by them, and may have more
        vertices than the network. One that no term uses is a candidate for the suggestions.
    offset_coef : sequence of float, optional
        The coefficient of each column in an ``offset``, in order. Minus infinity forbids the pairs.

    Attributes
    ----------
    coef_, standard_errors_ : ndarray
        Where the likelihood has no maximum, a coefficient is infinite and its error is NaN.
    coef_names_ : list of str
        As in ergm. A level that the other terms already account for is left out.
    vertex_effects_ : ndarray of shape (n,) or None
        With the mean 0, so that ``edges`` is the log odds of average vertices. A directed model
        has two columns, for sending and for receiving.
    p_, n_parameters_, vertex_names_
        As for `IRGModel`.

    Notes
    -----
    **Hypothesis.** The pairs are independent, but for the two arcs that ``mutual`` joins. With each
    term's covariate x, its coefficient b, and any vertex effects a::

        logit p_uv = sum over k of b_k x_k(u, v) + a_u + a_v

    **Algorithm.** Newton's method maximises the likelihood, over classes of vertices that the terms
    cannot tell apart. A test holds each term's total over the edges, and the degrees that have
    effects. That is exact for categorical terms. Numeric totals are held loosely, which is
    approximate.

    References
    ----------
    .. [1] D. R. Hunter, M. S. Handcock, C. T. Butts, S. M. Goodreau and M. Morris, "ergm: a package
       to fit, simulate and diagnose exponential-family models for networks", Journal of Statistical
       Software 24, 2008.
    .. [2] R. F. Barber and L. Janson, "Testing goodness-of-fit and conditional independence with
       approximate co-sufficient sampling", Annals of Statistics 50, 2022.

    Examples
    --------
    >>> from irgtest import LogisticModel
    >>> from irgtest.datasets import load_florentine
    >>> model = LogisticModel("nodecov(wealth)").fit(load_florentine())
    >>> model.coef_names_, model.coef_.round(4)
    (['edges', 'nodecov.wealth'], array([-2.5949,  0.0105]))
    """

    offset_coef: ArrayLike | None = None  # for a model that was stored before it had one

    def __init__(
        self,
        terms: str = "edges",
        *,
        pair_covariates: PairCovariates = None,
        offset_coef: ArrayLike | None = None,
    ) -> None:
        self.terms = terms
        self.pair_covariates = pair_covariates
        self.offset_coef = offset_coef

    def fit(self, graph: GraphsLike, y: object = None) -> Self:
        """Estimate the coefficients.

        Parameters
        ----------
        graph : graph or list of graphs
            Graphs in a list must have the same vertices and attributes, and are pooled.
        y : ignored
            For scikit-learn.

        Returns
        -------
        LogisticModel
            This model.
        """
        graphs = graphs_for_terms(graph, self.terms)
        with memory_explained("This fit", "Use fewer terms, levels or distinct values."):
            family, groups = self._family(graphs[0])
            family.check_pooled(graphs)
            self._adopt(estimate(family, graphs, groups))
        self._warn_of_waves(graphs)
        if limits := self._limits():
            warn(FitWarning, Message(limits, _topic=AT_A_LIMIT))
        return self

    def _family(self, graph: Graph) -> tuple[Logistic, Groups]:
        family = logistic_family(self.terms, graph, self.pair_covariates, self.offset_coef)
        return family, Groups.none(graph.n_vertices)

    def _as_alternative(self, null: Model, groups: GroupsLike) -> State:
        return {"estimator": clone(self), "family": None, "groups": groups_to_plain(None)}

    def _formula(self) -> Formula:
        family = self._fitted().family
        assert isinstance(family, Logistic)
        return family.terms

    @property
    def standard_errors_(self) -> Array:
        """Their standard errors, which hold if the model does."""
        return np.asarray(self._coefficients.errors / len(self._model.sources) ** 0.5)

    def _limits(self) -> str:
        """Say which estimates are infinite, if any are."""
        model = self._model
        found = Coefficients(**model.details)
        parts = []
        if names := a_few(itertools.compress(found.names, np.isinf(found.values))):
            parts.append(f"the coefficients {names}")
        vertices = np.unique(model.kind.vertices_of(np.flatnonzero(np.isinf(found.effects))))
        if names := a_few((model.names or range(model.n))[u] for u in vertices):
            parts.append(f"the vertex effects of {names}")
        if not parts:
            return ""
        return (
            "The likelihood has no maximum, as where a vertex or a level has no edges or all, so "
            f"the fit is its limit: {listed(parts)} are infinite. The tests still hold."
        )

    def _notes(self) -> list[str]:
        notes = [
            self._limits(),
            _EMPTY_BASELINE if self.coef_[0] == -np.inf and (self.coef_ == np.inf).any() else "",
            *super()._notes(),
            "The standard errors hold only if the model fits.",
        ]
        return [note for note in notes if note]
