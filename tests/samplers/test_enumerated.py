"""Each sampler of each kind against the list of all graphs on a few vertices."""

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import oracles
import pytest
from kinds import Space
from scipy.stats import chisquare

from irgtest import IRGModel, LogisticModel, OmnibusTest
from irgtest._support.seeds import draw_seeds
from irgtest.graphs._graph import Graph
from irgtest.graphs.inputs._convert import as_graph
from irgtest.samplers import _chain, _direct
from irgtest.samplers._conditional import conditional_sampler
from irgtest.samplers.guided import _links
from irgtest.samplers.guided._chain import GuidedChain

pytestmark = pytest.mark.filterwarnings("ignore:The likelihood has no maximum")
DIRECTED, TWO_MODE = Space(4, True), Space(7, n_rows=3)
GAPPED = Space(4, True, missing=((0, 3), (3, 0)))
CROSSED = [(0, 4), (0, 6), (1, 3), (1, 5), (2, 3), (2, 4)]
GROUPS = np.array([0, 0, 1, 1, 0, 1, 0])


OTHER = np.array([0, 1, 0, 1, 1, 0, 0])
THREE = np.array([0, 1, 2, 0, 1, 2, 0])


@pytest.fixture(autouse=True)
def _long_chains(monkeypatch):
    """A test needs no mixing, but these comparisons do."""
    monkeypatch.setattr(_chain, "_LEAST_STEPS", 1500)


def same(levels):
    return lambda x: (x * np.equal.outer(levels[: len(x)], levels[: len(x)])).sum()


def ends_at(levels):
    return lambda x: np.bincount(levels[: len(x)], x.sum(axis=0) + x.sum(axis=1))


def out_degrees(x):
    return x.sum(axis=1)


def in_degrees(x):
    return x.sum(axis=0)


def blocks(x):
    groups = np.eye(2)[GROUPS[: len(x)]]
    return groups.T @ x @ groups


def blocks_across(x):
    return blocks(np.triu(x))


def degrees(x):
    return x.sum(axis=0), x.sum(axis=1)


def by_level(x):
    return degrees(blocks(x))


def matches(x):
    return np.trace(blocks(x))


def mutual(keep):
    return lambda x: keep(x * x.T)


def assert_law(graphs, support, weights=None):
    seen = Counter(oracles.adjacency(graph).tobytes() for graph in graphs)
    counts = np.array([seen.pop(x.tobytes(), 0) for x in support])
    assert not seen
    assert len(support) > 1
    expected = np.ones(len(support)) if weights is None else np.asarray(weights)
    expected = expected / expected.sum() * counts.sum()
    assert not counts[expected == 0].any()
    counts, expected = counts[expected > 0], expected[expected > 0]
    rare = expected < 5
    pooled = [
        np.append(each[~rare], each[rare].sum())[: len(each[~rare]) + rare.any()]
        for each in (counts, expected)
    ]
    assert chisquare(*pooled).pvalue > 1e-4


