"""List the pairs of an igraph graph, a NetworkX graph or a matrix, with one meaning for all.

A weight of 0 is no edge. A weight of NaN, or an edge whose ``na`` is true, is a missing pair.
"""

import itertools
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import igraph
import numpy as np
import scipy.sparse

from irgtest._support.checks import counted, is_instance
from irgtest._support.messages import warn
from irgtest._support.typing import Array
from irgtest.exceptions import ReadingWarning
from irgtest.graphs._matching import Roster, aliases_among, missing_pairs_of
from irgtest.graphs.inputs._arcs import (
    NO_VALUES,
    NOT_OBSERVED,
    WEIGHT_NAMES,
    Arcs,
    check_unique,
    marks_in,
)
from irgtest.graphs.inputs._frames import is_frame
from irgtest.graphs.inputs._matrices import check_square, square_matrix

Columns = Mapping[str, Sequence[Any]]  # of the edges, with None where one has no value


def is_network(given: object) -> bool:
    """Tell an igraph or a NetworkX graph."""
    return isinstance(given, igraph.Graph) or is_instance(given, "networkx", "Graph")


def is_dense_matrix(value: object) -> bool:
    """Tell an array, a frame or nested lists of numbers from a list of graphs."""
    if isinstance(value, list | tuple):
        row = value[0] if value else None
        if isinstance(row, np.ndarray):
            return row.ndim == 1
        return isinstance(row, list | tuple) and all(
            isinstance(entry, numbers.Number | np.bool_ | None) for entry in row
        )
    if isinstance(value, np.ndarray):
        return value.ndim != 3 and (value.ndim != 1 or value.dtype != object)
    return is_frame(value)


def list_pairs(graph: Any, weight: str | None = None, *, needs_weights: bool = False) -> Arcs:
    """List any supported graph, with its weights if it has any, but without the pairs of weight 0.

    ``weight`` names the edge attribute. By default it is found as in a file. An edge that lacks it
    weighs 1, unless the caller ``needs_weights``.
    """
    if is_network(graph):
        is_igraph = isinstance(graph, igraph.Graph)
        arcs, columns = _from_igraph(graph) if is_igraph else _from_networkx(graph)
        check_unique(arcs.names)
        _apply_columns(arcs, columns, weight, needs_weights)
        return arcs
    if scipy.sparse.issparse(graph) or is_dense_matrix(graph):
        return _from_matrix(graph)
    hint = " Read a file with read_network." if isinstance(graph, str | os.PathLike) else ""
    raise TypeError(
        "Expected one graph: an igraph.Graph, a networkx.Graph, or a square array, sparse "
        f"matrix or data frame. Got {type(graph).__name__}.{hint}"
    )


def _pair_array(pairs: Iterable[tuple[int, int]]) -> Array:
    return np.fromiter(itertools.chain.from_iterable(pairs), np.int64).reshape(-1, 2)


def _from_igraph(graph: igraph.Graph) -> tuple[Arcs, Columns]:
    attributes = {key: graph.vs[key] for key in graph.vs.attributes()}
    names = tuple(attributes.pop("name")) if "name" in attributes else None
    ends = _pair_array(graph.get_edgelist())
    arcs = Arcs(graph.vcount(), ends, graph.is_directed(), None, names, attributes)
    _take_own_attributes(arcs, {key: graph[key] for key in graph.attributes()})
    return arcs, {key: graph.es[key] for key in graph.es.attributes()}


def _from_networkx(graph: Any) -> tuple[Arcs, Columns]:
    position = {node: index for index, node in enumerate(graph)}
    attributes = _columns([values for _, values in graph.nodes(data=True)])
    ends = _pair_array((position[u], position[v]) for u, v in graph.edges())
    arcs = Arcs(len(position), ends, graph.is_directed(), None, tuple(position), attributes)
    _take_own_attributes(
        arcs, {**graph.graph, "missing_pairs_by": "name", "missing_pairs_among": 0}
    )
    return arcs, _columns([values for *_, values in graph.edges(data=True)])


def _columns(records: list[Mapping[Any, Any]]) -> Columns:
    keys = dict.fromkeys(key for values in records for key in values if isinstance(key, str))
    return {key: [values.get(key) for values in records] for key in keys}


