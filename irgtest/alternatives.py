"""Graphs that no inhomogeneous random graph fits, for studies of power."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable

import igraph
import numpy as np

from irgtest._support.checks import check_integer, check_real
from irgtest._support.seeds import generator, seeded_igraph
from irgtest._support.typing import Array, GraphLike, GroupsLike, RandomState
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import resolve_groups
from irgtest.graphs._kind import Kind, TwoMode
from irgtest.graphs.inputs._convert import as_graph

__all__ = ["plant_clique", "plant_hubs", "preferential_attachment"]

_Pair = tuple[int, int]
_MOST_POWER = 20  # so that a degree to this power is far from overflowing


def _planted(graph: Graph, edges: Iterable[_Pair], vertices: list[int]) -> igraph.Graph:
    """Return a user's graph with other edges, which names the vertices that were planted."""
    ends = np.array(sorted(edges), np.int64).reshape(-1, 2)
    planted = Graph.from_edges(graph.kind, ends, graph.names, graph.attributes).to_igraph()
    planted["planted"] = list(dict.fromkeys(map(graph.name_of, vertices)))
    return planted


def plant_clique(
    graph: GraphLike,
    size: int,
    groups: GroupsLike = None,
    *,
    max_tries: int = 1000,
    random_state: RandomState = None,
) -> igraph.Graph:
    """Move edges so that random vertices form a clique (the paper's Algorithm 5).

    Parameters
    ----------
    graph : graph
        It is not changed.
    size : int
        The number of vertices in the clique, the paper's K. A directed clique has every arc both
        ways. A two-mode one has half of its vertices in each mode, and every edge across.
    groups : sequence, mapping or str, optional
        Each pair of groups keeps its edge count. By default only the total is kept.
    max_tries : int, default=1000
        How many sets of vertices to try.
    random_state : int, Generator or RandomState, optional
        The seed.

    Returns
    -------
    igraph.Graph
        Its graph attribute ``planted`` lists the clique's members.

    Raises
    ------
    ValueError
        If there are too few edges to move.

    Examples
    --------
    >>> from irgtest.alternatives import plant_clique
    >>> from irgtest.datasets import load_florentine
    >>> graph = plant_clique(load_florentine(), 5, random_state=0)
    >>> graph.clique_number(), graph.ecount()
    (5, 20)
    """
    given = as_graph(graph)
    size = check_integer("size", size, 2, given.n_vertices)
    max_tries = check_integer("max_tries", max_tries, 1)
    codes = resolve_groups(groups, given).of_ends(given.kind).codes.tolist()
    rng = generator(random_state, "clique")
    n_needed = _clique_edges(given.kind, size)
    cannot = f"A clique of {size} vertices cannot be planted"
    if given.n_edges < n_needed:
        raise ValueError(
            f"{cannot}: it needs {n_needed} edges and the graph has {given.n_edges}. "
            "Use a smaller clique or a denser graph."
        )
    # A block is an unordered pair of groups.
    by_block = defaultdict(list)
    for u, v in given.edges().tolist():
        by_block[frozenset((codes[u], codes[v]))].append((u, v))
    for _ in range(max_tries):
        members = _draw_members(given.kind, size, rng)
        clique = _pairs_among(given.kind, members)
        needed = Counter(frozenset((codes[u], codes[v])) for u, v in clique)
        misses_no_pair = len(clique) == n_needed
        has_enough = all(count <= len(by_block[block]) for block, count in needed.items())
        if misses_no_pair and has_enough:
            break
    else:
        raise ValueError(
            f"{cannot}: none of {max_tries:,} sets of vertices had enough edges between its "
            "groups to move. Use a smaller clique, a denser graph or a larger max_tries."
        )
    edges = list(clique)
    for block, listed in by_block.items():
        outside = [edge for edge in listed if edge not in clique]
        kept = rng.choice(len(outside), len(listed) - needed[block], replace=False)
        edges += [outside[i] for i in kept]
    return _planted(given, edges, members.tolist())


def _mode_sizes(size: int) -> tuple[int, int]:
    """Share a clique's vertices between two modes. An odd one goes to the first."""
    return size - size // 2, size // 2


def _clique_edges(kind: Kind, size: int) -> int:
    """Count the edges of a clique. Refuse one for which a mode has too few vertices."""
    if kind.is_directed:
        return size * (size - 1)
    if not isinstance(kind, TwoMode):
        return math.comb(size, 2)
    larger, smaller = _mode_sizes(size)
    if min(map(len, kind.members)) < larger:
        raise ValueError(
            f"A clique of {size} vertices needs {larger} in each mode. Use a smaller one."
        )
    return larger * smaller


def _draw_members(kind: Kind, size: int, rng: np.random.Generator) -> Array:
    """Draw the vertices of a clique, and sort them."""
    if not isinstance(kind, TwoMode):
        return np.sort(rng.choice(kind.n_vertices, size, replace=False))
    modes = zip(kind.members, _mode_sizes(size), strict=True)
    drawn = [rng.choice(members, count, replace=False) for members, count in modes]
    return np.sort(np.concatenate(drawn))


