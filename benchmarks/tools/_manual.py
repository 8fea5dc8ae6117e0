"""Find and run the examples of the manual, for its tests and for `refresh_outputs.py`."""

import contextlib
import io
import re
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import igraph
import numpy as np
import pandas as pd

from irgtest import IRGModel
from irgtest.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md")), ROOT / "notebooks/README.md"]
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))

# A fenced block of code, and the block of text that may follow it directly as its output.
EXAMPLE = re.compile(
    r"^```(?P<language>python|sh|r)\n(?P<code>.*?)^```\n(?:\n```text\n(?P<output>.*?)^```\n)?",
    re.MULTILINE | re.DOTALL,
)
# A command whose output is not shown need only work, so it gets few null graphs.
QUICKLY = ["--simulations", "39", "--seed", "0"]


class Example(NamedTuple):
    language: str
    code: str
    output: str | None  # as the page shows it
    output_span: tuple[int, int]


def examples_of(page: Path) -> list[Example]:
    return [
        Example(found["language"], found["code"], found["output"], found.span("output"))
        for found in EXAMPLE.finditer(page.read_text(encoding="utf-8"))
    ]


def commands_of(example: Example) -> list[list[str]]:
    """Return the arguments of each line that calls irgtest."""
    lines = example.code.replace("\\\n", " ").splitlines()
    commands = [shlex.split(line, comments=True) for line in lines]
    return [words[1:] for words in commands if words[:1] == ["irgtest"]]


def run(example: Example, namespace: dict) -> str:
    """Run an example of Python or of the shell in the current folder, and return what it prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if example.language == "python":
            exec(example.code, namespace)
        if example.language == "sh":
            settings = QUICKLY if example.output is None else []
            for arguments in commands_of(example):
                status = main([*arguments, *settings, "--jobs", "1"])
                assert not status, f"irgtest {shlex.join(arguments)} ended with the status {status}"
    return printed.getvalue()


def write_files(folder: Path) -> None:
    """Write the tutorial's files, and small invented ones under the names that other pages use."""
    shutil.copytree(ROOT / "docs" / "data", folder, dirs_exist_ok=True)
    rng = np.random.default_rng(0)
    n = 24
    model = IRGModel.from_blocks([n // 2] * 2, [[0.4, 0.15], [0.15, 0.4]])
    ids = [str(number) for number in range(1, n + 1)]

    def draw() -> igraph.Graph:
        return model.sample(random_state=rng)

    def ties(graph: igraph.Graph, first_id: int = 1) -> pd.DataFrame:
        return pd.DataFrame(graph.get_edgelist(), columns=["from", "to"]) + first_id

    def arcs() -> pd.DataFrame:
        backwards = ties(draw()).rename(columns={"from": "to", "to": "from"})
        return pd.concat([ties(draw()), backwards])

    people = pd.DataFrame({"id": ids, "class": model.groups_, "age": rng.integers(20, 60, n)})
    waves = pd.concat([arcs().assign(wave=wave, value=1) for wave in (1, 2)], ignore_index=True)
    waves.loc[waves.index[-2:], "value"] = [9, 10]
    simulated = [draw() for _ in range(40)]  # the first stands for the observed graph
    classrooms = {"4a": 1, "4b": 1 + n, "4c": 1 + 2 * n}  # with their first ids
    tables = {
        "edges.csv": ties(draw()),
        "kinship.csv": ties(draw()),
        "people.csv": people,
        "trade.csv": arcs(),
        "waves.csv": waves,
        "observed.csv": ties(simulated[0]),
        "vertices.csv": people,
        "graphs.csv": pd.concat(ties(simulated[i]).assign(graph=i) for i in range(1, 40)),
        "statistics.csv": pd.DataFrame({"edges": [each.ecount() for each in simulated]}),
        "ties.csv": pd.concat(
            ties(draw(), first).assign(classroom=name) for name, first in classrooms.items()
        ),
        "pupils.csv": pd.DataFrame(
            {"id": range(1, 3 * n + 1), "classroom": np.repeat(list(classrooms), n)}
        ),
    }
    tables["visits.csv"] = pd.DataFrame(
        [(f"plant {i}", f"bee {j}", (7 * i + 3 * j) ** 3 % 41) for i in range(8) for j in range(9)],
        columns=["plant", "bee", "weight"],
    )
    tables["scans.csv"] = pd.concat(
        ties(draw()).assign(subject=f"s{i}", diagnosis="ill" if i % 2 else "well")
        for i in range(10)
    )
    for name, table in tables.items():
        table.to_csv(folder / name, index=False)

    places = rng.uniform(0, 100, n)
    pd.DataFrame(np.abs(places[:, None] - places), ids, ids).to_csv(folder / "distances.csv")
    pd.DataFrame(model.p_, ids, ids).to_csv(folder / "p0.csv")
    graph = igraph.Graph(n, draw().get_edgelist(), vertex_attrs={"label": ids})
    graph.write_gml(str(folder / "network.gml"))
