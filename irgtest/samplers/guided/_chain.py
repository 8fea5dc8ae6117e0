"""The guided chain: Metropolis and Hastings's rule, and bridges between equal totals.

Where totals are held exactly, single moves that keep them may be too few. With three classes and
``nodematch(a) + sociality``, they would keep the edge count of every pair of classes. So a move
that changes the totals sometimes starts a *bridge*: it is made, a few more proposals are drawn, and
the first that brings the totals back is made too. If none does, the first is undone. The way back
passes through the same graph with the same chance of waiting there, so the chain stays reversible.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import scramble, uniform
from irgtest._compiled.jit import jit, step
from irgtest._support.typing import Array, Word
from irgtest.graphs._classes import Members
from irgtest.graphs._covariates import Covariates
from irgtest.graphs._graph import Graph
from irgtest.graphs._probabilities import Probabilities
from irgtest.samplers._held import Held, Totals
from irgtest.samplers._independent import fixed_sampler
from irgtest.samplers._sorts import column_keys
from irgtest.samplers.guided import _moves as moves
from irgtest.samplers.guided._guide import Guide
from irgtest.samplers.guided._links import Layout, Links, list_edges, restart
from irgtest.samplers.guided._moves import CUT, JOINED, Change, Moves, carry_out, class_key, propose
from irgtest.samplers.guided._screen import Screen, run_screened
from irgtest.samplers.guided._weight import (
    Balance,
    Weight,
    list_amounts,
    list_changed_edges,
    odds_ratio,
    settle,
    touches_a_limit,
    weigh,
)

# A bridge costs as much as its tries. These keep bridges to about half of the chain's time.
_SHARE_OF_BRIDGES = 0.25
_TRIES_A_BRIDGE = 8
# A chain runs until each edge has had about so many changes. It also waits for the slower changes
# of the counts by class, by which an interaction is forgotten: so many for each link that is free
# to go to another pair of classes, beyond the few that can hide no misfit, up to a limit.
_CHANGES_AN_EDGE = 3.0
_CHANGES_A_FREE_LINK = 10
_FEW_FREE_LINKS = 8
_MOST_CHANGES_OF_CLASS_AN_EDGE = 1.5
_LEAST_STEPS_AN_EDGE = 5
_MOST_STEPS_AN_EDGE = 40


class _Work(NamedTuple):
    """A chain's own room."""

    links: Links
    balance: Balance
    first: Change
    second: Change  # of a bridge
    screen: Screen
    n_changes: Array  # of any kind, and of the edge counts by class


