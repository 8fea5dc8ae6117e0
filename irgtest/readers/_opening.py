"""From a path or a frame to what it holds: its format, and its networks before they are listed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from irgtest._support.checks import a_few
from irgtest._support.typing import TableLike
from irgtest.graphs.inputs._frames import as_pandas, is_frame
from irgtest.readers._catalogue import FORMATS, check_options
from irgtest.readers._decoding import as_text
from irgtest.readers._detection import binary_format, text_format
from irgtest.readers._options import Options
from irgtest.readers._source import Source
from irgtest.readers._unpacking import read_bytes
from irgtest.readers.networks._contents import Contents
from irgtest.readers.tables._frames import frame_table, has_telling_index, may_name_rows
from irgtest.readers.tables._networks import read_table, table_format, without_codes
from irgtest.readers.tables._table import Table
from irgtest.readers.tables._workbook import Workbook
from irgtest.readers.tables.matrices._margins import without_margins
from irgtest.readers.tables.vertices._table import VertexTable

_TABLES = ("edgelist", "matrix")
# The values of ``format`` that each binary file allows.
_BINARY_FORMATS = {"npy": ("npy", *_TABLES), "mat": ("mat", "matrix"), "workbook": _TABLES}


class Request(NamedTuple):
    """What the user has given beside the network."""

    options: Options
    vertices: VertexTable | None
    used_elsewhere: set[str]  # the options that act on another table, and so are never refused


class Opened(NamedTuple):
    """A file, a sheet or a frame that has been read through once."""

    source: Source
    format: str
    contents: Contents
    sheet: str = ""  # its title, where every sheet of a workbook is read


def open_networks(given: TableLike, request: Request, *, every_sheet: bool) -> Iterator[Opened]:
    """Yield what a file or a frame holds; or, if asked, what each sheet of a workbook holds."""
    options = request.options
    if is_frame(given):
        yield _open_frame(as_pandas(given), request)
        return
    source = read_bytes(given)
    binary = binary_format(source)
    _check_format(binary, options.format, source)
    if binary != "workbook":
        yield _open_file(source, binary, request)
        return
    workbook = Workbook(source)
    if not every_sheet:
        title = workbook.network_title(options.sheet)
        yield _open_table(workbook.table(title, options), request)
        return
    for title in workbook.network_titles():
        table = workbook.table(title, options)
        table.source = replace(table.source, name=f"{source.name}, sheet {title!r}")
        yield _open_table(table, request)._replace(source=source, sheet=title)


def _check_format(binary: str | None, wanted: str | None, source: Source) -> None:
    """Refuse a ``format`` that the file's first bytes deny."""
    if wanted is None:
        return
    if binary is None and wanted in _BINARY_FORMATS:
        raise source.error(f"this is no {FORMATS[wanted].title} file.")
    if binary is not None and wanted not in _BINARY_FORMATS[binary]:
        raise source.error(
            f"format is {wanted!r}, but this binary file allows only "
            f"{a_few(_BINARY_FORMATS[binary])}. Drop format."
        )


def _open_file(source: Source, binary: str | None, request: Request) -> Opened:
    """Read a file that is no workbook."""
    options = request.options
    format = binary
    if format is None:
        source = as_text(source, options.encoding)
        format = options.format or text_format(source)
    read = None if format is None else FORMATS[format].read
    if format is None or read is None:
        return _open_table(Table(source, options.delimiter, options.comments), request)
    check_options(format, options, source, request.used_elsewhere)
    if "missing_pairs" in source.text:
        source.warn(
            "its missing_pairs are not read, and count as no edges. Write them as edges whose "
            "attribute 'na' is true."
        )
    return Opened(source, format, read(source, options))


def _open_frame(frame: Any, request: Request) -> Opened:
    """Read a frame. An unnamed index of whole numbers names a matrix's rows, but no edge's."""
    options = request.options
    if options.format not in (None, *_TABLES):
        raise ValueError(f"A data frame is an edge list or a matrix, not {options.format!r}.")
    name = "the data frame"
    with_index = may_name_rows(frame)
    table = frame_table(frame, name, options, with_index=with_index)
    if with_index and not has_telling_index(frame):
        prepared, own_options = _prepare(table, options)
        if table_format(prepared, own_options) == "edgelist":
            table = frame_table(frame, name, options, with_index=False)
            request = request._replace(options=options._replace(format="edgelist"))
    return _open_table(table, request)


def _open_table(table: Table, request: Request) -> Opened:
    """Read an edge list or a matrix."""
    table, options = _prepare(table, request.options)
    format = table_format(table, options)
    check_options(format, request.options, table.source, request.used_elsewhere)
    listed_ids = request.vertices.cells if request.vertices else set
    return Opened(table.source, format, read_table(table, format, options, listed_ids))


def _prepare(table: Table, options: Options) -> tuple[Table, Options]:
    """Take out the codes and margins that the user has named, and let a frame say its header."""
    if table.known_layout is not None:
        options = options._replace(header=table.known_layout.has_header)
    return without_margins(without_codes(table, options), options), options
