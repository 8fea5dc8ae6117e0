"""Choose the positions at which each start of the chain begins, from the lengths of the paths."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.linalg
from scipy.sparse.csgraph import connected_components, shortest_path

from irgtest._support.typing import Array

_SPARE_AXES = 2  # of the classical scaling, by which the starts differ
_FIRST_SPREAD = 1.5
# On a line: the length of an edge, and in such lengths the gap between components and the noise.
_EDGE_LENGTH, _GAP, _NOISE = 2.0, 2.0, 0.2


def first_positions(
    is_edge: Array, n_dimensions: int
) -> Callable[[int, np.random.Generator], Array]:
    """Return a function from a start's number and a generator to its positions, by vertex."""
    steps = shortest_path(is_edge, directed=False, unweighted=True)
    if n_dimensions == 1:
        return partial(_on_line, _end_to_end(steps))
    return partial(_in_space, _axes(steps, n_dimensions + _SPARE_AXES), n_dimensions)


def _axes(steps: Array, count: int) -> Array:
    """Scale the lengths of the paths classically, and return the longest axes."""
    n, is_joined = len(steps), np.isfinite(steps)
    squares = np.where(is_joined, steps, steps[is_joined].max() + 1) ** 2
    squares -= squares.mean(axis=0)
    products = (squares.mean(axis=1, keepdims=True) - squares) / 2
    values, vectors = scipy.linalg.eigh(products, subset_by_index=[max(n - count, 0), n - 1])
    return np.asarray(vectors * np.sqrt(values.clip(0)))[:, ::-1]


def _in_space(axes: Array, n_dimensions: int, turn: int, rng: np.random.Generator) -> Array:
    """Take the leading axes for the first start, and a random mixture of all for the others."""
    mixture = np.eye(axes.shape[1], n_dimensions)
    if turn:
        mixture += 0.4 * rng.normal(size=mixture.shape)
    positions = axes @ mixture
    positions += (0.1 * positions.std() + 1e-3) * rng.normal(size=positions.shape)
    return np.asarray(_FIRST_SPREAD * positions / positions.std())


def _end_to_end(steps: Array) -> Array:
    """Lay the components side by side, each along its own longest axis. Isolates get NaN.

    On a line, one group of vertices cannot get round another. The chain keeps the order in which
    it starts, so no component may begin folded or on top of another.
    """
    n_components, components = connected_components(np.isfinite(steps), directed=False)
    places, end = np.full(len(steps), np.nan), 0.0
    for component in range(n_components):
        members = np.flatnonzero(components == component)
        if len(members) > 1:
            axis = _axes(steps[np.ix_(members, members)], 1)[:, 0]
            places[members] = end + axis - axis.min()
            end = places[members].max() + _GAP
    return places


def _on_line(places: Array, turn: int, rng: np.random.Generator) -> Array:
    """Scatter the isolates among the others, and shake all a little."""
    anywhere = rng.uniform(0, np.nanmax(places, initial=0), len(places))
    positions = np.where(np.isnan(places), anywhere, places) + _NOISE * rng.normal(size=len(places))
    return np.asarray(_EDGE_LENGTH * (positions - positions.mean()))[:, np.newaxis]
