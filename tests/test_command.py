import json
import shlex
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from irgtest import (
    GKSSTest,
    GraphletKernel,
    IRGModel,
    LogisticModel,
    OmnibusTest,
    SimulatedModel,
    __version__,
    joint_test,
    read_network,
    read_networks,
)
from irgtest.cli import main
from irgtest.datasets import load_karate


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("edges.csv").write_text("from,to\na,b\nb,c\nc,d\n")
    Path("people.csv").write_text("id,Team\na,x\nb,x\nc,y\nd,y\ne,y\n")

    def run(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as ending:
            status = ending.code
        return status, *capsys.readouterr()

    return run


def test_the_default_is_the_omnibus_and_rejection_exits_zero(run):
    status, out, err = run("karate --groups faction --seed 1")
    graph = load_karate()
    assert (status, err) == (0, "")
    assert (
        out.splitlines()[0]
        == "Read karate (data set): 34 vertices, 78 edges, 2 groups (faction); undirected"
    )
    assert str(OmnibusTest(random_state=1).fit(graph, groups="faction").test(graph)) in out


def test_json_is_the_results_dictionary(run):
    _, out, err = run("karate --test gkss --kernel graphlet:4:all --resample 0.5 --seed 1 --json")
    graph, test = load_karate(), GKSSTest(GraphletKernel(4, False), resample=0.5, random_state=1)
    facts = {"n_vertices": 34, "n_edges": 78, "seed": 1, "directed": False, "mode_sizes": None}
    assert json.loads(out).items() >= (test.fit(graph).test(graph).to_dict() | facts).items()
    assert err.startswith("Read karate")


def test_a_run_with_no_seed_prints_one_that_repeats_it(run):
    first = run("florentine --test spectral")
    assert run(f"florentine --test spectral --seed {first[1].split()[-1].rstrip('.')}") == first


def test_the_omnibus_takes_kernels_in_place_of_its_heights(run):
    result = json.loads(run("florentine --kernel wl:5 --kernel imq:2:1 --json")[1])
    names = [each["name"] for each in result["components"]]
    assert names[:3] == ["WLKernel(h=5)", "IMQKernel(beta=1.0, c=2.0)", "edges"]


@pytest.mark.parametrize("name", ["dolphins", "lazega-work", "lazega-advice", "lazega-friendship"])
def test_fetched_data_sets_are_known(name, data_folder, run):
    assert json.loads(run(f"{name} --test spectral --json")[1])["n_edges"] in (159, 378, 717, 399)


def test_the_first_line_says_what_was_read(run):
    with_table = run("edges.csv --vertices people.csv --groups team")[1]
    assert with_table.startswith(
        "Read edges.csv (edge list): 5 vertices, 3 edges, 2 groups (team); columns 'from' and 'to'"
    )
    assert (
        "4 vertices, 3 edges, no groups; isolated vertices need --vertices" in run("edges.csv")[1]
    )


def test_probabilities_are_matched_by_name_and_may_have_decimal_commas(run):
    p = np.outer([0.1, 0.3, 0.5, 0.9], [0.1, 0.3, 0.5, 0.9])
    rows = [";".join(["abcd"[i], *(f"{p[i, j]:.2f}" for j in (3, 2, 1, 0))]) for i in (1, 0, 3, 2)]
    Path("p.csv").write_text("\n".join([";d;c;b;a", *rows]).replace(".", ","))
    result = json.loads(run("edges.csv --probabilities p.csv --test gkss --json")[1])
    expected = GKSSTest().fit(p).statistic(read_network("edges.csv"))
    assert (result["statistic"], result["calibration"]) == (pytest.approx(expected), "fixed")
    np.savetxt("bare.txt", p)
    assert "in the order a, b, c, d" in run("edges.csv --probabilities bare.txt")[2]


def test_warnings_are_one_line_on_standard_error(run):
    status, _, err = run("florentine --simulations 9")
    assert (status, err.count("\n"), err[:33]) == (0, 1, "irgtest: warning: --simulations 9")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("absent.csv", "absent.csv: no such file"),
        (".", "Is a directory"),
        ("edges.csv --vertices absent.csv", "absent.csv: No such file"),
        ("edges.csv --vertices people.csv --groups class", "people.csv: The groups 'class'"),
        ("karate --groups club", "are: 'faction'"),
        ("karate --where a=b", "--where needs a file"),
        ("edges.csv --where wave", "COLUMN=VALUE"),
        ("karate --alpha 5", "alpha"),
        ("karate --simulations many", "--simulations"),
        ("karate --resample 1.5", "resample"),
        ("karate --kernel wl:x", "wl:H"),
        ("karate --kernel wl:3:4", "wl:H"),
        ("karate --kernel graphlet:9", "k must"),
        ("karate --test spectral --kernel wl", "no meaning"),
        ("karate --model er --probabilities p.csv", "Drop one"),
        ("edges.csv --probabilities people.csv", "people.csv, line"),
        ("karate --plot edges.csv", ".png"),
        ("karate --plot nowhere/a.png", "folder"),
        ("", "NETWORK"),
    ],
)
def test_bad_input_is_one_plain_line_and_exit_two(line, words, run):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_a_plot_is_written_whole_or_not_at_all(run, monkeypatch):
    assert run("florentine --plot a.png")[0] == 0
    picture, files = Path("a.png").read_bytes(), set(Path().iterdir())

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    status, _, err = run("karate --plot a.png")
    assert (status, err) == (2, "irgtest: error: --plot a.png: No space left on device.\n")
    assert picture.startswith(b"\x89PNG")
    assert (Path("a.png").read_bytes(), set(Path().iterdir())) == (picture, files)


