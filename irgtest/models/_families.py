"""A model's values, and each family's estimate of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irgtest._memory import require_memory
from irgtest._typing import Array
from irgtest.graphs._graph import Graph, Names, count_pairs, match_vertices
from irgtest.graphs._groups import Groups
from irgtest.models._probabilities import Probabilities

FAMILIES = ("er", "sbm", "dcsbm", "chung_lu")
WITH_GROUPS = ("sbm", "dcsbm")
WITH_DEGREES = ("dcsbm", "chung_lu")
_TITLES = {
    "er": "Erdos-Renyi model",
    "sbm": "block model",
    "dcsbm": "degree-corrected block model",
    "chung_lu": "Chung-Lu model",
}
# The paper's estimator adds this to each count, so that no pair of groups is impossible.
_DCSBM_OFFSET = 0.001


@dataclass(frozen=True, eq=False)
class Model:
    """One inhomogeneous random graph, and where it came from."""

    family: str | None
    probabilities: Probabilities
    groups: Groups
    names: Names | None = None
    n_parameters: int = 0
    estimated_from: frozenset[int] = frozenset()  # fingerprints of graphs

    @property
    def n(self) -> int:
        return self.probabilities.n

    @property
    def title(self) -> str:
        if self.family is None:
            return "matrix of edge probabilities"
        if self.groups.count > 1:
            return f"{_TITLES[self.family]} with {self.groups.count} groups"
        return _TITLES["er" if self.family == "sbm" else self.family]

    def align(self, graph: Graph) -> Graph:
        return graph.aligned(self.n, self.names, "the model")

    def reordered(self, other: "Model", what: str) -> "Model":
        """Put the vertices in the order of another model: by name where both have names."""
        moved = match_vertices(self.n, self.names, other.n, other.names, "the model", what)
        if moved is None:
            return self
        order, old = np.argsort(moved), self.probabilities
        probabilities = replace(old, blocks=old.blocks[order], theta=old.theta[order])
        groups = replace(self.groups, codes=self.groups.codes[order])
        return replace(self, probabilities=probabilities, groups=groups, names=other.names)


def block_pair_counts(groups: Groups) -> Array:
    """Count the pairs of vertices for each pair of groups."""
    counts = np.outer(groups.sizes, groups.sizes)
    np.fill_diagonal(counts, count_pairs(groups.sizes))
    return counts


def block_edge_counts(graph: Graph, groups: Groups) -> Array:
    """Count the edges for each pair of groups."""
    k = groups.count
    require_memory(64 * k**2, f"A block model with {k:,} groups", "Use fewer groups.")
    a, b = groups.codes[graph.edges()].astype(np.int64).T
    counts = np.bincount(a * k + b, minlength=k * k).reshape(k, k)
    return np.asarray(counts + counts.T - np.diag(counts.diagonal()))


def estimate(family: str, graphs: Sequence[Graph], groups: Groups) -> Model:
    """Estimate a family's parameters from the mean adjacency matrix of aligned graphs."""
    n = graphs[0].n
    if family not in WITH_GROUPS:
        groups = Groups.none(n)
    edges = np.asarray(sum(block_edge_counts(graph, groups) for graph in graphs)) / len(graphs)
    degrees = np.asarray(sum(graph.degrees for graph in graphs)) / len(graphs)
    pairs = block_pair_counts(groups)
    n_parameters = int(np.count_nonzero(np.triu(pairs)))
    if family == "dcsbm":
        rates = edges + np.diag(edges.diagonal()) + _DCSBM_OFFSET
        theta = degrees / rates.sum(axis=1)[groups.codes]
        probabilities = Probabilities(groups.codes, rates, theta, poisson=True)
    elif family == "chung_lu":
        probabilities = chung_lu(degrees)
    else:
        probabilities = Probabilities.of_blocks(groups.codes, edges / np.maximum(pairs, 1))
    if family in WITH_DEGREES:
        n_parameters += n - groups.count
    fingerprints = frozenset(graph.fingerprint() for graph in graphs)
    return Model(family, probabilities, groups, graphs[0].names, n_parameters, fingerprints)


def chung_lu(weights: Array) -> Probabilities:
    """Return ``p = min(1, w_u w_v / sum(w))``."""
    total = weights.sum()
    # Rounded up, so that a product that equals the total gives exactly 1.
    rate = np.nextafter(1 / total, np.inf) if total else 0.0
    return Probabilities(np.zeros(len(weights), np.int32), np.array([[rate]]), weights)
