"""The Fisher information of a design, in memory and time that grow with its blocks alone.

A term such as ``nodemix`` can have thousands of columns, but each pair stands in just one. Their
part D of the information is thus diagonal, but for the two cells that reciprocity couples. With M
for their products with the other columns, and R for those columns' own, a solution needs only the
Schur complement ``R - M' inverse(D) M``.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse

from irgtest._compiled.jit import step
from irgtest._support.blas import one_blas_thread
from irgtest._support.cancel import interruptibly
from irgtest._support.memory import require_memory
from irgtest._support.typing import Array, Index

# It lets a step be solved for though columns are aliased, and moves no maximum.
_DAMPING = 1e-11
_NO_INFORMATION = 1e-12
_LEAST_SLOW = 2500  # columns
_NO_CELLS = scipy.sparse.csr_array((0, 0))


def solve(information: Array, values: Array) -> Array:
    """Solve for each column of ``values``, with a dense matrix."""
    scale = 1 / np.sqrt(information.diagonal()[:, np.newaxis].clip(0) + _NO_INFORMATION)
    damping = _DAMPING * len(scale) ** 0.5
    with one_blas_thread():
        while True:
            scaled = scale * information * scale.T
            np.fill_diagonal(scaled, 1 + damping)
            try:
                factor = _cholesky(scaled)
                break
            except np.linalg.LinAlgError:
                if damping > len(scale):
                    raise
                damping *= 100  # rounding has made it indefinite
        solved = scipy.linalg.cho_solve(factor, scale * values, check_finite=False)
    return np.asarray(scale * solved)


def _cholesky(matrix: Array) -> tuple[Array, bool]:
    """Factor a matrix. SciPy does that in place, but only NumPy lets Ctrl-C be heard meanwhile."""
    if len(matrix) < _LEAST_SLOW:
        return scipy.linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)  # type: ignore[no-any-return]
    work = one_blas_thread()(partial(np.linalg.cholesky, matrix))
    return interruptibly(work, np.inf).T, False


class Halves(NamedTuple):
    """Sums that make the information, once they are added to their mirror image."""

    places: Array  # of each column among the narrow ones, or -1 for one of the wide term
    tall: Array  # by column and narrow column
    # By column, for the wide term: with itself, with its partner, and which that is.
    own: Array
    coupled: Array
    partners: Array

    @classmethod
    def empty(cls, is_wide: Array) -> "Halves":
        width = len(is_wide)
        places = np.where(is_wide, -1, np.cumsum(~is_wide) - 1)
        tall = np.zeros((width, width - int(is_wide.sum())))
        return cls(places, tall, np.zeros(width), np.zeros(width), np.arange(width))

    def whole(self) -> "Information":
        is_wide = self.places < 0
        if not is_wide.any():
            return Information.of_matrix(self.tall + self.tall.T)
        wide, rest = np.flatnonzero(is_wide), self.tall[~is_wide]
        coupled = (self.coupled[wide], (wide - wide[0], self.partners[wide] - wide[0]))
        half = scipy.sparse.csr_array(coupled, (len(wide),) * 2)
        half += scipy.sparse.diags_array(self.own[wide])
        mixed = scipy.sparse.csr_array(self.tall[wide[0] : wide[-1] + 1])
        return Information(is_wide, half + half.T, mixed, rest + rest.T)


@step
def add(halves: Halves, a: Index, b: Index, value: float) -> None:
    """Add to the entry of two columns."""
    if halves.places[b] >= 0:
        halves.tall[a, halves.places[b]] += value
    elif halves.places[a] >= 0:
        halves.tall[b, halves.places[a]] += value
    elif a == b:
        halves.own[a] += value
    elif value:
        halves.coupled[a] += value
        halves.partners[a] = b


@dataclass(frozen=True, eq=False)
class Information:
    """The three parts. Most designs have no wide term, and ``rest`` is then all of it."""

    is_wide: Array  # by column
    cells: scipy.sparse.csr_array  # D
    mixed: scipy.sparse.csr_array  # M
    rest: Array  # R

    @classmethod
    def of_matrix(cls, matrix: Array) -> "Information":
        return cls(np.zeros(len(matrix), bool), _NO_CELLS, _NO_CELLS, matrix)

    def diagonal(self) -> Array:
        return self._joined(self.cells.diagonal(), self.rest.diagonal())

    def dense(self) -> Array:
        """Return it as one matrix."""
        if not self.is_wide.any():
            return self.rest
        width = len(self.is_wide)
        require_memory(48 * width**2, f"A test of {width:,} coefficients", "Use fewer levels.")
        mixed = self.mixed.toarray()
        of_wide = self._joined(self.cells.toarray(), mixed.T).T
        return self._joined(of_wide, self._joined(mixed, self.rest).T)

    def _joined(self, of_wide: Array, of_narrow: Array) -> Array:
        """Put the rows of the wide and of the narrow columns in the design's order."""
        rows = np.empty((len(self.is_wide), *of_narrow.shape[1:]))
        rows[self.is_wide], rows[~self.is_wide] = of_wide, of_narrow
        return rows

    def _inverse_of_cells(self, damping: float) -> scipy.sparse.csr_array:
        """Invert each cell, or each two that are coupled."""
        own = self.cells.diagonal()
        coupled = self.cells - scipy.sparse.diags_array(own)
        own = (own.clip(0) + _NO_INFORMATION) * (1 + damping)
        of_partner = (coupled != 0) @ own + ((coupled != 0).sum(axis=1) == 0)
        determinants = own * of_partner - coupled.sum(axis=1) ** 2
        adjugate = scipy.sparse.diags_array(of_partner) - coupled
        return scipy.sparse.csr_array(scipy.sparse.diags_array(1 / determinants) @ adjugate)

    @cached_property
    def _eliminated(self) -> tuple[scipy.sparse.csr_array, scipy.sparse.csr_array, Array]:
        """The inverse of D, that times M, and the Schur complement."""
        inverse = self._inverse_of_cells(_DAMPING)
        slopes = inverse @ self.mixed
        return inverse, slopes, self.rest - (self.mixed.T @ slopes).toarray()

    def solve(self, values: Array) -> Array:
        """Solve for each column of ``values``."""
        if not self.is_wide.any():
            return solve(self.rest, values)
        inverse, slopes, complement = self._eliminated
        narrow = solve(complement, values[~self.is_wide] - slopes.T @ values[self.is_wide])
        return self._joined(inverse @ values[self.is_wide] - slopes @ narrow, narrow)

    def variances(self, weights: scipy.sparse.csr_array) -> Array:
        """Return the variance of each row's combination of the estimates."""
        of_wide, of_narrow = weights[:, self.is_wide], weights[:, ~self.is_wide].toarray()
        own, complement = 0.0, self.rest
        if self.is_wide.any():
            inverse, slopes, complement = self._eliminated
            own = ((of_wide @ inverse) * of_wide).sum(axis=1)
            of_narrow = of_narrow - (of_wide @ slopes).toarray()
        return np.asarray(own + np.einsum("ij,ji->i", of_narrow, solve(complement, of_narrow.T)))

    def null_space(self) -> Array:
        """Return as columns the combinations that are 0 for all pairs, but for empty columns."""
        slopes = self._inverse_of_cells(0.0) @ self.mixed
        scale = 1 / np.sqrt(self.rest.diagonal() + _NO_INFORMATION)
        complement = self.rest - (self.mixed.T @ slopes).toarray()
        with one_blas_thread():
            decompose = partial(np.linalg.eigh, scale[:, np.newaxis] * complement * scale)
            values, vectors = interruptibly(decompose, 2e-10 * len(scale) ** 3)
        is_empty = self.rest.diagonal() == 0
        narrow = (scale * ~is_empty)[:, np.newaxis] * vectors[:, values < _DAMPING]
        return self._joined(-slopes @ narrow, narrow)
