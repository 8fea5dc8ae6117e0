"""Find the columns of a design that add nothing to those before them."""

from dataclasses import replace

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs._kind import Kind
from irgtest.models.logistic._design import Design
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._information import Information, solve
from irgtest.models.logistic._newton import Point

# A column is aliased if those before it leave less than this share of its sum of squares.
_ALIASED = 1e-8
_ROUNDING = 1e-6  # of a column's weight in such a sum


def identified(formula: Formula, kind: Kind, totals: Array | None = None) -> Formula:
    """Drop each column that the effects and the earlier columns span.

    A dropped level is the one that the others are compared with. If it had no edges, or no gaps,
    they would all be infinite. So a graph's ``totals`` of the columns, if given, keep such levels.
    """
    offset = formula.offset and formula.offset.only_certainties()
    design = Design(replace(formula, mutual=None, offset=offset), kind)
    # At even odds, the columns' inner products over the pairs that can vary are four times the
    # information.
    even = Point.at(design, np.zeros(design.width), np.zeros(design.width))
    sums = -2 * even.gradient[: formula.n_kept]
    turns = _turns(formula)[formula.kept]
    if totals is not None:
        is_extreme = (totals[: len(sums)] == 0) | (totals[: len(sums)] == sums)
        turns = np.where(is_extreme, np.floor(turns) - 0.25, turns)
        turns[: int(formula.kept[0])] = -1  # edges always comes first
    return without_spanned(formula, even.information, turns)


def without_spanned(
    formula: Formula, information: Information, turns: Array | None = None
) -> Formula:
    """Drop each column that the effects, and the columns of an earlier turn, span."""
    order = np.argsort(_turns(formula)[formula.kept] if turns is None else turns, kind="stable")
    kept = formula.kept.copy()
    are_new = _are_new_by_null_space if information.is_wide.any() else _are_new
    kept[np.flatnonzero(formula.kept)[order]] = are_new(information, order)
    return replace(formula, kept=kept)


def _turns(formula: Formula) -> Array:
    """Give each column its turn: that of its term, or just after it for a spare one."""
    is_spare = [np.isin(np.arange(term.width), term.spare) for term in formula.terms]
    return np.concatenate([np.where(spare, i + 0.5, i) for i, spare in enumerate(is_spare)])


def _are_new(information: Information, order: Array) -> Array:
    """Run Cholesky's method on what the effects leave, and pass over each spanned column."""
    whole, effects = 4 * information.dense(), slice(len(order), None)
    products, mixed = whole[np.ix_(order, order)], whole[effects, order]
    norms = products.diagonal()
    if mixed.size:
        products = products - mixed.T @ solve(whole[effects, effects], mixed)
    factor, is_new = np.zeros(products.shape), np.zeros(len(norms), bool)
    for j in range(len(norms)):
        column = products[j:, j] - factor[j:, :j] @ factor[j, :j]
        is_new[j] = column[0] > _ALIASED * norms[j] > 0
        if is_new[j]:
            factor[j:, j] = column / column[0] ** 0.5
    return is_new


def _are_new_by_null_space(information: Information, order: Array) -> Array:
    """Do the same for a wide term. A column is spanned if it is the last in a sum that is 0."""
    vectors = information.null_space()
    vectors = vectors / np.abs(vectors).max(axis=0, initial=1e-300)
    left, sizes, _ = np.linalg.svd(vectors[order], full_matrices=False)
    sums, is_new = left[:, sizes > _ROUNDING], information.diagonal()[order] > 0
    for j in reversed(range(len(order))):
        if np.abs(sums[j]).max(initial=0) > _ROUNDING:
            last = np.argmax(np.abs(sums[j]))
            sums = np.delete(sums - np.outer(sums[:, last], sums[j] / sums[j, last]), last, axis=1)
            is_new[j] = False
    return np.asarray(is_new)


def spans(larger: Formula, smaller: Formula, kind: Kind) -> bool:
    """Tell whether one formula holds every model of another."""
    if (smaller.effects & ~larger.effects).any():
        return False
    if smaller.mutual and not (larger.mutual and larger.mutual.refines(smaller.mutual)):
        return False
    terms = [*larger.terms, *smaller.terms]
    if not _have_one_offset(larger, smaller):
        # The larger must be able to undo its own offset, and to take on the other's.
        terms += [*larger.offset_terms, *smaller.offset_terms]
    joined = identified(Formula.of(terms, larger.effects, None, larger.offset), kind)
    return not joined.kept[len(larger.kept) :].any()


def _have_one_offset(first: Formula, second: Formula) -> bool:
    if first.offset is None or second.offset is None:
        return first.offset is second.offset
    a, b = first.offset.term, second.offset.term
    return np.array_equal(a.values, b.values) and np.array_equal(a.table, b.table)
