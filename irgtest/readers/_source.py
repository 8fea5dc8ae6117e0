"""A file's text under its name, by which every message says where, and the limits on its size."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from irgtest._support.messages import placed, warn
from irgtest.exceptions import ReadingWarning

# A file within these limits is read in a few GiB, and is still far larger than a test can take.
MAX_BYTES = 2**28
MAX_LINES = 20_000_000
MAX_VERTICES = 5_000_000
MAX_NETWORKS = 1_000_000
MAX_DEPTH = 100  # real files nest a few levels deep, and a parser's stack overflows at thousands
_MAX_LINE_LENGTH = 2**22

PIECE = 2**20  # bytes or characters that are handled at once, to bound the memory


class SourceError(ValueError):
    """A refusal that already says where the fault is."""


@dataclass(frozen=True)
class Source:
    """A file's bytes until they are decoded, and then its text, with a newline at each line end."""

    name: str
    text: str = ""
    content: bytearray = field(default_factory=bytearray)
    suffix: str = ""  # of the file inside any archive, in lower case
    container: str = "file"  # or "workbook" or "data frame", whose cells were written as text
    first_row_line: int | None = None  # in a frame's text, whose places are said as rows

    def error(self, message: str, line: int | None = None) -> ValueError:
        """Return an error that starts with the file's name and the line."""
        return SourceError(f"{self._where(line)}: {message}")

    def _where(self, line: int | None) -> str:
        is_placed = line and line >= (self.first_row_line or 1)
        return f"{self.name}, {self.place(line)}" if line and is_placed else self.name

    def place(self, line: int) -> str:
        """Say where a line is: as the file's line, or as the frame's row."""
        if self.first_row_line is None:
            return f"line {line}"
        return f"row {line - self.first_row_line} (from 0)"

    def warn(self, message: str, line: int | None = None) -> None:
        """Warn in the same form."""
        warn(ReadingWarning, f"{self._where(line)}: " + placed(message))

    def line_at(self, offset: int) -> int:
        """Return the line, from 1, of a position in the text."""
        return self.text.count("\n", 0, offset) + 1

    def lines(self) -> Iterator[str]:
        """Yield the lines without holding them all."""
        start = 0
        while start < len(self.text):
            stop = self.text.find("\n", start + PIECE)
            if stop < 0:
                stop = len(self.text)
            if stop - start > PIECE + _MAX_LINE_LENGTH:
                message = f"the line is longer than the limit of {_MAX_LINE_LENGTH:,} characters."
                raise self.error(message, self.line_at(stop))
            yield from self.text[start:stop].split("\n")
            start = stop + 1

    def check_size(self, n_bytes: int) -> None:
        """Refuse content beyond the limit."""
        if n_bytes > MAX_BYTES:
            raise self.error(
                f"the file holds more than the limit of {MAX_BYTES // 2**20} MiB, decompressed. "
                "Load it with igraph or SciPy, and pass the graph."
            )

    def check_vertices(self, count: int, line: int | None = None) -> None:
        """Refuse a number of vertices beyond the limit, before room is made for them."""
        if count > MAX_VERTICES:
            raise self.error(f"{count:,} vertices are over the limit of {MAX_VERTICES:,}.", line)

    def check_networks(self, count: int) -> None:
        """Refuse a number of networks beyond the limit."""
        if count > MAX_NETWORKS:
            raise self.error(f"the file has more than the limit of {MAX_NETWORKS:,} networks.")
