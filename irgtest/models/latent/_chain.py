"""Metropolis steps for the posterior of a latent space model.

``logit p = intercept + terms + effects - |z_u - z_v|``. A *sweep* moves each vertex's position and
effects, and then what all pairs share. Single vertices change the scale of the whole space, or of
the effects, only very slowly, so two steps stretch them all at once. The positions have the prior
of `Mixture`. A tight cluster would hold its vertices fast, so they can jump to another, a whole
cluster can move, and all clusters can tighten or loosen at once.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.draws import drawn_variance, normal
from irgtest._compiled.hashing import uniform
from irgtest._compiled.jit import jit, step
from irgtest._support.typing import Array, Index
from irgtest.models import _mixture as mixtures
from irgtest.models._mixture import Mixture, log_normal, prior_of
from irgtest.models.latent._likelihood import Pairs, Place, Shared, vertex_log_likelihood

# The entries of `State.numbers`.
INTERCEPT, MUTUAL, LOG_LIKELIHOOD, TYPICAL_DISTANCE = range(4)
# The entries of `State.steps`, which then has one for the effects of each mode or side, and one for
# each direction of the coefficients.
_OF_INTERCEPT, _OF_MUTUAL, _OF_STRETCH, _OF_CLUSTERS, _OF_LOOSENING = range(5)
OF_EFFECTS, OF_DIRECTIONS = 5, 7
_DIRECTIONS_A_SWEEP = 3  # each costs a quarter of all the vertices' steps
_MOVES_A_POSITION = 2
_SWEEPS_A_JUMP = 2
# An edge within a cluster is about so many times as long as its ends are far from the centre.
_LENGTH_WITHIN = 0.8
# While a chain settles, its step sizes drift towards these rates of acceptance.
_BEST_RATE_OF_POSITIONS, _BEST_RATE = 0.3, 0.44
_ADAPTATION = 0.05


class Prior(NamedTuple):
    """Normal laws with the mean 0, whose variances are drawn too where they are the vertices'."""

    deviation: float = 5.0  # of the intercept, of mutual, and of the coefficients of scores
    position_variance: float = 2.0  # typical of the centres of the clusters
    effect_variance: float = 0.5


class Problem(NamedTuple):
    """What a chain never changes."""

    prior: Prior
    # The coefficients move along directions that are nearly independent of each other. Each is a
    # row that has the intercept's part first, and a table of what it adds to the other log odds.
    directions: Array
    tables: Array
    effect_group: Array  # by side and vertex: 0 or 1 for those that share a variance, -1 for none
    n_mutual: float  # the mutual pairs of all the graphs; negative if the model has no such term


class State(NamedTuple):
    """Where a chain stands. It moves in place."""

    pairs: Pairs
    place: Place
    mixture: Mixture
    coefficients: Array
    numbers: Array
    effect_spreads: Array
    vertex_steps: Array  # the step sizes of each vertex: its position's, and its effects'
    steps: Array
    rng: Array
    trial: Place  # room for a stretched copy
    rows: Array


@jit
def run(problem: Problem, state: State, is_settling: bool, first: int, trace: Array) -> None:
    """Make a sweep for each entry of ``trace``, and write its log-likelihood there."""
    rate = _ADAPTATION if is_settling else 0.0
    for sweep in range(len(trace)):
        for u in range(state.vertex_steps.shape[1]):
            _move_vertex(problem, state, u, (first + sweep + u) % _SWEEPS_A_JUMP == 0, rate)
        mixtures.redraw(state.mixture, state.place.positions, state.rng)
        for cluster in range((first + sweep) % 2, len(state.mixture.sizes), 2):
            _move_cluster(state, cluster, rate)
        state.numbers[LOG_LIKELIHOOD] = _total(problem, state, state.place, _shared(state))
        _move_number(problem, state, INTERCEPT, _OF_INTERCEPT, rate)
        if problem.n_mutual >= 0:
            _move_number(problem, state, MUTUAL, _OF_MUTUAL, rate)
        n_directions = len(problem.directions)
        for k in range(min(n_directions, _DIRECTIONS_A_SWEEP)):
            turn = (first + sweep) * _DIRECTIONS_A_SWEEP + k
            _move_coefficients(problem, state, turn % n_directions, rate)
        _stretch_space(problem, state, rate)
        _loosen_clusters(problem, state, rate)
        for group in range(len(state.effect_spreads)):
            _move_all_effects(problem, state, group, rate)
        trace[sweep] = state.numbers[LOG_LIKELIHOOD]


