"""Tell a square matrix, even a damaged one, from an edge list."""

from irgtest._support.messages import Option
from irgtest.readers.tables._cells import is_fraction, is_text, number
from irgtest.readers.tables._column_names import paired_columns, role_columns
from irgtest.readers.tables._table import MOST_TITLES, Table
from irgtest.readers.tables.edges._surveys import survey_columns
from irgtest.readers.tables.matrices._layout import Layout, are_distinct, find_layout

WIDEST_EDGE_HEADER = 100  # in a wider row, "source" and "target" are vertices among many

_WIDEST_NUMERIC_EDGE_LIST = 30  # a wider table of numbers is a matrix, whatever its shape
_WIDEST_USUAL_EDGE_LIST = 4  # two ends, a weight and a time
_CELLS_OF_EVIDENCE = 1000
# A matrix may hold a few stray words, which are refused later with their line. It may hold more
# if the names of its rows and columns agree, as they show what it is.
_STRAY_WORDS = 0.1
_STRAY_WORDS_IF_NAMED = 0.5


def is_matrix(table: Table, header: bool | None) -> bool:
    """Tell whether a table is a square matrix. Refuse one that may be either, or is neither."""
    for row in table.sample[:MOST_TITLES]:
        if len(row.cells) < WIDEST_EDGE_HEADER and role_columns(row.cells):
            return False
    layout = find_layout(table, header)
    if layout.start and survey_columns(table, layout.start, table.sample[layout.start - 1].cells):
        return False
    if _comment_names_ends(table):
        return False
    _refuse_header_alone(table)
    _refuse_transposed(table, layout)
    if _has_matrix_shape(table, layout):
        return True
    _refuse_misplaced_columns(table, layout)
    return False


def is_named_matrix(table: Table, header: bool | None) -> bool:
    """Tell whether a table's first column repeats its header, which no edge list's does."""
    layout = find_layout(table, header)
    row_names = [row.cells[0] for row in table.sample[layout.start :]]
    return len(row_names) > 2 and are_distinct(row_names) and _names_agree(table, layout)


def _comment_names_ends(table: Table) -> bool:
    """Tell whether a comment above the rows is such as ``# from to`` or ``# u v w``."""
    names = table.commented_header()
    if role_columns(names):
        return True
    return len(names) <= _WIDEST_USUAL_EDGE_LIST and (0, 1) in paired_columns(names)


def _refuse_header_alone(table: Table) -> None:
    """Refuse one row of names that is too wide for an edge, or starts with an empty corner."""
    if len(table.sample) > 1:
        return
    row = table.sample[0]
    is_header = len(row.filled) > 2 and all(map(is_text, row.filled))
    has_corner = table.source.text.lstrip('" \n').startswith(tuple(",;\t|"))
    if is_header and (has_corner or len(row.filled) > _WIDEST_USUAL_EDGE_LIST):
        raise table.source.error(
            "the matrix has a header but no rows. Is the file truncated?", row.line
        )


def _refuse_transposed(table: Table, layout: Layout) -> None:
    """Refuse two long rows that share ids, as PyTorch Geometric's edge index has."""
    if len(table.sample) != 2:
        return
    width = len(table.sample[1].cells)
    if width <= _WIDEST_USUAL_EDGE_LIST or len(table.sample[layout.start].cells) != width:
        return
    above, below = (set(row.cells[1:]) for row in table.sample)
    if len(above & below) > 1 and len(above | below) > 2:
        raise table.source.error(
            "the table looks transposed, with an edge in each column. Save one edge a row."
        )


def _refuse_misplaced_columns(table: Table, layout: Layout) -> None:
    """Refuse a nearly square table, mostly of numbers, whose rows would not do as edges."""
    rows = table.sample[layout.start :]
    is_nearly_square = layout.n > 3 and abs(len(rows) - layout.n) <= 2
    if not is_nearly_square or _reads_as_edges(table, layout):
        return
    cells = [cell for row in rows for cell in row.cells]
    if sum(map(is_text, cells)) < len(cells) / 2:
        raise table.source.error(
            "this looks like a matrix with extra or misplaced columns. Keep only the names, "
            "first, and the square of numbers; if it is an edge list, name its ends with "
            "columns= (--columns).",
            rows[0].line,
        )


def _has_matrix_shape(table: Table, layout: Layout) -> bool:
    """Judge by the entries: a matrix is often of 0 and 1, hollow or symmetric."""
    n = layout.n
    rows = [row.cells[layout.first_column :][:n] for row in table.sample[layout.start :]]
    cells = [cell for row in rows for cell in row]
    if n < 2 or all(number(cell) is None for cell in cells):
        return False
    names_agree = _names_agree(table, layout)
    is_named = names_agree and n > 2
    judged = cells[:_CELLS_OF_EVIDENCE]
    allowed = _STRAY_WORDS_IF_NAMED if is_named else _STRAY_WORDS
    if sum(map(is_text, judged)) / len(judged) > allowed:
        return False
    if is_named or n > _WIDEST_NUMERIC_EDGE_LIST:
        return True
    is_binary = all(number(cell) in (0, 1, None) for cell in cells)
    is_hollow = not any(number(row[i]) for i, row in enumerate(rows[:n]) if i < len(row))
    suits_edges = _reads_as_edges(table, layout)
    if len(rows) != n:
        # A truncated matrix must be refused later, and not read as edges with further columns.
        is_damaged = len(rows) <= n + 1 and is_hollow and n > 3
        return n > 2 and len(rows) > 1 and (is_damaged or (is_binary and not suits_edges))
    if n == 2:
        suits_matrix = is_binary or is_hollow
        if names_agree or not suits_matrix:
            return suits_matrix
    else:
        is_symmetric = rows == [list(column) for column in zip(*rows, strict=False)]
        suits_matrix = is_binary or is_hollow or is_symmetric or n > _WIDEST_USUAL_EDGE_LIST
        if suits_matrix != suits_edges:
            return suits_matrix
    raise table.source.error(
        f"this may be a {n} x {n} matrix or {n} edges. Pass {Option('format', 'matrix')} or "
        f"{Option('format', 'edgelist')}.",
        table.sample[layout.start].line,
    )


def _names_agree(table: Table, layout: Layout) -> bool:
    """Tell whether the rows have names, each of which is also a column's."""
    row_names = {row.cells[0].casefold() for row in table.sample[layout.start :]}
    column_names = {name.casefold() for name in layout.column_names or ()}
    return layout.has_row_names and row_names <= column_names


def _reads_as_edges(table: Table, layout: Layout) -> bool:
    """Tell whether the rows, read as edges, would have no loop, no repeat and no fraction as id."""
    rows = table.sample[layout.start :]
    pairs = [frozenset(row.cells[layout.first_column :][:2]) for row in rows]
    if any(is_fraction(cell) for pair in pairs for cell in pair):
        return False
    return len(set(pairs)) == len(pairs) and all(len(pair - {""}) == 2 for pair in pairs)
