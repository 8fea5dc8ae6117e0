"""The Stein vector as a hash table from keys to weights, which a route fills through buffers.

A vector with more keys than a table can hold is built for one range of keys at a time.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import HALF_BITS, LOW_HALF
from irgtest._compiled.jit import jit, prefetch, step
from irgtest._compiled.lanes import padded
from irgtest._support.typing import Array, Index, Word
from irgtest.kernels.wl._labels import ONE, TWO, ZERO
from irgtest.kernels.wl._terms import LOOK_AHEAD

MAX_SLOTS = 2**24  # of 16 bytes each, so 256 MiB
BUFFER = 1024  # terms: with their weights they stay in the first-level cache
ALL_KEYS = 2**32  # the width of the widest range, which is one of the keys' low halves
OVERFLOW = -1  # in place of a number of keys


class Buffers(NamedTuple):
    """New keys and their weights, by level."""

    keys: Array
    weights: Array
    filled: Array
    places: Array  # room for one level's places in the table
    full: int  # the number of terms from which a level counts as full


class Table(NamedTuple):
    """The part of a Stein vector whose keys have a low half in ``[low, high)``."""

    words: Array  # in each slot a key, or 0 for a gap, and then the bits of its weight
    low: int
    high: int
    norms: Array  # squared, by level


def new_buffers(n: int, h: int, full: int = BUFFER) -> Buffers:
    """Allocate buffers that, once full, still have room for a flip and for the losses."""
    room = full + 2 * padded(n) + int(LOOK_AHEAD)
    return Buffers(
        keys=np.zeros((h + 1, room), np.uint64),
        weights=np.zeros((h + 1, room)),
        filled=np.zeros(h + 1, np.int64),
        places=np.zeros(room, np.uint64),
        full=full,
    )


def table_slots(n_keys: float, n: int) -> int:
    """Return the size of a table that about this many keys half fill, with a few buffers spare."""
    return min(MAX_SLOTS, int(2 * n_keys)) + 4 * (BUFFER + n)


def clear(table: Table) -> None:
    """Empty a table. NumPy fills bytes several times as fast as words."""
    table.words.view(np.uint8).fill(0)


def may_grow(table: Table) -> bool:
    """Tell whether a table is smaller than the largest that is allowed."""
    return len(table.words) < 2 * MAX_SLOTS


@step
def _home(words: Array, key: Word) -> Word:
    """Return the first place to look for a key, by scaling its high half to the table."""
    n_slots = np.uint64(len(words)) >> ONE & LOW_HALF
    return TWO * (((key >> HALF_BITS) * n_slots) >> HALF_BITS)


@step
def _find(words: Array, key: Word, place: Word) -> Word:
    """Return the place of a key, or of the gap where it belongs, searching on from ``place``."""
    # The minimum is 0 for a gap and for the key, which makes one branch of two.
    while min(words[place], words[place] ^ key) != ZERO:
        place = place + TWO if place + TWO < np.uint64(len(words)) else ZERO
    return place


@step
def weight_of(words: Array, key: Word) -> Index:
    """Return a key's weight, which is 0 if it is not in the table."""
    return words.view(np.float64)[_find(words, key, _home(words, key)) + ONE]


@step
def _keep_range(table: Table, buffers: Buffers, level: int) -> None:
    """Drop one level's buffered keys that are outside the table's range."""
    keys = buffers.keys[level]
    weights = buffers.weights[level]
    n_kept = ZERO
    for i in range(ZERO, np.uint64(buffers.filled[level])):
        key = keys[i]
        keys[n_kept] = key
        weights[n_kept] = weights[i]
        above_low = (key & LOW_HALF) - np.uint64(table.low)  # wraps around if it is below
        n_kept += np.uint64(above_low < np.uint64(table.high - table.low))
    buffers.filled[level] = n_kept


@jit
def insert(table: Table, n_keys: int, buffers: Buffers) -> int:
    """Empty the buffers into a table of ``n_keys`` keys, and update its norms.

    Return the new number of keys, or `OVERFLOW` once it could be over three quarters full.
    """
    words = table.words
    values = words.view(np.float64)
    places = buffers.places
    for level in range(1, len(table.norms)):
        if table.high - table.low < ALL_KEYS:
            _keep_range(table, buffers, level)
        keys = buffers.keys[level]
        gains = buffers.weights[level]
        count = np.uint64(buffers.filled[level])
        if n_keys == OVERFLOW or 8 * (n_keys + buffers.filled[level]) > 3 * len(words):
            n_keys = OVERFLOW
            count = ZERO
        for i in range(ZERO, count):
            places[i] = _home(words, keys[i])
        growth = 0.0
        for i in range(ZERO, count):
            prefetch(words, places[i + LOOK_AHEAD])
            key = keys[i]
            gain = gains[i]
            place = _find(words, key, places[i])
            old = values[place + ONE]
            new = old + gain
            n_keys += words[place] == ZERO
            words[place] = key
            values[place + ONE] = new
            growth += gain * (old + new)
        table.norms[level] += growth
        buffers.filled[level] = 0
    return n_keys