CYCLE = [(0, 1), (1, 2), (2, 0)]
ARCS = [(0, 1), (1, 0), (1, 2), (2, 3), (3, 1)]
EDGES = [(0, 3), (0, 4), (1, 4), (1, 5), (2, 6), (2, 3)]
RING = [(0, 2), (2, 4), (4, 1), (1, 3), (3, 5), (5, 0)]
CASES = {
    "arcs": (DIRECTED, ARCS, IRGModel("er"), [np.sum]),
    "arcs by block": (DIRECTED, ARCS, IRGModel("sbm", "g"), [blocks]),
    "dyads": (DIRECTED, ARCS, IRGModel("er", reciprocity=True), [np.sum, mutual(np.sum)]),
    "dyads by block": (
        DIRECTED,
        [*ARCS, (2, 1)],
        IRGModel("sbm", "g", reciprocity=True),
        [blocks, mutual(blocks)],
    ),
    "dyads, missing": (GAPPED, ARCS, IRGModel("er", reciprocity=True), [np.sum, mutual(np.sum)]),
    "a 3-cycle": (Space(3, True), CYCLE, IRGModel("chung_lu"), [degrees]),
    "a 3-cycle, reciprocity": (
        Space(3, True),
        CYCLE,
        IRGModel("chung_lu", reciprocity=True),
        [degrees],
    ),
    "degrees": (DIRECTED, ARCS, IRGModel("chung_lu"), [degrees]),
    "degrees, logistic": (DIRECTED, ARCS, LogisticModel("sender + receiver"), [degrees]),
    "a ring": (Space(6), RING, IRGModel("chung_lu"), [degrees]),
    "a ring by block": (Space(6), RING, IRGModel("dcsbm", "g"), [degrees, blocks]),
    "both margins, logistic": (TWO_MODE, EDGES, LogisticModel("sociality"), [degrees]),
    "degrees by block": (
        DIRECTED,
        [(0, 2), (1, 3), (2, 0), (3, 1), (0, 1)],
        IRGModel("dcsbm", "g"),
        [degrees, blocks],
    ),
    "mutual degrees": (
        Space(5, True),
        [(0, 1), (1, 0), (2, 3), (3, 2), (4, 0), (1, 2)],
        IRGModel("chung_lu", reciprocity=True),
        [degrees, mutual(np.sum)],
    ),
    "mutual pairs by block, degrees": (
        Space(5, True),
        [(0, 1), (1, 0), (2, 0), (0, 3), (4, 2), (3, 4)],
        IRGModel("dcsbm", "g", reciprocity=True),
        [degrees, blocks, mutual(blocks)],
    ),
    "sender, mutual": (
        DIRECTED,
        ARCS,
        LogisticModel("sender + mutual"),
        [out_degrees, mutual(np.sum)],
    ),
    "receiver, mutual, nodematch": (
        Space(5, True),
        ARCS,
        LogisticModel("receiver + mutual + nodematch(g)"),
        [in_degrees, mutual(np.sum), matches],
    ),
    "degrees, mutual, nodematch": (
        Space(5, True),
        [(0, 1), (1, 0), (2, 0), (0, 3), (4, 2), (3, 4)],
        LogisticModel("sender + receiver + mutual + nodematch(h)"),
        [degrees, mutual(np.sum), same(OTHER)],
    ),
    "two matches": (
        Space(6),
        RING[:4],
        LogisticModel("nodematch(g) + nodematch(h)"),
        [same(GROUPS), same(OTHER)],
    ),
    "two factors": (
        Space(6),
        RING[:4],
        LogisticModel("nodefactor(g) + nodefactor(h)"),
        [ends_at(GROUPS), ends_at(OTHER)],
    ),
    "a match and another factor": (
        Space(6),
        RING[:4],
        LogisticModel("nodematch(g) + nodefactor(h)"),
        [same(GROUPS), ends_at(OTHER)],
    ),
    "three levels, matched and as a factor": (
        Space(6),
        [(0, 3), (1, 2), (4, 5), (0, 1)],
        LogisticModel("nodematch(k) + nodefactor(k)"),
        [same(THREE), ends_at(THREE)],
    ),
    "three levels, sociality": (
        Space(6),
        [(0, 3), (1, 2), (4, 5), (0, 1), (2, 3)],
        LogisticModel("nodematch(k) + sociality"),
        [same(THREE), degrees],
    ),
    "degrees, missing": (GAPPED, [(0, 1), (1, 3), (3, 2), (2, 0)], IRGModel("chung_lu"), [degrees]),
    "two modes": (TWO_MODE, EDGES[:2], IRGModel("er"), [np.sum]),
    "two modes by block": (TWO_MODE, EDGES, IRGModel("sbm", "g"), [blocks_across]),
    "both margins": (TWO_MODE, EDGES, IRGModel("chung_lu"), [degrees]),
    "margins, missing": (
        TWO_MODE._replace(missing=((0, 6),)),
        EDGES,
        IRGModel("chung_lu"),
        [degrees],
    ),
    "blocks, missing": (
        Space(5, missing=((0, 2), (1, 4))),
        [(0, 1), (1, 2), (3, 4)],
        IRGModel("sbm", "g"),
        [blocks],
    ),
    "nodematch": (
        Space(5),
        [(0, 1), (1, 2), (3, 4)],
        LogisticModel("nodematch(g)"),
        [np.sum, matches],
    ),
    "nodematch, sociality": (
        Space(6),
        [*RING[:4], (3, 0), (5, 2)],
        LogisticModel("nodematch(g) + sociality"),
        [degrees, matches],
    ),
    "nodemix, sociality": (
        Space(6),
        RING,
        LogisticModel("nodemix(g) + sociality"),
        [degrees, blocks],
    ),
    "nodematch, mutual": (
        DIRECTED,
        ARCS,
        LogisticModel("nodematch(g) + mutual"),
        [matches, mutual(np.sum)],
    ),
    "nodefactor": (Space(5), [(0, 1), (1, 2), (3, 4)], LogisticModel("nodefactor(g)"), [by_level]),
    "nodefactor, nodematch": (
        Space(5),
        [(0, 1), (1, 2), (3, 4)],
        LogisticModel("nodefactor(g) + nodematch(g)"),
        [blocks],
    ),
    "nodefactor, arcs": (
        DIRECTED,
        [(0, 1), (1, 2), (2, 3)],
        LogisticModel("nodeofactor(g) + nodeifactor(g)"),
        [by_level],
    ),
    "nodefactor, mutual": (
        Space(5, True),
        [(0, 1), (1, 0), (2, 3), (3, 2), (4, 2)],
        LogisticModel("nodefactor(g) + mutual"),
        [ends_at(GROUPS), mutual(np.sum)],
    ),
    "nodefactor, two modes": (
        TWO_MODE,
        EDGES[:2] + EDGES[4:],
        LogisticModel("nodefactor(g)"),
        [ends_at(GROUPS)],
    ),
    "sender": (DIRECTED, ARCS, LogisticModel("sender"), [out_degrees]),
    "receiver": (
        DIRECTED,
        ARCS,
        LogisticModel("receiver + nodematch(g)"),
        [in_degrees, matches],
    ),
}


