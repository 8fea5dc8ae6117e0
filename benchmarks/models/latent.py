"""Latent spaces: power, the fit against ergmx, real networks, and size.

Their level is a part of both audits.
"""

import os
import time
import warnings
from functools import partial
from pathlib import Path
from unittest import mock

import ergmx
import igraph
import numpy as np
from scipy import special
from scipy.spatial.distance import cdist, pdist
from threadpoolctl import threadpool_limits

from benchmarks._measure import isolated, processor_seconds
from benchmarks._study import draw, main, omnibus, rates, trials
from irgtest import LatentSpaceModel, OmnibusTest, compare_models, datasets, read_network
from irgtest.models.latent import _posterior


def in_space(n, n_dimensions, spread, intercept, rng, effects=0.0):
    """Return a graph and its vertices' positions."""
    positions, own = rng.normal(0, spread, (n, n_dimensions)), rng.normal(0, effects, n)
    log_odds = intercept + np.add.outer(own, own) - cdist(positions, positions)
    return draw(special.expit(log_odds), rng), positions


def five_dimensions(rng):
    return LatentSpaceModel("edges"), in_space(60, 5, 2.0, 4.2, rng)[0]


def effects_left_out(rng):
    return LatentSpaceModel("edges"), in_space(36, 2, 1.5, 0.5, rng, effects=1.0)[0]


def strong_gwesp(rng):
    formula, seed = "edges + gwesp(0.25, fixed=TRUE)", int(rng.integers(2**31))
    (graph,) = ergmx.simulate(igraph.Graph(50), formula, [-4.2, 1.6], burnin=200_000, seed=seed)
    return LatentSpaceModel("edges"), graph


def power_rows(runs):
    def trial(alternative, rng):
        return omnibus(*alternative(rng), rng, 99).reject

    alternatives = {
        "Five dimensions, 60 vertices": five_dimensions,
        "Vertex effects left out, 36 vertices": effects_left_out,
        "A strong gwesp, 50 vertices": strong_gwesp,
    }
    return (rates(name, partial(trial, each), runs) for name, each in alternatives.items())


def distance_trial(rng):
    graph, positions = in_space(100, 2, 2.0, 1.5, rng, effects=0.4)
    fitted = LatentSpaceModel(random_state=rng).fit(graph).positions_
    return np.corrcoef(pdist(fitted), pdist(positions))[0, 1]


def distance_rows(runs):
    correlations = trials("distances", distance_trial, runs)
    yield float(np.mean(correlations)), float(np.min(correlations))


