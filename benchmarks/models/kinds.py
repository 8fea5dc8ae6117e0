"""The power and speed of tests of directed and two-mode graphs."""

import os
from functools import partial
from pathlib import Path

import igraph
import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from benchmarks._measure import isolated
from benchmarks._report import best_of_turns
from benchmarks._study import main, omnibus, rates
from irgtest import IRGModel, as_network, read_network
from irgtest.datasets import fetch_lazega


def arcs(log_odds, mutual, rng):
    """Draw each pair's four states, with a log odds ratio."""
    weights = np.exp([0 * log_odds, log_odds, log_odds.T, log_odds + log_odds.T + mutual])
    state = np.triu(
        (rng.random(log_odds.shape) * weights.sum(axis=0) > weights.cumsum(axis=0)).sum(axis=0), 1
    )
    return state % 2 + state.T // 2.0


def misfit(name, rng):
    rank = np.arange(40)
    if name == "A ranking":  # arcs go up four times as often as down
        return as_network(
            arcs(np.where(np.less.outer(rank, rank), -1.25, -2.85), 0, rng), kind="directed"
        )
    if name == "Excess reciprocity":
        return as_network(arcs(np.full((40, 40), -2.2), 1.3, rng), kind="directed")
    rows, columns = np.linspace(-1, 1, 22), np.linspace(-1, 1, 18)
    if name == "Nestedness":
        log_odds = np.add.outer(rows, columns) - 1
    else:
        log_odds = 1.05 * np.sign(np.outer(rows, columns)) - 1
    return as_network(rng.random(log_odds.shape) < special.expit(log_odds), kind="two_mode")


def transitivity(graph):
    return graph.transitivity_undirected()


def power_rows(runs):
    def trial(name, family, rng):
        graph = misfit(name, rng)
        peer = transitivity if graph.is_directed() else "nestedness"
        return [
            omnibus(IRGModel(family), graph, rng, 199, statistics=each).reject
            for each in (None, [peer])
        ]

    for name, family in (
        ("A ranking", "er"),
        ("Excess reciprocity", "chung_lu"),
        ("Nestedness", "er"),
        ("Two-mode communities", "chung_lu"),
    ):
        yield rates(f"{name}, against `{family}`", partial(trial, name, family), runs)


def _blogs():
    graph = read_network(Path(os.environ["IRGTEST_DATA"], "networks", "polblogs.gml.gz"))
    omnibus(IRGModel("chung_lu"), graph, 0, 99)
    return graph


def speed_rows(count):
    """The peer is an undirected graph with as many vertices and edges."""
    rng, (blogs, peak) = np.random.default_rng(0), isolated(_blogs)
    graphs = {
        "Directed, 40 vertices": misfit("Excess reciprocity", rng),
        "Lazega's advice": fetch_lazega("advice", directed=True),
        f"polblogs (peak {peak:.0f} MiB)": blogs,
        "Two-mode, 22 by 18": misfit("Nestedness", rng),
        "Two-mode, 600 by 400": as_network(rng.random((600, 400)) < 0.03, kind="two_mode"),
    }
    with threadpool_limits(1):
        for name, graph in graphs.items():
            fitness = np.add(graph.degree(), 0.1).tolist()
            peer = igraph.Graph.Static_Fitness(graph.ecount(), fitness)
            ratios = [
                np.divide(
                    *best_of_turns(
                        [
                            partial(omnibus, IRGModel(family), each, 0, count)
                            for each in (graph, peer)
                        ],
                        3,
                    )
                )
                for family in ("er", "chung_lu")
            ]
            yield name, *ratios


if __name__ == "__main__":
    main(
        __doc__,
        {
            "power": (
                "Power: {runs} runs, 199 null graphs",
                ["Misfit", "Omnibus", "Transitivity, or NODF"],
                power_rows,
                200,
            ),
            "speed": (
                "Time, to an undirected graph's: {runs} null graphs",
                ["Graph", "`er`", "`chung_lu`"],
                speed_rows,
                199,
            ),
        },
    )
