"""Estimate the coefficients that several networks share. Each keeps its own density and effects.

That is one logistic regression. Each network's own coefficients are profiled out of its likelihood,
so the cost grows only as the networks do. An effect for every vertex biases the shared
coefficients, by as much however many networks there are. Cox and Reid's adjustment takes that out:
it adds half the log determinant of the own coefficients' information to each likelihood.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.linalg
from scipy.special import chdtrc

from irgtest._support.typing import Array
from irgtest.graphs._covariates import Term
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import NO_PAIRS, TwoMode
from irgtest.models._counts import Counts, count_mutual
from irgtest.models.logistic._design import Design
from irgtest.models.logistic._formula import Formula, edges_term
from irgtest.models.logistic._information import Information, solve
from irgtest.models.logistic._newton import FAR, Point, climbed, start_for
from irgtest.models.terms._assembly import build_factor, product_of
from irgtest.models.terms._catalogue import NUMERIC, TERMS
from irgtest.models.terms._request import NeedlessTermError, PairCovariates
from irgtest.models.terms._text import Call

_ALIASED = 1e-7  # the share of a column's information that must be left
# An effect with no finite best, as of an isolated vertex, has less. It biases nothing.
_LEAST_INFORMATION = 1e-4
_FURTHEST = 25.0  # that an effect with no finite best starts from
_NUDGE = 1e-5  # of a coefficient, for the slope of the log determinant
_STEP = 0.2  # standard errors, for its curvature
_ADJUSTMENTS = 2  # of Newton's steps, from the plain maximum


class Network(NamedTuple):
    """One graph, with what its own fit knows."""

    graph: Graph
    formula: Formula  # for its effects and its offset
    pair_covariates: PairCovariates


class SharedCoefficients(NamedTuple):
    """In the covariates' own units. All three numbers are NaN for one that no network tells."""

    names: list[str]
    values: Array
    errors: Array
    heterogeneity: Array  # the p-value of a score test that it varies among the networks


class _Profile:
    """One network's log-likelihood as a function of the shared coefficients."""

    def __init__(self, network: Network, terms: Sequence[Term], has_mutual: bool) -> None:
        graph, own = network.graph, network.formula
        mutual = Groups.none(graph.n_vertices) if has_mutual else None
        formula = Formula.of([edges_term(graph.kind), *terms], own.effects, mutual, own.offset)
        # The determinant needs an effect for each vertex, and not one for all of a degree.
        self._design = design = Design(formula, graph.kind, np.arange(1, graph.n + 1))
        counts = Counts(formula.totals(graph), graph.degrees, count_mutual(graph, mutual))
        self._totals, self._coefficients = design.totals(counts), start_for(design, counts)
        self._shared = np.append(
            design.covariate_columns, np.arange(design.effects.stop, design.width)
        )
        self._own = np.delete(np.arange(design.width), self._shared)
        scales = [term.scale or 1 for term in terms for _ in range(term.width)]
        if has_mutual:
            scales.append(1.0)
        self.scales = np.array(scales)

    def at(self, shared: Array) -> Point:
        """Climb to the best own coefficients, from those of the last call."""
        self._coefficients[self._shared] = shared * self.scales
        best = climbed(self._of_own, self._coefficients[self._own].clip(-_FURTHEST, _FURTHEST))
        self._coefficients[self._own] = best.point.coefficients
        point = Point.at(self._design, self._totals, self._coefficients)
        self._whole = whole = point.information.dense()
        mixed = whole[np.ix_(self._own, self._shared)]
        self._slopes = solve(whole[np.ix_(self._own, self._own)], mixed)
        left = whole[np.ix_(self._shared, self._shared)] - mixed.T @ self._slopes
        # Rounding must not pass for information on a term that is constant in this network.
        self.tells = left.diagonal() > _ALIASED * np.maximum(1, whole.diagonal()[self._shared])
        gradient = point.gradient[self._shared] * self.scales
        information = Information.of_matrix(left * np.outer(self.scales, self.scales))
        sizes = np.abs(self._totals[self._shared] * self.scales)
        return Point(sizes, shared, point.log_likelihood, gradient, information)

    def _of_own(self, own: Array) -> Point:
        coefficients = self._coefficients.copy()
        coefficients[self._own] = own
        point = Point.at(self._design, self._totals, coefficients)
        information = Information.of_matrix(point.information.dense()[np.ix_(self._own, self._own)])
        return Point(
            self._totals[self._own],
            own,
            point.log_likelihood,
            point.gradient[self._own],
            information,
        )

    def adjusted_at(self, shared: Array) -> Point:
        """Do as `at` does, with the slope and the curvature that the adjustment adds.

        It adds about the same share of the information in all directions, so one is measured.
        """
        point = self.at(shared)
        if not (self._design.formula.effects.any() and self.tells.any()):
            return point
        slopes, information = self._slopes_of_adjustment(), point.information.dense()
        step = _STEP * self.tells / np.sqrt(information.diagonal().clip(1))
        # Columns that cancel would leave no step at all.
        step *= np.linspace(1, 0.5, len(step))
        self.at(shared + step)
        gain = (
            step @ (slopes - self._slopes_of_adjustment()) / max(step @ information @ step, 1e-12)
        )
        adjusted = Information.of_matrix(information * (1 + np.clip(gain, 0, 1)))
        return point._replace(gradient=point.gradient + slopes, information=adjusted)

    def _slopes_of_adjustment(self) -> Array:
        """Return those of half the log determinant, where `at` was last called."""
        slopes, of_own = np.zeros(len(self._shared)), np.ix_(self._own, self._own)
        before = self._whole[of_own]
        inverse = scipy.linalg.pinvh(before, atol=_LEAST_INFORMATION)
        for j, column in enumerate(self._shared):
            nudged = self._coefficients.copy()
            nudged[column] += _NUDGE
            nudged[self._own] -= _NUDGE * self._slopes[:, j]
            after = Point.at(self._design, self._totals, nudged).information.dense()[of_own]
            slopes[j] = (inverse * (after - before)).sum() / (2 * _NUDGE)
        return np.asarray(slopes * self.scales)


