"""Find where an edge list starts, and whether it has a header.

The main evidence is that ids recur: a cell that stands again in a later row is no column's name.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from irgtest._support.messages import Option
from irgtest.readers._options import Options
from irgtest.readers.tables._cells import is_count, is_text, keyword, number
from irgtest.readers.tables._column_names import ROW_NUMBERS, paired_columns, role_columns
from irgtest.readers.tables._separators import WHITESPACE
from irgtest.readers.tables._table import MOST_TITLES, Table

_LONGEST_DOUBTFUL_NAME = 3  # paired names as short as v1 and v2 may well be ids
_FEWEST_COUNTED_EDGES = 3  # with fewer, a first line would match the counts by chance


ListedIds = Callable[[], set[str]]  # gives the cells of the vertex table, or none without one


class Header(NamedTuple):
    """The first row of data, and the columns' names, which are empty if it has none."""

    start: int
    names: list[str]


def find_header(table: Table, options: Options, listed_ids: ListedIds) -> Header:
    """Find the header: by the names in it, in a comment, or as a first row unlike the others."""
    if table.known_layout is not None:
        return _header_of_frame(table) if options.header else Header(0, [])
    wanted = _wanted_names(options)
    if options.header is not False and (header := _known_names(table, wanted, options)):
        return header
    if options.header is None and (header := _names_in_comment(table, wanted)):
        return header
    start = _skip_titles(table)
    if options.header is not False and _is_upper_header(table, start):
        return Header(start + 2, table.sample[start + 1].cells)
    if options.header or (options.header is None and _is_header(table, start, listed_ids)):
        return Header(start + 1, table.sample[start].cells)
    return Header(start, [])


def _header_of_frame(table: Table) -> Header:
    """Return a frame's own names, and warn if they look like the edge that pandas took for them."""
    names = table.sample[0].cells
    ids = {cell for row in table.sample[1:] for cell in row.cells[:2]}
    if len(names) > 1 and (ids.issuperset(names[:2]) or all(map(is_count, names[:2]))):
        table.source.warn(
            f"its columns are named {names[0]!r} and {names[1]!r}, which look like ids. If they "
            "are the first edge, read the file with header=None. If not, rename them."
        )
    return Header(1, names)


def _wanted_names(options: Options) -> set[str]:
    """Return the names by which the user chose columns. Digits alone are positions."""
    given = [*(options.columns or ()), *options.choosing_columns]
    wanted = {keyword(each) for each in given if isinstance(each, str)}
    return {name for name in wanted if not name.isdecimal()}


def _known_names(table: Table, wanted: set[str], options: Options) -> Header | None:
    """Look near the top for a row with the wanted names, or with such as source and target."""
    for index, row in enumerate(table.sample[:MOST_TITLES]):
        if wanted and wanted <= set(map(keyword, row.cells)):
            return Header(index + 1, row.cells)
        ends = role_columns(row.cells)
        if ends and (options.header or not _recurs(table, index, ends)):
            is_below_prose = all(_is_prose(table, above) for above in range(index))
            return Header(index + 1, row.cells) if is_below_prose else None
    return None


def _names_in_comment(table: Table, wanted: set[str]) -> Header | None:
    """Take a comment for the header if it names the ends, and the first row does not."""
    names = table.commented_header()
    has_wanted = bool(wanted) and wanted <= set(map(keyword, names))
    if not (has_wanted or role_columns(names) or paired_columns(names)):
        return None
    if paired_columns(table.sample[0].cells) and not _recurs(table, 0):
        return None
    return Header(0, names)


def _skip_titles(table: Table) -> int:
    """Return the first row that is no title, and warn of each one above it."""
    start = 0
    while start < min(MOST_TITLES, len(table.sample) - 1) and _is_title(table, start):
        title = table.sample[start]
        table.source.warn(f"skipped {' '.join(title.filled)[:40]!r} as a title.", title.line)
        start += 1
    return start


def _recurs(
    table: Table, index: int, ends: tuple[int, int] = (0, 1), *, in_whole_file: bool = False
) -> bool:
    """Tell whether a row's cells at ``ends`` stand there in a later row, other than its repeat."""
    row = table.sample[index]
    ids = {row.cell(i) for i in ends} - {""}
    later = table.rows(index + 1) if in_whole_file else table.sample[index + 1 :]
    return any(other.cell(i) in ids for other in later if other.cells != row.cells for i in ends)


def _is_prose(table: Table, index: int) -> bool:
    """Tell whether a row above a header is no row of data."""
    return len(table.sample[index].filled) == 1 or not _recurs(table, index)


def _ids_below(table: Table, index: int) -> list[str]:
    """Return the first two cells of each row of the sample below one."""
    return [cell for row in table.sample[index + 1 :] for cell in row.cells[:2] if cell]


def _is_title(table: Table, index: int) -> bool:
    """Tell whether a row is prose: neither an edge, a lone vertex nor a header."""
    row = table.sample[index]
    if not any(map(is_text, row.cells)) or _recurs(table, index):
        return False
    if len(row.filled) == 1:
        # The next row may be a header, which says nothing of how ids look.
        ids = _ids_below(table, index + 1) or _ids_below(table, index)
        has_spaces = " " in row.filled[0]
        if not any(map(is_text, ids)) or (has_spaces and " " not in "".join(ids)):
            return True
        return len(row.cells) == 1 and (has_spaces or table.stands_apart(index))
    if table.delimiter != WHITESPACE:
        return False
    width = table.width(index + 1)
    has_more_words = any(map(is_text, row.cells[width:]))
    return has_more_words or (len(row.cells) < width and table.stands_apart(index))


