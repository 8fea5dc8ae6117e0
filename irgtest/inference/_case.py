"""One graph under test, with all that is needed to simulate its null graphs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import igraph
import numpy as np

from irgtest._support.typing import Array, GraphLike
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups, resolve_groups
from irgtest.graphs._weighting import STRONG_TIES, TERMS, TIES
from irgtest.inference._engine import Runner, in_batches
from irgtest.inference._lacking_columns import lacking_columns
from irgtest.inference._setup import Setup
from irgtest.models._null_model import Hypothesis, NullModel
from irgtest.samplers._base import Sampler
from irgtest.statistics._battery import settled
from irgtest.statistics._measure import Setting, Statistic
from irgtest.statistics._pair_plan import PairPlan

# Null graphs that go to a user are drawn in batches of about this many seconds, so that the first
# comes at once. Each costs at least the time of building an igraph graph.
_SECONDS_AT_ONCE = 0.01
_SECONDS_TO_CONVERT = 1e-4


@dataclass(frozen=True, eq=False)
class Case:
    """A hypothesis about one graph, and the settings of the test that it is put to."""

    hypothesis: Hypothesis
    setup: Setup
    runner: Runner
    alpha: float
    # Where the hypothesis is one of several posterior draws, the p-values of the others.
    other_pvalues: tuple[float, ...] = ()
    is_trial: bool = False  # a short test of one draw, which gives no warning

    @property
    def graph(self) -> Graph:
        return self.hypothesis.graph

    @property
    def is_conditional(self) -> bool:
        return self.hypothesis.calibration == "conditional"

    @property
    def sampler(self) -> Sampler:
        return self.hypothesis.sampler

    def seeds(self, purpose: str, count: int) -> Array:
        return self.hypothesis.seeds(purpose, count)

    def null_seeds(self, count: int) -> Array:
        return self.hypothesis.null_seeds(count)

    @cached_property
    def labels(self) -> Groups:
        """The vertex labels that the kernels see."""
        labels = resolve_groups(self.setup.labels, self.graph)
        if labels.count > 1 and labels.attribute in self.hypothesis.drawn_attributes:
            raise ValueError(
                f"The simulated graphs have values of {labels.attribute!r} of their own, but the "
                "kernels take one set of labels for all graphs. Drop groups, and give OmnibusTest "
                "a function that reads that attribute."
            )
        if isinstance(self.setup.labels, Groups):
            labels = self.hypothesis.in_own_order(labels)
        fitted = self.setup.model.groups
        # Groups that were found have seen more of the graph than the null graphs share with it.
        # So the posterior draw that the hypothesis takes as known stands in for them.
        if labels.count == fitted.count and np.array_equal(labels.codes, fitted.codes):
            return replace(labels, codes=self.hypothesis.groups.codes)
        return labels

    @cached_property
    def setting(self) -> Setting:
        """What the statistics know beside the graph that they are given."""
        return Setting(
            self.hypothesis.probabilities,
            self.labels.of_ends(self.graph.kind),
            self.graph.names,
            {**self.graph.attributes, **self.labels.as_attributes()},
            self.graph.graph_attributes,
            weighting=self.hypothesis.weighting,
        )

    @property
    def main_layer(self) -> str:
        """The ties or, where the null graphs hold those, the strong ties."""
        return main_layer(self.setup.model)

    def setting_for(self, statistics: Sequence[Statistic]) -> Setting:
        """Add what only some statistics need."""
        if any(each.needs == TERMS for each in statistics):
            return replace(self.setting, lacking=lacking_columns(self.hypothesis))
        return self.setting

    def n_null(self, wanted: int | None = None) -> int:
        """Return how many null graphs to use: ``n_simulations``, unless they run out."""
        count = wanted or self.setup.n_simulations
        return min(count, self.hypothesis.n_available or count)

    def plan_for(self, statistics: Sequence[Statistic]) -> PairPlan:
        """Return the pairs that the kernels among these statistics flip."""
        return settled(self.setup.plan, statistics, self.setting)

    def null_graphs(self, count: int) -> Iterator[igraph.Graph]:
        """Yield the first null graphs as users get them."""
        size = 1 + int(_SECONDS_AT_ONCE / (self.sampler.seconds + _SECONDS_TO_CONVERT))
        for seeds in in_batches(self.null_seeds(self.n_null(count)), size):
            yield from self.setting.igraphs(self.sampler.draw(seeds))


def main_layer(model: NullModel) -> str:
    """Return the layer that a test of one statistic sees."""
    return TIES if TIES in model.offers else STRONG_TIES


def cases_of(graph: GraphLike, setup: Setup, runner: Runner, alpha: float) -> list[Case]:
    """Return a case for each hypothesis that the null model has about a graph."""
    hypotheses = setup.model.hypotheses(setup.model.read(graph), setup.calibration, setup.root)
    return [Case(hypothesis, setup, runner, alpha) for hypothesis in hypotheses]
