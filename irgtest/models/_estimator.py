"""What every model that users fit can do."""

from __future__ import annotations

import copy
from collections.abc import Hashable
from typing import Any, Self

import igraph
import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from irgtest._support.checks import check_integer, counted
from irgtest._support.estimator import GraphEstimator
from irgtest._support.seeds import draw_seeds, root_seed
from irgtest._support.text import Report
from irgtest._support.typing import Array, GraphLike, GraphsLike, GroupsLike, RandomState, State
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import RankedLevel
from irgtest.graphs._kind import NO_PAIRS, Directed
from irgtest.graphs.inputs._convert import as_graph, list_graphs
from irgtest.models._model import Model
from irgtest.models._null_model import NullModel
from irgtest.models.weighted._hypotheses import null_model_of

_MATRICES = {"p_", "mean_"}
NO_MAXIMUM = "has no greatest likelihood for LikelihoodRatioTest to compare. Use OmnibusTest."


class GraphModel(GraphEstimator):
    """The questions that every model answers. It also has ``fit``, ``sample`` and ``summary``."""

    def _null_model(self) -> NullModel:
        """Return what a test asks for."""
        raise NotImplementedError

    def _fitted(self) -> Model:
        """Return its edge probabilities and its family, or say what to use for want of them."""
        raise NotImplementedError

    def _read(self, given: GraphLike) -> Graph:
        """Convert a graph as its ``fit`` does."""
        return as_graph(given)

    def _is_specified(self) -> bool:
        """Tell a model that was given in full from one that is, or is to be, estimated."""
        return True

    def _fit_for_test(
        self, graphs: GraphsLike, groups: GroupsLike, seed: RandomState
    ) -> tuple[GraphModel, GroupsLike]:
        """Return the model that a test takes for some graphs, and the groups if it left them."""
        return copy.copy(self), groups

    def _as_alternative(self, null: Model, groups: GroupsLike) -> State:
        """Return what a likelihood ratio test must remember, to estimate it from any graph."""
        raise ValueError(f"The alternative, a {type(self).__name__}, {NO_MAXIMUM}")

    @property
    def kind_(self) -> str:
        """The kind of graph that it is for: "undirected", "directed" or "two-mode"."""
        return self._null_model().kind.title


