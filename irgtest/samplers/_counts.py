"""Null graphs of counts: a chain that holds the strengths, and draws that hold nothing.

A step of the chain takes k units from each of a few ties, and gives them to as many other pairs.
Where all strengths are held, the ties ab and cd give to ad and cb, or three ties go round likewise.
Otherwise one tie gives to a pair at random, which keeps the end whose strength is held. With t for
the least of the ties' counts, k is t a third of the time, and otherwise about log-uniform up to t.
So the steps that it needs follow the ties, and not the total count. Hastings' ratio has the law of
each pair, the chance of k each way, and the chance of picking those ties each way.

Ties that are picked evenly are seldom all heavy, so large counts would hardly move. Where there are
such, some steps pick their pairs by the vertices' expected strengths, which is the same each way.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from irgtest._compiled.counts import chance_of_a_tie, drawn_counts, log_base, log_bases
from irgtest._compiled.hashing import below, uniform
from irgtest._compiled.jit import jit, step
from irgtest._support.cancel import interruptibly
from irgtest._support.typing import Array, Index
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._kind import Kind
from irgtest.samplers._base import Sampler

# A count must wander to its place in steps as small as its deviation. So a tie needs more steps for
# each octave by which that is less than its mean.
_STEPS_A_TIE, _STEPS_AN_OCTAVE, _MOST_STEPS_A_TIE = 10, 12, 40
_LEAST_STEPS = 500
_SECONDS_A_STEP = 1e-7
_LARGEST_TABLED = 2**16
_SHARE_OF_WHOLE = 1 / 3  # of the steps that take all that they can
_SHARE_OF_THREES = 1 / 8  # where some pairs cannot be ties, as only they can reverse a triangle
_N_HEAVY = 4096
_POWER_OF_STRENGTH = 0.75
_MOST_SHARE_OF_HEAVY = 0.5
_LEAST_SHARE_CHANGED = 0.25
# Which strengths are held. A tie is written with its end of side 0 first.
_OF_FIRSTS, _OF_SECONDS, _ALL = 1, 2, 3


class CountLaw(NamedTuple):
    """Independent negative binomial counts."""

    kind: Kind
    means: Array  # by two vertices, with 0 where there can be no tie
    theta: float

    def at(self, u: Array, v: Array) -> Array:
        """Return the means of pairs of ends."""
        n = self.kind.n_vertices
        return np.asarray(self.means[u % n, v % n])


class _Rules(NamedTuple):
    """What the compiled chain knows of a law."""

    tilts: Array  # by two vertices, what one more unit adds to the log probability beside its base
    bases: Array  # `log_base` of the smaller counts
    theta: float
    firsts: Array  # the vertices that a tie can start from
    seconds: Array
    is_symmetric: bool  # whether a tie's two vertices can be swapped
    held: int
    share_of_threes: float
    share_of_heavy: float
    heavy: Array  # for each side, a row of vertices in which the strong ones stand more often


class _Ties(NamedTuple):
    """Where the chain stands: the first ``size[0]`` rows, and each pair's row plus 1, or else 0."""

    vertices: Array
    counts: Array
    size: Array
    places: Array


@step
def _cell(rules: _Rules, a: Index, b: Index) -> tuple[int, int]:
    """Return where a pair stands in the tables."""
    return (int(b), int(a)) if rules.is_symmetric and b < a else (int(a), int(b))


@step
def _base(rules: _Rules, count: int) -> float:
    if count < len(rules.bases):
        return float(rules.bases[count])
    return float(log_base(float(count), rules.theta))


@step
def _n_octaves(count: int) -> int:
    """Count the powers of 2 up to a positive number."""
    return int(np.float64(count).view(np.int64) >> 52) - 1022


@step
def _drawn_amount(most: int, rng: Array) -> int:
    """Draw all that can be taken, or else an octave and then an amount within it."""
    if most == 1 or uniform(rng) < _SHARE_OF_WHOLE:
        return most
    low = 1 << below(rng, _n_octaves(most))
    return int(low + below(rng, min(low, most - low + 1)))


@step
def _chance_of_amount(amount: int, most: int) -> float:
    low = 1 << (_n_octaves(amount) - 1)
    in_octave = (1 - _SHARE_OF_WHOLE) / (_n_octaves(most) * min(low, most - low + 1))
    return float(in_octave + _SHARE_OF_WHOLE * (amount == most))


