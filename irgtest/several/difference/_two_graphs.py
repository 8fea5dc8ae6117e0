"""The evidence that two graphs on the same vertices differ, by exchanging their pairs.

If the pairs are independent, and each has one law in both graphs, then its two values are
exchangeable, whatever that law is. The two arcs of a pair are exchanged together, so they may
depend on each other.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irgtest._compiled.hashing import uniforms
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.inference._engine import Runner, in_batches
from irgtest.inference._user_code import runner_for
from irgtest.kernels._base import Kernel
from irgtest.several.difference import _evidence as found
from irgtest.several.difference._arrangements import Arrangements
from irgtest.several.difference._evidence import Evidence
from irgtest.several.difference._measuring import batch_size, battery_for, similarities
from irgtest.several.difference._pairs import DECIMALS, PairTable
from irgtest.several.difference._sets import add_degrees
from irgtest.statistics._battery import Battery
from irgtest.statistics._class_table import reciprocal_root
from irgtest.statistics._measure import Statistic


@dataclass(frozen=True, eq=False)
class _Exchanges:
    """The job that gives a row for each seed: both graphs' numbers, and what compares the two."""

    first: Graph
    table: PairTable
    dyads: Array  # for each pair of the table, the number that it shares with its reverse arc
    battery: Battery | None
    kernels: Sequence[Kernel]

    def __call__(self, seeds: Array) -> Array:
        is_exchanged = uniforms(seeds, int(self.dyads.max(initial=0)) + 1)[:, self.dyads] < 0.5
        return self.rows(is_exchanged, seeds)

    def rows(self, is_exchanged: Array, seeds: Array) -> Array:
        table, (one, other) = self.table, self.table.weights
        both = [
            self._graphs(np.where(is_exchanged, *each)) for each in ((other, one), (one, other))
        ]
        numbers = [self.battery(batch, seeds) for batch in both] if self.battery else []
        twos = list(zip(both[0].graphs(), both[1].graphs(), strict=True)) if self.kernels else []
        distances = [
            [[1 - similarities(kernel, two)[0, 1]] for two in twos] for kernel in self.kernels
        ]
        changes = np.diff(table.tamed(), axis=0) * np.where(is_exchanged, -1, 1)
        of_degrees = table.by_end(changes) * reciprocal_root(table.by_end(changes[0] ** 2))
        norms = table.spectral_norms(changes) if len(table.pairs) else np.zeros(len(seeds))
        return np.column_stack([*numbers, *distances, norms, of_degrees**2])

    def _graphs(self, weights: Array) -> GraphBatch:
        """Build a graph from each row of the table's weights, with the ties that the two share."""
        first, n = self.first, self.first.n
        edges = first.edges()
        shared = edges[~np.isin(edges @ [n, 1], self.table.pairs @ [n, 1])]
        weights = np.hstack([weights, np.tile(first.weights_at(*shared.T), (len(weights), 1))])
        owners, places = np.nonzero(weights)
        return GraphBatch.from_edges(
            first.kind,
            np.searchsorted(owners, np.arange(len(weights) + 1)),
            np.vstack([self.table.pairs, shared]).take(places, axis=0),
            None if first.weights is None else weights[owners, places],
        )


def exchanged_evidence(
    graphs: Sequence[Graph],
    statistics: Sequence[Statistic],
    kernels: Sequence[Kernel],
    seeds: Array,
    runner: Runner,
) -> Evidence:
    """Set two graphs beside one exchange of their pairs for each seed but the first."""
    first, table = graphs[0], PairTable.of(graphs)
    dyads = np.sort(first.kind.vertices_of(table.pairs), axis=1) @ [first.n, 1]
    n_edges = (first.n_edges + graphs[1].n_edges) / 2
    battery = battery_for(statistics, first, n_edges) if statistics else None
    job = _Exchanges(first, table, np.unique(dyads, return_inverse=True)[1], battery, kernels)
    size, has_users_code = batch_size(statistics, first.batch()) if statistics else (1, False)
    runner = runner_for(runner, statistics, job) if has_users_code else runner
    observed = job.rows(np.zeros((1, len(dyads)), bool), seeds[:1])
    null = runner.map(
        job, in_batches(seeds[1:], size), threads=not has_users_code, what="Exchanges"
    )
    widths = [len(statistics), len(statistics), len(kernels), 1]
    before, after, distances, norms, of_degrees = np.hsplit(
        np.vstack([observed, null]), np.cumsum(widths)
    )
    evidence = Evidence()
    for statistic, one, other in zip(statistics, before.T, after.T, strict=True):
        evidence.add(
            found.of_number(statistic, 2)._replace(is_scaled=statistic.is_scaled),
            (other - one).round(DECIMALS),
        )
        evidence.means[statistic.name] = float(one[0]), float(other[0])
    for kernel, column in zip(kernels, distances.T, strict=True):
        evidence.add(found.of_kernel(kernel), column.round(14))
    evidence.add(found.BLOCK, norms[:, 0].round(DECIMALS))
    add_degrees(evidence, of_degrees, graphs, Arrangements(np.array([[0, 1]]), (1, 1), False))
    return evidence
