"""The keys that one vertex has at level 2 or 3, under all the flips.

A vertex's key at level 3 feels the flips with an end within distance 2, and its key at level 2
those with one within distance 1. Such an end is *near*. What one end does to the key, that end's
*half*, depends on the flip only through its *type*: the other end's group, and whether it adds or
removes an edge. So each half is summed once. A flip with one near end has just that half, and all
those of a type count as one. With two, only their common neighbours need a visit.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import mix
from irgtest._compiled.jit import jit, step
from irgtest._support.typing import Array, Index, Word
from irgtest.kernels.wl._labels import ONE, OWN, TWO, ZERO
from irgtest.kernels.wl._table import BUFFER, OVERFLOW, Buffers, Table, insert, new_buffers

_FAR = np.uint32(2**32 - 1)  # in place of a place


class Flipped(NamedTuple):
    """A graph and its flips."""

    indptr: Array
    indices: Array
    codes: Array  # the vertices' groups
    labels: Array  # by level and vertex, in the unflipped graph
    keys: Array  # likewise
    signed: Array  # by pair
    changes: Array  # of a label of level 1, by vertex and type
    totals: Array  # of the weights, by vertex and type


class Around(NamedTuple):
    """What one vertex's key feels. All but ``order`` and ``unspent`` are cleared after use."""

    order: Array  # the vertex, its neighbours, and any other near ones
    place: Array  # by vertex, in that order
    factor: Array  # by vertex, with which its label of level 2 enters the key
    halves: Array  # by vertex and type
    unspent: Array  # the weights, by vertex and type, of the flips with a far end
    joint: Array  # by vertex, what a flip with the current one adds to the two halves
    buffers: Buffers

    @classmethod
    def empty(cls, n: int, n_types: int) -> "Around":
        return cls(
            order=np.zeros(n + 1, np.uint32),
            place=np.full(n, _FAR),
            factor=np.zeros(n, np.uint64),
            halves=np.zeros((n, n_types), np.uint64),
            unspent=np.zeros((n, n_types)),
            joint=np.zeros(n, np.uint64),
            buffers=new_buffers(n + n_types, h=1),
        )


@jit
def count_near(flipped: Flipped, around: Around, counts: Array) -> None:
    """Write how many vertices are near each one at level 3."""
    for x in range(len(counts)):
        counts[x] = n_near = _list_near(flipped, x, 3, around)
        _clear(around, n_near)


@jit
def add_vertices(
    flipped: Flipped,
    vertices: Array,
    wanted: tuple[int, int],
    around: Around,
    table: Table,
    n_keys: int,
) -> int:
    """Add to a table the keys that some vertices have at the ``wanted`` level and degree.

    Return its new number of keys, or `OVERFLOW`.
    """
    level, degree = wanted
    for x in vertices:
        n_near = _list_near(flipped, x, level, around)
        _sum_halves(flipped, level, n_near, around)
        gain = degree - _degree(flipped, x)
        if gain:
            _buffer_as_an_end(flipped, level, gain, around)
        else:
            n_keys = _add_others(flipped, level, n_near, around, table, n_keys)
        _clear(around, n_near)
        n_keys = insert(table, n_keys, around.buffers)
        if n_keys == OVERFLOW:
            break
    return n_keys


@step
def _places(flipped: Flipped, u: Index) -> range:
    """Return where a vertex's neighbours stand in ``indices``."""
    row = np.uint64(u)
    return range(np.uint64(flipped.indptr[row]), np.uint64(flipped.indptr[row + ONE]))


@step
def _degree(flipped: Flipped, u: Index) -> int:
    return int(flipped.indptr[u + 1] - flipped.indptr[u])


@step
def _list_near(flipped: Flipped, x: Index, level: int, around: Around) -> Word:
    """Put the near vertices in order of their distance from ``x``, and return their number."""
    order, place = around.order, around.place
    order[0], place[x] = x, 0
    count, n_followed = ONE, 1 + _degree(flipped, x) * (level == 3)
    for i in range(n_followed):
        for j in _places(flipped, order[i]):
            u = flipped.indices[j]
            is_new = place[u] == _FAR
            order[count] = u
            place[u] = min(place[u], np.uint32(count))
            count += np.uint64(is_new)
    return count


