"""The gKSS statistics of kernels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irgtest._support.citations import FATIMA_REINERT
from irgtest._support.typing import Array
from irgtest.graphs._kind import Kind
from irgtest.graphs._weighting import TIES
from irgtest.kernels._base import Kernel
from irgtest.kernels._flips import Cost, Workload
from irgtest.kernels.wl._kernel import WLKernel
from irgtest.statistics._measure import KERNELS, Statistic, View


@dataclass(frozen=True, eq=False)
class KernelMeasure:
    """The gKSS statistic; for the WL kernel, one column for each height from 0."""

    kernel: Kernel
    flips_all: bool = False  # even where the plan samples the pairs

    def __call__(self, view: View) -> Array:
        groups, flips = view.setting.labels, view.flips(self.flips_all)
        if type(self.kernel) is WLKernel:
            return self.kernel._by_height(view.batch, groups, flips)
        return self.kernel._statistics(view.batch, groups, flips)[:, np.newaxis]

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return self.kernel._cost(load, n_groups)


def kernel_statistics(kernels: Sequence[Kernel], layer: str = TIES) -> list[Statistic]:
    """Describe each kernel's gKSS. All heights of the WL kernel share one pass."""
    heights = [int(kernel.h) for kernel in kernels if type(kernel) is WLKernel]
    tallest = KernelMeasure(WLKernel(max(heights, default=1)))
    statistics = []
    for kernel in kernels:
        name = kernel._describe()
        is_wl = type(kernel) is WLKernel
        statistic = Statistic(
            name,
            measure=tallest if is_wl else KernelMeasure(kernel),
            column=int(kernel.h) if is_wl else 0,
            high=f"a higher gKSS with {name}",
            low=f"a lower gKSS with {name}",
            theme=KERNELS,
            label=f"gKSS, WL height {kernel.h}" if is_wl else f"gKSS, {name}",
            citation=FATIMA_REINERT,
            wl_height=int(kernel.h) if is_wl else None,
        )
        statistics.append(statistic if layer == TIES else statistic.of_strong_ties())
    return statistics


def unsampled_up_to(height: int, statistics: Sequence[Statistic]) -> tuple[Statistic, ...]:
    """Let the WL kernel flip all pairs up to a height, whatever the plan."""
    measure = KernelMeasure(WLKernel(max(height, 1)), flips_all=True)
    return tuple(
        each._replace(measure=measure) if 0 < (each.wl_height or 0) <= height else each
        for each in statistics
    )


def check_kernels(statistics: Sequence[Statistic], kind: Kind) -> None:
    """Refuse a kernel that does not take this kind of graph."""
    for statistic in statistics:
        if isinstance(statistic.measure, KernelMeasure):
            statistic.measure.kernel._check_kind(kind)
