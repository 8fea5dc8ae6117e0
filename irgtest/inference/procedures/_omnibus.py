"""One valid p-value from many statistics."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import igraph
import numpy as np

from irgtest._support.checks import a_few, check_choice
from irgtest._support.stored import public
from irgtest._support.typing import Array, GraphLike, GroupsLike, Resample, State
from irgtest.graphs._kind import ANY_KIND, Kind
from irgtest.graphs._weighting import STRONG_TIES, TERMS, TIES
from irgtest.inference._case import Case
from irgtest.inference._combining import combined_fields, with_counts
from irgtest.inference._lacking_columns import has_elaborations
from irgtest.inference._model_test import ModelTest
from irgtest.inference._simulation import observe, simulate_with_doubts
from irgtest.inference._verdict import ALL_TIE, monte_carlo_result
from irgtest.kernels._base import Kernel
from irgtest.kernels._user import KernelLike, as_kernel, copy_kernel, is_kernel
from irgtest.kernels.wl._kernel import WLKernel
from irgtest.models._null_model import NullModel
from irgtest.results._result import TestResult
from irgtest.results._values import Component
from irgtest.statistics._catalogue import BUILT_IN, default_names
from irgtest.statistics._comparing import all_tie
from irgtest.statistics._measure import Statistic
from irgtest.statistics.measures._functions import function_statistic
from irgtest.statistics.measures._kernels import kernel_statistics

StatisticLike: TypeAlias = str | KernelLike | Callable[[igraph.Graph], float]


@public
@dataclass(eq=False, repr=False)
class OmnibusTest(ModelTest):
    """Test a model with many statistics at once, and say what is off.

    Every statistic is computed on the same null graphs, and the least p-value is ranked among
    theirs. That is valid for any set of statistics that was chosen before seeing the graph.

    Parameters
    ----------
    statistics : list, optional
        Kernels, names of built-in statistics, and functions from an ``igraph.Graph`` to a
        number. The default is the WL kernel at heights 1 to 3 and every name for the graph's kind.
        `list_statistics` lists those, and the manual defines them. A formula with numeric or
        several terms adds ``"terms"``. A model of weights adds the statistics of the weights, and
        those of the strong ties, which every kernel then sees too.
    resample : "auto", None, int or float, default="auto"
        As for `GKSSTest`, but for the default. Only the kernels resample.
    model, n_simulations, resample_scheme, calibration, alpha, n_jobs, random_state, progress
        As for `GKSSTest`.

    Attributes
    ----------
    model_ : IRGModel
        The null model.
    statistic_names_ : list of str
        The components' names, in order.

    Notes
    -----
    **Hypothesis.** The graph was drawn from the model, in the sense that ``calibration`` gives.

    **Statistic.** Let ``p_ij`` be the rank p-value of graph i by statistic j, among the observed
    graph and its M null graphs. The statistic of graph i is::

        m_i = min over j of p_ij

    **Algorithm.** The p-value is the share of all M + 1 graphs whose ``m_i`` is at most the
    observed one. The sum of the ``log p_ij`` breaks ties. A graph that leads all others by g > 1
    standard deviations has that ``p_ij`` divided by ``exp(g - 1)``. Every step treats all graphs
    alike, so the test is exact if they are exchangeable.

    References
    ----------
    .. [1] A. Fatima and G. Reinert, "A pure hypothesis test for inhomogeneous random graph models
       based on a kernelised Stein discrepancy", arXiv:2505.21580, 2025.
    .. [2] J. Besag and P. Clifford, "Generalized Monte Carlo significance tests", Biometrika 76,
       1989.
    .. [3] P. H. Westfall and S. S. Young, "Resampling-based multiple testing", Wiley, 1993.

    Examples
    --------
    >>> from irgtest import OmnibusTest, WLKernel
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> def diameter(graph):
    ...     return graph.diameter()
    >>> test = OmnibusTest([WLKernel(h=2), "triangles", diameter], random_state=0)
    >>> result = test.fit(graph, groups="faction").test(graph)
    >>> result.reject, [component.name for component in result.components]
    (True, ['WLKernel(h=2)', 'triangles', 'diameter'])
    """

    statistics: StatisticLike | Iterable[StatisticLike] | None = None
    resample: Resample = field(default="auto", kw_only=True)

    def statistic(self, graph: GraphLike) -> Array:
        """Compute the components' statistics, with no simulation.

        Parameters
        ----------
        graph : graph
            On the null model's vertices.

        Returns
        -------
        ndarray
            In the order of ``statistic_names_``.
        """
        case = self._case(graph)
        return observe(case, self._statistics(case))

    def _choose(self, null: NullModel, groups: GroupsLike) -> State:
        given = self.statistics
        if given is None:
            offered = null.offers | ({TERMS} if has_elaborations(null.model) else set())
            given = [*map(WLKernel, (1, 2, 3)), *default_names(null.kind.title, offered)]
        elif isinstance(given, str) or not isinstance(given, Iterable):
            given = [given]
        choices: State = {
            "statistics": [copy_kernel(each) if is_kernel(each) else each for each in given],
            "layers": [layer for layer in (TIES, STRONG_TIES) if layer in null.offers],
        }
        if not choices["statistics"]:
            raise ValueError("statistics is empty. Give at least one, or None for the default.")
        for name in (each for each in choices["statistics"] if isinstance(each, str)):
            check_name(name, null.kind, is_weighted=STRONG_TIES in null.offers)
        self.statistic_names_ = [each.name for each in self._chosen_statistics(choices)]
        return choices

    def _chosen_statistics(self, choices: State) -> Sequence[Statistic]:
        return chosen_statistics(choices["statistics"], choices.get("layers", [TIES]))

    def _statistics(self, case: Case) -> Sequence[Statistic]:
        chosen = super()._statistics(case)
        if case.graph.weights is None:  # though a simulator's graphs have some
            return [each for each in chosen if not each.reads_weights]
        return chosen

    def _explained_kernel(self) -> Kernel:
        return [WLKernel(), *_kernels(self._setup.choices["statistics"])][-1]

    def _test(self, case: Case) -> TestResult:
        return self._result_and_table(case)[0]

    def _result_and_table(self, case: Case) -> tuple[TestResult, Array]:
        statistics = self._statistics(case)
        counted = [each.as_counted for each in statistics]
        values, doubts = simulate_with_doubts(case, [*statistics, *counted], reuse=True)
        table, counts = np.hsplit(values, 2)
        fields = combined_fields(table, statistics, case.alpha)
        rows = zip(fields.pop("components"), statistics, counts.T, strict=True)
        result = monte_carlo_result(
            case,
            statistics,
            least=1 / len(table),
            notes=[ALL_TIE.format("Every statistic")] if all(map(all_tie, table.T)) else [],
            doubts=doubts,
            method=f"Omnibus test{case.plan_for(statistics).describe()}",
            components=tuple(_told(*row, case) for row in rows),
            **fields,
        )
        return result, table


def _told(component: Component, statistic: Statistic, counts: Array, case: Case) -> Component:
    """Add what a reader is told of a statistic: its counts, or the column that it has found."""
    component = with_counts(component, statistic, counts, case.graph.n_vertices)
    found = statistic.finds and statistic.finds(case.graph, case.setting_for([statistic]))
    return component._replace(term=found[0], finding=found[1]) if found else component


def chosen_statistics(listed: Sequence[StatisticLike], layers: Sequence[str]) -> list[Statistic]:
    """Describe a user's statistics. Each kernel sees each of the layers."""
    first, *others = (kernel_statistics(_kernels(listed), layer) for layer in layers)
    of_kernels = iter(first)
    own = [next(of_kernels) if is_kernel(each) else _statistic(each) for each in listed]
    return _told_apart(itertools.chain(own, *others))


