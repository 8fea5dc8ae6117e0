"""Read numbers whose points and commas may be decimal marks or may separate thousands."""

import re
from collections.abc import Callable, Iterable

from irgtest._support.messages import Option, cure
from irgtest.readers.tables._cells import GROUPED_NUMBER, number
from irgtest.readers.tables._table import Table

_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # such as 12,400
_FIRST_MARK = re.compile(r"[^\d+-]")


class Notation:
    """How one table writes its numbers: as ``decimal`` says, or as its other cells show.

    ``evidence`` gives those cells, and is called only if a number has two readings. Unless
    ``warns_of_doubt`` is False, there is a warning if they do not settle it.
    """

    def __init__(
        self,
        table: Table,
        decimal: str | None,
        evidence: Callable[[], Iterable[str]],
        *,
        warns_of_doubt: bool = True,
    ) -> None:
        self._table = table
        self._decimal = decimal
        self._evidence = evidence
        self._warns_of_doubt = warns_of_doubt
        self._is_decimal: dict[str, bool] = {}  # for each mark that has been judged

    def read(self, cell: str) -> float | None:
        """Return a cell's number, or None if it is none in this notation."""
        if self._decimal is not None:
            return _with_decimal_mark(cell, self._decimal)
        mark = cell[-4:-3]  # a glance here spares most cells the pattern
        if mark in _OTHER_MARK and _TWO_READINGS.fullmatch(cell):
            if mark not in self._is_decimal:
                self._is_decimal[mark] = self._judge(mark, cell)
            return number(cell if self._is_decimal[mark] else cell.replace(mark, ""))
        value = number(cell)
        return _without_thousands(cell) if value is None else value

    def explain(self, cell: str) -> str:
        """Return what to add to "is not a number", if only ``decimal`` has made it none."""
        if self._decimal is None or number(cell) is None:
            return ""
        return f" with a decimal {_MARK_NAMES[self._decimal]}"

    def _judge(self, mark: str, cell: str) -> bool:
        """Tell whether the mark in a cell with two readings is a decimal one."""
        table = self._table
        if mark == "." and (table.delimiter == "," or table.source.container != "file"):
            return True  # a file with decimal commas has another separator
        contrary, other_mark = None, Option("decimal", _OTHER_MARK[mark])
        has_bare_hundreds = False
        for other in self._evidence():
            shown = _decimal_mark_in(other)
            if shown == mark:
                return True
            if shown:
                contrary = contrary or other
            has_bare_hundreds |= len(other) == 3 and other.isdecimal()
        if contrary:
            table.source.warn(
                f"{cell!r} was read as {cell.replace(mark, '')}, since {contrary!r} shows that a "
                f"{_MARK_NAMES[mark]} separates thousands here."
                + cure(" Pass {} if that is right, or else mend the cell.", other_mark)
            )
            return False
        # 1.250 is most often what it seems, but less so beside 980 or among semicolons.
        is_doubtful = mark == "," or table.delimiter == ";" or has_bare_hundreds
        if is_doubtful and self._warns_of_doubt:
            table.source.warn(
                f"{cell!r} has two readings, and was read as {number(cell):g}, and not as "
                f"{cell.replace(mark, '')}."
                + cure(" For the latter pass {}, and else {}.", other_mark, Option("decimal", mark))
            )
        return True


def _with_decimal_mark(cell: str, decimal: str) -> float | None:
    """Read a number in which any other mark must separate groups of three digits."""
    whole, _, fraction = cell.partition(decimal)
    if GROUPED_NUMBER.fullmatch(whole) and re.fullmatch(r".*\D\d{3}", whole):
        whole = re.sub(r"[^\d+-]", "", whole)
        cell = f"{whole}{decimal}{fraction}"
    return None if _OTHER_MARK[decimal] in cell else number(cell)


def _without_thousands(cell: str) -> float | None:
    """Read a number with several marks, such as 1,301,000. The first separates thousands."""
    first = _FIRST_MARK.search(cell)
    if first and GROUPED_NUMBER.fullmatch(cell):
        return number(cell.replace(first[0], ""))
    return None


def _decimal_mark_in(cell: str) -> str | None:
    """Return the decimal mark that a number shows, as 0,5 and 1.301.000 both show the comma."""
    if "." not in cell and "," not in cell:
        return None
    readings = [mark for mark in _OTHER_MARK if _with_decimal_mark(cell, mark) is not None]
    return readings[0] if len(readings) == 1 else None
