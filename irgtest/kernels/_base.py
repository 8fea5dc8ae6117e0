"""The kernel interface, and the general route through a Gram matrix."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import scipy.sparse

from irgtest._support.estimator import GraphEstimator
from irgtest._support.typing import Array, GraphsLike, GroupsLike
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._groups import Groups, resolve_groups
from irgtest.graphs._kind import Directed, Kind
from irgtest.graphs.inputs._convert import as_graph, list_graphs
from irgtest.kernels._flips import Cost, Flips, FlipSource, Workload, all_flips

Labelled = tuple[Graph, Groups]


class Kernel(GraphEstimator):
    """A subclass defines ``_gram``. A fast one also overrides the last three methods."""

    def __call__(self, graphs: GraphsLike, groups: GroupsLike = None) -> Array:
        """Return the Gram matrix, not normalised.

        Parameters
        ----------
        graphs : list of graphs
            The graphs to compare.
        groups : sequence, mapping or str, optional
            The vertices' labels, read against each graph.

        Returns
        -------
        ndarray of shape (len(graphs), len(graphs))
            The kernel's value for each two graphs.
        """
        self._check()
        converted = self._convert(graphs)
        labels = [resolve_groups(groups, graph) for graph in converted]
        for graph in converted:
            self._check_kind(graph.kind)
        labelled = zip(converted, _share_codes(labels), strict=True)
        return self._gram([(graph, own.of_ends(graph.kind)) for graph, own in labelled])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        return tags

    def _check(self) -> None:
        """Refuse parameters that are out of range."""

    def _check_kind(self, kind: Kind) -> None:
        """Refuse a kind of graph that this kernel does not take."""

    def _convert(self, graphs: GraphsLike) -> list[Graph]:
        """Convert a user's graphs. Beside a directed one, those that had arcs are directed too."""
        converted = [as_graph(graph) for graph in list_graphs(graphs)]
        if any(graph.kind.is_directed for graph in converted):
            return [graph.as_kind(Directed(graph.n_vertices)) or graph for graph in converted]
        return converted

    def _describe(self) -> str:
        """Name the kernel in a result, with its default parameters too."""
        given = ", ".join(f"{key}={value}" for key, value in self.get_params(deep=False).items())
        on_one_line = " ".join(given.split())
        return f"{type(self).__name__}({on_one_line})"

    def _gram(self, graphs: Sequence[Labelled]) -> Array:
        """Return the kernel's value for each two graphs, whose groups share their codes."""
        raise NotImplementedError

    def _stein_matrix(self, graph: Graph, groups: Groups, u: Array, v: Array, w: Array) -> Array:
        """Return ``w_s w_t <K(x^s, .) - K(x, .), K(x^t, .) - K(x, .)>`` for the given pairs."""
        gram = self._gram([(each, groups) for each in (graph, *_flipped(graph, u, v))])
        matrix = gram[1:, 1:] - gram[1:, :1]
        matrix -= gram[:1, 1:] - gram[0, 0]
        matrix *= w
        matrix *= w[:, np.newaxis]
        return np.asarray(matrix)

    def _gram_shares(self, graph: Graph, groups: Groups, flips: Flips) -> Array:
        """Return the share of each of one graph's flips, which is its row of the Stein matrix."""
        shares = np.zeros(len(flips.signed))
        used = flips.signed != 0
        if used.any():
            weights = np.abs(flips.signed[used])
            matrix = self._stein_matrix(graph, groups, flips.u[used], flips.v[used], weights)
            shares[used] = matrix.sum(axis=1)
        return shares

    def _statistics(self, batch: GraphBatch, groups: Groups, source: FlipSource) -> Array:
        """Return the statistic of each graph."""
        flips = all_flips(source)
        statistics = np.empty(batch.size)
        for row, graph in enumerate(batch.graphs()):
            statistics[row] = self._gram_shares(graph, groups, flips.of_graph(row)).sum()
        return statistics

    def _shares(self, graph: Graph, groups: Groups, source: FlipSource) -> Array:
        """Return each flip's share of one graph's statistic."""
        return self._gram_shares(graph, groups, all_flips(source).of_graph(0))

    def _cost(self, load: Workload, n_groups: int) -> Cost:
        """Forecast one statistic."""
        n_graphs = load.n_flips + 1.0
        graph_size = load.n + load.n_edges
        # Kernel libraries hold each graph as Python objects, and often as a dense matrix too.
        bytes_a_graph = 16 * load.n**2 + 400 * graph_size
        return Cost(
            seconds=1e-8 * n_graphs**2 + 2e-6 * n_graphs * graph_size,
            n_bytes=48 * n_graphs**2 + n_graphs * bytes_a_graph,
            opaque=True,
        )


def checked_gram(gram: Any, size: int, name: str) -> Array:
    """Refuse what another library's or a user's kernel returned, unless it is a Gram matrix."""
    matrix = np.array(gram.toarray() if scipy.sparse.issparse(gram) else gram, float)
    if matrix.shape != (size, size):
        raise ValueError(
            f"The kernel {name} must return a Gram matrix of shape {(size, size)} for {size} "
            f"graphs, but its shape is {matrix.shape}."
        )
    if not np.isfinite(matrix).all():
        raise ValueError(
            f"The kernel {name} returned NaN or infinity, so there is no p-value. A normalised "
            "kernel does that on a graph with no edges: turn the normalisation off."
        )
    return matrix


def inner_products(multisets: Sequence[Array]) -> Array:
    """Return the inner products between vectors, each of which counts an array's values."""
    rows = np.repeat(np.arange(len(multisets)), [len(each) for each in multisets])
    values, columns = np.unique(np.concatenate(multisets), return_inverse=True)
    shape = len(multisets), max(len(values), 1)
    counts = scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape)
    return np.asarray((counts @ counts.T).toarray())


def squared_distances(multisets: Sequence[Array]) -> Array:
    """Return the squared distances between the same vectors."""
    products = inner_products(multisets)
    return np.asarray(products.diagonal()[:, np.newaxis] + products.diagonal() - 2 * products)


def _share_codes(labels: Sequence[Groups]) -> Iterable[Groups]:
    """Give a label the same code in every graph."""
    code_of: dict[Hashable, int] = {}
    for groups in labels:
        for label in groups.labels or ():
            code_of.setdefault(label, len(code_of))
    shared = tuple(code_of)
    for groups in labels:
        if groups.labels is None:
            yield groups
        else:
            recode = np.array([code_of[label] for label in groups.labels], np.int32)
            yield Groups(recode[groups.codes], shared, groups.attribute)


def _flipped(graph: Graph, us: Array, vs: Array) -> Iterator[Graph]:
    """Yield the graph with each pair of ends flipped in turn."""
    edges = graph.edges()
    for u, v in zip(us.tolist(), vs.tolist(), strict=True):
        is_pair = (edges[:, 0] == u) & (edges[:, 1] == v)
        if is_pair.any():
            yield Graph.from_edges(graph.kind, edges[~is_pair])
        else:
            yield Graph.from_edges(graph.kind, np.vstack([edges, (u, v)]))
