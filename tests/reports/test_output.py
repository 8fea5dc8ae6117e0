"""What is carried into a paper: frames, the methods text, the advice and the findings."""

import warnings

import networkx as nx
import numpy as np
import pytest
from kinds import Space
from scipy.special import expit

from irgtest import (
    GKSSTest,
    IRGModel,
    LatentSpaceModel,
    LogisticModel,
    OmnibusTest,
    SimulatedModel,
    __version__,
    advise,
    compare_models,
    describe_network,
)
from irgtest.datasets import load_florentine, load_karate

ODD = "=1+1 <b>x</b>"


def fitted(model, graph, count=99, kind=OmnibusTest, **options):
    return kind(model=model, n_simulations=count, random_state=7, **options).fit(graph)


@pytest.fixture(scope="module")
def club():
    graph = load_karate()
    graph.vs[ODD], graph.vs["name"] = graph.vs["faction"], [f"{i:03}" for i in range(34)]
    test = fitted(LogisticModel(f"nodematch('{ODD}')"), graph)
    return graph, test, test.test(graph)


def test_a_results_frame_has_every_number_of_its_components(club):
    *_, result = club
    frame = result.to_frame()
    assert frame.index.tolist() == [each.name for each in result.components]
    assert frame["z"].tolist() == [each.z for each in result.components]
    assert frame.loc["triangles", "observed_count"] == 45


def test_the_other_frames_keep_users_names_as_text(club):
    graph, test, _ = club
    assert set(test.explain(graph).to_frame().index) == set(graph.vs["name"])
    estimates = test.model_.summary().to_frame()["estimate"]
    assert estimates.to_dict() == dict(zip(test.model_.coef_names_, test.model_.coef_, strict=True))
    comparison = compare_models(graph, {ODD: IRGModel("er")}, test=test)
    assert comparison.to_frame().loc[ODD, "bic"] == comparison[0].bic
    assert len(fitted(None, graph, 39, GKSSTest).test(graph).to_frame()) == 1


def test_the_methods_text_says_what_repeats_the_test(club):
    *_, result = club
    text = result.methods_text()
    for words in (
        f"irgtest {__version__}",
        ODD,
        "omnibus test",
        "Weisfeiler-Lehman kernel at heights 1, 2 and 3",
        "The 99 null graphs were drawn conditionally",
        "the seed 7",
        f"(p = {result.pvalue:.3g})",
        "arXiv:2505.21580",
    ):
        assert words in text


def test_the_table_gives_a_statistic_in_the_count_of_its_finding(club):
    *_, result = club
    (triangles,) = (each for each in result.components if each.name == "triangles")
    (row,) = (row for row in result.summary().table if row[0] == "Triangles")
    assert triangles.finding == f"{row[1]} triangles, where the model gives {row[2]}"


RING = nx.watts_strogatz_graph(40, 6, 0.05, seed=0)


@pytest.mark.parametrize(
    ("model", "graph", "words", "next_model"),
    [
        (IRGModel("er"), nx.florentine_families_graph(), "is not rejected", (None, None)),
        (
            IRGModel("er"),
            nx.barabasi_albert_graph(60, 2, 0),
            "lacks sociality",
            ("sociality", None),
        ),
        (IRGModel("chung_lu"), RING, "A latent space explains", ("sociality", 2)),
        (SimulatedModel(IRGModel().fit(RING).sample), RING, "model that you gave", (None, None)),
    ],
)
def test_the_advice_always_ends_in_a_sentence(model, graph, words, next_model):
    advice = advise(fitted(model, graph), graph)
    assert words in str(advice)
    assert (advice.terms, advice.n_dimensions) == next_model


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_rejected_latent_space_leads_to_dependent_edges():
    graph = nx.windmill_graph(14, 3)
    graph = nx.compose(
        graph, nx.relabel_nodes(nx.random_regular_graph(3, 14, 0), lambda u: 2 * u + 1)
    )
    test = fitted(LatentSpaceModel("edges", n_dimensions=1), graph, 39)
    result = test.test(graph)
    assert result.reject
    comparison = compare_models(graph, [LatentSpaceModel("edges", n_dimensions=1)], test=test)
    assert "SimulatedModel" in comparison.advice