def _kernels(listed: Sequence[Any]) -> list[Kernel]:
    return [as_kernel(each) for each in listed if is_kernel(each)]


def _statistic(given: Any) -> Statistic:
    if isinstance(given, str):
        return BUILT_IN[given]
    if isinstance(given, type) or not callable(given):
        raise TypeError(
            "Each of statistics must be a kernel such as WLKernel(h=2), the name of a built-in "
            f"statistic, or a function of an igraph graph. Got {given!r}."
        )
    return function_statistic(given)


def _told_apart(statistics: Iterable[Statistic]) -> list[Statistic]:
    """Number the statistics whose name an earlier one has."""
    seen: Counter[str] = Counter()
    distinct = []
    for each in statistics:
        seen[each.name] += 1
        name = f"{each.name} #{seen[each.name]}"
        distinct.append(each if seen[each.name] == 1 else each._replace(name=name, label=name))
    return distinct


def check_name(name: str, kind: Kind, is_weighted: bool) -> None:
    """Refuse a name that is no built-in statistic of some graphs."""
    suited = [
        each.name
        for each in BUILT_IN.values()
        if kind.title in each.kinds and (is_weighted or not each.reads_weights)
    ]
    if name in suited:
        return
    fault = f"There is no built-in statistic {name!r}"
    if name in BUILT_IN and kind.title in BUILT_IN[name].kinds:
        fault = f"The statistic {name!r} needs a model of weights, such as a CountModel"
    elif name in BUILT_IN:
        fault = f"The statistic {name!r} does not suit {kind.title} graphs"
    raise ValueError(f"{fault}. Use a kernel, a function, or one of {a_few(suited, 99)}.")


def list_statistics(kind: str) -> list[str]:
    """List the built-in statistics that `OmnibusTest` uses by default, beside its kernels.

    It leaves out those that only some models have, such as ``"terms"`` and those of weights.

    Parameters
    ----------
    kind : {"undirected", "directed", "two-mode"}
        The kind of graph, as a fitted model's ``kind_`` has it.

    Returns
    -------
    list of str
        Their names. Add your own kernels or functions, and give the list to `OmnibusTest`.

    Examples
    --------
    >>> from irgtest import list_statistics
    >>> "reciprocity" in list_statistics("directed"), "reciprocity" in list_statistics("two-mode")
    (True, False)
    """
    check_choice("kind", kind, ANY_KIND)
    return default_names(kind)
