"""The statistic of a model's interactions and bends, the factor, and advice that goes on."""

import sys

import ergmx
import igraph
import networkx as nx
import numpy as np
import pytest
from oracles import binomial_error
from scipy.special import expit

from irgtest import (
    Component,
    IRGModel,
    LogisticModel,
    OmnibusTest,
    SimulatedModel,
    advise,
    compare_models,
)
from irgtest.datasets import load_florentine, load_karate, load_southern_women
from irgtest.exceptions import FitWarning

N = 60
FORMULA = "nodematch(a) + absdiff(x)"


def planted(rng, lacking=lambda same, apart: 0, is_directed=False):
    a, x = rng.integers(2, size=N), rng.normal(size=N)
    same, apart = np.equal.outer(a, a), np.abs(np.subtract.outer(x, x))
    ties = rng.random((N, N)) < expit(-1.5 + same - 0.5 * apart + lacking(same, apart))
    np.fill_diagonal(ties, False)
    pairs = np.argwhere(ties if is_directed else np.triu(ties))
    graph = igraph.Graph(N, pairs.tolist(), directed=is_directed)
    graph.vs["a"], graph.vs["x"] = a.tolist(), x.tolist()
    return graph, same, apart


def omnibus(model, graph, statistics=None, count=99, seed=0):
    return OmnibusTest(statistics, model=model, n_simulations=count, random_state=seed).fit(graph)


@pytest.mark.parametrize("is_directed", [False, True])
def test_the_statistic_is_the_largest_of_raos_scores(is_directed):
    graph, same, apart = planted(np.random.default_rng(0), is_directed=is_directed)
    model = LogisticModel(FORMULA).fit(graph)
    pairs = ~np.eye(N, dtype=bool) if is_directed else np.triu(np.ones((N, N), bool), 1)
    p, ties = model.p_[pairs], np.array(graph.get_adjacency().data)[pairs]
    own, weights = np.column_stack([p**0, same[pairs], apart[pairs]]), p * (1 - p)
    scores = []
    for column in (same * apart)[pairs], apart[pairs] ** 2, apart[pairs] ** 0.5:
        rest = column - own @ np.linalg.solve(own.T * weights @ own, own.T * weights @ column)
        scores.append(abs(rest @ (ties - p)) / np.sqrt(weights @ rest**2))
    # The null graphs come from a fit that has been perturbed, and not from the best one.
    result = OmnibusTest(["terms"], n_simulations=19, calibration="fixed").fit(model).test(graph)
    assert result.components[0].statistic == pytest.approx(max(scores), abs=1e-4)


@pytest.mark.parametrize(
    ("lacking", "term"),
    [
        (lambda same, apart: np.where(same, -1.2, 0.8) * apart, "nodematch(a):absdiff(x)"),
        (lambda same, apart: 0.7 * (apart - 1.5) ** 2, "absdiff(x, pow="),
    ],
)
def test_the_default_test_names_the_column_that_the_model_lacks(lacking, term):
    graph = planted(np.random.default_rng(1), lacking)[0]
    test = omnibus(LogisticModel(FORMULA), graph)
    result = test.test(graph)
    assert result.reject
    assert result.components[-1].term.startswith(term)
    assert term in advise(test, graph, result).terms


def test_it_holds_its_level_and_ignores_other_attributes():
    rng, runs = np.random.default_rng(2), 100
    graphs = [planted(rng)[0] for _ in range(runs)]
    model = LogisticModel(FORMULA)
    results = [omnibus(model, each, ["terms"], 19, i).test(each) for i, each in enumerate(graphs)]
    assert np.mean([each.reject for each in results]) < 0.05 + 3 * binomial_error(0.05, runs)
    graphs[0].vs["degree"] = graphs[0].degree()
    again = omnibus(model, graphs[0], ["terms"], 19).test(graphs[0])
    assert again.components == results[0].components


