"""The logistic model as a family: its fit, and the null graphs that hold its covariates."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from irgtest._support.citations import BARBER_JANSON, Citation
from irgtest._support.messages import Option, cure
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.models._counts import Counts, check_reciprocity, count_mutual
from irgtest.models._family import Condition, Estimate
from irgtest.models._likelihood import Likelihood
from irgtest.models._terms_family import TermsFamily
from irgtest.models.logistic._aliasing import identified
from irgtest.models.logistic._coefficients import coefficients_of
from irgtest.models.logistic._design import Design
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._holding import condition_exactly, condition_loosely
from irgtest.models.logistic._newton import maximise
from irgtest.models.logistic._probabilities import probabilities_at
from irgtest.models.terms._attributes import vertex_effects
from irgtest.models.terms._catalogue import parse_terms
from irgtest.models.terms._request import PairCovariates
from irgtest.models.terms._text import write_terms

# The squared relative errors of a pooled estimate's counts add up to a bias of the eigenvalues. At
# this sum, that is about half a standard deviation.
_MOST_POOLED_ERROR = 3.0


@dataclass(frozen=True, eq=False)
class Logistic(TermsFamily, Likelihood):
    """Categorical terms are held exactly. With numeric ones, a chain is tethered to an anchor."""

    name: ClassVar = "logistic"

    @property
    def is_exact(self) -> bool:
        return not self.terms.is_numeric

    @property
    def holds_its_maximum(self) -> bool:
        return self.is_exact

    def title(self, groups: Groups) -> str:
        return f"logistic model with the terms {self.text}"

    def formula(self, groups: Groups, kind: Kind) -> Formula:
        return self.terms

    def tally(self, graph: Graph, groups: Groups) -> Counts:
        if self.terms.mutual:
            check_reciprocity(graph.kind, "The term mutual")
        if self.terms.offset:
            self.terms.offset.check(graph)
        return Counts(
            self.terms.totals(graph), graph.degrees, count_mutual(graph, self.terms.mutual)
        )

    def estimate(self, counts: Counts, groups: Groups, kind: Kind) -> Estimate:
        design = Design(self.terms, kind, counts.degrees)
        maximum = maximise(design, counts)
        probabilities = probabilities_at(design, maximum.point.coefficients, maximum.is_limit)
        return Estimate(probabilities, coefficients_of(design, maximum)._asdict())

    def pooling_doubts(self, pooled: Counts) -> list[str]:
        formula = self.terms
        is_count = np.array(
            [term.scale is None for term in formula.terms for _ in range(term.width)]
        )
        counts = pooled.totals[: formula.n_kept][is_count[formula.kept]]
        if np.sum(1 / (1 + counts)) <= _MOST_POOLED_ERROR:
            return []
        return [
            "Many of this model's coefficients rest on few edges of the pooled graphs, so a "
            "rejection may be a false alarm."
            + cure(" Pool more graphs, or use {}.", Option("calibration", "conditional"))
        ]

    def with_vertex_effects(self, kind: Kind) -> "Logistic":
        own = self.terms
        formula = Formula.of(own.terms, np.ones(kind.n_ends, bool), own.mutual, own.offset)
        text = f"{self.text} + {write_terms(vertex_effects(kind))}"
        return replace(self, terms=identified(formula, kind), text=text)

    def condition(
        self, graph: Graph, groups: Groups, estimate: Estimate, seeds: Array
    ) -> Condition:
        if self.is_exact:
            return condition_exactly(self.terms, graph.kind, estimate)
        return condition_loosely(self.terms, graph.kind, self.tally(graph, groups), seeds)

    @property
    def citations(self) -> tuple[Citation, ...]:
        return () if self.is_exact else (BARBER_JANSON,)


def logistic_family(
    terms: str, graph: Graph, pair_covariates: PairCovariates, offset_coef: object = None
) -> Logistic:
    """Check a user's arguments against a graph."""
    return Logistic.built(parse_terms(terms), graph, pair_covariates, offset_coef)
