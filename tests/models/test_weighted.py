"""The models of weights: their fits, their statistics, their null graphs and their refusals."""

import itertools
import json
import pickle
from collections import Counter
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import binomial_error
from scipy import stats

from benchmarks.level._weighted import counts_of, weighted_graph
from irgtest import (
    CountModel,
    GKSSTest,
    LikelihoodRatioTest,
    LogisticModel,
    OmnibusTest,
    SimulatedModel,
    SpectralTest,
    WeightModel,
    advise,
    as_network,
    check_level,
    compare_models,
    joint_test,
    write_report,
)
from irgtest._compiled.counts import POISSON, log_bases, log_kernel
from irgtest.graphs.inputs._weighted import as_weighted_graph
from irgtest.models.weighted._count_posterior import CountChain
from irgtest.power import estimate_power
from irgtest.samplers._counts import CountChainSampler, CountLaw

REFERENCE = json.loads((Path(__file__).parents[1] / "fixtures" / "weights.json").read_text())
QUICK = {"n_simulations": 39, "random_state": 0}
each_reference = pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["kind"])
both_models = pytest.mark.parametrize("model", [CountModel, WeightModel])


def graph_of(case):
    edges = np.array(case["edges"])
    graph = igraph.Graph(case["n"], edges[:, :2].tolist(), directed=case["kind"] == "directed")
    graph.es["weight"], graph.vs["g"], graph.vs["x"] = edges[:, 2].tolist(), case["g"], case["x"]
    if case["n_first_mode"]:
        graph.vs["type"] = [u >= case["n_first_mode"] for u in range(case["n"])]
    return graph


def counts(n=30, theta=1.0, seed=0, kind="undirected", within=1, mean=20):
    """Draw counts with two blocks, which the attribute "block" holds."""
    rng, blocks = np.random.default_rng(seed), np.arange(n) % 2
    busy = rng.lognormal(0, 0.4, n)
    means = mean * np.outer(busy, busy) * np.where(blocks[:, np.newaxis] == blocks, within, 1)
    return weighted_graph(counts_of(means, theta, rng), kind, block=blocks)


def matrix_of(graph):
    return np.array(graph.get_adjacency(attribute="weight").data, float)


@each_reference
def test_the_fits_match_glm_and_lm(case):
    graph = graph_of(case)
    for fit in case["fits"]:
        models = {
            "poisson": CountModel(fit["terms"], distribution="poisson"),
            "negative_binomial": CountModel(fit["terms"]),
            "log_weights": WeightModel(fit["terms"]),
        }
        for key, model in models.items():
            model.fit(graph)
            found = {
                "coefficients": model.coef_[1:],
                "standard_errors": model.standard_errors_[1:],
                "log_likelihood": model.score(graph),
                "dispersion": getattr(model, "dispersion_", None),
                "sigma": getattr(model, "sigma_", None),
            }
            for name, value in fit[key].items():
                assert found[name] == pytest.approx(value, abs=1e-6), (key, name)


@each_reference
def test_the_published_statistics_match_igraph_vegan_and_bipartite(case):
    names = {
        "mean_barrat_clustering": "barrat_clustering",
        "weighted_reciprocity": "weighted_reciprocity",
        "weighted_nodf": "weighted_nodf",
        "h2_prime": "h2_prime",
    }
    graph = graph_of(case)
    for key in names.keys() & case.keys():
        (value,) = OmnibusTest([names[key]], model=CountModel()).fit(graph).statistic(graph)
        assert value == pytest.approx(case[key], abs=0.005 if key == "h2_prime" else 1e-9)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(seed=st.integers(0, 2**32))
def test_statistics_of_weights_equal_their_definitions(seed):
    graph = counts(12, seed=seed, mean=2)
    weights = matrix_of(graph)
    ties = 1.0 * (weights > 0)
    names = ["strength_degree", "dispersion", "strong_edges", "strong_shared_partners"]
    test = OmnibusTest(names, model=CountModel("edges"), calibration="fixed").fit(graph)
    mean, theta = test.model_.mean_[0, 1], min(test.model_.dispersion_, 1e9)
    law = stats.nbinom(theta, theta / (theta + mean))
    median = next(t for t in itertools.count(1) if law.sf(t) <= law.sf(0) / 2)
    strong, is_tied = 1.0 * (weights > median), ties.any(axis=0)
    expected = [
        np.corrcoef(np.log([weights.sum(axis=0)[is_tied], ties.sum(axis=0)[is_tied]]))[0, 1],
        np.square(weights[np.triu_indices(12, 1)] - mean).mean() / law.var(),
        strong.sum() / 2 - 66 * law.sf(median),
        ((strong @ strong > 0) * strong).sum() / 2,
    ]
    assert test.statistic(graph) == pytest.approx(expected, rel=1e-4, abs=1e-4)


