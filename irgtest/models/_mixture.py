"""A prior that bends to the network: a mixture of normals, for one point of each vertex.

A posterior draw gives a test that is exact on average over the prior. A truth that the prior finds
unlikely is still rejected, and the more surely the larger it is. One normal law finds clusters,
rings and cores unlikely. So the points, be they positions or log weights, come from K *clusters*
whose shares, centres and variances are all drawn too, after Handcock, Raftery and Tantrum (2007)::

    spread^2  ~ scaled inverse chi-square(3, typical_spread^2)
    centre    ~ normal(0, spread^2) in each dimension
    scale     ~ exponential, with the mean spread^2 / 2
    variance  ~ scaled inverse chi-square(4, scale)
    shares    ~ Dirichlet(concentration / K), for each stratum of the vertices
    point     ~ normal(centre, variance) of its cluster, in each dimension

All but the first line stay as they are if every length grows by one factor.

The concentration is 3, which expects a few clusters. It would merge dozens of small ones however
tight they are, so a mixture can draw it too::

    log concentration ~ normal(log 3, 1.5^2)
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from irgtest._compiled.draws import draw_index, drawn_variance, gamma, normal
from irgtest._compiled.hashing import uniform
from irgtest._compiled.jit import jit, step
from irgtest._support.typing import Array, Index

SPREAD_FREEDOM = 3.0
_VARIANCE_FREEDOM = 4.0
_CONCENTRATION = 3.0  # in all: below 1 for each, so that the clusters which are not needed empty
_DEVIATION_OF_LOG_CONCENTRATION, _STEP_OF_LOG_CONCENTRATION = 1.5, 0.4
_SCALE_OVER_SPREAD = 0.5
_LEAST_FIRST_DEVIATION = 0.1
_RADIUS = 2.0  # of a cluster, in its deviations
# The entries of `Mixture.lengths`.
SPREAD, ROOT_OF_SCALE = range(2)


class Mixture(NamedTuple):
    """Where its chain stands. It moves in place."""

    strata: Array  # by vertex
    clusters: Array  # by vertex
    shares: Array  # by stratum and cluster, as logarithms
    centres: Array  # by cluster and dimension
    deviations: Array  # by cluster
    lengths: Array
    typical_spread: float
    sizes: Array  # by cluster
    room: Array  # three rows, by cluster
    concentration: Array  # one number
    draws_concentration: bool

    @classmethod
    def around(
        cls,
        points: Array,
        strata: Array,
        n_clusters: int = 10,
        typical_spread: float = 2**0.5,
        *,
        draws_concentration: bool = False,
    ) -> "Mixture":
        """Start with clusters that lie far apart among points, by dimension and vertex."""
        by_vertex = points.T.astype(float)
        centres = [by_vertex.mean(axis=0)]
        gaps = np.square(by_vertex - centres[0]).sum(axis=1)
        clusters = np.zeros(len(by_vertex), np.int64)
        for cluster in range(1, n_clusters):
            centres.append(by_vertex[np.argmax(gaps)])
            own_gaps = np.square(by_vertex - centres[-1]).sum(axis=1)
            clusters[own_gaps < gaps] = cluster
            gaps = np.minimum(gaps, own_gaps)
        deviation = _LEAST_FIRST_DEVIATION + by_vertex.std() / 2
        return cls(
            strata=strata.astype(np.int64),
            clusters=clusters,
            shares=np.full((int(strata.max()) + 1, n_clusters), -np.log(n_clusters)),
            centres=np.array(centres),
            deviations=np.full(n_clusters, deviation),
            lengths=np.array([typical_spread, deviation]),
            typical_spread=float(typical_spread),
            sizes=np.zeros(n_clusters, np.int64),
            room=np.zeros((3, n_clusters)),
            # One that is drawn starts high, as clusters merge more readily than they split.
            concentration=np.array([n_clusters if draws_concentration else _CONCENTRATION], float),
            draws_concentration=draws_concentration,
        )

    def clump_sizes(self, least_gap: float) -> Array:
        """Return each clump's size, without lone points. Clusters with less of a gap are one."""
        is_used = self.sizes > 1
        centres, radii = self.centres[is_used], _RADIUS * self.deviations[is_used]
        gaps = cdist(centres, centres) - np.add.outer(radii, radii)
        _, clumps = connected_components(gaps < least_gap, directed=False)
        return np.bincount(clumps, self.sizes[is_used])

    def with_fixed_concentration(self) -> "Mixture":
        """Go on from here under the prior that expects a few clusters."""
        return self._replace(concentration=np.array([_CONCENTRATION]), draws_concentration=False)

    def regrouped(self, points: Array) -> "Mixture":
        """Start again with every cluster in use, each about as tight as the points near it.

        The chain readily merges two clusters, but hardly ever splits one. Those that it merged
        while the points were still a blur would otherwise stay merged, and keep their points loose.
        """
        fresh = self.around(
            points,
            self.strata,
            len(self.sizes),
            self.typical_spread,
            draws_concentration=self.draws_concentration,
        )
        gaps = points.T - fresh.centres[fresh.clusters]
        # The centres lie at the rims of their clusters, so the gaps overstate the deviation.
        deviation = max(np.sqrt(np.square(gaps).mean()) / 1.5, _LEAST_FIRST_DEVIATION)
        return fresh._replace(
            deviations=np.full(len(self.sizes), deviation),
            lengths=np.array([self.lengths[SPREAD], deviation]),
        )


