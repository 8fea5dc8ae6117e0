"""Recognise a graph that has two modes."""

import numbers
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from irgtest._support.messages import warn
from irgtest._support.typing import Array
from irgtest.exceptions import ReadingWarning
from irgtest.graphs._groups import in_order, is_missing
from irgtest.graphs._kind import MODE_ATTRIBUTES
from irgtest.graphs.inputs._arcs import Arcs

# With fewer edges, a graph may well have none within the levels of an attribute, or no vertex that
# both sends and receives, by chance.
_TELLING_EDGES = 12
_MOST_EDGES_SEARCHED = 100_000  # for an odd cycle, which then takes a twentieth of a second


def modes_of(arcs: Arcs, edges: Array, is_directed: bool) -> Array | None:
    """Return each vertex's mode, 0 or 1, or None for a graph of one mode.

    igraph's ``type`` and NetworkX's ``bipartite`` mark the modes, by any two values. The first mode
    is that of the lesser. Arcs make two modes only if they all leave one of them.
    """
    markers_first = sorted(arcs.attributes, key=lambda name: name.casefold() not in MODE_ATTRIBUTES)
    for name in markers_first:
        values = arcs.attributes[name]
        is_marker = name.casefold() in MODE_ATTRIBUTES
        if not (is_marker or _differs_along(values, edges[:_TELLING_EDGES])):
            continue
        modes = two_levels(values)
        if modes is None:
            continue
        is_declared = name == "bipartite" or (is_marker and isinstance(values[0], bool | np.bool_))
        within = edges[modes[edges[:, 0]] == modes[edges[:, 1]]]
        if len(within):
            if is_declared:
                u, v = map(arcs.name, within[0])
                warn(
                    ReadingWarning,
                    f"The vertex attribute {name!r} declares two modes, but {u!r} and {v!r} are "
                    "joined within one. The graph is taken as one mode: delete such edges, or "
                    "rename the attribute.",
                )
            continue
        runs_both_ways = is_directed and len(np.unique(modes[edges[:, 0]])) == 2
        if is_marker and not runs_both_ways and (is_declared or len(edges)):
            return modes
        if is_declared or len(edges) >= _TELLING_EDGES:
            _warn_of_modes(f"no edge joins two vertices of the same {name!r}", is_directed)
            return None
    if is_directed and len(edges) >= _TELLING_EDGES and not np.isin(*edges.T).any():
        _warn_of_modes("no vertex both sends and receives an arc", is_directed)
    elif not is_directed and _has_only_even_cycles(arcs.n, edges):
        _warn_of_modes("it has many cycles, and all are of even length", is_directed)
    return None


def _differs_along(values: Sequence[Any], edges: Array) -> bool:
    """Tell at a glance an attribute that may mark the modes."""
    return all(str(values[u]) != str(values[v]) for u, v in edges.tolist())


def _has_only_even_cycles(n: int, edges: Array) -> bool:
    """Tell a graph that could have two modes, and has too many cycles for that to be chance."""
    if not n + _TELLING_EDGES <= len(edges) <= _MOST_EDGES_SEARCHED:
        return False
    # The edges so far form trees. A vertex has a parent, and is on its side (0) or on the other.
    parents, sides = list(range(n)), [0] * n

    def root_and_side(vertex: int) -> tuple[int, int]:
        side = 0
        while (parent := parents[vertex]) != vertex:
            parents[vertex], sides[vertex] = parents[parent], sides[vertex] ^ sides[parent]
            vertex, side = parents[vertex], side ^ sides[vertex]
        return vertex, side

    for u, v in edges.tolist():
        (root, side), (other_root, other_side) = root_and_side(u), root_and_side(v)
        if root != other_root:
            parents[other_root], sides[other_root] = root, side ^ other_side ^ 1
        elif side == other_side:
            return False
    return True


def two_levels(values: Sequence[Any]) -> Array | None:
    """Code an attribute that has just two values, and none missing."""
    if not all(isinstance(value, str | numbers.Real | np.bool_) for value in values):
        return None
    levels: list[Hashable] = list(set(values))
    if len(levels) != 2 or any(map(is_missing, levels)):
        return None
    second = in_order(levels)[1]
    return np.array([value == second for value in values], np.int64)


def _warn_of_modes(sign: str, is_directed: bool) -> None:
    undirect = (
        ', and drop the directions with simplify(graph, directed="any")' if is_directed else ""
    )
    warn(
        ReadingWarning,
        f"The graph looks as if it had two modes: {sign}. It is taken as one mode, so the pairs "
        "within a mode count as possible edges. If they are not, give the vertices a boolean "
        f"attribute 'type'{undirect}.",
    )