def sharing(space, x, kept):
    graphs = map(space.matrix, itertools.combinations(space.pairs(), space.graph(x).ecount()))
    return [y for y in graphs if all(np.array_equal(keep(x), keep(y)) for keep in kept)]


def fitted_case(name):
    """Return a case's test, its graph, and all the graphs that share what the model holds."""
    space, edges, model, kept = CASES[name]
    x, n = space.matrix(edges), space.n
    graph = space.graph(x, g=GROUPS[:n].tolist(), h=OTHER[:n].tolist(), k=THREE[:n].tolist())
    return OmnibusTest(model=model, random_state=0).fit(graph), graph, sharing(space, x, kept)


# On five vertices, no three arcs can be moved to get from one half of these graphs to the other.
NOT_CONNECTED = ["mutual pairs by block, degrees"]


def chances(name, case, support):
    """Weigh graphs by their likelihood under the drawn law, where a model has a link of its own."""
    law, space = case.hypothesis.condition.held.law, CASES[name][0]
    if law is None:
        return np.ones(len(support))
    graphs = (as_graph(space.graph(x)).as_kind(law.kind) for x in support)
    return np.exp([law.log_likelihood(graph) for graph in graphs])


@pytest.mark.parametrize("name", [name for name in CASES if name not in NOT_CONNECTED])
def test_conditional_graphs_have_the_models_law_on_all_that_share_the_statistics(name):
    test, graph, support = fitted_case(name)
    weights = chances(name, test._case(graph), support)
    assert_law(test.null_graphs(graph, max(2000, 6 * len(support))), support, weights)


