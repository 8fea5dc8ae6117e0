"""Take graphs from a user's function or sequence, and say which one is at fault."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from irgtest._support.seeds import seeded_globals
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import NO_PAIRS, Directed, Kind
from irgtest.graphs.inputs._convert import is_one_graph
from irgtest.graphs.inputs._weighted import has_weights, read_graph
from irgtest.kernels._user import takes

# A directed graph whose arcs are all returned does not show its kind, but one of a few will.
_GRAPHS_TO_TELL_THE_KIND = 5


@dataclass(frozen=True, eq=False)
class Source:
    """A function from a NumPy generator to a graph, or a sequence of graphs."""

    given: Any
    weight: str | None = None  # the edge attribute whose weights count, if the graphs have such

    def check(self) -> None:
        """Refuse anything else."""
        given = self.given
        if self.is_function:
            return
        if isinstance(given, list | tuple) and not given:
            raise ValueError(
                "source is empty. Give the simulated graphs, or a function that draws one."
            )
        is_sequence = hasattr(given, "__len__") and not is_one_graph(given)
        if not (is_sequence or isinstance(given, Mapping)):
            cure = " Make a list of it." if isinstance(given, Iterator) else ""
            raise TypeError(
                "source must be a sequence of graphs, or a function from a NumPy generator to a "
                f"graph, got {type(given).__name__}.{cure}"
            )
        if not len(given):
            raise ValueError(
                "source is empty. Give the simulated graphs, or a function that draws one."
            )

    def with_weights(self, weight: str | None) -> "Source":
        """Let the weights of an edge attribute count, if the first graph has some."""
        is_weighted = weight is not None and has_weights(self.raw(0, seed=0), weight)
        return Source(self.given, weight if is_weighted else None)

    @property
    def is_function(self) -> bool:
        return callable(self.given)

    @property
    def size(self) -> int | None:
        """How many graphs it has, if they can run out."""
        return None if self.is_function else len(self.given)

    @cached_property
    def _listed(self) -> list[Any]:
        return list(self.given.values() if isinstance(self.given, Mapping) else self.given)

    def raw(self, number: int, seed: int) -> Any:
        """Return a graph as the user gave it: of a sequence by its number, and else by a seed."""
        if not self.is_function:
            return self._listed[number]
        rng = np.random.default_rng(seed)
        try:
            with seeded_globals(seed):
                if takes(self.given, "random_state"):
                    return self.given(random_state=rng)
                return self.given(rng)
        except Exception as error:
            raise ValueError(
                f"The simulator raised {type(error).__name__} for {name_of(number)}: {error}. It "
                f"is called with one NumPy generator, here numpy.random.default_rng({seed})."
            ) from error

    def graph(self, number: int, seed: int) -> Graph:
        """Return a graph in the internal form."""
        raw = self.raw(number, seed)
        try:
            return read_graph(raw, self.weight)
        except (TypeError, ValueError) as error:
            raise ValueError(f"The model's {name_of(number)} cannot be used. {error}") from None

    @cached_property
    def first(self) -> Graph:
        """A graph that shows the kind, the size, the names and the attributes of all."""
        first = self.graph(0, seed=0)
        if not first.had_arcs or first.kind.sides is not None:
            return first
        count = min(_GRAPHS_TO_TELL_THE_KIND, self.size or _GRAPHS_TO_TELL_THE_KIND)
        if any(self.graph(i, seed=i).kind.is_directed for i in range(1, count)):
            return first.as_kind(Directed(first.n_vertices)) or first
        return first

    @property
    def kind(self) -> Kind:
        return self.first.kind.with_missing(NO_PAIRS)

    def __getstate__(self) -> dict[str, Any]:
        return {"given": self.given, "weight": self.weight}


def name_of(number: int) -> str:
    """Name a simulated graph in a message. They count from 0, as a list's items do."""
    return f"simulated graph {number}"
