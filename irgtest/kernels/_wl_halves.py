"""The Weisfeiler-Lehman route for small graphs, which shares work between flips.

A flip of ``(u, v)`` has two *halves*. One changes the level-1 label of ``u``, which depends only
on ``u``, the group of ``v`` and the sign, and that change spreads through the unflipped graph.
Each half is followed once, with the summed weight of its flips. A flip itself then visits only
its *joint* vertices, those whose key is not that of one half alone: its ends, the vertices that
both halves reach, and the neighbours of the joint vertices of the level below.

Sets of vertices are rows of 64-bit words.
"""

from typing import Any

import numpy as np

from irgtest._hashing import mix
from irgtest._jit import jit, lowest_bit, step
from irgtest._typing import Array
from irgtest.graphs._graph import GraphBatch
from irgtest.kernels._flips import Flips
from irgtest.kernels._wl_table import (
    BUFFER,
    ONE,
    OWN,
    TWO,
    ZERO,
    Base,
    Buffers,
    buffer_losses,
    group_label,
    insert,
    new_base,
    new_buffers,
    refine,
)

_SIX, _SIXTY_THREE = np.uint64(6), np.uint64(63)
_SLOTS_PER_KEY = 4

# By half, level and vertex: the change of key, the change of label, and the weight of the
# half's flips in which the vertex is joint. By half: the weight of all its flips.
Halves = tuple[Array, Array, Array, Array]


def most_halves(n: int, n_groups: int, n_flips: int) -> int:
    """Return how many halves a graph's flips can have."""
    return 2 * min(n * n_groups, n_flips)


