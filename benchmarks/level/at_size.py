"""The audit at size: how often each model whose level is approximate rejects its own large graphs.

An approximate null is off by a little in each pair, and that adds up faster than chance does. Under
a true model each statistic's z has a mean near 0, so a few runs show a bias that a rate would need
hundreds to show. The table names the statistic whose mean z is furthest from 0.
"""

from functools import partial

import numpy as np

from benchmarks._study import main, omnibus, rates, trials
from benchmarks.level._shapes import block_truth, fitted_truth, latent_truth, numeric_truth
from benchmarks.level._weighted import (
    OF_COUNTS,
    OPTIONS,
    amount_truth,
    count_truth,
    fitted_weighted_truth,
)
from irgtest import (
    CountModel,
    IRGModel,
    LatentSpaceModel,
    LogisticModel,
    OmnibusTest,
    SimulatedModel,
    WeightModel,
)

N_NULL = 19
# A statistic that is nearly always the same has a z of any size where it is not.
LARGEST_Z = 5


def fits(model, *networks):
    return {f"As fitted to {name}": partial(fitted_truth, model, name) for name in networks}


def weighted_fits(model, names):
    return {f"As fitted to {name}": partial(fitted_weighted_truth, model, name) for name in names}


def found(family, n, mean_degree, weights, blocks):
    return partial(block_truth, family, n, mean_degree, weights, blocks, are_found=True)


def pooled(count, family, n, mean_degree, weights, blocks, **options):
    return partial(block_truth, family, n, mean_degree, weights, blocks, n_pooled=count, **options)


def ergm_truth(n, coefficients, has_arcs, rng):
    """Fit an ERGM to one of its own graphs, and hand the fit over as simulated graphs."""
    from benchmarks.models.simulated import SMALLEST, Ergm  # it needs ergmx

    formula = f"{SMALLEST} + nodematch('grade') + absdiff('age')" + " + mutual" * has_arcs
    ergm = Ergm(n, has_arcs, formula, coefficients, interval=40 * n)
    (start,) = ergm.simulate(ergm.empty(), coefficients, 1, rng)
    (graph,) = ergm.simulate(start, coefficients, 1, rng)
    graphs = ergm.simulate(graph, ergm.fit(graph, rng, n_steps=2), 99, rng)
    return SimulatedModel(graphs, fitted_statistics=ergm.statistics), [graph], graph


