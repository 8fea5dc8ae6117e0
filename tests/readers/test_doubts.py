"""Inputs with two readings: each is read rightly, or else warned of."""

import bz2
import json
import lzma

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from reading import attempt, edges_of, pairs, quietly

from irgtest import (
    IRGModel,
    OmnibusTest,
    read_network,
    read_networks,
    read_pair_values,
    simplify,
)

STAR = np.array([[0, 1, 1, 1], [1, 0, 1, 0], [1, 1, 0, 0], [1, 0, 0, 0]])


@pytest.mark.parametrize("rule", ["any", "mutual"])
def test_a_pair_with_one_missing_arc_is_missing_whatever_the_other_says(rule, save):
    outcome = attempt(save("0 9 9\n1 0 1\n0 1 0\n"), missing=[9], directed=rule, format="matrix")
    assert outcome.graph.get_edgelist() == [(1, 2)]
    assert sorted(map(tuple, outcome.graph["missing_pairs"])) == [(0, 1), (0, 2)]
    assert any("1 pair with a tie" in each for each in outcome.warnings) == (rule == "any")


@pytest.mark.parametrize(("rule", "density"), [("any", 0.1), ("mutual", 0.45)])
def test_people_who_did_not_answer_do_not_reject_a_true_model(rule, density):
    rng = np.random.default_rng(0)
    n_rejected = 0
    for _ in range(20):
        answers = (rng.random((40, 40)) < density).astype(float)
        answers[:6] = np.nan
        np.fill_diagonal(answers, 0)
        graph = quietly(simplify, answers, directed=rule)
        test = OmnibusTest(["degree_variance", "max_degree"], n_simulations=39, random_state=rng)
        n_rejected += quietly(test.fit(quietly(IRGModel("er").fit, graph)).test, graph).reject
    assert n_rejected <= 4  # of which 1 is expected, with a deviation of 1


def test_a_pivoted_table_whose_gaps_mean_no_tie_is_warned_of():
    visits = pd.DataFrame({"who": [*"aabbc"], "where": [*"xyyzx"], "n": 1})
    graph = read_network(visits.pivot(index="who", columns="where", values="n"), two_mode=True)
    with pytest.warns(UserWarning, match=r"fillna\(0\)"):
        IRGModel("er").fit(graph)


@pytest.mark.parametrize("first", [0, 1])
def test_an_index_alone_names_a_square_frame(first):
    frame = pd.DataFrame(STAR, index=[*"abcd"], columns=range(first, first + 4))
    assert edges_of(read_network(frame)) == pairs("a-b a-c a-d b-c")
    assert read_pair_values(frame).names == (*"abcd",)
    assert read_network(frame, two_mode=True).vcount() == 8


def test_the_row_counter_of_joined_frames_is_no_end():
    waves = {"w1": [(7, 8), (8, 9)], "w2": [(9, 10), (10, 11), (7, 11)]}
    joined = pd.concat({key: pd.DataFrame(rows, columns=[*"ab"]) for key, rows in waves.items()})
    assert edges_of(quietly(read_network, joined)) == pairs("7-8 8-9 9-10 10-11 7-11")


def test_a_frames_header_that_is_its_first_edge_is_warned_of(save):
    frame = pd.read_csv(save("0,1\n1,2\n2,3\n3,4\n4,5\n"))
    assert any("header=None" in each for each in attempt(frame).warnings)


def test_a_column_that_happens_to_hold_the_ids_does_not_replace_the_index_in_silence(save):
    edges = pd.DataFrame([(0, 1), (1, 2), (2, 3)], columns=["from", "to"])
    people = pd.DataFrame({"club": [*"xxyy"], "rank": [2, 0, 3, 1]})
    (warning,) = attempt(edges, vertices=people).warnings
    assert "rename_axis" in warning
    assert read_network(edges, vertices=people.rename_axis("id")).vs["rank"] == [*"2031"]
    assert attempt(edges, vertices=people, vertex_id="rank").warnings == []
    written = save(people.to_csv())
    (warning,) = attempt(edges, vertices=written).warnings
    assert "vertex_id=0" in warning
    assert read_network(edges, vertices=written, vertex_id=0).vs["rank"] == [*"2031"]


def test_a_sorted_frame_of_vertices_is_not_matched_in_turn_in_silence():
    people = pd.DataFrame({"name": [*"dcba"], "club": [*"xxyy"]}).sort_values("name")
    (warning,) = attempt(pd.DataFrame(STAR), vertices=people).warnings
    assert "vertex_id=0" in warning
    graph = read_network(pd.DataFrame(STAR), vertices=people, vertex_id=0)
    assert graph.vs.find(label="d").degree() == 3


@pytest.mark.parametrize("graph_type", ["directed", "mixed", "undirected"])
def test_graphologys_type_says_whether_links_are_arcs(graph_type, save):
    nodes = [{"key": key} for key in "abc"]
    links = [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}]
    path = save(json.dumps({"options": {"type": graph_type}, "nodes": nodes, "edges": links}))
    assert read_network(path).is_directed() == (graph_type != "undirected")


def test_links_that_may_be_names_or_positions_are_warned_of(save):
    for spell, last, n_warnings in (str, 3, 1), (int, 3, 1), (int, 4, 0):
        links = [{"source": 1, "target": 2}, {"source": 2, "target": last}]
        nodes = [{"name": spell(number)} for number in (1, 2, 3, 4)]
        outcome = attempt(save(json.dumps({"nodes": nodes, "links": links})))
        assert len(outcome.warnings) == n_warnings


def test_links_in_the_order_of_their_ids_are_not_in_doubt(save):
    graph = nx.Graph([(2, 0), (2, 1), (0, 3), (1, 3)])
    outcome = attempt(save(json.dumps(nx.node_link_data(graph, edges="links"))))
    assert (edges_of(outcome.graph), outcome.warnings) == (pairs("2-0 2-1 0-3 1-3"), [])


@pytest.mark.parametrize("module", [bz2, lzma])
def test_every_stream_is_read_or_the_file_is_refused(module, save):
    first, second = module.compress(b"a,b\nb,c\n"), module.compress(b"c,d\n")
    assert edges_of(read_network(save(first + bytes(4) + second))) == pairs("a-b b-c c-d")
    assert "damaged" in attempt(save(first + b"?" + second[1:])).refusal
    assert "damaged" in attempt(save(first + second[:-5])).refusal


def test_a_class_with_no_edges_is_named():
    ties = pd.DataFrame({"from": [*"ac"], "to": [*"bd"], "room": ["4a", "4b"]})
    pupils = pd.DataFrame({"id": [*"abcdef"], "room": ["4a", "4a", "4b", "4b", "4c", "4c"]})
    with pytest.warns(UserWarning, match="no edge has the room '4c'"):
        assert list(read_networks(ties, by="room", vertices=pupils)) == ["4a", "4b"]
