"""Speed on small networks, as ratios to a peer in the same run."""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import grakel
import igraph
import numpy as np
from threadpoolctl import threadpool_limits

import irgtest
from benchmarks._measure import least_of_turns, processor_seconds
from benchmarks._report import best_of_turns, hardware, table
from benchmarks.power._scenarios import erdos_renyi
from irgtest import (
    GaussianKernel,
    GKSSTest,
    GraphletKernel,
    IMQKernel,
    IRGModel,
    VertexEdgeHistogramKernel,
    WLKernel,
)
from irgtest.datasets import fetch_dolphins, fetch_lazega, load_karate
from irgtest.statistics._battery import Battery

N_GRAPHS = 1000


def least_times(works, turns: int) -> list[float]:
    """Return each rival's least processor time."""
    return least_of_turns([partial(processor_seconds, work) for work in works], turns)


def whole_test(model: IRGModel, graph: igraph.Graph, kernel=None, **options) -> None:
    test = GKSSTest(kernel, calibration="fixed", random_state=0, progress=False, **options)
    test.fit(model).test(graph)


def gram_route(model: IRGModel, graph: igraph.Graph) -> float:
    """One statistic from GraKeL's Gram matrix of the N + 1 graphs."""
    x, upper = np.array(graph.get_adjacency().data), np.triu_indices(graph.vcount(), 1)
    labels = dict(enumerate([0] * len(x) if model.groups_ is None else model.groups_))
    graphs = [[x, labels]]
    for u, v in zip(*upper, strict=True):
        y = x.copy()
        y[u, v] = y[v, u] = 1 - x[u, v]
        graphs.append([y, labels])
    gram = grakel.WeisfeilerLehman(n_iter=3).fit_transform(graphs)
    w = np.abs(x - model.p_)[upper] / len(upper[0])
    operator = np.append(-w.sum(), w)
    return operator @ gram @ operator


def changed_labels(model: IRGModel) -> float:
    """A flip changes the labels of level l within distance l - 1 of its ends."""
    counts = []
    for graph in model.sample(50, random_state=0):
        distances, (u, v) = np.array(graph.distances()), np.triu_indices(graph.vcount(), 1)
        nearest = np.minimum(distances[u], distances[v])
        counts.append(sum((nearest < level).sum() for level in (1, 2, 3)))
    return np.mean(counts)


def against_grakel():
    networks = [
        ("Karate", load_karate(), "faction"),
        ("Dolphins", fetch_dolphins(), "value"),
        ("Friendship", fetch_lazega(), "status"),
    ]
    for name, graph, attribute in networks:
        for groups in None, attribute:
            model = IRGModel().fit(graph, groups)
            assert np.isclose(gram_route(model, graph), GKSSTest().fit(model).statistic(graph))
            theirs, ours = least_times(
                [partial(f, model, graph) for f in (gram_route, whole_test)], 3
            )
            ours /= N_GRAPHS
            per_label = f"{1e9 * ours / changed_labels(model):.1f}"
            yield (
                name,
                groups or "none",
                theirs,
                f"{1e3 * ours:.3f}",
                f"{theirs / ours:,.0f}",
                per_label,
            )


def kernel_costs():
    """The statistics alone, of graphs that are already drawn; and then in a whole test."""
    graph = fetch_lazega()
    model = IRGModel().fit(graph, "status")
    kernels = [WLKernel(3), GraphletKernel(3), GraphletKernel(4), GaussianKernel(), IMQKernel()]
    kernels.append(VertexEdgeHistogramKernel())
    alone = least_times([statistics_of(model, graph, kernel) for kernel in kernels], 9)
    whole = least_times([partial(whole_test, model, graph, kernel) for kernel in kernels], 3)
    for kernel, a, b in zip(kernels, alone, whole, strict=True):
        yield f"`{kernel._describe()}`", f"{a / alone[0]:.3f}", f"{b / whole[0]:.3f}"


def statistics_of(model: IRGModel, graph: igraph.Graph, kernel, size: int = 32):
    test = GKSSTest(kernel, calibration="fixed", random_state=0).fit(model)
    case = test._case(graph)
    seeds, battery = (
        case.null_seeds(size),
        Battery(test._statistics(case), case.setting, test._setup.plan),
    )
    return partial(battery, case.sampler.draw(seeds), seeds)


