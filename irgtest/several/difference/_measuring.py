"""Measure graphs with no model: by the plain numbers of the built-in statistics, and by kernels."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from irgtest._support.memory import require_memory
from irgtest._support.typing import Array
from irgtest.graphs._blocks import across
from irgtest.graphs._graph import Graph, GraphBatch
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs._weighting import (
    FREE_STRENGTHS,
    TIES,
    WHOLE_LAW,
    Weighting,
)
from irgtest.inference._engine import Runner
from irgtest.inference._user_code import runner_for
from irgtest.inference.procedures._omnibus import check_name, chosen_statistics
from irgtest.kernels._base import Kernel
from irgtest.kernels._flips import Cost, Workload
from irgtest.kernels._user import as_kernel, is_kernel
from irgtest.kernels.wl._kernel import WLKernel
from irgtest.statistics._battery import Battery, cost_of
from irgtest.statistics._catalogue import default_names
from irgtest.statistics._measure import WEIGHTS, Setting, Statistic, View
from irgtest.statistics._pair_plan import PairPlan

_SECONDS_A_BATCH, _BYTES_A_BATCH = 0.1, 2**26
_BYTES_AN_ENTRY = 40  # of a Gram matrix, with its copies


@dataclass(frozen=True)
class _Sizes:
    columns = "vertices", "weight"

    def __call__(self, view: View) -> Array:
        batch = view.batch
        return np.column_stack(
            [np.full(batch.size, batch.kind.n_vertices), batch.strengths.sum(axis=1) / 2]
        )

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(1e-8 * load.n_edges)


_VERTICES = Statistic("vertices", _Sizes(), "vertices", theme="size", label="Vertices")
_TOTAL_WEIGHT = Statistic(
    "total_weight", _Sizes(), "weight", theme="weights", label="Total weight", layer=WEIGHTS
)
# What a reader is told of these is another number than a test of a model ranks.
_PLAIN_LABELS = {
    "closeness": "Mean distance",
    "strong_closeness": "Mean distance (strong ties)",
    "dispersion": "Mean squared weight",
}


def chosen(
    given: Any, graph: Graph, has_kernel: bool = True
) -> tuple[list[Statistic], list[Kernel]]:
    """Split a user's statistics into the numbers of one graph and the kernels of two."""
    is_weighted = graph.weights is not None
    own = []
    if given is None:
        offered = {*WHOLE_LAW, FREE_STRENGTHS} if is_weighted else {TIES}
        names = default_names(graph.kind.title, offered)
        given = [*names, WLKernel(2)] if has_kernel else names
        own = [_VERTICES, _TOTAL_WEIGHT] if is_weighted else [_VERTICES]
    elif isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    if not (given := list(given)):
        raise ValueError("statistics is empty. Give at least one, or None for the default.")
    for name in (each for each in given if isinstance(each, str)):
        check_name(name, graph.kind, is_weighted)
    kernels = [as_kernel(each) for each in given if is_kernel(each)]
    numbers = chosen_statistics([each for each in given if not is_kernel(each)], [TIES])
    return [*own, *map(_plain, numbers)], kernels


def _plain(statistic: Statistic) -> Statistic:
    """Put the number that a reader is told in the place of a statistic's own."""
    counted = statistic.as_counted
    label = _PLAIN_LABELS.get(statistic.name, statistic.label)
    name = statistic.name.replace("closeness", "mean_distance")  # which runs the other way
    return statistic._replace(
        name=name, measure=counted.measure, column=counted.column, label=label
    )


def battery_for(statistics: Sequence[Statistic], like: Graph, n_edges: float) -> Battery:
    """Prepare to measure graphs of one size, whose residuals are from one density."""
    kind, labels = like.kind, Groups.none(like.n_vertices).of_ends(like.kind)

    def evenly(count: float) -> Probabilities:
        density = (count + 0.5) / (kind.n_pairs + 1)
        return Probabilities.of_blocks(kind, labels.codes, density * across(kind, labels.count))

    weighting = None if like.weights is None else Weighting(evenly(n_edges / 2))
    setting = Setting(
        evenly(n_edges), labels, like.names, {}, like.graph_attributes, weighting=weighting
    )
    return Battery(statistics, setting, PairPlan())


def batch_size(statistics: Sequence[Statistic], batch: GraphBatch) -> tuple[int, bool]:
    """Return how many such graphs to measure at once, and whether a user's code does it."""
    cost = cost_of(statistics, Workload.of(batch), 1, PairPlan())
    size = min(_SECONDS_A_BATCH / max(cost.seconds, 1e-6), _BYTES_A_BATCH / max(cost.n_bytes, 1))
    return max(1, int(size)), cost.opaque


def measured(
    graphs: Sequence[Graph], statistics: Sequence[Statistic], seed: int, runner: Runner
) -> Array:
    """Return a row of numbers for each graph. Those of one size are measured together."""
    table = np.empty((len(graphs), len(statistics)))
    if not statistics:
        return table
    has_users_code = batch_size(statistics, graphs[0].batch())[1]
    alike = defaultdict(list)
    for i, graph in enumerate(graphs):
        alike[_shape_of(graph.kind)].append(i)
    tasks, places = [], []
    for rows in alike.values():
        n_edges = float(np.mean([graphs[i].n_edges for i in rows]))
        # A user's function must find each graph's own names.
        size = 1 if has_users_code else batch_size(statistics, graphs[rows[0]].batch())[0]
        for start in range(0, len(rows), size):
            places.append(rows[start : start + size])
            tasks.append(([graphs[i] for i in places[-1]], n_edges))
    job = partial(_measure_some, statistics, seed)
    runner = runner_for(runner, statistics, job) if has_users_code else runner
    outcomes = runner.each(
        job, tasks, threads=not has_users_code, what="Graphs", sizes=list(map(len, places))
    )
    for rows, values in zip(places, outcomes, strict=True):
        table[rows] = values
    return table


def _shape_of(kind: Kind) -> tuple[int, bytes, bytes]:
    return (
        kind.n_vertices,
        b"" if kind.sides is None else kind.sides.tobytes(),
        kind.missing.tobytes(),
    )


def _measure_some(
    statistics: Sequence[Statistic], seed: int, task: tuple[list[Graph], float]
) -> Array:
    graphs, n_edges = task
    battery = battery_for(statistics, graphs[0], n_edges)
    return battery(GraphBatch.of(graphs, graphs[0].kind), np.full(len(graphs), seed, np.uint64))


def similarities(kernel: Kernel, graphs: Sequence[Graph]) -> Array:
    """Return a kernel's Gram matrix, normalised so that a graph's size does not rule it."""
    require_memory(
        _BYTES_AN_ENTRY * len(graphs) ** 2,
        f"The Gram matrix of {len(graphs):,} graphs",
        "Leave the kernel out of statistics, as the default does for so many.",
    )
    gram = kernel(graphs)
    lengths = np.sqrt(gram.diagonal().clip(1e-300))
    return np.asarray(gram / np.outer(lengths, lengths))