def effective_size(trace):
    """Sum the autocorrelations up to the first pair of them that is negative (Geyer, 1992)."""
    centred = trace - trace.mean()
    correlations = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * len(trace))) ** 2)[: len(trace)]
    pairs = (correlations / correlations[0])[: len(trace) // 2 * 2].reshape(-1, 2).sum(axis=1)
    return len(trace) / (2 * pairs[: np.argmax(pairs < 0)].sum() - 1)


def peer_rows(runs):
    """Each time includes the settling of the chains, and neither the first run's compiling."""
    graph, terms = datasets.fetch_lazega("work"), "nodematch('office') + nodematch('practice')"
    ours = LatentSpaceModel(terms, random_state=0).fit(graph)
    our_draws, their_draws, our_seconds, their_seconds, means, betas = 0, 0, 0, 0, [], []
    for seed in range(runs):
        with mock.patch.object(_posterior, "_judged", wraps=_posterior._judged) as judged:
            our_seconds += processor_seconds(partial(ours.set_params(random_state=seed).fit, graph))
        our_draws += sum(map(effective_size, judged.call_args.args[0]))
        means.append(ours.coef_)
        start, formula = time.process_time(), f"euclidean(d=2) + {terms}"
        theirs = ergmx.ergmm(graph, formula, seed=seed, n_chains=1, tofit=("mcmc",))
        their_seconds += time.process_time() - start
        their_draws += effective_size(theirs.sample["lpY"])
        betas.append(theirs.sample["beta"])
    columns = zip(ours.coef_names_, np.mean(means, axis=0), np.vstack(betas).T, strict=True)
    for name, mean, draws in columns:
        gap = (mean - draws.mean()) / draws.std()
        yield name, mean, draws.mean(), f"{gap:.2f} deviations apart"
    our_rate, their_rate = our_draws / our_seconds, their_draws / their_seconds
    yield "Effective draws a second", our_rate, their_rate, f"{our_rate / their_rate:.1f} times"


def from_file(name, vertices=None, **options):
    folder = Path(os.environ["IRGTEST_DATA"], "networks")
    table = vertices and folder / vertices
    return read_network(folder / name, vertices=table, directed="any", **options)


REAL = {
    "Karate club": datasets.load_karate,
    "Dolphins": datasets.fetch_dolphins,
    "Lazega's work": partial(datasets.fetch_lazega, "work"),
    "Lazega's friendship": partial(datasets.fetch_lazega, "friendship"),
    "Lazega's advice": partial(datasets.fetch_lazega, "advice"),
    "Quakers": partial(from_file, "quaker-edges.csv", "quaker-nodes.csv"),
    "Class 555": partial(from_file, "class555_adjacency_list.csv", "class555_attributedata.csv"),
    "Seventh graders": partial(
        from_file, "out.moreno_seventh_seventh", "ent.moreno_seventh_seventh.student.gender"
    ),
    "Football": partial(from_file, "football.gml"),
    "Political books": partial(from_file, "polbooks.gml"),
    "Hospital": partial(from_file, "detailed_list_of_contacts_Hospital.dat_.gz"),
    "C. elegans": partial(from_file, "celegansneural.gml.gz"),
    "galFiltered": partial(from_file, "galFiltered.sif"),
    "Calls": partial(from_file, "netz_calls_edges.csv", "netz_calls_nodes.csv"),
}


def real_rows(count):
    for name, load in REAL.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of loops, weights and vertices with no edges
            graph, test = load(), OmnibusTest(n_simulations=count, progress=False)
            comparison = compare_models(graph, test=test, random_state=0)
        if comparison.adequate:
            row = comparison.adequate[0]
            yield name, graph.vcount(), row.name, f"{row.pvalue:.3f}"
        else:
            yield name, graph.vcount(), "None", f"{max(row.pvalue for row in comparison):.3f}"


def fit_and_test(n):
    """Return the seconds of each, after a small graph has loaded the compiled code."""
    rng, times = np.random.default_rng(0), []
    with threadpool_limits(1):
        omnibus(LatentSpaceModel(), in_space(70, 2, 2.0, 1.0, rng, effects=0.4)[0], rng)
        graph = in_space(n, 2, 3.0, -1.0, rng, effects=0.4)[0]
        times.append(time.process_time())
        model = LatentSpaceModel(random_state=0).fit(graph)
        times.append(time.process_time())
        OmnibusTest(random_state=0, progress=False).fit(model).test(graph)
        times.append(time.process_time())
    return np.diff(times).tolist()


def size_rows(n):
    (fit, test), peak = isolated(fit_and_test, n)
    yield fit, test, fit / test, round(peak)


if __name__ == "__main__":
    main(
        __doc__,
        {
            "power": (
                "Two dimensions fitted: {runs} runs, 99 null graphs",
                ["Truth", "Rejected"],
                power_rows,
                100,
            ),
            "distances": (
                "Fitted against true distances: {runs} graphs of 100 vertices",
                ["Mean correlation", "Least"],
                distance_rows,
                100,
            ),
            "peer": (
                "Lazega's work network: {runs} fits",
                ["", "irgtest", "ergmx", ""],
                peer_rows,
                5,
            ),
            "real": (
                "The ladder on real networks: {runs} null graphs",
                ["Network", "Vertices", "Not rejected, with the least BIC", "p, or the largest"],
                real_rows,
                999,
            ),
            "size": (
                "{runs} vertices",
                ["Fit, s", "Default test, s", "Ratio", "Peak MiB"],
                size_rows,
                1000,
            ),
        },
    )
