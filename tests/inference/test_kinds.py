"""Directed graphs, two modes and missing pairs, as a user meets them."""

import itertools
import pickle

import igraph
import networkx as nx
import numpy as np
import oracles
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kinds import SPACES, Space

from irgtest import (
    GKSSTest,
    GraphletKernel,
    IRGModel,
    LikelihoodRatioTest,
    LogisticModel,
    OmnibusTest,
    SpectralTest,
    as_network,
    plotting,
    theory,
)
from irgtest.alternatives import plant_clique, plant_hubs
from irgtest.datasets import load_southern_women
from irgtest.graphs.inputs._convert import as_graph
from irgtest.power import estimate_power

LARGER = {name: space._replace(n=20, n_rows=3 * space.n_rows) for name, space in SPACES.items()}
LARGER["two-mode, missing"] = LARGER["two-mode"]._replace(missing=((0, 12), (3, 15)))
FAMILIES = "er", "sbm", "dcsbm", "chung_lu"


def example(name):
    return LARGER[name].graph(LARGER[name].random(0.35, 0), group=np.arange(20) % 2)


def test_the_southern_women_against_fixed_margins():
    graph = load_southern_women()
    test = OmnibusTest(
        ["nestedness", "checkerboards", "four_cycles"], n_simulations=3999, random_state=0
    )
    parts = test.fit(LogisticModel("sociality").fit(graph)).test(graph).components
    published = (48.581187, 48.41, 1.05), (1146, 1020.5, 18.1), (341, 312.4, 16.4)
    for part, (observed, mean, deviation) in zip(parts, published, strict=True):
        assert part.statistic == pytest.approx(observed, abs=1e-6)
        assert part.expected == pytest.approx(mean, abs=0.12 * deviation)
        assert part.deviation == pytest.approx(deviation, rel=0.08)


@given(st.integers(0, 2**32), st.sampled_from([0.1, 0.4, 0.8]))
def test_two_mode_statistics_equal_their_definitions(seed, density):
    rng = np.random.default_rng(seed)
    x = (rng.random((5, 7)) < density) * 1
    pairs = [pair for side in (x, x.T) for pair in itertools.combinations(side, 2)]
    shares = [a @ b / min(sum(a), sum(b)) if sum(a) != sum(b) and a @ b else 0 for a, b in pairs]
    checkerboards = sum((a @ (1 - b)) * (b @ (1 - a)) for a, b in pairs[:10])
    singular = np.linalg.norm((x - x.mean()) / np.sqrt(11 * x.var() + 1e-300), 2)
    graph = as_network(x, kind="two_mode").permute_vertices(rng.permutation(12).tolist())
    found = (
        OmnibusTest(["nestedness", "checkerboards", "largest_singular_value"])
        .fit(graph)
        .statistic(graph)
    )
    np.testing.assert_allclose(found, [100 * np.mean(shares), checkerboards, singular], atol=1e-9)


@given(st.integers(0, 2**32), st.sampled_from([0.1, 0.4, 0.8]))
def test_directed_statistics_equal_their_definitions(seed, density):
    space = Space(8, True)
    x = space.random(density, seed)
    sent, received = ((x.sum(axis) - 7 * 0.3) / (7 * 0.21) ** 0.5 for axis in (1, 0))
    distances = np.array(space.graph(x).distances())[~np.eye(8, dtype=bool)]
    expected = {
        "senders": sent @ sent,
        "receivers": received @ received,
        "in_out_correlation": sent @ received,
        "reciprocity": np.trace(x @ x) / 2,
        "transitive_triads": (x @ x * x).sum(),
        "cyclic_triads": np.trace(x @ x @ x) / 3,
        "closeness": np.mean(1 / distances),
        "largest_singular_value": np.linalg.norm(
            (x - 0.3 * (1 - np.eye(8))) / (15 * 0.21) ** 0.5, 2
        ),
    }
    test = OmnibusTest(list(expected)).fit(IRGModel.from_blocks([8], [[0.3]], kind="directed"))
    np.testing.assert_allclose(test.statistic(space.graph(x)), list(expected.values()), atol=1e-9)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("name", LARGER)
def test_everything_takes_each_kind(name, family):
    graph, space = example(name), LARGER[name]
    model = IRGModel(family, "group", reciprocity=space.directed and family != "er")
    test = OmnibusTest(model=model, n_simulations=39, random_state=0).fit(graph)
    result = test.test(graph)
    assert (
        "directed" if space.directed else "two-mode" if space.n_rows else "undirected"
    ) in result.hypothesis.split()
    assert (f"{len(space.missing)} missing pairs" in result.hypothesis) == bool(space.missing)
    assert pickle.loads(pickle.dumps(test)).test(graph).to_dict() == result.to_dict()
    for null in [*test.null_graphs(graph, 5), test.model_.sample(random_state=0)]:
        assert set(null.get_edgelist()) <= set(space.pairs())
        assert as_graph(null).kind.is_like(as_graph(graph).kind)
    explanation = pickle.loads(pickle.dumps(test.explain(graph)))
    assert [explanation[u].degree for u in range(20)] == graph.degree()
    for other in SpectralTest(), LikelihoodRatioTest(calibration="conditional"):
        assert 0 < other.set_params(n_simulations=19).fit(test.model_).test(graph).pvalue <= 1
    if family == "er":
        dots = [each for each in explanation.plot().collections if each.get_array() is not None]
        assert [len(each.get_offsets()) for each in dots] == (
            [space.n_rows, 20 - space.n_rows] if space.n_rows else [20]
        )
        for kind in as_graph(graph).kind.diagnostics:
            assert plotting.plot_diagnostic(test, graph, kind).lines[1].get_ydata().sum() > 0
        assert test.model_.p_.max() == pytest.approx(graph.ecount() / len(space.pairs()))


