"""Find the column of a vertex table that holds the ids, and each vertex's row."""

from collections.abc import Sequence
from typing import NamedTuple

from irgtest._support.checks import counted
from irgtest._support.messages import Option, cure
from irgtest.graphs._groups import MISSING_WORDS
from irgtest.readers._options import Column, column_key
from irgtest.readers._source import Source
from irgtest.readers.networks._listing import Listing
from irgtest.readers.tables._cells import NOT_GIVEN, is_count, keyword, number
from irgtest.readers.tables._table import Row
from irgtest.readers.tables.vertices._header import ID_NAMES
from irgtest.readers.tables.vertices._labels import MOST_DISTINCT_LABELS
from irgtest.readers.tables.vertices._table import VertexTable

Spelling = tuple[str, ...]  # a name for each vertex of the network


class Match(NamedTuple):
    """The column of ids, and the network's vertices as that column spells them."""

    column: int
    spelling: Spelling | None  # None if the network has no names


def spellings_of(listing: Listing) -> list[Spelling]:
    """Return the ways in which a table may name the network's vertices."""
    if listing.arcs.names is None:
        return []
    names = tuple(map(str, listing.arcs.names))
    spellings = [names, *listing.aliases]
    if numbers := _without_prefix(names):
        spellings.append(numbers)
    return spellings


def _without_prefix(names: Spelling) -> Spelling:
    """Return 1, 2, ... for the X1, X2, ... that R and others make of them; or else nothing."""
    prefix = names[0].rstrip("0123456789") if names else ""
    numbers = tuple(name.removeprefix(prefix) for name in names)
    is_numbered = keyword(prefix) in ("x", "v", "id") and all(map(is_count, numbers))
    return numbers if is_numbered and len(set(numbers)) == len(names) else ()


def find_ids(
    vertices: VertexTable, rows: list[Row], spellings: list[Spelling], wanted: Column | None
) -> Match | None:
    """Return the column that holds most of the network's ids, or None if the table has no ids."""
    names = vertices.names
    words = [keyword(name) for name in names]
    named = [words.index(word) for word in ID_NAMES if word in words]
    # An unnamed first column is most often a row number, so it is tried last.
    candidates = list(dict.fromkeys(named + sorted(range(len(names)), key=lambda i: not names[i])))
    if wanted is not None:
        named = candidates = [vertices.table.find_column(wanted, names, len(names))]
    if not spellings:
        column = named[0] if named else 0
        has_ids = bool(named) or _may_be_ids(rows, column)
        is_by_number = has_ids and _count_the_rows([row.cells[column] for row in rows])
        if wanted is None and not is_by_number:
            _warn_of_other_order(vertices, rows)
        return Match(column, None) if has_ids else None
    choices = [Match(column, spelling) for column in candidates for spelling in spellings]
    best = max(choices, key=lambda match: _count_found(rows, match))
    holds_few = _count_found(rows, best) <= len(spellings[0]) / 2
    if holds_few and not named and not _may_be_ids(rows, best.column):
        return None
    _warn_of_rival(vertices, rows, best, named if best.column in named else candidates)
    if best.column not in named:
        _warn_of_index(vertices, best)
    return best


def _may_be_ids(rows: list[Row], column: int) -> bool:
    return len({row.cells[column] for row in rows}) > MOST_DISTINCT_LABELS * len(rows)


def _warn_of_other_order(vertices: VertexTable, rows: list[Row]) -> None:
    """Where rows are matched in turn, warn of a column that numbers them in another order."""
    for column, name in enumerate(vertices.names):
        cells = tuple(row.cells[column] for row in rows)
        if in_matrix_order(cells) != cells:
            choice = Option("vertex_id", column_key(vertices.names, column))
            vertices.source.warn(
                f"the rows were matched to the matrix in turn, but the column {name!r} numbers "
                "them otherwise." + cure(" If it holds the ids, pass {}.", choice)
            )
            return


def _count_found(rows: list[Row], match: Match) -> int:
    """Count the network's vertices that a column holds."""
    return len({row.cells[match.column] for row in rows}.intersection(match.spelling or ()))


def _warn_of_rival(vertices: VertexTable, rows: list[Row], best: Match, rivals: list[int]) -> None:
    """Warn if another column holds all the ids too, but in other rows."""
    names = vertices.names
    n_vertices = len(best.spelling or ())
    for rival in rivals:
        differs = any(row.cells[rival] != row.cells[best.column] for row in rows)
        if differs and _count_found(rows, Match(rival, best.spelling)) == n_vertices:
            choice = Option("vertex_id", column_key(names, rival))
            other = repr(names[rival]) if names[rival] else "the unnamed one"
            vertices.source.warn(
                f"the ids were taken from the column {names[best.column]!r}, but {other} holds "
                "them too." + cure(" For that one, pass {}.", choice)
            )
            return


def _warn_of_index(vertices: VertexTable, best: Match) -> None:
    """Warn if a frame's index, which only counts from 0, holds all the ids too, in other rows."""
    layout = vertices.table.known_layout
    if layout is None or layout.has_row_names:
        return
    index = [str(position) for position in range(len(vertices.rows))]
    differs = [row.cells[best.column] for row in vertices.rows] != index
    if differs and set(index).issuperset(best.spelling or ()):
        name = vertices.names[best.column]
        vertices.source.warn(
            f"the ids were taken from the column {name!r}, but the index holds them too. For the "
            f'index, name it with rename_axis("id"). For the column, pass vertex_id={name!r}.'
        )


def read_ids(rows: list[Row], column: int, source: Source) -> Spelling:
    """Return the rows' ids, or refuse rows that have none or share one."""
    ids = [row.cells[column] for row in rows]
    # One NA may be an id, but several are not.
    absent = {"", NOT_GIVEN} | {word for word in MISSING_WORDS if ids.count(word) > 1}
    nameless = [row for row in rows if row.cells[column] in absent]
    if nameless:
        raise source.error(
            f"some rows have no id ({counted(len(nameless), 'row')}, from this one on). Give each "
            "an id of its own if it is an isolated vertex, or else delete it.",
            nameless[0].line,
        )
    first_lines: dict[str, int] = {}
    for name, row in zip(ids, rows, strict=True):
        if first_lines.setdefault(name, row.line) != row.line:
            raise source.error(
                f"the vertex {name!r} is listed twice, first on {source.place(first_lines[name])}.",
                row.line,
            )
    if ids and keyword(ids[-1]) in ("total", "totals", "sum"):
        source.warn(f"the row {ids[-1]!r} was read as a vertex.", rows[-1].line)
    return tuple(ids)


def in_matrix_order(ids: Sequence[str]) -> Spelling:
    """Name the rows of a matrix with no names: by number if the ids count them, or else in turn."""
    if _count_the_rows(ids):
        return tuple(sorted(ids, key=lambda name: number(name) or 0))
    return tuple(ids)


def _count_the_rows(ids: Sequence[str]) -> bool:
    """Tell ids that are the numbers from 0 or from 1, in any order."""
    numbers = {number(name) for name in ids}
    return numbers in (set(range(len(ids))), set(range(1, len(ids) + 1)))
