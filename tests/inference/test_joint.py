import json
import pickle
import warnings

import igraph
import joblib
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import binomial_error
from scipy.stats import norm, rankdata
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import make_pipeline

from benchmarks.models import joint
from irgtest import (
    GKSSTest,
    IRGModel,
    LikelihoodRatioTest,
    LogisticModel,
    OmnibusTest,
    SimplifyGraph,
    SpectralTest,
    joint_test,
)
from irgtest.datasets import load_karate, load_southern_women
from irgtest.several.joint._sums import Sums
from irgtest.statistics._measure import Statistic

EXACT = "Vertex effects (exact)"
RANDOM = [nx.gnp_random_graph(n, 0.3, seed=n) for n in range(14, 22)]
CLUSTERED = nx.connected_caveman_graph(4, 6)


def jointly(graphs, model=None, count=99, test=OmnibusTest, **options):
    return joint_test(graphs, model, test=test(n_simulations=count), random_state=0, **options)


def test_the_sums_are_those_of_the_definition():
    tables = np.random.default_rng(0).normal(size=(5, 40, 2))
    sums = Sums()
    for table in tables:
        sums.add(table, [Statistic(name, None, 0, "more", "fewer", name) for name in "ab"])
    *shared, far = sums.combined(0.05)["components"]
    scores = norm.ppf((rankdata(tables, axis=1) - 0.5) / 40).sum(axis=0) / 5**0.5
    assert [each.statistic for each in shared] == pytest.approx(scores[0])
    centred = tables - tables.mean(axis=1, keepdims=True)
    sizes = np.abs(centred / tables.std(axis=1, keepdims=True))
    tails = np.sort(sizes, axis=1)[:, [-2]] / (0.77 * np.sqrt(2 * np.log(40)))
    largest = (sizes / tails.clip(1)).max(axis=2)
    assert far.pvalue == (largest.max(axis=0) >= largest[:, 0].max()).mean()
    expected = [(largest.max(axis=0) >= own).mean() for own in largest[:, 0]]
    assert sums.adjusted_pvalues() == expected


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_level_holds_for_networks_of_mixed_sizes():
    rngs = (np.random.default_rng([2601, i]) for i in range(100))
    rate = np.mean([joint.level_trial(EXACT, rng, most=5)[1] for rng in rngs])
    assert rate < 0.05 + 3 * binomial_error(0.05, 100)


def test_a_shared_misfit_is_counted_over_the_networks():
    graphs = [nx.watts_strogatz_graph(n, 4, 0.2, seed=n) for n in range(14, 22)]
    result = jointly(graphs, LogisticModel("sociality"))
    assert result.reject
    assert "more triangles, in 8 of 8" in str(result)
    assert result.notes[-1].endswith("The test is exact, as each network's is.")
    assert "normal scores" in str(result.summary())
    assert "Besag" in result.methods_text()


def test_a_far_network_is_named_and_users_names_stay_text():
    names = ["=1+1", "<b>x</b>", "$x_", *"abcde"]
    result = jointly(pd.Series([*RANDOM, CLUSTERED], [*names, "007"]))
    assert [each.name for each in result.networks if each.adjusted_pvalue <= 0.05] == ["007"]
    assert "007 (adjusted p = 0.01)" in str(result)
    frame = result.to_frame()
    assert frame.index.tolist() == [*names, "007"]
    triangles = {each.name: each.z for each in result.results["007"].components}["triangles"]
    assert frame.loc["007", "z_triangles"] == triangles
    ax = result.plot()
    ax.figure.canvas.draw()
    assert ax.get_xticklabels()[-1].get_text() == "* 007"
    assert "<b>" not in result._repr_html_()
    assert "joint test of 9 networks" in result.methods_text()


