"""One model's values, as they travel inside the package."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from irgtest._support.messages import warn
from irgtest._support.typing import Array, GraphLike, State
from irgtest.exceptions import OrderWarning, ReadingWarning
from irgtest.graphs._graph import Graph, GraphBatch, Names
from irgtest.graphs._groups import Groups, groups_to_plain
from irgtest.graphs._kind import NO_PAIRS, Kind
from irgtest.graphs._matching import (
    Roster,
    aliases_among,
    by_label,
    match,
    warn_if_order_is_in_doubt,
)
from irgtest.graphs._probabilities import Probabilities
from irgtest.models._catalogue import family_from_plain
from irgtest.models._counts import Counts, Pool
from irgtest.models._family import Estimate, Family
from irgtest.models._likelihood import Likelihood
from irgtest.models._plausible import plausible_laws
from irgtest.models._sources import Shape, shuffled_numbers
from irgtest.models.logistic._formula import Formula
from irgtest.models.terms._text import Call


@dataclass(frozen=True, eq=False)
class Model:
    """One inhomogeneous random graph, and where it came from."""

    family: Family | None
    probabilities: Probabilities
    groups: Groups
    names: Names | None = None
    n_parameters: int = 0
    sources: tuple[int, ...] = ()  # the fingerprints of the graphs that it was estimated from
    shapes: tuple[Shape, ...] = ()  # and their shapes
    pooled: Counts | None = None  # and, where they are several, the sum of their counts
    details: State = field(default_factory=dict)  # of the estimate
    aliases: tuple[Names, ...] = ()  # other ids of its vertices, as in a `Roster`
    pooled_by_draw: tuple[Counts, ...] = ()  # like ``pooled``, for each draw of found groups

    @classmethod
    def estimated(
        cls, family: Family, estimate: Estimate, graphs: Sequence[Graph], groups: Groups
    ) -> "Model":
        """Put an estimate together with what it must know of its graphs."""
        return cls(
            family,
            estimate.probabilities,
            groups,
            names=graphs[0].names,
            n_parameters=family.n_parameters(groups, graphs[0].kind),
            sources=tuple(graph.fingerprint() for graph in graphs),
            shapes=tuple(map(Shape.of, graphs)),
            details=estimate.details,
            aliases=aliases_among(graphs[0].attributes),
        )

    @property
    def n(self) -> int:
        return self.kind.n_vertices

    @property
    def kind(self) -> Kind:
        return self.probabilities.kind

    @property
    def roster(self) -> Roster:
        return Roster(self.n, self.names, self.aliases)

    @property
    def title(self) -> str:
        return (
            "matrix of edge probabilities"
            if self.family is None
            else self.family.title(self.groups)
        )

    def attributes(self) -> dict[str, Sequence[Any]]:
        """Return the vertex attributes that its graphs carry."""
        return {**(self.family.attributes() if self.family else {}), **self.groups.as_attributes()}

    def calls(self) -> list[Call]:
        """Return the nearest terms of a `LogisticModel`: none, unless its family has terms."""
        return self.family.calls(self.groups, self.kind) if self.family else []

    @property
    def terms(self) -> Formula | None:
        return self.family.written_terms if self.family else None

    @property
    def likelihood(self) -> Likelihood | None:
        """Its family, if that has a greatest likelihood."""
        return self.family if isinstance(self.family, Likelihood) else None

    @property
    def latent_dimensions(self) -> int | None:
        return self.family.latent_dimensions if self.family else None

    def greatest_log_likelihood(self, graph: Graph) -> float:
        """Return its family's maximum if it was estimated from this graph, and else its own."""
        if self.likelihood and set(self.sources) == {graph.fingerprint()}:
            return self.likelihood.greatest_log_likelihood(graph, self.groups)
        return self.log_likelihood(graph)

    @property
    def _own_or_plain_family(self) -> Family:
        return self.family or Family()

    @property
    def response(self) -> str:
        """What its likelihood is of: "ties", "counts", "weights" or "log weights"."""
        return self._own_or_plain_family.response

    def read(self, given: GraphLike) -> Graph:
        return self._own_or_plain_family.read(given)

    def log_likelihood(self, graph: Graph) -> float:
        return self._own_or_plain_family.log_likelihood(self.probabilities, graph)

    def n_observed(self, graph: Graph) -> int:
        return self._own_or_plain_family.n_observed(graph)

    def drawn(self, seeds: Array, law: Probabilities | None = None) -> GraphBatch:
        """Draw a graph for each seed: from itself, or from one of `laws_like`."""
        return self._own_or_plain_family.drawn(law or self.probabilities, seeds)

    def n_observations(self, kind: Kind) -> int:
        """Count the pairs of a graph that the model leaves to chance, as a BIC needs."""
        return self.family.n_observations(kind) if self.family else kind.n_pairs

    @property
    def unknown_pairs(self) -> Array:
        return self.family.unknown_pairs() if self.family else NO_PAIRS

    def bic(self, log_likelihood: float, n_pairs: float) -> float:
        groups = self.family.cost_of_groups(self.groups) if self.family else 0.0
        return float(self.n_parameters * np.log(n_pairs) + groups - 2 * log_likelihood)

    def align(self, given: Graph) -> Graph:
        """Give a graph this model's order of vertices and its kind, or say why not."""
        graph = self._in_order(given)
        same = graph.as_kind(self.kind)
        found = f"The graph is {graph.kind.title}, but the model is {self.kind.title}"
        if same is None:
            if graph.kind.is_directed:
                cure = 'make the graph undirected with simplify(graph, directed="any") or "mutual"'
            elif self.kind.is_directed:
                cure = 'give a directed graph: as_network(matrix, kind="directed") for a matrix'
                found += ": its probabilities need not be symmetric"
            else:
                found = "The graph has edges within a mode of the two-mode model"
                cure = "delete those"
            raise ValueError(f"{found}. Fit a model to this graph, or {cure}.")
        if same.kind.title != graph.kind.title and not same.kind.is_directed:
            warn(
                ReadingWarning,
                f"{found}, and its pairs are the ones tested. Fit a model to this graph instead.",
            )
        if len(seen := self.unknown_pairs[same.kind.allows(*self.unknown_pairs.T)]):
            u, v = map(same.name_of, seen[0])
            raise ValueError(
                f"The graph has observed the pair ({u!r}, {v!r}), for which the model has no "
                "covariate. Give that a value, or list the pair in the graph's missing_pairs."
            )
        if self.family and (name := self.family.changed_attribute(same)):
            warn(
                ReadingWarning,
                f"The graph's attribute {name!r} is not the one that the model was fitted with, "
                "which is the one that counts. For other vertices or values, fit the model to this "
                "graph.",
            )
        return same

    def _in_order(self, given: Graph) -> Graph:
        """Put a graph's vertices in this model's order, and warn where that is in doubt."""
        roster, words = given.roster, ("the graph", "the model")
        places = by_label(roster, self.roster, words)
        if places is not None and given.names and self.names:
            return given.moved(places, self.names)
        graph = replace(given, names=given.names or self.names)
        if graph.fingerprint() in self.sources:
            return graph
        if places is not None:
            return given.moved(places, self.names)
        # The numbers of one side may be positions in the other. A source proves it.
        places = shuffled_numbers(given.names or self.names)
        if places is not None:
            moved = given.moved(places if given.names else np.argsort(places), self.names)
            if moved.fingerprint() in self.sources:
                return moved
        if not self.order_matters or warn_if_order_is_in_doubt(roster, self.roster, words):
            return graph
        if self.shapes and (shape := Shape.of(graph)).is_telling and shape in self.shapes:
            warn(
                OrderWarning,
                "This looks like a graph that the model was estimated from, but with its vertices "
                "in another order. They are matched by position, so the model's probabilities "
                "fall on the wrong pairs. Name the vertices of both, or fit the model to this one.",
            )
        return graph

    @property
    def order_matters(self) -> bool:
        return self.probabilities.varies or self.groups.count > 1

    def copies_among_sources(self, graph: Graph) -> list[int]:
        """Tell which of the sources an aligned graph is: in any order, if that cannot matter."""
        fingerprint = graph.fingerprint()
        copies = [i for i, source in enumerate(self.sources) if source == fingerprint]
        if copies or self.order_matters or not self.shapes:
            return copies
        shape = Shape.of(graph)
        alike = [i for i, source in enumerate(self.shapes) if source == shape]
        return alike if shape.is_telling or len(self.shapes) == 1 else []

    def without(self, graph: Graph, copies: Sequence[int]) -> "Model":
        """Estimate a pooled model from its sources other than some copies of a graph."""
        assert self.pooled is not None
        assert self.family is not None
        others = [i for i in range(len(self.sources)) if i not in copies]
        pooled, *by_draw = (
            total.plus(self.family.tally(graph, groups), -len(copies))
            for total, groups in [(self.pooled, self.groups), *self._draws()]
        )
        mean = pooled.over(len(others))
        probabilities, details = self.family.estimate(mean, self.groups, self.kind)
        return replace(
            self,
            probabilities=probabilities,
            details=details,
            sources=tuple(self.sources[i] for i in others),
            shapes=tuple(self.shapes[i] for i in others),
            pooled=pooled,
            pooled_by_draw=tuple(by_draw),
        )

    def _draws(self) -> list[tuple[Counts, Groups]]:
        """Return the pooled counts under each draw of the groups, where they were kept."""
        assert self.family is not None
        return list(zip(self.pooled_by_draw, self.family.drawn_groups(), strict=False))

    @property
    def knows_its_error(self) -> bool:
        """Whether it was pooled, and has kept what `plausible_laws` needs."""
        if self.pooled is not None or self.family is None or len(self.sources) < 2:
            return self.pooled is not None
        return bool(self.family.posterior_laws(self.kind))

    def plausible_laws(self, seeds: Array) -> list[Probabilities]:
        """Draw models that might have given the pooled graphs: at most one for each seed."""
        assert self.family is not None
        if self.pooled is None:
            return self.family.posterior_laws(self.kind)
        count, draws = len(self.sources), self._draws() or [(self.pooled, self.groups)]
        laws = []
        for (total, groups), own in zip(draws, np.array_split(seeds, len(draws)), strict=True):
            pool = Pool(total.over(count), count)
            laws += plausible_laws(self.family, pool, groups, self.kind, own)
        return laws

    def laws_like(self, graph: Graph) -> list[Probabilities]:
        """Return members of its family whose graphs are like those that it was fitted to.

        The paper's estimates will not do: their hubs are weaker than the graph's own.
        """
        assert self.family is not None
        if laws := self.family.posterior_laws(self.kind):
            return laws
        if self.response != "ties" or not (self.pooled or self.copies_among_sources(graph)):
            return [self.probabilities]
        total = self.pooled or self.family.tally(graph, self.groups)
        return [self.family.expecting(total.over(len(self.sources)), self.groups, self.kind)]

    def reordered(self, other: "Model", what: str) -> "Model":
        """Put the probabilities and groups in another model's order: by name, if both have any."""
        moved = match(self.roster, other.roster, ("the model", what))
        model = self
        if (moved != np.arange(self.n)).any():
            groups = replace(self.groups, codes=self.groups.codes[np.argsort(moved)])
            model = replace(
                self,
                probabilities=self.probabilities.moved(moved),
                groups=groups,
                names=other.names,
                aliases=other.aliases,
            )
        if not model.kind.has_pairs_of(other.kind):
            raise ValueError(
                f"The model is {model.kind.title} and {what} is {other.kind.title}, with other "
                "pairs. Give two of one kind."
            )
        return model.on(other.kind)

    def on(self, kind: Kind) -> "Model":
        """Leave out the pairs that a graph misses."""
        return (
            self
            if self.kind.is_like(kind)
            else replace(self, probabilities=self.probabilities.on(kind))
        )

    def estimated_from(self, graph: Graph, seeds: Array) -> list["Model"]:
        """Return its family's estimate from one graph: one for each draw, if it has unknowns."""
        assert self.family is not None
        if self.family.has_unknowns:
            draws = self.family.draws(graph, self.groups, seeds)
            return [estimate(family, [graph], groups) for family, groups in draws]
        is_only_source = len(self.copies_among_sources(graph)) == len(self.sources) > 0
        if is_only_source and self.kind.is_like(graph.kind):
            return [self]
        return [estimate(self.family, [graph], self.groups)]

    def to_plain(self) -> State:
        return vars(self) | {
            "family": self.family and self.family.to_plain(),
            "probabilities": self.probabilities.to_plain(),
            "groups": groups_to_plain(self.groups),
            "shapes": tuple(map(tuple, self.shapes)),
            "pooled": self.pooled and tuple(self.pooled),
            "pooled_by_draw": tuple(map(tuple, self.pooled_by_draw)),
        }

    @classmethod
    def from_plain(cls, state: State) -> "Model":
        parts: State = {
            "family": family_from_plain(state["family"]),
            "probabilities": Probabilities.from_plain(state["probabilities"]),
            "groups": Groups(**state["groups"]),
            "shapes": tuple(Shape(*each) for each in state["shapes"]),
            "pooled": state["pooled"] and Counts(*state["pooled"]),
            "pooled_by_draw": tuple(Counts(*each) for each in state.get("pooled_by_draw", ())),
        }
        return cls(**state | parts)


def estimate(family: Family, graphs: Sequence[Graph], groups: Groups) -> Model:
    """Estimate a family's parameters from the mean counts of aligned graphs."""
    kind = common_kind(graphs)
    if not family.uses_groups:
        groups = Groups.none(kind.n_vertices)

    def total_by(groups: Groups) -> Counts:
        return functools.reduce(Counts.plus, (family.tally(graph, groups) for graph in graphs))

    total = total_by(groups)
    fit = family.estimate(total.over(len(graphs)), groups, kind)
    model = Model.estimated(family, fit, graphs, groups)
    if len(graphs) == 1:
        return model
    return replace(model, pooled=total, pooled_by_draw=tuple(map(total_by, family.drawn_groups())))


def common_kind(graphs: Sequence[Graph]) -> Kind:
    """Return the kind of graphs that are to be pooled, which must miss the same pairs."""
    kind = graphs[0].kind
    if not all(graph.kind.is_like(kind) for graph in graphs):
        raise ValueError(
            "Pooled graphs must have the same missing pairs. List those of all in each one's "
            "missing_pairs, or fit the graphs one by one."
        )
    return kind