@pytest.mark.parametrize("n_lines", [0, 1])
def test_the_plot_is_saved_when_the_reader_stops(n_lines, tmp_path):
    command = [sys.executable, "-m", "irgtest", "karate", "--simulations=4999", "--plot=a.png"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        for _ in range(n_lines):
            assert process.stdout.readline().startswith(b"Read karate")
        process.stdout.close()
    assert process.returncode == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_help_and_version_import_nothing_heavy(run):
    command = [sys.executable, "-X", "importtime", "-m", "irgtest", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "examples:" in done.stdout
    assert "irgtest.cli" in done.stderr
    assert not {"numba", "sklearn", "numpy"} & set(done.stderr.split())
    assert run("--version")[:2] == (0, f"irgtest {__version__}\n")


def test_kinds_are_named_in_the_first_line_and_the_json(run):
    _, out, err = run("edges.csv --directed keep --reciprocity --json")
    assert "4 vertices, 3 arcs" in err
    assert (json.loads(out)["directed"], json.loads(out)["n_edges"]) == (True, 3)
    _, out, err = run("southern-women --model chung_lu --json")
    assert err.endswith("; two-mode\n")
    assert json.loads(out)["mode_sizes"] == [18, 14]


@pytest.mark.parametrize("two_mode", [False, True])
def test_terms_take_a_pair_covariate_by_name(run, two_mode):
    rng, names = np.random.default_rng(0), [f"v{i}" for i in range(14)]
    gaps = np.abs(np.subtract.outer(*[rng.normal(size=14)] * 2)).round(3) - 0.5
    x = np.triu(rng.random((14, 14)) < 0.4, 1) * 1
    ties, gaps = (pd.DataFrame(each, names, names) for each in (x + x.T, gaps))
    if two_mode:
        ties, gaps = ties.iloc[:6, 6:], gaps.iloc[:6, 6:]
    ties.to_csv("ties.csv")
    gaps.iloc[::-1].to_csv("gaps.csv", sep=";", decimal=",")
    out = run(
        "ties.csv --terms 'edgecov(gap)' --pair-covariate gap=gaps.csv --simulations 39 --json"
    )[1]
    model = LogisticModel("edgecov(gap)", pair_covariates={"gap": gaps}).fit(
        read_network("ties.csv")
    )
    assert [each["estimate"] for each in json.loads(out)["coefficients"]] == pytest.approx(
        model.coef_
    )


def test_the_line_to_try_next_runs_whatever_the_names(run):
    graph, name = load_karate(), """=1+1 <b>"x"</b> $x_ it's"""
    pd.DataFrame(graph.get_edgelist(), columns=["from", "to"]).to_csv("my edges.csv", index=False)
    pd.DataFrame({"id": range(34), name: graph.vs["faction"]}).to_csv("people.csv", index=False)
    out = run("'my edges.csv' --vertices people.csv --model chung_lu --seed 0")[1]
    line = next(each for each in out.splitlines() if each.startswith("  irgtest "))
    status, out, _ = run(line.removeprefix("  irgtest ") + " --simulations 39")
    assert status == 0
    assert f"nodematch.{name}" in out
    assert "sociality" in out


def test_the_line_to_try_next_reads_the_same_network(run):
    graph = load_karate()
    rows = [f"{u};{v};1.000,5;first wave" for u, v in graph.get_edgelist()]
    rows += ["0;9;-9;first wave", "0;33;1;second"]
    Path("waves.csv").write_text("\n".join(["from;to;weight;wave", *rows, ""]))
    pd.DataFrame({"id": range(34), "club": graph.vs["faction"]}).to_csv("people.csv", index=False)
    flags = "--where 'wave=first wave' --missing=-9 --decimal , --vertices people.csv"
    first = run(f"waves.csv {flags} --model chung_lu --simulations 199 --seed 0")[1].splitlines()
    assert "78 edges" in first[0]
    assert "rows where column 'wave' is 'first wave'" in first[0]
    line = next(each for each in first if each.startswith("  irgtest "))
    assert "--decimal ," in line
    second = run(line.removeprefix("  irgtest ") + " --simulations 39")[1].splitlines()
    assert second[0] == first[0]


def test_decimal_may_be_meant_for_the_probabilities_alone(run):
    Path("ring.g6").write_text("Dhc\n")
    Path("p.csv").write_text("0,5;0,5;0,5;0,5;0,5\n" * 5)
    assert "has no meaning" in run("ring.g6 --decimal ,")[2]
    assert run("ring.g6 --decimal , --probabilities p.csv --test gkss")[::2] == (0, "")


def test_compare_and_report(run):
    out = run(
        "karate --compare --groups faction --simulations 39 --seed 0 --json --plot ladder.png"
    )[1]
    assert json.loads(out)["models"][-1]["name"] == "block model with 2 groups (faction)"
    out = run("karate --n-groups 2 --simulations 39 --report fit.html")[1]
    page = Path("fit.html").read_text(encoding="utf-8")
    assert f"irgtest --seed {out.split()[-1].rstrip('.')} karate --n-groups 2" in page


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--terms sociality --model er", "--model cannot"),
        ("--n-groups 2 --groups faction", "--groups cannot"),
        ("--n-groups 0", "from 1 to 34"),
        ("--reciprocity", "needs a directed graph"),
        ("--pair-covariate d=edges.csv", "needs --terms"),
        ("--terms edges --pair-covariate d", "NAME=FILE"),
        ("--report edges.csv", "must end in"),
        ("--offset-coef 1", "needs --terms"),
        ("--terms edges --offset-coef many", "expected numbers"),
        ("--n-dimensions 0", "n_dimensions"),
        ("--n-dimensions 2 --model er", "--model cannot"),
        ("--fitted-statistics edges.csv", "needs --simulated"),
        ("--simulated edges.csv --compare", "no likelihood"),
        ("--simulated edges.csv", "holds just one"),
        ("--by wave", "needs a file"),
        ("--by wave --compare", "--compare cannot"),
    ],
)
def test_flags_that_cannot_hold_are_refused(run, flags, message):
    status, out, err = run(f"karate {flags}")
    assert (status, out) == (2, "")
    assert message in err


