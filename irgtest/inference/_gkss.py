"""The kernel Stein test of Fatima and Reinert."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from irgtest._typing import Array, RandomState
from irgtest.graphs._graph import count_pairs
from irgtest.inference._base import ModelTest
from irgtest.inference._battery import Statistic, kernel_statistics
from irgtest.inference._null import Case, Null
from irgtest.inference._pairs import PairPlan
from irgtest.inference._result import TestResult
from irgtest.kernels._base import Kernel
from irgtest.kernels._flips import all_flips
from irgtest.kernels._user import as_kernel, copy_kernel

_MOST_MATRIX_PAIRS = 5000


class SteinMatrix(NamedTuple):
    """The paper's h(s, s'), whose mean is the statistic without resampling.

    Attributes
    ----------
    matrix : ndarray of shape (N, N)
        One row and one column for each pair of vertices.
    pairs : list of tuples
        Each row's two vertices, by name where they have names.

    Examples
    --------
    >>> from irgtest import GKSSTest
    >>> from irgtest.datasets import load_florentine
    >>> graph = load_florentine()
    >>> matrix, pairs = GKSSTest().fit(graph).stein_matrix(graph)
    >>> matrix.shape, pairs[0], round(float(matrix.mean()), 4)
    ((120, 120), ('Acciaiuoli', 'Albizzi'), 1.0425)
    """

    matrix: Array
    pairs: list[tuple[Hashable, Hashable]]


class GKSSTest(ModelTest):
    """The graph kernel Stein test (IRG-gKSS) of whether a graph fits a model.

    The statistic is the paper's IRG-gKSS squared, and the test is two-sided.

    Parameters
    ----------
    kernel : kernel, optional
        By default ``WLKernel(h=3)``. Any callable ``kernel(graphs, groups=None)`` that returns
        a Gram matrix will do. Choosing it on the graph under test voids the p-value: give
        several to `OmnibusTest` instead.
    model : IRGModel, optional
        What to estimate when `fit` is given graphs; by default ``IRGModel()``. Wrap a fitted
        one in ``sklearn.frozen.FrozenEstimator`` to keep it fixed.
    n_simulations : int, default=999
        The number of null graphs, the paper's M.
    resample : int or float, optional
        Draw this many pairs (the paper's B), or this fraction of them, with replacement and
        afresh for each graph. By default every pair is used.
    resample_scheme : {"uniform", "stratified"}, default="uniform"
        "stratified" draws half from the edges and half from the non-edges, and weights them.
    calibration : {"auto", "fixed", "conditional"}, default="auto"
        The null hypothesis: exactly these probabilities ("fixed"), or some member of the
        model's family ("conditional"). "auto" is conditional for a graph that the model was
        estimated from, and otherwise fixed.
    alpha : float, default=0.05
        The level.
    n_jobs : int, optional
        The number of joblib workers; -1 for all cores. It never changes the result.
    random_state : int, Generator or RandomState, optional
        The seed.
    progress : "auto" or bool, default="auto"
        Whether to show a progress bar; "auto" shows one after two seconds.

    Attributes
    ----------
    model_ : IRGModel
        The null model.
    kernel_ : kernel
        The copy of ``kernel`` that is used.

    Examples
    --------
    >>> from irgtest import GKSSTest, IRGModel, WLKernel
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> model = IRGModel().fit(graph, "faction")
    >>> result = GKSSTest(WLKernel(h=3), random_state=0).fit(model).test(graph)
    >>> round(result.statistic, 4), result.reject
    (1.9371, True)
    """

    kernel: Any

    def __init__(
        self,
        kernel: Any = None,
        *,
        model: Any = None,
        n_simulations: int = 999,
        resample: float | None = None,
        resample_scheme: str = "uniform",
        calibration: str = "auto",
        alpha: float = 0.05,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        progress: bool | str = "auto",
    ) -> None:
        self._store(locals())

    def set_params(self, **params: Any) -> Any:
        """Set parameters. ``kernel__h`` also works where the kernel is the default.

        Parameters
        ----------
        **params : dict
            As for any scikit-learn estimator.

        Returns
        -------
        self
            This test.
        """
        nested = any(key.startswith("kernel__") for key in params)
        if nested and params.get("kernel", self.kernel) is None:
            params["kernel"] = copy_kernel(None)
        return super().set_params(**params)

    def _choose_statistics(self, null: Null, groups: Any) -> Sequence[Statistic]:
        kernel = copy_kernel(self.kernel)
        statistics = kernel_statistics([as_kernel(kernel)])
        self.kernel_ = kernel
        return statistics

    def _explained_kernel(self) -> Kernel:
        return as_kernel(self.kernel_)

    def _test(self, case: Case) -> TestResult:
        method = f"gKSS test with {self._setup.statistics[0].name}{self._setup.plan.describe()}"
        return self._test_one_statistic(case, method)

    def stein_matrix(self, graph: Any) -> SteinMatrix:
        """Compute the paper's h(s, s') for all pairs, whatever ``resample`` is.

        Parameters
        ----------
        graph : graph
            On the null model's vertices: at most 100, which is 4,950 pairs.

        Returns
        -------
        SteinMatrix
            The matrix and its pairs.
        """
        case = self._case(graph)
        n_pairs, names = count_pairs(case.graph.n), case.graph.vertices
        if n_pairs > _MOST_MATRIX_PAIRS:
            raise ValueError(
                f"stein_matrix has a limit of {_MOST_MATRIX_PAIRS:,} pairs (100 vertices), but "
                f"this graph has {n_pairs:,}. Use explain(graph) for each pair's row sum."
            )
        source = PairPlan().source(case.graph.batch(), case.model.probabilities, np.empty(0))
        u, v, signed = (rows[0] for rows in all_flips(source))
        kernel, w = self._explained_kernel(), np.abs(signed) * n_pairs
        pairs = [(names[a], names[b]) for a, b in zip(u.tolist(), v.tolist(), strict=True)]
        return SteinMatrix(kernel._stein_matrix(case.graph, case.labels, u, v, w), pairs)
