"""Decide from its weight whether each listed pair is an edge, no edge, or not observed."""

from dataclasses import replace

import numpy as np

from irgtest._support.checks import a_few, counted
from irgtest._support.messages import Option, cure
from irgtest._support.typing import Array
from irgtest.graphs.inputs._arcs import NOT_OBSERVED, Arcs
from irgtest.graphs.inputs._weighted import WEIGHTED
from irgtest.readers._options import Options
from irgtest.readers._source import Source
from irgtest.readers.networks._listing import Listing

# What surveys write for no answer. In RSiena, 9 is most often "not observed", 10 "cannot be a
# tie" and 11 "must be one", which is so a code that is not missing.
_USUAL_CODES = frozenset([6, 8, 9, 10, 11, 77, 88, 98, 99, 999, 9999, -8, -9, -77, -88, -99, -999])
_FORCED_TIE = 11
_LEAST_LARGE_CODE = 99


def apply_weights(listing: Listing, options: Options, source: Source) -> None:
    """Keep the pairs that are edges, and warn of weights that may not mean what was taken."""
    arcs = listing.arcs
    _apply_codes(listing, options, source)
    if options.weight == NOT_OBSERVED:
        source.warn(
            f"{NOT_OBSERVED!r} was read as the weight, but R marks by it the pairs that were not "
            "observed. To read it so, name no weight."
        )
    if options.weight is False and arcs.weights is not None:
        # A format with no column to ignore still has its 0, which is no edge.
        arcs.weights = None if listing.hides_direction else np.where(arcs.weights == 0, 0.0, 1.0)
    is_unweighted = arcs.weights is None or bool((arcs.weights == 1).all())
    is_either_way = listing.hides_direction and options.directed is None
    if options.weighted:
        _check_amounts(listing, is_unweighted, options, source)
    if options.threshold is not None:
        # Rows are counted either way, but a weight that is given both ways may be just one.
        is_ordered = arcs.directed and not (is_either_way and is_unweighted)
        if not is_unweighted:
            _warn_of_sums(arcs, options.threshold, is_ordered, is_either_way, source)
        arcs.sum_repeats(is_ordered)
        is_unweighted = False
    if arcs.weights is None or is_unweighted:
        return
    if options.threshold is None and options.weighted:
        is_edge = arcs.weights != 0
    elif options.threshold is None:
        is_edge = _nonzero(arcs.weights, source, has_codes=options.missing is not None)
    else:
        is_edge = _above(arcs, arcs.weights, options.threshold, source)
    denied = arcs.ends[~is_edge]
    arcs.keep(is_edge)
    # A list that gives a pair one way and denies it the other has shown that it is directed.
    if listing.hides_direction and np.isin(denied @ [1, arcs.n], arcs.ends @ [arcs.n, 1]).any():
        listing.hides_direction = False


def _check_amounts(listing: Listing, is_unweighted: bool, options: Options, source: Source) -> None:
    """Mark the pairs with no number as missing, and warn of weights that may not be amounts."""
    arcs = listing.arcs
    if arcs.weights is None or is_unweighted:
        return
    if n_unknown := int(np.isnan(arcs.weights).sum()):
        source.warn(
            f"{counted(n_unknown, 'row')} had no weight, so the pair counted as not observed. If "
            "its weight is 0, write that."
        )
        arcs.mark_missing(np.isnan(arcs.weights))
    if not options.missing and (code := _likely_code(np.unique(arcs.weights))):
        source.warn(
            f"{code} counted as a weight, but may be a code."
            + cure(" For a pair that was not observed, pass {}.", Option("missing", [code]))
        )
    rows = np.column_stack([arcs.ends, arcs.weights])[arcs.weights != 0]
    n_pairs = len(np.unique(rows[:, :2], axis=0))
    if len(np.unique(rows, axis=0)) == n_pairs < len(rows) and not listing.expects_repeats:
        source.warn(
            "some rows are exact copies, and their weights were summed. If they are one tie, "
            "delete the copies."
        )


def _likely_code(values: Array) -> float | None:
    """Find, among sorted weights, a usual code that is far above the others or alone below 0."""
    if len(values) < 2:
        return None
    if values[0] in (*_USUAL_CODES, -1) and values[0] < 0 <= values[1]:
        return _plain(values[0])
    is_far = values[-1] >= _LEAST_LARGE_CODE and values[-1] > 2 * values[-2]
    return _plain(values[-1]) if is_far and values[-1] in _USUAL_CODES else None


