"""Groups that nobody gave: draws from their posterior."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import gammaln

from irgtest._support.blas import one_blas_thread
from irgtest._support.checks import check_integer
from irgtest._support.memory import require_memory
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.models.blocks._group_starts import Guesser
from irgtest.models.blocks._groups_chain import GroupChain, Posterior

_N_STARTS = 4
_SWEEPS_TO_SETTLE, _SWEEPS_TO_TRY, _MOST_TRIES = 30, 12, 24
_SWEEPS_TO_FORGET, _N_DRAWS, _SWEEPS_A_DRAW, _DRAWS_KEPT = 100, 50, 4, 10
_AGREEMENT = 0.1  # how much more of the vertices two starts may differ in than two draws do
_FAINT = 0.3  # of the log-likelihood for each vertex: under half the price of one label of two


class FoundGroups(NamedTuple):
    """What a search has left."""

    draws: Array
    probabilities: Array  # by vertex and group
    sources: tuple[int, ...]  # the fingerprints of its graphs
    starts_agree: bool

    @property
    def n_groups(self) -> int:
        return int(self.probabilities.shape[1])

    def best(self) -> Groups:
        return self._labelled(self.probabilities.argmax(axis=1))

    def some_draws(self, count: int, seed: int) -> list[Groups]:
        """Return draws that lie evenly along the chain, from a random one on."""
        places = seed % len(self.draws) + np.arange(count) * len(self.draws) // count
        return [self._labelled(self.draws[place % len(self.draws)]) for place in places]

    def _labelled(self, codes: Array) -> Groups:
        return Groups(codes.astype(np.int32), tuple(range(self.n_groups)))


def check_findable(count: object, kind: Kind) -> int:
    """Check a user's ``n_groups`` against a graph."""
    if kind.sides is not None:
        raise ValueError(
            f"n_groups is for undirected one-mode graphs, but this one is {kind.title}. Give the "
            "groups" + (', or use simplify(graph, directed="any").' if kind.is_directed else ".")
        )
    checked = check_integer("n_groups", count, 1, kind.n_vertices)
    require_memory(
        1200 * checked**2 + 100 * checked * kind.n_vertices,
        f"Finding {checked:,} groups",
        "Ask for fewer.",
    )
    return checked


def find_groups(
    graphs: Sequence[Graph], count: int, has_effects: bool, seeds: Array
) -> FoundGroups:
    """Let several starts climb, and draw from the best."""
    posterior, rng = Posterior.of(graphs, has_effects), np.random.default_rng(seeds)
    with one_blas_thread():
        guesser = Guesser(posterior, count, rng)
        ends = [
            _climb(posterior, guesser, guesser.start(turn), count, rng) for turn in range(_N_STARTS)
        ]
    chain, *others = (chain for chain, _ in sorted(ends, key=lambda end: -end[1]))
    chain.run(posterior, _SWEEPS_TO_FORGET)  # the choice of the best favours a close fit
    draws = np.empty((_N_DRAWS, len(chain.groups)), np.int32)
    tallies = np.zeros((len(chain.groups), count))
    for draw in draws:
        chain.run(posterior, _SWEEPS_A_DRAW)
        draw[:] = _aligned(chain.groups, tallies)
        tallies[np.arange(len(draw)), draw] += 1 / _N_DRAWS

    def likeness(groups: Array) -> float:
        return float(tallies[np.arange(len(groups)), _aligned(groups, tallies)].mean())

    alike = sum(likeness(other.groups) > likeness(chain.groups) - _AGREEMENT for other in others)
    # Where the groups explain next to nothing, any are as good as the best.
    are_faint = guesser.gain_of(chain.groups) < _FAINT * len(chain.groups)
    order = np.argsort(-tallies.sum(axis=0), kind="stable")
    kept = np.argsort(order).astype(np.min_scalar_type(count))[draws[:: _N_DRAWS // _DRAWS_KEPT]]
    sources = tuple(graph.fingerprint() for graph in graphs)
    return FoundGroups(
        kept,
        tallies[:, order] / tallies.sum(axis=1, keepdims=True),
        sources,
        2 * alike >= len(others) or are_faint,
    )


def _climb(
    posterior: Posterior, guesser: Guesser, groups: Array, count: int, rng: np.random.Generator
) -> tuple[GroupChain, float]:
    """Single vertices cannot merge or split groups, so try that too. Keep what gains."""

    def settled(groups: Array, n_sweeps: int) -> tuple[GroupChain, float]:
        chain = GroupChain.starting(posterior, groups, count, int(rng.integers(2**63)))
        return chain, float(chain.run(posterior, n_sweeps)[n_sweeps // 2 :].mean())

    best = settled(groups, _SWEEPS_TO_SETTLE)
    for turn in range(min(2 * count - 2, _MOST_TRIES)):
        guess = guesser.split_and_merge(best[0].groups, is_greedy=turn % 2 == 0)
        trial = settled(guess, _SWEEPS_TO_TRY)
        best = max(best, trial, key=lambda end: end[1])
    return best


def _aligned(groups: Array, tallies: Array) -> Array:
    """Renumber groups to agree best with the tallies by vertex and group."""
    count = tallies.shape[1]
    overlaps = np.array([np.bincount(groups, column, count) for column in tallies.T]).T
    return np.asarray(linear_sum_assignment(overlaps, maximize=True)[1][groups])


def cost_of_labels(groups: Groups) -> float:
    """Return minus twice the log of a partition's prior probability."""
    sizes, count = groups.sizes, groups.count
    log_labelling = gammaln(count) + gammaln(sizes + 1).sum() - gammaln(sizes.sum() + count)
    log_names = gammaln(count + 1) - gammaln(count - np.count_nonzero(sizes) + 1)
    return float(-2 * (log_labelling + log_names))