def batch_norms(
    batch: GraphBatch, codes: Array, n_groups: int, flips: Flips, h: int, n_slots: int, norms: Array
) -> int:
    """Fill in each graph's squared norm by level. Return how many graphs fitted in the slots."""
    n, n_flips, n_words = batch.n, flips.u.shape[1], -(-batch.n // 64)
    shape = most_halves(n, n_groups, n_flips), h + 1, n
    halves = (*np.empty((2, *shape), np.uint64), np.empty(shape), np.empty(shape[0]))
    index = np.empty((n, n_groups, 2), np.int32), np.empty((n_flips, 2), np.uint32)
    scratch = np.zeros((2, n_words), np.uint64), np.zeros((2, n), np.uint64)
    balls = np.empty((max(h, 2), n, n_words), np.uint64)
    work = new_base(n, h), new_buffers(n, h), halves, index, balls, scratch
    storage = np.empty(2 * n_slots, np.uint64)
    return int(_run(tuple(batch), codes, tuple(flips), storage, work, norms))


@jit
def _run(batch: Any, codes: Array, flips: Any, storage: Array, work: Any, norms: Array) -> int:
    """Keep the table about as small as the last graph needed, so that it stays in the cache."""
    base, buffers, halves, index, balls, scratch = work
    size, i = len(storage) // 4 * 2, 0
    while i < len(norms):
        indptr, indices, table = batch[0][i], batch[1], storage[:size]
        us, vs, signed = flips[0][i], flips[1][i], flips[2][i]
        table.fill(0)
        norms[i].fill(0)
        refine(indptr, indices, codes, base)
        _find_balls(indptr, indices, balls)
        n_halves = _list_halves(indptr, indices, codes, us, vs, signed, base, halves, index)
        n_keys = s = half = np.int64(0)
        while s < len(us):
            s = _buffer_joint(
                indptr, indices, us, vs, signed, s, base, buffers, halves, index[1], balls, scratch
            )
            n_keys = insert(table, n_keys, buffers, norms[i])
        while half < n_halves:
            half = _buffer_halves(half, n_halves, base, buffers, halves)
            n_keys = insert(table, n_keys, buffers, norms[i])
        buffer_losses(base, buffers)
        n_keys = insert(table, n_keys, buffers, norms[i])
        if n_keys >= 0:
            size = 2 * (_SLOTS_PER_KEY * n_keys + 2 * (BUFFER + len(codes)))
            size, i = min(len(storage), size), i + 1
        elif size < len(storage):
            size = min(len(storage), 2 * size)
        else:
            break
    return i


@step
def _include(words: Array, row: Any, x: Any) -> None:
    words[row, x >> _SIX] |= ONE << (x & _SIXTY_THREE)


@step
def _find_balls(indptr: Array, indices: Array, balls: Array) -> None:
    """Set ``balls[r, x]`` to the vertices within distance ``r`` of ``x``."""
    balls[0].fill(0)
    for x in range(ZERO, np.uint64(balls.shape[1])):
        _include(balls[0], x, x)
    for r in range(1, len(balls)):
        for x in range(balls.shape[1]):
            for word in range(balls.shape[2]):
                ball = balls[r - 1, x, word]
                for j in range(np.uint64(indptr[x]), np.uint64(indptr[x + 1])):
                    ball |= balls[r - 1, np.uint32(indices[j]), word]
                balls[r, x, word] = ball


@step
def _list_halves(
    indptr: Array,
    indices: Array,
    codes: Array,
    us: Array,
    vs: Array,
    signed: Array,
    base: Base,
    halves: Halves,
    index: tuple[Array, Array],
) -> int:
    """Number the flips' halves, follow each new one, and sum their weights."""
    (number, halves_of_flip), totals, count = index, halves[3], np.int64(0)
    number.fill(-1)
    for s in range(len(us)):
        if signed[s] == 0:
            continue
        u, v, adds = np.uint32(us[s]), np.uint32(vs[s]), np.uint32(signed[s] > 0)
        for end in range(2):
            group = np.uint32(codes[v])
            if number[u, group, adds] < 0:
                shift = group_label(group) * (ONE if adds else ~ZERO)
                _follow_half(indptr, indices, u, shift, count, base, halves)
                number[u, group, adds], totals[count], count = count, 0.0, count + 1
            half = halves_of_flip[s, end] = np.uint32(number[u, group, adds])
            totals[half] += abs(signed[s])
            u, v = v, u
    return count


@jit
def _follow_half(
    indptr: Array, indices: Array, u: int, shift: Any, half: int, base: Base, halves: Halves
) -> None:
    labels, keys, _ = base
    shifts, changes, joint = halves[0][half], halves[1][half], halves[2][half]
    for level in range(1, len(keys)):
        for x in range(keys.shape[1]):
            shifts[level, x], joint[level, x] = 0, 0.0
    shifts[1, u] = shift
    for level in range(1, len(keys) - 1):
        for y in range(keys.shape[1]):
            changes[level, y] = mix(keys[level, y] + shifts[level, y]) - labels[level, y]
        for y in range(keys.shape[1]):
            change = changes[level, y]
            if change:
                shifts[level + 1, y] += OWN * change
                for j in range(np.uint64(indptr[y]), np.uint64(indptr[y + 1])):
                    shifts[level + 1, np.uint32(indices[j])] += change


@jit
def _buffer_joint(
    indptr: Array,
    indices: Array,
    us: Array,
    vs: Array,
    signed: Array,
    s: int,
    base: Base,
    buffers: Buffers,
    halves: Halves,
    halves_of_flip: Array,
    balls: Array,
    scratch: tuple[Array, Array],
) -> int:
    """Buffer the joint vertices' keys, from flip ``s`` until full. Return the next flip.

    ``extra`` is what a key gains beyond the sum of the halves. It and ``sets`` have a row for
    even levels and a row for odd ones.
    """
    (labels, keys, _), (new_keys, weights, filled, _) = base, buffers
    (shifts, changes, joint, _), (sets, extra) = halves, scratch
    h, n_words = np.uint64(len(keys) - 1), np.uint64(sets.shape[1])
    if h == ONE:
        return len(us)
    while s < len(us) and filled[h] < BUFFER:
        t, s = np.uint64(s), s + 1
        u, v, weight = np.uint64(us[t]), np.uint64(vs[t]), abs(signed[t])
        if weight == 0:
            continue
        a, b, sign = halves_of_flip[t, 0], halves_of_flip[t, 1], ONE if signed[t] > 0 else ~ZERO
        label_u, label_v = labels[1, u] + changes[a, 1, u], labels[1, v] + changes[b, 1, v]
        _include(sets, 0, u)
        _include(sets, 0, v)
        for level in range(TWO, h + ONE):
            now, later, at = level & ONE, ~level & ONE, np.uint64(filled[level])
            extra[now, u] += sign * label_v
            extra[now, v] += sign * label_u
            for word in range(ZERO, n_words):
                members = balls[level - ONE, u, word] & balls[level - ONE, v, word]
                members, sets[now, word] = members | sets[now, word], 0
                while members:
                    x, members = (word << _SIX) + lowest_bit(members), members & (members - ONE)
                    key = keys[level, x] + shifts[a, level, x] + shifts[b, level, x] + extra[now, x]
                    new_keys[level, at], weights[level, at], extra[now, x] = key, weight, 0
                    joint[a, level, x] += weight
                    joint[b, level, x] += weight
                    at += ONE
                    if level == h:
                        continue
                    label = mix(key)
                    label_u, label_v = label if x == u else label_u, label if x == v else label_v
                    beyond = label - labels[level, x] - changes[a, level, x] - changes[b, level, x]
                    extra[later, x] += OWN * beyond
                    for j in range(np.uint64(indptr[x]), np.uint64(indptr[x + ONE])):
                        extra[later, np.uint32(indices[j])] += beyond
                    for other in range(ZERO, n_words):
                        sets[later, other] |= balls[1, x, other]
            filled[level] = at
    return s


@step
def _buffer_halves(half: int, n_halves: int, base: Base, buffers: Buffers, halves: Halves) -> int:
    """Buffer the keys that one half alone makes, until full. Return the next half."""
    (_, keys, lost), (new_keys, weights, filled, _), (shifts, _, joint, totals) = base, buffers, halves
    fullest = ZERO
    while half < n_halves and fullest < BUFFER:
        a = np.uint64(half)
        for level in range(1, len(keys)):
            at = np.uint64(filled[level])
            for x in range(keys.shape[1]):
                alone = (totals[a] - joint[a, level, x]) * (shifts[a, level, x] != ZERO)
                # Each joint vertex is counted in two halves.
                lost[level, x] += alone + joint[a, level, x] / 2
                new_keys[level, at], weights[level, at] = keys[level, x] + shifts[a, level, x], alone
                at += np.uint64(alone != 0)
            filled[level], fullest = at, max(fullest, at)
        half += 1
    return half
