"""Renew the stored outputs: of the notebooks, of the manual's examples, and the README's picture.

Give the paths of pages or notebooks to renew only those. The notebooks need $IRGTEST_DATA.
"""

import base64
import contextlib
import io
import sys
import tempfile
import textwrap
from pathlib import Path

import nbclient
import nbformat
from PIL import Image

from benchmarks.tools._manual import NOTEBOOKS, PAGES, ROOT, examples_of, run, write_files
from irgtest import IRGModel, OmnibusTest
from irgtest.datasets import load_karate

SET_UP = "%matplotlib inline\nimport matplotlib\nmatplotlib.rcParams['figure.dpi'] = 80"


def small(png: bytes) -> bytes:
    content = io.BytesIO()
    Image.open(io.BytesIO(png)).convert("RGB").quantize(128).save(content, "png", optimize=True)
    return content.getvalue()


def refresh_notebook(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(SET_UP))
    nbclient.execute(notebook, timeout=600, record_timing=False)
    del notebook.cells[0], notebook.metadata["language_info"]
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.execution_count -= 1  # for the set-up
        for result in (each for each in cell.outputs if "execution_count" in each):
            result.execution_count = cell.execution_count
        cell.outputs = [each for each in cell.outputs if each.get("name") != "stderr"]
        for data in (each.data for each in cell.outputs if "image/png" in each.get("data", ())):
            data["image/png"] = base64.b64encode(
                small(base64.b64decode(data["image/png"]))
            ).decode()
    nbformat.write(notebook, path)


def wrapped(output: str) -> str:
    """Break a paragraph that was printed as one line, as a terminal would."""
    lines = [
        textwrap.fill(line, 98, break_on_hyphens=False) if len(line) > 120 else line
        for line in output.splitlines()
    ]
    return "\n".join(lines) + "\n"


def refresh_page(path: Path) -> None:
    examples = examples_of(path)
    if all(example.output is None for example in examples):
        return
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_files(Path(folder))
        namespace = {"__name__": "__main__"}
        printed = [run(example, namespace) for example in examples]
    text = path.read_text(encoding="utf-8")
    # From the end, so that the places of the earlier outputs stay true.
    for example, output in reversed(list(zip(examples, printed, strict=True))):
        if example.output is not None:
            start, end = example.output_span
            text = text[:start] + wrapped(output) + text[end:]
    path.write_text(text, encoding="utf-8")


def draw_first_picture() -> None:
    graph, content = load_karate(), io.BytesIO()
    result = OmnibusTest(random_state=0).fit(IRGModel().fit(graph, "faction")).test(graph)
    result.plot().figure.savefig(content, format="png", dpi=80)
    (ROOT / "docs" / "figures" / "karate.png").write_bytes(small(content.getvalue()))


if __name__ == "__main__":
    for each in [Path(name).resolve() for name in sys.argv[1:]] or [*PAGES, *NOTEBOOKS]:
        if each.suffix == ".ipynb":
            refresh_notebook(each)
        else:
            refresh_page(each)
    draw_first_picture()
