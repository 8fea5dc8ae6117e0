import itertools
import pickle
from collections import Counter

import igraph
import numpy as np
import oracles
import pytest
from kinds import Space
from scipy.special import gammaln, logsumexp
from sklearn.base import clone
from sklearn.metrics import normalized_mutual_info_score
from sklearn.model_selection import GridSearchCV

from irgtest import IRGModel, OmnibusTest, read_network
from irgtest.datasets import load_karate, load_southern_women
from irgtest.graphs.inputs._convert import as_graph
from irgtest.models.blocks._groups_chain import GroupChain, Posterior
from irgtest.power import estimate_power

pytestmark = pytest.mark.filterwarnings("ignore:The starts of the search disagree")


def planted(sizes, within, between, n_graphs=None):
    blocks = between + (within - between) * np.eye(len(sizes))
    return IRGModel.from_blocks(sizes, blocks).sample(n_graphs, random_state=0)


def log_evidence(space, x, groups, posterior):
    """Integrate the likelihood over draws from the prior."""
    (u, v), prior = np.transpose(space.pairs()), gammaln(np.bincount(groups, minlength=2) + 1).sum()
    rng, chances = np.random.default_rng(0), np.exp(posterior.log_priors)
    effects = np.vstack([rng.choice(posterior.grid, (8000, space.n), p=each) for each in chances])
    # The first and the last block lie within groups, and share a beta law.
    means = rng.random((len(effects), 2))[:, [0, 1, 0]]
    strengths = np.exp(rng.uniform(np.log(0.5), np.log(50), (len(effects), 2)))[:, [0, 1, 0]]
    blocks = np.log(rng.gamma(strengths / (1 - means)) / rng.gamma(strengths / means))
    log_odds = blocks[:, groups[u] + groups[v]] + effects[:, u] + effects[:, v]
    return prior + logsumexp(log_odds @ x[u, v] - np.logaddexp(0, log_odds).sum(axis=1))


@pytest.mark.parametrize("has_effects", [False, True])
@pytest.mark.parametrize("space", [Space(5), Space(5, missing=((0, 3), (1, 4)))])
def test_the_chains_law_is_the_posterior(space, has_effects):
    x = space.matrix([(0, 1), (0, 2), (1, 2), (3, 4)])
    posterior = Posterior.of([as_graph(space.graph(x))], has_effects)
    labellings = list(itertools.product([0, 1], repeat=5))
    logs = np.array([log_evidence(space, x, np.array(each), posterior) for each in labellings])
    chain, seen = GroupChain.starting(posterior, np.zeros(5, int), 2, 0), Counter()
    for _ in range(8000):
        chain.run(posterior, 12)
        seen[tuple(chain.groups)] += 1
    expected = np.exp(logs - logsumexp(logs))
    errors = np.array([seen[each] for each in labellings]) / 8000 - expected
    assert (np.abs(errors) < 4 * oracles.binomial_error(expected, 8000) + 0.03 * expected).all()


@pytest.mark.parametrize("family", ["sbm", "dcsbm"])
@pytest.mark.parametrize(("within", "between"), [(0.5, 0.03), (0.03, 0.5)])
def test_groups_that_stick_together_or_avoid_each_other_are_found(family, within, between):
    graph = planted([30, 22, 14], within, between)
    model = IRGModel(family, n_groups=3, random_state=0).fit(graph)
    assert model.groups_.tolist() == graph.vs["group"]
    np.testing.assert_allclose(model.group_probabilities_, np.eye(3)[model.groups_], atol=0.3)


def test_the_football_conferences(data_folder):
    if not (path := data_folder / "networks" / "football.gml").exists():
        pytest.skip("needs football.gml")
    graph = read_network(path)
    found = IRGModel(n_groups=12, random_state=0).fit(graph).groups_
    assert normalized_mutual_info_score(list(map(str, graph.vs["value"])), found) >= 0.88


