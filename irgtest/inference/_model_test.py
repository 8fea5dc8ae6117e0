"""What every test shares: the methods that users and scikit-learn call."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import igraph
import numpy as np
from sklearn.base import OutlierMixin
from sklearn.utils.validation import check_is_fitted

from irgtest._support.checks import check_choice, check_integer, check_real
from irgtest._support.estimator import GraphEstimator
from irgtest._support.memory import memory_explained
from irgtest._support.seeds import root_seed
from irgtest._support.typing import (
    Array,
    GraphLike,
    GraphsLike,
    GroupsLike,
    RandomState,
    Resample,
    State,
)
from irgtest.graphs.inputs._convert import list_graphs
from irgtest.inference._case import Case, cases_of
from irgtest.inference._engine import Runner
from irgtest.inference._forecast import check_least_memory
from irgtest.inference._middle_draw import middle_case
from irgtest.inference._scores import decision_score, offset_of
from irgtest.inference._setup import CALIBRATIONS, Setup, labels_for, ready_model
from irgtest.inference._simulation import observe
from irgtest.inference._vertex_misfit import explain
from irgtest.kernels._base import Kernel
from irgtest.kernels.wl._kernel import WLKernel
from irgtest.models._given import ModelLike, Template
from irgtest.models._null_model import NullModel
from irgtest.results._explanation import Explanation
from irgtest.results._result import TestResult
from irgtest.statistics._measure import Statistic
from irgtest.statistics._pair_plan import PairPlan
from irgtest.statistics.measures._kernels import check_kernels


@dataclass(kw_only=True, eq=False, repr=False)
class ModelTest(OutlierMixin, GraphEstimator):
    """A subclass is a dataclass too. It defines ``_choose``, its statistics and ``_test``."""

    model: Template = None
    n_simulations: int = 999
    resample: Resample = None
    resample_scheme: str = "uniform"
    calibration: str = "auto"
    alpha: float = 0.05
    n_jobs: int | None = None
    random_state: RandomState = None
    progress: bool | str = "auto"

    def fit(
        self, null: ModelLike | GraphsLike, y: object = None, *, groups: GroupsLike = None
    ) -> Self:
        """Set the null model. Nothing is simulated yet.

        Parameters
        ----------
        null : array, IRGModel, LogisticModel, graph or list of graphs
            A matrix of probabilities p0, a fitted model, or graphs from which a clone of
            ``model`` is estimated. A bare 2-D array is always p0.
        y : ignored
            For scikit-learn, beside a list of graphs.
        groups : sequence, mapping or str, optional
            Beside graphs, the groups of the model to estimate. Otherwise the kernels' vertex
            labels, which by default are the model's groups.

        Returns
        -------
        self
            This test.
        """
        check_choice("calibration", self.calibration, CALIBRATIONS)
        n_simulations = check_integer("n_simulations", self.n_simulations, 1)
        self._alpha()
        self._runner()
        root = root_seed(self.random_state)
        model, labels = ready_model(null, y, groups, self.model, root)
        null_model = model._null_model()
        labels = labels_for(null_model, labels)
        null_model.check_calibration(self.calibration)
        kind = null_model.kind
        plan = PairPlan.checked(self.resample, self.resample_scheme, kind.n_pairs)
        choices = self._choose(null_model, groups)
        if statistics := self._chosen_statistics(choices):
            check_kernels(statistics, kind)
            check_least_memory(statistics, kind, plan, n_simulations)
        self._setup = Setup(
            model=null_model,
            labels=labels,
            root=root,
            calibration=self.calibration,
            n_simulations=n_simulations,
            plan=plan,
            choices=choices,
        )
        self.model_ = model
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_setup")

    def statistic(self, graph: GraphLike) -> Any:
        """Compute the statistic alone, with no simulation.

        Parameters
        ----------
        graph : graph
            On the null model's vertices.

        Returns
        -------
        float
            The statistic.
        """
        case = self._case(graph)
        return float(observe(case, self._statistics(case))[0])

    def test(self, graph: GraphLike) -> TestResult:
        """Test whether a graph fits the null model.

        A fixed null is simulated once, on first need, and serves every later graph.

        Parameters
        ----------
        graph : graph
            On the null model's vertices.

        Returns
        -------
        TestResult
            The p-value, and what stands behind it.
        """
        with memory_explained("This test", "Lower n_jobs or resample, or use fewer statistics."):
            return self._test(self._case(graph))

    def score_samples(self, graphs: GraphsLike) -> Array:
        """Test each graph.

        Parameters
        ----------
        graphs : list of graphs
            One graph counts as a list of one.

        Returns
        -------
        ndarray of shape (len(graphs),)
            The p-values.
        """
        check_is_fitted(self)
        return np.array([self.test(graph).pvalue for graph in list_graphs(graphs)])

    def predict(self, graphs: GraphsLike) -> Array:
        """Test each graph, and answer as scikit-learn's outlier detectors do.

        Parameters
        ----------
        graphs : list of graphs
            One graph counts as a list of one.

        Returns
        -------
        ndarray of shape (len(graphs),)
            -1 where the model is rejected, and +1 where it is not.
        """
        return np.where(self.score_samples(graphs) <= self._alpha(), -1, 1)

    def fit_predict(self, graphs: GraphsLike, y: object = None, **options: Any) -> Array:
        """Fit the test to some graphs, and judge each of them against the others.

        Parameters
        ----------
        graphs : list of graphs
            On the same vertices.
        y : ignored
            For scikit-learn.
        **options
            Those of `fit`.

        Returns
        -------
        ndarray of shape (len(graphs),)
            As from `predict`.
        """
        listed = list_graphs(graphs)
        return self.fit(listed, **options).predict(listed)

    @property
    def offset_(self) -> float:
        """The least p-value that is not rejected, which is just above ``alpha``."""
        check_is_fitted(self)
        return offset_of(self._alpha())

    def decision_function(self, graphs: GraphsLike) -> Array:
        """Score each graph, as scikit-learn's outlier detectors do: the lower, the more abnormal.

        The score is ``score_samples(graphs) - offset_``: the p-value less the level. Where the
        p-value has reached its floor, the score goes on falling by up to 1e-9 with the graph's
        distance from the null graphs, so that it still ranks them.

        Parameters
        ----------
        graphs : list of graphs
            One graph counts as a list of one.

        Returns
        -------
        ndarray of shape (len(graphs),)
            Negative exactly where `predict` gives -1.
        """
        check_is_fitted(self)
        return np.array([decision_score(self.test(graph)) for graph in list_graphs(graphs)])

    def score(self, graphs: GraphsLike, y: object = None) -> float:
        """Measure how sensitive the test is to graphs from an alternative.

        Parameters
        ----------
        graphs : list of graphs
            One graph counts as a list of one.
        y : ignored
            For scikit-learn.

        Returns
        -------
        float
            The mean of ``-log10(p)``.
        """
        return float(0.0 - np.log10(self.score_samples(graphs)).mean())

    def explain(self, graph: GraphLike) -> Explanation:
        """Find which vertices and pairs carry the misfit.

        Parameters
        ----------
        graph : graph
            On the null model's vertices.

        Returns
        -------
        Explanation
            The shares of the gKSS statistic, and each vertex's degree and triangles against
            the null graphs, and the terms that the model lacks. The omnibus uses its last kernel;
            with none, ``WLKernel(h=3)``.
        """
        return explain(self._case(graph), self._explained_kernel())

    def null_graphs(self, graph: GraphLike, n_graphs: int | None = None) -> Iterator[igraph.Graph]:
        """Draw the null graphs that `test` compares a graph with.

        Under the conditional calibration they share the graph's sufficient statistics, which
        for ``sociality`` makes this a sampler that keeps the degrees.

        Parameters
        ----------
        graph : graph
            On the null model's vertices.
        n_graphs : int, optional
            By default ``n_simulations``. Fewer are the first of those, and more extend them.

        Returns
        -------
        iterator of igraph.Graph
            In the order of ``null_distribution``, with the graph's names and vertex attributes.

        Examples
        --------
        >>> from irgtest import LogisticModel, OmnibusTest
        >>> from irgtest.datasets import load_karate
        >>> graph = load_karate()
        >>> test = OmnibusTest(model=LogisticModel("sociality"), random_state=0).fit(graph)
        >>> [each.degree() == graph.degree() for each in test.null_graphs(graph, 3)]
        [True, True, True]
        """
        case = self._case(graph)
        count = self._setup.n_simulations if n_graphs is None else n_graphs
        return case.null_graphs(check_integer("n_graphs", count, 1))

    def _choose(self, null: NullModel, groups: GroupsLike) -> State:
        """Check a subclass's own parameters, and return what it must remember of them."""
        raise NotImplementedError

    def _chosen_statistics(self, choices: State) -> Sequence[Statistic]:
        """Return the statistics, unless they depend on the graph to be tested."""
        return ()

    def _to_plain(self, attributes: State) -> State:
        if "_setup" in attributes:
            attributes["_setup"] = self._setup.to_plain()
        return attributes

    def _from_plain(self, attributes: State) -> State:
        if "_setup" in attributes:
            attributes["_setup"] = Setup.from_plain(attributes["_setup"])
        return attributes

    def _test(self, case: Case) -> TestResult:
        """Test one case."""
        raise NotImplementedError

    def _statistics(self, case: Case) -> Sequence[Statistic]:
        """Return the statistics that a case is tested by."""
        return self._chosen_statistics(self._setup.choices)

    def _explained_kernel(self) -> Kernel:
        """Return the kernel whose statistic `explain` shares out."""
        return WLKernel()

    def _result_and_table(self, case: Case) -> tuple[TestResult, Array]:
        """Return the result, and the table that it ranks, with the observed graph in row 0."""
        result = self._test(case)
        return result, np.append(result.statistic, result.null_distribution)[:, np.newaxis]

    def _alpha(self) -> float:
        return check_real("alpha", self.alpha, 0, 1)

    def _runner(self) -> Runner:
        return Runner.checked(self.n_jobs, self.progress)

    def _case(self, graph: GraphLike) -> Case:
        check_is_fitted(self)
        cases = cases_of(graph, self._setup, self._runner(), self._alpha())
        return middle_case(cases, self._test)


def check_test(test: object) -> ModelTest:
    """Refuse anything but one of the tests."""
    if not isinstance(test, ModelTest):
        raise TypeError(
            f"test must be one of irgtest's tests, such as OmnibusTest(), got {test!r}."
        )
    return test
