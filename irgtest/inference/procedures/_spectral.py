"""Lei's spectral test."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from irgtest._support.checks import check_integer
from irgtest._support.citations import LEI
from irgtest._support.memory import require_memory
from irgtest._support.stored import public
from irgtest._support.typing import Array, GroupsLike, State
from irgtest.graphs._probabilities import Probabilities
from irgtest.inference._case import Case
from irgtest.inference._model_test import ModelTest
from irgtest.inference._simulation import observe, simulate
from irgtest.inference._verdict import asymptotic_result, ranked_result
from irgtest.kernels._flips import Cost, Workload
from irgtest.models._hypotheses import Fixed
from irgtest.models._null_model import NullModel
from irgtest.results._result import TestResult
from irgtest.statistics import _tracy_widom as tracy_widom
from irgtest.statistics._measure import Statistic, View
from irgtest.statistics.eigenvalues._dense import dense_cost, extreme_eigenvalues


@dataclass(frozen=True, eq=False)
class _Edges:
    """``n^(2/3) (sigma - 2)`` for the upper end, the lower end, and the farther of the two."""

    probabilities: Probabilities

    def __call__(self, view: View) -> Array:
        ends = extreme_eigenvalues(view.batch.dense(), self.probabilities.dense())
        ends = view.batch.n ** (2 / 3) * (ends - 2)
        return np.column_stack([ends, ends.max(axis=1)])

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return dense_cost(load.n)


def _smoothed(case: Case) -> Probabilities:
    """Return Lei's estimate where the model was estimated from this graph alone."""
    model = case.hypothesis.estimate
    if model and model.family and case.hypothesis.saw_the_graph and len(set(model.sources)) == 1:
        return (
            model.family.spectral_estimate(case.graph, model.groups)
            or case.hypothesis.probabilities
        )
    return case.hypothesis.probabilities


def _theory_covers(case: Case) -> bool:
    """Tell whether the Tracy-Widom limit is known to hold for a case."""
    model = case.hypothesis.estimate
    if model is None or case.hypothesis.allows_for_error or not case.graph.kind.is_plain:
        return False
    if not case.is_conditional or model.family is None:
        return True
    return model.family.has_spectral_limit and not model.family.has_unknowns


@public
@dataclass(eq=False, repr=False)
class SpectralTest(ModelTest):
    """Lei's test, on the largest singular value of the standardised residual matrix.

    `statistic` is the plain ``n^(2/3) (sigma_1 - 2)``; a result's is the one that was tested.

    Parameters
    ----------
    n_bootstrap : int or None, default=50
        The graphs drawn for Lei's correction of centre and scale: at least 2. With 0 or None
        the plain statistic is used.
    calibration : {"auto", "fixed", "conditional"}, default="auto"
        "auto" is Lei's test, against the Tracy-Widom law. It is asymptotic, and can be far from
        its level on small or sparse graphs. The others rank the plain statistic among
        ``n_simulations`` null graphs, as "auto" also does beyond Lei's theory: for any estimate
        but a block model's on given groups, and for arcs, two modes or missing pairs.
    model, n_simulations, resample, resample_scheme, alpha, n_jobs, random_state, progress
        As for `GKSSTest`. Only `explain` resamples.

    Attributes
    ----------
    model_ : IRGModel
        The null model.

    Notes
    -----
    **Hypothesis.** The graph was drawn from the model; in Lei's theory, from some block model.

    **Statistic.** With A the adjacency matrix of n vertices and P the probabilities, it is::

        T = n^(2/3) (sigma_1 - 2),   where sigma_1 is the largest singular value of
        (A - P) / sqrt((n - 1) P (1 - P))

    **Algorithm.** Each end of the spectrum is moved to the centre and scale of the Tracy-Widom law
    TW1, by ``n_bootstrap`` graphs from P. The p-value is then ``min(1, 2 P(TW1 > T))``. Where
    ``calibration`` says so, the plain T is ranked among the null graphs instead.

    References
    ----------
    .. [1] J. Lei, "A goodness-of-fit test for stochastic block models", Annals of Statistics 44,
       2016.

    Examples
    --------
    >>> from irgtest import SpectralTest
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> result = SpectralTest(n_bootstrap=0).fit(graph, groups="faction").test(graph)
    >>> round(result.statistic, 4), result.reject
    (6.8834, True)
    """

    n_bootstrap: int | None = field(default=50, kw_only=True)

    def _choose(self, null: NullModel, groups: GroupsLike) -> State:
        if null.model and null.model.response != "ties":
            raise ValueError(
                f"SpectralTest is for ties, and a {null.model.title} is for weights. Use "
                "OmnibusTest, whose statistics include the eigenvalues."
            )
        n_bootstrap = 0 if self.n_bootstrap is None else self.n_bootstrap
        if check_integer("n_bootstrap", n_bootstrap, 0) == 1:
            raise ValueError("n_bootstrap must be 0, for the plain test, or at least 2; got 1.")
        require_memory(
            64 * null.kind.n_ends**2,
            f"The spectral test of {null.kind.n_vertices:,} vertices",
            "Use OmnibusTest(), which needs no n x n array.",
        )
        return {"n_bootstrap": int(n_bootstrap)}

    def _statistics(self, case: Case) -> Sequence[Statistic]:
        return [Statistic("singular value", _Edges(_smoothed(case)), 2, citation=LEI)]

    def _test(self, case: Case) -> TestResult:
        statistics = self._statistics(case)
        if self._setup.calibration != "auto" or not _theory_covers(case):
            return ranked_result(
                case, statistics[0], reuse=not case.hypothesis.saw_the_graph, method="Spectral test"
            )
        plain = not self._setup.choices["n_bootstrap"]
        statistic = float(observe(case, statistics)[0] if plain else self._corrected(case))
        method = "Lei's spectral test" if plain else "Lei's spectral test, bootstrap-corrected"
        return asymptotic_result(
            case,
            2 * tracy_widom.upper_tail(statistic),
            "Tracy-Widom",
            LEI,
            statistic=statistic,
            critical_values=(-np.inf, tracy_widom.upper_quantile(case.alpha / 2)),
            method=method,
            procedure=method if plain else f"{method} with the seed {case.setup.root}",
        )

    def _corrected(self, case: Case) -> float:
        """Move the statistic to the centre and scale of the limit, by Lei's bootstrap."""
        probabilities, model = _smoothed(case), case.hypothesis.estimate
        assert model is not None  # by _theory_covers
        smoothed = replace(model, probabilities=probabilities)
        bootstrap = replace(case, hypothesis=Fixed(case.graph, case.setup.root, smoothed))
        ends = [Statistic("ends", _Edges(probabilities), slice(2))]
        count = self._setup.choices["n_bootstrap"]
        table = simulate(bootstrap, ends, reuse=not case.hypothesis.saw_the_graph, count=count)
        spread = table[1:].std(axis=0, ddof=1)
        # Where the draws do not vary there is no scale to correct.
        scale = tracy_widom.DEVIATION / np.where(spread > 1e-9, spread, tracy_widom.DEVIATION)
        return float(tracy_widom.MEAN + ((table[0] - table[1:].mean(axis=0)) * scale).max())