def _warn_of_sums(
    arcs: Arcs, threshold: float, is_ordered: bool, is_either_way: bool, source: Source
) -> None:
    """Say how the rows of one pair were taken, where that decides whether it is an edge."""

    def n_edges(listed: Arcs) -> int:
        above = np.sort(listed.ends[np.asarray(listed.weights) > threshold], axis=1)
        return len(np.unique(above @ [arcs.n, 1]))

    summed, both_ways = replace(arcs), replace(arcs)
    summed.sum_repeats(is_ordered)
    both_ways.sum_repeats(is_ordered and not is_either_way)
    rows = np.column_stack([arcs.ends, np.asarray(arcs.weights)])
    if n_edges(summed) != n_edges(arcs) and len(np.unique(rows, axis=0)) == len(summed.ends):
        source.warn(
            "some rows are exact copies, whose weights were summed before the threshold was "
            "applied, and that makes more edges. If they are one tie, delete the copies."
        )
    elif n_edges(both_ways) != n_edges(summed) and len(both_ways.ends) * 2 != len(summed.ends):
        source.warn(
            "some pairs are listed both ways, and each way was held to the threshold by itself. To "
            "sum them, list each pair one way."
        )


def _apply_codes(listing: Listing, options: Options, source: Source) -> None:
    """Mark the pairs whose weight is one of the codes in ``missing``."""
    codes = options.missing_numbers
    if not codes:
        return
    if listing.arcs.weights is not None:
        listing.arcs.mark_missing(np.isin(listing.arcs.weights, codes))
    elif not listing.is_survey:
        raise source.error(
            f"missing gives the codes {a_few(map(_plain, codes))}, but the edges have no weights "
            "that could hold them. Name the column of the ties with weight, or drop missing."
        )


def _above(arcs: Arcs, weights: Array, threshold: float, source: Source) -> Array:
    """Return a mask of the pairs, loops apart, whose weight is above the threshold."""
    if n_unweighted := int(np.isnan(weights).sum()):
        raise source.error(
            f"threshold needs a weight for every edge, but {n_unweighted:,} have none."
        )
    is_edge = (weights > threshold) & (arcs.ends[:, 0] != arcs.ends[:, 1])
    if len(weights) and not is_edge.any():
        source.warn(
            f"no edge is above the threshold: the largest weight or count is {weights.max():g}."
        )
    # Higher up, the user has taken the numbers for amounts.
    if threshold < 1:
        _warn_of_codes(np.unique(weights[is_edge]), source)
    return np.asarray(is_edge)


def _nonzero(weights: Array, source: Source, has_codes: bool) -> Array:
    """Return a mask of the pairs whose weight is not 0, and say what counts as an edge.

    Where the user ``has_codes`` for missing pairs, RSiena's code for a forced tie is no surprise.
    """
    if n_unweighted := int(np.isnan(weights).sum()):
        source.warn(f"{counted(n_unweighted, 'pair')} with no weight counted as one edge each.")
    is_edge = weights != 0
    values = np.unique(weights[is_edge & ~np.isnan(weights)])
    others = values[values != 1]
    is_expected = not len(others) or (has_codes and others.tolist() == [_FORCED_TIE])
    if is_expected or _warn_of_codes(values, source):
        return np.asarray(is_edge)
    if n_negative := int((weights < 0).sum()):
        source.warn(
            f"{counted(n_negative, 'negative tie')} counted as one edge each, like the positive "
            "ones." + cure(" To keep only those, pass {}.", Option("threshold", 0))
        )
    else:
        source.warn(
            f"weights other than 0 and 1 ({a_few(map(_plain, others), 3)}) counted as one edge "
            "each."
            + cure(
                " To drop the weakest, pass {} or higher.", Option("threshold", _plain(values[0]))
            )
            + cure(" To test the weights, pass {}.", WEIGHTED)
        )
    return np.asarray(is_edge)


def _warn_of_codes(values: Array, source: Source) -> bool:
    """Warn if the distinct weights of the edges are 1 and usual codes. Return whether they are."""
    others = values[values != 1]
    if len(others) == len(values) or not _USUAL_CODES.issuperset(others):
        return False
    codes = [_plain(value) for value in others if value != _FORCED_TIE]
    if codes:
        source.warn(
            f"among 0 and 1, the values {a_few(map(_plain, others))} counted as edges, but may be "
            "codes, such as RSiena's."
            + cure(
                " For a pair that was not observed or cannot tie, pass {}.",
                Option("missing", codes),
            )
        )
    return bool(codes)


def _plain(value: float) -> float:
    """Return a number as a message shows it: 9, and not 9.0."""
    return int(value) if float(value).is_integer() else float(value)
