"""A network with missing pairs, weights, an isolate and shuffled labels, through every door."""

import json
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from irgtest import LogisticModel, OmnibusTest, SimplifyGraph, as_network, read_network, simplify
from irgtest.exceptions import OrderWarning, ReadingWarning
from irgtest.graphs.inputs._convert import as_graph

N = 14


class Network:
    """Weights by two vertices, with NaN for a missing pair. The last vertex is isolated."""

    def __init__(self, seed, is_directed):
        rng = np.random.default_rng(seed)
        weights = rng.choice([0, 1, 2.5, 7, np.nan], (N, N), p=[0.55, 0.1, 0.1, 0.15, 0.1])
        weights[-1] = weights[:, -1] = 0
        upper = np.triu(weights, 1)
        self.weights = upper + (np.tril(weights, -1) if is_directed else upper.T)
        self.names = [f"v{i}" for i in rng.permutation(N)]
        self.is_directed, self.order = is_directed, rng.permutation(N)
        # Some pairs of weight 0 are listed too.
        is_listed = (self.weights != 0) | (rng.random((N, N)) < 0.1)
        is_listed &= ~np.eye(N, dtype=bool) if is_directed else np.triu(is_listed, 1)
        self.pairs = rng.permutation(np.argwhere(is_listed)).tolist()

    def frame(self):
        frame = pd.DataFrame(self.weights, self.names, self.names)
        return frame.iloc[self.order, self.order]

    def rows(self):
        """List the pairs, with the missing ones as edges that are marked."""
        values = np.array([self.weights[u, v] for u, v in self.pairs])
        ends = np.array(self.names)[self.pairs].T
        columns = *ends, np.nan_to_num(values, nan=1), np.isnan(values)
        return pd.DataFrame(dict(zip(["from", "to", "weight", "na"], columns, strict=True)))

    def people(self):
        return pd.DataFrame({"name": [self.names[i] for i in self.order]})

    def igraph(self):
        return igraph.Graph.DataFrame(self.rows(), self.is_directed, self.people(), False)

    def networkx(self):
        graph = nx.DiGraph() if self.is_directed else nx.Graph()
        graph.add_nodes_from(self.people().name)
        graph.add_edges_from((u, v, {"weight": w, "na": na}) for u, v, w, na in self.rows().values)
        return graph

    def listed_apart(self):
        graph = self.networkx()
        graph.graph["missing_pairs"] = [(u, v) for u, v, na in graph.edges(data="na") if na]
        graph.remove_edges_from(graph.graph["missing_pairs"])
        return graph

    def named(self, matrix):
        graph = as_network(matrix, "directed" if self.is_directed else "undirected", threshold=0)
        if "name" not in graph.vs.attributes():
            graph.vs["name"] = self.names
            listed = graph["missing_pairs"] if "missing_pairs" in graph.attributes() else []
            graph["missing_pairs"] = [(self.names[u], self.names[v]) for u, v in listed]
        return graph

    def read(self, source, **options):
        return read_network(source, directed="keep" if self.is_directed else None, **options)

    def saved(self, path, write, **options):
        write(str(path))
        return self.read(path, **options)


def doors(net, folder):
    frame, rows, people = net.frame(), net.rows(), net.people()
    rule = "keep" if net.is_directed else None
    yield "igraph", net.igraph()
    yield "NetworkX", net.networkx()
    yield "NetworkX, with a list", net.listed_apart()
    yield "igraph from NetworkX", igraph.Graph.from_networkx(net.listed_apart(), "name")
    yield "NetworkX from NaN", nx.from_pandas_adjacency(frame, type(net.networkx()))
    yield "simplify", simplify(net.igraph(), rule)
    yield "transformer", SimplifyGraph(rule, 0).transform([net.networkx()])[0]
    yield "array", net.named(net.weights)
    yield "lists", net.named([[None if np.isnan(w) else w for w in row] for row in net.weights])
    yield (
        "masked",
        net.named(np.ma.array(np.nan_to_num(net.weights, nan=9), mask=np.isnan(net.weights))),
    )
    yield "sparse", net.named(scipy.sparse.csr_array(net.weights))
    yield "pandas", net.named(frame)
    yield "pandas with NA", net.named(frame.astype("Float64"))
    yield "polars", net.named(pl.from_pandas(frame))
    yield "Arrow", net.named(pa.Table.from_pandas(frame.reset_index()))
    yield "rows", net.read(rows, vertices=people)
    yield "rows of polars", net.read(pl.from_pandas(rows), vertices=pa.Table.from_pandas(people))
    yield (
        "CSV",
        net.saved(folder / "a.csv", lambda to: rows.to_csv(to, index=False), vertices=people),
    )
    yield "matrix", net.saved(folder / "b.csv", lambda to: frame.to_csv(to, na_rep="NA"))
    yield "GraphML", net.saved(folder / "c.graphml", net.igraph().write_graphml)
    yield "GML", net.saved(folder / "d.gml", lambda to: nx.write_gml(net.networkx(), to))
    yield "GEXF", net.saved(folder / "e.gexf", lambda to: nx.write_gexf(net.networkx(), to))
    (folder / "f.json").write_text(json.dumps(nx.node_link_data(net.networkx(), edges="links")))
    yield "JSON", net.read(folder / "f.json")


