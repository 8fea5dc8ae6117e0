"""Warn of the signs that an edge list was misread."""

import itertools

import numpy as np

from irgtest._support.checks import a_few, counted
from irgtest._support.messages import TWO_MODE, Option, cure
from irgtest._support.spelling import lookalikes
from irgtest._support.typing import Array
from irgtest.readers._options import Options
from irgtest.readers._source import Source
from irgtest.readers.tables._cells import PLACEHOLDERS, is_text
from irgtest.readers.tables._column_names import name_two_things
from irgtest.readers.tables._table import Table
from irgtest.readers.tables.edges._columns import Columns
from irgtest.readers.tables.edges._rows import Pairs

# Each of these may be an id, as NA is Namibia's, so how it is used must tell.
_WORDS_FOR_NOBODY = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "none")
_MOST_STRAY_WORDS = 0.1  # among whole numbers; with more, the ids are simply mixed
# A table of counts has at least so many columns, and nearly all of them hold a 0.
_FEWEST_COUNTS, _SHARE_WITH_ZEROS = 5, 0.75
# Seconds since 1970, from 1985 to 2100. Some logs count milliseconds.
_UNIX_TIMES = ((5e8, 4.1e9), (5e11, 4.1e12))


def warn_of_guessed_weight(
    columns: Columns, weights: Array, options: Options, source: Source
) -> None:
    """Say what a column did that no header called a weight: drop rows, or pass for amounts."""
    if columns.weight is None or not len(weights):
        return
    title = columns.title(columns.weight) + ("" if columns.names else " (from 0)")
    if any(((low < weights) & (weights < high)).all() for low, high in _UNIX_TIMES):
        if options.uses_amounts:
            use = "." if options.threshold is None else ", to which the threshold was applied."
            source.warn(
                f"column {title} looks like a time, but was taken for the weight{use}"
                + cure(" To count each pair's rows, pass {}.", Option("weight", False))
            )
    elif options.threshold is None and (n_zeros := int((weights == 0).sum())):
        source.warn(
            f"dropped {counted(n_zeros, 'row')} with a 0 in column {title}, which was taken for "
            "the weight." + cure(" If it is a time or a label, pass {}.", Option("weight", False))
        )


def warn_of_odd_ids(pairs: Pairs, source: Source) -> None:
    """Look for a placeholder, for two spellings of an id, and for a few words among numbers."""
    ids = pairs.ids
    placeholders = [*sorted(PLACEHOLDERS.intersection(ids)), *_words_for_nobody(pairs)]
    if placeholders:
        vertex = ids.index(placeholders[0])
        source.warn(
            f"{placeholders[0]!r} was read as a vertex with "
            f"{counted(int((pairs.ends == vertex).sum()), 'edge')}, but may stand for no partner, "
            "as NA does in R."
            + cure(" To read such cells as empty, pass {}.", Option("missing", placeholders)),
            pairs.lines[vertex],
        )
    elif twins := lookalikes(ids):
        source.warn(
            f"ids are text, so {twins} were read as two vertices. If they are one, spell them "
            "alike."
        )
    elif words := _stray_words(ids):
        source.warn(
            f"the ids are whole numbers, but for {a_few(words)}. If such a cell is no vertex, mend "
            "or delete its row.",
            pairs.lines[ids.index(words[0])],
        )


def _words_for_nobody(pairs: Pairs) -> list[str]:
    """Return such as NA, if it only comes second: often, or after a vertex with no other edge."""
    found = []
    for word in sorted(set(_WORDS_FOR_NOBODY).intersection(pairs.ids)):
        vertex = pairs.ids.index(word)
        partners = pairs.ends[pairs.ends[:, 1] == vertex, 0]
        degrees = np.bincount(pairs.ends.ravel())[partners]
        is_telling = len(partners) > 1 or (degrees == 1).any()
        if is_telling and vertex not in pairs.ends[:, 0]:
            found.append(word)
    return found


def _stray_words(ids: list[str]) -> list[str]:
    """Return the ids that are no whole numbers, such as 'Total', if they are few."""
    most = int(_MOST_STRAY_WORDS * len(ids))
    others = (name for name in ids if not name.removeprefix("-").isdecimal())
    words = list(itertools.islice(others, most + 1))
    return words if len(words) <= most else []


def warn_of_two_modes(columns: Columns, pairs: Pairs, are_integers: bool, source: Source) -> None:
    """Look for ends that are not of one kind of thing."""
    n = len(pairs.ids)
    is_first, is_second = (np.bincount(column, minlength=n) > 0 for column in pairs.ends.T)
    has_several = min(is_first.sum(), is_second.sum()) > 1 and len(pairs.ends) > 2
    titles = " and ".join(map(columns.title, columns.ends))
    names = [columns.names[i] for i in columns.ends if i < len(columns.names)]
    if has_several and not (is_first & is_second).any():
        doubt = f"the columns {titles} share no id."
        doubt += cure(" If they are not the ends, name those with {}.", Option("columns"))
    elif are_integers and len(names) == 2 and name_two_things(*names):
        doubt = (
            f"the header names two kinds of thing, {titles}, but a number in both columns was "
            "read as one vertex."
        )
    else:
        return
    source.warn(doubt + cure(" If they hold two kinds of vertex, pass {}.", TWO_MODE))


def refuse_counts(table: Table, start: int) -> None:
    """Refuse wide rows of numbers with no names, whose many zeros suit a table of counts."""
    rows = [row.cells for row in table.sample[start:]]
    if table.width(start) < _FEWEST_COUNTS or any(is_text(cell) for row in rows for cell in row):
        return
    pairs = [frozenset(row[:2]) for row in rows]
    has_repeats = len(set(pairs)) < len(pairs) or min(map(len, pairs)) == 1
    n_with_zeros = sum("0" in column for column in zip(*rows, strict=False))
    if has_repeats and n_with_zeros > _SHARE_WITH_ZEROS * table.width(start):
        raise table.source.error(
            f"this may be a table of counts. If so, pass {TWO_MODE}. If each row is an edge, pass "
            f"{Option('columns', [0, 1])}."
        )
