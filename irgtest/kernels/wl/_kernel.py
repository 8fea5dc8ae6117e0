"""The Weisfeiler-Lehman subtree kernel."""

from collections.abc import Sequence

import numpy as np

from irgtest._support.checks import check_integer
from irgtest._support.stored import public
from irgtest._support.typing import Array
from irgtest.graphs._graph import Csr, Graph, GraphBatch
from irgtest.graphs._groups import Groups
from irgtest.kernels._base import Kernel, Labelled, inner_products
from irgtest.kernels._flips import Cost, FlipSource, Workload, all_flips
from irgtest.kernels.wl._halves import HEIGHT, batch_norms, most_halves
from irgtest.kernels.wl._labels import new_base, refine
from irgtest.kernels.wl._table import BUFFER, MAX_SLOTS, table_slots
from irgtest.kernels.wl._vertices import MOST_VERTICES, count_terms, vertex_norms
from irgtest.kernels.wl._walker import Walker

_MOST_TERMS = 2**23  # that the halves' route may list: a few hundred MiB
_LABELS_OF_A_CALL = 2**15  # as many as the walk changes in the time that its calls from Python take
_FEW_LABELS = 2**17  # up to here the walk is done before a table for each degree would be
_MOST_VERTICES_TIMES_GROUPS = 2**20  # for which going vertex by vertex takes 190 MiB more


@public
class WLKernel(Kernel):
    """The Weisfeiler-Lehman subtree kernel, which compares vertices' neighbourhoods.

    In a directed graph, a vertex's in-neighbours and out-neighbours count apart.

    Parameters
    ----------
    h : int, default=3
        The height, at least 1: labels are counted at the levels 0 (the groups) to ``h``.

    References
    ----------
    .. [1] N. Shervashidze, P. Schweitzer, E. J. van Leeuwen, K. Mehlhorn and K. M. Borgwardt,
       "Weisfeiler-Lehman graph kernels", Journal of Machine Learning Research 12, 2011.

    Examples
    --------
    >>> import igraph
    >>> from irgtest import WLKernel
    >>> WLKernel(h=1)([igraph.Graph.Ring(4), igraph.Graph.Star(4)])
    array([[32., 16.],
           [16., 26.]])
    """

    def __init__(self, h: int = 3) -> None:
        self.h = h

    def _check(self) -> None:
        check_integer("h", self.h, 1, 1000)

    def _gram(self, graphs: Sequence[Labelled]) -> Array:
        labels = []
        for graph, groups in graphs:
            base = new_base(graph.n_vertices, int(self.h), graph.kind.is_directed)
            refine(Csr(graph.indptr, graph.indices), groups.codes, base)
            labels.append(base.labels[:, : graph.n_vertices].ravel())
        return inner_products(labels)

    def _statistics(self, batch: GraphBatch, groups: Groups, source: FlipSource) -> Array:
        return self._by_height(batch, groups, source)[:, -1]

    def _by_height(self, batch: GraphBatch, groups: Groups, source: FlipSource) -> Array:
        """Return each graph's statistic at each height from 0 to ``h``."""
        h = int(self.h)
        load = Workload.of(batch).flipping(source)
        if _shares_halves(load, groups.count, h):
            norms = batch_norms(batch, groups, all_flips(source), h)
        elif _goes_by_vertex(load, groups.count, h):
            norms = vertex_norms(batch, groups, source, h)
        else:
            norms = _walker(batch, groups, source, h).norms()
        return np.cumsum(np.maximum(norms, 0), axis=1)

    def _shares(self, graph: Graph, groups: Groups, source: FlipSource) -> Array:
        return _walker(graph.batch(), groups, source, int(self.h)).shares()

    def _cost(self, load: Workload, n_groups: int) -> Cost:
        h = int(self.h)
        n_labels = _count_labels(load, h)
        if _shares_halves(load, n_groups, h):
            return Cost(
                seconds=1e-7 * load.n_flips + 5e-9 * n_labels,
                n_bytes=40 * h * load.n * load.n_flips,
            )
        if _goes_by_vertex(load, n_groups, h):
            return _cost_by_vertex(load, n_groups, h)
        return _cost_of_walk(load, h)


