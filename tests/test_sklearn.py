import pickle

import numpy as np
import oracles
import pandas as pd
import pytest
import sklearn
from examples import erdos_renyi
from sklearn.base import clone, is_outlier_detector
from sklearn.exceptions import NotFittedError
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks, estimator_html_repr, get_tags

import irgtest
from benchmarks.power._scenarios import clique
from irgtest import (
    GKSSTest,
    GraphletKernel,
    IRGModel,
    OmnibusTest,
    SimplifyGraph,
    SteinFeatures,
    WLKernel,
)
from irgtest.datasets import load_florentine
from irgtest.datasets._bundled import load_karate
from irgtest.graphs._probabilities import Probabilities
from irgtest.power import estimate_power, power_scorer

NULL = erdos_renyi(30, 0.06)
NEEDED = {"GraKeLKernel": [None], "SimulatedModel": [NULL.sample(3, random_state=0)]}
ESTIMATORS = [
    public(*NEEDED.get(name, ()))
    for name in irgtest.__all__
    if hasattr(public := getattr(irgtest, name), "get_params")
]
TESTS = [each for each in ESTIMATORS if hasattr(each, "predict")]
MODELS = [each for each in ESTIMATORS if hasattr(each, "score") and hasattr(each, "sample")]
both_ways = pytest.mark.parametrize("n_jobs", [None, 2])


def cliques(count, size=6):
    rng = np.random.default_rng(0)
    return [clique(NULL, size, rng) for _ in range(count)]


@both_ways
def test_search_over_planted_cliques_prefers_height_two_to_three(n_jobs):
    test = GKSSTest(WLKernel(), model=FrozenEstimator(NULL), n_simulations=399, random_state=0)
    grid = {"kernel__h": [1, 2, 3], "resample": [None, 0.25]}
    search = GridSearchCV(test, grid, scoring=power_scorer, n_jobs=n_jobs).fit(cliques(150))
    power = search.cv_results_["mean_test_score"].reshape(3, 2)[:, 0]
    assert power[1] > power[2] + 2 * oracles.binomial_error(0.5, 150)
    assert search.best_estimator_.model_.block_probabilities_ == 0.06


@both_ways
def test_search_over_families_finds_the_true_one(n_jobs):
    graphs = IRGModel.from_blocks([15, 15], [[0.4, 0.05], [0.05, 0.3]]).sample(10, random_state=0)
    for graph in graphs:
        graph.vs["office"] = graph.vs["group"]
    grid = {"family": ["er", "sbm", "dcsbm"]}
    search = GridSearchCV(IRGModel(groups="office"), grid, n_jobs=n_jobs).fit(graphs)
    assert search.best_params_ == {"family": "sbm"}


@both_ways
def test_pipeline_flags_new_graphs_that_do_not_fit(n_jobs):
    def directed(p, seed):
        return [graph.as_directed("acyclic") for graph in erdos_renyi(20, p).sample(40, seed)]

    test = GKSSTest(model=IRGModel(), n_jobs=n_jobs, random_state=0)
    pipeline = make_pipeline(SimplifyGraph(directed="any"), test).fit(directed(0.1, 0))
    assert np.mean(pipeline.predict(directed(0.1, 1)) == -1) < 0.05 + 3 * oracles.binomial_error(
        0.05, 40
    )
    assert (pipeline.predict(directed(0.4, 2)) == -1).all()
    assert pipeline.score(directed(0.4, 2)) == pytest.approx(-np.log10(0.002))


@both_ways
def test_classifier_separates_planted_from_unplanted_graphs(n_jobs):
    graphs, y = cliques(30) + NULL.sample(30, random_state=1), np.repeat([1, 0], 30)
    features = SteinFeatures([WLKernel(1), WLKernel(2), GraphletKernel(3)], model=IRGModel())
    pipeline = make_pipeline(features, StandardScaler(), LogisticRegression())
    assert cross_val_score(pipeline, graphs, y, n_jobs=n_jobs).mean() > 0.9


