"""The proposals of the guided chain. Each keeps the held degrees and the number of mutual pairs.

A proposal starts from a random slot, ``ba``, which the end ``b`` owns and whose link goes to ``a``.
It writes a `Change`, and returns Hastings's ratio: the chance of proposing the way back over the
chance of this proposal. That is 0 where there is no such move.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import below
from irgtest._compiled.jit import step
from irgtest._support.typing import Array, Index, Word
from irgtest.graphs._classes import Members
from irgtest.samplers.guided._guide import (
    Guide,
    chance,
    draw_first,
    draw_member,
    draw_partner,
)
from irgtest.samplers.guided._links import (
    EMPTY,
    Layout,
    Links,
    degree,
    end_on,
    is_free,
    is_mutual,
    pair_code,
    set_free,
    set_taken,
    vertex_of,
)

CUT, JOINED = range(2)
# The kinds of move, in the order of `Moves.shares`.
WITHIN_CLASS, GUIDED, RELOCATION, ANY_SWAP, REVERSAL = range(5)


class Change(NamedTuple):
    """Up to three links that are cut, and as many that are joined."""

    links: Array  # by CUT or JOINED, and by link: its two slots, and then their two ends
    size: Array  # how many, as its one entry

    @classmethod
    def empty(cls) -> "Change":
        return cls(np.zeros((2, 3, 4), np.int32), np.zeros(1, np.int64))


class Moves(NamedTuple):
    """All that proposals are drawn from."""

    layout: Layout
    guide: Guide
    ends: Members  # by the classes of the model's terms
    slots: Members  # by those of their first owners
    end_keys: Array  # by end, a random word for its class
    shares: Array  # of the kinds of move, added up


@step
def propose(moves: Moves, links: Links, change: Change, coin: float, rng: Array) -> float:
    """Draw a move, and return Hastings's ratio: 0 unless it leads to another simple graph."""
    ratio = _draw_move(moves, links, change, coin, rng)
    return ratio if ratio > 0 and _is_new_and_simple(moves.layout, links, change) else 0.0


@step
def _is_new_and_simple(layout: Layout, links: Links, change: Change) -> bool:
    """Check that each new link is new, no loop, and alone on a pair that is free or being freed."""
    cut, joined = change.links[CUT], change.links[JOINED]
    for k in range(change.size[0]):
        u, v = joined[k, 2], joined[k, 3]
        code = pair_code(layout, u, v)
        if vertex_of(layout, u) == vertex_of(layout, v):
            return False
        has_room = is_free(links, code)
        for j in range(0 if has_room else change.size[0]):
            if pair_code(layout, cut[j, 2], cut[j, 3]) == code:
                # A pair of vertices may get a link of another direction, but not the same again.
                has_room = min(u, v) != min(cut[j, 2], cut[j, 3]) or max(u, v) != max(
                    cut[j, 2], cut[j, 3]
                )
        for j in range(k):
            has_room &= pair_code(layout, joined[j, 2], joined[j, 3]) != code
        if not has_room:
            return False
    return True


@step
def _draw_move(moves: Moves, links: Links, change: Change, coin: float, rng: Array) -> float:
    """Draw a move of the kind that a uniform number chooses."""
    layout, ba = moves.layout, below(rng, len(links.owner))
    if links.twin[ba] == EMPTY:
        return 0.0
    a, b = links.owner[links.twin[ba]], links.owner[ba]
    if coin >= moves.shares[ANY_SWAP]:
        return _reverse_cycle(layout, links, change, ba, rng)
    # What the move needs: the new ends of the link or, for a swap, a second slot.
    new_a, d, dc, ratio = int(a), int(b), EMPTY, 1.0
    if coin < moves.shares[WITHIN_CLASS]:
        if layout.is_held[b]:
            dc = draw_member(moves.slots, moves.ends.codes[b], rng)
        else:
            d = draw_member(moves.ends, moves.ends.codes[b], rng)
    elif coin < moves.shares[RELOCATION]:
        if coin >= moves.shares[GUIDED]:
            new_a = draw_first(moves.guide, rng)
        new_a, d, ratio = _guided_pair(moves, a, b, new_a, rng)
        if layout.is_held[b] and ratio > 0:
            dc = layout.first_slots[d] + below(rng, degree(layout, d))
            ratio *= degree(layout, d) / degree(layout, b)
    else:
        dc = below(rng, len(links.owner))
        if layout.sides[links.owner[dc]] != layout.sides[b]:
            return 0.0
    if ratio == 0:
        return 0.0
    if dc == EMPTY:
        change.size[0] = 1  # the link's two slots are handed on
        _note_cut(links, change, 0, ba)
        _note(change.links[JOINED, 0], links.twin[ba], ba, new_a, d)
        return ratio
    return ratio * _swap(layout, links, change, (ba, dc), rng)