@dataclass(frozen=True, eq=False)
class GuidedChain:
    """A `Chain`."""

    moves: Moves
    weight: Weight
    totals: Totals
    start: Links
    totals_at_start: Array
    pull_at_start: Array
    is_screened: bool  # whether `run_screened` can make all its moves
    steps_per_edge: int = _LEAST_STEPS_AN_EDGE

    @classmethod
    def paced(cls, graph: Graph, held: Held, seed: Array) -> "GuidedChain":
        """Set the length by a trial on a graph from the fit: the observed one has no say."""
        chain = cls.of(graph, held)
        if held.totals is None:
            return chain
        trial_graph = next(fixed_sampler(held.totals.fit).draw(scramble(seed)).graphs())
        trial = cls.of(trial_graph, held, chain.moves.guide)
        n_steps = _LEAST_STEPS_AN_EDGE * trial_graph.n_edges
        edges = np.empty((1, trial_graph.n_edges, 2), np.int32)
        rates = (trial._run(n_steps, seed, edges) + 1) / (n_steps + 1)
        of_class = _CHANGES_A_FREE_LINK * trial._share_of_free_links(held)
        of_class = min(of_class, _MOST_CHANGES_OF_CLASS_AN_EDGE)
        # An edge that is nearly certain has no need to change.
        leeway = 1 - held.totals.fit.at(*trial_graph.edges().T)
        of_any_kind = _CHANGES_AN_EDGE * leeway.sum() / max(1, trial_graph.n_edges)
        needed = max(of_any_kind / rates[0], of_class / rates[1])
        steps_per_edge = int(np.clip(needed, _LEAST_STEPS_AN_EDGE, _MOST_STEPS_AN_EDGE))
        return replace(chain, steps_per_edge=steps_per_edge)

    @classmethod
    def of(cls, graph: Graph, held: Held, guide: Guide | None = None) -> "GuidedChain":
        totals = held.totals or _no_totals(graph)
        layout = Layout.of(graph, held)
        start = Links.of(graph, layout)
        classes = held.classes.of_ends(graph.kind).codes
        shares = _shares(graph, held)
        proposals = Moves(
            layout=layout,
            guide=guide or Guide.of(totals.fit),
            ends=Members.of(classes),
            slots=Members.of(classes[start.owner]),
            end_keys=column_keys(classes.max() + 1)[classes],
            shares=np.cumsum(shares),
        )
        weight = Weight.of(totals, held.law)
        only_swaps = bool(held.degrees.all() and shares[moves.GUIDED] >= 1)
        is_screened = only_swaps and held.is_tethered
        return cls(
            moves=proposals,
            weight=weight,
            totals=totals,
            start=start,
            totals_at_start=totals.of(graph),
            pull_at_start=totals.slopes,
            is_screened=is_screened,
        )

    def _share_of_free_links(self, held: Held) -> float:
        """Guess it as the links outside the fullest pairs of classes, one for each count held."""
        owner, twin, keys = self.start.owner, self.start.twin, self.moves.end_keys
        firsts = np.flatnonzero(twin > np.arange(len(twin)))
        counts = np.unique(keys[owner[firsts]] * keys[owner[twin[firsts]]], return_counts=True)[1]
        n_counts_held = self.totals.n_held + max(1, len(np.unique(keys[held.degrees])))
        n_free = np.sort(counts)[:-n_counts_held].sum()
        return float(max(0, n_free - _FEW_FREE_LINKS) / (len(firsts) + 1))

    @property
    def seconds(self) -> float:
        return 7e-8 + 1.5e-8 * len(self.totals.covariates.slots)

    def starting_at(self, graph: Graph) -> "GuidedChain":
        totals, pull = self.totals.of(graph), self.pull_at_start
        if len(self.weight.precision):
            pull = pull - np.einsum("ij,j", self.weight.precision, totals - self.totals_at_start)
        start = Links.of(graph, self.moves.layout)
        return replace(self, start=start, totals_at_start=totals, pull_at_start=pull)

    def run(self, n_steps: int, seeds: Array, edges: Array) -> int:
        return int(self._run(n_steps, seeds, edges)[0])

    def _run(self, n_steps: int, seeds: Array, edges: Array) -> Array:
        """Return how many steps changed the graph, and how many of those its counts by class."""
        width = len(self.weight.keys)
        work = _Work(
            links=self.start.with_room(self.moves.layout),
            balance=Balance.empty(self.weight),
            first=Change.empty(),
            second=Change.empty(),
            screen=Screen.empty(len(self.start.owner)),
            n_changes=np.zeros(2, np.int64),
        )
        pull = np.pad(self.pull_at_start, (0, width - len(self.pull_at_start)))
        start = self.start, pull
        run = _run_screened if self.is_screened else _run
        run((self.moves, self.weight), start, work, n_steps, seeds.copy(), edges)
        return work.n_changes


def _no_totals(graph: Graph) -> Totals:
    """Stand in where moves within classes hold all that is to be held, and need no guide."""
    covariates = Covariates.of([], np.empty(0), graph.n)
    flat = Probabilities.of_blocks(graph.kind, np.zeros(graph.n), np.full((1, 1), 0.5))
    return Totals(covariates, names=(), slopes=np.empty(0), fit=flat)


