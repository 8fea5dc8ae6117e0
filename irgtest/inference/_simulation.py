"""Compute a case's statistics: for its graph alone, or also for its null graphs."""

import time
from collections.abc import Sequence

import joblib
import numpy as np

from irgtest._support.memory import require_memory
from irgtest._support.typing import Array
from irgtest.inference._case import Case
from irgtest.inference._engine import Simulation, in_batches
from irgtest.inference._forecast import Forecast
from irgtest.inference._user_code import runner_for
from irgtest.kernels._flips import Workload
from irgtest.statistics._battery import Battery
from irgtest.statistics._measure import Statistic

# A value is copied a few times on its way to a p-value.
_BYTES_A_VALUE = 48
_DATA = np.ndarray, list, tuple, str, int, float


def observe(case: Case, statistics: Sequence[Statistic]) -> Array:
    """Return the statistics of the observed graph."""
    forecast(case, statistics, 0).warn_if_long()
    return _observed(case, _battery(case, statistics))


def simulate(
    case: Case, statistics: Sequence[Statistic], *, reuse: bool = False, count: int | None = None
) -> Array:
    """Return a table with the observed graph's statistics in row 0, and each null graph's below.

    There are ``count`` null graphs, by default the test's ``n_simulations``. With ``reuse``, the
    rows of null graphs that serve other graphs too are kept in the setup, which has room for one
    list of statistics: the test's own.
    """
    return simulate_with_doubts(case, statistics, reuse=reuse, count=count)[0]


def simulate_with_doubts(
    case: Case, statistics: Sequence[Statistic], *, reuse: bool = False, count: int | None = None
) -> tuple[Array, list[str]]:
    """Return the table of `simulate`, and the warnings that the hypothesis finds it to call for."""
    hypothesis, battery = case.hypothesis, _battery(case, statistics)
    if reuse and hypothesis.serves_other_graphs:
        table = _reused(case, battery, case.n_null(count))
    else:
        table = _simulated(case, battery, case.n_null(count))
    values, annotations = np.hsplit(table, [table.shape[1] - len(hypothesis.annotation)])
    return hypothesis.reviewed(values, annotations)


def _reused(case: Case, battery: Battery, count: int) -> Array:
    """Take the null graphs' rows from the setup, after simulating them if they are not there."""
    key, kept = _cache_key(case, battery), case.setup.simulated
    if (null := kept.get(key)) is not None:
        return np.vstack([_observed(case, battery), null])
    table = _simulated(case, battery, count)
    kept.clear()
    kept[key] = table[1:].copy()
    return table


def forecast(case: Case, statistics: Sequence[Statistic], n_null: int) -> Forecast:
    """Forecast the observed graph and ``n_null`` null graphs, or refuse them for their memory."""
    if n_null:
        # Size the batches by a null graph: one fixed null serves many observed graphs.
        typical = case.sampler.draw(case.null_seeds(1))
        n_jobs, sampling = case.runner.n_jobs, case.sampler.seconds
    else:
        typical = case.graph.batch()
        n_jobs, sampling = 1, 0.0
    expected = Forecast(
        statistics,
        Workload.of(typical),
        n_groups=case.setting.labels.count,
        plan=case.plan_for(statistics),
        n_graphs=n_null + 1,
        n_jobs=n_jobs,
        sampling=sampling,
    )
    expected.check_memory()
    return expected


def _battery(case: Case, statistics: Sequence[Statistic]) -> Battery:
    return Battery(statistics, case.setting_for(statistics), case.plan_for(statistics))


def _observed(case: Case, battery: Battery) -> Array:
    return np.asarray(battery(case.graph.batch(), case.seeds("pairs", 1))[0])


def _simulated(case: Case, battery: Battery, count: int) -> Array:
    """Run the engine, after a warning if that will take hours."""
    expected = forecast(case, battery.statistics, count)
    runs_users_code = expected.cost().opaque or case.sampler.runs_users_code
    has_warned = expected.warn_if_long()
    start = time.monotonic()
    observed = _observed(case, battery)
    n_bytes = _BYTES_A_VALUE * count * len(observed)
    require_memory(n_bytes, f"{count:,} null graphs", "Lower n_simulations.")
    if expected.cost().opaque and not has_warned:
        expected.warn_if_long(measured=time.monotonic() - start)
    job = Simulation(case.sampler, battery)
    runner = runner_for(case.runner, battery.statistics, job) if runs_users_code else case.runner
    null = runner.map(
        job,
        in_batches(case.null_seeds(count), expected.batch_size()),
        threads=not runs_users_code,
        what="Null graphs",
    )
    return np.vstack([np.append(observed, case.hypothesis.annotation), null])


def _cache_key(case: Case, battery: Battery) -> tuple[bytes, str | None]:
    """Return all that the null graphs' statistics take from the tested graph."""
    setting = battery.setting
    # A graph may carry anything among its own attributes, but only data can be hashed.
    data = {key: each for key, each in setting.graph_attributes.items() if isinstance(each, _DATA)}
    for_users_code = setting.names, setting.attributes, data
    vertices = joblib.hash(for_users_code) if any(for_users_code) else None
    return case.labels.codes.tobytes() + case.graph.kind.missing.tobytes(), vertices
