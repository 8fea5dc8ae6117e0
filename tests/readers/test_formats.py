"""The formats beyond tables, and damaged files of every format."""

import io
import json
import pickle
import re
import struct
import subprocess
import sys
import zipfile
import zlib

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from examples import FIXTURES, problem
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import attempt, edges_of, pairs, quietly, workbook, written

from irgtest import read_network
from irgtest.readers import _source

X = problem(9, 0.4, 1, seed=0).x


@pytest.mark.parametrize(
    "content",
    [
        *(
            written(scipy.io.mmwrite, form(X), symmetry=symmetry)
            for form in (np.array, scipy.sparse.coo_array)
            for symmetry in ("general", "symmetric")
        ),
        written(np.save, X.astype(bool)),
        written(np.save, np.asfortranarray(X, ">f4")),
        written(np.save, np.argwhere(X)),
        written(np.save, np.argwhere(X).T),
        written(scipy.io.savemat, {"A": X, "info": np.ones((9, 3)), "title": "x"}),
        written(
            scipy.io.savemat,
            {"Problem": {"A": scipy.sparse.csc_array(X * 1.0)}},
            do_compression=True,
        ),
        written(lambda file: nx.write_gexf(nx.from_numpy_array(X), file)),
        workbook(Sheet1=X.tolist()),
        workbook(
            Sheet1=[
                ["A survey"],
                [],
                [None, "from", "to"],
                *([None, *pair] for pair in np.argwhere(X).tolist()),
            ]
        ),
    ],
    ids=lambda content: repr(content[:8]),
)
def test_what_other_libraries_write_reads_back_equal(content, save):
    assert np.array_equal(read_network(save(content)).get_adjacency().data, X)


TEXTS = {
    "dl n=3\nlabels:\na,b,c\ndata:\n0 1 0 1 0\n1 0 1 0\n": "a-b b-c",
    "DL N = 3\nformat=lowerhalf diagonal=absent\nDATA:\n1\n0 1\n": "1-2 2-3",
    "dl n=3 format=uh\ndata:\n0 1 0\n0 1\n0\n": "1-2 2-3",
    'dl n=3\nlabels embedded\ndata:\na "b c" d\nd 0 1 0\na 0 1 0\n"B c" 1 0 1\n': {
        frozenset(("a", "b c")),
        frozenset(("b c", "d")),
    },
    "dl n=4\nformat = edgelist1\nlabels embedded:\ndata:\na b\nb c 1\nc a 0\n": "a-b b-c",
    "dl n=3 format=nodelist1\ndata:\n1 2 3\n2\n": "1-2 1-3",
    "dl nr=2 nc=2 format=edgelist2\nrow labels:\na b\ncolumn labels:\nx y\ndata:\n1 1\n2 1\n2 "
    "2\n": "a-x b-x b-y",
    "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 1,0\n3 2 0\n": "1-2",
    'graph [ node [ id "a" source "x" ] node [ id b ] edge [ source "a" target b ] ]': "a-b",
    '<gexf><graph><attributes class="node"><attribute id="0" title="g" type="integer">'
    '<default>1</default></attribute></attributes><nodes><node id="1" label="a"/><node id="2" '
    'label="b"/><node id="3" label="c"/></nodes><edges><edge source="1" target="2"/>'
    '<edge source="2" target="3" weight="0"/></edges></graph></gexf>': "a-b",
}


@pytest.mark.parametrize("text", TEXTS, ids=lambda text: text[:25])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_each_layout_of_a_format(text, encoding, end, save):
    expected = pairs(TEXTS[text]) if isinstance(TEXTS[text], str) else TEXTS[text]
    assert edges_of(read_network(save(text.replace("\n", end).encode(encoding)))) == expected


def test_sif_has_several_targets_and_relations_and_lone_vertices(save):
    path = save("a b\tpp\tc\td\nc\tpd\td\ne\n", "x.sif")
    with pytest.warns(UserWarning, match="relations 'pp', 'pd' were merged"):
        assert read_network(path).degree() == [2, 2, 2, 0]
    assert edges_of(read_network(path, weight="pd")) == pairs("c-d")


