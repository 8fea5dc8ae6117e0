"""The level, power, quality and speed of tests with groups that were found."""

import warnings
from functools import partial

import igraph
import numpy as np
from scipy.cluster.vq import kmeans2
from sklearn.metrics import normalized_mutual_info_score

from benchmarks._measure import isolated
from benchmarks._report import seconds
from benchmarks._study import draw, main, omnibus, rates
from benchmarks.level._shapes import LINKS
from benchmarks.speed.default import network
from irgtest import IRGModel, louvain_groups

# Sizes, and the probabilities within and between groups.
CELLS = {
    "2 of 15, strong": ([15, 15], 0.5, 0.08),
    "2 of 20, weak": ([20, 20], 0.26, 0.14),
    "3 of 15, absent": ([15] * 3, 0.18, 0.18),
    "8, 14 and 23": ([8, 14, 23], 0.4, 0.06),
    "4 of 30, weak": ([30] * 4, 0.16, 0.06),
    "40 to 160, five groups": ([40, 70, 100, 130, 160], 0.08, 0.008),
}


def planted(sizes, within, between, family, rng):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    weights = rng.lognormal(0, 0.5 * (family == "dcsbm"), len(groups))
    rates = np.where(np.equal.outer(groups, groups), within, between)
    return draw(LINKS[family](rates * np.outer(weights, weights)), rng)


def spectral_groups(graph, count, rng):
    x = np.array(graph.get_adjacency().data, float)
    values, vectors = np.linalg.eigh(x)
    return kmeans2(vectors[:, np.argsort(-np.abs(values))[:count]], count, minit="++", rng=rng)[1]


def level_rows(runs):
    def trial(cell, family, rng):
        graph, count = planted(*cell, family, rng), len(cell[0])
        known = louvain_groups(graph, 1, rng), spectral_groups(graph, count, rng)
        models = IRGModel(family, n_groups=count), *(IRGModel(family, each) for each in known)
        return [omnibus(model, graph, rng).reject for model in models]

    for name, cell in CELLS.items():
        yield (
            name,
            *(
                rate
                for family in ("sbm", "dcsbm")
                for rate in rates(name + family, partial(trial, cell, family), runs)[1:]
            ),
        )


def power_rows(runs):
    def trial(size, rng):
        return omnibus(
            IRGModel(n_groups=2), planted([size] * 3, 0.4, 0.06, "sbm", rng), rng, 79
        ).reject

    return (rates(f"3 of {size}", partial(trial, size), runs) for size in (15, 40))


def real_rows(runs):
    for name, family, count in ("football", "sbm", 12), ("polblogs", "dcsbm", 2):
        graph = network(name).connected_components().giant()
        models = [IRGModel(family, n_groups=count, random_state=seed) for seed in range(runs)]
        finding = min(seconds(partial(model.fit, graph)) for model in models)
        scores = [
            normalized_mutual_info_score(list(map(str, graph.vs["value"])), model.groups_)
            for model in models
        ]
        whole = min(seconds(partial(omnibus, models[0], graph, 0, 999)) for _ in range(2))
        yield name, f"{min(scores):.3f} to {max(scores):.3f}", finding / (whole - finding)


def _large(family, n):
    warnings.simplefilter("ignore")
    IRGModel(family, n_groups=2).fit(igraph.Graph.Famous("Zachary"))
    graph = IRGModel.from_blocks([n // 4] * 4, (1 + 8 * np.eye(4)) * 4 / n).sample(random_state=0)
    model = IRGModel(family, n_groups=4, random_state=0)
    return seconds(partial(model.fit, graph)), normalized_mutual_info_score(
        graph.vs["group"], model.groups_
    )


def growth_rows(n):
    for family in "sbm", "dcsbm":
        ((small, _), low), ((large, score), high) = (
            isolated(_large, family, each) for each in (n // 10, n)
        )
        yield family, large, large / small, f"{low:.0f}, {high:.0f}", score


if __name__ == "__main__":
    main(
        __doc__,
        {
            "level": (
                "Level: {runs} runs, 19 null graphs",
                ["Groups", "`sbm`", "Louvain", "Spectral", "`dcsbm`", "Louvain", "Spectral"],
                level_rows,
                1000,
            ),
            "power": (
                "Power, tested as two groups: {runs} runs",
                ["Groups", "Rate"],
                power_rows,
                200,
            ),
            "real": (
                "Real networks: {runs} seeds",
                ["Network", "NMI", "Time, to the default test's"],
                real_rows,
                5,
            ),
            "growth": (
                "Four groups among {runs} vertices",
                ["Family", "s", "Times a tenth's", "Peak MiB", "NMI"],
                growth_rows,
                10**5,
            ),
        },
    )
