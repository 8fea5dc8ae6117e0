import ast
import doctest
import inspect
import os
import re
import shutil
import subprocess
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest

import irgtest
from benchmarks.tools._manual import (
    NOTEBOOKS,
    PAGES,
    ROOT,
    commands_of,
    examples_of,
    run,
    write_files,
)
from irgtest.cli._parser import build_parser

EXAMPLES_IN = {
    language: [page for page in PAGES if any(e.language == language for e in examples_of(page))]
    for language in ("python", "sh", "r")
}
FETCHED = re.compile(r"fetch_|lazega-|dolphins")


def name_of(path):
    return str(path.relative_to(ROOT))


@pytest.fixture(scope="module")
def example_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    write_files(folder)
    return folder


@pytest.fixture
def in_a_folder_of_examples(example_files, tmp_path, monkeypatch):
    shutil.copytree(example_files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def skip_unless_it_can_run(code, request):
    for package in ("grakel", "ergmx"):
        if re.search(f"(import|from) {package}", code):
            pytest.importorskip(package)
    if FETCHED.search(code):
        request.getfixturevalue("data_folder")
    for name in re.findall(r'folder / "(.+?)"', code):
        if not Path(os.environ.get("IRGTEST_DATA", ""), "networks", name).exists():
            pytest.skip(f"needs {name} in the folder $IRGTEST_DATA/networks")


def words_of(output):
    """Drop the numbers, whose last digits may differ between machines, and the layout."""
    return re.sub(r"-?\d[\d.,]*(e-?\d+)?", "0", output).split()


def check(example, namespace):
    printed = run(example, namespace)
    if example.output is not None:
        assert words_of(printed) == words_of(example.output), (
            "run benchmarks/tools/refresh_outputs.py"
        )


@pytest.mark.usefixtures("in_a_folder_of_examples")
@pytest.mark.parametrize("page", EXAMPLES_IN["python"], ids=name_of)
def test_a_pages_python_runs_and_prints_what_it_shows(page, request):
    namespace = {"__name__": "__main__"}
    warnings.filterwarnings("error", category=UserWarning, module="__main__")
    for example in examples_of(page):
        if example.language == "python":
            skip_unless_it_can_run(example.code, request)
            check(example, namespace)


@pytest.mark.usefixtures("in_a_folder_of_examples")
@pytest.mark.parametrize("page", EXAMPLES_IN["sh"], ids=name_of)
def test_a_pages_commands_run_and_print_what_it_shows(page, request):
    for example in examples_of(page):
        if example.language == "sh":
            skip_unless_it_can_run(example.code, request)
            check(example, {})


def test_the_lines_of_r_write_what_the_command_reads(tmp_path, monkeypatch):
    r = shutil.which("Rscript")
    if not r or subprocess.run([r, "-e", "library(ergm)"], capture_output=True).returncode:
        pytest.skip("needs Rscript, with ergm")
    monkeypatch.chdir(tmp_path)
    (page,) = EXAMPLES_IN["r"]
    examples = examples_of(page)
    Path("export.R").write_text("".join(each.code for each in examples if each.language == "r"))
    subprocess.run([r, "export.R"], check=True, capture_output=True)
    (command,) = (each for each in examples if each.language == "sh" and commands_of(each))
    printed = run(command._replace(output=""), {})
    assert "205 vertices, 203 edges" in printed
    assert "adjusted, 999 null graphs" in printed
    assert "Warning" not in printed


def run_cell(source, namespace):
    """Run a cell in this process, since a kernel takes seconds to start, and show its value."""
    statements = ast.parse(source).body
    last = statements.pop() if isinstance(statements[-1], ast.Expr) else None
    exec(compile(ast.Module(statements, []), "cell", "exec"), namespace)
    if last:
        value = eval(compile(ast.Expression(last.value), "cell", "eval"), namespace)
        repr(value)
        getattr(value, "_repr_html_", str)()


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name_of)
def test_a_notebook_runs_and_draws(path, request):
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    stored = [output for cell in cells for output in cell.outputs]
    assert any("image/png" in output.get("data", ()) for output in stored)
    assert path.stat().st_size < 2**18
    skip_unless_it_can_run("\n".join(cell.source for cell in cells), request)
    # The stored outputs leave warnings out, so a notebook must explain and silence any it gives.
    warnings.filterwarnings("error", category=UserWarning, module="__main__")
    namespace = {"__name__": "__main__"}
    for cell in cells:
        run_cell(cell.source, namespace)
    assert plt.get_fignums()
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()


def prose_of(path):
    if path.suffix == ".ipynb":
        cells = nbformat.read(path, as_version=4).cells
        return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return re.sub(r"^```.*?^```", "", path.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors_of(path):
    """Name the headings as a repository's viewer and the site both do."""
    headings = re.findall(r"^#{1,3} (.+)", prose_of(path), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(path):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(path)):
        name, _, anchor = link.partition("#")
        target = path.parent / name if name else path
        if not target.is_file() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("path", [*PAGES, *NOTEBOOKS], ids=name_of)
def test_a_pages_links_and_anchors_resolve(path):
    assert broken_links(path) == []


def test_a_broken_link_or_anchor_is_seen(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("## 6. Write it\n[a](#6-write-it) [b](page.md#read-it) [c](other.md)")
    assert broken_links(page) == ["page.md#read-it", "other.md"]


def test_the_flags_that_the_manual_names_exist():
    flags = set(re.findall(r"--[a-z-]+", build_parser().format_help()))
    for page in PAGES:
        assert set(re.findall(r"`(--[a-z-]+)", prose_of(page))) <= flags, page


def test_the_guide_defines_every_statistic():
    guide = prose_of(ROOT / "docs" / "guide.md")
    for kind in ("undirected", "directed", "two-mode"):
        assert [name for name in irgtest.list_statistics(kind) if f"`{name}`" not in guide] == []


MODULES = [irgtest, *(getattr(irgtest, name) for name in set(dir(irgtest)) - set(irgtest.__all__))]


def test_the_reference_lists_every_public_name():
    page = (ROOT / "docs" / "reference.rst").read_text(encoding="utf-8")
    listed = re.findall(r"^   (\w+)$", page, re.M)
    assert sorted(listed) == sorted(name for module in MODULES for name in module.__all__)


def test_every_public_name_has_an_example():
    for module in MODULES:
        for name in module.__all__:
            assert ">>>" in inspect.getdoc(getattr(module, name)), name


@pytest.mark.parametrize("name", [name for name in irgtest.__all__ if name[0].isupper()])
def test_a_public_classes_examples_run(name):
    """Such a class names irgtest as its module, so pytest's own search passes it by."""
    if name == "GraKeLKernel":
        pytest.importorskip("grakel")
    value, runner = getattr(irgtest, name), doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for example in doctest.DocTestFinder().find(value, module=False, globs={name: value}):
        runner.run(example)
    assert runner.tries > runner.failures == 0
