"""The likelihood ratio of two models, and when it has the chi-square law."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irgtest._support.seeds import draw_seeds
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._probabilities import Probabilities
from irgtest.kernels._flips import Cost, Workload
from irgtest.models._counts import count_mutual
from irgtest.models._likelihood import Likelihood
from irgtest.models._model import Model
from irgtest.samplers._independent import fixed_sampler
from irgtest.statistics._measure import View

# Two maxima that are the same differ by no more than this.
_ROUNDING = 1e-7
# In standard deviations of the chi-square law. This much takes a level of 0.05 to about 0.065.
_TOLERATED_BIAS = 0.12
_EDGES_TO_SEE = 2000  # in graphs from the null, to tell how much data each parameter has
_MOST_GRAPHS_TO_SEE = 20


class Rival(NamedTuple):
    """A family on given groups."""

    family: Likelihood
    groups: Groups

    @classmethod
    def of(cls, family: Likelihood, groups: Groups) -> "Rival":
        return cls(family, groups if family.uses_groups else Groups.none(len(groups.codes)))

    @property
    def title(self) -> str:
        return self.family.title(self.groups)

    def log_likelihood(self, graph: Graph) -> float:
        return self.family.greatest_log_likelihood(graph, self.groups)

    def seconds(self, load: Workload) -> float:
        """Forecast `log_likelihood`: Newton's method, unless the maximum has a closed form."""
        if not self.family.holds_its_maximum:
            return 2e-3 + 1e-6 * load.n**2
        if not self.family.has_vertex_effects:
            return 0.0
        count = self.groups.count
        n_columns = min(load.n, (count * load.n_edges) ** 0.5) + count**2 / 2
        return float(2e-3 + 1e-6 * n_columns**2 + 3e-10 * n_columns**3)


@dataclass(frozen=True, eq=False)
class Ratio:
    """The measure that gives twice the log-likelihood ratio."""

    rival: Rival | Probabilities
    null: Rival | Probabilities | float  # a number is a maximum that the null graphs share
    nested: bool = False

    def _of(self, graph: Graph) -> float:
        under_null = self.null if isinstance(self.null, float) else self.null.log_likelihood(graph)
        if under_null == -np.inf:
            return np.inf
        ratio = 2 * (self.rival.log_likelihood(graph) - under_null)
        return 0.0 if self.nested and ratio < _ROUNDING else ratio

    def __call__(self, view: View) -> Array:
        return np.array([[self._of(graph)] for graph in view.batch.graphs()])

    def cost(self, load: Workload, n_groups: int) -> Cost:
        seconds = 3e-4 + 3e-7 * (load.n + load.n_edges)
        for each in self.rival, self.null:
            if isinstance(each, Rival):
                seconds += each.seconds(load)
        return Cost(seconds)


def is_nested(null: Model, rival: Rival) -> bool:
    """Tell whether the rival's family holds the null's family or, if it has none, its values."""
    if null.likelihood:
        return rival.family.contains(rival.groups, null.likelihood, null.groups, null.kind)
    return _is_constant_by_block(null.probabilities, rival.groups)


def degrees_of_freedom(null: Model, rival: Rival, is_estimated: bool) -> int:
    """Count the parameters that the rival has beyond the null: 0 unless the null is nested."""
    if not is_nested(null, rival):
        return 0
    spent = null.n_parameters if is_estimated else 0
    return max(0, rival.family.n_parameters(rival.groups, null.kind) - spent)


def chi_square_serves(null: Model, rival: Rival, freedom: int, is_estimated: bool) -> bool:
    """Tell whether the law is near enough, which it is only if each parameter has many edges."""
    family = null.family
    if family and family.has_unknowns:
        return False
    # Estimated effects bias the other terms by a share of their error that no size cures. Fixed
    # ones of another link lie outside the rival's family.
    if family and family.has_vertex_effects and (is_estimated or not family.is_exact):
        return False
    variances = _variances_of_totals(null, rival)
    if rival.family.has_vertex_effects:
        of_degrees = null.probabilities.row_sums.variance
        variances = np.append(variances, of_degrees[of_degrees > 0])
    # By Bartlett's correction, each parameter adds about this much to the statistic's mean.
    bias = (1 / (6 * variances)).sum()
    return bool(bias < _TOLERATED_BIAS * (2 * freedom) ** 0.5)


def _variances_of_totals(null: Model, rival: Rival) -> Array:
    """Return the variance, under the null, of the count behind each of the rival's coefficients.

    A numeric column counts as so many equal edges as would give its total the same kurtosis.
    """
    formula, probabilities = rival.family.formula(rival.groups, null.kind), null.probabilities
    n_edges = max(1.0, probabilities.row_sums.mean.sum() / 2)
    n_graphs = min(_MOST_GRAPHS_TO_SEE, 1 + int(_EDGES_TO_SEE / n_edges))
    graphs = list(fixed_sampler(probabilities).draw(draw_seeds(0, "sparsity", n_graphs)).graphs())
    u, v = np.vstack([graph.edges() for graph in graphs]).T
    columns, values = formula.covariates().rows(u, v)
    weights = (1 - probabilities.at(u, v))[:, np.newaxis] / n_graphs
    second, fourth = (
        np.bincount(columns.ravel(), (weights * values**power).ravel(), formula.n_kept)
        for power in (2, 4)
    )
    variances = (second**2 / np.maximum(fourth, 1e-300))[: formula.n_kept]
    if formula.mutual:
        mutual = np.mean([count_mutual(graph, formula.mutual) for graph in graphs], axis=0)
        variances = np.append(variances, mutual[np.tril_indices(len(mutual))])
    # A column that these few graphs never met has less than one edge among them.
    return np.maximum(variances, 1 / n_graphs)


def _is_constant_by_block(probabilities: Probabilities, groups: Groups) -> bool:
    """Tell whether all the pairs between each two groups have one probability."""
    kind = probabilities.kind
    u, v = kind.pairs_between(0, kind.n_numbered)
    groups = groups.of_ends(kind)
    p = probabilities.at(u, v)
    low, high = np.sort([groups.codes[u], groups.codes[v]], axis=0)
    one_of_each = np.zeros((groups.count, groups.count))
    one_of_each[low, high] = p
    return bool(np.allclose(one_of_each[low, high], p, rtol=1e-9, atol=0))
