"""Turn the sheets of an Excel workbook into tables."""

import contextlib
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from irgtest._support.checks import a_few
from irgtest._support.messages import Option, cure
from irgtest.readers._decoding import with_text
from irgtest.readers._options import Options
from irgtest.readers._source import Source, SourceError
from irgtest.readers.networks._contents import NAMES_SHOWN
from irgtest.readers.tables._cells import as_cell, keyword
from irgtest.readers.tables._table import Fault, Table

_EDGE_SHEETS = ("edges", "edgelist", "links", "ties", "network", "matrix")
_VERTEX_SHEETS = ("nodes", "vertices", "nodelist", "attributes")
_MOST_ROWS = 2**20  # that Excel allows
_BYTES_A_CELL = 8  # that even an empty one takes in memory, and none in the file
_DOCTYPE = re.compile(rb"<\0*!\0*D\0*O\0*C\0*T\0*Y\0*P\0*E")  # also in UTF-16
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")


class Workbook:
    """A workbook that is opened once. ``titles`` are those of its sheets that are not empty.

    A hidden sheet is most often an old version, so a visible one comes before it.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        with self._parsing():
            self._has_formulas = self._survey_archive()
            self._book = self._load(saved_values=True)
            self.titles = [each.title for each in self._book.worksheets if self._is_filled(each)]
        if not self.titles:
            raise source.error("the workbook is empty.")
        self._visible = [each for each in self.titles if self._book[each].sheet_state == "visible"]

    def network_title(self, wanted: str | None) -> str:
        """Return the sheet that was asked for, or the only one, or the one with a usual name."""
        if wanted is None:
            candidates = self.network_titles()
            found = candidates if len(candidates) == 1 else self._usual(_EDGE_SHEETS)
        elif wanted in self.titles:
            found = [wanted]
        else:
            found = [title for title in self.titles if keyword(title) == keyword(str(wanted))]
        if len(found) != 1:
            raise self._refusal(f"Choose one with {Option('sheet', self.network_titles()[0])}.")
        passed_over = [title for title in _named(self.titles, _EDGE_SHEETS) if title != found[0]]
        if wanted is None and passed_over:
            self._source.warn(
                f"read the sheet {found[0]!r}, and not the hidden sheet {passed_over[0]!r}."
                + cure(" For that one, pass {}.", Option("sheet", passed_over[0]))
            )
        return found[0]

    def network_titles(self) -> list[str]:
        """Return the sheets that may each hold a network: all but those named for vertices."""
        for titles in self._visible, self.titles:
            if others := [title for title in titles if keyword(title) not in _VERTEX_SHEETS]:
                return others
        return self.titles

    def side_title(self) -> str:
        """Return the sheet of a table that goes with a network: the only one, or that of nodes."""
        found = self._usual(_VERTEX_SHEETS) or self._visible or self.titles
        if len(found) != 1:
            raise self._refusal("Name the one with the vertices 'nodes'.")
        return found[0]

    def table(self, title: str, options: Options) -> Table:
        """Return a sheet as a table, whose lines are the sheet's rows."""
        with self._parsing():
            rows, faults = self._read_sheet(title, options.decimal or ".")
        if faults and not any(map(any, rows)):
            raise faults[0].error(self._source)
        width = max(i + 1 for row in rows for i, cell in enumerate(row) if cell)
        self._source.check_size(_BYTES_A_CELL * width * len(rows))
        text = io.StringIO()
        csv.writer(text, delimiter="\t").writerows((row + [""] * width)[:width] for row in rows)
        source = with_text(replace(self._source, container="workbook"), text.getvalue())
        return Table(source, "\t", options.comments, faults=faults)

    def _usual(self, names: tuple[str, ...]) -> list[str]:
        """Return the sheets with one of some names: the visible ones, if there are any."""
        return _named(self._visible, names) or _named(self.titles, names)

    def _refusal(self, cure: str) -> ValueError:
        listed = a_few(self.titles, NAMES_SHOWN)
        return self._source.error(f"the workbook has the sheets {listed}. {cure}")

    @contextlib.contextmanager
    def _parsing(self) -> Iterator[None]:
        """Turn whatever openpyxl's parsers raise into one refusal, and silence their warnings."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions
                yield
        except SourceError:
            raise
        except Exception:
            message = "this binary file is a damaged workbook. Save it again as .xlsx or CSV."
            raise self._source.error(message) from None

    def _survey_archive(self) -> bool:
        """Refuse XML that could expand without limit. Return whether any cell has a formula."""
        has_formulas = False
        with zipfile.ZipFile(io.BytesIO(self._source.content)) as archive:
            for member in archive.infolist():
                with archive.open(member) as file:
                    content = file.read(member.file_size)
                if _DOCTYPE.search(content):
                    message = (
                        "XML entity declarations are refused, as they can expand without limit."
                    )
                    raise self._source.error(message)
                has_formulas = has_formulas or bool(_FORMULA.search(content))
        return has_formulas

    def _load(self, saved_values: bool) -> Any:
        """Open the workbook so that a formula's cell gives its saved value, or the formula."""
        import openpyxl

        file = io.BytesIO(self._source.content)
        book = openpyxl.load_workbook(file, read_only=True, data_only=saved_values)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # a declared size can be wrong, or vast
        return book

    @cached_property
    def _book_of_formulas(self) -> Any:
        return self._load(saved_values=False) if self._has_formulas else self._book

    def _rows(self, sheet: Any) -> Iterator[tuple[Any, ...]]:
        """Yield a sheet's rows of cells, within the limits."""
        size = 0
        for count, row in enumerate(sheet.iter_rows()):
            size += _BYTES_A_CELL * len(row)
            self._source.check_size(size)
            if count > _MOST_ROWS:
                raise self._source.error("the sheet has more rows than a workbook can.")
            yield row

    def _is_filled(self, sheet: Any) -> bool:
        rows = self._rows(self._book_of_formulas[sheet.title])
        return any(_text(cell.value, ".") for row in rows for cell in row)

    def _read_sheet(self, title: str, decimal: str) -> tuple[list[list[str]], list[Fault]]:
        """Return a sheet's cells as text, and those that hold an error or an unsaved formula."""
        rows = []
        faults = []
        size = 0
        formula_rows = self._rows(self._book_of_formulas[title]) if self._has_formulas else iter(())
        for line, row in enumerate(self._rows(self._book[title]), 1):
            rows.append([_text(cell.value, decimal) for cell in row])
            size += sum(map(len, rows[-1]))  # one shared string can fill every cell
            self._source.check_size(size)
            for column, (cell, written) in enumerate(
                zip(row, next(formula_rows, row), strict=True)
            ):
                # A formula whose saved value is empty text has the type "str".
                is_unsaved = written.data_type == "f" and cell.value is None
                if cell.data_type == "e":
                    faults.append(Fault(line, column, cell.coordinate, error_value=cell.value))
                elif is_unsaved and cell.data_type != "str":
                    faults.append(Fault(line, column, written.coordinate, error_value=None))
        return rows, faults


def _named(titles: list[str], names: tuple[str, ...]) -> list[str]:
    return [title for title in titles if keyword(title) in names]


def _text(value: Any, decimal: str) -> str:
    """Spell a cell on one line."""
    return "" if value is None else " ".join(as_cell(value, decimal).split())