@step
def _jump(rng: Array) -> float:
    """Draw a proposal's step: symmetric, of variance 1, and cheaper than a normal one."""
    return (uniform(rng) - 0.5) * 12**0.5


@jit
def _decide(gain: float, steps: Array, i: Index, rates: tuple[float, float], rng: Array) -> bool:
    """Apply Metropolis's rule, and move a step size by one rate towards the other."""
    is_accepted = gain >= 0 or uniform(rng) < np.exp(gain)
    adaptation, best = rates
    steps[i] *= 1 + adaptation * (1 - best if is_accepted else -best)
    return is_accepted


@step
def _shared(state: State) -> Shared:
    return Shared(state.numbers[INTERCEPT], state.numbers[MUTUAL], state.pairs.log_odds, 0.0)


@jit
def _total(problem: Problem, state: State, place: Place, shared: Shared) -> float:
    """Return the whole log-likelihood."""
    total = 0.0
    for u in range(state.vertex_steps.shape[1]):
        total += vertex_log_likelihood(state.pairs, place, shared, u, u, state.rows)
    return total + shared.mutual * problem.n_mutual


@step
def _of_vertex(state: State, place: Place, u: Index) -> float:
    """Return the log-likelihood of all a vertex's pairs."""
    n = state.vertex_steps.shape[1]
    return vertex_log_likelihood(state.pairs, place, _shared(state), u, n, state.rows)


@step
def _move_vertex(problem: Problem, state: State, u: int, may_jump: bool, rate: float) -> None:
    positions, effects = state.place.positions, state.place.effects
    old = state.trial.positions[:, 0]
    now = _of_vertex(state, state.place, u)
    if may_jump:
        now = _try_cluster(state, u, now)
    for _ in range(_MOVES_A_POSITION):
        prior_gain = 0.0
        for k in range(len(positions)):
            old[k] = positions[k, u]
            positions[k, u] += state.vertex_steps[0, u] * _jump(state.rng)
            prior = prior_of(state.mixture, k, u)
            prior_gain += log_normal(prior, positions[k, u]) - log_normal(prior, old[k])
        trial = _of_vertex(state, state.place, u)
        rates = rate, _BEST_RATE_OF_POSITIONS
        if _decide(trial - now + prior_gain, state.vertex_steps[0], u, rates, state.rng):
            now = trial
        else:
            for k in range(len(positions)):
                positions[k, u] = old[k]
    for side in range(len(effects)):
        group, before = problem.effect_group[side, u], effects[side, u]
        if group < 0:
            continue
        effects[side, u] += state.vertex_steps[1 + side, u] * _jump(state.rng)
        trial = _of_vertex(state, state.place, u)
        gain = trial - now + _prior_gain(before, effects[side, u], state.effect_spreads[group])
        if _decide(gain, state.vertex_steps[1 + side], u, (rate, _BEST_RATE), state.rng):
            now = trial
        else:
            effects[side, u] = before


@step
def _try_cluster(state: State, u: int, now: float) -> float:
    """Propose a cluster and a position from the prior. Return the vertex's log-likelihood."""
    positions, mixture = state.place.positions, state.mixture
    old, old_cluster = state.trial.positions[:, 0], mixture.clusters[u]
    mixture.clusters[u] = mixtures.draw_cluster(mixture, u, state.rng)
    for k in range(len(positions)):
        old[k], prior = positions[k, u], prior_of(mixture, k, u)
        positions[k, u] = prior.mean + prior.deviation * normal(state.rng)
    trial = _of_vertex(state, state.place, u)
    if uniform(state.rng) < np.exp(trial - now):
        return trial
    mixture.clusters[u] = old_cluster
    for k in range(len(positions)):
        positions[k, u] = old[k]
    return now