@step
def _guided_pair(
    moves: Moves, a: Index, b: Index, new_a: int, rng: Array
) -> tuple[int, int, float]:
    """Draw a partner for ``new_a``. Return both, and the old pair's chance over the new one's."""
    layout, guide = moves.layout, moves.guide
    d = draw_partner(guide, new_a, rng)
    new_chance = chance(guide, new_a, d)
    if new_chance == 0:  # new_a can have no partner at all
        return new_a, d, 0.0
    if not is_mutual(layout, a, b):
        return new_a, d, chance(guide, a, b) / new_chance
    # A mutual pair is drawn as one of its arcs, and then put back on the main side.
    side = layout.sides[new_a]
    old_chance = chance(guide, end_on(layout, a, side), end_on(layout, b, 1 - side))
    main = layout.main_side
    return end_on(layout, new_a, main), end_on(layout, d, main), old_chance / new_chance


@step
def _swap(
    layout: Layout, links: Links, change: Change, slots: tuple[Index, Index], rng: Array
) -> float:
    """Make ``(a, b), (c, d)`` into ``(a, d), (c, b)``."""
    ba, dc = slots
    ab, cd = links.twin[ba], links.twin[dc]
    if cd == EMPTY:
        return 0.0
    a, b, c, d = links.owner[ab], links.owner[ba], links.owner[cd], links.owner[dc]
    change.size[0] = 2
    _note_cut(links, change, 0, ba)
    _note_cut(links, change, 1, dc)
    _note(change.links[JOINED, 0], ab, dc, a, d)
    _note(change.links[JOINED, 1], cd, ba, c, b)
    if is_mutual(layout, a, b) == is_mutual(layout, c, d):
        return 1.0
    # One of b and d trades a mutual pair for an arc that leaves it, and so receives one arc less.
    loser, gainer = (b, d) if is_mutual(layout, a, b) else (d, b)
    other_side = 1 - layout.main_side
    heads = end_on(layout, gainer, other_side), end_on(layout, loser, other_side)
    return _pass_arc(layout, links, change, heads, rng) if layout.is_held[heads[0]] else 1.0


@step
def _pass_arc(
    layout: Layout, links: Links, change: Change, heads: tuple[int, int], rng: Array
) -> float:
    """Complete a swap where both degrees are held: one head passes a one-way arc to another."""
    giver, taker = heads
    if not degree(layout, giver):
        return 0.0
    given = layout.first_slots[giver] + below(rng, degree(layout, giver))
    if links.twin[given] == EMPTY:
        return 0.0
    sender = links.owner[links.twin[given]]
    empty = layout.first_slots[taker]
    while links.twin[empty] != EMPTY:  # there is one, for the mutual pair that it is losing
        empty += 1
    change.size[0] = 3
    _note_cut(links, change, 2, given)
    _note(change.links[JOINED, 2], links.twin[given], empty, sender, taker)
    return degree(layout, giver) / degree(layout, taker)


@step
def _reverse_cycle(layout: Layout, links: Links, change: Change, slot: Index, rng: Array) -> float:
    """Follow three one-way arcs at random. If they close a cycle, turn it round."""
    change.size[0] = 3
    cut = change.links[CUT]
    for k in range(3):
        if links.twin[slot] == EMPTY:
            return 0.0
        _note_cut(links, change, k, slot)
        u, v = cut[k, 2], cut[k, 3]
        onward = end_on(layout, v, layout.sides[u])
        if layout.sides[u] == layout.sides[v] or not degree(layout, onward):
            return 0.0
        slot = layout.first_slots[onward] + below(rng, degree(layout, onward))
    if links.owner[slot] != cut[0, 2]:
        return 0.0
    for k in range(3):
        before = (k + 1) % 3  # the arc that reaches the vertex before this one
        u, v = cut[k, 2], cut[before, 3]
        _note(change.links[JOINED, k], cut[k, 0], cut[before, 1], u, v)
    # The way back starts from the same slot, and so has the same two degrees to choose from.
    return 1.0


@step
def _note(link: Array, first_slot: Index, second_slot: Index, u: Index, v: Index) -> None:
    link[0], link[1], link[2], link[3] = first_slot, second_slot, u, v


@step
def _note_cut(links: Links, change: Change, k: int, slot: Index) -> None:
    twin = links.twin[slot]
    _note(change.links[CUT, k], slot, twin, links.owner[slot], links.owner[twin])


@step
def class_key(moves: Moves, change: Change) -> Word:
    """Hash what a change does to the number of links between each two classes."""
    key = np.uint64(0)
    for k in range(change.size[0]):
        cut, joined = change.links[CUT, k], change.links[JOINED, k]
        key += moves.end_keys[joined[2]] * moves.end_keys[joined[3]]
        key -= moves.end_keys[cut[2]] * moves.end_keys[cut[3]]
    return key


@step
def carry_out(layout: Layout, links: Links, change: Change, added: int) -> None:
    """Make a change if ``added`` is JOINED, and undo it if that is CUT."""
    for k in range(change.size[0]):
        link = change.links[1 - added, k]
        links.twin[link[0]] = links.twin[link[1]] = EMPTY
        set_free(layout, links, link[2], link[3])
    for k in range(change.size[0]):
        link = change.links[added, k]
        links.twin[link[0]], links.twin[link[1]] = link[1], link[0]
        links.owner[link[0]], links.owner[link[1]] = link[2], link[3]
        set_taken(layout, links, link[2], link[3])
