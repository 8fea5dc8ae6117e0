"""Hold numeric totals loosely, after Barber and Janson's approximate co-sufficient sampling.

Hardly another graph has the same totals T of a numeric covariate. So the null graphs are drawn
given an *anchor*, which is the observed T plus normal noise, and the coefficients that the anchor
leaves unknown are averaged over. Near the observed graph, that law is the one of a tethered
`Totals`.

The noise must be small beside what the graph says about the coefficients, in every direction. So it
takes its shape from the Fisher information, which counts only the pairs that may or may not be
edges. The spread over all pairs would not do: it may come from pairs that never tie.
"""

from typing import NamedTuple

import numpy as np

from irgtest._support.blas import one_blas_thread
from irgtest._support.typing import Array
from irgtest.models.logistic._design import Design
from irgtest.models.logistic._information import solve
from irgtest.models.logistic._newton import Maximum, Point

# For d covariates, the noise has from 0.12 d to d times the variance of one edge's covariates. More
# lets the chain move. But an error in the coefficients then matters, in proportion to the noise
# times d over the number of edges, and that is kept at 0.1 where it can be.
_LEAST_NOISE = 0.12
_TOLERATED_ERROR = 0.1
# Averaging over the coefficients slackens the tether by the noise's share of the information.
_MOST_SLACK = 0.75
# In the limit of a fit that has no maximum, some directions have no more information than this.
_NO_INFORMATION = 1e-8


class Anchor(NamedTuple):
    """What is known of a graph's totals, for the terms' columns other than ``edges``."""

    coefficients: Array  # all of them, as the anchor would have them estimated
    pull: Array  # the slope of the log weight at the observed totals
    precision: Array


def draw_anchor(
    design: Design, maximum: Maximum, n_uncertain: float, rng: np.random.Generator
) -> Anchor:
    """Add noise to the totals behind a maximum. ``n_uncertain`` is the sum of p (1 - p)."""
    point, own = maximum.point, design.covariate_columns
    others = np.delete(np.arange(design.width), own)  # held exactly: degrees, edges, mutual pairs
    information = point.information.dense()
    mixed = information[np.ix_(others, own)]
    adjustments = solve(information[np.ix_(others, others)], mixed)
    with one_blas_thread():
        root, inverse_root = _roots(information[np.ix_(own, own)] - mixed.T @ adjustments)
        d = max(1, root.shape[1])
        in_edges = np.clip(_TOLERATED_ERROR * n_uncertain / d, _LEAST_NOISE * d, d)
        share = min(in_edges / max(n_uncertain, 1e-9), _MOST_SLACK)  # of the information
        scores = rng.normal(size=len(own))[: root.shape[1]]

        step = np.zeros(design.width)
        step[own] = share**0.5 * inverse_root @ scores
        step[others] = -adjustments @ step[own]
        return Anchor(
            coefficients=_moved(design, point, step),
            pull=point.coefficients[own] + inverse_root @ scores / share**0.5,
            precision=(1 / share - 1) * inverse_root @ inverse_root.T,
        )


def _roots(information: Array) -> tuple[Array, Array]:
    """Return R and S with R R' the information and S S' its inverse, where it has any."""
    scale = np.sqrt(np.maximum(information.diagonal(), 1))[:, np.newaxis]
    values, vectors = np.linalg.eigh(information / scale / scale.T)
    is_kept = values > _NO_INFORMATION
    values, vectors = values[is_kept], vectors[:, is_kept]
    # An eigenvector's sign is the library's whim. Fixing it keeps seeded results the same anywhere.
    vectors *= np.where(vectors.sum(axis=0) + 1e-3 * vectors[0] < 0, -1, 1)
    return scale * vectors * np.sqrt(values), vectors / np.sqrt(values) / scale


def _moved(design: Design, point: Point, step: Array) -> Array:
    """Take a step from the maximum, but a shorter one where it would make a far pair likely."""
    foreseen_loss = step @ point.information.dense() @ step / 2
    while True:
        trial = Point.at(design, point.totals, point.coefficients + step)
        if point.log_likelihood - trial.log_likelihood <= 2 * foreseen_loss + 0.5:
            return trial.coefficients
        step = step / 2
