"""A network as it was given, and the rules that make it simple and undirected."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import igraph
import numpy as np

from irgtest._support.checks import a_few, counted
from irgtest._support.messages import Option, cure, warn
from irgtest._support.typing import Array
from irgtest.exceptions import ReadingWarning
from irgtest.graphs._graph import Names, make_igraph
from irgtest.graphs._kind import NO_PAIRS, is_among

DIRECTED_CHOICES = (None, "any", "mutual", "keep")
# Names of a column or an attribute of weights, the likeliest first.
WEIGHT_NAMES = ("weight", "weights", "value", "strength", "count", "frequency", "freq", "w", "wt")
NOT_OBSERVED = "na"  # the attribute by which R's network objects mark an edge as a missing pair
_MARKS = dict.fromkeys(["true", "t", "yes", "1", "1.0"], True)
_MARKS |= dict.fromkeys(["false", "f", "no", "0", "0.0"], False)
_ROUNDING = 1e-12
NO_VALUES = ("", "none", "nan", "na", "<na>")


@dataclass
class Arcs:
    """Listed pairs of vertices, which may hold loops, repeats, weights and directions."""

    n: int
    ends: Array
    directed: bool
    weights: Array | None = None
    names: Names | None = None
    attributes: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    missing: Array = field(default_factory=lambda: NO_PAIRS)  # the pairs that were not observed
    graph_attributes: Mapping[str, Any] = field(default_factory=dict)
    is_matrix: bool = False  # which does not say whether it is directed
    n_zeros: int = 0  # a graph's edges that were dropped for a weight of 0

    def name(self, vertex: int) -> Any:
        return int(vertex) if self.names is None else self.names[vertex]

    def keep(self, kept: Array) -> None:
        self.ends = self.ends[kept]
        self.weights = None if self.weights is None else self.weights[kept]

    def mark_missing(self, is_missing: Array) -> None:
        """Move some of the listed pairs among those that were not observed."""
        if is_missing.any():
            self.missing = np.vstack([self.missing, self.ends[is_missing]])
            self.keep(~is_missing)

    def sum_repeats(self, is_ordered: bool) -> None:
        """List each pair once, with the sum of its weights, or else the number of its rows."""
        ends = self.ends if is_ordered else np.sort(self.ends, axis=1)
        pairs, places = np.unique(ends[:, 0] * self.n + ends[:, 1], return_inverse=True)
        self.ends = np.column_stack(np.divmod(pairs, self.n))
        self.weights = np.bincount(places, self.weights, len(pairs)).astype(float)


def marks_in(values: Sequence[Any]) -> Array | None:
    """Read the values of `NOT_OBSERVED`, if there are any and all are true, false or blank."""
    words = [str(value).lower() for value in values]
    if not words or not {*_MARKS, *NO_VALUES}.issuperset(words):
        return None
    return np.array([_MARKS.get(word, False) for word in words], bool)


def check_unique(names: Names | None) -> None:
    """Refuse names that do not tell the vertices apart."""
    if names is not None and len(set(names)) < len(names):
        repeated = a_few(name for name, count in Counter(names).items() if count > 1)
        raise ValueError(
            f"Vertex names must be unique, but more than one vertex is named {repeated}. "
            "Rename those vertices."
        )


def _distinct(codes: Array) -> Array:
    codes = np.sort(codes)
    return np.compress(np.diff(codes, prepend=-1) != 0, codes)


def _without_loops(ends: Array) -> Array:
    return np.compress(ends[:, 0] != ends[:, 1], ends, axis=0)


def one_way_arcs(arcs: Arcs) -> Array:
    """Return the distinct arcs whose reverse is not listed."""
    forward = _distinct(arcs.ends[:, 0] * arcs.n + arcs.ends[:, 1])
    backward = forward % arcs.n * arcs.n + forward // arcs.n
    return np.column_stack(np.divmod(np.setdiff1d(forward, backward, assume_unique=True), arcs.n))


def describe_one_way(arcs: Arcs) -> str | None:
    """Complete a sentence on a network, if it has arcs that are not returned."""
    if not arcs.directed or not len(one_way := one_way_arcs(arcs)):
        return None
    u, v = map(arcs.name, one_way[0])
    count = counted(len(one_way), "one-way arc")
    return f"is directed and not symmetric: it has {count}, such as {u!r} -> {v!r}."


def count_one_way(arcs: Arcs) -> tuple[int, int]:
    """Count the distinct arcs whose reverse is not listed, and all of them, loops apart."""
    u, v = _without_loops(arcs.ends).T
    n_arcs, n_pairs = (
        len(_distinct(a * arcs.n + b)) for a, b in ((u, v), (np.minimum(u, v), np.maximum(u, v)))
    )
    return 2 * n_pairs - n_arcs, n_arcs


def simple_edges(
    arcs: Arcs,
    directed: str | None,
    way_out: str,
    *,
    report: str | None,
    count_repeats: bool = True,
) -> Array:
    """Return the distinct edges ``u < v`` in order, or for ``directed="keep"`` the arcs.

    One-way arcs are edges for ``"any"``, dropped for ``"mutual"``, and otherwise an error that
    ends with ``way_out``.
    Loops and repeats are dropped with a warning about ``report``.
    """
    if directed is None and (fault := describe_one_way(arcs)):
        raise ValueError(f"The network {fault} {way_out}")
    n = max(arcs.n, 1)
    ends = _without_loops(arcs.ends)
    if not arcs.directed:
        ends = np.sort(ends, axis=1)
    listed = _distinct(ends[:, 0] * n + ends[:, 1])
    faults = {"loop": len(arcs.ends) - len(ends), "repeated edge": len(ends) - len(listed)}
    if not count_repeats:
        del faults["repeated edge"]
    if report and any(faults.values()):
        dropped = " and ".join(counted(count, noun) for noun, count in faults.items() if count)
        warn(ReadingWarning, f"Dropped {dropped} from {report}: the models are for simple graphs.")
    if arcs.directed and directed != "keep":
        u, v = np.divmod(listed, n)
        listed = np.sort(np.minimum(u, v) * n + np.maximum(u, v))
        second = np.diff(listed, prepend=-1) == 0
        listed = listed[second if directed == "mutual" else ~second]
    return np.column_stack(np.divmod(listed, n))


def summed_weights(arcs: Arcs, edges: Array, keeps_arcs: bool) -> Array:
    """Return the weight of each of `simple_edges`: the sum over its rows, or else their number.

    A symmetric matrix, or a list like one, gives each edge both ways. That counts once.
    """
    summed = replace(arcs)
    summed.sum_repeats(arcs.directed)
    codes, weights = summed.ends @ [arcs.n, 1], np.append(np.asarray(summed.weights), 0)

    def of(pairs: Array) -> Array:
        wanted = pairs @ [arcs.n, 1]
        return np.where(is_among(wanted, codes), weights[np.searchsorted(codes, wanted)], 0)

    there, back = of(edges), of(edges[:, ::-1])
    if keeps_arcs or not arcs.directed:
        return there
    return np.asarray((there + back) / (2 if has_symmetric_weights(arcs) else 1))


def has_symmetric_weights(arcs: Arcs) -> bool:
    """Tell arcs that are all returned, with the same total weight but for rounding."""
    there, back = replace(arcs), replace(arcs, ends=arcs.ends[:, ::-1])
    for each in there, back:
        each.keep(each.ends[:, 0] != each.ends[:, 1])
        each.sum_repeats(is_ordered=True)
    return np.array_equal(there.ends, back.ends) and np.allclose(
        np.asarray(there.weights), np.asarray(back.weights), rtol=_ROUNDING, atol=0
    )


def missing_pairs(arcs: Arcs, directed: str | None) -> Array:
    """Return the pairs, or for ``directed="keep"`` the arcs, of which any listing is missing.

    One observed arc may settle a pair: it makes an edge for "any", and its absence makes none for
    "mutual". But to use it would hide pairs according to their ties, and true models would be
    rejected.
    """
    if not len(arcs.missing):
        return NO_PAIRS
    unseen = Arcs(arcs.n, arcs.missing, arcs.directed)
    return simple_edges(unseen, "keep" if directed == "keep" else "any", "", report=None)


def _without_missing(edges: Array, missing: Array, n: int, report: str) -> Array:
    """Drop the edges whose pair is missing, with a warning about ``report``."""
    if not len(missing):
        return edges
    is_hidden = np.isin(edges @ [n, 1], missing @ [n, 1])
    if is_hidden.any():
        warn(
            ReadingWarning,
            f"In {report}, {counted(int(is_hidden.sum()), 'pair')} with a tie also had a missing "
            "entry, and so counted as missing. To keep such ties, but not the pairs without one, "
            "would bias the test.",
        )
    return np.asarray(edges[~is_hidden])


def simple_igraph(
    arcs: Arcs,
    directed: str | None,
    way_out: str,
    *,
    report: str | None,
    count_repeats: bool = True,
    weighted: bool = False,
) -> igraph.Graph:
    """Apply `simple_edges`, and build the graph that a user gets."""
    count_repeats = count_repeats and not weighted
    edges = simple_edges(arcs, directed, way_out, report=report, count_repeats=count_repeats)
    missing = missing_pairs(arcs, directed)
    edges = _without_missing(edges, missing, arcs.n, report or "the graph")
    keeps_arcs = arcs.directed and directed == "keep"
    if keeps_arcs and len(edges) > 2 and len(np.unique(edges[:, 0] < edges[:, 1])) == 1 and report:
        warn(
            ReadingWarning,
            f"Every arc of {report} runs the same way in the order of the vertices, as in a "
            "triangular matrix."
            + cure(" If that is half of an undirected network, use {}.", Option("directed", "any")),
        )
    if not weighted:
        return make_igraph(arcs.n, edges, arcs.names, arcs.attributes, keeps_arcs, missing)
    weights = summed_weights(arcs, edges, keeps_arcs)
    edges, weights = edges[weights != 0], weights[weights != 0]  # as rows may cancel
    graph = make_igraph(arcs.n, edges, arcs.names, arcs.attributes, keeps_arcs, missing)
    graph.es["weight"] = weights.tolist()
    return graph


def two_mode_names(
    rows: Sequence[str], columns: Sequence[str], nouns: Sequence[str] = ("row", "column")
) -> tuple[str, ...]:
    """Name the vertices of both modes. Where the modes share an id, say which is meant."""
    if set(rows).isdisjoint(columns):
        return (*rows, *columns)
    return (*(f"{nouns[0]} {name}" for name in rows), *(f"{nouns[1]} {name}" for name in columns))
