"""Sets of pairs of ends, which tell a chain whether a pair is taken.

There are two, with the same steps: a bit for each pair, and a hash table for graphs with too many
pairs for that. No draw depends on which one a chain has.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import GOLDEN, HALF_BITS
from irgtest._compiled.jit import part, prefetch, step, version
from irgtest._support.typing import Array, Index, Word

# Bits need no search. They are quicker than a table even if they take this much more memory.
_SPARE_BYTES_FOR_BITS = 2**22
# A table has up to twice as many slots as this for each pair. A processor cannot predict when a
# search goes on to a second slot: with half as many, a step of a chain takes twice as long.
_LEAST_SLOTS_A_PAIR = 6
_GAP = np.uint64(0)  # the key of the pair (0, 0), which is a loop
_LOOKED_AT = np.uint64(2)  # slots after a home, which may lie in the next line of the cache
_ONE = np.uint64(1)
_WORD_BITS = np.uint64(64)


class PairBits(NamedTuple):
    """A bit for each pair: the lower triangle of a matrix with its diagonal, row by row."""

    words: Array


class PairTable(NamedTuple):
    """A hash table. A pair's key is at the first gap from its *home* slot on."""

    words: Array  # a power of two of them
    shift: Word  # that leaves of a hash just the bits of a slot


PairSet = PairBits | PairTable


def new_pair_set(n_ends: int, most_pairs: int) -> PairSet:
    """Allocate an empty set of whichever kind is quicker."""
    n_words = n_ends * (n_ends + 1) // 2 // 64 + 1
    slot_bits = (_LEAST_SLOTS_A_PAIR * most_pairs + 1).bit_length()
    if 8 * n_words <= 8 * 2**slot_bits + _SPARE_BYTES_FOR_BITS:
        return PairBits(np.zeros(n_words, np.uint64))
    return PairTable(np.zeros(2**slot_bits, np.uint64), np.uint64(64 - slot_bits))


@part
def has(pairs: PairSet, u: Index, v: Index) -> bool:
    """Tell whether the set has a pair. The answer for a loop means nothing."""
    raise NotImplementedError


@part
def toggle(pairs: PairSet, u: Index, v: Index, does: bool) -> None:
    """Add a pair that the set lacks, or remove one that it has. Do neither unless it ``does``."""
    raise NotImplementedError


@part
def warm(pairs: PairSet, u: Index, v: Index) -> None:
    """Start to load the memory that holds a pair."""
    raise NotImplementedError


@step
def _ordered(u: Index, v: Index) -> tuple[Word, Word]:
    """Return the lower and the higher end."""
    return np.uint64(min(u, v)), np.uint64(max(u, v))


@step
def _bit(u: Index, v: Index) -> tuple[Word, Word]:
    """Return the word that has a pair's bit, and the bit's place in it."""
    low, high = _ordered(u, v)
    number = (high * (high + _ONE) >> _ONE) + low
    return number // _WORD_BITS, number % _WORD_BITS


@version(has, PairBits)
def _has_bit(pairs: PairBits, u: Index, v: Index) -> bool:
    word, place = _bit(u, v)
    return bool(pairs.words[word] >> place & _ONE)


@version(toggle, PairBits)
def _toggle_bit(pairs: PairBits, u: Index, v: Index, does: bool) -> None:
    # With no branch, as a processor cannot predict which proposals a chain accepts.
    word, place = _bit(u, v)
    pairs.words[word] ^= np.uint64(does) << place


@version(warm, PairBits)
def _warm_bit(pairs: PairBits, u: Index, v: Index) -> None:
    prefetch(pairs.words, _bit(u, v)[0])


@step
def _key(u: Index, v: Index) -> Word:
    """Hash a pair, one to one. The top bits are its home."""
    low, high = _ordered(u, v)
    return np.uint64((high << HALF_BITS | low) * GOLDEN)


@step
def _find(table: PairTable, key: Word) -> Word:
    """Return the slot of a key, or of the gap where it belongs."""
    words = table.words
    slot = key >> table.shift
    # The minimum is 0 for a gap and for the key, which makes one branch of two.
    while min(words[slot], words[slot] ^ key) != _GAP:
        slot = (slot + _ONE) & np.uint64(len(words) - 1)
    return slot


@step
def _vacate(table: PairTable, slot: Word) -> None:
    """Remove a key, and move back the later ones that the gap would cut off from their homes."""
    words = table.words
    mask = np.uint64(len(words) - 1)
    later = (slot + _ONE) & mask
    while words[later] != _GAP:
        home = words[later] >> table.shift
        if (later - home) & mask >= (later - slot) & mask:
            words[slot] = words[later]
            slot = later
        later = (later + _ONE) & mask
    words[slot] = _GAP


@version(has, PairTable)
def _has_key(pairs: PairTable, u: Index, v: Index) -> bool:
    return bool(pairs.words[_find(pairs, _key(u, v))] != _GAP)


@version(toggle, PairTable)
def _toggle_key(pairs: PairTable, u: Index, v: Index, does: bool) -> None:
    if not does:
        return
    key = _key(u, v)
    slot = _find(pairs, key)
    if pairs.words[slot] == _GAP:
        pairs.words[slot] = key
    else:
        _vacate(pairs, slot)


@version(warm, PairTable)
def _warm_key(pairs: PairTable, u: Index, v: Index) -> None:
    home = _key(u, v) >> pairs.shift
    prefetch(pairs.words, home)
    prefetch(pairs.words, home + _LOOKED_AT)
