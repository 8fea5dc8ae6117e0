"""The door through which every in-memory graph enters."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import igraph
import numpy as np
import scipy.sparse

from irgtest._support.checks import a_few, check_choice, check_real
from irgtest._support.messages import warn
from irgtest._support.typing import Array, GraphLike, GraphsLike
from irgtest.exceptions import ReadingWarning
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import Directed, Kind, TwoMode
from irgtest.graphs._matching import match
from irgtest.graphs.inputs._arcs import (
    DIRECTED_CHOICES,
    Arcs,
    missing_pairs,
    one_way_arcs,
    simple_edges,
    simple_igraph,
    summed_weights,
)
from irgtest.graphs.inputs._containers import is_dense_matrix, is_network, list_pairs
from irgtest.graphs.inputs._modes import modes_of

_CURE = (
    'Use simplify(graph, directed="any") or directed="mutual" to make it undirected. A matrix '
    'needs as_network(matrix, kind="directed") to keep its arcs.'
)


def is_one_graph(value: object) -> bool:
    """Tell one graph from a collection of them."""
    return (
        is_network(value)
        or scipy.sparse.issparse(value)
        or is_dense_matrix(value)
        or isinstance(value, Graph | str | bytes | Mapping)
        or not isinstance(value, Iterable)
    )


def to_arcs(graph: Any, threshold: float | None) -> Arcs:
    """List the ties of any supported graph: all, or those whose weight is above a threshold."""
    arcs = list_pairs(graph, needs_weights=threshold is not None)
    if threshold is not None:
        arcs.sum_repeats(arcs.directed)
        arcs.keep(np.asarray(arcs.weights) > threshold)
    elif arcs.is_matrix and arcs.weights is not None and (arcs.weights != 1).any():
        raise ValueError(
            "An adjacency matrix must hold only 0 and 1, but this one holds "
            f"{arcs.weights[arcs.weights != 1][0]:g}. Use simplify(graph, threshold=0) to keep "
            "the entries above a threshold as edges, or a CountModel or a WeightModel to test them."
        )
    return arcs


def _warn_of_weights(arcs: Arcs) -> None:
    """Say what became of a graph's weights, in the same words for all, so that it is said once."""
    if arcs.n_zeros:
        warn(
            ReadingWarning,
            "Some edges of the graph have the weight 0, and counted as no edge. If they are ties, "
            "delete that attribute.",
        )
    if arcs.weights is not None and (arcs.weights != 1).any():
        sort = "negative weights" if (arcs.weights < 0).any() else "weights other than 0 and 1"
        warn(
            ReadingWarning,
            f"The graph has {sort}, which counted as one edge each. To drop the weakest, use "
            "simplify(graph, threshold=...); to keep all with no warning, simplify(graph). To test "
            "the weights, use a CountModel or a WeightModel.",
        )


def as_graph(graph: GraphLike | Graph) -> Graph:
    """Validate any supported graph and convert it to the internal type."""
    if isinstance(graph, Graph):
        return graph
    arcs = to_arcs(graph, None)
    _warn_of_weights(arcs)
    return graph_of_arcs(arcs, arcs.directed and not arcs.is_matrix and len(one_way_arcs(arcs)) > 0)


def graph_of_arcs(arcs: Arcs, keeps_arcs: bool, *, weighted: bool = False) -> Graph:
    """Find the kind of a listed network, and build its simple graph."""
    if arcs.n < 2:
        raise ValueError(f"A graph needs at least 2 vertices, but this one has {arcs.n}.")
    had_arcs = keeps_arcs or (arcs.directed and not arcs.is_matrix)
    directed = "keep" if keeps_arcs else None
    edges = simple_edges(arcs, directed, _CURE, report="the graph", count_repeats=not weighted)
    missing = missing_pairs(arcs, directed)
    if len(missing):
        _refuse_observed(arcs, edges if directed else np.vstack([edges, edges[:, ::-1]]))
    kind, sending_mode = Directed(arcs.n) if directed else Kind(arcs.n), None
    modes = modes_of(arcs, edges, kind.is_directed)
    if modes is not None:
        kind = TwoMode(arcs.n, modes=modes)
        if directed:
            sending_mode = int(modes[edges[0, 0]])
            missing = missing[modes[missing[:, 0]] == sending_mode]
    kind = kind.with_missing(missing[kind.allows(*kind.ends_of(missing).T)])
    ends = kind.ends_of(edges) if directed else edges
    weights = summed_weights(arcs, edges, keeps_arcs) if weighted else None
    converted = Graph.from_edges(kind, ends, arcs.names, arcs.attributes, weights)
    if len(kind.missing):
        _warn_of_unobserved(converted)
    return replace(
        converted,
        had_arcs=had_arcs,
        sending_mode=sending_mode,
        graph_attributes=arcs.graph_attributes,
    )


