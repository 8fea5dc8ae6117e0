"""From delimited text to rows of cells."""

import copy
import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from irgtest._support.messages import Option, warn
from irgtest.exceptions import ReadingWarning
from irgtest.readers._options import Column
from irgtest.readers._source import Source
from irgtest.readers.tables._cells import is_text, keyword, number
from irgtest.readers.tables._separators import WHITESPACE, find_delimiter

__all__ = ["MOST_TITLES", "Fault", "KnownLayout", "Row", "Table", "number"]

MOST_TITLES = 10  # lines of prose above a table; a header is not looked for further down

# The layout is judged from a sample of the first rows, which is shorter if they are very long.
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 2**19
_FEWEST_SAMPLE_ROWS = 5  # a header, a title and a few rows to compare them with
_COMMENTS_ABOVE = 3  # KONECT and SNAP put a line or two of counts between the names and the rows
_COLUMNS_SHOWN = 12  # more would make a message too long to read

_END = "\x00end"  # no text holds this, so it shows whether a quote was left open
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)', re.IGNORECASE)  # Excel's first line
_COMMENT_STARTS = ("#", "%", "/", "`")
_SURE_COMMENT = re.compile(r"\s*(?:[#%](?:[\s#%=-]|$)|//\s|```)")
_HASHTAG_IN_ROW = re.compile(r'[^\s#][ \t]*[ \t,;|]"?#[^\s#]')
_DICTIONARY = re.compile(r"([ \t,;|])\{(?:'.*)?\}\s*$")
_DICTIONARY_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?'?([^,})']+)")


class Row(NamedTuple):
    """A line that is not empty, with its cells stripped of padding."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    @property
    def length(self) -> int:
        """The number of cells, without the empty ones at the end."""
        return max(i for i, cell in enumerate(self.cells) if cell) + 1

    def cell(self, column: int) -> str:
        """Return a cell, which is empty beyond the row's end."""
        return self.cells[column] if column < len(self.cells) else ""


class KnownLayout(NamedTuple):
    """What a data frame says of itself, and a file leaves to be found."""

    has_header: bool
    has_row_names: bool
    levels: Mapping[str, Sequence[str]]  # of its ordered categories, by column


class Fault(NamedTuple):
    """A workbook's cell that holds an error, or a formula whose value was never saved."""

    line: int
    column: int
    address: str  # such as B3
    error_value: str | None  # such as #REF!, or None for the formula

    def error(self, source: Source) -> ValueError:
        """Return the refusal of this cell."""
        if self.error_value:
            return source.error(
                f"the cell {self.address} holds the error {self.error_value}. Mend or empty it."
            )
        return source.error(
            f"the cell {self.address} has a formula with no saved value. Open the workbook in a "
            "spreadsheet program, and save it again."
        )


