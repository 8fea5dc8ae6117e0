"""Run several starts of the chain until they agree, and sum their draws up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import orthogonal_procrustes
from scipy.special import expit

from irgtest._support.blas import one_blas_thread
from irgtest._support.cancel import checkpoint
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import Kind
from irgtest.models.latent import _chain as chain
from irgtest.models.latent._chain import Prior, State
from irgtest.models.latent._first_positions import first_positions
from irgtest.models.latent._likelihood import Place
from irgtest.models.latent._start import Layout, place_log_odds
from irgtest.models.logistic._formula import Formula

_N_STARTS = 4
_SWEEPS_TO_REGROUP, _SWEEPS_TO_SETTLE = 100, 200
_DRAWS_A_START, _SWEEPS_A_DRAW = 50, 8
_SWEEPS_AT_ONCE = 20
_MOST_ROUNDS = 3  # each runs twice as long as the one before
# A start counts if its mean log-likelihood is this near to the best one's. They have settled if
# their two halves are this near. Both are in deviations of the log-likelihood within a start.
_NEAR_THE_BEST = 1.5
_MOST_DRIFT = 0.75
_DRAWS_KEPT = 20
# The concentration is drawn among this many separate clusters, or fewer that share the vertices.
_CLUSTERS_TO_DRAW_CONCENTRATION, _EVEN_CLUSTERS_TO_DRAW_CONCENTRATION = 18, 5
_LEAST_GAP = 1.0  # between two clusters that count as two. It is in log odds, as all distances are.


class Draw(NamedTuple):
    """The parameters at one moment. Stacked, those of many."""

    positions: Array  # by vertex and dimension
    effects: Array  # by side and vertex
    coefficients: Array  # the intercept, those of the columns, and mutual

    @classmethod
    def of(cls, state: State, n: int) -> "Draw":
        intercept, mutual = state.numbers[[chain.INTERCEPT, chain.MUTUAL]]
        return cls(
            state.place.positions[:, :n].T.astype(float),
            state.place.effects[:, :n].astype(float),
            np.array([intercept, *state.coefficients, mutual]),
        )


class Posterior(NamedTuple):
    """What a fit has left."""

    positions: Array  # the mean of the aligned draws
    draws: Array  # some draws of the positions, for tests
    sources: tuple[int, ...]  # the fingerprints of its graphs
    has_settled: bool
    # The effects and coefficients that go with those draws. The third format did not store them.
    rest_of_draws: tuple[Array, Array] | None = None
    n_clusters: int = 0  # that the prior found among the positions


def sample_posterior(
    graphs: Sequence[Graph], formula: Formula, n_dimensions: int, seeds: Array, prior: Prior
) -> tuple[Posterior, Draw]:
    """Return the posterior, and the stack of all its draws."""
    rng = np.random.default_rng(seeds)
    with one_blas_thread():
        layout = Layout(graphs, formula, prior)
        positions_of = first_positions(layout.is_edge, n_dimensions)
        states = [
            layout.start(positions_of(turn, rng), int(rng.integers(2**63)))
            for turn in range(_N_STARTS)
        ]
        states = _with_fitting_prior([_regrouped(layout, state) for state in states])
        for length in 2 ** np.arange(_MOST_ROUNDS):
            runs = [_settled_draws(layout, state, int(length)) for state in states]
            counted, has_settled = _judged(np.array([trace for _, trace in runs]))
            if has_settled:
                break
        draws = Draw(
            *map(np.array, zip(*(each for i in counted for each in runs[i][0]), strict=True))
        )
        positions = aligned_mean(draws.positions)
    places = np.arange(_DRAWS_KEPT) * (len(draws.positions) // _DRAWS_KEPT)
    kept = Draw(*(stack[places].astype(np.float32) for stack in draws))
    sources = tuple(graph.fingerprint() for graph in graphs)
    rest = kept.effects, kept.coefficients
    n_clusters = _count_clusters([states[i] for i in counted])
    return Posterior(positions, kept.positions, sources, has_settled, rest, n_clusters), draws


def _settle(layout: Layout, state: State, n_sweeps: int) -> None:
    """Run a chain, and let it tune its steps."""
    for done in range(0, n_sweeps, _SWEEPS_AT_ONCE):
        checkpoint()
        state.numbers[chain.TYPICAL_DISTANCE] = layout.typical_distance(state)
        chain.run(layout.problem, state, True, done, np.empty(_SWEEPS_AT_ONCE))


def _regrouped(layout: Layout, state: State) -> State:
    """Let the positions take shape, and then look for their clusters afresh."""
    _settle(layout, state, _SWEEPS_TO_REGROUP)
    positions = state.place.positions[:, : layout.kind.n_vertices]
    state = state._replace(mixture=state.mixture.regrouped(positions))
    _settle(layout, state, _SWEEPS_TO_REGROUP)
    return state


def _with_fitting_prior(states: list[State]) -> list[State]:
    """Go on drawing the concentration only if the positions fall into separate clusters.

    There a fixed one would merge the small clusters. Elsewhere a drawn one would cover a diffuse
    cloud with dozens of wide clusters. These set the scale that all clusters share, so a tight core
    among them would come out too loose. A cloud has up to a dozen clumps at its rim, so a few
    clusters count only if they share the vertices among them. They never count in a two-mode
    network, where a drawn concentration pushes the intercept further above the truth.
    """
    has_one_mode = not states[0].mixture.strata.any()
    if _count_clusters(states) >= _CLUSTERS_TO_DRAW_CONCENTRATION or (
        has_one_mode and _count_even_clusters(states) >= _EVEN_CLUSTERS_TO_DRAW_CONCENTRATION
    ):
        return states
    return [state._replace(mixture=state.mixture.with_fixed_concentration()) for state in states]


def _count_clusters(states: Sequence[State]) -> int:
    """Count the separate clusters of more than two vertices."""
    by_start = [state.mixture.clump_sizes(_LEAST_GAP) for state in states]
    return int(np.median([(sizes > 2).sum() for sizes in by_start]))


def _count_even_clusters(states: Sequence[State]) -> float:
    """Count the clusters of one size in which two vertices would be together as often as here."""
    by_start = [state.mixture.clump_sizes(_LEAST_GAP) for state in states]
    # In a tiny network every vertex may be alone, and then there is no clump.
    counts = [sizes.sum() ** 2 / (sizes @ sizes) if len(sizes) else 0 for sizes in by_start]
    return float(np.median(counts))


def _settled_draws(layout: Layout, state: State, length: int) -> tuple[list[Draw], Array]:
    """Let a chain settle. Then return its draws and log-likelihoods."""
    _settle(layout, state, length * _SWEEPS_TO_SETTLE)
    draws, traces = [], np.empty((_DRAWS_A_START, length * _SWEEPS_A_DRAW))
    for i, trace in enumerate(traces):
        checkpoint()
        chain.run(layout.problem, state, False, i * len(trace), trace)
        draws.append(Draw.of(state, layout.kind.n_vertices))
    return draws, traces.ravel()


def _judged(traces: Array) -> tuple[Array, bool]:
    """Return the starts that did not get stuck, and whether they are several and at rest."""
    deviation, means = np.median(traces.std(axis=1)) + 1e-9, traces.mean(axis=1)
    counted = np.flatnonzero(means >= means.max() - _NEAR_THE_BEST * deviation)
    early, late = (half.mean() for half in np.hsplit(traces[counted], 2))
    return counted, bool(len(counted) > 1 and abs(late - early) <= _MOST_DRIFT * deviation)


def aligned_mean(draws: Array) -> Array:
    """Average positions, after moving, turning and mirroring each draw to lie on the others.

    The mean is then turned so that its first axis is its longest.
    """
    centred = draws - draws.mean(axis=1, keepdims=True)
    mean = centred[0]
    for _ in range(3):
        mean = np.mean([each @ orthogonal_procrustes(each, mean)[0] for each in centred], axis=0)
    mean = mean @ np.linalg.svd(mean, full_matrices=False)[2].T
    return np.asarray(mean * np.where((mean**3).sum(axis=0) < 0, -1, 1))


def mean_probabilities(draws: Draw, kind: Kind, formula: Formula) -> Array:
    """Average each pair's probability over some draws: a matrix by vertex, from row to column."""
    n = kind.n_vertices
    u, v = np.divmod(np.arange(n * n), n)
    rows = formula.covariates(with_edges=False).rows(u, kind.head(v))
    offsets = formula.offset.at(u, kind.head(v)).reshape(n, n) if formula.offset else 0
    total = np.zeros((n, n))
    for positions, effects, (intercept, *slopes, mutual) in zip(*draws, strict=True):
        log_odds = rows.times(np.array([*slopes, 0.0])).reshape(n, n) + offsets + intercept
        log_odds += place_log_odds(Place(positions.T, effects), n)
        if mutual:  # the arc that comes back raises the odds, in so far as it is likely
            log_odds += np.logaddexp(0, log_odds.T + mutual) - np.logaddexp(0, log_odds.T)
        total += expit(log_odds)
    if kind.sides is not None and not kind.is_directed:
        total *= kind.sides[:, np.newaxis] != kind.sides
    return total / len(draws.positions)
