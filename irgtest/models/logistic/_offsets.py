"""Terms whose coefficients are fixed. Together they are one table of log odds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from irgtest._support.checks import a_few, counted, is_instance
from irgtest._support.typing import Array, State
from irgtest.graphs._classes import Classes
from irgtest.graphs._covariates import ENTRY, Covariates, Term
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import Kind

# It stands for infinite log odds. It gives a probability of just 0 or 1, yet has finite sums.
CERTAIN = 1e4
_MOST_CLASSES = 5000


@dataclass(frozen=True, eq=False)
class Offset:
    """The fixed part of every pair's log odds."""

    term: Term  # a table by two classes of ends
    # For each of its coefficients: how many of the formula's terms stand before it, its name and
    # its value.
    coefficients: tuple[tuple[int, str, float], ...]
    is_numeric: bool

    def at(self, u: Array, v: Array) -> Array:
        """Return the log odds of pairs of ends."""
        codes = self.term.values.astype(np.int64)
        return np.asarray(self.term.table[codes[u], codes[v]])

    def only_certainties(self) -> "Offset":
        """Return the offset that forbids and forces the same pairs, and leaves the others even."""
        table = np.where(np.abs(self.term.table) == CERTAIN, self.term.table, 0)
        return replace(self, term=replace(self.term, table=table))

    def n_certain(self, kind: Kind) -> int:
        """Count the observed pairs that it forbids or forces."""
        codes = self.term.values.astype(np.int64)
        sizes, is_certain = np.bincount(codes), np.abs(self.term.table) == CERTAIN
        if kind.sides is not None:
            side = np.bincount(codes, kind.sides) > 0
            is_certain = is_certain & (side[:, np.newaxis] != side)
        in_all = (sizes @ is_certain @ sizes - sizes @ is_certain.diagonal()) // 2
        return int(in_all - (np.abs(self.at(*kind.excluded.T)) == CERTAIN).sum())

    def check(self, graph: Graph) -> None:
        """Refuse a graph that has a forbidden edge, or lacks a forced one."""
        names = a_few(name for _, name, value in self.coefficients if np.isinf(value))
        if not names:
            return
        edges = graph.edges()
        faults = edges[self.at(*edges.T) == -CERTAIN]
        if len(faults):
            u, v = map(graph.name_of, faults[0])
            raise ValueError(
                f"The graph has {counted(len(faults), 'edge')} on pairs that {names} forbids, such "
                f"as ({u!r}, {v!r}). Delete them, or give a finite offset_coef."
            )
        codes = self.term.values.astype(np.int64)
        for end in np.flatnonzero((self.term.table == CERTAIN).any(axis=1)[codes]):
            others = np.flatnonzero(self.term.table[codes[end], codes] == CERTAIN)
            others = others[graph.kind.allows(np.full(len(others), end), others)]
            gaps = np.setdiff1d(others, graph.indices[graph.indptr[end] : graph.indptr[end + 1]])
            if len(gaps):
                raise ValueError(
                    f"The pair ({graph.name_of(end)!r}, {graph.name_of(gaps[0])!r}) is no edge, "
                    f"but {names} forces it. Check the sign of offset_coef, or give a finite one."
                )

    def to_plain(self) -> State:
        return vars(self) | {"term": self.term.to_plain()}

    @classmethod
    def from_plain(cls, state: State) -> "Offset":
        return cls(Term.from_plain(state["term"]), state["coefficients"], state["is_numeric"])


def offset_of(placed: Sequence[tuple[int, Term]], given: object, kind: Kind) -> Offset | None:
    """Multiply terms, each with its place in the formula, by a user's ``offset_coef``."""
    terms = [term for _, term in placed]
    columns = [(place, f"offset({name})") for place, term in placed for name in term.names]
    values = _checked(given, [name for _, name in columns])
    if not terms:
        return None
    sides = np.zeros(kind.n_ends) if kind.sides is None else kind.sides
    classes = Classes.by(sides, *(key for term in terms for key in term.keys))
    if len(classes.first) > _MOST_CLASSES:
        raise ValueError(f"The offsets tell more than {_MOST_CLASSES:,} classes of vertices apart.")
    scales = np.repeat([term.scale or 1 for term in terms], [term.width for term in terms])
    covariates = Covariates.of(terms, np.arange(len(values)), kind.n_ends)
    table = np.array(
        [_log_odds(covariates, values * scales, u, classes.first) for u in classes.first]
    )
    unknown = np.vstack([term.unknown for term in terms])
    return Offset(
        Term(ENTRY, classes.codes.astype(float), 1, table, names=("offset",), unknown=unknown),
        tuple((*column, value) for column, value in zip(columns, values.tolist(), strict=True)),
        is_numeric=any(term.scale is not None for term in terms),
    )


def _checked(given: object, names: list[str]) -> Array:
    """Return one fixed coefficient for each name."""
    if isinstance(given, Mapping) or is_instance(given, "pandas", "Series"):
        given = _by_name(given, names)
    try:
        values = np.array([] if given is None else given, float).reshape(-1)
    except (TypeError, ValueError):
        raise TypeError(f"offset_coef must be a list of numbers, got {given!r}.") from None
    if len(values) and not names:
        raise ValueError("offset_coef is given, but no term stands in offset(...). Drop it.")
    if len(values) != len(names) or np.isnan(values).any():
        raise ValueError(
            f"offset_coef must give a number for each of {a_few(names, 12)}, but it is {given!r}. "
            "Minus infinity forbids the pairs."
        )
    return values


def _by_name(given: Any, names: list[str]) -> list[object]:
    """Put labelled coefficients in the formula's order. Labels that only count say nothing."""
    if list(given.keys()) == list(range(len(given))):
        return [value for _, value in given.items()]
    named = {key if key in names else f"offset({key})": value for key, value in given.items()}
    if named.keys() != set(names):
        raise ValueError(
            f"offset_coef is matched by its labels, {a_few(given.keys(), 12)}, but the fixed "
            f"coefficients are {a_few(names, 12)}. Use those, or give a list in that order."
        )
    return [named[name] for name in names]


def _log_odds(covariates: Covariates, coefficients: Array, u: int, others: Array) -> Array:
    """Return the offset of one end's pairs. Infinity times 0 is 0, and forbidding beats forcing."""
    columns, values = covariates.rows(np.full(len(others), u), others)
    is_infinite = np.isinf(coefficients)
    finite = (np.where(is_infinite, 0, coefficients)[columns] * values).sum(axis=1)
    signs = np.where(is_infinite, np.sign(coefficients), 0)[columns] * values
    is_forbidden, is_forced = (signs < 0).any(axis=1), (signs > 0).any(axis=1)
    return np.select(
        [is_forbidden, is_forced], [-CERTAIN, CERTAIN], finite.clip(1 - CERTAIN, CERTAIN - 1)
    )
