"""Run some analyses and print their facts as JSON, if asked with every sentence reworded.

Each sentence gets capitals of its own, so that no text can be found in another.
"""

import ast
import contextlib
import importlib.machinery
import io
import json
import random
import re
import sys
import tempfile
import warnings
from pathlib import Path

_WORD = re.compile(r"(?<![\w{%\\-])[A-Za-z]{2,}(?![\w}])")


class Reworder(ast.NodeTransformer):
    """It leaves alone what is no message: references, patterns, type hints and text of files."""

    def visit_Call(self, node):
        name = getattr(node.func, "id", getattr(node.func, "attr", ""))
        return node if name in ("Citation", "compile") else self.generic_visit(node)

    def visit_Constant(self, node):
        if isinstance(node.value, str) and len(re.findall(r"[a-z]{2,} [a-z]", node.value)) > 1:
            rng = random.Random(f"{node.lineno} {node.col_offset} {node.value}")
            node.value = _WORD.sub(
                lambda word: rng.choice([str.upper, str.title])(word[0]), node.value
            )
        return node


def reword_on_import():
    loader, get_code = (
        importlib.machinery.SourceFileLoader,
        importlib.machinery.SourceFileLoader.get_code,
    )

    def reworded(self, name):
        if name.partition(".")[0] != "irgtest" or name == "irgtest.datasets._bundled":
            return get_code(self, name)
        tree = Reworder().visit(ast.parse(self.get_data(self.path)))
        return compile(tree, self.path, "exec")

    loader.get_code = reworded


def facts_of(result):
    fields = [
        "pvalue",
        "reject",
        "calibration",
        "is_exact",
        "held",
        "kind",
        "citations",
        "used_chain",
    ]
    return {
        **{name: getattr(result, name) for name in fields},
        "options": [note.options for note in result.notes],
        "components": [
            (each.name, each.direction, each.is_a_sign, each.steady_z, bool(each.finding))
            for each in result.components
        ],
        "references": result.methods_text().split("\n\n")[1:],
        "lines": len(result.summary().lines),
    }


def analyses(folder):
    import igraph

    import irgtest
    from irgtest import IRGModel, LogisticModel, OmnibusTest, SpectralTest, datasets
    from irgtest.cli import main

    karate, florentine = datasets.load_karate(), datasets.load_florentine()
    quick = {"n_simulations": 39, "random_state": 0}
    for model in (
        IRGModel("er"),
        IRGModel("sbm", n_groups=2),
        LogisticModel("absdiff(wealth) + sociality"),
        irgtest.LatentSpaceModel(),
    ):
        graph = karate if isinstance(model, IRGModel) else florentine
        test = OmnibusTest(model=model, **quick).fit(graph)
        result = test.test(graph)
        advice = irgtest.advise(test, graph, result)
        yield facts_of(result), advice.terms, advice.n_dimensions, test.decision_function(graph)[0]
    for test in SpectralTest(**quick), irgtest.GKSSTest(calibration="fixed", **quick):
        yield facts_of(test.fit(karate).test(karate))
    for test in SpectralTest(**quick), OmnibusTest(**quick):
        joint = irgtest.joint_test([karate, florentine], LogisticModel("sociality"), test=test)
        yield facts_of(joint)
    edges, simulated = Path(folder, "edges.csv"), Path(folder, "simulated.csv")
    edges.write_text(
        "from,to,weight\n" + "".join(f"{u},{v},{1 + u % 3}\n" for u, v in karate.get_edgelist())
    )
    graphs = IRGModel().fit(igraph.Graph(karate.get_edgelist())).sample(19, random_state=0)
    rows = (
        f"{i},{u},{v},{1 + v % 3}\n"
        for i, each in enumerate(graphs)
        for u, v in each.get_edgelist()
    )
    simulated.write_text("graph,from,to,weight\n" + "".join(rows))
    yield len(irgtest.read_networks(simulated, by="graph"))
    for words in (
        ["--threshold", "1", "--simulated", simulated],
        ["--terms", "edgecov(x)", "--pair-covariate", f"x={simulated}"],
        ["--terms", "nodematch(none)"],
    ):
        with contextlib.redirect_stdout(io.StringIO()) as out:
            status = main(
                [str(each) for each in (edges, "--json", "--seed", 0, "--jobs", 1, *words)]
            )
        yield status, json.loads(out.getvalue() or "{}").get("pvalue")


if __name__ == "__main__":
    if sys.argv[1:] == ["reworded"]:
        reword_on_import()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        facts = list(analyses(folder))
    facts.append([(each.category.__name__, each.message.message.options) for each in caught])
    print(json.dumps({"facts": facts, "a sentence": str(caught[0].message)}))