def test_embeddedness_is_the_residuals_times_the_shared_partners():
    graph = counts(15, mean=2)
    weights = matrix_of(graph)
    ties = 1.0 * (weights > 0)
    logs = np.log(weights[np.triu(ties) > 0])
    expected = (logs - logs.mean()) / logs.std(ddof=1) @ (ties @ ties)[np.triu(ties) > 0]
    test = OmnibusTest(["embeddedness"], model=WeightModel("edges")).fit(graph)
    assert test.statistic(graph) == pytest.approx([expected], abs=1e-5)


@pytest.mark.parametrize("theta", [0.05, 3.0, 999.0, 1001.0, 1e6, POISSON])
def test_the_law_of_a_count_is_scipys(theta):
    values, mean = np.array([0.0, 1, 2, 17, 400]), 6.5
    law = stats.poisson(mean) if theta == POISSON else stats.nbinom(theta, theta / (theta + mean))
    ours = log_bases(values, theta) + log_kernel(values, np.full(5, mean), theta)
    assert ours == pytest.approx(law.logpmf(values), rel=1e-7)


def tiny(kind):
    if kind == "two-mode":
        return as_network([[9, 0, 1], [0, 2, np.nan], [1, 1, 0]], "two_mode", weighted=True)
    if kind == "directed":
        return as_network([[0, 3, 0], [0, 0, 2], [2, 1, 0]], kind, weighted=True)
    return as_network([[0, 3, 0, 0], [3, 0, 1, 0], [0, 1, 0, 2], [0, 0, 2, 0]], kind, weighted=True)


def compositions(total, n_parts):
    for cuts in itertools.combinations(range(total + n_parts - 1), n_parts - 1):
        yield np.diff([-1, *cuts, total + n_parts - 1]) - 1


@pytest.mark.parametrize("theta", [0.4, POISSON])
@pytest.mark.parametrize(
    ("kind", "held"),
    [(kind, held) for kind in ("directed", "two-mode") for held in ([0, 1], [0], [1])]
    + [("undirected", [0]), ("undirected", []), ("directed", [])],
)
def test_the_chain_agrees_with_full_enumeration(kind, held, theta, monkeypatch):
    # Among three vertices, only the rare steps round a triangle keep both strengths.
    is_slow = (kind, held) == ("directed", [0, 1])
    monkeypatch.setattr("irgtest.samplers._counts._LEAST_STEPS", 5000 if is_slow else 500)
    graph = as_weighted_graph(tiny(kind), "weight")
    own, n = graph.kind, graph.n_vertices
    u, v = own.pairs_between(0, own.n_numbered)
    u, v = u[own.allows(u, v)], v[own.allows(u, v)]
    means = np.zeros((n, n))
    means[u, v % n] = np.random.default_rng(0).lognormal(0, 0.7, len(u))
    means += 0 if own.is_directed else means.T
    is_held = np.isin(np.zeros(own.n_ends) if own.sides is None else own.sides, held)
    incidence = np.eye(own.n_ends)[u] + np.eye(own.n_ends)[v]
    observed = graph.weights_at(u, v)
    tables = np.array(list(compositions(int(observed.sum()), len(u))))
    tables = tables[((tables - observed) @ incidence[:, is_held] == 0).all(axis=1)]
    rates = means[u, v % n]
    law = stats.poisson(rates) if theta == POISSON else stats.nbinom(theta, theta / (theta + rates))
    chances = np.exp(law.logpmf(tables).sum(axis=1))
    seeds = np.random.SeedSequence(1).generate_state(4001, np.uint64)
    sampler = CountChainSampler(graph, CountLaw(own, means, theta), is_held, seeds[:1])
    drawn = Counter(tuple(each.weights_at(u, v)) for each in sampler.draw(seeds[1:]).graphs())
    seen = np.array([drawn[tuple(table)] for table in tables])
    assert (seen.sum(), len(tables) > 1) == (4000, True)
    # The rare tables are pooled, by their order.
    bins = (np.cumsum(chances) / chances.sum() * 39.99).astype(int)
    expected = np.bincount(bins, chances / chances.sum() * 4000)
    used = expected > 0
    assert stats.chisquare(np.bincount(bins, seen)[used], expected[used]).pvalue > 1e-4


