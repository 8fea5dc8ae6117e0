"""Lay out a report as plain text, HTML or JSON."""

import html
import inspect
import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from irgtest._support.frames import frame_of
from irgtest._support.stored import Stored, public
from irgtest.exceptions import Message

if TYPE_CHECKING:
    import pandas

_WIDTH = 98
Documented = TypeVar("Documented", bound=Callable[..., Any])


@public
@dataclass(frozen=True, repr=False)
class Report(Stored):
    """A title, labelled lines, and a table whose first row is its header.

    Print it, or show it in a notebook.

    Examples
    --------
    >>> from irgtest import Report
    >>> print(Report("Karate club", [("Members", "34")]))
    Karate club
      Members  34
    """

    title: str
    lines: Sequence[tuple[str, str]]
    table: Sequence[Sequence[str]] = ()
    numbers: Mapping[str, Sequence[Any]] | None = None  # the table's columns before rounding

    def to_frame(self) -> "pandas.DataFrame":
        """Return the table, indexed by its first column. It needs pandas.

        Returns
        -------
        pandas.DataFrame
            That of a model's summary holds numbers, with all their digits.
        """
        header, *rows = self.table or [("",)]
        columns = self.numbers or {
            key: [row[j] for row in rows] for j, key in enumerate(header) if j
        }
        records = [
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        ]
        return frame_of(records, [row[0] for row in rows], header[0].lower())

    def __repr__(self) -> str:
        return format(self)

    def __format__(self, style: str) -> str:
        indent = max((len(label) for label, _ in self.lines), default=0) + 4
        parts = [self.title]
        for label, line in self.lines:
            first = f"  {label}".ljust(indent)
            parts += textwrap.wrap(
                format(Message(line), style),
                _WIDTH,
                break_on_hyphens=False,
                break_long_words=False,
                initial_indent=first,
                subsequent_indent=" " * indent,
            )
        widths = [max(map(len, column)) for column in zip(*self.table, strict=True)]
        if self.table:
            parts.append("")
        for name, *cells in self.table:
            rest = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
            parts.append("  ".join(["", name.ljust(widths[0]), *rest]).rstrip())
        return "\n".join(parts)

    def _repr_html_(self) -> str:
        lines = "".join(
            f"<tr>{_cell('th', label, 'left')}{_cell('td', line, 'left')}</tr>"
            for label, line in self.lines
        )
        rows = "".join(
            "<tr>"
            + "".join(
                _cell("td" if i else "th", cell, "right" if j else "left")
                for j, cell in enumerate(row)
            )
            + "</tr>"
            for i, row in enumerate(self.table)
        )
        # The classes keep a notebook from typesetting a name such as $x$.
        tables = "".join(f"<table>{part}</table>" for part in (lines, rows) if part)
        title = f"<strong>{_escape(self.title)}</strong>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{title}{tables}</div>'


def _escape(text: str) -> str:
    return html.escape(text).replace("$", "<span>$</span>")


def _cell(tag: str, text: str, side: str) -> str:
    return f'<{tag} style="text-align: {side}">{_escape(text)}</{tag}>'


def plain(value: Any) -> Any:
    """Convert to what JSON can hold. An infinite number becomes None."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    # A subclass of str, as a Message is, would stay one in str(value).
    return value if isinstance(value, int | None) else "".join(str(value))


def brief_signature(function: Documented) -> Documented:
    """Leave the types out of a long signature in help. Its docstring has them."""
    signature = inspect.signature(
        vars(function)["__init__"] if isinstance(function, type) else function
    )
    listed = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    if isinstance(function, type):
        vars(function)["__init__"].__signature__ = inspect.Signature(listed)
    else:
        function.__signature__ = inspect.Signature(listed)  # type: ignore[attr-defined]
    return function
