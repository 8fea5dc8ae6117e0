"""Lay a graph and a formula out for the chain, and make the state in which a start begins."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit

from irgtest._support.memory import require_memory
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.models._mixture import Mixture
from irgtest.models.latent import _chain as chain
from irgtest.models.latent._chain import Prior, Problem, State
from irgtest.models.latent._likelihood import LANES, N_ROWS, NO_PAIR, Pairs, Place
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._offsets import CERTAIN

# The prior has room for this many clusters. With too few, it would spread each over several.
_VERTICES_A_CLUSTER, _LEAST_CLUSTERS = 3, 10
_FIRST_VERTEX_STEP, _FIRST_STEP = 0.5, 0.1


class Layout:
    """A `Problem`, and all that its starts share."""

    def __init__(self, graphs: Sequence[Graph], formula: Formula, prior: Prior) -> None:
        self.kind = kind = graphs[0].kind
        self.formula = formula
        self._width = -(-kind.n_vertices // LANES) * LANES
        n_columns = len(formula.covariate_names)
        require_memory(
            4 * (n_columns + 12) * kind.n_ends * self._width,
            f"A latent space with {n_columns:,} coefficients on {kind.n_vertices:,} vertices",
            "Use terms with fewer levels.",
        )
        self._ties = self._table()
        for graph in graphs:
            heads = kind.vertices_of(graph.indices)
            self._ties[np.repeat(np.arange(graph.n), graph.degrees), heads] += 1 / len(graphs)
        self._n_graphs = len(graphs)
        self._fixed, columns = self._covariates()
        has_mutual = formula.mutual is not None
        self.problem = Problem(
            prior,
            *_directions(columns, self._ties, self._fixed > NO_PAIR),
            effect_group=self._effect_groups(),
            n_mutual=float(sum(len(each.mutual_pairs()) for each in graphs) if has_mutual else -1),
        )

    def _table(self, *leading: int) -> Array:
        return np.zeros((*leading, self.kind.n_ends, self._width), np.float32)

    def _covariates(self) -> tuple[Array, Array]:
        """Return the offset's table, with NO_PAIR where no pair counts, and each column's."""
        kind, formula = self.kind, self.formula
        covariates = formula.covariates(with_edges=False)
        fixed, columns = self._table() + NO_PAIR, self._table(len(formula.covariate_names))
        vertices = np.arange(kind.n_vertices)
        for end in range(kind.n_ends):
            others = kind.head(vertices) if end < kind.n_vertices else vertices
            own = np.full(len(others), end)
            offsets = formula.offset.at(own, others) if formula.offset else np.zeros(len(own))
            counted = np.flatnonzero(kind.allows(own, others) & (offsets > -CERTAIN))
            fixed[end, counted] = offsets[counted]
            rows = covariates.rows(own[counted], others[counted])
            for places, values in zip(rows.columns.T, rows.values.T, strict=True):
                columns[places, end, counted] += values
        return fixed, columns

    def _effect_groups(self) -> Array:
        """Number the sides that have effects, as each has a variance of its own."""
        kind, has_effect = self.kind, self.formula.effects
        sides = np.zeros(kind.n_ends, np.int64) if kind.sides is None else kind.sides
        by_end = np.full(kind.n_ends, -1)
        by_end[has_effect] = np.unique(sides[has_effect], return_inverse=True)[1]
        by_side = by_end.reshape(-1, kind.n_vertices)
        return np.pad(by_side, [(0, 0), (0, self._width - kind.n_vertices)], constant_values=-1)

    @property
    def is_edge(self) -> Array:
        """By vertex and vertex, whether any of the graphs has an edge from the one to the other."""
        n = self.kind.n_vertices
        return self._ties[:n, :n] > 0

    def start(self, positions: Array, seed: int) -> State:
        """Begin at some positions, with effects and an intercept that roughly fit the degrees."""
        n, groups = self.kind.n_vertices, self.problem.effect_group
        place = Place(
            np.zeros((positions.shape[1], self._width), np.float32),
            np.zeros(groups.shape, np.float32),
        )
        place.positions[:, :n] = positions.T
        logs = np.log(self._ties.sum(axis=1) + 1).reshape(-1, n)
        place.effects[:, :n] = (logs - logs.mean()) / 2 * (groups[:, :n] >= 0)
        numbers = np.zeros(4)
        modes = np.zeros(n) if self.kind.sides is None else self.kind.sides[:n]
        spread = self.problem.prior.position_variance**0.5
        numbers[chain.INTERCEPT] = self._intercept(place)
        n_directions = len(self.problem.directions)
        n_clusters = max(n // _VERTICES_A_CLUSTER, _LEAST_CLUSTERS)
        return State(
            pairs=Pairs(self._ties, self._fixed.copy(), float(self._n_graphs), self.kind.head(0)),
            place=place,
            mixture=Mixture.around(
                place.positions[:, :n], modes, n_clusters, spread, draws_concentration=True
            ),
            coefficients=np.zeros(n_directions),
            numbers=numbers,
            effect_spreads=np.full(groups.max() + 1, 0.5),
            vertex_steps=np.full((3, n), _FIRST_VERTEX_STEP),
            steps=np.full(chain.OF_DIRECTIONS + n_directions, _FIRST_STEP),
            rng=np.array([seed], np.uint64),
            trial=Place(place.positions.copy(), place.effects.copy()),
            rows=np.zeros((N_ROWS, self._width), np.float32),
        )

    def _intercept(self, place: Place) -> float:
        """Find the one that expects about the observed edges."""
        n = self.kind.n_vertices
        log_odds = self._fixed[:n, :n] + place_log_odds(place, n)
        n_edges, intercept = self._ties[:n].sum() + 0.5, 0.0
        for _ in range(8):
            intercept += np.log(n_edges / (expit(log_odds + intercept).sum() + 0.5))
        return float(intercept)

    def typical_distance(self, state: State) -> float:
        """Return the mean length of an edge, over the radius of the positions."""
        u, v = np.nonzero(self._ties[: self.kind.n_vertices])
        lengths = np.linalg.norm(state.place.positions[:, u] - state.place.positions[:, v], axis=0)
        return float(lengths.sum() / max(1, len(lengths)) / chain.radius(state))


def place_log_odds(place: Place, n: int) -> Array:
    """Return the part of each pair's log odds that comes from its vertices, from row to column."""
    positions = place.positions[:, :n].T
    return np.asarray(
        place.effects[0, :n, np.newaxis] + place.effects[-1, :n] - cdist(positions, positions)
    )


def _directions(columns: Array, ties: Array, counts: Array) -> tuple[Array, Array]:
    """Whiten the columns over the edges, which is where the information is. It overwrites them."""
    is_edge = ties > 0
    at_edges = columns[:, is_edge].astype(float)
    n_edges = max(1, at_edges.shape[1])
    means = at_edges.sum(axis=1) / n_edges
    deviations = at_edges - means[:, np.newaxis]
    # A column that no edge has would get endless steps, so each counts as having one more.
    floor = np.diag(
        [(1 + np.square(table[counts], dtype=float).mean()) / n_edges for table in columns]
    )
    covariance = deviations @ deviations.T / n_edges + floor.reshape(
        len(columns), len(columns)
    ).clip(None, 1)
    mixtures = np.linalg.inv(np.linalg.cholesky(covariance))
    for end in range(columns.shape[1]):
        columns[:, end] = mixtures @ columns[:, end]
    return np.column_stack([-mixtures @ means, mixtures]), columns
