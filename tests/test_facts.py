"""Results, warnings and advice carry their facts as fields, and no code reads a sentence."""

import ast
import inspect
import json
import pickle
import re
import subprocess
import sys
import textwrap
import warnings
from pathlib import Path

import pytest
import snapshot
from sklearn.pipeline import make_pipeline

import irgtest
from irgtest import (
    IRGModel,
    LogisticModel,
    OmnibusTest,
    SpectralTest,
    exceptions,
    joint_test,
    read_network,
)
from irgtest.cli import main
from irgtest.datasets import load_florentine, load_karate

ROOT = Path(__file__).parent.parent
SOURCES = {path: path.read_text(encoding="utf-8") for path in (ROOT / "irgtest").rglob("*.py")}
QUICK = {"n_simulations": 19, "random_state": 0}
PUBLIC = [
    getattr(module, name)
    for module in (getattr(irgtest, path) if path else irgtest for path in snapshot.MODULES)
    for name in module.__all__
]


def printed_by(*command):
    done = subprocess.run([sys.executable, *command], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_rewording_every_message_changes_no_field_citation_or_exit_code():
    script = Path(__file__).with_name("rewording.py")
    plain, reworded = (json.loads(printed_by(script, how)) for how in ("plain", "reworded"))
    assert plain["a sentence"] != reworded["a sentence"]
    assert plain["a sentence"].lower() == reworded["a sentence"].lower()
    assert plain["facts"] == reworded["facts"]


def test_a_joint_test_cites_what_its_networks_rest_on():
    graphs = [load_karate(), load_florentine()]
    assert "Lei, J." in irgtest.joint_test(graphs, test=SpectralTest(**QUICK)).methods_text()


@pytest.mark.parametrize(
    ("model", "held", "is_exact"),
    [
        (IRGModel("er"), ("edges",), True),
        (IRGModel("chung_lu"), ("degrees",), False),
        (LogisticModel("absdiff(wealth)"), ("edges", "numeric_totals"), False),
    ],
)
def test_a_result_says_in_fields_what_was_held_and_whether_it_is_exact(model, held, is_exact):
    graph = load_florentine()
    result = OmnibusTest(model=model, **QUICK).fit(graph).test(graph)
    for each in result, pickle.loads(pickle.dumps(result)):
        assert (each.held, each.is_exact, each.kind) == (held, is_exact, "undirected")
        assert bool(each.notes[-1].options) != is_exact


def test_a_cure_is_spelled_for_whoever_reads_it(tmp_path, capsys):
    path = tmp_path / "signed.txt"
    path.write_text("a b 1\nb c -2\nc d 3\nd a 1\n")
    with pytest.warns(exceptions.ReadingWarning, match="threshold=0") as caught:
        read_network(path)
    message = caught[0].message.message
    assert (message.options, "--" in message, "threshold" in message.fact) == (
        (("threshold", 0),),
        False,
        False,
    )
    main([str(path), "--simulations", "19", "--jobs", "1"])
    said = capsys.readouterr().err
    assert ("--threshold 0" in said, "threshold=0" in said) == (True, False)


def test_every_warning_is_given_with_one_of_our_classes():
    classes = {*exceptions.__all__, "category"}
    calls = [
        (path.name, node)
        for path, text in SOURCES.items()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "warn"
    ]
    assert len(calls) > 40
    for name, call in calls:
        assert classes & {node.id for node in ast.walk(call) if isinstance(node, ast.Name)}, name


@pytest.mark.parametrize("in_a_pipeline", [False, True])
def test_a_warning_points_at_the_users_line(in_a_pipeline):
    model = LogisticModel("sociality")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (make_pipeline(model) if in_a_pipeline else model).fit([load_florentine()])
    assert [(each.category, each.filename) for each in caught] == [
        (exceptions.FitWarning, __file__)
    ]


@pytest.mark.parametrize("public", PUBLIC, ids=lambda each: each.__name__)
def test_help_can_be_read(public):
    assert public.__name__ in inspect.getsource(public)
    methods = inspect.getmembers(public, inspect.isfunction) if isinstance(public, type) else []
    for function in public, *(each for name, each in methods if name[0] != "_"):
        assert len(str(inspect.signature(function))) < 600
    if public.__name__.endswith(("Test", "Model")) and hasattr(public, "fit"):
        notes = public.__doc__.partition("Notes\n")[2]
        assert all(word in notes for word in ("Hypothesis", "::", "Algorithm"))
    if isinstance(public, type) and "__str__" in vars(public):
        assert hasattr(public, "_repr_html_")


def test_few_places_outside_the_models_ask_which_class_a_model_is():
    asks = re.compile(
        r"isinstance\([^\n]*(\w+Model\b|Family|Likelihood|LatentSpace|Logistic|Fixed)"
    )
    outside = (text for path, text in SOURCES.items() if "models" not in path.parts)
    assert 0 < sum(len(asks.findall(text)) for text in outside) <= 3


def test_a_statistic_is_named_in_one_file():
    assert [path.name for path, text in SOURCES.items() if '"nestedness"' in text] == [
        "_overlaps.py"
    ]


def test_the_page_adds_a_statistic_and_a_model_in_one_file_each(tmp_path):
    page = (ROOT / "docs" / "adding-a-statistic-or-model.md").read_text(encoding="utf-8")
    for folder, code in zip(
        ("measures", "blocks"), re.findall(r"```py\n(.*?)```", page, re.S), strict=True
    ):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "_toy.py").write_text(code, encoding="utf-8")
    script = f"""
        import pickle
        from irgtest.models import blocks
        from irgtest.statistics import measures
        blocks.__path__.append({str(tmp_path / "blocks")!r})
        measures.__path__.append({str(tmp_path / "measures")!r})
        from irgtest import IRGModel, OmnibusTest, cli, datasets
        graph = datasets.load_karate()
        test = OmnibusTest(["leaves"], model=IRGModel("planted", "faction"), random_state=0)
        print(pickle.loads(pickle.dumps(test.fit(graph))).test(graph).summary())
        print(len(set(test.model_.block_probabilities_.flat)))
        print(cli.main("southern-women --model planted --simulations 19 --jobs 1".split()))
    """
    printed = printed_by("-c", textwrap.dedent(script))
    assert "planted partition with 2 groups" in printed
    assert re.search(r"Leaves +1 .*\n2\n", printed)
    assert printed.endswith("\n0\n")


def test_a_dict_holds_plain_types_alone():
    def types_in(value):
        if type(value) in (dict, list):
            parts = [*value, *value.values()] if type(value) is dict else value
            return set().union(*map(types_in, parts))
        return {type(value)}

    graph = load_karate()
    test = OmnibusTest(model=IRGModel("chung_lu"), n_simulations=19).fit(graph)
    for each in test.test(graph), test.explain(graph), joint_test([graph], test=test):
        assert types_in(each.to_dict()) <= {str, int, float, bool, type(None)}


def test_the_commands_report_spells_flags(tmp_path):
    path = tmp_path / "page.html"
    main(["karate", "--model", "chung_lu", "--simulations", "19", "--report", str(path)])
    assert "--check-level measures it" in path.read_text()
