"""The compiled steps of the Weisfeiler-Lehman statistic.

A vertex's *key* at a level is ``OWN * its label + the sum of its neighbours' labels`` at the
level below, in wrapping 64-bit arithmetic, and its label is the key, scrambled. A changed
label thus updates each neighbour's key by one addition. The Stein vector is a hash table from
keys to weights.

Indices are cast to unsigned types, which spares Numba's test for negative ones.
"""

from typing import Any

import numpy as np

from irgtest._hashing import GOLDEN, mix
from irgtest._jit import jit, prefetch, step
from irgtest._typing import Array

OWN = np.uint64(0xD1B54A32D192ED03)
ALL_KEYS = 2**32
_ZERO, _ONE, _TWO, _HALF = np.uint64(0), np.uint64(1), np.uint64(2), np.uint64(32)
_LOW_HALF = np.uint64(ALL_KEYS - 1)
_LOOK_AHEAD = np.uint64(24)
BUFFER = 1024
SLOTS_PER_KEY = 3

Workspace = tuple[Any, ...]


def new_workspace(n: int, h: int) -> Workspace:
    """Allocate what one thread needs, beside the table, for graphs of ``n`` vertices."""
    room = BUFFER + n + int(_LOOK_AHEAD)
    base = np.zeros((h + 1, n), np.uint64), np.zeros((h + 1, n), np.uint64)  # labels, keys
    buffers = np.zeros((h + 1, room), np.uint64), np.zeros((h + 1, room)), np.zeros(h + 1, np.int64)
    frontier = np.zeros(n + 1, np.uint32), np.zeros(n, np.uint64), np.zeros(n, np.uint64)
    return base, buffers, np.zeros((h + 1, n)), frontier, np.zeros(n, np.uint32)


@jit
def refine(indptr: Array, indices: Array, groups: Array, work: Workspace) -> None:
    """Label the unflipped graph at every level, and forget the flips so far."""
    (labels, keys), _, lost, _, _ = work
    for x in range(len(groups)):
        labels[0, x] = mix(np.uint64(groups[x] + 1) * GOLDEN)
    for level in range(1, len(labels)):
        for x in range(len(groups)):
            key = OWN * labels[level - 1, x]
            for j in range(np.uint64(indptr[x]), np.uint64(indptr[x + 1])):
                key += labels[level - 1, np.uint32(indices[j])]
            keys[level, x], labels[level, x], lost[level, x] = key, mix(key), 0.0


@jit
def walk(
    indptr: Array, indices: Array, us: Array, vs: Array, signed: Array, s: int, work: Workspace
) -> int:
    """Buffer the keys that flips create, from flip ``s`` until the buffers are full.

    Each new key gains the flip's weight. What the old keys lose is summed by vertex.
    Return the next flip.
    """
    (labels, keys), (new_keys, weights, filled), lost, (reached, change, pending), seen = work
    h = len(labels) - 1
    for level in range(h + 1):
        filled[level] = 0
    while s < len(us) and filled[h] < BUFFER:
        u, v, weight = np.uint32(us[s]), np.uint32(vs[s]), abs(signed[s])
        sign = _ONE if signed[s] > 0 else ~_ZERO
        s += 1
        if weight == 0:
            continue
        reached[0], reached[1], change[0], change[1], seen[u], seen[v] = u, v, 0, 0, 1, 1
        size = _TWO
        for level in range(_ONE, np.uint64(h + 1)):
            pending[u] += sign * (labels[level - _ONE, v] + change[1])
            pending[v] += sign * (labels[level - _ONE, u] + change[0])
            # Pass each changed label on to the neighbours, who join the changed vertices.
            for i in range(_ZERO, size if level > _ONE else _ZERO):
                y, delta = np.uint64(reached[i]), change[i]
                pending[y] += OWN * delta
                for j in range(np.uint64(indptr[y]), np.uint64(indptr[y + _ONE])):
                    x = np.uint32(indices[j])
                    pending[x] += delta
                    reached[size] = x
                    size += _ONE - np.uint64(seen[x])
                    seen[x] = 1
            at = np.uint64(filled[level])
            for i in range(_ZERO, size):
                x = reached[i]
                new_keys[level, at + i], weights[level, at + i] = keys[level, x] + pending[x], weight
                pending[x] = 0
                lost[level, x] += weight
                if level < np.uint64(h):
                    change[i] = mix(new_keys[level, at + i]) - labels[level, x]
                else:
                    seen[x] = 0
            filled[level] = at + size
    return s


@step
def _home(key: Any, n_slots: Any) -> Any:
    return _TWO * (((key >> _HALF) * n_slots) >> _HALF)


