"""Time and memory on large graphs, and level and power when pairs are resampled."""

import argparse
from functools import partial

import numpy as np

from benchmarks._measure import isolated
from benchmarks._report import best_of_turns, hardware, seconds, table
from benchmarks.power._scenarios import erdos_renyi
from irgtest import GKSSTest, IRGModel, OmnibusTest
from irgtest.power import estimate_power

SCHEMES = ("uniform", "stratified")


def blocks(n: int) -> IRGModel:
    """Two groups, with a mean degree of 10."""
    return IRGModel.from_blocks([n // 2] * 2, np.array([[16, 4], [4, 16]]) / n)


def heterogeneous(n: int, spread: float, rng: np.random.Generator):
    """The same groups and mean degree, but weights of 1 - spread and 1 + spread in each group."""
    weights = np.array([1 - spread, 1 + spread] * 2)
    rates = np.kron(blocks(n).block_probabilities_, np.ones((2, 2))) * np.outer(weights, weights)
    graph = IRGModel.from_blocks([n // 4] * 4, rates).sample(random_state=rng)
    graph.vs["group"] = blocks(n).groups_.tolist()
    return graph


def exact_statistic(n: int, p: float) -> float:
    model = erdos_renyi(n, p)
    GKSSTest(resample=500).fit(model).statistic(graph := model.sample(random_state=0))
    return seconds(partial(GKSSTest().fit(model).statistic, graph))


def resampled_test(kind: type, family: str, scheme: str, n: int) -> float:
    graph = blocks(n).sample(random_state=0)
    options = {"resample": 10_000, "resample_scheme": scheme, "random_state": 0, "progress": False}
    test = kind(model=IRGModel(family, "group"), n_simulations=3, alpha=0.5, **options)
    test.fit(graph).test(graph)
    test.set_params(n_simulations=199)
    return best_of_turns([lambda: test.fit(graph).test(graph)], 1)[0]


def exact_rows():
    for n, p in (400, 0.06), (5000, 0.001):
        elapsed, peak = isolated(exact_statistic, n, p)
        yield f"ER({n:,}, {p})", elapsed, round(peak)


def growth_rows():
    for case in [
        *((GKSSTest, "sbm", scheme) for scheme in SCHEMES),
        (OmnibusTest, "sbm", "uniform"),
        (GKSSTest, "dcsbm", "uniform"),
    ]:
        (small, _), (large, peak) = (isolated(resampled_test, *case, n) for n in (10**4, 10**5))
        yield case[0].__name__, *case[1:], small, large, large / small, round(peak)


def rate_rows(runs: int):
    """Each repeat has its own 39 null graphs, so that the repeats are independent."""
    n = 10_000
    for kind, scheme in *((GKSSTest, each) for each in SCHEMES), (OmnibusTest, "uniform"):
        test = kind(model=IRGModel(groups="group"), n_simulations=39, resample=10_000)
        test.set_params(resample_scheme=scheme)
        cells = (
            estimate_power(
                test, partial(heterogeneous, n, spread), count, n_jobs=-1, random_state=0
            )
            for spread, count in ((0, runs), (0.1, runs // 5), (0.3, runs // 5))
        )
        yield (
            kind.__name__,
            scheme,
            *("{:.2f} ({:.2f} to {:.2f})".format(c.power, *c.interval) for c in cells),
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="for the level; a fifth for power")
    runs = parser.parse_args().runs
    print(hardware())
    table("One exact statistic, WL h = 3", ["Graph", "Seconds", "Peak MiB"], exact_rows())
    header = ["Test", "Family", "Scheme", "10,000, s", "100,000, s", "Ratio", "Peak MiB"]
    table("Whole tests: resample=10_000, 199 null graphs, one core", header, growth_rows())
    header = ["Test", "Scheme", "Level", "Weights 1 ± 0.1", "Weights 1 ± 0.3"]
    table("Rejection rates at 10,000 vertices", header, rate_rows(runs))
