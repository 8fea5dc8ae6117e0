"""Compiled hashing, and the random numbers (SplitMix64) that are built on it."""

import inspect

import numpy as np

from irgtest._compiled.jit import jit, step
from irgtest._support.typing import Array, Word

GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio: the step between two states
HALF_BITS = np.uint64(32)
LOW_HALF = np.uint64(2**32 - 1)
_SPARE_BITS = np.uint64(11)  # of a word's 64, beyond the 53 that a float holds


@step
def mix(z: Word) -> Word:
    """Scramble 64 bits, one to one."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


def scramble(words: Array) -> Array:
    """Apply `mix` to an array."""
    return np.asarray(inspect.unwrap(mix)(words))


@step
def fraction(counter: Word) -> float:
    """Return the draw from [0, 1) that belongs to a counter. The next one's is `GOLDEN` higher."""
    return np.int64(mix(counter) >> _SPARE_BITS) * 2.0**-53


@step
def two_coins(counter: Word) -> tuple[Word, Word]:
    """Return the two draws of 32 bits that belong to a counter, where so few bits are enough."""
    word = mix(counter)
    return word >> HALF_BITS, word & LOW_HALF


@step
def scaled(coin: Word, bound: int) -> Word:
    """Turn a draw of 32 bits into an integer from 0 to ``bound - 1``."""
    return coin * np.uint64(bound) >> HALF_BITS


@step
def uniform(state: Array) -> float:
    """Draw from [0, 1), and advance ``state[0]``."""
    state[0] += GOLDEN
    return float(fraction(state[0]))


def uniforms(seeds: Array, count: int) -> Array:
    """Draw a row from [0, 1) for each seed, independent of what `uniform` draws from it."""
    steps = GOLDEN * np.arange(1, count + 1, dtype=np.uint64)
    words = scramble(scramble(seeds)[:, np.newaxis] + steps)
    return np.asarray((words >> _SPARE_BITS).astype(np.int64) * 2.0**-53)


@step
def below(state: Array, bound: int) -> int:
    """Draw an integer from 0 to ``bound - 1``."""
    return int(uniform(state) * bound)


@step
def find_slot(table: Array, mask: int, value: int) -> int:
    """Return where a non-negative value is, or belongs, in a hash set whose gaps are -1."""
    slot = np.int64(mix(np.uint64(value)) >> np.uint64(1)) & mask
    while table[slot] != value and table[slot] != -1:
        slot = (slot + 1) & mask
    return slot  # type: ignore[return-value]


@step
def clear_set(table: Array, n_values: int) -> int:
    """Empty enough of a table of ``4 * n_values + 2`` slots for a set, and return its mask."""
    size = 2
    while size < 2 * n_values:
        size *= 2
    for slot in range(size):
        table[slot] = -1
    return size - 1


def as_set(values: Array) -> Array:
    """Build the table in which `find_slot` looks. That of no values has one slot."""
    n_slots = 2 ** (4 * len(values)).bit_length()  # at most a quarter are taken
    table = np.full(n_slots, -1, np.int64)
    if len(values):
        _add_all(table, values)
    return table


@jit
def _add_all(table: Array, values: Array) -> None:
    """Put values into a hash set that has room for them."""
    for value in values:
        table[find_slot(table, len(table) - 1, value)] = value
