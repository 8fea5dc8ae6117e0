"""The door through which every network file enters."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import igraph

from irgtest._support.checks import check_choice
from irgtest._support.stored import Stored, public
from irgtest._support.text import brief_signature
from irgtest._support.typing import TableLike
from irgtest.readers._catalogue import FORMATS, TEXT_OPTIONS, options_taken
from irgtest.readers._finishing import finish, finish_all
from irgtest.readers._opening import Request, open_networks
from irgtest.readers._options import checked_options
from irgtest.readers._source import Source
from irgtest.readers.networks._contents import Lister
from irgtest.readers.tables._side_tables import open_side_table
from irgtest.readers.tables.vertices._table import VertexTable


@brief_signature
def read_network(
    path: TableLike,
    *,
    vertices: TableLike | None = None,
    format: str | None = None,
    directed: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    comments: bool | None = None,
    encoding: str | None = None,
    columns: Sequence[str | int] | None = None,
    weight: str | int | None = None,
    threshold: float | None = None,
    vertex_id: str | int | None = None,
    two_mode: bool | None = None,
    sheet: str | None = None,
    where: Mapping[Any, Any] | None = None,
    missing: Iterable[float | str] | None = None,
    decimal: str | None = None,
    margins: Iterable[str] | None = None,
    links_by: str | None = None,
    weighted: bool = False,
) -> igraph.Graph:
    r"""Read a network file as a simple graph.

    Ids stay text. A weight of 0 is no edge, and any other weight is one edge. Most files need no
    option; where one is ambiguous, the error or warning names the option that settles it. An option
    that cannot act on the file is refused, or warned of if it could only have helped to find cells.

    Parameters
    ----------
    path : path or data frame
        An edge list or a matrix, as text, in a workbook or as a data frame; GML, GraphML, GEXF,
        Pajek, UCINET's DL, SIF, MatrixMarket, node-link JSON, graph6, ``.npy`` or ``.mat``. It may
        be packed by gzip, bzip2 or xz, or be the one file of a zip archive.
    vertices : path or data frame, optional
        A table with a row for each vertex, matched by name. Its columns become vertex
        attributes, and its order the vertices'. An edge list cannot hold isolated vertices, and
        leaving them out changes the model: list them here. Or one label a line, in the vertices'
        order, which gives the attribute "group".
    format : str, optional
        "edgelist", "matrix", "gml", "graphml", "pajek", "mtx", "gexf", "dl", "sif", "npy", "mat",
        "json" or "graph6". By default the content decides.
    directed : {"any", "mutual", "keep"}, optional
        Join two vertices when either names the other, or only when both do, or keep the arcs.
        An asymmetric matrix needs one. By default an edge list is undirected, and a file that
        declares one-way arcs is directed.
    header : bool, optional
        Whether the network's first row names its columns.
    delimiter : str, optional
        The character between cells; a space stands for any whitespace.
    comments : bool, optional
        Whether a line such as ``#a,b`` is a comment. It always is if a space follows the ``#``.
    encoding : str, optional
        The encoding of a file that is not Unicode, such as "cp1250".
    columns : tuple of str or int, optional
        The two columns that hold the ends: names, or positions from 0. With more than two, the
        first names each of the others, as in a survey.
    weight : str, int or False, optional
        The column or edge attribute that holds the ties, or False for none. In a file with
        several matrices, networks or relations, the one to read.
    threshold : float, optional
        Keep the pairs whose weight is strictly above this. A pair's rows are summed or, with no
        weights, counted.
    vertex_id : str or int, optional
        The column of ``vertices`` that holds the ids.
    two_mode : bool, optional
        Whether the two columns of an edge list, or the rows and columns of a matrix, are two
        kinds of vertex. The vertex attribute ``type`` then tells them apart. In other formats, the
        modes are found from an attribute or from the edges.
    sheet : str, optional
        The sheet of a workbook that holds the network.
    where : mapping, optional
        Keep the rows, or edges, in which a column or attribute has a value, such as
        ``{"wave": 1}``, or any of a list of values.
    missing : list of numbers or str, optional
        The codes for a pair that was not observed, such as ``[9, 10]``. In a table, a word such as
        "-" may be one, and in place of an id it then names nobody.
    decimal : {".", ","}, optional
        The decimal mark of a table. The other mark then separates thousands.
    margins : list of str, optional
        The rows and columns of a matrix that are no vertices, such as ``["Total"]``. An empty list
        says that there are none.
    links_by : {"id", "position"}, optional
        What the numbers in the links of node-link JSON are, where they can be either.
    weighted : bool, default=False
        Whether the edges get the attribute ``weight``, for a `CountModel` or a `WeightModel`. It
        sums a pair's rows or, with no weights, counts them. The two arcs of a pair are summed in an
        undirected network, unless all pairs have the same weight both ways, as in a symmetric
        matrix.

    Returns
    -------
    igraph.Graph
        Its vertex attribute ``name`` holds the ids, unless the file is a matrix with none.

    Raises
    ------
    ValueError
        With the file and the line, if the file is damaged, ambiguous or over a limit.

    See Also
    --------
    read_networks : All the networks of a file that holds several.
    read_network_file : The same graph, with the format and the columns that were found.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from irgtest import read_network
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "friends.csv")
    ...     _ = path.write_text("From;To\nNA;007\n007;Bo\n")
    ...     graph = read_network(path)
    >>> graph.vs["name"], graph.ecount()
    (['NA', '007', 'Bo'], 2)
    """
    return read_network_file(
        path,
        vertices=vertices,
        format=format,
        directed=directed,
        header=header,
        delimiter=delimiter,
        comments=comments,
        encoding=encoding,
        columns=columns,
        weight=weight,
        threshold=threshold,
        vertex_id=vertex_id,
        two_mode=two_mode,
        sheet=sheet,
        where=where,
        missing=missing,
        decimal=decimal,
        margins=margins,
        links_by=links_by,
        weighted=weighted,
    ).graph


def read_networks(
    path: TableLike, *, by: str | int | None = None, **options: Any
) -> dict[str, igraph.Graph]:
    """Read all the networks that a file holds, in one pass.

    Parameters
    ----------
    path : path or data frame
        As for `read_network`.
    by : str or int, optional
        The column or edge attribute whose values tell the networks apart. Without it, they are the
        file's own relations, matrices, sheets or lines.
    **options
        Those of `read_network`, which apply to every network. If ``vertices`` has a column of the
        same name and values as ``by``, each network gets its own rows, as classrooms need.
        Otherwise each gets them all, as waves need.

    Returns
    -------
    dict of str to igraph.Graph
        In the file's order. The keys are text, as in the file; a network with no name goes by its
        position from 0. A file with just one gives one, under the file's name.

    See Also
    --------
    read_network : One network, which ``where``, ``weight`` or ``sheet`` chooses.

    Examples
    --------
    >>> import pandas as pd
    >>> from irgtest import read_networks
    >>> ties = pd.DataFrame(
    ...     {"from": ["Ana", "Bo", "Di"], "to": ["Bo", "Cy", "Ed"], "class": ["4a", "4a", "4b"]}
    ... )
    >>> {name: graph.vs["name"] for name, graph in read_networks(ties, by="class").items()}
    {'4a': ['Ana', 'Bo', 'Cy'], '4b': ['Di', 'Ed']}
    """
    request = request_of({**options, "by": by}, shares_text_options=False)
    graphs = finish_all(every_lister(path, request), request)
    if request.vertices is not None and not request.options.where:
        request.vertices.warn_of_networks_left_out()
    return graphs


def every_lister(path: TableLike, request: Request) -> Iterator[tuple[str, Lister, Source]]:
    """Yield each network of a file before it is listed, with its name and where it stands."""
    options = request.options
    every_sheet = options.by is None and options.sheet is None
    for opened in open_networks(path, request, every_sheet=every_sheet):
        source = opened.source
        for name, lister in opened.contents.every(options, source).items():
            fallback = opened.sheet or options.sheet or PurePath(source.name).name
            yield name or fallback, lister, source


@public
@dataclass(frozen=True, eq=False)
class NetworkFile(Stored):
    """A network, and how its file was read, as `read_network_file` returns them.

    Attributes
    ----------
    graph : igraph.Graph
        What `read_network` returns.
    format : str
        The format that was found, as the option ``format`` spells it.
    format_title : str
        The same in words, such as "edge list".
    columns : str
        The columns and rows that were used, in words. Empty where there was no choice.
    groups : str or None
        The vertex attribute that holds the groups, if ``vertices`` was one label a line.

    Examples
    --------
    >>> import pandas as pd
    >>> from irgtest import read_network_file
    >>> found = read_network_file(pd.DataFrame({"from": ["Ana", "Bo"], "to": ["Bo", "Cy"]}))
    >>> found.format, found.graph.ecount()
    ('edgelist', 2)
    """

    graph: igraph.Graph
    format: str
    format_title: str
    columns: str = ""
    groups: str | None = None


def read_network_file(
    path: TableLike, *, shares_text_options: bool = False, **options: Any
) -> NetworkFile:
    """Read a network as `read_network` does, and also say how it was read.

    Parameters
    ----------
    path : path or data frame
        As for `read_network`.
    shares_text_options : bool, default=False
        Whether ``delimiter``, ``comments``, ``encoding`` and ``decimal`` are meant for other files
        too, such as a matrix of probabilities. A format with no use for them then lets them pass.
    **options
        Those of `read_network`.

    Returns
    -------
    NetworkFile

    Examples
    --------
    >>> import pandas as pd
    >>> from irgtest import read_network_file
    >>> calls = pd.DataFrame({"time": [1, 2], "sender": ["a", "b"], "receiver": ["b", "c"]})
    >>> found = read_network_file(calls)
    >>> print(f"{found.format_title}: {found.columns}")
    edge list: columns 'sender' and 'receiver'
    """
    if "by" in options:
        raise TypeError("by gives several networks. Use read_networks, or choose one with where.")
    request = request_of(options, shares_text_options)
    (opened,) = open_networks(path, request, every_sheet=False)
    listing = opened.contents.one(request.options, opened.source)()
    graph = finish(listing, opened.source, request)
    title = FORMATS[opened.format].title
    return NetworkFile(graph, opened.format, title, listing.columns, listing.groups)


def request_of(given: Mapping[str, Any], shares_text_options: bool) -> Request:
    """Check the options, and open the vertex table."""
    options = checked_options(given)
    check_choice("format", options.format, (None, *FORMATS))
    used_elsewhere = set(TEXT_OPTIONS) if shares_text_options else set()
    vertices = None
    if options.vertices is not None:
        table = open_side_table(options.vertices, "the data frame of vertices", options)
        used_elsewhere |= TEXT_OPTIONS & options_taken("matrix", table.source.container)
        vertices = VertexTable(table, options)
    return Request(options, vertices, used_elsewhere)