def with_points(graph):
    points = np.random.default_rng(3).random((graph.vcount(), 2))
    graph.vs["east"], graph.vs["north"] = points.T.tolist()
    return graph, np.linalg.norm(points[:, np.newaxis] - points, axis=2)


@pytest.mark.parametrize("load", [load_karate, load_southern_women])
@pytest.mark.parametrize("form", ["{}", "log({})"])
def test_a_distance_equals_its_matrix(load, form):
    graph, matrix = with_points(load())
    own = LogisticModel(form.format("distance(east, north)")).fit(graph)
    given = LogisticModel(f"edgecov({form.format('d')})", pair_covariates={"d": matrix}).fit(graph)
    np.testing.assert_allclose(own.coef_, given.coef_, rtol=1e-8)


def test_gaps_and_the_logarithm_of_no_distance_are_refused():
    graph = with_points(load_karate())[0]
    graph.vs[1]["east"], graph.vs[1]["north"] = graph.vs[0]["east"], graph.vs[0]["north"]
    with pytest.raises(ValueError, match="log"):
        LogisticModel("log(distance(east, north))").fit(graph)
    graph.vs[2]["east"] = None
    with pytest.raises(ValueError, match="east"):
        LogisticModel("distance(east, north)").fit(graph)


def test_modularity_is_that_of_plain_communities():
    cliques = nx.ring_of_cliques(5, 5)
    best = nx.community.modularity(cliques, [range(i, i + 5) for i in range(0, 25, 5)])
    result = omnibus(IRGModel("er"), cliques, ["modularity"]).test(cliques)
    assert result.components[0].statistic == pytest.approx(best)
    assert result.reject


@pytest.mark.parametrize(
    ("count", "interval", "factor"),
    [(45, (14, 30), 1.5), (7, (14, 30), 2), (20, (14, 30), 1), (3, (0, 0), 6), (0, (2, 9), 4)],
)
def test_the_factor_is_the_ratio_to_the_nearer_end(count, interval, factor):
    component = Component("x", 0, 0, 0, 1, 1, observed_count=count, count_interval=interval)
    assert component.factor == factor


def test_a_comparison_of_rejected_models_leads_with_the_closest():
    graph = load_karate()
    comparison = compare_models(
        graph, [LogisticModel(), LogisticModel("sociality")], random_state=0
    )
    far, near = comparison
    assert comparison.closest is near
    assert far.result.factor == max(each.factor or 1 for each in far.result.components)
    assert 1 < near.result.factor < far.result.factor
    assert str(comparison).splitlines()[1].split()[:2] == ["Closest", "sociality,"]


def test_the_advised_ergm_is_fitted_and_tested_as_printed():
    graph = load_karate()
    advice = advise(
        omnibus(LogisticModel("sociality + nodematch(faction)"), graph, count=999), graph
    )
    assert advice.ergm.startswith("edges + nodematch('faction') + gwesp(")
    assert advice.ergm in str(advice)
    fit = ergmx.ergm(graph, advice.ergm, seed=0, eval_loglik=False)
    result = omnibus(SimulatedModel.from_ergmx(fit, 99, random_state=0), graph).test(graph)
    assert result.calibration == "adjusted"
    assert advice.ergm in result.methods_text()


def test_a_fit_that_did_not_converge_gets_a_warning_and_no_ergmx_an_error(monkeypatch):
    fit = ergmx.ergm(load_florentine(), "edges")
    monkeypatch.setattr(type(fit), "converged", False)
    with pytest.warns(FitWarning, match="not converged"):
        SimulatedModel.from_ergmx(fit, 19)
    monkeypatch.setitem(sys.modules, "ergmx", None)
    with pytest.raises(ImportError, match="pip install ergmx"):
        SimulatedModel.from_ergmx(fit)


def test_the_methods_text_names_the_groups_attribute():
    graph = load_karate()
    assert "'faction'" in omnibus(IRGModel("sbm", "faction"), graph).test(graph).methods_text()
