"""The posterior of the vertex weights of "chung_lu" and "dcsbm", under their own links."""

import numpy as np
import oracles
import pytest
from kinds import Space

from irgtest import IRGModel, LogisticModel, OmnibusTest
from irgtest.graphs._reciprocity import joint
from irgtest.graphs.inputs._convert import as_graph
from irgtest.models.blocks import _family
from irgtest.models.blocks.links import _sweeps
from irgtest.models.blocks.links._dyads import DyadSweeps
from irgtest.models.blocks.links._posterior import WeightChain, drawn_law

LINKS = {"chung_lu": lambda x: np.minimum(x, 1), "dcsbm": lambda x: -np.expm1(-x)}


def chain_for(space, ties, family, reciprocity=False):
    graph = space.graph(ties)
    model = IRGModel(family, reciprocity=reciprocity).fit(graph)._fitted()
    graph = model.align(as_graph(graph))
    return graph, WeightChain(graph, model.groups, model.probabilities, np.ones(1, np.uint64))


def prior_probabilities(space, family, chain, count, rng):
    """Draw each pair's probability from the prior, by draw and two vertices."""
    modes = (np.arange(space.n) >= (space.n_rows or space.n)).astype(int)
    logs = oracles.mixture_points(count, modes, 1 + space.directed, 2.0, rng)
    log_rate = np.full(count, np.log(chain.law.rates.max()))
    if family == "dcsbm":
        log_rate = rng.normal(*chain.prior_of_rates, count)
    log_x = logs[:, :, np.newaxis, 0] + logs[:, np.newaxis, :, -1] + log_rate[:, None, None]
    return LINKS[family](np.exp(log_x.clip(-50, 50)))


@pytest.mark.parametrize("family", LINKS)
@pytest.mark.parametrize(
    ("space", "edges", "reciprocity"),
    [
        (Space(4, missing=((2, 3),)), [(0, 1), (0, 2), (0, 3)], False),
        (Space(5, n_rows=2), [(0, 2), (0, 3), (1, 3)], False),
        (Space(3, True), [(0, 1), (1, 0), (0, 2)], False),
        (Space(3, True), [(0, 1), (1, 0), (0, 2)], True),
    ],
)
def test_the_chains_law_is_that_of_integrating_over_the_prior(space, edges, reciprocity, family):
    ties, rng, count = space.matrix(edges), np.random.default_rng(0), 400_000
    graph, chain = chain_for(space, ties, family, reciprocity)
    (u, v), p = np.transpose(space.pairs()), prior_probabilities(space, family, chain, count, rng)
    weights = np.where(ties[u, v], p[:, u, v], 1 - p[:, u, v]).prod(axis=1)
    if reciprocity:
        a, b = np.triu_indices(space.n, 1)
        log_odds = rng.normal(0, 4, (count, 1))
        weights = joint(p[:, a, b], p[:, b, a], log_odds, ties[a, b] > 0, ties[b, a] > 0)
        weights = np.nan_to_num(weights).prod(axis=1)
    sweeps, drawn = (DyadSweeps if reciprocity else _sweeps.Sweeps)(graph, chain.law), []
    for _ in range(6000):
        chain.run(sweeps, 2)
        drawn.append(chain.law.at(u, graph.kind.head(v)))
    expected = weights @ p[:, u, v] / weights.sum()
    assert np.mean(drawn, axis=0) == pytest.approx(expected, abs=0.025)


def test_the_series_of_the_bins_gives_the_draws_of_the_sum_over_all_pairs():
    """With each end in a bin whose bound is endless, every pair is visited."""
    space, weights = Space(300), (np.arange(300) + 1.0) ** -0.7
    ties = oracles.adjacency(IRGModel.from_weights(100 * weights).sample(random_state=0))
    graph, chain = chain_for(space, ties, "chung_lu")
    _, twin = chain_for(space, ties, "chung_lu")
    sweeps, plain = (_sweeps.Sweeps(graph, each.law) for each in (chain, twin))
    one_bin = _sweeps.Members.of(np.zeros(300, int))
    bins = _sweeps._Bins(one_bin, np.zeros(1, np.int32), np.zeros((1, 12)), np.zeros(1))
    plain._pairs = plain._pairs._replace(bins=bins)
    chain.run(sweeps, 2)
    twin.run(plain, 2)
    assert chain.law.theta == pytest.approx(twin.law.theta, rel=1e-6)


@pytest.mark.parametrize("family", LINKS)
def test_a_true_model_with_hubs_has_no_bias_where_uniform_swaps_have(family):
    weights = np.where(np.arange(250) < 25, 1.0, 0.12)
    truth = IRGModel.from_probabilities(LINKS[family](np.outer(weights, weights) * 1.5))

    def mean_z(model):
        test = OmnibusTest(["triangles"], model=model, n_simulations=19)
        graphs = enumerate(truth.sample(16, random_state=0))
        results = (test.set_params(random_state=i).fit(each).test(each) for i, each in graphs)
        return np.mean([result.components[0].z for result in results])

    assert abs(mean_z(IRGModel(family))) < 3 / 16**0.5 < mean_z(LogisticModel("sociality"))


def test_a_graph_too_large_for_its_own_link_warns_and_names_the_exact_model(monkeypatch):
    monkeypatch.setattr(_family, "MOST_VERTICES_WITH_RECIPROCITY", 10)
    space = Space(20, True)
    graph = space.graph(space.random(0.3, 0))
    test = OmnibusTest(model=IRGModel("chung_lu", reciprocity=True), n_simulations=19)
    with pytest.warns(UserWarning, match=r"sender \+ receiver \+ mutual"):
        test.fit(graph).test(graph)


def test_the_weights_of_stars_are_given_time_to_climb():
    rng = np.random.default_rng(0)
    weights = np.append([60, 40, 20, 20, 10], rng.lognormal(-4, 0.7, 1495))
    truth = IRGModel.from_probabilities(np.minimum(np.outer(weights, weights), 1))
    graph = as_graph(truth.sample(random_state=0))
    model = IRGModel("chung_lu").fit(graph)._fitted()
    law = drawn_law(graph, model.groups, model.probabilities, np.ones(1, np.uint64))
    assert law.theta[0] * law.rates.max() ** 0.5 == pytest.approx(60, rel=0.2)