def test_the_posterior_chain_agrees_with_a_grid():
    graph = as_weighted_graph(counts(7, mean=3), "weight")
    family = CountModel("edges").fit(graph)._weighted_family
    design = family.design(graph.kind)
    values = graph.weights_at(design.u, design.v)
    seeds = np.array([1, 2], np.uint64)
    chain = CountChain(
        design, values, family.member.coefficients, family.member.spread, False, seeds
    )
    draws = []
    for _ in range(4000):
        chain.run(1)
        draws.append([np.log(chain.means[0]), 1 / (1 + chain.theta)])
    level, log_theta = np.meshgrid(np.linspace(-2, 5, 141), np.linspace(-6, 20, 261))
    theta = np.exp(log_theta)
    logs = sum(stats.nbinom.logpmf(y, theta, theta / (theta + np.exp(level))) for y in values)
    weights = np.exp(logs - (level / 20) ** 2 / 2) / (1 + (log_theta / 4) ** 2)
    expected = [np.average(each, weights=weights) for each in (level, 1 / (1 + theta))]
    assert np.mean(draws, axis=0) == pytest.approx(expected, abs=0.02)


def test_poisson_null_graphs_are_patefields_tables_though_the_counts_are_large():
    rng = np.random.default_rng(0)
    web = counts_of(30 * np.outer(rng.lognormal(0, 1, 12), rng.lognormal(0, 1, 18)), 0.5, rng)
    test = OmnibusTest(model=CountModel(distribution="poisson"), random_state=0).fit([web])
    ours = [stats.entropy(each.es["weight"]) for each in test.null_graphs(web, 200)]
    tables = stats.random_table(web.sum(axis=1), web.sum(axis=0)).rvs(2000, random_state=rng)
    theirs = stats.entropy(tables.reshape(2000, -1), axis=1)
    assert np.mean(ours) == pytest.approx(theirs.mean(), abs=0.5 * theirs.std())


def test_the_null_graphs_of_amounts_are_every_permutation_alike():
    star = igraph.Graph.Star(5)
    star.es["weight"] = [1.5, 2, 7, 30]
    test = OmnibusTest(model=WeightModel("edges"), random_state=0).fit(star)
    drawn = Counter(tuple(np.round(each.es["weight"], 9)) for each in test.null_graphs(star, 2400))
    assert set(drawn) == set(itertools.permutations(star.es["weight"]))
    assert stats.chisquare(list(drawn.values())).pvalue > 1e-4


@each_reference
@pytest.mark.filterwarnings("ignore:The weights take few values")
def test_null_graphs_hold_what_was_fitted(case):
    graph = graph_of(case)
    for each in OmnibusTest(model=CountModel(), **QUICK).fit(graph).null_graphs(graph, 3):
        assert not np.array_equal(matrix_of(each), matrix_of(graph))
        for axis in 0, 1:
            assert np.array_equal(matrix_of(each).sum(axis), matrix_of(graph).sum(axis))
    test = OmnibusTest(model=WeightModel("sociality + absdiff(x)"), **QUICK).fit(graph)
    for each in test.null_graphs(graph, 3):
        again = WeightModel("sociality + absdiff(x)").fit(each)
        assert np.array_equal(matrix_of(each) > 0, matrix_of(graph) > 0)
        assert [*again.coef_, again.sigma_] == pytest.approx(
            [*test.model_.coef_, test.model_.sigma_]
        )


