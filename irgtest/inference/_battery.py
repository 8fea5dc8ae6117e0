"""Statistics of a batch of graphs, computed together so that they share work."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from irgtest._typing import Array
from irgtest.graphs._graph import GraphBatch, make_igraph
from irgtest.inference._null import Case
from irgtest.inference._pairs import BYTES_PER_DRAW, PairPlan
from irgtest.kernels._base import Kernel
from irgtest.kernels._flips import CHUNK, Cost, Workload
from irgtest.kernels._user import callable_name
from irgtest.kernels._wl import WLKernel


class View(NamedTuple):
    """What a measure sees."""

    batch: GraphBatch
    battery: "Battery"
    flips: Any  # a FlipSource, if any measure is a kernel's


class Measure(Protocol):
    """A computation that gives one or more statistics."""

    def __call__(self, view: View) -> Array:
        """Return a row for each graph."""
        ...

    def cost(self, load: Workload, n_groups: int) -> Cost:
        """Forecast one graph."""
        ...


class Statistic(NamedTuple):
    """One column of a measure, and what an extreme value of it means."""

    name: str
    measure: Measure
    column: int | slice = 0
    high: str = ""
    low: str | None = None  # None where only high values count against the model

    @property
    def two_sided(self) -> bool:
        return self.low is not None


@dataclass(frozen=True, eq=False)
class KernelMeasure:
    """The gKSS statistic; for the WL kernel, one column for each height from 0."""

    kernel: Kernel

    def __call__(self, view: View) -> Array:
        arguments = view.batch, view.battery.labels, view.flips
        if type(self.kernel) is WLKernel:
            return self.kernel._by_height(*arguments)
        return self.kernel._statistics(*arguments)[:, np.newaxis]

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return self.kernel._cost(load, n_groups)


def kernel_statistics(kernels: Sequence[Kernel]) -> list[Statistic]:
    """Describe each kernel's gKSS. All heights of the WL kernel share one pass."""
    heights = [int(kernel.h) for kernel in kernels if type(kernel) is WLKernel]
    tallest = KernelMeasure(WLKernel(max(heights, default=1)))
    statistics = []
    for kernel in kernels:
        name = kernel._describe()
        high, low = (f"a {side} gKSS with {name}" for side in ("higher", "lower"))
        if type(kernel) is WLKernel:
            statistics.append(Statistic(name, tallest, int(kernel.h), high, low))
        else:
            statistics.append(Statistic(name, KernelMeasure(kernel), 0, high, low))
    return statistics


@dataclass(frozen=True, eq=False)
class FunctionMeasure:
    """A user's function of an igraph graph."""

    function: Any

    def __call__(self, view: View) -> Array:
        n, vertices = view.batch.n, view.battery.vertices
        graphs = (make_igraph(n, graph.edges(), *vertices) for graph in view.batch.graphs())
        return np.array([[self._checked(self.function(graph))] for graph in graphs])

    def _checked(self, value: Any) -> float:
        name = callable_name(self.function)
        if np.ndim(value) != 0 or np.asarray(value).dtype.kind not in "biuf":
            raise TypeError(f"The statistic {name} must return one number, got {value!r:.80}.")
        if np.isnan(value):
            raise ValueError(
                f"The statistic {name} returned NaN for the graph or a null graph, so there is "
                "no p-value. Make it return a number for every graph."
            )
        return float(value)

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(1e-4 + 1e-6 * (load.n + load.n_edges), 200 * load.n_edges, opaque=True)


class Battery:
    """The function from graphs to statistics, with just what a worker needs to know."""

    def __init__(self, statistics: Sequence[Statistic], case: Case, plan: PairPlan) -> None:
        self.statistics, self.plan = tuple(statistics), plan
        self.probabilities, self.labels = case.model.probabilities, case.labels
        self.measures = tuple(dict.fromkeys(statistic.measure for statistic in statistics))
        # A user's code finds the same names and attributes on the null graphs as on the graph.
        self.vertices: tuple[Any, Any] = None, {}
        if cost_of(statistics, Workload(2, 1, 1, 1), 1, plan).opaque:
            self.vertices = (
                case.graph.names,
                {**case.graph.attributes, **case.labels.as_attributes()},
            )

    def __call__(self, batch: GraphBatch, seeds: Array) -> Array:
        needed = uses_flips(self.statistics)
        view = View(batch, self, needed and self.plan.source(batch, self.probabilities, seeds))
        tables = {measure: measure(view) for measure in self.measures}
        return np.column_stack([tables[each.measure][:, each.column] for each in self.statistics])


def uses_flips(statistics: Sequence[Statistic]) -> bool:
    """Tell whether ``resample`` has any effect."""
    return any(isinstance(statistic.measure, KernelMeasure) for statistic in statistics)


def cost_of(statistics: Sequence[Statistic], load: Workload, n_groups: int, plan: PairPlan) -> Cost:
    """Forecast one graph, with its own storage and its flips."""
    load = load._replace(n_flips=plan.n_flips(load.n))
    measures = dict.fromkeys(statistic.measure for statistic in statistics)
    costs = [measure.cost(load, n_groups) for measure in measures]
    seconds, n_bytes = 0.0, 16.0 * load.n + 100 * load.n_edges
    if uses_flips(statistics):
        seconds = (1e-7 if plan.n_draws else 1e-8) * load.n_flips + 3e-8 * load.n_edges
        n_bytes += BYTES_PER_DRAW * (plan.n_draws or min(load.n_flips, CHUNK))
    return Cost(
        seconds + sum(cost.seconds for cost in costs),
        n_bytes + max(cost.n_bytes for cost in costs),
        any(cost.opaque for cost in costs),
    )
