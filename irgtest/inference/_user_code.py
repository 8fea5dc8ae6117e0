"""Keep a user's own code in this process, where it cannot be sent to others."""

import pickle
from collections.abc import Sequence
from dataclasses import replace

from joblib.externals.loky.backend.reduction import dumps

from irgtest._support.checks import a_few
from irgtest._support.messages import warn
from irgtest.exceptions import FitWarning
from irgtest.inference._engine import Runner
from irgtest.statistics._measure import Statistic


def runner_for(runner: Runner, statistics: Sequence[Statistic], job: object) -> Runner:
    """Fall back on one process, with a warning, if a job cannot be sent to others."""
    if runner.n_jobs == 1 or _can_be_pickled(job):
        return runner
    names = [each.name for each in statistics if each.name and not _can_be_pickled(each.measure)]
    culprit = f"The statistic {a_few(names)}" if names else "The model or a vertex attribute"
    warn(
        FitWarning,
        f"{culprit} cannot be pickled, and so cannot be sent to other processes. The test runs in "
        "this one, with the same result. To use n_jobs, take locks and open files out of it.",
    )
    return replace(runner, n_jobs=1)


def _can_be_pickled(value: object) -> bool:
    try:
        dumps(value)
    except (pickle.PicklingError, TypeError, AttributeError, ValueError):
        return False
    return True
