"""Set a graph's distributions beside those of a test's null graphs."""

from collections.abc import Sequence

import numpy as np

from irgtest.graphs._kind import TwoMode
from irgtest.inference._case import Case
from irgtest.inference._pvalues import simultaneous_band
from irgtest.inference._simulation import simulate
from irgtest.results.figures._curve import Curve
from irgtest.statistics._measure import Statistic
from irgtest.statistics.measures._diagnostics import DIAGNOSTICS


def diagnostic_curves(case: Case, names: Sequence[str]) -> list[Curve]:
    """Count them all on one pass over the null graphs."""
    measures, alpha = [DIAGNOSTICS[name] for name in names], case.alpha
    widths = [measure.count(case.graph.batch()).shape[1] for measure in measures]
    table = simulate(case, [Statistic("", each, slice(None)) for each in measures])
    table = table.clip(0)  # counts that were adjusted for a fit may fall below it
    curves = []
    for name, measure, counts in zip(
        names, measures, np.hsplit(table, np.cumsum(widths)[:-1]), strict=True
    ):
        pointwise = np.quantile(counts[1:], [alpha / 2, 0.5, 1 - alpha / 2], axis=0)
        unit = (
            "Pairs"
            if name == "shared_partners" and isinstance(case.graph.kind, TwoMode)
            else measure.unit
        )
        band = simultaneous_band(counts, alpha)
        curves.append(
            Curve(
                value=measure.value,
                unit=unit,
                is_distance=name == "distance",
                alpha=alpha,
                observed=counts[0],
                pointwise=pointwise,
                whole=band,
            )
        )
    return curves
