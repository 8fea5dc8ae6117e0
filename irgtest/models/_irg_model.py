"""The model that users fit, sample and score."""

from __future__ import annotations

import copy
import functools
import sys
from collections.abc import Callable, Mapping, Sequence, Sized
from typing import Any, Self, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from irgtest._support.checks import check_choice, check_integer
from irgtest._support.messages import warn
from irgtest._support.seeds import draw_seeds, root_seed
from irgtest._support.stored import public
from irgtest._support.typing import (
    Array,
    GraphLike,
    GraphsLike,
    GroupsLike,
    MatrixLike,
    RandomState,
    State,
)
from irgtest.exceptions import FitWarning
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups, groups_of_vertices, groups_to_plain, resolve_groups
from irgtest.graphs._kind import Directed, Kind, TwoMode
from irgtest.graphs._matching import Names, Roster
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs.inputs._convert import (
    as_aligned_graphs,
    as_graph,
    is_one_graph,
    list_graphs,
)
from irgtest.graphs.inputs._frames import as_matrix
from irgtest.graphs.inputs._matrices import check_probabilities, roster_of, two_mode_square
from irgtest.graphs.inputs._pair_matrix import PairValues
from irgtest.models._catalogue import family_named
from irgtest.models._estimator import EstimatedModel, GraphModel, with_arcs
from irgtest.models._model import Model, estimate
from irgtest.models.blocks._chung_lu import ChungLu
from irgtest.models.blocks._family import BlockFamily
from irgtest.models.blocks._found_groups import check_findable
from irgtest.models.blocks._sbm import BlockModel

_MOST_GROUPS_SHOWN = 12
_P0 = "The probability matrix p0"
Fit = TypeVar("Fit", bound=Callable[..., Any])


def _ignoring_targets(fit: Fit) -> Fit:
    """Tell scikit-learn's ``y`` from groups: both come second, and ``y`` never by keyword."""

    @functools.wraps(fit)
    def wrapper(model: Any, graph: GraphsLike, *second: Any, **keywords: Any) -> Any:
        if len(second) == 1 and not is_one_graph(graph):
            graph = list_graphs(graph)
            caller = sys._getframe(1).f_globals.get("__name__", "")
            has_groups = model.groups is not None or model.n_groups is not None
            if keywords or _is_target(second[0], graph, caller.startswith("sklearn."), has_groups):
                second = ()
        return fit(model, graph, *second, **keywords)

    return cast(Fit, wrapper)


def _is_target(value: Any, graphs: list[GraphLike], from_sklearn: bool, has_groups: bool) -> bool:
    if from_sklearn and has_groups:
        return True
    if (
        isinstance(value, str | Mapping)
        or not isinstance(value, Sized)
        or len(value) != len(graphs)
    ):
        return False
    return from_sklearn or len(value) != as_graph(graphs[0]).n_vertices


