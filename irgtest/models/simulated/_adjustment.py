"""Allow for a fit, by taking from each statistic what the fitted statistics T explain of it.

Graphs that are simulated from a fit scatter around the observed T. The observed graph so looks too
typical in all that goes with T. Each statistic is therefore regressed on T over all the graphs, and
the residuals are compared. That approximates holding T, and needs no code for any term.
"""

from collections.abc import Sequence

import numpy as np
import scipy.linalg

from irgtest._support.blas import one_blas_thread
from irgtest._support.checks import a_few
from irgtest._support.messages import Option, cure
from irgtest._support.typing import Array

_GRAPHS_A_COLUMN = 10  # of the regression. With fewer, the products are left out
# The observed T lies at the centre, where all squares are 0. To leave them out biases whatever
# depends on them, so they stay in for as long as there is no warning of too few graphs.
_GRAPHS_A_COLUMN_FOR_SQUARES = 4
_DETERMINED = 1e-7  # a residual that is this small beside a statistic's spread is rounding
# A count that is the same for this share of the graphs has no trend to take out. Its residuals
# would only break its ties, by how central each graph's T is.
_MOSTLY_TIED = 0.9
_FAR = 3.0  # standard deviations
# Of normal draws, 38% lie within half a deviation of their mean. Far fewer mean two clusters.
_LEAST_SHARE_NEAR = 0.05
_GRAPHS_TO_SEE_A_GAP = 50  # among fewer, so small a share may be chance
_MOST_CORRELATION = 0.5
_CHANCE_CORRELATION = 4  # standard errors, for the largest of some twenty statistics


def adjusted(table: Array, fitted: Array) -> Array:
    """Return the values that each graph would have with the observed T. Row 0 is unchanged.

    Each residual is divided by its own standard deviation, which is less for a graph of high
    leverage. A column that T determines becomes constant. One that is mostly tied, or has a value
    that is not finite, is left as it was.
    """
    with one_blas_thread():
        basis = _basis(fitted)
        is_finite = np.isfinite(table).all(axis=0)
        centred = np.where(is_finite, table, 0)
        centred -= centred.mean(axis=0)
        residuals = centred - basis @ (basis.T @ centred)
    leverages = np.square(basis).sum(axis=1, keepdims=True) + 1 / len(table)
    residuals /= np.sqrt(np.maximum(1 - leverages, 1e-6))
    is_determined = np.abs(residuals).max(axis=0) <= _DETERMINED * np.abs(centred).max(axis=0)
    is_tied = (table == np.median(table, axis=0)).mean(axis=0) >= _MOSTLY_TIED
    shifted = table[0] + np.where(is_determined, 0, residuals - residuals[0])
    is_left = ~is_finite | (is_tied & ~is_determined)
    return np.where(is_left, table, shifted)


def _basis(fitted: Array) -> Array:
    """Return orthonormal columns for T and, if the graphs allow, its squares and products.

    With too few graphs for all products, the squared distance of T from its centre stands for them.
    """
    linear = _orthonormal(fitted)
    n_graphs, d = linear.shape
    if n_graphs < d + 3:  # the intercept takes one more, and two residuals are the least to rank
        raise ValueError(
            f"{n_graphs - 1:,} simulated graphs are too few to adjust for {d} fitted statistics. "
            f"Simulate at least {_GRAPHS_A_COLUMN * (d + 1)}, and raise n_simulations to match."
        )
    firsts, seconds = np.triu_indices(d)
    if _GRAPHS_A_COLUMN * (1 + d + len(firsts)) <= n_graphs:
        return _orthonormal(np.hstack([linear, linear[:, firsts] * linear[:, seconds]]))
    squares = np.column_stack([_scores(fitted) ** 2, np.square(linear).sum(axis=1)])
    if _GRAPHS_A_COLUMN_FOR_SQUARES * (1 + d + squares.shape[1]) <= n_graphs:
        return _orthonormal(np.hstack([linear, squares]))
    if n_graphs >= 2 * (d + 3):
        return _orthonormal(np.hstack([linear, squares[:, -1:]]))
    return linear


def _scores(columns: Array) -> Array:
    """Standardise the columns that vary."""
    varying = columns[:, np.ptp(columns, axis=0) > 1e-12 * np.abs(columns).max(axis=0)]
    return np.asarray((varying - varying.mean(axis=0)) / varying.std(axis=0))


def _orthonormal(columns: Array) -> Array:
    scores = _scores(columns)
    return np.asarray(scipy.linalg.orth(scores, rcond=1e-8)) if scores.size else scores


def doubts_of_fit(fitted: Array, names: Sequence[str], was_shuffled: bool) -> list[str]:
    """Warn where T says that the fit has failed, or that the graphs are too few to allow for it."""
    doubts, observed, simulated = [], fitted[0], fitted[1:]
    deviations = simulated.std(axis=0) + 1e-9 * np.abs(observed)
    is_far = np.abs(observed - simulated.mean(axis=0)) > _FAR * deviations
    is_central = np.abs(observed - simulated.mean(axis=0)) < deviations
    share_near = (np.abs(simulated - observed) <= deviations / 2).mean(axis=0)
    is_in_a_gap = (
        is_central & (share_near < _LEAST_SHARE_NEAR) & (len(simulated) >= _GRAPHS_TO_SEE_A_GAP)
    )
    causes = "The fit has failed, or is degenerate, or is not of this graph."
    if was_shuffled:
        causes += " Or the statistics need the vertices in their order." + cure(
            " If the simulated vertices are this graph's own, say {}.",
            Option("same_vertices", True),
        )
    if far := a_few(name for name, odd in zip(names, is_far | is_in_a_gap, strict=True) if odd):
        doubts.append(
            f"This graph's {far} lie far from those of the simulated graphs, though the model was "
            f"fitted to match them. Do not trust the p-value. " + causes
        )
    needed = _GRAPHS_A_COLUMN * (1 + _scores(fitted).shape[1])
    if len(fitted) < needed:
        doubts.append(
            f"{len(simulated):,} simulated graphs are few for a regression on the fitted "
            f"statistics, so the level is in doubt. Use at least {needed:,}."
        )
    return doubts


def doubts_of_order(simulated: Array) -> list[str]:
    """Warn where successive graphs are too alike, by any of some statistics of them."""
    scores = _scores(simulated[:, np.isfinite(simulated).all(axis=0)])
    if not scores.size:
        return []
    correlation = float((scores[1:] * scores[:-1]).mean(axis=0).max())
    if correlation <= max(_MOST_CORRELATION, _CHANCE_CORRELATION / len(scores) ** 0.5):
        return []
    return [
        f"Successive simulated graphs are too alike: a statistic has a correlation of "
        f"{correlation:.2f} from one to the next. That makes a rejection too likely. Take more "
        "steps between the graphs, as by ergm's MCMC.interval."
    ]
