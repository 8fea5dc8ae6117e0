"""The families of weighted graphs. Unlike the others, each keeps its own fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from irgtest._compiled.counts import POISSON, chance_of_a_tie
from irgtest._support.typing import Array, GraphLike, State
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import NO_PAIRS, Kind
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs.inputs._weighted import as_weighted_graph
from irgtest.models._family import Estimate
from irgtest.models._terms_family import TermsFamily
from irgtest.models.logistic._coefficients import coefficients_of
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._information import Information
from irgtest.models.logistic._newton import Maximum, Point
from irgtest.models.weighted._checks import check_amounts, check_counts, check_variation
from irgtest.models.weighted._count_fit import NO_STRENGTH, Tally, fitted_counts, means_at
from irgtest.models.weighted._design import PairDesign, possible_pairs
from irgtest.models.weighted._regression import Regression, transformed
from irgtest.models.weighted._weightings import by_pair
from irgtest.samplers._counts import CountLaw, FixedCountSampler

_EXACT_FIT = 1e-9  # a deviation of the noise, over the size of the values


class Fit(NamedTuple):
    """A member of a family, as plain data."""

    kept: Array  # which columns of the formula it has
    coefficients: Array  # of a `PairDesign`
    spread: float  # theta, or the noise's deviation
    n_parameters: int
    n_rows: int
    residuals: Array  # for amounts, each with the noise's variance
    ties: Array  # for amounts, those of the first graph


@dataclass(frozen=True, eq=False, kw_only=True)
class WeightedFamily(TermsFamily):
    """Weights that depend on the terms of a formula."""

    weight: str  # the edge attribute that it reads
    fit: Fit | None = None

    @property
    def is_exact(self) -> bool:
        return False

    @property
    def member(self) -> Fit:
        assert self.fit is not None
        return self.fit

    @property
    def written_terms(self) -> Formula:
        return replace(self.terms, kept=self.member.kept)

    def read(self, given: GraphLike) -> Graph:
        return as_weighted_graph(given, self.weight)

    def n_parameters(self, groups: Groups, kind: Kind) -> int:
        return self.member.n_parameters

    def fitted_to(self, graphs: Sequence[Graph]) -> tuple[Self, Estimate]:
        """Return the family with its fit to aligned graphs, and what a `Model` shows of that."""
        raise NotImplementedError

    def to_plain(self) -> State:
        return super().to_plain() | {"fit": self.member._asdict()}

    @classmethod
    def from_plain(cls, state: State) -> Self:
        return super().from_plain(state | {"fit": Fit(**state["fit"])})


@dataclass(frozen=True, eq=False, kw_only=True)
class CountFamily(WeightedFamily):
    """Each pair's count, 0 included, is negative binomial or Poisson."""

    is_poisson: bool

    name: ClassVar = "counts"
    response: ClassVar = "counts"

    @property
    def fixes_the_variance(self) -> bool:
        return self.is_poisson

    def title(self, groups: Groups) -> str:
        law = "Poisson" if self.is_poisson else "negative binomial"
        return f"{law} model with the terms {self.text}"

    def fitted_to(self, graphs: Sequence[Graph]) -> tuple[Self, Estimate]:
        kind = graphs[0].kind
        for graph in graphs:
            check_counts(graph, self.terms)
        check_variation(graphs)
        # A vertex of strength 0 has the effect minus infinity, and says nothing of the others.
        is_idle = self.terms.effects & (sum(graph.degrees for graph in graphs) == 0)
        u, v = possible_pairs(self.terms, kind)
        is_busy = ~(is_idle[u] | is_idle[v])
        design = PairDesign.identified(self.terms, kind, u[is_busy], v[is_busy])
        tally = Tally.of(np.array([graph.weights_at(design.u, design.v) for graph in graphs]))
        maximum, theta = fitted_counts(design, tally, self.is_poisson)
        shown = coefficients_of(design, maximum)
        shown = shown._replace(
            errors=shown.errors / len(graphs) ** 0.5,
            effects=np.where(is_idle & (kind.n_partners > 0), -np.inf, shown.effects),
        )
        coefficients = maximum.point.coefficients.copy()
        coefficients[design.effects][is_idle[self.terms.effects]] = NO_STRENGTH
        n_dropped = self.terms.n_kept - design.formula.n_kept
        count = TermsFamily.n_parameters(self, Groups.none(0), kind) - n_dropped
        if not self.is_poisson:
            count += 1  # the dispersion
        family = replace(
            self,
            fit=Fit(
                kept=design.formula.kept,
                coefficients=coefficients,
                spread=theta,
                n_parameters=count,
                n_rows=len(u),
                residuals=np.empty(0),
                ties=NO_PAIRS,
            ),
        )
        return family, Estimate(
            ties_of(family.law(kind.with_missing(NO_PAIRS))).on(kind), shown._asdict()
        )

    def design(self, kind: Kind) -> PairDesign:
        """Return the design of all the pairs that can be ties."""
        return PairDesign(self.written_terms, kind, *possible_pairs(self.terms, kind))

    def law(self, kind: Kind) -> CountLaw:
        """Return the fitted law of a kind's observed pairs."""
        design = self.design(kind)
        return CountLaw(
            kind, design.table(means_at(design, self.member.coefficients)), self.member.spread
        )

    def log_likelihood(self, probabilities: Probabilities, graph: Graph) -> float:
        check_counts(graph)
        law = self.law(graph.kind)
        if not law.at(*graph.edges().T).all():
            return -np.inf
        u, v = possible_pairs(self.terms, graph.kind)
        return Tally.of(graph.weights_at(u, v)[np.newaxis]).log_likelihood(law.at(u, v), law.theta)

    def drawn(self, probabilities: Probabilities, seeds: Array) -> GraphBatch:
        return FixedCountSampler(self.law(probabilities.kind)).draw(seeds)

    @property
    def dispersion(self) -> float:
        return np.inf if self.member.spread == POISSON else self.member.spread


