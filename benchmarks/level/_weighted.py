"""True and false models of weights for the audits. NumPy alone draws the graphs of the shapes."""

import csv
import os
import warnings
from pathlib import Path

import igraph
import numpy as np
from scipy.optimize import brentq
from scipy.spatial.distance import cdist
from sklearn.base import clone

from benchmarks.level._designs import add_effects, add_terms, empty_design
from benchmarks.level._misfits import PLANTS, unabsorbed
from benchmarks.level._shapes import WEIGHTS, at_degree
from irgtest import CountModel, WeightModel, read_network

DISPERSIONS = {"0.05": 0.05, "0.3": 0.3, "1": 1.0, "4": 4.0, "Poisson": np.inf}
NOISES = {
    "normal": lambda size, rng: rng.normal(size=size),
    "t, 3 degrees": lambda size, rng: rng.standard_t(3, size) / 3**0.5,
    "log of an exponential": lambda size, rng: np.log(rng.exponential(size=size)),
    "two humps": lambda size, rng: 2.0 * rng.integers(2, size=size) + rng.normal(0, 0.15, size),
    "exponential": lambda size, rng: rng.exponential(size=size),
}


def counts_of(means, theta, rng):
    return rng.poisson(
        means if theta == np.inf else means * rng.gamma(theta, 1 / theta, means.shape)
    )