@both_models
@pytest.mark.parametrize("kind", ["undirected", "directed"])
def test_every_container_and_order_gives_one_fit_and_one_set_of_statistics(model, kind):
    graph = counts(14, kind=kind, mean=5)
    names = graph.vs["name"] = [f"v{u}" for u in range(14)]
    weights, order = matrix_of(graph), np.random.default_rng(0).permutation(14)
    frame = pd.DataFrame(weights, names, names).iloc[order, order[::-1]]
    shuffled = nx.DiGraph() if kind == "directed" else nx.Graph()
    shuffled.add_nodes_from(frame.index)
    shuffled.add_weighted_edges_from(
        (*map(names.__getitem__, e.tuple), e["weight"]) for e in graph.es
    )
    halves = igraph.Graph(14, graph.get_edgelist() * 2, graph.is_directed())
    halves.es["weight"] = [each - 1 for each in graph.es["weight"]] + [1] * graph.ecount()
    calibration = "fixed" if model is CountModel else "auto"

    def answers(given):
        test = OmnibusTest(model=model(), calibration=calibration).fit([given])
        return [test.model_.score(given), *test.statistic(given)]

    for form in weights, scipy.sparse.csr_array(weights), frame, shuffled, halves:
        assert answers(form) == pytest.approx(answers(graph), rel=1e-5, abs=1e-6)


@both_models
def test_missing_pairs_are_left_out_and_stay_missing(model):
    weights = matrix_of(counts(12, kind="directed"))
    weights[0, 1:4] = np.nan
    test = OmnibusTest(model=model(), **QUICK).fit([weights])
    assert "3 missing pairs" in test.test(weights).hypothesis
    for each in [*test.null_graphs(weights, 5), test.model_.sample(random_state=0)]:
        assert not matrix_of(each)[0, 1:4].any()
        assert len(each["missing_pairs"]) == 3


@both_models
def test_vertices_of_strength_0_are_no_error_and_change_no_coefficient(model):
    graph = counts(12, within=2)
    more = graph.copy()
    more.add_vertices(15, {"block": [0] * 15})
    few, many = (model("sociality + nodematch(block)").fit(each) for each in (graph, more))
    assert many.coef_ == pytest.approx(few.coef_)
    assert not np.isfinite(many.vertex_effects_[12:]).any()
    assert 0 < OmnibusTest(**QUICK).fit(many).test(more).pvalue <= 1


@both_models
def test_pooled_copies_halve_the_variance(model):
    graph = counts(within=2)
    one, two = (model("nodematch(block)").fit([graph] * count) for count in (1, 2))
    assert two.coef_ == pytest.approx(one.coef_)
    assert two.standard_errors_ == pytest.approx(one.standard_errors_ / 2**0.5, rel=0.01)


def test_an_exposure_is_an_offset():
    hours = np.random.default_rng(0).lognormal(size=(20, 20))
    graph = weighted_graph(np.random.default_rng(1).poisson(3 * hours), "directed")
    options = {"pair_covariates": {"hours": hours}, "offset_coef": [1]}
    model = CountModel("offset(edgecov(log(hours)))", distribution="poisson", **options).fit(graph)
    np.fill_diagonal(hours, 0)
    assert model.mean_ == pytest.approx(hours * sum(graph.es["weight"]) / hours.sum())


def test_counts_that_vary_less_than_poissons_have_an_infinite_dispersion():
    weights = 10 + np.random.default_rng(0).integers(2, size=(9, 9))
    graph = weighted_graph(weights, "directed")
    model = CountModel("edges").fit(graph)
    assert model.dispersion_ == np.inf
    assert "infinite" in str(model.summary())
    assert (
        OmnibusTest(["dispersion"], **QUICK).fit(model).test(graph).components[0].direction == "low"
    )


@pytest.mark.parametrize(
    ("model", "weight", "words"),
    [
        (CountModel(), -2, r"\(0, 1\) has the weight -2. Use WeightModel\(transform=None\)"),
        (CountModel(), 0.5, r"whole number, but the pair \(0, 1\) .* WeightModel"),
        (CountModel(), np.inf, r"\(0, 1\) has an infinite weight"),
        (WeightModel(), -2, r"positive weight has a logarithm, but the pair \(0, 1\)"),
        (CountModel("mutual"), 1, "mutual is for ties alone"),
        (CountModel(weight="visits"), 1, "no attribute 'visits'. To use one of 'weight'"),
        (CountModel(distribution="nb"), 1, "distribution must be"),
        (WeightModel("offset(nodematch(block))"), 1, "no offset"),
    ],
)
def test_wrong_weights_and_terms_are_refused_by_name(model, weight, words):
    graph = counts(8)
    graph.es[graph.get_eid(0, 1)]["weight"] = weight
    with pytest.raises(ValueError, match=words):
        model.fit(graph)


