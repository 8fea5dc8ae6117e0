import copy

import igraph
import networkx as nx
import numpy as np
import oracles
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from irgtest import GKSSTest, IRGModel, louvain_groups, simplify
from irgtest.datasets import load_florentine, load_karate
from irgtest.graphs._pair_index import pair_at, pair_index

FLORENCE = load_florentine()
NAMES, MATRIX = FLORENCE.vs["name"], oracles.adjacency(FLORENCE)
FRAME = pd.DataFrame(MATRIX, NAMES, NAMES)
GROUPS = ["early" if name < "M" else "late" for name in NAMES]


def statistic(graph):
    return GKSSTest().fit(IRGModel().fit(FLORENCE, GROUPS)).statistic(graph)


@pytest.mark.parametrize(
    "graph",
    [
        MATRIX,
        MATRIX.astype(bool),
        MATRIX.tolist(),
        FRAME,
        FRAME.iloc[::-1, np.roll(range(16), 3)],
        nx.from_pandas_adjacency(FRAME.iloc[::-1, ::-1]),
        nx.from_pandas_adjacency(FRAME, nx.DiGraph),
        FLORENCE.as_directed(),
        FLORENCE.permute_vertices(np.roll(range(16), 5).tolist()),
        scipy.sparse.csr_matrix(MATRIX),
        scipy.sparse.dok_array(MATRIX),
        scipy.sparse.coo_array((MATRIX.ravel(), np.divmod(np.arange(256), 16))),
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_every_form_of_a_graph_gives_one_statistic(graph):
    assert statistic(graph) == statistic(FLORENCE)


def test_inputs_are_not_modified():
    sparse = scipy.sparse.coo_array((MATRIX.ravel(), np.divmod(np.arange(256), 16)))
    p = np.full((16, 16), 0.2)
    GKSSTest().fit(p).statistic(sparse)
    assert sparse.nnz == 256
    assert (p == 0.2).all()


def test_every_form_of_groups_gives_one_model():
    graph, by_name = copy.deepcopy(FLORENCE), dict(zip(NAMES, GROUPS, strict=True))
    graph.vs["era"] = GROUPS
    expected = IRGModel().fit(graph, GROUPS).p_
    tuples = [(group, 1) for group in GROUPS]
    for groups in "era", by_name, pd.Series(by_name)[::-1], np.array(GROUPS), tuples:
        assert (IRGModel().fit(graph, groups).p_ == expected).all()
    assert (IRGModel(groups=range(16)).fit(graph, "era").p_ == expected).all()


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (GROUPS[1:], "length 15"),
        ([None, *GROUPS[1:]], "missing.*Acciaiuoli"),
        ([np.nan] * 16, "missing"),
        (pd.Series([pd.NA] * 16, NAMES), "missing"),
        ({"Medici": 1}, "missing 'Acciaiuoli'"),
        ("colour", "not a vertex attribute"),
        ([[1]] * 16, "hashable"),
        (3, "sequence"),
    ],
)
def test_bad_groups_are_refused(groups, message):
    with pytest.raises((ValueError, TypeError), match=message):
        IRGModel().fit(FLORENCE, groups)


def test_weights_on_a_graph_object_count_as_one_edge_each():
    graph = copy.deepcopy(FLORENCE)
    graph.es["weight"] = range(1, 21)
    with pytest.warns(UserWarning, match="weights other than 0 and 1"):
        assert statistic(graph) == statistic(FLORENCE)


def test_loops_and_repeats_are_dropped_and_counted():
    graph = copy.deepcopy(FLORENCE)
    graph.add_edges([(0, 0), (8, 0), (0, 8)])
    with pytest.warns(UserWarning, match="1 loop and 2 repeated edges"):
        assert statistic(graph) == statistic(FLORENCE)
    assert graph.ecount() == 23


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (np.triu(MATRIX), r"not symmetric.*simplify\(graph, directed="),
        (2 * MATRIX, r"only 0 and 1.*threshold"),
        (MATRIX * np.nan, "Every pair.*missing"),
        (MATRIX[1:], "square"),
        (MATRIX[1:, 1:], "15 vertices"),
        (igraph.Graph(1), "at least 2"),
        (nx.florentine_families_graph(), "Only in the model: 'Pucci'"),
        (igraph.Graph(2, vertex_attrs={"name": ["a", "a"]}), "unique"),
        ("edges.csv", "read_network"),
        ([FLORENCE, FLORENCE], "one graph"),
    ],
)
def test_bad_graphs_are_refused(graph, message):
    with pytest.raises((ValueError, TypeError), match=message):
        statistic(graph)


def test_numbered_vertices_out_of_order_are_not_matched_silently():
    model = IRGModel.from_blocks([2, 1], [[0.5, 0.1], [0.1, 0.5]])
    with pytest.warns(UserWarning, match="out of order"):
        GKSSTest().fit(model).statistic(nx.Graph([(2, 0), (0, 1)]))


@given(st.integers(0, 999), st.sampled_from([0, 1, 2]))
def test_simplify_follows_its_definition(seed, threshold):
    weights = np.random.default_rng(seed).integers(4, size=(6, 6))
    arcs = (weights > threshold) & ~np.eye(6, dtype=bool)
    for given_form in weights, nx.DiGraph(weights), igraph.Graph.Weighted_Adjacency(weights):
        assert (oracles.adjacency(simplify(given_form, "any", threshold)) == arcs | arcs.T).all()
        assert (oracles.adjacency(simplify(given_form, "mutual", threshold)) == arcs & arcs.T).all()


@given(st.integers(2, 5_000_000), st.data())
def test_pairs_and_their_numbers_match(n, data):
    u = data.draw(st.integers(0, n - 2))
    for v in u + 1, n - 1:
        assert pair_at(n, pair_index(n, u, v)) == (u, v)


def test_louvain_finds_the_papers_four_groups():
    graph = load_karate()
    groups = louvain_groups(graph, random_state=1)
    assert sorted(np.bincount(groups)) == [5, 6, 11, 12]
    assert graph.modularity(groups) == pytest.approx(0.4198, abs=1e-4)
