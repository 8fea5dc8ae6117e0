"""How the two arcs of a pair depend on each other, given the probability of each."""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.jit import step
from irgtest._support.typing import Array

# Beyond this, a log odds ratio is infinite for every purpose.
STRONGEST = 36.0


class Reciprocity(NamedTuple):
    """The log odds ratio of a pair's arcs, by the groups of its vertices."""

    codes: Array
    log_odds: Array

    def at(self, u: Array, v: Array) -> Array:
        return np.asarray(self.log_odds[self.codes[u], self.codes[v]])


def both(p: Array, q: Array, log_odds: Array) -> Array:
    """Return the probability of two events from their own and their odds ratio, after Plackett."""
    ratio = np.exp(log_odds)
    s = 1 + (ratio - 1) * (p + q)
    # Each form of the root is free of cancellation where it is used.
    above = 1 + 2 * (ratio - 1) * (p + q - 2 * p * q) + ((ratio - 1) * (p - q)) ** 2
    root = np.sqrt(np.where(ratio > 1, above, s**2 + 4 * ratio * (1 - ratio) * p * q))
    with np.errstate(divide="ignore", invalid="ignore"):
        roots = 2 * ratio * p * q / (s + root), (s - root) / (2 * (ratio - 1))
    return np.asarray(np.where(s > 0, *roots))


def joint(p: Array, q: Array, log_odds: Array, first: Array | bool, second: Array | bool) -> Array:
    """Return the probability that each of two arcs is there, or is not."""
    return both(
        np.where(first, p, 1 - p),
        np.where(second, q, 1 - q),
        np.where(first == second, log_odds, -log_odds),
    )


@step
def dyad_chance(p: float, q: float, ratio: float, first: bool, second: bool) -> float:
    """Return `joint` for one pair in compiled code, from the odds ratio itself."""
    p = p if first else 1 - p
    q = q if second else 1 - q
    ratio = ratio if first == second else 1 / ratio
    s = 1 + (ratio - 1) * (p + q)
    if ratio > 1:
        root = np.sqrt(1 + 2 * (ratio - 1) * (p + q - 2 * p * q) + ((ratio - 1) * (p - q)) ** 2)
    else:
        root = np.sqrt(s * s + 4 * ratio * (1 - ratio) * p * q)
    return float(2 * ratio * p * q / (s + root) if s > 0 else (s - root) / (2 * (ratio - 1)))
