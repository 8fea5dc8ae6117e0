"""One draw from the posterior of a model of counts, given a graph.

It is the mechanism of the block models' links. The vertices' effects have the prior of `Mixture`,
the other coefficients wide normal ones, and the logarithm of theta Cauchy's. Each is drawn in
turn, by slices. The chain starts from a draw of the posterior's normal approximation, which spares
it the long way along coefficients that are correlated.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from irgtest._compiled.counts import POISSON, log_base
from irgtest._compiled.draws import log_density, slice_step
from irgtest._compiled.jit import jit, step, version
from irgtest._support.cancel import checkpoint
from irgtest._support.typing import Array, Index
from irgtest.models._mixture import Mixture, Normal, log_normal, redraw
from irgtest.models.logistic._information import solve
from irgtest.models.weighted._count_fit import LEAST_THETA, NO_STRENGTH, Tally
from irgtest.models.weighted._design import PairDesign

_N_SWEEPS = 30
_DEVIATION_OF_COEFFICIENTS = 5.0  # a covariate's typical value is 1, whatever its unit
_DEVIATION_OF_THE_LEVEL = 20.0
_SCALE_OF_LOG_THETA = 4.0
_MOST_THETA = 1e14
_SLICE_WIDTH = 4.0  # standard deviations
_SMALL = 1e-4  # below which log(1 + z) is three terms of its series
_LARGE = 1e150  # above which a product could overflow


class _Rows(NamedTuple):
    """Some pairs, as the draws see them."""

    counts: Array
    means: Array
    values: Array  # of the column that is being drawn


class _Coefficient(NamedTuple):
    """The posterior of how far one coefficient moves, given all else."""

    rows: _Rows
    total: float  # of the counts times the values
    theta: float
    prior: Normal


class _Dispersion(NamedTuple):
    """The posterior of the logarithm of theta, given all else."""

    rows: _Rows  # with the values 0
    tally: Tally


@step
def _sum_of_norms(rows: _Rows, shift: float, theta: float) -> float:
    """Sum ``(y + theta) log(1 + mu / theta)``, where each mean is times ``exp(shift * value)``.

    Most counts are 0, and those share one logarithm.
    """
    of_ties, of_series, of_logs, product = 0.0, 0.0, 0.0, 1.0
    value, factor = 0.0, 1 / theta
    for i in range(len(rows.counts)):
        if rows.values[i] != value:
            value = rows.values[i]
            factor = np.exp(shift * value) / theta
        z = rows.means[i] * factor
        if z < _SMALL:
            of_series += (rows.counts[i] + theta) * z * (1 - z * (1 / 2 - z / 3))
        elif rows.counts[i] > 0 or z > _LARGE:
            of_ties += (rows.counts[i] + theta) * np.log1p(z)
        else:
            product *= 1 + z
            if product > _LARGE:
                of_logs, product = of_logs + np.log(product), 1.0
    return float(of_ties + of_series + theta * (of_logs + np.log(product)))


@version(log_density, _Coefficient)
def _of_coefficient(target: _Coefficient, x: float) -> float:
    return (
        x * target.total - _sum_of_norms(target.rows, x, target.theta) + log_normal(target.prior, x)
    )


@version(log_density, _Dispersion)
def _of_dispersion(target: _Dispersion, x: float) -> float:
    theta, total = np.exp(x), -np.log1p((x / _SCALE_OF_LOG_THETA) ** 2)
    if not LEAST_THETA <= theta <= _MOST_THETA:
        return -np.inf
    for i in range(len(target.tally.values)):
        total += target.tally.shares[i] * log_base(target.tally.values[i], theta)
    return float(total - _sum_of_norms(target.rows, 0.0, theta))


class _Sweep(NamedTuple):
    """The design by column, and where the chain stands. It moves in place."""

    starts: Array
    places: Array
    values: Array
    pairs: _Rows  # all of them
    room: _Rows
    coefficients: Array
    prior_means: Array
    prior_deviations: Array


@step
def _draw_coefficient(sweep: _Sweep, column: Index, theta: float, rng: Array) -> None:
    start, stop = sweep.starts[column], sweep.starts[column + 1]
    places, size = sweep.places[start:stop], stop - start
    rows = _Rows(sweep.room.counts[:size], sweep.room.means[:size], sweep.values[start:stop])
    total, precision = 0.0, 1 / sweep.prior_deviations[column] ** 2
    for i in range(size):
        count = rows.counts[i] = sweep.pairs.counts[places[i]]
        rows.means[i] = sweep.pairs.means[places[i]]
        total += count * rows.values[i]
        precision += rows.values[i] ** 2 * count / (1 + count / theta)
    centre = sweep.prior_means[column] - sweep.coefficients[column]
    prior = Normal(float(centre), float(sweep.prior_deviations[column]))
    target = _Coefficient(rows, total, theta, prior)
    shift = slice_step(target, 0.0, _SLICE_WIDTH / np.sqrt(precision), rng)
    sweep.coefficients[column] += shift
    value, factor = 0.0, 1.0
    for i in range(size):
        if rows.values[i] != value:
            value, factor = rows.values[i], np.exp(shift * rows.values[i])
        sweep.pairs.means[places[i]] = rows.means[i] * factor


@jit
def _draw_coefficients(sweep: _Sweep, theta: float, rng: Array) -> None:
    for column in range(len(sweep.coefficients)):
        _draw_coefficient(sweep, column, theta, rng)


@jit
def _drawn_theta(target: _Dispersion, theta: float, width: float, rng: Array) -> float:
    return float(np.exp(slice_step(target, np.log(theta), width, rng)))


class CountChain:
    """A chain on the coefficients and theta. With effects, a last column of ones is their level."""

    def __init__(
        self,
        design: PairDesign,
        counts: Array,
        best: Array,
        theta: float,
        is_poisson: bool,
        seeds: Array,
    ) -> None:
        """Start near the ``best`` coefficients and their ``theta``."""
        self._design, self._is_poisson, self._rng = design, is_poisson, seeds[:1].copy()
        self._tally = Tally.of(counts[np.newaxis])
        self.theta = (
            POISSON
            if is_poisson
            else min(theta, 10 * counts.max() * len(counts) ** 0.5, _MOST_THETA / 2)
        )
        matrix, level = design.sparse(), 0
        coefficients = best
        if design.formula.effects.any():
            matrix, level = scipy.sparse.hstack([matrix, np.ones((len(counts), 1))]), -1
            coefficients = _with_level(design, best)
        matrix = scipy.sparse.csc_array(matrix)
        deviations = np.full(len(coefficients), _DEVIATION_OF_COEFFICIENTS)
        deviations[level] = _DEVIATION_OF_THE_LEVEL
        coefficients = self._scattered(matrix, coefficients, np.random.default_rng(seeds))
        means = np.exp(matrix @ coefficients + design.offsets)
        self._sweep = _Sweep(
            matrix.indptr.astype(np.int64),
            matrix.indices.astype(np.int32),
            matrix.data,
            pairs=_Rows(np.array(counts, float), means, np.zeros(len(counts))),
            room=_Rows(*np.empty((3, len(counts)))),
            coefficients=coefficients,
            prior_means=np.zeros(len(coefficients)),
            prior_deviations=deviations,
        )
        self._mixture = None
        if design.formula.effects.any():
            points = self._points()
            strata = design.sides[design.formula.effects][: points.shape[1]]
            self._mixture = Mixture.around(points, strata - strata.min())

    @property
    def means(self) -> Array:
        """The mean of each row's count, where the chain stands."""
        return self._sweep.pairs.means

    def _scattered(
        self, matrix: scipy.sparse.csc_array, coefficients: Array, rng: np.random.Generator
    ) -> Array:
        """Add a draw of the estimate's error. A unit of precision keeps the uncertain ones near."""
        design = self._design
        means = np.exp(matrix @ coefficients + design.offsets)
        weights = means / (1 + means / self.theta)
        scores = design.summed(np.sqrt(weights) * rng.normal(size=len(weights)))
        scores += rng.normal(size=design.width)
        precision = design.information(weights).dense() + np.eye(design.width)
        errors = solve(precision, scores[:, np.newaxis])[:, 0]
        return np.asarray(coefficients + np.pad(errors, (0, len(coefficients) - design.width)))

    def _points(self) -> Array:
        """Return the effects by dimension and vertex. Sending and receiving are two dimensions."""
        design = self._design
        effects = self._sweep.coefficients[design.effects]
        return effects.reshape(
            -1, design.kind.n_vertices if design.kind.is_directed else len(effects)
        )

    def run(self, n_sweeps: int = _N_SWEEPS) -> None:
        """Draw the prior, the coefficients and theta in turn, so many times."""
        sweep, mixture, effects = self._sweep, self._mixture, self._design.effects
        dispersion = _Dispersion(sweep.pairs, self._tally)
        width = 1.0 + 10 / self._tally.shares.sum() ** 0.5
        for _ in range(n_sweeps):
            checkpoint()
            if mixture:
                points = self._points()
                redraw(mixture, points, self._rng)
                sweep.prior_means[effects] = mixture.centres[mixture.clusters].T.ravel()
                sweep.prior_deviations[effects] = np.tile(
                    mixture.deviations[mixture.clusters], len(points)
                )
            _draw_coefficients(sweep, self.theta, self._rng)
            if not self._is_poisson:
                self.theta = _drawn_theta(dispersion, self.theta, width, self._rng)


def _with_level(design: PairDesign, best: Array) -> Array:
    """Centre each side's effects on their median, and append the level that makes up for it.

    A vertex of strength 0 starts a little below the least of the others.
    """
    coefficients, level = best.copy(), 0.0
    effects, sides = coefficients[design.effects], design.sides[design.formula.effects]
    for side in np.unique(sides):
        own = effects[sides == side]
        busy = own[own > NO_STRENGTH]
        effects[sides == side] = np.maximum(own, busy.min() - 1) - np.median(busy)
        level += np.median(busy) * (2 if design.kind.sides is None else 1)
    return np.append(coefficients, level)
