"""Pair covariates that come as lists: a graph's edges, or a long table of from, to and value."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from irgtest._support.checks import a_few, counted, is_instance
from irgtest._support.memory import require_memory
from irgtest._support.messages import warn
from irgtest._support.typing import Array
from irgtest.exceptions import OrderWarning, ReadingWarning
from irgtest.graphs._graph import Graph
from irgtest.graphs._matching import Roster, aliases_among, match, places_among, places_of_ids
from irgtest.graphs.inputs._containers import list_pairs
from irgtest.graphs.inputs._frames import numbers_of

WORDS = "the graph", "the pair covariate"
_END_COLUMNS = ({"from", "to"}, {"source", "target"}, {"sender", "receiver"}, {"tail", "head"})
HEAD_COLUMNS = ("to", "target", "receiver", "head")


def network_values(given: Any, graph: Graph, attribute: str | None) -> Array:
    """Return another network's adjacency matrix or, as ergm does, that of an edge attribute."""
    arcs = list_pairs(given, attribute, needs_weights=attribute is not None)
    if attribute is None and arcs.weights is not None and (arcs.weights != 1).any():
        warn(
            ReadingWarning,
            "The network in edgecov has weights, but each of its edges counts as 1. To use them, "
            'write edgecov(name, "weight").',
        )
    ends, numbers = arcs.ends, np.ones(len(arcs.ends))
    if attribute is not None and arcs.weights is not None:
        numbers = arcs.weights
    if not arcs.directed:
        ends, numbers = np.vstack([ends, ends[:, ::-1]]), np.tile(numbers, 2)
    roster = Roster(arcs.n, arcs.names, aliases_among(arcs.attributes))
    places = np.full(arcs.n, -1)
    places[match(graph.roster, roster, WORDS, may_have_more=True)] = np.arange(graph.n_vertices)
    matrix = np.nan_to_num(_filled(places[ends], numbers, graph))
    unseen = places[arcs.missing][(places[arcs.missing] >= 0).all(axis=1)]
    matrix[unseen[:, 0], unseen[:, 1]] = np.nan
    if not arcs.directed:
        matrix[unseen[:, 1], unseen[:, 0]] = np.nan
    return matrix


def names_two_ends(columns: Sequence[Hashable]) -> bool:
    """Tell a header that starts with from and to, or the like."""
    return {str(name).casefold() for name in columns[:2]} in _END_COLUMNS


def is_long_table(given: Any) -> bool:
    """Tell a frame of two ends and a value from a matrix that happens to have three columns."""
    if not is_instance(given, "pandas", "DataFrame") or given.shape[1] != 3:
        return False
    if names_two_ends(given.columns):
        return True
    firsts = given.iloc[:, 0]
    if firsts.dtype.kind not in "iu":
        return firsts.dtype.kind not in "bf"
    # Whole numbers are ids if the rows have no labels of their own, and each names another pair.
    has_no_labels = is_instance(given.index, "pandas", "RangeIndex") and len(given) > 3
    return has_no_labels and firsts.duplicated().any() and not given.iloc[:, :2].duplicated().any()


def long_table_values(table: Any, graph: Graph) -> Array:
    """Spread a frame's rows of from, to and value."""
    if str(table.columns[0]).casefold() in HEAD_COLUMNS:
        table = table.iloc[:, [1, 0, 2]]
    ids = table.iloc[:, :2].to_numpy(dtype=object).ravel().tolist()
    return listed_values(ids, numbers_of(table.iloc[:, 2:])[:, 0].astype(float), graph)


def _ends_named(ids: Sequence[Hashable], graph: Graph) -> Array:
    """Return the pairs of vertices that ids name, two by two. An id of another vertex gives -1."""
    ends = places_of_ids(ids, graph.roster, "the pair covariate").reshape(-1, 2)
    from_one = places_among(ids, tuple(range(1, graph.n_vertices + 1))).reshape(-1, 2)
    if not graph.roster.labellings and (ends >= 0).any() and np.array_equal(ends, from_one):
        warn(
            OrderWarning,
            "The graph's vertices have no names, so the pair covariate's ids are taken for their "
            "positions from 1. If that is wrong, name the vertices.",
        )
    if not (ends >= 0).all(axis=1).any():
        raise ValueError(
            f"No row of its table names two of the graph's vertices. It has {a_few(ids)}, and the "
            f"graph has {a_few(graph.vertices)}."
        )
    return ends


