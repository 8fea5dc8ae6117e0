"""Permute the graphs among their sets, and score how far apart the sets then lie.

If all the graphs come from one distribution, every arrangement is as likely as the observed one.
Whatever a score is scaled by comes from all the graphs, without their labels, so the test is exact.
"""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irgtest._support.blas import one_blas_thread
from irgtest._support.typing import Array
from irgtest.statistics._class_table import reciprocal_root

_ROUNDING = 1e-10  # of a column's size, what may be left of one that is constant
ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Arrangements:
    """Each row gives every graph a set. Row 0 is the observed one."""

    labels: Array
    sizes: tuple[int, ...]
    is_paired: bool  # so that graphs move only among the sets of their own subject

    @classmethod
    def drawn(
        cls, sizes: tuple[int, ...], is_paired: bool, count: int, rng: np.random.Generator
    ) -> "Arrangements":
        observed = np.repeat(np.arange(len(sizes), dtype=np.int16), sizes)
        by_subject = np.tile(observed, (count, 1)).reshape(count, -1, sizes[0] if is_paired else 1)
        labels = rng.permuted(by_subject, axis=1).reshape(count, -1)
        return cls(np.vstack([observed, labels]), sizes, is_paired)

    @property
    def n_distinct(self) -> int:
        """Count the arrangements that differ by more than the names of the sets."""
        k = len(self.sizes)
        if self.is_paired:
            return int(math.factorial(k) ** (self.sizes[0] - 1))
        renamings = [*self.sizes, *Counter(self.sizes).values()]
        return math.factorial(sum(self.sizes)) // math.prod(map(math.factorial, renamings))

    def centred(self, values: Array) -> Array:
        """Take from each graph's row the mean of all, or of its own subject's."""
        by_subject = values.reshape(-1, self.sizes[0] if self.is_paired else 1, values.shape[1])
        return np.asarray(by_subject - by_subject.mean(axis=0)).reshape(values.shape)

    def standardised(self, values: Array) -> Array:
        """Scale the columns, so that each one's `contrasts` have about the variance 1."""
        centred = self.centred(values)
        squares = np.einsum("ij,ij->j", centred, centred)
        squares[squares <= _ROUNDING**2 * np.einsum("ij,ij->j", values, values)] = 0
        n_free = len(values) - (self.sizes[0] if self.is_paired else 1)
        centred *= reciprocal_root(squares / n_free)
        return centred

    @cached_property
    def _weights(self) -> Array:
        """By contrast and set: each set against those before it, with a norm of 1."""
        sizes, sets = np.array(self.sizes), np.arange(len(self.sizes))
        later = sets[1:, np.newaxis]
        weights = (sets == later) / sizes[later] - (sets < later) / np.cumsum(sizes)[later - 1]
        return np.asarray(weights / np.sqrt(weights**2 @ sizes)[:, np.newaxis])

    def contrasts(self, values: Array, rows: slice = ALL) -> Array:
        """Return, by contrast, arrangement and column, how far the later sets' means are above."""
        with one_blas_thread():
            return np.asarray(self._weights[:, self.labels[rows]] @ values)

    def discrepancies(self, gram: Array) -> Array:
        """Return each arrangement's mean discrepancy under a kernel, with no graph's own term."""
        centred = self.centred(self.centred(gram).T)
        np.fill_diagonal(centred, 0)
        return np.asarray(
            (self.contrasts(centred) * self._weights[:, self.labels]).sum(axis=(0, 2))
        )

    def means(self, values: Array) -> Array:
        """Return a row for each observed set."""
        parts = np.split(values, np.cumsum(self.sizes)[:-1])
        return np.array([part.mean(axis=0) for part in parts])
