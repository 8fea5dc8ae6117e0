"""Refuse weights and formulas that a model of weights cannot take."""

from collections.abc import Sequence

import numpy as np

from irgtest._support.messages import Option
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.models.logistic._formula import Formula
from irgtest.models.logistic._offsets import CERTAIN
from irgtest.models.terms._attributes import vertex_effects
from irgtest.models.terms._catalogue import parse_terms
from irgtest.models.terms._text import Call

MOST_VERTICES = 2500
_LARGEST_COUNT = 1e11  # beyond which rounding would show in a count's log probability
AMOUNTS = Option("weighted", "weights", python="WeightModel")
COUNTS = Option("weighted", "counts", python="CountModel")
_NEGATIVE_TOO = "WeightModel(transform=None)"


def checked_calls(terms: str, graph: Graph) -> list[Call]:
    """Read a formula for a graph. With arcs, ``sociality`` stands for both kinds of effect."""
    if graph.n_vertices > MOST_VERTICES:
        raise ValueError(
            f"A model of weights has a limit of {MOST_VERTICES:,} vertices, and this graph has "
            f"{graph.n_vertices:,}. Test a part of it, or its ties alone with an IRGModel."
        )
    calls = []
    for call in parse_terms(terms):
        if call.name == "mutual":
            raise ValueError(
                "The term mutual is for ties alone: in a model of weights, the two arcs of a pair "
                "are independent. Drop it. The test says whether they are returned too often."
            )
        calls += vertex_effects(graph.kind) if call == Call("sociality") else [call]
    return list(dict.fromkeys(calls))


def _refuse(graph: Graph, is_faulty: Array, rule: str, way_out: str) -> None:
    """Name the first pair whose weight breaks a rule, if there is one."""
    if is_faulty.any():
        first = np.argmax(is_faulty)
        u, v = map(graph.name_of, graph.edges()[first])
        weight = np.asarray(graph.edge_weights())[first]
        raise ValueError(
            f"{rule}, but the pair ({u!r}, {v!r}) has the weight {weight:.12g}. {way_out}"
        )


def check_counts(graph: Graph, formula: Formula | None = None) -> None:
    """Refuse weights that are no counts, and ties that a formula's offset forbids."""
    weights = np.asarray(graph.edge_weights())
    _refuse(graph, weights < 0, "A count cannot be negative", f"Use {_NEGATIVE_TOO}.")
    _refuse(graph, weights % 1 != 0, "A count is a whole number", f"Use a {AMOUNTS}.")
    rule = f"A count has a limit of {_LARGEST_COUNT:,.0f}"
    _refuse(graph, weights > _LARGEST_COUNT, rule, f"Use a {AMOUNTS}.")
    if formula and formula.offset:
        if (formula.offset.term.table == CERTAIN).any():
            raise ValueError("An offset of infinity would make counts infinite. Give a finite one.")
        formula.offset.check(graph)


def check_amounts(graph: Graph, is_log: bool) -> None:
    """Refuse weights that have no logarithm, if that is to be taken."""
    if is_log:
        is_faulty = np.asarray(graph.edge_weights()) <= 0
        _refuse(graph, is_faulty, "Only a positive weight has a logarithm", f"Use {_NEGATIVE_TOO}.")


def check_variation(graphs: Sequence[Graph]) -> None:
    """Refuse graphs that have no ties, or whose ties all weigh the same."""
    weights = np.concatenate([np.asarray(graph.weights) for graph in graphs])
    if not len(weights):
        raise ValueError("The graph has no ties, so there are no weights to model.")
    if np.ptp(weights) == 0:
        raise ValueError(
            f"All the weights are equal, to {weights[0]:g}, so they say nothing that the ties do "
            "not. Use a LogisticModel, or read the weights from another column or attribute."
        )
