"""The compiled loops of the statistics, each against its definition on dense matrices."""

import igraph
import numpy as np
import oracles
import pytest
from examples import erdos_renyi, problem, problems, symmetric
from hypothesis import given, settings
from hypothesis import strategies as st

from irgtest import IRGModel, OmnibusTest
from irgtest.graphs.inputs._convert import as_graph
from irgtest.statistics import _class_table
from irgtest.statistics._battery import Battery
from irgtest.statistics._pair_plan import PairPlan
from irgtest.statistics.eigenvalues._dense import extreme_eigenvalues
from irgtest.statistics.measures._cycles import cycles_of
from irgtest.statistics.measures._distances import count_distances

EIGENVALUES = ["largest_eigenvalue", "smallest_eigenvalue"]
SEEDS = st.integers(0, 2**32)


def plain_extremes(x, p):
    variance = (len(x) - 1) * p * (1 - p)
    values = np.linalg.eigvalsh((x - p) / np.sqrt(np.where(variance > 0, variance, np.inf)))
    return [values[-1], -values[0]]


@given(case=problems(40))
def test_cycles_follow_the_powers_of_the_adjacency_matrix(case):
    x, common = case.x, case.x @ case.x
    cycles = cycles_of(as_graph(x).batch())
    assert cycles.vertex_triangles[0].tolist() == ((x * common).sum(axis=1) // 2).tolist()
    assert cycles.edges_in_triangles[0] == np.count_nonzero(x * common) // 2
    assert cycles.four_cycles[0] == np.triu(common * (common - 1), 1).sum() // 4


@settings(max_examples=20)
@given(
    n=st.sampled_from([300, 70, 3]),
    degree=st.sampled_from([1, 2.5, 20]),
    directed=st.booleans(),
    seed=SEEDS,
)
def test_distances_are_those_of_igraph(n, degree, directed, seed):
    x = np.random.default_rng(seed).random((n, n)) < degree / n
    x[0, 1], x[1, 0] = True, False
    graph = igraph.Graph(
        n, np.argwhere(x if directed else np.triu(x)).tolist(), directed
    ).simplify()
    lengths = np.array(graph.distances())
    expected = np.bincount(lengths[np.isfinite(lengths) & (lengths > 0)].astype(int), minlength=n)
    assert count_distances(as_graph(graph).batch(), np.arange(n))[0].tolist() == expected.tolist()


@given(case=problems(60), flat=st.sampled_from([None, 0.5, 1e-9, 0.0]))
def test_dense_extremes_are_those_of_lapack(case, flat):
    """A flat model gives the empty and the complete graph many equal eigenvalues."""
    p = case.p if flat is None else flat * (1 - np.eye(len(case.x)))
    found = extreme_eigenvalues(case.x[np.newaxis].astype(float), p)[0]
    assert found == pytest.approx(plain_extremes(case.x, p), rel=1e-12, abs=0)


@settings(max_examples=10)
@given(n=st.integers(101, 110), n_groups=st.sampled_from([1, 7, 60]), seed=SEEDS)
def test_lanczos_finds_the_extremes_for_any_number_of_classes(n, n_groups, seed):
    rng = np.random.default_rng(seed)
    sizes = 1 + rng.multinomial(n - n_groups, np.full(n_groups, 1 / n_groups))
    rates = symmetric(rng.uniform(0.02, 0.2, (n_groups, n_groups))) + 0.1 * np.eye(n_groups)
    model = IRGModel.from_blocks(sizes, rates)
    x = oracles.adjacency(model.sample(random_state=rng))
    found = OmnibusTest(EIGENVALUES).fit(model).statistic(x)
    assert found == pytest.approx(plain_extremes(x, model.p_), rel=1e-5)


@pytest.mark.parametrize(("n", "is_directed"), [(103, False), (53, True)])
def test_lanczos_gives_no_residual_to_pairs_that_do_not_count(n, is_directed):
    ties = (np.random.default_rng(0).random((n, n)) < 0.2) & ~np.eye(n, dtype=bool)
    ties[:15, -25:] = ties[-25:, :15] = False
    edges = np.argwhere(ties if is_directed else np.triu(ties))
    graph = igraph.Graph(n, edges.tolist(), directed=is_directed)
    graph["missing_pairs"] = [(u, v) for u in range(15) for v in range(n - 25, n)]
    model = IRGModel("er").fit(graph)
    name = "largest_singular_value" if is_directed else "largest_eigenvalue"
    ends = as_graph(graph).batch().dense()[0]
    expected = plain_extremes(ends, model._model.probabilities.dense())[0]
    assert OmnibusTest(name).fit(model).statistic(graph) == pytest.approx([expected], rel=1e-5)


@pytest.mark.parametrize("family", ["dcsbm", "chung_lu"])
def test_expected_closures_stay_exact_where_classes_are_merged(family, monkeypatch):
    monkeypatch.setattr(_class_table, "_MOST_CLASSES", 1)
    x = problem(60, 0.4, 1, seed=0).x
    x[:3], x[:, :3] = 1, 1  # hubs, whose probabilities Chung and Lu cap at 1
    x = symmetric(x)
    model = IRGModel(family).fit([x])
    expected = ((x - model.p_) * (x @ x))[np.triu_indices(60, 1)].mean()
    assert OmnibusTest("triangles").fit(model).statistic(x) == pytest.approx([expected], rel=1e-9)


@pytest.mark.parametrize("n", [12, 100, 240])
def test_statistics_are_constant_where_all_null_graphs_are_isomorphic(n):
    matching = igraph.Graph(n, np.arange(n).reshape(-1, 2).tolist())
    test = OmnibusTest(model=IRGModel("chung_lu"), n_simulations=19, resample=None, random_state=0)
    result = test.fit(matching).test(matching)
    assert [(each.deviation, each.z) for each in result.components] == [(0, 0)] * 16


@pytest.mark.parametrize(("n", "n_draws"), [(30, None), (150, 60)])
def test_a_graph_has_the_same_statistics_alone_and_in_a_batch(n, n_draws):
    model = erdos_renyi(n, 6 / n)
    test = OmnibusTest(random_state=0).fit(model)
    case = test._case(model.sample(random_state=0))
    battery = Battery(test._statistics(case), case.setting, PairPlan(n_draws, stratified=True))
    seeds = case.null_seeds(7)
    alone = [battery(case.sampler.draw(seed), seed)[0] for seed in seeds.reshape(-1, 1)]
    np.testing.assert_allclose(battery(case.sampler.draw(seeds), seeds), alone, rtol=1e-13)
