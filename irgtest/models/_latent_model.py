"""The latent space model that users fit."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from irgtest._support.checks import check_integer, counted
from irgtest._support.memory import memory_explained
from irgtest._support.messages import warn
from irgtest._support.seeds import draw_seeds, root_seed
from irgtest._support.stored import public
from irgtest._support.typing import Array, GraphsLike, RandomState
from irgtest.exceptions import FitWarning
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.models._model import Model, common_kind
from irgtest.models._terms_model import TermsModel, graphs_for_terms
from irgtest.models.latent._family import LatentSpace
from irgtest.models.logistic._family import logistic_family
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._offsets import CERTAIN
from irgtest.models.terms._attributes import vertex_effects
from irgtest.models.terms._catalogue import parse_terms
from irgtest.models.terms._request import PairCovariates
from irgtest.models.terms._text import Call, write_terms

MOST_VERTICES = 2500
_MOST_DIMENSIONS = 20
_VERTICES_A_DIMENSION = 3  # with fewer, the positions have about as many numbers as the graph


def most_dimensions(n_vertices: int) -> int:
    """Return how many dimensions a graph's latent space may have."""
    return min(_MOST_DIMENSIONS, n_vertices // _VERTICES_A_DIMENSION)


@public
class LatentSpaceModel(TermsModel):
    """Hoff, Raftery and Handcock's model, ``logit p = terms - |z_u - z_v|``.

    Each vertex has an unobserved position, and near vertices are more likely to be joined. That
    explains clustering and communities, though the pairs are independent given the positions. The
    fit draws from the posterior, and reports means and deviations over the draws.

    Parameters
    ----------
    terms : str, default="sociality"
        As for `LogisticModel`. In a directed graph, ``sociality`` stands for ``sender + receiver``.
    n_dimensions : int, default=2
        Of the space: at most 20, and at most a third of the vertices.
    pair_covariates, offset_coef
        As for `LogisticModel`, but an offset cannot force a pair to be an edge.
    random_state : int, Generator or RandomState, optional
        The seed of the sampler. A test that estimates the model gives its own by default.

    Attributes
    ----------
    positions_ : ndarray of shape (n, n_dimensions)
        The mean of the draws, after each has been turned to lie on the others. Only distances mean
        anything. Positions that the graph says little about are drawn towards the centre.
    coef_, standard_errors_, coef_names_, vertex_effects_
        As for `LogisticModel`, but posterior means and deviations.
    p_ : ndarray of shape (n, n)
        The posterior mean of each pair's probability.
    n_parameters_ : int
        Those of the terms, and one for each coordinate that moving and turning the space leaves.

    See Also
    --------
    irgtest.plotting.plot_positions : Draw the positions.

    Notes
    -----
    **Hypothesis.** There are positions z, given which the pairs are independent, with::

        logit p_uv = the terms of a LogisticModel - |z_u - z_v|

    **Algorithm.** Four chains of Metropolis steps draw from the posterior. The positions' prior is
    a mixture of normal laws. A test takes the distances of a draw as one more term, and
    reports the median over five draws. Its level is approximate. It takes at most 2,500 vertices.

    References
    ----------
    .. [1] P. D. Hoff, A. E. Raftery and M. S. Handcock, "Latent space approaches to social network
       analysis", Journal of the American Statistical Association 97, 2002.
    .. [2] M. S. Handcock, A. E. Raftery and J. M. Tantrum, "Model-based clustering for social
       networks", Journal of the Royal Statistical Society A 170, 2007.

    Examples
    --------
    >>> from irgtest import LatentSpaceModel
    >>> from irgtest.datasets import load_karate
    >>> LatentSpaceModel(random_state=0).fit(load_karate()).positions_.shape
    (34, 2)
    """

    def __init__(
        self,
        terms: str = "sociality",
        *,
        n_dimensions: int = 2,
        pair_covariates: PairCovariates = None,
        offset_coef: ArrayLike | None = None,
        random_state: RandomState = None,
    ) -> None:
        self.terms = terms
        self.n_dimensions = n_dimensions
        self.pair_covariates = pair_covariates
        self.offset_coef = offset_coef
        self.random_state = random_state

    def fit(self, graph: GraphsLike, y: object = None) -> Self:
        """Draw from the posterior, from several starts.

        Parameters
        ----------
        graph : graph or list of graphs
            Graphs in a list must have the same vertices and attributes, and share their positions.
        y : ignored
            For scikit-learn.

        Returns
        -------
        LatentSpaceModel
            This model. It warns if the sampler has not settled.
        """
        graphs = graphs_for_terms(graph, self.terms)
        common_kind(graphs)
        seeds = draw_seeds(root_seed(self.random_state), "space", 2)
        with memory_explained("This fit", "Use fewer terms or levels, or find groups instead."):
            space = self._space(graphs[0])
            space.check_pooled(graphs)
            space, estimate = space.fitted(graphs, seeds)
        self._adopt(Model.estimated(space, estimate, graphs, Groups.none(graphs[0].n_vertices)))
        self._warn_of_waves(graphs)
        for doubt in space.doubts():
            warn(FitWarning, doubt)
        return self

    def _space(self, graph: Graph) -> LatentSpace:
        """Check the parameters against a graph."""
        n = graph.n_vertices
        if n > MOST_VERTICES:
            raise ValueError(
                f"A latent space takes at most {MOST_VERTICES:,} vertices, and this graph has "
                f'{n:,}. Find groups instead, with IRGModel("dcsbm", n_groups=...).'
            )
        count = check_integer("n_dimensions", self.n_dimensions, 1)
        most = most_dimensions(n)
        if count > most:
            raise ValueError(
                f"n_dimensions={count} is too many for {n:,} vertices, which can have at most "
                f"{most}. Use fewer, or a LogisticModel."
            )
        calls = parse_terms(self.terms)
        text = self.terms
        if graph.kind.is_directed and Call("sociality") in calls:
            others = [call for call in calls if call != Call("sociality")]
            text = write_terms([*others, *vertex_effects(graph.kind)])
        terms = logistic_family(text, graph, self.pair_covariates, self.offset_coef)
        offset = terms.terms.offset
        if offset is not None and (offset.term.table == CERTAIN).any():
            forcing = next(name for _, name, value in offset.coefficients if np.isinf(value))
            raise ValueError(
                f"A latent space cannot take the term {forcing}, which forces pairs to be edges. "
                "Delete those edges, and list the pairs in missing_pairs."
            )
        return LatentSpace(terms, count)

    def _fitted_space(self) -> LatentSpace:
        family = self._fitted().family
        assert isinstance(family, LatentSpace)
        return family

    def _short_name(self) -> str:
        return f"{self.terms}, {counted(self.n_dimensions, 'latent dimension')}"

    def _formula(self) -> Formula:
        return self._fitted_space().terms.terms

    @property
    def positions_(self) -> Array:
        """Each vertex's mean position."""
        posterior = self._fitted_space().posterior
        assert posterior is not None
        return posterior.positions.copy()

    def _notes(self) -> list[str]:
        return [
            *self._fitted_space().doubts(),
            *super()._notes(),
            "The estimates and their errors are posterior means and deviations. The log-likelihood "
            "is that of the mean probabilities, and the BIC counts each coordinate as a parameter.",
        ]
