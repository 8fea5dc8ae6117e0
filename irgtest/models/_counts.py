"""All that an estimate needs to know of a graph."""

from typing import NamedTuple

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs._blocks import tally_pairs
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind


class Counts(NamedTuple):
    """A family's sufficient statistics. Those of several graphs add up."""

    totals: Array  # of each covariate; for a block model, the edges of each pair of groups
    degrees: Array
    mutual: Array  # with reciprocity, the mutual pairs of each pair of groups

    @property
    def n_edges(self) -> float:
        return float(self.degrees.sum() / 2)

    def plus(self, other: "Counts", times: float = 1) -> "Counts":
        return Counts(*(own + times * its for own, its in zip(self, other, strict=True)))

    def over(self, divisor: float) -> "Counts":
        return Counts(*(part / divisor for part in self))


class Pool(NamedTuple):
    """What is kept of several graphs."""

    mean: Counts
    n_graphs: int


def count_mutual(graph: Graph, groups: Groups | None) -> Array:
    """Count the mutual pairs of each pair of groups, if there are groups to count by."""
    if groups is None:
        return np.zeros((0, 0))
    return tally_pairs(groups.codes, groups.count, graph.mutual_pairs())


def has_whole_dyads(kind: Kind) -> bool:
    """Tell a directed graph in which no pair misses just one of its arcs."""
    u, v = kind.vertices_of(kind.missing).T
    return kind.is_directed and bool(kind.is_excluded(v, kind.head(u)).all())


def check_reciprocity(kind: Kind, asked_by: str) -> None:
    """Refuse a graph whose pairs of arcs cannot be modelled together."""
    if not kind.is_directed:
        raise ValueError(
            f"{asked_by} needs a directed graph, but this one is {kind.title}. Drop it, or keep "
            'the arcs when reading the file: directed="keep" (--directed keep).'
        )
    if not has_whole_dyads(kind):
        raise ValueError(
            f"{asked_by} needs both arcs of a pair observed, or both missing, but some pairs miss "
            "one. Drop it, or delete their other arcs and list those in missing_pairs too."
        )