def _strangers(ids: Sequence[Hashable], ends: Array) -> str:
    """List a few of the ids that name no vertex."""
    named = zip(ids, ends.ravel(), strict=True)
    return a_few(dict.fromkeys(each for each, end in named if end < 0))


def listed_edges(ids: Sequence[Hashable], graph: Graph) -> Array:
    """Return the adjacency matrix of another network, whose edges the ids name two by two."""
    ends = _ends_named(ids, graph)
    if strangers := _strangers(ids, ends):
        warn(
            ReadingWarning,
            f"The pair covariate names {strangers}, which the graph does not "
            "have. Those rows are passed over.",
        )
    matrix = np.nan_to_num(_filled(ends, np.ones(len(ends)), graph))
    if not graph.kind.is_directed:
        return np.asarray(np.maximum(matrix, matrix.T))
    if not (matrix * matrix.T).any():
        warn(
            ReadingWarning,
            "The pair covariate's rows are taken for arcs, and none is returned. If its ties have "
            "no direction, list each both ways.",
        )
    return matrix


def listed_values(ids: Sequence[Hashable], values: Array, graph: Graph) -> Array:
    """Spread the values of pairs, which the ids name two by two. Other vertices are passed over."""
    ends = _ends_named(ids, graph)
    # NaN marks what no row has listed, so a listed value that is missing travels as infinity.
    matrix = _filled(ends, np.where(np.isnan(values), np.inf, values), graph)
    vertices = np.arange(graph.n_vertices)
    counts = graph.kind.allows(*np.ix_(vertices, graph.kind.head(vertices)))
    is_listed = ~np.isnan(matrix)
    is_half = (is_listed != is_listed.T)[counts].all()
    if graph.kind.is_directed and is_half:
        warn(
            ReadingWarning,
            "The long table lists each pair in one direction only. Its value serves both.",
        )
    if is_half or not graph.kind.is_directed:
        matrix = np.where(is_listed, matrix, matrix.T)
    unlisted = np.argwhere(np.isnan(matrix) & counts)
    if len(unlisted):
        n_pairs = len(unlisted) if graph.kind.is_directed else len(unlisted) // 2
        u, v = map(graph.name_of, unlisted[0])
        strangers = _strangers(ids, ends)
        others = (
            f" Its ids {strangers} are not the graph's: are they misspelt?" if strangers else ""
        )
        warn(
            ReadingWarning,
            f"The long table has no row for {counted(n_pairs, 'pair')}, such as ({u!r}, {v!r}). "
            f"They get the value 0. If that is not their value, add their rows.{others}",
        )
    matrix[np.isnan(matrix)] = 0
    return np.where(np.isinf(matrix), np.nan, matrix)


def _filled(ends: Array, values: Array, graph: Graph) -> Array:
    """Write values at pairs of vertices, of which -1 is none. All other entries are NaN."""
    is_own = (ends >= 0).all(axis=1) & (ends[:, 0] != ends[:, 1])
    (u, v), values = ends[is_own].T, values[is_own]
    what = f"A value for each pair of {graph.n_vertices:,} vertices"
    require_memory(24 * graph.n_vertices**2, what, "Use terms of the vertices' attributes instead.")
    matrix = np.full((graph.n_vertices,) * 2, np.nan)
    matrix[u, v] = values
    clashes = np.flatnonzero(matrix[u, v] != values)
    if len(clashes):
        a, b = graph.name_of(u[clashes[0]]), graph.name_of(v[clashes[0]])
        raise ValueError(
            f"It gives the pair ({a!r}, {b!r}) several values, or NaN. Keep one number."
        )
    return matrix
