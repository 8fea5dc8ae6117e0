"""Imports run one way, also those inside functions and those for type checkers."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "irgtest"
# A folder may import itself and the rows above it. What is not listed comes last.
LAYERS = [
    ["exceptions"],
    ["_support"],
    ["_compiled"],
    ["graphs"],
    ["readers", "samplers", "kernels"],
    ["models", "statistics", "datasets"],
    ["results"],
    ["inference"],
    ["advice"],
    ["reports", "several"],
]
RANK = {folder: rank for rank, folders in enumerate(LAYERS) for folder in folders}
SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path.read_text(encoding="utf-8")
    for path in PACKAGE.rglob("*.py")
}


def imports(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            for alias in node.names:
                name = ".".join(filter(None, [getattr(node, "module", None), alias.name]))
                if name.startswith("irgtest.") and name != "irgtest.__version__":
                    name = name.removeprefix("irgtest.")
                    yield name if name in SOURCES else name.rpartition(".")[0] or name


def against_the_layers(module, source):
    def rank(name):
        return RANK.get(name.partition(".")[0], len(LAYERS))

    folder = module.partition(".")[0]
    others = (name for name in imports(source) if name.partition(".")[0] != folder)
    return [name for name in others if rank(name) >= rank(module) and folder in RANK]


def test_no_import_runs_against_the_layers():
    assert [(m, name) for m, text in SOURCES.items() for name in against_the_layers(m, text)] == []


@pytest.mark.parametrize(
    "line",
    [
        "from irgtest import plotting",
        "from irgtest import OmnibusTest",
        "import irgtest.inference._base",
        "def f():\n    from irgtest.models._model import Model",
    ],
)
def test_the_check_sees_such_an_import(line):
    assert against_the_layers("statistics._spectra", line)


def test_no_modules_import_each_other():
    needs = {module: set(imports(source)) for module, source in SOURCES.items()}
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) >= len(SOURCES)


def test_only_the_models_ask_which_family_they_have():
    asks = re.compile(r"""(==|!=| in) \(?["'](er|sbm|dcsbm|chung_lu)["']|family\.name""")
    assert [m for m, text in SOURCES.items() if asks.search(text) and m[:7] != "models."] == []


def test_the_command_uses_the_public_interface_alone():
    for module, source in SOURCES.items():
        if not module.startswith("cli."):
            continue
        nodes = list(ast.walk(ast.parse(source)))
        modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        assert not [each for each in modules if re.match(r"irgtest\.(?!cli|exceptions)", each)], (
            module
        )
        attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        assert {each for each in attributes if each.startswith("_")} <= {"__getitem__", "_asdict"}
