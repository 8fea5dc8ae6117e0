"""From what a user gives to ``fit``, to the hypothesis that one graph is tested against."""

import numbers
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from irgtest._checks import warn
from irgtest._seeds import draw_seeds, root_seed
from irgtest._typing import Array, RandomState
from irgtest.graphs._convert import as_graph, is_dense_matrix, is_one_graph, square_matrix
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups, groups_of_vertices, is_by_name, resolve_groups
from irgtest.models._conditional import BlockCountSampler, SwapSampler
from irgtest.models._families import WITH_DEGREES, Model, estimate
from irgtest.models._fixed import FixedSampler, Sampler
from irgtest.models._irg_model import IRGModel, as_model, fit_clone, thaw

CALIBRATIONS = ("auto", "fixed", "conditional")


@dataclass(frozen=True, eq=False)
class Case:
    """One graph, in the model's vertex order, and the hypothesis that it is tested against."""

    graph: Graph
    model: Model
    labels: Groups
    calibration: str
    root: int

    @cached_property
    def fingerprint(self) -> int:
        return self.graph.fingerprint()

    @property
    def conditional(self) -> bool:
        return self.calibration == "conditional"

    @property
    def is_source(self) -> bool:
        """Whether the model was estimated from this graph."""
        return self.fingerprint in self.model.estimated_from

    def seeds(self, purpose: str, count: int) -> Array:
        """Return seeds that are independent from one tested graph to another."""
        return draw_seeds(self.root, purpose, count, self.fingerprint)

    def null_seeds(self, count: int) -> Array:
        return (
            self.seeds("null", count) if self.conditional else draw_seeds(self.root, "null", count)
        )

    @cached_property
    def sampler(self) -> Sampler:
        if not self.conditional:
            return FixedSampler(self.model.probabilities)
        if self.model.family in WITH_DEGREES:
            return SwapSampler(self.graph, self.model.groups, self.seeds("hub", 1))
        return BlockCountSampler(self.graph, self.model.groups)

    def hypothesis(self) -> str:
        title = self.model.title
        if not self.conditional:
            source = "" if self.model.family is None else f" ({title})"
            return f"The graph was drawn from exactly these edge probabilities{source}."
        return f"The graph was drawn from some {title}, whatever its parameters."

    def kept(self) -> str:
        """Say what the null graphs of a conditional test share with the graph."""
        counts = "edge count for each pair of groups" if self.model.groups.count > 1 else ""
        if self.model.family in WITH_DEGREES:
            return f"degrees and {counts}" if counts else "degrees"
        return counts or "edge count"

    def caveats(self) -> list[str]:
        """Return what a reader of a Monte Carlo p-value must know."""
        if self.conditional:
            notes = [f"The null graphs have this graph's {self.kept()}."]
            if self.model.family in WITH_DEGREES:
                notes[0] += " That is exact for the logistic link and approximate for this one."
            return notes
        if self.is_source:
            return [
                "The probabilities were estimated from this graph and then taken as known, as in "
                "the paper, so the level is not guaranteed. The conditional calibration allows "
                "for the estimate."
            ]
        if self.model.estimated_from:
            return ["The probabilities were estimated from other graphs, and are taken as exact."]
        if self.model.family is None:
            return ["If the probabilities were estimated from this graph, pass the model instead."]
        return []

    def impossibility(self) -> str | None:
        """Describe a pair that the graph has and a fixed null rules out."""
        pair = None if self.conditional else self.model.probabilities.impossible_pair(self.graph)
        if pair is None:
            return None
        u, v = (self.graph.vertices[end] for end in pair)
        p = int(self.model.probabilities.at(*pair))
        return (
            f"The graph is impossible under the null: the pair ({u!r}, {v!r}) is "
            f"{'not ' * p}an edge, but its probability is {p}. The p-value is the least possible."
        )


@dataclass(frozen=True, eq=False)
class Null:
    """A null model and the kernels' labels, which may wait to be read from the tested graph."""

    model: Model
    groups: Any
    root: int

    @classmethod
    def checked(
        cls, given: Any, y: Any, groups: Any, template: Any, random_state: RandomState
    ) -> "Null":
        is_model = isinstance(thaw(given), IRGModel)
        if y is not None and (is_model or is_one_graph(given)):
            raise TypeError(
                "The second argument of fit is scikit-learn's y, which is not used. "
                "Pass groups by keyword: fit(null, groups=...)."
            )
        if is_dense_matrix(given):
            _refuse_adjacency(given)
        if is_model or is_dense_matrix(given):
            model = as_model(given, "null")
        else:
            model = fit_clone(template, given, groups)
            groups = None if thaw(template) is template else groups
        if groups is None:
            groups = model.groups
        elif not isinstance(groups, str) and (model.names or not is_by_name(groups)):
            groups = groups_of_vertices(groups, model.names or range(model.n))
        elif is_by_name(groups):
            groups = groups.copy() if hasattr(groups, "copy") else dict(groups)
        return cls(model, groups, root_seed(random_state))

    def check_calibration(self, calibration: str) -> None:
        if calibration == "conditional" and self.model.family is None:
            raise ValueError(
                'calibration="conditional" needs a model family, and a bare matrix of '
                'probabilities has none. Pass a fitted IRGModel, or use calibration="fixed".'
            )

    def case(self, given: Any, calibration: str) -> Case:
        graph = self.model.align(as_graph(given))
        if self.model.names is None and self.model.probabilities.varies:
            _warn_of_shuffled_numbers(graph)
        model, labels = self.model, resolve_groups(self.groups, graph)
        if calibration == "auto":
            calibration = "conditional" if graph.fingerprint() in model.estimated_from else "fixed"
        if calibration == "conditional" and model.estimated_from != {graph.fingerprint()}:
            model = estimate(str(model.family), [graph], model.groups)
        return Case(graph, model, labels, calibration, self.root)


def _refuse_adjacency(given: Any) -> None:
    matrix, _ = square_matrix(given, "The probability matrix p0")
    binary = (matrix == 0) | (matrix == 1)
    np.fill_diagonal(binary, True)
    if len(matrix) > 1 and binary.all():
        raise ValueError(
            "A bare 2-D array is read as the probabilities p0, but this one holds only 0 and 1. "
            "Did you mean an adjacency matrix? To estimate a model from it, pass [matrix] or "
            "IRGModel().fit(matrix); to keep it as p0, pass IRGModel.from_probabilities(matrix)."
        )


def _warn_of_shuffled_numbers(graph: Graph) -> None:
    names, positions = graph.names, tuple(range(graph.n))
    numbered = names and all(isinstance(name, numbers.Integral) for name in names)
    if numbered and names != positions and set(graph.vertices) == set(positions):
        warn(
            "The model's vertices have no names, so they are matched by position, but the "
            f"graph's are numbered out of order: {', '.join(map(str, graph.vertices[:5]))}, ... "
            "If the numbers are the model's rows, add the vertices to the graph in that order."
        )
