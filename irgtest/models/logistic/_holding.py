"""What the null graphs of a logistic model hold: its degrees, mutual pairs and terms' totals."""

from dataclasses import replace

import numpy as np

from irgtest._support.checks import listed
from irgtest._support.typing import Array
from irgtest.graphs._blocks import pair_counts
from irgtest.graphs._covariates import CELL
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.models._counts import Counts
from irgtest.models._family import Condition, Estimate
from irgtest.models.logistic._aliasing import spans
from irgtest.models.logistic._anchor import draw_anchor
from irgtest.models.logistic._design import Design
from irgtest.models.logistic._formula import LEAST_WIDE, Formula, block_term, edges_term
from irgtest.models.logistic._newton import maximise
from irgtest.models.logistic._probabilities import probabilities_at
from irgtest.samplers._held import Held, Totals


def condition_exactly(formula: Formula, kind: Kind, estimate: Estimate) -> Condition:
    """Hold the totals of categorical terms."""
    classes = _classes(formula, kind)
    totals = None
    if not _is_block_model(formula, classes, kind):
        names = formula.covariate_names
        coefficients = estimate.details["values"][1 : 1 + len(names)]
        totals = Totals(
            formula.covariates(*formula.offset_terms, with_edges=False),
            names,
            slopes=np.append(np.where(np.isfinite(coefficients), coefficients, 0), _fixed(formula)),
            fit=estimate.probabilities,
            has_numbers=formula.offset is not None and formula.offset.is_numeric,
        )
    return Condition(Held(classes, formula.effects, totals, formula.mutual), estimate.probabilities)


def condition_loosely(formula: Formula, kind: Kind, counts: Counts, seeds: Array) -> Condition:
    """Tether the totals, of which some are numeric, to a new anchor."""
    design = Design(formula, kind, counts.degrees)
    maximum = maximise(design, counts)
    best = probabilities_at(design, maximum.point.coefficients, maximum.is_limit)
    n_uncertain = best.row_sums.variance.sum() / 2
    anchor = draw_anchor(design, maximum, n_uncertain, np.random.default_rng(seeds))
    fit = probabilities_at(design, anchor.coefficients, is_limit=False)
    # The pairs that are certain must be the same as under the best fit: those, and no others.
    is_certain = (best.rates == 0) | (best.rates == 1)
    fit = replace(fit, rates=np.where(is_certain, best.rates, fit.rates.clip(1e-300, 1 - 1e-15)))
    totals = Totals(
        formula.covariates(*formula.offset_terms, with_edges=False),
        formula.covariate_names,
        slopes=np.append(anchor.pull, _fixed(formula)),
        fit=fit,
        precision=anchor.precision,
        has_numbers=True,
    )
    return Condition(Held(_classes(formula, kind), formula.effects, totals, formula.mutual), fit)


def _fixed(formula: Formula) -> Array:
    """Return the slope of the offset's column, if there is one."""
    return np.ones(len(formula.offset_terms))


def _classes(formula: Formula, kind: Kind) -> Groups:
    """Put together the vertices that no term tells apart, and name the classes after the terms."""
    codes = formula.classes(kind).codes
    labels = [term.label for term in formula.terms[1:]]
    if formula.offset:
        labels.append("the offsets")
    if not labels:  # the two modes are no groups
        return Groups.none(kind.n_vertices)
    return Groups(codes, tuple(range(codes.max() + 1)), listed(labels))


def _is_block_model(formula: Formula, classes: Groups, kind: Kind) -> bool:
    """Tell whether the formula fixes the edge count of each pair of classes, and the rest alike."""
    if classes.count == 1:
        return True
    # One count of mutual pairs is less than one for each pair of classes.
    if formula.mutual is not None or formula.offset is not None:
        return False
    widest = max((term.width for term in formula.terms if term.shape == CELL), default=0)
    if (
        max(LEAST_WIDE, classes.count) <= widest
        and widest >= block_term(classes.codes, classes.count, kind).width
    ):
        return True
    if not formula.effects.any():
        return False
    most_counts_fixed = formula.n_kept + 2 * classes.count
    if classes.count > 2 * most_counts_fixed**0.5 + 2:
        return False
    if np.count_nonzero(np.triu(pair_counts(kind, classes))) > most_counts_fixed:
        return False
    blocks = [edges_term(kind), block_term(classes.codes, classes.count, kind)]
    return spans(formula, Formula.of(blocks, formula.effects, None), kind)
