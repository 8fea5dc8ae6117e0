"""Recognise a column that a program has computed from the network itself.

Such a column explains the network perfectly, and says nothing.
"""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import igraph
import numpy as np

from irgtest._support.seeds import seeded_globals
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.models.terms._values import as_number

# What Gephi, Cytoscape, igraph and NetworkX call such columns, in lower case and without marks.
_PARTITION = re.compile(
    r"modularity\w*|louvain\w*|leiden\w*|infomap|walktrap|statinfclass|(connected)?component\w*"
    r"|strongcompnum|(community|cluster)(id|number|membership)?|membership"
)
_MEASURE = re.compile(
    r"(weighted)?(in|out|total)?(degree|deg)|\w*centrality|betweenn?ess|closeness|eigenvector"
    r"|pageranks?|authority|hubscore|eccentricity|triangles|kcore|coreness"
    r"|clustering\w*|transitivity|averageshortestpathlength|neighborhoodconnectivity|radiality"
    r"|topologicalcoefficient|numberof(un)?directededges|edgecount"
)
_MOST_FOR_PATHS = 2e7  # vertices times edges, up to which the measures of paths take under a second
_SAME_ORDER = 0.995  # a correlation of ranks
_FEWEST_VERTICES = 12  # among fewer, any two columns may agree by chance


class Derived:
    """The measures of one graph's vertices, with which its attributes are compared."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def may_be(self, name: str, values: Sequence[Any]) -> bool:
        """Tell a column by its name, or by numbers that rise and fall with a measure."""
        word = re.sub(r"[\W_]", "", name).casefold()
        if _PARTITION.fullmatch(word):
            return True
        numbers = list(map(as_number, values))
        if None in numbers:
            return False
        if _MEASURE.fullmatch(word):
            return True
        if len(set(numbers)) < 3 or len(numbers) < _FEWEST_VERTICES:
            return False
        own = _scores(np.array(numbers))
        return any(abs(own @ measure) > _SAME_ORDER for measure in self._measures)

    @cached_property
    def _measures(self) -> list[Array]:
        return [_scores(np.nan_to_num(np.array(measure(), float))) for measure in self._makers()]

    def _makers(self) -> Iterator[Callable[[], Sequence[float]]]:
        graph = self._graph.to_igraph(attributes={})
        yield from (graph.degree, graph.indegree, graph.outdegree, graph.coreness)
        yield graph.transitivity_local_undirected
        if graph.vcount() * graph.ecount() <= _MOST_FOR_PATHS:
            yield from (graph.pagerank, graph.betweenness, graph.closeness, graph.eccentricity)
            yield partial(_eigenvector_centrality, graph)


def _eigenvector_centrality(graph: igraph.Graph) -> Sequence[float]:
    with warnings.catch_warnings(), seeded_globals(0):
        warnings.simplefilter("ignore")  # that it means little in a graph of several parts
        try:
            return list(graph.eigenvector_centrality())
        except igraph.InternalError:  # as on some directed graphs; then no column came from it
            return [0.0] * graph.vcount()


def _scores(values: Array) -> Array:
    """Return ranks whose inner product is their correlation. Rounding must not break ties."""
    _, places, counts = np.unique(
        values.astype(np.float32), return_inverse=True, return_counts=True
    )
    ranks = (np.cumsum(counts) - counts / 2)[places]
    centred = ranks - ranks.mean()
    return np.asarray(centred / (np.linalg.norm(centred) or 1))
