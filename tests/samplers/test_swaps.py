"""The swap chain against a plain one that is given the same proposals."""

from dataclasses import replace

import numpy as np
import pytest

from irgtest import as_network
from irgtest._compiled.hashing import GOLDEN, scramble
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import Kind
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs.inputs._convert import as_graph
from irgtest.samplers import _pair_sets, _swaps
from irgtest.samplers._pair_sets import PairBits, PairTable
from irgtest.samplers._swaps import Swaps


def random_graph(n: int, density: float, is_directed: bool, n_missing: int) -> Graph:
    rng = np.random.default_rng(n)
    ties = (rng.random((n, n)) < density) & ~np.eye(n, dtype=bool)
    if not is_directed:
        ties = np.triu(ties) | np.triu(ties).T
    graph = as_graph(as_network(ties, kind="directed" if is_directed else "undirected"))
    assert graph.kind.is_directed == is_directed
    gaps = np.argwhere(~ties & np.triu(np.ones((n, n), bool), 1))
    return Graph(
        graph.indptr, graph.indices, graph.kind.with_missing(rng.permutation(gaps)[:n_missing])
    )


def proposals(groups: np.ndarray, n_steps: int, seed: np.uint64):
    """Yield the two places of each step."""
    counters = seed + GOLDEN * np.arange(1, 2 * n_steps + 1, dtype=np.uint64)
    draws = (scramble(counters) >> np.uint64(11)) * 2.0**-53
    for start in range(0, 2 * n_steps, 2 * _swaps._BLOCK):
        for first, second in draws[start : start + 2 * _swaps._BLOCK].reshape(2, -1).T:
            at_b = int(first * len(groups))
            alike = np.flatnonzero(groups == groups[at_b])
            yield at_b, alike[int(second * len(alike))]


def pairs_in(ends: list[int]) -> list[frozenset]:
    return [frozenset(ends[place : place + 2]) for place in range(0, len(ends), 2)]


def plain_chain(graph: Graph, codes: np.ndarray, n_steps: int, seed: np.uint64):
    """Return the last edges, the number of changes, and how many of those were reversals."""
    kind: Kind = graph.kind
    n = kind.n_vertices
    ends = graph.edges().ravel().tolist()
    missing = set(pairs_in(kind.missing.ravel().tolist()))
    n_changes = n_reversals = 0
    for at_b, at_d in proposals(codes[ends], n_steps, seed):
        a, b, c, d = ends[at_b ^ 1], ends[at_b], ends[at_d ^ 1], ends[at_d]
        old = pairs_in(ends)
        new = ends.copy()
        new[at_b], new[at_d] = d, b
        joined = [(a, d), (c, b)]
        e, f = (d + n) % (2 * n), (a + n) % (2 * n)
        is_reversal = kind.is_directed and c % n == b % n and {e, f} in old
        if is_reversal:
            third = 2 * old.index({e, f})
            new[at_d ^ 1] = e
            new[third + ends[third : third + 2].index(e)] = c
            joined = [(a, d), (e, b), (c, f)]
        if all(u % n != v % n and {u, v} not in [*old, *missing] for u, v in joined):
            ends = new
            n_changes += 1
            n_reversals += is_reversal
    return np.reshape(ends, (-1, 2)), n_changes, n_reversals


@pytest.fixture(params=["bits", "a table", "a crowded table"])
def _each_set(request, monkeypatch):
    """In a crowded table, searches are long and run round its end."""
    if request.param != "bits":
        monkeypatch.setattr(_pair_sets, "_SPARE_BYTES_FOR_BITS", -(2**40))
    if request.param == "a crowded table":
        monkeypatch.setattr(_pair_sets, "_LEAST_SLOTS_A_PAIR", 1)
    assert isinstance(_pair_sets.new_pair_set(20, 20), PairBits) == (request.param == "bits")


@pytest.mark.usefixtures("_each_set")
@pytest.mark.parametrize("is_directed", [False, True])
@pytest.mark.parametrize(("n_groups", "n_missing"), [(1, 0), (1, 9), (2, 9)])
def test_the_chain_takes_the_steps_of_a_plain_one(is_directed, n_groups, n_missing):
    graph = random_graph(14, 0.25, is_directed, n_missing)
    codes = np.arange(graph.n) % n_groups + n_groups * (np.arange(graph.n) >= graph.n_vertices)
    n_steps = _swaps._BLOCK + 500
    seeds = scramble(np.arange(1, 3, dtype=np.uint64))
    edges = np.empty((len(seeds), graph.n_edges, 2), np.int32)

    n_changes = Swaps.of(graph, codes).run(n_steps, seeds, edges)

    expected, changes, reversals = zip(
        *(plain_chain(graph, codes, n_steps, seed) for seed in seeds), strict=True
    )
    assert np.array_equal(edges, expected)
    assert n_changes == sum(changes) > 100
    assert (sum(reversals) > 0) == is_directed


def test_a_large_graph_gets_a_table_and_the_draws_of_bits(monkeypatch):
    n = 12_000
    ring = np.column_stack([np.arange(n), np.roll(np.arange(n), 1)])
    chain = Swaps.of(Graph.from_edges(Kind(n), ring), np.zeros(n, int))
    with_table, with_bits = np.empty((2, 1, n, 2), np.int32)
    assert isinstance(_pair_sets.new_pair_set(n, n), PairTable)
    chain.run(10 * n, np.ones(1, np.uint64), with_table)
    monkeypatch.setattr(_pair_sets, "_SPARE_BYTES_FOR_BITS", 2**40)
    chain.run(10 * n, np.ones(1, np.uint64), with_bits)
    assert np.array_equal(with_table, with_bits)
    assert len(np.unique(np.sort(with_table[0]), axis=0)) == n


@pytest.mark.parametrize("poisson", [False, True])
@pytest.mark.parametrize("is_directed", [False, True])
def test_the_bound_on_the_rates_changes_no_decision(is_directed, poisson):
    graph = random_graph(40, 0.1, is_directed, 0)
    rates = np.array([[0.1, 0.01], [0.04 if is_directed else 0.01, 0.002]])
    law = Probabilities.of_vertices(graph.kind, np.arange(40) % 2, rates)
    law = replace(law, theta=np.random.default_rng(0).uniform(0.1, 3, graph.n), poisson=poisson)
    bounded = Swaps.of(graph, law.blocks, law)
    unbounded = replace(bounded, odds=bounded.odds._replace(unit=1.0))
    flat = Swaps.of(graph, law.blocks)
    ends = np.empty((3, 1, graph.n_edges, 2), np.int32)

    for chain, edges in zip((bounded, unbounded, flat), ends, strict=True):
        chain.run(5000, np.ones(1, np.uint64), edges)

    assert np.array_equal(ends[0], ends[1])
    assert not np.array_equal(ends[0], ends[2])
