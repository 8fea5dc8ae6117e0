"""Maximise a logistic likelihood, which needs no more of a graph than its totals."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from irgtest._compiled.jit import jit, step
from irgtest._support.memory import require_memory
from irgtest._support.typing import Array
from irgtest.graphs._covariates import Rows
from irgtest.models._counts import Counts
from irgtest.models.logistic._design import Chunk, Design
from irgtest.models.logistic._information import Halves, Information, add
from irgtest.models.logistic._offsets import CERTAIN

_MOST_STEPS = 300
# A climb ends when a step promises a negligible gain in the log-likelihood. From a small gain on,
# a coefficient that has a finite best value has all but stopped.
_SMALL_GAIN = 1e-6
_NEGLIGIBLE_GAIN = 1e-10
# On the way to a limit, the damping can make the last gains shrink ever more slowly.
_MOST_SMALL_STEPS = 30
_FIRST_LONGEST_STEP = 20.0  # it doubles whenever a step of that length succeeds
# A coefficient that drifts further than this has no finite best value.
FAR = 0.5
_RUNAWAY = 1e3  # nor has one that is this large and still growing


class Point(NamedTuple):
    """The log-likelihood of some totals at some coefficients, with its derivatives."""

    totals: Array
    coefficients: Array
    log_likelihood: float
    gradient: Array
    information: Information

    @classmethod
    def at(cls, design: Design, totals: Array, coefficients: Array) -> "Point":
        means, halves = np.zeros(design.width), Halves.empty(design.is_wide)
        norm = sum(_accumulate(chunk, coefficients, means, halves) for chunk in design)
        log_likelihood = float(coefficients @ totals - norm)
        return cls(totals, coefficients, log_likelihood, totals - means, halves.whole())


class Maximum(NamedTuple):
    """Where a climb has ended."""

    point: Point
    # How far each coefficient went for next to no gain. One that has no finite best goes far.
    drift: Array
    log_likelihood: float  # the point's, with the constant that an offset adds

    @property
    def is_limit(self) -> bool:
        """Whether the likelihood has no maximum, and this is as near to its supremum."""
        return bool(np.abs(self.drift).max() > FAR)


def maximise(design: Design, counts: Counts) -> Maximum:
    """Climb to the maximum. Where there is none, stop as close to the supremum."""
    point_at = partial(Point.at, design, design.totals(counts))
    offset_total = float(counts.totals[design.formula.n_kept :].sum())
    return climbed(point_at, start_for(design, counts), offset_total)


def climbed(point_at: Callable[[Array], Point], start: Array, offset_total: float = 0.0) -> Maximum:
    """Take Newton's steps on any concave log-likelihood, from some coefficients."""
    point = point_at(start)
    drift, n_small = np.zeros(len(start)), 0
    longest = _FIRST_LONGEST_STEP
    for _ in range(_MOST_STEPS):
        newton = point.information.solve(point.gradient[:, np.newaxis])[:, 0]
        gain = newton @ point.gradient
        # The likelihood is a difference of large sums, and so is known no better than this.
        rounding = 1e-13 * (1 + np.abs(point.coefficients * point.totals).sum() + abs(offset_total))
        allowed = newton * longest / max(longest, np.abs(newton).max())
        reached = _climb(point_at, point, allowed, rounding)
        step, point = reached.coefficients - point.coefficients, reached
        if np.abs(step).max() > 0.99 * longest:
            longest *= 2
        if gain >= max(_SMALL_GAIN, 100 * rounding):
            drift, n_small = np.zeros(len(start)), 0
            continue
        drift, n_small = drift + step, n_small + 1
        if gain < max(_NEGLIGIBLE_GAIN, rounding / 100) or n_small == _MOST_SMALL_STEPS:
            return Maximum(point, drift, point.log_likelihood + offset_total)
    if np.abs(point.coefficients).max() > _RUNAWAY:
        # Nearly all the pairs are separated, and the last few give way too slowly to wait for.
        return Maximum(point, point.coefficients, point.log_likelihood + offset_total)
    raise ValueError(
        f"The maximum likelihood fit did not converge in {_MOST_STEPS} steps. Look for terms that "
        "are nearly collinear, or for values of a covariate that are many orders of magnitude "
        "apart, and drop or transform them."
    )


def _climb(point_at: Callable[[Array], Point], point: Point, step: Array, rounding: float) -> Point:
    """Halve a step until it loses nothing, and return where it leads."""
    while True:
        trial = point_at(point.coefficients + step)
        if trial.log_likelihood >= point.log_likelihood - rounding or not step.any():
            return trial
        step = step / 2


