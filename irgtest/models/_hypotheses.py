"""The hypotheses that a model with edge probabilities offers: fixed, pooled and conditional."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import ClassVar

import numpy as np
from scipy.special import logit

from irgtest._support.checks import counted
from irgtest._support.citations import Citation
from irgtest._support.messages import Option, cure
from irgtest._support.seeds import draw_seeds
from irgtest._support.typing import Array, GraphLike, State
from irgtest.graphs._covariates import ENTRY, Term
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.graphs._matching import Roster
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs._weighting import TIES
from irgtest.models._family import Condition, Estimate, Family
from irgtest.models._model import Model
from irgtest.models._null_model import APPROXIMATE, EXACT, HOW_TO_CHECK, Hypothesis, Moments
from irgtest.models.logistic._design import Design
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._newton import Point
from irgtest.models.logistic._offsets import CERTAIN, Offset
from irgtest.samplers._base import Sampler
from irgtest.samplers._checks import MOST_GRAPHS, doubts_about
from irgtest.samplers._conditional import conditional_sampler
from irgtest.samplers._held import held_in_words
from irgtest.samplers._independent import fixed_sampler
from irgtest.samplers._mixed import MixedSampler

# The models from which a pooled estimate's null graphs come. With two pooled graphs, their mean is
# off by about an eighth of a null graph's standard deviation.
_N_PLAUSIBLE = 24


@dataclass(frozen=True, eq=False)
class OfModel(Hypothesis):
    """A hypothesis that rests on one model's values."""

    model: Model

    @property
    def probabilities(self) -> Probabilities:
        return self.model.probabilities

    @property
    def groups(self) -> Groups:
        return self.model.groups

    @property
    def estimate(self) -> Model:
        return self.model

    def moments(self, formula: Formula) -> Moments:
        """Weigh each pair by p (1 - p). A design takes the probabilities as fixed log odds."""
        probabilities = self.probabilities
        log_odds = logit(probabilities.rates).clip(-CERTAIN, CERTAIN)
        table = Term(ENTRY, probabilities.blocks.astype(float), 1, log_odds)
        design = Design(
            replace(formula, offset=Offset(table, (), is_numeric=True)), self.graph.kind
        )
        point = Point.at(design, np.zeros(design.width), np.zeros(design.width))
        return Moments(design, -point.gradient, point.information.dense())


@dataclass(frozen=True, eq=False)
class Fixed(OfModel):
    """The graph was drawn from exactly the model's probabilities."""

    is_source: bool = False  # whether they were estimated from this graph

    calibration: ClassVar = "fixed"

    @property
    def serves_other_graphs(self) -> bool:
        return True

    @property
    def is_exact(self) -> bool:
        return not self.model.sources

    @property
    def saw_the_graph(self) -> bool:
        return self.is_source

    @cached_property
    def sampler(self) -> Sampler:
        return fixed_sampler(self.probabilities)

    def null_seeds(self, count: int) -> Array:
        return draw_seeds(self.root, "null", count)

    def source(self) -> str:
        family = f" ({self.model.title})" if self.model.family else ""
        return f"exactly these edge probabilities{family}"

    def notes(self) -> list[str]:
        if self.is_source:
            return [
                "The probabilities were estimated from this graph and then taken as known, so the "
                "level is not guaranteed."
                + cure(" {} allows for the estimate.", Option("calibration", "conditional"))
            ]
        if self.model.sources:
            return [
                "The probabilities were estimated from other graphs, and are taken as exact. Their "
                "error alone can cause a rejection."
                + cure(" With two graphs or more, {} allows for it.", Option("calibration", "auto"))
            ]
        if self.model.family is None:
            return [
                "The probabilities are taken to owe nothing to this graph."
                + cure(" If they were estimated from it, pass the model instead.")
            ]
        return []

    def impossibility(self) -> str | None:
        pair = self.probabilities.impossible_pair(self.graph)
        if pair is None:
            return None
        u, v = map(self.graph.name_of, pair)
        if self.probabilities.at(*pair) == 0:
            fault = "is an edge, but its probability is 0"
        else:
            fault = "is not an edge, but its probability is 1"
        return (
            f"The graph is impossible under the null: the pair ({u!r}, {v!r}) {fault}. "
            "The p-value is the least possible."
        )


