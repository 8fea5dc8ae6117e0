"""Effect sizes, findings, suggestions and comparisons."""

import json
import pickle

import igraph
import numpy as np
import oracles
import pytest
from scipy.special import expit
from sklearn.base import clone
from sklearn.frozen import FrozenEstimator

from irgtest import GKSSTest, IRGModel, LogisticModel, OmnibusTest, WLKernel, compare_models
from irgtest.advice._early_stop import result_of_rung
from irgtest.datasets import fetch_lazega, load_karate


def with_decoys(seed, effect=0.0, n=40):
    rng = np.random.default_rng(seed)
    office = rng.integers(3, size=n)
    p = expit(-2.2 + effect * np.equal.outer(office, office))
    graph = igraph.Graph(n, np.argwhere(np.triu(rng.random((n, n)) < p, 1)).tolist())
    graph.vs["office"], graph.vs["age"] = office.tolist(), rng.normal(size=n).tolist()
    graph.vs["team"] = rng.choice(list("abcd"), n).tolist()
    return graph


def test_effect_sizes_agree_with_igraphs_counts_on_the_null_graphs():
    graph = load_karate()
    test = OmnibusTest(n_simulations=199, random_state=0).fit(graph)
    result, nulls = test.test(graph), list(test.null_graphs(graph))
    parts = {each.name: each for each in result.components}
    for name, count in {
        "isolated": lambda g: g.degree().count(0),
        "shared_partners": lambda g: sum(
            bool(set(g.neighbors(u)) & set(g.neighbors(v))) for u, v in g.get_edgelist()
        ),
        "closeness": lambda g: np.mean(g.harmonic_centrality()),
    }.items():
        counts = [count(each) for each in nulls]
        assert parts[name].expected == pytest.approx(np.mean(counts))
        assert parts[name].interval == pytest.approx(np.quantile(counts, [0.025, 0.975]))
        assert parts[name].z == pytest.approx(
            (count(graph) - np.mean(counts)) / np.std(counts, ddof=1)
        )
    triangles = sorted(len(each.list_triangles()) for each in nulls)
    assert f"45 triangles, where the model gives {triangles[4]} to {triangles[-5]}" in str(result)


def test_a_component_unpacks_to_six_and_keeps_the_rest():
    result = OmnibusTest(n_simulations=39).fit(load_karate()).test(load_karate())
    part = result.components[4]
    assert len(part) == 6
    assert pickle.loads(pickle.dumps(part)).z == part._replace(name="x").z == part.z
    assert json.loads(json.dumps(result.to_dict()))["components"][4]["interval"] == list(
        part.interval
    )


def test_a_single_statistic_has_an_effect_size():
    result = GKSSTest(n_simulations=39).fit(load_karate()).test(load_karate())
    null = result.null_distribution
    assert result.to_dict()["z"] == pytest.approx(
        (result.statistic - null.mean()) / null.std(ddof=1)
    )


def test_the_printed_result_has_one_finding_a_theme_and_the_summary_has_all():
    result = OmnibusTest(random_state=0).fit(load_karate()).test(load_karate())
    assert len(str(result).splitlines()) < 15
    # The club's two hubs raise the eigenvalues, which is no sign of communities.
    themes = "degrees", "clustering", "communities"
    assert [str(result).count(f"{theme}:") for theme in themes] == [1, 1, 0]
    varying = [each.title for each in result.components if each.deviation]
    assert [row[0] for row in result.summary().table[1:]] == varying


def test_the_real_attribute_is_suggested_first_and_changes_no_pvalue():
    graph = with_decoys(0, 1.5)
    test = OmnibusTest(n_simulations=199, random_state=0).fit(graph)
    first = test.explain(graph).suggestions[0]
    matches = [
        sum(g.vs[u]["office"] == g.vs[v]["office"] for u, v in g.get_edgelist())
        for g in (graph, *test.null_graphs(graph))
    ]
    assert first == (
        "nodematch(office)",
        pytest.approx((matches[0] - np.mean(matches[1:])) / np.std(matches[1:], ddof=1)),
        1 / 200,
    )
    assert test.test(igraph.Graph(40, graph.get_edgelist())).pvalue == test.test(graph).pvalue
    terms = [each.term for each in test.fit(graph, groups="office").explain(graph).suggestions]
    assert not [term for term in terms if "office" in term]


