"""Let a term's choice of levels mean the same in every network, though some lack a level."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from irgtest._support.messages import collected_warnings
from irgtest.graphs._graph import Graph
from irgtest.graphs._matching import as_text
from irgtest.models.logistic._shared import side_by_side
from irgtest.models.terms._catalogue import TERMS
from irgtest.models.terms._levels import choose_levels
from irgtest.models.terms._request import Levels, Request
from irgtest.models.terms._text import Applied, Call, Value


def calls_by_network(calls: Sequence[Call], graphs: Sequence[Graph]) -> list[list[Call]]:
    """Choose among the levels of all the networks, and name to each those that it has.

    A term is dropped from a network that has none of them.
    """
    if not any(_chooses(factor) for call in calls for factor in call.factors):
        return [list(calls)] * len(graphs)
    union = side_by_side(graphs)
    chosen = {
        factor: _chosen(factor, union)
        for call in calls
        for factor in call.factors
        if _chooses(factor) and not call.is_offset
    }

    def own(call: Call, graph: Graph) -> Call | None:
        if call.parts and not call.is_offset:
            parts = [own(part, graph) for part in call.parts]
            return replace(call, parts=tuple(filter(None, parts))) if all(parts) else None
        wanted, present = chosen.get(call), _levels(call, graph) if call in chosen else None
        if wanted is None or present is None:
            return call
        named = tuple(_as_value(label) for label in wanted if label in present.labels)
        options = dict(call.options) | {"levels": Applied("I", named)}
        return replace(call, options=tuple(options.items())) if named else None

    return [[each for call in calls if (each := own(call, graph))] for graph in graphs]


def _chooses(call: Call) -> bool:
    """Tell a term that chooses among one attribute's levels, and by no option but ``levels``."""
    options = dict(call.options).keys() - {"diff"}
    return options == {"levels"} and isinstance(call.argument, str) and call.name in TERMS


def _levels(call: Call, graph: Graph) -> Levels | None:
    """Return None where the term cannot be built, which the network's own fit will explain."""
    try:
        with collected_warnings():
            return Request(call, graph, None, TERMS[call.name].side).levels()
    except ValueError:
        return None


def _chosen(call: Call, union: Graph) -> list[Hashable] | None:
    if (levels := _levels(call, union)) is None:
        return None
    places = choose_levels(dict(call.options)["levels"], levels.labels, levels.sizes)
    return [levels.labels[place] for place in places]


def _as_value(label: Hashable) -> Value:
    if isinstance(label, bool):
        return label
    return float(label) if isinstance(label, int | float) else as_text(label)
