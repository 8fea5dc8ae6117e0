"""Models that others simulate: generators of graphs, and ERGMs that ergmx has fitted.

An ERGM is fitted by Newton steps on simulated statistics, from the true coefficients or from nearby
ones. That reaches the maximum likelihood estimate much sooner than a full fit does.
"""

import re
import shutil
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import ergmx
import igraph
import networkx as nx
import numpy as np
from scipy import special
from scipy.spatial.distance import cdist

from benchmarks._study import draw, main, rates
from irgtest import (
    LogisticModel,
    OmnibusTest,
    SimulatedModel,
    list_statistics,
    read_fitted_statistics,
    read_network,
    read_simulated,
)

N_NULL = 199
GWESP = "gwesp(0.25, fixed=TRUE)"
SMALLEST = f"edges + nodematch('side') + {GWESP}"


def seed_from(rng):
    return int(rng.integers(2**31))


def rejects(model, graph, rng, count=N_NULL, **options):
    test = OmnibusTest(n_simulations=count, random_state=rng, progress=False, **options)
    return test.fit(model).test(graph).reject


GENERATORS = {
    "Preferential attachment": lambda rng: nx.barabasi_albert_graph(40, 2, seed_from(rng)),
    "A small world": lambda rng: nx.watts_strogatz_graph(40, 4, 0.2, seed_from(rng)),
    "A geometric graph": lambda rng: nx.Graph(
        nx.to_numpy_array(nx.random_geometric_graph(40, 0.25, seed=seed_from(rng)))
    ),
}


def generator_trial(generator, rng):
    """The tested graph has its vertices sorted by degree, unlike any that the generator gives."""
    ties = nx.to_numpy_array(generator(rng))
    order = np.argsort(ties.sum(axis=0), kind="stable")
    return rejects(SimulatedModel(generator), ties[np.ix_(order, order)], rng, 19)


def generator_rows(runs):
    for name, generator in GENERATORS.items():
        yield rates(name, partial(generator_trial, generator), runs)


