"""Read files with their weights, in Python and by the command."""

import json
import shlex

import pytest

from benchmarks.level import _weighted as real
from irgtest import describe_network, read_network, read_networks
from irgtest.cli import main


def weights_in(tmp_path, text, name="ties.csv", **options):
    (tmp_path / name).write_text(text)
    graph = read_network(tmp_path / name, weighted=True, **options)
    names = graph.vs["name"] if "name" in graph.vs.attributes() else "abcd"
    return {names[edge.source] + names[edge.target]: edge["weight"] for edge in graph.es}


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("from,to,weight\na,b,2\na,b,3\nb,c,0.5\nc,d,0\n", {}, {"ab": 5, "bc": 0.5}),
        ("from,to\na,b\na,b\nb,c\n", {}, {"ab": 2, "bc": 1}),
        ("from,to,weight\na,b,2\nb,a,2\nb,c,4\nc,b,4\n", {}, {"ab": 2, "bc": 4}),
        ("from,to,weight\na,b,2\nb,a,3\nb,c,4\n", {"directed": "any"}, {"ab": 5, "bc": 4}),
        ("from,to,weight\na,b,2\nb,a,3\nb,c,4\n", {"directed": "mutual"}, {"ab": 5}),
        ("from,to,weight\na,b,2\nb,a,3\n", {"directed": "keep"}, {"ab": 2, "ba": 3}),
        ("from,to,weight\na,b,2\nb,c,4\n", {"threshold": 2}, {"bc": 4}),
        ("from,to,weight\na,b,2\nb,c,-4\nc,d,-3\n", {}, {"ab": 2, "bc": -4, "cd": -3}),
        (",a,b,c\na,0,2,0\nb,2,0,7\nc,0,7,0\n", {}, {"ab": 2, "bc": 7}),
        (",a,b,c\na,0,2,0\nb,0,0,7\nc,0,0,0\n", {"directed": "any"}, {"ab": 2, "bc": 7}),
        (",c,d\na,3,0\nb,1,8\n", {"two_mode": True}, {"ac": 3, "bc": 1, "bd": 8}),
    ],
)
def test_a_pairs_rows_are_summed_and_a_symmetric_listing_counts_once(
    tmp_path, text, options, expected
):
    assert weights_in(tmp_path, text, **options) == expected


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.net", '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2 2\n2 3 7\n'),
        ("a.dl", "dl n=3 format=fullmatrix\nlabels: a,b,c\ndata:\n0 2 0\n2 0 7\n0 7 0\n"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 2\n3 2 7\n"),
        (
            "a.gml",
            'graph [ node [ id 0 label "a" ] node [ id 1 label "b" ] node [ id 2 label "c" ]\n'
            "edge [ source 0 target 1 value 2 ] edge [ source 1 target 2 value 7 ] ]",
        ),
        (
            "a.gexf",
            '<gexf><graph><nodes><node id="a"/><node id="b"/><node id="c"/></nodes><edges>'
            '<edge source="a" target="b" weight="2"/><edge source="b" target="c" weight="7"/>'
            "</edges></graph></gexf>",
        ),
    ],
)
def test_other_formats_keep_their_weights(tmp_path, name, text):
    assert list(weights_in(tmp_path, text, name).values()) == [2, 7]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to,weight\na,b,2\nb,a,3\n", "may be directed. The two were summed"),
        ("from,to,weight\na,b,2\nb,c,\nc,d,3\n", "counted as not observed"),
        ("from,to,weight\na,b,2\nb,c,999\nc,d,3\n", r"may be a code.*missing=\[999\]"),
        ("from,to,weight\na,b,2\na,b,2\nc,d,3\n", "exact copies"),
        ("from,to,km,visits\na,b,2,5\nb,c,1,3\n", "numbers of rows"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(listed both ways, but with|share no id)")
def test_a_doubtful_reading_is_warned_of(tmp_path, text, words):
    with pytest.warns(UserWarning, match=words):
        weights_in(tmp_path, text)


def test_a_full_matrix_of_unequal_flows_needs_a_direction(tmp_path):
    with pytest.raises(ValueError, match='directed="keep"'):
        weights_in(tmp_path, ",a,b,c\na,0,2,1\nb,5,0,7\nc,3,7,0\n")


def test_several_networks_keep_theirs_and_a_binary_reading_names_the_option(tmp_path):
    path = tmp_path / "ties.csv"
    path.write_text("from,to,weight,site\na,b,2,x\nb,c,5,x\nd,e,3,y\n")
    graphs = read_networks(path, by="site", weighted=True)
    assert [each.es["weight"] for each in graphs.values()] == [[2, 5], [3]]
    with pytest.warns(UserWarning, match="weighted=True"):
        read_network(path, where={"site": "x"})


@pytest.mark.parametrize("name", real.OPTIONS)
def test_published_files_read_with_their_manifests_totals(name, data_folder):
    if not (data_folder / "weighted").is_dir():
        pytest.skip("needs the folder weighted in $IRGTEST_DATA")
    graph, known = real.real_weighted(name), real.manifest()[name]
    assert describe_network(graph, weighted=True).kind == known["kind"]
    assert graph.ecount() == int(known["positive_pairs"])
    assert sum(graph.es["weight"]) == pytest.approx(float(known["total_weight"]))


def test_the_command_tests_weights_and_its_advice_can_be_pasted(tmp_path, capsys):
    path = tmp_path / "visits.csv"
    rows = (f"p{i},b{j},{(7 * i + 3 * j) ** 3 % 41}" for i in range(8) for j in range(9))
    path.write_text("\n".join(["plant,bee,weight", *rows]))
    quick = ["--simulations", "99", "--jobs", "1", "--seed", "0"]
    assert main([str(path), "--two-mode", "--weighted", "poisson", *quick]) == 0
    line = next(
        each for each in capsys.readouterr().out.splitlines() if each.startswith("  irgtest")
    )
    assert main([*shlex.split(line)[1:], *quick, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["held"], found["dispersion"] > 0) == (["strengths"], True)
    assert main([str(path), "--two-mode", "--weighted", "weights", "--compare", *quick]) == 0
    assert main([str(path), "--weighted", "counts", "--model", "er"]) == 2
