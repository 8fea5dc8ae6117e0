"""True models at the sizes of real networks: in shapes that no prior expects, and as real fits.

A *truth* is a function from a generator to a model that is yet to be fitted, the graphs to fit it
to, and the graph to test. NumPy alone draws the graphs of the shapes.
"""

import os
import warnings
from functools import partial
from pathlib import Path

import igraph
import numpy as np
from scipy.optimize import brentq
from scipy.spatial.distance import cdist
from scipy.special import expit
from sklearn.base import clone

from irgtest import IRGModel, LatentSpaceModel, LogisticModel, read_network

LINKS = {
    "chung_lu": lambda x: np.minimum(x, 1),
    "dcsbm": lambda x: -np.expm1(-x),
    "sbm": lambda x: np.minimum(x, 1),
    "logistic": lambda x: x / (1 + x),
}


def graph_of(p, rng, kind="undirected", **attributes):
    """Draw a graph. With two modes, the rows and the columns of ``p`` are the two."""
    ties = rng.random(p.shape, np.float32) < p
    if kind == "two-mode":
        pairs = np.argwhere(ties) + np.array([0, len(p)])
        graph = igraph.Graph(sum(p.shape), pairs.tolist())
        attributes["type"] = np.arange(sum(p.shape)) >= len(p)
    else:
        np.fill_diagonal(ties, False)
        pairs = np.argwhere(ties if kind == "directed" else np.triu(ties))
        graph = igraph.Graph(len(p), pairs.tolist(), directed=kind == "directed")
    for name, values in attributes.items():
        graph.vs[name] = np.asarray(values).tolist()
    return graph