@step
def _find(table: Array, key: Any) -> Any:
    """Return the place of a key, or of the gap where it belongs. Its weight follows it."""
    end = np.uint64(len(table))
    place = _home(key, end >> _ONE)
    while min(table[place], table[place] ^ key) != _ZERO:
        place = place + _TWO if place + _TWO < end else _ZERO
    return place


@step
def _keep_part(keys: Array, weights: Array, count: int, low: int, high: int) -> int:
    kept = 0
    for i in range(count):
        keys[kept], weights[kept] = keys[i], weights[i]
        kept += np.uint64(np.int64(keys[i] & _LOW_HALF) - low) < np.uint64(high - low)
    return kept


@jit
def insert(table: Array, n_keys: int, low: int, high: int, work: Workspace, norms: Array) -> int:
    """Add the buffered keys whose low half is in ``[low, high)``, and update the squared norms.

    Return the number of keys in the table, or -1 if it could become too full.
    """
    _, (new_keys, weights, filled), _, _, _ = work
    values, n_slots = table.view(np.float64), np.uint64(len(table) // 2)
    for level in range(1, len(norms)):
        keys, gains, count = new_keys[level], weights[level], filled[level]
        if high - low < ALL_KEYS:
            count = _keep_part(keys, gains, count, low, high)
        if 8 * (n_keys + count) > 3 * len(table):
            return -1
        growth = 0.0
        for i in range(_ZERO, np.uint64(count)):
            prefetch(table, _home(keys[i + _LOOK_AHEAD], n_slots))
            key, gain = keys[i], gains[i]
            place = _find(table, key)
            old = values[place + _ONE]
            n_keys += table[place] == _ZERO
            table[place], values[place + _ONE] = key, old + gain
            growth += gain * (2 * old + gain)
        norms[level] += growth
    return n_keys


@jit
def buffer_losses(work: Workspace) -> None:
    """Buffer the unflipped graph's keys, with the weight that they have lost."""
    (_, keys), (new_keys, weights, filled), lost, _, _ = work
    for level in range(1, len(keys)):
        filled[level] = keys.shape[1]
        for x in range(keys.shape[1]):
            new_keys[level, x], weights[level, x] = keys[level, x], -lost[level, x]


@jit
def add_flips(
    indptr: Array,
    indices: Array,
    us: Array,
    vs: Array,
    signed: Array,
    table: Array,
    n_keys: int,
    low: int,
    high: int,
    work: Workspace,
    norms: Array,
) -> int:
    """Add flips to the table. Return its number of keys, or -1 if it is too small."""
    s = np.int64(0)
    while s < len(us) and n_keys >= 0:
        s = walk(indptr, indices, us, vs, signed, s, work)
        n_keys = insert(table, n_keys, low, high, work, norms)
    return n_keys


@jit
def add_shares(
    indptr: Array,
    indices: Array,
    us: Array,
    vs: Array,
    signed: Array,
    table: Array,
    work: Workspace,
    shares: Array,
) -> None:
    """Add each flip's inner product with the part of the Stein vector that is in the table."""
    (_, keys), (new_keys, _, filled), _, (reached, _, _), _ = work
    values = table.view(np.float64)
    for s in range(len(us)):
        walk(indptr, indices, us[: s + 1], vs, signed, s, work)
        for level in range(1, len(keys)):
            for i in range(filled[level]):
                new, old = _find(table, new_keys[level, i]), _find(table, keys[level, reached[i]])
                shares[s] += abs(signed[s]) * (values[new + _ONE] - values[old + _ONE])


@step
def _table_slots(n_keys: int, n: int) -> int:
    return SLOTS_PER_KEY * n_keys + 2 * (BUFFER + n)


@jit
def batch_norms(
    batch: tuple[Array, Array],
    groups: Array,
    flips: tuple[Array, Array, Array],
    storage: Array,
    work: Workspace,
    norms: Array,
) -> int:
    """Fill in each graph's squared norm by level. Return how many graphs fitted in the storage.

    The table is kept about as small as the last graph needed, so that it stays in the cache.
    """
    (indptr, indices), (us, vs, signed) = batch, flips
    low, high = np.int64(0), np.int64(ALL_KEYS)
    size, i = len(storage) // 4 * 2, 0
    while i < len(indptr):
        table = storage[:size]
        for place in range(size):
            table[place] = 0
        for level in range(norms.shape[1]):
            norms[i, level] = 0
        refine(indptr[i], indices, groups, work)
        n_keys = add_flips(
            indptr[i], indices, us[i], vs[i], signed[i], table, low, low, high, work, norms[i]
        )
        if n_keys >= 0:
            buffer_losses(work)
            n_keys = insert(table, n_keys, low, high, work, norms[i])
        if n_keys >= 0:
            size, i = min(len(storage), 2 * _table_slots(n_keys, len(groups))), i + 1
        elif size < len(storage):
            size = min(len(storage), 2 * size)
        else:
            break
    return i