def _refuse_observed(arcs: Arcs, edges: Array) -> None:
    """Refuse a pair that is listed as missing, and yet is among the edges."""
    clashes = arcs.missing[np.isin(arcs.missing @ [arcs.n, 1], edges @ [arcs.n, 1])]
    if len(clashes):
        u, v = map(arcs.name, clashes[0])
        raise ValueError(f"The pair ({u!r}, {v!r}) is both an edge and in missing_pairs. Drop one.")


def _warn_of_unobserved(graph: Graph) -> None:
    """Refuse or warn where the missing pairs leave nothing to learn, of a graph or of a vertex."""
    kind = graph.kind
    if not kind.n_pairs:
        raise ValueError(
            "Every pair of the graph is missing, so there is nothing to test. If NA only fills "
            "one triangle of a matrix, write 0 in its place."
        )
    if graph.n_edges == kind.n_pairs:
        warn(
            ReadingWarning,
            "Every pair that is not an edge is missing. If NA or NaN stands for no tie, as in a "
            "pivoted table, write 0 in its place, for example with fillna(0).",
        )
    observed = kind.by_vertex(kind.n_partners)
    if unseen := a_few(map(graph.name_of, np.flatnonzero(observed == 0))):
        by = "name" if graph.names else "position from 0"
        warn(
            ReadingWarning,
            f"Every pair of some vertices is missing (by {by}: {unseen}). Such a vertex says "
            "nothing about the fit, and may be deleted.",
        )


def list_graphs(graphs: Any) -> list[Any]:
    """List a collection of graphs. One graph, even a bare matrix, is a list of one."""
    if (
        isinstance(graphs, np.ndarray)
        and graphs.ndim == 3
        and len(graphs) == graphs.shape[1] != graphs.shape[2]
    ):
        raise ValueError(
            f"An array of graphs must have them along its first axis, but this one has the shape "
            f"{graphs.shape}. Use numpy.moveaxis(graphs, -1, 0)."
        )
    listed = [graphs] if is_one_graph(graphs) else list(graphs)
    if not listed:
        raise ValueError("Expected at least one graph, got an empty list.")
    return listed


def as_aligned_graphs(graphs: GraphsLike, read: Callable[[Any], Graph] = as_graph) -> list[Graph]:
    """Convert graphs on the same vertices, and put the vertices in one order."""
    converted = [read(graph) for graph in list_graphs(graphs)]
    first = next((graph for graph in converted if graph.names), converted[0])
    if len(converted) == 1:
        return converted
    roster, words = first.roster, ("the graph", "the first graph")
    aligned = [
        graph if graph is first else graph.moved(match(graph.roster, roster, words), first.names)
        for graph in converted
    ]
    return of_one_kind(aligned)


def of_one_kind(graphs: list[Graph]) -> list[Graph]:
    """Give graphs on the same vertices the kind that any of them shows."""
    kind = next((graph.kind for graph in graphs if graph.kind.sides is not None), None)
    converted = [graph if kind is None else graph.as_kind(kind) for graph in graphs]
    for graph, same in zip(graphs, converted, strict=True):
        if kind and same is None:
            raise ValueError(
                f"The graphs must be of one kind, but one is {kind.title} and another "
                f"{graph.kind.title}, with other pairs."
            )
    return [graph for graph in converted if graph is not None]


def simplify(
    graph: GraphLike, directed: str | None = None, threshold: float | None = None
) -> igraph.Graph:
    """Make a network simple and unweighted.

    Loops and repeated edges are dropped without a warning.

    Parameters
    ----------
    graph : graph
        An igraph or NetworkX graph, or a square array, sparse matrix or data frame.
    directed : {"any", "mutual", "keep"}, optional
        Join two vertices when either names the other, or only when both do, or keep the arcs.
        Needed when the network is not symmetric.
    threshold : float, optional
        Keep the pairs whose weight is strictly above this. Weights are a matrix's entries, or a
        graph object's ``weight`` attribute, summed over any repeated edges. A weight of 0 is never
        an edge. Needed for a matrix that holds more than 0 and 1.

    Returns
    -------
    igraph.Graph
        A new graph with the same vertices, names and vertex attributes.

    Examples
    --------
    >>> from irgtest import simplify
    >>> calls = [[0, 5, 1], [3, 0, 0], [0, 4, 0]]
    >>> simplify(calls, directed="any", threshold=2).get_edgelist()
    [(0, 1), (1, 2)]
    >>> simplify(calls, directed="mutual", threshold=0).get_edgelist()
    [(0, 1)]
    """
    check_choice("directed", directed, DIRECTED_CHOICES)
    arcs = to_arcs(graph, None if threshold is None else check_real("threshold", threshold))
    return simple_igraph(arcs, directed, _CURE, report=None)
