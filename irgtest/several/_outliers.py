"""Score how unlike the others each graph is."""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from irgtest._support.blas import one_blas_thread
from irgtest._support.messages import collected_warnings, warn
from irgtest._support.typing import Array, GraphsLike
from irgtest.exceptions import ValidityWarning
from irgtest.graphs._graph import Graph
from irgtest.inference._engine import Runner
from irgtest.several.difference._measuring import chosen, measured
from irgtest.several.difference._pairs import PairTable
from irgtest.several.difference._samples import (
    aligned,
    converted,
    keyed,
    misses_much,
    without_missing,
)

_LEAST_GRAPHS = 3
_MOST_COMPARED = 200  # so that the time grows as the graphs do
_DEVIATIONS_A_MEDIAN_GAP = 1.4826


def outlier_scores(graphs: GraphsLike) -> Array:
    """Score how unlike the others each graph is, with no model.

    A graph's distance from the others is taken twice: by the statistics of `DifferenceTest` and, if
    all have the same vertices, by their pairs. The larger of the two robust z is its score.

    Parameters
    ----------
    graphs : list of graphs, or a mapping from names to them
        At least three, of one kind, with or without weights. Vertices are matched by name, or in
        graphs of one size that have none, by position.

    Returns
    -------
    ndarray of shape (len(graphs),)
        Higher is more unlike, and a typical graph is near 0. It is a ranking, and no p-value.

    Examples
    --------
    >>> from irgtest import IRGModel, outlier_scores
    >>> from irgtest.alternatives import plant_clique
    >>> graphs = IRGModel.from_blocks([25], [[0.2]]).sample(8, random_state=0)
    >>> graphs[3] = plant_clique(graphs[3], 9, random_state=0)
    >>> int(outlier_scores(graphs).argmax())
    3
    """
    given = keyed(graphs, "graphs")
    if len(given) < _LEAST_GRAPHS:
        raise ValueError(f"To tell which is odd takes {_LEAST_GRAPHS} graphs, got {len(given)}.")
    named = converted({f"graph {key!r}": each for key, each in given.items()})
    shared = _on_shared_vertices(named)
    listed = shared or list(named.values())
    if not shared and any(len(graph.kind.missing) for graph in listed):
        warn(
            ValidityWarning,
            "The graphs' missing pairs count as no ties, since too few pairs are known in all of "
            "them. So a graph may stand out merely because it misses many.",
        )
    table = measured(listed, chosen(None, listed[0], has_kernel=False)[0], 0, Runner(1, False))
    others = slice(None, None, 1 + len(listed) // _MOST_COMPARED)
    scores = _scaled(table)
    distances = [cdist(scores, scores[others])]
    if shared:
        values = PairTable.of(shared).tamed()
        squares = np.square(values).sum(axis=1)
        with one_blas_thread():
            distances.append(
                np.sqrt(
                    (np.add.outer(squares, squares[others]) - 2 * values @ values[others].T).clip(0)
                )
            )
    return np.asarray(np.max([_scaled(_typical(each, others))[:, 0] for each in distances], axis=0))


def _on_shared_vertices(graphs: dict[str, Graph]) -> list[Graph] | None:
    """Return the graphs in one order of the vertices, if they can have one."""
    try:
        with collected_warnings():  # an order that is wrong makes these distances say nothing
            shared = without_missing(aligned(graphs))
    except ValueError:
        return None
    return None if misses_much(shared[0]) else shared


def _typical(distances: Array, others: slice) -> Array:
    """Return, in a column, the log of each graph's median distance from the others."""
    places = np.arange(len(distances))
    medians = np.nanmedian(
        np.where(places[:, np.newaxis] == places[others], np.nan, distances), axis=1, keepdims=True
    )
    return np.asarray(np.log(medians + 0.01 * (medians.mean() or 1)))


def _scaled(table: Array) -> Array:
    """Turn each column into deviations from its median, which a few outliers hardly widen."""
    gaps = table - np.median(table, axis=0)
    # The median gap of a few graphs may be tiny by chance, or 0 for a count.
    spreads = np.maximum(
        _DEVIATIONS_A_MEDIAN_GAP * np.median(np.abs(gaps), axis=0), np.abs(gaps).mean(axis=0)
    )
    is_varying = spreads > 1e-10 * np.abs(table).max(axis=0)
    return np.asarray(gaps / np.where(is_varying, spreads, np.inf))