@settings(max_examples=6)
@given(seed=st.integers(0, 10**6), is_directed=st.booleans())
def test_every_door_gives_one_fit_and_one_result(seed, is_directed, tmp_path_factory):
    net = Network(seed, is_directed)
    size = {name: i % 3 for i, name in enumerate(net.names)}
    x = pd.DataFrame(np.abs(np.subtract.outer(range(N), range(N))), net.names, net.names)
    model = LogisticModel("edgecov(x)", pair_covariates={"x": x})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("error", OrderWarning)
        plain = net.named(net.weights)
        expected = model.fit(plain).coef_
        test = OmnibusTest(n_simulations=19, random_state=0).fit(model, groups=size)
        result = test.test(plain).to_dict()
        for name, graph in doors(net, tmp_path_factory.mktemp("doors")):
            assert test.test(graph).to_dict() == result, name
            assert model.fit(graph).coef_ == pytest.approx(expected), name


@pytest.mark.parametrize(
    ("weights", "n_edges", "words"),
    [
        ([1, 0, 1], 2, "weight 0"),
        ([1, "2", None], 3, "other than 0 and 1"),
        ([1, -1, 1], 3, "negative"),
        ([1, np.nan, 1], 2, "not observed"),
    ],
)
@pytest.mark.parametrize("name", ["weight", "Value"])
def test_a_graphs_weights_are_warned_of_as_a_files_are(weights, n_edges, words, name):
    graph = igraph.Graph([(0, 1), (1, 2), (2, 3)], edge_attrs={name: weights})
    for each in graph, graph.to_networkx():
        with pytest.warns(ReadingWarning, match=words):
            assert as_graph(each).n_edges == n_edges


def test_a_threshold_sums_a_graphs_repeated_edges():
    graph = nx.MultiGraph([(0, 1, {"weight": 6}), (1, 0, {"weight": 6}), (1, 2, {"weight": 6})])
    assert simplify(graph, threshold=10).get_edgelist() == [(0, 1)]


def test_ids_that_count_from_either_0_or_1_are_warned_of():
    table = pl.DataFrame({"from": [1, 1, 2], "to": [2, 3, 3], "km": [1.0, 2.0, 4.0]})
    model = LogisticModel("edgecov(km)", pair_covariates={"km": table})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.fit(igraph.Graph.Ring(5))
    assert any("in two ways" in str(each.message) for each in caught)


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
def test_a_square_frame_with_no_index_has_its_rows_in_the_order_of_its_header(make):
    graph = as_network(make({"1": [0, 0, 0], "2": [1, 0, 0], "0": [0, 1, 0]}), "directed")
    assert {(e.source_vertex["name"], e.target_vertex["name"]) for e in graph.es} == {
        ("1", "2"),
        ("2", "0"),
    }


def test_default_row_labels_beside_a_shuffled_header_get_a_warning():
    with pytest.warns(OrderWarning, match="frame.index = frame.columns"):
        as_network(pd.DataFrame({1: [0, 0, 0], 2: [1, 0, 0], 0: [0, 1, 0]}), "directed")


def test_ids_in_a_frame_with_no_index_are_no_silent_vertex():
    counts = {"site": [101, 102, 103], "a": [3, 0, 1], "b": [0, 2, 0]}
    with pytest.warns(ReadingWarning, match="cast it to text"):
        as_network(pl.DataFrame(counts), "two_mode", threshold=0)
    from_pandas = pa.Table.from_pandas(pd.DataFrame(counts).set_index("site"))
    for table in from_pandas, pl.DataFrame(counts).cast({"site": pl.String}):
        assert as_network(table, "two_mode", threshold=0).vcount() == 5


def test_missing_pairs_by_position_are_refused_once_a_vertex_is_deleted():
    matrix = 1 - np.eye(5)
    matrix[1, 2] = matrix[2, 1] = np.nan
    graph = as_network(matrix, "undirected")
    graph.delete_vertices(0)
    with pytest.raises(ValueError, match="the positions have moved"):
        as_graph(graph)


@pytest.mark.parametrize("weights", [[0, 3, pd.NA, 1], ["0", "3", "", "1"]])
def test_one_blank_weight_does_not_hide_the_others(weights):
    ring = igraph.Graph.Ring(4)
    ring.es["weight"] = weights
    with pytest.warns(ReadingWarning):
        graph = as_graph(ring)
    assert (graph.n_edges, len(graph.kind.missing)) == (2, 1)
    ring.es["weight"] = [0, 3, "many", 1]
    with pytest.warns(ReadingWarning, match="holds more than numbers"):
        as_graph(ring)


def test_marks_of_missing_pairs_may_be_letters_and_have_gaps():
    frame = pd.DataFrame({"from": list("abc"), "to": list("bcd"), "na": ["T", "F", "NA"]})
    assert read_network(frame)["missing_pairs"] == [("a", "b")]


@pytest.mark.parametrize(
    ("rows", "words"),
    [("a,b,0.3\na,b,0.3\n", "were summed"), ("a,b,0.3\nb,a,0.4\n", "by itself")],
)
def test_a_sum_of_rows_that_decides_an_edge_gets_a_warning(rows, words, tmp_path):
    (path := tmp_path / "ties.csv").write_text(f"from,to,weight\n{rows}b,c,2\nc,d,2\n")
    with pytest.warns(ReadingWarning, match=words):
        read_network(path, threshold=0.5)


@pytest.mark.parametrize("n_columns", [3, 25])
@pytest.mark.parametrize("words", ["first", "last"])
def test_counts_beside_a_column_of_words_are_not_taken_for_ends(n_columns, words, tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.poisson(1, (40, n_columns))).add_prefix("Bee ")
    table.insert(0 if words == "first" else n_columns, "Family", rng.choice(["wet", "dry"], 40))
    table.insert(0, "Plant", [f"p{i}" for i in range(40)])
    table.to_csv(path := tmp_path / "web.csv", index=False)
    with pytest.raises(ValueError, match="margins="):
        read_network(path, two_mode=True)
    graph = read_network(path, two_mode=True, margins=["Family"], threshold=0)
    assert graph.vcount() == 40 + n_columns
