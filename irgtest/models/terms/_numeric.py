"""The terms whose covariates are numbers, which the null graphs can only hold loosely."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from irgtest._support.memory import require_memory
from irgtest._support.typing import Array
from irgtest.graphs._classes import Classes
from irgtest.graphs._covariates import DISTANCE, ENTRY, SUM, Term
from irgtest.models.terms._request import Request
from irgtest.models.terms._text import Applied, label_of, write_number
from irgtest.models.terms._values import BYTES_A_PAIR, observed_pairs

_ROUNDING = 1e-12  # numbers that are relatively closer than this are meant to be equal
_TAIL_FIRST = ("t-h", "tail-head", "b1-b2")
_HEAD_FIRST = ("h-t", "head-tail", "b2-b1")
_SIGN_ACTIONS: dict[str, Callable[[Array], Array]] = {
    "identity": np.positive,
    "abs": np.abs,
    "posonly": lambda gaps: gaps.clip(0),
    "negonly": lambda gaps: gaps.clip(None, 0),
}


def standardised(
    numbers: Array, is_centred: bool = True, counts: Array | bool = True
) -> tuple[Array, float, float]:
    """Return scores that are the same whatever the numbers' unit and sign, their centre and scale.

    Both are medians of the numbers that count, so that one far value leaves the other scores near
    1. NaN gets the score 0.
    """
    given = numbers[~np.isnan(numbers) & counts]
    centre = float(np.median(given)) if is_centred else 0.0
    apart = (given - centre)[np.abs(given - centre) > _ROUNDING * np.abs(given)]
    if not len(apart):
        return np.where(counts, 0, np.nan_to_num(numbers - centre)), centre, 1.0
    scale = float(np.copysign(np.median(np.abs(apart)), apart[0]))
    return np.nan_to_num((numbers - centre) / scale), centre, scale


def nodecov(request: Request) -> Term:
    """The sum of the values at the ends that the term looks at."""
    numbers = request.numbers(one_mode_may_lack=True)
    scores, centre, scale = standardised(numbers, request.is_centred)
    n_ends_a_pair = 1 if np.isnan(numbers).any() else 2
    name = f"{request.call.name}.{request.label}"
    return Term(SUM, scores, names=(name,), shift=n_ends_a_pair * centre, scale=scale)


def absdiff(request: Request) -> Term:
    """The absolute difference of the values at both ends, to a power."""
    power, numbers = request.power(), request.numbers()
    names = (f"absdiff{_power_mark(power)}.{request.label}",)
    if power != 1:
        return replace(_of_gaps(request, numbers, lambda gaps: np.abs(gaps) ** power), names=names)
    scores, _, scale = standardised(numbers)
    return Term(DISTANCE, scores, names=names, scale=abs(scale))


def diff(request: Request) -> Term:
    """The tail's value less the head's, or the first mode's less the second's."""
    power, numbers, kind = request.power(), request.numbers(), request.kind
    direction = request.choice("dir", (*_TAIL_FIRST, *_HEAD_FIRST))
    action = request.choice("sign.action", tuple(_SIGN_ACTIONS))
    if kind.sides is None and action != "abs":
        raise ValueError(
            "An undirected edge has no tail and head, so the sign would hang on the order of the "
            "vertices. Use absdiff."
        )
    if not power.is_integer() and action in ("identity", "negonly"):
        raise ValueError('A negative difference has no such power. Set sign.action="abs".')
    words = [f"diff{_power_mark(power)}"]
    words += [] if action == "identity" else [action]
    words += [] if action == "abs" else [direction]
    sign = 1 if direction in _TAIL_FIRST else -1

    def covariate(gaps: Array) -> Array:
        acted = _SIGN_ACTIONS[action](sign * gaps)
        return np.asarray(np.sign(acted) if power == 0 else acted**power)

    names = (".".join([*words, request.label]),)
    if power != 1 or action != "identity":
        return replace(_of_gaps(request, numbers, covariate), names=names)
    scores, _, scale = standardised(numbers)
    return Term(SUM, np.where(kind.sides == 0, scores, -scores), names=names, scale=sign * scale)


def edgecov(request: Request) -> Term:
    """A matrix's entry for the pair."""
    name = f"edgecov.{request.option('attrname', None) or request.label}"
    return _of_matrix(request, request.matrix(), name)


def distance(request: Request) -> Term:
    """The Euclidean distance by some attributes."""
    source = request.call.argument
    name = f"distance.{label_of(source.value if isinstance(source, Applied) else source)}"
    name = f"{source.function}({name})" if isinstance(source, Applied) else name
    return _of_matrix(request, request.distances(), name)


def _of_matrix(request: Request, matrix: Array, name: str) -> Term:
    kind = request.kind
    scores, centre, scale = standardised(matrix, request.is_centred, observed_pairs(kind))
    rows = kind.by_end(np.arange(float(kind.n_vertices)))
    unknown = kind.missing[np.isnan(matrix[tuple(kind.vertices_of(kind.missing).T)])]
    return Term(ENTRY, rows, 1, scores, names=(name,), shift=centre, scale=scale, unknown=unknown)


def _power_mark(power: float) -> str:
    return "" if power == 1 else write_number(power)


def _of_gaps(request: Request, numbers: Array, covariate: Callable[[Array], Array]) -> Term:
    """Tabulate a function of the value on side 0 less that on side 1, by the ends' values."""
    sides = np.zeros(len(numbers)) if request.kind.sides is None else request.kind.sides
    classes = Classes.by(sides, numbers)
    values, side = numbers[classes.first], sides[classes.first]
    require_memory(
        BYTES_A_PAIR * len(values) ** 2,
        f"A table for {len(values):,} distinct values",
        "Round the attribute, so that it has fewer.",
    )
    gaps = values[:, np.newaxis] - values
    with np.errstate(over="ignore"):
        table = covariate(np.where(side[:, np.newaxis] > side, -gaps, gaps))
    if not np.isfinite(table).all():
        raise ValueError("Its values are too large for that power. Scale the attribute.")
    scores, _, scale = standardised(table, is_centred=False)
    return Term(ENTRY, classes.codes.astype(float), 1, scores, scale=scale)
