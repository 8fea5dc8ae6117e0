"""The evidence that sets of graphs differ. Each graph is measured once."""

from collections.abc import Sequence

import numpy as np

from irgtest._support.blas import one_blas_thread
from irgtest._support.cancel import checkpoint
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.kernels._base import Kernel
from irgtest.several.difference import _evidence as found
from irgtest.several.difference._arrangements import Arrangements
from irgtest.several.difference._evidence import Evidence, Suspects
from irgtest.several.difference._measuring import similarities
from irgtest.several.difference._pairs import DECIMALS, PairTable
from irgtest.statistics._class_table import reciprocal_root
from irgtest.statistics._comparing import normal_scores
from irgtest.statistics._measure import Statistic

_ENTRIES_AT_ONCE = 2**17  # which stay in the cache
_LEAST_ROWS_AT_ONCE = 32
_RIDGE = (
    0.1  # added to the statistics' variances of 1, for few graphs cannot tell their correlations
)


def add_numbers(
    evidence: Evidence, arrangements: Arrangements, statistics: Sequence[Statistic], table: Array
) -> None:
    """Compare each column of the graphs' numbers by its normal scores, and then all together."""
    if not statistics:
        return
    scores = arrangements.standardised(
        np.column_stack([normal_scores(column) for column in table.T])
    )
    contrasts = arrangements.contrasts(scores)
    columns = contrasts[0] if len(contrasts) == 1 else np.square(contrasts).sum(axis=0)
    for statistic, column, means in zip(
        statistics, columns.T, arrangements.means(table).T, strict=True
    ):
        evidence.add(found.of_number(statistic, len(arrangements.sizes)), column.round(DECIMALS))
        evidence.means[statistic.name] = tuple(means.tolist())
    if len(statistics) > 1:
        with one_blas_thread():
            products = scores.T @ scores / len(scores) + _RIDGE * np.eye(len(statistics))
            distances = (contrasts @ np.linalg.inv(products) * contrasts).sum(axis=(0, 2))
        evidence.add(found.TOGETHER, distances.round(DECIMALS))


def add_kernels(
    evidence: Evidence,
    arrangements: Arrangements,
    kernels: Sequence[Kernel],
    graphs: Sequence[Graph],
) -> None:
    """Compare the sets by each kernel's mean discrepancy."""
    for kernel in kernels:
        discrepancies = arrangements.discrepancies(similarities(kernel, graphs))
        evidence.add(found.of_kernel(kernel), discrepancies.round(14))


def add_pairs(evidence: Evidence, arrangements: Arrangements, graphs: Sequence[Graph]) -> None:
    """Compare graphs on the same vertices pair by pair, and vertex by vertex."""
    table, like = PairTable.of(graphs), graphs[0]
    if not len(table.pairs):
        return
    scores, n_contrasts = arrangements.standardised(table.tamed()), len(arrangements.sizes) - 1
    threshold = table.threshold(n_contrasts)
    counts = n_contrasts * table.by_end(np.where(scores.any(axis=0), 1.0, 0.0))

    def of_partners(squares: Array) -> Array:
        return np.asarray((table.by_end(squares) - counts) * reciprocal_root(2 * counts)).round(
            DECIMALS
        )

    def summarised(rows: slice) -> Array:
        checkpoint()
        contrasts = arrangements.contrasts(scores, rows)
        squares = np.square(contrasts).sum(axis=0).round(DECIMALS)
        return np.column_stack(
            [
                squares.sum(axis=1),
                squares.max(axis=1),
                table.largest_sets(squares, threshold),
                np.max([table.spectral_norms(each) for each in contrasts], axis=0),
                of_partners(squares).max(axis=1),
            ]
        )

    height = max(_LEAST_ROWS_AT_ONCE, _ENTRIES_AT_ONCE // (n_contrasts * len(table.pairs)))
    starts = range(0, len(arrangements.labels), height)
    columns = np.vstack([summarised(slice(start, start + height)) for start in starts]).round(
        DECIMALS - 2
    )
    in_order = found.ALL_PAIRS, found.ONE_PAIR, found.CONNECTED_SET, found.BLOCK, found.PARTNERS
    for statistic, column in zip(in_order, columns.T, strict=True):
        evidence.add(statistic, column)
    of_degrees = np.square(
        arrangements.contrasts(arrangements.standardised(table.by_end(table.tamed())))
    ).sum(axis=0)
    add_degrees(evidence, of_degrees, graphs, arrangements)

    own = np.square(arrangements.contrasts(scores, slice(1))).sum(axis=0).round(DECIMALS)
    means, names = arrangements.means(table.weights), _Names(like, table.pairs)
    evidence.vertices.append(
        evidence.vertices[0]._replace(
            column=found.PARTNERS.name, values=like.kind.most_by_vertex(of_partners(own)[0])
        )
    )
    evidence.pairs.append(Suspects(found.ONE_PAIR.name, names, own[0], means))
    sets = table.connected_sets(own[0], threshold)
    evidence.connected_sets.append(
        Suspects(
            found.CONNECTED_SET.name,
            [tuple(names[place] for place in each) for each in sets],
            np.array([own[0, each].sum() for each in sets]),
            np.array([means[:, each].sum(axis=1) for each in sets]).T,
        )
    )


def add_degrees(
    evidence: Evidence, squares: Array, graphs: Sequence[Graph], sets: Arrangements
) -> None:
    """Add the largest and the sum of the ends' chi-squares, by arrangement."""
    kind, squares = graphs[0].kind, squares.round(DECIMALS)
    evidence.add(found.ONE_DEGREE, squares.max(axis=1))
    evidence.add(found.ALL_DEGREES, squares.sum(axis=1).round(DECIMALS - 2))
    means = sets.means(kind.by_vertex(GraphBatch.of(graphs, kind).strengths))
    evidence.vertices.append(
        Suspects(found.ONE_DEGREE.name, graphs[0].vertices, kind.most_by_vertex(squares[0]), means)
    )


class _Names(Sequence[tuple[object, object]]):
    """The names of some pairs of ends, made only when they are asked for."""

    def __init__(self, graph: Graph, pairs: Array) -> None:
        self._graph, self._pairs = graph, pairs

    def __len__(self) -> int:
        return len(self._pairs)

    def __getitem__(self, place: int) -> tuple[object, object]:  # type: ignore[override]
        u, v = map(self._graph.name_of, self._pairs[place])
        return u, v
