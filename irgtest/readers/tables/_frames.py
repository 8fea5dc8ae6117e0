"""Turn a pandas data frame into a table, without importing pandas."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from irgtest.readers._decoding import with_text
from irgtest.readers._options import Options
from irgtest.readers._source import Source
from irgtest.readers.tables._cells import NOT_GIVEN, as_cell
from irgtest.readers.tables._table import KnownLayout, Table

# Unquoted, such a cell would be split, or be taken for a comment or a missing value.
_NEEDS_QUOTES = re.compile(r'[\t"{]|\A(?:[#%/`]|sep=|NA\Z)', re.IGNORECASE)


def has_telling_index(frame: Any) -> bool:
    """Tell whether a frame's index holds data: it has a name, or is not of whole numbers."""
    index = frame.index
    return any(name is not None for name in index.names) or index.dtype.kind not in "iu"


def may_name_rows(frame: Any) -> bool:
    """Tell whether the index may hold vertices' ids, and does not just count the rows from 0."""
    if has_telling_index(frame) or not _counts_from_zero(frame.index):
        return True
    is_like_columns = set(map(str, frame.index)) == set(map(str, frame.columns))
    return is_like_columns and not _counts_from_zero(frame.columns)


def frame_table(frame: Any, name: str, options: Options, *, with_index: bool) -> Table:
    """Return a frame as a table, with its index as the first column if that is asked for."""
    source = Source(name, container="data frame")
    if frame.columns.nlevels > 1:
        raise source.error("its columns have several levels of names. Keep one, with droplevel.")
    if frame.empty:
        raise source.error("it is empty.")
    names = list(frame.columns)
    columns = [frame.iloc[:, i] for i in range(len(names))]
    if with_index:
        levels = _levels_with_data(frame.index)
        level_names = [frame.index.names[level] for level in levels]
        names = ["" if each is None else each for each in level_names] + names
        columns = [frame.index.get_level_values(level) for level in levels] + columns
    has_header = _has_header(frame, with_index, bool(options.two_mode))
    cells = [_cells(column, options.decimal or ".") for column in columns]
    rows: list[Iterable[str]] = [[_cell(each, ".") for each in names]] if has_header else []
    rows += zip(*cells, strict=True)
    text = "".join("\t".join(row) + "\n" for row in rows)
    source.check_size(len(text))
    source = with_text(replace(source, first_row_line=2 if has_header else 1), text)
    levels_of = {
        as_cell(name): list(map(as_cell, column.dtype.categories))
        for name, column in zip(names, columns, strict=True)
        if getattr(column.dtype, "ordered", False)
    }
    return Table(source, "\t", False, known_layout=KnownLayout(has_header, with_index, levels_of))


def _levels_with_data(index: Any) -> list[int]:
    """List an index's levels. Of several, an unnamed one of whole numbers only counts the rows."""
    levels = range(index.nlevels)
    with_data = [
        level
        for level in levels
        if index.names[level] is not None or index.get_level_values(level).dtype.kind not in "iu"
    ]
    return with_data or list(levels)


def _has_header(frame: Any, with_index: bool, two_mode: bool) -> bool:
    """Tell whether the columns have names, or just the numbers that ``header=None`` leaves.

    Beside an index, such numbers are names too, unless the index alone names a square matrix.
    """
    if not with_index:
        return not _counts_from_zero(frame.columns)
    n_rows, n_columns = frame.shape
    are_numbered = frame.columns.dtype.kind in "iu" and (
        _counts_from_zero(frame.columns) or _counts_from_zero(frame.columns - 1)
    )
    repeat_the_index = set(map(str, frame.index)) == set(map(str, frame.columns))
    return two_mode or n_rows != n_columns or repeat_the_index or not are_numbered


def _counts_from_zero(labels: Any) -> bool:
    return labels.dtype.kind in "iu" and list(labels) == list(range(len(labels)))


def _cells(column: Any, decimal: str) -> list[str]:
    """Spell a series or an index, with one mark for every kind of missing value."""
    # A float of 32 bits must keep its type, or 0.1 would become 0.10000000149.
    values = column.to_numpy() if column.dtype == "float32" else column.tolist()
    pairs = zip(values, column.isna().tolist(), strict=True)
    return [NOT_GIVEN if is_missing else _cell(value, decimal) for value, is_missing in pairs]


def _cell(value: object, decimal: str) -> str:
    """Spell a value on one line, in quotes if it needs them."""
    cell = as_cell(value, decimal).replace("\n", " ").replace("\r", " ")
    if _NEEDS_QUOTES.search(cell):
        return '"' + cell.replace('"', '""') + '"'
    return cell
