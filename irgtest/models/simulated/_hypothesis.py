"""The hypothesis that a graph was drawn as a simulator draws its own."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from irgtest._support.messages import Option, collected_warnings, cure
from irgtest._support.seeds import draw_seeds
from irgtest._support.typing import Array, GraphLike, State
from irgtest.graphs._blocks import across
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.graphs._matching import Roster, by_label, warn_if_order_is_in_doubt
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs._weighting import (
    FREE_STRENGTHS,
    TIES,
    WHOLE_LAW,
    Weighting,
)
from irgtest.graphs.inputs._weighted import has_weights, read_graph
from irgtest.models._null_model import Hypothesis
from irgtest.models.simulated._adjustment import adjusted, doubts_of_fit, doubts_of_order
from irgtest.models.simulated._ergmx import terms_behind
from irgtest.models.simulated._fitted_statistics import FittedStatistics
from irgtest.models.simulated._sampler import (
    SimulatedSampler,
    differing_attributes,
    have_same_vertices,
    random_places,
)
from irgtest.models.simulated._source import Source

# The statistics take their residuals from the mean of some graphs. Any mean that treats the
# observed graph as it does the null graphs is fair. That of a function is of further graphs, since
# the null graphs are not kept: so many for each pair's own, and fewer for the density.
_GRAPHS_FOR_PAIRS, _GRAPHS_FOR_DENSITY = 100, 10
_SHRINKAGE = 20  # the weight of the density in each pair's mean, in graphs
_MOST_VERTICES_FOR_PAIRS = 2000
_GRAPHS_AT_ONCE = 10
# Repeats are looked for among so many draws of a function, or graphs of a sequence, unless the
# graph has so few pairs that they are to be expected.
_DRAWS_TO_COMPARE, _GRAPHS_TO_COMPARE = 4, 40
_PAIRS_FOR_VARIETY = 20


@dataclass(frozen=True, eq=False)
class Simulated(Hypothesis):
    """The graph is one more of the simulator's. That is exact, unless it saw the graph."""

    simulator: Source
    same_vertices: bool
    places: Array  # where each vertex of the graph as it was given now stands
    name: str | None

    calibration: ClassVar = "fixed"

    @property
    def n_available(self) -> int | None:
        return self.simulator.size

    def null_seeds(self, count: int) -> Array:
        return self._first_seed("null") + np.arange(count, dtype=np.uint64)

    def _first_seed(self, purpose: str) -> np.uint64:
        return np.uint64(self.seeds(purpose, 1)[0] // 2)

    def _sampler(self, purpose: str, fitted: FittedStatistics | None = None) -> SimulatedSampler:
        first_seed = self._first_seed(purpose)
        return SimulatedSampler(self.simulator, self.graph, self.same_vertices, first_seed, fitted)

    @cached_property
    def sampler(self) -> SimulatedSampler:
        return self._sampler("null")

    @cached_property
    def drawn_attributes(self) -> set[str]:
        first, graph = self.simulator.first, self.graph
        if not self.same_vertices:
            return first.attributes.keys() & graph.attributes.keys()
        places = by_label(graph.roster, first.roster, ("the tested graph", "the model"))
        return differing_attributes(
            first, graph, np.arange(graph.n_vertices) if places is None else places
        )

    def in_own_order(self, groups: Groups) -> Groups:
        return replace(groups, codes=groups.codes[np.argsort(self.places)])

    @cached_property
    def probabilities(self) -> Probabilities:
        return self._mean_of(lambda batch: batch)

    @cached_property
    def weighting(self) -> Weighting | None:
        if self.graph.weights is None:
            return None
        plain = Weighting(self.probabilities)
        return Weighting(self._mean_of(lambda batch: batch.kept(plain.are_strong(batch))))

    def _mean_of(self, layer: Callable[[GraphBatch], GraphBatch]) -> Probabilities:
        """Estimate each pair's probability of being in a layer of the graphs."""
        kind, n = self.graph.kind, self.graph.n_vertices
        by_pair = self.same_vertices and n <= _MOST_VERTICES_FOR_PAIRS
        counts, n_graphs = np.zeros((n, n) if by_pair else 1), 0
        for batch in self._batches(by_pair):
            _, u, v = layer(batch).edges()
            np.add.at(counts, (u, kind.vertices_of(v)) if by_pair else np.zeros(len(u), int), 1)
            n_graphs += batch.size
        density = (counts.sum() + 0.5) / (n_graphs * kind.n_pairs + 1)
        if not by_pair:
            ends = Groups.none(n).of_ends(kind)
            return Probabilities.of_blocks(kind, ends.codes, density * across(kind, ends.count))
        if not kind.is_directed:
            counts = counts + counts.T
        means = (counts + _SHRINKAGE * density) / (n_graphs + _SHRINKAGE)
        if kind.sides is not None and not kind.is_directed:
            means *= kind.sides[:, np.newaxis] != kind.sides
        return Probabilities.of_vertices(kind, np.arange(n), means)

    def _batches(self, by_pair: bool) -> Iterator[GraphBatch]:
        """Yield the graphs of which a mean is taken."""
        purpose, n_graphs = "mean", _GRAPHS_FOR_PAIRS if by_pair else _GRAPHS_FOR_DENSITY
        if self.simulator.size is not None:
            # All of a sequence counts, and the observed graph as one more, or else none of it may.
            purpose, n_graphs = "null", self.simulator.size
            yield self.graph.batch()
        sampler = self._sampler(purpose)
        seeds = self._first_seed(purpose) + np.arange(n_graphs, dtype=np.uint64)
        for start in range(0, n_graphs, _GRAPHS_AT_ONCE):
            yield sampler.draw(seeds[start : start + _GRAPHS_AT_ONCE])

    def reviewed(self, table: Array, annotations: Array) -> tuple[Array, list[str]]:
        return table, doubts_of_order(table[1:])

    def doubts(self) -> list[str]:
        """Warn of a simulator that repeats itself, as one with a fixed seed does."""
        size = self.simulator.size
        count = _DRAWS_TO_COMPARE if size is None else min(size, _GRAPHS_TO_COMPARE)
        seeds = enumerate(self.seeds("checks", count).tolist())
        n_distinct = len({self.simulator.graph(i, seed).fingerprint() for i, seed in seeds})
        if 2 * n_distinct > count or self.graph.n_pairs < _PAIRS_FOR_VARIETY:
            return []
        return [
            f"The simulated graphs are too alike: among {count} of them, the number that differ is "
            f"{n_distinct}. That makes a rejection too likely. Draw each with new random numbers, "
            "and not from a fixed seed."
        ]

    @property
    def title(self) -> str:
        return self.name or self.source()

    def source(self) -> str:
        return f"the {self.name}" if self.name else "the model that the simulated graphs come from"

    def notes(self) -> list[str]:
        return [
            *self._notes_of_graphs(),
            "The test is exact if the model never saw this graph. If it was fitted to it, the test "
            "is not exact, and rejects too seldom."
            + cure(" Then give {}.", Option("fitted_statistics")),
        ]

    def _notes_of_graphs(self) -> list[str]:
        notes = ["The order of the vertices is taken to mean nothing, so every graph was shuffled."]
        if self.same_vertices:
            notes = ["The simulated graphs are taken to have this graph's own vertices."]
        if self.graph.weights is not None:
            notes.append("A tie is strong if its weight is above the median of its graph.")
        return notes


@dataclass(frozen=True, eq=False)
class Adjusted(Simulated):
    """The graph comes from the simulator's family, of which the simulator is the fit."""

    fitted: FittedStatistics
    terms: Mapping[str, str]

    calibration: ClassVar = "adjusted"

    @cached_property
    def sampler(self) -> SimulatedSampler:
        return self._sampler("null", self.fitted)

    @property
    def is_exact(self) -> bool:
        return False

    @property
    def saw_the_graph(self) -> bool:
        return True

    @property
    def ergm_terms(self) -> Mapping[str, str]:
        return self.terms

    @property
    def annotation(self) -> Array:
        return self.fitted.observed

    def reviewed(self, table: Array, annotations: Array) -> tuple[Array, list[str]]:
        doubts = doubts_of_order(np.hstack([annotations, table])[1:])
        doubts += doubts_of_fit(annotations, self.fitted.names, not self.same_vertices)
        return adjusted(table, annotations), doubts

    def source(self) -> str:
        if self.name:
            return f"some {self.name}, whatever its parameters"
        return (
            "some model like the one that was fitted to it and simulated, whatever its parameters"
        )

    def notes(self) -> list[str]:
        return [
            *self._notes_of_graphs(),
            "Each statistic is adjusted, by regression, to what the model gives for graphs with "
            "this graph's fitted statistics. The level is approximate.",
        ]


@dataclass(frozen=True, eq=False)
class Simulator:
    """The `NullModel` of a SimulatedModel."""

    source: Source
    fitted_statistics: Any
    same_vertices: bool | None
    name: str | None = None

    @property
    def kind(self) -> Kind:
        return self.source.kind

    @property
    def roster(self) -> Roster:
        return Roster(self.kind.n_vertices)  # the tested graph's own order and names count

    @property
    def groups(self) -> Groups:
        return Groups.none(self.kind.n_vertices)

    @property
    def model(self) -> None:
        return None

    @property
    def offers(self) -> set[str]:
        return {*WHOLE_LAW, FREE_STRENGTHS} if self.source.weight else {TIES}

    def read(self, given: GraphLike) -> Graph:
        weight = self.source.weight
        if weight and not has_weights(given, weight):
            weight = None  # and the simulated graphs will say that theirs are not used
        graph = read_graph(given, weight)
        if self.source.is_function and given is not graph:
            drawn = self.source.raw(0, seed=1)
            with collected_warnings():  # which the first reading has given
                is_changed = read_graph(given, weight).fingerprint() != graph.fingerprint()
            if drawn is given or is_changed:
                raise ValueError(
                    "The simulator returns or changes the tested graph itself, which may have lost "
                    "its own edges already. Load the graph again, and let the function work on "
                    "graph.copy()."
                )
        return graph

    def check_calibration(self, calibration: str) -> None:
        if calibration == "conditional":
            raise ValueError(
                'calibration="conditional" needs a model that irgtest has estimated. For a '
                'SimulatedModel, give fitted_statistics and leave calibration="auto".'
            )

    def hypotheses(self, graph: Graph, calibration: str, root: int) -> list[Hypothesis]:
        if self.source.weight and graph.weights is None:
            return replace(self, source=Source(self.source.given)).hypotheses(
                graph, calibration, root
            )
        first = self.source.first
        if first.kind.is_directed:
            graph = graph.as_kind(self.kind) or graph
        if (graph.kind.title, graph.n_vertices) != (self.kind.title, self.kind.n_vertices):
            raise ValueError(
                f"The model's simulated graph 0 is {self.kind.title} with {first.n_vertices:,} "
                f"vertices, but the tested graph is {graph.kind.title} with {graph.n_vertices:,}. "
                "Both must be of one kind and size, isolated vertices included."
            )
        same = (
            have_same_vertices(first, graph) if self.same_vertices is None else self.same_vertices
        )
        fitted = None
        if self.fitted_statistics is not None and calibration != "fixed":
            fitted = FittedStatistics.of(self.fitted_statistics, graph, self.source)
        if fitted and fitted.table is not None and len(graph.kind.missing) and not same:
            raise ValueError(
                "The tested graph has missing pairs, which a table of fitted_statistics can leave "
                "out only if the simulated vertices are the same. If they are, say "
                f"{Option('same_vertices', True)}. If not, give a function in the table's place."
            )
        places = np.arange(graph.n_vertices)
        words = "the tested graph", "the model"
        if same and by_label(graph.roster, first.roster, words) is None:
            warn_if_order_is_in_doubt(graph.roster, first.roster, words)
        if not same:
            # On a large graph some statistics take short cuts that depend on the vertices' order.
            rng = np.random.default_rng(draw_seeds(root, "shuffle", 2, graph.fingerprint()))
            places = random_places(graph.kind, graph.kind, rng)
            graph = replace(graph, names=tuple(graph.vertices)).moved(places, None)
        if fitted is None:
            return [Simulated(graph, root, self.source, same, places, self.name)]
        terms = terms_behind(self.fitted_statistics)
        return [
            Adjusted(
                graph=graph,
                root=root,
                simulator=self.source,
                same_vertices=same,
                places=places,
                name=self.name,
                fitted=fitted,
                terms=terms,
            )
        ]

    def to_plain(self) -> State:
        return vars(self) | {"source": self.source.given, "weight": self.source.weight}

    @classmethod
    def from_plain(cls, state: State) -> "Simulator":
        source = Source(state["source"], state.get("weight"))
        return cls(source, state["fitted_statistics"], state["same_vertices"], state.get("name"))