def test_decoys_are_seldom_suggested():
    def least(seed):
        graph = with_decoys(seed)
        test = GKSSTest(WLKernel(1), n_simulations=39, random_state=seed).fit(graph)
        return test.explain(graph).suggestions[0].adjusted_pvalue

    rate = np.mean([least(seed) <= 0.05 for seed in range(300)])
    assert abs(rate - 0.05) < 3 * oracles.binomial_error(0.05, 300)


def test_reciprocity_and_vertex_effects_are_suggested(data_folder):
    graph = fetch_lazega("friendship", directed=True)
    suggestions = (
        OmnibusTest(n_simulations=99, random_state=0).fit(graph).explain(graph).suggestions
    )
    assert suggestions[0].term == "mutual"
    assert {"sender", "receiver"} < {
        each.term for each in suggestions if each.adjusted_pvalue <= 0.05
    }


def test_the_ladder_finds_the_truth_and_says_what_it_skipped():
    graph = with_decoys(0, 1.5)
    graph.vs["id"], graph.vs["bio"] = range(40), [f"text {i % 35}" for i in range(40)]
    comparison = compare_models(graph, test=OmnibusTest(n_simulations=19), random_state=0)
    assert comparison.best.name == "nodematch(office)"
    assert comparison.skipped == {"id": "an id", "bio": "free text"}
    assert "bio (free text)" in str(comparison)
    assert pickle.loads(pickle.dumps(comparison)).to_dict() == json.loads(
        json.dumps(comparison.to_dict())
    )
    assert len(comparison.plot().get_yticks()) == len(comparison) == 8


def test_a_table_says_when_its_least_bic_is_rejected():
    graph, test = load_karate(), OmnibusTest(["degree_variance"], n_simulations=99, random_state=0)
    plain, degrees = LogisticModel("edges"), LogisticModel("sociality")
    text = " ".join(repr(compare_models(graph, [plain, degrees], test=test)).split())
    assert "BIC edges That model is rejected." in text
    assert "The only model that is not rejected is sociality." in text
    assert "Every model is rejected" in repr(compare_models(graph, [plain], test=test))
    assert "is rejected" not in repr(compare_models(graph, [degrees], test=test))


def test_a_tables_likelihoods_are_comparable_maxima():
    graph = load_karate()
    given = FrozenEstimator(IRGModel.from_blocks([34], [[0.1]]))
    models = [IRGModel("dcsbm", "faction"), LogisticModel("nodemix(faction) + sociality"), given]
    paper, logistic, fixed = compare_models(
        graph, models, test=GKSSTest(n_simulations=39), random_state=3
    )
    assert paper.log_likelihood == pytest.approx(
        oracles.greatest_log_likelihood(oracles.adjacency(graph), graph.vs["faction"])
    )
    assert paper.bic == pytest.approx(logistic.bic)
    assert fixed.bic == given.bic(graph)
    assert (
        paper.pvalue
        == GKSSTest(n_simulations=39, random_state=3).fit(paper.model).test(graph).pvalue
    )


def test_a_rung_stops_early_or_pays_for_its_first_look():
    graph, test = load_karate(), OmnibusTest(["degree_variance", "triangles"], random_state=0)
    far, near = (
        LogisticModel(terms).fit(graph) for terms in ("edges", "nodematch(faction) + sociality")
    )
    stopped, went_on = (result_of_rung(test, model, graph) for model in (far, near))
    assert (stopped.pvalue, len(stopped.null_distribution)) == (1 / 200, 199)
    assert went_on.pvalue == pytest.approx(clone(test).fit(near).test(graph).pvalue + 1 / 200)
    assert min(each.adjusted_pvalue for each in went_on.components) >= went_on.pvalue
