import numpy as np
import oracles
import pytest
from examples import erdos_renyi

from benchmarks.power._scenarios import HUB_Q, clique, hubs
from irgtest import GKSSTest, IRGModel
from irgtest.datasets import load_florentine, load_karate
from irgtest.plotting import plot_explanation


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


@pytest.mark.parametrize("n", [1000, 5000])
def test_a_clique_in_a_large_sparse_graph_gets_the_least_pvalue(n):
    graph = clique(erdos_renyi(n, 4 / n), 10, np.random.default_rng(0))
    found = GKSSTest(resample=100, n_simulations=199, random_state=0).fit(graph).explain(graph)
    assert {found[vertex].triangle_pvalue for vertex in graph["planted"]} == {1 / 200}
    assert {*found.ranking[:10]} == {*graph["planted"]}


def test_with_the_degrees_held_the_plot_shows_triangles():
    graph = load_karate()
    test = GKSSTest(model=IRGModel("dcsbm", "faction"), n_simulations=99, random_state=0).fit(graph)
    explanation = test.explain(graph)
    ax = explanation.plot()
    shown = sorted(ax.collections[1].get_array())
    assert shown == pytest.approx(sorted(each.triangle_residual for each in explanation.vertices))
    assert [text.get_text() for text in ax.texts] == [str(u.name) for u in explanation.unusual]
    assert ax.figure.axes[1].get_ylabel().startswith("Residual of the triangles")
    assert not plot_explanation(explanation, color="degree_residual").texts
