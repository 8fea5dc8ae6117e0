"""Find the character that separates the cells of a table."""

import re
from collections import Counter
from collections.abc import Sequence

from irgtest._support.messages import Option
from irgtest.readers._source import Source
from irgtest.readers.tables._cells import is_text

WHITESPACE = " "  # as a delimiter, it stands for any run of spaces and tabs

_DELIMITERS = "\t;|,"
_QUOTED = re.compile(r'"[^"]*"')
_PADDED_DELIMITER = re.compile(r"[ \t]*[,;|][ \t]*")
_COMMA_OF_NUMBER_OR_PROSE = re.compile(r"(?<=\d),(?=\d)|, ")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?")


def find_delimiter(lines: Sequence[str], source: Source) -> str:
    """Return the separator that most of a table's first lines have, or else `WHITESPACE`."""
    unquoted = [_QUOTED.sub("x", line) for line in lines]
    # A tab at either end of a line separates only where there is no other separator.
    found = [_separators(line.strip()) or _separators(line.strip(" \n")) for line in unquoted]
    counts = Counter(mark for marks in found for mark in marks)
    most = max(counts.values(), default=0)
    n_with_cells = sum(
        bool(marks) or " " in line.strip() for marks, line in zip(found, unquoted, strict=True)
    )
    # Titles and notes stand at the top, so a separator on the last line needs less support.
    is_rare = most < n_with_cells / 4 or (most <= n_with_cells / 2 and not any(found[-1:]))
    if most == 0 or is_rare:
        return WHITESPACE
    if counts["\t"] == most and _mixes_tabs_and_spaces(unquoted):
        return WHITESPACE
    best = [mark for mark in _DELIMITERS if counts[mark] == most]
    if len(best) > 1 and best[0] != "\t":
        raise source.error(
            f"the columns may be separated by {best[0]!r} or by {best[1]!r}. "
            f"Pass {Option('delimiter', best[0])} or {Option('delimiter', best[1])}."
        )
    return best[0]


def _separators(line: str) -> set[str]:
    """Return the characters that may separate the cells of one line."""
    # A tab beside another separator is padding.
    line = _PADDED_DELIMITER.sub(lambda found: found[0].replace("\t", " "), line)
    present = {mark for mark in _DELIMITERS if mark in line}
    if present == {","}:
        return set() if _has_spaced_decimals(line) else present
    if "," not in _COMMA_OF_NUMBER_OR_PROSE.sub("", line):
        present.discard(",")
    return present


def _has_spaced_decimals(line: str) -> bool:
    """Tell whether a line's commas are decimal ones, as in ``a b 1,5`` and ``0 0,5``."""
    cells = line.split()
    with_comma = [i for i, cell in enumerate(cells) if "," in cell]
    if len(cells) < 2 or not all(_DECIMAL_COMMA.fullmatch(cells[i]) for i in with_comma):
        return False
    follows_two_ids = with_comma[0] > 1
    is_named_row = len(cells) > 2 and not any(map(is_text, cells[1:]))
    return follows_two_ids or is_named_row or not any(map(is_text, cells))


def _mixes_tabs_and_spaces(lines: Sequence[str]) -> bool:
    """Tell whether some rows have spaces just where the others have tabs."""
    tabbed = [line.strip("\n").split("\t") for line in lines if "\t" in line]
    spaced = [line.split() for line in lines if "\t" not in line and " " in line.strip()]
    tabbed_cells = {cell for row in tabbed for cell in row}
    if not spaced or any(not cell or " " in cell for cell in tabbed_cells):
        return False
    for row in spaced:
        is_prose = tabbed_cells.isdisjoint(row) and any(map(is_text, row))
        if is_prose or len(row) != len(tabbed[0]):
            return False
    return True
