"""Check a formula's terms against a graph, and put their columns together."""

import contextlib
import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irgtest._support.checks import listed
from irgtest._support.memory import require_memory
from irgtest._support.messages import collected_warnings
from irgtest._support.typing import Array
from irgtest.graphs._covariates import PRODUCT, Term
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.models.logistic._aliasing import identified
from irgtest.models.logistic._design import MOST_CLASSES
from irgtest.models.logistic._formula import Formula, edges_term
from irgtest.models.logistic._offsets import offset_of
from irgtest.models.terms._catalogue import EFFECTS, NUMERIC, TERMS, without_absorbed
from irgtest.models.terms._categorical import BYTES_A_COLUMN
from irgtest.models.terms._request import NeedlessTermError, PairCovariates, Request
from irgtest.models.terms._text import Call

# A factor that counts both ends doubles the work of an interaction.
_MOST_FACTORS = 4
_WIDEST_CANDIDATE = 30  # columns of an interaction that nobody has asked for
_OTHER_KINDS = {
    "undirected": "sociality, nodecov or nodefactor",
    "directed": "sender + receiver, or the terms whose names start with nodeo and nodei",
    "two-mode": "sociality, or the terms whose names start with b1 and b2",
}
_HOW_TO_GET = {
    "directed": ', or keep the arcs when reading the file: directed="keep" (--directed keep)',
    "two-mode": ", or mark the modes by a boolean vertex attribute 'type'",
}


def without_needless(
    calls: Sequence[Call], graph: Graph, pair_covariates: PairCovariates
) -> list[Call]:
    """Drop the terms for which a fit to a graph would be refused, as they add nothing."""
    kept = without_absorbed(calls)
    while True:
        try:
            with collected_warnings():  # which the fit of the terms so far has given
                build_formula([call for call in kept if not call.is_offset], graph, pair_covariates)
        except NeedlessTermError as error:
            kept = [call for call in kept if str(call) != error.args[1]]
        except ValueError:  # an older model has not kept its pair covariates
            return kept
        else:
            return kept


def build_formula(
    calls: Sequence[Call], graph: Graph, pair_covariates: PairCovariates, offset_coef: object = None
) -> Formula:
    """Build every term, and refuse one that adds nothing."""
    kind, effects = graph.kind, np.zeros(graph.n, bool)
    terms, offsets = [edges_term(kind)], []
    for call in calls:
        _check(call, kind)
        if call.is_offset:
            offsets.append((len(terms), build_term(call, graph, pair_covariates)))
        elif call.parts or TERMS[call.name].build:
            terms.append(build_term(call, graph, pair_covariates))
        elif TERMS[call.name].sort == EFFECTS:
            effects |= Request(call, graph, None, TERMS[call.name].side).ends()
    mutual = Groups.none(graph.n_vertices) if Call("mutual") in calls else None
    offset = offset_of(offsets, offset_coef, kind)
    whole = Formula.of(terms, effects, mutual, offset)
    formula = identified(whole, kind, whole.totals(graph))
    for term, kept in zip(terms[1:], formula.by_term(formula.kept)[1:], strict=True):
        if not kept.any():
            why = _why_aliased(term, formula, kind)
            raise NeedlessTermError(f"The term {term.label} {why}. Drop it.", term.label)
    return formula


def build_candidates(
    calls: Sequence[Call], graph: Graph, pair_covariates: PairCovariates, are_centred: bool = False
) -> list[Term]:
    """Build, with no warning, those of some terms that can be built and have few columns."""
    factor = functools.cache(
        functools.partial(build_factor, graph=graph, pair_covariates=pair_covariates)
    )
    terms = []
    for call in calls:
        with collected_warnings(), contextlib.suppress(TypeError, ValueError):
            _check(call, graph.kind)
            factors = [
                factor(each, is_centred=are_centred or not call.parts) for each in call.factors
            ]
            if not call.parts:
                terms.append(replace(factors[0], label=str(call)))
            elif math.prod(each.width for each in factors) <= _WIDEST_CANDIDATE:
                terms.append(replace(product_of(factors), label=str(call)))
    return terms


