"""Recognise a survey, in which each row has a respondent (the ego) and those whom they named."""

from irgtest._support.messages import Option
from irgtest.readers._options import column_key
from irgtest.readers.tables._cells import BLANKS, is_text, keyword
from irgtest.readers.tables._column_names import numbered_run
from irgtest.readers.tables._table import Table

_NOMINATION_STEMS = ("alter", "nom", "choice", "pick")
_PARTNER_STEMS = ("friend", "partner", "contact")
_EGO_NAMES = ("ego", "egoid", "respondent", "respondentid")
_CODES_FOR_NOBODY = ("0", "-1", "-9", "-99", "-999")

# Where the names do not show a survey, the cells must. Few people name themselves or one friend
# twice, and many of those named have answered too. Two columns need more of that evidence than
# three, as they may also be the ends of an edge beside its number.
_MOST_FAULTY_SHARE = 1 / 20
_SHARED_IDS_OF_MANY_COLUMNS = 0.3
_SHARED_WORDS_OF_TWO_COLUMNS = 0.5
_SHARED_NUMBERS_OF_TWO_COLUMNS = 0.8


def names_nobody(cell: str) -> bool:
    """Tell whether a cell is what surveys write in place of a nomination."""
    return cell.lower() in BLANKS or cell in _CODES_FOR_NOBODY


def survey_columns(table: Table, start: int, names: list[str]) -> tuple[int, ...] | None:
    """Return the ego's column and then those of the nominations, or None for another table."""
    run = numbered_run(names)
    rows = table.sample[start:]
    is_square = len(rows) == len(run)  # a matrix whose columns are such as X1, X2, X3
    if len(run) < 2 or run[0] == 0 or not rows or is_square:
        return None
    words = [keyword(name) for name in names]
    ego = next((i for i, word in enumerate(words) if word in _EGO_NAMES), 0)
    egos = {row.cell(ego) for row in rows}
    alters: set[str] = set()
    n_faulty = 0
    for row in rows:
        named = [cell for cell in map(row.cell, run) if cell in egos or not names_nobody(cell)]
        alters.update(named)
        if row.cell(ego) in named or len(set(named)) < len(named):
            n_faulty += 1
    if alters <= {"0", "1"}:
        return None
    if words[run[0]].startswith(_NOMINATION_STEMS) or words[ego] in _EGO_NAMES:
        return (ego, *run)
    if len(egos) < len(rows) or n_faulty > _MOST_FAULTY_SHARE * len(rows):
        return None
    shared = len(egos & alters) / len(egos | alters)
    if len(run) > 2:
        return (ego, *run) if shared >= _SHARED_IDS_OF_MANY_COLUMNS else None
    if any(map(is_text, egos)) and shared > _SHARED_WORDS_OF_TWO_COLUMNS:
        return (ego, *run)
    if shared > _SHARED_NUMBERS_OF_TWO_COLUMNS and words[run[0]].startswith(_PARTNER_STEMS):
        keys = [column_key(names, column) for column in (ego, *run)]
        raise table.source.error(
            f"each row may be two nominations by {names[ego]!r}, or one edge. Pass "
            f"{Option('columns', keys)} for the first, or {Option('columns', keys[1:])} for the "
            "second."
        )
    return None
