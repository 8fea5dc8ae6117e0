"""From a maximum to the coefficients that a user reads."""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from irgtest._support.typing import Array
from irgtest.models.logistic._design import Columns
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._newton import FAR, Maximum


class Coefficients(NamedTuple):
    """In the covariates' own units. The effects of each side have the mean 0."""

    names: tuple[str, ...]
    values: Array
    errors: Array
    effects: Array  # by end
    aliased: tuple[str, ...]
    log_likelihood: float

    def with_offsets(self, formula: Formula) -> "Coefficients":
        """Put the fixed coefficients where the formula has them, with no error."""
        if formula.offset is None:
            return self
        n_shown = np.cumsum([1, *(kept.sum() for kept in formula.by_term(formula.kept)[1:])])
        n_terms_before, names, values = zip(*formula.offset.coefficients, strict=True)
        places = n_shown[np.array(n_terms_before) - 1]
        return self._replace(
            names=tuple(np.insert(np.array(self.names, object), places, names)),
            values=np.insert(self.values, places, values),
            errors=np.insert(self.errors, places, 0),
        )


def coefficients_of(design: Columns, maximum: Maximum) -> Coefficients:
    """Each is a linear function of those that were fitted."""
    formula, point, drift = design.formula, maximum.point, maximum.drift
    names = ["edges", *formula.covariate_names]
    effects, mean_effects = _centred_effects(design, maximum)
    rows = own_units(formula, design.width)
    parts = [scipy.sparse.csr_array(rows[[0]].toarray() + mean_effects), rows[1:]]
    if formula.mutual:
        names.append("mutual")
        parts.append(scipy.sparse.eye_array(1, design.width, k=design.width - 1))
    weights = scipy.sparse.vstack(parts, format="csr")
    largest = abs(weights).max(axis=1).toarray().ravel().clip(1e-300)
    values = _limit(weights @ point.coefficients, weights @ drift / largest)
    variances = point.information.variances(weights)
    errors = np.where(np.isfinite(values), np.sqrt(np.abs(variances)), np.nan)
    return Coefficients(
        tuple(names), values, errors, effects, aliased_names(formula), maximum.log_likelihood
    )


def aliased_names(formula: Formula) -> tuple[str, ...]:
    """Name the columns that the others account for."""
    names = [name for term in formula.terms for name in term.names]
    return tuple(name for name, kept in zip(names[1:], formula.kept[1:], strict=True) if not kept)


def own_units(formula: Formula, width: int) -> scipy.sparse.csr_array:
    """Return the matrix that undoes the centres and scales: for ``edges``, and each kept column."""
    terms = [term for term in formula.terms for _ in range(term.width)]
    shown = [term for term, kept in zip(terms[1:], formula.kept[1:], strict=True) if kept]
    first = int(formula.kept[0])
    weights = scipy.sparse.lil_array((1 + len(shown), width))
    weights[0, 0] = first
    for i, term in enumerate(shown):
        weights[1 + i, first + i] = 1 / (term.scale or 1)
        weights[0, first + i] = -term.shift / (term.scale or 1)
    return scipy.sparse.csr_array(weights)


def _centred_effects(design: Columns, maximum: Maximum) -> tuple[Array, Array]:
    """Return each end's effect less its side's mean, and what those means add to ``edges``."""
    coefficients, drift = maximum.point.coefficients, maximum.drift
    effects, means = np.zeros(design.kind.n_ends), np.zeros(design.width)
    for side in np.unique(design.sides[design.formula.effects]):
        ends = design.sides == side
        own = design.effects.start + design.effect_of[ends]
        is_seen = design.is_seen[ends]
        # The effects of a side may all drift together. Those that leave the others have no limit.
        away = drift[own] - np.sort(drift[own])[len(own) // 2]
        finite = own[(np.abs(away) < FAR) & is_seen]
        mean = np.bincount(finite, minlength=design.width) / max(1, len(finite))
        centred = _limit(coefficients[own] - mean @ coefficients, away)
        effects[ends] = np.where(is_seen, centred, np.nan)
        means += 2 * mean if design.kind.sides is None else mean
    return effects, means


def _limit(values: Array, drift: Array) -> Array:
    return np.where(np.abs(drift) > FAR, np.copysign(np.inf, drift), values)
