"""Compiled draws from the laws that the posterior samplers need."""

from typing import Any

import numpy as np

from irgtest._compiled.hashing import uniform
from irgtest._compiled.jit import jit, part, step
from irgtest._support.typing import Array

_NEGLIGIBLE = 30.0  # so far below the largest log weight, an index is never drawn
_MOST_SHRINKINGS = 100  # after which rounding has left no other point in a slice


@jit
def normal(rng: Array) -> float:
    """Draw from the standard normal law, by Marsaglia's polar method."""
    while True:
        x, y = 2 * uniform(rng) - 1, 2 * uniform(rng) - 1
        square = x * x + y * y
        if 0 < square < 1:
            return float(x * np.sqrt(-2 * np.log(square) / square))


@jit
def gamma(shape: float, rng: Array) -> float:
    """Draw from the gamma law of scale 1, by Marsaglia and Tsang's method."""
    factor = 1.0
    if shape < 1:
        factor = (1 - uniform(rng)) ** (1 / shape)
        shape += 1
    centre = shape - 1 / 3
    while True:
        x = normal(rng)
        cube = (1 + x / np.sqrt(9 * centre)) ** 3
        if cube > 0 and np.log(1 - uniform(rng)) < x * x / 2 + centre * (1 - cube + np.log(cube)):
            return float(factor * centre * cube)


@step
def drawn_variance(typical: float, freedom: float, squares: float, count: int, rng: Array) -> float:
    """Draw a variance, given the sum of squares of ``count`` normal values of the mean 0.

    Its prior is the scaled inverse chi-square law with a ``typical`` value and some ``freedom``.
    """
    return float((freedom * typical + squares) / (2 * gamma((freedom + count) / 2, rng)))


@step
def draw_index(logs: Array, rng: Array) -> tuple[int, float]:
    """Draw in proportion to the exponentials, which it overwrites. Return the chance too."""
    top, total = -np.inf, 0.0
    for value in logs:
        top = max(top, value)
    for i in range(len(logs)):
        logs[i] = np.exp(logs[i] - top) if logs[i] > top - _NEGLIGIBLE else 0.0
        total += logs[i]
    rest, chosen = uniform(rng) * total, 0
    for i in range(len(logs)):
        if logs[i] > 0 and rest >= 0:
            chosen, rest = i, rest - logs[i]
    return chosen, logs[chosen] / total


@step
def softplus(x: float) -> float:
    """Return log(1 + exp(x)), which is -log(1 - p) for the log odds x."""
    return float(max(x, 0.0) + np.log1p(np.exp(-abs(x))))


@part
def log_density(target: Any, x: float) -> float:
    """Return that of one number, up to a constant. Each kind of target has its own version."""
    raise NotImplementedError


@jit
def slice_step(target: Any, x: float, width: float, rng: Array) -> float:
    """Take a step of Neal's slice sampler from ``x``, which must have a positive density.

    Any ``width`` gives the right law, and about four standard deviations is quickest. The last
    density that it asks for is that of the number it returns.
    """
    height = log_density(target, x) + np.log(1 - uniform(rng))
    if not np.isfinite(height):  # rounding has made the graph impossible, and no slice would end
        return x
    low = x - width * uniform(rng)
    high = low + width
    while log_density(target, low) > height:
        low -= width
    while log_density(target, high) > height:
        high += width
    for _ in range(_MOST_SHRINKINGS):
        trial = low + uniform(rng) * (high - low)
        if log_density(target, trial) >= height:
            return float(trial)
        if trial < x:
            low = trial
        else:
            high = trial
    log_density(target, x)
    return x
