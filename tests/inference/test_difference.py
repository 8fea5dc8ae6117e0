"""Whether sets of graphs differ, which is odd, and what the networks of a joint test share."""

import itertools
import json
import pickle
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import binomial_error
from scipy import stats
from sklearn.linear_model import LogisticRegression

from benchmarks._study import draw
from benchmarks.level._weighted import weighted_graph
from benchmarks.models import differences as study
from irgtest import (
    DifferenceTest,
    IRGModel,
    LogisticModel,
    OmnibusTest,
    TestResult,
    WLKernel,
    as_network,
    joint_test,
    outlier_scores,
)
from irgtest.cli import main
from irgtest.graphs.inputs._convert import as_graph
from irgtest.several.difference._arrangements import Arrangements
from irgtest.several.difference._pairs import PairTable

QUICK = {"n_simulations": 199, "random_state": 0}


def graphs(count, seed, n=20, p=0.2, change=0):
    """Draw graphs on named vertices."""
    rng, names = np.random.default_rng(seed), [f"r{u}" for u in range(n)]
    return [draw(np.full((n, n), p) + change, rng, name=names) for _ in range(count)]


def shuffled(graph, seed=0):
    return graph.permute_vertices(np.random.default_rng(seed).permutation(graph.vcount()).tolist())


@pytest.mark.parametrize(
    ("sizes", "paired", "n_ways"),
    [((2, 3), False, 10), ((2, 2, 1), False, 30), ((3, 3), True, 8), ((2, 2, 2), True, 36)],
)
def test_every_arrangement_is_as_likely(sizes, paired, n_ways):
    drawn = Arrangements.drawn(sizes, paired, 3600, np.random.default_rng(0))
    seen = Counter(map(tuple, drawn.labels))
    partitions = {
        frozenset(frozenset(np.flatnonzero(np.equal(row, k))) for k in row) for row in seen
    }
    assert (len(seen), len(partitions)) == (n_ways, drawn.n_distinct)
    assert stats.chisquare(list(seen.values())).pvalue > 1e-4


@given(seed=st.integers(0, 2**32), sizes=st.lists(st.integers(2, 5), min_size=2, max_size=4))
def test_the_contrasts_are_an_analysis_of_variance_and_the_discrepancy_that_of_a_gram_matrix(
    seed, sizes
):
    rng = np.random.default_rng(seed)
    drawn, values = (
        Arrangements.drawn(tuple(sizes), False, 3, rng),
        rng.normal(size=(sum(sizes), 4)),
    )
    squares = np.square(drawn.contrasts(drawn.standardised(values))).sum(axis=0)
    centred = values - values.mean(axis=0)
    gram = centred @ centred.T * (1 - np.eye(len(values)))
    for labels, own, discrepancy in zip(
        drawn.labels, squares, drawn.discrepancies(values @ values.T), strict=True
    ):
        members = [labels == k for k in range(len(sizes))]
        between = sum(each.sum() * centred[each].mean(axis=0) ** 2 for each in members)
        assert own == pytest.approx(between / values.var(axis=0, ddof=1))
        within = sum(gram[np.ix_(each, each)].sum() / each.sum() for each in members)
        assert discrepancy == pytest.approx(within - gram.sum() / len(gram))


@given(seed=st.integers(0, 2**32))
def test_connected_sets_and_power_steps_equal_their_definitions(seed):
    table = PairTable.of([as_graph(each) for each in graphs(3, seed, n=12)])
    scores = np.random.default_rng(seed).normal(size=(1, len(table.pairs)))
    beyond = nx.Graph()
    beyond.add_weighted_edges_from(
        (*pair, z**2) for pair, z in zip(table.pairs, scores[0], strict=True) if z**2 > 1.5
    )
    sums = [beyond.subgraph(each).size("weight") for each in nx.connected_components(beyond)]
    assert table.largest_sets(scores**2, 1.5) == pytest.approx([max(sums, default=0)])
    listed = [
        np.square(scores[0, each]).sum() for each in table.connected_sets(scores[0] ** 2, 1.5)
    ]
    assert sorted(listed) == pytest.approx(sorted(sums))
    matrix, scales = np.zeros((12, 12)), (table.n_by_end + table.n_by_end.mean()) ** -0.5
    matrix[tuple(table.pairs.T)] = scores[0]
    matrix = (matrix + matrix.T) * np.outer(scales, scales)
    before = np.linalg.matrix_power(matrix, 6).sum(axis=1)
    assert table.spectral_norms(scores) == pytest.approx(
        [np.linalg.norm(matrix @ before) / np.linalg.norm(before)]
    )


