"""The statistics that a model was fitted to match: a user's function, or a table."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from irgtest._support.checks import a_few, is_instance
from irgtest._support.seeds import seeded_globals
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._matching import by_label
from irgtest.graphs.inputs._frames import as_pandas
from irgtest.graphs.inputs._user_function import OfIgraph
from irgtest.models.simulated._source import Source, name_of

_GRAPHS_CHECKED = 20


class FittedStatistics(NamedTuple):
    """Their names, the observed graph's values, and the source of a simulated graph's."""

    names: tuple[str, ...]
    observed: Array
    function: OfIgraph | None = None
    table: Array | None = None  # with a row for each simulated graph

    @classmethod
    def of(cls, given: Any, graph: Graph, source: Source) -> "FittedStatistics":
        if callable(given):
            function = OfIgraph(given, "fitted_statistics")
            return cls(*_values(function, graph, "the observed graph"), function=function)
        names, table = checked_table(given, source)
        simulated = [source.graph(i, seed=0) for i in range(min(len(table) - 1, _GRAPHS_CHECKED))]
        if all(each.kind.title == graph.kind.title for each in simulated):
            _check_missing_pairs(graph, simulated)
            _check_edge_counts(names, table, [graph, *simulated])
        return cls(names, table[0], table=table[1:])

    def of_simulated(self, graph: Graph, number: int) -> Array:
        """Return the values of one simulated graph."""
        if self.table is not None:
            return np.asarray(self.table[number])
        assert self.function is not None
        names, values = _values(self.function, graph, name_of(number))
        if sorted(names) != sorted(self.names):
            raise ValueError(
                f"fitted_statistics gives {len(names)} values for {name_of(number)} "
                f"({a_few(names)}), but {len(self.names)} for the observed graph "
                f"({a_few(self.names)}). It must give the same statistics for every graph."
            )
        return values if names == self.names else values[[names.index(each) for each in self.names]]


def _values(function: OfIgraph, graph: Graph, which: str) -> tuple[tuple[str, ...], Array]:
    """Call a user's function, and return the names and the numbers that it gives."""
    try:
        with seeded_globals(graph.fingerprint() % 2**64):
            found: Any = function(graph.to_igraph())
    except Exception as error:
        raise ValueError(
            f"fitted_statistics raised {type(error).__name__} for {which}: {error}"
        ) from error
    is_named = isinstance(found, Mapping) or is_instance(found, "pandas", "Series")
    try:
        values = np.array(
            [value for _, value in found.items()] if is_named else found, float
        ).ravel()
    except (TypeError, ValueError):
        values = np.empty(0)
    if not len(values) or not np.isfinite(values).all():
        raise ValueError(
            f"fitted_statistics must give finite numbers, but for {which} it gives {found!r:.200}."
        )
    names = map(str, found.keys()) if is_named else _numbered(len(values))
    return tuple(names), values


def _numbered(count: int) -> list[str]:
    return [f"statistic {i}" for i in range(count)]


def checked_table(given: Any, source: Source) -> tuple[tuple[str, ...], Array]:
    """Return a table's names and rows, of which the first is the observed graph's."""
    if source.size is None:
        raise ValueError(
            "A table of fitted_statistics goes with a sequence of graphs. With a function for the "
            "source, give a function of a graph."
        )
    given = as_pandas(given)
    labels = given.keys() if hasattr(given, "keys") else None
    try:
        table = (
            np.array(list(given.values()), float).T
            if isinstance(given, Mapping)
            else np.array(given, float)
        )
        table = table.reshape(len(table), -1)
    except (TypeError, ValueError):
        raise TypeError(
            "fitted_statistics must be a function of a graph, or a table of numbers."
        ) from None
    if len(table) != 1 + source.size:
        raise ValueError(
            f"The table of fitted_statistics has {len(table):,} rows, but needs "
            f"{1 + source.size:,}: the observed graph's first, and then one for each simulated "
            "graph."
        )
    faults = np.flatnonzero(~np.isfinite(table).all(axis=1))
    if len(faults):
        which = name_of(faults[0] - 1) if faults[0] else "the observed graph"
        raise ValueError(
            f"The table of fitted_statistics has a value that is no number for {which}."
        )
    return tuple(_numbered(table.shape[1]) if labels is None else map(str, labels)), table


def _check_missing_pairs(graph: Graph, simulated: list[Graph]) -> None:
    """Refuse a table of graphs that have edges where the tested graph was not observed."""
    for number, each in enumerate(simulated if len(graph.kind.missing) else []):
        places = by_label(each.roster, graph.roster, ("the model", "the tested graph"))
        own = each if places is None else each.moved(places, None)
        if graph.kind.is_excluded(*own.edges().T).any():
            raise ValueError(
                f"The tested graph has missing pairs, and {name_of(number)} has edges among them. "
                "So the table of fitted_statistics counts other pairs for the two. Delete those "
                "edges before you compute the table, or give a function in its place."
            )


def _check_edge_counts(names: tuple[str, ...], table: Array, graphs: list[Graph]) -> None:
    """A table cannot be computed anew. But a column of edge counts shows if it is the wrong one."""
    n_edges = np.array([each.n_edges for each in graphs])
    for name, column in zip(names, table[: len(graphs)].T, strict=True):
        is_right = column == n_edges
        if (name == "edges" or (is_right[1:].all() and np.ptp(n_edges[1:]))) and not is_right.all():
            row = int(np.argmin(is_right))
            which = name_of(row - 1) if row else "the observed graph"
            raise ValueError(
                f"The table of fitted_statistics gives {name!r} as {column[row]:g} for {which}, "
                f"which has {n_edges[row]:,} edges. Its first row must be the tested graph's, and "
                "the others must follow the simulated graphs in order."
            )