def shared_coefficients(calls: Sequence[Call], networks: Sequence[Network]) -> SharedCoefficients:
    """Fit the terms that have columns, and ``mutual``, to all the networks together."""
    terms_by_network = _terms_of(calls, networks)
    has_mutual = Call("mutual") in calls
    names = [name for term in terms_by_network[0] for name in term.names]
    if has_mutual:
        names.append("mutual")
    values, errors, heterogeneity = np.full((3, len(names)), np.nan)
    if not names:
        return SharedCoefficients(names, values, errors, heterogeneity)
    profiles = [
        _Profile(*each, has_mutual) for each in zip(networks, terms_by_network, strict=True)
    ]
    # A typical value of each covariate is then 1, as a climb needs.
    units = np.median([np.abs(each.scales) for each in profiles], axis=0)
    for each in profiles:
        each.scales = each.scales / units
    at_zero = [
        each.at(np.zeros(len(names))).information.dense() * np.outer(each.tells, each.tells)
        for each in profiles
    ]
    kept = _independent(np.sum(at_zero, axis=0))
    if not len(kept):
        return SharedCoefficients(names, values, errors, heterogeneity)

    def of_each(some: Array, is_adjusted: bool = False) -> tuple[list[Point], Array, Array]:
        shared = np.zeros(len(names))
        shared[kept] = some
        points = [each.adjusted_at(shared) if is_adjusted else each.at(shared) for each in profiles]
        scores = np.array([point.gradient[kept] for point in points])
        return (
            points,
            scores,
            np.array([point.information.dense()[np.ix_(kept, kept)] for point in points]),
        )

    def of_all(some: Array) -> Point:
        points, scores, informations = of_each(some)
        sizes = np.sum([point.totals[kept] for point in points], axis=0)
        total = sum(point.log_likelihood for point in points)
        return Point(
            sizes + abs(total),
            some,
            total,
            scores.sum(axis=0),
            Information.of_matrix(informations.sum(axis=0)),
        )

    maximum = climbed(of_all, np.zeros(len(kept)))
    best, is_finite = maximum.point.coefficients, np.abs(maximum.drift) <= FAR
    for _ in range(_ADJUSTMENTS if networks[0].formula.effects.any() else 1):
        _, scores, informations = of_each(best, is_adjusted=True)
        covariance = solve(informations.sum(axis=0), np.eye(len(kept)))
        step = is_finite * (covariance @ (scores.sum(axis=0) * is_finite))
        best, scores = best + step, scores - informations @ step
    values[kept] = np.where(is_finite, best, np.copysign(np.inf, maximum.drift))
    errors[kept] = np.where(is_finite, covariance.diagonal() ** 0.5, np.nan)
    tells = np.array([each.diagonal()[kept] > 0 for each in at_zero])
    for j in np.flatnonzero(is_finite).tolist():
        heterogeneity[kept[j]] = _varies(
            scores[tells[:, j], j], informations[tells[:, j], j], j, covariance
        )
    return SharedCoefficients(names, values / units, errors / units, heterogeneity)


