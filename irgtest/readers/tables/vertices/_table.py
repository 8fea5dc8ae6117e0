"""A table of vertices, which is read once however many networks it serves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from irgtest._support.checks import a_few
from irgtest.graphs._groups import MISSING_WORDS, RankedLevel
from irgtest.readers._options import Options
from irgtest.readers.networks._selection import Condition, matching
from irgtest.readers.tables._cells import as_cell, is_text, number
from irgtest.readers.tables._notation import Notation
from irgtest.readers.tables._table import Row, Table
from irgtest.readers.tables.vertices._header import names_and_rows
from irgtest.readers.tables.vertices._labels import read_labels


class VertexTable:
    """The table, whose ``names`` and ``rows`` are known after `read`."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        self.source = table.source
        self.names: list[str] = []
        self.rows: list[Row] = []
        self._decimal = options.decimal
        # A model that takes a column for numbers warns of a doubtful one itself.
        self._notation = Notation(table, self._decimal, self._numeric_cells, warns_of_doubt=False)
        self._values: dict[int, list[str | None]] = {}
        self._rows_by_value: dict[int, dict[str, list[int]]] = {}
        self._chosen_columns: dict[str, int | None] = {}
        self._chosen_values: dict[int, set[str]] = defaultdict(set)

    @cached_property
    def labels(self) -> list[str] | None:
        """The lines, if the file is one label a line and no table."""
        return read_labels(self.source)

    def cells(self) -> set[str]:
        """Return every cell below the first row, among which are the ids."""
        return {cell for row in self.table.rows(1, refuse_doubts=False) for cell in row.cells}

    def read(self, known_ids: set[str]) -> None:
        """Find the header, with the help of a network's ids, and read the rows."""
        if not self.rows:
            self.names, self.rows = names_and_rows(self.table, known_ids)
            self.source.check_vertices(len(self.rows))

    def rows_where(self, conditions: Sequence[Condition]) -> tuple[list[int], list[Condition]]:
        """Return the rows that meet the conditions on edges, and those that apply to vertices."""
        kept: set[int] | None = None
        applied = []
        for condition in conditions:
            column = self._column_for(condition)
            if column is None:
                continue
            rows_of = self._index(column)
            values = [value for wanted in condition.values for value in matching(wanted, rows_of)]
            self._chosen_values[column].update(values)
            rows = {row for value in values for row in rows_of[value]}
            kept = rows if kept is None else kept & rows
            applied.append(condition)
        return sorted(range(len(self.rows)) if kept is None else kept), applied

    def warn_of_networks_left_out(self) -> None:
        """After all of a file's networks, name those that only this table has."""
        for column, chosen in self._chosen_values.items():
            if others := a_few(value for value in self._index(column) if value not in chosen):
                self.source.warn(
                    f"no edge has the {self.names[column]} {others}, so those vertices were left "
                    "out. If they have edges, spell the value alike in both files."
                )

    def values(self, column: int) -> list[str | None]:
        """Return a column as an attribute: text, with None for a missing value."""
        if column not in self._values:
            cells = [row.cells[column] for row in self.rows]
            spelled = self._plain_spellings(set(cells) - self._missing_words)
            layout = self.table.known_layout
            for rank, level in enumerate(
                layout.levels.get(self.names[column], ()) if layout else ()
            ):
                spelled[level] = RankedLevel(level, rank)
            self._values[column] = [spelled.get(cell) for cell in cells]
        return self._values[column]

    @cached_property
    def _missing_words(self) -> frozenset[str]:
        # R puts quotes around an NA that is a word, as for North America.
        return MISSING_WORDS - {"NA"} if '"NA"' in self.source.text else MISSING_WORDS

    def _column_for(self, condition: Condition) -> int | None:
        """Return the column that is the same thing as a condition's column of the edges."""
        name = condition.column.name
        if name not in self._chosen_columns:
            alike = (
                column
                for column, own in enumerate(self.names)
                if condition.applies_to(own, (row.cells[column] for row in self.rows))
            )
            self._chosen_columns[name] = next(alike, None)
        return self._chosen_columns[name]

    def _index(self, column: int) -> dict[str, list[int]]:
        """Return the rows that have each value of a column."""
        if column not in self._rows_by_value:
            rows_of = defaultdict(list)
            for index, row in enumerate(self.rows):
                rows_of[row.cells[column]].append(index)
            self._rows_by_value[column] = dict(rows_of)
        return self._rows_by_value[column]

    def _numeric_cells(self) -> Iterator[str]:
        """Yield the cells of the columns that hold no word."""
        for cells in zip(*(row.cells for row in self.rows), strict=True):
            if not any(map(is_text, cells)):
                yield from cells

    def _plain_spellings(self, cells: set[str]) -> dict[str, str]:
        """Map a column's cells to themselves, or to plain numbers if a model would misread one."""
        as_written = {cell: cell for cell in cells}
        if any(map(is_text, cells)):
            return as_written
        numbers = {cell: self._notation.read(cell) for cell in sorted(cells)}
        if None in numbers.values():
            return as_written
        if self._decimal is None:
            is_misread = any(number(cell) not in (None, value) for cell, value in numbers.items())
        else:
            is_misread = any(
                "," in cell or number(cell) != value for cell, value in numbers.items()
            )
        return (
            {cell: as_cell(value) for cell, value in numbers.items()} if is_misread else as_written
        )
