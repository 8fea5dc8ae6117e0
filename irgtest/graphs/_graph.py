"""The graph types that travel inside the package."""

import hashlib
from collections.abc import Hashable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import igraph
import numpy as np
import scipy.sparse

from irgtest._compiled.jit import jit
from irgtest._support.checks import counted, is_instance
from irgtest._support.typing import Array, Index
from irgtest.graphs._kind import NO_PAIRS, Kind, TwoMode, is_among
from irgtest.graphs._matching import Names as Names
from irgtest.graphs._matching import Roster, aliases_among


class Csr(NamedTuple):
    """In graph ``i``, ``u``'s sorted neighbours are ``indices[indptr[i, u]:indptr[i, u + 1]]``."""

    indptr: Array
    indices: Array


@dataclass(frozen=True, eq=False)
class GraphBatch:
    """Graphs on the same vertices, so that one compiled call handles them all."""

    indptr: Array
    indices: Array
    kind: Kind
    # Each graph's own vertex attributes, where they may differ. Only simulators give any.
    attributes: Sequence[Mapping[str, Sequence[Any]]] = ()
    weights: Array | None = None  # beside ``indices``, so that each edge has its weight twice

    @classmethod
    def from_edges(
        cls, kind: Kind, offsets: Array, edges: Array, weights: Array | None = None
    ) -> "GraphBatch":
        """Build graph ``i`` from the distinct pairs ``edges[offsets[i]:offsets[i + 1]]``."""
        indptr = np.zeros((len(offsets) - 1, kind.n_ends + 1), np.int64)
        indices, cursor = np.empty(2 * offsets[-1], np.int32), np.empty(kind.n_ends, np.int64)
        edges = np.ascontiguousarray(edges, np.int32)
        _fill_csr(offsets, edges, indptr, indices, np.empty_like(indices), cursor)
        if weights is None:
            return cls(indptr, indices, kind)
        by_entry = np.empty(len(indices))
        _place_weights(Csr(indptr, indices), offsets, edges, np.array(weights, float), by_entry)
        return cls(indptr, indices, kind, weights=by_entry)

    @classmethod
    def of(cls, graphs: Sequence["Graph"], kind: Kind) -> "GraphBatch":
        """Put graphs side by side, each with its own vertex attributes."""
        starts = np.cumsum([0, *(len(graph.indices) for graph in graphs)])
        weights = [graph.weights for graph in graphs if graph.weights is not None]
        return cls(
            np.array([graph.indptr for graph in graphs]) + starts[:-1, np.newaxis],
            np.concatenate([graph.indices for graph in graphs]),
            kind,
            [graph.attributes for graph in graphs],
            np.concatenate(weights) if weights else None,
        )

    @classmethod
    def from_owners(cls, kind: Kind, size: int, owners: Array, edges: Array) -> "GraphBatch":
        """Build them from edges that are in the order of their graphs."""
        return cls.from_edges(kind, np.searchsorted(owners, np.arange(size + 1)), edges)

    @property
    def csr(self) -> Csr:
        return Csr(self.indptr, self.indices)

    @property
    def n_pairs(self) -> int:
        return self.kind.n_pairs

    @property
    def size(self) -> int:
        return len(self.indptr)

    @property
    def n(self) -> int:
        """The number of ends."""
        return self.kind.n_ends

    @property
    def degrees(self) -> Array:
        return self.indptr[:, 1:] - self.indptr[:, :-1]

    @property
    def most_edges(self) -> int:
        """The number of edges of the graph that has most."""
        return int(np.max(self.indptr[:, -1] - self.indptr[:, 0])) // 2

    def graphs(self) -> Iterator["Graph"]:
        for row in self.indptr:
            own = slice(row[0], row[-1])
            weights = None if self.weights is None else self.weights[own]
            yield Graph(row - row[0], self.indices[own], self.kind, weights=weights)

    @property
    def tails(self) -> Array:
        """For each entry of ``indices``, the end whose neighbour it is."""
        return np.repeat(
            np.tile(np.arange(self.n, dtype=np.int32), self.size), self.degrees.ravel()
        )

    def summed_by_end(self, values: Array) -> Array:
        """Add up numbers that stand beside ``indices``, in a row for each graph."""
        places = np.repeat(np.arange(self.size * self.n), self.degrees.ravel())
        return np.bincount(places, values, self.size * self.n).reshape(self.size, self.n)

    @property
    def strengths(self) -> Array:
        """Each end's sum of the weights or, with none, its degree."""
        return self.degrees if self.weights is None else self.summed_by_end(self.weights)

    def kept(self, is_kept: Array) -> "GraphBatch":
        """Return the graphs of some entries, with no weights. An edge's two entries must agree."""
        n_before = np.append(0, np.cumsum(is_kept))
        return GraphBatch(n_before[self.indptr], self.indices[is_kept], self.kind, self.attributes)

    def igraphs(
        self,
        names: "Names | None",
        shared: Mapping[str, Sequence[Any]],
        of_graph: Mapping[str, Any],
    ) -> Iterator[igraph.Graph]:
        """Yield the graphs as users get them: with their own attributes, or else shared ones."""
        for graph, own in zip(self.graphs(), self.attributes or [{}] * self.size, strict=True):
            yield replace(graph, graph_attributes=of_graph).to_igraph(names, {**shared, **own})

    def edges(self) -> tuple[Array, Array, Array]:
        """Return the graph and the ends ``u < v`` of every edge, in lexical order."""
        n_edges = (self.indptr[:, -1] - self.indptr[:, 0]) // 2
        count = n_edges.sum()
        u = np.empty(count + 1, np.int64)
        v = np.empty(count + 1, np.int32)
        _list_edges(self.csr, u, v)
        return np.repeat(np.arange(self.size), n_edges), u[:count], v[:count]

    def has(self, owners: Array, u: Array, v: Array) -> Array:
        """Tell whether pairs of ends ``u < v`` are edges of their graphs."""
        own, a, b = self.edges()
        return is_among((owners * self.n + u) * self.n + v, (own * self.n + a) * self.n + b)

    def skeleton(self) -> "GraphBatch":
        """Return the plain graphs that join two vertices wherever these have an edge or an arc."""
        n = self.kind.n_vertices
        if not self.kind.is_directed:
            return GraphBatch(self.indptr, self.indices, Kind(n))
        owners, u, v = self.edges()
        codes = np.unique((owners * n + np.minimum(u, v - n)) * n + np.maximum(u, v - n))
        edges = np.column_stack([codes // n % n, codes % n])
        return GraphBatch.from_owners(Kind(n), self.size, codes // n**2, edges)

    def dense(self) -> Array:
        """Return the stack of the ends' adjacency matrices."""
        stack = np.zeros((self.size * self.n, self.n))
        stack[np.repeat(np.arange(len(stack)), self.degrees.ravel()), self.indices] = 1
        return stack.reshape(self.size, self.n, self.n)


@dataclass(frozen=True, eq=False)
class Graph:
    """A simple graph of ends in CSR form, with what the user said about its vertices."""

    indptr: Array
    indices: Array
    kind: Kind
    names: Names | None = None
    attributes: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    # A directed graph whose arcs are all returned is undirected, unless its model is directed.
    had_arcs: bool = False
    # One whose arcs all leave one mode has two modes, unless its model is directed: that mode.
    sending_mode: int | None = None
    # Those of the graph itself, such as a matrix of distances. Only a user's own code reads them.
    graph_attributes: Mapping[str, Any] = field(default_factory=dict)
    weights: Array | None = None  # as in a `GraphBatch`

    @classmethod
    def from_edges(
        cls,
        kind: Kind,
        edges: Array,
        names: Names | None = None,
        attributes: Mapping[str, Sequence[Any]] | None = None,
        weights: Array | None = None,
    ) -> "Graph":
        """Build a graph from distinct pairs of ends."""
        batch = GraphBatch.from_edges(kind, np.array([0, len(edges)], np.int64), edges, weights)
        return cls(
            batch.indptr[0], batch.indices, kind, names, attributes or {}, weights=batch.weights
        )

    @property
    def n(self) -> int:
        """The number of ends."""
        return self.kind.n_ends

    @property
    def n_vertices(self) -> int:
        return self.kind.n_vertices

    @property
    def n_pairs(self) -> int:
        return self.kind.n_pairs

    @property
    def n_edges(self) -> int:
        return len(self.indices) // 2

    @property
    def degrees(self) -> Array:
        return np.diff(self.indptr)

    @property
    def vertices(self) -> Sequence[Hashable]:
        """The vertices' names, or their positions where they have none."""
        return range(self.n_vertices) if self.names is None else self.names

    @property
    def roster(self) -> Roster:
        """How its vertices are known, for matching other things to them."""
        aliases = aliases_among(self.attributes)
        is_labelled = bool(self.names or aliases)
        return Roster(
            self.n_vertices, self.names, aliases, is_labelled and self._is_by_appearance()
        )

    def _is_by_appearance(self) -> bool:
        """Tell whether some list of the edges would name the vertices first in just this order."""
        u, v = self.kind.vertices_of(self.edges()).T
        earliest = np.full(self.n_vertices, self.n_vertices)  # of each vertex's neighbours
        np.minimum.at(earliest, u, v)
        np.minimum.at(earliest, v, u)
        linked = np.flatnonzero(earliest < self.n_vertices)
        return bool(len(linked) and (earliest[linked] <= np.arange(len(linked)) + 1).all())

    def name_of(self, end: Index) -> Hashable:
        return self.vertices[int(end) % self.n_vertices]

    def describe(self) -> str:
        """Say its size."""
        kind, vertices = self.kind, counted(self.n_vertices, "vertex", "vertices")
        if isinstance(kind, TwoMode):
            vertices += f" ({len(kind.members[0]):,} and {len(kind.members[1]):,})"
        parts = [vertices, counted(self.n_edges, kind.edge_word)]
        if self.weights is not None:
            parts[-1] += f" of total weight {self.weights.sum() / 2:,.12g}"
        if len(kind.missing):
            parts.append(counted(len(kind.missing), "missing pair"))
        return ", ".join(parts)

    def batch(self) -> GraphBatch:
        return GraphBatch(self.indptr[np.newaxis], self.indices, self.kind, weights=self.weights)

    def edges(self) -> Array:
        """Return the pairs of ends ``u < v`` in lexical order."""
        return np.column_stack(self.batch().edges()[1:])

    def edge_weights(self) -> Array | None:
        """Return the weights in the order of `edges`."""
        return None if self.weights is None else self.weights[self.batch().tails < self.indices]

    def weights_at(self, u: Array, v: Array) -> Array:
        """Return the weights of pairs of ends ``u < v``: 0 for no edge, and 1 if it has none."""
        codes, wanted = self.edges() @ [self.n, 1], u.astype(np.int64) * self.n + v
        weights = np.ones(len(codes)) if self.weights is None else self.edge_weights()
        found = np.append(np.asarray(weights), 0)[np.searchsorted(codes, wanted)]
        return np.asarray(found * is_among(wanted, codes))

    def has(self, u: Array, v: Array) -> Array:
        return self.batch().has(np.zeros(1, np.int64), u, v)

    def skeleton(self) -> "Graph":
        """Forget directions and modes. A pair with a missing arc is missing."""
        kind = Kind(self.n_vertices).with_missing(self.kind.vertices_of(self.kind.missing))
        return replace(next(self.batch().skeleton().graphs()), kind=kind)

    def mutual_pairs(self) -> Array:
        """Return the pairs of vertices ``u < v`` that have both arcs."""
        u, v = self.kind.vertices_of(self.edges()).T
        return np.compress(
            (u < v) & self.has(v, self.kind.head(u)), np.column_stack([u, v]), axis=0
        )

    def adjacency(self) -> scipy.sparse.csr_array:
        entries = np.ones(len(self.indices))
        return scipy.sparse.csr_array((entries, self.indices, self.indptr), (self.n, self.n))

    def fingerprint(self) -> int:
        """Return a hash of the edges that is the same in every process."""
        content = self.indptr.tobytes() + self.indices.tobytes() + self.kind.missing.tobytes()
        if self.weights is not None:
            content += self.weights.tobytes()
        return int.from_bytes(hashlib.blake2b(content, digest_size=16).digest(), "little")

    def moved(self, places: Array, names: Names | None) -> "Graph":
        """Move each vertex to its place. ``names`` are in the new order; by default its own."""
        if (places == np.arange(len(places))).all():
            return replace(self, names=names or self.names)
        order, kind = np.argsort(places), self.kind
        if names is None and self.names is not None:
            names = tuple(self.names[i] for i in order)
        attributes = {key: [values[i] for i in order] for key, values in self.attributes.items()}
        edges = kind.ends_of(places[kind.vertices_of(self.edges())])
        moved = Graph.from_edges(kind.moved(places), edges, names, attributes, self.edge_weights())
        # A graph among them could not follow its vertices, and so must not be found in vain.
        own = {
            key: np.asarray(value)[np.ix_(order, order)] if self.is_by_pair(value) else value
            for key, value in self.graph_attributes.items()
            if not (isinstance(value, igraph.Graph) or is_instance(value, "networkx", "Graph"))
        }
        return replace(
            moved, had_arcs=self.had_arcs, sending_mode=self.sending_mode, graph_attributes=own
        )

    def is_by_pair(self, value: Any) -> bool:
        """Tell a matrix that has a row and a column for each vertex, and no labels."""
        if isinstance(value, list | tuple):
            lengths = {len(row) if isinstance(row, Sized) else -1 for row in [value, *value]}
            return lengths == {self.n_vertices} and not isinstance(value[0], str)
        return isinstance(value, np.ndarray) and value.shape == (self.n_vertices,) * 2

    def as_kind(self, kind: Kind) -> "Graph | None":
        """Return this graph with another's pairs but its own missing ones, if it can have them."""
        edges, missing = self.edges(), self.kind.vertices_of(self.kind.missing)
        if self.kind.has_pairs_of(kind):
            return replace(self, kind=kind.with_missing(missing))
        if kind.is_directed and self.had_arcs:
            directed = kind.with_missing(self._as_arcs(missing))
            arcs = self._as_arcs(edges)
            return self.with_edges(directed, kind.ends_of(arcs), origins=arcs)
        if kind.is_directed or self.kind.is_directed:
            return None
        complete = kind.with_missing(NO_PAIRS)
        if not complete.allows(*edges.T).all():
            return None
        return replace(self, kind=kind.with_missing(missing[complete.allows(*missing.T)]))

    def with_edges(self, kind: Kind, edges: Array, origins: Array | None = None) -> "Graph":
        """Return a graph with its names and attributes, but with other pairs of ends.

        Each has the weight of its origin among this graph's pairs, which by default is itself.
        """
        weights = None
        if self.weights is not None:
            weights = self.weights_at(*np.sort(edges if origins is None else origins, axis=1).T)
        other = Graph.from_edges(kind, edges, self.names, self.attributes, weights)
        return replace(other, graph_attributes=self.graph_attributes)

    def _as_arcs(self, pairs: Array) -> Array:
        """Give pairs back the directions that they had when the graph was given."""
        both_ways = np.vstack([pairs, pairs[:, ::-1]])
        if self.sending_mode is None or self.kind.sides is None:
            return both_ways
        return np.asarray(both_ways[self.kind.sides[both_ways[:, 0]] == self.sending_mode])

    def to_igraph(
        self, names: Names | None = None, attributes: Mapping[str, Sequence[Any]] | None = None
    ) -> igraph.Graph:
        """Build the graph that users get. By default it has its own names and attributes."""
        kind, attributes = self.kind, self.attributes if attributes is None else attributes
        edges, missing = map(kind.vertices_of, (self.edges(), kind.missing))
        attributes = kind.marked(attributes)
        graph = make_igraph(
            kind.n_vertices, edges, names or self.names, attributes, kind.is_directed, missing
        )
        if (weights := self.edge_weights()) is not None:
            graph.es["weight"] = weights.tolist()
        for key, value in self.graph_attributes.items():
            graph[key] = value
        return graph


def make_igraph(
    n: int,
    edges: Array,
    names: Names | None,
    attributes: Mapping[str, Sequence[Any]],
    directed: bool = False,
    missing: Array = NO_PAIRS,
) -> igraph.Graph:
    """Build a user's graph from pairs of vertices."""
    # igraph takes a stream of pairs four times as fast as an array.
    graph = igraph.Graph(n, zip(edges[:, 0].data, edges[:, 1].data, strict=True), directed)
    for key, values in attributes.items():
        graph.vs[key] = list(values)
    if names is not None:
        graph.vs["name"] = list(names)
    if len(missing):
        known: Sequence[Hashable] = names or range(n)
        graph["missing_pairs"] = [(known[u], known[v]) for u, v in missing.tolist()]
        if not names:
            graph["missing_pairs_among"] = n  # as positions move when a vertex is deleted
        elif not all(isinstance(name, str) for name in names):
            graph["missing_pairs_by"] = "name"  # as numbers could also be positions
    return graph


@jit
def _fill_csr(
    offsets: Array, edges: Array, indptr: Array, indices: Array, unsorted: Array, cursor: Array
) -> None:
    for i in range(len(indptr)):
        row = indptr[i]
        row[0] = 2 * offsets[i]
        for e in range(offsets[i], offsets[i + 1]):
            row[edges[e, 0] + 1] += 1
            row[edges[e, 1] + 1] += 1
        for u in range(len(cursor)):
            row[u + 1] += row[u]
            cursor[u] = row[u]
        for e in range(offsets[i], offsets[i + 1]):
            for end in range(2):
                unsorted[cursor[edges[e, end]]] = edges[e, 1 - end]
                cursor[edges[e, end]] += 1
        # The transpose of a symmetric matrix is the same matrix with its rows sorted.
        for u in range(len(cursor) - 1, -1, -1):
            for j in range(row[u], row[u + 1]):
                cursor[unsorted[j]] -= 1
                indices[cursor[unsorted[j]]] = u


@jit
def _place_weights(
    batch: Csr, offsets: Array, edges: Array, weights: Array, by_entry: Array
) -> None:
    """Write each edge's weight beside its two entries, which a binary search finds."""
    for i in range(len(batch.indptr)):
        for e in range(offsets[i], offsets[i + 1]):
            for end in range(2):
                u, v = edges[e, end], edges[e, 1 - end]
                place, length = batch.indptr[i, u], batch.indptr[i, u + 1] - batch.indptr[i, u]
                while length > 1:
                    half = length >> 1
                    place += half * (batch.indices[place + half] <= v)
                    length -= half
                by_entry[place] = weights[e]


@jit
def _list_edges(batch: Csr, lower: Array, upper: Array) -> None:
    """Write the two ends of each edge of a batch, to arrays that have one entry to spare."""
    count = np.uint64(0)
    for indptr in batch.indptr:
        for u in range(len(indptr) - 1):
            for j in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
                lower[count] = u
                upper[count] = batch.indices[j]
                count += np.uint64(u < batch.indices[j])