def test_features_are_the_statistics_and_have_names():
    graphs = NULL.sample(3, random_state=0)
    features = SteinFeatures(WLKernel(2), model=FrozenEstimator(NULL)).set_output(
        transform="pandas"
    )
    expected = [GKSSTest(WLKernel(2)).fit(NULL).statistic(graph) for graph in graphs]
    assert features.fit_transform(graphs).equals(pd.DataFrame({"WLKernel(h=2)": expected}))


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
@pytest.mark.parametrize(
    "check",
    [
        "check_estimator_cloneable",
        "check_estimator_repr",
        "check_estimator_tags_renamed",
        "check_valid_tag_types",
        "check_mixin_order",
        "check_no_attributes_set_in_init",
        "check_get_params_invariance",
        "check_set_params",
        "check_parameters_default_constructible",
        "check_do_not_raise_errors_in_init_or_set_params",
    ],
)
def test_scikit_learns_checks_pass(estimator, check):
    getattr(estimator_checks, check)(type(estimator).__name__, clone(estimator))
    assert not get_tags(estimator).input_tags.two_d_array
    assert type(estimator).__name__ in estimator_html_repr(estimator)


@pytest.mark.parametrize("test", TESTS, ids=repr)
def test_a_fitted_test_survives_pickling_and_leaves_its_parameters_alone(test):
    test = clone(test).set_params(n_simulations=39, model=IRGModel())
    before = repr(test)
    test.fit(NULL.sample(5, random_state=0))
    graph = NULL.sample(random_state=1)
    assert pickle.loads(pickle.dumps(test)).test(graph).to_dict() == test.test(graph).to_dict()
    assert repr(test) == before
    assert not hasattr(test.model, "n_parameters_")
    assert not hasattr(clone(test), "model_")
    assert "Fitted" in estimator_html_repr(test)


@pytest.mark.parametrize("test", TESTS, ids=repr)
def test_a_test_is_an_outlier_detector(test):
    test = clone(test).set_params(n_simulations=39, random_state=0)
    graphs = [*NULL.sample(12, random_state=0), erdos_renyi(30, 0.3).sample(random_state=0)]
    with pytest.raises(NotFittedError):
        test.predict(graphs)
    assert (is_outlier_detector(test), hasattr(test, "offset_")) == (True, False)
    labels = make_pipeline(SimplifyGraph(), test).fit_predict(graphs)
    scores = test.decision_function(graphs)
    assert labels.tolist() == np.where(scores < 0, -1, 1).tolist()
    assert labels[-1] == -1
    assert scores == pytest.approx(test.score_samples(graphs) - test.offset_, abs=1e-9)


@pytest.mark.filterwarnings("ignore::irgtest.exceptions.FitWarning")
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_a_model_is_fitted_as_scikit_learn_expects(model):
    graphs = erdos_renyi(12, 0.4).sample(4, random_state=0)
    for graph in graphs if hasattr(model, "weight") else ():
        graph.es["weight"] = np.random.default_rng(0).geometric(0.2, graph.ecount()).tolist()
    model, before = clone(model), dict(vars(model))
    with pytest.raises(NotFittedError):
        model.score(graphs)
    assert model.fit(graphs, np.arange(4)) is model
    assert {key: vars(model)[key] for key in before} == before
    assert all(key.startswith("_") or key.endswith("_") for key in vars(model).keys() - before)
    assert pickle.loads(pickle.dumps(model)).score(graphs) == model.score(graphs)
    assert np.isfinite(cross_val_score(model, graphs, cv=2)).all()
    assert "Fitted" in estimator_html_repr(model)