@jit
def _move_cluster(state: State, cluster: int, rate: float) -> None:
    """Shift a cluster's centre with all its vertices. The pairs within it do not change."""
    mixture, positions, moved = state.mixture, state.place.positions, state.trial.positions
    if not mixture.sizes[cluster]:
        return
    centre, spread = mixture.centres[cluster], mixture.lengths[mixtures.SPREAD]
    shift, gain = state.rows[0, : len(positions)], 0.0
    for k in range(len(positions)):
        shift[k] = state.steps[_OF_CLUSTERS] * _jump(state.rng) / np.sqrt(mixture.sizes[cluster])
        gain += _prior_gain(centre[k], centre[k] + shift[k], spread)
    for k, u in np.ndindex(positions.shape):
        is_member = u < len(mixture.clusters) and mixture.clusters[u] == cluster
        moved[k, u] = positions[k, u] + shift[k] if is_member else positions[k, u]
    trial, member = Place(moved, state.place.effects), 0
    for u, own in enumerate(mixture.clusters):
        if own == cluster:
            gain += _of_vertex(state, trial, u) - _of_vertex(state, state.place, u)
            member = u
    if _decide(gain, state.steps, _OF_CLUSTERS, (rate, _BEST_RATE_OF_POSITIONS), state.rng):
        for k in range(len(positions)):
            centre[k] += moved[k, member] - positions[k, member]
        for k, u in np.ndindex(positions.shape):
            positions[k, u] = moved[k, u]


@step
def _prior_gain(old: float, new: float, deviation: float) -> float:
    return (np.float64(old) ** 2 - np.float64(new) ** 2) / (2 * deviation**2)


@jit
def radius(state: State) -> float:
    """Return the root of the positions' variance, summed over the dimensions."""
    n, variance = state.vertex_steps.shape[1], 0.0
    for row in state.place.positions:
        mean = 0.0
        for u in range(n):
            mean += row[u] / n
        for u in range(n):
            variance += (row[u] - mean) ** 2 / n
    return float(np.sqrt(variance))


@jit
def _try(
    problem: Problem,
    state: State,
    proposal: tuple[Place, Shared],
    prior_gain: float,
    tuning: tuple[int, float],
) -> bool:
    """Decide on a proposal that changes every pair, and take over its shared numbers.

    ``tuning`` is the place of its step size, and the rate at which that adapts.
    """
    place, shared = proposal
    deviation = problem.prior.deviation
    trial = _total(problem, state, place, shared)
    gain = trial - state.numbers[LOG_LIKELIHOOD] + prior_gain
    gain += _prior_gain(state.numbers[INTERCEPT], shared.intercept, deviation)
    gain += _prior_gain(state.numbers[MUTUAL], shared.mutual, deviation)
    if not _decide(gain, state.steps, tuning[0], (tuning[1], _BEST_RATE), state.rng):
        return False
    state.numbers[INTERCEPT], state.numbers[MUTUAL] = shared.intercept, shared.mutual
    state.numbers[LOG_LIKELIHOOD] = trial
    return True


@jit
def _move_number(problem: Problem, state: State, number: int, i: int, rate: float) -> None:
    """Move the intercept; or mutual, with the intercept giving way so that the density stays."""
    now, change = _shared(state), state.steps[i] * _jump(state.rng)
    if number == INTERCEPT:
        shared = Shared(now.intercept + change, now.mutual, now.change, 0.0)
    else:
        shared = Shared(now.intercept - change / 2, now.mutual + change, now.change, 0.0)
    _try(problem, state, (state.place, shared), 0.0, (np.int64(i), rate))


@step
def _move_coefficients(problem: Problem, state: State, k: int, rate: float) -> None:
    direction, table, now = problem.directions[k], problem.tables[k], _shared(state)
    amount, prior_gain = state.steps[OF_DIRECTIONS + k] * _jump(state.rng), 0.0
    for j, old in enumerate(state.coefficients):
        prior_gain += _prior_gain(old, old + amount * direction[1 + j], problem.prior.deviation)
    shared = Shared(now.intercept + amount * direction[0], now.mutual, table, amount)
    if _try(problem, state, (state.place, shared), prior_gain, (OF_DIRECTIONS + k, rate)):
        for j in range(len(state.coefficients)):
            state.coefficients[j] += amount * direction[1 + j]
        for end in range(len(table)):
            for v in range(table.shape[1]):
                state.pairs.log_odds[end, v] += np.float32(amount) * table[end, v]


@step
def _stretch_gain(variance: float, deviation: float, factor: float) -> float:
    """Return what the prior gains if a deviation grows by a factor, with all that it scales."""
    freedom = mixtures.SPREAD_FREEDOM
    return -freedom * np.log(factor) - freedom * variance / (2 * deviation**2) * (factor**-2 - 1)


