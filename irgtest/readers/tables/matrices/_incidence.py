"""Recognise and read a table whose rows are one mode, and whose columns the other."""

from typing import NamedTuple

from irgtest._support.typing import Array
from irgtest.graphs.inputs._arcs import two_mode_names
from irgtest.readers._options import Options
from irgtest.readers.networks._listing import Listing, counted_names, of_entries
from irgtest.readers.tables._cells import is_count, is_text, keyword, number
from irgtest.readers.tables._column_names import ROW_NUMBERS, role_columns
from irgtest.readers.tables._table import Row, Table
from irgtest.readers.tables.edges._surveys import survey_columns
from irgtest.readers.tables.matrices._entries import nonzero_entries, notation_of, read_entries
from irgtest.readers.tables.matrices._layout import are_distinct, as_r_writes
from irgtest.readers.tables.matrices._margins import is_margin_name
from irgtest.readers.tables.matrices._recognition import WIDEST_EDGE_HEADER

_ROWS_OF_EVIDENCE = 50
# An edge list has words in every row. A few stray ones are refused later, with their line.
_MOST_WORDS_A_ROW = 0.25
# A table of counts has many zeros, and the columns of an edge list have few.
_LEAST_SHARE_OF_ZEROS = 0.1
_FEWEST_ASCENDING_IDS = 5  # fewer counts would often be in order by chance


class _Layout(NamedTuple):
    """Where the numbers stand."""

    start: int  # the first row of numbers
    column_names: list[str]  # empty if there is no header
    first_column: int  # the first column of numbers: 1 if the rows have names, and else 0


def _find_layout(table: Table, header: bool | None) -> _Layout:
    """Find which of the first row and the first column hold names."""
    start = table.count_titles()
    rest = table.sample[start + 1 :]
    width = table.width(start + 1 if rest else start)
    top = table.sample[start].cells[:width]
    firsts = [row.cells[0] for row in rest]
    has_row_names = any(map(is_text, firsts)) or not top[0] or len(top) < width
    if table.known_layout is not None and table.known_layout.has_row_names:
        has_row_names = True
    if header is None:
        header = any(map(is_text, top[1:])) or not top[0]
    if not header:
        return _Layout(start, [], int(has_row_names))
    if keyword(top[0]) in ROW_NUMBERS and len(firsts) > 2 and len(set(firsts)) == len(firsts):
        has_row_names = True
    first_column = int(has_row_names or _starts_with_ids(rest))
    # The names are counted from the right, as R writes no cell in the corner.
    n_columns = width - first_column
    return _Layout(start + 1, top[len(top) - n_columns :], first_column)


def _starts_with_ids(rows: list[Row]) -> bool:
    """Tell whether a first column of whole numbers names the rows, and is no column of counts."""
    firsts = [row.cells[0] for row in rows]
    if len(rows) < 3 or not all(map(is_count, firsts)) or not are_distinct(firsts):
        return False
    is_rest_binary = all(number(cell) in (0, 1, None) for row in rows for cell in row.cells[1:])
    is_ascending = len(rows) >= _FEWEST_ASCENDING_IDS and firsts == sorted(firsts, key=int)
    return len(rows[0].cells) > 2 and (is_rest_binary or is_ascending)


def is_dense_incidence(table: Table, options: Options) -> bool:
    """Tell whether a table that is said to have two modes is one of counts, with few zeros.

    Its rows have distinct words for names below an empty corner, which no edge list's have.
    """
    start, column_names, first_column = _find_layout(table, options.header)
    rows = table.sample[start:]
    if not (rows and first_column and len(column_names) > 1) or role_columns(column_names):
        return False
    header = table.sample[start - 1].cells
    firsts = [row.cells[0] for row in rows]
    are_named = all(map(is_text, firsts)) and are_distinct(firsts)
    has_words = any(is_text(cell) for row in rows for cell in row.cells[1:])
    return not header[0] and are_named and not has_words


def is_incidence(table: Table, options: Options) -> bool:
    """Tell whether a table has two modes. Unless ``two_mode`` says so, its names must show it."""
    start, column_names, first_column = _find_layout(table, options.header)
    rows = table.sample[start:]
    above = table.sample[max(0, start - 1)].cells
    if options.two_mode is False or len(rows) < 2 or role_columns(above[:WIDEST_EDGE_HEADER]):
        return False
    if not _holds_counts(rows[:_ROWS_OF_EVIDENCE], first_column, table.width(start)):
        return False
    if options.two_mode:
        return not (column_names and survey_columns(table, start, above))
    row_names = [row.cells[0] for row in rows]
    if not (column_names and first_column):
        return False
    if not (all(map(is_text, row_names)) and are_distinct(row_names)):
        return False
    spellings = {each.casefold() for name in row_names for each in (name, as_r_writes(name))}
    # A margin such as Total stands on both sides, whatever the modes.
    return spellings.isdisjoint(
        name.casefold() for name in column_names if not is_margin_name(name)
    )


def _holds_counts(rows: list[Row], first_column: int, width: int) -> bool:
    """Tell whether rows hold 0 and 1, or counts with many zeros, unlike those of an edge list."""
    cells = [cell for row in rows for cell in row.cells[first_column:]]
    if sum(map(is_text, cells)) > _MOST_WORDS_A_ROW * len(rows):
        return False
    n_columns = width - first_column
    if n_columns > 1 and all(number(cell) in (0, 1, None) for cell in cells):
        return True
    n_zeros = sum(not number(cell) for cell in cells)
    return n_columns > 2 and n_zeros / len(cells) > _LEAST_SHARE_OF_ZEROS


def read_incidence(table: Table, options: Options, blank: float = 0.0) -> Listing:
    """List the entries. The rows' vertices come first, and are numbered if they have no names."""
    source = table.source
    start, column_names, first_column = _find_layout(table, options.header)
    notation = notation_of(table, start, options.decimal)
    has_header = bool(column_names)
    column_names = column_names or counted_names(table.width(start) - first_column)
    width = len(column_names)
    row_names: list[str] = []
    lines: list[int] = []
    first_lines: dict[str, int] = {}  # of an empty cell, and of a 0

    def read_row(row: Row) -> tuple[int, Array]:
        cells = row.cells[first_column:]
        if len(cells) < width or any(cells[width:]):
            raise source.error(
                f"the table is ragged: this row has {len(cells)} entries, not {width}.", row.line
            )
        index = len(row_names)
        row_names.append(row.cells[0] if first_column else str(index + 1))
        lines.append(row.line)
        for mark in {"", "0"}.intersection(cells[:width]):
            first_lines.setdefault(mark, row.line)
        return index, read_entries(cells[:width], notation, blank, source, row.line)

    ends, values = nonzero_entries(map(read_row, table.rows(start)))
    if not row_names:
        raise source.error("the matrix has a header but no rows. Is the file truncated?")
    if len(first_lines) == 2 and not blank:
        source.warn(
            "an empty cell was read as 0. If it was not observed, write NA.", first_lines[""]
        )
    for names, noun in (row_names, "rows"), (column_names, "columns"):
        if not are_distinct(names):
            raise source.error(f"the names of the {noun} must all differ, with none empty.")
    source.check_vertices(len(row_names) + width)
    shape = (len(row_names), width)
    listing = of_entries(
        shape, ends, values, two_mode=True, names=two_mode_names(row_names, column_names)
    )
    rows_in_file = row_names if first_column else [""] * len(row_names)
    columns_in_file = column_names if has_header else [""] * width
    listing.names_in_file = rows_in_file + columns_in_file
    listing.lines = lines + [lines[0]] * width
    return listing
