"""From a user's groups to integer codes."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Self

import numpy as np

from irgtest._support.checks import a_few, is_instance
from irgtest._support.messages import warn
from irgtest._support.spelling import lookalikes
from irgtest._support.typing import Array, GroupsLike, State
from irgtest.exceptions import ReadingWarning
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import Kind
from irgtest.graphs._matching import Roster, by_label, match, places_of

_WORDS = "the graph", "the groups"
MISSING_WORDS = frozenset(["", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null"])


class RankedLevel(str):
    """A level of an ordered category: text that knows its place. Pickles hold this class."""

    rank: int

    def __new__(cls, text: str, rank: int = 0) -> Self:
        level = super().__new__(cls, text)
        level.rank = rank
        return level


@dataclass(frozen=True, eq=False)
class Groups:
    """Vertex ``u`` is in the group ``labels[codes[u]]``; no labels means none were given."""

    codes: Array
    labels: tuple[Hashable, ...] | None = None
    attribute: str = "group"

    @classmethod
    def none(cls, n: int) -> "Groups":
        return cls(np.zeros(n, np.int32))

    @property
    def count(self) -> int:
        return 1 if self.labels is None else len(self.labels)

    @property
    def sizes(self) -> Array:
        return np.bincount(self.codes, minlength=self.count).astype(np.int64)

    def values(self) -> list[Hashable] | None:
        """Return each vertex's label."""
        labels = self.labels
        return None if labels is None else [labels[code] for code in self.codes.tolist()]

    def as_attributes(self) -> dict[str, list[Hashable]]:
        values = self.values()
        return {} if values is None else {self.attribute: values}

    def refines(self, other: "Groups") -> bool:
        """Tell whether each of these groups lies within one of the other's."""
        return len(np.unique(self.codes.astype(np.int64) * other.count + other.codes)) == self.count

    def of_ends(self, kind: Kind) -> "Groups":
        """Label the ends. With two sides, a group ``g`` becomes ``2 g`` and ``2 g + 1``."""
        if kind.sides is None:
            return self
        labels = tuple(label for label in self.labels or (None,) for _ in range(2))
        return Groups(
            (2 * kind.by_end(self.codes) + kind.sides).astype(np.int32), labels, self.attribute
        )


def groups_to_plain(groups: Groups | GroupsLike) -> State:
    """Store groups, which are coded or else still as the user gave them."""
    return dict(vars(groups)) if isinstance(groups, Groups) else {"given": groups}


def groups_from_plain(state: State) -> Groups | GroupsLike:
    """Undo `groups_to_plain`."""
    return state["given"] if "given" in state else Groups(**state)


def is_by_name(groups: object) -> bool:
    """Tell groups that are keyed by vertex from a sequence in vertex order."""
    return isinstance(groups, Mapping) or is_instance(groups, "pandas", "Series")


def resolve_groups(groups: Groups | GroupsLike, graph: Graph) -> Groups:
    """Read a sequence, a mapping by vertex name or an attribute's name against a graph."""
    if groups is None:
        return Groups.none(graph.n_vertices)
    if isinstance(groups, Groups):
        return groups
    if isinstance(groups, str):
        return encode(attribute_of(graph, groups, "groups"), graph.vertices, groups)
    if isinstance(groups, list) and any(
        _are_same(groups, each) for each in graph.attributes.values()
    ):
        return encode(groups, graph.vertices, "group")
    return groups_of_vertices(groups, graph.roster)


def _are_same(groups: list[Any], attribute: Sequence[Any]) -> bool:
    """Tell groups that were copied from an attribute, and so stand in the right order."""
    return list(map(repr, groups)) == list(map(repr, attribute))


def groups_of_vertices(groups: GroupsLike, roster: Roster) -> Groups:
    """Read a sequence or a mapping by vertex name, where there may be no graph to ask."""
    if groups is None:
        return Groups.none(roster.n)
    if is_by_name(groups):
        values = _by_name(groups, roster)
    elif isinstance(groups, Iterable) and not isinstance(groups, str | bytes | Set):
        values = groups.to_pylist() if hasattr(groups, "to_pylist") else list(groups)  # of Arrow
        if len(values) != roster.n:
            raise ValueError(
                f"groups has length {len(values):,} but there are {roster.n:,} vertices. "
                "Give one label for each vertex."
            )
        match(roster, Roster(roster.n), _WORDS)
    else:
        raise TypeError(
            "groups must be a sequence in vertex order, a mapping by vertex name or, beside a "
            f"graph, the name of a vertex attribute. Got {groups!r}."
        )
    return encode(values, roster.names or range(roster.n), "group")


