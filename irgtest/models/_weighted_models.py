"""The models of weighted networks that users fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Self, cast

import igraph
import numpy as np
from numpy.typing import ArrayLike

from irgtest._support.checks import a_few, check_choice
from irgtest._support.memory import memory_explained
from irgtest._support.messages import warn
from irgtest._support.stored import public
from irgtest._support.typing import Array, GraphLike, GraphsLike, RandomState
from irgtest.exceptions import FitWarning, Message
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import NO_PAIRS
from irgtest.graphs.inputs._weighted import as_weighted_graph
from irgtest.models._logistic_model import AT_A_LIMIT
from irgtest.models._terms_model import TermsModel, graphs_for_terms
from irgtest.models.logistic._coefficients import aliased_names
from irgtest.models.logistic._formula import Formula
from irgtest.models.terms._request import PairCovariates
from irgtest.models.terms._text import Call
from irgtest.models.weighted._checks import checked_calls
from irgtest.models.weighted._families import AmountFamily, CountFamily, WeightedFamily
from irgtest.models.weighted._hypotheses import estimate_weighted


class WeightedModel(TermsModel):
    """A subclass builds its family."""

    weight: str

    def fit(self, graph: GraphsLike, y: object = None) -> Self:
        """Estimate the coefficients.

        Parameters
        ----------
        graph : graph or list of graphs
            With weights: a graph's edge attribute, or a matrix's entries. A matrix that is not
            symmetric is directed, and one that is not square has two modes. Graphs in a list must
            have the same vertices and attributes, and are pooled.
        y : ignored
            For scikit-learn.

        Returns
        -------
        self
            This model.
        """
        graphs = graphs_for_terms(graph, self.terms, self._read)
        with memory_explained("This fit", "Use fewer terms, levels or vertices."):
            family = self._built(checked_calls(self.terms, graphs[0]), graphs[0])
            family.check_pooled(graphs)
            self._adopt(estimate_weighted(family, graphs))
        shown = self._coefficients
        if names := a_few(
            name
            for name, value, error in zip(*shown[:3], strict=True)
            if np.isinf(value) and error != 0
        ):
            words = (
                "The likelihood has no maximum, as where a level has no ties, so the fit is its "
                f"limit: the coefficients {names} are infinite. The tests still hold."
            )
            warn(FitWarning, Message(words, _topic=AT_A_LIMIT))
        if names := a_few(set(shown.aliased) - set(aliased_names(family.terms))):
            warn(
                FitWarning,
                f"These weights cannot tell {names} from the other terms, so it is left out.",
            )
        return self

    def _read(self, given: GraphLike) -> Graph:
        if not isinstance(self.weight, str):
            raise TypeError(f"weight must name an edge attribute, got {self.weight!r}.")
        return as_weighted_graph(given, self.weight)

    def _built(self, calls: Sequence[Call], graph: Graph) -> WeightedFamily:
        """Check its own parameters, and build its family for a graph."""
        raise NotImplementedError

    @property
    def _weighted_family(self) -> WeightedFamily:
        return cast(WeightedFamily, self._fitted().family)

    def _formula(self) -> Formula:
        return self._weighted_family.written_terms

    def sample(
        self, n_graphs: int | None = None, random_state: RandomState = None
    ) -> igraph.Graph | list[igraph.Graph]:
        """Draw weighted graphs, which carry the vertices' names and the missing pairs.

        A `WeightModel` keeps the ties that it was fitted to, and draws the noise from its
        residuals.

        Parameters
        ----------
        n_graphs : int, optional
            The length of the list to return. By default one graph is returned alone.
        random_state : int, Generator or RandomState, optional
            The seed.

        Returns
        -------
        igraph.Graph or list of igraph.Graph
            The weights are in ``weight``, and in the attribute that the model reads.
        """
        drawn: Any = super().sample(n_graphs, random_state)
        for graph in [drawn] if n_graphs is None else drawn:
            graph.es[self._weighted_family.weight] = graph.es["weight"]
        return drawn

    def _notes(self) -> list[str]:
        return [*super()._notes(), "The standard errors hold only if the model fits."]


@public
class CountModel(WeightedModel):
    """The maximum likelihood fit of counts whose log means are a sum of terms.

    It is for visits, messages, migrants or synapses, where a pair with no tie has the count 0. It
    takes at most 2,500 vertices.

    Parameters
    ----------
    terms : str, default="sociality"
        A formula as for `LogisticModel`, but with no ``mutual``. In a directed network,
        ``sociality`` stands for ``sender + receiver``.
    distribution : {"negative_binomial", "poisson"}, default="negative_binomial"
        Real counts nearly always vary more than Poisson's law allows, and that alone rejects it.
    weight : str, default="weight"
        The edge attribute that holds the counts.
    pair_covariates, offset_coef
        As for `LogisticModel`. ``offset(edgecov(log(hours)))`` with ``offset_coef=[1]`` is an
        exposure.

    Attributes
    ----------
    coef_, coef_names_, standard_errors_, vertex_effects_, n_parameters_, vertex_names_
        As for `LogisticModel`. The errors take the dispersion as known, as R's ``glm.nb`` does. A
        vertex of strength 0 has the effect minus infinity.
    dispersion_ : float
        Theta in the variance ``mean + mean**2 / theta``. It is infinite for Poisson's law, and for
        counts that vary no more than that.
    mean_ : ndarray of shape (n, n)
        The mean count of each pair.
    p_ : ndarray of shape (n, n)
        The probability that a pair's count is not 0.

    Notes
    -----
    **Hypothesis.** The pairs' counts are independent, with one dispersion. With each term's
    covariate x, its coefficient b, and any vertex effects a::

        log mean_uv = sum over k of b_k x_k(u, v) + a_u + a_v

    **Algorithm.** Newton's method maximises the likelihood. A test draws the parameters once from
    their posterior, the dispersion among them. A chain then moves counts among the pairs, weighed
    by that draw, and holds every strength that has an effect. The level is approximate.

    Examples
    --------
    >>> from irgtest import CountModel
    >>> visits = [[9, 0, 2, 0, 14], [1, 0, 0, 3, 25], [0, 7, 1, 0, 2], [30, 2, 0, 0, 6]]
    >>> model = CountModel().fit(visits)
    >>> model.kind_, round(model.dispersion_, 1)
    ('two-mode', 0.7)
    """

    def __init__(
        self,
        terms: str = "sociality",
        *,
        distribution: str = "negative_binomial",
        weight: str = "weight",
        pair_covariates: PairCovariates = None,
        offset_coef: ArrayLike | None = None,
    ) -> None:
        self.terms = terms
        self.distribution = distribution
        self.weight = weight
        self.pair_covariates = pair_covariates
        self.offset_coef = offset_coef

    def _built(self, calls: Sequence[Call], graph: Graph) -> CountFamily:
        check_choice("distribution", self.distribution, ("negative_binomial", "poisson"))
        own: dict[str, Any] = {"weight": self.weight, "is_poisson": self.distribution == "poisson"}
        return CountFamily.built(calls, graph, self.pair_covariates, self.offset_coef, **own)

    def _short_name(self) -> str:
        return self.terms + ", Poisson" * (self.distribution == "poisson")

    @property
    def dispersion_(self) -> float:
        """Theta in the variance ``mean + mean**2 / theta``."""
        return cast(CountFamily, self._weighted_family).dispersion

    @property
    def mean_(self) -> Array:
        """The matrix of mean counts."""
        model, family = self._fitted(), cast(CountFamily, self._weighted_family)
        means = family.law(model.kind.with_missing(NO_PAIRS)).means
        return np.where(np.isnan(self.p_), np.nan, means)

    def _notes(self) -> list[str]:
        if cast(CountFamily, self._weighted_family).is_poisson:
            return super()._notes()
        spread = f"The dispersion is {self.dispersion_:.4g}: the variance is mean + mean^2 / that."
        if np.isinf(self.dispersion_):
            spread = "The dispersion is infinite: the counts vary no more than Poisson's."
        return [spread, *super()._notes()]


@public
class WeightModel(WeightedModel):
    """The least squares fit of the ties' log weights by a sum of terms.

    It is for amounts such as trade, overlap or duration. It takes as given which pairs are tied, so
    test those with a `LogisticModel`. It takes at most 2,500 vertices.

    Parameters
    ----------
    terms : str, default="sociality"
        A formula as for `CountModel`, but with no offset.
    transform : {"log", None}, default="log"
        None takes the weights as they are, negative ones too. A weight of 0 is still no tie.
    weight : str, default="weight"
        The edge attribute that holds the weights.
    pair_covariates : mapping, optional
        As for `LogisticModel`.

    Attributes
    ----------
    coef_, coef_names_, standard_errors_, vertex_effects_, n_parameters_, vertex_names_
        As for `LogisticModel`. A vertex with no tie has the effect NaN.
    sigma_ : float
        The noise's standard deviation, as R's ``lm`` gives it.

    Notes
    -----
    **Hypothesis.** Given the ties, the noise e is independent, and has one law for all of them.
    That need not be normal, though ``score`` and ``bic`` take it to be, and are those of the
    logarithms::

        log weight_uv = sum over k of b_k x_k(u, v) + a_u + a_v + e_uv

    **Algorithm.** A test keeps the ties, permutes the residuals, and projects the terms out again.
    So each null graph has every term's total of log weights. The level is approximate, and does not
    hold for small counts, which belong to `CountModel`.

    Examples
    --------
    >>> from irgtest import WeightModel
    >>> trade = [[0, 5.1, 0.4, 9.0], [3.2, 0, 1.1, 7.5], [0.2, 0.9, 0, 2.4], [6.6, 8.0, 0.7, 0]]
    >>> model = WeightModel().fit(trade)
    >>> model.kind_, round(model.sigma_, 2)
    ('directed', 0.54)
    """

    def __init__(
        self,
        terms: str = "sociality",
        *,
        transform: str | None = "log",
        weight: str = "weight",
        pair_covariates: PairCovariates = None,
    ) -> None:
        self.terms = terms
        self.transform = transform
        self.weight = weight
        self.pair_covariates = pair_covariates

    def _built(self, calls: Sequence[Call], graph: Graph) -> AmountFamily:
        check_choice("transform", self.transform, ("log", None))
        if any(call.is_offset for call in calls):
            raise ValueError("A WeightModel takes no offset. Divide the weights by the exposure.")
        own: dict[str, Any] = {"weight": self.weight, "is_log": self.transform == "log"}
        return AmountFamily.built(calls, graph, self.pair_covariates, **own)

    @property
    def sigma_(self) -> float:
        """The noise's standard deviation."""
        return self._weighted_family.member.spread

    def _notes(self) -> list[str]:
        return [f"The noise has the standard deviation {self.sigma_:.4g}.", *super()._notes()]
