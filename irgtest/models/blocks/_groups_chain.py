"""Gibbs steps for the posterior of a block model's groups.

``logit p = B[g_u, g_v] + a_u + a_v``. The groups' shares have a uniform prior, the blocks those of
`_block_prior`, and the effects ``a`` a normal one whose deviation is drawn too. They lie on a grid,
so a sum over a vertex's non-edges is one over *classes*: a group and a level of the grid. A grid of
one level is the block model without effects.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import log_softmax, logit

from irgtest._compiled.draws import draw_index, log_density, slice_step, softplus
from irgtest._compiled.jit import jit, step, version
from irgtest._support.cancel import checkpoint, interruptibly
from irgtest._support.typing import Array
from irgtest.graphs._graph import Csr, Graph
from irgtest.models.blocks._block_prior import (
    BETWEEN,
    WITHIN,
    Beta,
    beta_of,
    draw_priors,
    log_beta,
)

_SPACING, _N_LEVELS = 0.25, 33
_FIRST_STRENGTH = 2.0
_SECONDS_A_STEP = 1e-8  # of a vertex and a class
_DEVIATIONS = np.array([0.1, 0.2, 0.3, 0.45, 0.65, 0.9, 1.2, 1.6, 2.2])


class Posterior(NamedTuple):
    """What is known."""

    edges: Csr  # of all the graphs, so a neighbour may come several times
    missing: Csr
    n_graphs: float
    grid: Array
    log_priors: Array  # by deviation and level

    @classmethod
    def of(cls, graphs: Sequence[Graph], has_effects: bool) -> "Posterior":
        kind = graphs[0].kind
        edges = Graph.from_edges(kind, np.vstack([graph.edges() for graph in graphs]))
        missing = Graph.from_edges(kind, kind.missing)
        grid = _SPACING * (np.arange(_N_LEVELS) - _N_LEVELS // 2) if has_effects else np.zeros(1)
        log_priors = log_softmax(-((grid / _DEVIATIONS[:, np.newaxis]) ** 2) / 2, axis=1)
        return cls(
            Csr(edges.indptr, edges.indices),
            Csr(missing.indptr, missing.indices),
            float(len(graphs)),
            grid,
            log_priors,
        )


class _Work(NamedTuple):
    counts: Array  # of vertices, by class
    edges: Array  # by block
    pairs: Array  # by block and sum of levels
    norms: Array  # -log(1 - p), likewise
    exposures: Array  # by class: the sum of the norms with every vertex
    weights: Array  # by class
    all_weights: Array  # the same, in one row
    near: Array  # a vertex's neighbours by group
    deviations: Array


class GroupChain(NamedTuple):
    """Where a chain stands. It moves in place."""

    groups: Array
    levels: Array
    log_odds: Array
    priors: Array  # of the blocks
    state: Array

    @classmethod
    def starting(cls, posterior: Posterior, groups: Array, count: int, seed: int) -> "GroupChain":
        """Start the effects and the blocks near what the groups suggest."""
        (indptr, indices), grid = posterior.edges, posterior.grid
        degrees = np.diff(indptr)
        logs = np.log(degrees + 0.5 * posterior.n_graphs)
        levels = (
            np.rint((logs - logs.mean() - grid[0]) / _SPACING)
            .clip(0, len(grid) - 1)
            .astype(np.int64)
        )
        sizes = np.bincount(groups, np.exp(grid[levels]), count)
        edges = np.bincount(
            np.repeat(groups, degrees) * count + groups[indices], minlength=count**2
        )
        edges, pairs = edges.reshape(count, count), posterior.n_graphs * np.outer(sizes, sizes)
        is_within = np.eye(count, dtype=np.int64)
        totals = [np.bincount(is_within.ravel(), each.ravel(), 2) for each in (edges, pairs)]
        means = ((totals[0] + 0.5) / (totals[1] + 1)).clip(0, 0.9)
        shares = (edges + _FIRST_STRENGTH) / (pairs + _FIRST_STRENGTH / means[is_within])
        return cls(
            groups.astype(np.int64),
            levels,
            log_odds=logit(shares.clip(0, 0.9)),
            priors=np.column_stack([logit(means), np.full(2, np.log(_FIRST_STRENGTH))]),
            state=np.array([seed], np.uint64),
        )

    def run(self, posterior: Posterior, n_sweeps: int) -> Array:
        """Return, for each sweep, a rough log evidence for the region that the chain is in."""
        count, n_levels = len(self.log_odds), len(posterior.grid)
        by_class = np.zeros((3, count, n_levels))
        by_sum = np.zeros((2, count, count, 2 * n_levels - 1))
        work = _Work(
            counts=by_class[0],
            edges=np.zeros((count, count)),
            pairs=by_sum[0],
            norms=by_sum[1],
            exposures=by_class[1],
            weights=by_class[2],
            all_weights=by_class[2].ravel(),
            near=np.zeros(count),
            deviations=np.zeros(len(_DEVIATIONS)),
        )
        scores = np.empty(n_sweeps)
        checkpoint()
        n_steps = n_sweeps * (len(self.groups) * count * n_levels + len(posterior.edges.indices))
        interruptibly(partial(_run, posterior, self, work, scores), _SECONDS_A_STEP * n_steps)
        return scores


@jit
def _tally(posterior: Posterior, chain: GroupChain, work: _Work) -> None:
    """Count the vertices by class, and the edges and pairs by block. Those within count twice."""
    groups, levels, counts, pairs = chain.groups, chain.levels, work.counts, work.pairs
    counts.fill(0.0)
    work.edges.fill(0.0)
    pairs.fill(0.0)
    for u, k in enumerate(groups):
        counts[k, levels[u]] += 1
        pairs[k, k, 2 * levels[u]] -= 1
        for j in range(posterior.edges.indptr[u], posterior.edges.indptr[u + 1]):
            work.edges[k, groups[posterior.edges.indices[j]]] += 1
        for j in range(posterior.missing.indptr[u], posterior.missing.indptr[u + 1]):
            v = posterior.missing.indices[j]
            pairs[k, groups[v], levels[u] + levels[v]] -= 1
    for k, level in np.ndindex(counts.shape):
        for other in range(k + 1 if counts[k, level] else 0):
            for j in range(counts.shape[1]):
                pairs[k, other, level + j] += counts[k, level] * counts[other, j]


class _Block(NamedTuple):
    """The posterior of one block's log odds."""

    n_edges: float
    pairs: Array  # by the sum of their two levels
    weight: float  # of each of those
    least: float  # the lowest sum of two effects
    prior: Beta