def attribute_of(graph: Graph, name: str, what: str) -> Sequence[Any]:
    """Return a vertex attribute. An error calls it ``what``."""
    if name in graph.attributes:
        return graph.attributes[name]
    alike = [key for key in graph.attributes if key.casefold() == name.casefold()]
    if len(alike) == 1:
        return graph.attributes[alike[0]]
    raise ValueError(
        f"The {what} {name!r} are not a vertex attribute of the graph. "
        f"Its attributes are: {a_few(graph.attributes, 30) or 'none'}."
    )


def _by_name(groups: Any, roster: Roster) -> list[Any]:
    """Look each vertex up in a mapping: by its labels or, if none match, by its position."""
    keys, values = tuple(groups.keys()), [value for _, value in groups.items()]
    if len(set(keys)) < len(keys):
        raise ValueError("groups lists a vertex more than once. Give one label for each vertex.")
    if any(places_of(labels, keys) is not None for labels in roster.labellings):
        by_default = is_instance(getattr(groups, "index", None), "pandas", "RangeIndex")
        given = Roster(len(keys), keys, by_default=by_default and len(keys) == roster.n)
        places = by_label(roster, given, _WORDS, may_have_more=True)
    else:
        places = None if roster.names else places_of(tuple(range(roster.n)), keys)
    if places is None:
        known = set(map(str, keys))
        missing = a_few(each for each in roster.names or range(roster.n) if str(each) not in known)
        raise ValueError(
            f"groups is matched by vertex name, and is missing {missing}; its keys are "
            f"{a_few(keys, 3)}. Key it by the vertices, or pass a list in vertex order."
        )
    return [values[place] for place in places]


def is_missing(label: Any) -> bool:
    """Tell None, NaN and their like."""
    try:
        return bool(label is None or label != label)
    except TypeError:  # pandas.NA has no truth value
        return True


def encode(values: Sequence[Any], vertices: Sequence[Hashable], attribute: str) -> Groups:
    """Code one label for each vertex, in sorted order if they have one."""
    values = [value.item() if isinstance(value, np.generic) else value for value in values]
    try:
        labels = list(dict.fromkeys(values))
    except TypeError:
        raise TypeError(
            "groups must hold one hashable label for each vertex, such as a number or a string."
        ) from None
    if any(map(is_missing, labels)):
        pairs = zip(vertices, values, strict=True)
        missing = a_few(vertex for vertex, value in pairs if is_missing(value))
        raise ValueError(f"groups has missing values, at the vertices {missing}. Label them all.")
    if twins := lookalikes(labels) or _same_numbers(labels):
        warn(
            ReadingWarning,
            f"The groups {twins} look alike, but are kept apart. If they are one, spell them "
            "alike.",
        )
    for label in MISSING_WORDS.intersection(labels):
        warn(
            ReadingWarning,
            f"The label {label!r} is taken for a group, though it often means that there is none.",
        )
    labels = in_order(labels)
    code = {label: index for index, label in enumerate(labels)}
    return Groups(np.array([code[value] for value in values], np.int32), tuple(labels), attribute)


def in_order(labels: list[Hashable]) -> list[Hashable]:
    """Sort labels: as numbers if all are or spell numbers, and not at all if they have no order."""
    if all(isinstance(label, RankedLevel) for label in labels):
        return sorted(labels, key=attrgetter("rank"))
    values = [_number(label) for label in labels]
    if None not in values:
        order = np.lexsort((np.array(list(map(str, labels))), np.array(values, float)))
        return [labels[i] for i in order]
    try:
        return sorted(labels)  # type: ignore[type-var]
    except TypeError:
        return labels


def _number(label: Hashable) -> float | None:
    """Return the finite number that a label is or spells, with a decimal point or comma."""
    if not isinstance(label, str | numbers.Real):
        return None
    try:
        value = float(label.replace(",", ".") if isinstance(label, str) else label)
    except (ValueError, OverflowError):
        return None
    return value if np.isfinite(value) else None


def _same_numbers(labels: list[Hashable]) -> str:
    """Name a number that stands among the labels both as a number and as text."""
    spelled = {_number(label): label for label in labels if isinstance(label, str)}
    for label in labels:
        if isinstance(label, numbers.Real) and label in spelled:
            return f"{label!r} and {spelled[float(label)]!r}"
    return ""
