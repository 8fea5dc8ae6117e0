import igraph
import numpy as np
import oracles
import pytest
from _scenarios import HUB_Q, clique, hubs
from examples import erdos_renyi, network, problems
from hypothesis import given
from hypothesis import strategies as st

from irgtest import GKSSTest, IRGModel, OmnibusTest, WLKernel
from irgtest.datasets import load_florentine, load_karate
from irgtest.inference._pvalues import combine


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


@given(st.integers(0, 999), st.integers(2, 6))
def test_combined_pvalue_is_valid_for_any_table(seed, n_values):
    """Whichever row is the observed one, at most k of the rows have a p-value of k / 20 or less."""
    table = np.random.default_rng(seed).integers(n_values, size=(20, 4)).astype(float)
    sides = [True, False, True, False]
    results = [combine(np.roll(table, -row, axis=0), sides) for row in range(20)]
    for pvalues in [each.pvalue for each in results], [each.adjusted.min() for each in results]:
        assert (np.sort(pvalues) >= np.arange(1, 21) / 20 - 1e-12).all()
    assert all(each.pvalue <= each.adjusted.min() for each in results)
    with_constant = combine(np.column_stack([table, np.ones(20)]), [*sides, True])
    assert with_constant.pvalue == results[0].pvalue


def test_ties_in_the_least_pvalue_are_broken_by_the_others():
    table = np.array([[9, 8], [1, 9], [2, 1], [3, 2]], float)
    combined = combine(table, [False, False])
    assert (combined.pvalue, combined.adjusted.tolist()) == (0.25, [0.5, 0.75])


def test_the_result_says_what_is_off_with_the_dolphins(request):
    graph = network("dolphins", request)
    result = OmnibusTest(random_state=0).fit(IRGModel("er").fit(graph)).test(graph)
    assert result.reject
    assert "more triangles than the model allows" in str(result)
    assert {each.name: each.direction for each in result.components}["edges"] == "none"


def test_erdos_renyi_is_not_rejected_for_the_florentine_families():
    result = OmnibusTest(random_state=0).fit(load_florentine()).test(load_florentine())
    assert not result.reject
    assert "than the model allows" not in str(result)


def test_all_heights_share_one_pass(monkeypatch):
    calls, by_height = [], WLKernel._by_height
    monkeypatch.setattr(WLKernel, "_by_height", lambda k, *a: calls.append(k.h) or by_height(k, *a))
    OmnibusTest([WLKernel(h) for h in (1, 2, 3, 5)]).fit(load_karate()).statistic(load_karate())
    assert calls == [5]


def test_a_users_function_finds_the_attributes_on_null_graphs_too():
    def mixing(graph):
        return graph.modularity(graph.vs["faction"])

    graph, functions = load_karate(), [mixing, lambda g: g.ecount(), lambda g: g.vcount()]
    result = OmnibusTest(functions, model=IRGModel("er"), n_simulations=99).fit(graph).test(graph)
    assert [(each.name, each.pvalue) for each in result.components] == [
        ("mixing", 0.02),
        ("<lambda>", 1),
        ("<lambda> #2", 1),
    ]


@pytest.mark.parametrize(
    ("statistics", "message"),
    [
        ([], "empty"),
        (["triangle"], "'triangles'"),
        ([3], "must be a kernel"),
        ([lambda graph: np.nan], "NaN"),
        ([igraph.Graph.degree], "one number"),
    ],
)
def test_bad_statistics_are_refused(statistics, message):
    with pytest.raises((ValueError, TypeError), match=message):
        OmnibusTest(statistics).fit(load_karate()).test(load_karate())


@pytest.mark.parametrize("resample", [None, 40])
def test_explanation_sums_to_the_statistic_and_goes_by_name(resample):
    graph = load_florentine()
    test = GKSSTest(resample=resample, random_state=0).fit(graph)
    explanation = test.explain(graph.permute_vertices(list(range(15, -1, -1))))
    assert explanation.pair_shares.sum() == pytest.approx(test.statistic(graph))
    assert sum(each.share for each in explanation.vertices) == pytest.approx(test.statistic(graph))
    assert (explanation["Medici"].degree, explanation["Peruzzi"].triangles) == (6, 2)
    assert explanation.top_pairs(1)[0][2] == explanation.pair_shares.max()
    assert explanation.to_dict()["vertices"][0]["name"] == explanation.ranking[0]


def explanations(sampler, runs):
    for seed in range(runs):
        graph = sampler(np.random.default_rng(seed))
        test = GKSSTest(n_simulations=199, random_state=seed).fit(graph, groups="group")
        yield graph, test.explain(graph)


def test_explain_ranks_a_planted_hub_first():
    model = IRGModel.from_blocks([8, 22], HUB_Q)
    runs = explanations(lambda rng: hubs(model, 1, 3, rng), 200)
    assert np.mean([found.ranking[:1] == graph["planted"] for graph, found in runs]) >= 0.9


def test_explain_ranks_a_planted_clique_in_the_top_eight():
    runs = explanations(lambda rng: clique(erdos_renyi(30, 0.06), 6, rng), 200)
    assert np.mean([{*graph["planted"]} <= {*found.ranking[:8]} for graph, found in runs]) >= 0.9


def test_explains_pvalues_hold_their_level_over_all_vertices():
    model = erdos_renyi(20, 0.3)
    least = [
        np.min([(each.degree_pvalue, each.triangle_pvalue) for each in found.vertices], axis=0)
        for _, found in explanations(lambda rng: model.sample(random_state=rng), 400)
    ]
    rates = np.mean(np.array(least) <= 0.1, axis=0)
    assert rates == pytest.approx([0.1, 0.1], abs=3 * oracles.binomial_error(0.1, 400))
