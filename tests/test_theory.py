import numpy as np
import oracles
import pandas as pd
import pytest
import scipy.stats
from examples import erdos_renyi, network, problem

from irgtest import GaussianKernel, GKSSTest, IMQKernel, IRGModel, WLKernel
from irgtest.power import estimate_power
from irgtest.theory import asymptotic_power, discrepancy_bound, normal_pvalue, null_moments


@pytest.mark.parametrize("kernel", [GaussianKernel(0.9), IMQKernel(1.2, 0.6)], ids=repr)
@pytest.mark.parametrize("n", [4, 5])
def test_moments_and_power_equal_full_enumeration(kernel, n):
    p, q = (problem(n, 0.5, 1, seed).p for seed in (0, 1))
    graphs = list(oracles.all_graphs(n))
    values = np.array([oracles.gkss(oracles.gram_of(kernel), x, p, None) for x in graphs])

    def moments(truth):
        weights = np.array([oracles.likelihood(x, truth) for x in graphs])
        return weights @ values, weights @ (values - weights @ values) ** 2

    assert null_moments(p, kernel) == pytest.approx(moments(p), rel=1e-10, abs=0)
    null, actual = (
        scipy.stats.norm(mean, variance**0.5) for mean, variance in map(moments, (p, q))
    )
    low, high = null.interval(0.9)
    assert asymptotic_power(p, q, kernel, 0.1) == pytest.approx(actual.cdf(low) + actual.sf(high))


def wasserstein_distance(n):
    """Exactly: under Erdos-Renyi the statistic is a function of the binomial edge count."""
    model, n_pairs = erdos_renyi(n, 0.2), n * (n - 1) // 2
    test, pairs = GKSSTest(GaussianKernel()).fit(model), oracles.pairs_of(n)
    counts = np.arange(*scipy.stats.binom.ppf([1e-9, 1 - 1e-9], n_pairs, 0.2).astype(int))
    values = np.array([test.statistic(oracles.from_edges(n, pairs[:count])) for count in counts])
    mean, variance = null_moments(model)
    normal = scipy.stats.norm.ppf(np.linspace(0, 1, 100_001)[1:-1])
    weights = scipy.stats.binom.pmf(counts, n_pairs, 0.2)
    return scipy.stats.wasserstein_distance((values - mean) / variance**0.5, normal, weights)


def test_distance_to_the_normal_falls_as_the_root_of_the_pairs():
    sizes = np.array([8, 16, 32, 64])
    distances = [wasserstein_distance(int(n)) for n in sizes]
    slope = np.polyfit(np.log(sizes * (sizes - 1) / 2), np.log(distances), 1)[0]
    assert slope == pytest.approx(-0.5, abs=0.03)


@pytest.mark.parametrize("between", [0.1, 0.12, 0.14])
def test_predicted_power_agrees_with_simulation(between):
    null, truth = (IRGModel.from_blocks([20, 30], [[0.3, p], [p, 0.2]]) for p in (0.1, between))
    test, predicted = GKSSTest(GaussianKernel(), n_simulations=9999), asymptotic_power(null, truth)
    test.set_params(random_state=0).fit(null)
    found = estimate_power(test, truth, 500, reuse_null=True, random_state=0)
    assert found.power == pytest.approx(predicted, abs=3 * oracles.binomial_error(predicted, 500))


def test_normal_pvalue_is_near_the_monte_carlo_one():
    model = IRGModel.from_weights(np.linspace(4, 14, 80))
    test = GKSSTest(GaussianKernel(), n_simulations=9999, random_state=0).fit(model)
    for graph in model.sample(5, random_state=0):
        assert normal_pvalue(graph, model) == pytest.approx(test.test(graph).pvalue, abs=0.04)
    assert normal_pvalue(graph, erdos_renyi(80, 0.5)) == 1
    with pytest.warns(UserWarning, match="not guaranteed"):
        normal_pvalue(graph, IRGModel().fit(graph))
    with pytest.raises(TypeError, match="GaussianKernel and IMQKernel"):
        normal_pvalue(graph, model, WLKernel())


@pytest.mark.parametrize(
    ("groups", "bounds"),
    [
        ("status", (0.26634, 0.32586, 0.26383)),
        ("gender", (0.09701, 0.28632, 0.27885)),
        ("office", (0.30776, 0.33085, 0.23568)),
        ("practice", (0.10018, 0.28493, 0.27774)),
        ("school", (0.08587, 0.28434, 0.27858)),
    ],
)
def test_bounds_on_the_friendship_network(groups, bounds, request):
    graph = network("lazega-friendship", request)
    er, sbm, dcsbm = (IRGModel(family).fit(graph, groups) for family in ("er", "sbm", "dcsbm"))
    found = [discrepancy_bound(*pair) for pair in ((er, sbm), (er, dcsbm), (sbm, dcsbm.p_))]
    assert found == pytest.approx(bounds, abs=1e-5)


def test_two_models_are_matched_by_name():
    frame = pd.DataFrame(problem(5, 0.5, 1, seed=0).p, list("abcde"), list("abcde"))
    assert discrepancy_bound(frame, frame.loc[list("cabed"), list("cabed")]) == 0
    with pytest.raises(ValueError, match="vertices"):
        discrepancy_bound(frame, erdos_renyi(6, 0.5))
