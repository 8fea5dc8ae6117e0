"""Today's code against a release, in turns, with the same pairs.

Give the folder that holds the release's package, such as one from `git worktree add FOLDER
58f33bc`. This file's functions run with either copy, so its imports must exist in both.
"""

import argparse
import statistics
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks._measure import Copy, least_of_turns, processor_seconds
from benchmarks._report import hardware, table
from benchmarks.speed.default import default_test, network
from irgtest import (
    GKSSTest,
    IRGModel,
    LatentSpaceModel,
    LogisticModel,
    OmnibusTest,
    compare_models,
)

# How many pairs both copies flip; None is all.
PAIRS = {"friendship": None, "polbooks": 200, "faux.mesa.high": 500, "celegansneural": 100}
NUMERIC = [
    ("friendship", "nodematch(office) + nodematch(practice) + nodecov(years) + absdiff(age)"),
    ("friendship", "nodematch(office) + absdiff(age) + sociality"),
    ("polbooks", "nodematch(value) + absdiff(noise) + sociality"),
    ("faux.mesa.high", "absdiff(Grade) + nodematch(Race) + nodematch(Sex)"),
    ("celegansneural", "absdiff(noise) + sociality"),
]


def seconds(job) -> float:
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return processor_seconds(job)


def same_pairs(name: str) -> dict:
    return {"resample": PAIRS[name], "resample_scheme": "stratified" if PAIRS[name] else "uniform"}


def time_latent(name: str) -> float:
    graph = network(name)
    model = LatentSpaceModel(random_state=0).fit(graph)
    test = OmnibusTest(random_state=0, progress=False, **same_pairs(name))
    return seconds(lambda: test.fit(model).test(graph))


def time_numeric(name: str, terms: str) -> float:
    graph = network(name)
    graph.vs["noise"] = np.random.default_rng(0).random(graph.vcount()).tolist()
    return seconds(partial(default_test, graph, LogisticModel(terms), 999, **same_pairs(name)))


def time_exact(name: str) -> float:
    graph = network(name)
    test = GKSSTest(model=IRGModel("er"), n_simulations=19, random_state=0, progress=False)
    return seconds(lambda: test.fit(graph).test(graph))


def time_ladder() -> float:
    test = OmnibusTest(random_state=0, progress=False)
    return seconds(partial(compare_models, network("friendship"), test=test))


PARTS = {
    "latent": {name: (time_latent, name) for name in PAIRS},
    "numeric": {f"{name}: {terms}": (time_numeric, name, terms) for name, terms in NUMERIC},
    "exact": {name: (time_exact, name) for name in ("football", *list(PAIRS)[1:])},
    "ladder": {"friendship": (time_ladder,)},
}


def rows(jobs: dict, release: Path):
    gains = []
    with Copy() as ours, Copy(release) as theirs:
        for title, job in jobs.items():
            old, new = least_of_turns([partial(copy.run, *job) for copy in (theirs, ours)], 2)
            gains.append(old / new)
            yield title, old, new, old / new
    yield "Geometric mean", "", "", statistics.geometric_mean(gains)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the folder of an earlier irgtest")
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    arguments = parser.parse_args()
    print(hardware())
    header = ["Test", "Release, s", "Today, s", "Gain"]
    for name in arguments.parts:
        table(name, header, rows(PARTS[name], arguments.release))


if __name__ == "__main__":
    main()