def _cost_by_vertex(load: Workload, n_groups: int, h: int) -> Cost:
    """Forecast the route that goes vertex by vertex, from a vertex of the mean degree."""
    n, degree = load.n, 2 * load.n_edges / load.n
    n_near = {2: 1 + degree, 3: _distinct(1 + degree * load.branching, n)}
    levels = range(2, h + 1)
    n_terms = n * sum(count_terms(n, degree, n_near[each], each, 2 * n_groups) for each in levels)
    # At level 3, each neighbour of a vertex joins each two of its own neighbours.
    n_joins = n * degree * load.branching**2 / 2 if h == 3 else 0
    describing = 1.5e-8 * len(levels) * n**2 + 5e-7 * n * (n_groups - 1)
    return Cost(
        seconds=4e-4 + describing + 2.5e-8 * n_terms + 7e-9 * n_joins,
        n_bytes=16 * table_slots(n_terms + n**2, n) + 8 * n**2 + 190 * n * n_groups,
    )


def _distinct(n_paths: float, n: int) -> float:
    """Estimate how many vertices some paths reach. They end at random, and some at the same."""
    return n * -float(np.expm1(-n_paths / n))


def _cost_of_walk(load: Workload, h: int) -> Cost:
    """Forecast the route that goes flip by flip, once for each range of keys."""
    n_labels = _count_labels(load, h)
    n_passed_on = load.branching * _count_labels(load, h - 1)
    # Flips that share an end share most labels far from it, unless the graph is saturated.
    # Those of a small sample have few ends in common.
    share_of_own_ends = load.n / (2 * max(load.n_flips, 1))
    n_keys = n_labels * min(1.0, 0.05 + _reach(load, h)[-1] / load.n + share_of_own_ends)
    n_ranges = max(1.0, n_keys / (0.6 * MAX_SLOTS))
    walking = 1e-7 * load.n_flips + 4e-9 * n_labels + 1e-9 * n_passed_on
    is_in_cache = n_keys < 1e6
    inserting = (5e-9 if is_in_cache else 2.5e-8) * n_labels
    labelling = 4e-9 * h * (load.n + load.n_edges)
    return Cost(
        seconds=n_ranges * (walking + labelling) + inserting,
        n_bytes=16 * table_slots(2 * n_labels, load.n) + 48 * (h + 1) * (load.n + BUFFER),
    )


def _reach(load: Workload, h: int) -> list[float]:
    """Estimate how many labels one flip changes at each level from 1 to ``h``."""
    n_paths = 0.0  # from the two ends, up to the level's length
    n_longest = 2.0
    sizes = []
    for level in range(h):
        n_paths += n_longest
        sizes.append(_distinct(n_paths, load.n))
        degree = load.branching if level else load.degree_at_ends
        n_longest = min(load.n, n_longest * degree)
    return sizes


def _count_labels(load: Workload, h: int) -> float:
    """Estimate how many labels all the flips change, with the unflipped graph's own."""
    return load.n_flips * sum(_reach(load, h)) + h * load.n


def _shares_halves(load: Workload, n_groups: int, h: int) -> bool:
    """Choose that route if many flips share each half, which takes time in proportion to n."""
    n_halves = most_halves(load.n, n_groups, load.n_flips)
    terms_each = h * load.n
    fits = (n_halves + load.n_flips) * terms_each <= _MOST_TERMS
    pays = n_halves * terms_each <= _count_labels(load, h) + _LABELS_OF_A_CALL
    return h <= HEIGHT and fits and pays and not load.is_directed


def _goes_by_vertex(load: Workload, n_groups: int, h: int) -> bool:
    """Choose that route for most pairs, unless the job is small, dense or has very many groups."""
    most_pairs = 4 * load.n_flips >= load.n * (load.n - 1)
    return (
        2 <= h <= 3
        and not load.is_directed
        and most_pairs
        and load.n <= MOST_VERTICES
        and load.n * n_groups <= _MOST_VERTICES_TIMES_GROUPS
        and _count_labels(load, h) > _FEW_LABELS
        and _cost_by_vertex(load, n_groups, h).seconds <= _cost_of_walk(load, h).seconds
    )


def _walker(batch: GraphBatch, groups: Groups, source: FlipSource, h: int) -> Walker:
    """Prepare the route that goes flip by flip."""
    reach = _reach(Workload.of(batch).flipping(source), h)
    return Walker(batch, groups.codes, source, reach)
