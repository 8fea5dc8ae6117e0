"""Classes of vertices that a model cannot tell apart, which spare it an n x n array."""

from typing import NamedTuple

import numpy as np

from irgtest._support.typing import Array


class Classes(NamedTuple):
    """A partition of the vertices."""

    codes: Array  # each vertex's class, from 0
    first: Array  # a vertex of each class
    sizes: Array

    @classmethod
    def by(cls, *keys: Array) -> "Classes":
        """Put together the vertices that agree in every key."""
        codes = np.zeros(len(keys[0]), np.int64)
        for key in keys:
            levels, own = np.unique(key, return_inverse=True)
            _, first, codes = np.unique(codes * len(levels) + own, True, True)
        return cls(codes.astype(np.int32), first, np.bincount(codes))


class Members(NamedTuple):
    """Some things, listed by class."""

    codes: Array  # each thing's class
    listed: Array
    starts: Array

    @classmethod
    def of(cls, codes: Array) -> "Members":
        listed = np.argsort(codes, kind="stable").astype(np.int32)
        return cls(codes.astype(np.int32), listed, np.append(0, np.cumsum(np.bincount(codes))))
