"""Gibbs steps for the weights, the rates and the reciprocity, where a pair's arcs depend.

The chance that a pair has neither arc is then no product of its vertices' parts, so a sweep visits
every pair.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from irgtest._compiled.draws import log_density, slice_step
from irgtest._compiled.jit import jit, version
from irgtest._support.cancel import checkpoint, interruptibly
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._probabilities import Probabilities, probability
from irgtest.graphs._reciprocity import Reciprocity, dyad_chance
from irgtest.models._mixture import Mixture, Normal, log_normal, prior_of
from irgtest.models.blocks.links._sweeps import slice_width, times
from irgtest.samplers._odds import Law

PRIOR_OF_RECIPROCITY = Normal(0.0, 4.0)
_NO_PAIR = 4  # beside the states 0 to 3, whose bits are an arc and its return
_ENDS_AT_ONCE = 200


class _Number(NamedTuple):
    """The posterior of one parameter's logarithm. Asking for its density sets the parameter."""

    law: Law
    states: Array  # by two vertices
    # The pairs that it bears on: each of the rows with each of the columns, or with the earlier.
    rows: Array
    columns: Array
    is_within: bool
    values: Array  # one of the law's arrays, in a row
    places: tuple[int, int]  # in that row, as a symmetric table has it twice
    prior: Normal


@version(log_density, _Number)
def _of_number(target: _Number, x: float) -> float:
    for place in target.places:
        target.values[place] = np.exp(x)
    return float(_log_likelihood(target) + log_normal(target.prior, x))


@jit
def _log_likelihood(target: _Number) -> float:
    law, product, log = target.law, 1.0, 0.0
    for i, u in enumerate(target.rows):
        ratios = law.odds_ratios[law.groups[u]]
        for v in target.columns[: i if target.is_within else len(target.columns)]:
            state = target.states[u, v]
            if state != _NO_PAIR:
                p = probability(law.model, u, v + law.to_head)
                q = probability(law.model, v, u + law.to_head)
                chance = dyad_chance(p, q, ratios[law.groups[v]], state & 1 > 0, state & 2 > 0)
                product, log = times(product, log, chance)
    return float(log + np.log(product))


@jit
def _draw(target: _Number, n_edges: int, rng: Array) -> None:
    width = min(slice_width(n_edges), 4 * target.prior.deviation)
    slice_step(target, np.log(target.values[target.places[0]]), width, rng)


@jit
def _draw_weights(
    law: Law, states: Array, ends: tuple[Array, Array, Array], mixture: Mixture, rng: Array
) -> None:
    """Draw those of some ends, which come with all the vertices and all the degrees."""
    some, vertices, degrees = ends
    for end in some:
        side, u = end // law.to_head, end % law.to_head
        prior, row = prior_of(mixture, side, u), vertices[u : u + 1]
        target = _Number(
            law=law,
            states=states,
            rows=row,
            columns=vertices,
            is_within=False,
            values=law.model.theta,
            places=(end, end),
            prior=prior,
        )
        _draw(target, degrees[end], rng)


class DyadSweeps:
    """The steps for one directed graph. They change the law's weights and rates in place."""

    def __init__(self, graph: Graph, law: Probabilities) -> None:
        self._graph, self._law = graph, Law.of(law)
        kind, groups = graph.kind, self._law.groups
        arcs = np.zeros((graph.n_vertices,) * 2, np.int8)
        arcs[tuple(kind.vertices_of(graph.edges()).T)] = 1
        self._states = np.ascontiguousarray(arcs + 2 * arcs.T)
        self._states[tuple(kind.vertices_of(kind.excluded).T)] = _NO_PAIR
        count = len(self._law.odds_ratios)
        self._members = [np.flatnonzero(groups == group) for group in range(count)]
        self._n_arcs = np.zeros((count, count), np.int64)
        np.add.at(self._n_arcs, tuple(groups[kind.vertices_of(graph.edges())].T), 1)

    def reciprocity(self) -> Reciprocity:
        return Reciprocity(self._law.groups, np.log(self._law.odds_ratios))

    def draw_weights(self, mixture: Mixture, rng: Array) -> None:
        graph, vertices = self._graph, np.arange(self._graph.n_vertices)
        for some in np.array_split(np.arange(graph.n), 1 + graph.n // _ENDS_AT_ONCE):
            checkpoint()
            _draw_weights(self._law, self._states, (some, vertices, graph.degrees), mixture, rng)

    def draw_blocks(self, prior: Normal, rng: Array) -> None:
        """Draw the odds ratio of each two groups and, unless it is a unit, each block's rate."""
        for a, b in np.argwhere(self._n_arcs).tolist():
            checkpoint()
            if a <= b and self._n_arcs[b, a]:
                self._draw_entry(self._law.odds_ratios, (a, b), (a, b), PRIOR_OF_RECIPROCITY, rng)
            if self._law.model.poisson:
                self._draw_entry(self._law.model.rates, (2 * a, 2 * b + 1), (a, b), prior, rng)

    def _draw_entry(
        self, table: Array, at: tuple[int, int], groups: tuple[int, int], prior: Normal, rng: Array
    ) -> None:
        """Draw the entry of a symmetric table that bears on the pairs of two groups."""
        (i, j), (a, b) = at, groups
        places = i * len(table) + j, j * len(table) + i
        rows, columns = self._members[a], self._members[b]
        target = _Number(
            law=self._law,
            states=self._states,
            rows=rows,
            columns=columns,
            is_within=a == b,
            values=table.reshape(-1),
            places=places,
            prior=prior,
        )
        interruptibly(
            partial(_draw, target, self._n_arcs[a, b], rng), 2e-7 * rows.size * columns.size
        )