def test_a_lacking_interaction_is_advised():
    first, second = np.arange(40) % 2, np.arange(40) // 2 % 2
    both = np.equal.outer(first, first) & np.equal.outer(second, second)
    ties = np.triu(np.random.default_rng(0).random((40, 40)) < expit(3 * both - 2.5), 1)
    graph = Space(40).graph(ties, s=first, t=second)
    advice = advise(fitted(LogisticModel("nodematch(s) + nodematch(t)"), graph), graph)
    assert advice.terms == "nodematch(s) + nodematch(t) + nodematch(s):nodematch(t)"


def test_cycles_are_not_called_hierarchy_nor_hubs_communities():
    arcs = nx.DiGraph((u, (u + step) % 30) for u in range(30) for step in (1, 4, 25))
    printed = str(fitted(IRGModel("chung_lu"), arcs).test(arcs))
    assert ("cycles:" in printed, "hierarchy" in printed) == (True, False)
    hubs = nx.barabasi_albert_graph(80, 2, seed=0)
    printed = str(fitted(IRGModel("er"), hubs).test(hubs))
    assert ("degrees:" in printed, "communities" in printed) == (True, False)


def test_names_in_other_scripts_give_at_most_one_warning():
    graph = load_florentine()
    graph.vs["name"] = [f"家族{chr(0x4E00 + i)}" for i in range(16)]
    explanation = fitted(None, graph, 39).explain(graph)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        explanation.plot().figure.canvas.draw()
    assert len(caught) <= 1


def test_arcs_that_are_all_returned_are_described_either_way():
    arcs = load_karate().as_directed()
    assert str(describe_network(arcs)) == "34 vertices, 78 edges, no groups; undirected"
    assert describe_network(arcs, keep_arcs=True)[:3] == ("directed", 34, 156)


def test_a_wrong_density_is_not_blamed_on_a_term():
    graph = IRGModel.from_blocks([40], [[0.3]]).sample(random_state=0)
    graph.vs["side"] = [*"ab"] * 20
    test = OmnibusTest(n_simulations=199, random_state=0).fit(IRGModel.from_blocks([40], [[0.1]]))
    advice = advise(test, graph)
    assert advice.sentence.startswith(f"The density is off: {graph.ecount()} edges")
    assert all(each.adjusted_pvalue > 0.05 for each in advice.suggestions if "side" in each.term)


def test_the_advice_keeps_found_groups():
    weights = np.resize([0.3, 1.0], 60)
    blocks = np.kron([[0.9, 0.05], [0.05, 0.9]], np.ones((30, 30)))
    graph = IRGModel.from_probabilities(np.outer(weights, weights) * blocks).sample(random_state=0)
    model = IRGModel("sbm", n_groups=2, random_state=0).fit(graph)
    advice = advise(OmnibusTest(n_simulations=99, random_state=0).fit(model), graph)
    assert "--model dcsbm" in f"{advice.sentence:command}"
    assert advice.terms is None


def test_the_methods_text_cites_a_chain_only_where_one_ran():
    graph = load_karate()
    for family, has_chain in ("er", False), ("chung_lu", True):
        test = OmnibusTest(n_simulations=39, random_state=0).fit(IRGModel(family).fit(graph))
        assert ("Besag" in test.test(graph).methods_text()) == has_chain


def test_a_count_that_the_model_never_varies_is_off_where_it_differs():
    model = SimulatedModel(lambda rng: nx.barabasi_albert_graph(34, 2, int(rng.integers(2**31))))
    result = OmnibusTest(n_simulations=99, random_state=0).fit(model).test(load_karate())
    (edges,) = (each for each in result.components if each.name == "edges")
    assert (edges.observed_count, edges.count_interval) == (78, (64, 64))
    assert edges.adjusted_pvalue == 0.01
