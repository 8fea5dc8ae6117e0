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
from irgtest.graphs._groups import Groups
from irgtest.kernels._flips import Flips
from irgtest.kernels._wl_table import (
    ONE,
    OWN,
    TWO,
    ZERO,
    Base,
    find,
    group_label,
    home,
    new_base,
    refine,
)

_SIX, _SIXTY_THREE = np.uint64(6), np.uint64(63)

# By half, level and vertex: the change of key, the change of label, and the weight of the
# half's flips in which the vertex is joint. By half: the weight of all its flips.
Halves = tuple[Array, Array, Array, Array]
# By level: the Stein vector's terms, as keys and weights, and how many there are.
Terms = tuple[Array, Array, Array]


def most_halves(n: int, n_groups: int, n_flips: int) -> int:
    """Return how many halves a graph's flips can have."""
    return 2 * min(n * n_groups, n_flips)


def batch_norms(batch: GraphBatch, groups: Groups, flips: Flips, h: int) -> Array:
    """Return each graph's squared norm by level."""
    n, n_flips, n_words = batch.n, flips.u.shape[1], -(-batch.n // 64)
    shape = most_halves(n, groups.count, n_flips), h + 1, n
    room = (n_flips + shape[0] + 2) * n
    terms = np.empty((h + 1, room), np.uint64), np.empty((h + 1, room)), np.empty(h + 1, np.uint64)
    halves = (*np.empty((2, *shape), np.uint64), np.empty(shape), np.empty(shape[0]))
    index = np.empty((n, groups.count, 2), np.int32), np.empty((n_flips, 2), np.uint32)
    scratch = np.zeros((2, n_words), np.uint64), np.zeros((2, n), np.uint64)
    balls = np.empty((max(h, 2), n, n_words), np.uint64)
    sieve = np.empty(8 * room, np.uint8), np.empty(room, np.uint32), np.empty(8 * room, np.uint64)
    norms = np.zeros((batch.size, h + 1))
    work = new_base(n, h), terms, halves, index, balls, scratch, sieve
    _run(tuple(batch), groups.codes, tuple(flips), work, norms)
    return norms


@jit
def _run(batch: Any, codes: Array, flips: Any, work: Any, norms: Array) -> None:
    base, terms, halves, index, balls, scratch, sieve = work
    for i in range(len(norms)):
        indptr, indices = batch[0][i], batch[1]
        us, vs, signed = flips[0][i], flips[1][i], flips[2][i]
        refine(indptr, indices, codes, base)
        _find_balls(indptr, indices, balls)
        n_halves = _list_halves(indptr, indices, codes, us, vs, signed, base, halves, index)
        _list_joint(indptr, indices, us, vs, signed, base, terms, halves, index[1], balls, scratch)
        _list_alone(n_halves, base, terms, halves)
        for level in range(1, norms.shape[1]):
            norms[i, level] = _squared_norm(
                terms[0][level], terms[1][level], terms[2][level], sieve
            )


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
) -> Any:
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
def _list_joint(
    indptr: Array,
    indices: Array,
    us: Array,
    vs: Array,
    signed: Array,
    base: Base,
    terms: Terms,
    halves: Halves,
    halves_of_flip: Array,
    balls: Array,
    scratch: tuple[Array, Array],
) -> None:
    """List the keys of each flip's joint vertices.

    ``extra`` is what a key gains beyond the sum of the halves, and ``sets`` holds the vertices
    that are joint through the level below. Both have a row for even and a row for odd levels.
    """
    (labels, keys, _), filled, changes, (sets, extra) = base, terms[2], halves[1], scratch
    h, n_words = np.uint64(len(keys) - 1), np.uint64(sets.shape[1])
    filled.fill(0)
    for s in range(ZERO, np.uint64(len(us)) if h > ONE else ZERO):
        u, v, weight = np.uint64(us[s]), np.uint64(vs[s]), abs(signed[s])
        if weight == 0:
            continue
        a, b, sign = halves_of_flip[s, 0], halves_of_flip[s, 1], ONE if signed[s] > 0 else ~ZERO
        extra[0, u] = sign * (labels[1, v] + changes[b, 1, v])
        extra[0, v] = sign * (labels[1, u] + changes[a, 1, u])
        _include(sets, 0, u)
        _include(sets, 0, v)
        for level in range(TWO, h):
            later, at = ~level & ONE, filled[level]
            for word in range(ZERO, n_words):
                members = _take_joint(sets, balls, level, u, v, word)
                while members:
                    x, members = (word << _SIX) + lowest_bit(members), members & (members - ONE)
                    key = _list_key(keys, terms, halves, extra, level, a, b, x, weight, at)
                    at, label = at + ONE, mix(key)
                    beyond = label - labels[level, x] - changes[a, level, x] - changes[b, level, x]
                    extra[later, x] += OWN * beyond
                    extra[later, u] += sign * label * np.uint64(x == v)
                    extra[later, v] += sign * label * np.uint64(x == u)
                    for j in range(np.uint64(indptr[x]), np.uint64(indptr[x + ONE])):
                        extra[later, np.uint32(indices[j])] += beyond
                    for other in range(ZERO, n_words):
                        sets[later, other] |= balls[1, x, other]
            filled[level] = at
        at = filled[h]
        for word in range(ZERO, n_words):
            members = _take_joint(sets, balls, h, u, v, word)
            while members:
                x, members = (word << _SIX) + lowest_bit(members), members & (members - ONE)
                _list_key(keys, terms, halves, extra, h, a, b, x, weight, at)
                at += ONE
        filled[h] = at