class Table:
    """The rows of a file, which can be read more than once.

    ``sample`` holds the first rows. Wherever a row is given by a number, it is its place there.
    ``margin`` counts the empty columns at the left, which the rows leave out.
    """

    def __init__(
        self,
        source: Source,
        delimiter: str | None,
        comments: bool | None,
        *,
        known_layout: KnownLayout | None = None,
        faults: Sequence[Fault] = (),
    ) -> None:
        self.source = source
        self.known_layout = known_layout
        self._faults = faults
        self._edits: list[Callable[[Row], Row | None]] = []
        self._hash_is_comment = comments
        if comments is None and "#" in source.text and _HASHTAG_IN_ROW.search(source.text):
            self._hash_is_comment = False
        first_lines = self._first_lines()
        if delimiter:
            self.delimiter = delimiter
        elif declared := _DECLARED_DELIMITER.match(source.text):
            self.delimiter = declared[1]
        else:
            self.delimiter = find_delimiter(first_lines, source)
        self.margin = 0
        self.sample = self._first_rows(max(len(first_lines), 3))
        self.margin = _empty_columns_at_left(self.sample)
        if self.margin:
            self.sample = self._first_rows(len(self.sample))
        if not self.sample:
            raise source.error("the file is empty, but for comments or separators.")

    @property
    def has_cells_as_written(self) -> bool:
        """Whether a line with no quote or padding is split into just its row's cells."""
        return not self.margin and not self._edits

    def rows(self, start: int, *, refuse_doubts: bool = True) -> Iterator[Row]:
        """Yield every row of the file, from one of the sample on."""
        return itertools.islice(self._rows(refuse_doubts), start, None)

    def edited(self, edit: Callable[[Row], Row | None]) -> "Table":
        """Return the table with each row changed by a function, which gives None to drop one."""
        twin = copy.copy(self)
        twin._edits = [*self._edits, edit]
        twin.sample = twin._first_rows(len(self.sample))
        if not twin.sample:
            raise self.source.error("nothing is left of the table.")
        return twin

    def check_faults(
        self, first_line: int, ids: Sequence[int] | None = None, weight: int | None = None
    ) -> None:
        """Refuse a workbook's faulty cell that the reading uses. Warn of any other formula.

        The reading starts at ``first_line``. It uses the columns ``ids`` and ``weight``, or with no
        ``ids`` all, as for a matrix. Outside the ids, #N/A is a missing value.
        """
        faults = self._faults
        self._faults = ()
        for fault in faults:
            column = fault.column - self.margin
            is_id = column == 0 if ids is None else column in ids
            is_value = (ids is None or column == weight) and fault.error_value != "#N/A"
            if fault.line >= first_line and (is_id or is_value):
                raise fault.error(self.source)
        if unsaved := next((fault for fault in faults if fault.error_value is None), None):
            warn(ReadingWarning, f"{unsaved.error(self.source)} Such cells were read as empty.")

    def width(self, start: int = 0) -> int:
        """Return the usual number of cells from a row on, without columns that are all empty."""
        rows = self.sample[start:]
        # Where two lengths are as common, that of the later rows wins, as titles come first.
        lengths = Counter(len(row.cells) for row in reversed(rows) if len(row.filled) > 1)
        if not lengths:
            return 1
        usual = lengths.most_common(1)[0][0]
        return min(usual, max(row.length for row in rows))

    def stands_apart(self, index: int) -> bool:
        """Tell whether an empty line follows a row, unlike the next row."""
        lines = [row.line for row in self.sample[index : index + 3]]
        return len(lines) == 3 and lines[1] - lines[0] > lines[2] - lines[1]

    def count_titles(self) -> int:
        """Count the lines of prose above a table whose rows are all of one width."""
        most = 0 if self.known_layout else min(MOST_TITLES, len(self.sample) - 1)
        return next((index for index in range(most) if not self._is_title(index)), most)

    def commented_header(self) -> list[str]:
        """Return the cells of a comment just above the rows, if it has a word for each column."""
        above = self.source.text.split("\n", self.sample[0].line - 1)[:-1]
        comments = [line.strip() for line in above if line.strip()]
        for comment in reversed(comments[-_COMMENTS_ABOVE:]):
            text = comment.lstrip("#%/ \t")
            if text == comment:
                continue
            for mark in self._split_mark, ",", "\t":
                cells = [cell.strip(' \t"') for cell in text.split(mark)]
                if len(cells) == self.width() and all(map(is_text, cells)):
                    return cells
        return []

    def find_column(self, wanted: Column, names: Sequence[str], width: int) -> int:
        """Return the position of a column that a user gave by its name, or else its position."""
        if isinstance(wanted, str):
            if wanted in names:
                return names.index(wanted)
            words = [keyword(name) for name in names]
            if keyword(wanted) in words:
                return words.index(keyword(wanted))
        if str(wanted).isdecimal() and int(wanted) < width:
            return int(wanted)
        raise self.source.error(f"there is no column {wanted!r}. {self.show_columns(names)}")

    def show_columns(self, names: Sequence[str]) -> str:
        """Return a sentence that lists the columns, each with its position and one of its cells."""
        example = max(self.sample[-3:], key=lambda row: len(row.cells))
        shown = []
        for i, cell in enumerate(example.cells[:_COLUMNS_SHOWN]):
            title = f"{i} {names[i]!r}" if i < len(names) else str(i)
            shown.append(f"{title} (such as {cell[:20]!r})")
        return f"The columns, from 0, are {', '.join(shown)}."

    def is_cut_short(self, row: Row) -> bool:
        """Tell whether a row is the last, and has no line end."""
        text = self.source.text
        return not text.endswith("\n") and row.line == self.source.line_at(len(text))

    @property
    def _split_mark(self) -> str | None:
        """The delimiter, as `str.split` takes it."""
        return None if self.delimiter == WHITESPACE else self.delimiter

    def _is_title(self, index: int) -> bool:
        """Tell whether a row holds words, and does not fit the rows below it."""
        row = self.sample[index]
        below = self.sample[index + 1].cells
        width = self.width(index + 1)
        if not any(map(is_text, row.cells)):
            return False
        is_alone = row.length == 1 and width > 1
        is_above_empty_corner = bool(row.cells[0]) and not below[0] and any(map(is_text, below))
        # R's header is one cell short, and so is no title.
        is_too_short = row.length < width - 1
        is_sentence = row.length > width and self.delimiter == WHITESPACE
        if is_alone or is_above_empty_corner or is_too_short or is_sentence:
            return True
        return self.stands_apart(index) and (all(map(is_text, below[1:])) or row.length < width)

    def _first_lines(self) -> list[str]:
        """Return the first lines that are neither empty nor possibly a comment."""
        first = []
        size = 0
        for line in self._lines(refuse_doubts=False):
            if not line.strip():
                continue
            first.append(line)
            size += len(line)
            is_long_enough = size > _SAMPLE_CHARACTERS and len(first) >= _FEWEST_SAMPLE_ROWS
            if len(first) == _SAMPLE_ROWS or is_long_enough:
                break
        return first

    def _first_rows(self, count: int) -> list[Row]:
        return list(itertools.islice(self._rows(refuse_doubts=False), count))

    def _lines(self, refuse_doubts: bool) -> Iterator[str]:
        """Yield every line with its end. A comment is left empty, so that the numbering holds."""
        for line_number, line in enumerate(self.source.lines(), 1):
            if line_number == 1 and _DECLARED_DELIMITER.match(line):
                yield "\n"
            elif line.lstrip().startswith(_COMMENT_STARTS) and self._is_comment(line):
                if refuse_doubts:
                    self._refuse_doubtful_comment(line, line_number)
                yield "\n"
            elif "{" in line:
                yield _with_plain_weight(line) + "\n"
            else:
                yield line + "\n"

    def _is_comment(self, line: str) -> bool:
        if _SURE_COMMENT.match(line):
            return True
        return line.lstrip().startswith("#") and self._hash_is_comment is not False

    def _refuse_doubtful_comment(self, line: str, line_number: int) -> None:
        """Refuse a line such as ``#a,b``, which would also do as a row, unless told how."""
        if self._hash_is_comment or _SURE_COMMENT.match(line):
            return
        cells = line.split(self._split_mark)
        is_header = keyword(cells[0]).startswith(("source", "from", "node", "index"))
        if len(cells) > 1 and len(cells) == self.width() and not is_header:
            raise self.source.error(
                f"{line.strip()[:40]!r} may be a comment, or a row whose id starts with #. "
                f"Pass {Option('comments', True)} or {Option('comments', False)}.",
                line_number,
            )

    def _rows(self, refuse_doubts: bool) -> Iterator[Row]:
        """Yield the rows as the edits leave them."""
        rows = self._parsed_rows(refuse_doubts)
        for edit in self._edits:
            rows = (row for row in map(edit, rows) if row is not None and any(row.cells))
        return rows

    def _parsed_rows(self, refuse_doubts: bool) -> Iterator[Row]:
        """Split the lines into cells, and yield the rows that are not empty."""
        lines = self._lines(refuse_doubts)
        if self.delimiter == WHITESPACE:
            lines = (line.replace("\t", " ").partition(" # ")[0].strip() for line in lines)
        reader = csv.reader(
            itertools.chain(lines, [_END]), delimiter=self.delimiter, skipinitialspace=True
        )
        line_number = 1
        try:
            for padded in reader:
                if padded == [_END]:
                    return
                if padded and padded[-1].endswith(_END):
                    raise csv.Error
                cells = list(map(str.strip, padded))
                if self.margin and not any(cells[: self.margin]):
                    cells = cells[self.margin :]
                if any(cells):
                    yield Row(line_number, cells)
                line_number = reader.line_num + 1
        except csv.Error:
            raise self.source.error(
                "a quote opens here and is never closed, or a cell is far too long. "
                "Is the file truncated?",
                line_number,
            ) from None


def _empty_columns_at_left(rows: Sequence[Row]) -> int:
    """Count the columns before the first that any row of several cells has filled."""
    firsts = (row.cells.index(row.filled[0]) for row in rows if len(row.filled) > 1)
    return min(firsts, default=0)


def _with_plain_weight(line: str) -> str:
    """Replace the dictionary that NetworkX writes after an edge by its weight, or by 1."""
    dictionary = _DICTIONARY.search(line)
    if not dictionary:
        return line
    found = _DICTIONARY_WEIGHT.search(dictionary[0])
    weight = found[1] if found else "1"
    return line[: dictionary.start()] + dictionary[1] + weight