def _is_upper_header(table: Table, index: int) -> bool:
    """Tell whether a row only heads groups of columns, above the names, as in NodeXL's sheets."""
    if index + 2 >= len(table.sample) or any(table.sample[index].cells[:2]):
        return False
    below = table.sample[index + 1]
    if len(below.filled) < 3 or not all(map(is_text, below.filled)) or _recurs(table, index + 1):
        return False
    return (0, 1) in paired_columns(below.cells) or _names_numbers(table, index + 1)


def _is_header(table: Table, index: int, listed_ids: ListedIds) -> bool:
    """Tell whether a row is a header or the first edge. Refuse where it may be either."""
    row = table.sample[index]
    if index + 1 == len(table.sample) or len(row.filled) < 2:
        return False
    if not row.cells[0] or _names_numbers(table, index) or _names_other_ends(table, index):
        return True
    if not any(map(is_text, row.cells[:2])):
        if _may_be_counts(table, index):
            raise _doubt(table, index, "the numbers of vertices and edges, or the first edge")
        return False
    has_weight = any(number(cell) is not None for cell in row.cells[2:])
    if _recurs(table, index, in_whole_file=True) or has_weight:
        return False
    verdict = _judge_by_looks(table, index)
    if verdict is None:
        verdict = _judge_by_vertex_table(table, index, listed_ids())
    if verdict is None:
        raise _doubt(table, index, "a header or the first edge")
    return verdict


def _names_numbers(table: Table, index: int) -> bool:
    """Tell whether, beyond its first two cells, a row has a word above a column of numbers."""
    for column, cell in enumerate(table.sample[index].cells[2:], 2):
        below = [row.cell(column) for row in table.sample[index + 1 :]]
        if is_text(cell) and any(below) and not any(map(is_text, below)):
            return True
    return False


def _names_other_ends(table: Table, index: int) -> bool:
    """Tell whether a row has names such as node1 and node2 elsewhere than in its first cells."""
    cells = table.sample[index].cells
    for pair in paired_columns(cells):
        are_long = min(len(cells[i]) for i in pair) > _LONGEST_DOUBTFUL_NAME
        if pair != (0, 1) and are_long and not _recurs(table, index, pair):
            return True
    return False


def _judge_by_looks(table: Table, index: int) -> bool | None:
    """Tell whether words that never recur are names, or ids like those below. None is a doubt."""
    row = table.sample[index]
    ids = _ids_below(table, index)
    if not any(map(is_text, ids)):
        return True
    if len(row.filled) > 2 and is_text(row.cells[0]) and not any(map(is_text, ids[::2])):
        return True
    if set(map(_shape, row.cells[:2])) <= set(map(_shape, ids)):
        # v1, v2 above v3, v4 may be either; but a, b above c, d is an edge.
        may_be_names = row.cells[0] != "a" and paired_columns(row.cells[:2])
        return None if may_be_names else False
    if paired_columns(row.cells) or keyword(row.cells[0]) in ROW_NUMBERS:
        return True
    return None


def _judge_by_vertex_table(table: Table, index: int, listed: set[str]) -> bool | None:
    """Tell whether a row is a header, if the vertex table has the ids below it. None is a doubt."""
    ids = _ids_below(table, index)
    if sum(name in listed for name in ids) <= len(ids) / 2:
        return None
    first, second = (cell in listed for cell in table.sample[index].cells[:2])
    return None if first != second else not first


def _shape(cell: str) -> str:
    """Return what is the same for ids of one series, such as a and b, or v1 and v27."""
    if len(cell) == 1 and cell.isalpha():
        return "letter"
    return re.sub(r"\d+", "0", cell)


def _may_be_counts(table: Table, index: int) -> bool:
    """Tell whether a row is ``n m``, and m edges among n vertices follow, as solvers write it."""
    cells = table.sample[index].filled
    if len(cells) != 2 or not all(map(is_count, cells)):
        return False
    n_vertices, n_edges = map(int, cells)
    fewest = max(_FEWEST_COUNTED_EDGES, len(table.sample) - index - 1)
    if not fewest <= n_edges <= table.source.text.count("\n"):
        return False
    n_rows = 0
    largest_id = 0.0
    for row in table.rows(index + 1):
        n_rows += 1
        largest_id = max(largest_id, *(number(cell) or 0 for cell in row.cells[:2]))
        if largest_id > n_vertices or n_rows > n_edges:
            return False
    return n_rows == n_edges and largest_id in (n_vertices - 1, n_vertices)


def _doubt(table: Table, index: int, readings: str) -> ValueError:
    """Return the refusal of a first row that has two readings."""
    row = table.sample[index]
    return table.source.error(
        f"{', '.join(row.filled)[:60]!r} may be {readings}. Pass {Option('header', True)} to skip "
        f"it or {Option('header', False)} to keep it.",
        row.line,
    )