class Normal(NamedTuple):
    """The prior of one number."""

    mean: float
    deviation: float


@step
def log_normal(prior: Normal, x: float) -> float:
    """Return the log density, up to a constant."""
    return -(((x - prior.mean) / prior.deviation) ** 2) / 2


@step
def prior_of(mixture: Mixture, dimension: Index, vertex: Index) -> Normal:
    """Return the law of one coordinate of a vertex, given its cluster."""
    cluster = mixture.clusters[vertex]
    return Normal(float(mixture.centres[cluster, dimension]), float(mixture.deviations[cluster]))


@step
def draw_cluster(mixture: Mixture, vertex: Index, rng: Array) -> int:
    """Draw a cluster for a vertex from the shares alone."""
    rest = uniform(rng)
    for cluster in range(len(mixture.sizes) - 1):
        rest -= np.exp(mixture.shares[mixture.strata[vertex], cluster])
        if rest < 0:
            return cluster
    return len(mixture.sizes) - 1


@jit
def redraw(mixture: Mixture, points: Array, rng: Array) -> None:
    """Take a Gibbs step for all of the mixture, given the points by dimension and vertex."""
    _draw_members(mixture, points, rng)
    _draw_shares(mixture, rng)
    _draw_centres(mixture, points, rng)
    _draw_deviations(mixture, points, rng)
    _draw_lengths(mixture, rng)
    _draw_empty_clusters(mixture, rng)


@step
def _draw_members(mixture: Mixture, points: Array, rng: Array) -> None:
    logs, norms, precisions = mixture.room[0], mixture.room[1], mixture.room[2]
    for cluster in range(len(mixture.sizes)):
        norms[cluster] = len(points) * np.log(mixture.deviations[cluster])
        precisions[cluster] = 1 / mixture.deviations[cluster] ** 2
    mixture.sizes.fill(0)
    for vertex in range(len(mixture.clusters)):
        shares = mixture.shares[mixture.strata[vertex]]
        for cluster in range(len(mixture.sizes)):
            square = _square_from_centre(mixture, cluster, points, vertex)
            logs[cluster] = shares[cluster] - norms[cluster] - square * precisions[cluster] / 2
        mixture.clusters[vertex] = draw_index(logs, rng)[0]
        mixture.sizes[mixture.clusters[vertex]] += 1


@step
def _square_from_centre(mixture: Mixture, cluster: Index, points: Array, vertex: Index) -> float:
    total = 0.0
    for dimension in range(len(points)):
        total += (points[dimension, vertex] - mixture.centres[cluster, dimension]) ** 2
    return total


@step
def _draw_shares(mixture: Mixture, rng: Array) -> None:
    counts = mixture.shares  # until each is replaced by its draw
    counts.fill(0.0)
    for vertex in range(len(mixture.clusters)):
        counts[mixture.strata[vertex], mixture.clusters[vertex]] += 1
    if mixture.draws_concentration:
        _move_concentration(mixture.concentration, counts, rng)
    prior_count = mixture.concentration[0] / len(mixture.sizes)
    for row in mixture.shares:
        total = 0.0
        for cluster in range(len(mixture.sizes)):
            row[cluster] = max(gamma(prior_count + row[cluster], rng), 1e-300)
            total += row[cluster]
        for cluster in range(len(mixture.sizes)):
            row[cluster] = np.log(row[cluster] / total)


@jit
def _move_concentration(concentration: Array, counts: Array, rng: Array) -> None:
    """Take a Metropolis step, given the sizes by stratum and cluster but not the shares."""
    old = concentration[0]
    new = old * np.exp(_STEP_OF_LOG_CONCENTRATION * normal(rng))
    if uniform(rng) < np.exp(_log_posterior(new, counts) - _log_posterior(old, counts)):
        concentration[0] = new