chung_lu, dcsbm = partial(block_truth, "chung_lu"), partial(block_truth, "dcsbm")
MODELS = {
    "chung_lu": {
        "Hubs, 3,000 vertices": partial(chung_lu, 3000, 14, "hubs", "one group"),
        "A core, 3,000": partial(chung_lu, 3000, 30, "a core", "one group"),
        "Three tiers, 3,000": partial(chung_lu, 3000, 10, "three tiers", "one group"),
        "Five stars, 3,000": partial(chung_lu, 3000, 3, "five stars", "one group"),
        "Dense, 400": partial(chung_lu, 400, 160, "mild", "one group"),
        "Hubs and arcs, 1,500": partial(chung_lu, 1500, 10, "hubs", "one group", kind="directed"),
        "Two modes, 3,000": partial(chung_lu, 3000, 25, "uneven", "one group", kind="two-mode"),
        **fits(IRGModel("chung_lu"), "political blogs", "email", "Game of Thrones", "power grid"),
        **fits(IRGModel("chung_lu"), "crime", "divorce", "sorority"),
        **fits(IRGModel("chung_lu", reciprocity=True), "C. elegans, with arcs"),
    },
    "dcsbm": {
        "Hubs, 3,000 vertices": partial(dcsbm, 3000, 14, "hubs", "two groups"),
        "A core, 3,000": partial(dcsbm, 3000, 30, "a core", "two groups"),
        "Near-empty and near-full blocks, 3,000": partial(
            dcsbm, 3000, 12, "mild", "near-empty and near-full blocks"
        ),
        "Five stars, 3,000": partial(dcsbm, 3000, 3, "five stars", "two groups"),
        "Groups of 50, 3,000": partial(dcsbm, 3000, 16, "uneven", "groups of 50"),
        "Groups of 10, 1,000": partial(dcsbm, 1000, 6, "mild", "groups of 10"),
        "Arcs, 1,500": partial(dcsbm, 1500, 10, "hubs", "a ring of groups", kind="directed"),
        "Two modes, 3,000": partial(dcsbm, 3000, 25, "uneven", "two groups", kind="two-mode"),
        **fits(IRGModel("dcsbm", "value"), "political blogs", "football"),
        **fits(IRGModel("dcsbm", "label"), "email"),
        **fits(IRGModel("dcsbm", "classname"), "school"),
        **fits(IRGModel("dcsbm", "value", reciprocity=True), "political blogs, with arcs"),
    },
    "found": {
        "Groups of 10, 400 vertices": found("sbm", 400, 7, "equal", "groups of 10"),
        "A ring of groups, 480": found("sbm", 480, 12, "equal", "a ring of groups"),
        "Unequal groups, 600": found("sbm", 600, 12, "equal", "unequal groups"),
        "Near-empty and near-full blocks, 600": found(
            "sbm", 600, 12, "equal", "near-empty and near-full blocks"
        ),
        "dcsbm, hubs, 600": found("dcsbm", 600, 12, "hubs", "two groups"),
        "dcsbm, a core, 400": found("dcsbm", 400, 14, "a core", "groups of 50"),
        **fits(IRGModel("sbm", n_groups=12), "football"),
        **fits(IRGModel("sbm", n_groups=8), "C. elegans"),
        **fits(IRGModel("dcsbm", n_groups=2), "political blogs"),
        **fits(IRGModel("dcsbm", n_groups=8), "school"),
    },
    "latent": {
        "Five clusters, 400 vertices": partial(
            latent_truth, 400, 14, "five clusters in a row", "mild"
        ),
        "Sixteen clusters, 400": partial(latent_truth, 400, 10, "sixteen clusters", "equal"),
        "Clusters of five, 245": partial(latent_truth, 245, 4, "49 clusters", "equal"),
        "A ring with hubs, 400": partial(latent_truth, 400, 10, "a ring", "hubs"),
        "A core, 400": partial(latent_truth, 400, 12, "a core", "equal"),
        **fits(LatentSpaceModel(), "football", "political books", "Les Misérables", "Mesa"),
        **fits(LatentSpaceModel(), "school", "C. elegans"),
    },
    "numeric": {
        "A ring with hubs, 1,000 vertices": partial(numeric_truth, 1000, 10, "a ring", "hubs"),
        "Clusters, 1,000": partial(numeric_truth, 1000, 10, "sixteen clusters", "uneven"),
        "A core with vertex effects, 600": partial(numeric_truth, 600, 12, "a core", "mild"),
        **fits(LogisticModel("absdiff(Grade, pow=0.5) + nodematch(Sex) + sociality"), "Mesa"),
        **fits(LogisticModel("absdiff(label, pow=0.5) + nodematch(label) + sociality"), "email"),
    },
    "pooled": {
        "sociality, 2 graphs of 1,000": pooled(2, "logistic", 1000, 8, "uneven", "two groups"),
        "sociality, 4 of 1,000": pooled(4, "logistic", 1000, 10, "equal", "one group"),
        "chung_lu, 3 of 3,000": pooled(3, "chung_lu", 3000, 8, "three tiers", "one group"),
        "chung_lu, arcs, 10 of 600": pooled(
            10, "chung_lu", 600, 8, "hubs", "one group", kind="directed"
        ),
        "dcsbm, 50 of 400": pooled(50, "dcsbm", 400, 20, "a core", "two groups"),
        "sbm, 3 of 600": pooled(3, "sbm", 600, 7, "equal", "groups of 10"),
        "dcsbm, 2 of 400 in groups of 10": pooled(2, "dcsbm", 400, 8, "mild", "groups of 10"),
        "Faint found groups, 2 of 400": pooled(
            2, "sbm", 400, 2.5, "equal", "two groups", are_found=True
        ),
    },
    "counts": {
        "Hubs, dispersion 0.05, 1,000 vertices": partial(count_truth, 1000, 8, "hubs", "0.05"),
        "A core, 0.3, 1,000": partial(count_truth, 1000, 12, "a core", "0.3"),
        "Three tiers, Poisson, 1,000": partial(count_truth, 1000, 6, "three tiers", "Poisson"),
        "Two modes, 1, 1,000": partial(count_truth, 1000, 20, "uneven", "1", kind="two-mode"),
        "Arcs and distances, 0.3, 500": partial(
            count_truth, 500, 8, "uneven", "0.3", kind="directed", has_distances=True
        ),
        "Dense, 4, 200": partial(count_truth, 200, 120, "equal", "4"),
        **weighted_fits(CountModel(), OF_COUNTS),
    },
    "amounts": {
        "Hubs, exponential noise, 1,000 vertices": partial(
            amount_truth, 1000, 8, "hubs", "exponential"
        ),
        "A core, t, 1,000": partial(amount_truth, 1000, 12, "a core", "t, 3 degrees"),
        "Two humps, 1,000": partial(amount_truth, 1000, 12, "equal", "two humps"),
        "Sparse, normal, 1,000": partial(amount_truth, 1000, 4, "mild", "normal"),
        "Two modes, skewed, 1,000": partial(
            amount_truth, 1000, 20, "uneven", "log of an exponential", kind="two-mode"
        ),
        "Arcs and distances, exponential, 500": partial(
            amount_truth, 500, 8, "uneven", "exponential", kind="directed", has_distances=True
        ),
        "Dense, exponential, 200": partial(amount_truth, 200, 120, "equal", "exponential"),
        **weighted_fits(WeightModel(), OPTIONS),
    },
    "ergm": {
        "Undirected, 400 vertices": partial(ergm_truth, 400, [-6.0, 0.6, 1.0, 1.0, -0.8], False),
        "Directed, 400": partial(ergm_truth, 400, [-6.3, 0.6, 0.6, 1.0, -0.8, 2.5], True),
    },
}


