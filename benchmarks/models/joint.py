"""Many networks in one test: its level, its power, and what it costs."""

import time
import tracemalloc
from collections import defaultdict
from functools import partial

import numpy as np
from scipy import special

from benchmarks._study import draw, main, rates, trials
from irgtest import LogisticModel, OmnibusTest, joint_test

MODELS = {
    "Vertex effects (exact)": LogisticModel("sociality"),
    "A categorical term (exact)": LogisticModel("nodematch(side)"),
    "A numeric term": LogisticModel("absdiff(age)"),
}
BANDS = (2, 5), (6, 20), (21, 50), (51, 100)


def classroom(name, rng, hidden=0.0, sizes=(12, 30)):
    """Draw a network with parameters of its own. ``hidden`` is the pull of three unknown groups."""
    n = int(rng.integers(*sizes))
    side, age, groups = np.arange(n) % 2, rng.lognormal(0, 0.7, n), rng.integers(3, size=n)
    effects = rng.normal(0, 0.5, n)
    log_odds = {
        "Vertex effects (exact)": np.add.outer(effects, effects),
        "A categorical term (exact)": rng.uniform(0, 1.5) * (np.equal.outer(side, side) - 0.5),
        "A numeric term": rng.uniform(0.3, 1.5) * (0.7 - np.abs(np.subtract.outer(age, age))),
    }[name]
    log_odds = log_odds + rng.uniform(-1.6, -0.8) + hidden * (np.equal.outer(groups, groups) - 0.5)
    return draw(special.expit(log_odds), rng, side=side.tolist(), age=age)


def jointly(name, graphs, rng, count):
    test = OmnibusTest(n_simulations=count, progress=False)
    return joint_test(graphs, MODELS[name], test=test, random_state=rng)


def level_trial(name, rng, most=100):
    n_networks = int(np.exp(rng.uniform(np.log(2), np.log(most + 1))))
    graphs = [classroom(name, rng) for _ in range(n_networks)]
    return n_networks, jointly(name, graphs, rng, 19).reject


def level_rows(runs):
    for name in MODELS:
        by_band = defaultdict(list)
        for n_networks, is_rejected in trials(name, partial(level_trial, name), runs):
            band = next(each for each in BANDS if n_networks <= each[1])
            by_band[band].append(is_rejected)
        everything = [each for band in by_band.values() for each in band]
        cells = [f"{np.mean(by_band[band]):.3f} of {len(by_band[band]):,}" for band in BANDS]
        yield name, f"{np.mean(everything):.3f}", *cells


def shared_trial(rng, name="Vertex effects (exact)"):
    result = jointly(name, [classroom(name, rng, hidden=1.65) for _ in range(20)], rng, 99)
    return np.mean([each.reject for each in result.results]), result.reject


def far_trial(rng, name="Vertex effects (exact)"):
    graphs = [classroom(name, rng) for _ in range(29)]
    graphs.append(classroom(name, rng, hidden=3.5, sizes=(24, 30)))
    is_named = [each.adjusted_pvalue <= 0.05 for each in jointly(name, graphs, rng, 99).networks]
    return is_named[-1], any(is_named[:-1])


def shared_rows(runs):
    yield rates("Twenty networks, each with faint groups", shared_trial, runs)


def far_rows(runs):
    yield rates("One of thirty has strong groups", far_trial, runs)


def cost_rows(count, name="Vertex effects (exact)"):
    rng = np.random.default_rng(0)
    graphs = [classroom(name, rng) for _ in range(count)]
    test = OmnibusTest(model=MODELS[name], random_state=0, progress=False)

    def seconds(work):
        start = time.process_time()
        work()
        return time.process_time() - start

    def peak(some):
        tracemalloc.start()
        joint_test(some, test=test)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most / 2**20

    def singly():
        return [test.fit(graph).test(graph) for graph in graphs]

    turns = [(seconds(singly), seconds(partial(joint_test, graphs, test=test))) for _ in range(3)]
    single, joint = np.min(turns, axis=0).tolist()
    yield single, joint, joint / single, peak(graphs), peak(4 * graphs)


if __name__ == "__main__":
    bands = [f"{low} to {high} networks" for low, high in BANDS]
    main(
        __doc__,
        {
            "level": (
                "Level: {runs} runs, 19 null graphs",
                ["Model", "In all", *bands],
                level_rows,
                2000,
            ),
            "shared": (
                "A shared misfit: {runs} runs, 99 null graphs",
                ["Truth", "A single test", "The joint test"],
                shared_rows,
                200,
            ),
            "far": (
                "A far network: {runs} runs, 99 null graphs",
                ["Truth", "It is named", "Another is named"],
                far_rows,
                200,
            ),
            "cost": (
                "{runs} networks, 999 null graphs",
                ["Singly, s", "Jointly, s", "Ratio", "Peak MiB", "With four times as many"],
                cost_rows,
                30,
            ),
        },
    )
