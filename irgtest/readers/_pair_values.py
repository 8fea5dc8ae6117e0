"""Read a matrix with a number for each pair of vertices: probabilities, or a covariate."""

from __future__ import annotations

from dataclasses import replace

import igraph
import numpy as np

from irgtest._support.memory import require_memory
from irgtest._support.messages import collected_warnings, warn
from irgtest._support.typing import Array, GraphLike, TableLike
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import TwoMode
from irgtest.graphs._matching import Roster, by_label
from irgtest.graphs.inputs._convert import as_graph
from irgtest.graphs.inputs._pair_lists import network_values
from irgtest.graphs.inputs._pair_matrix import PairValues
from irgtest.readers._options import Options, checked_options
from irgtest.readers._pair_lists import lists_pairs, read_listed
from irgtest.readers._read import read_network
from irgtest.readers.tables._side_tables import is_table, open_side_table
from irgtest.readers.tables._table import Table
from irgtest.readers.tables.matrices._incidence import read_incidence
from irgtest.readers.tables.matrices._square import SquareMatrix


def read_pair_values(
    path: TableLike,
    *,
    graph: GraphLike | None = None,
    probabilities: bool = False,
    delimiter: str | None = None,
    comments: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> PairValues:
    r"""Read a matrix of edge probabilities or of a pair covariate, with its vertices' names.

    Parameters
    ----------
    path : path or data frame
        A matrix, as text or in a workbook, with or without names. With ``graph``, a covariate may
        also be a long table of from, to and value, or another network, whose edges count as 1.
    graph : graph, optional
        Put the rows and columns in the order of this graph's vertices: by name, or by position if
        either has no names. A covariate with names may have more vertices. For two modes, the file
        may have a row for each vertex of one and a column for each of the other.
    probabilities : bool, default=False
        Refuse a cell that is empty or lies outside [0, 1], and set the diagonal to 0. Otherwise an
        empty cell is 0, with a warning.
    delimiter, comments, encoding, decimal : optional
        As for `read_network`.

    Returns
    -------
    PairValues

    Examples
    --------
    >>> import igraph, pathlib, tempfile
    >>> from irgtest import read_pair_values
    >>> graph = igraph.Graph.Formula("Bergen - Oslo - Moss")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "km.csv")
    ...     _ = path.write_text(",Oslo,Moss,Bergen\nOslo,,54,305\nMoss,54,,315\nBergen,305,315,\n")
    ...     km = read_pair_values(path, graph=graph)
    >>> km.names, km.values[0].tolist()
    (('Bergen', 'Oslo', 'Moss'), [0.0, 305.0, 315.0])

    ``LogisticModel("edgecov(km)", pair_covariates={"km": km})`` takes the result.
    """
    options = checked_options(
        {"delimiter": delimiter, "comments": comments, "encoding": encoding, "decimal": decimal}
    )
    network = None if graph is None else as_graph(graph)
    may_be_a_list = network is not None and not probabilities
    if network and may_be_a_list and not is_table(path, options):
        return _of_graph(network_values(_other_network(path, encoding), network, None), network)
    table = open_side_table(path, "the data frame", options)
    table.check_faults(first_line=1)
    if table.known_layout is not None:
        options = options._replace(header=table.known_layout.has_header)
    if network is None:
        return _square(table, options, probabilities)
    if may_be_a_list and lists_pairs(table, network):
        return _of_graph(read_listed(table, options, network), network)
    has_two_modes = isinstance(network.kind, TwoMode)
    is_across = has_two_modes and len(table.sample[-1].cells) < network.n_vertices
    found = (_across_modes if is_across else _square)(table, options, probabilities)
    found = _in_order_of(network, found, table, may_have_more=not probabilities)
    return replace(found, modes=_modes_of(network))


def _other_network(path: TableLike, encoding: str | None) -> igraph.Graph:
    """Read a network whose edges are a covariate. Its warnings must not name options in vain."""
    with collected_warnings() as said:
        other = read_network(path, encoding=encoding)
    for category, message in said:
        warn(
            category,
            f"{message.fact} As a covariate, each edge counts as 1. For other values, write a "
            "table of from, to and value.",
        )
    return other


def _modes_of(graph: Graph) -> Array | None:
    return graph.kind.modes if isinstance(graph.kind, TwoMode) else None


def _of_graph(values: Array, graph: Graph) -> PairValues:
    """Name a matrix that is in a graph's order already."""
    names = None if graph.names is None else tuple(map(str, graph.names))
    return PairValues(values, names, _modes_of(graph))


def _square(table: Table, options: Options, probabilities: bool) -> PairValues:
    """Read a matrix with a row and a column for each vertex."""
    matrix = SquareMatrix(table, options, blank=np.nan if probabilities else 0.0)
    rows = {}
    for vertex, values in matrix.rows():
        if probabilities:
            values[vertex] = 0
            _check_probabilities(values, table, matrix.lines[vertex])
        rows[vertex] = values
    matrix.warn_of_blanks()
    return PairValues(np.array([rows[vertex] for vertex in range(matrix.n)]), matrix.names)


def _across_modes(table: Table, options: Options, probabilities: bool) -> PairValues:
    """Read a table of one mode against the other, and spread it to a symmetric matrix."""
    listing = read_incidence(table, options, blank=np.nan if probabilities else 0.0)
    arcs = listing.arcs
    require_memory(16 * arcs.n**2, f"The matrix in {table.source.name}", "Use a smaller network.")
    values = np.zeros((arcs.n, arcs.n))
    values[tuple(arcs.ends.T)] = arcs.weights
    values[tuple(arcs.missing.T)] = np.nan
    n_rows = arcs.attributes["type"].count(False)
    for row in range(n_rows if probabilities else 0):
        _check_probabilities(values[row, n_rows:], table, listing.lines[row])
    return PairValues(values + values.T, tuple(map(str, arcs.names or ())))


def _check_probabilities(row: Array, table: Table, line: int) -> None:
    """Refuse the first entry of a row that is no probability."""
    faulty = np.flatnonzero(~((row >= 0) & (row <= 1)))
    if len(faulty):
        value = row[faulty[0]]
        found = "empty" if np.isnan(value) else f"{value:g}"
        message = f"entry {faulty[0] + 1} is {found}, not a probability from 0 to 1."
        raise table.source.error(message, line)


def _in_order_of(graph: Graph, found: PairValues, table: Table, may_have_more: bool) -> PairValues:
    """Reorder a matrix to the graph's vertices, where both have labels."""
    own, words = Roster(len(found.values), found.names), ("the graph", "the matrix")
    try:
        order = by_label(graph.roster, own, words, may_have_more=may_have_more)
    except ValueError as error:
        raise table.source.error(str(error)) from None
    if order is None or found.names is None:
        return found
    return PairValues(found.values[np.ix_(order, order)], tuple(found.names[i] for i in order))
