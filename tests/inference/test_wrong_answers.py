"""Designs on which a test once gave a confident wrong answer, each with the right one."""

import threading
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import oracles
import pytest
from scipy.special import expit

from irgtest import (
    IRGModel,
    LikelihoodRatioTest,
    LogisticModel,
    OmnibusTest,
    as_network,
    compare_models,
)
from irgtest.datasets import load_florentine, load_karate
from irgtest.models.logistic import _holding
from irgtest.samplers.guided import _chain

pytestmark = pytest.mark.filterwarnings("ignore:The likelihood has no maximum")


def draw(p, seed, **attributes):
    ties = np.triu(np.random.default_rng(seed).random(p.shape) < p, 1)
    graph = igraph.Graph(len(p), np.argwhere(ties).tolist())
    for name, values in attributes.items():
        graph.vs[name] = values.tolist()
    return graph


def fitted(terms, graph, count=39, statistics=None, **pairs):
    model = LogisticModel(terms, pair_covariates=pairs or None)
    return OmnibusTest(statistics, model=model, n_simulations=count, random_state=0).fit(graph)


def distances(n, far=0):
    places = 10 * np.random.default_rng(1).random((n, 2))
    places[: n // 3, 0] += far
    return np.linalg.norm(places[:, np.newaxis] - places, axis=2)


def totals(graphs, values):
    return np.array([(oracles.adjacency(graph) * values).sum() / 2 for graph in graphs])


def test_distances_between_two_towns_are_held_and_not_rejected():
    km = distances(45, far=100)
    graphs = [draw(expit(0.9 - 0.5 * km), seed) for seed in range(40)]
    tests = [fitted("edgecov(km) + sociality", graph, 19, km=km) for graph in graphs]
    rate = np.mean([test.test(graph).reject for test, graph in zip(tests, graphs, strict=True)])
    assert rate < 0.05 + 3 * oracles.binomial_error(0.05, 40)
    null = totals(tests[0].null_graphs(graphs[0]), km)
    assert null == pytest.approx(totals(graphs[:1], km)[0], rel=0.05)


def test_totals_that_the_null_graphs_miss_are_named(monkeypatch):
    draw_anchor = _holding.draw_anchor

    def without_a_tether(*arguments):
        anchor = draw_anchor(*arguments)
        return anchor._replace(pull=0 * anchor.pull, precision=0 * anchor.precision)

    monkeypatch.setattr(_holding, "draw_anchor", without_a_tether)
    km = distances(45)
    graph = draw(expit(2 - km), 0)
    with pytest.warns(UserWarning, match="totals of 'edgecov.km' lie far outside"):
        assert fitted("edgecov(km)", graph, km=km).test(graph).warnings


@pytest.mark.parametrize("terms", ["sender", "mutual", "sender + mutual"])
def test_vertices_that_everyone_names_are_seen(terms):
    chances = np.where(np.arange(40) < 5, 0.9, 0.07) * (1 - np.eye(40))
    graph = as_network(np.random.default_rng(0).random((40, 40)) < chances, kind="directed")
    test = fitted(terms, graph)
    result = test.test(graph)
    assert result.pvalue == 1 / 40
    assert "in-" not in result.notes[-1]
    assert test.explain(graph).suggestions[0].term == "receiver"


A, B = np.arange(90) % 3, np.arange(90) // 3 % 2
SAME_A, SAME_B = np.equal.outer(A, A), np.equal.outer(B, B)


@pytest.mark.parametrize(
    ("terms", "lacking"),
    [
        ("nodematch(a) + nodefactor(b)", np.add.outer(*[1.0 * (A == 0)] * 2)),
        ("nodefactor(a) + nodefactor(b)", np.add.outer(*[1.0 * ((A == 0) & (B == 0))] * 2)),
        ("nodematch(a) + nodematch(b)", SAME_A & SAME_B),
        ("nodematch(a) + sociality", SAME_A & (A == 0)[:, np.newaxis] | np.equal.outer(A, 3 - A)),
    ],
)
def test_a_total_that_the_model_lacks_has_the_spread_that_theory_gives(terms, lacking):
    """Given the model's totals, it is nearly normal: a regression on them, weighted by the fit."""
    graph = draw(expit(-2.6 + lacking), 0, a=A, b=B)
    test, (u, v) = fitted(terms, graph), np.triu_indices(90, 1)
    columns = {
        "nodematch(a)": SAME_A[u, v],
        "nodematch(b)": SAME_B[u, v],
        "nodefactor(a)": np.eye(3)[A[u]] + np.eye(3)[A[v]],
        "nodefactor(b)": B[u] + B[v],
        "sociality": np.eye(90)[u] + np.eye(90)[v],
    }
    design = np.column_stack([np.ones(len(u)), *(columns[term] for term in terms.split(" + "))])
    p = test.model_.p_[u, v]
    root = np.sqrt(p * (1 - p))
    slopes = np.linalg.lstsq(design * root[:, np.newaxis], lacking[u, v] * root)[0]
    deviation = np.linalg.norm((lacking[u, v] - design @ slopes) * root)
    null = totals(test.null_graphs(graph, 200), lacking)
    assert null.mean() == pytest.approx(p @ lacking[u, v], abs=0.4 * deviation)
    assert null.std() == pytest.approx(deviation, rel=0.2)


def test_a_chain_that_holds_more_than_its_model_names_it(monkeypatch):
    monkeypatch.setattr(_chain, "_shares", lambda *_: np.eye(5)[0] * 1.001)  # within classes alone
    graph = draw(expit(-2.6 + 2 * (SAME_A & (A == 0))), 0, a=A)
    with pytest.warns(UserWarning, match=r"hold more than the model does.*of nodematch\(a\)"):
        fitted("nodematch(a) + sociality", graph).test(graph)


def classrooms(count):
    pupils = np.arange(20 * count)
    same_class, same_half = (np.equal.outer(pupils // size, pupils // size) for size in (20, 10))
    chances = np.select([same_half, same_class], [0.55, 0.02], 0.1 / count)
    return draw(chances, 0, room=pupils // 20)


def test_the_chain_moves_within_many_small_classes(monkeypatch):
    graph = classrooms(30)
    test = fitted("nodematch(room) + sociality", graph, 19, ["triangles"])
    usual = [len(each.list_triangles()) for each in test.null_graphs(graph)]
    monkeypatch.setattr(_chain, "_CHANGES_AN_EDGE", 1000)
    monkeypatch.setattr(_chain, "_MOST_STEPS_AN_EDGE", 200)
    longer = [len(each.list_triangles()) for each in test.null_graphs(graph, 8)]
    assert np.mean(usual) == pytest.approx(np.mean(longer), abs=1.5 * np.std(usual))


def test_a_chain_that_keeps_too_many_edges_says_so(monkeypatch):
    monkeypatch.setattr(_chain, "_MOST_STEPS_AN_EDGE", 10)
    monkeypatch.setattr(_chain, "_shares", lambda *_: np.eye(5)[3] * 1.001)  # swaps with no guide
    graph = classrooms(50)
    with pytest.warns(UserWarning, match="stay close to this graph: they keep"):
        fitted("nodematch(room) + sociality", graph, 19, ["triangles"]).test(graph)


def test_no_null_graph_has_an_edge_of_probability_0():
    km, room = distances(40), np.arange(40) % 3
    graph = draw(np.equal.outer(room, room) * expit(-0.2 * km), 0, room=room)
    test = fitted("nodematch(room) + edgecov(km)", graph, 99, km=km)
    assert not totals(test.null_graphs(graph), test.model_.p_ == 0).any()
    assert not test.test(graph).warnings


@pytest.mark.parametrize("far", [1e3, 99999, 1e9])
def test_one_far_value_changes_no_coefficient(far):
    km, (u, v) = distances(40), np.triu_indices(40, 1)
    ties = oracles.adjacency(draw(expit(-0.2 * km), 0))
    ties[0, 1] = ties[1, 0] = 0
    design = np.column_stack([np.ones(len(u)), km[u, v]])
    expected, _ = oracles.logistic_regression(design[1:], ties[u, v][1:])
    km[0, 1] = km[1, 0] = far
    model = LogisticModel("edgecov(km)", pair_covariates={"km": km}).fit(ties)
    assert model.coef_ == pytest.approx(expected, rel=1e-6)


def test_a_numeric_term_that_separates_gives_the_limit():
    km = distances(40)
    with pytest.warns(UserWarning, match="no maximum"):
        model = LogisticModel("edgecov(km)", pair_covariates={"km": km}).fit((km < 3) & (km > 0))
    assert model.coef_.tolist() == [np.inf, -np.inf]


@pytest.mark.parametrize(
    ("null", "more", "density", "calibration"),
    [
        ("sociality", "nodematch(a)", 0.3, "conditional"),
        ("edges", "nodemix(a)", 0.003, "conditional"),
        ("edges", "nodemix(a)", 0.1, "asymptotic"),
    ],
)
def test_the_chi_square_law_serves_only_where_it_holds(null, more, density, calibration):
    graph = draw(np.full((90, 90), density), 0, a=A)
    test = LikelihoodRatioTest(LogisticModel(f"{null} + {more}"), n_simulations=19)
    result = test.fit(LogisticModel(null).fit(graph)).test(graph)
    assert result.calibration == calibration
    assert result.degrees_of_freedom == (1 if null == "sociality" else 5)


@pytest.mark.filterwarnings("ignore:The starts of the search")
def test_found_groups_give_the_middle_of_five_draws_and_their_range():
    graph, model = load_florentine(), IRGModel("sbm", n_groups=2, random_state=0)
    test = OmnibusTest(model=model, n_simulations=99, random_state=0).fit(graph)
    result, case = test.test(graph), test._case(graph)
    hypotheses = case.setup.model.hypotheses(case.graph, "auto", case.setup.root)
    pvalues = [test._test(replace(case, hypothesis=each)).pvalue for each in hypotheses]
    assert len(set(pvalues)) > 2
    assert result.pvalue == np.median(pvalues)
    assert result.pvalue_range == (min(pvalues), max(pvalues))
    assert f"runs from {min(pvalues):.3g}" in str(result)


def test_the_sign_of_a_suggestion_is_that_of_its_coefficient():
    graph = load_florentine()
    richest = int(np.argmax(graph.vs["wealth"]))
    for each in graph, graph.permute_vertices(np.roll(np.arange(16), -richest).tolist()):
        scores = {term: z for term, z, _ in fitted("edges", each, 99).explain(each).suggestions}
        assert scores["nodecov(wealth)"] > 1.5


def test_the_ladder_shows_the_warnings_of_its_rows():
    with pytest.warns(UserWarning, match="For .*sociality.*: The swap chain hardly moves"):
        comparison = compare_models(igraph.Graph.Star(8), test=OmnibusTest(n_simulations=19))
    assert "hardly moves" in str(comparison)


def test_a_function_of_networkx_serves_as_a_statistic():
    graph = nx.Graph(nx.karate_club_graph().edges)
    test = OmnibusTest([nx.transitivity], n_simulations=39).fit(graph)
    assert test.test(graph).components[0].statistic == pytest.approx(nx.transitivity(graph))
    with pytest.raises(TypeError, match=r"gets an igraph.Graph.*to_networkx"):
        OmnibusTest([lambda each: nx.transitivity(each)]).fit(graph).test(graph)


def test_a_statistic_that_cannot_be_pickled_runs_in_one_process():
    lock, graph = threading.Lock(), load_karate()

    def clustering(each):
        with lock:
            return each.transitivity_undirected()

    test = OmnibusTest([clustering], n_simulations=39, random_state=0).fit(graph)
    expected = test.test(graph).to_dict()
    with pytest.warns(UserWarning, match="'clustering' cannot be pickled"):
        assert test.set_params(n_jobs=2).test(graph).to_dict() == expected
