"""The covariates of a pair, computed when needed so that no n x n x d array is ever held."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from irgtest._compiled.jit import jit, step
from irgtest._support.typing import Array, Index, State
from irgtest.graphs._graph import Csr, GraphBatch
from irgtest.graphs._kind import NO_PAIRS

# A term's *shape* is what it makes of its values at the two ends of a pair. Pickles hold these.
SUM = 0  # their sum
DISTANCE = 1  # their absolute difference
MATCH = 2  # whether they are equal
EACH = 3  # 1 in the column that each of them names
CELL = 4  # 1 in the column that a table gives for both
ENTRY = 5  # a table's entry for both
PRODUCT = 6  # the product of other terms, in a column for each combination of theirs


@dataclass(frozen=True, eq=False)
class Term:
    """Some columns of a design. A column of -1 is none."""

    shape: int
    values: Array  # by end
    width: int = 1
    table: Array = field(default_factory=lambda: np.empty((0, 0)))
    label: str = ""
    names: tuple[str, ...] = ()
    # A number is held as (covariate - shift) / scale. A category has no scale.
    shift: float = 0.0
    scale: float | None = None
    factors: tuple["Term", ...] = ()
    spare: tuple[int, ...] = ()  # the columns to drop first, if other terms account for some
    unknown: Array = field(default_factory=lambda: NO_PAIRS)  # missing pairs that have no value

    @property
    def keys(self) -> list[Array]:
        """All that it knows of each end."""
        return [factor.values for factor in self.factors or (self,)]

    def to_plain(self) -> State:
        return vars(self) | {"factors": tuple(factor.to_plain() for factor in self.factors)}

    @classmethod
    def from_plain(cls, state: State) -> "Term":
        factors: State = {"factors": tuple(map(cls.from_plain, state.get("factors", ())))}
        return cls(**state | factors)


class Rows(NamedTuple):
    """Sparse rows of a design: ``values[i, j]`` stands in the column ``columns[i, j]``."""

    columns: Array
    values: Array

    def times(self, coefficients: Array) -> Array:
        """Return each row's inner product with the coefficients."""
        return np.asarray(np.einsum("ij,ij->i", coefficients[self.columns], self.values))

    def summed(self, width: int) -> Array:
        """Return the total of each column."""
        return np.bincount(self.columns.ravel(), self.values.ravel(), width)


# What compiled code knows of a factor: its shape, its table's start and width, which end it looks
# at if its shape is EACH, and how many of the term's columns one of its own is worth.
_SHAPE, _TABLE_START, _TABLE_WIDTH, _END, _STRIDE = range(5)
# And of a slot: its term's first column, and its range of factors.
_FIRST_COLUMN, _FIRST_FACTOR, _STOP_FACTOR = range(3)


class Covariates(NamedTuple):
    """Terms, as compiled code takes them.

    Each *slot* gives one entry of a row, as the product of its *factors*. Most terms are one slot
    of one factor. One that counts both ends has a slot for each.
    """

    slots: Array
    factors: Array
    values: Array  # by end and factor
    tables: Array
    places: Array  # where each of the terms' columns goes, or -1

    @classmethod
    def of(cls, terms: Sequence[Term], places: Array, n_ends: int) -> "Covariates":
        slots: list[tuple[int, int, int]] = []
        factors: list[tuple[int, ...]] = []
        values, tables, first_column = [np.empty((n_ends, 0))], [np.empty(0)], 0
        starts: dict[int, int] = {}  # of each table, which several products may share
        for term in terms:
            if (places[first_column : first_column + term.width] >= 0).any():
                parts = term.factors or (term,)
                strides = np.cumprod([1, *(part.width for part in parts)])
                for part in parts:
                    if id(part.table) not in starts:
                        starts[id(part.table)] = sum(map(len, tables))
                        tables.append(part.table.ravel())
                for ends in itertools.product(*map(_ends_of, parts)):
                    slots.append((first_column, len(factors), len(factors) + len(parts)))
                    for i, part in enumerate(parts):
                        factors.append(
                            (
                                part.shape,
                                starts[id(part.table)],
                                len(part.table),
                                ends[i],
                                strides[i],
                            )
                        )
                        values.append(part.values[:, np.newaxis])
            first_column += term.width
        return cls(
            np.array(slots, np.uint64).reshape(-1, 3),
            np.array(factors, np.int64).reshape(-1, 5),
            np.ascontiguousarray(np.hstack(values)),
            np.concatenate(tables),
            places.astype(np.int64),
        )

    def rows(self, u: Array, v: Array) -> Rows:
        """Return the rows of pairs of ends."""
        shape = len(u), len(self.slots)
        rows = Rows(np.empty(shape, np.int32), np.empty(shape))
        _fill(self, u.astype(np.int64), v.astype(np.int64), rows)
        return rows


