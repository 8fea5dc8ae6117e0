"""What a test remembers from ``fit``: its null model, its seed and its settings."""

import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from irgtest._support.sources import package_digest
from irgtest._support.typing import Array, GraphsLike, GroupsLike, MatrixLike, RandomState, State
from irgtest.graphs._groups import (
    Groups,
    groups_from_plain,
    groups_of_vertices,
    groups_to_plain,
    is_by_name,
)
from irgtest.graphs.inputs._containers import is_dense_matrix
from irgtest.graphs.inputs._convert import is_one_graph
from irgtest.graphs.inputs._matrices import square_matrix
from irgtest.models._estimator import GraphModel
from irgtest.models._given import ModelLike, Template, as_estimator, fit_clone, is_model
from irgtest.models._model import Model
from irgtest.models._null_model import NullModel
from irgtest.models.simulated._hypothesis import Simulator
from irgtest.models.weighted._hypotheses import null_model_of
from irgtest.statistics._pair_plan import PairPlan

CALIBRATIONS = ("auto", "fixed", "conditional")


@dataclass(frozen=True, eq=False)
class Setup:
    """A test's settings as they were at ``fit``, and the last fixed null that it simulated."""

    model: NullModel
    labels: Groups | GroupsLike  # the kernels', which may wait to be read from the tested graph
    root: int  # the seed from which all others derive
    calibration: str = "fixed"
    n_simulations: int = 1
    plan: PairPlan = field(default_factory=PairPlan)
    choices: State = field(default_factory=dict)  # what the test made of its own parameters
    simulated: dict[tuple[bytes, str | None], Array] = field(default_factory=dict)
    # By seed and fingerprint, the p-values of the last graph's posterior draws.
    trials: dict[tuple[int, int], tuple[float, ...]] = field(default_factory=dict)

    def to_plain(self) -> State:
        labels = groups_to_plain(self.labels)
        return {
            "null": {"model": self.model.to_plain(), "groups": labels, "root": self.root},
            "calibration": self.calibration,
            "n_simulations": self.n_simulations,
            "plan": dict(vars(self.plan)),
            "choices": self.choices,
            "simulated": self.simulated,
            "simulated_by": package_digest(),
        }

    @classmethod
    def from_plain(cls, state: State) -> "Setup":
        # Other code may compute other statistics. The seed gives the null graphs again.
        is_own = state.get("simulated_by") == package_digest()
        return cls(
            model=_null_model(state["null"]["model"]),
            labels=groups_from_plain(state["null"]["groups"]),
            root=state["null"]["root"],
            calibration=state["calibration"],
            n_simulations=state["n_simulations"],
            plan=PairPlan(**state["plan"]),
            choices=state["choices"],
            simulated=state["simulated"] if is_own else {},
        )


def _null_model(state: State) -> NullModel:
    """Undo ``NullModel.to_plain``."""
    if "source" in state:
        return Simulator.from_plain(state)
    return null_model_of(Model.from_plain(state))


def labels_for(model: NullModel, groups: Any) -> Groups | GroupsLike:
    """Code the kernels' labels now, unless that needs the attributes or names of a graph."""
    if groups is None:
        return model.groups
    if isinstance(groups, str):
        return groups
    if is_by_name(groups) and not model.roster.labellings:
        return groups.copy() if hasattr(groups, "copy") else dict(groups)
    return groups_of_vertices(groups, model.roster)


def ready_model(
    given: ModelLike | GraphsLike,
    y: object,
    groups: GroupsLike,
    template: Template,
    seed: RandomState,
) -> tuple[GraphModel, GroupsLike]:
    """Return the fitted model that ``fit`` was asked for, and any groups that it has not used."""
    if y is not None and (is_model(given) or is_one_graph(given)):
        raise TypeError(
            "The second argument of fit is scikit-learn's y, which is not used. "
            "Pass groups by keyword: fit(null, groups=...)."
        )
    if is_dense_matrix(given):
        _refuse_adjacency(given)
    if is_model(given) or is_dense_matrix(given):
        return copy.copy(as_estimator(given, "null")), groups
    return fit_clone(template, given, groups, seed)


def _refuse_adjacency(given: MatrixLike) -> None:
    """Refuse "probabilities" that are all 0 or 1, as they are surely meant for a graph."""
    matrix, _ = square_matrix(given, "The probability matrix p0")
    binary = (matrix == 0) | (matrix == 1)
    np.fill_diagonal(binary, True)
    if len(matrix) > 1 and binary.all():
        raise ValueError(
            "A bare 2-D array is read as the probabilities p0, but this one holds only 0 and 1. "
            "Did you mean an adjacency matrix? To estimate a model from it, pass [matrix] or "
            "IRGModel().fit(matrix); to keep it as p0, pass IRGModel.from_probabilities(matrix)."
        )
