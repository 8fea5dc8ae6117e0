"""Weisfeiler-Lehman labels, as hashes.

A vertex's *key* at a level is ``OWN * its label + the sum of its neighbours' labels`` at the
level below, in wrapping 64-bit arithmetic, and its label is the key, scrambled. A changed
label thus updates each neighbour's key by one addition.

The routes cast their indices to unsigned types, which spares Numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import GOLDEN, mix
from irgtest._compiled.jit import jit, step
from irgtest._compiled.lanes import aligned_zeros, padded
from irgtest._support.typing import Array, Word
from irgtest.graphs._graph import Csr

# Arbitrary odd factors, which keep a vertex's own label apart from its neighbours', and in a
# directed graph those of its in-neighbours from those of its out-neighbours.
OWN = np.uint64(0xD1B54A32D192ED03)
INWARD = np.uint64(0xA0761D6478BD642F)
# Numba turns the sum of an unsigned and a plain integer into a signed one, or a float.
ZERO = np.uint64(0)
ONE = np.uint64(1)
TWO = np.uint64(2)
MINUS_ONE = ~ZERO


class Base(NamedTuple):
    """The unflipped graph, with a row for each level.

    A *row* has an entry for each vertex, and is padded to whole lanes with vertices whose keys
    are 0 and which no flip reaches.
    """

    labels: Array
    keys: Array
    lost: Array  # the weight that each key has lost to flips
    to_head: Word  # from a vertex to its head end; 0 without arcs


def new_base(n: int, h: int, is_directed: bool = False) -> Base:
    """Allocate the labels of one graph of ``n`` vertices."""
    shape = h + 1, padded(n)
    return Base(
        labels=aligned_zeros(shape, np.uint64),
        keys=aligned_zeros(shape, np.uint64),
        lost=aligned_zeros(shape, float),
        to_head=np.uint64(n if is_directed else 0),
    )


@step
def group_label(group: int) -> Word:
    """Return a label of level 0."""
    return mix(np.uint64(group + 1) * GOLDEN)


@jit
def refine(graph: Csr, groups: Array, base: Base) -> None:
    """Label the unflipped graph at every level, and forget the flips so far."""
    indptr, indices = graph
    labels, keys, lost, to_head = base
    n = np.uint64(len(indptr) - 1) - to_head
    for x in range(ZERO, n):
        labels[0, x] = group_label(groups[x])
    for level in range(1, len(labels)):
        for x in range(ZERO, n):
            key = OWN * labels[level - 1, x]
            for j in range(np.uint64(indptr[x]), np.uint64(indptr[x + ONE])):
                key += labels[level - 1, np.uint32(indices[j]) - to_head]
            if to_head:
                for j in range(np.uint64(indptr[n + x]), np.uint64(indptr[n + x + ONE])):
                    key += INWARD * labels[level - 1, np.uint32(indices[j])]
            keys[level, x] = key
            labels[level, x] = mix(key)
            lost[level, x] = 0.0