def start_for(design: Design, counts: Counts) -> Array:
    """Match the density, and roughly the degrees."""
    start, degrees, has_effect = np.zeros(design.width), counts.degrees, design.formula.effects
    log_odds = logit((counts.n_edges + 0.5) / (design.kind.n_pairs + 1))
    if not has_effect.any():
        start[0] = log_odds
        return start
    n_effects_a_pair = 2 if has_effect.all() else 1
    effects = log_odds / n_effects_a_pair + np.log((degrees + 0.1) / (degrees.mean() + 0.1))
    start[design.effects][design.effect_of[has_effect]] = effects[has_effect]
    return start


@step
def _log_odds(rows: Rows, i: int, coefficients: Array, offset: float) -> tuple[float, float]:
    """Return a row's log odds. An offset that is certain stands alone, however large the rest.

    The rest of a pair that is forced to be an edge still counts in the log norm, and comes second.
    """
    total = 0.0
    for j in range(rows.columns.shape[1]):
        total += coefficients[rows.columns[i, j]] * rows.values[i, j]
    if abs(offset) < CERTAIN:
        return total + offset, 0.0
    return offset, total if offset > 0 else 0.0


class _Chances(NamedTuple):
    """What the coefficients say of one pair of ends."""

    log_norm: float  # its part of the likelihood's
    edge: float
    no_edge: float  # which 1 - edge would round away
    returned: float  # with reciprocity, the arc that goes the other way
    both: float


@step
def _chances(chunk: Chunk, i: int, coefficients: Array) -> _Chances:
    has_offsets = len(chunk.offsets) > 0
    own, forced = _log_odds(
        chunk.rows, i, coefficients, chunk.offsets[i, 0] if has_offsets else 0.0
    )
    if not len(chunk.mutual):
        odds = np.exp(-abs(own))  # of the less likely state
        likely, unlikely = 1 / (1 + odds), odds / (1 + odds)
        edge, no_edge = (likely, unlikely) if own > 0 else (unlikely, likely)
        return _Chances(max(own, 0.0) + np.log1p(odds) + forced, edge, no_edge, 0.0, 0.0)
    back, _ = _log_odds(chunk.returns, i, coefficients, chunk.offsets[i, 1] if has_offsets else 0.0)
    both = own + back + coefficients[chunk.mutual[i]]
    top = max(0.0, own, back, both)
    none, own, back, both = np.exp(-top), np.exp(own - top), np.exp(back - top), np.exp(both - top)
    total = none + own + back + both
    return _Chances(
        log_norm=(top + np.log(total)) / 2 + forced,  # each pair of vertices comes twice
        edge=(own + both) / total,
        no_edge=(none + back) / total,
        returned=(back + both) / total,
        both=both / total,
    )


@jit
def _accumulate(chunk: Chunk, coefficients: Array, means: Array, halves: Halves) -> float:
    """Add to the expected totals and to half of their covariance. Return the log norm."""
    (columns, values), norm = chunk.rows, 0.0
    for i, size in enumerate(chunk.sizes):
        own_norm, p, rest, q, both = _chances(chunk, i, coefficients)
        norm += size * own_norm
        for j in range(columns.shape[1]):
            column, value = columns[i, j], size * values[i, j]
            means[column] += p * value
            add(halves, column, column, p * rest * value * values[i, j] / 2)
            for k in range(j):
                add(halves, column, columns[i, k], p * rest * value * values[i, k])
            if len(chunk.mutual):
                add(halves, column, chunk.mutual[i], both * rest * value)
                for k in range(columns.shape[1]):
                    covariance = (both - p * q) * value * chunk.returns.values[i, k]
                    add(halves, column, chunk.returns.columns[i, k], covariance / 2)
        if len(chunk.mutual):  # each pair of vertices comes twice
            means[chunk.mutual[i]] += size * both / 2
            add(halves, chunk.mutual[i], chunk.mutual[i], size * both * (1 - both) / 4)
    return norm


@jit
def _fill_table(chunk: Chunk, coefficients: Array, table: Array) -> None:
    for i in range(len(chunk.sizes)):
        p = _chances(chunk, i, coefficients).edge
        table[chunk.a[i], chunk.b[i]] = table[chunk.b[i], chunk.a[i]] = p


def probability_table(design: Design, coefficients: Array) -> Array:
    """Return the probability of an edge for each two classes of ends."""
    count = len(design.classes.first)
    require_memory(32 * count**2, f"A table for {count:,} classes of vertices", "Use fewer terms.")
    table = np.zeros((count, count))
    for chunk in design:
        _fill_table(chunk, coefficients, table)
    return table
