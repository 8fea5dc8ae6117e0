"""Read a square matrix, with or without names."""

from collections.abc import Iterator

import numpy as np

from irgtest._support.checks import a_few
from irgtest._support.messages import TWO_MODE, Option
from irgtest._support.typing import Array
from irgtest.readers._options import Options
from irgtest.readers.networks._listing import Listing, of_entries
from irgtest.readers.tables._cells import BLANKS, is_text, number
from irgtest.readers.tables._table import Row, Table
from irgtest.readers.tables.matrices._entries import nonzero_entries, notation_of, read_entries
from irgtest.readers.tables.matrices._layout import are_distinct, as_r_writes, find_layout
from irgtest.readers.tables.matrices._margins import is_margin_name

_BLANK_DIAGONALS = BLANKS | {"x"}


def read_square(table: Table, options: Options) -> Listing:
    """List the entries of an adjacency matrix."""
    matrix = SquareMatrix(table, options)
    ends, values = nonzero_entries(matrix.rows())
    matrix.warn_of_blanks()
    listing = of_entries((matrix.n, matrix.n), ends, values, two_mode=False, names=matrix.names)
    listing.lines = matrix.lines
    return listing


class SquareMatrix:
    """A matrix that is read one row at a time. The columns set the order of the vertices.

    ``names`` and ``lines`` (of each vertex's row) are known once the rows have been read. An
    empty cell gives the value ``blank``.
    """

    def __init__(self, table: Table, options: Options, blank: float = 0.0) -> None:
        self._table = table
        self._layout = find_layout(table, options.header)
        self._notation = notation_of(table, self._layout.start, options.decimal)
        self._blank = blank
        self.n = self._layout.n
        self.lines = [0] * self.n
        self._first_blank_line = 0
        column_names = self._layout.column_names or ()
        self._names = list(column_names) or [""] * self.n
        self._vertex_of = {name: vertex for vertex, name in enumerate(column_names)}
        folded = {name.casefold(): vertex for name, vertex in self._vertex_of.items()}
        self._vertex_in_any_case = folded if len(folded) == self.n else {}
        if column_names and not are_distinct(self._names):
            line = table.sample[self._layout.start - 1].line
            raise table.source.error("the columns' names must all differ, with none empty.", line)

    @property
    def names(self) -> tuple[str, ...] | None:
        if self._layout.column_names or self._layout.has_row_names:
            return tuple(self._names)
        return None

    def rows(self) -> Iterator[tuple[int, Array]]:
        """Yield each row's vertex and values."""
        source = self._table.source
        n_rows = 0
        line = 0
        for row in self._table.rows(self._layout.start):
            line = row.line
            cells = self._cells(row)
            if n_rows == self.n:
                message = f"the matrix is not square: it has only {self.n} columns."
                raise source.error(message + self._other_reading(), line)
            vertex = self._vertex(row, n_rows)
            self.lines[vertex] = line
            if cells[vertex].lower() in _BLANK_DIAGONALS:
                cells[vertex] = "0"
            if not self._first_blank_line and "" in cells:
                self._first_blank_line = line
            yield vertex, read_entries(cells, self._notation, self._blank, source, line)
            n_rows += 1
        if n_rows < self.n:
            raise source.error(
                f"the matrix is not square: it ends after {n_rows} rows, but has {self.n} columns. "
                f"Is the file truncated?{self._other_reading()}",
                line,
            )

    def warn_of_blanks(self) -> None:
        """Say that the rows had empty cells off the diagonal, if they had."""
        if self._first_blank_line:
            message = "empty cells of the matrix were read as 0."
            self._table.source.warn(message, self._first_blank_line)

    def _other_reading(self) -> str:
        """Return a sentence with the option by which a table that is not square may be read."""
        column_names = self._layout.column_names or ()
        row_names = [row.cells[0] for row in self._table.rows(self._layout.start)]
        if not self._layout.has_row_names or set(row_names).isdisjoint(column_names):
            return f" If its rows and columns are two kinds of vertex, pass {TWO_MODE}."
        on_one_side = set(row_names) ^ set(column_names)
        sums = self._columns_of_sums()
        margins = [
            name
            for name in dict.fromkeys([*row_names, *column_names])
            if is_margin_name(name) or name in sums or (sums and name in on_one_side)
        ]
        return f" To leave out its totals, pass {Option('margins', margins)}." if margins else ""

    def _columns_of_sums(self) -> list[str]:
        """Name the columns in which the first rows have the sum of all the cells before."""
        rows = self._table.sample[self._layout.start :][:2]
        values = np.array([[number(row.cell(1 + i)) or 0 for i in range(self.n)] for row in rows])
        is_sum = (np.isclose(2 * values, values.cumsum(axis=1)) & (values > 0)).all(axis=0)
        return [
            name for i, name in enumerate(self._layout.column_names or ()) if i > 1 and is_sum[i]
        ]

    def _cells(self, row: Row) -> list[str]:
        """Return the row's n entries, or refuse one with more or fewer."""
        cells = row.cells[self._layout.first_column :]
        if len(cells) >= self.n and not any(cells[self.n :]):
            return cells[: self.n]
        found = len(cells) if len(cells) < self.n else len(cells) - cells.count("")
        raise self._table.source.error(
            f"the matrix is ragged: this row has {found} entries, not {self.n}.", row.line
        )

    def _vertex(self, row: Row, position: int) -> int:
        """Return the vertex of the row at a position, and note its name."""
        if not self._layout.has_row_names:
            return position
        source = self._table.source
        name = row.cells[0]
        column_names = self._layout.column_names
        if column_names is None:
            vertex = self._vertex_of.setdefault(name, position)
        elif (column := self._column_named(name)) is not None:
            vertex = column
        elif name in (str(position), str(position + 1)) and all(map(is_text, column_names)):
            return position  # the rows are only numbered
        else:
            message = f"the row {name!r} is none of the columns {a_few(column_names)}."
            raise source.error(message + self._other_reading(), row.line)
        if self.lines[vertex]:
            raise source.error(f"the row {name!r} is also on line {self.lines[vertex]}.", row.line)
        self._names[vertex] = name
        return vertex

    def _column_named(self, name: str) -> int | None:
        """Find a row's name among the columns: as it is, as R rewrites it, or in another case."""
        for spelling in name, as_r_writes(name):
            if spelling in self._vertex_of:
                return self._vertex_of[spelling]
        return self._vertex_in_any_case.get(name.casefold())
