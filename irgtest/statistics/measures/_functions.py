"""A user's own statistic."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import igraph
import numpy as np

from irgtest._support.seeds import seeded_globals
from irgtest._support.typing import Array
from irgtest.graphs.inputs._user_function import OfIgraph
from irgtest.kernels._flips import Cost, Workload
from irgtest.kernels._user import callable_name
from irgtest.statistics._measure import Count, Statistic, View


@dataclass(frozen=True, eq=False)
class FunctionMeasure:
    """A user's function of an igraph graph."""

    function: Callable[[igraph.Graph], float]

    def __call__(self, view: View) -> Array:
        values = []
        for graph, seed in zip(view.setting.igraphs(view.batch), view.seeds.tolist(), strict=True):
            with seeded_globals(seed, "statistic"):
                values.append([self._checked(self.function(graph))])
        return np.array(values)

    def _checked(self, value: Any) -> float:
        """Refuse what the function returned, unless it is one number that can be ranked."""
        name = callable_name(self.function)
        if isinstance(value, int):
            if abs(value) > sys.float_info.max:
                raise ValueError(f"The statistic {name} is too large. Return its logarithm.")
            return float(value)
        if np.ndim(value) != 0 or np.asarray(value).dtype.kind not in "biuf":
            raise TypeError(f"The statistic {name} must return one number, got {value!r:.80}.")
        if np.isnan(value):
            raise ValueError(
                f"The statistic {name} returned NaN for the graph or a null graph, so there is "
                "no p-value. Make it return a number for every graph."
            )
        return float(value)

    def cost(self, load: Workload, n_groups: int) -> Cost:
        seconds = 1e-4 + 1e-6 * (load.n + load.n_edges)
        return Cost(seconds, n_bytes=200 * load.n_edges, opaque=True)


def function_statistic(function: Callable[[igraph.Graph], float]) -> Statistic:
    """Describe a user's function. It counts by its ranks alone, so that its scale cannot matter."""
    name = callable_name(function)
    measure = FunctionMeasure(OfIgraph(function, name))
    count = Count(measure, 0, name.replace("{", "{{").replace("}", "}}") + " of {}", is_whole=False)
    words = f"a higher {name}", f"a lower {name}"
    return Statistic(name, measure, 0, *words, theme=name, told_by=count, is_scaled=False)
