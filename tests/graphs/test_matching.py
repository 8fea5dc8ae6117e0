"""Whatever is given for the vertices lands on the right ones, or there is a warning."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from irgtest import IRGModel, LogisticModel, OmnibusTest, as_network
from irgtest.graphs.inputs._convert import as_graph
from irgtest.graphs.inputs._modes import _has_only_even_cycles

RNG = np.random.default_rng(0)
PLACES = RNG.random((30, 2))
KM = np.linalg.norm(PLACES[:, np.newaxis] - PLACES, axis=2)
UPPER = np.triu(RNG.random((30, 30)) < expit(1 - 4 * KM), 1)
TIES, EDGES = UPPER | UPPER.T, np.argwhere(UPPER).tolist()
SIDES = (PLACES[:, 0] > 0.5).tolist()
TABLE, WEIGHTS = RNG.random((2, 12, 9))


def slopes(covariate, graph):
    return LogisticModel("edgecov(km)", pair_covariates={"km": covariate}).fit(graph).coef_


def named_graph(names, form):
    graph = nx.Graph((names[u], names[v]) for u, v in EDGES)
    return graph if form == "networkx" else igraph.Graph.from_networkx(graph, form)


NAMES = [list(range(30)), [f"site{u}" for u in range(30)]]
FORMS = ["networkx", "name", "_nx_name", "label"]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("names", NAMES)
def test_what_has_labels_is_matched_by_them(names, form):
    graph, frame = named_graph(names, form), pd.DataFrame(KM, names, names)
    for covariate in frame, frame.iloc[::-1, ::-1]:
        assert slopes(covariate, graph) == pytest.approx(slopes(KM, TIES))
    model = IRGModel().fit(graph, dict(zip(names, SIDES, strict=True)))
    assert model.score(graph) == pytest.approx(IRGModel().fit(TIES, SIDES).score(TIES))
    given = IRGModel.from_probabilities(expit(1 - 4 * frame))
    assert given.score(graph) == pytest.approx(given.score(TIES))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("names", [*NAMES, [chr(0x100 + u) * 2 for u in range(30)]])
def test_what_has_none_gets_a_warning_where_the_order_is_in_doubt(names, form):
    graph = named_graph(names, form)
    with pytest.warns(UserWarning, match="the pair covariate.*matched by position"):
        slopes(KM, graph)
    with pytest.warns(UserWarning, match="the groups.*matched by position"):
        IRGModel().fit(graph, SIDES)
    with pytest.warns(UserWarning, match="matched by position"):
        IRGModel("chung_lu").fit([graph, TIES])


def test_the_numbers_that_pandas_gives_any_rows_are_used_with_a_warning():
    with pytest.warns(UserWarning, match="no labels but 0, 1, 2"):
        found = slopes(pd.DataFrame(KM), named_graph(NAMES[0], "networkx"))
    assert found == pytest.approx(slopes(KM, TIES))


def test_a_frame_may_have_more_vertices_than_the_graph():
    part = named_graph(NAMES[1], "networkx").subgraph(NAMES[1][:20])
    expected = slopes(KM[:20, :20], TIES[:20, :20])
    assert slopes(pd.DataFrame(KM, NAMES[1], NAMES[1]), part) == pytest.approx(expected)


def test_a_two_mode_covariate_may_have_the_tables_own_labels():
    labels = {"index": range(1, 13), "columns": range(1, 10)}
    graph = as_network(pd.DataFrame(TABLE < 0.4, **labels), kind="two_mode")
    frame = pd.DataFrame(WEIGHTS, **labels).iloc[::-1]
    expected = slopes(WEIGHTS, as_network(TABLE < 0.4, kind="two_mode"))
    for covariate in frame, frame.T, WEIGHTS:
        assert slopes(covariate, graph) == pytest.approx(expected)


def test_whole_numbers_in_missing_pairs_are_names_with_a_warning_that_a_cure_ends():
    graph = igraph.Graph.TupleList([(u, u % 6 + 1) for u in range(1, 7)])
    graph["missing_pairs"] = [(1, 3)]
    with pytest.warns(UserWarning, match="names or their positions"):
        drawn = IRGModel("er").fit(graph).sample(random_state=0)
    assert drawn["missing_pairs"] == [(1, 3)]
    assert IRGModel("er").fit(drawn).sample()["missing_pairs"] == [(1, 3)]
    graph["missing_pairs_by"] = "position"
    assert IRGModel("er").fit(graph).sample()["missing_pairs"] == [(2, 4)]


def test_a_frame_may_use_the_missing_value_of_pandas():
    frame = pd.DataFrame(TIES).astype("Int64")
    frame.iloc[0, 1] = frame.iloc[1, 0] = pd.NA
    expected = TIES[np.triu_indices(30, 1)][1:].mean()
    assert IRGModel("er").fit(frame).probability(2, 3) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["type", "bipartite", "Type"])
@pytest.mark.parametrize("marks", [(0, 1), (1.0, 2.0), ("plant", "bee"), ("False", "True")])
@pytest.mark.parametrize("directed", [False, True])
def test_two_modes_are_recognised_by_any_two_marks(name, marks, directed):
    graph = igraph.Graph.Biadjacency((TABLE < 0.4).tolist(), directed=directed, mode="out")
    del graph.vs["type"]
    graph.vs[name] = [marks[0]] * 12 + [marks[1]] * 9
    assert IRGModel("er").fit(graph).p_.max() == pytest.approx((TABLE < 0.4).mean())


@pytest.mark.parametrize("mode", ["out", "in"])
def test_a_directed_model_still_gets_the_arcs_of_such_a_graph(mode):
    graph = igraph.Graph.Biadjacency((TABLE < 0.4).tolist(), directed=True, mode=mode)
    with pytest.warns(UserWarning, match="no maximum"):
        model = LogisticModel("sender").fit(graph)
    assert model.p_.sum(axis=1) == pytest.approx(graph.outdegree(), abs=1e-6)


def test_two_modes_that_are_not_marked_get_a_warning():
    graph = igraph.Graph.Biadjacency((TABLE < 0.4).tolist(), directed=True, mode="out")
    graph.add_edge(20, 0)
    with pytest.warns(UserWarning, match="no edge joins two vertices of the same 'type'"):
        IRGModel("er").fit(graph)
    graph.delete_edges([(20, 0)])
    del graph.vs["type"]
    with pytest.warns(UserWarning, match="no vertex both sends and receives"):
        IRGModel("er").fit(graph)


def test_two_mode_mixing_has_a_cell_for_each_ordered_pair_of_levels():
    graph = as_network(TABLE < 0.4, kind="two_mode")
    graph.vs["zone"] = [u % 2 for u in range(12)] + [u % 2 for u in range(9)]
    model = LogisticModel("nodemix(zone)").fit(graph)
    assert model.coef_names_ == ["edges", "mix.zone.1.0", "mix.zone.0.1", "mix.zone.1.1"]
    assert model.p_ == pytest.approx(IRGModel("sbm", "zone").fit(graph).p_)
    assert "exact" in OmnibusTest(n_simulations=19).fit(model).test(graph).notes[-1]


def test_levels_that_are_numbers_sort_as_numbers():
    graph = igraph.Graph(30, EDGES)
    graph.vs["grade"] = [str(8 + u % 3) for u in range(30)]
    names = LogisticModel("nodefactor(grade)").fit(graph).coef_names_
    assert names == ["edges", "nodefactor.grade.9", "nodefactor.grade.10"]
    graph.vs[0]["grade"] = 8
    with pytest.warns(UserWarning, match="8 and '8' look alike"):
        LogisticModel("nodematch(grade)").fit(graph)


@pytest.mark.parametrize("attribute", ["label", "_nx_name"])
def test_one_misspelt_id_does_not_silently_switch_to_positions(attribute):
    graph, ids = igraph.Graph.Ring(5), ["ant", "bee", "cat", "dog", "eel"]
    graph.vs[attribute] = ids
    theirs = ["ant", "bee", "cat", "dog", "eel "]
    gaps = pd.DataFrame(np.abs(np.subtract.outer(range(5), range(5))), theirs, theirs)
    with pytest.warns(UserWarning, match="Only in the graph: 'eel'.*'eel '"):
        LogisticModel("edgecov(gap)", pair_covariates={"gap": gaps}).fit(graph)


def test_numbers_that_fit_positions_and_networkx_ids_are_positions_with_a_warning():
    network = nx.Graph([(3, 1), (1, 2), (2, 0), (0, 4), (4, 2)])
    graph = igraph.Graph.from_networkx(network)
    graph["missing_pairs"] = [(0, 2)]
    graph.delete_edges([(2, 3)])  # the ids 2 and 0
    with pytest.warns(UserWarning, match="taken for positions.*missing_pairs_by"):
        assert as_graph(graph).kind.missing.tolist() == [[0, 2]]
    graph["missing_pairs_by"] = "name"
    assert as_graph(graph).kind.missing.tolist() == [[2, 3]]


@pytest.mark.parametrize(("attribute", "sign"), [("is_event", "same 'is_event'"), (None, "even")])
def test_two_modes_under_any_name_or_none_are_warned_of(attribute, sign):
    graph = igraph.Graph(12, [(u, v) for u in range(6) for v in range(6, 12) if (u + v) % 5])
    if attribute:
        graph.vs[attribute] = [u >= 6 for u in range(12)]
    with pytest.warns(UserWarning, match=f"two modes.*{sign}"):
        LogisticModel().fit(graph)


@given(st.integers(0, 2**32))
def test_the_search_for_an_odd_cycle_agrees_with_igraph(seed):
    rng = np.random.default_rng(seed)
    edges = np.argwhere(rng.random((9, 9)) < 0.6) + np.array([0, 9])
    edges = rng.permutation(np.vstack([edges, rng.choice(18, (rng.integers(2), 2), False)]))
    edges = rng.permutation(18)[edges]
    expected = igraph.Graph(18, edges.tolist()).is_bipartite() and len(edges) >= 30
    assert _has_only_even_cycles(18, edges) == expected
