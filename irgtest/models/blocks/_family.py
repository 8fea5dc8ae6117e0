"""What the families of `IRGModel` share: counts by block, and perhaps degrees and reciprocity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from irgtest._support.checks import listed
from irgtest._support.messages import SEED, Option, cure, with_terms
from irgtest._support.typing import Array, State
from irgtest.graphs._blocks import edge_counts, pair_counts, tally_pairs
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs._reciprocity import STRONGEST, Reciprocity, both
from irgtest.models._counts import Counts, check_reciprocity, count_mutual
from irgtest.models._family import N_DRAWS, Condition, Estimate, Family
from irgtest.models._likelihood import Likelihood
from irgtest.models.blocks._found_groups import FoundGroups, cost_of_labels, find_groups
from irgtest.models.blocks.links._matching import expecting
from irgtest.models.blocks.links._posterior import MOST_VERTICES_WITH_RECIPROCITY, drawn_law
from irgtest.models.logistic._formula import Formula, block_term, edges_term
from irgtest.models.terms._attributes import vertex_effects
from irgtest.models.terms._text import Call
from irgtest.samplers._held import Held

_MOST_IMPUTATIONS = 200
_BISECTIONS = 44


@dataclass(frozen=True, eq=False)
class BlockFamily(Likelihood):
    """A subclass gives its ``noun`` and its ``probabilities``."""

    reciprocity: bool = False
    found: FoundGroups | None = None  # where nobody gave the groups

    has_block_matrix: ClassVar = True
    counts_blocks: ClassVar = True

    def noun(self, groups: Groups) -> str:
        raise NotImplementedError

    def probabilities(self, counts: Counts, groups: Groups, kind: Kind) -> Probabilities:
        """Estimate each pair's own probability."""
        raise NotImplementedError

    @property
    def is_exact(self) -> bool:
        # The paper's links for vertex effects are not the logistic one, and need a posterior draw.
        return not self.has_vertex_effects

    @property
    def has_unknowns(self) -> bool:
        return self.found is not None

    @property
    def has_found_groups(self) -> bool:
        return self.found is not None

    def title(self, groups: Groups) -> str:
        parts = []
        if groups.count > 1:
            noun = "unknown groups" if self.found else "groups"
            parts.append(f"{groups.count} {noun}")
        if self.reciprocity:
            parts.append("reciprocity")
        return f"{self.noun(groups)} with {listed(parts)}" if parts else self.noun(groups)

    def _mutual(self, groups: Groups) -> Groups | None:
        return groups if self.reciprocity else None

    def tally(self, graph: Graph, groups: Groups) -> Counts:
        if self.reciprocity:
            check_reciprocity(graph.kind, "reciprocity=True")
        return Counts(
            edge_counts(graph, groups), graph.degrees, count_mutual(graph, self._mutual(groups))
        )

    def estimate(self, counts: Counts, groups: Groups, kind: Kind) -> Estimate:
        probabilities = self.probabilities(counts, groups, kind)
        if self.has_vertex_effects and len(kind.missing):
            probabilities = self._imputed(probabilities, counts, groups)
        return Estimate(self._with_reciprocity(probabilities, counts, groups), {})

    def expecting(self, counts: Counts, groups: Groups, kind: Kind) -> Probabilities:
        probabilities = self.probabilities(counts, groups, kind)
        if self.has_vertex_effects:
            probabilities = expecting(counts, probabilities)
        return self._with_reciprocity(probabilities, counts, groups)

    def _with_reciprocity(
        self, arcs: Probabilities, counts: Counts, groups: Groups
    ) -> Probabilities:
        if not self.reciprocity:
            return arcs
        return replace(arcs, reciprocity=_fit_reciprocity(arcs, counts.mutual, groups))

    def _imputed(
        self, probabilities: Probabilities, counts: Counts, groups: Groups
    ) -> Probabilities:
        """Let each missing pair count as its probability, until that settles."""
        kind, last = probabilities.kind, np.zeros(1)
        ends, missing = groups.of_ends(kind), kind.missing
        for _ in range(_MOST_IMPUTATIONS):
            p = probabilities.at(*missing.T)
            if np.allclose(p, last, rtol=1e-9, atol=0):
                break
            totals = counts.totals + tally_pairs(ends.codes, ends.count, missing, p)
            degrees = counts.degrees + np.bincount(missing.ravel(), np.repeat(p, 2), kind.n_ends)
            probabilities = self.probabilities(Counts(totals, degrees, counts.mutual), groups, kind)
            last = p
        return probabilities

    def formula(self, groups: Groups, kind: Kind) -> Formula:
        terms = [edges_term(kind), block_term(groups.codes, groups.count, kind)]
        return Formula.of(
            terms, np.full(kind.n_ends, self.has_vertex_effects), self._mutual(groups)
        )

    def calls(self, groups: Groups, kind: Kind) -> list[Call]:
        calls = [Call("nodemix", groups.attribute)] if groups.count > 1 and not self.found else []
        calls += vertex_effects(kind) if self.has_vertex_effects else []
        return [*calls, Call("mutual")] if self.reciprocity else calls

    def greatest_log_likelihood(self, graph: Graph, groups: Groups) -> float:
        if self.has_vertex_effects:
            return super().greatest_log_likelihood(graph, groups)
        return self.estimate(
            self.tally(graph, groups), groups, graph.kind
        ).probabilities.log_likelihood(graph)

    def n_rates(self, pairs: Array) -> int:
        """Count the parameters of the blocks, given the table of their numbers of pairs."""
        return int(np.count_nonzero(np.triu(pairs)))

    def n_parameters(self, groups: Groups, kind: Kind) -> int:
        pairs = pair_counts(kind, groups)
        count = self.n_rates(pairs)
        if self.reciprocity:
            count += int(np.count_nonzero(np.triu(pairs[::2, 1::2])))
        if self.has_vertex_effects:
            n_blocks = np.count_nonzero(groups.of_ends(kind).sizes)
            count += int(np.count_nonzero(kind.n_partners) - n_blocks)
        return count

    def finding(
        self, graphs: Sequence[Graph], count: int, seeds: Array
    ) -> tuple["BlockFamily", FoundGroups]:
        """Search graphs for groups."""
        found = find_groups(graphs, count, self.has_vertex_effects, seeds)
        return replace(self, found=found), found

    def cost_of_groups(self, groups: Groups) -> float:
        return cost_of_labels(groups) if self.found else 0.0

    def draws(self, graph: Graph, groups: Groups, seeds: Array) -> list[tuple[Family, Groups]]:
        family, found = self, self.found
        assert found is not None
        if found.sources != (graph.fingerprint(),):
            family, found = self.finding([graph], found.n_groups, seeds)
        return [(family, drawn) for drawn in found.some_draws(N_DRAWS, int(seeds[0]))]

    def drawn_groups(self) -> list[Groups]:
        return self.found.some_draws(len(self.found.draws), 0) if self.found else []

    def doubts(self) -> list[str]:
        if self.found is None or self.found.starts_agree:
            return []
        return [
            "The starts of the search disagree on the groups, so it may have missed the best, "
            "which makes a rejection too likely."
            + cure(" Try another {}, or another {}.", SEED, Option("n_groups", python="n_groups"))
        ]

    def to_plain(self) -> State:
        return super().to_plain() | {"found": self.found and tuple(self.found)}

    @classmethod
    def from_plain(cls, state: State) -> "BlockFamily":
        found = state.get("found")
        return cls(state.get("reciprocity", False), found and FoundGroups(*found))

    def condition(
        self, graph: Graph, groups: Groups, estimate: Estimate, seeds: Array
    ) -> Condition:
        degrees = np.full(graph.n, self.has_vertex_effects)
        held = Held(groups, degrees, mutual=self._mutual(groups))
        if self.has_vertex_effects and graph.n_edges and not self._is_too_large(graph.kind):
            held = held._replace(law=drawn_law(graph, groups, estimate.probabilities, seeds))
        return Condition(held, estimate.probabilities)

    def _is_too_large(self, kind: Kind) -> bool:
        """Tell whether the vertex weights cannot be drawn in reasonable time."""
        return self.reciprocity and kind.n_vertices > MOST_VERTICES_WITH_RECIPROCITY

    def doubts_on(self, kind: Kind) -> list[str]:
        if not (self.has_vertex_effects and self._is_too_large(kind)):
            return self.doubts()
        exact = with_terms("sender + receiver + mutual")
        return [
            f"With reciprocity and over {MOST_VERTICES_WITH_RECIPROCITY:,} vertices, the null "
            "graphs cannot follow this model's own link, so a rejection may be a false alarm."
            + cure(" The test of {} is exact; add a nodemix for any groups.", exact)
        ]

    @property
    def remark(self) -> str:
        if self.found:
            return (
                "The groups were found in this graph, and a draw from their posterior is taken as "
                "known."
            )
        if self.has_vertex_effects:
            return "They follow this model's own link, at a posterior draw of the vertex weights."
        return ""

    def contains(self, groups: Groups, other: Likelihood, other_groups: Groups, kind: Kind) -> bool:
        if not isinstance(other, BlockFamily):
            return super().contains(groups, other, other_groups, kind)
        has_all = (
            self.has_vertex_effects >= other.has_vertex_effects
            and self.reciprocity >= other.reciprocity
        )
        return has_all and groups.refines(other_groups)


def _fit_reciprocity(probabilities: Probabilities, mutual: Array, groups: Groups) -> Reciprocity:
    """Find, for each pair of groups, the odds ratio that expects the observed mutual pairs."""
    head, log_odds = probabilities.kind.head, np.zeros(mutual.shape)
    dyads = [
        (
            probabilities.at(u, head(v)),
            probabilities.at(v, head(u)),
            groups.codes[u] * groups.count + groups.codes[v],
            sizes,
        )
        for u, v, sizes in probabilities.dyads(groups.codes)
    ]
    observed = mutual + np.diag(mutual.diagonal())
    for halving in range(1, _BISECTIONS + 1):
        parts = (
            np.bincount(cell, sizes * both(p, q, log_odds.flat[cell]), mutual.size)
            for p, q, cell, sizes in dyads
        )
        expected = np.reshape(sum(parts), mutual.shape)
        log_odds += np.sign(2 * observed - expected - expected.T) * STRONGEST / 2**halving
    return Reciprocity(groups.codes, log_odds)