@both_models
def test_graphs_that_have_nothing_to_model_are_told_so(model):
    ring = igraph.Graph.Ring(6)
    for graph, words in [
        (ring, "has no weights.*weighted=True"),
        (3 * np.array(ring.get_adjacency().data), "All the weights are equal, to 3"),
        (np.zeros((4, 4)), "no ties"),
        (np.triu(matrix_of(counts(6))), "triangular"),
        (scipy.sparse.eye_array(2501, k=1) + scipy.sparse.eye_array(2501, k=-1), "limit of 2,500"),
    ]:
        with pytest.raises(ValueError, match=words):
            model().fit(graph)


def test_negative_amounts_need_no_transform_and_a_tree_has_no_noise():
    graph = weighted_graph(np.random.default_rng(0).normal(size=(15, 15)), "undirected")
    test = OmnibusTest(model=WeightModel(transform=None), **QUICK).fit(graph)
    assert test.model_.sigma_ == pytest.approx(1, abs=0.25)
    assert min(next(test.null_graphs(graph)).es["weight"]) < 0
    with pytest.raises(ValueError, match="no noise to test"):
        WeightModel(transform=None).fit(graph.spanning_tree())


def test_small_counts_as_amounts_get_a_warning():
    graph = counts(mean=1)
    with pytest.warns(UserWarning, match="few values.*CountModel"):
        OmnibusTest(model=WeightModel(), **QUICK).fit(graph).test(graph)


@both_models
def test_tests_that_need_ties_refuse_and_the_gkss_sees_what_varies(model):
    graph = counts()
    for test in SpectralTest, LikelihoodRatioTest:
        with pytest.raises(ValueError, match="OmnibusTest"):
            test(model=model()).fit(graph)
    result = GKSSTest(model=model(), **QUICK).fit(graph).test(graph)
    assert (np.ptp(result.null_distribution) > 0, "strong" in result.method) == (
        True,
        model is WeightModel,
    )
    with pytest.raises(ValueError, match="needs a model of weights"):
        OmnibusTest(["dispersion"]).fit(igraph.Graph.Ring(5))


@both_models
def test_one_seed_gives_one_result_for_any_jobs_and_after_a_pickle(model):
    graph = counts(20)
    test = OmnibusTest(model=model("nodematch(block) + sociality"), **QUICK).fit(graph)
    stored = pickle.dumps(test)
    assert b"irgtest." not in stored.replace(b"irgtest.exceptions", b"")
    twin = pickle.loads(stored).set_params(n_jobs=2)
    assert twin.test(graph).to_dict() == test.test(graph).to_dict()
    assert twin.model_.score(graph) == test.model_.score(graph)


@both_models
def test_hidden_blocks_are_seen_and_the_advice_finds_their_attribute(model):
    graph = counts(40, within=3)
    test = OmnibusTest(model=model(), n_simulations=99, random_state=0).fit(graph)
    result = test.test(graph)
    assert result.reject
    assert advise(test, graph, result).terms == "sociality + nodematch(block)"


@both_models
def test_the_statistic_of_terms_finds_a_bend(model):
    rng = np.random.default_rng(0)
    x = rng.random(40)
    means = 10 * np.exp(-6 * np.subtract.outer(x, x) ** 2)
    graph = weighted_graph(counts_of(30 * means, 4, rng), "undirected", x=x)
    result = OmnibusTest(["terms"], model=model("absdiff(x)"), **QUICK).fit(graph).test(graph)
    assert (result.reject, result.components[0].term) == (True, "absdiff(x, pow=2)")


def test_the_advice_tells_overdispersion_from_a_need_for_two_models():
    graph = counts(theta=0.5)
    advice = advise(
        OmnibusTest(model=CountModel(distribution="poisson"), **QUICK).fit(graph), graph
    )
    assert (advice.distribution, advice.terms) == ("negative_binomial", "sociality")
    rng = np.random.default_rng(0)
    hurdle = weighted_graph(rng.poisson(30, (40, 40)) * (rng.random((40, 40)) < 0.3), "undirected")
    test = OmnibusTest(model=CountModel(), n_simulations=199, random_state=0).fit(hurdle)
    assert "separate models" in advise(test, hurdle).sentence


