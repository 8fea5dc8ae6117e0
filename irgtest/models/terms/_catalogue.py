"""The one list of the terms: how each is built, what it takes and what it means."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from irgtest._support.text import Report
from irgtest.graphs._covariates import Term
from irgtest.graphs._kind import ANY_KIND, DIRECTED, TWO_MODE
from irgtest.models.terms import _categorical as categorical
from irgtest.models.terms import _numeric as numeric
from irgtest.models.terms._ergm import why_unknown
from irgtest.models.terms._parser import parse
from irgtest.models.terms._request import Request
from irgtest.models.terms._text import Call, write_terms

CATEGORICAL, NUMERIC, EFFECTS = "categorical", "numeric", "vertex effects"
_OLDER_ARGUMENTS = ("base", "keep")  # which ergm still takes, and so do we, but neither advises


class Entry(NamedTuple):
    """One term."""

    meaning: str
    sort: str = CATEGORICAL
    build: Callable[[Request], Term] | None = None  # None for a term that has no columns
    arguments: tuple[str | None, ...] = (None,)  # in ergm's order; first its attribute, or None
    kinds: tuple[str, ...] = ANY_KIND
    side: int | None = None  # the one side that it looks at: senders or the first mode are 0


def _factor(who: str, kinds: tuple[str, ...] = ANY_KIND, side: int | None = None) -> Entry:
    meaning = f"Whether {who} has each level but the first"
    return Entry(
        meaning, CATEGORICAL, categorical.nodefactor, ("attr", "base", "levels"), kinds, side
    )


def _cov(whose: str, kinds: tuple[str, ...] = ANY_KIND, side: int | None = None) -> Entry:
    return Entry(whose, NUMERIC, numeric.nodecov, ("attr",), kinds, side)


def _effects(who: str, kinds: tuple[str, ...], side: int | None = None) -> Entry:
    return Entry(f"An effect for {who}", EFFECTS, None, (None, "nodes"), kinds, side)


TERMS = {
    "edges": Entry("1 for every pair; always in"),
    "nodematch": Entry(
        "Whether both ends have the same level; with diff, for each level",
        build=categorical.nodematch,
        arguments=("attr", "diff", "keep", "levels"),
    ),
    "nodemix": Entry(
        "Each pair of levels but the first",
        build=categorical.nodemix,
        arguments=("attr", "base", "b1levels", "b2levels", "levels", "levels2"),
    ),
    "nodefactor": _factor("each end"),
    "nodeofactor": _factor("the sender", DIRECTED, 0),
    "nodeifactor": _factor("the receiver", DIRECTED, 1),
    "b1factor": _factor("the first mode's end", TWO_MODE, 0),
    "b2factor": _factor("the second mode's end", TWO_MODE, 1),
    "absdiffcat": Entry(
        "Each absolute difference but 0",
        build=categorical.absdiffcat,
        arguments=("attr", "base", "levels"),
    ),
    "nodecov": _cov("The sum of both ends' values"),
    "nodeocov": _cov("The sender's value", DIRECTED, 0),
    "nodeicov": _cov("The receiver's value", DIRECTED, 1),
    "b1cov": _cov("The value in the first mode", TWO_MODE, 0),
    "b2cov": _cov("The value in the second mode", TWO_MODE, 1),
    "absdiff": Entry("The absolute difference", NUMERIC, numeric.absdiff, ("attr", "pow")),
    "diff": Entry(
        "The sender's or first mode's value, less the other's",
        NUMERIC,
        numeric.diff,
        ("attr", "pow", "dir", "sign.action"),
    ),
    "distance": Entry(
        "The Euclidean distance by two or more attributes", NUMERIC, numeric.distance, ("x", "y")
    ),
    "edgecov": Entry(
        "The pair's entry in pair_covariates", NUMERIC, numeric.edgecov, ("x", "attrname")
    ),
    "sociality": _effects("each vertex", ("undirected", "two-mode")),
    "sender": _effects("each vertex's sending", DIRECTED, 0),
    "receiver": _effects("each vertex's receiving", DIRECTED, 1),
    "b1sociality": _effects("each vertex of the first mode", TWO_MODE, 0),
    "b2sociality": _effects("each vertex of the second mode", TWO_MODE, 1),
    "mutual": Entry("Whether the arc is returned", kinds=DIRECTED),
}


def parse_terms(text: object) -> list[Call]:
    """Read a formula, and return its terms other than ``edges``."""
    return parse(text, _arguments_of)


def _arguments_of(name: str) -> tuple[str | None, ...]:
    if name not in TERMS:
        raise ValueError(why_unknown(name, TERMS))
    return TERMS[name].arguments


def list_terms() -> Report:
    """List the terms that a formula may hold.

    Returns
    -------
    Report
        Its table has a row for each term, with its arguments, its sort, the kinds of network that
        it serves and its covariate. Print it, or show it in a notebook.

    Examples
    --------
    >>> from irgtest import list_terms
    >>> list_terms().table[2][:2]
    ('nodematch(attr, diff, levels)', 'categorical')
    """
    rows = []
    for name, entry in TERMS.items():
        arguments = [
            each for each in entry.arguments if each not in (None, "nodes", *_OLDER_ARGUMENTS)
        ]
        written = f"{name}({', '.join(map(str, arguments))})" if arguments else name
        kinds = "any" if entry.kinds == ANY_KIND else ", ".join(entry.kinds)
        rows.append((written, entry.sort, kinds, entry.meaning))
    return Report("The terms", [], [("Term", "Sort", "Networks", "Covariate"), *rows])


def needs_arcs(call: Call) -> bool:
    """Tell the terms that only a directed graph has."""
    return any(TERMS[factor.name].kinds == DIRECTED for factor in call.factors)


def is_absorbed(call: Call, others: Sequence[Call]) -> bool:
    """Tell a term that some other terms plainly hold."""
    if call.parts or call.is_offset:
        return False
    entry, plain = TERMS[call.name], [each for each in others if not (each.parts or each.is_offset)]
    if entry.build in (categorical.nodefactor, numeric.nodecov):
        held = {TERMS[other.name].side for other in plain if TERMS[other.name].sort == EFFECTS}
        if None in held or entry.side in held or held == {0, 1}:
            return True
    if entry.sort == EFFECTS:
        return entry.kinds == TWO_MODE and Call("sociality") in plain
    finer = [Call("nodemix", call.argument)] if entry.sort == CATEGORICAL and entry.build else []
    if call == Call("nodematch", call.argument):
        finer.append(Call("nodematch", call.argument, (("diff", True),)))
    return any(each in plain and each != call for each in finer)


def without_absorbed(calls: Sequence[Call]) -> list[Call]:
    """Drop the terms that the others plainly hold."""
    return [call for call in calls if not is_absorbed(call, calls)]


def join_terms(*formulas: str) -> str:
    """Join formulas, without the terms that are repeated or that others plainly hold.

    Parameters
    ----------
    *formulas : str
        As for `LogisticModel`.

    Returns
    -------
    str
        One formula.

    Examples
    --------
    >>> from irgtest import join_terms
    >>> join_terms("nodematch(office) + nodefactor(office)", "sociality + nodematch(office)")
    'nodematch(office) + sociality'
    """
    calls: list[Call] = []
    for formula in formulas:
        calls += [call for call in parse_terms(formula) if call not in calls]
    return write_terms(without_absorbed(calls))
