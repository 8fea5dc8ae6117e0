"""Read what another program has simulated: its graphs, and the statistics that it fitted."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Sequence
from typing import Any

import igraph
import numpy as np

from irgtest._support.checks import a_few, counted
from irgtest._support.messages import warn
from irgtest._support.typing import Array, GraphLike, TableLike
from irgtest.exceptions import ReadingWarning
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import TwoMode
from irgtest.graphs._matching import numbers_in, only_count, places_of_ids
from irgtest.graphs.inputs._weighted import read_graph
from irgtest.readers._finishing import finish_all
from irgtest.readers._options import checked_options
from irgtest.readers._read import every_lister, request_of
from irgtest.readers.networks._contents import Lister
from irgtest.readers.networks._listing import Listing
from irgtest.readers.tables._cells import is_text
from irgtest.readers.tables._notation import Notation
from irgtest.readers.tables._side_tables import is_table, open_side_table
from irgtest.readers.tables._table import Row

# What the column that numbers the graphs is called, in the order of preference.
_GRAPH_COLUMNS = ("graph", "network", "simulation", "sim", "replicate", "draw")


def read_simulated(
    path: TableLike, graph: GraphLike, *, by: str | int | None = None, **options: Any
) -> list[igraph.Graph]:
    """Read simulated graphs for a `SimulatedModel`, each with all the vertices of the tested graph.

    Parameters
    ----------
    path : path or data frame
        An edge list with a column that numbers the graphs, or any file that holds several networks,
        such as graph6 with one a line.
    graph : graph
        The graph that is to be tested. An edge list cannot hold isolated vertices, so they are
        taken from this. The list's ids are its names or, if it has none, its positions from 0 or 1.
    by : str or int, optional
        The column that tells the graphs apart. By default it is the one that is called graph,
        network, simulation, sim, replicate or draw.
    **options
        Those of `read_network`. The arcs are kept if ``graph`` is directed.

    Returns
    -------
    list of igraph.Graph
        In the order of their numbers, or else in that of the file.

    See Also
    --------
    read_fitted_statistics : The table that goes with the graphs of a fitted model.

    Examples
    --------
    >>> import igraph, pandas as pd
    >>> from irgtest import read_simulated
    >>> edges = pd.DataFrame({"graph": [1, 1, 2], "from": ["a", "b", "c"], "to": ["b", "c", "d"]})
    >>> graphs = read_simulated(edges, igraph.Graph.Formula("a - b - c - d"))
    >>> [each.degree() for each in graphs]
    [[1, 2, 1, 0], [0, 0, 1, 1]]
    """
    tested = read_graph(graph, "weight" if options.get("weighted") else None)
    if tested.kind.is_directed:
        options.setdefault("directed", "keep")
    by = _column_of_graphs(path, options) if by is None else by
    if by is not None:
        options.setdefault("two_mode", False)  # any modes are taken from the tested graph
    request = request_of({**options, "by": by}, shares_text_options=False)
    listers = (
        (name, functools.partial(_standing_alone, lister), source)
        for name, lister, source in every_lister(path, request)
    )
    graphs = _in_order(finish_all(listers, request))
    if len(graphs) == 1:
        raise ValueError(
            "The file of simulated graphs holds just one. In an edge list, tell them apart by a "
            'column that is called "graph".'
        )
    is_short = any(each.vcount() < tested.n_vertices for each in graphs)
    has_names = all("name" in each.vs.attributes() for each in graphs)
    if not has_names:
        _name_by_number(graphs, tested)
    return _completed(graphs, tested) if has_names and (is_short or by is not None) else graphs


def _name_by_number(graphs: list[igraph.Graph], tested: Graph) -> None:
    """Give unnamed vertices the tested graph's names in their numbers' order, if those count."""
    numbers = numbers_in(tested.names) if tested.names and only_count(tested.names) else None
    if numbers is None:
        return
    for each in graphs:
        if each.vcount() == tested.n_vertices:
            each.vs["name"] = [tested.name_of(vertex) for vertex in np.argsort(numbers)]


def _column_of_graphs(path: TableLike, given: dict[str, Any]) -> str | None:
    """Return the name of the column that numbers the graphs, if the file is a table with one."""
    options = checked_options(given)
    if options.sheet is not None or not is_table(path, options):
        return None
    header = open_side_table(path, "the data frame", options).sample[0].cells
    names = {cell.casefold(): cell for cell in header}
    return next((names[word] for word in _GRAPH_COLUMNS if word in names), None)


def _standing_alone(lister: Lister) -> Listing:
    """List a network with no warning of the vertices that it lacks, since those are added later."""
    listing = lister()
    listing.selection = None
    return listing


def _in_order(graphs: dict[str, igraph.Graph]) -> list[igraph.Graph]:
    """Sort graphs by their numbers, if they have such, and warn of numbers that are left out."""
    if not all(key.isdecimal() for key in graphs):
        return list(graphs.values())
    keys = sorted(graphs, key=int)
    n_absent = int(keys[-1]) - int(keys[0]) + 1 - len(keys)
    if 0 < n_absent < len(keys):
        warn(
            ReadingWarning,
            f"The simulated graphs are numbered from {keys[0]} to {keys[-1]}, but for "
            f"{counted(n_absent, 'number')}. An edge list cannot hold a graph with no edges, and "
            "leaving those out changes the model. If that is the cause, write graph6.",
        )
    return [graphs[key] for key in keys]


def _completed(graphs: list[igraph.Graph], tested: Graph) -> list[igraph.Graph]:
    """Put the edges of each graph on all the tested graph's vertices."""
    ids = list(dict.fromkeys(name for each in graphs for name in each.vs["name"]))
    places = places_of_ids(ids, tested.roster, "the simulated graphs")
    if (places < 0).any() or len(set(places.tolist())) < len(ids):
        return _padded(graphs, ids, tested)
    place_of = dict(zip(ids, places.tolist(), strict=True))
    attributes: dict[str, Sequence[Any]] = {"name": tested.names} if tested.names else {}
    if isinstance(tested.kind, TwoMode):
        attributes["type"] = tested.kind.modes.astype(bool).tolist()
    completed = []
    for each in graphs:
        own = [place_of[name] for name in each.vs["name"]]
        edges = [(own[u], own[v]) for u, v in each.get_edgelist()]
        graph = igraph.Graph(tested.n_vertices, edges, each.is_directed(), vertex_attrs=attributes)
        if "weight" in each.es.attributes():
            graph.es["weight"] = each.es["weight"]
        if "missing_pairs" in each.attributes():
            graph["missing_pairs"] = [(place_of[u], place_of[v]) for u, v in each["missing_pairs"]]
            graph["missing_pairs_by"] = "position"
        completed.append(graph)
    return completed