def test_explain_names_a_heavy_pair_and_a_pair_that_should_be_a_tie(tmp_path):
    weights = matrix_of(counts(20, theta=np.inf))
    weights[2, 5] = weights[5, 2] = 4 * weights[2, 5]
    weights[3, 8] = weights[8, 3] = 0
    test = OmnibusTest(model=CountModel(distribution="poisson"), **QUICK).fit([weights])
    found = {each[:2]: each for each in test.explain(weights).pair_misfits[:2]}
    assert (found[2, 5].z > 0, found[3, 8].z < 0, found[3, 8].pvalue) == (
        True,
        True,
        pytest.approx(0.025),
    )
    explanation = OmnibusTest(model=WeightModel(), **QUICK).fit([weights]).explain(weights)
    assert (explanation.pair_misfits[0][:2], explanation.pair_misfits[0].pvalue) == ((2, 5), None)
    write_report(test, weights, tmp_path / "page.html")
    assert "far too heavy" in (tmp_path / "page.html").read_text()


def test_the_ladder_starts_with_poisson_and_finds_the_true_terms():
    graph = counts(24, within=3)
    comparison = compare_models(graph, weighted="counts", test=OmnibusTest(**QUICK))
    assert (comparison[0].name, comparison[0].result.reject) == ("sociality, Poisson", True)
    assert "nodematch(block)" in comparison.best.name
    with pytest.raises(ValueError, match="counts and log weights"):
        compare_models(graph, [CountModel(), WeightModel()], test=OmnibusTest(**QUICK))


@both_models
def test_the_level_the_power_and_the_joint_test_take_weights(model):
    test = OmnibusTest(model=model(), n_simulations=19)
    level = check_level(test, counts(16), n_repeats=30, random_state=0)
    assert level.power < 0.05 + 3 * binomial_error(0.05, 30)
    blocks = model("nodematch(block)").fit(counts(40, within=5))
    assert estimate_power(test, blocks, 4, random_state=0).power == 1
    classes = [counts(n, within=3, seed=n) for n in range(20, 26)]
    assert joint_test(classes, model(), test=OmnibusTest(**QUICK)).reject


@pytest.mark.filterwarnings("ignore:The simulated graphs are too alike")
def test_a_simulator_of_weighted_graphs_is_tested_on_its_weights():
    def draw(rng, within=1):
        graph = counts(20, theta=np.inf, seed=rng, within=within, mean=50)
        del graph.vs["block"]
        return graph

    test = OmnibusTest(**QUICK).fit(SimulatedModel(draw))
    assert "strong_triangles" in test.statistic_names_
    assert (test.test(draw(1)).reject, test.test(draw(1, within=9)).reject) == (False, True)
    with pytest.warns(UserWarning, match="counted as one edge each"):
        ties_alone = test.test(igraph.Graph.Full(20))
    assert not any("strong" in each.name for each in ties_alone.components)


def test_a_binary_model_says_that_it_drops_the_weights():
    with pytest.warns(UserWarning, match="CountModel or a WeightModel"):
        LogisticModel().fit(counts(mean=1))


def test_huge_counts_have_a_finite_fit():
    for seed in range(4):
        model = CountModel("nodematch(block) + sociality").fit(counts(seed=seed, mean=1e8))
        assert model.coef_ == pytest.approx([np.log(1e8), 0], abs=0.5)


def test_a_list_of_edges_is_not_taken_for_two_modes():
    rows = [(u, v, 1 + (u * v) % 5, 2020) for u, v in itertools.combinations(range(8), 2)]
    for table in rows, pd.DataFrame(rows[:6], columns=["source", "target", "weight", "year"]):
        with pytest.raises(ValueError, match=r"read_network\(table, weighted=True\)"):
            CountModel().fit([table])


def test_other_weights_on_the_same_ties_are_no_reordered_graph():
    model = WeightModel().fit(matrix_of(counts(mean=1)))
    assert np.isfinite(model.score(model.sample(random_state=0)))


def test_h2_prime_of_a_sparse_web_lies_between_the_bounds_of_all_its_tables():
    web = np.array([[2, 0, 1, 0], [0, 1, 0, 0], [3, 1, 0, 1]])
    rows = [list(compositions(total, 4)) for total in web.sum(axis=1)]
    tables = [each for each in itertools.product(*rows) if (sum(each) == web.sum(axis=0)).all()]
    entropies = stats.entropy(np.reshape(tables, (-1, 12)), axis=1)
    expected = (entropies.max() - stats.entropy(web.ravel())) / np.ptp(entropies)
    test = OmnibusTest(["h2_prime"], model=CountModel(distribution="poisson")).fit([web])
    assert test.statistic(web) == pytest.approx([expected])