def test_the_bic_and_a_search_find_the_number_of_groups():
    graphs = planted([15] * 3, 0.5, 0.06, 4)
    scores = [
        IRGModel(n_groups=k, random_state=0).fit(graphs[0]).bic(graphs[0]) for k in range(1, 6)
    ]
    assert np.argmin(scores) == 2
    assert scores[0] == IRGModel("er").fit(graphs[0]).bic(graphs[0])
    found = IRGModel(n_groups=3, random_state=0).fit(graphs[0])
    labels = scores[2] - IRGModel().fit(graphs[0], found.groups_).bic(graphs[0])
    assert labels == pytest.approx(2 * 45 * np.log(3), rel=0.1)
    search = GridSearchCV(IRGModel(random_state=0), {"n_groups": [1, 2, 3]}, cv=2).fit(
        graphs, [0, 1, 0, 1]
    )
    assert search.best_params_ == {"n_groups": 3}


def test_a_test_uses_a_draw_and_says_so():
    graph = planted([15, 15], 0.25, 0.2)
    test = OmnibusTest(model=IRGModel(n_groups=2), n_simulations=39, random_state=1).fit(graph)
    case, result = test._case(graph), test.test(graph)
    assert (
        case.labels.codes.tolist()
        == case.hypothesis.groups.codes.tolist()
        != test.model_.groups_.tolist()
    )
    assert "were found" in result.notes[-1]
    assert "approximate" in result.notes[-1]
    for twin in pickle.loads(pickle.dumps(test)), clone(test).set_params(n_jobs=2).fit(graph):
        assert twin.test(graph).to_dict() == result.to_dict()


def test_starts_that_disagree_are_reported():
    """Eight cliques fall into three groups in many ways, of which none is much better."""
    graph = planted([20] * 8, 0.9, 0.01)

    def doubts(count):
        tests = (
            OmnibusTest(
                ["edges"], model=IRGModel(n_groups=count), n_simulations=19, random_state=seed
            )
            for seed in range(6)
        )
        return sum(
            "starts of the search disagree" in test.fit(graph).test(graph).notes[0]
            for test in tests
        )

    assert doubts(3) > doubts(8) == 0


def test_the_level_holds_with_unequal_groups():
    truth = IRGModel.from_blocks([8, 14, 23], 0.06 + 0.34 * np.eye(3))
    test = OmnibusTest(
        ["triangles", "degree_variance", "largest_eigenvalue"],
        model=IRGModel(n_groups=3),
        n_simulations=19,
    )
    assert estimate_power(
        test, truth, 200, random_state=0
    ).power < 0.05 + 3 * oracles.binomial_error(0.05, 200)


@pytest.mark.parametrize("family", ["sbm", "dcsbm"])
@pytest.mark.parametrize("graph", [igraph.Graph(6), igraph.Graph.Full(6), igraph.Graph.Ring(6)])
@pytest.mark.filterwarnings("ignore:The swap chain hardly moves")
def test_empty_groups_are_no_error(family, graph):
    test = OmnibusTest(model=IRGModel(family, n_groups=6), n_simulations=19, random_state=0).fit(
        graph
    )
    assert test.model_.group_probabilities_.shape == (6, 6)
    assert test.test(graph).pvalue > 0.05


@pytest.mark.parametrize(
    ("model", "graph", "message"),
    [
        (IRGModel(n_groups=0), load_karate(), "from 1 to 34"),
        (IRGModel(n_groups=35), load_karate(), "from 1 to 34"),
        (IRGModel(groups="faction", n_groups=2), load_karate(), "Drop one"),
        (IRGModel("er", n_groups=2), load_karate(), "has no groups"),
        (IRGModel(n_groups=2), load_southern_women(), "is two-mode"),
        (IRGModel(n_groups=2), igraph.Graph.Ring(5, directed=True), "is directed"),
    ],
)
def test_bad_requests_are_refused(model, graph, message):
    with pytest.raises(ValueError, match=message):
        model.fit(graph)
