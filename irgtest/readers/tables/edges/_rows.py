"""From the rows of an edge list to its vertices and pairs, with a refusal for a damaged row."""

import itertools
import re
from typing import NamedTuple

import numpy as np

from irgtest._support.checks import counted
from irgtest._support.messages import Option
from irgtest._support.typing import Array
from irgtest.readers.tables._cells import NOT_GIVEN
from irgtest.readers.tables._coding import Coded
from irgtest.readers.tables._grid import Grid
from irgtest.readers.tables._separators import WHITESPACE
from irgtest.readers.tables._table import Row, Table
from irgtest.readers.tables.edges._columns import Columns
from irgtest.readers.tables.edges._surveys import names_nobody

_NOBODY = -1  # the vertex of a cell that names none
_CUT_SHORT = "the last line is cut short. Is the file truncated?"


class Pairs(NamedTuple):
    """The vertices in order of appearance, and the pairs that the rows list."""

    ids: list[str]
    lines: Array  # on which each vertex first stands
    ends: Array
    rows: Array  # of the grid, for each pair. A survey's row lists several, and a lone vertex none.
    lone_rows: Array  # in which an end is empty


def check_rows(table: Table, columns: Columns, grid: Grid) -> None:
    """Refuse the damage that shows in the whole file, whichever of its rows are wanted."""
    _refuse_repeated_header(table, columns, grid)
    if grid.n_rows and not columns.is_survey:
        last = grid.row(grid.n_rows - 1)
        if table.is_cut_short(last) and grid.n_cells[-1] < table.width(columns.start):
            raise table.source.error(_CUT_SHORT, last.line)


def vertices_by_row(columns: Columns, grid: Grid) -> Array:
    """Return the vertex in each row and column of the ends, or -1 where a cell names none."""
    cells = grid.coded(*columns.ends)
    return _vertices(cells, _are_vertices(cells, columns), columns)


def _vertices(cells: Coded, is_vertex: Array, columns: Columns) -> Array:
    """Number the distinct cells that are vertices, and put each cell's number in its row."""
    vertex_of_value = np.where(is_vertex, np.cumsum(is_vertex) - 1, _NOBODY)
    return np.asarray(vertex_of_value[cells.codes].reshape(-1, len(columns.ends)))


