"""The door for a graph in memory whose weights are to be tested."""

from typing import Any

import igraph
import numpy as np
import scipy.sparse

from irgtest._support.checks import a_few
from irgtest._support.messages import Option, collected_warnings
from irgtest.graphs._graph import Graph
from irgtest.graphs.inputs._arcs import Arcs, has_symmetric_weights
from irgtest.graphs.inputs._as_network import as_network
from irgtest.graphs.inputs._containers import is_dense_matrix, is_network, list_pairs
from irgtest.graphs.inputs._convert import as_graph, graph_of_arcs
from irgtest.graphs.inputs._frames import as_matrix
from irgtest.graphs.inputs._pair_lists import names_two_ends

WEIGHTED = Option("weighted", True, flag="weighted counts", is_switch=True)
_COLUMNS_OF_A_LIST, _MOST_COLUMNS_OF_A_LIST = 3, 10  # from, to and weight; and perhaps others
_LEAST_TRIANGULAR = 3  # arcs


class NoWeightsError(ValueError):
    """A graph lacks the edge attribute."""


def read_graph(given: Any, weight: str | None) -> Graph:
    """Convert a graph: with the weights of an edge attribute, or with none if none is named."""
    return as_graph(given) if weight is None else as_weighted_graph(given, weight)


def as_weighted_graph(given: Any, weight: str) -> Graph:
    """Convert a graph with the weights of an edge attribute, or a matrix with its entries.

    Repeated edges are summed. A matrix that is not symmetric is directed, and one that is not
    square has two modes.
    """
    if isinstance(given, Graph):
        if given.weights is None:
            raise ValueError("The graph was read with no weights, but this model needs them.")
        return given
    if _is_of_two_modes(given):
        given, weight = as_network(given, "two_mode", weighted=True), "weight"
    if is_network(given):
        _check_attribute(given, weight)
    arcs = list_pairs(given, weight, needs_weights=True)
    _refuse_infinite(arcs)
    arcs.sum_repeats(arcs.directed)
    arcs.keep(np.asarray(arcs.weights) != 0)
    keeps_arcs = arcs.directed and not has_symmetric_weights(arcs)
    if keeps_arcs and arcs.is_matrix:
        _refuse_triangle(arcs)
    return graph_of_arcs(arcs, keeps_arcs, weighted=True)


def has_weights(given: Any, weight: str) -> bool:
    """Tell a graph or a matrix that has some weight other than 0 and 1."""
    if isinstance(given, Graph):
        return given.weights is not None
    if (
        isinstance(given, np.ndarray)
        and given.dtype.kind in "biuf"
        and np.isin(given, (0, 1)).all()
    ):
        return False  # which spares many small matrices a second reading
    try:
        with collected_warnings():  # which the reading itself will give
            return bool((as_weighted_graph(given, weight).weights != 1).any())  # type: ignore[union-attr]
    except (TypeError, ValueError):
        return False


def _is_of_two_modes(given: Any) -> bool:
    """Tell a matrix that is not square, and refuse one that may be a list of edges."""
    if not (is_dense_matrix(given) or scipy.sparse.issparse(given)):
        return False
    with collected_warnings():
        table = as_matrix(given)
    shape = np.shape(table)
    if len(shape) != 2 or shape[0] == shape[1]:
        return False
    if not scipy.sparse.issparse(table) and _may_list_edges(table):
        raise ValueError(
            f"This table of {shape[0]:,} rows and {shape[1]} columns may be a list of edges. If it "
            "is, read a data frame of it with read_network(table, weighted=True). If its rows and "
            'columns are two modes, use as_network(table, "two_mode", weighted=True).'
        )
    return True


def _may_list_edges(table: Any) -> bool:
    """Tell a table whose first two columns could be the ends, by their names or their ids."""
    height, width = np.shape(table)
    if width <= _COLUMNS_OF_A_LIST or names_two_ends(list(getattr(table, "columns", ()))):
        return True
    rows = {tuple(row) for row in np.asarray(table)[:, :2].tolist()}
    are_ids = all(isinstance(each, str) or (each or 0) % 1 == 0 for row in rows for each in row)
    return bool(width <= _MOST_COLUMNS_OF_A_LIST and len(rows) == height > 2 * width and are_ids)


def _check_attribute(graph: Any, weight: str) -> None:
    """Refuse a graph whose edges lack the attribute."""
    if isinstance(graph, igraph.Graph):
        names, n_edges = graph.es.attributes(), graph.ecount()
    else:
        names = list(dict.fromkeys(key for *_, values in graph.edges(data=True) for key in values))
        n_edges = graph.number_of_edges()
    if n_edges and weight not in names:
        others = f" To use one of {a_few(names)}, name it as the model's weight." if names else ""
        raise NoWeightsError(
            f"The graph has no weights: its edges have no attribute {weight!r}.{others} A file "
            f"keeps its weights with {WEIGHTED}. For ties alone, use a LogisticModel."
        )


def _refuse_infinite(arcs: Arcs) -> None:
    """Refuse such a weight, but for a loop's, which is dropped: Fisher's z has them."""
    is_fault = np.isinf(np.asarray(arcs.weights)) & (arcs.ends[:, 0] != arcs.ends[:, 1])
    if len(faults := arcs.ends[is_fault]):
        u, v = map(arcs.name, faults[0])
        raise ValueError(
            f"The pair ({u!r}, {v!r}) has an infinite weight. Give it a number, or NaN if it was "
            "not observed."
        )


def _refuse_triangle(arcs: Arcs) -> None:
    u, v = arcs.ends[arcs.ends[:, 0] != arcs.ends[:, 1]].T
    if len(u) >= _LEAST_TRIANGULAR and len(np.unique(u < v)) == 1:
        raise ValueError(
            "The matrix is triangular. If it is half of an undirected network, add it to its "
            'transpose. If it is directed, use as_network(matrix, "directed", weighted=True).'
        )
