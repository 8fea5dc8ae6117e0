"""The hypotheses that the models of weights offer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, cast

import numpy as np

from irgtest._support.messages import Option, cure
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs._weighting import (
    FREE_STRENGTHS,
    HELD_STRENGTHS,
    HELD_TIES,
    STRONG_DEGREES,
    STRONG_TIES,
    WHOLE_LAW,
)
from irgtest.models._hypotheses import EdgeProbabilities, Fixed, OfModel
from irgtest.models._model import Model, common_kind
from irgtest.models._null_model import APPROXIMATE, HOW_TO_CHECK, Hypothesis, Moments
from irgtest.models.logistic._formula import Formula
from irgtest.models.weighted._checks import COUNTS, check_counts
from irgtest.models.weighted._count_posterior import CountChain
from irgtest.models.weighted._design import PairDesign
from irgtest.models.weighted._families import AmountFamily, CountFamily, WeightedFamily, ties_of
from irgtest.models.weighted._regression import Regression, ResidualSampler
from irgtest.models.weighted._weightings import CountWeighting, ResidualWeighting
from irgtest.samplers._base import Sampler
from irgtest.samplers._checks import HARDLY_MOVES
from irgtest.samplers._counts import CountChainSampler, CountLaw, FixedCountSampler
from irgtest.samplers._held import held_in_words

# Weights are too coarse to be a smooth part plus noise if two ties agree this often.
_MOST_AGREEMENT = 0.08


def estimate_weighted(family: WeightedFamily, graphs: Sequence[Graph]) -> Model:
    """Fit a family to aligned graphs."""
    groups = Groups.none(common_kind(graphs).n_vertices)
    return Model.estimated(*family.fitted_to(graphs), graphs, groups)


@dataclass(frozen=True, eq=False)
class _OfCounts(OfModel):
    """A hypothesis whose statistics rest on one law of the counts."""

    @property
    def family(self) -> CountFamily:
        return cast(CountFamily, self.model.family)

    @cached_property
    def law(self) -> CountLaw:
        return self.family.law(self.graph.kind)

    @cached_property
    def probabilities(self) -> Probabilities:
        return ties_of(self.law)

    @cached_property
    def weighting(self) -> CountWeighting:
        return CountWeighting.of(self.law)

    def moments(self, formula: Formula) -> Moments:
        own = self.family.design(self.graph.kind)
        design, means = PairDesign(formula, own.kind, own.u, own.v), self.law.at(own.u, own.v)
        weights = means / (1 + means / self.law.theta)
        return Moments(design, design.summed(weights), design.information(weights).dense())


@dataclass(frozen=True, eq=False)
class FixedCounts(_OfCounts, Fixed):
    """The counts were drawn from exactly the fitted model."""

    @cached_property
    def sampler(self) -> Sampler:
        return FixedCountSampler(self.law)

    def source(self) -> str:
        return f"exactly the fitted {self.model.title}"

    def notes(self) -> list[str]:
        return [
            "The estimates were taken as known, so the level is not guaranteed."
            + cure(" {} allows for their error.", Option("calibration", "auto"))
        ]


@dataclass(frozen=True, eq=False)
class _Whatever(OfModel):
    """The graph was drawn from some member of a family of weights."""

    calibration: ClassVar = "conditional"
    remark: ClassVar[str]

    @property
    def is_exact(self) -> bool:
        return False

    @property
    def saw_the_graph(self) -> bool:
        return True

    def source(self) -> str:
        return f"some {self.model.title}, whatever its parameters"

    def notes(self) -> list[str]:
        held = f"The null graphs have this graph's {held_in_words(self.held, self.graph.kind)}."
        return [f"{held} {self.remark} {APPROXIMATE}" + HOW_TO_CHECK]


@dataclass(frozen=True, eq=False)
class ConditionalCounts(_OfCounts, _Whatever):
    """The null graphs hold the strengths that have effects, and weigh by a posterior draw."""

    remark: ClassVar = (
        "They are weighed by one draw from the parameters' posterior. A tie is strong if its count "
        "is above the median that this draw gives a tie of that pair."
    )

    @cached_property
    def law(self) -> CountLaw:
        family, design = self.family, self.family.design(self.graph.kind)
        counts, fit = self.graph.weights_at(design.u, design.v), family.member
        seeds = self.seeds("posterior", 2)
        chain = CountChain(design, counts, fit.coefficients, fit.spread, family.is_poisson, seeds)
        chain.run()
        return CountLaw(design.kind, design.table(chain.means), chain.theta)

    @property
    def held(self) -> tuple[str, ...]:
        effects, sides = self.family.terms.effects, self.graph.kind.sides
        if effects.all() or sides is None or not effects.any():
            return ("strengths" if effects.any() else "total_count",)
        return ("second_strengths" if sides[effects][0] else "first_strengths",)

    @cached_property
    def sampler(self) -> Sampler:
        return CountChainSampler(
            self.graph, self.law, self.family.terms.effects, self.seeds("hub", 1)
        )

    def doubts(self) -> list[str]:
        return [HARDLY_MOVES] if self.sampler.hardly_moves else []


@dataclass(frozen=True, eq=False)
class ConditionalAmounts(_Whatever):
    """The null graphs hold the ties and the fit, and permute the noise."""

    remark: ClassVar = (
        "Their residuals are permuted. A tie is strong if its residual is above the median."
    )

    @property
    def family(self) -> AmountFamily:
        return cast(AmountFamily, self.model.family)

    @property
    def held(self) -> tuple[str, ...]:
        return "ties", "totals"

    @cached_property
    def _regression(self) -> Regression:
        return Regression(
            PairDesign(self.family.written_terms, self.graph.kind, *self.graph.edges().T)
        )

    @cached_property
    def weighting(self) -> ResidualWeighting:
        return ResidualWeighting.of(self.graph, self._regression, self.family.is_log)

    @cached_property
    def sampler(self) -> Sampler:
        return ResidualSampler(
            self.graph, self._regression, self.family.is_log, self.seeds("noise", 2)
        )

    def moments(self, formula: Formula) -> Moments:
        design = PairDesign(formula, self.graph.kind, *self.graph.edges().T)
        return Moments(
            design, np.zeros(design.width), design.information(np.ones(len(design.u))).dense()
        )

    def source(self) -> str:
        return f"some {self.model.title}, given its ties, whatever its parameters and its noise"

    def doubts(self) -> list[str]:
        formula, weights = self.family.terms, np.asarray(self.graph.edge_weights())
        if formula.n_kept == 1 and not formula.effects.any():  # the weights are just permuted
            return []
        if (agreement := _agreement(weights)) <= _MOST_AGREEMENT:
            return []
        return [
            f"The weights take few values: two ties have the same in {agreement:.0%} of cases. "
            "They are then no sum of terms and smooth noise, and a rejection may be due to that "
            "alone." + cure(" For counts, use {}.", COUNTS)
        ]


def _agreement(weights: Array) -> float:
    """Return the chance that two ties have the same weight."""
    sizes = np.unique(weights, return_counts=True)[1]
    return float(sizes @ (sizes - 1) / (len(weights) * (len(weights) - 1)))


@dataclass(frozen=True, eq=False)
class Weighted(EdgeProbabilities):
    """The `NullModel` of a family of weights. Each graph gets its own fit, unless that is fixed."""

    @property
    def family(self) -> WeightedFamily:
        return cast(WeightedFamily, self.model.family)

    @property
    def offers(self) -> set[str]:
        effects = self.family.terms.effects
        if isinstance(self.family, CountFamily):
            return {*WHOLE_LAW, HELD_STRENGTHS if effects.all() else FREE_STRENGTHS}
        offered = {HELD_TIES, STRONG_TIES}
        if not effects.all():
            offered.add(FREE_STRENGTHS)
        if not effects.any():
            offered.add(STRONG_DEGREES)
        return offered

    def check_calibration(self, calibration: str) -> None:
        if calibration == "fixed" and HELD_TIES in self.offers:
            raise ValueError(
                'calibration="fixed" needs the whole law of a graph, and a WeightModel leaves its '
                'ties and its noise open. Leave calibration="auto".'
            )

    def hypotheses(self, graph: Graph, calibration: str, root: int) -> list[Hypothesis]:
        model = self.model
        graph = model.align(graph)
        copies = model.copies_among_sources(graph)
        if calibration == "fixed":
            check_counts(graph)
            return [FixedCounts(graph, root, model.on(graph.kind), is_source=bool(copies))]
        if set(model.sources) != {graph.fingerprint()}:
            model = estimate_weighted(self.family, [graph])
        hypothesis = ConditionalAmounts if HELD_TIES in self.offers else ConditionalCounts
        return [hypothesis(graph, root, model)]


def null_model_of(model: Model) -> EdgeProbabilities:
    """Return what a test asks of any model that has edge probabilities."""
    return Weighted(model) if isinstance(model.family, WeightedFamily) else EdgeProbabilities(model)