def with_ties(means, theta, n_ties):
    """Scale some means so that they give about this many ties."""
    some = means.ravel()[:: 1 + means.size // 100_000]

    def excess(log):
        rates = some * np.exp(log)
        log_zeros = -rates if theta == np.inf else -theta * np.log1p(rates / theta)
        return -np.expm1(log_zeros).mean() * means.size - n_ties

    return means * np.exp(brentq(excess, -40, 12) if excess(12) > 0 else 12)


def weighted_graph(weights, kind, **attributes):
    """Build a graph from a square matrix, of which an undirected one takes the upper half."""
    weights = (
        np.triu(weights, 1) if kind != "directed" else weights * ~np.eye(len(weights), dtype=bool)
    )
    graph = igraph.Graph(len(weights), np.argwhere(weights).tolist(), directed=kind == "directed")
    graph.es["weight"] = weights[weights != 0].tolist()
    for name, values in attributes.items():
        graph.vs[name] = np.asarray(values).tolist()
    return graph


def _random_design(n, rng):
    design = empty_design(n, rng)
    add_effects(design, rng)
    design.mutual = None
    design.traits.pop("reciprocity", None)
    shape = rng.choice([None, "uniform", "skewed"])
    add_terms(design, int(rng.integers(3)), shape, 0.7, rng)
    design.traits["terms"] = ("numeric" if shape else "categorical") if design.terms else "none"
    design.log_odds = design.log_odds + np.zeros(design.is_pair.shape)
    # A far value of a covariate would give one pair all the counts.
    return design if np.ptp(design.log_odds[design.is_pair]) < 15 else _random_design(n, rng)


def _graph_of(design, values):
    """Give the observed pairs of a design their weights."""
    weights = np.zeros(design.is_pair.shape)
    weights[design.is_pair] = values
    weights *= ~design.missing
    graph = igraph.Graph(
        design.n, np.argwhere(weights).tolist(), directed=design.kind == "directed"
    )
    graph.es["weight"] = weights[weights != 0].tolist()
    graph["missing_pairs"] = np.argwhere(design.missing & design.is_pair).tolist()
    for name, each in design.attributes.items():
        graph.vs[name] = each.tolist()
    if design.kind == "two-mode":
        graph.vs["type"] = design.modes.tolist()
    return graph


def _n_ties(design, mean_degree):
    return min(mean_degree * design.n / 2, 0.6 * design.is_pair.sum())


def _counts(design, dispersion, mean_degree, rng):
    logs, theta = design.log_odds[design.is_pair], DISPERSIONS[dispersion]
    means = with_ties(np.exp(logs - logs.max()), theta, _n_ties(design, mean_degree))
    is_poisson = theta == np.inf and rng.random() < 0.5
    model = CountModel(
        design.formula,
        distribution="poisson" if is_poisson else "negative_binomial",
        pair_covariates=design.pair_covariates or None,
    )
    return model, _graph_of(design, counts_of(means, theta, rng))


def _amounts(design, noise, mean_degree, rng):
    logs = design.log_odds[design.is_pair]
    busy = rng.lognormal(0, 0.7, design.n)
    chances = np.outer(busy, busy)[design.is_pair]
    is_tie = rng.random(len(logs)) < chances * _n_ties(design, mean_degree) / chances.sum()
    weights = np.exp(logs - np.median(logs) + NOISES[noise](len(logs), rng))
    model = WeightModel(design.formula, pair_covariates=design.pair_covariates or None)
    return model, _graph_of(design, is_tie * weights)


def true_counts(rng):
    """Return a random CountModel, a graph from it, and the traits of the design."""
    design = _random_design(int(np.exp(rng.uniform(np.log(15), np.log(80)))), rng)
    dispersion = str(rng.choice(list(DISPERSIONS)))
    model, graph = _counts(design, dispersion, np.exp(rng.uniform(np.log(4), np.log(25))), rng)
    return model, graph, design.traits | {"dispersion": dispersion}


def true_amounts(rng):
    """The same for a WeightModel."""
    design = _random_design(int(np.exp(rng.uniform(np.log(20), np.log(100)))), rng)
    noise = str(rng.choice(list(NOISES)))
    model, graph = _amounts(design, noise, np.exp(rng.uniform(np.log(8), np.log(25))), rng)
    return model, graph, design.traits | {"noise": noise}


def false_weighted_model(rng):
    """Plant a gross effect that a random model of weights lacks, as `false_model` does."""
    name = str(rng.choice(list(PLANTS)))
    while True:
        design = _random_design(int(rng.integers(50, 90)), rng)
        planted = PLANTS[name](design, rng)
        if planted is None:
            continue
        rest = unabsorbed(design, planted)
        if rest[design.is_pair].std() > 0.05 * planted[design.is_pair].std() > 0:
            break
    design.log_odds += rest / rest[design.is_pair].std()
    if rng.random() < 0.5:
        model, graph = _counts(design, "1", rng.uniform(12, 20), rng)
    else:
        model, graph = _amounts(design, "normal", rng.uniform(12, 20), rng)
    traits = {"planted": name, "model": type(model).__name__}
    return model, graph, lambda weights: (weights * planted).sum(), traits


def _log_means(n, weights, has_distances, kind, rng):
    """Return those of a large shape, the model's formula, and its pair covariates."""
    sends, receives = (np.log(WEIGHTS[weights](n, rng)) for _ in range(2))
    logs = np.add.outer(sends, receives if kind == "directed" else sends)
    if not has_distances:
        return logs, "sociality", None
    places = rng.normal(size=(n, 2))
    km = cdist(places, places)
    return logs - km, "sociality + edgecov(km)", {"km": km}


def _in_kind(weights, kind):
    if kind != "two-mode":
        return weighted_graph(weights, kind)
    modes = np.arange(len(weights)) >= len(weights) // 3
    return weighted_graph(weights * np.outer(~modes, modes), kind, type=modes)


def count_truth(n, mean_degree, weights, dispersion, rng, kind="undirected", has_distances=False):
    """A truth for the audit at size."""
    logs, terms, pairs = _log_means(n, weights, has_distances, kind, rng)
    theta = DISPERSIONS[dispersion]
    graph = _in_kind(counts_of(with_ties(np.exp(logs), theta, mean_degree * n), theta, rng), kind)
    return CountModel(terms, pair_covariates=pairs), [graph], graph


def amount_truth(n, mean_degree, weights, noise, rng, kind="undirected", has_distances=False):
    """The same for a WeightModel. The ties are uneven as the weights are."""
    logs, terms, pairs = _log_means(n, weights, has_distances, kind, rng)
    ties = rng.random((n, n)) < at_degree(lambda x: x / (1 + x), np.exp(logs), mean_degree)
    graph = _in_kind(ties * np.exp(logs + NOISES[noise]((n, n), rng)), kind)
    return WeightModel(terms, pair_covariates=pairs), [graph], graph


# How the files in the folder "weighted" of IRGTEST_DATA are read, where they need an option.
OPTIONS = {
    "burkle2013_now.csv": {"two_mode": True, "weight": "#sum.ints"},
    "Fish.parasite.csv": {"columns": ["Fish.sp", "Species"], "two_mode": True, "weight": "ABD"},
    "smallwood_intensity.txt": {"two_mode": True},
    "seed_disperse_snow.csv": {},
    "GCSPspaceoverlap3.csv": {},
    "asnr_bison_334.graphml": {},
    "neural_pacificus.graphml": {},
    "austria.csv": {"directed": "keep"},
    "nav.csv": {"directed": "keep", "weight": "fij"},
    "world_trade.paj": {},
    "starwars-full-interactions-allCharacters.json": {},
    "Freeman_EIES_48actors_Messages.dl": {"directed": "keep"},
    "Bernard_Killworth_Fraternity.dl": {"weight": "BKFRAB"},
}
OF_COUNTS = [name for name in OPTIONS if name != "GCSPspaceoverlap3.csv"]


def folder_of_files():
    return Path(os.environ["IRGTEST_DATA"]) / "weighted"


def manifest():
    """Return what is known of each file, by its name."""
    with open(folder_of_files() / "manifest.tsv", encoding="utf-8") as file:
        return {row["file"]: row for row in csv.DictReader(file, delimiter="\t")}


def real_weighted(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of loops
        return read_network(folder_of_files() / name, weighted=True, **OPTIONS[name])


def fitted_weighted_truth(model, name, rng):
    """The truth is the model's fit to a real network."""
    graph = clone(model).fit(real_weighted(name)).sample(random_state=rng)
    return model, [graph], graph