@dataclass(frozen=True, eq=False)
class Pooled(Fixed):
    """The graph was drawn from the same member of the model's family as some others were."""

    is_left_out: bool = False  # whether it was among them, and they were estimated anew without it

    @property
    def serves_other_graphs(self) -> bool:
        return not self.is_left_out

    @property
    def allows_for_error(self) -> bool:
        return True

    @cached_property
    def estimate(self) -> Model:
        return self.model.on(self.graph.kind)

    @property
    def probabilities(self) -> Probabilities:
        return self.estimate.probabilities

    @cached_property
    def sampler(self) -> Sampler:
        seeds = draw_seeds(self.root, "plausible", _N_PLAUSIBLE)
        return MixedSampler(partial(self.model.plausible_laws, seeds), self.probabilities)

    def source(self) -> str:
        others = counted(len(self.model.sources), "other graph")
        return f"the same {self.model.title} as the {others}"

    def notes(self) -> list[str]:
        others = counted(len(self.model.sources), "other")
        start = "The probabilities were estimated from other graphs."
        if self.is_left_out:
            start = (
                "This graph is one of those given to fit, so the probabilities were estimated "
                f"from the {others}."
            )
        return [
            f"{start} The null graphs come from models that differ from the estimate by its "
            f"error. {APPROXIMATE}" + HOW_TO_CHECK
        ]

    def doubts(self) -> list[str]:
        family, pooled = self.model.family, self.model.pooled
        return family.pooling_doubts(pooled) if family and pooled else []

    def impossibility(self) -> str | None:
        # An estimate of 0 or 1 says only that the other graphs all agreed on a pair.
        fault = self.model.family and self.model.family.ruled_out(self.graph)
        if not fault:
            return None
        return f"The graph is impossible under the null. {fault} The p-value is the least possible."


@dataclass(frozen=True, eq=False)
class Conditional(OfModel):
    """The graph was drawn from some member of the model's family."""

    calibration: ClassVar = "conditional"

    @property
    def family(self) -> Family:
        assert self.model.family is not None  # by check_calibration
        return self.model.family

    @property
    def is_exact(self) -> bool:
        return self.family.is_exact and not self.family.has_unknowns

    @property
    def saw_the_graph(self) -> bool:
        return True

    @property
    def held(self) -> tuple[str, ...]:
        return self.condition.held.parts(self.graph.kind)

    @property
    def citations(self) -> tuple[Citation, ...]:
        return self.family.citations

    @cached_property
    def condition(self) -> Condition:
        estimate = Estimate(self.model.probabilities, self.model.details)
        return self.family.condition(self.graph, self.groups, estimate, self.seeds("anchor", 2))

    @property
    def probabilities(self) -> Probabilities:
        return self.condition.probabilities

    @cached_property
    def sampler(self) -> Sampler:
        return conditional_sampler(self.graph, self.condition.held, self.seeds("hub", 1))

    def source(self) -> str:
        return f"some {self.model.title}, whatever its parameters"

    def notes(self) -> list[str]:
        held = f"The null graphs have this graph's {held_in_words(self.held, self.graph.kind)}."
        facts = " ".join(filter(None, [held, self.family.remark]))
        return [f"{facts} {EXACT}" if self.is_exact else f"{facts} {APPROXIMATE}" + HOW_TO_CHECK]

    def doubts(self) -> list[str]:
        seeds = self.seeds("checks", MOST_GRAPHS)
        of_chain = doubts_about(self.sampler, self.graph, self.condition.held, seeds)
        return [*of_chain, *self.family.doubts_on(self.graph.kind)]


@dataclass(frozen=True, eq=False)
class EdgeProbabilities:
    """The `NullModel` of a `Model`. It decides which hypothesis a calibration means."""

    model: Model

    @property
    def kind(self) -> Kind:
        return self.model.kind

    @property
    def roster(self) -> Roster:
        return self.model.roster

    @property
    def groups(self) -> Groups:
        return self.model.groups

    @property
    def offers(self) -> set[str]:
        return {TIES}

    def read(self, given: GraphLike) -> Graph:
        return self.model.read(given)

    def check_calibration(self, calibration: str) -> None:
        if calibration == "conditional" and self.model.family is None:
            raise ValueError(
                'calibration="conditional" needs a model family, and a bare matrix of '
                'probabilities has none. Pass a fitted IRGModel, or use calibration="fixed".'
            )

    def hypotheses(self, graph: Graph, calibration: str, root: int) -> list[Hypothesis]:
        model = self.model
        graph = model.align(graph)
        copies = model.copies_among_sources(graph)
        is_only_source = len(copies) == len(model.sources) > 0
        if calibration == "conditional" or (calibration == "auto" and is_only_source):
            seeds = draw_seeds(root, "condition", 2, graph.fingerprint())
            estimates = model.estimated_from(graph, seeds)
            # Each draw has seeds of its own. So does each graph, by its fingerprint.
            return [Conditional(graph, root + i, each) for i, each in enumerate(estimates)]
        if calibration == "auto" and copies and model.pooled is not None:
            return [Pooled(graph, root, model.without(graph, copies), is_left_out=True)]
        if calibration == "auto" and not copies and model.knows_its_error:
            return [Pooled(graph, root, model)]
        return [Fixed(graph, root, model.on(graph.kind), is_source=bool(copies))]

    def to_plain(self) -> State:
        return self.model.to_plain()