def at_degree(link, x, mean_degree):
    """Scale the rates so that the rows of the probabilities have about this mean sum."""
    rows = x[:: 1 + len(x) // 300]  # which leaves out most stars
    log = brentq(lambda log: link(np.exp(log) * rows).sum(axis=1).mean() - mean_degree, -30, 30)
    return link(np.exp(log) * x)


# The weights of the vertices, in no order.
WEIGHTS = {
    "hubs": lambda n, rng: rng.permutation((np.arange(n) + 1.0) ** (-1 / 1.3)),
    "five stars": lambda n, rng: rng.permutation(
        np.append([3000, 2000, 1000, 1000, 500], rng.lognormal(0, 0.7, n - 5))
    ),
    "a core": lambda n, rng: np.where(rng.permutation(n) < n // 25, 11.0, 1.0),
    "three tiers": lambda n, rng: rng.choice([0.1, 1.0, 12.0], n, p=[0.6, 0.37, 0.03]),
    "uneven": lambda n, rng: rng.lognormal(0, 1, n),
    "mild": lambda n, rng: rng.lognormal(0, 0.4, n),
    "equal": lambda n, rng: np.ones(n),
}


def _extreme_blocks(n, rng):
    """A small group that is nearly a clique, two that all but avoid each other, and a loose one."""
    groups = np.searchsorted([0.02, 0.4, 0.8], np.arange(n) / n, "right")
    rates = np.array([[250, 2, 0.01, 1], [2, 3, 0.003, 1], [0.01, 0.003, 3, 1], [1, 1, 1, 0.01]])
    return groups, rates


def _small_groups(size, share_between, n, rng):
    count = n // size
    between = share_between / (1 - share_between) / count
    return np.arange(n) % count, np.where(np.eye(count), 1.0, between)


def _ring_of_groups(n, rng):
    steps = np.abs(np.subtract.outer(np.arange(12), np.arange(12)))
    return np.arange(n) % 12, np.choose(np.minimum(steps, 12 - steps).clip(0, 2), [1, 0.2, 0.002])


def _unequal_groups(n, rng):
    groups = np.searchsorted([0.5, 0.75, 0.87, 0.93, 0.97], np.arange(n) / n, "right")
    return groups, np.where(np.eye(6), n / np.bincount(groups), 0.3)


# Each vertex's group, and the rates of the blocks.
BLOCKS = {
    "one group": lambda n, rng: (np.zeros(n, int), np.ones((1, 1))),
    "two groups": lambda n, rng: (np.arange(n) % 2, np.array([[4.0, 1], [1, 4]])),
    "near-empty and near-full blocks": _extreme_blocks,
    "groups of 10": partial(_small_groups, 10, 0.15),
    "groups of 50": partial(_small_groups, 50, 0.2),
    "a ring of groups": _ring_of_groups,
    "unequal groups": _unequal_groups,
}


def block_truth(family, n, mean_degree, weights, blocks, rng, *, kind="undirected", **options):
    """Take ``are_found=True`` to find the groups, and ``n_pooled`` to fit to other graphs."""
    groups, rates = BLOCKS[blocks](n, rng)
    own = WEIGHTS[weights](n, rng)
    other = own * rng.lognormal(0, 0.5, n) if kind == "directed" else own
    x = (own[:, np.newaxis] * other * rates[groups][:, groups]).astype(np.float32)
    if kind == "two-mode":
        x = x[: n // 3, n // 3 :]
    p = at_degree(LINKS[family], x, mean_degree)
    n_graphs = 1 + options.get("n_pooled", 0)
    graph, *others = (graph_of(p, rng, kind, g=groups) for _ in range(n_graphs))
    if family == "logistic":
        model = LogisticModel("sociality" if len(rates) == 1 else "sociality + nodematch(g)")
    elif options.get("are_found"):
        model = IRGModel(family, n_groups=len(rates))
    else:
        model = IRGModel(family, None if family == "chung_lu" else "g")
    return model, others or [graph], graph


def _ring(n, rng):
    angles = rng.uniform(0, 2 * np.pi, n)
    return 6 * np.column_stack([np.cos(angles), np.sin(angles)])


def _grid_of_clusters(side, n, rng):
    cells = np.column_stack(np.divmod(np.arange(n) % side**2, side))
    return 4.0 * cells + rng.normal(0, 0.1, (n, 2))


# Positions in the plane.
POSITIONS = {
    "five clusters in a row": lambda n, rng: (
        np.outer(np.arange(n) % 5, [4.0, 0]) + rng.normal(0, 0.1, (n, 2))
    ),
    "sixteen clusters": partial(_grid_of_clusters, 4),
    "49 clusters": partial(_grid_of_clusters, 7),
    "a ring": _ring,
    "a core": lambda n, rng: rng.normal(size=(n, 2)) * np.where(np.arange(n) % 5, 4, 0.2)[:, None],
    "a square": lambda n, rng: rng.uniform(0, 14, (n, 2)),
}


def latent_truth(n, mean_degree, positions, weights, rng, n_pooled=0):
    z, own = POSITIONS[positions](n, rng), WEIGHTS[weights](n, rng)
    p = at_degree(LINKS["logistic"], np.outer(own, own) * np.exp(-cdist(z, z)), mean_degree)
    graph, *others = (graph_of(p, rng) for _ in range(1 + n_pooled))
    model = LatentSpaceModel("edges" if weights == "equal" else "sociality")
    return model, others or [graph], graph


def numeric_truth(n, mean_degree, positions, weights, rng):
    """The distances are known, and a skewed number drives the degrees unless vertices do."""
    z, own = POSITIONS[positions](n, rng), WEIGHTS[weights](n, rng)
    has_effects, distances = weights == "mild", cdist(z, z)
    log_odds = np.add.outer(np.log(own), np.log(own)) - 0.7 * distances
    graph = graph_of(at_degree(lambda x: expit(np.log(x)), np.exp(log_odds), mean_degree), rng)
    graph.vs["size"] = own.tolist()
    terms = "edgecov(km) + " + ("sociality" if has_effects else "nodecov(log(size))")
    return LogisticModel(terms, pair_covariates={"km": distances}), [graph], graph


# The files in the folder "networks" of IRGTEST_DATA, and how each is read.
NETWORKS = {
    "football": ("football.gml", {}),
    "political books": ("polbooks.gml", {}),
    "political blogs": ("polblogs.gml.gz", {"directed": "any"}),
    "political blogs, with arcs": ("polblogs.gml.gz", {"directed": "keep"}),
    "C. elegans": ("celegansneural.gml.gz", {"directed": "any"}),
    "C. elegans, with arcs": ("celegansneural.gml.gz", {"directed": "keep"}),
    "power grid": ("power.gml.gz", {}),
    "email": (
        "email-Eu-core.txt.gz",
        {"directed": "any", "vertices": "email-Eu-core-department-labels.txt"},
    ),
    "crime": ("out.moreno_crime_crime", {}),
    "divorce": ("divorce.net", {}),
    "school": ("sp_data_school_day_1_g.gexf.gz", {}),
    "Game of Thrones": ("asoiaf.csv", {"directed": "any"}),
    "Les Misérables": ("miserables.json", {}),
    "yeast": ("galFiltered.sif", {"directed": "any"}),
    "Mesa": ("faux.mesa.high_edges.csv", {"vertices": "faux.mesa.high_vertices.csv"}),
    "karate": ("Zachary_Karate_Club.dl", {"weight": "ZACHE"}),
    "dolphins": ("soc-dolphins.mtx", {}),
    "tailors": ("kapferer_edges.csv", {"vertices": "kapferer_vertices.csv"}),
    "monks": ("samplike_edges.csv", {"directed": "keep", "vertices": "samplike_vertices.csv"}),
    "sorority": ("sorority_matrix_wmissingdata.csv", {"directed": "keep"}),
}


def real_network(name):
    folder, (file, options) = Path(os.environ["IRGTEST_DATA"]) / "networks", NETWORKS[name]
    if "vertices" in options:
        options = options | {"vertices": folder / options["vertices"]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of weights, loops and repeated edges
        return read_network(folder / file, **options)


_FITS = {}


def fitted_truth(model, network, rng):
    """The truth is the model's fit to a real network, which each process makes once."""
    key = repr(model), network
    if key not in _FITS:
        seeded = {"random_state": 0} if "random_state" in model.get_params() else {}
        _FITS[key] = clone(model).set_params(**seeded).fit(real_network(network))
    fit = _FITS[key]._fitted()
    # A posterior's mean averages layouts that may differ, so only a single draw is a true model.
    if laws := fit.family.posterior_laws(fit.kind):
        law, seeds = laws[rng.integers(len(laws))], rng.integers(2**63, size=1, dtype=np.uint64)
        (graph,) = fit.drawn(seeds, law).graphs()
    else:
        graph = _FITS[key].sample(random_state=rng)
    return model, [graph], graph
