"""Put a user's number for each pair in the order of a graph's vertices."""

from typing import Any

import numpy as np
import scipy.sparse

from irgtest._support.checks import is_instance
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import TwoMode
from irgtest.graphs._matching import Names, Roster, by_label, match, warn_if_order_is_in_doubt
from irgtest.graphs.inputs._containers import is_network
from irgtest.graphs.inputs._frames import as_matrix, as_pandas, is_frame, numbers_of
from irgtest.graphs.inputs._matrices import axis_roster, roster_of, square_matrix
from irgtest.graphs.inputs._pair_lists import (
    WORDS,
    is_long_table,
    long_table_values,
    network_values,
)


def pair_values(given: Any, graph: Graph, attribute: str | None = None) -> Array:
    """Return an n x n matrix. What has labels may have had more vertices than the graph."""
    if is_network(given):
        return network_values(given, graph, attribute)
    if attribute is not None:
        raise ValueError(
            "Its attrname is for a network's edge attribute, but it is given no network."
        )
    if is_long_table(as_pandas(given)):
        return long_table_values(as_pandas(given), graph)
    given = as_matrix(given, is_square=is_frame(given) and len(given) == graph.n_vertices)
    if isinstance(given, list | tuple | np.ndarray) and len(given) and np.ndim(given[0]) == 2:
        raise ValueError(
            "It is a list of matrices, but pooled graphs share one. For a matrix of each wave, fit "
            "a model to each."
        )
    if scipy.sparse.issparse(given):
        given = given.toarray()
    if isinstance(graph.kind, TwoMode):
        across = _across_modes(given, graph, graph.kind)
        if across is not None:
            return across
    matrix, names = square_matrix(given, "A pair covariate")
    places = match(graph.roster, roster_of(given, names, len(matrix)), WORDS, may_have_more=True)
    return np.asarray(matrix[np.ix_(places, places)], float)


def _across_modes(given: Any, graph: Graph, kind: TwoMode) -> Array | None:
    """Spread a table with a row for each vertex of one mode and a column for each of the other.

    Return None for a square matrix of all the vertices.
    """
    if np.ndim(given) != 2:
        return None
    is_frame = is_instance(given, "pandas", "DataFrame")
    if np.shape(given) == (graph.n, graph.n) or (
        is_frame and set(given.index) == set(given.columns) and len(given) > graph.n
    ):
        return None
    table = numbers_of(given).astype(float)
    labels = [given.index, given.columns] if is_frame else [None, None]
    axes = [axis_roster(each, size) for each, size in zip(labels, table.shape, strict=True)]
    orientations = [kind.members, kind.members[::-1]]
    for members in orientations:
        places = _by_labels([_mode_roster(graph, each) for each in members], axes)
        if places is not None:
            return _spread(table[np.ix_(*places)], members, graph.n)
    is_comparable = graph.names is not None and any(axis.names for axis in axes)
    for members in [] if is_comparable else orientations:
        if table.shape == tuple(map(len, members)):
            for mode, axis in zip(members, axes, strict=True):
                if warn_if_order_is_in_doubt(_mode_roster(graph, mode), axis, WORDS):
                    break
            return _spread(table, members, graph.n)
    sizes = [f"{len(each):,}" for each in kind.members]
    raise ValueError(
        f"Its matrix must have a row for each of the {sizes[0]} vertices of one mode and a column "
        f"for each of the other's {sizes[1]}, with their names if it has any."
    )


def _by_labels(modes: list[Roster], axes: list[Roster]) -> list[Array] | None:
    """Return the places of each mode's vertices along its axis, if labels tell both."""
    try:
        places = [
            by_label(mode, axis, WORDS, may_have_more=True)
            for mode, axis in zip(modes, axes, strict=True)
        ]
    except ValueError:
        return None
    found = [each for each in places if each is not None]
    return found if len(found) == 2 else None


def _mode_roster(graph: Graph, members: Array) -> Roster:
    """Return how the vertices of one mode are known, also without a word that tells the mode."""
    whole = graph.roster
    labellings = [tuple(labels[u] for u in members) for labels in whole.labellings]
    if whole.names is None:
        return Roster(len(members), None, tuple(labellings), whole.by_appearance)
    names, *aliases = labellings
    return Roster(len(members), names, (*_without_first_word(names), *aliases), whole.by_appearance)


def _without_first_word(names: Names) -> list[Names]:
    """Undo the "row 1" and "column 1" that keep apart the modes of a table whose labels overlap."""
    parts = [str(name).partition(" ") for name in names]
    is_prefixed = len({first for first, _, _ in parts}) == 1 and all(rest for _, _, rest in parts)
    return [tuple(rest for _, _, rest in parts)] if is_prefixed else []


def _spread(table: Array, members: tuple[Array, ...], n: int) -> Array:
    matrix = np.zeros((n, n))
    matrix[np.ix_(*members)] = table
    return matrix + matrix.T
