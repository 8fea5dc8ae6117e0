"""What the families that users write as a formula share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from irgtest._support.typing import Array, State
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.models._family import Family
from irgtest.models.logistic._formula import Formula
from irgtest.models.terms._assembly import build_formula
from irgtest.models.terms._catalogue import parse_terms
from irgtest.models.terms._request import PairCovariates
from irgtest.models.terms._text import Call, write_terms


@dataclass(frozen=True, eq=False)
class TermsFamily(Family):
    """A formula, as it was written and as it was built for a graph's vertices."""

    terms: Formula
    text: str
    values: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # of the terms' attributes
    spare: Mapping[str, Any] = field(default_factory=dict)  # pair covariates, for the suggestions

    @classmethod
    def built(
        cls,
        calls: Sequence[Call],
        graph: Graph,
        pair_covariates: PairCovariates,
        offset_coef: object = None,
        **own: Any,
    ) -> Self:
        """Check a user's arguments against a graph. A subclass gives its ``own`` fields."""
        if not isinstance(pair_covariates, Mapping | None):
            raise TypeError(
                'pair_covariates must map names to matrices, as in {"distance": matrix}.'
            )
        formula = build_formula(calls, graph, pair_covariates, offset_coef)
        used = {name.casefold() for call in calls for name in call.sources}
        values = {
            name: list(each) for name, each in graph.attributes.items() if name.casefold() in used
        }
        text = write_terms([Call("edges"), *calls])
        return cls(formula, text, values, dict(pair_covariates or {}), **own)

    @property
    def has_vertex_effects(self) -> bool:
        return bool(self.terms.effects.any())

    def attributes(self) -> Mapping[str, Sequence[Any]]:
        return self.values

    @property
    def written_terms(self) -> Formula:
        return self.terms

    def calls(self, groups: Groups, kind: Kind) -> list[Call]:
        return parse_terms(self.text)

    def pair_covariates(self) -> Mapping[str, Any]:
        return self.spare

    def ruled_out(self, graph: Graph) -> str | None:
        try:
            if self.terms.offset:
                self.terms.offset.check(graph)
        except ValueError as error:
            return str(error)
        return None

    def n_observations(self, kind: Kind) -> int:
        return kind.n_pairs - (self.terms.offset.n_certain(kind) if self.terms.offset else 0)

    def unknown_pairs(self) -> Array:
        return np.vstack([term.unknown for term in (*self.terms.terms, *self.terms.offset_terms)])

    def n_parameters(self, groups: Groups, kind: Kind) -> int:
        effects = self.terms.effects
        count = self.terms.n_kept + self.terms.n_mutual + np.count_nonzero(kind.n_partners[effects])
        if kind.sides is not None and effects.all():
            count -= 1  # what one side's effects gain, the other's can lose
        return int(count)

    def to_plain(self) -> State:
        return super().to_plain() | {"terms": self.terms.to_plain()}

    @classmethod
    def from_plain(cls, state: State) -> Self:
        # Older formats have stored more, or less.
        own = {each.name: state[each.name] for each in fields(cls) if each.name in state}
        built: State = {"terms": Formula.from_plain(state["terms"])}
        return cls(**own | built)