@pytest.mark.parametrize("name", LARGER)
def test_the_level_holds(name):
    truth = IRGModel("sbm", "group", reciprocity=LARGER[name].directed).fit(example(name))
    rate = estimate_power(
        OmnibusTest(model=truth, n_simulations=19), truth, 200, random_state=0
    ).power
    assert rate < 0.05 + 3 * oracles.binomial_error(0.05, 200)


@pytest.mark.parametrize("name", LARGER)
def test_alternatives_keep_the_kind_and_the_edge_count(name):
    graph, allowed = example(name), set(LARGER[name].pairs())
    clique, hubs = plant_clique(graph, 4, random_state=0), plant_hubs(graph, random_state=0)
    assert {pair for pair in allowed if set(pair) <= set(clique["planted"])} <= set(
        clique.get_edgelist()
    )
    assert hubs.degree(hubs["planted"]) > graph.degree(hubs["planted"])
    for planted in clique, hubs:
        assert len(set(planted.get_edgelist()) & allowed) == planted.ecount() == graph.ecount()


def test_reciprocity_expects_the_mutual_pairs_and_is_the_logistic_term():
    graph = example("directed, missing")
    one, other = IRGModel("er", reciprocity=True).fit(graph), LogisticModel("mutual").fit(graph)
    assert one.bic(graph) == pytest.approx(other.bic(graph))
    assert (
        LikelihoodRatioTest(one, model=IRGModel("er")).fit(graph).test(graph).degrees_of_freedom
        == 1
    )
    with pytest.raises(ValueError, match="reciprocity"):
        theory.null_moments(one)


@pytest.mark.filterwarnings("ignore:Every pair that is not an edge")
def test_missing_pairs_do_not_pass_for_gaps():
    x = np.array(igraph.Graph.Full(12).get_adjacency().data, float)
    x[0, 1:7] = x[1:7, 0] = np.nan
    assert IRGModel("er").fit(x).p_[0, 1] == 1
    assert IRGModel("chung_lu").fit(x).theta_[0] > 9.5


def test_a_graph_shows_its_kind():
    frame = pd.DataFrame([[1, 0, np.nan], [0, 1, 1]], ["ann", "bob"], ["x", "y", "z"])
    graph = as_network(frame, kind="two_mode")
    assert (graph.vs["name"], graph["missing_pairs"]) == (
        ["ann", "bob", "x", "y", "z"],
        [("ann", "z")],
    )
    assert as_graph(nx.davis_southern_women_graph()).n_pairs == 18 * 14
    assert as_graph(nx.DiGraph([(0, 1), (1, 2)])).n_pairs == 6
    assert as_graph(nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 1)])).n_pairs == 3
    model = IRGModel.from_probabilities(frame.fillna(1) / 2 + 0.1, kind="two_mode")
    assert model.score(graph) == pytest.approx(np.log(0.6**3 * 0.9**2))


def test_what_does_not_apply_is_refused_by_name():
    directed, plain, modes = example("directed"), igraph.Graph.Ring(20), example("two-mode")
    one_way = directed.copy()
    one_way["missing_pairs"] = [
        next(pair for pair in LARGER["directed"].pairs() if not directed.are_adjacent(*pair))
    ]
    for message, work in {
        "graph is directed, but the model is undirected": lambda: (
            OmnibusTest().fit(plain).test(directed)
        ),
        "graph is undirected, but the model is directed": lambda: (
            OmnibusTest().fit(directed).test(plain)
        ),
        "within a mode": lambda: OmnibusTest().fit(modes).test(plain),
        "one kind": lambda: IRGModel().fit([plain, directed]),
        "same missing pairs": lambda: IRGModel().fit([one_way, directed]),
        "reciprocity=True needs a directed": lambda: IRGModel(reciprocity=True).fit(plain),
        "both arcs": lambda: IRGModel(reciprocity=True).fit(one_way),
        "sender . receiver": lambda: LogisticModel("sociality").fit(directed),
        "'triangles' does not suit two-mode": lambda: OmnibusTest(["triangles"]).fit(modes),
        "k=3": lambda: GKSSTest(GraphletKernel(4)).fit(directed),
        "as_network": lambda: IRGModel().fit(oracles.adjacency(directed)),
    }.items():
        with pytest.raises(ValueError, match=message):
            work()


def test_doubtful_kinds_get_a_warning():
    modes = example("two-mode")
    with pytest.warns(UserWarning, match="two-mode, but the model is undirected"):
        IRGModel().fit(igraph.Graph.Ring(20)).score(modes)
    modes.add_edge(0, 1)
    with pytest.warns(UserWarning, match="joined within one"):
        IRGModel().fit(modes)
    with pytest.warns(UserWarning, match="triangular"):
        as_network(np.triu(np.ones((4, 4)), 1), kind="directed")
    path = np.eye(3, k=1) + np.eye(3, k=-1)
    with pytest.warns(UserWarning, match=r"some vertices is missing \(by position from 0: 0\)"):
        IRGModel().fit(np.pad(path, (1, 0), constant_values=np.nan))