@pytest.mark.parametrize(
    ("content", "name", "value"),
    [
        ("dl n=2 nm=2\nmatrix labels:\nlikes knows\ndata:\n0 0 0 0 0 1 1 0\n", "weight", "knows"),
        (
            "*Network likes\n*Vertices 2\n*Edges\n*Network knows\n*Vertices 2\n*Edges\n1 2\n",
            "weight",
            "knows",
        ),
        (
            written(scipy.io.savemat, {"likes": np.zeros((2, 2)), "knows": 1 - np.eye(2)}),
            "weight",
            "knows",
        ),
        (workbook(likes=[[1, 1]], knows=[["from", "to"], [1, 2]]), "sheet", "knows"),
    ],
    ids=["dl", "pajek", "mat", "xlsx"],
)
def test_one_of_several_networks_must_be_chosen(content, name, value, save):
    with pytest.raises(ValueError, match=f"'likes', 'knows'.*{name}="):
        read_network(save(content))
    assert read_network(save(content), **{name: value}).ecount() == 1


def test_one_workbook_can_hold_the_edges_and_the_vertices(save):
    path = save(
        workbook(
            Edges=[["from", "to"], [1, 2.0]], Nodes=[["id", "age"], [1, 2.5], [2, None], [3, 7]]
        )
    )
    assert read_network(path, vertices=path).vs["age"] == ["2.5", None, "7"]