def save_karate(graph):
    graph.vs["name"] = [f"p{i}" for i in range(graph.vcount())]
    rows = [(f"p{u}", f"p{v}") for u, v in graph.get_edgelist()]
    pd.DataFrame(rows, columns=["from", "to"]).to_csv("club.csv", index=False)
    return graph


def coefficients(out):
    return [each["estimate"] for each in json.loads(out)["coefficients"]]


@pytest.mark.parametrize("form", ["long", "long, to first", "larger", "edges", "gml"])
def test_a_pair_covariate_may_be_a_long_table_a_larger_matrix_or_a_network(run, form):
    graph, rng = save_karate(load_karate()), np.random.default_rng(0)
    names = [f"p{i}" for i in range(40 if form in ("long", "larger") else 34)]
    upper = np.triu(rng.random((len(names),) * 2) < 0.3, 1) * 1
    matrix = pd.DataFrame(upper + upper.T, names, names)
    long = matrix.stack().rename_axis(["from", "to"]).reset_index(name="value")
    path = "other.gml" if form == "gml" else "other.csv"
    if form == "larger":
        matrix.iloc[::-1].to_csv(path)
    elif form == "gml":
        nx.write_gml(nx.from_pandas_adjacency(matrix.iloc[::-1, ::-1]), path)
    else:
        tables = {
            "long": long,
            "long, to first": long[["to", "from", "value"]],
            "edges": long[long["value"] == 1][["from", "to"]],
        }
        tables[form].to_csv(path, index=False)
    flags = f"--terms 'edgecov(x)' --pair-covariate x={path} --simulations 39 --json"
    _, out, err = run(f"club.csv {flags}")
    model = LogisticModel("edgecov(x)", pair_covariates={"x": matrix}).fit(graph)
    assert coefficients(out) == pytest.approx(model.coef_)
    assert "warning" not in err