@step
def _clear(around: Around, n_near: Word) -> None:
    for u in around.order[:n_near]:
        around.place[u], around.factor[u] = _FAR, 0
        around.halves[u].fill(0)


@step
def _sum_halves(flipped: Flipped, level: int, n_near: Word, around: Around) -> None:
    """Write the near vertices' factors and halves, and leave all their weights unspent."""
    order, _, factor, halves, unspent, _, _ = around
    x, types = order[0], range(np.uint64(halves.shape[1]))
    for u in order[:n_near]:
        for at_u in types:
            unspent[u, at_u] = flipped.totals[u, at_u]
    if level == 2:
        for u in order[:n_near]:
            for at_u in types:
                halves[u, at_u] = (OWN if u == x else ONE) * flipped.changes[u, at_u]
        return
    for y in order[: 1 + _degree(flipped, x)]:
        factor[y] = OWN if y == x else ONE
        for j in _places(flipped, y):
            u = flipped.indices[j]
            for at_u in types:
                halves[u, at_u] += factor[y] * _felt(flipped, y, flipped.changes[u, at_u])


@step
def _felt(flipped: Flipped, y: Index, gain: Word) -> Word:
    """Return the change of a label of level 2 whose key gains this."""
    return mix(flipped.keys[2, y] + gain) - flipped.labels[2, y]


@step
def flip_type(flipped: Flipped, other: Index, signed: float) -> Word:
    """Number a flip's type at one end, from its other end and its signed weight."""
    return TWO * np.uint64(flipped.codes[other]) + np.uint64(signed < 0)


@step
def _change(flipped: Flipped, u: Index, v: Index, signed: float) -> Word:
    """Return the change of the label of level 1 at the end ``u``."""
    return np.uint64(flipped.changes[u, flip_type(flipped, v, signed)])


@step
def _felt_at_end(flipped: Flipped, u: Index, v: Index, signed: float) -> Word:
    """Return the change of the label of level 2 at the end ``u``."""
    gain = OWN * _change(flipped, u, v, signed)
    if signed > 0:
        gain += flipped.labels[1, v] + _change(flipped, v, u, signed)
    else:
        gain -= flipped.labels[1, v]
    return _felt(flipped, u, gain)


@step
def _beyond_the_half(flipped: Flipped, u: Index, v: Index, signed: float) -> Word:
    """Return that change, less what the half of ``v`` has taken ``u`` for a mere neighbour."""
    change = _felt_at_end(flipped, u, v, signed)
    return change - _felt(flipped, u, _change(flipped, v, u, signed)) if signed < 0 else change


@step
def _join(flipped: Flipped, u: Index, around: Around) -> None:
    """Correct the halves at the common neighbours of ``u`` and each later vertex."""
    for j in _places(flipped, u):
        y = flipped.indices[j]
        if not around.factor[y]:
            continue
        for k in _places(flipped, y):
            v = flipped.indices[k]
            if around.place[v] > around.place[u]:
                signed = flipped.signed[u, v]
                from_u, from_v = _change(flipped, u, v, signed), _change(flipped, v, u, signed)
                apart = _felt(flipped, y, from_u) + _felt(flipped, y, from_v)
                around.joint[v] += around.factor[y] * (_felt(flipped, y, from_u + from_v) - apart)


@step
def _from_both(flipped: Flipped, u: Index, v: Index, signed: float, around: Around) -> Word:
    """Return what a flip's halves and common neighbours add to the key, and clear the latter."""
    halves, joint = around.halves, around.joint[v]
    around.joint[v] = 0
    return np.uint64(
        halves[u, flip_type(flipped, v, signed)] + halves[v, flip_type(flipped, u, signed)] + joint
    )


@step
def _at_ends(flipped: Flipped, u: Index, v: Index, signed: float, factor: Array) -> Word:
    """Return what the ends' own labels of level 2 add to the key, where that of ``u`` enters it."""
    gain = factor[u] * _beyond_the_half(flipped, u, v, signed)
    if factor[v]:
        gain += factor[v] * _beyond_the_half(flipped, v, u, signed)
    return np.uint64(gain)


