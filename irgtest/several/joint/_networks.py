"""Check a user's collection of networks for a joint test."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import numpy as np

from irgtest._support.checks import is_instance
from irgtest.graphs._graph import Graph
from irgtest.graphs._matching import Names
from irgtest.graphs.inputs._convert import is_one_graph
from irgtest.models._estimator import with_arcs

Key = TypeVar("Key", bound=Hashable)
# Two graphs on numbered vertices may be waves of one network if they share this much of the edges
# that chance would not, and enough of them.
_TELLING_OVERLAP = 0.4
_TELLING_EDGES = 12
_MOST_COMPARED = 50  # of the earlier graphs of its size, so that the time stays linear


def is_by_name(given: object) -> bool:
    """Tell a mapping or a pandas Series from a list."""
    return isinstance(given, Mapping) or is_instance(given, "pandas", "Series")


def independent_networks(
    given: Any, read: Callable[[Any], Graph]
) -> tuple[dict[Hashable, Graph], dict[Hashable, str]]:
    """Return the graphs by name or position, and why the others cannot be tested."""
    if is_one_graph(given) and not isinstance(given, Mapping):
        raise TypeError(
            f"graphs must be a list of graphs or a mapping from names to them, got "
            f"{type(given).__name__}. To test one graph, use OmnibusTest."
        )
    graphs, left_out = {}, {}
    for name, each in given.items() if is_by_name(given) else enumerate(given):
        if name in graphs or name in left_out:
            raise ValueError(f"Two networks have the name {name!r}. Give each its own.")
        try:
            graph = read(each)
        except TypeError as error:
            raise TypeError(f"The network {name!r} is no graph. {error}") from None
        except ValueError as error:
            left_out[name] = str(error)
            continue
        if graph.n_edges:
            graphs[name] = graph
        else:
            left_out[name] = "It has no edges."
    if not graphs and not left_out:
        raise ValueError("graphs is empty. Give at least one network.")
    return in_one_kind(graphs), left_out


def in_one_kind(graphs: dict[Key, Graph]) -> dict[Key, Graph]:
    """Refuse graphs of several kinds. Beside a directed one, those that had arcs are directed."""
    if any(graph.kind.is_directed for graph in graphs.values()):
        graphs = dict(zip(graphs, with_arcs(list(graphs.values())), strict=True))
    examples = {graph.kind.title: name for name, graph in graphs.items()}
    if len(examples) > 1:
        kinds = " and ".join(f"{name!r} is {title}" for title, name in examples.items())
        raise ValueError(
            f"The networks must be of one kind, but {kinds}. Test each kind by itself."
        )
    return graphs


def doubts_of_independence(graphs: Mapping[Hashable, Graph]) -> list[str]:
    """Look for waves or layers: by shared names or, where vertices are only numbered, by edges."""
    owners: dict[Hashable, Hashable] = {}
    numbered: dict[int, list[tuple[Hashable, set[tuple[int, int]]]]] = defaultdict(list)
    for name, graph in graphs.items():
        labels = next((each for each in graph.roster.labellings if not from_zero(each)), None)
        if labels is None:
            edges = _numbered_edges(graph)
            for earlier, its_edges in numbered[graph.n_vertices][-_MOST_COMPARED:]:
                if _share_edges(edges, its_edges, graph.n_pairs):
                    return [_doubt(earlier, name, "far more edges than chance would give")]
            numbered[graph.n_vertices].append((name, edges))
            continue
        shared = [label for label in labels if label in owners]
        if 2 * len(shared) > graph.n_vertices:
            return [
                _doubt(owners[shared[0]], name, f"their vertices' names, such as {shared[0]!r}")
            ]
        owners |= dict.fromkeys(labels, name)
    return []


def from_zero(labels: Names) -> bool:
    """Tell the names that NetworkX gives by default, and the ids that igraph writes."""
    return set(labels) == set(range(len(labels)))


def _numbered_edges(graph: Graph) -> set[tuple[int, int]]:
    """Return the edges by the numbers of their ends, which need not stand in order."""
    numbers = np.array(next(iter(graph.roster.labellings), range(graph.n_vertices)), int)
    ends = numbers[graph.kind.vertices_of(graph.edges())]
    return set(map(tuple, (ends if graph.kind.is_directed else np.sort(ends, axis=1)).tolist()))


def _share_edges(one: set[tuple[int, int]], other: set[tuple[int, int]], n_pairs: int) -> bool:
    density = len(one) / n_pairs
    beyond_chance = len(one & other) - density * len(other)
    return beyond_chance > max(_TELLING_EDGES, _TELLING_OVERLAP * (1 - density) * len(other))


def _doubt(first: Hashable, second: Hashable, what: str) -> str:
    return (
        f"The networks {first!r} and {second!r} share {what}, as waves and layers do. The joint "
        "test needs independent networks, and rejects too often otherwise. If their vertices are "
        "other people, all is well."
    )
