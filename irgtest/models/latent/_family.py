"""The latent space model as a family. Given the positions, it is a logistic model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from scipy.spatial.distance import cdist

from irgtest._support.checks import counted
from irgtest._support.citations import HOFF, Citation
from irgtest._support.messages import SEED, cure, with_terms
from irgtest._support.typing import Array, State
from irgtest.graphs._covariates import ENTRY, Term
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs._reciprocity import Reciprocity
from irgtest.models._family import N_DRAWS, Estimate, Family
from irgtest.models.latent._chain import Prior
from irgtest.models.latent._posterior import Draw, Posterior, mean_probabilities, sample_posterior
from irgtest.models.logistic._aliasing import identified
from irgtest.models.logistic._coefficients import Coefficients, aliased_names, own_units
from irgtest.models.logistic._family import Logistic
from irgtest.models.logistic._formula import Formula
from irgtest.models.terms._numeric import standardised
from irgtest.models.terms._text import Call

PRIOR = Prior()
_PAIRS_TO_AVERAGE = 5e7  # over the draws behind the probabilities, of which there are at least 20
_NOT_SETTLED = (
    "The sampler of the latent positions has not settled: its starts disagree, or still drift. It "
    "may have missed the best positions, which makes a rejection too likely."
) + cure(" Try another {}, or more dimensions, in which it moves more freely.", SEED)
# The prior scatters its clusters at random. So many, if evenly spaced, make the paths too short.
_MANY_CLUSTERS = 25


@dataclass(frozen=True, eq=False)
class LatentSpace(Family):
    """``logit p = the terms of a logistic model - |z_u - z_v|``."""

    terms: Logistic
    n_dimensions: int
    posterior: Posterior | None = None

    name: ClassVar = "latent"

    @property
    def has_vertex_effects(self) -> bool:
        return self.terms.has_vertex_effects

    @property
    def is_exact(self) -> bool:
        return False

    @property
    def has_unknowns(self) -> bool:
        return True

    @property
    def latent_dimensions(self) -> int:
        return self.n_dimensions

    def title(self, groups: Groups) -> str:
        dimensions = counted(self.n_dimensions, "dimension")
        return f"latent space model with {dimensions} and the terms {self.terms.text}"

    def attributes(self) -> Mapping[str, Sequence[Any]]:
        return self.terms.attributes()

    @property
    def written_terms(self) -> Formula:
        return self.terms.terms

    def calls(self, groups: Groups, kind: Kind) -> list[Call]:
        return self.terms.calls(groups, kind)

    def pair_covariates(self) -> Mapping[str, Any]:
        return self.terms.pair_covariates()

    def n_parameters(self, groups: Groups, kind: Kind) -> int:
        """Count each coordinate too, less those that moving and turning the space would set."""
        d = self.n_dimensions
        return self.terms.n_parameters(groups, kind) + kind.n_vertices * d - d * (d + 1) // 2

    def doubts(self) -> list[str]:
        return [] if self.posterior is None or self.posterior.has_settled else [_NOT_SETTLED]

    def fitted(self, graphs: Sequence[Graph], seeds: Array) -> tuple["LatentSpace", Estimate]:
        """Draw from the posterior, and return the family that has the draws, and their means."""
        for graph in graphs:
            self.terms.tally(graph, Groups.none(graph.n_vertices))  # refuses what cannot be fitted
        formula = self.terms.terms
        posterior, draws = sample_posterior(graphs, formula, self.n_dimensions, seeds, PRIOR)
        probabilities = _probabilities(draws, graphs[0].kind, formula)
        log_likelihood = np.mean([probabilities.log_likelihood(graph) for graph in graphs])
        details = _coefficients(draws, formula, graphs[0].kind, float(log_likelihood))
        return replace(self, posterior=posterior), Estimate(probabilities, details._asdict())

    def posterior_laws(self, kind: Kind) -> list[Probabilities]:
        if self.posterior is None or self.posterior.rest_of_draws is None:
            return []
        stacks = self.posterior.draws, *self.posterior.rest_of_draws
        each_alone = (
            Draw(*(stack[[i]].astype(float) for stack in stacks)) for i in range(len(stacks[0]))
        )
        return [_probabilities(draw, kind, self.terms.terms) for draw in each_alone]

    def n_observations(self, kind: Kind) -> int:
        return self.terms.n_observations(kind)

    def unknown_pairs(self) -> Array:
        return self.terms.unknown_pairs()

    def ruled_out(self, graph: Graph) -> str | None:
        return self.terms.ruled_out(graph)

    def draws(self, graph: Graph, groups: Groups, seeds: Array) -> list[tuple[Family, Groups]]:
        family = self
        if self.posterior is None or self.posterior.sources != (graph.fingerprint(),):
            family = self.fitted([graph], seeds)[0]
        assert family.posterior is not None
        stored = family.posterior.draws
        places = int(seeds[0]) % len(stored) + np.arange(N_DRAWS) * len(stored) // N_DRAWS
        return [(family._given(stored[i % len(stored)], graph.kind), groups) for i in places]

    def _given(self, positions: Array, kind: Kind) -> "GivenPositions":
        """Return the logistic model that has the distances of some positions as one more term."""
        scores, centre, scale = standardised(cdist(positions, positions))
        rows, name = kind.by_end(np.arange(float(kind.n_vertices))), "the latent distances"
        distances = Term(ENTRY, rows, 1, scores, name, names=(name,), shift=centre, scale=scale)
        own = self.terms.terms
        formula = Formula.of([*own.terms, distances], own.effects, own.mutual, own.offset)
        parts: State = vars(self.terms) | {"terms": identified(formula, kind)}
        return GivenPositions(**parts, space=self)

    def to_plain(self) -> State:
        posterior = self.posterior and tuple(self.posterior)
        return super().to_plain() | {"terms": self.terms.to_plain(), "posterior": posterior}

    @classmethod
    def from_plain(cls, state: State) -> "LatentSpace":
        posterior = state["posterior"] and Posterior(*state["posterior"])
        return cls(Logistic.from_plain(state["terms"]), state["n_dimensions"], posterior)


@dataclass(frozen=True, eq=False, kw_only=True)
class GivenPositions(Logistic):
    """What a test takes one posterior draw for. It speaks in the words of the latent space."""

    space: LatentSpace

    def title(self, groups: Groups) -> str:
        return self.space.title(groups)

    @property
    def latent_dimensions(self) -> int:
        return self.space.n_dimensions

    @property
    def citations(self) -> tuple[Citation, ...]:
        return HOFF, *super().citations

    @property
    def remark(self) -> str:
        return (
            "The positions were found in this graph, and the distances of a draw from their "
            "posterior are taken as one more term."
        )

    def doubts(self) -> list[str]:
        doubts = self.space.doubts()
        n_clusters = self.space.posterior.n_clusters if self.space.posterior else 0
        if n_clusters >= _MANY_CLUSTERS:
            exact = with_terms("sociality + nodemix(group)")
            doubts.append(
                f"The positions form about {n_clusters} clusters. The prior cannot follow so many "
                "closely, so a rejection may be a false alarm, above all one for short paths."
                + cure(" If you know the groups, the test of {} is exact.", exact)
            )
        return doubts


def _probabilities(draws: Draw, kind: Kind, formula: Formula) -> Probabilities:
    n = kind.n_vertices
    n_draws = max(20, int(_PAIRS_TO_AVERAGE / n**2))
    some = Draw(*(stack[:: max(1, len(stack) // n_draws)] for stack in draws))
    probabilities = Probabilities.of_vertices(
        kind, np.arange(n), mean_probabilities(some, kind, formula)
    )
    if formula.mutual is None:
        return probabilities
    log_odds = draws.coefficients[:, -1].mean(keepdims=True)[np.newaxis]
    return replace(probabilities, reciprocity=Reciprocity(formula.mutual.codes, log_odds))


def _coefficients(draws: Draw, formula: Formula, kind: Kind, log_likelihood: float) -> Coefficients:
    """Return posterior means and deviations, in the form that a logistic fit gives its own."""
    effects, intercepts = draws.effects.reshape(-1, kind.n_ends).copy(), draws.coefficients[:, 0]
    sides = np.zeros(kind.n_ends) if kind.sides is None else kind.sides
    for side in np.unique(sides[formula.effects]):
        means = effects[:, sides == side].mean(axis=1)
        effects[:, sides == side] -= means[:, np.newaxis]
        intercepts = intercepts + (2 * means if kind.sides is None else means)
    with_edges = replace(formula, kept=np.append(True, formula.kept[1:]))
    scores = np.column_stack([intercepts, draws.coefficients[:, 1:-1]])
    values = scores @ own_units(with_edges, scores.shape[1]).toarray().T
    names = ["edges", *formula.covariate_names]
    if formula.mutual:
        values = np.column_stack([values, draws.coefficients[:, -1]])
        names.append("mutual")
    return Coefficients(
        tuple(names),
        values=values.mean(axis=0),
        errors=values.std(axis=0, ddof=1),
        effects=effects.mean(axis=0),
        aliased=aliased_names(formula),
        log_likelihood=log_likelihood,
    )
