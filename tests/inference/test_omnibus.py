import igraph
import numpy as np
import pytest
from examples import network

from irgtest import CountModel, IRGModel, OmnibusTest, WLKernel
from irgtest.datasets import load_florentine, load_karate


def test_the_result_says_what_is_off_with_the_dolphins(request):
    graph = network("dolphins", request)
    result = OmnibusTest(random_state=0).fit(IRGModel("er").fit(graph)).test(graph)
    assert result.reject
    assert "clustering: 95 triangles, where the model gives" in str(result)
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


def test_an_omnibus_of_constants_says_so():
    result = OmnibusTest(["edges"], n_simulations=39).fit(load_karate()).test(load_karate())
    assert (result.pvalue, "says nothing" in result.notes[-1]) == (1, True)


@pytest.mark.parametrize(("n", "height"), [(110, 3), (200, 2), (1200, 0)])
def test_the_default_flips_all_pairs_at_the_heights_that_it_can_afford(n, height):
    model = IRGModel.from_blocks([n], [[5 / n]])
    graph, kernels = model.sample(random_state=0), [WLKernel(h) for h in (1, 2, 3)]
    default = OmnibusTest(kernels, n_simulations=19, random_state=0).fit(model)
    exact = OmnibusTest(kernels, resample=None).fit(model).statistic(graph)
    is_exact = np.isclose(default.statistic(graph), exact, rtol=1e-9, atol=0)
    assert is_exact.tolist() == [h <= height for h in (1, 2, 3)]
    notes = default.test(graph).notes
    assert any("used a sample of" in note for note in notes) == (height < 3)


def test_a_weighted_test_does_not_claim_a_sample_where_it_flipped_all_pairs():
    graph = IRGModel.from_blocks([110], [[6 / 110]]).sample(random_state=0)
    graph.es["weight"] = np.random.default_rng(0).geometric(0.4, graph.ecount()).tolist()
    test = OmnibusTest(model=CountModel(), n_simulations=19, random_state=0).fit(graph)
    assert test.test(graph).n_resampled is None


def test_many_tight_groups_do_not_hide_a_cluster_from_the_eigenvalue():
    """Their table has too many distinct rows to be kept whole, and 75 large eigenvalues."""
    rng = np.random.default_rng(0)
    groups, weights = np.arange(600) // 8, rng.uniform(0.8, 1.2, 600)
    p = np.where(groups[:, np.newaxis] == groups, 0.65, 0.02) * np.outer(weights, weights)
    np.fill_diagonal(p, 0)
    graph = IRGModel.from_probabilities(p).sample(random_state=0)
    residuals = (np.array(graph.get_adjacency().data) - p) / np.sqrt(
        599 * p * (1 - p) + np.eye(600)
    )
    (found,) = OmnibusTest(["largest_eigenvalue"]).fit(p).statistic(graph)
    assert found == pytest.approx(np.linalg.eigvalsh(residuals)[-1], rel=0.02)
