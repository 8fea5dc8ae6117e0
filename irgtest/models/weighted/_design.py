"""The design of a model of weights, which has a row for each of some pairs."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import scipy.sparse

from irgtest._compiled.jit import jit
from irgtest._support.cancel import checkpoint
from irgtest._support.memory import require_memory
from irgtest._support.typing import Array
from irgtest.graphs._covariates import EACH, Rows, Term
from irgtest.graphs._kind import Kind
from irgtest.models.logistic._aliasing import without_spanned
from irgtest.models.logistic._design import Columns
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._information import Information
from irgtest.models.logistic._offsets import CERTAIN

_ENTRIES_AT_ONCE = 2**22
_ENTRIES_KEPT = 2**25


def possible_pairs(formula: Formula, kind: Kind) -> tuple[Array, Array]:
    """Return the observed pairs of ends ``u < v`` that no offset forbids."""
    u, v = kind.pairs_between(0, kind.n_numbered)
    is_possible = ~kind.is_excluded(u, v)
    if formula.offset:
        is_possible &= formula.offset.at(u, v) > -CERTAIN
    return u[is_possible], v[is_possible]


class PairDesign(Columns):
    """The matrix X. Its columns are the formula's, and then one for each end that has an effect."""

    def __init__(self, formula: Formula, kind: Kind, u: Array, v: Array) -> None:
        self.formula, self.kind, self.u, self.v = formula, kind, u, v
        self.sides = np.zeros(kind.n_ends, np.int64) if kind.sides is None else kind.sides
        n_effects = int(formula.effects.sum())
        self.effect_of = np.where(formula.effects, np.cumsum(formula.effects) - 1, -1)
        self.effects = slice(formula.n_kept, formula.n_kept + n_effects)
        self.width = self.effects.stop
        require_memory(
            48 * self.width**2, f"A fit of {self.width:,} coefficients", "Use fewer levels."
        )
        self._covariates = formula.covariates(Term(EACH, self.effect_of.astype(float), n_effects))
        self._n_slots = max(1, len(self._covariates.slots))
        self._kept = list(self._computed()) if self._n_slots * len(u) < _ENTRIES_KEPT else None

    @classmethod
    def identified(cls, formula: Formula, kind: Kind, u: Array, v: Array) -> "PairDesign":
        """Build it without the columns that the others span on just these pairs."""
        design = cls(formula, kind, u, v)
        if formula.n_kept == formula.kept[0]:
            return design
        fewer = without_spanned(formula, design.information(np.ones(len(u))))
        return design if fewer.n_kept == formula.n_kept else cls(fewer, kind, u, v)

    @cached_property
    def is_seen(self) -> Array:
        return np.bincount(np.append(self.u, self.v), minlength=self.kind.n_ends) > 0

    @cached_property
    def offsets(self) -> Array | float:
        """The fixed part of each row's linear predictor."""
        return self.formula.offset.at(self.u, self.v) if self.formula.offset else 0.0

    def _computed(self) -> Iterator[tuple[slice, Rows]]:
        height = _ENTRIES_AT_ONCE // self._n_slots
        for start in range(0, max(1, len(self.u)), height):
            checkpoint()
            some = slice(start, start + height)
            yield some, self._covariates.rows(self.u[some], self.v[some])

    def _chunks(self) -> Iterator[tuple[slice, Rows]]:
        return iter(self._kept) if self._kept else self._computed()

    def times(self, coefficients: Array) -> Array:
        """Return ``X b``."""
        return np.concatenate([rows.times(coefficients) for _, rows in self._chunks()])

    def summed(self, values: Array) -> Array:
        """Return ``X' y``."""
        totals = np.zeros(self.width)
        for some, (columns, entries) in self._chunks():
            totals += Rows(columns, entries * values[some, np.newaxis]).summed(self.width)
        return totals

    def information(self, weights: Array) -> Information:
        """Return ``X' W X``."""
        half = np.zeros((self.width, self.width))
        for some, rows in self._chunks():
            _add_products(rows, np.ascontiguousarray(weights[some]), half)
        return Information.of_matrix(half + half.T)

    def quadratic_forms(self, matrix: Array) -> Array:
        """Return the diagonal of ``X A X'``."""
        return np.concatenate(
            [
                sum(
                    values[:, j] * (matrix[columns[:, [j]], columns] * values).sum(axis=1)
                    for j in range(columns.shape[1])
                )
                for _, (columns, values) in self._chunks()
            ]
        )

    def sparse(self) -> scipy.sparse.csr_array:
        """Return X itself."""
        parts = []
        for _, (columns, values) in self._chunks():
            starts = np.arange(len(columns) + 1, dtype=np.int32) * columns.shape[1]
            shape = len(columns), self.width
            parts.append(
                scipy.sparse.csr_array((values.ravel(), columns.ravel(), starts), shape, copy=True)
            )
            parts[-1].sum_duplicates()
            parts[-1].eliminate_zeros()
        return scipy.sparse.csr_array(scipy.sparse.vstack(parts, format="csr"))

    def table(self, values: Array, elsewhere: float = 0.0) -> Array:
        """Spread the rows' values over a matrix of the vertices, symmetric unless it has arcs."""
        table = np.full((self.kind.n_vertices,) * 2, elsewhere)
        table[self.u, self.kind.vertices_of(self.v)] = values
        if not self.kind.is_directed:
            table[self.v, self.u] = values
        return table


@jit
def _add_products(rows: Rows, weights: Array, half: Array) -> None:
    """Add to sums that make ``X' W X``, once they are added to their mirror image."""
    columns, values = rows
    for i in range(len(weights)):
        for j in range(columns.shape[1]):
            weighed = weights[i] * values[i, j]
            half[columns[i, j], columns[i, j]] += weighed * values[i, j] / 2
            for k in range(j):
                half[columns[i, k], columns[i, j]] += weighed * values[i, k]
