"""The guided chain where all its moves are swaps, and a tether holds the totals.

In a latent space, nineteen swaps in twenty are refused, most of them for their fitted odds alone.
Those odds are only looked up, so a *screen* tries them first, and writes nothing. A swap that
passes is then weighed in full, and the chance that its way back would pass enters Hastings's ratio.
So the chain's law is that of the general one: this is Christen and Fox's (2005) delayed acceptance.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import GOLDEN, fraction, scaled, two_coins
from irgtest._compiled.jit import step
from irgtest._support.typing import Array, Index, Word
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
_BLOCK = 256
# What a step's random numbers are for.
_FOR_A, _FOR_CLASS, _FOR_D, _FOR_WEIGHING = range(4)
_DRAWS_A_STEP = 4


class Screen(NamedTuple):
    """Room for a block of proposals to make ``(a, b), (c, d)`` into ``(a, d), (c, b)``.

    Each end keeps its slots, so a proposal's ``a`` and ``d`` do not depend on the graph. They are
    drawn ahead, in short loops whose loads need not wait for each other.
    """

    slots_of_a: Array
    slots_of_d: Array
    degrees_of_d: Array
    chances_of_ad: Array
    coins: Array
    chances: Array  # by slot, that of its link

    @classmethod
    def empty(cls, n_slots: int) -> "Screen":
        return cls(
            slots_of_a=np.zeros(_BLOCK, np.uint32),
            slots_of_d=np.zeros(_BLOCK, np.uint32),
            degrees_of_d=np.zeros(_BLOCK),
            chances_of_ad=np.zeros(_BLOCK),
            coins=np.zeros(_BLOCK),
            chances=np.zeros(n_slots),
        )


class _Passed(NamedTuple):
    """A proposal that has passed the screen."""

    k: Index  # its place in the block
    counter: Word  # of the random number that is to decide on it
    p_cb: float
    # Hastings's ratio times the ratio of the fitted odds is gained / lost.
    gained: float
    lost: float


@step
def run_screened(
    rules: tuple[Moves, Weight],
    state: tuple[Links, Balance, Screen],
    n_changes: Array,
    n_steps: int,
    seed: Word,
) -> None:
    """Try so many swaps."""
    moves, (links, _, screen) = rules[0], state
    layout, guide, owner, twin = moves.layout, moves.guide, links.owner, links.twin
    for slot in range(len(owner)):
        screen.chances[slot] = chance(guide, owner[slot], owner[np.uint32(twin[slot])])
    for done in range(0, n_steps, _BLOCK):
        count = np.uint64(min(_BLOCK, n_steps - done))
        start = seed + GOLDEN * np.uint64(_DRAWS_A_STEP * done)
        _propose(moves, owner, screen, count, start)
        for k in range(count):
            ab, dc = screen.slots_of_a[k], screen.slots_of_d[k]
            b = np.uint32(owner[np.uint32(twin[ab])])
            c = np.uint32(owner[np.uint32(twin[dc])])
            p_ab, p_cd, p_cb = screen.chances[ab], screen.chances[dc], chance(guide, c, b)
            gained = screen.degrees_of_d[k] * p_cb * (1 - p_ab) * (1 - p_cd)
            lost = degree(layout, b) * p_cd * (1 - screen.chances_of_ad[k]) * (1 - p_cb)
            if screen.coins[k] * lost < _LENIENCY * gained:
                passed = _Passed(k, _counter(start, k, _FOR_WEIGHING), p_cb, gained, lost)
                _try_swap(rules, state, passed, n_changes)


@step
def _counter(start: Word, k: Word, purpose: int) -> Word:
    """Return the counter of one of a step's random numbers, which need not wait for the others."""
    return start + GOLDEN * (np.uint64(_DRAWS_A_STEP) * k + np.uint64(1 + purpose))


@step
def _propose(moves: Moves, owner: Array, screen: Screen, count: Word, start: Word) -> None:
    """Draw slots at random, and for the owner of each a slot of a likely partner."""
    layout, guide, ends = moves.layout, moves.guide, moves.guide.ends
    classes_of_d = screen.slots_of_d  # until they are replaced
    for k in range(count):
        for_slot, for_screen = two_coins(_counter(start, k, _FOR_A))
        screen.slots_of_a[k] = ab = scaled(for_slot, len(owner))
        screen.coins[k] = np.int64(for_screen) * 2.0**-32
        coin = fraction(_counter(start, k, _FOR_CLASS))
        classes_of_d[k] = column_at(guide.partners, ends.codes[np.uint32(owner[ab])], coin)
    for k in range(count):
        for_end, for_slot = two_coins(_counter(start, k, _FOR_D))
        first, stop = ends.starts[classes_of_d[k]], ends.starts[classes_of_d[k] + np.uint32(1)]
        d = np.uint32(ends.listed[np.uint64(first) + scaled(for_end, stop - first)])
        # If d has no slot, any will do, for its degree of 0 lets nothing pass.
        slot = layout.first_slots[d] + np.int64(scaled(for_slot, degree(layout, d)))
        screen.slots_of_d[k] = min(slot, len(owner) - 1)
        screen.degrees_of_d[k] = degree(layout, d)
        screen.chances_of_ad[k] = chance(guide, owner[screen.slots_of_a[k]], d)


@step
def _try_swap(
    rules: tuple[Moves, Weight],
    state: tuple[Links, Balance, Screen],
    passed: _Passed,
    n_changes: Array,
) -> None:
    """Weigh a proposal in full, and make it if its random number allows."""
    (moves, weight), (links, balance, screen) = rules, state
    layout, owner, twin = moves.layout, links.owner, links.twin
    k, counter, p_cb, gained, lost = passed
    ab, dc = screen.slots_of_a[k], screen.slots_of_d[k]
    ba, cd = np.uint32(twin[ab]), np.uint32(twin[dc])
    a, b = np.uint32(owner[ab]), np.uint32(owner[ba])
    c, d = np.uint32(owner[cd]), np.uint32(owner[dc])
    p_ab, p_ad = screen.chances[ab], screen.chances_of_ad[k]
    # These are joined by & and not by "and", so that the processor has one branch to foresee.
    is_allowed = (a != d) & (c != b) & (lost * p_ab * p_ad > 0)
    is_allowed &= is_free(links, pair_code(layout, a, d)) & is_free(links, pair_code(layout, c, b))
    if not is_allowed:
        return

    write_edge(balance.edges[CUT, 0], a, b)
    write_edge(balance.edges[CUT, 1], c, d)
    write_edge(balance.edges[JOINED, 0], a, d)
    write_edge(balance.edges[JOINED, 1], c, b)
    n_amounts = list_amounts(weight.covariates, balance, 2)
    hastings = p_ab * degree(layout, d) / (p_ad * degree(layout, b))
    screens = min(1.0, _LENIENCY * lost / gained) / min(1.0, _LENIENCY * gained / lost)
    if fraction(counter) >= hastings * screens * np.exp(weigh(weight, balance, n_amounts)[0]):
        return

    twin[ab], twin[dc], twin[cd], twin[ba] = dc, ab, ba, cd
    screen.chances[ab] = screen.chances[dc] = p_ad
    screen.chances[cd] = screen.chances[ba] = p_cb
    set_free(layout, links, a, b)
    set_free(layout, links, c, d)
    set_taken(layout, links, a, d)
    set_taken(layout, links, c, b)
    settle(weight, balance, n_amounts)
    keys = moves.end_keys
    n_changes[0] += 1
    n_changes[1] += (keys[a] != keys[c]) & (keys[b] != keys[d])