def _padded(graphs: list[igraph.Graph], ids: list[Hashable], tested: Graph) -> list[igraph.Graph]:
    """Give graphs whose ids mean nothing as many vertices as the tested graph has."""
    n, own = tested.n_vertices, set(map(str, tested.vertices))
    strangers = a_few((each for each in ids if each not in own), 3)
    fault = (
        f"The simulated graphs have the ids {strangers}, which are not among the tested graph's "
        f"{n:,} vertices ({a_few(tested.vertices, 3)})"
    )
    if isinstance(tested.kind, TwoMode) or any(each.vcount() > n for each in graphs):
        raise ValueError(f"{fault}. Write both with the same ids, isolated vertices included.")
    warn(
        ReadingWarning,
        f"{fault}. So their vertices are taken to be other ones, and isolated vertices are added "
        f"to make {n:,}. If they are the same vertices, write both with the same ids.",
    )
    for each in graphs:
        names = each.vs["name"]
        each.add_vertices([f"isolated vertex {i}" for i in range(n - len(names))])
    return graphs


def read_fitted_statistics(
    path: TableLike,
    *,
    delimiter: str | None = None,
    comments: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> dict[str, Array]:
    r"""Read the table of a `SimulatedModel`'s ``fitted_statistics``.

    Parameters
    ----------
    path : path or data frame
        A column for each statistic. The first row of numbers is the observed graph's, and one for
        each simulated graph follows. A first column of row names, as R writes it, is left out.
        If it is called graph, its numbers order the rows, and any 0 marks the observed graph.
    delimiter, comments, encoding, decimal : optional
        As for `read_network`.

    Returns
    -------
    dict of str to ndarray
        The columns, by name.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from irgtest import read_fitted_statistics
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "statistics.csv")
    ...     _ = path.write_text('"","edges","gwesp"\n"observed",20,8.4\n"",23,9.1\n')
    ...     read_fitted_statistics(path)
    {'edges': array([20., 23.]), 'gwesp': array([8.4, 9.1])}
    """
    options = checked_options(
        {"delimiter": delimiter, "comments": comments, "encoding": encoding, "decimal": decimal}
    )
    table = open_side_table(path, "the data frame", options)
    table.check_faults(first_line=1)
    rows = list(table.rows(0))
    width = len(rows[-1].cells)
    names = [f"statistic {i}" for i in range(width)]
    if is_text(rows[0].cells[-1]):
        # R's write.table gives the column of row names no cell in the header.
        header = rows.pop(0).cells
        names = [""] * (width - len(header)) + header
    if names[0].casefold() in _GRAPH_COLUMNS:
        rows = _by_graph_number(rows)
    notation = Notation(table, decimal, lambda: (cell for row in rows for cell in row.cells))
    columns = {}
    for i, name in enumerate(names):
        if i == 0 and name.casefold() in ("", *_GRAPH_COLUMNS):
            continue
        values = [notation.read(row.cell(i)) for row in rows]
        if None in values:
            row = rows[values.index(None)]
            raise table.source.error(f"{row.cell(i)!r} in {name!r} is not a number.", row.line)
        columns[name if name not in columns else f"{name} ({i})"] = np.array(values)
    return columns


def _by_graph_number(rows: list[Row]) -> list[Row]:
    """Put the observed graph's row first, and the others in the order of `read_simulated`."""
    unnumbered = [row for row in rows if not row.cells[0].isdecimal()]
    zeros = [row for row in rows if row.cells[0] == "0"]
    if len(unnumbered) > 1:
        return rows
    observed = (unnumbered or zeros or rows)[0]
    others = [row for row in rows if row is not observed]
    return [observed, *sorted(others, key=lambda row: int(row.cells[0]))]