@step
def _buffer_as_an_end(flipped: Flipped, level: int, gain: int, around: Around) -> None:
    """Buffer the vertex's keys under the flips by which it gains a neighbour, or else loses one."""
    keys, weights, x = around.buffers.keys[1], around.buffers.weights[1], around.order[0]
    if level == 3:
        _join(flipped, x, around)
    at = ZERO
    for v in range(ZERO, np.uint64(len(around.place))):
        signed = flipped.signed[x, v]
        key = flipped.keys[level, x] + _from_both(flipped, x, v, signed, around)
        if gain * signed <= 0:
            continue
        if level == 2:
            label = flipped.labels[1, v] + _change(flipped, v, x, signed)
        else:
            label = flipped.labels[2, v] + _felt_at_end(flipped, v, x, signed)
            key += _at_ends(flipped, x, v, signed, around.factor)
        keys[at] = key + label if gain > 0 else key - label
        weights[at] = abs(signed)
        at += ONE
    around.buffers.filled[1] = at


@step
def _add_others(
    flipped: Flipped, level: int, n_near: Word, around: Around, table: Table, n_keys: int
) -> int:
    """Add the vertex's keys under the flips of other vertices, and buffer what its own key loses.

    Return the table's new number of keys, or `OVERFLOW`.
    """
    order, _, factor, _, _, _, buffers = around
    keys, weights, x = buffers.keys[1], buffers.weights[1], order[0]
    own_key, at, lost = flipped.keys[level, x], ZERO, 0.0
    for total in flipped.totals[x]:
        lost += total
    for i in range(ONE, n_near):
        if level == 3:
            _join(flipped, order[i], around)
        first = at
        if factor[order[i]]:
            at = _buffer_neighbour(flipped, own_key, order[i], around, at)
        else:
            at = _buffer_near(flipped, own_key, order[i:n_near], around, at)
        for j in range(first, at):
            lost += weights[j]
        if at >= BUFFER:
            buffers.filled[1] = at
            n_keys, at = insert(table, n_keys, buffers), ZERO
    keys[at], weights[at] = own_key, -lost
    buffers.filled[1] = at + ONE
    return n_keys


@step
def _buffer_neighbour(flipped: Flipped, own_key: Word, u: Index, around: Around, at: Word) -> Word:
    """Buffer a key for each later partner of an end whose own label enters the key."""
    keys, weights = around.buffers.keys[1], around.buffers.weights[1]
    for v in range(ZERO, np.uint64(len(around.place))):
        if around.place[v] > around.place[u]:
            signed = flipped.signed[u, v]
            gain = _from_both(flipped, u, v, signed, around)
            keys[at] = own_key + gain + _at_ends(flipped, u, v, signed, around.factor)
            weights[at] = abs(signed)
            around.unspent[v, flip_type(flipped, u, signed)] -= abs(signed)
            at += np.uint64(signed != 0)
    return at


@step
def _buffer_near(flipped: Flipped, own_key: Word, ends: Array, around: Around, at: Word) -> Word:
    """Buffer the first end's key with each of the others, and one for each type of far partner."""
    keys, weights = around.buffers.keys[1], around.buffers.weights[1]
    u, x, unspent = ends[0], around.order[0], around.unspent
    for j in range(ONE, np.uint64(len(ends))):
        v = ends[j]
        signed = flipped.signed[u, v]
        keys[at], weights[at] = own_key + _from_both(flipped, u, v, signed, around), abs(signed)
        unspent[u, flip_type(flipped, v, signed)] -= abs(signed)
        unspent[v, flip_type(flipped, u, signed)] -= abs(signed)
        at += np.uint64(signed != 0)
    unspent[u, flip_type(flipped, x, flipped.signed[u, x])] -= abs(flipped.signed[u, x])
    for at_u in range(np.uint64(unspent.shape[1])):
        keys[at], weights[at] = own_key + around.halves[u, at_u], unspent[u, at_u]
        at += ONE
    return at