def build_term(call: Call, graph: Graph, pair_covariates: PairCovariates = None) -> Term:
    """Build a term that has columns of its own."""
    # Edges can take up a number's centre, but not within a product or a fixed coefficient.
    is_centred = not (call.parts or call.is_offset)
    try:
        factors = [build_factor(each, graph, pair_covariates, is_centred) for each in call.factors]
        return replace(product_of(factors) if call.parts else factors[0], label=str(call))
    except (TypeError, ValueError) as error:
        place = "" if call.place is None else f", at character {call.place},"
        message = f"The term {call}{place} cannot be used. {error}"
        if isinstance(error, NeedlessTermError):
            raise NeedlessTermError(message, str(call)) from None
        raise ValueError(message) from None


def build_factor(
    call: Call, graph: Graph, pair_covariates: PairCovariates, is_centred: bool
) -> Term:
    """Build a term that is no interaction."""
    entry = TERMS[call.name]
    assert entry.build is not None  # by _check
    return entry.build(Request(call, graph, pair_covariates, entry.side, is_centred))


def product_of(factors: list[Term]) -> Term:
    """Give a column to each combination of the factors' columns. The first changes fastest."""
    width = math.prod(factor.width for factor in factors)
    require_memory(
        BYTES_A_COLUMN * width, f"An interaction of {width:,} coefficients", "Use fewer levels."
    )
    combinations = itertools.product(*(factor.names for factor in reversed(factors)))
    scales = [factor.scale for factor in factors if factor.scale is not None]
    return Term(
        PRODUCT,
        np.empty(0),
        width,
        names=tuple(":".join(reversed(names)) for names in combinations),
        scale=math.prod(scales) if scales else None,
        factors=tuple(factors),
        unknown=np.vstack([factor.unknown for factor in factors]),
    )


def _why_aliased(term: Term, formula: Formula, kind: Kind) -> str:
    """Find the fewest other parts of a formula that hold a term."""

    def adds_nothing_to(others: Sequence[Term], effects: Array) -> bool:
        fewer = Formula.of([formula.terms[0], *others, term], effects, None, formula.offset)
        joined = identified(fewer, kind)
        return not joined.by_term(joined.kept)[-1].any()

    if adds_nothing_to([], np.zeros(kind.n_ends, bool)):
        return "is constant: it is the same for every pair that can vary, as edges is"
    # All else is lost in rounding beside a value that is 10,000 times as far off.
    or_swamped = ", or one far value swamps all its others" if term.scale else ""
    if adds_nothing_to([], formula.effects):
        return f"is collinear with the vertex effects (sociality, sender or receiver){or_swamped}"
    earlier = formula.terms[1 : formula.terms.index(term)]
    culprits = [each for each in earlier if adds_nothing_to([each], formula.effects)] or earlier
    return f"is collinear with {listed([each.label for each in culprits])}, and adds nothing"


def _check(call: Call, kind: Kind) -> None:
    """Refuse a term that this kind of graph, or its place in the formula, cannot have."""
    if len(call.parts) > _MOST_FACTORS:
        raise ValueError(f"The term {call} has more factors than the limit of {_MOST_FACTORS}.")
    for factor in call.factors:
        entry = TERMS[factor.name]
        if entry.arguments[0] and factor.argument is None:
            raise ValueError(
                f"The term {factor.name} needs an attribute, as in {factor.name}(age)."
            )
        if not entry.build and (call.parts or call.is_offset):
            raise ValueError(
                f"The term {call} cannot be used: {factor.name} is always estimated, and stands by "
                "itself. For a fixed effect of the vertices, use offset(nodecov(a))."
            )
        nodes = dict(factor.options).get("nodes")
        if nodes is not True and nodes not in (None, -1):
            raise ValueError(
                f"The term {factor} chooses some vertices, but irgtest gives all of them an "
                "effect. Drop nodes, or give the few an attribute and use nodefactor."
            )
        if kind.title not in entry.kinds:
            needed = entry.kinds[0]
            article = "an" if needed == "undirected" else "a"
            raise ValueError(
                f"The term {factor} needs {article} {needed} graph, but this one is "
                f"{kind.title}. Use {_OTHER_KINDS[kind.title]}{_HOW_TO_GET.get(needed, '')}."
            )
        if entry.sort == NUMERIC and kind.n_ends > MOST_CLASSES:
            raise ValueError(
                f"The term {factor} is numeric, and such terms have a limit of {MOST_CLASSES:,} "
                f"vertices, or half as many with arcs; this graph has {kind.n_vertices:,}. Cut the "
                "numbers into a few levels, and use nodematch or nodemix."
            )