@pytest.mark.parametrize("poisson", [False, True])
@pytest.mark.parametrize(
    ("name", "log_odds_ratio"),
    [("a ring", None), ("degrees", None), ("both margins", None), ("mutual degrees", 1.5)],
)
def test_a_chain_weighs_graphs_by_any_law_that_it_is_given(name, log_odds_ratio, poisson):
    """The weights are so uneven that under min(1, x) the first pair is certain, or nearly so."""
    test, graph, support = fitted_case(name)
    case, space = test._case(graph), CASES[name][0]
    held, kind = case.hypothesis.condition.held, case.graph.kind
    theta = np.resize([0.9, 0.35, 0.7, 0.5, 0.85, 0.2, 0.6], kind.n_ends)
    theta[case.graph.edges()[0]] = 0.99 if log_odds_ratio else 1.05
    law = replace(held.law, theta=theta, rates=(held.law.rates > 0) * 1.0, poisson=poisson)
    if log_odds_ratio:
        table = np.full((1, 1), log_odds_ratio)
        law = replace(law, reciprocity=law.reciprocity._replace(log_odds=table))
    weights = np.exp([law.log_likelihood(as_graph(space.graph(x)).as_kind(kind)) for x in support])
    assert weights.max() > 1.15 * weights.min()
    sampler = conditional_sampler(case.graph, held._replace(law=law), np.ones(1, np.uint64))
    draws = sampler.draw(draw_seeds(0, "null", 8000)).graphs()
    assert_law((each.to_igraph() for each in draws), support, weights)


@pytest.mark.parametrize("name", ["two factors", "nodefactor, two modes"])
def test_the_guided_chain_holds_the_same_where_it_stands_in(name, monkeypatch):
    monkeypatch.setattr(_direct, "_LEAST_SUCCESS", 2)
    test, graph, support = fitted_case(name)
    assert_law(test.null_graphs(graph, max(2000, 6 * len(support))), support)


@pytest.mark.parametrize(
    "name", [*NOT_CONNECTED, "nodematch, mutual", "degrees, mutual, nodematch"]
)
def test_the_guided_chain_leaves_its_law_as_it_is(name):
    test, graph, support = fitted_case(name)
    case, space = test._case(graph), CASES[name][0]
    kind, chain = case.graph.kind, GuidedChain.of(case.graph, case.hypothesis.condition.held)
    weights, runs, n_changes = chances(name, case, support), [], 0
    for i, x in enumerate(support):
        ends = np.empty((round(6000 * weights[i] / weights.sum()), graph.ecount(), 2), np.int32)
        start = chain.starting_at(as_graph(space.graph(x)).as_kind(kind))
        n_changes += start.run(100, draw_seeds(i, "null", len(ends)), ends)
        runs.append(ends)
    assert n_changes > 3000
    drawn = (Graph.from_edges(kind, edges) for edges in np.concatenate(runs))
    assert_law((each.to_igraph() for each in drawn), support, weights)


def test_the_guided_chain_is_the_same_with_a_hash_set(monkeypatch):
    space = Space(30, True, missing=((0, 1), (1, 0)))
    graph = space.graph(space.random(0.3, 0))
    test = OmnibusTest(model=LogisticModel("sender + mutual"), random_state=0).fit(graph)
    expected = [each.get_edgelist() for each in test.null_graphs(graph, 5)]
    monkeypatch.setattr(_links, "_MOST_ENDS_FOR_BITS", 0)
    assert [each.get_edgelist() for each in test.null_graphs(graph, 5)] == expected