def test_a_pair_covariate_that_no_term_uses_is_advised(run):
    graph = save_karate(load_karate())
    faction = np.array(graph.vs["faction"])
    names = graph.vs["name"]
    pd.DataFrame(np.equal.outer(faction, faction) * 1, names, names).to_csv("same.csv")
    out = run("club.csv --terms sociality --pair-covariate same=same.csv --seed 0")[1]
    line = next(each for each in out.splitlines() if each.startswith("  irgtest "))
    assert "edgecov(same)" in line
    assert "edgecov.same" in run(line.removeprefix("  irgtest ") + " --simulations 39")[1]


def test_an_offset_forbids_pairs_and_stays_in_the_line_to_try(run):
    graph = save_karate(load_karate())
    far = (np.array(graph.distances()) > 3) * 1
    pd.DataFrame(far, graph.vs["name"], graph.vs["name"]).to_csv("far.csv")
    flags = "--terms 'offset(edgecov(far))' --pair-covariate far=far.csv --offset-coef=-inf"
    density = 78 / (561 - far.sum() / 2)
    out = run(f"club.csv {flags} --simulations 39 --json")[1]
    assert coefficients(out) == [pytest.approx(np.log(density / (1 - density))), None]
    out = run(f"club.csv {flags} --simulations 199 --seed 0")[1]
    line = next(each for each in out.splitlines() if each.startswith("  irgtest "))
    assert run(line.removeprefix("  irgtest ") + " --simulations 39")[0] == 0


def test_clustering_leads_to_a_latent_space(run):
    ring = nx.watts_strogatz_graph(40, 6, 0.05, seed=0)
    nx.to_pandas_edgelist(ring).to_csv("ring.csv", index=False)
    out = run("ring.csv --model chung_lu --simulations 199 --seed 0")[1]
    line = next(each for each in out.splitlines() if each.startswith("  irgtest "))
    assert line.endswith("--n-dimensions 2")
    status, out, _ = run(line.removeprefix("  irgtest ") + " --simulations 39 --report space.html")
    assert (status, "latent space" in out.lower()) == (0, True)
    assert "latent positions" in Path("space.html").read_text(encoding="utf-8")


