"""Decide the layout of an edge list: its header, and the columns of the ends and the weight."""

from typing import NamedTuple

from irgtest._support.messages import Option, cure
from irgtest.graphs.inputs._arcs import WEIGHT_NAMES
from irgtest.readers._options import Column, Options, column_key
from irgtest.readers.tables._cells import is_text, keyword
from irgtest.readers.tables._column_names import is_no_tie, role_columns
from irgtest.readers.tables._table import Table
from irgtest.readers.tables.edges._ends import find_ends, has_row_names
from irgtest.readers.tables.edges._header import Header, ListedIds, find_header
from irgtest.readers.tables.edges._surveys import survey_columns


class Columns(NamedTuple):
    """The layout of an edge list. Columns are given by their positions."""

    start: int  # the first row of data
    ends: tuple[int, ...]  # the first is joined to each of the others
    weight: int | None
    names: tuple[str, ...]  # empty if there is no header
    width: int
    choosing: tuple[int, ...] = ()  # by which where and by select rows
    is_weight_guessed: bool = False
    nobody: tuple[str, ...] = ()  # the user's codes, which in a survey stand for no nomination
    marks: int | None = None  # which tells the pairs that were not observed

    @property
    def others(self) -> list[int]:
        """The columns that the reading does not use."""
        used = (*self.ends, *self.choosing, self.weight, self.marks)
        return [i for i in range(self.width) if i not in used]

    @property
    def is_survey(self) -> bool:
        """Whether each row has an ego and several nominations, and not just one edge."""
        return len(self.ends) > 2

    def name(self, column: int) -> str:
        """Return a column's name, which is empty if it has none."""
        return self.names[column] if column < len(self.names) else ""

    def key(self, column: int) -> Column:
        """Return how a cure refers to a column."""
        return column_key(self.names, column)

    def title(self, column: int) -> str:
        """Return a column's name in quotes, or else its position."""
        return repr(self.names[column]) if column < len(self.names) else str(column)

    def describe(self) -> str:
        """Say which columns are used, as in "columns 'from' and 'to', weight 'calls'"."""
        first, *rest = map(self.title, self.ends)
        words = f"columns {first} and {rest[0]}"
        if len(rest) > 1:
            words += f" to {rest[-1]}"
        if self.weight is not None:
            words += f", weight {self.title(self.weight)}"
        return words if self.names else f"{words} (from 0)"


def find_columns(table: Table, options: Options, listed_ids: ListedIds) -> Columns:
    """Decide the layout, or refuse where neither the options nor the file settle it."""
    start, names = find_header(table, options, listed_ids)
    width = max(2, len(names), table.width(start))
    if start and len(names) == width - 1 and has_row_names(table, start, width):
        names = ["", *names]
    choosing = tuple(table.find_column(key, names, width) for key in options.choosing_columns)
    ends: tuple[int, ...]
    if options.columns is None:
        ends = (
            role_columns(names)
            or _survey(table, start, names, choosing)
            or find_ends(table, Header(start, names), width, choosing, bool(options.two_mode))
        )
    else:
        ends = tuple(table.find_column(each, names, width) for each in options.columns)
    weight = None
    if options.named_weight is not None:
        weight = table.find_column(options.named_weight, names, width)
    if weight in ends or len(set(ends)) < len(ends):
        raise table.source.error("the two ends and the weight must be in different columns.")
    columns = Columns(
        start, ends, weight, tuple(names), width, choosing, nobody=tuple(options.missing or ())
    )
    return _with_usual_weight(table, columns) if options.weight is None else columns


def _survey(
    table: Table, start: int, names: list[str], choosing: tuple[int, ...]
) -> tuple[int, ...] | None:
    """Return a survey's columns. If the egos tell the networks apart, a row joins two alters."""
    ends = survey_columns(table, start, names)
    if ends is None or len(ends) > 3:
        return ends
    if ends[0] in choosing:
        return ends[1:]
    egos = [tuple(map(row.cell, (ends[0], *choosing))) for row in table.sample[start:]]
    if len(set(egos)) < len(egos):
        between = Option("columns", [column_key(names, column) for column in ends[1:]])
        table.source.warn(
            f"each row was read as two nominations, but {names[ends[0]]!r} has several rows."
            + cure(" If each row is a tie between the two alters, pass {}.", between)
        )
    return ends


def _with_usual_weight(table: Table, columns: Columns) -> Columns:
    """Add the column that is named as a weight; with no header row, a third column of numbers."""
    words = [keyword(name) for name in columns.names]
    for usual in WEIGHT_NAMES:
        for column in columns.others:
            if words[column : column + 1] == [usual]:
                return columns._replace(weight=column)
    has_header_row = bool(columns.names) and columns.start > 0
    comment_denies_it = any(map(is_no_tie, columns.names[2:3]))
    if has_header_row or comment_denies_it or set(columns.ends) != {0, 1} or 2 in columns.choosing:
        return columns
    third = [row.cell(2) for row in table.sample[columns.start :] if row.cell(2)]
    if sum(map(is_text, third)) < len(third) / 2:
        return columns._replace(weight=2, width=max(3, columns.width), is_weight_guessed=True)
    return columns
