"""The default test on networks of real size, as ratios to a peer in the same run."""

import argparse
import os
import random
import warnings
from functools import partial
from pathlib import Path

import igraph
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks._measure import Copy, isolated, least_of_turns, processor_seconds
from benchmarks._report import best_of_turns, hardware, table
from irgtest import GKSSTest, IRGModel, OmnibusTest, read_network
from irgtest.datasets import fetch_lazega

FILES = {
    "polbooks": "polbooks.gml",
    "football": "football.gml",
    "celegansneural": "celegansneural.gml.gz",
    "email-Eu-core": "email-Eu-core.txt.gz",
    "polblogs": "polblogs.gml.gz",
    "power": "power.gml.gz",
}
N_NULL = 199
N_NULL_WITH_HUBS = 19


def network(name: str) -> igraph.Graph:
    folder = Path(os.environ["IRGTEST_DATA"], "networks")
    if name == "friendship":
        return fetch_lazega()
    if name == "faux.mesa.high":
        return read_network(folder / f"{name}_edges.csv", vertices=folder / f"{name}_vertices.csv")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # loops and repeated edges
        return read_network(folder / FILES[name], directed="any")


def with_hubs(n: int) -> igraph.Graph:
    random.seed(0)  # igraph draws from Python's generator
    return igraph.Graph.Static_Power_Law(n, 5 * n, 2.7)


def default_test(graph: igraph.Graph, model, count: int, **options):
    test = OmnibusTest(model=model, n_simulations=count, random_state=0, progress=False)
    return test.set_params(**options).fit(graph).test(graph)


def time_test(source: str | int, count: int):
    """Time a test of chung_lu on a named network, or on one with hubs."""
    graph = network(source) if isinstance(source, str) else with_hubs(source)
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return processor_seconds(partial(default_test, graph, IRGModel("chung_lu"), count))


def growth_rows():
    before = None
    for n, turns in (10**4, 5), (10**5, 2), (10**6, 1):
        with Copy() as ours:
            ours.run(time_test, 10**4, N_NULL_WITH_HUBS)  # to load the compiled code
            timer = partial(ours.run, time_test, n, N_NULL_WITH_HUBS)
            (elapsed,) = least_of_turns([timer], turns)
            yield f"{n:,}", elapsed, elapsed / before if before else "", round(ours.peak())
        before = elapsed


def against_samplers():
    """The peers only draw a graph with the same degrees."""
    import networkit

    def time_rewiring(graph, count=10):
        def draw():
            for _ in range(count):
                graph.copy().rewire(10 * graph.ecount())

        return processor_seconds(draw) / count

    def time_curveball(graph, count=10):
        theirs = networkit.Graph(graph.vcount())
        for u, v in graph.get_edgelist():
            theirs.addEdge(u, v)

        def draw():
            for _ in range(count):
                sampler = networkit.randomization.GlobalCurveball(theirs, 20)
                sampler.run()
                sampler.getGraph()

        return processor_seconds(draw) / count

    networkit.setNumberOfThreads(1)
    for name in FILES:
        graph = network(name)
        timers = [partial(time_test, name, N_NULL)]
        timers += [partial(peer, graph) for peer in (time_rewiring, time_curveball)]
        whole, rewiring, curveball = least_of_turns(timers, 5)
        ours = whole / N_NULL
        size = f"{graph.vcount():,}; {graph.ecount():,}"
        yield name, size, 1e3 * ours, ours / rewiring, ours / curveball


def exact_statistic(name: str, by_vertex: bool) -> tuple[float, float]:
    """The peer is the route that goes flip by flip, which other heights still take."""
    from irgtest.kernels.wl import _kernel

    if not by_vertex:
        _kernel.MOST_VERTICES = 0
    for graph in network("celegansneural"), network(name):  # the first compiles
        test = GKSSTest(model=IRGModel("chung_lu")).fit(graph)
        values = []
        elapsed = processor_seconds(lambda: values.append(test.statistic(graph)))  # noqa: B023
    return elapsed, values[0]


def changed_labels(graph: igraph.Graph) -> float:
    """A flip changes a label of level l unless both its ends are beyond distance l - 1."""
    n, total = graph.vcount(), 0
    for radius in range(3):
        beyond = n - np.array(graph.neighborhood_size(order=radius))
        total += (n * (n - 1) / 2 - beyond * (beyond - 1) / 2).sum()
    return total


def exact_rows():
    for name in "celegansneural", "email-Eu-core", "polblogs":
        ((ours, value), peak), ((theirs, expected), _) = (
            isolated(exact_statistic, name, each) for each in (True, False)
        )
        per_label = 1e9 * ours / changed_labels(network(name))
        yield (
            name,
            ours,
            theirs / ours,
            f"{per_label:.0f}",
            round(peak),
            f"{abs(value / expected - 1):.0e}",
        )


def two_cores():
    """Unlike the other parts, this one reads the clock on the wall."""
    test = partial(default_test, network("polblogs"), IRGModel("chung_lu"), 299)
    one, two = best_of_turns([partial(test, n_jobs=n) for n in (1, 2)], 3)
    yield one, two, one / two


PARTS = {
    "samplers": (
        "Against samplers that only draw",
        ["Network", "Vertices; edges", "ms a null graph", "To igraph", "To NetworKit"],
        against_samplers,
    ),
    "growth": (
        f"Growth with hubs, {N_NULL_WITH_HUBS} null graphs",
        ["Vertices", "Seconds", "Times that of a tenth", "Peak MiB"],
        growth_rows,
    ),
    "cores": ("Two cores, polblogs", ["One, s", "Two, s", "Ratio"], two_cores),
    "exact": (
        "One exact WL statistic",
        ["Network", "s", "Times as fast", "ns a label", "Peak MiB", "Difference"],
        exact_rows,
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    arguments = parser.parse_args()
    print(hardware())
    with threadpool_limits(1):
        for name in arguments.parts:
            title, header, rows = PARTS[name]
            table(title, header, rows())


if __name__ == "__main__":
    main()