def test_the_pvalue_of_one_statistic_is_that_of_all_the_permutations():
    first, second = graphs(4, 0), graphs(5, 1, p=0.23)
    counts = [each.ecount() for each in first + second]
    scores = stats.norm.ppf((stats.rankdata(counts) - 0.5) / 9)
    gaps = [
        abs(scores[list(each)].mean() - scores.mean())
        for each in itertools.combinations(range(9), 4)
    ]
    exact = np.mean(np.array(gaps) >= gaps[0] - 1e-9)
    result = DifferenceTest(
        ["edges"], same_vertices=False, n_simulations=9999, random_state=0
    ).test(first, second)
    assert result.pvalue == pytest.approx(exact, abs=4 * binomial_error(exact, 9999))
    assert result.means["edges"] == pytest.approx((np.mean(counts[:4]), np.mean(counts[4:])))


def test_two_graphs_exchange_each_pair_evenly_and_both_its_arcs_together():
    seen = Counter()

    def recorded(graph):
        seen[tuple(graph.get_edgelist())] += 1
        return graph.ecount()

    first = igraph.Graph(4, [(0, 1), (1, 0), (1, 2), (2, 3)], directed=True)
    second = igraph.Graph(4, [(2, 1), (2, 3), (3, 0)], directed=True)
    result = DifferenceTest([recorded], n_simulations=1999, random_state=0).test(first, second)
    assert len(seen) == 2**3
    assert all((2, 3) in each and ((0, 1) in each) == ((1, 0) in each) for each in seen)
    assert stats.chisquare([count / 2 for count in seen.values()]).pvalue > 1e-4
    assert "assumes independent pairs" in result.notes[0]


@pytest.mark.parametrize("name", study.TRUE_NULLS)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_level_holds_and_nothing_is_named_more_often(name):
    outcomes = [
        study.level_trial(study.TRUE_NULLS[name], np.random.default_rng([36, i])) for i in range(50)
    ]
    assert all(rejects or not names for rejects, names in outcomes)
    assert np.mean(outcomes, axis=0)[0] < 0.05 + 3 * binomial_error(0.05, 50)


def test_a_changed_pair_and_hub_are_named_in_any_order_of_the_vertices(tmp_path):
    change = np.zeros((20, 20))
    change[3, 7], change[:19, 19] = 0.8, 0.35
    first, second = graphs(25, 0), graphs(25, 1, change=change)
    result = DifferenceTest(**QUICK).test(first, second)
    found = result.explanation
    assert (found.pairs[0].name, found.vertices[0].name) == (("r3", "r7"), "r19")
    assert found.pairs[0].means[1] == 1
    assert found.vertices[0].means == pytest.approx(
        [np.mean([g.degree(19) for g in each]) for each in (first, second)]
    )
    again = DifferenceTest(**QUICK).explain(
        first, [shuffled(each, i) for i, each in enumerate(second)]
    )
    assert again.to_frame().equals(found.to_frame())
    assert isinstance(result, TestResult)
    assert "null graphs" not in result.methods_text() + str(result.summary())
    assert json.loads(json.dumps(result.to_dict())) == pickle.loads(pickle.dumps(result)).to_dict()
    result.write_report(tmp_path / "page.html")
    assert "(r3, r7)" in (tmp_path / "page.html").read_text()


def test_pairing_sees_a_small_change_in_unlike_subjects_and_follows_their_keys():
    before = {i: graphs(1, i, p=0.1 + 0.05 * i)[0] for i in range(10)}
    after = {i: before[i].copy() for i in reversed(before)}
    for graph in after.values():
        graph.delete_edges(range(3))
    options = {"same_vertices": False, **QUICK}
    assert not DifferenceTest(["edges"], **options).test(before, after).reject
    assert DifferenceTest(["edges"], paired=True, **options).test(before, after).reject