@jit
def _log_posterior(concentration: float, counts: Array) -> float:
    """Return the log density of the concentration's logarithm, up to a constant."""
    prior = Normal(np.log(_CONCENTRATION), _DEVIATION_OF_LOG_CONCENTRATION)
    total, prior_count = log_normal(prior, np.log(concentration)), concentration / counts.shape[1]
    for row in counts:
        n_vertices = 0.0
        for count in row:
            if count:
                total += math.lgamma(prior_count + count) - math.lgamma(prior_count)
                n_vertices += count
        total += math.lgamma(concentration) - math.lgamma(concentration + n_vertices)
    return float(total)


@step
def _draw_centres(mixture: Mixture, points: Array, rng: Array) -> None:
    sums = mixture.room[0]
    for dimension in range(len(points)):
        sums.fill(0.0)
        for vertex in range(len(mixture.clusters)):
            sums[mixture.clusters[vertex]] += points[dimension, vertex]
        for cluster in range(len(mixture.sizes)):
            variance = mixture.deviations[cluster] ** 2
            precision = mixture.sizes[cluster] / variance + 1 / mixture.lengths[SPREAD] ** 2
            mean = sums[cluster] / variance / precision
            mixture.centres[cluster, dimension] = mean + normal(rng) / np.sqrt(precision)


@step
def _draw_deviations(mixture: Mixture, points: Array, rng: Array) -> None:
    squares, scale = mixture.room[0], mixture.lengths[ROOT_OF_SCALE] ** 2
    squares.fill(0.0)
    for vertex in range(len(mixture.clusters)):
        cluster = mixture.clusters[vertex]
        squares[cluster] += _square_from_centre(mixture, cluster, points, vertex)
    for cluster in range(len(mixture.sizes)):
        count = mixture.sizes[cluster] * len(points)
        variance = drawn_variance(scale, _VARIANCE_FREEDOM, squares[cluster], count, rng)
        mixture.deviations[cluster] = np.sqrt(variance)


@step
def _draw_lengths(mixture: Mixture, rng: Array) -> None:
    """Draw the scale and the spread given the clusters in use: the others would only slow them."""
    n_used, precisions, squares = 0, 0.0, 0.0
    for cluster in range(len(mixture.sizes)):
        if mixture.sizes[cluster]:
            n_used += 1
            precisions += 1 / mixture.deviations[cluster] ** 2
            for coordinate in mixture.centres[cluster]:
                squares += coordinate**2
    prior_rate = 1 / (_SCALE_OVER_SPREAD * mixture.lengths[SPREAD] ** 2)
    scale = gamma(1 + n_used * _VARIANCE_FREEDOM / 2, rng)
    scale /= prior_rate + precisions * _VARIANCE_FREEDOM / 2
    # To the spread, an exponential scale says as much as the squares of two more coordinates.
    squares += 2 * scale / _SCALE_OVER_SPREAD
    count = n_used * mixture.centres.shape[1] + 2
    variance = drawn_variance(mixture.typical_spread**2, SPREAD_FREEDOM, squares, count, rng)
    mixture.lengths[ROOT_OF_SCALE], mixture.lengths[SPREAD] = np.sqrt(scale), np.sqrt(variance)


@step
def _draw_empty_clusters(mixture: Mixture, rng: Array) -> None:
    scale = mixture.lengths[ROOT_OF_SCALE] ** 2
    for cluster in range(len(mixture.sizes)):
        if not mixture.sizes[cluster]:
            variance = drawn_variance(scale, _VARIANCE_FREEDOM, 0.0, 0, rng)
            mixture.deviations[cluster] = np.sqrt(variance)
            for dimension in range(mixture.centres.shape[1]):
                mixture.centres[cluster, dimension] = mixture.lengths[SPREAD] * normal(rng)


@step
def stretch(mixture: Mixture, factor: float) -> None:
    """Let every length grow by a factor, as the points have."""
    for cluster in range(len(mixture.sizes)):
        mixture.deviations[cluster] *= factor
        for dimension in range(mixture.centres.shape[1]):
            mixture.centres[cluster, dimension] *= factor
    for i in range(len(mixture.lengths)):
        mixture.lengths[i] *= factor


@step
def loosening_gain(mixture: Mixture, factor: float) -> float:
    """Return what the log prior gains by `loosen`. Only the scale's own law feels it."""
    ratio = (mixture.lengths[ROOT_OF_SCALE] / mixture.lengths[SPREAD]) ** 2 / _SCALE_OVER_SPREAD
    return float(2 * np.log(factor) - (factor**2 - 1) * ratio)


@step
def loosen(mixture: Mixture, factor: float) -> None:
    """Let every cluster grow by a factor about its centre, as its points have."""
    for cluster in range(len(mixture.sizes)):
        mixture.deviations[cluster] *= factor
    mixture.lengths[ROOT_OF_SCALE] *= factor