def ties_of(law: CountLaw) -> Probabilities:
    """Return the inhomogeneous random graph of the pairs whose count is not 0."""
    return by_pair(law.kind, chance_of_a_tie(law.means, law.theta))


@dataclass(frozen=True, eq=False, kw_only=True)
class AmountFamily(WeightedFamily):
    """Given the ties, their weights or the logarithms of those are the terms plus noise."""

    is_log: bool

    name: ClassVar = "amounts"

    @property
    def response(self) -> str:  # type: ignore[override]
        return "log weights" if self.is_log else "weights"

    def title(self, groups: Groups) -> str:
        return f"linear model of {self.response} with the terms {self.text}"

    def n_observations(self, kind: Kind) -> int:
        return len(self.member.ties)

    def n_observed(self, graph: Graph) -> int:
        return graph.n_edges

    def _values(self, graph: Graph) -> Array:
        check_amounts(graph, self.is_log)
        return transformed(np.asarray(graph.edge_weights()), self.is_log)

    def fitted_to(self, graphs: Sequence[Graph]) -> tuple[Self, Estimate]:
        kind, values = graphs[0].kind, np.concatenate([self._values(graph) for graph in graphs])
        check_variation(graphs)
        u, v = np.vstack([graph.edges() for graph in graphs]).T
        regression = Regression(design := PairDesign.identified(self.terms, kind, u, v))
        residuals, n_free = regression.residuals(values), len(values) - regression.rank
        squares = float(residuals @ residuals)
        if not n_free or (squares / n_free) ** 0.5 <= _EXACT_FIT * np.abs(values).max():
            raise ValueError(
                f"The model's {regression.rank:,} coefficients reproduce the weights of all "
                f"{len(values):,} ties, so there is no noise to test. Use fewer terms."
            )
        sigma, coefficients = (squares / n_free) ** 0.5, regression.coefficients(values)
        log_likelihood = _normal_log_likelihood(residuals, squares / len(values)) / len(graphs)
        information = Information.of_matrix(regression.information)
        nothing = np.zeros(design.width)
        point = Point(nothing, coefficients, log_likelihood, nothing, information)
        shown = coefficients_of(design, Maximum(point, nothing, log_likelihood))
        noise = (residuals * regression.scales)[regression.is_free]
        fit = Fit(
            kept=design.formula.kept,
            coefficients=coefficients,
            spread=sigma,
            n_parameters=regression.rank + 1,
            n_rows=len(u),
            residuals=noise,
            ties=graphs[0].edges(),
        )
        ties = by_pair(kind, design.table(np.ones(len(u))))
        return replace(self, fit=fit), Estimate(
            ties, shown._replace(errors=sigma * shown.errors)._asdict()
        )

    def _means(self, kind: Kind, ties: Array) -> Array:
        return PairDesign(self.written_terms, kind, *ties.T).times(self.member.coefficients)

    def log_likelihood(self, probabilities: Probabilities, graph: Graph) -> float:
        """Return that of normal noise, with the variance that makes the fit's greatest."""
        is_known = probabilities.row_sums.mean > 0
        if len(strangers := np.flatnonzero(self.terms.effects & ~is_known & (graph.degrees > 0))):
            raise ValueError(
                f"The vertex {graph.name_of(strangers[0])!r} had no tie when the model was fitted, "
                "so its effect is not known. Fit the model to this graph too."
            )
        fit = self.member
        variance = fit.spread**2 * (1 - (fit.n_parameters - 1) / fit.n_rows)
        return _normal_log_likelihood(
            self._values(graph) - self._means(graph.kind, graph.edges()), variance
        )

    def drawn(self, probabilities: Probabilities, seeds: Array) -> GraphBatch:
        """Keep the ties, and draw each one's noise from the residuals."""
        kind, fit = probabilities.kind, self.member
        means, noise = self._means(kind, fit.ties), fit.residuals - fit.residuals.mean()
        generators = map(np.random.default_rng, seeds.tolist())
        values = np.concatenate([means + rng.choice(noise, len(means)) for rng in generators])
        offsets, ties = len(means) * np.arange(len(seeds) + 1), np.tile(fit.ties, (len(seeds), 1))
        return GraphBatch.from_edges(kind, offsets, ties, np.exp(values) if self.is_log else values)


def _normal_log_likelihood(residuals: Array, variance: float) -> float:
    return float(
        -(len(residuals) * np.log(2 * np.pi * variance) + residuals @ residuals / variance) / 2
    )
