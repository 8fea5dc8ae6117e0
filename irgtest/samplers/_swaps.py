"""The chain that holds every degree, and the edge count of each pair of groups.

It makes ``(a, b), (c, d)`` into ``(a, d), (c, b)``, where ``b`` and ``d`` share a group. Every
graph that it reaches is equally likely, unless a model weighs them by their edges' odds.

Its state is the list of the edges' ends, in which each edge has two *places* side by side. A swap
exchanges the ends at two places. So each place keeps its group, and the same two places undo the
swap, which makes the proposal symmetric.

In a directed graph, ``b`` and ``c`` may be the two ends of one vertex, and the swap would make a
loop. If the two arcs lie on a cycle of three, that is reversed instead: swaps alone cannot do it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import GOLDEN, fraction
from irgtest._compiled.instructions import choose
from irgtest._compiled.jit import jit, part, prefetch, step, version
from irgtest._support.typing import Array, Index, Word
from irgtest.graphs._graph import Graph
from irgtest.graphs._probabilities import Probabilities, Rates
from irgtest.samplers._odds import slack
from irgtest.samplers._pair_sets import PairSet, has, new_pair_set, toggle, warm

# Proposals do not depend on the state. So a block of them is drawn at once, and on a graph that
# outgrows the cache, what a proposal will read is loaded some steps ahead.
_BLOCK = 2048
_BYTES_IN_CACHE = 2**19
_AHEAD = 12  # steps, which take about as long as one load from memory


class _Layout(NamedTuple):
    """What no swap changes."""

    group: Array  # by place
    by_group: Array  # the places
    group_starts: Array
    to_head: int  # from a vertex's tail to its head; 0 if it has only one end
    missing: Array  # the two ends of each missing pair, side by side


class _State(NamedTuple):
    """Where a chain is."""

    ends: Array  # by place
    taken: PairSet  # the edges and the missing pairs


class _Flat(NamedTuple):
    """Stands for the model where all graphs are equally likely."""

    is_flat: bool = True


class _Weighed(NamedTuple):
    """A model, with a bound on its rates that is small enough to stay in the cache."""

    model: Rates
    sizes: Array  # a byte for each end
    unit: float  # a pair's rate is at most this, times the sizes of its ends

    @classmethod
    def of(cls, model: Rates) -> "_Weighed":
        roots = model.theta * np.sqrt(model.rates.max(axis=1))[model.blocks]
        root_of_unit = max(roots.max() / 254, 1e-100)
        return cls(model, (roots / root_of_unit + 1).astype(np.uint8), float(root_of_unit**2))


Odds = _Weighed | _Flat
Pairs = tuple[tuple[Index, Index], ...]


class _Proposals(NamedTuple):
    """A block of them, with room to read ahead."""

    places_of_b: Array
    places_of_d: Array


@dataclass(frozen=True, eq=False)
class Swaps:
    """A `Chain`."""

    groups_of_ends: Array
    layout: _Layout
    start: Array  # the end at each place
    odds: Odds

    steps_per_edge = 10  # the usual rule for swaps. Too few would cost power, but never level

    @classmethod
    def of(cls, graph: Graph, groups_of_ends: Array, law: Probabilities | None = None) -> "Swaps":
        start = graph.edges().astype(np.uint32).ravel()
        group = groups_of_ends.astype(np.uint32).take(start)
        layout = _Layout(
            group=group,
            by_group=np.argsort(group, kind="stable").astype(np.uint32),
            group_starts=np.append(0, np.cumsum(np.bincount(group))),
            to_head=graph.kind.head(0),
            missing=graph.kind.missing.astype(np.uint32).ravel(),
        )
        odds = _Flat() if law is None else _Weighed.of(law.compiled)
        return cls(groups_of_ends, layout, start, odds)

    @property
    def seconds(self) -> float:
        """The rough time of a step, which is longer once the edges outgrow the cache."""
        return 1e-8 if self.start.nbytes <= _BYTES_IN_CACHE else 4e-8

    def starting_at(self, graph: Graph) -> "Swaps":
        return replace(Swaps.of(graph, self.groups_of_ends), odds=self.odds)

    def run(self, n_steps: int, seeds: Array, edges: Array) -> int:
        n_taken = (len(self.start) + len(self.layout.missing)) // 2
        taken = new_pair_set(len(self.groups_of_ends), n_taken)
        proposals = _Proposals(*np.zeros((2, _BLOCK + 2 * _AHEAD), np.uint32))
        rules = self.layout, self.odds
        n_changes = 0
        for seed, own_edges in zip(seeds, edges, strict=True):
            state = _State(own_edges.reshape(-1).view(np.uint32), taken)
            state.ends[:] = self.start
            n_changes += _run(rules, state, proposals, n_steps, seed)
        return n_changes


@jit
def _run(
    rules: tuple[_Layout, Odds], state: _State, proposals: _Proposals, n_steps: int, seed: Word
) -> int:
    """Take the steps from the state's ends. Return how many changed the graph."""
    layout, odds = rules
    state.taken.words.fill(0)
    for ends in layout.missing, state.ends:
        _take_all(state.taken, ends)
    is_in_cache = 8 * len(state.taken.words) + 4 * len(state.ends) <= _BYTES_IN_CACHE
    n_changes = 0
    for done in range(0, n_steps, _BLOCK):
        count = min(_BLOCK, n_steps - done)
        # Each step has used up two random numbers.
        _propose(layout, proposals, count, seed + np.uint64(2 * done) * GOLDEN)
        for k in range(np.uint64(count)):
            if not is_in_cache:
                _load_ahead(state, odds, proposals, k)
            # The counters of the coins run backwards from the seed, and so meet no others.
            coin = seed - (np.uint64(done) + k) * GOLDEN
            places = proposals.places_of_b[k], proposals.places_of_d[k]
            n_changes += _try_swap(state, layout.to_head, places, odds, coin)
    return n_changes