class Ergm(NamedTuple):
    n: int
    is_directed: bool
    formula: str
    coefficients: list[float]
    interval: int = 2048  # proposals between two graphs

    def empty(self):
        graph = igraph.Graph(self.n, directed=self.is_directed)
        graph.vs["side"] = [u % 2 for u in range(self.n)]
        graph.vs["grade"] = [u // 2 % 4 for u in range(self.n)]
        graph.vs["age"] = [u * 7 % 10 / 10 for u in range(self.n)]
        return graph

    def simulate(self, start, coefficients, count, rng, **options):
        settings = {"interval": self.interval, "burnin": 16 * self.interval, "seed": seed_from(rng)}
        return ergmx.simulate(start, self.formula, coefficients, count, **settings, **options)

    def statistics(self, graph):
        return ergmx.summary_stats(graph, self.formula)

    def fit(self, graph, rng, n_steps=3):
        """Take Newton steps, each of at most three standard deviations of the statistics."""
        observed = np.array(list(self.statistics(graph).values()))
        coefficients = np.array(self.coefficients)
        for _ in range(n_steps):
            sample = self.simulate(graph, coefficients, 100, rng, output="stats")
            gap = observed - sample.mean(axis=0)
            step = np.linalg.pinv(np.cov(sample.T)) @ gap
            coefficients = coefficients + step / max(1, np.sqrt(gap @ step) / 3)
        return coefficients


ERGMS = {
    "Undirected, 36 vertices, 3 statistics": Ergm(36, False, SMALLEST, [-3.2, 0.8, 0.6]),
    "Undirected, 50 vertices, 4 statistics": Ergm(
        50, False, f"{SMALLEST} + gwdegree(0.5, fixed=TRUE)", [-3.8, 0.8, 0.7, 0.6]
    ),
    "Directed, 30 vertices, 4 statistics": Ergm(
        30, True, f"{SMALLEST} + mutual", [-3.2, 0.6, 0.3, 1.5]
    ),
    "Directed, 50 vertices, 6 statistics": Ergm(
        50,
        True,
        f"{SMALLEST} + mutual + absdiff('age') + nodeicov('age')",
        [-3.7, 0.6, 0.3, 1.5, -0.8, 0.5],
        4096,
    ),
    "Undirected, 200 vertices, 10 statistics": Ergm(
        200,
        False,
        f"{SMALLEST} + nodematch('grade', diff=TRUE) + absdiff('age') + nodecov('age') + "
        "nodefactor('side')",
        [-5.6, 0.6, 0.8, 1.0, 1.2, 1.4, 0.8, -0.8, 0.3, 0.2],
        8192,
    ),
}


def three_verdicts(ergm, graph, rng, n_steps=3):
    """Return whether the adjusted test rejects, the unadjusted one, and any p-value of gof."""
    coefficients = ergm.fit(graph, rng, n_steps)
    graphs = ergm.simulate(graph, coefficients, N_NULL, rng)
    adjusted = SimulatedModel(graphs, fitted_statistics=ergm.statistics)
    tables = ergmx.gof(
        graph, ergm.formula, coefficients, interval=ergm.interval, seed=seed_from(rng), n_chains=1
    ).tables
    return (
        rejects(adjusted, graph, rng),
        rejects(SimulatedModel(graphs), graph, rng),
        any((table.pvalue < 0.05).any() for table in tables.values()),
    )


def level_trial(ergm, rng):
    (graph,) = ergm.simulate(ergm.empty(), ergm.coefficients, 1, rng)
    return three_verdicts(ergm, graph, rng)


def level_rows(runs):
    return (rates(name, partial(level_trial, ergm), runs) for name, ergm in ERGMS.items())


def hidden_groups(n, rng):
    groups = rng.integers(3, size=n)
    return -3.45 + 2.05 * np.equal.outer(groups, groups)


def hidden_effects(n, rng):
    effects = rng.normal(0, 0.45, n)
    return -2.6 + np.add.outer(effects, effects)


def latent_space(n, rng):
    positions = rng.normal(0, 1.5, (n, 2))
    return -0.2 - cdist(positions, positions)


# Their strengths are such that the unadjusted test has a power of about 0.2.
ALTERNATIVES = {
    "Hidden groups": hidden_groups,
    "Hidden vertex effects": hidden_effects,
    "A latent space": latent_space,
}


def false_graph(log_odds, rng, n=50):
    side = np.arange(n) % 2
    p = special.expit(log_odds(n, rng) + 0.6 * np.equal.outer(side, side))
    return draw(p, rng, side=side.tolist())


def power_trial(log_odds, rng):
    ergm = Ergm(50, False, SMALLEST, [-3.0, 0.6, 0.4])
    return three_verdicts(ergm, false_graph(log_odds, rng), rng, n_steps=6)


def power_rows(runs):
    return (rates(name, partial(power_trial, each), runs) for name, each in ALTERNATIVES.items())


def outside_trial(log_odds, rng):
    """Test a logistic model by holding its totals, and as if another program had fitted it."""
    graph = false_graph(lambda n, rng: 0.7 * log_odds(n, rng) - 0.8, rng)
    model = LogisticModel("nodematch(side)").fit(graph)

    def totals(each):
        return each.ecount(), sum(u % 2 == v % 2 for u, v in each.get_edgelist())

    outside = SimulatedModel(model.sample, fitted_statistics=totals)
    return rejects(model, graph, rng), rejects(outside, graph, rng)


def outside_rows(runs):
    return (rates(name, partial(outside_trial, each), runs) for name, each in ALTERNATIVES.items())


def missing_trial(are_whole, rng):
    """A quarter of the pairs are missing. The fit is that of the observed ones."""
    unseen = np.array(draw(np.full((40, 40), 0.25), rng).get_adjacency().data, bool)

    def ties(p, has_gaps):
        whole = np.array(draw(np.full((40, 40), p), rng).get_adjacency().data, float)
        return np.where(unseen & has_gaps, np.nan, whole)

    graph = ties(0.2, True)
    fit = np.nansum(graph) / (40 * 39 - unseen.sum())
    true, fitted = ([ties(p, not are_whole) for _ in range(99)] for p in (0.2, fit))
    models = SimulatedModel(true), SimulatedModel(fitted, fitted_statistics=igraph.Graph.ecount)
    return [rejects(model, graph, rng, 99) for model in models]


_IN_R = """suppressMessages(library(ergm)); set.seed({seed})
ties <- matrix(rbinom(1600, 1, 0.15), 40); ties[lower.tri(ties)] <- t(ties)[lower.tri(ties)]
ties[1:3, 1:20] <- ties[1:20, 1:3] <- NA; diag(ties) <- 0
net <- network(ties, directed = FALSE); net %v% "side" <- rep(0:1, 20)
fit <- ergm(net ~ edges + nodematch("side"))
"""


def recipe_trial(rng):
    """Run the manual's lines of R, with fewer graphs and steps, and test what they write."""
    page = (Path(__file__).parents[2] / "docs" / "simulated-models.md").read_text()
    lines = re.findall(r"```r\n(.*?)```", page, re.DOTALL)[1]
    script = _IN_R.format(seed=seed_from(rng)) + lines.replace("999", "99").replace("20000", "5000")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(
            ["Rscript", "-"], input=script.encode(), cwd=folder, capture_output=True, check=True
        )
        graph = read_network(folder / "observed.csv", vertices=folder / "vertices.csv")
        model = SimulatedModel(
            read_simulated(folder / "graphs.csv", graph),
            fitted_statistics=read_fitted_statistics(folder / "statistics.csv"),
            same_vertices=True,
        )
    return rejects(model, graph, rng, 99)


def missing_rows(runs):
    yield rates("Whole graphs", partial(missing_trial, True), runs)
    yield rates("Graphs that miss the same pairs", partial(missing_trial, False), runs)
    if shutil.which("Rscript"):
        name, rate = rates("The manual's lines of R, with ergm", recipe_trial, runs // 3)
        yield name, "", rate


def speed_rows(count):
    """gof simulates its own graphs, so its time is also given without that of simulating."""

    def milliseconds(work):
        times = []
        for _ in range(3):
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
        return 1e3 * min(times) / count

    for name, ergm in ERGMS.items():
        rng = np.random.default_rng(0)
        (graph,) = ergm.simulate(ergm.empty(), ergm.coefficients, 1, rng)
        graphs = ergm.simulate(graph, ergm.coefficients, count, rng)
        table = [list(ergm.statistics(each).values()) for each in [graph, *graphs]]
        model = SimulatedModel(graphs, fitted_statistics=table)
        statistics = list_statistics(model.kind_)
        ours = milliseconds(partial(rejects, model, graph, 0, count, statistics=statistics))
        settings = {"nsim": count, "interval": ergm.interval, "seed": 0, "n_chains": 1}
        whole = milliseconds(partial(ergmx.gof, graph, ergm.formula, ergm.coefficients, **settings))
        drawing = milliseconds(
            partial(ergm.simulate, graph, ergm.coefficients, count, rng, output="stats")
        )
        yield name, ours, whole, whole - drawing, ours / whole


VERDICTS = ["Adjusted", "Unadjusted", "Any gof p below 0.05"]

if __name__ == "__main__":
    main(
        __doc__,
        {
            "generators": (
                "True generators: {runs} runs, 19 null graphs",
                ["Model", "Rejected"],
                generator_rows,
                6000,
            ),
            "level": ("True ERGMs: {runs} runs", ["Model", *VERDICTS], level_rows, 500),
            "power": ("False ERGMs: {runs} runs", ["Truth", *VERDICTS], power_rows, 100),
            "outside": (
                "A logistic model, from inside and outside: {runs} runs",
                ["Truth", "Conditional", "Adjusted"],
                outside_rows,
                200,
            ),
            "missing": (
                "Missing pairs: {runs} runs, and a third as many in R",
                ["Simulated", "From the truth", "From the fit"],
                missing_rows,
                900,
            ),
            "speed": (
                "Milliseconds a graph, of {runs}",
                ["Model", "irgtest", "gof", "gof less its simulation", "Ratio to gof"],
                speed_rows,
                1000,
            ),
        },
    )
