"""Models that might have drawn some pooled graphs: the error of an estimate, made into draws.

A new graph differs from a pooled estimate by its own chance, and by the estimate's error. Null
graphs must have both, so they come from these models and not from the estimate.

The mean counts of m graphs are off as one graph's are, over the root of m. So a draw moves them
that far towards the counts of a graph from the fit, and takes the model that expects the result.
That will not do for the degrees, or for many blocks. Their means are already more uneven than the
truth, by an error that adds up over them. They are drawn from a posterior, whose prior evens them
out.
"""

import contextlib
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from irgtest._compiled.draws import log_density, slice_step, softplus
from irgtest._compiled.jit import jit, version
from irgtest._support.cancel import checkpoint
from irgtest._support.typing import Array
from irgtest.graphs._blocks import pair_counts
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.graphs._probabilities import Probabilities
from irgtest.models._counts import Counts, Pool
from irgtest.models._family import Family
from irgtest.models._mixture import Mixture, Normal, log_normal, prior_of, redraw
from irgtest.samplers._independent import fixed_sampler

_SWEEPS_TO_SETTLE, _SWEEPS_A_DRAW = 80, 5
# Degrees whose roots are this near are made equal, which keeps a fit small. Chance moves a root by
# ten times as much.
_ROOT_SPACING = 0.05


def plausible_laws(
    family: Family, pool: Pool, groups: Groups, kind: Kind, seeds: Array
) -> list[Probabilities]:
    """Return a model for each seed."""
    fit = family.expecting(pool.mean, groups, kind)
    share, laws = pool.n_graphs**-0.5, []
    degrees = _DegreeChain(pool, fit, groups, seeds) if family.has_vertex_effects else None
    has_many_blocks = family.counts_blocks and groups.count > 2
    blocks = _BlockChains(pool, groups, kind, seeds) if has_many_blocks else None
    for seed in seeds.reshape(-1, 1):
        checkpoint()
        drawn = family.tally(next(fixed_sampler(fit).draw(seed).graphs()), groups)
        counts = pool.mean.plus(drawn.plus(pool.mean, -1), share)
        counts = blocks.put_into(counts) if blocks else counts
        law = degrees and _if_any(family, degrees.put_into(counts), groups, kind)
        laws.append(law or family.expecting(counts, groups, kind))
    return laws


def _if_any(family: Family, counts: Counts, groups: Groups, kind: Kind) -> Probabilities | None:
    """Return the model that expects some counts, unless its terms rule those degrees out."""
    with contextlib.suppress(ValueError):
        law = family.expecting(counts, groups, kind)
        if abs(law.row_sums.mean.sum() / 2 - counts.n_edges) <= 0.5 * counts.n_edges**0.5:
            return law
    return None


class _Binomials(NamedTuple):
    """What the pooled graphs say of the shares of edges in some sets of pairs."""

    n_edges: Array
    n_pairs: Array
    centres: Array  # the log odds of the shares lie about these


class _ShareChain:
    """A chain on those shares. Their log odds have the prior of `Mixture`, about their class's."""

    def __init__(
        self, n_edges: Array, n_pairs: Array, classes: Array, strata: Array, seed: Array
    ) -> None:
        """With fewer strata than shares, each point of the mixture has several dimensions."""
        log_odds = logit((n_edges + 0.5) / (n_pairs + 1))
        centres = np.bincount(classes, log_odds) / np.bincount(classes).clip(1)
        self._data = _Binomials(n_edges, n_pairs, centres[classes])
        self._points = (log_odds - self._data.centres).reshape(-1, len(strata))
        self._mixture, self._rng = Mixture.around(self._points, strata), seed.copy()
        self._run(_SWEEPS_TO_SETTLE)

    def _run(self, n_sweeps: int) -> None:
        for _ in range(n_sweeps):
            checkpoint()
            redraw(self._mixture, self._points, self._rng)
            _draw_points(self._data, self._mixture, self._points, self._rng)

    def draw(self) -> Array:
        self._run(_SWEEPS_A_DRAW)
        return np.asarray(expit(self._points.ravel() + self._data.centres))


