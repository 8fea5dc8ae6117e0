"""A score that ranks graphs, also where their p-values have reached the floor."""

import numpy as np

from irgtest.results._findings import shown_z
from irgtest.results._result import TestResult

_LARGEST = 1e300
_BEYOND_THE_FLOOR = 1e-9  # the most that a score falls below what the p-value gives


def offset_of(alpha: float) -> float:
    """Return the least p-value that is not rejected."""
    return float(np.nextafter(alpha, 1))


def decision_score(result: TestResult) -> float:
    """Return the p-value less `offset_of`, lowered a trifle where the p-value cannot rank."""
    beyond = float(np.log1p(_distance(result))) if _is_at_the_floor(result) else 0.0
    return result.pvalue - offset_of(result.alpha) - _BEYOND_THE_FLOOR * beyond / (1 + beyond)


def _is_at_the_floor(result: TestResult) -> bool:
    n_null = len(result.null_distribution)
    if not n_null:
        return bool(result.pvalue <= _BEYOND_THE_FLOOR)
    is_two_sided = np.isfinite(result.critical_values).all()
    return round(result.pvalue * (n_null + 1)) <= (2 if is_two_sided else 1)


def _distance(result: TestResult) -> float:
    """Return the largest z of a side that is tested, or for a limit law the statistic itself."""
    sizes = [shown_z(each) for each in result.components if each.is_a_sign]
    if not result.components:
        sizes = [result.statistic if result.z is None else result.z]
    return float(np.nan_to_num(np.abs(np.array(sizes, float))).clip(0, _LARGEST).max(initial=0))
