"""The design of a logistic model, over classes of vertices that its terms cannot tell apart."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from irgtest._support.memory import require_memory
from irgtest._support.typing import Array
from irgtest.graphs._classes import Classes
from irgtest.graphs._covariates import EACH, Rows, Term
from irgtest.graphs._kind import Kind
from irgtest.models._counts import Counts
from irgtest.models.logistic._formula import Formula, unordered_cells

MOST_CLASSES = 5000
_ENTRIES_AT_ONCE = 2**20
_ENTRIES_KEPT = 2**23


class Chunk(NamedTuple):
    """Pairs of classes ``a <= b``, each with its row and its number of pairs of ends."""

    a: Array
    b: Array
    rows: Rows
    sizes: Array
    # With reciprocity: the rows of the arcs that go the other way, and the column for having both.
    returns: Rows
    mutual: Array
    offsets: Array  # of the rows and of their returns, or empty


class Columns:
    """How the columns of a design are laid out: the formula's, and then the effects."""

    formula: Formula
    kind: Kind
    sides: Array  # by end
    effect_of: Array  # by end, its place among the effects, or -1
    effects: slice
    width: int

    @property
    def is_seen(self) -> Array:
        """Tell the ends that have some pair in the design."""
        return self.kind.n_partners > 0


class Design(Columns):
    """Iterate over it for every pair of classes of ends, a chunk at a time.

    Its columns are the formula's, then the effects, then the reciprocity. The ends of a class
    have one degree, and so share an effect.
    """

    def __init__(self, formula: Formula, kind: Kind, degrees: Array | None = None) -> None:
        self.formula, self.kind = formula, kind
        keys = [] if degrees is None else [degrees * formula.effects]
        if formula.effects.any() and len(kind.missing):
            keys.append(
                np.isin(np.arange(kind.n_ends), kind.missing) * np.arange(1, kind.n_ends + 1)
            )
        self.sides = np.zeros(kind.n_ends, np.int64) if kind.sides is None else kind.sides
        self.classes = Classes.by(self.sides, kind.by_end(formula.classes(kind, *keys).codes))
        count = len(self.classes.first)
        if count > MOST_CLASSES:
            raise ValueError(
                f"These terms tell {count:,} classes of vertices apart, and a maximum likelihood "
                f"fit has a limit of {MOST_CLASSES:,}. Use fewer attributes, or fewer levels."
            )
        has_effect = formula.effects[self.classes.first]
        self.effect_of = np.where(has_effect, np.cumsum(has_effect) - 1, -1)[self.classes.codes]
        self.effects = slice(formula.n_kept, formula.n_kept + int(has_effect.sum()))
        self.width = self.effects.stop + formula.n_mutual
        self.is_wide = np.append(formula.is_wide, np.zeros(self.width - formula.n_kept, bool))
        n_entries = self.width * (self.width - int(self.is_wide.sum()))
        require_memory(48 * n_entries, f"A fit of {self.width:,} coefficients", "Use fewer levels.")
        self._covariates = formula.covariates(
            Term(EACH, self.effect_of.astype(float), int(has_effect.sum()))
        )
        rows_a_pair = 1 if formula.mutual is None else 2
        self._n_slots = len(self._covariates.slots) * rows_a_pair
        small = (self._n_slots + 2) * count**2 / 2 < _ENTRIES_KEPT
        self._kept = list(self._chunks()) if small else None

    def __iter__(self) -> Iterator[Chunk]:
        return iter(self._kept) if self._kept else self._chunks()

    @property
    def covariate_columns(self) -> Array:
        """The columns of the terms, but for ``edges``."""
        return np.arange(int(self.formula.kept[0]), self.formula.n_kept)

    def totals(self, counts: Counts) -> Array:
        """Return the observed sum of each column."""
        has_effect = self.formula.effects
        degrees = np.bincount(self.effect_of[has_effect], counts.degrees[has_effect])
        mutual = counts.mutual[np.tril_indices(len(counts.mutual))]
        return np.concatenate([counts.totals[: self.formula.n_kept], degrees, mutual]).astype(float)

    def _chunks(self) -> Iterator[Chunk]:
        codes, first, sizes = self.classes
        count, side = len(first), self.sides[first]
        classes, height = np.arange(count), max(1, _ENTRIES_AT_ONCE // (self._n_slots * count))
        low, high = np.sort(codes[self.kind.excluded], axis=1).T
        for start in range(0, count, height):
            some = classes[start : start + height, np.newaxis]
            counts = np.where(some == classes, sizes * (sizes - 1) / 2, sizes[some] * sizes)
            inside = (start <= low) & (low < start + height)
            np.subtract.at(counts, (low[inside] - start, high[inside]), 1)
            a, b = np.nonzero(
                (some <= classes) & ((side[some] != side) | (self.kind.sides is None))
            )
            yield self._chunk(a + start, b.copy(), counts[a, b])

    def _chunk(self, a: Array, b: Array, sizes: Array) -> Chunk:
        """Compute the rows of some pairs of classes, from a member of each."""
        u, v = self.classes.first[a], self.classes.first[b]
        groups, offset = self.formula.mutual, self.formula.offset
        rows = returns = self._covariates.rows(u, v)
        mutual, back = np.empty(0, np.int64), (u, v)
        if groups is not None:
            head = self.kind.vertices_of(v)
            back = head, self.kind.head(u)
            returns = self._covariates.rows(*back)
            cells = unordered_cells(groups.count)[groups.codes[u], groups.codes[head]]
            mutual = self.effects.stop + cells
        offsets = np.empty((0, 2))
        if offset is not None:
            offsets = np.column_stack([offset.at(u, v), offset.at(*back)])
        return Chunk(a, b, rows, sizes, returns, mutual=mutual, offsets=offsets)
