"""All that a test asks of a null model: null graphs, probabilities, and words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from irgtest._support.checks import counted
from irgtest._support.citations import Citation
from irgtest._support.messages import Option, cure
from irgtest._support.seeds import draw_seeds
from irgtest._support.typing import Array, GraphLike, State
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.graphs._matching import Roster
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs._weighting import Weighting
from irgtest.models._model import Model
from irgtest.models.logistic._design import Columns
from irgtest.models.logistic._formula import Formula
from irgtest.samplers._base import Sampler

EXACT = "The test is exact."
APPROXIMATE = "The level is approximate."
HOW_TO_CHECK = cure(
    " {} measures it on networks like this one.",
    Option("check_level", True, python="check_level", is_switch=True),
)


class Moments(NamedTuple):
    """Of the totals of some columns over a graph's ties, or over their influences."""

    columns: Columns
    means: Array
    covariance: Array


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """What one graph is tested against. A subclass gives its null graphs and its words."""

    graph: Graph  # in the model's order of vertices
    root: int  # the seed from which all others derive

    calibration: ClassVar[str]

    @property
    def probabilities(self) -> Probabilities:
        """The edge probabilities against which statistics take their residuals."""
        raise NotImplementedError

    @property
    def weighting(self) -> Weighting | None:
        """What the statistics know of the weights, if the graphs have any."""
        return None

    def moments(self, formula: Formula) -> Moments:
        """Return those of a formula's columns. Only a hypothesis with an `estimate` is asked."""
        raise NotImplementedError

    @property
    def groups(self) -> Groups:
        """The groups that the kernels see as labels, unless the user gave others."""
        return Groups.none(self.graph.n_vertices)

    @property
    def estimate(self) -> Model | None:
        """The model with its likelihood and terms, if it has them. Most tests never ask."""
        return None

    @property
    def serves_other_graphs(self) -> bool:
        """Whether the same null graphs serve every graph that is tested against the model."""
        return False

    @property
    def is_exact(self) -> bool:
        """Whether the graph and its null graphs are exchangeable if the hypothesis is true."""
        return True

    @property
    def saw_the_graph(self) -> bool:
        """Whether the probabilities were estimated from the tested graph."""
        return False

    @property
    def held(self) -> tuple[str, ...]:
        """What the null graphs share with the graph, as `Held.parts` names it."""
        return ()

    @property
    def citations(self) -> tuple[Citation, ...]:
        return ()

    @property
    def allows_for_error(self) -> bool:
        """Whether the null graphs carry an error of the probabilities, as no limit law does."""
        return False

    @property
    def ergm_terms(self) -> Mapping[str, str]:
        """For an ERGM that ergmx has fitted, its terms as they are written, with their names."""
        return {}

    @property
    def n_available(self) -> int | None:
        """How many null graphs there are, if they can run out."""
        return None

    @property
    def drawn_attributes(self) -> set[str]:
        """The graph's vertex attributes of which each null graph has values of its own."""
        return set()

    def in_own_order(self, groups: Groups) -> Groups:
        """Put groups that are in the null model's order of vertices in that of ``graph``."""
        return groups

    @property
    def annotation(self) -> Array:
        """The graph's own row of the numbers that the sampler gives with each null graph."""
        return np.empty(0)

    def reviewed(self, table: Array, annotations: Array) -> tuple[Array, list[str]]:
        """Return a table of statistics as it is to be ranked, and the warnings it calls for."""
        return table, []

    @cached_property
    def sampler(self) -> Sampler:
        """The source of the null graphs."""
        raise NotImplementedError

    @cached_property
    def _fingerprint(self) -> int:
        return self.graph.fingerprint()

    def seeds(self, purpose: str, count: int) -> Array:
        """Return seeds that are independent from one tested graph to another."""
        return draw_seeds(self.root, purpose, count, self._fingerprint)

    def null_seeds(self, count: int) -> Array:
        """Return a seed for each null graph. A larger count extends a smaller one."""
        return self.seeds("null", count)

    @property
    def title(self) -> str:
        """Name the model."""
        return self.estimate.title if self.estimate else self.source()

    def source(self) -> str:
        """Say what the graph was drawn from, if the hypothesis is true."""
        raise NotImplementedError

    def statement(self) -> str:
        """State the hypothesis in full."""
        kind = self.graph.kind
        words = f"The {kind.title} graph was drawn from {self.source()}."
        if len(kind.missing):
            words += f" It leaves out {counted(len(kind.missing), 'missing pair')}."
        return words

    def notes(self) -> list[str]:
        """Return what a reader of a Monte Carlo p-value must know."""
        return []

    def doubts(self) -> list[str]:
        """Return the warnings that every test of this hypothesis must give."""
        return []

    def impossibility(self) -> str | None:
        """Describe a pair that the graph has and the hypothesis rules out, if there is one."""
        return None


class NullModel(Protocol):
    """A model that is ready for graphs to be tested against it."""

    @property
    def kind(self) -> Kind:
        """The kind and size of its graphs."""
        ...

    @property
    def roster(self) -> Roster:
        """How its vertices are known."""
        ...

    @property
    def groups(self) -> Groups:
        """The groups that the kernels see as labels by default."""
        ...

    @property
    def model(self) -> Model | None:
        """Its edge probabilities and its family, if it has such."""
        ...

    @property
    def offers(self) -> set[str]:
        """What its null graphs let a statistic see, by the names in ``graphs._weighting``."""
        ...

    def read(self, given: GraphLike) -> Graph:
        """Convert a user's graph that is to be tested against it."""
        ...

    def check_calibration(self, calibration: str) -> None:
        """Refuse a calibration that it cannot serve."""
        ...

    def hypotheses(self, graph: Graph, calibration: str, root: int) -> Sequence[Hypothesis]:
        """Return what a graph is to be tested against: one, or one for each posterior draw."""
        ...

    def to_plain(self) -> State:
        """Return what a pickle holds of it."""
        ...
