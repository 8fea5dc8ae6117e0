"""Read the column that says whether a pair is an edge, and find it in a list of all pairs."""

import math

import numpy as np

from irgtest._support.checks import a_few
from irgtest._support.messages import Option, cure
from irgtest._support.typing import Array
from irgtest.readers._source import Source
from irgtest.readers.networks._contents import NAMES_SHOWN
from irgtest.readers.tables._cells import BLANKS, is_text, number
from irgtest.readers.tables._column_names import is_no_tie
from irgtest.readers.tables._grid import Grid
from irgtest.readers.tables._notation import Notation
from irgtest.readers.tables.edges._columns import Columns
from irgtest.readers.tables.edges._rows import Pairs

_ANSWERS = {"yes": 1.0, "no": 0.0}
# A list of all pairs may lack a few, such as those of one who left. Among 3 vertices, a list of
# edges often has them all.
_NEARLY_ALL = 0.9
_FEWEST_VERTICES = 4


def check_weighted_rows(columns: Columns, grid: Grid, pairs: Pairs, source: Source) -> None:
    """Refuse a cell beyond the header, which may displace the weight, and a weight with no pair."""
    if columns.weight is None:
        return
    if columns.names and (is_long := grid.lengths > len(columns.names)).any():
        message = "the row has more cells than the header. Quote a cell that has a separator."
        raise source.error(message, grid.lines[is_long][0])
    for row in map(grid.row, pairs.lone_rows.tolist()):
        cell = row.cells[columns.weight]
        if number(cell) or is_text(cell):
            raise source.error("the row has a weight but only one vertex.", row.line)


def read_weights(grid: Grid, column: int, notation: Notation, source: Source) -> Array:
    """Return each row's weight, which is NaN where it has none."""
    cells = grid.coded(column)
    weights = []
    for cell, first in zip(cells.values, cells.firsts.tolist(), strict=True):
        weight = notation.read(cell)
        if weight is None:
            weight = math.nan if cell.lower() in BLANKS else _ANSWERS.get(cell.lower())
        if weight is None:
            message = f"the weight {cell[:40]!r} is not a number{notation.explain(cell)}."
            raise source.error(message, grid.lines[first])
        weights.append(weight)
    return np.asarray(np.array(weights, float)[cells.codes])


def lists_all_pairs(pairs: Pairs) -> bool:
    """Tell whether nearly every pair has a row: within one set of ids, or between two."""
    n = len(pairs.ids)
    is_first, is_second = (np.bincount(column, minlength=n) > 0 for column in pairs.ends.T)
    if n < _FEWEST_VERTICES or min(is_first.sum(), is_second.sum()) < 2:
        return False
    is_one_set = (is_first & is_second).any()
    n_pairs = n * (n - 1) / 2 if is_one_set else is_first.sum() * is_second.sum()
    if len(pairs.ends) < _NEARLY_ALL * n_pairs:
        return False
    u, v = np.sort(pairs.ends[pairs.ends[:, 0] != pairs.ends[:, 1]], axis=1).T
    return bool(len(np.unique(u * n + v)) >= _NEARLY_ALL * n_pairs)


def find_tie(columns: Columns, grid: Grid, pairs: Pairs, source: Source) -> int | None:
    """Return the one named column of a list of all pairs whose 0 means no edge.

    In another list, warn if the only further column holds a 0.
    """
    names = columns.names
    others = [i for i in columns.others if i < len(names) and not is_no_tie(names[i])]
    is_complete = bool(others) and lists_all_pairs(pairs)
    if not (is_complete or len(others) == 1):
        return None
    ties = [i for i in others if _may_hold_ties(grid.coded(i).values)]
    if not ties:
        return None
    if is_complete and len(ties) == 1:
        return ties[0]
    choice = Option("weight", columns.key(ties[0]))
    if is_complete:
        listed = a_few((names[i] for i in ties), NAMES_SHOWN)
        raise source.error(
            f"every pair is listed, and the ties may be in {listed}. Choose one with {choice}."
        )
    source.warn(
        f"the column {names[ties[0]]!r} holds a 0 but was ignored, so every row is an edge."
        + cure(" If 0 means no edge, pass {}.", choice)
    )
    return None


def _may_hold_ties(values: list[str]) -> bool:
    """Tell whether a column's values are all weights, with a 0 or a no among them."""
    if any(is_text(value) and value.lower() not in _ANSWERS for value in values):
        return False
    return any(number(value) == 0 or value.lower() == "no" for value in values)
