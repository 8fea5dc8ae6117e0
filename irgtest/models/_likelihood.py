"""The families whose greatest likelihoods can be compared."""

from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.models._counts import Counts, count_mutual
from irgtest.models._family import Family
from irgtest.models.logistic._aliasing import spans
from irgtest.models.logistic._design import Design
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._newton import maximise


class Likelihood(Family):
    """A family whose greatest likelihood can be set against another's."""

    @property
    def holds_its_maximum(self) -> bool:
        """Whether the conditional null graphs all have the same greatest likelihood."""
        return True

    def formula(self, groups: Groups, kind: Kind) -> Formula:
        """Write the family as a logistic model: the link under which likelihoods are compared."""
        raise NotImplementedError

    def greatest_log_likelihood(self, graph: Graph, groups: Groups) -> float:
        """Return the log-likelihood of a graph under the member that fits it best."""
        formula = self.formula(groups, graph.kind)
        counts = Counts(formula.totals(graph), graph.degrees, count_mutual(graph, formula.mutual))
        return maximise(Design(formula, graph.kind, graph.degrees), counts).log_likelihood

    def contains(
        self, groups: Groups, other: "Likelihood", other_groups: Groups, kind: Kind
    ) -> bool:
        """Tell whether this family holds every model of another."""
        return spans(self.formula(groups, kind), other.formula(other_groups, kind), kind)