@step
def _take_all(taken: PairSet, ends: Array) -> None:
    """Add to a set the pairs whose ends are listed side by side."""
    for place in range(0, len(ends), 2):
        ahead = min(place + 2 * _AHEAD, len(ends) - 2)
        warm(taken, ends[ahead], ends[ahead + 1])
        toggle(taken, ends[place], ends[place + 1], True)


@step
def _propose(layout: _Layout, proposals: _Proposals, count: int, counter: Word) -> None:
    """Draw a block of pairs of places of one group, from the random numbers after a counter."""
    places_of_b, places_of_d = proposals
    n_places = len(layout.group)
    for k in range(count):
        places_of_b[k] = int(fraction(counter + np.uint64(k + 1) * GOLDEN) * n_places)
    counter += np.uint64(count) * GOLDEN
    if layout.group_starts[1] == n_places:  # one group, which spares three look-ups
        for k in range(count):
            places_of_d[k] = int(fraction(counter + np.uint64(k + 1) * GOLDEN) * n_places)
        return
    for k in range(count):
        prefetch(layout.group, places_of_b[k + 2 * _AHEAD])
        group = layout.group[places_of_b[k]]
        first = layout.group_starts[group]
        size = layout.group_starts[group + 1] - first
        places_of_d[k] = first + int(fraction(counter + np.uint64(k + 1) * GOLDEN) * size)
    for k in range(count):
        places_of_d[k] = layout.by_group[places_of_d[k]]


@step
def _beside(place: Index) -> Word:
    """Return the other place of the same edge."""
    return np.uint64(place) ^ np.uint64(1)


@step
def _edge_at(ends: Array, place: Index) -> tuple[Index, Index]:
    """Return an edge's two ends, with the one at the given place last."""
    return ends[_beside(place)], ends[place]


@step
def _load_ahead(state: _State, odds: Odds, proposals: _Proposals, k: Word) -> None:
    """Start to load the edges of a later proposal, and the pairs of one whose edges have come."""
    sooner = k + np.uint64(_AHEAD)
    later = sooner + np.uint64(_AHEAD)
    prefetch(state.ends, proposals.places_of_b[later])
    prefetch(state.ends, proposals.places_of_d[later])
    a, b = _edge_at(state.ends, proposals.places_of_b[sooner])
    c, d = _edge_at(state.ends, proposals.places_of_d[sooner])
    warm(state.taken, a, b)
    warm(state.taken, c, d)
    warm(state.taken, a, d)
    warm(state.taken, c, b)
    for end in a, b, c, d:
        _warm_weight(odds, end)


@step
def _is_loop(to_head: int, u: Index, v: Index) -> bool:
    """Tell whether two ends are one vertex's tail and head or, with no arcs, the same end."""
    return bool(abs(np.int64(u) - np.int64(v)) == to_head)