@step
def _take_joint(sets: Array, balls: Array, level: Any, u: Any, v: Any, word: Any) -> Any:
    members, sets[level & ONE, word] = sets[level & ONE, word], 0
    return members | (balls[level - ONE, u, word] & balls[level - ONE, v, word])


@step
def _list_key(
    keys: Array,
    terms: Terms,
    halves: Halves,
    extra: Array,
    level: Any,
    a: Any,
    b: Any,
    x: Any,
    weight: float,
    at: Any,
) -> Any:
    shifts, _, joint, _ = halves
    key = keys[level, x] + shifts[a, level, x] + shifts[b, level, x] + extra[level & ONE, x]
    terms[0][level, at], terms[1][level, at], extra[level & ONE, x] = key, weight, 0
    joint[a, level, x] += weight
    joint[b, level, x] += weight
    return key


@jit
def _list_alone(n_halves: int, base: Base, terms: Terms, halves: Halves) -> None:
    """List the keys that one half alone makes, and then what the unflipped keys have lost."""
    (_, keys, lost), (new_keys, weights, filled), (shifts, _, joint, totals) = base, terms, halves
    n = np.uint64(keys.shape[1])
    for level in range(ONE, np.uint64(len(keys))):
        at = filled[level]
        for a in range(ZERO, np.uint64(n_halves)):
            total = totals[a]
            for x in range(ZERO, n):
                shared = joint[a, level, x]
                alone = total - shared if shifts[a, level, x] else 0.0
                # Each joint vertex is counted in two halves.
                joint[a, level, x], lost[level, x] = alone, lost[level, x] + alone + shared / 2
            for x in range(ZERO, n):
                new_keys[level, at] = keys[level, x] + shifts[a, level, x]
                weights[level, at] = alone = joint[a, level, x]
                at += np.uint64(alone != 0)
        for x in range(ZERO, n):
            new_keys[level, at + x], weights[level, at + x] = keys[level, x], -lost[level, x]
        filled[level] = at + n


@jit
def _squared_norm(keys: Array, weights: Array, count: Any, sieve: Any) -> float:
    """Sum the squares of the weights, after adding up those with equal keys.

    Most keys occur once. A sieve of bytes proves that cheaply, and only the rest need a table.
    """
    marks, suspects, table = sieve
    shift = np.uint64(61 - int(np.log2(count)))
    marks[: ONE << (np.uint64(64) - shift)].fill(0)
    for i in range(ZERO, count):
        marks[keys[i] >> shift] = 2 * marks[keys[i] >> shift] + 1
    norm, n_suspects = 0.0, ZERO
    for i in range(ZERO, count):
        suspects[n_suspects] = i
        n_suspects += np.uint64(marks[keys[i] >> shift] != 1)
        norm += weights[i] * weights[i]
    table = table[: 8 * np.int64(n_suspects)]
    table.fill(0)
    values = table.view(np.float64)
    for j in range(ZERO, n_suspects):
        key, weight = keys[suspects[j]], weights[suspects[j]]
        place = find(table, key, home(key * OWN, np.uint64(len(table))))
        norm += 2 * weight * values[place + ONE]
        table[place], values[place + ONE] = key, values[place + ONE] + weight
    return norm