def test_weights_alone_can_differ_and_two_modes_are_compared():
    rng = np.random.default_rng(0)
    light, heavy = (
        [weighted_graph(rng.lognormal(mean, 1, (10, 10)), "directed") for _ in range(8)]
        for mean in (0, 1)
    )
    assert "Total weight" in [
        each.name for each in DifferenceTest(**QUICK).explain(light, heavy).statistics
    ]
    assert DifferenceTest(**QUICK).test(light[0], heavy[0]).reject
    webs = [
        [as_network(1 * (rng.random((6 + i, 9)) < p), "two_mode") for i in range(8)]
        for p in (0.2, 0.6)
    ]
    assert DifferenceTest(**QUICK).test(*webs).reject


def test_pairs_that_one_set_misses_are_no_difference():
    first, second = graphs(12, 0, p=0.5), graphs(12, 1, p=0.5)
    for graph in second:
        graph.delete_edges(graph.incident(0))
        graph["missing_pairs"] = [("r0", f"r{u}") for u in range(1, 19)]
    result = DifferenceTest(["edges"], **QUICK).test(first, second)
    assert not any(
        "r0" in each.name and "r19" not in each.name for each in result.explanation.pairs
    )
    assert result.components[0].pvalue > 0.05
    assert "18 pairs" in result.notes[1]


def test_one_seed_gives_one_result_for_any_jobs_and_a_function_sees_each_graph_once():
    calls = []

    def size(graph):
        calls.append(graph.vs["name"][0])
        return graph.ecount()

    sets = graphs(5, 0), graphs(6, 1, n=21)
    DifferenceTest([size, WLKernel(1)], same_vertices=False, **QUICK).test(*sets)
    assert calls == ["r0"] * 11
    for samples, is_same in (sets, False), (sets[0][:2], True):
        one, two = (
            DifferenceTest(n_jobs=jobs, same_vertices=is_same, **QUICK).test(*samples)
            for jobs in (1, 2)
        )
        assert one.to_dict() == two.to_dict()


@pytest.mark.parametrize(
    ("samples", "options", "words"),
    [
        ([graphs(3, 0)], {}, "two or more sets"),
        ([graphs(3, 0), []], {}, "Set 2 is empty"),
        ([graphs(3, 0), graphs(4, 1)], {"paired": True}, "sizes are 3 and 4"),
        ([graphs(3, 0), [each.as_directed("acyclic") for each in graphs(3, 1)]], {}, "one kind"),
        ([graphs(3, 0), graphs(3, 1, n=21)], {"same_vertices": True}, "graph 0 of set 2"),
        ([*graphs(1, 0), *graphs(1, 1, n=21)], {}, "graph 0 of set 2"),
        (graphs(3, 0), {}, "two at a time"),
        (graphs(2, 0), {"same_vertices": False}, "only on the same vertices"),
        (
            [graphs(2, 0), [weighted_graph(np.arange(16).reshape(4, 4), "undirected")]],
            {},
            "has none. To compare",
        ),
    ],
)
def test_sets_that_cannot_be_compared_are_refused(samples, options, words):
    with pytest.raises(ValueError, match=words):
        DifferenceTest(**options).test(*samples)


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        ([graphs(3, 0), graphs(3, 1)], "just 10 ways"),
        (
            [graphs(6, 0), graphs(5, 1) + graphs(1, 0)],
            "graph 0 of set 1 and the graph 5 of set 2 are the same",
        ),
        ([graphs(6, 0), graphs(6, 1, n=19)], "share most of their vertices' names"),
    ],
)
def test_doubtful_sets_get_a_warning(samples, words):
    with pytest.warns(UserWarning, match=words):
        DifferenceTest(**QUICK).test(*samples)


def test_the_odd_graph_is_first_by_its_pairs_alone_or_by_its_statistics_alone():
    rng = np.random.default_rng(0)
    p = np.where(rng.random((25, 25)) < 0.2, 0.9, 0.02)
    alike = [draw(p, rng) for _ in range(9)]
    alike[4] = shuffled(alike[4])
    assert outlier_scores(alike).argmax() == 4
    mixed = {f"g{n}": graphs(1, n, n=n)[0] for n in range(20, 28)} | {"ring": igraph.Graph.Ring(24)}
    assert outlier_scores(mixed).argmax() == 8
    assert not outlier_scores([igraph.Graph.Ring(5)] * 3).any()


