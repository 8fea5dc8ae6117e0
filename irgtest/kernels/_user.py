"""Accept whatever a user gives as a kernel."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, clone

from irgtest._support.seeds import seeded_globals
from irgtest._support.typing import Array
from irgtest.kernels._base import Kernel, Labelled, checked_gram
from irgtest.kernels.wl._kernel import WLKernel

# A callable ``kernel(graphs, groups=None)`` that returns a Gram matrix.
KernelLike: TypeAlias = Kernel | Callable[..., ArrayLike]


class _UserKernel(Kernel):
    """Any callable that maps a list of igraph graphs, and their groups, to a Gram matrix."""

    def __init__(self, function: KernelLike) -> None:
        self.function = function

    def _describe(self) -> str:
        return callable_name(self.function)

    def _gram(self, graphs: Sequence[Labelled]) -> Array:
        first, groups = graphs[0]
        values = groups.values() if groups.labels and groups.labels[0] is not None else None
        if values:  # A directed graph has a label for each end, and the vertices' come first.
            values = values[: first.n_vertices]
        attributes = {groups.attribute: values} if values else {}
        given = [each.to_igraph(first.names, attributes) for each, _ in graphs]
        options = {"groups": values} if takes(self.function, "groups") else {}
        with seeded_globals(first.fingerprint() % 2**64):
            gram = self.function(given, **options)
        return checked_gram(gram, len(graphs), self._describe())


def callable_name(function: Any) -> str:
    """Name a user's function or object in a result."""
    if isinstance(function, BaseEstimator):
        return " ".join(repr(function).split())
    return str(getattr(function, "__name__", type(function).__name__))


def takes(function: Any, parameter: str) -> bool:
    """Tell whether a callable has a parameter of this name."""
    try:
        return parameter in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False


def is_kernel(value: Any) -> bool:
    """Tell a kernel, which takes ``groups`` beside the graphs, from a function of one graph."""
    return _is_from_grakel(value) or isinstance(value, Kernel) or takes(value, "groups")


def _is_from_grakel(value: Any) -> bool:
    return type(value).__module__.startswith("grakel.")


def copy_kernel(kernel: Any) -> Any:
    """Return the copy of a ``kernel`` argument that a fitted estimator keeps."""
    return WLKernel() if kernel is None else clone(kernel, safe=False)


def as_kernel(kernel: KernelLike) -> Kernel:
    """Check a kernel, and give a user's own the interface of the built-in ones."""
    if _is_from_grakel(kernel):
        raise TypeError(f"Wrap a GraKeL kernel: GraKeLKernel({type(kernel).__name__}(...)).")
    if isinstance(kernel, type) or not callable(kernel):
        raise TypeError(
            "kernel must be an instance such as WLKernel(h=3), or a callable "
            f"kernel(graphs, groups=None) that returns a Gram matrix. Got {kernel!r}."
        )
    if isinstance(kernel, Kernel):
        kernel._check()
    # A subclass that has a Gram matrix of its own must not inherit a fast route to another.
    if type(kernel).__call__ is Kernel.__call__:
        return kernel  # type: ignore[return-value]
    return _UserKernel(kernel)