def _independent(information: Array) -> Array:
    """List the columns that those before them do not span."""
    kept: list[int] = []
    for j in np.flatnonzero(information.diagonal() > 0).tolist():
        mixed = information[kept, j]
        spanned = mixed @ np.linalg.solve(information[np.ix_(kept, kept)], mixed)
        if information[j, j] - spanned > _ALIASED * information[j, j]:
            kept.append(j)
    return np.array(kept, int)


def _varies(scores: Array, rows: Array, column: int, covariance: Array) -> float:
    """Test by each network's score whether one coefficient varies, while the others are shared.

    ``rows`` are that coefficient's in each network's information. The scores' variance is a
    diagonal less a matrix of low rank, for the shared estimate. As they sum to 0 in the directions
    of that, Woodbury's formula needs no inverse of the networks' size.
    """
    own = rows[:, column]
    pulls = (scores / own) @ rows
    left = np.linalg.inv(covariance) - rows.T @ (rows / own[:, np.newaxis])
    scale = covariance.diagonal() ** 0.5
    inverse, rank = scipy.linalg.pinvh(left * np.outer(scale, scale), atol=1e-6, return_rank=True)
    freedom = len(scores) - (len(covariance) - rank)
    statistic = scores @ (scores / own) + (pulls * scale) @ inverse @ (pulls * scale)
    return float(chdtrc(freedom, statistic)) if freedom > 0 else np.nan


def _terms_of(calls: Sequence[Call], networks: Sequence[Network]) -> list[list[Term]]:
    """Build each network's terms. The levels are those of all, so a column means one thing."""
    graphs = [each.graph for each in networks]
    union, starts = side_by_side(graphs), np.cumsum([0, *(graph.n_vertices for graph in graphs)])
    terms: list[list[Term]] = [[] for _ in networks]
    for call in calls:
        if call.is_offset or not (call.parts or TERMS[call.name].build):
            continue
        try:
            of_all = {
                each: build_factor(each, union, None, False)
                for each in call.factors
                if TERMS[each.name].sort != NUMERIC
            }
        except NeedlessTermError:
            continue
        for own, network, start in zip(terms, networks, starts, strict=False):
            vertices = start + np.arange(network.graph.n_vertices)
            ends = np.union1d(vertices, union.kind.head(vertices))
            factors = [
                replace(of_all[each], values=of_all[each].values[ends])
                if each in of_all
                else build_factor(each, network.graph, network.pair_covariates, not call.parts)
                for each in call.factors
            ]
            own.append(product_of(factors) if call.parts else factors[0])
    return terms


def side_by_side(graphs: Sequence[Graph]) -> Graph:
    """Return a graph with all their vertices, the attributes that all have, and no edges."""
    n, kind = sum(graph.n_vertices for graph in graphs), graphs[0].kind
    kind = replace(kind, n_vertices=n, missing=NO_PAIRS)
    if isinstance(kind, TwoMode):
        kind = replace(
            kind, modes=np.concatenate([np.asarray(graph.kind.sides) for graph in graphs])
        )
    attributes = {
        name: [value for graph in graphs for value in graph.attributes[name]]
        for name in graphs[0].attributes
        if all(name in graph.attributes for graph in graphs)
    }
    return Graph.from_edges(kind, NO_PAIRS, None, attributes)
