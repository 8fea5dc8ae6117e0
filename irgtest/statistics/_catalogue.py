"""The built-in statistics that need no kernel. Each module of ``measures`` lists its own."""

import importlib
import pkgutil
from collections.abc import Collection

from irgtest.graphs._weighting import TIES
from irgtest.statistics import measures
from irgtest.statistics._measure import Statistic

# Results list the statistics of these modules in this order, and those of any others after them.
_FIRST = ("_degrees", "_triads", "_motifs", "_overlaps", "_distances", "_spectra")
_MODULES = dict.fromkeys(
    [*_FIRST, *(each.name for each in pkgutil.iter_modules(measures.__path__))]
)
BUILT_IN: dict[str, Statistic] = {
    statistic.name: statistic
    for name in _MODULES
    for statistic in getattr(
        importlib.import_module(f"{measures.__name__}.{name}"), "STATISTICS", ()
    )
}
BUILT_IN |= {
    strong.name: strong
    for strong in [each.of_strong_ties() for each in BUILT_IN.values() if each.needs == TIES]
}


def default_names(kind: str, offered: Collection[str] = (TIES,)) -> list[str]:
    """Name those that the omnibus test uses on a kind of graph, and for what its model offers."""
    return [
        name
        for name, each in BUILT_IN.items()
        if each.is_default and kind in each.kinds and each.needs in offered
    ]
