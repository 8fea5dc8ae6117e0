"""What every scikit-learn estimator of this package shares."""

from typing import Any

from sklearn.base import BaseEstimator


class GraphEstimator(BaseEstimator):
    """An estimator whose samples are graphs, not the rows of an array."""

    def _store(self, arguments: dict[str, Any]) -> None:
        """Keep each of a constructor's arguments, given as its ``locals()``, under its name."""
        for name, value in arguments.items():
            if name != "self":
                setattr(self, name, value)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        return tags