def test_one_seed_gives_one_result_for_any_jobs_and_it_is_stored():
    result = jointly(RANDOM[:3], count=39)
    expected = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert pickle.loads(pickle.dumps(result)).to_dict() == expected
    with joblib.parallel_config("threading"):
        assert jointly(RANDOM[:3], count=39, n_jobs=2).to_dict() == expected
    assert jointly(RANDOM[:3], count=39, n_jobs=2).to_dict() == expected


@pytest.mark.parametrize("test", [GKSSTest, SpectralTest, LikelihoodRatioTest])
def test_a_test_of_one_statistic_serves_too(test):
    result = jointly([*RANDOM[:3], CLUSTERED], count=39, test=test)
    assert (len(result.components), len(result.results)) == (2, 4)


def test_a_network_that_cannot_be_tested_is_named_and_the_others_keep_their_places():
    graphs = [
        load_karate(),
        nx.empty_graph(5),
        RANDOM[0],
        load_karate().induced_subgraph(range(20)),
    ]
    with pytest.warns(UserWarning, match="Left out") as caught:
        result = jointly(graphs, IRGModel("sbm", "faction"), 39)
    assert (len(caught), sorted(result.left_out)) == (2, [1, 2])
    assert [each is None for each in result.results] == [False, True, True, False]


def reordered(graph):
    twin = nx.Graph()
    twin.add_nodes_from(reversed(list(graph)))
    twin.add_edges_from(graph.edges)
    return twin


def named(graph):
    return nx.relabel_nodes(graph, "pupil {}".format)


@pytest.mark.parametrize(
    "graphs",
    [
        [named(RANDOM[5]), named(RANDOM[6])],
        [igraph.Graph.from_networkx(named(each)) for each in RANDOM[5:7]],
        [RANDOM[7], reordered(RANDOM[7])],
        [RANDOM[7], RANDOM[6], RANDOM[7]],
    ],
)
def test_waves_of_one_network_are_warned_of(graphs):
    with pytest.warns(UserWarning, match="needs independent networks"):
        assert "as waves and layers do" in jointly(graphs, count=39).warnings[0]


def test_many_approximate_tests_name_the_exact_model():
    graphs = [IRGModel.from_blocks([n], [[0.3]]).sample(random_state=n) for n in range(12, 33)]
    with pytest.warns(UserWarning, match=r'LogisticModel\("sociality"\)'):
        jointly(graphs, IRGModel("chung_lu"), 19)


@pytest.mark.parametrize(
    ("graphs", "model", "message"),
    [
        ([load_karate(), load_southern_women()], None, "must be of one kind"),
        (load_karate(), None, "To test one graph"),
        ([], None, "is empty"),
        ([RANDOM[0], "ring"], None, "network 1 is no graph"),
        ([nx.empty_graph(4)], None, "No network can be tested"),
        (RANDOM, FrozenEstimator(IRGModel().fit(RANDOM[0])), "frozen"),
    ],
)
def test_bad_input_is_refused(graphs, model, message):
    with pytest.raises((TypeError, ValueError), match=message):
        jointly(graphs, model, 39)


@pytest.mark.parametrize("kind", [OmnibusTest, GKSSTest, SpectralTest])
def test_the_decision_function_has_the_sign_of_predict_and_ranks_beyond_the_floor(kind):
    def with_clique(size):
        graph = nx.gnp_random_graph(30, 0.15, seed=0)
        graph.add_edges_from(nx.complete_graph(size).edges)
        return graph

    graphs = [with_clique(size) for size in (0, 3, 12, 16, 20)]
    test = kind(n_simulations=39, calibration="fixed", random_state=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the order of the vertices
        pipeline = make_pipeline(SimplifyGraph(), test).fit(graphs[:1])
        scores, verdicts = pipeline.decision_function(graphs), pipeline.predict(graphs)
        assert len(set(pipeline.score_samples(graphs)[2:])) == 1
    assert ((scores < 0) == (verdicts == -1)).all()
    assert scores[0] > 0 > scores[2] > scores[3] > scores[4]
