import tracemalloc

import igraph
import numpy as np
import oracles
import pytest
from examples import erdos_renyi, problem, problems
from hypothesis import given
from sklearn.exceptions import NotFittedError

from irgtest import GKSSTest, IRGModel, OmnibusTest
from irgtest.datasets import load_florentine, load_karate

FAMILIES = ["er", "sbm", "dcsbm", "chung_lu"]


def plain_estimate(family, x, groups):
    member = (
        np.equal.outer(groups, np.unique(groups)) * 1.0 if "sbm" in family else x[:, :1] * 0 + 1
    )
    degrees, counts = x.sum(axis=1), member.T @ x @ member
    if family == "chung_lu":
        p = np.minimum(1, np.outer(degrees, degrees) / (degrees.sum() or 1))
    elif family == "dcsbm":
        theta = degrees / (member @ (counts + 0.001).sum(axis=1))
        p = 1 - np.exp(-np.outer(theta, theta) * (member @ (counts + 0.001) @ member.T))
    else:
        p = member @ (counts / np.maximum(member.T @ (1 - np.eye(len(x))) @ member, 1)) @ member.T
    return p * (1 - np.eye(len(x)))


@pytest.mark.parametrize("family", FAMILIES)
@given(case=problems(10))
def test_estimates_score_and_bic_follow_their_definitions(family, case):
    model = IRGModel(family).fit(case.x, case.groups)
    assert model.p_ == pytest.approx(plain_estimate(family, case.x, case.groups), abs=1e-12)
    assert model.probability(0, 1) == model.p_[0, 1]
    with np.errstate(divide="ignore"):
        log_likelihood = np.log(oracles.likelihood(case.x, model.p_))
    assert model.score(case.x) == pytest.approx(log_likelihood, abs=1e-9)
    penalty = model.n_parameters_ * np.log(len(oracles.pairs_of(len(case.x))))
    assert model.bic(case.x) == pytest.approx(penalty - 2 * log_likelihood, abs=1e-9)


@pytest.mark.parametrize("family", FAMILIES)
def test_pooling_estimates_from_the_mean_matrix(family):
    graphs, groups = [problem(9, 0.4, 1, seed).x for seed in range(3)], [0, 1, 2] * 3
    model = IRGModel(family).fit(graphs, groups)
    assert model.p_ == pytest.approx(plain_estimate(family, np.mean(graphs, axis=0), groups))
    assert model.score(graphs) == pytest.approx(np.mean([model.score(x) for x in graphs]))


def test_parameters_are_counted():
    counts = [IRGModel(family).fit(load_karate(), "faction").n_parameters_ for family in FAMILIES]
    assert counts == [1, 3, 35, 34]


def test_samples_keep_names_and_groups_and_follow_the_seed():
    model = IRGModel().fit(load_florentine(), [0, 1] * 8)
    one, again, other = (model.sample(random_state=seed) for seed in (0, 0, 1))
    assert one.vs["name"] == load_florentine().vs["name"]
    assert one.vs["group"] == [0, 1] * 8
    assert one.get_edgelist() == again.get_edgelist() != other.get_edgelist()


@pytest.mark.parametrize("family", FAMILIES)
def test_a_large_model_never_holds_a_square_array(family):
    n = 30_000
    graph = IRGModel.from_blocks([n // 2] * 2, np.array([[6, 2], [2, 6]]) / n).sample(
        random_state=0
    )
    tracemalloc.start()
    try:
        model = IRGModel(family).fit(graph, "group")
        drawn = model.sample(random_state=0)
        test = OmnibusTest(n_simulations=3, alpha=0.5, resample=100, random_state=0).fit(model)
        result = test.test(graph)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < n**2 / 4
    assert drawn.ecount() == pytest.approx(graph.ecount(), abs=4 * graph.ecount() ** 0.5)
    assert 0 <= model.probability(1, n - 1) < 0.01
    assert len(result.components) == 16


HALF = np.full((3, 3), 0.5)


@pytest.mark.parametrize(
    ("p0", "message"),
    [
        (HALF[:2], "square"),
        (HALF[0], "square"),
        (np.triu(HALF), "symmetric"),
        (HALF * np.nan, "NaN"),
        (HALF * 3, r"\[0, 1\]"),
        (-HALF, r"\[0, 1\]"),
        (np.array([[0.5]]), "at least 2"),
        (np.ones((3, 3)), "adjacency matrix"),
        (HALF.astype(str), "numbers"),
    ],
)
def test_bad_probabilities_are_refused(p0, message):
    with pytest.raises((ValueError, TypeError), match=message):
        GKSSTest().fit(p0)


def test_the_diagonal_of_p0_is_ignored():
    odd, graph = HALF + np.diag([np.nan, 7, -1]), igraph.Graph.Star(3)
    assert GKSSTest().fit(odd).statistic(graph) == GKSSTest().fit(HALF).statistic(graph)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: IRGModel("ergm").fit(load_karate()), "family"),
        (lambda: IRGModel().fit([]), "at least one"),
        (lambda: IRGModel().fit([load_karate(), igraph.Graph(3)]), "vertices"),
        (lambda: IRGModel.from_blocks([2, 2], [[0.5]]), "one row a group"),
        (lambda: IRGModel.from_blocks([2, 0], HALF[:2, :2]), "sizes"),
        (lambda: IRGModel.from_weights([1, -1]), "non-negative"),
        (lambda: erdos_renyi(3, 0.5).sample(0), "n_graphs"),
        (lambda: erdos_renyi(3, 0.5).probability(0, 3), "positions"),
        (lambda: erdos_renyi(2_000_000, 1e-6).p_, "memory"),
        (lambda: erdos_renyi(2_000_000, 0.5).sample(), "memory"),
    ],
)
def test_bad_models_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_use_before_fit_is_refused():
    for use in IRGModel().sample, lambda: IRGModel().p_, lambda: GKSSTest().fit(IRGModel()):
        with pytest.raises(NotFittedError):
            use()
