import numpy as np
import oracles
import pytest
from examples import erdos_renyi, problems
from hypothesis import given
from hypothesis import strategies as st

from irgtest import GKSSTest, IRGModel, OmnibusTest
from irgtest.graphs.inputs._convert import as_graph
from irgtest.kernels._flips import Workload, all_flips
from irgtest.kernels.wl._kernel import _reach
from irgtest.statistics._pair_plan import PairPlan


@pytest.mark.parametrize("stratified", [False, True])
@given(case=problems(6), count=st.integers(2, 9))
def test_resampled_weights_are_unbiased(stratified, case, count):
    runs, n = 3000, len(case.x)
    graph, model = as_graph(case.x), IRGModel.from_probabilities(case.p)._fitted()
    batch = type(graph.batch()).from_edges(
        graph.kind, graph.n_edges * np.arange(runs + 1), np.tile(graph.edges(), (runs, 1))
    )
    seeds = np.arange(runs, dtype=np.uint64)
    u, v, signed = all_flips(PairPlan(count, stratified).source(batch, model.probabilities, seeds))
    weights = np.zeros((runs, n, n))
    np.add.at(weights, (np.arange(runs)[:, np.newaxis], u, v), signed)
    error = weights.mean(axis=0) - np.triu(case.p - case.x) / len(oracles.pairs_of(n))
    assert (abs(error) <= 4.5 * weights.std(axis=0) / runs**0.5 + 1e-12).all()


def test_stratified_draws_are_half_edges():
    model = erdos_renyi(3000, 0.002)
    graph = model.sample(random_state=0)
    test = GKSSTest(resample=40, resample_scheme="stratified", n_simulations=3, random_state=0)
    pairs = test.fit(model).explain(graph).pairs.tolist()
    assert (len(pairs), sum(graph.are_adjacent(*pair) for pair in pairs)) == (40, 20)


def test_the_forecast_of_a_stratified_sample_allows_for_hubs():
    """A flip changes the labels of level 3 within distance 2 of its ends."""
    model = IRGModel.from_weights(1.5 * (5000 / np.arange(1, 5001)) ** 0.55)
    graph = model.sample(random_state=0)
    batch, seeds = as_graph(graph).batch(), np.zeros(1, np.uint64)
    source = PairPlan(400, stratified=True).source(batch, model._fitted().probabilities, seeds)
    u, v, _ = all_flips(source).of_graph(0)
    balls = (graph.neighborhood(pair, order=2) for pair in zip(u.tolist(), v.tolist(), strict=True))
    reached = np.mean([len({*a, *b}) for a, b in balls])
    load = Workload.of(batch)
    assert _reach(load.flipping(source), 3)[-1] == pytest.approx(reached, rel=0.3)
    assert _reach(load, 3)[-1] != pytest.approx(reached, rel=0.3)


def test_auto_uses_all_pairs_of_a_small_graph():
    graph = erdos_renyi(100, 0.1).sample(random_state=0)
    auto, whole = (
        OmnibusTest(resample=each).fit(graph).statistic(graph) for each in ("auto", None)
    )
    assert np.array_equal(auto, whole)


def test_auto_samples_a_large_graph_by_the_model_alone_and_says_so():
    model = erdos_renyi(600, 0.01)
    test = OmnibusTest(n_simulations=19, random_state=0).fit(model)
    results = [test.test(erdos_renyi(600, p).sample(random_state=0)) for p in (0.01, 0.05)]
    assert results[0].method == results[1].method
    assert results[0].method.endswith("pairs resampled (stratified)")
    assert len(results[0].components) == 16
    assert (
        OmnibusTest(["edges"], n_simulations=19).fit(model).test(model.sample()).method
        == "Omnibus test"
    )