def _pairs_among(kind: Kind, members: Array) -> set[_Pair]:
    """Return the pairs of ends, among some vertices, that can be edges."""
    ends = np.union1d(members, kind.head(members))
    pairs = np.array(list(itertools.combinations(ends, 2)))
    allowed = pairs[kind.allows(pairs[:, 0], pairs[:, 1])]
    return {(u, v) for u, v in allowed.tolist()}


def plant_hubs(
    graph: GraphLike,
    n_hubs: int = 1,
    k: float = 3,
    groups: GroupsLike = None,
    *,
    random_state: RandomState = None,
) -> igraph.Graph:
    """Move edges to the vertices of highest degree (the paper's Algorithms 3 and 4).

    The i-th hub is the first vertex with the i-th largest distinct degree. Each new neighbour
    gives up an edge to another vertex of the hub's group. A hub gains fewer neighbours, and
    there are fewer hubs, where the graph has no more to give. With arcs, a hub grows in its
    in-degree or its out-degree, whichever made it one.

    Parameters
    ----------
    graph : graph
        It is not changed.
    n_hubs : int, default=1
        The paper's R.
    k : float, default=3
        A hub gains ``max(1, ceil(k * s))`` neighbours, for the degrees' standard deviation s.
    groups : sequence, mapping or str, optional
        Each pair of groups keeps its edge count. By default only the total is kept.
    random_state : int, Generator or RandomState, optional
        The seed.

    Returns
    -------
    igraph.Graph
        Its graph attribute ``planted`` lists the hubs that gained neighbours.

    Examples
    --------
    >>> from irgtest.alternatives import plant_hubs
    >>> from irgtest.datasets import load_florentine
    >>> graph = plant_hubs(load_florentine(), n_hubs=1, k=3, random_state=0)
    >>> graph["planted"], graph.degree("Medici"), graph.ecount()
    (['Medici'], 11, 20)
    """
    given = as_graph(graph)
    n_hubs = check_integer("n_hubs", n_hubs, 0)
    k = check_real("k", k, above=0)
    codes = resolve_groups(groups, given).of_ends(given.kind).codes
    rng = generator(random_state, "hubs")
    neighbours = [set(row.tolist()) for row in np.split(given.indices, given.indptr[1:-1])]
    hubs = []
    for rank in range(n_hubs):
        degrees = np.array([len(each) for each in neighbours])
        distinct = np.unique(degrees)[::-1]
        if rank >= len(distinct):
            break
        hub = int(np.argmax(degrees == distinct[rank]))
        gain = max(1, math.ceil(k * degrees.std(ddof=1)))
        _grow_hub(neighbours, hub, gain, codes, given.kind, rng)
        if len(neighbours[hub]) > degrees[hub] and hub not in hubs:
            hubs.append(hub)
    edges = [(u, v) for u, each in enumerate(neighbours) for v in each if u < v]
    return _planted(given, edges, hubs)


def _grow_hub(
    neighbours: list[set[int]],
    hub: int,
    gain: int,
    codes: Array,
    kind: Kind,
    rng: np.random.Generator,
) -> None:
    """Move up to ``gain`` edges to a hub, in place. ``codes`` are the ends' groups."""

    def spare(v: int) -> list[int]:
        """List the neighbours that ``v`` can give up for the hub."""
        return sorted(w for w in neighbours[v] if codes[w] == codes[hub])

    partners = np.flatnonzero(kind.allows(np.full(len(codes), hub), np.arange(len(codes))))
    candidates = [v for v in partners.tolist() if v not in neighbours[hub] and spare(v)]
    for v in rng.permutation(candidates)[:gain].tolist():
        if choices := spare(v):
            w = choices[rng.integers(len(choices))]
            neighbours[v].remove(w)
            neighbours[w].remove(v)
            neighbours[v].add(hub)
            neighbours[hub].add(v)


def preferential_attachment(
    n: int,
    m: int = 1,
    power: float = 1.0,
    *,
    zero_appeal: float = 1.0,
    random_state: RandomState = None,
) -> igraph.Graph:
    """Grow a graph by non-linear preferential attachment.

    Each new vertex joins ``m`` distinct older ones, or all of them while there are fewer, with
    probability in proportion to ``degree ** power + zero_appeal``.

    Parameters
    ----------
    n : int
        The number of vertices.
    m : int, default=1
        The edges that each new vertex brings.
    power : float, default=1.0
        The paper's alpha.
    zero_appeal : float, default=1.0
        Above 0. The default is that of igraph's generator, which the paper ran; the paper's
        formula is the limit 0.
    random_state : int, Generator or RandomState, optional
        The seed.

    Returns
    -------
    igraph.Graph
        Its vertices are in order of arrival.

    Examples
    --------
    >>> from irgtest.alternatives import preferential_attachment
    >>> preferential_attachment(20, m=2, random_state=0).ecount()
    37
    """
    n = check_integer("n", n, 2)
    m = check_integer("m", m, 1, n - 1)
    power = check_real("power", power, -_MOST_POWER, _MOST_POWER)
    appeal = check_real("zero_appeal", zero_appeal, above=0)
    if power < 0:
        raise ValueError(f"power must be at least 0, got {power!r}.")
    with seeded_igraph(random_state, "attachment"):
        return igraph.Graph.Barabasi(n, m, power=power, zero_appeal=appeal)