class _DegreeChain:
    """A chain on the expected degrees."""

    def __init__(self, pool: Pool, fit: Probabilities, groups: Groups, seeds: Array) -> None:
        kind = fit.kind
        self._blocks, self._n_partners = groups.of_ends(kind).codes, kind.n_partners
        mean, variance = pool.mean.degrees, fit.row_sums.variance
        # Pairs of unequal probabilities vary less than equal ones, and so say more.
        binomial = mean * (1 - mean / self._n_partners.clip(1))
        worth = pool.n_graphs * ((binomial + 0.1) / (variance + 0.1)).clip(1)
        strata = groups.codes if kind.is_directed else self._blocks
        self._shares = _ShareChain(
            worth * mean, worth * self._n_partners, self._blocks, strata, ~seeds[:1]
        )

    def put_into(self, counts: Counts) -> Counts:
        """Give some counts the next draw of the degrees, but keep their sum in each block."""
        degrees = self._n_partners * self._shares.draw()
        degrees = np.square(_ROOT_SPACING * np.ceil(np.sqrt(degrees) / _ROOT_SPACING - 0.5))
        wanted, drawn = (np.bincount(self._blocks, each) for each in (counts.degrees, degrees))
        degrees *= (wanted / drawn.clip(1e-9))[self._blocks]
        return counts._replace(degrees=np.minimum(degrees, self._n_partners))


class _TableChain:
    """A chain on a symmetric table of expected counts, whose blocks within groups are apart."""

    def __init__(
        self, mean: Array, pairs: Array, group_of_row: Array, n_graphs: int, seed: Array
    ) -> None:
        self._pairs, self._cells = pairs, np.nonzero(np.triu(pairs))
        is_within = np.equal(*group_of_row[np.array(self._cells)]).astype(np.int64)
        n_edges, n_pairs = (n_graphs * each[self._cells].astype(float) for each in (mean, pairs))
        self._shares = _ShareChain(n_edges, n_pairs, is_within, is_within, seed)

    def draw(self) -> Array:
        shares = np.zeros(self._pairs.shape)
        shares[self._cells] = shares.T[self._cells] = self._shares.draw()
        return np.asarray(shares * self._pairs)


class _BlockChains:
    """Chains on the expected edges of each block, and on its mutual pairs."""

    def __init__(self, pool: Pool, groups: Groups, kind: Kind, seeds: Array) -> None:
        pairs, self._blocks = pair_counts(kind, groups), groups.of_ends(kind).codes
        rows = np.arange(len(pairs)) // (len(pairs) // groups.count)
        self._totals = _TableChain(pool.mean.totals, pairs, rows, pool.n_graphs, seeds[:1] + 1)
        self._mutual = None
        if pool.mean.mutual.size:
            dyads = pairs[::2, 1::2] / (1 + np.eye(groups.count))
            self._mutual = _TableChain(
                pool.mean.mutual, dyads, rows[::2], pool.n_graphs, seeds[:1] + 2
            )

    def put_into(self, counts: Counts) -> Counts:
        """Give some counts the next draw of the blocks, with degrees that add up to it."""
        totals, degrees = self._totals.draw(), counts.degrees + 1e-9
        sums = np.bincount(self._blocks, degrees, len(totals))[self._blocks]
        degrees = degrees * (totals.sum(axis=1) + totals.diagonal())[self._blocks] / sums
        return Counts(totals, degrees, self._mutual.draw() if self._mutual else counts.mutual)


class _Share(NamedTuple):
    """The posterior of one share's point."""

    n_edges: float
    n_pairs: float
    centre: float
    prior: Normal


@version(log_density, _Share)
def _of_share(target: _Share, x: float) -> float:
    log_odds = target.centre + x
    likelihood = target.n_edges * log_odds - target.n_pairs * softplus(log_odds)
    return likelihood + log_normal(target.prior, x)


@jit
def _draw_points(data: _Binomials, mixture: Mixture, points: Array, rng: Array) -> None:
    for side, u in np.ndindex(points.shape):
        end, prior = side * points.shape[1] + u, prior_of(mixture, side, u)
        target = _Share(data.n_edges[end], data.n_pairs[end], data.centres[end], prior)
        fewer = min(target.n_edges, target.n_pairs - target.n_edges)
        width = 4 * min(1 / np.sqrt(fewer + 0.5), prior.deviation)
        points[side, u] = slice_step(target, points[side, u], width, rng)