@step
def _propose(rules: _Rules, ties: _Ties, is_heavy: bool, move: Array, rng: Array) -> int:
    """Write some givers, and after them as many takers, in ``move``. Return how many give."""
    size = 1
    if rules.held == _ALL:
        size = 3 if rules.share_of_threes and uniform(rng) < rules.share_of_threes else 2
    for i in range(size):
        if is_heavy:
            pick = below(rng, _N_HEAVY**2)
            move[i, 0] = rules.heavy[0, pick // _N_HEAVY]
            move[i, 1] = rules.heavy[1, pick % _N_HEAVY]
            continue
        pick = below(rng, 2 * ties.size[0])
        first = pick & 1 if rules.is_symmetric else 0
        move[i, 0] = ties.vertices[pick >> 1, first]
        move[i, 1] = ties.vertices[pick >> 1, 1 - first]
    for i in range(size):
        move[size + i, 0], move[size + i, 1] = move[i, 0], move[i + 1 if i + 1 < size else 0, 1]
    if not rules.held & _OF_FIRSTS:
        firsts = rules.heavy[0] if is_heavy else rules.firsts
        move[1, 0] = firsts[below(rng, len(firsts))]
    if not rules.held & _OF_SECONDS:
        seconds = rules.heavy[1] if is_heavy else rules.seconds
        move[1, 1] = seconds[below(rng, len(seconds))]
    return size


@step
def _look_up(rules: _Rules, ties: _Ties, move: Array, n_pairs: int) -> bool:
    """Add each pair's count to a move, unless one of them comes twice."""
    for i in range(n_pairs):
        a, b = move[i, 0], move[i, 1] = _cell(rules, move[i, 0], move[i, 1])
        for j in range(i):
            if move[j, 0] == a and move[j, 1] == b:
                return False
        place = ties.places[a, b]
        move[i, 2] = ties.counts[place - 1] if place else 0
    return True


@step
def _set_count(ties: _Ties, a: Index, b: Index, count: int) -> None:
    row = ties.places[a, b] - 1
    if row < 0:
        row = ties.size[0]
        ties.size[0] += 1
        ties.vertices[row, 0], ties.vertices[row, 1], ties.places[a, b] = a, b, row + 1
    ties.counts[row] = count
    if not count:  # the last tie takes its row
        ties.size[0] -= 1
        last = ties.size[0]
        c, d = ties.vertices[last, 0], ties.vertices[last, 1]
        ties.vertices[row, 0], ties.vertices[row, 1] = c, d
        ties.counts[row], ties.places[c, d] = ties.counts[last], row + 1
        ties.places[a, b] = 0


@step
def _take_step(rules: _Rules, ties: _Ties, move: Array, rng: Array) -> bool:
    is_heavy = rules.share_of_heavy > 0 and uniform(rng) < rules.share_of_heavy
    size = _propose(rules, ties, is_heavy, move, rng)
    if not _look_up(rules, ties, move, 2 * size):
        return False
    most, least_taker = move[0, 2], move[size, 2]
    for i in range(1, size):
        most, least_taker = min(most, move[i, 2]), min(least_taker, move[size + i, 2])
    if not most:
        return False
    amount, gain, n_ties = _drawn_amount(most, rng), 0.0, ties.size[0]
    for i in range(2 * size):
        before, change = move[i, 2], -amount if i < size else amount
        gain += change * rules.tilts[move[i, 0], move[i, 1]]
        gain += _base(rules, before + change) - _base(rules, before)
        n_ties += (before == 0) - (before + change == 0)
    odds = _chance_of_amount(amount, least_taker + amount) / _chance_of_amount(amount, most)
    for _ in range(0 if is_heavy else size):
        odds *= ties.size[0] / n_ties
    if not uniform(rng) < odds * np.exp(gain):
        return False
    for i in range(2 * size):
        _set_count(ties, move[i, 0], move[i, 1], move[i, 2] + (-amount if i < size else amount))
    return True


@jit
def _run(rules: _Rules, start: Array, ties: _Ties, n_steps: int, move: Array, rng: Array) -> int:
    """Run from some rows of two vertices and a count. Return how many steps were taken."""
    for row in range(ties.size[0]):
        ties.places[ties.vertices[row, 0], ties.vertices[row, 1]] = 0
    ties.size[0] = 0
    for row in range(len(start)):
        a, b = _cell(rules, start[row, 0], start[row, 1])
        _set_count(ties, a, b, start[row, 2])
    n_taken = 0
    for _ in range(n_steps):
        n_taken += _take_step(rules, ties, move, rng)
    return n_taken


def _rules_of(law: CountLaw, is_held: Array, total: int, n_ties: float) -> _Rules:
    kind, vertices = law.kind, np.arange(law.kind.n_ends) % law.kind.n_vertices
    with np.errstate(divide="ignore"):
        tilts = np.log(law.means) - np.log1p(law.means / law.theta)
    on_side = [
        np.ones(kind.n_ends, bool) if kind.sides is None else kind.sides == side for side in (0, 1)
    ]
    n_zeros = np.count_nonzero(law.means[np.ix_(vertices[on_side[0]], vertices[on_side[1]])] == 0)
    has_gaps = n_zeros > (kind.n_vertices if kind.sides is None else 0)
    strengths = np.append(law.means.sum(axis=1), law.means.sum(axis=0))[: kind.n_ends]
    return _Rules(
        tilts,
        log_bases(np.arange(min(total, _LARGEST_TABLED) + 1), law.theta),
        float(law.theta),
        firsts=vertices[on_side[0]],
        seconds=vertices[on_side[1]],
        is_symmetric=kind.sides is None,
        held=_OF_FIRSTS * int(is_held[on_side[0]].all())
        + _OF_SECONDS * int(is_held[on_side[1]].all()),
        share_of_threes=_SHARE_OF_THREES * float(has_gaps),
        share_of_heavy=_MOST_SHARE_OF_HEAVY * max(0.0, 1 - 2 * (n_ties / total) ** 0.5),
        heavy=np.array(
            [
                _in_proportion(vertices[each], strengths[each] ** _POWER_OF_STRENGTH)
                for each in on_side
            ]
        ),
    )


def _in_proportion(vertices: Array, weights: Array) -> Array:
    """Fill `_N_HEAVY` places with vertices, each about as often as its weight says."""
    marks = (np.arange(_N_HEAVY) + 0.5) / _N_HEAVY * weights.sum()
    return np.asarray(vertices[np.searchsorted(np.cumsum(weights), marks)])


def _batch_of(kind: Kind, tables: list[Array]) -> GraphBatch:
    """Build a graph from each table of two vertices and a count."""
    rows, offsets = np.vstack(tables), np.cumsum([0, *map(len, tables)])
    return GraphBatch.from_edges(kind, offsets, rows[:, :2] + [0, kind.head(0)], rows[:, 2])


class CountChainSampler(Sampler):
    """Besag and Clifford's scheme, as in `ChainSampler`, on graphs with this one's strengths.

    ``is_held`` says for each end whether its strength is held. The total count always is.
    """

    is_chain = True

    def __init__(self, graph: Graph, law: CountLaw, is_held: Array, hub_seed: Array) -> None:
        kind, ends = graph.kind, graph.edges()
        counts = np.asarray(graph.edge_weights()).astype(np.int64)
        if kind.sides is not None:
            ends = np.where(kind.sides[ends[:, :1]] == 0, ends, ends[:, ::-1])
        self._most_ties = min(int(counts.sum()), kind.n_numbered)
        # The number of steps must be the same for all the graphs, so it comes from the law.
        n_ties = chance_of_a_tie(law.means, law.theta).sum() / (1 if kind.is_directed else 2)
        self._kind, self._rules = kind, _rules_of(law, is_held, int(counts.sum()), n_ties)
        n_octaves = max(0, -np.log2(n_ties / counts.sum() + 1 / law.theta) / 2)
        steps_a_tie = min(_MOST_STEPS_A_TIE, _STEPS_A_TIE + _STEPS_AN_OCTAVE * n_octaves)
        self._n_steps = max(_LEAST_STEPS, int(steps_a_tie * n_ties))
        self.seconds = _SECONDS_A_STEP * self._n_steps
        start = np.column_stack([kind.vertices_of(ends), counts])
        (self._hub,), n_taken = self._runs(start, hub_seed[:1])
        self.hardly_moves = n_taken < max(1, _LEAST_SHARE_CHANGED * graph.n_edges)

    def _runs(self, start: Array, seeds: Array) -> tuple[list[Array], int]:
        """Run once for each seed. Return the graphs' tables, and the steps taken in all."""
        ties = _Ties(
            np.empty((self._most_ties, 2), np.int32),
            np.empty(self._most_ties, np.int64),
            np.zeros(1, np.int64),
            np.zeros(self._rules.tilts.shape, np.int32),
        )
        move, tables, n_taken = np.empty((6, 3), np.int64), [], 0
        for seed in seeds:
            work = partial(_run, self._rules, start, ties, self._n_steps, move, np.array([seed]))
            n_taken += interruptibly(work, self.seconds)
            tables.append(
                np.column_stack([ties.vertices[: ties.size[0]], ties.counts[: ties.size[0]]])
            )
        return tables, n_taken

    def draw(self, seeds: Array) -> GraphBatch:
        return _batch_of(self._kind, self._runs(self._hub, seeds)[0])


class FixedCountSampler(Sampler):
    """Each pair's count is drawn by itself."""

    def __init__(self, law: CountLaw) -> None:
        kind = law.kind
        u, v = kind.pairs_between(0, kind.n_numbered)
        is_seen = ~kind.is_excluded(u, v)
        self._kind, self._theta = kind, law.theta
        self._pairs = kind.vertices_of(np.column_stack([u, v])[is_seen])
        self._means = law.at(u[is_seen], v[is_seen])
        self.seconds = 5e-5 + 8e-8 * len(self._means)

    def draw(self, seeds: Array) -> GraphBatch:
        tables = []
        for seed in seeds.tolist():
            counts = drawn_counts(self._means, self._theta, np.random.default_rng(seed))
            tables.append(np.column_stack([self._pairs[counts > 0], counts[counts > 0]]))
        return _batch_of(self._kind, tables)
