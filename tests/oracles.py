"""Slow, plain versions of the fast paths, written from the definitions on dense matrices."""

import functools
import itertools
from collections import Counter

import igraph
import numpy as np
import scipy.special


def pairs_of(n):
    return list(itertools.combinations(range(n), 2))


def adjacency(graph):
    return np.array(graph.get_adjacency().data)


def from_edges(n, edges):
    return adjacency(igraph.Graph(n, list(edges)))


def flipped(x, pair):
    y = x.copy()
    y[pair] = y[pair[::-1]] = 1 - x[pair]
    return y


def all_graphs(n):
    for kept in itertools.product([0, 1], repeat=len(pairs_of(n))):
        yield from_edges(n, itertools.compress(pairs_of(n), kept))


def likelihood(x, p):
    return np.prod([p[pair] if x[pair] else 1 - p[pair] for pair in pairs_of(len(x))])


def inner_products(features):
    columns = {key: i for i, key in enumerate({key for each in features for key in each})}
    counts = np.zeros((len(features), len(columns)))
    for row, each in zip(counts, features, strict=True):
        row[[columns[key] for key in each]] = list(each.values())
    return counts @ counts.T


def wl_features(x, groups, h, dictionary):
    labels = [dictionary.setdefault(("group", group), len(dictionary)) for group in groups]
    counts = Counter(labels)
    for _ in range(h):
        words = [
            (own, *sorted(itertools.compress(labels, row)))
            for own, row in zip(labels, x, strict=True)
        ]
        labels = [dictionary.setdefault(word, len(dictionary)) for word in words]
        counts.update(labels)
    return counts


def wl_gram(graphs, groups, h):
    dictionary = {}
    return inner_products([wl_features(x, groups, h, dictionary) for x in graphs])


@functools.cache
def _graphlet_class(k, entries):
    x = np.reshape(entries, (k, k))
    name = min(x[np.ix_(order, order)].tobytes() for order in itertools.permutations(range(k)))
    return name, igraph.Graph.Adjacency(x.tolist(), mode="undirected").is_connected()


def graphlet_gram(graphs, groups, k, connected):
    def features(x):
        subsets = itertools.combinations(range(len(x)), k)
        classes = (_graphlet_class(k, tuple(x[np.ix_(s, s)].flat)) for s in subsets)
        return Counter(name for name, is_connected in classes if is_connected or not connected)

    return inner_products([features(x) for x in graphs])


def histogram_gram(graphs, groups, sigma):
    counts = [
        Counter(frozenset((groups[u], groups[v])) for u, v in np.argwhere(np.triu(x)))
        for x in graphs
    ]
    squares = [[sum((a[key] - b[key]) ** 2 for key in {*a, *b}) for b in counts] for a in counts]
    return np.exp(-np.array(squares) / (2 * sigma**2))


def hamming(graphs):
    return np.array([[(x != y).sum() / 2 for y in graphs] for x in graphs])


def gaussian_gram(graphs, groups, sigma):
    return np.exp(-hamming(graphs) / (2 * sigma**2))


def imq_gram(graphs, groups, c, beta):
    return (c**2 + hamming(graphs)) ** -beta


GRAMS = {
    "WLKernel": wl_gram,
    "GraphletKernel": graphlet_gram,
    "VertexEdgeHistogramKernel": histogram_gram,
    "GaussianKernel": gaussian_gram,
    "IMQKernel": imq_gram,
}


def gram_of(kernel):
    return functools.partial(GRAMS[type(kernel).__name__], **kernel.get_params())


def stein_matrix(gram, x, p, groups, pairs):
    k = gram([x, *(flipped(x, pair) for pair in pairs)], groups)
    w = np.array([abs(x[pair] - p[pair]) for pair in pairs])
    return np.outer(w, w) * (k[1:, 1:] - k[1:, :1] - k[:1, 1:] + k[0, 0])


def gkss(gram, x, p, groups, pairs=None):
    return stein_matrix(gram, x, p, groups, pairs or pairs_of(len(x))).mean()


def binomial_error(rate, runs):
    return (rate * (1 - rate) / runs) ** 0.5


def logistic_regression(design, y):
    """Return the coefficients and the log-likelihood, by reweighted least squares."""
    beta = np.zeros(design.shape[1])
    for _ in range(30):
        p = scipy.special.expit(design @ beta)
        root = np.sqrt(p * (1 - p) + 1e-14)
        beta += np.linalg.lstsq(design * root[:, None], (y - p) / root, rcond=1e-10)[0]
    return beta, float(y @ design @ beta - np.logaddexp(0, design @ beta).sum())


def greatest_log_likelihood(x, groups):
    """With an effect for each vertex and for each pair of groups."""
    u, v = np.triu_indices(len(x), 1)
    blocks = [frozenset((groups[a], groups[b])) for a, b in zip(u, v, strict=True)]
    columns = [[block == each for block in blocks] for each in dict.fromkeys(blocks)]
    columns += [(u == w) | (v == w) for w in range(len(x))]
    return logistic_regression(np.array(columns, float).T, x[u, v])[1]


def mixture_points(
    count, strata, n_dimensions, typical_variance, rng, *, draws_concentration=False
):
    """Draw points by draw, vertex and dimension, from the prior that models/_mixture.py states."""
    spread = 3 * typical_variance / rng.chisquare(3, (count, 1))
    centres = rng.normal(size=(count, 10, n_dimensions)) * np.sqrt(spread)[..., None]
    variances = 4 * rng.exponential(spread / 2) / rng.chisquare(4, (count, 10))
    concentration = rng.lognormal(np.log(3), 1.5, (count, 1, 1)) if draws_concentration else 3
    # The shares are gamma variates over their sum. Those of a small shape need logarithms.
    size, shape = (count, max(strata) + 1, 10), concentration / 10
    logs = np.log(rng.gamma(shape + 1, size=size)) + np.log(rng.random(size)) / shape
    shares = scipy.special.softmax(logs, axis=2)[:, strata].cumsum(axis=2)
    clusters = (shares[..., :-1] < rng.random((count, len(strata), 1))).sum(axis=2)
    own = np.arange(count)[:, None], clusters
    noise = rng.normal(size=(count, len(strata), n_dimensions))
    return centres[own] + np.sqrt(variances[own])[..., None] * noise