@step
def _stretch_space(problem: Problem, state: State, rate: float) -> None:
    """Stretch all positions. The intercept grows with the distances, so that the density stays."""
    positions, stretched, now = state.place.positions, state.trial.positions, _shared(state)
    factor = np.exp(state.steps[_OF_STRETCH] * _jump(state.rng))
    spread = state.mixture.lengths[mixtures.SPREAD]
    for k, u in np.ndindex(positions.shape):
        stretched[k, u] = factor * positions[k, u]
    intercept = now.intercept + state.numbers[TYPICAL_DISTANCE] * radius(state) * (factor - 1)
    proposal = Place(stretched, state.place.effects), Shared(intercept, now.mutual, now.change, 0.0)
    gain = _stretch_gain(problem.prior.position_variance, spread, factor)
    if _try(problem, state, proposal, gain, (np.int64(_OF_STRETCH), rate)):
        mixtures.stretch(state.mixture, factor)
        for k, u in np.ndindex(positions.shape):
            positions[k, u] = stretched[k, u]


@step
def _loosen_clusters(problem: Problem, state: State, rate: float) -> None:
    """Stretch every cluster about its own centre. The intercept grows as the edges within do."""
    mixture, positions, moved = state.mixture, state.place.positions, state.trial.positions
    factor, squares = np.exp(state.steps[_OF_LOOSENING] * _jump(state.rng)), 0.0
    for u, cluster in enumerate(mixture.clusters):
        for k in range(len(positions)):
            offset = positions[k, u] - mixture.centres[cluster, k]
            moved[k, u] = positions[k, u] + (factor - 1) * offset
            squares += offset**2
    now, length = _shared(state), _LENGTH_WITHIN * np.sqrt(squares / len(mixture.clusters))
    shared = Shared(now.intercept + length * (factor - 1), now.mutual, now.change, 0.0)
    proposal = Place(moved, state.place.effects), shared
    gain = mixtures.loosening_gain(mixture, factor)
    if _try(problem, state, proposal, gain, (np.int64(_OF_LOOSENING), rate)):
        mixtures.loosen(mixture, factor)
        for k, u in np.ndindex(positions.shape):
            positions[k, u] = moved[k, u]


@step
def _move_all_effects(problem: Problem, state: State, group: int, rate: float) -> None:
    """Trade a group's mean effect against the intercept, draw its deviation, and stretch it."""
    effects, prior = state.place.effects, problem.prior
    squares, count = _trade_mean(problem, state, group)
    freedom = mixtures.SPREAD_FREEDOM
    spread = np.sqrt(drawn_variance(prior.effect_variance, freedom, squares, count, state.rng))
    state.effect_spreads[group] = spread
    factor = np.exp(state.steps[OF_EFFECTS + group] * _jump(state.rng))
    stretched = state.trial.effects
    for side, u in np.ndindex(effects.shape):
        is_member = problem.effect_group[side, u] == group
        stretched[side, u] = factor * effects[side, u] if is_member else effects[side, u]
    proposal = Place(state.place.positions, stretched), _shared(state)
    gain = _stretch_gain(prior.effect_variance, spread, factor)
    if _try(problem, state, proposal, gain, (OF_EFFECTS + group, rate)):
        state.effect_spreads[group] *= factor
        for side, u in np.ndindex(effects.shape):
            effects[side, u] = stretched[side, u]


@step
def _trade_mean(problem: Problem, state: State, group: int) -> tuple[float, int]:
    """Shift a group's effects, and the intercept back. Return their sum of squares and count."""
    effects, total, count = state.place.effects, 0.0, 0
    for side, u in np.ndindex(effects.shape):
        if problem.effect_group[side, u] == group:
            total += float(effects[side, u])
            count += 1
    # If all the vertices of an undirected graph are one group, each pair has two of its effects.
    n_a_pair = 2 if len(effects) == 1 and count == state.vertex_steps.shape[1] else 1
    variance, prior_variance = state.effect_spreads[group] ** 2, problem.prior.deviation**2
    precision = count / variance + n_a_pair**2 / prior_variance
    mean = (n_a_pair * state.numbers[INTERCEPT] / prior_variance - total / variance) / precision
    shift, squares = mean + normal(state.rng) / np.sqrt(precision), 0.0
    state.numbers[INTERCEPT] -= n_a_pair * shift
    for side, u in np.ndindex(effects.shape):
        if problem.effect_group[side, u] == group:
            effects[side, u] += shift
            squares += float(effects[side, u]) ** 2
    return squares, count
