"""Warn of a column of the edges that the reading passed over, but that would change it."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from irgtest._support.checks import a_few, counted
from irgtest._support.messages import Option, cure
from irgtest._support.typing import Array
from irgtest.readers._options import Options
from irgtest.readers._source import Source
from irgtest.readers.networks._contents import NAMES_SHOWN
from irgtest.readers.networks._selection import EdgeColumn
from irgtest.readers.tables._cells import BLANKS, is_text, keyword, number
from irgtest.readers.tables._column_names import is_no_tie

_LAYER_NAME = re.compile(
    r"(?:edge|tie|link)?"
    r"(?:layer|relation|relationship|interaction|type|kind|sign|network|graph"
    r"|wave|year|period|round|season|book|class|classroom|school|village|site)"
    r"(?:type|id|name|no|number)?"
)
_ID_NAME = re.compile(r"[\W_](?:id|ID|Id)$")
_EACH = Option("by", python="read_networks")
_DIRECTIONS = frozenset(["directed", "undirected", "mutual", ""])  # Gephi's column Type
_SIGN_NAMES = ("sign", "rating", "sentiment", "polarity", "vote")

# A column with no telling name may still hold layers, if it has a few values with several rows
# each. A time or an id has many values.
_MOST_UNNAMED_LAYERS = 50
_FEWEST_ROWS_A_LAYER = 3
# Pairs then repeat between the layers, and hardly ever within one.
_MOST_REPEATS_WITHIN = 0.1


def warn_of_layers(
    columns: Sequence[EdgeColumn],
    ends: Array,
    source: Source,
    *,
    relation: EdgeColumn | None = None,
) -> None:
    """Say that several networks were merged, if a column seems to tell them apart.

    Each column has a cell for each pair in ``ends``. ``relation`` is one that stands between the
    two ends, as in ``a likes b``.
    """
    for column in columns:
        values = column.cells.values
        if not 1 < len(values) < len(ends) or _holds_signs(column):
            continue
        if all(value.lower() in _DIRECTIONS for value in values):
            continue
        is_named = bool(_LAYER_NAME.fullmatch(keyword(column.name)))
        is_relation = column is relation and all(map(is_text, values))
        if is_named or is_relation or _divides_pairs(column, ends):
            choice = Option("where", {column.key: next(filter(None, values))})
            source.warn(
                f"{column.title} may tell layers, waves or networks apart ({a_few(values)}), and "
                "they were merged into one network."
                + cure(" Choose one with {}, or read each with {}.", choice, _EACH)
            )
            return


def _divides_pairs(column: EdgeColumn, ends: Array) -> bool:
    """Tell whether a column acts as waves do, or as classrooms do."""
    codes = column.cells.codes
    n_values = len(column.cells.values)
    if len(ends) < _FEWEST_ROWS_A_LAYER * n_values:
        return False
    n_vertices = int(ends.max()) + 1
    value_of_vertex = np.zeros(n_vertices, np.int64)
    value_of_vertex[ends] = codes[:, np.newaxis]
    if (value_of_vertex[ends] == codes[:, np.newaxis]).all():
        return True  # no vertex has two values
    if n_values > _MOST_UNNAMED_LAYERS:
        return False
    pairs = ends[:, 0] * n_vertices + ends[:, 1]
    n_repeats = _count_repeats(pairs)
    n_repeats_within = _count_repeats(pairs * n_values + codes)
    return n_repeats > 0 and n_repeats_within <= _MOST_REPEATS_WITHIN * n_repeats


def _count_repeats(keys: Array) -> int:
    return int(np.count_nonzero(np.diff(np.sort(keys)) == 0))


def warn_of_unused_weights(
    columns: Sequence[EdgeColumn], ends: Array, options: Options, source: Source
) -> None:
    """Where no weight was found, name a column of signs, or one that may hold the amounts."""
    if options.weight is not None:
        return
    for column in columns:
        if _holds_signs(column):
            negatives = [each for each in column.cells.values if (number(each) or 0) < 0]
            n_negative = int(column.cells.where(negatives).sum())
            source.warn(
                f"{column.title} shows {counted(n_negative, 'negative tie')}, which count as "
                "edges like the others."
                + cure(" To keep the positive ones, pass {} and ", Option("weight", column.key))
                + cure("{}.", Option("threshold", 0))
            )
            return
    if not options.uses_amounts:
        return
    amounts = [each for each in columns if not _is_no_amount(each) and _numbers_in(each)]
    amounts.sort(key=lambda column: _is_of_one_end(column, ends))
    if amounts and options.threshold is None:
        source.warn(
            "the weights are the numbers of rows that each pair has, and not "
            f"{' or '.join(each.title for each in amounts[:NAMES_SHOWN])}."
            + cure(" Pass {} to sum that,", Option("weight", amounts[0].key))
            + cure(" or {} to count rows.", Option("weight", False))
        )
    elif amounts:
        source.warn(
            "the threshold was applied to the number of rows that each pair has, and not to "
            f"{' or '.join(each.title for each in amounts[:NAMES_SHOWN])}."
            + cure(" Pass {} to apply it there,", Option("weight", amounts[0].key))
            + cure(" or {} to count rows.", Option("weight", False))
        )


def warn_of_directions(
    weight: EdgeColumn | None, others: Iterable[EdgeColumn], ends: Array, source: Source
) -> None:
    """Warn where every pair is listed both ways, as if undirected, but with other amounts."""
    n = int(ends.max(initial=0)) + 1
    columns = [weight, *others] if weight else list(others)
    forth, back = ends @ [n, 1], ends @ [1, n]
    if not columns or not np.array_equal(np.sort(forth), np.sort(back)):
        return
    for column in columns:
        codes = column.cells.codes
        is_even = (codes[np.lexsort((codes, forth))] == codes[np.lexsort((codes, back))]).all()
        amounts = _numbers_in(column)
        denies_arcs = column is weight and 0 in amounts  # which shows the directions anyway
        if amounts and not (
            denies_arcs or is_even or _is_no_amount(column) or _is_of_one_end(column, ends)
        ):
            source.warn(
                f"each pair is listed both ways, but with another value of {column.title}, so the "
                "network may be directed. Each was read as one edge."
                + cure(' Pass {} to keep the arcs, or "any".', Option("directed", "keep"))
            )
            return


def _is_of_one_end(column: EdgeColumn, ends: Array) -> bool:
    """Tell a column such as a town's size, which one end of each pair decides."""
    values = ends * len(column.cells.values) + column.cells.codes[:, np.newaxis]
    return any(0 < _count_repeats(values[:, i]) == _count_repeats(ends[:, i]) for i in (0, 1))


def _numbers_in(column: EdgeColumn) -> set[float]:
    """Return a column's distinct numbers, or none if it has a word too."""
    found = set()
    for cell in column.cells.values:
        if is_text(cell):
            return set()
        if cell.lower() not in BLANKS and (value := number(cell)) is not None:
            found.add(value)
    return found


def _holds_signs(column: EdgeColumn) -> bool:
    """Tell whether a column has negative numbers that, by its name or its values, are ties."""
    if keyword(column.name) in _SIGN_NAMES:
        return min(_numbers_in(column), default=0) < 0
    if len(column.cells.values) > 3 or _is_no_amount(column):
        return False
    return _numbers_in(column) in ({-1, 1}, {-1, 0, 1})


def _is_no_amount(column: EdgeColumn) -> bool:
    """Tell whether a column is named as a time, an id or a layer. A duration is an amount."""
    if _ID_NAME.search(column.name):
        return True
    return bool(column.name) and keyword(column.name) != "duration" and is_no_tie(column.name)