@version(log_density, _Block)
def _of_block(target: _Block, x: float) -> float:
    total = target.n_edges * x + log_beta(target.prior, x)
    for j, count in enumerate(target.pairs):
        if count:
            total -= target.weight * count * softplus(x + target.least + j * _SPACING)
    return float(total)


@step
def _deviation(block: _Block) -> float:
    """Guess the posterior's, from the edges and the gaps that it has and that its prior adds."""
    n_gaps = -block.n_edges
    for count in block.pairs:
        n_gaps += block.weight * count
    variance = 1 / (block.n_edges + block.prior.for_edges) + 1 / (n_gaps + block.prior.against)
    return float(np.sqrt(variance))


@jit
def _draw_blocks(posterior: Posterior, chain: GroupChain, work: _Work) -> float:
    """Draw each block's log odds. Return their part of the evidence."""
    least, score = 2 * posterior.grid[0], 0.0
    between, within = beta_of(chain.priors[BETWEEN]), beta_of(chain.priors[WITHIN])
    for k in range(len(chain.log_odds)):
        for other in range(k + 1):
            share, prior = (0.5, within) if k == other else (1.0, between)
            n_edges, pairs = share * work.edges[k, other], work.pairs[k, other]
            block = _Block(n_edges, pairs, share * posterior.n_graphs, least, prior)
            deviation = _deviation(block)
            x = slice_step(block, chain.log_odds[k, other], 4 * deviation, chain.state)
            chain.log_odds[k, other] = chain.log_odds[other, k] = x
            score += log_density(block, x) + np.log(deviation)
            for j in range(len(pairs)):
                norm = posterior.n_graphs * softplus(x + least + j * _SPACING)
                work.norms[k, other, j] = work.norms[other, k, j] = norm
    return score


@step
def _expose(work: _Work, group: int, level: int, count: float) -> None:
    for k in range(len(work.exposures)):
        row, norms = work.exposures[k], work.norms[group, k, level:]
        for j in range(len(row)):
            row[j] += count * norms[j]


@step
def _spare(work: _Work, group: int, level: int) -> None:
    """Take back the norm of a pair that does not count."""
    for k in range(len(work.weights)):
        row, norms = work.weights[k], work.norms[group, k, level:]
        for j in range(len(row)):
            row[j] += norms[j]


@jit
def _weigh(posterior: Posterior, chain: GroupChain, work: _Work, prior: Array, u: int) -> None:
    """Write the log chance of each class for one vertex, given all else."""
    (indptr, indices), near, groups = posterior.edges, work.near, chain.groups
    near.fill(0.0)
    for j in range(indptr[u], indptr[u + 1]):
        near[groups[indices[j]]] += 1
    for k in range(len(near)):
        size, pull = 0.0 if k == groups[u] else 1.0, 0.0
        for count in work.counts[k]:
            size += count
        for other in range(len(near)):
            pull += near[other] * chain.log_odds[k, other]
        pull += np.log(size)
        for j in range(len(prior)):
            work.weights[k, j] = (
                pull
                + prior[j]
                + (indptr[u + 1] - indptr[u]) * posterior.grid[j]
                - work.exposures[k, j]
            )
    _spare(work, groups[u], chain.levels[u])
    for v in posterior.missing.indices[
        posterior.missing.indptr[u] : posterior.missing.indptr[u + 1]
    ]:
        _spare(work, groups[v], chain.levels[v])


@jit
def _run(posterior: Posterior, chain: GroupChain, work: _Work, scores: Array) -> None:
    groups, levels, counts, indptr = chain.groups, chain.levels, work.counts, posterior.edges.indptr
    for sweep in range(len(scores)):
        _tally(posterior, chain, work)
        score = _draw_blocks(posterior, chain, work)
        draw_priors(chain.priors, chain.log_odds, chain.state)
        work.exposures.fill(0.0)
        work.deviations.fill(0.0)
        work.near.fill(0.0)
        for k, level in np.ndindex(counts.shape):
            if counts[k, level]:
                _expose(work, k, level, counts[k, level])
                work.near[k] += counts[k, level]
                for i in range(len(work.deviations)):
                    work.deviations[i] += counts[k, level] * posterior.log_priors[i, level]
        for size in work.near:
            score += math.lgamma(size + 1)
        prior = posterior.log_priors[draw_index(work.deviations, chain.state)[0]]
        for u in range(len(groups)):
            score += prior[levels[u]] + (indptr[u + 1] - indptr[u]) * posterior.grid[levels[u]]
            _weigh(posterior, chain, work, prior, u)
            chosen, chance = draw_index(work.all_weights, chain.state)
            score -= np.log(chance)
            k, level = chosen // len(prior), chosen % len(prior)
            if k != groups[u] or level != levels[u]:
                for group, place, count in (groups[u], levels[u], -1.0), (k, level, 1.0):
                    counts[group, place] += count
                    _expose(work, group, place, count)
                groups[u], levels[u] = k, level
        scores[sweep] = score
