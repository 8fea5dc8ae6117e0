"""Whether the test sees what a model's own terms lack, and where following the advice ends."""

import warnings
from functools import partial

import numpy as np
from scipy.special import expit

from benchmarks._study import main, omnibus, rates
from benchmarks.level._shapes import at_degree, graph_of, real_network
from irgtest import (
    LatentSpaceModel,
    LogisticModel,
    OmnibusTest,
    SimulatedModel,
    WLKernel,
    advise,
    list_statistics,
)

MOST_STEPS = 20
# What the truth adds to nodematch(a) + absdiff(x) + nodecov(z), from those three columns and z.
LACKING = {
    "Nothing": lambda same, apart, z: 0 * apart,
    "Homophily that fades with distance": lambda same, apart, z: -same * apart,
    "Homophily that grows with z": lambda same, apart, z: same * np.add.outer(z, z),
    "A distance that matters more with z": lambda same, apart, z: -apart * np.add.outer(z, z),
    "An effect of distance that levels off": lambda same, apart, z: np.exp(-3 * apart),
    "Most ties at a middle z": lambda same, apart, z: -np.add.outer(z**2, z**2),
    "A threshold in distance": lambda same, apart, z: 1.0 * (apart < 0.5),
}
STRONG = 0.5  # the deviation, over the pairs, of the log odds that the model cannot absorb


def lacking_trial(lacking, kind, rng):
    n = int(rng.integers(60, 71))
    a, x, z = rng.integers(3, size=n), rng.normal(size=n), rng.normal(size=n)
    own = [np.equal.outer(a, a) * 1.0, np.abs(np.subtract.outer(x, x)), np.add.outer(z, z)]
    columns = np.column_stack([np.ones(n * n), *(each.ravel() for each in own)])
    planted = lacking(*own[:2], z).ravel()
    rest = planted - columns @ np.linalg.lstsq(columns, planted)[0]
    log_odds = columns @ [0, 1.0, -0.5, 0.2] + STRONG * rest / (rest.std() or 1)
    p = at_degree(lambda odds: expit(np.log(odds)), np.exp(log_odds).reshape(n, n), 10)
    graph = graph_of(p, rng, kind, a=a, x=x, z=z)
    model = LogisticModel("nodematch(a) + absdiff(x) + nodecov(z)")
    without = [*map(WLKernel, (1, 2, 3)), *list_statistics(kind)]
    return [omnibus(model, graph, rng, 99, statistics=each).reject for each in (None, without)]


def power_rows(runs):
    for name, lacking in LACKING.items():
        kinds = "undirected", "directed"
        cells = [rates(name + each, partial(lacking_trial, lacking, each), runs) for each in kinds]
        yield name, *cells[0][1:], *cells[1][1:]


def tested(model, graph):
    test = OmnibusTest(model=model, random_state=0, progress=False).fit(graph)
    result = test.test(graph)
    return result, advise(test, graph, result)


def verdict(result):
    return f"{result.pvalue:.3f}", f"{result.factor:.2f}"


def end_of_terms(graph):
    """Fit what the advice names until it names nothing. Return the last ERGM that it named too."""
    model, ergm = LogisticModel(), None
    for _ in range(MOST_STEPS):
        result, advice = tested(model, graph)
        ergm = advice.ergm or ergm
        if advice.terms is None:
            break
        model = LogisticModel(advice.terms)
        if advice.n_dimensions:
            model = LatentSpaceModel(advice.terms, n_dimensions=advice.n_dimensions)
    return result, ergm


def end_of_ergms(graph, formula):
    import ergmx

    for _ in range(MOST_STEPS):
        modes = "type" if "type" in graph.vs.attributes() else None
        try:
            fit = ergmx.ergm(graph, formula, bipartite=modes, seed=0, eval_loglik=False)
        except ergmx.DegeneracyError:
            return f"{formula} (degenerate)", "", ""
        result, advice = tested(SimulatedModel.from_ergmx(fit, 499, random_state=0), graph)
        if advice.ergm is None:
            break
        formula = advice.ergm
    return formula + ("" if fit.converged else " (not converged)"), *verdict(result)


def advice_rows(runs):
    warnings.simplefilter("ignore")
    networks = "karate", "monks", "tailors", "dolphins", "divorce", "political books", "Mesa"
    for name in networks[:runs]:
        graph = real_network(name)
        result, ergm = end_of_terms(graph)
        yield name, result.model, *verdict(result)
        if ergm:
            yield "", *end_of_ergms(graph, ergm)


if __name__ == "__main__":
    main(
        __doc__,
        {
            "power": (
                "What nodematch(a) + absdiff(x) + nodecov(z) lacks: {runs} runs",
                ["The truth adds", "Default", 'Without "terms"', "With arcs", "Without"],
                power_rows,
                200,
            ),
            "advice": (
                "Where the advice ends, and where its ERGM does: {runs} networks",
                ["Network", "Model", "p", "Factor"],
                advice_rows,
                7,
            ),
        },
    )
