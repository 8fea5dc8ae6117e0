"""The models of weights: their power, their verdicts on real networks, and their cost."""

import io
import json
import shutil
import subprocess
import warnings
from contextlib import redirect_stderr, redirect_stdout
from functools import partial

import numpy as np

from benchmarks._measure import least_of_turns, processor_seconds
from benchmarks._study import main, omnibus, rates
from benchmarks.level._weighted import (
    OF_COUNTS,
    OPTIONS,
    counts_of,
    folder_of_files,
    real_weighted,
    weighted_graph,
)
from irgtest import CountModel, LogisticModel, OmnibusTest, WeightModel, cli, simplify


def hidden_blocks(model, theta, mean, rng):
    """Two blocks of 20 that the model is not told of, with three times the weight within."""
    blocks, busy = np.arange(40) % 2, rng.lognormal(0, 0.5, 40)
    means = np.outer(busy, busy) * np.where(blocks[:, np.newaxis] == blocks, 3, 1)
    means *= mean / means.mean()
    weights = means * rng.lognormal(size=means.shape) * (rng.random(means.shape) < 0.5)
    if theta is not None:
        weights = counts_of(means, theta, rng)
    return omnibus(model, weighted_graph(weights, "undirected"), rng, 99).reject


def power_rows(runs):
    for theta in 0.3, 1, 4, np.inf:
        for mean in 1, 5:
            trial = partial(hidden_blocks, CountModel(), theta, mean)
            yield rates(f"Counts of the mean {mean}, dispersion {theta}", trial, runs)
    yield rates("Lognormal amounts", partial(hidden_blocks, WeightModel(), None, 1), runs)


def verdict(name, sort):
    """Run the command on a file, and return its JSON, or None if it refuses."""
    words = [str(folder_of_files() / name), "--weighted", sort, "--seed", "0", "--json"]
    for option, value in OPTIONS[name].items():
        values = [] if value is True else [",".join(value) if option == "columns" else value]
        words += ["--" + option.replace("_", "-"), *values]
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()):
        return None if cli.main(words) else json.loads(printed.getvalue())


def real_rows(runs):
    for name in OPTIONS:
        _, counts, amounts = found = [
            verdict(name, each) for each in ("poisson", "counts", "weights")
        ]
        cells = [f"{each['pvalue']:.3f} ({each['factor']:.2f})" if each else "" for each in found]
        dispersion = f"{counts['dispersion']:.2f}" if counts else ""
        yield (
            name,
            amounts["kind"],
            *cells[:2],
            dispersion,
            cells[2] + " *" * bool(amounts["warnings"]),
        )


def seconds_of(model, graph):
    test = OmnibusTest(model=model, random_state=0, progress=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return processor_seconds(lambda: test.fit(graph).test(graph))


def cost_rows(runs):
    for name in OF_COUNTS:
        graph = real_weighted(name)
        binary = LogisticModel("sender + receiver" if graph.is_directed() else "sociality")
        cases = (binary, simplify(graph, "keep")), (CountModel(), graph), (WeightModel(), graph)
        ties, *others = least_of_turns([partial(seconds_of, *each) for each in cases], runs)
        yield name, ties, *(each / ties for each in others)


def vaznull_rows(runs):
    """Set a null graph with all its statistics beside one draw by R's bipartite."""
    if not shutil.which("Rscript"):
        raise SystemExit("This part needs Rscript, with the package bipartite.")
    graph = real_weighted("seed_disperse_snow.csv")
    graph = graph.subgraph(graph.vs(_degree_gt=0))
    is_second = np.array(graph.vs["type"])
    web = np.array(graph.get_adjacency(attribute="weight").data)[~is_second][:, is_second]
    script = (
        f"web <- matrix(c({','.join(map(str, web.T.ravel()))}), {len(web)});"
        "cat(min(replicate(3, system.time(bipartite::vaznull(200, web))[[1]])) / 200)"
    )
    done = subprocess.run(
        ["Rscript", "-"], input=script, capture_output=True, text=True, check=True
    )
    for model in CountModel(), CountModel(distribution="poisson"):
        (ours,) = least_of_turns([partial(seconds_of, model, graph)], runs)
        yield (
            model.distribution,
            ours / 0.999,
            1000 * float(done.stdout),
            ours / 999 / float(done.stdout),
        )


if __name__ == "__main__":
    main(
        __doc__,
        {
            "power": (
                "Two hidden blocks among 40 vertices: {runs} runs, 99 null graphs",
                ["The weights", "Rejected"],
                power_rows,
                200,
            ),
            "real": (
                "The p-value (and factor) of the command, with vertex effects; * marks a warning",
                ["File", "Kind", "Poisson", "Negative binomial", "Dispersion", "Log weights"],
                real_rows,
                1,
            ),
            "cost": (
                "The default test against that of the same ties: the least of {runs} turns",
                ["File", "Ties, seconds", "CountModel, ratio", "WeightModel, ratio"],
                cost_rows,
                2,
            ),
            "vaznull": (
                "A null graph of the seed dispersers, with all its statistics",
                ["Distribution", "irgtest, ms", "vaznull's draw alone, ms", "Ratio"],
                vaznull_rows,
                3,
            ),
        },
    )
