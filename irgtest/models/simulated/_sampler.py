"""Bring simulated graphs onto the tested graph's vertices."""

from dataclasses import replace

import numpy as np

from irgtest._compiled.hashing import scramble
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._kind import NO_PAIRS, Kind, TwoMode
from irgtest.graphs._matching import as_text, by_label, only_count
from irgtest.models.simulated._fitted_statistics import FittedStatistics
from irgtest.models.simulated._source import Source, name_of
from irgtest.samplers._base import Sampler


class SimulatedSampler(Sampler):
    """Its seeds count up from ``first_seed``, so that each also tells its graph's number."""

    def __init__(
        self,
        source: Source,
        observed: Graph,
        same_vertices: bool,
        first_seed: np.uint64,
        fitted: FittedStatistics | None = None,
    ) -> None:
        self._source = source
        self._observed = observed
        self._same_vertices = same_vertices
        self._first_seed = first_seed
        self._fitted = fitted
        self.runs_users_code = source.is_function or bool(fitted and fitted.function)
        self.seconds = 2e-4 + 1e-6 * observed.n_edges

    def draw(self, seeds: Array) -> GraphBatch:
        return GraphBatch.of(
            [self._placed(*each) for each in self._numbered(seeds)], self._observed.kind
        )

    def draw_annotated(self, seeds: Array) -> tuple[GraphBatch, Array]:
        if self._fitted is None:
            return super().draw_annotated(seeds)
        graphs, rows = [], []
        for number, seed in self._numbered(seeds):
            graphs.append(self._placed(number, seed))
            rows.append(self._fitted.of_simulated(self._in_full(graphs[-1]), number))
        return GraphBatch.of(graphs, self._observed.kind), np.array(rows)

    def _numbered(self, seeds: Array) -> list[tuple[int, int]]:
        return list(zip((seeds - self._first_seed).tolist(), scramble(seeds).tolist(), strict=True))

    def _placed(self, number: int, seed: int) -> Graph:
        """Return a null graph, with its own attributes, in the order of the tested graph."""
        observed, graph = self._observed, self._source.graph(number, seed)
        if graph.n_vertices != observed.n_vertices:
            raise ValueError(
                f"The model's {name_of(number)} has {graph.n_vertices:,} vertices, but the tested "
                f"graph has {observed.n_vertices:,}. Isolated vertices count too."
            )
        if self._same_vertices:
            words = f"the model's {name_of(number)}", "the tested graph"
            places = by_label(graph.roster, observed.roster, words)
            places = np.arange(graph.n_vertices) if places is None else places
        else:
            places = random_places(graph.kind, observed.kind, np.random.default_rng([seed, 1]))
        moved = graph.moved(places, None).as_kind(observed.kind.with_missing(NO_PAIRS))
        if moved is None or (isinstance(graph.kind, TwoMode) and moved.kind.sides is None):
            raise ValueError(
                f"The model's {name_of(number)} is {graph.kind.title}, but the tested graph is "
                f"{observed.kind.title}, with other pairs. Both must be of one kind."
            )
        if not observed.kind.is_excluded(*moved.kind.missing.T).all():
            raise ValueError(
                f"The model's {name_of(number)} misses pairs that the tested graph has observed, "
                "and they would pass for absent ties. Simulate whole graphs: the test hides the "
                "tested graph's missing pairs in them. Or miss just those, with same_vertices=True."
            )
        if len(observed.kind.missing):  # what was not seen of the one is hidden in the other
            edges = moved.edges()
            seen = edges[~observed.kind.is_excluded(*edges.T)]
            moved = moved.with_edges(observed.kind, seen)
        return moved

    def _in_full(self, graph: Graph) -> Graph:
        """Give a null graph whatever the tested graph has and it lacks, for a user's function."""
        observed = self._observed
        names = observed.names if self._same_vertices else graph.names
        attributes = {**observed.attributes, **graph.attributes}
        own = {**observed.graph_attributes, **graph.graph_attributes}
        return replace(graph, names=names, attributes=attributes, graph_attributes=own)


def random_places(own: Kind, target: Kind, rng: np.random.Generator) -> Array:
    """Give each vertex a random place. With two modes of the right sizes, it is one of its mode."""
    places = rng.permutation(own.n_vertices)
    if isinstance(own, TwoMode) and isinstance(target, TwoMode):
        modes = (
            target.members
            if len(own.members[0]) == len(target.members[0])
            else target.members[::-1]
        )
        places[np.concatenate(own.members)] = np.concatenate(
            [rng.permutation(each) for each in modes]
        )
    elif isinstance(
        target, TwoMode
    ):  # its modes are not marked, so they must stand where the target's do
        for members in target.members:
            places[members] = rng.permutation(members)
    return places


def have_same_vertices(simulated: Graph, observed: Graph) -> bool:
    """Tell two graphs that have the same names, the same attributes or the same missing pairs.

    Names and attributes that only count the vertices say nothing: every generator of NetworkX gives
    such names, and every GML file such ids.
    """
    places = np.arange(observed.n_vertices)
    if simulated.names and observed.names:
        if set(map(str, simulated.names)) != set(map(str, observed.names)):
            return False
        if not only_count(observed.names):
            return True
        found = by_label(observed.roster, simulated.roster, ("the tested graph", "the model"))
        places = places if found is None else found
    marks = {"type", "bipartite"} if isinstance(observed.kind, TwoMode) else set()
    shared = {
        name
        for name in simulated.attributes.keys() & observed.attributes.keys()
        if name not in marks and not only_count(observed.attributes[name])
    }
    is_telling = any(len(set(map(str, observed.attributes[name]))) > 1 for name in shared)
    is_telling |= _agree_by_pair(simulated.moved(np.argsort(places), None), observed)
    return is_telling and shared.isdisjoint(differing_attributes(simulated, observed, places))


def _agree_by_pair(simulated: Graph, observed: Graph) -> bool:
    """Tell two graphs in one order that miss the same pairs, or have the same matrix."""
    if len(observed.kind.missing) and observed.kind.is_like(simulated.kind):
        return True
    return any(
        observed.is_by_pair(value)
        and np.array_equal(value, simulated.graph_attributes.get(key, ()))
        for key, value in observed.graph_attributes.items()
    )


def differing_attributes(simulated: Graph, observed: Graph, places: Array) -> set[str]:
    """Name the attributes that both have, with other values. ``places`` are in the simulated."""
    return {
        name
        for name in simulated.attributes.keys() & observed.attributes.keys()
        if [as_text(simulated.attributes[name][place]) for place in places.tolist()]
        != list(map(as_text, observed.attributes[name]))
    }