def test_the_strains_of_mice_differ_and_the_odd_mouse_is_first(data_folder):
    if not (data_folder / "sets").is_dir():
        pytest.skip("needs the folder sets in $IRGTEST_DATA")
    (one, other, *_), _ = study.real_sets()
    assert DifferenceTest(**QUICK).test(one, other).reject
    assert sum(outlier_scores([odd, *one]).argmax() == 0 for odd in other) >= 7


def few_nulls():
    return OmnibusTest(["triangles"], n_simulations=39, random_state=0)


def test_the_shared_coefficients_are_those_of_one_regression_though_levels_are_lacking():
    rng, classes, covariates, rows, ties = np.random.default_rng(0), {}, {}, [], []
    for i, levels in enumerate(["abc", "bc", "ab", "c", "abc"]):
        n = 14 + i
        teams, places = np.resize(list(levels), n), rng.random(n) * (1 + i)
        km = np.abs(places[:, np.newaxis] - places)
        classes[i], covariates[i] = (
            draw(0.5 * np.exp(-km / 2), rng, team=teams.tolist()),
            {"km": km},
        )
        for u, v in itertools.combinations(range(n), 2):
            ends = [teams[u], teams[v]]
            rows.append(
                [ends[0] == ends[1], ends.count("b"), ends.count("c"), km[u, v], *np.eye(5)[i]]
            )
            ties.append(classes[i].are_adjacent(u, v))
    model = LogisticModel("nodematch(team) + nodefactor(team) + edgecov(km)")
    result = joint_test(classes, model, test=few_nulls(), pair_covariates=covariates)
    rows = np.array(rows, float)
    pooled = LogisticRegression(
        C=np.inf, fit_intercept=False, solver="newton-cholesky", tol=1e-12
    ).fit(rows, ties)
    p = pooled.predict_proba(rows).prod(axis=1)
    errors = np.linalg.inv(rows.T @ (rows * p[:, np.newaxis])).diagonal() ** 0.5
    found = result.coefficients.to_frame()
    assert list(found.index) == [
        "nodematch.team",
        "nodefactor.team.b",
        "nodefactor.team.c",
        "edgecov.km",
    ]
    assert found["estimate"].tolist() == pytest.approx(pooled.coef_[0, :4], abs=1e-6)
    assert found["std_error"].tolist() == pytest.approx(errors[:4], abs=1e-6)
    assert (result.left_out, "dropped there" in " ".join(result.notes)) == ({}, True)
    # The score test of one slope for each network.
    larger = np.hstack([rows, rows[:, [3]] * rows[:, 5:]])
    scores = larger.T @ (ties - pooled.predict_proba(rows)[:, 1])
    statistic = scores @ np.linalg.solve(larger.T @ (larger * p[:, np.newaxis]), scores)
    assert found["heterogeneity_pvalue"].iloc[3] == pytest.approx(
        stats.chi2.sf(statistic, 4), rel=1e-4
    )


def test_the_bias_from_vertex_effects_is_taken_out():
    rng = np.random.default_rng(0)
    classes = [study.classroom(12, 0.6, rng) for _ in range(150)]
    test = OmnibusTest(["edges"], n_simulations=1, alpha=0.5, random_state=0)
    with pytest.warns(UserWarning, match="approximate|hardly moves"):
        result = joint_test(
            classes, LogisticModel("nodematch(sex) + absdiff(age) + sociality"), test=test
        )
    found = result.coefficients.to_frame()
    assert (np.abs(found["estimate"] - [1, -0.6]) < 3 * found["std_error"]).all()
    assert (found["std_error"] < 0.06).all()  # so that a bias of a fifth would show


def test_the_joint_advice_names_a_term_that_no_one_network_shows_and_there_is_a_report(tmp_path):
    rng, sexes = np.random.default_rng(0), np.arange(14) % 2
    classes = [
        draw(0.2 + 0.1 * (sexes[:, np.newaxis] == sexes), rng, sex=sexes.tolist())
        for _ in range(25)
    ]
    result = joint_test(classes, LogisticModel(), test=few_nulls())
    assert result.advice.terms == "nodematch(sex)"
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    result.write_report(tmp_path / "page.html")
    assert "lacks nodematch(sex)" in (tmp_path / "page.html").read_text()
    assert joint_test(classes[:2], IRGModel("er"), test=few_nulls()).coefficients.to_frame().empty
    with pytest.raises(ValueError, match="lacks the networks 1"):
        joint_test(classes[:2], LogisticModel(), pair_covariates={0: {}})


