"""A family of models: how a member is estimated, and what a conditional test holds of a graph."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from irgtest._support.citations import Citation
from irgtest._support.typing import Array, GraphLike, State
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import NO_PAIRS, Kind
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs.inputs._convert import as_graph
from irgtest.models._counts import Counts
from irgtest.models.logistic._formula import Formula
from irgtest.models.terms._text import Call
from irgtest.models.terms._values import as_number
from irgtest.samplers._held import Held
from irgtest.samplers._independent import fixed_sampler

# A test takes the median over this many draws from a posterior. One draw leaves too much to chance.
N_DRAWS = 5


class Estimate(NamedTuple):
    """A member of a family."""

    probabilities: Probabilities
    details: State  # what else its estimator shows, as plain data


class Condition(NamedTuple):
    """What a conditional test may know of a graph."""

    held: Held
    probabilities: Probabilities  # for the statistics, and a function of what is held alone


@dataclass(frozen=True, eq=False)
class Family:
    """The questions that every family answers. A subclass must answer those that raise.

    One whose greatest likelihood can be compared with another's subclasses `Likelihood`.
    """

    name: ClassVar[str]
    response: ClassVar[str] = "ties"  # what its likelihood is of
    uses_groups: ClassVar = False
    counts_blocks: ClassVar = False  # whether its totals are the edges of each two groups
    has_spectral_limit: ClassVar = False  # whether Lei's statistic has the Tracy-Widom limit

    @property
    def has_vertex_effects(self) -> bool:
        raise NotImplementedError

    @property
    def is_exact(self) -> bool:
        """Whether the conditional null graphs have the model's own law, and not one near it."""
        raise NotImplementedError

    @property
    def has_unknowns(self) -> bool:
        """Whether a test must draw something from its posterior. No limit law allows for that."""
        return False

    @property
    def latent_dimensions(self) -> int | None:
        return None

    @property
    def fixes_the_variance(self) -> bool:
        """Whether it is a family of counts that has no dispersion to estimate."""
        return False

    @property
    def has_found_groups(self) -> bool:
        return False

    @property
    def citations(self) -> tuple[Citation, ...]:
        """The sources of the model, and of its conditional null graphs."""
        return ()

    @property
    def remark(self) -> str:
        """What a reader must know of its conditional null graphs, beside what they hold."""
        return ""

    @property
    def written_terms(self) -> Formula | None:
        """The terms of the user's formula, if it has one."""
        return None

    def calls(self, groups: Groups, kind: Kind) -> list[Call]:
        """Return the nearest terms of a `LogisticModel`, to which advice can add one."""
        return []

    def pair_covariates(self) -> Mapping[str, Any]:
        """Return those that the user gave, from which advice may make a term."""
        return {}

    def spectral_estimate(self, graph: Graph, groups: Groups) -> Probabilities | None:
        """Return the estimate that Lei's test uses, where that is not the usual one."""
        return None

    def title(self, groups: Groups) -> str:
        """Name a model of this family in a sentence."""
        raise NotImplementedError

    def read(self, given: GraphLike) -> Graph:
        """Convert a user's graph, with its weights if the family is of such."""
        return as_graph(given)

    def log_likelihood(self, probabilities: Probabilities, graph: Graph) -> float:
        """Return that of an aligned graph, under the member that has these edge probabilities."""
        return probabilities.log_likelihood(graph)

    def drawn(self, probabilities: Probabilities, seeds: Array) -> GraphBatch:
        """Draw a graph for each seed from that member."""
        return fixed_sampler(probabilities).draw(seeds)

    def n_observed(self, graph: Graph) -> int:
        """Count what a BIC takes for the observations of a graph."""
        return self.n_observations(graph.kind)

    def tally(self, graph: Graph, groups: Groups) -> Counts:
        """Return all that the estimate needs to know of a graph."""
        raise NotImplementedError

    def estimate(self, counts: Counts, groups: Groups, kind: Kind) -> Estimate:
        """Estimate a model from the graphs' mean counts."""
        raise NotImplementedError

    def expecting(self, counts: Counts, groups: Groups, kind: Kind) -> Probabilities:
        """Return the member that expects just these counts, as a maximum likelihood fit does."""
        return self.estimate(counts, groups, kind).probabilities

    def posterior_laws(self, kind: Kind) -> list[Probabilities]:
        """Return members that its fit drew from a posterior, if it has kept any."""
        return []

    def drawn_groups(self) -> list[Groups]:
        """Return the draws of its groups that a search has kept, if they were found."""
        return []

    def pooling_doubts(self, pooled: Counts) -> list[str]:
        """Return the warnings for a test against an estimate from these summed counts."""
        return []

    def n_observations(self, kind: Kind) -> int:
        """Count the observed pairs that its members leave to chance."""
        return kind.n_pairs

    def unknown_pairs(self) -> Array:
        """Return the pairs of ends that have no probability, for want of a covariate."""
        return NO_PAIRS

    def ruled_out(self, graph: Graph) -> str | None:
        """Describe a pair of the graph that no member allows, if there is one."""
        return None

    def n_parameters(self, groups: Groups, kind: Kind) -> int:
        """Count the parameters that an estimate sets."""
        raise NotImplementedError

    def cost_of_groups(self, groups: Groups) -> float:
        """Return what a BIC pays for the groups."""
        return 0.0

    def draws(self, graph: Graph, groups: Groups, seeds: Array) -> list[tuple["Family", Groups]]:
        """Draw its unknowns from their posterior. Each draw is a family that knows them."""
        raise NotImplementedError

    def condition(
        self, graph: Graph, groups: Groups, estimate: Estimate, seeds: Array
    ) -> Condition:
        """Return what the null graphs hold of a graph, given the estimate from that graph."""
        raise NotImplementedError

    def doubts(self) -> list[str]:
        """Return the warnings that every test of this family must repeat."""
        return []

    def doubts_on(self, kind: Kind) -> list[str]:
        """Return those, and any that a conditional test must give for a graph's kind and size."""
        return self.doubts()

    def attributes(self) -> Mapping[str, Sequence[Any]]:
        """Return the vertex attributes that it rests on, beside the groups."""
        return {}

    def changed_attribute(self, graph: Graph) -> str | None:
        """Name one of those in which an aligned graph has other values."""
        for name, values in self.attributes().items():
            if not all(map(_is_same_value, graph.attributes.get(name, values), values)):
                return name
        return None

    def check_pooled(self, graphs: Sequence[Graph]) -> None:
        """Refuse graphs that disagree with the first on those attributes."""
        for graph in graphs[1:]:
            if name := self.changed_attribute(graph):
                raise ValueError(
                    f"The graphs disagree on the attribute {name!r}. Pooled graphs must share it."
                )

    def to_plain(self) -> State:
        return {"name": self.name, **vars(self)}

    @classmethod
    def from_plain(cls, state: State) -> "Family":
        return cls(**state)


def _is_same_value(first: Any, second: Any) -> bool:
    """Compare two values of an attribute, of which a file may have given one as text."""
    if str(first) == str(second):
        return True
    return as_number(first) is not None and as_number(first) == as_number(second)
