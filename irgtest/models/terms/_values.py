"""Turn what users give for covariates into numbers."""

import contextlib
import numbers
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from irgtest._support.memory import require_memory
from irgtest._support.messages import warn
from irgtest._support.typing import Array
from irgtest.exceptions import ReadingWarning
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import MISSING_WORDS, is_missing
from irgtest.graphs._kind import NO_PAIRS, Kind
from irgtest.graphs.inputs._pair_values import pair_values
from irgtest.readers.tables._table import number

BYTES_A_PAIR = 64  # of a table of numbers, with the copies that are made of it
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def is_blank(value: Any) -> bool:
    """Tell a missing value, also as a file spells it."""
    return value.strip() in MISSING_WORDS if isinstance(value, str) else is_missing(value)


def as_number(value: Any) -> float | None:
    """Return the finite number that a value is or spells, if any."""
    if isinstance(value, str):
        value = number(value.strip())
    if not isinstance(value, numbers.Real | np.bool_ | Decimal):
        return None
    with contextlib.suppress(OverflowError):
        return float(value) if np.isfinite(float(value)) else None
    return None


def as_numbers(values: Sequence[Any]) -> Array:
    """Read numbers, which a file may have given as text with decimal points or commas."""
    read = [as_number(value) for value in values]
    if None in read:
        raise ValueError(
            f"It needs finite numbers, but one value is {values[read.index(None)]!r}. Correct it, "
            "or for categories use nodematch, nodemix or nodefactor."
        )
    commas = [value.strip() for value in values if isinstance(value, str) and "," in value]
    if commas and all(map(_THOUSANDS.fullmatch, commas)):
        warn(
            ReadingWarning,
            f"The comma in {commas[0]!r} is taken for a decimal one. If it marks thousands, "
            "remove it.",
        )
    return np.array(read, float)


def observed_pairs(kind: Kind) -> Array:
    """Tell, by two vertices, the pairs that count."""
    vertices = np.arange(kind.n_vertices)
    return kind.allows(*np.ix_(vertices, kind.head(vertices)))


def pair_matrix(given: Any, graph: Graph, attribute: str | None = None) -> Array:
    """Return a pair covariate in a graph's order: NaN at no pairs, and at unknown missing ones."""
    kind = graph.kind
    require_memory(
        BYTES_A_PAIR * kind.n_vertices**2,
        f"A covariate of the pairs of {kind.n_vertices:,} vertices",
        "Use categories in its place, with nodematch or nodemix.",
    )
    matrix, counted = pair_values(given, graph, attribute), observed_pairs(kind)
    faults = {"has a missing or infinite value": ~np.isfinite(matrix)}
    if not kind.is_directed:
        tolerance = 1e-7 * np.abs(matrix[counted & np.isfinite(matrix)]).max(initial=0)
        faults["is not symmetric, as that of an undirected graph must be"] = ~np.isclose(
            matrix, matrix.T, 0, tolerance
        )
    for fault, pairs in faults.items():
        if (pairs & counted).any():
            u, v = map(graph.name_of, np.argwhere(pairs & counted)[0])
            raise ValueError(f"The matrix {fault}: correct its entry [{u!r}, {v!r}].")
    is_known = observed_pairs(kind.with_missing(NO_PAIRS)) & ~np.any([*faults.values()], axis=0)
    return np.where(counted | is_known, matrix, np.nan)