class EstimatedModel(GraphModel):
    """A model that irgtest estimates. A subclass defines ``fit``."""

    _model: Model
    _is_on_display = False

    def _fit_for_test(
        self, graphs: GraphsLike, groups: GroupsLike, seed: RandomState
    ) -> tuple[GraphModel, GroupsLike]:
        model = clone(self)
        if model.get_params().get("random_state", 0) is None:
            model.random_state = seed
        return model.fit(graphs), groups

    def _short_name(self) -> str:
        """Name the fitted model among others."""
        model = self._fitted()
        is_by_attribute = model.groups.count > 1 and model.groups.attribute != "group"
        return f"{model.title} ({model.groups.attribute})" if is_by_attribute else model.title

    def _from_plain(self, attributes: State) -> State:
        if "_model" in attributes:
            attributes["_model"] = Model.from_plain(attributes["_model"])
        return attributes

    def _adopt(self, model: Model) -> Self:
        self._model = model
        self.n_parameters_ = model.n_parameters
        return self

    def _to_plain(self, attributes: State) -> State:
        if "_model" in attributes:
            attributes["_model"] = self._model.to_plain()
        return attributes

    def __dir__(self) -> list[str]:
        # scikit-learn's own reads every property, and so would build the n x n matrix.
        names = {*object.__dir__(self)} - (_MATRICES if self._is_on_display else set())
        return [name for name in names if hasattr(self, "_model" if name in _MATRICES else name)]

    def _get_fitted_attr_html(self, *arguments: Any, **keywords: Any) -> Any:
        # A notebook's display reads all that dir lists. Show it a twin that lists no matrix.
        twin = copy.copy(self)
        twin._is_on_display = True
        return super(EstimatedModel, twin)._get_fitted_attr_html(*arguments, **keywords)

    def _fitted(self) -> Model:
        check_is_fitted(self)
        return self._model

    def _is_specified(self) -> bool:
        return hasattr(self, "_model") and not self._model.sources

    def _null_model(self) -> NullModel:
        return null_model_of(self._fitted())

    def _by_vertex(self, values: Array) -> Array:
        """Copy values that there are for each end; with arcs, into two columns."""
        return (values.reshape(2, -1).T if self._model.kind.is_directed else values).copy()

    @property
    def p_(self) -> Array:
        """The matrix of edge probabilities."""
        model = self._fitted()
        matrix = model.probabilities.on(model.kind.with_missing(NO_PAIRS)).dense()
        u, v = model.unknown_pairs.T
        matrix[u, v] = matrix[v, u] = np.nan
        return np.ascontiguousarray(matrix[: model.n, model.kind.head(0) :])

    @property
    def groups_(self) -> Array | None:
        """Each vertex's group, or None."""
        groups = self._fitted().groups
        if groups.labels is None:
            return None
        if {type(label) for label in groups.labels} in (
            {int},
            {float},
            {str},
            {RankedLevel},
            {bool},
        ):
            return np.asarray(np.array(groups.labels)[groups.codes])
        return np.asarray(np.fromiter(groups.labels, object)[groups.codes])

    @property
    def group_labels_(self) -> tuple[Hashable, ...] | None:
        """The groups, in the order of the block matrix."""
        return self._fitted().groups.labels

    @property
    def vertex_names_(self) -> tuple[Hashable, ...] | None:
        """The vertices' names, or None."""
        return self._fitted().names

    def probability(self, u: ArrayLike, v: ArrayLike) -> float | Array:
        """Return ``p_[u, v]`` without building the matrix.

        Parameters
        ----------
        u, v : int or array of int
            Positions of vertices.

        Returns
        -------
        float or ndarray
            The edge probabilities; 0 where ``u == v``.
        """
        model = self._fitted()
        for ends in map(np.asarray, (u, v)):
            if ends.dtype.kind not in "iu" or ((ends < 0) | (ends >= model.n)).any():
                raise ValueError(f"u and v must be positions from 0 to {model.n - 1}, got {ends}.")
        tails, heads = np.asarray(u, np.int64), np.asarray(model.kind.head(np.asarray(v, np.int64)))
        unknown = model.kind.with_missing(model.kind.vertices_of(model.unknown_pairs))
        p = np.where(
            unknown.is_excluded(tails, heads), np.nan, model.probabilities.at(tails, heads)
        )
        p = np.where(np.equal(u, v), 0.0, p)
        return p if p.ndim else float(p)

    def sample(
        self, n_graphs: int | None = None, random_state: RandomState = None
    ) -> igraph.Graph | list[igraph.Graph]:
        """Draw graphs, which carry the vertices' names and groups, and the missing pairs.

        Parameters
        ----------
        n_graphs : int, optional
            The length of the list to return. By default one graph is returned alone.
        random_state : int, Generator or RandomState, optional
            The seed.

        Returns
        -------
        igraph.Graph or list of igraph.Graph
            The groups are in the attribute that they came from, or else in ``"group"``.
        """
        model = self._fitted()
        count = 1 if n_graphs is None else check_integer("n_graphs", n_graphs, 1)
        seeds = draw_seeds(root_seed(random_state), "sample", count)
        attributes = model.attributes()
        graphs = [graph.to_igraph(model.names, attributes) for graph in model.drawn(seeds).graphs()]
        return graphs[0] if n_graphs is None else graphs

    def _log_likelihoods(self, graphs: GraphsLike) -> Array:
        """Return a row for each graph: its log-likelihood and its observed pairs."""
        model = self._fitted()
        aligned = (model.align(model.read(graph)) for graph in list_graphs(graphs))
        return np.array(
            [(model.log_likelihood(graph), model.n_observed(graph)) for graph in aligned]
        )

    def score(self, graph: GraphsLike, y: object = None) -> float:
        """Return the log-likelihood.

        Parameters
        ----------
        graph : graph or list of graphs
            On the model's vertices.
        y : ignored
            For scikit-learn.

        Returns
        -------
        float
            The mean over a list; minus infinity if a graph is impossible.
        """
        return float(self._log_likelihoods(graph)[:, 0].mean())

    def bic(self, graph: GraphsLike) -> float:
        """Return the Bayesian information criterion, with each pair as an observation.

        As in ergm, a pair that an infinite offset forbids or forces is none.

        Parameters
        ----------
        graph : graph or list of graphs
            On the model's vertices. A list counts as one sample.

        Returns
        -------
        float
            Lower is better. Groups that were found are paid for too.
        """
        log_likelihood, n_pairs = self._log_likelihoods(graph).sum(axis=0)
        return self._model.bic(log_likelihood, n_pairs)

    def summary(self) -> Report:
        """Describe the fitted model.

        Returns
        -------
        Report
            Print it, or show it in a notebook.
        """
        model = self._fitted()
        size = f"{model.kind.title}, {model.n:,} vertices, {counted(model.kind.n_pairs, 'pair')}"
        if len(model.sources) > 1:
            size += f", pooled over {len(model.sources):,} graphs"
        lines = [("Graph", f"{size}, {counted(model.n_parameters, 'parameter')} estimated")]
        if "log_likelihood" in model.details:
            total, n_pairs = len(model.sources) * np.array(
                [model.details["log_likelihood"], model.n_observations(model.kind)]
            )
            lines.append(
                ("Fit", f"log-likelihood {total:,.2f}, BIC {model.bic(total, n_pairs):,.2f}")
            )
        lines += [("Note", note) for note in self._notes()]
        return Report(
            model.title[0].upper() + model.title[1:], lines, self._table(), self._numbers()
        )

    def _notes(self) -> list[str]:
        return []

    def _table(self) -> list[tuple[str, ...]]:
        """Return the summary's table, with its header."""
        return []

    def _numbers(self) -> dict[str, list[float]] | None:
        """Return the columns of that table, but for the first, before rounding."""
        return None


def with_arcs(graphs: list[Graph]) -> list[Graph]:
    """Take directed graphs for directed, though every arc is returned."""
    return [graph.as_kind(Directed(graph.n_vertices)) or graph for graph in graphs]
