"""Power at 5% with the model estimated from the tested graph, and what the omnibus costs."""

import argparse
from functools import partial

import numpy as np

from benchmarks._report import best_of_turns, hardware, table
from benchmarks.power._scenarios import OFF_PANEL, PANEL, Scenario
from irgtest import GKSSTest, OmnibusTest, SpectralTest
from irgtest.datasets import fetch_dolphins, fetch_lazega, load_karate
from irgtest.power import estimate_power

TESTS = {
    "Paper's test": partial(GKSSTest, calibration="fixed"),
    "Spectral": SpectralTest,
    "gKSS, conditional": GKSSTest,
    "Omnibus": OmnibusTest,
}


def powers(scenario: Scenario, runs: int) -> list[float]:
    tests = (build(model=scenario.model(), n_simulations=199) for build in TESTS.values())
    options = {"n_jobs": -1, "random_state": 0, "progress": False}
    return [estimate_power(test, scenario.sampler, runs, **options).power for test in tests]


def panel(scenarios: list[Scenario], runs: int):
    rows = []
    for scenario in scenarios:
        rows.append(powers(scenario, runs))
        yield scenario.name, scenario.family, *rows[-1]
    yield "**Mean**", "", *(f"**{mean:.3f}**" for mean in np.mean(rows, axis=0))


def costs():
    networks = {"Karate": load_karate(), "Dolphins": fetch_dolphins(), "Friendship": fetch_lazega()}
    for name, graph in networks.items():
        tests = (kind(progress=False).fit(graph) for kind in (GKSSTest, OmnibusTest))
        wl, omnibus = best_of_turns([partial(test.test, graph) for test in tests])
        yield name, omnibus / wl


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400)
    runs, header = parser.parse_args().runs, ["Alternative", "Null", *TESTS]
    table(f"The panel: {runs} runs a cell, 199 null graphs", header, panel(PANEL, runs))
    table("Other alternatives", header, panel(OFF_PANEL, runs))
    table(f"Cost ({hardware()})", ["Network", "Omnibus / WL test"], costs())
