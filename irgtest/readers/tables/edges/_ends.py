"""Find the two columns that hold the ends of the edges, as those that draw on one set of ids."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from irgtest._support.messages import TWO_MODE, Option, cure
from irgtest.graphs.inputs._arcs import WEIGHT_NAMES
from irgtest.readers._options import column_key
from irgtest.readers.tables._cells import PLACEHOLDERS, is_count, is_fraction, is_text, keyword
from irgtest.readers.tables._column_names import ROW_NUMBERS, paired_columns
from irgtest.readers.tables._table import Table
from irgtest.readers.tables.edges._header import Header

Pair = tuple[int, int]

# A list that is sorted by its first column shows no shared ids in its first few hundred rows.
_ROWS_OF_EVIDENCE = 20_000
_MOST_COLUMNS = 30  # every two are compared
# The ends most often come first, so other columns must share ids this many times as strongly.
_CLEAR_LEAD = 3
_FAIR_LEAD = 2  # enough where the names, or a short header, point the same way
_SLIGHT_LEAD = 1.5  # below this, the evidence does not choose between two pairs


class _Overlap(NamedTuple):
    """How far two columns draw on one set of ids."""

    n_shared: int = 0
    share: float = 0  # of all their values
    strength: float = 0  # by which pairs of columns are ranked
    in_words: bool = False

    @property
    def is_telling(self) -> bool:
        """Whether it is more than chance. Words do not agree by chance, but small numbers do."""
        most_of_a_few = self.n_shared > 2 and self.share >= 0.5
        some_of_many = self.n_shared > 20 and self.share >= 0.25
        return self.strength > 0 and (self.in_words or most_of_a_few or some_of_many)


class _Evidence:
    """The first rows of data, by column."""

    def __init__(self, table: Table, start: int, width: int) -> None:
        rows = list(itertools.islice(table.rows(start), _ROWS_OF_EVIDENCE))
        self.width = width
        self._cells = [[row.cell(i) for row in rows] for i in range(width)]
        self.values = [set(cells) - {""} for cells in self._cells]

    def overlap(self, i: int, j: int) -> _Overlap:
        """Measure what two columns share."""
        shared = {cell for cell in self.values[i] & self.values[j] if not is_fraction(cell)}
        if not shared:
            return _Overlap()
        share = len(shared) / len(self.values[i] | self.values[j])
        # The ends of an edge differ. Two copies of a column agree, and the ends' groups often do.
        unequal = sum(map(str.__ne__, self._cells[i], self._cells[j])) / len(self._cells[i])
        strength = len(shared) * share * unequal**2
        return _Overlap(len(shared), share, strength, in_words=all(map(is_text, shared)))

    def names_rows(self, column: int) -> bool:
        """Tell whether a column has another word in every row."""
        return len(self.values[column]) == len(self._cells[column]) and not self.is_numeric(column)

    def has_many_zeros(self, column: int) -> bool:
        """Tell whether a tenth of a column is 0, as of counts, but hardly of ids."""
        return 10 * self._cells[column].count("0") >= len(self._cells[column])

    def is_numeric(self, column: int) -> bool:
        """Tell whether a column holds no word."""
        return not any(map(is_text, self.values[column]))


def has_row_names(table: Table, start: int, width: int) -> bool:
    """Tell which column a header that is one cell short has left out.

    Return True for the first, as R's write.table does, and False for the last, such as a weight.
    """
    rows = table.sample[start:]
    firsts = [row.cells[0] for row in rows]
    if width < 3 or len(set(firsts)) < len(rows) or any(len(row.filled) < width for row in rows):
        return False
    evidence = _Evidence(table, start, width)
    if evidence.is_numeric(0) and not evidence.is_numeric(1):
        return True
    if all(map(is_count, firsts)) and firsts == sorted(firsts, key=int):
        return True
    return evidence.overlap(1, 2).strength > _FAIR_LEAD * evidence.overlap(0, 1).strength


def find_ends(
    table: Table, header: Header, width: int, choosing: Sequence[int], two_mode: bool
) -> Pair:
    """Return the ends' columns: the first two after any row numbers, unless others clearly are.

    The columns in ``choosing`` select rows, and so are passed over.
    """
    start, names = header
    words = [keyword(name) for name in names]
    has_row_numbers = bool(words) and words[0] in ROW_NUMBERS and sum(map(bool, names[1:])) > 1
    free = list(range(1 if has_row_numbers else 0, min(width, _MOST_COLUMNS)))
    if len(set(free) - set(choosing)) > 1:
        free = [i for i in free if i not in choosing]
    usual = (free[0], free[1])
    if len(free) == 2 or start == len(table.sample):
        return usual
    evidence = _Evidence(table, start, min(width, _MOST_COLUMNS))
    weights = [i for i, word in enumerate(words) if word in WEIGHT_NAMES]
    candidates = [i for i in free if i not in weights]
    pairs = [usual, *itertools.combinations(candidates, 2)]
    overlaps = {pair: evidence.overlap(*pair) for pair in pairs}
    named = _best_named_pair(names, overlaps, usual)
    best, *others = sorted(overlaps, key=lambda pair: -overlaps[pair].strength)
    strongest = overlaps[best]
    usual_strength = overlaps[usual].strength
    has_clear_lead = strongest.is_telling and strongest.strength > _CLEAR_LEAD * usual_strength
    if two_mode and names:
        ends = named or (best if has_clear_lead else usual)
        _refuse_counts_as_ends(table, names, ends, free, evidence)
    if named:
        _refuse_placeholders(table, names, named, overlaps, evidence)
        return named
    if has_clear_lead:
        if strongest.strength < _SLIGHT_LEAD * overlaps[others[0]].strength:
            raise _several_pairs(table, names, best, others[0])
        return best
    if strongest.is_telling and strongest.strength > _SLIGHT_LEAD * usual_strength:
        table.source.warn(
            "took the first two columns for the ends, but others may be. "
            + table.show_columns(names)
            + cure(" For those, pass {}.", _naming(names, best))
        )
    worded = [i for i in candidates[2:] if not evidence.is_numeric(i)]
    if not names or usual_strength or not worded:
        return usual
    if not two_mode:
        raise table.source.error(
            "no two columns hold the ends of edges, as none share ids. "
            f"{table.show_columns(names)} If the first two hold two kinds of vertex, pass "
            f"{TWO_MODE}. Otherwise name the two ends with columns= (--columns)."
        )
    if any(len(evidence.values[i]) > 1 for i in worded):
        table.source.warn(
            "took the first two columns for the two modes, but others may be. "
            + table.show_columns(names)
            + cure(" Name the two, as {} does.", _naming(names, usual))
        )
    return usual


def _refuse_counts_as_ends(
    table: Table, names: list[str], ends: Pair, free: list[int], evidence: _Evidence
) -> None:
    """Refuse numbers for the ends of two modes, where words may be them or may name rows."""
    first, *worded = [i for i in free if i == free[0] or not evidence.is_numeric(i)]
    may_be_counts = evidence.names_rows(first) and len(free) - len(worded) > 2 and bool(worded)
    numeric = [i for i in free if evidence.is_numeric(i)]
    sparse = [i for i in numeric if evidence.has_many_zeros(i)]
    may_be_counts |= bool(worded) and (
        (len(sparse) > 2 and not set(ends).isdisjoint(sparse))
        or (len(numeric) > 4 and ends != tuple(free[:2]))
    )
    is_by_chance = ends != tuple(free[:2]) and len(worded) + (not evidence.is_numeric(first)) > 1
    if evidence.is_numeric(ends[1]) and (may_be_counts or is_by_chance):
        margins = Option("margins", [names[i] for i in worded if i < len(names)])
        as_table = f" If this is a table of counts, leave its words out with {margins}."
        raise table.source.error(
            f"the columns of the two modes are in doubt. {table.show_columns(names)} Name the two "
            f"with columns= (--columns).{as_table if may_be_counts else ''}"
        )


def _best_named_pair(names: list[str], overlaps: dict[Pair, _Overlap], usual: Pair) -> Pair | None:
    """Choose among columns such as node1 and node2. Return None if the usual two share more."""
    paired = [pair for pair in paired_columns(names) if pair in overlaps]
    if not paired:
        return None
    usual_strength = overlaps[usual].strength
    scores = {pair: overlaps[pair].strength for pair in paired}
    if usual in scores:
        scores[usual] *= _CLEAR_LEAD
    best = max(scores, key=scores.__getitem__)
    if best == usual or not usual_strength or usual_strength < _FAIR_LEAD * scores[best]:
        return best
    return None


def _refuse_placeholders(
    table: Table, names: list[str], best: Pair, overlaps: dict[Pair, _Overlap], evidence: _Evidence
) -> None:
    """Refuse a named pair of columns with gaps such as "-", if another has ids in every row."""

    def has_gaps(pair: Pair) -> bool:
        return any(evidence.values[i] & PLACEHOLDERS for i in pair)

    if not has_gaps(best):
        return
    for pair in paired_columns(names):
        if pair in overlaps and overlaps[pair].strength and not has_gaps(pair):
            raise _several_pairs(table, names, pair, best)


def _several_pairs(table: Table, names: list[str], first: Pair, second: Pair) -> ValueError:
    return table.source.error(
        f"several pairs of columns may hold the ends. {table.show_columns(names)} Name the two, as "
        f"with {_naming(names, first)} or {_naming(names, second)}."
    )


def _naming(names: list[str], pair: Pair) -> Option:
    """Return the option that takes two columns for the ends."""
    return Option("columns", [column_key(names, column) for column in pair])