@pytest.mark.parametrize(
    ("space", "terms", "edges", "kept"),
    [
        (Space(5), "absdiff(a) + nodecov(a)", [(0, 1), (1, 2), (3, 4)], [np.sum]),
        (Space(6), "absdiff(a) + sociality", RING, [degrees]),
        (DIRECTED, "absdiff(a) + nodeocov(a) + mutual", ARCS, [np.sum, mutual(np.sum)]),
        (GAPPED, "absdiff(a) + nodeicov(a)", ARCS, [np.sum]),
        (Space(5, True), "absdiff(a) + sender + receiver", [*CYCLE, (3, 4), (4, 3)], [degrees]),
        (DIRECTED, "absdiff(a) + sender + mutual", ARCS, [out_degrees, mutual(np.sum)]),
        (TWO_MODE, "absdiff(a)", EDGES[:3], [np.sum]),
        (TWO_MODE, "absdiff(a, pow=2) + b1sociality + b2sociality", CROSSED, [degrees]),
        (Space(6, missing=((0, 4),)), "absdiff(a) + sociality", RING, [degrees]),
    ],
)
def test_the_tethered_chain_has_its_law(space, terms, edges, kept):
    x = space.matrix(edges)
    graph = space.graph(x, a=[0.3, 1.9, 0.0, 1.2, 3.1, 2.2, 0.8][: space.n])
    test = OmnibusTest(model=LogisticModel(terms), random_state=0).fit(graph)
    held, support = test._case(graph).hypothesis.condition.held, sharing(space, x, kept)
    pull, precision = held.totals.slopes, held.totals.precision

    def totals(y):
        return held.totals.of(as_graph(space.graph(y)).as_kind(as_graph(graph).kind))

    # Where the fit has no maximum, the pairs that it is certain of stay as they are.
    is_certain = np.isin(test.model_.p_, [0, 1])
    support = [y for y in support if (x == y)[is_certain].all()]
    changes = np.array([totals(y) - totals(x) for y in support])
    logs = changes @ pull - np.einsum("ij,jk,ik->i", changes, precision, changes) / 2
    # The weights are scaled to a range of e^5, so that the chain mixes.
    scale = 5 / np.ptp(logs)
    softer = replace(held.totals, slopes=scale * pull, precision=scale * precision)
    sampler = conditional_sampler(
        as_graph(graph), held._replace(totals=softer), np.ones(1, np.uint64)
    )
    draws = sampler.draw(draw_seeds(0, "null", 8000)).graphs()
    assert_law((each.to_igraph() for each in draws), support, np.exp(scale * logs))


@pytest.mark.parametrize(
    ("space", "terms", "edges", "kept"),
    [
        (Space(5), "edges", [(0, 1), (1, 2), (3, 4)], [np.sum]),
        (Space(5), "nodematch(g)", [(0, 1), (1, 2), (3, 4)], [matches]),
        (Space(6), "nodematch(g) + sociality", [*RING[:4], (3, 0), (5, 2)], [degrees, matches]),
        (Space(5, True), "mutual", ARCS[:3], [mutual(np.sum)]),
    ],
)
@pytest.mark.parametrize("offset", ["absdiff(a)", "nodematch(h)"])
def test_an_offset_weighs_the_graphs_that_share_the_statistics(space, terms, edges, kept, offset):
    x, n = space.matrix(edges), space.n
    a = np.array([0.3, 1.9, 0.0, 1.2, 3.1, 2.2][:n])
    graph = space.graph(x, a=a.tolist(), g=GROUPS[:n].tolist(), h=OTHER[:n].tolist())
    covariate = np.abs(a[:, None] - a) if "abs" in offset else np.equal.outer(OTHER[:n], OTHER[:n])
    model = LogisticModel(f"{terms} + offset({offset})", offset_coef=[-0.5])
    test, support = OmnibusTest(model=model, random_state=0).fit(graph), sharing(space, x, kept)
    totals = np.array([(y * covariate).sum() * graph.ecount() / y.sum() for y in support])
    assert_law(test.null_graphs(graph, 4000), support, np.exp(-0.5 * totals))
    assert "The test is exact" in test._case(graph).hypothesis.notes()[0]


@pytest.mark.parametrize(
    ("space", "model"),
    [
        (Space(3, True), IRGModel("dcsbm", "g")),
        (Space(3, True), IRGModel("chung_lu", reciprocity=True)),
        (Space(3, True), LogisticModel("nodeocov(g) + mutual")),
        (Space(5, n_rows=2, missing=((0, 2),)), IRGModel("chung_lu")),
    ],
)
@pytest.mark.filterwarnings("ignore:Every pair that is not an edge")  # the complete graph
def test_a_models_own_graphs_have_its_likelihood(space, model):
    model.fit(
        [space.graph(space.random(0.4, seed), g=GROUPS[: space.n].tolist()) for seed in range(9)]
    )
    weights = np.exp([model.score(space.graph(x)) for x in space.all()])
    assert weights.sum() == pytest.approx(1)
    assert_law(model.sample(6000, random_state=0), space.all(), weights)
