import re

import igraph
import numpy as np
import oracles
import pytest
from examples import problems, symmetric
from hypothesis import given

from irgtest import IRGModel, LogisticModel, OmnibusTest, WLKernel
from irgtest.graphs._graph import GraphBatch


def plain_statistics(x, p):
    n, r, graph = len(x), x - p, igraph.Graph.Adjacency(x.tolist(), "undirected")
    variance, common, degrees = p * (1 - p), x @ x, x.sum(axis=1)
    upper, distances = np.triu_indices(n, 1), np.array(graph.distances())
    with np.errstate(all="ignore"):
        scores = np.nan_to_num(r.sum(axis=1) / variance.sum(axis=1) ** 0.5, posinf=0, neginf=0)
        spectrum = np.linalg.eigvalsh(np.where(variance, r / ((n - 1) * variance) ** 0.5, 0))
    others = np.add.outer(degrees, degrees) - 2 * x - 2 * common
    return {
        "edges": r[upper].sum(),
        "degree_variance": np.square(scores).sum(),
        "max_degree": scores.max(),
        "isolated": (degrees == 0).sum(),
        "triangles": (r * common)[upper].mean(),
        "wedges": (r * (others - common))[upper].mean(),
        "shared_partners": np.count_nonzero((x * common)[upper]),
        "four_cycles": graph.count_subisomorphisms_vf2(igraph.Graph.Ring(4)) / 8,
        "reachable": np.isfinite(distances[upper]).mean(),
        "closeness": (1 / distances[upper]).mean(),
        "residual_trace": np.trace(r @ r @ r),
        "largest_eigenvalue": spectrum[-1],
        "smallest_eigenvalue": -spectrum[0],
    }


@given(case=problems(12))
def test_built_in_statistics_follow_their_definitions(case):
    test = case.fitted(None, OmnibusTest)
    expected = plain_statistics(case.x, case.p)
    for h in 1, 2, 3:
        expected[f"WLKernel(h={h})"] = case.fitted(WLKernel(h)).statistic(case.x)
    found = dict(zip(test.statistic_names_, test.statistic(case.x), strict=True))
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-8)


def test_closeness_of_a_long_path():
    graph = igraph.Graph.Ring(150, circular=False)
    expected = sum((150 - distance) / distance for distance in range(1, 150)) / (150 * 149 / 2)
    assert OmnibusTest("closeness").fit(graph).statistic(graph) == pytest.approx([expected])


@pytest.mark.parametrize(
    ("n", "words"),
    [(512, r"of \d+, where"), (513, r"of about \d+ from 256 sampled vertices, where")],
)
@pytest.mark.filterwarnings("ignore:No vertex is isolated")
def test_a_mean_distance_from_sampled_vertices_says_so(n, words):
    graph = igraph.Graph.Ring(n)
    result = OmnibusTest("closeness", n_simulations=19, random_state=0).fit(graph).test(graph)
    assert re.search(words, result.components[0].finding)


def large_models():
    rng = np.random.default_rng(0)
    graph = IRGModel.from_weights(rng.uniform(1, 14, 150)).sample(random_state=0)
    yield IRGModel("dcsbm").fit(graph, np.arange(150) % 3)
    yield IRGModel.from_probabilities(symmetric(rng.random((130, 130)) / 10))
    yield IRGModel.from_blocks([100, 20], [[0, 0.1], [0.1, 1]])


@pytest.mark.parametrize("model", list(large_models()), ids=["dcsbm", "matrix", "certain pairs"])
def test_the_sparse_routes_follow_the_definitions(model, monkeypatch):
    x = oracles.adjacency(model.sample(random_state=1))
    expected = plain_statistics(x, model.p_)
    monkeypatch.setattr(GraphBatch, "dense", lambda _: pytest.fail("An n x n array was built."))
    found = OmnibusTest(list(expected)).fit(model).statistic(x)
    assert found[:-2] == pytest.approx(list(expected.values())[:-2], rel=1e-8, abs=1e-8)
    assert found[-2:] == pytest.approx(list(expected.values())[-2:], rel=1e-5)


def test_merged_classes_and_sampled_sources_come_near():
    model = IRGModel.from_weights(np.append(0, np.linspace(3, 15, 1300)))
    graph = model.sample(random_state=0)
    x, p = oracles.adjacency(graph), model.p_
    r, test = x - p, OmnibusTest(["residual_trace", "largest_eigenvalue", "closeness"]).fit(model)
    scaled = (r / np.sqrt(1300 * p * (1 - p) + (p == 0))).astype(float)
    sources = np.arange(256) * 1301 // 256
    expected = (
        np.trace(r @ r @ r),
        np.linalg.eigvalsh(scaled)[-1],
        np.mean(graph.harmonic_centrality(sources)),
    )
    assert test.statistic(graph) == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(
    "graph", [igraph.Graph(120), igraph.Graph.Full(120), igraph.Graph.Star(120)]
)
def test_lanczos_stops_where_the_spectrum_has_few_values(graph):
    test = OmnibusTest(["largest_eigenvalue", "smallest_eigenvalue"]).fit(np.full((120, 120), 0.5))
    values = np.linalg.eigvalsh((2 * oracles.adjacency(graph) - 1 + np.eye(120)) / 119**0.5)
    assert test.statistic(graph) == pytest.approx([values[-1], -values[0]])


def standardised(x, p, n_ends):
    return (x - p) / np.sqrt((n_ends - 1) * p * (1 - p) + (p == 0))


def test_the_short_cut_for_many_classes_comes_near_the_eigenvalues():
    rng = np.random.default_rng(0)
    ages = rng.normal(size=600)
    x = symmetric(rng.random((600, 600)) < 0.1 * np.exp(-np.abs(np.subtract.outer(ages, ages))))
    graph = igraph.Graph(600, np.argwhere(np.triu(x)).tolist(), vertex_attrs={"age": ages.tolist()})
    model = LogisticModel("absdiff(age)").fit(graph)
    test = OmnibusTest(["largest_eigenvalue", "smallest_eigenvalue"], calibration="fixed").fit(
        model
    )
    values = np.linalg.eigvalsh(standardised(x, model.p_, 600))
    np.testing.assert_allclose(test.statistic(graph), [values[-1], -values[0]], rtol=0.01)


def test_the_singular_value_of_a_larger_directed_graph():
    model = IRGModel.from_blocks([40, 50], [[0.2, 0.05], [0.1, 0.15]])
    graph = model.sample(random_state=0)
    expected = np.linalg.norm(standardised(np.array(graph.get_adjacency().data), model.p_, 180), 2)
    assert OmnibusTest(["largest_singular_value"]).fit(model).statistic(graph)[0] == pytest.approx(
        expected, rel=0.01
    )
