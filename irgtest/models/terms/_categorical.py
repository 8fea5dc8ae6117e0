"""The terms whose covariates are 0, 1 or 2, which the null graphs can hold exactly."""

from dataclasses import replace

import numpy as np

from irgtest._support.checks import a_few
from irgtest._support.memory import require_memory
from irgtest._support.messages import warn
from irgtest._support.typing import Array
from irgtest.exceptions import ReadingWarning
from irgtest.graphs._blocks import pair_counts
from irgtest.graphs._covariates import CELL, EACH, MATCH, Term
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind, TwoMode
from irgtest.models.logistic._formula import cell_term, level_pairs
from irgtest.models.terms._levels import choose_levels
from irgtest.models.terms._request import Levels, NeedlessTermError, Request
from irgtest.models.terms._text import Value, write_number

_ALL_BUT_THE_FIRST = -1.0
_MOST_DIFFERENCES = 1000
BYTES_A_COLUMN = 2000  # with its name, its coefficient and its line in a summary


def nodematch(request: Request) -> Term:
    """Whether both ends have the same level: in one column, or in one for each level."""
    levels, stem = request.levels(), f"nodematch.{request.label}"
    by_level = request.choice("diff", (False, True))
    chosen = request.chosen(levels, default=None)
    if not by_level and len(chosen) == len(levels.labels):
        return Term(MATCH, levels.codes.astype(float), names=(stem,))
    _check_room(len(chosen), len(levels.labels))
    table = np.full((len(levels.labels),) * 2, -1.0)
    table[chosen, chosen] = np.arange(len(chosen)) if by_level else 0
    names = tuple(f"{stem}.{levels.labels[i]}" for i in chosen) if by_level else (stem,)
    return Term(CELL, levels.codes.astype(float), len(names), table, names=names)


def nodefactor(request: Request) -> Term:
    """How many of the ends that the term looks at have each level."""
    levels = request.levels(one_mode_may_lack=True)
    chosen = request.chosen(levels, default=_ALL_BUT_THE_FIRST)
    column_of = np.full(len(levels.labels) + 1, -1.0)  # the last is for the ends with no level
    column_of[chosen] = np.arange(len(chosen))
    names = tuple(f"{request.call.name}.{request.label}.{levels.labels[i]}" for i in chosen)
    return Term(EACH, column_of[levels.codes], len(names), names=names)


def nodemix(request: Request) -> Term:
    """A column for each pair of levels."""
    levels, kind = request.levels(), request.kind
    given = dict(request.call.options)
    unused = {"levels"} if isinstance(kind, TwoMode) else {"b1levels", "b2levels"}
    if unused & given.keys():
        raise ValueError("It takes b1levels and b2levels with two modes, and otherwise levels.")
    if isinstance(kind, TwoMode):
        firsts, seconds = (_chosen_in_mode(request, levels, mode) for mode in (0, 1))
    else:
        firsts = seconds = choose_levels(given.get("levels"), levels.labels, levels.sizes)
    _check_room(len(firsts) * len(seconds) // 2, len(levels.labels))
    pairs = level_pairs(firsts, seconds, kind)
    cells = [f"{levels.labels[a]}.{levels.labels[b]}" for a, b in pairs]
    choice = given.get("levels2")
    if isinstance(choice[0] if isinstance(choice, tuple) else choice, str):
        _heed_pooling(choice, cells)
    of_pairs = Levels(np.empty(0), tuple(cells), _pairs_by_cell(levels, pairs, kind))
    chosen = request.chosen(of_pairs, default=_ALL_BUT_THE_FIRST, option="levels2")
    term = cell_term(levels.codes, len(levels.labels), pairs[chosen], kind)
    return replace(term, names=tuple(f"mix.{request.label}.{cells[i]}" for i in chosen))


def _heed_pooling(choice: Value, cells: list[str]) -> None:
    """Say that text in ``levels2`` names cells, since in ergm it pools them."""
    fact = (
        "Text in levels2 chooses pairs of levels by name here, but in ergm it gives each pair the "
        "name of a pool."
    )
    if not set(cells).issuperset(choice if isinstance(choice, tuple) else [choice]):
        raise ValueError(
            f"{fact} The pairs are {a_few(cells, 12)}. To pool some, give edgecov a matrix of "
            "0 and 1."
        )
    warn(ReadingWarning, f"{fact} For one meaning in both, choose by position.")


def _pairs_by_cell(levels: Levels, cells: Array, kind: Kind) -> Array:
    """Count the observed pairs of vertices that have each of some pairs of levels."""
    groups = Groups(levels.codes[: kind.n_vertices], levels.labels)
    rows, columns = (cells if kind.sides is None else 2 * cells + [0, 1]).T
    return np.asarray(pair_counts(kind, groups)[rows, columns])


def _chosen_in_mode(request: Request, levels: Levels, mode: int) -> Array:
    """Return the chosen levels among those that one mode has."""
    own, sizes = np.unique(levels.codes[request.kind.sides == mode], return_counts=True)
    choice = request.option(f"b{mode + 1}levels", None)
    return np.asarray(own[choose_levels(choice, [levels.labels[i] for i in own], sizes)])


def absdiffcat(request: Request) -> Term:
    """A column for each absolute difference but 0."""
    values, codes = np.unique(request.numbers(), return_inverse=True)
    too_many = (
        f"It has more than {_MOST_DIFFERENCES:,} distinct differences. Round the numbers, or use "
        "absdiff."
    )
    if len(values) > _MOST_DIFFERENCES:
        raise ValueError(too_many)
    # Decimals that are meant to be equal may differ in their last bits.
    digits = 12 - int(np.ceil(np.log10(np.abs(values).max() or 1)))
    gaps, gap_of = np.unique(
        np.abs(values[:, np.newaxis] - values).round(digits), return_inverse=True
    )
    if len(gaps) > _MOST_DIFFERENCES:
        raise ValueError(too_many)
    if len(gaps) == 1:
        raise NeedlessTermError("It is constant: every vertex has the same value. Drop it.")
    labels = tuple(map(write_number, gaps[1:]))
    counts = np.bincount(codes)
    sizes = np.bincount(gap_of.ravel(), np.outer(counts, counts).ravel())[1:]
    chosen = request.chosen(Levels(np.empty(0), labels, sizes), default=None)
    column_of = np.full(len(gaps), -1.0)
    column_of[1 + chosen] = np.arange(len(chosen))
    table = column_of[gap_of].reshape(len(values), -1)
    names = tuple(f"absdiff.{request.label}.{labels[i]}" for i in chosen)
    return Term(CELL, codes.astype(float), len(names), table, names=names)


def _check_room(n_columns: int, n_levels: int) -> None:
    what = f"A term with {n_columns:,} coefficients for {n_levels:,} levels"
    require_memory(
        BYTES_A_COLUMN * n_columns + 32 * n_levels**2, what, "Use nodematch, without diff."
    )