@public
class IRGModel(EstimatedModel):
    """An inhomogeneous random graph: each pair is an edge independently of the others.

    Parameters
    ----------
    family : {"sbm", "er", "dcsbm", "chung_lu"}, default="sbm"
        The block model (the paper's ERMM; without groups it is Erdos-Renyi), Erdos-Renyi,
        the degree-corrected block model or Chung-Lu. ``"er"`` and ``"chung_lu"`` use no groups.
    groups : sequence, mapping or str, optional
        Labels in vertex order, labels by vertex name, or the name of a vertex attribute.
        Give them here inside scikit-learn's searches, which keep ``groups`` for their splitter.
    n_groups : int, optional
        Find this many groups, for "sbm" or "dcsbm" on an undirected one-mode graph.
    reciprocity : bool, default=False
        In a directed graph, let the two arcs of a pair depend on each other, with an odds ratio
        for each pair of groups.
    random_state : int, Generator or RandomState, optional
        The seed for finding groups. A test that estimates the model gives its own by default.

    Attributes
    ----------
    p_ : ndarray of shape (n, n)
        The edge probabilities, built each time that they are read. An arc goes from row to column.
    groups_ : ndarray of shape (n,) or None
        Each vertex's group. Found groups count from 0, the largest first, and each vertex is
        in its likeliest. A group may be empty.
    group_probabilities_ : ndarray of shape (n, k)
        With ``n_groups``, the posterior probability of each vertex being in each group.
    group_labels_ : tuple or None
        The groups in the order of ``block_probabilities_``: sorted, if they can be.
    block_probabilities_ : ndarray of shape (k, k)
        The paper's Q. For ``"dcsbm"`` it holds rates, which may exceed 1. Its rows
        are the senders' groups, or those of the first mode.
    theta_ : ndarray of shape (n,)
        The vertices' propensities (``"dcsbm"``) or weights (``"chung_lu"``). A directed model has
        two columns, for sending and for receiving.
    n_parameters_ : int
        How many parameters were estimated; 0 for a specified model.
    vertex_names_ : tuple or None
        The names of the rows of ``p_``.

    Notes
    -----
    **Hypothesis.** The pairs are independent. With the groups g, a pair's probability is::

        "er"        p
        "sbm"       Q[g_u, g_v]
        "chung_lu"  min(1, w_u w_v / sum(w))
        "dcsbm"     1 - exp(-theta_u theta_v B[g_u, g_v])

    **Algorithm.** The estimates are those of Fatima and Reinert: each block's edges over its pairs;
    the degrees for w; and for B and theta, each block's edges and each vertex's share of its
    group's degrees. A test holds those counts. It is exact for "er" and "sbm". For the other two it
    weighs the null graphs by one draw of the weights from their posterior, and is approximate.

    References
    ----------
    .. [1] B. Bollobás, S. Janson and O. Riordan, "The phase transition in inhomogeneous random
       graphs", Random Structures and Algorithms 31, 2007.
    .. [2] B. Karrer and M. E. J. Newman, "Stochastic blockmodels and community structure in
       networks", Physical Review E 83, 2011.

    Examples
    --------
    >>> from irgtest import IRGModel
    >>> from irgtest.datasets import load_karate
    >>> model = IRGModel().fit(load_karate(), "faction")
    >>> model.block_probabilities_.round(3)
    array([[0.275, 0.035],
           [0.035, 0.229]])
    >>> model.sample(random_state=0).vcount()
    34
    """

    _own_groups: GroupsLike = None

    def __init__(
        self,
        family: str | None = "sbm",
        groups: GroupsLike = None,
        *,
        n_groups: int | None = None,
        reciprocity: bool = False,
        random_state: RandomState = None,
    ) -> None:
        self.family = family
        self.groups = groups
        self.n_groups = n_groups
        self.reciprocity = reciprocity
        self.random_state = random_state

    @_ignoring_targets
    def fit(self, graph: GraphsLike, groups: GroupsLike = None) -> Self:
        """Estimate the parameters.

        Parameters
        ----------
        graph : graph or list of graphs
            Graphs in a list must be on the same vertices, and are pooled.
        groups : sequence, mapping or str, optional
            Used in place of the constructor's, by this model and its clones. The ``y`` that a
            pipeline or a search passes here is ignored.

        Returns
        -------
        IRGModel
            This model.
        """
        graphs = (
            with_arcs(as_aligned_graphs(graph)) if self.reciprocity else as_aligned_graphs(graph)
        )
        given, groups = groups, self.groups if groups is None else groups
        family = family_named(self.family, self.reciprocity)
        resolved = resolve_groups(groups if family.uses_groups else None, graphs[0])
        if self.n_groups is not None:
            family, resolved = self._search(family, graphs, groups)
        elif isinstance(groups, str) and family.uses_groups:
            for other in (other for other in graphs[1:] if groups in other.attributes):
                if resolve_groups(groups, other).values() != resolved.values():
                    raise ValueError(
                        f"The graphs disagree on the groups {groups!r}. Pooled graphs must have "
                        "the same vertices in the same groups."
                    )
        self._adopt(estimate(family, graphs, resolved))
        # A clone must be the same model, so it needs the groups that only fit has seen.
        self._own_groups = given if given is None or isinstance(given, str) else self._labels()
        return self

    def _fit_for_test(
        self, graphs: GraphsLike, groups: GroupsLike, seed: RandomState
    ) -> tuple[GraphModel, GroupsLike]:
        if self._is_specified():
            warn(
                FitWarning,
                "model is fully specified, but fit on graphs estimates it anew. "
                "Wrap it in sklearn.frozen.FrozenEstimator to keep its values.",
            )
        model = clone(self)
        if model.n_groups and model.random_state is None:
            model.random_state = seed
        return model.fit(graphs, groups=groups), None

    def _as_alternative(self, null: Model, groups: GroupsLike) -> State:
        """Return its family, and its own groups or else those that the test was given."""
        if self.n_groups is not None:
            raise ValueError(
                "An alternative with n_groups has no maximum to compare. Test the null with "
                "OmnibusTest, and compare numbers of groups with compare_models."
            )
        chosen: Groups | GroupsLike = groups if self.groups is None else self.groups
        if hasattr(self, "_model") and self.groups_ is not None:
            chosen = self._model.reordered(null, "the null model").groups
        family = family_named(self.family, self.reciprocity)
        return {"family": family.to_plain(), "groups": groups_to_plain(chosen)}

    def _search(
        self, family: BlockFamily, graphs: list[Graph], given: GroupsLike
    ) -> tuple[BlockFamily, Groups]:
        if given is not None:
            raise ValueError("n_groups finds the groups, so groups cannot go with it. Drop one.")
        if not family.uses_groups:
            raise ValueError(
                f'n_groups needs the family "sbm" or "dcsbm", but {self.family!r} has no groups.'
            )
        count, n = check_findable(self.n_groups, graphs[0].kind), graphs[0].n_vertices
        if count == 1:
            return family, Groups(np.zeros(n, np.int32), (0,))
        family, found = family.finding(
            graphs, count, draw_seeds(root_seed(self.random_state), "groups", 2)
        )
        return family, found.best()

    def _labels(self) -> GroupsLike:
        """Return the fitted groups as a user would give them."""
        values, names = self._model.groups.values(), self._model.names
        return dict(zip(names, values, strict=True)) if names and values else values

    @classmethod
    def _of(cls, model: Model) -> Self:
        made = cls(model.family.name if model.family else None)._adopt(model)
        made._own_groups = made._labels() if model.groups.count > 1 else None
        return made

    def _from_plain(self, attributes: State) -> State:
        attributes = vars(IRGModel()) | super()._from_plain(attributes)
        if "_model" in attributes:
            self._model = attributes["_model"]
            is_said = attributes["groups"] is not None or attributes["n_groups"] is not None
            attributes.setdefault("_own_groups", None if is_said else self._labels())
        return attributes

    @classmethod
    def from_probabilities(
        cls, p: MatrixLike | PairValues, groups: GroupsLike = None, *, kind: str | None = None
    ) -> Self:
        """Specify a model by all its edge probabilities. It belongs to no family.

        Parameters
        ----------
        p : array, data frame or PairValues of shape (n, n)
            The diagonal is ignored. A frame's labels name the vertices.
        groups : sequence or mapping, optional
            Vertex labels for the kernels.
        kind : {"directed", "two_mode"}, optional
            As for `as_network`. By default the model is directed if ``p`` is not symmetric.

        Returns
        -------
        IRGModel
            A ready model.

        Examples
        --------
        >>> IRGModel.from_probabilities([[0, 0.3], [0.3, 0]]).probability(0, 1)
        0.3
        """
        check_choice("kind", kind, (None, "directed", "two_mode"))
        p = as_matrix(p, is_square=kind != "two_mode")
        if isinstance(p, PairValues) and p.modes is not None:
            across = p.values * (p.modes[:, np.newaxis] != p.modes)
            return cls._of_two_modes(across, p.names, p.modes, groups)
        if kind == "two_mode":
            table = p.values if isinstance(p, PairValues) else p
            return cls._of_two_modes(
                *two_mode_square(table), np.repeat([0, 1], np.shape(table)), groups
            )
        matrix, names = check_probabilities(p, _P0, ignore_diagonal=True)
        roster = roster_of(p, names, len(matrix))
        return cls._of_matrix(matrix, roster, groups, _kind_of(matrix, len(matrix), bool(kind)))

    @classmethod
    def _of_two_modes(
        cls, square: Array, names: Names | None, modes: Array, groups: GroupsLike
    ) -> Self:
        matrix, _ = check_probabilities(square, _P0, ignore_diagonal=True)
        n = len(matrix)
        return cls._of_matrix(matrix, Roster(n, names), groups, TwoMode(n, modes=modes))

    @classmethod
    def _of_matrix(cls, matrix: Array, roster: Roster, groups: GroupsLike, kind: Kind) -> Self:
        n = _check_size(len(matrix))
        probabilities = Probabilities.of_vertices(kind, np.arange(n), matrix)
        labels = groups_of_vertices(groups, roster)
        # The numbers that pandas gives any rows say no more than positions do.
        aliases = () if roster.by_default else roster.aliases
        return cls._of(Model(None, probabilities, labels, roster.names, aliases=aliases))

    @classmethod
    def from_blocks(cls, sizes: Sequence[int], Q: MatrixLike, *, kind: str | None = None) -> Self:
        """Specify a block model, whose groups 0, 1, ... hold consecutive vertices.

        Parameters
        ----------
        sizes : sequence of int
            The number of vertices in each group.
        Q : array of shape (k, k)
            The edge probability for each pair of groups.
        kind : {"directed"}, optional
            By default the model is directed if ``Q`` is not symmetric.

        Returns
        -------
        IRGModel
            A ready model.

        Examples
        --------
        >>> IRGModel.from_blocks([2, 1], [[0.5, 0.1], [0.1, 0.5]]).groups_
        array([0, 0, 1])
        """
        if np.ndim(sizes) != 1:
            raise TypeError(f"sizes must list the size of each group, got {sizes!r}.")
        sizes = [check_integer("Each of sizes", size, 1) for size in sizes]
        _check_size(sum(sizes))
        rates, _ = check_probabilities(Q, "Q", ignore_diagonal=False)
        if len(rates) != len(sizes):
            raise ValueError(
                f"Q has {len(rates)} rows but sizes has {len(sizes)} groups. Give one row a group."
            )
        codes = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        groups = Groups(codes, tuple(range(len(sizes))))
        check_choice("kind", kind, (None, "directed"))
        probabilities = Probabilities.of_vertices(
            _kind_of(rates, len(codes), bool(kind)), codes, rates
        )
        return cls._of(Model(BlockModel(), probabilities, groups))

    @classmethod
    def from_weights(cls, w: ArrayLike) -> Self:
        """Specify a Chung-Lu model, ``p[u, v] = min(1, w[u] * w[v] / sum(w))``.

        Parameters
        ----------
        w : array of shape (n,)
            Each vertex's weight, which is about its expected degree.

        Returns
        -------
        IRGModel
            A ready model.

        Examples
        --------
        >>> round(IRGModel.from_weights([1, 2, 2]).probability(0, 1), 3)
        0.4
        """
        weights = np.array(w, float)
        if weights.ndim != 1 or not (np.isfinite(weights) & (weights >= 0)).all():
            raise ValueError("w must hold one finite, non-negative weight for each vertex.")
        family, groups = ChungLu(), Groups.none(_check_size(len(weights)))
        return cls._of(Model(family, family.of_weights(weights, Kind(len(weights))), groups))

    def __sklearn_clone__(self) -> Self:
        # A specified model's values are its definition, not something learnt from data.
        twin: Self = super().__sklearn_clone__()
        if self._own_groups is not None:
            twin.groups = copy.copy(self._own_groups)
        return twin._adopt(self._model) if self._is_specified() else twin

    def set_params(self, **params: Any) -> Self:
        """Set parameters. New ``groups`` also replace, for clones, those given to `fit`.

        Parameters
        ----------
        **params : dict
            As for any scikit-learn estimator.

        Returns
        -------
        IRGModel
            This model.
        """
        if "groups" in params:
            self.__dict__.pop("_own_groups", None)
        super().set_params(**params)
        return self

    @property
    def block_probabilities_(self) -> Array:
        """The paper's Q."""
        family = self._fitted().family
        if not isinstance(family, BlockFamily) or not family.has_block_matrix:
            raise AttributeError(f"A {self._model.title} has no block_probabilities_; see p_.")
        rates = self._model.probabilities.rates
        return (rates if self._model.kind.sides is None else rates[::2, 1::2]).copy()

    @property
    def theta_(self) -> Array:
        """The vertices' propensities or weights."""
        family = self._fitted().family
        if family is None or not family.has_vertex_effects:
            raise AttributeError("Only the families 'dcsbm' and 'chung_lu' have theta_.")
        return self._by_vertex(self._model.probabilities.theta)

    @property
    def group_probabilities_(self) -> Array:
        """How sure each vertex's group is."""
        family = self._fitted().family
        if isinstance(family, BlockFamily) and family.found:
            return family.found.probabilities.copy()
        if self.n_groups != 1:
            raise AttributeError(
                "Only a model that was fitted with n_groups has group_probabilities_."
            )
        return np.ones((self._model.n, 1))

    def _numbers(self) -> dict[str, list[float]] | None:
        labels = self.group_labels_ or ["all"]
        if not hasattr(self, "block_probabilities_") or len(labels) > _MOST_GROUPS_SHOWN:
            return None
        columns = zip(labels, self.block_probabilities_.T.tolist(), strict=True)
        return {"n_vertices": self._model.groups.sizes.tolist()} | {
            f"to {label}": column for label, column in columns
        }

    def _table(self) -> list[tuple[str, ...]]:
        if self._numbers() is None:
            return []
        labels = tuple(map(str, self.group_labels_ or ["all"]))
        rows = zip(labels, self._model.groups.sizes, self.block_probabilities_, strict=True)
        cells = [
            (label, f"{size:,}", *(f"{each:.3g}" for each in row)) for label, size, row in rows
        ]
        return [("Group", "Vertices", *labels), *cells]

    def _notes(self) -> list[str]:
        notes = self._model.family.doubts() if self._model.family else []
        if self._table():
            what = "rate of edges" if hasattr(self, "theta_") else "probability of an edge"
            notes.append(f"The table gives the {what} for each two groups.")
        return notes


def _check_size(n: int) -> int:
    if n < 2:
        raise ValueError(f"A model needs at least 2 vertices, but this one has {n}.")
    return n


def _kind_of(probabilities: Array, n: int, directed: bool) -> Kind:
    """Take probabilities that are not symmetric for those of arcs."""
    return Directed(n) if directed or (probabilities != probabilities.T).any() else Kind(n)
