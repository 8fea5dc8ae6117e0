"""Statistics of a batch of graphs, computed together so that they share work."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs._graph import GraphBatch
from irgtest.graphs._probabilities import Probabilities
from irgtest.kernels._flips import Cost, FlipSource, Workload
from irgtest.kernels.wl._kernel import WLKernel
from irgtest.statistics._measure import Measure, Setting, Statistic, View
from irgtest.statistics._pair_plan import PairPlan, round_sizes
from irgtest.statistics.measures._kernels import KernelMeasure, kernel_statistics, unsampled_up_to

_MOST_VERTICES_UNSAMPLED = 100  # so that the paper's networks keep all their pairs
# All pairs are flipped while that is forecast to cost no more, for a sample has far less power. The
# forecast errs on the high side, so that this is about 5 ms.
_SECONDS_FOR_ALL_PAIRS = 6e-3
# What a sample may cost, by the forecast: about as much as the other statistics.
# `benchmarks/power/large_graphs.py budget` shows what more pairs would add to the power.
_SECONDS_FOR_ANY_GRAPH = 2.5e-4
_SECONDS_AN_EDGE = 1.5e-7
_LEAST_DRAWS = 50  # whatever they cost: fewer would say next to nothing
ANY_LOAD = Workload(n=2, n_edges=1, n_flips=1, branching=1)


class Battery:
    """The function from graphs to statistics, with just what a worker needs to know."""

    def __init__(self, statistics: Sequence[Statistic], setting: Setting, plan: PairPlan) -> None:
        self.statistics = unsampled_up_to(plan.unsampled_height, statistics)
        self.measures = _measures(self.statistics)
        self.plan = plan
        runs_users_code = cost_of(statistics, ANY_LOAD, 1, plan).opaque
        bare = replace(setting, names=None, attributes={}, graph_attributes={})
        self.setting = setting if runs_users_code else bare

    def __call__(self, batch: GraphBatch, seeds: Array) -> Array:
        """Return a row for each graph. Its seed draws its pairs, if the plan samples them."""
        view_of = functools.cache(functools.partial(self._view, batch, seeds))
        tables = {(layer, measure): measure(view_of(layer)) for layer, measure in self.measures}
        return np.column_stack(
            [each.taken_from(tables[each.layer, each.measure]) for each in self.statistics]
        )

    def _view(self, whole: GraphBatch, seeds: Array, layer: str) -> View:
        setting, batch = self.setting.layer(layer, whole)

        @functools.cache
        def flips(of_all_pairs: bool) -> FlipSource:
            plan = PairPlan() if of_all_pairs else self.plan
            return plan.source(batch, setting.probabilities, seeds)

        return View(batch, setting, flips, seeds)


def _measures(statistics: Sequence[Statistic]) -> tuple[tuple[str, Measure], ...]:
    """List each of the statistics' measures once for each layer that it sees."""
    return tuple(dict.fromkeys((each.layer, each.measure) for each in statistics))


def uses_flips(statistics: Sequence[Statistic]) -> bool:
    """Tell whether ``resample`` has any effect."""
    return any(isinstance(statistic.measure, KernelMeasure) for statistic in statistics)


def _flips_all(measure: Measure) -> bool:
    return isinstance(measure, KernelMeasure) and measure.flips_all


def cost_of(statistics: Sequence[Statistic], load: Workload, n_groups: int, plan: PairPlan) -> Cost:
    """Forecast one graph, with its own storage and its flips. ``load`` flips all pairs."""
    planned = load._replace(n_flips=plan.n_draws or load.n_flips, edge_share=plan.edge_share)
    costs = [
        measure.cost(load if _flips_all(measure) else planned, n_groups)
        for _, measure in _measures(unsampled_up_to(plan.unsampled_height, statistics))
    ]
    flips = plan.cost(planned) if uses_flips(statistics) else Cost(0.0)
    if plan.unsampled_height:
        costs.append(PairPlan().cost(load))
    graph_bytes = 16.0 * load.n + 100 * load.n_edges
    return Cost(
        seconds=flips.seconds + sum(cost.seconds for cost in costs),
        n_bytes=graph_bytes + flips.n_bytes + max(cost.n_bytes for cost in costs),
        opaque=any(cost.opaque for cost in costs),
    )


def settled(plan: PairPlan, statistics: Sequence[Statistic], setting: Setting) -> PairPlan:
    """Decide an automatic plan, from the model alone: the observed graph must have no say.

    Where all pairs would cost too much, the WL kernel still flips them all at the lower heights
    that it can afford. That buys far more power than a larger sample at the greatest height.
    """
    if not plan.automatic:
        return plan
    kernels = [each for each in statistics if isinstance(each.measure, KernelMeasure)]
    # Every layer has the same kernels, and a budget of its own.
    kernels = [each for each in kernels if each.layer == kernels[0].layer]
    model = setting.probabilities
    is_small = model.n <= _MOST_VERTICES_UNSAMPLED and not model.kind.is_directed
    if is_small or not kernels:
        return PairPlan()
    load = _expected_load(model)

    def seconds(n_draws: int | None, chosen: Sequence[Statistic] = kernels) -> float:
        candidate = PairPlan(n_draws, stratified=n_draws is not None)
        return cost_of(chosen, load, setting.labels.count, candidate).seconds

    budget = seconds(1) + _SECONDS_FOR_ANY_GRAPH + _SECONDS_AN_EDGE * load.n_edges
    if seconds(None) <= max(budget, _SECONDS_FOR_ALL_PAIRS) or model.n_pairs <= 2 * _LEAST_DRAWS:
        return PairPlan()
    fitting = (size for size in round_sizes(model.n_pairs // 2) if seconds(size) <= budget)
    heights = {each.wl_height for each in kernels if each.wl_height}
    affordable = [
        height
        for height in heights
        if seconds(None, kernel_statistics([WLKernel(height)])) <= _SECONDS_FOR_ALL_PAIRS
    ]
    n_draws = max(_LEAST_DRAWS, next(fitting, 0))
    return PairPlan(n_draws, stratified=True, unsampled_height=max(affordable, default=0))


def _expected_load(model: Probabilities) -> Workload:
    """Describe the mean graph of a model, with all its pairs flipped."""
    kind = model.kind
    degrees = kind.by_vertex(model.row_sums.mean)
    variances = kind.by_vertex(model.row_sums.variance)
    return Workload(
        n=kind.n_vertices,
        n_edges=float(degrees.sum() / 2),
        n_flips=kind.n_numbered,
        branching=float((degrees**2 + variances).sum() / max(degrees.sum(), 1)),
        is_directed=kind.is_directed,
    )
