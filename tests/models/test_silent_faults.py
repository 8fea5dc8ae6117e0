"""Models that would otherwise mean something else than their user thinks."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import igraph
import networkx as nx
import numpy as np
import pytest
from oracles import binomial_error

from irgtest import (
    GKSSTest,
    IRGModel,
    LatentSpaceModel,
    LogisticModel,
    OmnibusTest,
    SimulatedModel,
    advise,
    joint_test,
)
from irgtest._support.cancel import interruptibly
from irgtest.datasets import load_karate
from irgtest.exceptions import FitWarning, ReadingWarning, ValidityWarning
from irgtest.models.logistic import _formula

QUICK = {"n_simulations": 19, "random_state": 0}


def draw(p, rng, n=20):
    upper = np.triu(rng.random((n, n)) < p, 1)
    return upper | upper.T


def karate(**attributes):
    graph = load_karate()
    for name, values in attributes.items():
        graph.vs[name] = values
    return graph


@pytest.mark.parametrize("are_whole", [True, False])
def test_a_simulated_model_holds_its_level_with_missing_pairs(are_whole):
    def is_rejected(seed):
        rng = np.random.default_rng(seed)
        unseen = draw(0.25, rng)
        graph, *others = (draw(0.3, rng) for _ in range(20))
        others = others if are_whole else [np.where(unseen, np.nan, each) for each in others]
        test = OmnibusTest(["edges", "triangles"], n_simulations=19, random_state=seed)
        return test.fit(SimulatedModel(others)).test(np.where(unseen, np.nan, graph)).reject

    assert np.mean(list(map(is_rejected, range(150)))) < 0.05 + 3 * binomial_error(0.05, 150)


def test_simulated_graphs_that_are_measured_on_other_pairs_are_refused():
    rng = np.random.default_rng(0)
    graph, *others = (draw(0.3, rng) for _ in range(20))
    gappy = np.where(draw(0.2, rng), np.nan, graph)
    table = [[each.sum()] for each in (graph, *others)]
    for model, tested, words in (
        (SimulatedModel([gappy] * 19), graph, "misses pairs"),
        (SimulatedModel([gappy] * 19, same_vertices=False), gappy, "misses pairs"),
        (SimulatedModel(others, fitted_statistics=table, same_vertices=True), gappy, "has edges"),
    ):
        with pytest.raises(ValueError, match=words):
            OmnibusTest(**QUICK).fit(model).test(tested)


@pytest.mark.parametrize("hand_over", [lambda graph: graph, nx.Graph])
def test_a_simulator_that_changes_the_tested_graph_is_refused(hand_over):
    graph = nx.gnm_random_graph(20, 50, seed=0)
    model = SimulatedModel(lambda rng: hand_over(nx.double_edge_swap(graph, 20, 10**4)))
    with pytest.raises(ValueError, match=r"graph\.copy"):
        GKSSTest(**QUICK).fit(model).test(graph)


def test_a_users_random_code_gives_one_result_in_any_thread():
    def leaning(graph):
        return graph.community_multilevel().modularity + np.random.random()  # noqa: NPY002

    def run():
        model = SimulatedModel(lambda rng: igraph.Graph.Barabasi(34, 2))
        return OmnibusTest([leaning, "triangles"], **QUICK).fit(model).test(karate()).to_dict()

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(run).result() == run()


def test_a_graphs_own_matrix_follows_its_vertices_to_a_users_code():
    graph = karate(name=[f"p{chr(65 + i)}" for i in range(34)])
    graph["far"] = np.abs(np.subtract.outer(range(34), range(34)))

    def length(each):
        return sum(each["far"][u][v] for u, v in each.get_edgelist())

    order = np.random.default_rng(0).permutation(34)
    shuffled = graph.permute_vertices(order.tolist())
    back = [graph.vs["name"].index(name) for name in shuffled.vs["name"]]
    shuffled["far"] = graph["far"][np.ix_(back, back)].tolist()
    test = OmnibusTest([length], **QUICK).fit(graph)
    assert test.test(shuffled).components[0].statistic == length(graph)


@pytest.mark.filterwarnings("ignore:This looks like a graph")
@pytest.mark.parametrize("model_class", [LogisticModel, LatentSpaceModel])
def test_a_missing_pair_has_its_own_covariate_or_no_probability(model_class):
    rng = np.random.default_rng(0)
    km = 1 + 5.0 * draw(0.5, rng)
    ties = np.where(draw(0.1, rng), np.nan, draw(np.where(km > 1, 0.1, 0.7), rng))
    (u, v), (a, b) = np.argwhere(np.isnan(ties) & (km > 1))[:2]
    km[u, v] = km[v, u] = 0
    model = model_class("edgecov(log(km))", pair_covariates={"km": km})
    model.set_params(**{"random_state": 0} if model_class is LatentSpaceModel else {}).fit(ties)
    assert np.isnan([model.p_[v, u], model.probability(u, v)]).all()
    assert model.p_[a, b] == pytest.approx(0.1, abs=0.1)
    with pytest.raises(ValueError, match="has no covariate"):
        model.score(np.nan_to_num(ties))


@pytest.mark.parametrize(
    ("terms", "is_warned"),
    [
        ("nodefactor(c)", False),
        ("nodefactor(c, levels='art')", False),
        ("nodefactor(c, levels=-LARGEST)", False),
        ("nodematch(c):nodecov(x)", False),
        ("nodefactor(c, levels=-1)", True),
        ("nodefactor(c):nodecov(x)", True),
        ("nodemix(c, levels2=2)", True),
        ("nodematch(c, keep=1:2)", True),
    ],
)
def test_an_order_that_r_would_not_share_is_warned_of_where_it_matters(terms, is_warned):
    graph = karate(c=["art", "Bio", "Zoo"], x=np.arange(34.0))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        LogisticModel(terms).fit(graph)
    assert any("R may sort" in str(each.message) for each in caught) == is_warned


def test_levels_are_chosen_as_in_ergm_or_with_a_word():
    graph = karate(s=["F"] * 30 + ["M"] * 4, x=[1] * 16 + [2] * 16 + [9] * 2)
    for terms, name in (
        ("nodemix(s, levels2=LARGEST)", "mix.s.F.F"),
        ("absdiffcat(x, levels=LARGEST)", "absdiff.x.1"),
    ):
        assert LogisticModel(terms).fit(graph).coef_names_[1] == name
    with pytest.raises(ValueError, match="must choose some"):
        LogisticModel("nodefactor(s, levels=c(0))").fit(graph)
    with pytest.warns(ReadingWarning, match="name of a pool"):
        LogisticModel("nodemix(s, levels2=c('F.M'))").fit(graph)


@pytest.mark.parametrize("is_directed", [False, True])
def test_the_bic_counts_no_forbidden_pair(is_directed):
    one = igraph.Graph.Ring(10, directed=is_directed)
    graph = one.disjoint_union(one)
    graph.vs["club"], graph["missing_pairs"] = [0] * 10 + [1] * 10, [(0, 5), (0, 15)]
    model = LogisticModel("offset(absdiff(club))", offset_coef=[-np.inf]).fit(graph)
    n_free = (180 if is_directed else 90) - 1
    assert model.bic(graph) == pytest.approx(np.log(n_free) - 2 * model.score(graph))


@pytest.mark.filterwarnings("ignore:The likelihood has no maximum")
@pytest.mark.parametrize(
    "terms", ["nodemix(a) + mutual", "nodeofactor(a) + nodemix(a) + receiver + absdiff(x)"]
)
def test_a_wide_term_is_fitted_as_a_dense_information_would_have_it(terms, monkeypatch):
    graph = IRGModel.from_blocks([8] * 5, 0.15 + 0.3 * np.eye(5), kind="directed").sample(None, 0)
    graph.vs["a"], graph.vs["x"] = graph.vs["group"], np.arange(40) % 3
    dense = LogisticModel(terms).fit(graph)
    monkeypatch.setattr(_formula, "LEAST_WIDE", 10)
    wide = LogisticModel(terms).fit(graph)
    assert wide._formula().is_wide.any()
    assert wide.coef_names_ == dense.coef_names_
    assert wide.coef_ == pytest.approx(dense.coef_)
    assert wide.standard_errors_ == pytest.approx(dense.standard_errors_, rel=1e-5, nan_ok=True)


def test_pooled_waves_are_warned_of_and_independent_graphs_are_not():
    graphs = IRGModel.from_blocks([40], [[0.1]]).sample(3, random_state=0)
    assert "pooled over 3 graphs" in str(LogisticModel().fit(graphs).summary())
    with pytest.warns(FitWarning, match="as waves and layers do"):
        LogisticModel().fit([graphs[0], graphs[0] | graphs[1]])


def without_isolates(n, seed):
    graph = IRGModel.from_blocks([n], [[1.5 / n]]).sample(random_state=seed)
    return graph.induced_subgraph(graph.vs.select(_degree_gt=0))


def test_a_rejection_that_the_lack_of_isolates_may_cause_says_so():
    graph = without_isolates(400, 0)
    test = OmnibusTest(n_simulations=39, random_state=0).fit(graph)
    with pytest.warns(ValidityWarning, match="vertices="):
        assert "no isolated vertex was left out" in advise(test, graph).sentence
    with pytest.warns(ValidityWarning, match="No vertex is isolated") as caught:
        joint_test([without_isolates(30, seed) for seed in range(15)], test=test)
    assert any(str(each.message).startswith("No vertex") for each in caught)
    tree = SimulatedModel(lambda rng: igraph.Graph.Barabasi(34, 1))
    assert not OmnibusTest(**QUICK).fit(tree).test(karate()).warnings


@pytest.mark.parametrize("name", ["a b", 'say "x"', "~x", "log(x)", "a,b=c", "c", "back\\slash"])
def test_advice_can_be_fitted_whatever_an_attribute_is_called(name):
    graph = karate()
    graph.vs[name] = graph.vs["faction"]
    del graph.vs["faction"]
    for model in LogisticModel("sociality"), IRGModel(groups=graph.vs[name]):
        terms = advise(
            OmnibusTest(model=model, n_simulations=99, random_state=0).fit(graph), graph
        ).terms
        assert len(LogisticModel(terms).fit(graph).coef_) == 2


def test_advice_drops_what_its_new_term_makes_needless_or_gives_no_formula():
    graph, sums = karate(), np.add.outer(*[np.arange(34) * 7 % 11] * 2)
    model = LogisticModel("edgecov(sums)", pair_covariates={"sums": sums})
    del graph.vs["faction"]
    test = OmnibusTest(model=model, n_simulations=99, random_state=0)
    assert advise(test.fit(graph), graph).terms == "sociality"
    advice = advise(test.set_params(model=IRGModel(groups=[0, 1] * 17)).fit(graph), graph)
    assert advice.terms is None
    assert "store the groups" in advice.sentence


def test_columns_from_the_network_itself_are_named_and_not_suggested():
    graph = load_karate()
    graph = karate(score=graph.betweenness(), Louvain=graph.vs["faction"], degree=["BA", "MA"])
    advice = advise(OmnibusTest(**QUICK).fit(graph), graph)
    assert advice.sentence.endswith("network itself: 'score', 'Louvain'.")
    assert "nodematch(degree)" in [each.term for each in advice.suggestions]
    assert not any("score" in each.term or "Louvain" in each.term for each in advice.suggestions)


def test_fragments_are_not_called_long_distances():
    graph = igraph.disjoint_union([igraph.Graph.Ring(5)] * 12)
    result = OmnibusTest(["reachable", "closeness"], model=IRGModel("er"), n_simulations=99)
    with pytest.warns(ValidityWarning, match="isolated"):
        printed = str(result.set_params(random_state=0).fit(graph).test(graph))
    assert "fragments: paths between 0.0678 of the pairs" in printed
    assert "longer" not in printed


def test_long_native_work_leaves_the_main_thread_free():
    assert interruptibly(threading.current_thread, 0.01) is threading.main_thread()
    assert interruptibly(threading.current_thread, 10) is not threading.main_thread()
    with pytest.raises(ZeroDivisionError):
        interruptibly(lambda: 1 / 0, 10)


@pytest.mark.parametrize(
    ("model", "given", "words"),
    [
        (LogisticModel("nodefactor(~age==35)"), karate(), "new attribute"),
        (LatentSpaceModel("euclidean(d=2)"), karate(), "n_dimensions=2"),
        (IRGModel("er"), np.zeros((9, 9, 3)), "first axis"),
    ],
)
def test_an_error_says_how_to_go_on(model, given, words):
    with pytest.raises(ValueError, match=words):
        model.fit(given)
