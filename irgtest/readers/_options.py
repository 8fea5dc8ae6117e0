"""What a user can say of a file."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from irgtest._support.checks import check_choice, check_real
from irgtest._support.typing import TableLike
from irgtest.graphs.inputs._arcs import DIRECTED_CHOICES
from irgtest.readers.tables._cells import as_cell, number

Column = str | int  # a name, or a position from 0


class Options(NamedTuple):
    """The options of `read_network` and `read_networks`. None stands for one that is not given."""

    vertices: "TableLike | None" = None
    format: str | None = None
    directed: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    comments: bool | None = None
    encoding: str | None = None
    columns: Sequence[Column] | None = None
    weight: Column | None = None  # or False, for none
    threshold: float | None = None
    vertex_id: Column | None = None
    two_mode: bool | None = None
    sheet: str | None = None
    where: Mapping[Column, Sequence[str]] | None = None
    missing: Sequence[str] | None = None
    decimal: str | None = None
    margins: Sequence[str] | None = None
    by: Column | None = None
    links_by: str | None = None
    weighted: bool | None = None

    @property
    def named_weight(self) -> Column | None:
        """The column, attribute or network that ``weight`` names, if it names one."""
        return None if self.weight is False else self.weight

    @property
    def uses_amounts(self) -> bool:
        """Whether the size of a weight matters, and not just whether it is 0."""
        return self.threshold is not None or bool(self.weighted)

    @property
    def choosing_columns(self) -> list[Column]:
        """The columns by which ``where`` and ``by`` select rows."""
        columns = list(self.where or ())
        return columns if self.by is None else [*columns, self.by]

    @property
    def missing_numbers(self) -> list[float]:
        """The codes for a missing value that are numbers."""
        return [value for value in map(number, self.missing or ()) if value is not None]

    @property
    def missing_words(self) -> list[str]:
        """The other codes, such as '?'."""
        return [code for code in self.missing or () if number(code) is None]


def checked_options(given: Mapping[str, Any]) -> Options:
    """Check a user's options, and spell those that are compared with cells as cells."""
    for name in given:
        if name not in Options._fields:
            raise TypeError(f"There is no option {name!r}. Those of read_network are taken.")
    options = Options(**given)
    check_choice("directed", options.directed, DIRECTED_CHOICES)
    check_choice("decimal", options.decimal, (None, ".", ","))
    check_choice("links_by", options.links_by, (None, "id", "position"))
    for name in "header", "comments", "two_mode", "weighted":
        check_choice(name, getattr(options, name), (None, True, False))
    if options.threshold is not None:
        check_real("threshold", options.threshold)
    _check_delimiter(options.delimiter)
    _check_columns(options)
    return options._replace(
        where=_checked_where(options.where),
        missing=_checked_missing(options.missing),
        margins=None if options.margins is None else _as_cells(options.margins),
    )


def _check_delimiter(mark: object) -> None:
    if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n'):
        raise ValueError(f"delimiter must be one character, or ' ' for whitespace, got {mark!r}.")


def _check_columns(options: Options) -> None:
    """Check the options that name columns."""
    ends = options.columns
    is_list = isinstance(ends, list | tuple) and len(ends) > 1 and all(map(_is_column, ends))
    if ends is not None and not is_list:
        raise ValueError(f"columns must be two names, or two positions from 0, got {ends!r}.")
    singles = {"weight": options.named_weight, "vertex_id": options.vertex_id, "by": options.by}
    for name, value in singles.items():
        if value is not None and not _is_column(value):
            raise ValueError(
                f"{name} must be a column's name or its position from 0, got {value!r}."
            )
    if options.vertex_id is not None and options.vertices is None:
        raise ValueError(
            "vertex_id names a column of the vertex table, but there is no table. Give vertices."
        )


def _is_column(value: object) -> bool:
    if isinstance(value, numbers.Integral):
        return not isinstance(value, bool) and int(value) >= 0
    return isinstance(value, str)


def _checked_where(where: object) -> dict[Column, list[str]] | None:
    """Return the wanted values of each column as cells, or None if there is no condition."""
    if where is None:
        return None
    if not isinstance(where, Mapping) or not all(map(_is_column, where)):
        raise ValueError(f'where must map columns to values, as {{"wave": 1}} does, got {where!r}.')
    wanted = {column: _as_cells(values) for column, values in where.items()}
    if not all(wanted.values()):
        raise ValueError(f"where needs at least one value for each column, got {where!r}.")
    return wanted or None


def _checked_missing(missing: object) -> list[str] | None:
    """Return the codes as cells, or None if there are none."""
    if isinstance(missing, str) and "," in missing:
        raise ValueError(f"missing must be a list of codes, such as [9, 10], got {missing!r}.")
    codes = [] if missing is None else _as_cells(missing)
    if any(not code or number(code) == 0 for code in codes):
        raise ValueError(
            "missing must list codes other than 0 and an empty cell, which are no edge, "
            f"got {missing!r}."
        )
    return codes or None


def _as_cells(values: object) -> list[str]:
    """Spell one value, or each of several, as a file would."""
    if isinstance(values, Iterable) and not isinstance(values, str):
        return [as_cell(value) for value in values]
    return [as_cell(values)]


def column_key(names: Sequence[str], position: int) -> Column:
    """Return a column's name for a cure, or its position if a flag could not carry the name."""
    name = names[position] if position < len(names) else ""
    is_mistakable = name.lower() in ("", "no", "none", "false") or names.count(name) > 1
    if is_mistakable or not name.isprintable() or "," in name or "=" in name:
        return position
    return name
