"""Know the graphs that a model was estimated from, also in another order of their vertices."""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import GOLDEN, scramble
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph, Names
from irgtest.graphs._matching import numbers_in

# With fewer kinds of vertex than this, graphs often share a shape by chance.
_TELLING_COLOURS = 8


class Shape(NamedTuple):
    """What isomorphic graphs share: a hash of their Weisfeiler-Lehman colours."""

    digest: int
    n_colours: int

    @classmethod
    def of(cls, graph: Graph) -> "Shape":
        degrees = graph.kind.by_end(graph.kind.by_vertex(graph.degrees)) + graph.n * graph.degrees
        colours = scramble(degrees.astype(np.uint64) + GOLDEN)
        sums = np.zeros(len(graph.indices) + 1, np.uint64)
        for _ in range(3):
            np.cumsum(colours[graph.indices], out=sums[1:])
            colours = scramble(GOLDEN * colours + np.diff(sums[graph.indptr]))
        of_weights = (
            0 if graph.weights is None else int(scramble(graph.weights.view(np.uint64)).sum())
        )
        return cls(int(colours.sum()) ^ of_weights, len(np.unique(colours)))

    @property
    def is_telling(self) -> bool:
        return self.n_colours >= _TELLING_COLOURS


def shuffled_numbers(names: Names | None) -> Array | None:
    """Return where names would stand in order, if they count from 0 or 1 but are out of order."""
    counted = numbers_in(names) if names else None
    if counted is None:
        return None
    places, in_order = counted - min(1, counted.min()), np.arange(len(counted))
    is_shuffled = (np.sort(places) == in_order).all() and (places != in_order).any()
    return places.astype(np.int64) if is_shuffled else None