def _shares(graph: Graph, held: Held) -> Array:
    """Return how often each kind of move is proposed."""
    shares = np.zeros(5)
    if held.totals is None:
        shares[moves.WITHIN_CLASS] = 1
    else:
        shares[moves.GUIDED] = 1
        if not held.totals.has_numbers:  # else each vertex is a class
            shares[moves.WITHIN_CLASS] = 0.5
        if not held.degrees.any():
            shares[moves.RELOCATION] = 1
            shares[moves.ANY_SWAP] = 0.5
    if graph.kind.is_directed and held.degrees.all():
        shares[moves.REVERSAL] = 0.03  # needed on tiny graphs alone
    return np.asarray(shares / shares.sum() * (1 + 1e-12))


@jit
def _run(
    rules: tuple[Moves, Weight],
    start: tuple[Links, Array],
    work: _Work,
    n_steps: int,
    seeds: Array,
    edges: Array,
) -> None:
    layout = rules[0].layout
    for i in range(len(seeds)):
        _start_again(layout, start, work)
        for _ in range(n_steps):
            _step(rules, work, seeds[i:])
        list_edges(layout, work.links, edges[i])


@jit
def _run_screened(
    rules: tuple[Moves, Weight],
    start: tuple[Links, Array],
    work: _Work,
    n_steps: int,
    seeds: Array,
    edges: Array,
) -> None:
    layout = rules[0].layout
    for i in range(len(seeds)):
        _start_again(layout, start, work)
        state = work.links, work.balance, work.screen
        run_screened(rules, state, work.n_changes, n_steps, seeds[i])
        list_edges(layout, work.links, edges[i])


@step
def _start_again(layout: Layout, start: tuple[Links, Array], work: _Work) -> None:
    first_links, first_pull = start
    restart(layout, first_links, work.links)
    for column in range(len(work.balance.pull)):
        work.balance.pull[column] = first_pull[column]


@step
def _step(rules: tuple[Moves, Weight], work: _Work, rng: Array) -> None:
    """Make one move, or the two of a bridge, or none."""
    proposals, weight = rules
    change, least_coin = work.first, 0.0
    off_by = classes_changed = np.uint64(0)  # hashes: of the exact totals, and of counts by class
    for _ in range(1 + _TRIES_A_BRIDGE):
        coin = least_coin + (1 - least_coin) * uniform(rng)
        odds, key, n_amounts = _weighed_proposal(rules, work, change, coin, rng)
        is_on_bridge = off_by != 0
        if is_on_bridge:
            is_allowed = off_by + key == 0
        else:
            is_allowed = key == 0 or uniform(rng) < _SHARE_OF_BRIDGES
        # A number is always drawn, or rounding could decide the stream and a change of units show.
        if is_allowed and uniform(rng) < odds:
            carry_out(proposals.layout, work.links, change, JOINED)
            settle(weight, work.balance, n_amounts)
            off_by += key
            classes_changed += class_key(proposals, change)
            if off_by == 0:
                work.n_changes[0] += 1
                work.n_changes[1] += int(classes_changed != 0)
                return
            # No move within a class can bring the totals back.
            change, least_coin = work.second, proposals.shares[moves.WITHIN_CLASS]
        elif not is_on_bridge:
            return
    carry_out(proposals.layout, work.links, work.first, CUT)


@step
def _weighed_proposal(
    rules: tuple[Moves, Weight], work: _Work, change: Change, coin: float, rng: Array
) -> tuple[float, Word, int]:
    """Draw a change. Return the odds of accepting it, its hash, and how many amounts it has."""
    (proposals, weight), balance, no_key = rules, work.balance, np.uint64(0)
    ratio = propose(proposals, work.links, change, coin, rng)
    if ratio > 0 and len(weight.law.groups):
        n_arcs = list_changed_edges(proposals.layout, change, balance.edges)
        ratio *= odds_ratio(weight.law, balance.edges, n_arcs)
    if ratio == 0 or coin < proposals.shares[moves.WITHIN_CLASS]:
        return ratio, no_key, 0
    n_edges = list_changed_edges(proposals.layout, change, balance.edges)
    if proposals.guide.has_limits and touches_a_limit(proposals.guide, balance.edges, n_edges):
        return 0.0, no_key, 0
    n_amounts = list_amounts(weight.covariates, balance, n_edges)
    gain, key = weigh(weight, balance, n_amounts)
    return ratio * np.exp(gain), key, n_amounts
