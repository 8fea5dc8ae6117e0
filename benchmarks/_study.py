"""Repeat a trial over seeds, and run the parts of a study from the command line."""

import argparse
import warnings
import zlib
from collections.abc import Callable

import igraph
import joblib
import numpy as np

from benchmarks._report import hardware, table
from irgtest import OmnibusTest


def _quietly(trial: Callable, key: int, seed: int):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of isolated vertices, and chains that hardly move
        return trial(np.random.default_rng([key, seed]))


def trials(name: str, trial: Callable, runs: int) -> list:
    """List what a function of a generator returns. The name gives a cell its own seeds."""
    key = zlib.crc32(name.encode())
    return joblib.Parallel(-1)(joblib.delayed(_quietly)(trial, key, seed) for seed in range(runs))


def means(name: str, trial: Callable, runs: int) -> list[float]:
    return np.mean(trials(name, trial, runs), axis=0).reshape(-1).tolist()


def rates(name: str, trial: Callable, runs: int) -> list[str]:
    return [name, *(f"{each:.3f}" for each in means(name, trial, runs))]


def omnibus(model, graph: igraph.Graph, rng, count: int = 19, **options):
    test = OmnibusTest(
        model=model, n_simulations=count, random_state=rng, progress=False, **options
    )
    return test.fit(graph).test(graph)


def draw(p: np.ndarray, rng, **attributes) -> igraph.Graph:
    """Draw an undirected graph by NumPy alone."""
    graph = igraph.Graph(len(p), np.argwhere(np.triu(rng.random(p.shape) < p, 1)).tolist())
    for name, values in attributes.items():
        graph.vs[name] = list(values)
    return graph


def main(description: str, parts: dict) -> None:
    """Each part is a title, a header, a function from a number of runs to rows, and that number."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--runs", type=int)
    arguments = parser.parse_args()
    print(hardware())
    for title, header, rows, runs in map(parts.get, arguments.parts):
        runs = arguments.runs or runs
        table(title.format(runs=f"{runs:,}"), header, rows(runs))
