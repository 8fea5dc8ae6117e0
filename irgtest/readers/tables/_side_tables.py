"""Open a table that goes with a network: that of its vertices, or of a number for each pair."""

from irgtest._support.typing import TableLike
from irgtest.graphs.inputs._frames import as_pandas, is_frame
from irgtest.readers._decoding import as_text
from irgtest.readers._detection import binary_format, text_format
from irgtest.readers._options import Options
from irgtest.readers._unpacking import read_bytes
from irgtest.readers.tables._frames import frame_table, may_name_rows
from irgtest.readers.tables._separators import WHITESPACE
from irgtest.readers.tables._table import Table
from irgtest.readers.tables._workbook import Workbook

_CHARACTERS_OF_EVIDENCE = 4096


def is_table(given: TableLike, options: Options) -> bool:
    """Tell a frame, a workbook or delimited text from a file in a format for networks."""
    if is_frame(given):
        return True
    source = read_bytes(given)
    if binary := binary_format(source):
        return binary == "workbook"
    return text_format(as_text(source, options.encoding)) is None


def open_side_table(given: TableLike, frame_name: str, options: Options) -> Table:
    """Open a file, a workbook or a frame. A file may have another separator than the network's."""
    if is_frame(given):
        frame = as_pandas(given)
        return frame_table(frame, frame_name, options, with_index=may_name_rows(frame))
    source = read_bytes(given)
    if binary_format(source) == "workbook":
        workbook = Workbook(source)
        return workbook.table(workbook.side_title(), options)
    source = as_text(source, options.encoding)
    delimiter = options.delimiter
    if delimiter == WHITESPACE or str(delimiter) not in source.text[:_CHARACTERS_OF_EVIDENCE]:
        delimiter = None
    return Table(source, delimiter, options.comments)
