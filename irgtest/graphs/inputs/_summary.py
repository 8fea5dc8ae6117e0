"""Say how irgtest sees a graph."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from irgtest._support.checks import check_choice, counted
from irgtest._support.stored import public
from irgtest._support.text import Report
from irgtest._support.typing import GraphLike, GroupsLike
from irgtest.graphs._groups import resolve_groups
from irgtest.graphs._kind import Directed, TwoMode
from irgtest.graphs.inputs._weighted import read_graph


@public
class NetworkSummary(NamedTuple):
    """What `describe_network` returns. Printing it gives one line.

    Attributes
    ----------
    kind : {"undirected", "directed", "two-mode"}
        It decides which pairs count, and which statistics a test uses.
    n_vertices, n_edges, n_missing_pairs : int
        In a directed graph, the edges are arcs and the pairs are ordered.
    mode_sizes : tuple of two ints, or None
        The vertices in each mode of a two-mode graph.
    vertices : tuple
        The vertices' names or, if they have none, their positions.
    size, groups : str
        The counts and the groups, in words.

    Examples
    --------
    >>> from irgtest import describe_network
    >>> from irgtest.datasets import load_southern_women
    >>> describe_network(load_southern_women()).mode_sizes
    (18, 14)
    """

    kind: str
    n_vertices: int
    n_edges: int
    n_missing_pairs: int
    mode_sizes: tuple[int, int] | None
    vertices: tuple[Hashable, ...]
    size: str
    groups: str

    def _repr_html_(self) -> str:
        return Report("", [("Network", str(self))])._repr_html_()

    def __str__(self) -> str:
        return f"{self.size}, {self.groups}; {self.kind}"


def describe_network(
    graph: GraphLike, groups: GroupsLike = None, *, keep_arcs: bool = False, weighted: bool = False
) -> NetworkSummary:
    """Check a graph as every test does, and say what it is taken to be.

    Parameters
    ----------
    graph : graph
        An igraph or NetworkX graph, or an adjacency matrix.
    groups : sequence, mapping or str, optional
        As for `IRGModel`. They are checked and counted.
    keep_arcs : bool, default=False
        A directed graph in which every arc is returned counts as undirected, unless its model is
        directed. Say True to describe it as such a model sees it.
    weighted : bool, default=False
        Whether to describe it as a `CountModel` or a `WeightModel` sees it.

    Returns
    -------
    NetworkSummary
        Its kind and its size.

    Examples
    --------
    >>> from irgtest import describe_network
    >>> from irgtest.datasets import load_karate
    >>> print(describe_network(load_karate(), "faction"))
    34 vertices, 78 edges, 2 groups (faction); undirected
    """
    check_choice("keep_arcs", keep_arcs, (True, False))
    check_choice("weighted", weighted, (True, False))
    network = read_graph(graph, "weight" if weighted else None)
    if keep_arcs:
        network = network.as_kind(Directed(network.n_vertices)) or network
    kind, found = network.kind, resolve_groups(groups, network)
    mode_sizes = None
    if isinstance(kind, TwoMode):
        mode_sizes = len(kind.members[0]), len(kind.members[1])
    in_groups = f"{counted(found.count, 'group')} ({found.attribute})"
    return NetworkSummary(
        kind=kind.title,
        n_vertices=network.n_vertices,
        n_edges=network.n_edges,
        n_missing_pairs=len(kind.missing),
        mode_sizes=mode_sizes,
        vertices=tuple(network.vertices),
        size=network.describe(),
        groups=in_groups if found.labels else "no groups",
    )