@pytest.mark.parametrize("is_of_vertices", [False, True])
def test_the_command_compares_the_sets_that_a_column_gives(tmp_path, capsys, is_of_vertices):
    sets = {"ill": graphs(6, 0), "well": graphs(6, 1, p=0.5)}
    named = [(f"{state}{i}", state, each) for state in sets for i, each in enumerate(sets[state])]
    edges = pd.DataFrame(
        [(*key, *pair) for *key, each in named for pair in each.get_edgelist()],
        columns=["who", "state", "from", "to"],
    )
    people = pd.DataFrame(
        [(u, *key) for *key, _ in named for u in range(20)], columns=["id", "who", "state"]
    )
    edges.drop(columns=["state"] * is_of_vertices).to_csv(tmp_path / "edges.csv", index=False)
    people.drop(columns=[] if is_of_vertices else ["state"]).to_csv(
        tmp_path / "people.csv", index=False
    )
    words = [
        str(tmp_path / "edges.csv"),
        "--vertices",
        str(tmp_path / "people.csv"),
        "--by",
        "who",
        "--jobs",
        "1",
    ]
    page = tmp_path / "page.html"
    assert (
        main([*words, "--difference", "state", "--json", "--seed", "0", "--report", str(page)]) == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert (found["sets"], found["set_sizes"], found["reject"], found["same_vertices"]) == (
        ["ill", "well"],
        [6, 6],
        True,
        True,
    )
    assert main([*words, "--simulations", "19", "--report", str(page)]) == 0
    assert "Do the networks fit" in page.read_text()


def test_isolated_vertices_leave_the_shared_coefficients_alone():
    rng = np.random.default_rng(0)
    graphs = [study.classroom(20, 0.6, rng) for _ in range(6)]
    padded = [graph.copy() for graph in graphs]
    for graph in padded:
        graph.add_vertices(8, {"sex": [graph.vs[0]["sex"]] * 8})
    model, test = (
        LogisticModel("nodematch(sex) + sociality"),
        OmnibusTest(["edges"], n_simulations=19),
    )
    plain, more = (
        joint_test(each, model, test=test, random_state=0).coefficients.to_frame()
        for each in (graphs, padded)
    )
    assert more["estimate"].iloc[0] == pytest.approx(plain["estimate"].iloc[0], abs=1e-3)


@pytest.mark.parametrize("levels", ['"b"', "2"])
def test_a_choice_of_levels_means_the_same_in_networks_that_lack_one(levels):
    graphs = IRGModel.from_blocks([18], [[0.3]]).sample(3, random_state=0)
    for graph, own in zip(graphs, ["abc", "acc", "bcc"], strict=True):
        graph.vs["c"] = list(own * 6)
    model, test = LogisticModel(f"nodefactor(c, levels={levels})"), OmnibusTest(n_simulations=19)
    result = joint_test(graphs, model, test=test, random_state=0)
    assert not result.left_out
    assert ["b" in each.model.partition("nodefactor")[2] for each in result.results] == [
        True,
        False,
        True,
    ]
    assert list(result.coefficients.to_frame().index) == ["nodefactor.c.b"]


def with_gaps(count, density, rng):
    upper = np.where(
        rng.random((count, 20, 20)) < 0.03, np.nan, rng.random((count, 20, 20)) < density
    )
    return list(np.triu(upper, 1) + np.triu(upper, 1).transpose(0, 2, 1))


def test_scattered_missing_pairs_do_not_hide_a_difference_in_silence():
    rng = np.random.default_rng(0)
    sparse, dense = with_gaps(60, 0.2, rng), with_gaps(20, 0.5, rng)
    with pytest.warns(UserWarning, match="count as no ties"):
        assert outlier_scores([*sparse, dense[0]]).argmax() == 60
    with pytest.warns(UserWarning, match="may well be missed.*same_vertices=False"):
        DifferenceTest(same_vertices=True, n_simulations=19).test(sparse, dense)


def test_statistics_that_cannot_see_the_weights_get_a_warning():
    upper = np.triu(np.random.default_rng(0).poisson(1.0, (12, 8, 8)), 1)
    graphs = upper + upper.transpose(0, 2, 1)
    with pytest.warns(UserWarning, match="see only their ties"):
        DifferenceTest(["triangles"], n_simulations=19).test(graphs[:6], graphs[6:])
