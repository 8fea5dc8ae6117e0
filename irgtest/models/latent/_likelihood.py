"""The latent space model's log-likelihood, one vertex's pairs at a time.

Nearly all of a fit's time is spent here, so the loops are written for the processor's vector lanes:
in single precision, with polynomials for the exponential and the logarithm. Their sums are kept as
integers, which any order of adding gives alike. Each pair's term is right to about 1e-6.
"""

from typing import Any, NamedTuple

import numpy as np

from irgtest._compiled.jit import jit, step
from irgtest._support.typing import Array, Index

_F: Any = np.float32
NO_PAIR = -1e4  # the log odds of a pair that does not count, whose term is then 0
LANES = 8  # a row's length is a multiple of this, so that no pair is left to a slower loop
N_ROWS = 5
_UNIT = 2.0**24  # of the integer sums
_LARGEST_TERM = 120.0  # more would not fit an integer of 32 bits


class Pairs(NamedTuple):
    """Tables with a row for each end, and a column for each vertex at the other end of a pair.

    With arcs, the row of a vertex's head thus holds the arcs that reach it.
    """

    ties: Array  # the share of the graphs that have the edge
    log_odds: Array  # of the terms, but for the intercept; or NO_PAIR
    n_graphs: float
    to_head: int  # from a vertex's tail to its head; 0 if it has only one end


class Place(NamedTuple):
    """All that the log odds of a pair take from its two vertices."""

    positions: Array  # by dimension and vertex
    effects: Array  # by side and vertex; with one end a vertex, there is one side


class Shared(NamedTuple):
    """All that they take from the model as a whole."""

    intercept: float
    mutual: float
    change: Array  # a table that is added to `Pairs.log_odds`, times ``amount``
    amount: float


@step
def _falling(x: float) -> float:
    """Return exp(-|x|), as the 32nd power of a series. Beyond 20 it no longer matters."""
    t = min(abs(x), _F(20)) * _F(-1 / 32)
    square = t * t
    higher = _F(1 / 24) + t * _F(1 / 120) + square * _F(1 / 720)
    e = _F(1) + t + square * (_F(1 / 2) + t * _F(1 / 6) + square * higher)
    for _ in range(5):
        e *= e
    return e


@step
def _log_one_plus(e: float) -> float:
    """Return log(1 + e) for e up to 1, as twice an inverse hyperbolic tangent."""
    s = e / (_F(2) + e)
    q = s * s
    higher = _F(2 / 5) + q * _F(2 / 7) + q * q * _F(2 / 9)
    return s * (_F(2) + q * _F(2 / 3) + q * q * higher)


@step
def _write_softplus(values: Array, results: Array) -> None:
    """Write log(1 + exp(x)) for each value.

    The steps of one number wait for each other, so two short loops are quicker than one long one.
    """
    for v in range(len(results)):
        results[v] = _falling(values[v])
    for v in range(len(results)):
        results[v] = _log_one_plus(results[v]) + max(values[v], _F(0))


@jit
def vertex_log_likelihood(
    pairs: Pairs, place: Place, shared: Shared, u: Index, n_others: Index, rows: Array
) -> float:
    """Sum the terms of a vertex's pairs with the first ``n_others``, but for the mutual count.

    ``rows`` is room for `N_ROWS`.
    """
    width = -(-n_others // LANES) * LANES
    distances, losses = rows[2, :width], rows[3, :width]
    _write_distances(place.positions, u, distances)
    n_sides = len(place.effects)
    for side in range(n_sides):
        end, row = u + side * pairs.to_head, rows[side]
        own = _F(shared.intercept + place.effects[side, u])
        others = place.effects[n_sides - 1 - side]
        fixed, change, amount = pairs.log_odds[end], shared.change[end], _F(shared.amount)
        for v in range(width):
            row[v] = fixed[v] + own + others[v] - distances[v]
        for v in range(width if amount else 0):
            row[v] += amount * change[v]
    _write_softplus(rows[0], losses)
    if n_sides == 2:
        _add_norms_of_returns(rows, width, _F(shared.mutual))
    for side in range(n_sides):
        row, ties = rows[side], pairs.ties[u + side * pairs.to_head]
        for v in range(width):
            losses[v] -= ties[v] * row[v]
    total: Index = 0
    for v in range(n_others):
        total += np.int32(min(losses[v], _F(_LARGEST_TERM)) * _F(_UNIT))
    return -pairs.n_graphs * total / _UNIT


@step
def _write_distances(positions: Array, u: Index, distances: Array) -> None:
    first, own = positions[0], positions[0, u]
    for v in range(len(distances)):
        distances[v] = (first[v] - own) * (first[v] - own)
    for k in range(1, len(positions)):
        row, own = positions[k], positions[k, u]
        for v in range(len(distances)):
            distances[v] += (row[v] - own) * (row[v] - own)
    for v in range(len(distances)):
        distances[v] = np.sqrt(distances[v])


@step
def _add_norms_of_returns(rows: Array, width: int, mutual: float) -> None:
    """Turn the log of 1 + e^a, for the arcs sent, into that of 1 + e^a + e^b + e^(a + b + mutual).

    The difference is log(1 + e^c), where c is b and what an arc that may be sent adds to it.
    """
    sent, received, spare = rows[0], rows[1], rows[2, :width]
    norms, more = rows[3], rows[4, :width]
    if mutual:
        for v in range(width):
            spare[v] = sent[v] + mutual
        _write_softplus(spare, more)
        for v in range(width):
            spare[v] = received[v] + more[v] - norms[v]
    _write_softplus(spare if mutual else received[:width], more)
    for v in range(width):
        norms[v] += more[v]