def _take_own_attributes(arcs: Arcs, own: dict[Any, Any]) -> None:
    """Read the missing pairs among a graph's own attributes, and keep the others."""
    pairs, listed_by = own.pop("missing_pairs", None), own.pop("missing_pairs_by", None)
    n_before = own.pop("missing_pairs_among", 0)
    if pairs is not None and arcs.n < n_before:
        raise ValueError(
            f"The graph lists its missing pairs by position among {n_before:,} vertices, of which "
            f"{arcs.n:,} are left, so the positions have moved. Delete the rows and columns from "
            'its matrix instead; or renew missing_pairs, and delete graph["missing_pairs_among"].'
        )
    if pairs is not None:
        # igraph keeps the names of a NetworkX graph, by which that listed them, in this attribute.
        aliases = aliases_among({"_nx_name": arcs.attributes.get("_nx_name", ())})
        arcs.missing = missing_pairs_of(pairs, Roster(arcs.n, arcs.names, aliases), listed_by)
    arcs.graph_attributes = {key: value for key, value in own.items() if isinstance(key, str)}


def _apply_columns(arcs: Arcs, columns: Columns, weight: str | None, needs_weights: bool) -> None:
    """Give the edges their weights, and take out those that are no edges or were not observed."""
    is_missing = np.zeros(len(arcs.ends), bool)
    if (marks := marks_in(columns.get(NOT_OBSERVED, ()))) is not None:
        is_missing = marks
    name = weight or _weight_name(columns)
    if name or needs_weights:
        values = columns.get(name or "", [None] * len(arcs.ends))
        arcs.weights = _weights(values, name or "weight", is_missing if needs_weights else None)
        if n_unknown := int((np.isnan(arcs.weights) & ~is_missing).sum()):
            warn(
                ReadingWarning,
                f"The graph has {counted(n_unknown, 'edge')} whose {name!r} is NaN, which count as "
                "pairs that were not observed. If they are ties, give them a number.",
            )
        is_missing |= np.isnan(arcs.weights)
    arcs.mark_missing(is_missing)
    if arcs.weights is not None:
        arcs.n_zeros = int((arcs.weights == 0).sum())
        arcs.keep(arcs.weights != 0)


def _weight_name(columns: Columns) -> str | None:
    """Find the attribute that has a usual name for weights, and holds numbers."""
    by_word = {name.casefold(): name for name in columns}
    usual = (by_word[word] for word in WEIGHT_NAMES if word in by_word)
    name = next((name for name in usual if _as_floats(columns[name]) is not None), None)
    if name is None and "weight" in by_word:
        warn(
            ReadingWarning,
            f"The edge attribute {by_word['weight']!r} holds more than numbers, so it was ignored, "
            "and every edge counted. If it has weights, store numbers in it.",
        )
    return name


def _as_number(value: Any) -> Any:
    """Give an edge with no weight the weight 1, and all that stands for NA the weight NaN."""
    if isinstance(value, int | float):
        return value
    if value is None:
        return 1.0
    return np.nan if str(value).lower() in NO_VALUES else value


def _as_floats(values: Sequence[Any]) -> Array | None:
    try:
        floats = np.array(list(map(_as_number, values)), float)
    except (TypeError, ValueError):
        return None
    return floats if floats.ndim == 1 else None


def _weights(values: Sequence[Any], name: str, may_lack: Array | None) -> Array:
    """Read an attribute as numbers. ``may_lack`` marks the edges that need none, if not all."""
    floats, lacks = _as_floats(values), np.array([value is None for value in values], bool)
    if floats is None or (may_lack is not None and (lacks & ~may_lack).any()):
        culprit = next(each for each in values if each is None or _as_floats([each]) is None)
        raise ValueError(
            f"The edge attribute {name!r} must hold a number for every edge, but one has "
            f"{culprit!r:.40}. Store numbers in it."
        )
    return floats


def _from_matrix(matrix: Any) -> Arcs:
    names = None
    if scipy.sparse.issparse(matrix):
        check_square(matrix.shape, "An adjacency matrix")
        entries = scipy.sparse.coo_array(matrix, copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        n, ends, values = matrix.shape[0], np.column_stack([entries.row, entries.col]), entries.data
    else:
        array, names = square_matrix(matrix, "An adjacency matrix")
        n, ends, values = len(array), np.argwhere(array), array[array != 0]
    check_unique(names)
    arcs = Arcs(n, ends.astype(np.int64), True, values.astype(float), names, is_matrix=True)
    arcs.mark_missing(np.isnan(values))
    return arcs