def totals_of(covariates: Covariates, batch: GraphBatch) -> Array:
    """Sum each column over the edges of each graph, each times its weight if they have any."""
    totals = np.zeros((batch.size, max(1, covariates.places.max(initial=0) + 1)))
    _add_up(covariates, batch.csr, np.empty(0) if batch.weights is None else batch.weights, totals)
    return totals


def _ends_of(term: Term) -> range:
    return range(2 if term.shape == EACH else 1)


@step
def entry(covariates: Covariates, slot: Index, u: Index, v: Index) -> tuple[int, float]:
    """Return a slot's column and its value for the ends ``u < v``: 0 in column 0 if it has none."""
    slots = covariates.slots
    column, value = np.int64(slots[slot, _FIRST_COLUMN]), 1.0
    for factor in range(slots[slot, _FIRST_FACTOR], slots[slot, _STOP_FACTOR]):
        own_column, own_value = _factor(covariates, factor, u, v)
        if own_column < 0:
            return 0, 0.0
        column += own_column * covariates.factors[factor, _STRIDE]
        value *= own_value
    place = covariates.places[np.uint64(column)]
    return (place, value) if place >= 0 else (0, 0.0)


@step
def only_column(covariates: Covariates, slot: Index) -> int:
    """Return the column of a slot that is one factor and has one column, and otherwise -1."""
    slots = covariates.slots
    factor = slots[slot, _FIRST_FACTOR]
    shape = covariates.factors[factor, _SHAPE]
    if slots[slot, _STOP_FACTOR] - factor > 1 or shape in (EACH, CELL):
        return -1
    return int(covariates.places[slots[slot, _FIRST_COLUMN]])


@step
def only_value(covariates: Covariates, slot: Index, u: Index, v: Index) -> float:
    """Return the value of a slot that has an `only_column`, far sooner than `entry` would."""
    return float(_factor(covariates, covariates.slots[slot, _FIRST_FACTOR], u, v)[1])


@step
def _factor(covariates: Covariates, factor: Index, u: Index, v: Index) -> tuple[int, float]:
    """Return one factor's own column, or -1, and its value."""
    factors = covariates.factors
    shape = factors[factor, _SHAPE]
    a, b = covariates.values[np.uint32(u), factor], covariates.values[np.uint32(v), factor]
    if shape == SUM:
        return 0, a + b
    if shape == DISTANCE:
        return 0, abs(a - b)
    if shape == MATCH:
        return 0, np.float64(a == b)
    if shape == EACH:
        return int(b if factors[factor, _END] else a), 1.0
    cell = factors[factor, _TABLE_START] + int(a) * factors[factor, _TABLE_WIDTH] + int(b)
    found = covariates.tables[np.uint64(cell)]
    return (int(found), 1.0) if shape == CELL else (0, found)


@jit
def _fill(covariates: Covariates, u: Array, v: Array, rows: Rows) -> None:
    for i in range(len(u)):
        low, high = min(u[i], v[i]), max(u[i], v[i])
        for slot in range(len(covariates.slots)):
            rows.columns[i, slot], rows.values[i, slot] = entry(covariates, slot, low, high)


@jit
def _add_up(covariates: Covariates, batch: Csr, weights: Array, totals: Array) -> None:
    for i, indptr in enumerate(batch.indptr):
        for u in range(len(indptr) - 1):
            for j in range(indptr[u], indptr[u + 1]):
                v, weight = batch.indices[j], weights[j] if len(weights) else 1.0
                for slot in range(len(covariates.slots) if u < v else 0):
                    column, value = entry(covariates, slot, u, v)
                    totals[i, column] += weight * value
