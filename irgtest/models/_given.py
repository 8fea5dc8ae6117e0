"""Check the models that users give to tests."""

import copy
from typing import Any, TypeAlias

from sklearn.frozen import FrozenEstimator
from sklearn.utils.validation import check_is_fitted

from irgtest._support.typing import GraphsLike, GroupsLike, MatrixLike, RandomState
from irgtest.graphs.inputs._containers import is_dense_matrix
from irgtest.models._estimator import GraphModel
from irgtest.models._irg_model import IRGModel
from irgtest.models._model import Model

# A ready model, which may be in a FrozenEstimator, or a matrix of probabilities.
ModelLike: TypeAlias = GraphModel | FrozenEstimator | MatrixLike
# What an estimator's ``model`` argument takes.
Template: TypeAlias = GraphModel | FrozenEstimator | None


def thaw(model: Any) -> Any:
    """Return what a FrozenEstimator holds, and anything else as it is."""
    return model.estimator if isinstance(model, FrozenEstimator) else model


def as_estimator(given: ModelLike, what: str) -> GraphModel:
    """Check a ready IRGModel, or convert a probability matrix."""
    given = thaw(given)
    if is_dense_matrix(given):
        given = IRGModel.from_probabilities(given)
    if not isinstance(given, GraphModel):
        raise TypeError(
            f"{what} must be a fitted model, such as an IRGModel, or a probability matrix, got "
            f"{type(given).__name__}."
        )
    check_is_fitted(given)
    return given


def as_model(given: ModelLike, what: str) -> Model:
    """Return the values of a ready IRGModel or a probability matrix."""
    return as_estimator(given, what)._fitted()


def is_model(given: object) -> bool:
    """Tell a model, frozen or not, from graphs, a matrix or a function."""
    return isinstance(thaw(given), GraphModel)


def check_template(name: str, template: Any) -> Any:
    """Refuse an argument that is neither a model nor None."""
    if template is not None and not is_model(template):
        raise TypeError(
            f"{name} must be a model, such as an IRGModel or a LogisticModel, got "
            f"{type(thaw(template)).__name__}."
        )
    return template


def is_ready(template: Template) -> bool:
    """Tell a model that is to be taken as it is: one that is frozen, or was given in full."""
    return is_model(template) and (thaw(template) is not template or thaw(template)._is_specified())


def fit_clone(
    template: Template, graphs: GraphsLike, groups: GroupsLike, seed: RandomState
) -> tuple[GraphModel, GroupsLike]:
    """Estimate a clone of a ``model`` argument, unless it is frozen. Return unused groups too."""
    if isinstance(check_template("model", template), FrozenEstimator):
        return copy.copy(as_estimator(template, "model")), groups
    return (IRGModel() if template is None else template)._fit_for_test(graphs, groups, seed)