def read_pairs(table: Table, columns: Columns, grid: Grid) -> Pairs:
    """Join the vertex in each row's first column of ends to those in the others."""
    cells = grid.coded(*columns.ends)
    is_vertex = _are_vertices(cells, columns)
    ids = list(itertools.compress(cells.values, is_vertex.tolist()))
    lines = grid.lines[cells.firsts[is_vertex] // len(columns.ends)]
    _check_ids(table, ids, lines)
    vertices = _vertices(cells, is_vertex, columns)
    if len(columns.ends) == 2 and is_vertex.all():
        rows = np.arange(grid.n_rows)
        ends = vertices
    else:
        is_named = vertices != _NOBODY
        rows, others = np.nonzero(is_named[:, :1] & is_named[:, 1:])
        ends = np.column_stack([vertices[rows, 0], vertices[rows, 1 + others]])
    # A survey's row may name nobody, but must have its ego.
    needed = vertices[:, :1] if columns.is_survey else vertices
    incomplete = np.unique(np.nonzero(needed == _NOBODY)[0])
    if NOT_GIVEN in cells.values:
        is_marked = cells.where([NOT_GIVEN]).reshape(vertices.shape)[incomplete].any(axis=1)
        _warn_of_missing_ends(table, columns, grid.lines[incomplete[is_marked]])
        incomplete = incomplete[~is_marked]
    pairs = Pairs(ids, lines, ends, rows, incomplete)
    doubtful = _check_lone_vertices(table, columns, grid.take(incomplete))
    _refuse_cut_row(table, columns, grid, pairs)
    _report_lone_vertices(table, doubtful, has_edges=len(pairs.ends) > 0)
    return pairs


def _are_vertices(cells: Coded, columns: Columns) -> Array:
    """Tell, for each distinct cell in the columns of the ends, whether it names a vertex."""
    is_vertex = np.ones(len(cells.values), bool)
    if columns.is_survey:
        # A 0 or an NA names nobody, unless somebody with that id has answered.
        is_vertex[[names_nobody(each) or each in columns.nobody for each in cells.values]] = False
        is_vertex[cells.codes[:: len(columns.ends)]] = True
    for blank in "", NOT_GIVEN:
        if blank in cells.values:
            is_vertex[cells.values.index(blank)] = False
    return is_vertex


def _warn_of_missing_ends(table: Table, columns: Columns, lines: Array) -> None:
    """Say that rows with a missing value for an end gave no edge, unless the user has said so."""
    if len(lines) and not columns.nobody:
        table.source.warn(
            f"{counted(len(lines), 'row')} with a missing value for an end gave no edge. If that "
            "was an id such as NA, read the file with pandas' keep_default_na=False.",
            lines[0],
        )


def _refuse_repeated_header(table: Table, columns: Columns, grid: Grid) -> None:
    """Refuse a header among the rows, as files that were joined end to end have."""
    if not columns.names:
        return
    # Only a row whose cells are as long as the names need be spelled out.
    lengths = np.diff(grid.bounds[:, : len(columns.names) + 1]) - 1
    name_lengths = [len(name.encode()) for name in columns.names]
    alike = grid.take((lengths == name_lengths).all(axis=1))
    for column, name in enumerate(columns.names):
        if alike.n_rows:
            alike = alike.take(alike.coded(column).where([name]))
    if alike.n_rows:
        raise table.source.error("the header stands here again. Delete the repeat.", alike.lines[0])


def _check_ids(table: Table, ids: list[str], lines: Array) -> None:
    """Refuse too many vertices, and an id that has swallowed the lines after a stray quote."""
    table.source.check_vertices(len(ids))
    if "\n" in "".join(ids):
        vertex = next(i for i, name in enumerate(ids) if "\n" in name)
        message = "a quoted id runs over several lines. Close the quote."
        raise table.source.error(message, lines[vertex])


def _check_lone_vertices(table: Table, columns: Columns, incomplete: Grid) -> list[Row]:
    """Check the rows that lack an end. Return those that are not plainly a vertex, as ``d,`` is."""
    source = table.source
    doubtful = []
    for index in range(incomplete.n_rows):
        row = incomplete.row(index)
        first, second = (row.cells[column] for column in columns.ends[:2])
        if columns.is_survey or not (first or second):
            raise source.error("the row names no vertex.", row.line)
        name = first or second
        has_one_cell = incomplete.n_cells[index] == 1
        if has_one_cell and re.search(r"[\s,;|]", name):
            separator = "whitespace" if table.delimiter == WHITESPACE else repr(table.delimiter)
            raise source.error(
                f"expected two vertices separated by {separator}, found {name[:40]!r}. "
                "Mend or delete the line.",
                row.line,
            )
        if has_one_cell or not first:
            doubtful.append(row)
    return doubtful


def _refuse_cut_row(table: Table, columns: Columns, grid: Grid, pairs: Pairs) -> None:
    """Refuse a last line with no end that only repeats a vertex, as the start of an edge would."""
    if not grid.n_rows or columns.is_survey:
        return
    row = grid.row(grid.n_rows - 1)
    if not table.is_cut_short(row):
        return
    is_alone = len(row.filled) == 1 and row.filled[0] in pairs.ids
    is_repeat = is_alone and pairs.lines[pairs.ids.index(row.filled[0])] < row.line
    if is_repeat:
        raise table.source.error(_CUT_SHORT, row.line)


def _report_lone_vertices(table: Table, rows: list[Row], has_edges: bool) -> None:
    """Warn of lines with one id, or refuse a file that has nothing else."""
    if not rows:
        return
    first = rows[0]
    if not has_edges:
        message = "no line has two vertices, so this is no edge list."
        if marks := re.findall(r"[^\w\s]", first.filled[0]):
            message += f" If {marks[0]!r} separates them, pass {Option('delimiter', marks[0])}."
        raise table.source.error(message, first.line)
    table.source.warn(
        f"read {counted(len(rows), 'line')} with one id, such as {first.filled[0]!r}, as a vertex "
        "with no edge.",
        first.line,
    )