def test_a_specified_model_survives_clone_and_the_default_kernel_can_be_tuned():
    assert clone(NULL).block_probabilities_ == 0.06
    assert "IRGModel" in estimator_html_repr(NULL)
    assert GKSSTest().set_params(kernel__h=2).kernel.h == 2
    with pytest.warns(UserWarning, match="FrozenEstimator"):
        GKSSTest(model=NULL).fit(cliques(2))


@pytest.mark.parametrize(
    "form", [lambda g: g, oracles.adjacency, lambda g: g.get_adjacency_sparse()]
)
def test_one_graph_is_never_split_into_rows(form):
    graph = form(load_florentine())
    assert GKSSTest(n_simulations=39).fit([graph]).predict(graph).shape == (1,)
    assert SteinFeatures().fit_transform(graph).shape == (1, 1)
    assert len(SimplifyGraph().fit_transform(graph)) == 1
    assert WLKernel()(graph).shape == (1, 1)


def test_a_search_that_splits_a_bare_matrix_is_told_so():
    search = GridSearchCV(IRGModel(), {"family": ["er"]}, error_score="raise")
    with pytest.raises(ValueError, match="list of graphs"):
        search.fit(oracles.adjacency(load_florentine()))


@pytest.mark.parametrize("groups", ["faction", load_karate().vs["faction"]])
def test_groups_that_were_given_to_fit_go_with_the_model(groups):
    graph = load_karate()
    model = IRGModel("sbm").fit(graph, groups)
    test = OmnibusTest(model=model, n_simulations=19).fit(graph)
    for each in test.model_, clone(test.model_).fit(graph), clone(clone(model)).fit(graph):
        assert np.array_equal(each.p_, model.p_)
    rate = estimate_power(clone(test), test.model_, 100, random_state=0).power
    assert rate <= 0.05 + 3 * (0.05 * 0.95 / 100) ** 0.5
    assert clone(model.set_params(groups=None)).fit(graph).groups_ is None


@pytest.mark.parametrize("groups", [None, "group"])
@pytest.mark.parametrize("n_graphs", [6, 9])
def test_a_pipelines_y_is_not_the_groups(groups, n_graphs):
    graphs = IRGModel.from_blocks([3, 3], [[0.8, 0.1], [0.1, 0.8]]).sample(n_graphs, random_state=0)
    expected, y = IRGModel(groups=groups).fit(graphs).p_, np.arange(n_graphs) % 2
    pipeline = make_pipeline(SimplifyGraph(), IRGModel(groups=groups))
    assert np.array_equal(pipeline.fit(graphs, y)[-1].p_, expected)
    search = GridSearchCV(IRGModel(groups=groups), {"family": ["sbm"]}, cv=3, scoring=lambda *_: 0)
    assert np.array_equal(search.fit(graphs, y).best_estimator_.p_, expected)
    assert pipeline.fit(graphs, y, irgmodel__groups="group")[-1].group_labels_ == (0, 1)
    assert IRGModel().fit(graphs, list("aaabbb")).group_labels_ == ("a", "b")


def test_a_pipeline_gives_a_frame_with_named_features():
    graphs = IRGModel.from_blocks([10], [[0.3]]).sample(3, random_state=0)
    pipeline = make_pipeline(SimplifyGraph(), SteinFeatures()).set_output(transform="pandas")
    assert (
        list(pipeline.fit_transform(graphs))
        == list(pipeline.get_feature_names_out())
        == ["WLKernel(h=3)"]
    )
    with sklearn.config_context(transform_output="pandas"):
        assert SimplifyGraph().fit_transform(graphs)[0].vcount() == 10


def test_showing_a_large_model_builds_no_matrix(monkeypatch):
    model = IRGModel.from_blocks([100_000], [[1e-5]])
    monkeypatch.setattr(Probabilities, "dense", lambda _: pytest.fail("The matrix was built."))
    assert "p_" in dir(model)
    assert "p_" not in dir(IRGModel())
    for each in model, OmnibusTest(["edges"]).fit(model):
        assert "IRGModel" in each._repr_html_()
