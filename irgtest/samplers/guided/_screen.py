"""The guided chain where all its moves are swaps, and a tether holds the totals.

In a latent space, nineteen swaps in twenty are refused, most of them for their fitted odds alone.
Those odds are only looked up, so a *screen* tries them first, and writes nothing. A swap that
passes is then weighed in full, and the chance that its way back would pass enters Hastings's ratio.
So the chain's law is that of the general one: this is Christen and Fox's (2005) delayed acceptance.
"""

import numpy as np

from irgtest._compiled.hashing import GOLDEN, fraction
from irgtest._compiled.jit import step
from irgtest._support.typing import Array, Word
from irgtest.samplers._alias import column_at
from irgtest.samplers.guided._guide import chance
from irgtest.samplers.guided._links import (
    Links,
    degree,
    is_free,
    pair_code,
    set_free,
    set_taken,
)
from irgtest.samplers.guided._moves import CUT, JOINED, Moves
from irgtest.samplers.guided._weight import Balance, Weight, list_amounts, settle, weigh, write_edge

# A swap always passes the screen if the fit would accept it at least once in so many times.
_LENIENCY = 2.0
_DRAWS_A_STEP = 5


@step
def run_screened(
    rules: tuple[Moves, Weight],
    state: tuple[Links, Balance],
    n_changes: Array,
    n_steps: int,
    seed: Word,
) -> None:
    """Try so many times to make ``(a, b), (c, d)`` into ``(a, d), (c, b)``."""
    (moves, weight), (links, balance) = rules, state
    layout, guide, owner, twin = moves.layout, moves.guide, links.owner, links.twin
    for i in range(n_steps):
        ba = np.uint32(_coin(seed, i, 0) * len(owner))
        ab = np.uint32(twin[ba])
        a, b = np.uint32(owner[ab]), np.uint32(owner[ba])
        code = np.uint32(column_at(guide.partners, guide.ends.codes[a], _coin(seed, i, 1)))
        first = guide.ends.starts[code]
        place = _coin(seed, i, 2) * (guide.ends.starts[code + 1] - first)
        d = np.uint32(guide.ends.listed[np.uint32(first + int(place))])
        # What is left of that number chooses d's slot. If d has none, nothing is gained below.
        slot = layout.first_slots[d] + int((place - int(place)) * degree(layout, d))
        dc = np.uint32(min(slot, len(owner) - 1))
        cd = np.uint32(twin[dc])
        c = np.uint32(owner[cd])

        # Hastings's ratio times the ratio of the fitted odds is gained / lost.
        p_ab, p_cd = chance(guide, a, b), chance(guide, c, d)
        p_ad, p_cb = chance(guide, a, d), chance(guide, c, b)
        gained = degree(layout, d) * p_cb * (1 - p_ab) * (1 - p_cd)
        lost = degree(layout, b) * p_cd * (1 - p_ad) * (1 - p_cb)
        # These are joined by & and not by "and", so that the processor has one branch to foresee.
        passes = (_coin(seed, i, 3) * lost < _LENIENCY * gained) & (lost * p_ab * p_ad > 0)
        passes &= is_free(links, pair_code(layout, a, d)) & is_free(links, pair_code(layout, c, b))
        if not passes & (a != d) & (c != b):
            continue

        write_edge(balance.edges[CUT, 0], a, b)
        write_edge(balance.edges[CUT, 1], c, d)
        write_edge(balance.edges[JOINED, 0], a, d)
        write_edge(balance.edges[JOINED, 1], c, b)
        n_amounts = list_amounts(weight.covariates, balance, 2)
        hastings = p_ab * degree(layout, d) / (p_ad * degree(layout, b))
        screens = min(1.0, _LENIENCY * lost / gained) / min(1.0, _LENIENCY * gained / lost)
        if _coin(seed, i, 4) >= hastings * screens * np.exp(weigh(weight, balance, n_amounts)[0]):
            continue

        twin[ab], twin[dc], twin[cd], twin[ba] = dc, ab, ba, cd
        set_free(layout, links, a, b)
        set_free(layout, links, c, d)
        set_taken(layout, links, a, d)
        set_taken(layout, links, c, b)
        settle(weight, balance, n_amounts)
        keys = moves.end_keys
        n_changes[0] += 1
        n_changes[1] += (keys[a] != keys[c]) & (keys[b] != keys[d])


@step
def _coin(seed: Word, step_number: int, draw: int) -> float:
    """Return one of a step's uniform numbers, which need not wait for those before it."""
    return float(fraction(seed + GOLDEN * np.uint64(1 + _DRAWS_A_STEP * step_number + draw)))