@step
def _try_swap(
    state: _State, to_head: int, places: tuple[Index, Index], odds: Odds, coin: Word
) -> bool:
    """Swap the ends at two places if the graph stays simple. Return whether it changed."""
    (ends, taken), (at_b, at_d) = state, places
    a, b = _edge_at(ends, at_b)
    c, d = _edge_at(ends, at_d)
    if to_head and _is_loop(to_head, c, b):
        return bool(_try_reversal(state, to_head, places, odds, coin))
    # `|` has no branch, unlike `or`, and a processor cannot predict these.
    makes_loop = _is_loop(to_head, a, d) | _is_loop(to_head, c, b)
    is_allowed = not (makes_loop | has(taken, a, d) | has(taken, c, b))
    is_allowed &= _accepts(odds, ((a, b), (c, d)), ((a, d), (c, b)), coin)
    toggle(taken, a, b, is_allowed)
    toggle(taken, c, d, is_allowed)
    toggle(taken, a, d, is_allowed)
    toggle(taken, c, b, is_allowed)
    ends[at_b] = choose(is_allowed, d, b)
    ends[at_d] = choose(is_allowed, b, d)
    return is_allowed


@jit
def _try_reversal(
    state: _State, to_head: int, places: tuple[Index, Index], odds: Odds, coin: Word
) -> bool:
    """Turn round the cycle ``(a, b), (c, d), (e, f)``, if there is one and its pairs are free.

    Its three vertices have the ends (f, a), (b, c) and (d, e). The three edges' places get::

        (a, b) -> (a, d)        (c, d) -> (e, b)        (e, f) -> (c, f)
    """
    (ends, taken), (at_b, at_d) = state, places
    a, b = _edge_at(ends, at_b)
    c, d = _edge_at(ends, at_d)
    e = _other_end(to_head, d)
    f = _other_end(to_head, a)
    if _is_loop(to_head, a, d) or not has(taken, e, f):
        return False
    for u, v in (a, d), (e, b), (c, f):
        if has(taken, u, v):
            return False
    # So few proposals come this far that the third arc can be searched for. It may be missing.
    at_e = _place_of(ends, e, f)
    if at_e < 0 or not _accepts(odds, ((a, b), (c, d), (e, f)), ((a, d), (e, b), (c, f)), coin):
        return False
    for u, v in (a, b), (c, d), (e, f), (a, d), (e, b), (c, f):
        toggle(taken, u, v, True)
    ends[at_b] = d
    ends[at_d] = b
    ends[_beside(at_d)] = e
    ends[at_e] = c
    return True


@part
def _accepts(odds: Odds, cut: Pairs, joined: Pairs, coin: Word) -> bool:
    """Apply Metropolis's rule to a move, with the random number of a counter."""
    raise NotImplementedError


@version(_accepts, _Flat)
def _accepts_all(odds: _Flat, cut: Pairs, joined: Pairs, coin: Word) -> bool:
    return True


@version(_accepts, _Weighed)
def _accepts_by_odds(odds: _Weighed, cut: Pairs, joined: Pairs, coin: Word) -> bool:
    # The ratio is at least 1 less the rates of the cut pairs. Where the probabilities are small,
    # that nearly always decides.
    draw, products = fraction(coin), 0.0
    for u, v in cut:
        products += float(odds.sizes[u]) * float(odds.sizes[v])
    if draw < 1 - odds.unit * products:
        return True
    before = after = 1.0
    for u, v in cut:
        before *= slack(odds.model, u, v)
    for u, v in joined:
        after *= slack(odds.model, u, v)
    return bool(draw * after < before)


@part
def _warm_weight(odds: Odds, end: Index) -> None:
    """Start to load what `_accepts` reads of an end."""
    raise NotImplementedError


@version(_warm_weight, _Flat)
def _warm_nothing(odds: _Flat, end: Index) -> None:
    return


@version(_warm_weight, _Weighed)
def _warm_size(odds: _Weighed, end: Index) -> None:
    prefetch(odds.sizes, end)


@step
def _other_end(to_head: int, u: Index) -> Index:
    """Return a tail's head, or a head's tail."""
    return np.uint32(u + to_head if u < to_head else u - to_head)


@step
def _place_of(ends: Array, u: Index, v: Index) -> int:
    """Return the place of ``u`` in its arc with ``v``, or -1. Each arc lists its tail first."""
    for place in range(0, len(ends), 2):
        if (ends[place] == min(u, v)) & (ends[place + 1] == max(u, v)):
            return place + int(u > v)
    return -1
