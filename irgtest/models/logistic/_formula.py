"""What a logistic model is made of: terms, vertex effects, reciprocity and an offset."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irgtest._support.typing import Array, State
from irgtest.graphs._classes import Classes
from irgtest.graphs._covariates import CELL, EACH, MATCH, Covariates, Term
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups, groups_to_plain
from irgtest.graphs._kind import Kind, TwoMode
from irgtest.models.logistic._offsets import Offset

LEAST_WIDE = 200  # columns, from which it pays to treat a term's part of the information apart


def block_term(codes: Array, count: int, kind: Kind) -> Term:
    """Give a column to each pair of groups that the kind has, but the first."""
    firsts = seconds = np.arange(count)
    if isinstance(kind, TwoMode):
        firsts, seconds = (np.unique(codes[members]) for members in kind.members)
    return cell_term(kind.by_end(codes), count, level_pairs(firsts, seconds, kind)[1:], kind)


def level_pairs(firsts: Array, seconds: Array, kind: Kind) -> Array:
    """List the pairs of some levels in ergm's order, in which the first of a pair changes fastest.

    With two sides, the first is that of side 0. Otherwise each pair comes in one order only.
    """
    j, i = np.divmod(np.arange(len(firsts) * len(seconds)), len(firsts))
    pairs = np.column_stack([firsts[i], seconds[j]])
    return pairs[i <= j] if kind.sides is None else pairs


def cell_term(levels: Array, count: int, pairs: Array, kind: Kind) -> Term:
    """Give a column to each of some `level_pairs`. ``levels`` are those of the ends."""
    within = tuple(np.flatnonzero(pairs[:, 0] == pairs[:, 1]).tolist())
    if kind.sides is not None:  # an end's value then tells its side too, as in `Groups.of_ends`
        levels, count, pairs = 2 * levels + kind.sides, 2 * count, 2 * pairs + [0, 1]
    table = np.full((count, count), -1.0)
    table[pairs[:, 0], pairs[:, 1]] = table[pairs[:, 1], pairs[:, 0]] = np.arange(len(pairs))
    return Term(CELL, levels.astype(float), len(pairs), table, spare=within)


def unordered_cells(count: int) -> Array:
    """Number the pairs of levels, whichever comes first."""
    levels = np.arange(count)
    high = np.maximum.outer(levels, levels)
    return np.asarray(high * (high + 1) // 2 + np.minimum.outer(levels, levels))


def edges_term(kind: Kind) -> Term:
    """Return the column that is 1 for every pair."""
    return Term(MATCH, np.zeros(kind.n_ends), label="edges", names=("edges",))


@dataclass(frozen=True, eq=False)
class Formula:
    """The log odds of a pair are the sum of its terms, its ends' effects and its offset."""

    terms: tuple[Term, ...]  # the first is ``edges``
    kept: Array  # which of their columns are fitted; the others are aliased
    effects: Array  # which ends have an effect
    mutual: Groups | None = None  # each two of these have their own odds of returning an arc
    offset: Offset | None = None

    @classmethod
    def of(
        cls,
        terms: Sequence[Term],
        effects: Array,
        mutual: Groups | None,
        offset: Offset | None = None,
    ) -> "Formula":
        """Keep every column, but ``edges`` where vertex effects take its place."""
        kept = np.ones(sum(term.width for term in terms), bool)
        kept[0] = not effects.any()
        return cls(tuple(terms), kept, effects, mutual, offset)

    @property
    def n_kept(self) -> int:
        return int(self.kept.sum())

    @property
    def n_mutual(self) -> int:
        return 0 if self.mutual is None else self.mutual.count * (self.mutual.count + 1) // 2

    @property
    def is_numeric(self) -> bool:
        """Whether any coefficient that is estimated belongs to a number."""
        return any(term.scale is not None for term in self.terms)

    @property
    def covariate_names(self) -> tuple[str, ...]:
        """The names of the kept columns, but for ``edges``."""
        names = [name for term in self.terms for name in term.names]
        return tuple(itertools.compress(names[1:], self.kept[1:]))

    @property
    def offset_terms(self) -> list[Term]:
        return [] if self.offset is None else [self.offset.term]

    @property
    def is_wide(self) -> Array:
        """Tell the kept columns of the widest term that puts each pair in one, if it has many."""
        widths = [
            term.width * all(factor.shape != EACH for factor in term.factors or (term,))
            for term in self.terms
        ]
        is_widest = np.arange(len(widths)) == np.argmax(widths)
        by_column = np.repeat(is_widest, [term.width for term in self.terms])
        return np.asarray(by_column[self.kept] & (max(widths) >= LEAST_WIDE))

    def by_term(self, values: Array) -> list[Array]:
        """Split values that there are for each column."""
        return np.split(values, np.cumsum([term.width for term in self.terms])[:-1])

    def covariates(self, *more: Term, with_edges: bool = True) -> Covariates:
        """Return the kept columns, and after them those of more terms."""
        used = np.append(self.kept, np.ones(sum(term.width for term in more), bool))
        used[0] &= with_edges
        places = np.where(used, np.cumsum(used) - 1, -1)
        return Covariates.of([*self.terms, *more], places, len(self.effects))

    def totals(self, graph: Graph) -> Array:
        """Sum each kept column over a graph's edges, and after them the offset if there is one."""
        width = self.n_kept + len(self.offset_terms)
        return self.covariates(*self.offset_terms).rows(*graph.edges().T).summed(width)[:width]

    def classes(self, kind: Kind, *more: Array) -> Classes:
        """Put together the vertices that no term, and none of more values by end, tells apart."""
        keys = [key for term in (*self.terms, *self.offset_terms) for key in term.keys]
        keys += more
        if kind.sides is not None:
            keys.append(kind.sides)
        if self.mutual is not None:
            keys.append(kind.by_end(self.mutual.codes))
        return Classes.by(*np.reshape(keys, (-1, kind.n_vertices)))

    def to_plain(self) -> State:
        return vars(self) | {
            "terms": [term.to_plain() for term in self.terms],
            "mutual": self.mutual and groups_to_plain(self.mutual),
            "offset": self.offset and self.offset.to_plain(),
        }

    @classmethod
    def from_plain(cls, state: State) -> "Formula":
        return cls(
            tuple(map(Term.from_plain, state["terms"])),
            state["kept"],
            state["effects"],
            mutual=Groups(**state["mutual"]) if state["mutual"] else None,
            offset=Offset.from_plain(state["offset"]) if state.get("offset") else None,
        )
