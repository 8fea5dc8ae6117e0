"""Every option, with every format, changes the reading or is named in a message."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import scipy.io
from reading import attempt, everything_in, quietly, workbook, written

from irgtest import cli, read_networks
from irgtest.readers._catalogue import FORMATS, options_taken
from irgtest.readers._options import Options
from irgtest.readers.formats import _mat

# One network in every format that can hold it: the path 1 -> 2 -> 3 -> 4, with the weights 1, 9
# and 2, a second kind of weight, and two layers.
EDGES = [(1, 2, 1, 0, "x"), (2, 3, 9, 1, "x"), (3, 4, 2, 1, "y")]
KEYS = ("weight", "other", "layer")
MATRIX = np.array([[0, 1, 0, 0], [1, 0, 9, 0], [0, 9, 0, 2], [0, 0, 2, 0]])
EDGE_ROWS = [["from", "to", *KEYS], *map(list, EDGES), [4, 5, "1,5", 1, "y"]]
MATRIX_ROWS = [
    ["", *"abcd"],
    *([name, *row] for name, row in zip("abcd", MATRIX.tolist(), strict=True)),
]
MATRIX_ROWS[1][2] = "1,5"


def as_text(rows):
    return "# café\n" + "".join(";".join(map(str, row)) + "\n" for row in rows)


def each_edge(pattern):
    return "".join(pattern.format(*edge) for edge in EDGES)


def each_node(pattern):
    return "".join(map(pattern.format, range(1, 5)))


GML_EDGE = 'edge [ source {} target {} weight {} other {} layer "{}" ]\n'
GRAPHML_EDGE = '<edge source="{}" target="{}">' + "".join(
    f'<data key="{k}">{{}}</data>' for k in KEYS
)
GEXF_EDGE = '<edge source="{}" target="{}" weight="{}"><attvalues><attvalue for="0" value="{}"/>'
TEXTS = {
    "edgelist": as_text(EDGE_ROWS),
    "matrix": as_text(MATRIX_ROWS),
    "gml": "# café\ngraph [ directed 1\n"
    + each_node("node [ id {} ]\n")
    + each_edge(GML_EDGE)
    + "]",
    "graphml": "<!-- café --><graphml>"
    + "".join(f'<key id="{key}" for="edge"/>' for key in KEYS)
    + '<graph edgedefault="directed">'
    + each_node('<node id="{}"/>')
    + each_edge(GRAPHML_EDGE + "</edge>")
    + "</graph></graphml>",
    "gexf": '<!-- café --><gexf><graph defaultedgetype="directed"><attributes class="edge">'
    + '<attribute id="0" title="other"/><attribute id="1" title="layer"/></attributes><nodes>'
    + each_node('<node id="{}"/>')
    + "</nodes><edges>"
    + each_edge(GEXF_EDGE + '<attvalue for="1" value="{}"/></attvalues></edge>')
    + "</edges></graph></gexf>",
    "json": json.dumps(
        {
            "graph": "café",
            "nodes": [{"id": i} for i in range(1, 5)],
            "links": [dict(zip(("source", "target", *KEYS), e, strict=True)) for e in EDGES],
        },
        ensure_ascii=False,
    ),
    "pajek": '% café\n*Vertices 4\n*Arcs :1 "x"\n1 2 1\n2 3 9\n*Arcs :2 "other"\n3 4 2\n',
    "mtx": "%%MatrixMarket matrix coordinate real general\n% café\n4 4 6\n"
    + each_edge("{0} {1} {2}\n{1} {0} {2}\n"),
    "dl": "dl n=4 format=el1\nmatrix labels: café\ndata:\n" + each_edge("{} {} {}\n"),
    "sif": "#café\tx\t2\n2\tx\t3;5\n3\tother\t4\n",
}
FILES = {(name, "file"): text.encode("cp1252") for name, text in TEXTS.items()} | {
    ("graph6", "file"): b"Ch\n",
    ("npy", "file"): written(np.save, MATRIX),
    ("mat", "file"): written(scipy.io.savemat, {"A": MATRIX, "other": np.ones((2, 3))}),
    ("edgelist", "workbook"): workbook(edges=EDGE_ROWS, second=[["from", "to"], [7, 8]]),
    ("matrix", "workbook"): workbook(edges=MATRIX_ROWS, second=[["from", "to"], [7, 8]]),
    ("edgelist", "data frame"): pd.DataFrame(EDGE_ROWS[1:], columns=EDGE_ROWS[0]),
    ("matrix", "data frame"): pd.DataFrame(
        [row[1:] for row in MATRIX_ROWS[1:]], [*"abcd"], [*"abcd"]
    ),
}
# Values that would show, for each option, in a format that takes it.
VALUES = {
    "format": "mtx",
    "directed": "mutual",
    "header": False,
    "delimiter": "|",
    "comments": True,
    "encoding": "cp1250",
    "columns": (1, 3),
    "weight": "other",
    "threshold": 1.5,
    "two_mode": True,
    "sheet": "second",
    "where": {"layer": "x"},
    "missing": [9],
    "decimal": ".",
    "margins": ["d"],
}
OTHER_VALUES = {
    ("margins", "edgelist"): ["4"],
    ("directed", "matrix"): "keep",
    ("directed", "mtx"): "keep",
    ("directed", "npy"): "keep",
    ("directed", "mat"): "keep",
    ("format", "mtx"): "gml",
    ("header", "sif"): True,
}
# Of these, the first two act through the same code in every format, `by` is tested below, and
# `links_by` with the cures. `weighted` has its own file.
NOT_HERE = {"vertices", "vertex_id", "by", "links_by", "weighted"}


CHILD_ANSWERS = {}


@pytest.fixture(autouse=True)
def _one_matlab_process(monkeypatch):
    """The options do not reach the child process, so one run of it serves all."""
    run_child = _mat._run_child

    def remembered(source):
        key = bytes(source.content)
        if key not in CHILD_ANSWERS:
            CHILD_ANSWERS[key] = run_child(source)
        return CHILD_ANSWERS[key]

    monkeypatch.setattr(_mat, "_run_child", remembered)


def source_of(format, container, save):
    content = FILES[format, container]
    suffix = {"sif": "sif", "graph6": "g6"}.get(format, "txt")
    return content if container == "data frame" else save(content, f"network.{suffix}")


def reading_of(outcome):
    return outcome.graph and everything_in(outcome.graph), outcome.messages


def test_every_format_and_option_is_covered():
    assert {format for format, _ in FILES} == set(FORMATS) == set(cli._parser._FORMATS)
    assert set(VALUES) | NOT_HERE == set(Options._fields)


@pytest.mark.parametrize(("format", "container"), FILES)
def test_every_option_is_used_or_named(format, container, save):
    source = source_of(format, container, save)
    plain = attempt(source)
    assert plain.graph is not None, plain.refusal
    for name, value in VALUES.items():
        value = OTHER_VALUES.get((name, format), value)
        given = source
        expected = plain
        if name == "comments" and format in ("edgelist", "matrix") and container != "data frame":
            rows = [*(EDGE_ROWS if format == "edgelist" else MATRIX_ROWS), ["#1", 2, 1, 1, 1]]
            given = save(workbook(a=rows) if container == "workbook" else as_text(rows), "other")
            expected = attempt(given)
        outcome = attempt(given, **{name: value})
        said = "\n".join(outcome.messages)
        if name in options_taken(format, container):
            assert "has no meaning" not in said, name
            assert reading_of(outcome) != reading_of(expected), name
        elif name in ("header", "delimiter", "comments", "encoding"):
            assert f"option {name} has no meaning" in said, name
            assert everything_in(outcome.graph) == everything_in(plain.graph), name
        else:
            assert f"option {name} has no meaning" in outcome.refusal, name


@pytest.mark.parametrize(("format", "container"), FILES)
def test_by_and_the_vertex_table_are_used_or_refused(format, container, save):
    source = source_of(format, container, save)
    if "by" in options_taken(format, container):
        assert list(quietly(read_networks, source, by="layer")) == ["x", "y"]
    else:
        with pytest.raises(ValueError, match="option by has no meaning"):
            quietly(read_networks, source, by="layer")
    graph = attempt(source).graph
    ids = graph.vs["name"] if "name" in graph.vs.attributes() else list("wxyz")
    people = pd.DataFrame({"id": list(reversed(ids)), "code": ids})
    joined = attempt(source, vertices=people, vertex_id="code").graph
    assert (joined.vs["name"], joined.vs["id"]) == (ids, ids[::-1])


@pytest.mark.parametrize("format", ["gml", "graphml", "gexf", "json", "pajek", "dl", "graph6"])
def test_two_modes_are_found_in_a_format_that_does_not_declare_them(format, save):
    graph = attempt(source_of(format, "file", save), two_mode=True).graph
    assert (graph.vs["type"], graph.is_directed()) == ([False, True, False, True], False)


@pytest.mark.parametrize(
    ("edges", "words"),
    [
        ("1 2\n2 3\n3 1\n4 5\n", "joins two of one mode"),
        ("1 2\n3 2\n3 4\n", "modes of '5', which have no edge"),
        ("1 2\n2 3\n4 5\n", "in several parts"),
    ],
)
def test_modes_that_the_edges_do_not_tell_are_refused(edges, words, save):
    path = save(f"*Vertices 5\n*Edges\n{edges}")
    assert words in attempt(path, two_mode=True).refusal
    table = pd.DataFrame(
        {"id": range(1, 6), "type": list("abaab" if "3 4" not in edges else "ababb")}
    )
    graph = attempt(path, two_mode=True, vertices=table).graph
    if "joins" in words:
        assert graph is None
    else:
        assert graph.vs["type"] == [kind == "b" for kind in graph.vs["kind"]]


def test_an_option_may_be_meant_for_the_vertex_table(save):
    table = save("id|pay\n1|1.250\n2|3,5\n3|7\n4|8\n".encode("cp1252"), "people.csv")
    options = {"delimiter": "|", "decimal": ",", "encoding": "cp1252", "threshold": 0}
    outcome = attempt(source_of("gml", "file", save), vertices=table, **options)
    assert outcome.graph.vs["pay"] == ["1250", "3.5", "7", "8"]
    assert not any("has no meaning" in each for each in outcome.warnings)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("a,b\n", {"missing": [9]}, "no weights"),
        ("a,b\n", {"missing": [0]}, "other than 0"),
        ("a,b\n", {"missing": "9,10"}, "list of codes"),
        ("a,b\n", {"where": "a=b"}, "map columns to values"),
        ("a,b,x\n", {"where": {2: []}}, "at least one value"),
        ("a,b,x\n", {"where": {2: "y"}}, "never holds 'y'.*'x'"),
        ("a,b,x,1\nb,c,y,2\n", {"where": {2: "x", 3: 2}}, "no row where"),
        ("a,b\n", {"decimal": ";"}, "decimal must be one of"),
        ("a b 1.5\n", {"decimal": ","}, "'1.5' is not a number with a decimal comma"),
        (as_text(MATRIX_ROWS), {"margins": ["Sum"]}, "no row or column is so named"),
        (TEXTS["gml"], {"missing": ["?"]}, "must be numbers"),
        ("a,é\n", {"encoding": "cp1250"}, "'cp1250' was not used"),
        ("*Vertices 2\n*Edges\n1 2\n", {"directed": "keep"}, "declared undirected.*no effect"),
        ("a,x\nb,x\n", {"directed": "mutual", "two_mode": True}, "two modes.*no effect"),
    ],
)
def test_a_value_that_cannot_act_is_named(content, options, words, save):
    assert re.search(words, "\n".join(attempt(save(content), **options).messages))


def test_one_mode_can_be_asked_of_a_file_that_declares_two(save):
    outcome = attempt(save("dl nr=2 nc=3\ndata:\n1 0 1 0 1 1\n"), two_mode=False)
    assert outcome.graph.vs.attributes() == ["original_type", "name"]
    assert "renamed" in outcome.warnings[0]
