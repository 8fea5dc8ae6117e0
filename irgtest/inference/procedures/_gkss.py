"""The kernel Stein test of Fatima and Reinert."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from irgtest._support.stored import public
from irgtest._support.typing import GraphLike, GroupsLike, State
from irgtest.graphs._weighting import TIES
from irgtest.inference._case import Case, main_layer
from irgtest.inference._model_test import ModelTest
from irgtest.inference._verdict import ranked_result
from irgtest.kernels._base import Kernel
from irgtest.kernels._flips import all_flips
from irgtest.kernels._user import KernelLike, as_kernel, copy_kernel
from irgtest.models._null_model import NullModel
from irgtest.results._result import TestResult
from irgtest.results._stein_matrix import SteinMatrix
from irgtest.statistics._measure import Statistic
from irgtest.statistics._pair_plan import PairPlan
from irgtest.statistics.measures._kernels import kernel_statistics

_MOST_MATRIX_PAIRS = 5000


@public
@dataclass(eq=False, repr=False)
class GKSSTest(ModelTest):
    """The graph kernel Stein test (IRG-gKSS) of whether a graph fits a model.

    It measures how far flipping single pairs, as the model would, changes the graph's features.

    Parameters
    ----------
    kernel : kernel, optional
        By default ``WLKernel(h=3)``. Any callable ``kernel(graphs, groups=None)`` that returns
        a Gram matrix will do. Choosing it on the graph under test voids the p-value: give
        several to `OmnibusTest` instead.
    model : IRGModel or LogisticModel, optional
        What to estimate when `fit` is given graphs; by default ``IRGModel()``. Wrap a fitted
        one in ``sklearn.frozen.FrozenEstimator`` to keep it fixed.
    n_simulations : int, default=999
        The number of null graphs, the paper's M.
    resample : int, float or "auto", optional
        Draw this many pairs (the paper's B), or this fraction of them, with replacement and
        afresh for each graph. By default every pair is used. "auto" uses every pair while that is
        forecast to take about 5 ms a graph or less, and always up to 100 vertices if undirected.
        Beyond that, it draws a stratified sample whose cost is in proportion to the edges.
    resample_scheme : {"uniform", "stratified"}, default="uniform"
        "stratified" draws half from the edges and half from the non-edges, and weights them.
        On a large sparse graph it has far more power.
    calibration : {"auto", "fixed", "conditional"}, default="auto"
        The null hypothesis: exactly these probabilities ("fixed"), or some member of the
        model's family ("conditional"). "auto" is conditional for the one graph that the model was
        estimated from, and otherwise fixed; one of a pooled list is judged against the others.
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

    Notes
    -----
    **Hypothesis.** The graph x was drawn from the model, in the sense that ``calibration`` gives.

    **Statistic.** Let ``x^s`` be the graph with the pair s flipped, ``w_s = |x_s - p_s|`` for that
    pair's probability ``p_s``, N the number of pairs, and K the kernel. Then::

        gKSS^2 = sum over s and t of w_s w_t [K(x^s, x^t) - K(x^s, x) - K(x, x^t) + K(x, x)] / N^2

    **Algorithm.** The same number is computed for M null graphs. The p-value is twice the share of
    all M + 1 graphs that lie at least as far out on the graph's own side, and at most 1. The
    built-in kernels need no Gram matrix, as they add up what each flip does to their features.

    References
    ----------
    .. [1] A. Fatima and G. Reinert, "A pure hypothesis test for inhomogeneous random graph models
       based on a kernelised Stein discrepancy", arXiv:2505.21580, 2025.
    .. [2] J. Besag and P. Clifford, "Generalized Monte Carlo significance tests", Biometrika 76,
       1989.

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

    kernel: KernelLike | None = None

    def set_params(self, **params: Any) -> Self:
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
        super().set_params(**params)
        return self

    def _choose(self, null: NullModel, groups: GroupsLike) -> State:
        kernel = copy_kernel(self.kernel)
        as_kernel(kernel)
        self.kernel_ = kernel
        return {"kernel": kernel, "layer": main_layer(null)}

    def _chosen_statistics(self, choices: State) -> Sequence[Statistic]:
        return kernel_statistics([as_kernel(choices["kernel"])], choices.get("layer", TIES))

    def _explained_kernel(self) -> Kernel:
        return as_kernel(self.kernel_)

    def _test(self, case: Case) -> TestResult:
        statistics = self._statistics(case)
        method = f"gKSS test with {statistics[0].name}{case.plan_for(statistics).describe()}"
        return ranked_result(
            case, statistics[0], reuse=True, method=method, procedure=f"its {method}"
        )

    def stein_matrix(self, graph: GraphLike) -> SteinMatrix:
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
        n_pairs, name_of = case.graph.n_pairs, case.graph.name_of
        if n_pairs > _MOST_MATRIX_PAIRS:
            raise ValueError(
                f"stein_matrix has a limit of {_MOST_MATRIX_PAIRS:,} pairs (100 vertices), but "
                f"this graph has {n_pairs:,}. Use explain(graph) for each pair's row sum."
            )
        setting, batch = case.setting.layer(case.main_layer, case.graph.batch())
        source = PairPlan().source(batch, setting.probabilities, np.empty(0))
        u, v, signed = (rows[0] for rows in all_flips(source))
        u, v, signed = (each[~case.graph.kind.is_excluded(u, v)] for each in (u, v, signed))
        kernel, w = self._explained_kernel(), np.abs(signed) * n_pairs
        pairs = [(name_of(a), name_of(b)) for a, b in zip(u.tolist(), v.tolist(), strict=True)]
        return SteinMatrix(
            kernel._stein_matrix(next(batch.graphs()), setting.labels, u, v, w), pairs
        )