def trial(truth, rng):
    """Return whether the true model is rejected, whether the test warns, and each statistic's z."""
    model, sources, graph = truth(rng)
    count = len(model.source) if isinstance(model, SimulatedModel) else N_NULL
    test = OmnibusTest(model=model, n_simulations=count, random_state=rng, progress=False)
    result = test.fit(sources).test(graph)
    z = {each.name: each.z for each in result.components}
    return result.reject, bool(result.warnings), z


def furthest_mean(scores):
    """Describe the statistic whose mean z is furthest from 0, with its standard error."""
    table = np.array([list(each.values()) for each in scores], float)
    table = np.nan_to_num(table).clip(-LARGEST_Z, LARGEST_Z)
    column = np.argmax(np.abs(table.mean(axis=0)))
    values = table[:, column]
    error = values.std(ddof=1) / len(values) ** 0.5
    return f"{values.mean():+.2f} ± {error:.2f}", list(scores[0])[column]


def rows(name, runs):
    each_runs, in_all = -(-runs // len(MODELS[name])), []
    for shape, truth in MODELS[name].items():
        outcomes = trials(f"{name}, {shape}", partial(trial, truth), each_runs)
        rejected, warned, scores = zip(*outcomes, strict=True)
        in_all += rejected
        yield shape, f"{sum(rejected)} of {each_runs}", sum(warned), *furthest_mean(scores)
    yield "**In all**", f"**{np.mean(in_all):.3f}** of {len(in_all)}", "", "", ""


def with_triangles(family, n_closed, rng):
    """Close some two-paths of a large graph. Return its family's model, and the graph."""
    model, _, graph = block_truth(family, 2000, 10, "uneven", "one group", rng)
    for middle in rng.choice(np.flatnonzero(np.array(graph.degree()) > 1), n_closed):
        graph.add_edge(*rng.choice(graph.neighbors(middle), 2, replace=False))
    return model, graph.simplify()


def triangle_trial(n_closed, rng):
    """`sociality` is false for a Chung-Lu graph even with no triangles, so it gets its own too."""
    own_model, graph = with_triangles("chung_lu", n_closed, rng)
    sociality, its_graph = with_triangles("logistic", n_closed, rng)
    pairs = (own_model, graph), (sociality, graph), (sociality, its_graph)
    return [omnibus(*pair, rng, 39).reject for pair in pairs]


def triangle_rows(runs):
    for n_closed in 0, 40, 80, 120:
        yield rates(f"{n_closed} closed", partial(triangle_trial, n_closed), runs)


if __name__ == "__main__":
    HEADER = ["The truth", "Rejected", "Warned", "Furthest mean z", "Its statistic"]
    PARTS = {name: (f"{name}: {{runs}} runs", HEADER, partial(rows, name), 300) for name in MODELS}
    PARTS["triangles"] = (
        "Triangles that are planted among 2,000 vertices: {runs} runs",
        ["Two-paths", "chung_lu", "sociality", "sociality, on its own graphs"],
        triangle_rows,
        200,
    )
    main(__doc__, PARTS)