def test_simulated_graphs_and_their_statistics_come_from_files(run):
    graph = save_karate(load_karate())
    graphs = IRGModel("er").fit(graph).sample(99, random_state=0)
    rows = [
        (i, f"p{u}", f"p{v}") for i, each in enumerate(graphs, 1) for u, v in each.get_edgelist()
    ]
    pd.DataFrame(rows, columns=["graph", "from", "to"]).to_csv("graphs.csv", index=False)
    table = {"edges": [each.ecount() for each in [graph, *graphs]]}
    pd.DataFrame(table).to_csv("statistics.csv")
    files = "club.csv --simulated graphs.csv --same-vertices yes --seed 0 --json"
    assert json.loads(run(files)[1])["calibration"] == "fixed"
    _, out, err = run(f"{files} --fitted-statistics statistics.csv --report fit.html")
    model = SimulatedModel(graphs, fitted_statistics=table, same_vertices=True)
    expected = OmnibusTest(random_state=0).fit(model).test(graph)
    assert (json.loads(out)["calibration"], "warning" in err) == ("adjusted", False)
    found = [each["expected"] for each in json.loads(out)["components"]]
    assert found == pytest.approx([each.expected for each in expected.components])
    assert min(min(each.degree()) for each in graphs) == 0, "some vertices had to be added"


@pytest.mark.parametrize("flags", ["--directed mutual", "--threshold 2"])
def test_the_rule_for_ties_serves_simulated_graphs_that_need_it(run, flags):
    rng = np.random.default_rng(0)
    has_weights = "threshold" in flags

    def listed(number):
        weights = rng.integers(1, 5, (20, 20)) * (rng.random((20, 20)) < 0.5) * (1 - np.eye(20))
        weights = np.triu(weights) if has_weights else weights
        ties = pd.DataFrame(np.argwhere(weights), columns=["from", "to"]).assign(graph=number)
        return ties.assign(weight=weights[weights > 0]) if has_weights else ties

    listed(0).drop(columns="graph").to_csv("seen.csv", index=False)
    pd.concat(map(listed, range(1, 40))).to_csv("graphs.csv", index=False)
    _, out, err = run(f"seen.csv --simulated graphs.csv {flags} --seed 0 --json")
    (edges,) = (each for each in json.loads(out)["components"] if each["name"] == "edges")
    assert edges["expected_count"] == pytest.approx(190 / 4, abs=3)
    assert "warning" not in err


def test_by_tests_many_networks_jointly(run):
    graphs = [nx.watts_strogatz_graph(n, 4, 0.1, seed=n) for n in (14, 17, 20)]
    rows = [(f"{i}-{u}", f"{i}-{v}", f"4{'abc'[i]}") for i in range(3) for u, v in graphs[i].edges]
    pd.DataFrame(rows, columns=["from", "to", "class"]).to_csv("school.csv", index=False)
    flags = "--by class --terms sociality --simulations 99 --seed 0 --jobs 1"
    status, out, err = run(f"school.csv {flags} --plot all.png")
    assert (status, err) == (0, "")
    assert out.startswith("Read school.csv: 3 networks of 14 to 20 vertices")
    assert "in 3 of 3" in out
    networks = read_networks("school.csv", by="class")
    test = OmnibusTest(n_simulations=99, random_state=0)
    expected = joint_test(networks, LogisticModel("sociality"), test=test).to_dict()
    assert json.loads(run(f"school.csv {flags} --json")[1]).items() >= expected.items()


def test_a_comparison_has_a_report(run):
    out = run("florentine --compare --simulations 39 --seed 0 --report ladder.html")[1]
    assert "not rejected" in out
    assert "Which model fits" in Path("ladder.html").read_text(encoding="utf-8")
