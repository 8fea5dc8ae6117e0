"""Read the MatrixMarket exchange format."""

import itertools
import re
from array import array
from collections.abc import Iterator

import numpy as np

from irgtest._support.checks import counted
from irgtest._support.messages import Option
from irgtest._support.typing import Array
from irgtest.graphs.inputs._arcs import two_mode_names
from irgtest.readers._options import Options
from irgtest.readers._source import Source
from irgtest.readers.networks._contents import Contents, only
from irgtest.readers.networks._listing import counted_names, of_entries
from irgtest.readers.tables._cells import is_count, number

Rows = Iterator[tuple[int, list[str]]]  # each line's number and words

_BANNER = re.compile(
    r"%+ ?MatrixMarket\s+matrix\s+(coordinate|array)\s+"
    r"(real|double|(?:unsigned-)?integer|pattern|complex)\s+"
    r"(general|symmetric|skew-symmetric|hermitian)",
    re.IGNORECASE,
)
_CHARACTERS_BEFORE_BANNER = 2**17


def read_matrix_market(source: Source, options: Options) -> Contents:
    """Return the file's matrix, which has two modes if it is not square."""
    banner = _find_banner(source)
    layout, field, symmetry = map(str.lower, banner.groups())
    if field == "complex":
        raise source.error("complex entries are no ties. Save their absolute values.")
    rows = _rows_below(source, source.line_at(banner.end()))
    line, sizes = next(rows, (0, []))
    is_sparse = layout == "coordinate"
    if len(sizes) != (3 if is_sparse else 2) or not all(map(is_count, sizes)):
        raise source.error("expected the numbers of rows, columns and entries.", line)
    height, width = map(int, sizes[:2])
    two_mode = bool(options.two_mode) or height != width
    source.check_vertices(height + width if two_mode else height, line)
    if two_mode and symmetry != "general":
        raise source.error("a symmetric matrix must be square, and of one mode.", line)
    if is_sparse:
        table = _numbers(source, rows, 2 if field == "pattern" else 3)
        _check_count(source, len(table), int(sizes[2]), line)
        places = _coordinates(source, table, height, width)
        values = np.ones(len(table)) if field == "pattern" else table[:, 2]
    else:
        values = _numbers(source, rows, 1)[:, 0]
        _check_count(source, len(values), _count_dense(height, width, symmetry), line)
        places = _dense_places(height, width, symmetry)
    if symmetry == "skew-symmetric":
        # One half is stored, and the other is its negative.
        places = np.vstack([places, places[:, ::-1]])
        values = np.append(values, -values)
    names = two_mode_names(counted_names(height), counted_names(width) if two_mode else [])
    listing = of_entries((height, width), places, values, two_mode=two_mode, names=names)
    if symmetry in ("symmetric", "hermitian"):
        listing.arcs.directed = False
    return only(listing)


def _find_banner(source: Source) -> re.Match[str]:
    """Return the line that declares the layout, the type and the symmetry; or refuse."""
    banner = _BANNER.search(source.text, 0, _CHARACTERS_BEFORE_BANNER)
    if banner:
        return banner
    message = "expected a first line such as %%MatrixMarket matrix coordinate real general."
    if "matrixmarket" not in source.text[:_CHARACTERS_BEFORE_BANNER].lower():
        message += (
            " If every line is an edge, and none gives the sizes, pass "
            f"{Option('format', 'edgelist')}."
        )
    raise source.error(message, 1)


def _rows_below(source: Source, banner_line: int) -> Rows:
    """Yield the lines after the banner that are neither empty nor comments."""
    for line, text in itertools.islice(enumerate(source.lines(), 1), banner_line, None):
        words = text.split()
        if words and not words[0].startswith("%"):
            yield line, words


def _numbers(source: Source, rows: Rows, width: int) -> Array:
    """Read all the remaining lines, each of which must have so many numbers."""
    numbers = array("d")
    for line, words in rows:
        values = [np.nan if word.lower() == "nan" else number(word) for word in words]
        if len(values) != width or None in values:
            raise source.error(f"expected {counted(width, 'number')}. Is the file truncated?", line)
        numbers.extend(value for value in values if value is not None)
    return np.array(numbers).reshape(-1, width)


def _check_count(source: Source, found: int, expected: int, line: int) -> None:
    if found != expected:
        message = f"there are {found:,} entries, not {expected:,}. Is the file truncated?"
        raise source.error(message, line)


def _coordinates(source: Source, table: Array, height: int, width: int) -> Array:
    """Return the rows and columns, from 0, that the first two numbers of each line give."""
    places = table[:, :2] - 1
    if not ((places >= 0) & (places < (height, width)) & (places == np.rint(places))).all():
        raise source.error(
            f"an entry lies outside the {height} x {width} matrix, whose indices count from 1."
        )
    return places


def _count_dense(height: int, width: int, symmetry: str) -> int:
    """Count the entries that a dense matrix stores: all, or a half with or without the diagonal."""
    if symmetry == "general":
        return height * width
    if symmetry == "skew-symmetric":
        return height * (height - 1) // 2
    return height * (height + 1) // 2


def _dense_places(height: int, width: int, symmetry: str) -> Array:
    """Return the row and column of each stored entry. They run down one column after another."""
    if symmetry == "general":
        columns, rows = np.divmod(np.arange(height * width), height)
    else:
        columns, rows = np.triu_indices(height, 1 if symmetry == "skew-symmetric" else 0)
    return np.column_stack([rows, columns])
