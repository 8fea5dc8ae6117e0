"""Level and power of the default test on graphs that are too large for all pairs."""

import argparse
from functools import partial

import igraph
import numpy as np

from benchmarks._report import table
from benchmarks.level.small_models import heterogeneous
from benchmarks.power._scenarios import clique, erdos_renyi, hubs, triadic_closure
from irgtest import IRGModel, OmnibusTest
from irgtest.power import estimate_power

OPTIONS = {"n_jobs": -1, "random_state": 0, "progress": False}
NULL = erdos_renyi(300, 0.02)


def communities(n: int, degree: float, inside: float) -> IRGModel:
    shares = np.array([[inside, 1 - inside], [1 - inside, inside]])
    return IRGModel.from_blocks([n // 2] * 2, 2 * degree * shares / n)


ALTERNATIVES = {
    "Two hubs": partial(hubs, NULL, 2, 2.0),
    "A clique of 5": partial(clique, NULL, 5),
    "Hidden communities": communities(300, 5.98, 0.79),
    "Closure": partial(triadic_closure, NULL, 0.004),
}


def levels(runs: int = 1000):
    blocks, weighted = (
        communities(1000, 6, 0.8),
        heterogeneous(1000, [[0.025, 0.005], [0.005, 0.025]], "dcsbm"),
    )
    test = partial(OmnibusTest, n_simulations=19)
    for name, null, truth in (
        ("Fixed", test().fit(blocks), blocks),
        ("sbm", test(model=IRGModel("sbm", "group")), blocks),
        ("dcsbm", test(model=IRGModel("dcsbm", "group")), weighted),
    ):
        yield name, runs, f"{estimate_power(null, truth, runs, **OPTIONS).power:.3f}"


def against_all_pairs(runs: int = 400):
    """Both tests see the same graphs, and the same 999 null graphs."""
    tests = [OmnibusTest(resample=each, **OPTIONS).fit(NULL) for each in ("auto", None)]
    for test in tests:
        test.test(NULL.sample(random_state=0))
    rows = []
    for name, sampler in ALTERNATIVES.items():
        rows.append(
            [estimate_power(t, sampler, runs, reuse_null=True, **OPTIONS).power for t in tests]
        )
        yield name, *rows[-1]
    yield "Mean", *(f"{mean:.3f}" for mean in np.mean(rows, axis=0))


def mixed_tastes(n: int, degree: float, lean: float) -> IRGModel:
    """Two groups, in each of which half the vertices lean to their own and half to the other.

    The mean degrees and the edge counts by group are those of no leaning.
    """
    groups = np.repeat([1, -1], n // 2)
    tastes = np.resize([1, -1], n)
    towards = np.outer(tastes, groups)
    p = degree / n * (1 + lean * towards) * (1 + lean * towards.T)
    return IRGModel.from_probabilities(p, groups)


def assortative(model: IRGModel, rng: np.random.Generator) -> igraph.Graph:
    """Cut some edges, and join their ends again in the order of their degrees."""
    graph = model.sample(random_state=rng)
    edges = rng.permutation(graph.get_edgelist())
    n_cut = int(6 * len(edges) ** 0.5)
    ends = edges[:n_cut].ravel()
    edges[:n_cut] = ends[np.argsort(graph.degree(ends.tolist()), kind="stable")].reshape(-1, 2)
    return igraph.Graph(graph.vcount(), edges.tolist()).simplify()


def budget_cases():
    """Yield each null model, with alternatives that the test finds some of the time."""
    for n, degree, size, inside, closure in (
        (120, 10, 6, 0.72, 0.01),
        (300, 6, 5, 0.79, 0.004),
        (1000, 6, 5, 0.77, None),  # closure takes too long to plant
    ):
        null = erdos_renyi(n, degree / n)
        alternatives = {
            "Two hubs": partial(hubs, null, 2, 2.0),
            f"A clique of {size}": partial(clique, null, size),
            "Hidden communities": communities(n, degree, inside),
            "Like degrees together": partial(assortative, null),
        }
        if closure:
            alternatives["Closure"] = partial(triadic_closure, null, closure)
        yield n, null, alternatives
        yield n, mixed_tastes(n, degree, 0), {"Mixed tastes": mixed_tastes(n, degree, 0.47)}


def against_more_pairs(runs: int = 200):
    """Both tests see the same graphs, and the same 999 null graphs."""
    rows = []
    for n, null, alternatives in budget_cases():
        default = OmnibusTest(**OPTIONS).fit(null)
        n_pairs = default.test(null.sample(random_state=0)).n_resampled
        larger = OmnibusTest(resample=3 * n_pairs, resample_scheme="stratified", **OPTIONS)
        larger.fit(null).test(null.sample(random_state=0))
        for name, sampler in alternatives.items():
            studies = [
                estimate_power(test, sampler, runs, reuse_null=True, **OPTIONS)
                for test in (default, larger)
            ]
            rows.append([study.power for study in studies])
            yield n, name, n_pairs, *rows[-1]
    yield "Mean", "", "", *(f"{mean:.3f}" for mean in np.mean(rows, axis=0))


def hidden_communities(runs: int = 100):
    test = OmnibusTest(model=IRGModel("er"), n_simulations=99)
    yield runs, estimate_power(test, communities(2000, 10, 0.75), runs, **OPTIONS).power


PARTS = {
    "pairs": ("Power at 300 vertices", ["Alternative", "Default", "All pairs"], against_all_pairs),
    "budget": (
        "Power with a larger sample of pairs",
        ["Vertices", "Alternative", "Pairs", "Default", "Three times the pairs"],
        against_more_pairs,
    ),
    "communities": (
        "Two hidden communities among 2,000 vertices",
        ["Runs", "Power"],
        hidden_communities,
    ),
    "level": ("Level at 1,000 vertices", ["Null", "Runs", "Rate"], levels),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--jobs", type=int, default=-1, help="cores to use; by default all")
    arguments = parser.parse_args()
    OPTIONS["n_jobs"] = arguments.jobs
    for title, header, rows in map(PARTS.get, arguments.parts):
        table(title, header, rows())
