"""Score the terms that a model lacks against its null graphs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.linalg

from irgtest._support.typing import Array
from irgtest.graphs._covariates import Covariates, Term, totals_of
from irgtest.inference._case import Case
from irgtest.inference._pvalues import adjusted_over_columns, standardise
from irgtest.inference._simulation import simulate
from irgtest.kernels._flips import Cost, Workload
from irgtest.models._counts import has_whole_dyads
from irgtest.models.terms._assembly import build_candidates
from irgtest.models.terms._attributes import vertex_effects
from irgtest.models.terms._candidates import lacking_terms
from irgtest.models.terms._text import Call
from irgtest.results._values import Suggestion
from irgtest.statistics._catalogue import BUILT_IN
from irgtest.statistics._comparing import all_tie, effect_size
from irgtest.statistics._measure import INFLUENCES, Statistic, View

# The statistic that shows the want of each term that has no columns.
_SHOWN_BY = {
    "sociality": "degree_variance",
    "sender": "senders",
    "receiver": "receivers",
    "mutual": "reciprocity",
}
# To tell the correlations of some columns takes so many graphs for each.
_GRAPHS_A_COLUMN = 4
_DECIMALS = 6  # of a sum of influences, which a model may hold at 0


@dataclass(frozen=True, eq=False)
class _Totals:
    """The measure that sums covariates over the edges."""

    covariates: Covariates

    def __call__(self, view: View) -> Array:
        totals = totals_of(self.covariates, view.batch)
        return totals if view.batch.weights is None else totals.round(_DECIMALS)

    def cost(self, load: Workload, n_groups: int) -> Cost:
        n_entries = load.n_edges * len(self.covariates.slots)
        return Cost(5e-9 * n_entries)


@dataclass(frozen=True)
class _Size:
    """The measure that counts the edges, or sums their weights."""

    def __call__(self, view: View) -> Array:
        return np.asarray(view.batch.strengths.sum(axis=1, keepdims=True) / 2).round(_DECIMALS)

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(1e-8 * load.n)


class Scored(NamedTuple):
    """One candidate, and the number by which each graph shows the want of it."""

    label: str
    values: Array
    is_two_sided: bool


class Candidates:
    """Terms on a graph's covariates, vertex effects and reciprocity, less the model's own."""

    def __init__(self, case: Case) -> None:
        graph, estimate = case.graph, case.hypothesis.estimate
        own = estimate.calls() if estimate else []
        family = estimate.family if estimate else None
        pairs = family.pair_covariates() if family else {}
        plain = vertex_effects(graph.kind)
        is_weighted = graph.weights is not None
        if has_whole_dyads(graph.kind) and not is_weighted:
            plain.append(Call("mutual"))
        self._plain = [call.name for call in plain if call not in own]
        self.statistics = [BUILT_IN[_SHOWN_BY[name]] for name in self._plain]
        if is_weighted and self._plain:  # a model of weights has one term for all the effects
            self._plain, self.statistics = ["sociality"], [BUILT_IN["strength_variance"]]
        calls = lacking_terms(own, graph, pairs)
        calls = [
            call for call in calls if case.hypothesis.drawn_attributes.isdisjoint(call.sources)
        ]
        self._terms = build_candidates(calls, graph, pairs)
        if self._terms:
            places = np.arange(sum(term.width for term in self._terms))
            totals = _Totals(Covariates.of(self._terms, places, graph.n))
            self.statistics.append(Statistic("totals", totals, slice(None), layer=INFLUENCES))
        if self.statistics:
            self.statistics.append(Statistic("edge count", _Size(), layer=INFLUENCES))

    def scored(self, table: Array) -> tuple[Suggestion, ...]:
        """Rank them by a table of `statistics`. A term that the null graphs hold is left out."""
        return ranked(self.columns(table))

    def columns(self, table: Array) -> list[Scored]:
        """Give each the number by which a graph shows the want of it."""
        if not self.statistics:
            return []
        n_edges = table[:, -1]
        widths = [1] * len(self._plain) + [term.width for term in self._terms]
        parts = np.hsplit(table, np.cumsum(widths))
        found = [_of_plain(name, parts[i][:, 0]) for i, name in enumerate(self._plain)]
        found = [each._replace(values=_beyond(n_edges, each.values)) for each in found]
        found += [
            _of_term(term, np.column_stack([_beyond(n_edges, totals) for totals in part.T]))
            for term, part in zip(self._terms, parts[len(self._plain) :], strict=False)
        ]
        return [each for each in found if not all_tie(each.values)]


def ranked(found: Sequence[Scored]) -> tuple[Suggestion, ...]:
    """Set the observed graph beside the null graphs in each, the furthest first."""
    if not found:
        return ()
    scores = standardise(np.column_stack([each.values for each in found]))
    scores = np.where([each.is_two_sided for each in found], scores, scores.clip(0))
    adjusted = adjusted_over_columns(scores)
    return tuple(
        Suggestion(found[j].label, effect_size(found[j].values).z, float(adjusted[j]))
        for j in np.argsort(-np.abs(scores[0]), kind="stable")
    )


def _beyond(n_edges: Array, values: Array) -> Array:
    """Take out of each graph's value what its number of edges explains, by a straight line.

    A graph with too many edges has too much of every total, and that shows no want of a term.
    """
    if all_tie(n_edges) or all_tie(values):
        return values
    centred = n_edges - n_edges.mean()
    return np.asarray(values - centred * (centred @ values) / (centred @ centred))


def _of_plain(name: str, values: Array) -> Scored:
    """Score reciprocity by its count, and vertex effects by a sum of squares.

    Vertex effects only ever make degrees more uneven, so they are wanted where that sum is high.
    But a test of ``sender`` holds the out-degrees, and so is also the cure for a survey that has
    made them more even than chance would.
    """
    if name == "mutual":
        return Scored(name, values, is_two_sided=True)
    # The cube root of a sum of squares is nearly normal, as the other totals are.
    return Scored(name, np.cbrt(values), is_two_sided=name == "sender")


def _of_term(term: Term, totals: Array) -> Scored:
    """Score a term by its total or, if several of its columns vary, by their spread."""
    varying = totals[:, [not all_tie(column) for column in totals.T]]
    if varying.shape[1] > 1:
        return Scored(term.label, np.cbrt(_spread(varying)), is_two_sided=False)
    # A numeric term stores its values divided by a scale, which may be negative.
    sign = -1 if term.scale and term.scale < 0 else 1
    return Scored(term.label, sign * varying.sum(axis=1), is_two_sided=True)


def _spread(totals: Array) -> Array:
    """Return how far each graph's totals lie from the others', as a squared distance.

    It is Mahalanobis' distance up to a factor, which a leverage h gives as h / (1 - h). With too
    few graphs to tell the columns' correlations, it is the plain sum of their squared z.
    """
    if _GRAPHS_A_COLUMN * totals.shape[1] > len(totals):
        return np.asarray(np.square(standardise(totals)).sum(axis=1))
    leverages = np.square(scipy.linalg.orth(standardise(totals), rcond=1e-8)).sum(axis=1)
    return np.asarray(leverages / (1 - leverages + 1e-9))


def candidate_columns(case: Case, n_null: int) -> list[Scored]:
    """Measure the candidates alone, on the graph and its first ``n_null`` null graphs."""
    candidates = Candidates(case)
    if not candidates.statistics:
        return []
    return candidates.columns(simulate(case, candidates.statistics, count=n_null))
