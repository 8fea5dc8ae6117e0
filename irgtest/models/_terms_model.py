"""What the models that users write as a formula share: their coefficients and their summary."""

import itertools
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from irgtest._support.checks import a_few
from irgtest._support.messages import warn
from irgtest._support.typing import Array, GraphLike, GraphsLike
from irgtest.exceptions import FitWarning
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import TwoMode
from irgtest.graphs.inputs._convert import as_aligned_graphs, as_graph
from irgtest.models._estimator import EstimatedModel, with_arcs
from irgtest.models.logistic._coefficients import Coefficients
from irgtest.models.logistic._formula import Formula
from irgtest.models.terms._catalogue import needs_arcs, parse_terms

_LEAST_PVALUE_SHOWN = 1e-4
# An excess of shared edges tells of waves beyond so many deviations, and this share of its room.
_TELLING_DEVIATIONS, _TELLING_SHARE = 5, 0.15


class TermsModel(EstimatedModel):
    """A subclass fits a model whose details are `Coefficients`."""

    terms: str

    def _short_name(self) -> str:
        return self.terms

    def _formula(self) -> Formula:
        """Return the fitted model's terms."""
        raise NotImplementedError

    @property
    def _coefficients(self) -> Coefficients:
        return Coefficients(**self._fitted().details).with_offsets(self._formula())

    @property
    def coef_(self) -> Array:
        """The coefficients."""
        return self._coefficients.values.copy()

    @property
    def coef_names_(self) -> list[str]:
        """Their names."""
        return list(self._coefficients.names)

    @property
    def standard_errors_(self) -> Array:
        """Their standard errors, which hold if the model does."""
        return self._coefficients.errors.copy()

    @property
    def vertex_effects_(self) -> Array | None:
        """Each vertex's effect, or None."""
        effects = self._coefficients.effects
        return self._by_vertex(effects) if self._formula().effects.any() else None

    def _warn_of_waves(self, graphs: list[Graph]) -> None:
        """Warn where two pooled graphs share far more edges than independent ones would."""
        for i, (earlier, later) in enumerate(itertools.pairwise(graphs)):
            u, v = earlier.edges().T
            expected = self._model.probabilities.at(u, v).sum()
            excess = later.has(u, v).sum() - expected
            by_chance = _TELLING_DEVIATIONS * (expected + 1) ** 0.5
            if excess > max(by_chance, _TELLING_SHARE * (len(u) - expected)):
                warn(
                    FitWarning,
                    f"The pooled graphs {i} and {i + 1} share far more edges than the model "
                    "expects, as waves and layers do. Pooling needs independent graphs, and "
                    "otherwise gives standard errors that are too small. Fit each wave by itself, "
                    "with the one before in an edgecov.",
                )
                return

    def _notes(self) -> list[str]:
        notes, aliased = [], self._coefficients.aliased
        if aliased:
            notes.append(f"The other terms account for {a_few(aliased)}, which are left out.")
        kind = self._model.kind
        if isinstance(kind, TwoMode) and any(each in self.terms for each in ("b1", "b2", "diff(")):
            first, names = kind.members[0], self._model.names or range(kind.n_vertices)
            notes.append(
                f"The first mode, b1, has the {len(first):,} vertices "
                f"{a_few((names[u] for u in first), 3)}"
            )
        if self.vertex_effects_ is not None:
            notes.append("The vertices' effects are in vertex_effects_.")
        return notes

    def _numbers(self) -> dict[str, list[float]]:
        errors = self.standard_errors_
        z = self.coef_ / np.where(errors > 0, errors, np.nan)
        columns = {
            "estimate": self.coef_,
            "standard_error": errors,
            "z": z,
            "pvalue": 2 * ndtr(-np.abs(z)),
        }
        return {key: column.tolist() for key, column in columns.items()}

    def _table(self) -> list[tuple[str, ...]]:
        rows = zip(self.coef_names_, *self._numbers().values(), strict=True)
        return [("Term", "Estimate", "Std. error", "z", "p"), *(_row(*row) for row in rows)]


def graphs_for_terms(
    given: GraphsLike, terms: str, read: Callable[[GraphLike], Graph] = as_graph
) -> list[Graph]:
    """Convert graphs to be pooled. Terms that need arcs keep them, though all are returned."""
    graphs = as_aligned_graphs(given, read)
    return with_arcs(graphs) if any(map(needs_arcs, parse_terms(terms))) else graphs


def _row(name: str, value: float, error: float, z: float, p: float) -> tuple[str, ...]:
    """Write a coefficient. One that is fixed or infinite has no error, z or p."""
    if not error > 0:
        return name, f"{value:.4g}", "", "", ""
    return name, f"{value:.4g}", f"{error:.4g}", f"{z:.2f}", shown_pvalue(p)


def shown_pvalue(p: float) -> str:
    """Write the p-value of a limit law, which means little far out."""
    if np.isnan(p):
        return ""
    return f"{p:.3g}" if p >= _LEAST_PVALUE_SHOWN else f"<{_LEAST_PVALUE_SHOWN:g}"
