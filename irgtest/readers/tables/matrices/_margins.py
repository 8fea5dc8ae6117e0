"""Rows and columns of a matrix that are no vertices, but totals or abundances."""

import re

import numpy as np

from irgtest._support.checks import a_few
from irgtest._support.messages import Option, cure
from irgtest._support.typing import Array
from irgtest.readers._options import Options
from irgtest.readers._source import Source
from irgtest.readers.networks._listing import Listing
from irgtest.readers.tables._cells import keyword
from irgtest.readers.tables._table import Row, Table

_MARGIN_NAME = re.compile(
    r"(?:grand|row|col|column)?(?:totals?|sums?|margins?)|all|abundances?|(?:in|out)?degree"
    r"|frequency|numflowers|numberofflowers"
)
_FEWEST_VERTICES_SUMMED = 3  # with fewer, a row is the sum of the others by chance


def without_margins(table: Table, options: Options) -> Table:
    """Return the table without the rows and the columns that ``margins`` names, in any case."""
    if not options.margins:
        return table
    names = {name.casefold() for name in options.margins}
    start = table.count_titles()
    header = table.sample[start]
    # R's header has no cell above the rows' names.
    shift = 1 if len(header.cells) < table.width(start + 1) else 0
    columns = {i + shift for i, cell in enumerate(header.cells) if cell.casefold() in names} - {0}
    present = {*header.cells, *(row.cells[0] for row in table.rows(start))}
    found = {name.casefold() for name in present}
    if absent := [name for name in options.margins if name.casefold() not in found]:
        raise table.source.error(
            f"margins names {a_few(absent)}, but no row or column is so named."
        )

    def trimmed(row: Row) -> Row | None:
        if row.line < header.line:
            return row
        if row.line > header.line and row.cells[0].casefold() in names:
            return None
        first = shift if row.line == header.line else 0
        return Row(row.line, [cell for i, cell in enumerate(row.cells, first) if i not in columns])

    return table.edited(trimmed)


def is_margin_name(name: str) -> bool:
    """Tell whether a row or a column is named such as Total."""
    return bool(_MARGIN_NAME.fullmatch(keyword(name)))


def check_margins(listing: Listing, source: Source) -> None:
    """Warn of a first or last row or column that seems to be a margin, by its name or its sums.

    Refuse a square matrix in which one vertex has all the totals both ways, as no network has.
    """
    arcs = listing.arcs
    if arcs.weights is None or not arcs.n:
        return
    n_rows = arcs.attributes["type"].count(False) if listing.has_modes else arcs.n
    first_column = n_rows if listing.has_modes else 0
    outer = {
        "first row": (0, 0),
        "last row": (n_rows - 1, 0),
        "first column": (first_column, 1),
        "last column": (arcs.n - 1, 1),
    }
    suspects: dict[str, str] = {}  # each one's place in words, by its name
    n_sums = np.zeros(arcs.n, int)
    for place, (vertex, axis) in outer.items():
        name = _name_in_file(listing, vertex)
        holds_sums = _holds_sums(arcs.ends, arcs.weights, vertex, axis)
        n_sums[vertex] += holds_sums
        if holds_sums or is_margin_name(name):
            suspects.setdefault(name or place, place)
    if not suspects:
        return
    names = list(suspects)
    is_nameless = any(name in outer for name in names)
    way, options = ("delete it", []) if is_nameless else ("pass {}", [Option("margins", names)])
    what = " and ".join(
        f"the {place}" if is_nameless else f"the {place} ({name!r})"
        for name, place in suspects.items()
    )
    if n_sums.max() == 2 and not listing.has_modes:
        raise source.error(
            f"{what} and its column hold the totals of the others. To leave them out, "
            f"{way.format(*options)}. If that is a vertex, pass {Option('margins', [])}."
        )
    source.warn(
        f"{what} may hold totals or abundances, but counted among the vertices."
        + cure(f" To leave out such a margin, {way}.", *options)
    )


def _name_in_file(listing: Listing, vertex: int) -> str:
    """Return a vertex's name as the table has it, or "" if it has none."""
    names = listing.names_in_file or listing.arcs.names
    return "" if names is None else str(names[vertex])


def _holds_sums(ends: Array, values: Array, vertex: int, axis: int) -> bool:
    """Tell whether a vertex's row (axis 0) or column (1) has the sums of all the others."""
    is_own = ends[:, axis] == vertex
    across = ends[:, 1 - axis]
    counts = across != vertex  # the corner may hold the grand total, or nothing
    size = int(ends.max(initial=0)) + 1
    own = np.bincount(across[is_own & counts], values[is_own & counts], size)
    others = np.bincount(across[~is_own & counts], values[~is_own & counts], size)
    n_others = np.count_nonzero(np.bincount(ends[~is_own & counts, axis]))
    # A hub whose neighbours are paired off has sums too, but they are all alike.
    do_sums_vary = len(np.unique(own[own != 0])) > 1
    return bool(n_others >= _FEWEST_VERTICES_SUMMED and do_sums_vary and np.allclose(own, others))
