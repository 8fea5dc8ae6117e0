"""The terms that could be added to a model: of its covariates, and products of its own."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from irgtest._support.messages import collected_warnings
from irgtest.graphs._graph import Graph
from irgtest.models.logistic._design import MOST_CLASSES
from irgtest.models.terms._attributes import Usable, by_level, sources_of, usable_attributes
from irgtest.models.terms._catalogue import NUMERIC, TERMS, is_absorbed
from irgtest.models.terms._numeric import nodecov
from irgtest.models.terms._text import DISTANCE, INTERACTION, SQUARED, Applied, Call
from irgtest.models.terms._values import observed_pairs, pair_matrix

# In a survey that asks for a fixed number of names, the out-degrees have less than this share of
# the variance that independent arcs would give them.
_FIXED_CHOICE = 0.5
_MOST_INTERACTING = 6  # terms, which make 15 candidates; each one more costs the others power


def usable_covariates(graph: Graph, pair_covariates: Mapping[str, Any]) -> Usable:
    """Return the terms of a graph's attributes and of some pair covariates, by their names."""
    usable = usable_attributes(graph)
    for name, given in pair_covariates.items():
        try:
            if graph.n > MOST_CLASSES:
                raise ValueError("The graph is too large for numeric terms.")
            matrix = pair_matrix(given, graph)
        except (TypeError, ValueError) as error:
            usable.skipped[name] = str(error).rstrip(".")
            continue
        sources = sources_of(name, matrix[observed_pairs(graph.kind)])
        usable.terms.setdefault(name, []).extend(Call("edgecov", source) for source in sources)
    return usable


def lacking_terms(
    own: Sequence[Call], graph: Graph, pair_covariates: Mapping[str, Any]
) -> list[Call]:
    """Return the usable terms that a model lacks. Homophily by level waits for plain homophily."""
    with collected_warnings():  # of attributes that the user has not asked for
        usable = usable_covariates(graph, pair_covariates)
    terms = [call for calls in usable.terms.values() for call in calls]
    terms += [Call(DISTANCE, usable.drawing)] if usable.drawing else []
    lacking = [
        call
        for call in terms
        if call not in own and not is_absorbed(call, own) and not is_premature(call, own)
    ]
    return list(dict.fromkeys([*lacking, *elaborations(own)]))


def elaborations(own: Sequence[Call]) -> list[Call]:
    """Return the interactions of a model's first few terms, and the bends of its numeric ones.

    They read no attribute but those that the model names.
    """
    with_columns = [
        call for call in own if not call.is_offset and (call.parts or TERMS[call.name].build)
    ]
    pairs = itertools.combinations(with_columns[:_MOST_INTERACTING], 2)
    products = [Call(INTERACTION, parts=(*a.factors, *b.factors)) for a, b in pairs]
    bends = [bend for call in with_columns if not call.parts for bend in _bends(call)]
    known = {frozenset(Counter(call.factors).items()) for call in own}
    return [
        call
        for call in [*products, *bends]
        if frozenset(Counter(call.factors).items()) not in known
    ]


def _bends(call: Call) -> list[Call]:
    """Return a numeric term's square, and its root or logarithm. Some may not exist."""
    if TERMS[call.name].sort != NUMERIC:
        return []
    source, square = call.argument, Call(INTERACTION, parts=(call, call))
    if call.name == "absdiff":
        powers = [] if call.options else [(("pow", 2.0),), (("pow", 0.5),)]
        return [replace(call, options=power) for power in powers]
    if isinstance(source, Applied) or call.name == "diff":
        return [square]
    if isinstance(source, str) and TERMS[call.name].build is nodecov:
        if source.endswith(SQUARED):
            return []
        square = replace(call, argument=source + SQUARED)
    return [square, replace(call, argument=Applied("log", source))]


def is_premature(call: Call, own: Sequence[Call]) -> bool:
    """Tell homophily by level, in a model that has no homophily of that attribute yet."""
    return call == by_level(call.argument) and Call("nodematch", call.argument) not in own


def has_fixed_choices(graph: Graph) -> bool:
    """Tell a directed graph in which nearly everyone names the same number of others."""
    if not graph.kind.is_directed:
        return False
    n = graph.n_vertices
    named = graph.degrees[:n][graph.kind.n_partners[:n] > 0]
    return bool(named.var() < _FIXED_CHOICE * named.mean() * (1 - named.mean() / (n - 1)))