def count_motifs_of_flips(graph: igraph.Graph) -> None:
    edges = set(graph.get_edgelist())
    for pair in igraph.Graph.Full(graph.vcount()).get_edgelist():
        igraph.Graph(graph.vcount(), list(edges ^ {pair})).motifs_randesu(size=5)


def five_graphlets():
    for p in 0.06, 0.15, 0.3:
        model = erdos_renyi(30, p)
        graphs, test = model.sample(5, random_state=0), GKSSTest(GraphletKernel(5)).fit(model)
        works = (
            lambda f=f, g=graphs: list(map(f, g)) for f in (count_motifs_of_flips, test.statistic)
        )
        whole = partial(whole_test, model, graphs[0], test.kernel)
        theirs, alone, in_test = least_times([*works, whole], 3)
        per_graph = theirs / len(graphs) / (in_test / N_GRAPHS)
        yield f"ER(30, {p})", f"{per_graph:,.0f}", f"{theirs / alone:,.0f}"


def overhead():
    for p in 0.06, 0.15:
        model = erdos_renyi(30, p)
        graph = model.sample(random_state=0)
        works = statistics_of(model, graph, WLKernel(3), 125), partial(whole_test, model, graph)
        batch, whole = least_times(works, 15)
        yield f"ER(30, {p})", f"{1e6 * whole / N_GRAPHS:.0f}", f"{1 - 8 * batch / whole:.0%}"


def two_cores():
    """Unlike the other parts, this one reads the clock on the wall."""
    graph = fetch_lazega()
    works = [partial(whole_test, IRGModel().fit(graph), graph, n_jobs=n_jobs) for n_jobs in (1, 2)]
    one, two = best_of_turns(works, 7)
    yield one, two, one / two


def start_up(release: Path | None = None):
    """Run the command on a copy that is as pip installs it, with bytecode alone. Run it again."""
    command = [sys.executable, "-m", "irgtest", "karate", "--groups", "faction"]
    imports = [sys.executable, "-c", "import sklearn.base, igraph, numba"]
    copies = {"Today": Path(irgtest.__file__).parents[1]}
    if release:
        copies["Release"] = release
    for name, folder in copies.items():
        with tempfile.TemporaryDirectory() as home:
            leave_out = shutil.ignore_patterns("__pycache__")
            shutil.copytree(folder / "irgtest", Path(home, "irgtest"), ignore=leave_out)
            compileall.compile_dir(home, quiet=1)
            environment = {**os.environ, "NUMBA_CACHE_DIR": str(Path(home, "cache"))}
            # `python -m` looks in the working folder first.
            run = partial(
                subprocess.run, cwd=home, env=environment, check=True, capture_output=True
            )
            first = processor_seconds(partial(run, command))
            second, floor = least_times([partial(run, command), partial(run, imports)], 7)
        yield name, first, second, floor, second / floor


PARTS = {
    "start": (
        "Start-up",
        ["Copy", "First run, s", "Second run, s", "Imports alone, s", "Ratio"],
        start_up,
    ),
    "grakel": (
        "WL, h = 3, one thread",
        ["Network", "Groups", "GraKeL, s", "Ours, ms", "Ratio", "ns a changed label"],
        against_grakel,
    ),
    "kernels": ("Kernels against WL", ["Kernel", "Statistic", "Whole test"], kernel_costs),
    "graphlets": (
        "5-graphlets: igraph's time over ours",
        ["Graphs", "In a whole test", "One call of statistic"],
        five_graphlets,
    ),
    "engine": ("Engine", ["Model", "Microseconds a graph", "Outside the statistic"], overhead),
    "cores": ("Two cores", ["One, s", "Two, s", "Ratio"], two_cores),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--release", type=Path, help="the folder of an earlier irgtest, for start")
    arguments = parser.parse_args()
    print(hardware())
    with threadpool_limits(1):
        for title, header, rows in map(PARTS.get, arguments.parts):
            table(title, header, rows(arguments.release) if rows is start_up else rows())
