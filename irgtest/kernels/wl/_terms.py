"""The squared norm of a Stein vector whose terms are all at hand, in a list.

Terms with equal keys must first be merged. The first term to reach its key's *slot* owns it.
A later one gives its weight to the owner if their keys are equal, and otherwise waits for another
round, with other slots. No step of that branches on the keys, which a processor could not predict.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import HALF_BITS, LOW_HALF
from irgtest._compiled.instructions import bit_length, choose
from irgtest._compiled.jit import jit, prefetch, step
from irgtest._compiled.lanes import (
    STRIDE,
    WIDE,
    WIDE_STRIDE,
    count_true,
    load,
    load_wide,
    pack,
    spread,
    spread_wide,
    store,
    total,
)
from irgtest._support.typing import Array, Word
from irgtest.kernels.wl._labels import ONE, OWN, TWO, ZERO

LOOK_AHEAD = np.uint64(24)  # about as many loads as a processor can wait for at once
_NO_OWNER = np.uint32(2**32 - 1)
# The two entries of a claim.
_TERM = ZERO
_OWNER = ONE


class Terms(NamedTuple):
    """A list of keys and their weights, in which a key may come many times."""

    keys: Array
    weights: Array


class Slots(NamedTuple):
    """The room in which terms are merged."""

    owners: Array  # by slot, a term
    claims: Array  # a list of pairs: a term, and the owner of its slot
    claim_words: Array  # the same memory, with each pair as one word


def new_terms(most: int) -> Terms:
    """Allocate a list, with room to read and write past its end."""
    room = most + int(LOOK_AHEAD)
    return Terms(keys=np.empty(room, np.uint64), weights=np.empty(room))


def new_slots(most: int) -> Slots:
    """Allocate the room to merge that many terms."""
    claims = np.empty(2 * (most + WIDE), np.uint32)
    return Slots(
        owners=np.empty(4 * most + 2, np.uint32), claims=claims, claim_words=claims.view(np.uint64)
    )


@step
def list_losses(keys: Array, lost: Array, terms: Terms, at: Word) -> Word:
    """List what a row of unflipped keys has lost, from ``at`` on. Return the list's length."""
    for x in range(ZERO, np.uint64(len(keys)), STRIDE):
        has_lost = load(lost, x) != 0.0
        pack(terms.keys, at, load(keys, x), has_lost)
        pack(terms.weights, at, load(lost, x) * -1.0, has_lost)
        at += count_true(has_lost)
    return at


@jit
def squared_norm(terms: Terms, count: Word, slots: Slots) -> float:
    """Return the sum over keys of the square of their total weight. The weights are merged."""
    keys, weights = terms
    owners, claims, _ = slots
    n_waiting = _first_claims(keys, count, slots)
    factor = ONE  # by which a round scrambles the keys into slots
    while n_waiting:
        n_waiting = _merge(terms, claims, n_waiting)
        factor *= OWN
        shift = np.uint64(64 - _slot_bits(n_waiting))
        for j in range(ZERO, n_waiting):
            owners[keys[claims[TWO * j + _TERM]] * factor >> shift] = claims[TWO * j + _TERM]
        n_claims = n_waiting
        n_waiting = ZERO
        for j in range(ZERO, n_claims):
            term = claims[TWO * j + _TERM]
            owner = owners[keys[term] * factor >> shift]
            claims[TWO * n_waiting + _TERM] = term
            claims[TWO * n_waiting + _OWNER] = owner
            n_waiting += np.uint64(owner != term)

    store(weights, count, spread(0.0))
    squares = spread(0.0)
    for first in range(ZERO, count, STRIDE):
        squares += load(weights, first) * load(weights, first)
    return total(squares)


@step
def _slot_bits(count: Word) -> int:
    """Give a term two to four slots: with fewer many would wait, and more would miss the cache."""
    return bit_length(count) + 1


@step
def _first_claims(keys: Array, count: Word, slots: Slots) -> Word:
    """Let each term claim its slot. List those that find it owned, and return their number."""
    owners, claims, words = slots
    shift = np.uint64(64 - _slot_bits(count))
    for slot in range(1 << _slot_bits(count)):
        owners[slot] = _NO_OWNER
    for term in range(ZERO, count):
        prefetch(owners, keys[term + LOOK_AHEAD] >> shift)
        slot = keys[term] >> shift
        owners[slot] = claims[TWO * term + _OWNER] = min(owners[slot], np.uint32(term))
        claims[TWO * term + _TERM] = term
    # The halves of a claim's word differ just if another term is the owner.
    store(words, count, spread_wide(ZERO))
    n_waiting = ZERO
    for first in range(ZERO, count, WIDE_STRIDE):
        some = load_wide(words, first)
        waits = (some >> HALF_BITS) != (some & LOW_HALF)
        pack(words, n_waiting, some, waits)
        n_waiting += count_true(waits)
    return n_waiting


@step
def _merge(terms: Terms, claims: Array, n_waiting: Word) -> Word:
    """Merge the waiting terms whose slot's owner has their key. Return how many are left."""
    keys, weights = terms
    n_left = ZERO
    for j in range(ZERO, n_waiting):
        term = claims[TWO * j + _TERM]
        owner = claims[TWO * j + _OWNER]
        is_equal = keys[owner] == keys[term]
        weight = weights[term]
        weights[term] = 0.0
        weights[choose(is_equal, owner, term)] += weight
        claims[TWO * n_left + _TERM] = term
        n_left += np.uint64(not is_equal)
    return n_left
