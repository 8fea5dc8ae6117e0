"""Where the guided chain looks for a link's new end.

A partner that is drawn uniformly is nearly always refused where most pairs are very unlikely, as
with many small classes or with distances. So it is drawn in proportion to the fitted probability,
or else from the old partner's own class. The fit is a function of what is held, so this is fair.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import below
from irgtest._compiled.jit import step
from irgtest._support.typing import Array, Index
from irgtest.graphs._classes import Members
from irgtest.graphs._probabilities import Probabilities
from irgtest.samplers._alias import AliasTable, draw_column


@step
def draw_member(members: Members, code: Index, rng: Array) -> int:
    """Draw one of a class's members."""
    first = members.starts[code]
    return int(members.listed[first + below(rng, members.starts[code + 1] - first)])


class Guide(NamedTuple):
    """The fitted probabilities, by two classes of ends, ready to be drawn from."""

    ends: Members
    chances: Array
    partners: AliasTable  # for an end of each class, the class of a partner
    firsts: AliasTable  # the class of the first end of an edge
    has_limits: bool  # whether any pair has the probability 0 or 1

    @classmethod
    def of(cls, fit: Probabilities) -> "Guide":
        ends = Members.of(fit.blocks)
        sizes = np.diff(ends.starts)
        rows = fit.row_sums
        return cls(
            ends=ends,
            chances=fit.rates,
            partners=AliasTable.of(fit.rates, sizes),
            firsts=AliasTable.of(np.einsum("ab,b", fit.rates, sizes)[np.newaxis], sizes),
            has_limits=bool(rows.n_certain.any() or _has_impossible_pairs(fit, ends)),
        )


def _has_impossible_pairs(fit: Probabilities, ends: Members) -> bool:
    """Look for a 0 among the pairs of classes, leaving out those within a side."""
    is_zero = fit.rates == 0
    if fit.kind.sides is not None:
        sides = fit.kind.sides[ends.listed[ends.starts[:-1]]]
        is_zero &= sides[:, np.newaxis] != sides
    return bool(is_zero.any())


@step
def chance(guide: Guide, u: Index, v: Index) -> float:
    """Return the fitted probability of a pair of ends."""
    codes = guide.ends.codes
    return float(guide.chances[np.uint32(codes[np.uint32(u)]), np.uint32(codes[np.uint32(v)])])


@step
def draw_partner(guide: Guide, end: Index, rng: Array) -> int:
    """Draw an end in proportion to its chance of being joined to this one."""
    return draw_member(guide.ends, draw_column(guide.partners, guide.ends.codes[end], rng), rng)


@step
def draw_first(guide: Guide, rng: Array) -> int:
    """Draw an end in proportion to the sum of its chances."""
    return draw_member(guide.ends, draw_column(guide.firsts, 0, rng), rng)