def with_member(name, content):
    file = io.BytesIO(workbook(a=[[1, 2]]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return file.getvalue()


_PACKED = zlib.compress(bytes(2**22))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (written(np.save, np.array([[{}]], object)), "never unpickled"),
        (written(np.save, X)[:-1], "truncated"),
        (written(np.save, np.ones((3, 4))), "two_mode="),
        (pickle.dumps(X), "a Python pickle"),
        (written(np.savez, X, X), "npz"),
        (b"MATLAB 7.3 MAT-file", "HDF5"),
        (written(scipy.io.savemat, {"A": X})[:-50], "damaged"),
        (
            written(scipy.io.savemat, {})[:128] + struct.pack("<II", 15, len(_PACKED)) + _PACKED,
            "limit",
        ),
        (with_member("xl/more.xml", bytes(2**22)), "limit"),
        (with_member("xl/more.xml", '<!DOCTYPE a [<!ENTITY b "c">]>'), "entity"),
        (workbook(a=[[1, 2]])[:-30], "damaged"),
        ("%%MatrixMarket matrix coordinate pattern general\n9999999999 9999999999 0\n", "limit"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n", "truncated"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n1 0\n", "count from 1"),
        ("dl n=9999999999\ndata:\n", "limit"),
        ("dl n=3\ndata:\n0 1 0\n", "truncated"),
        ('<!DOCTYPE g [<!ENTITY e "x">]><gexf>&e;</gexf>', "entity"),
        ("digraph g { a -> b }", "Graphviz DOT"),
        ('{"nodes": ' + "[" * 10**6, "nest deeper"),
        ('{"nodes": [{"id": "a"}], "links": [', "line 1.*truncated"),
        ('{"nodes": [{"id": 1}, {"id": 1}], "links": []}', "id of its own"),
        (
            '{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}',
            "'0'.*not the id",
        ),
        ('{"nodes": [{"id": 1}], "links": [{"from": 1, "to": 1}]}', "lacks"),
        (">>graph6<<Dh", "truncated"),
        (">>graph6<<~~~~~~~~", "truncated"),
        (">>sparse6<<:Fa@x^", "sparse6"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 1 1\n", "complex"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_file_past_a_limit_or_damaged_is_refused(content, words, save, monkeypatch):
    monkeypatch.setattr(_source, "MAX_BYTES", 2**21)
    with pytest.raises(ValueError, match=rf"^\S*network\.txt.*{words}"):
        read_network(save(content))


@given(n=st.sampled_from([2, 3, 5, 12, 62, 63, 70]), seed=st.integers(0, 99))
def test_graph6_reads_what_networkx_writes(n, seed, tmp_path_factory):
    graph = nx.gnp_random_graph(n, 0.3, seed)
    path = tmp_path_factory.getbasetemp() / "graph.g6"
    nx.write_graph6(graph, path, header=seed % 2)
    found = quietly(read_network, path)
    assert (found.vcount(), found.get_edgelist()) == (n, sorted(graph.edges))


@given(
    seed=st.integers(0, 99),
    directed=st.booleans(),
    key=st.sampled_from(["links", "edges"]),
    name=st.sampled_from([lambda u: 6 - u, '[{{"{}'.format]),
)
def test_json_reads_what_networkx_writes(seed, directed, key, name, tmp_path_factory):
    graph = nx.relabel_nodes(nx.gnm_random_graph(7, 9, seed, directed), name)
    nx.set_node_attributes(graph, dict(graph.degree), "size")
    path = tmp_path_factory.getbasetemp() / "graph"
    path.write_text(json.dumps(nx.node_link_data(graph, edges=key)))
    found = quietly(read_network, path)
    assert (found.vs["name"], found.is_directed()) == (list(map(str, graph)), directed)
    assert found.vs["size"] == found.degree()
    assert edges_of(found) == {frozenset(map(str, edge)) for edge in graph.edges}


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
def test_a_skew_symmetric_matrix_has_its_other_half(form, save):
    skew = np.triu(X) * np.resize([1, -1], X.shape)
    skew = skew - skew.T
    path = save(written(scipy.io.mmwrite, form(skew), symmetry="skew-symmetric"))
    graph = read_network(path, directed="keep", threshold=0)
    assert np.array_equal(graph.get_adjacency().data, skew > 0)


@pytest.mark.filterwarnings("ignore:The boolean vertex")
def test_the_modes_that_igraph_writes_to_gml_as_numbers_come_back(tmp_path):
    graph = igraph.Graph.Biadjacency([[1, 0, 1], [0, 1, 1]])
    graph.write_gml(str(tmp_path / "web.gml"))
    modes = read_network(tmp_path / "web.gml").vs["type"]
    assert list(map(repr, modes)) == list(map(repr, graph.vs["type"]))
    graph.add_edge(0, 1)  # then 0 and 1 are groups
    graph.write_gml(str(tmp_path / "web.gml"))
    assert list(map(repr, read_network(tmp_path / "web.gml").vs["type"])) == list("00111")


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("import absent_module", "process.*failed .ModuleNotFoundError.*may be sound"),
        ("import os; print('started', flush=True); os.kill(os.getpid(), 9)", "process.*failed"),
        ("import os; print('started', flush=True); os.kill(os.getpid(), 11)", "is damaged"),
    ],
)
def test_a_matlab_file_is_blamed_only_for_a_crash_while_it_is_read(
    program, words, save, monkeypatch
):
    run = subprocess.run
    monkeypatch.setattr(
        subprocess, "run", lambda _, **options: run([sys.executable, "-c", program], **options)
    )
    with pytest.raises(ValueError, match=words):
        read_network(save(written(scipy.io.savemat, {"A": X})))


def test_a_workbooks_faulty_cell_stops_only_a_reading_that_uses_it(save):
    top = ["from", "to", "weight", "note"]
    outcome = attempt(save(workbook(a=[top, ["a", "b", 1, "#REF!"], ["b", "c", 1, "=A1"]])))
    assert edges_of(outcome.graph) == pairs("a-b b-c")
    assert "D3 has a formula" in outcome.warnings[0]
    assert "C2 has a formula" in attempt(save(workbook(a=[top, ["a", "b", "=1-1", "x"]]))).refusal
    matrix = [[None, *"abc"], ["a", 0, 1, "#N/A"], ["b", 1, 0, 0], ["c", "#N/A", 0, 0]]
    assert read_network(save(workbook(a=matrix)))["missing_pairs"] == [("a", "c")]


VALID = [
    (path.suffix, path.read_bytes())
    for folder in ("tables", "inputs")
    for path in sorted((FIXTURES / folder).iterdir())
]
VALID += [("", text.encode()) for text in TEXTS] + [("", written(np.save, X[:3, :3]))]
PIECES = [
    b"",
    b"\n",
    b" ",
    b",",
    b"\t",
    b'"',
    b"0",
    b"-1",
    b"1e999",
    b"99",
    b"NA",
    b"*",
    b"<",
    b"]",
    b"=",
    b"#",
    b"\xff",
    "²".encode(),
]


@settings(max_examples=2000)
@given(
    file=st.sampled_from(VALID),
    seed=st.integers(0, 2**32),
    two_mode=st.sampled_from([None, None, True]),
    as_table=st.sampled_from([False, False, False, True]),
)
def test_a_mutated_file_gives_a_graph_or_one_line(file, seed, two_mode, as_table, tmp_path_factory):
    rng, words = np.random.default_rng(seed), re.findall(rb"\w+|\W", file[1])
    for _ in range(rng.integers(1, 4)):
        at, pool = rng.integers(len(words) + 1), words if words and rng.random() < 0.4 else PIECES
        words[at : at + rng.choice([0, 1, 1, 3, 20, 999])] = [pool[rng.integers(len(pool))]]
    path = tmp_path_factory.getbasetemp() / f"mutated{file[0]}"
    path.write_bytes(b"".join(words))
    network, vertices = (FIXTURES / "tables" / "num5.csv", path) if as_table else (path, None)
    try:
        outcome = quietly(read_network, network, vertices=vertices, two_mode=two_mode).is_simple()
    except ValueError as error:
        outcome = "mutated" in str(error) and "\n" not in str(error)
        assert outcome, error  # noqa: PT017
    assert outcome
