"""Say before a job starts that it would take hours, or that it cannot fit in memory."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

from irgtest._support.memory import fits_in_memory, require_memory
from irgtest._support.messages import warn
from irgtest.exceptions import FitWarning
from irgtest.graphs._kind import Kind
from irgtest.kernels._flips import CHUNK, Cost, Workload
from irgtest.statistics._battery import cost_of, uses_flips
from irgtest.statistics._measure import Statistic
from irgtest.statistics._pair_plan import PairPlan, round_sizes

_TOO_LONG = 3600.0
_SERVICEABLE = 600.0
_SECONDS_PER_BATCH = 0.05
_BYTES_PER_BATCH = 2**24


@dataclass(frozen=True)
class Forecast:
    """The time and memory of the statistics of ``n_graphs`` graphs."""

    statistics: Sequence[Statistic]
    load: Workload
    n_groups: int
    plan: PairPlan
    n_graphs: int = 1
    n_jobs: int = 1
    sampling: float = 0.0  # the seconds to draw one graph

    @property
    def _n_flips(self) -> int:
        return self.plan.n_draws or self.load.n_flips

    def cost(self, plan: PairPlan | None = None) -> Cost:
        return cost_of(self.statistics, self.load, self.n_groups, plan or self.plan)

    def batch_size(self) -> int:
        """Return a size that depends on the problem alone, never on the workers or a clock."""
        cost, load = self.cost(), self.load
        limits = [
            4 if cost.opaque else 256,
            _SECONDS_PER_BATCH / (cost.seconds + self.sampling),
            CHUNK / self._n_flips if uses_flips(self.statistics) else CHUNK,
            _BYTES_PER_BATCH / (100 * (load.n + load.n_edges) + 80 * self.n_groups**2),
        ]
        return max(1, int(min(limits)))

    def _total(self, cost: Cost, slowdown: float) -> tuple[float, float]:
        workers = min(self.n_jobs, self.n_graphs)
        seconds = (slowdown * cost.seconds + self.sampling) * self.n_graphs / workers
        return seconds, cost.n_bytes * min(workers, os.cpu_count() or 1)

    def _cure(self, slowdown: float) -> str:
        for n_draws in round_sizes(self._n_flips if uses_flips(self.statistics) else 0):
            seconds, n_bytes = self._total(self.cost(PairPlan(n_draws, stratified=True)), slowdown)
            if seconds < _SERVICEABLE and fits_in_memory(2 * n_bytes):
                return (
                    f'Use resample={n_draws:_} with resample_scheme="stratified", which would '
                    f"take {_duration(seconds)}."
                )
        return "No resample would serve: use a cheaper statistic, or fewer n_simulations."

    def check_memory(self) -> None:
        n_bytes = self._total(self.cost(), 1)[1]
        if not fits_in_memory(n_bytes):
            cure = self._cure(1)
            if fits_in_memory(self.cost().n_bytes):
                cure += " Or lower n_jobs."
            require_memory(n_bytes, f"This statistic on {self.load.n:,} vertices", cure)

    def warn_if_long(self, measured: float | None = None) -> bool:
        """Warn by the forecast, or by the measured seconds of one graph. Return whether it did."""
        slowdown = 1.0 if measured is None else measured / self.cost().seconds
        seconds = self._total(self.cost(), slowdown)[0]
        if seconds > _TOO_LONG:
            warn(FitWarning, f"This will take {_duration(seconds)}. {self._cure(slowdown)}")
        return seconds > _TOO_LONG


def check_least_memory(
    statistics: Sequence[Statistic], kind: Kind, plan: PairPlan, n_graphs: int
) -> None:
    """Refuse, before any graph is seen, statistics that not even a very sparse one has room for."""
    n = kind.n_vertices
    sparsest = Workload(n, n_edges=n / 2, n_flips=kind.n_pairs, branching=1)
    smallest_plan = PairPlan(2) if plan.automatic else plan
    Forecast(statistics, sparsest, 1, smallest_plan, n_graphs).check_memory()


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * length:
            return f"roughly {seconds / length:,.0f} {unit}"
    return "about a minute or less"
