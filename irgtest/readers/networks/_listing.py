"""What a reader found of one network, before the rules for a simple graph are applied."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs.inputs._arcs import Arcs
from irgtest.readers.networks._selection import Selection


@dataclass
class Listing:
    """The listed pairs, and what the file says or leaves open about them."""

    arcs: Arcs
    lines: Sequence[int] = ()  # on which each vertex first stands
    # Other names by which a vertex table may know the vertices.
    aliases: list[tuple[str, ...]] = field(default_factory=list)
    # In a table of two modes, each vertex's name before its mode was added; "" if it has none.
    names_in_file: Sequence[str] = ()
    hides_direction: bool = False  # an edge list does not say whether a pair's order matters
    declares_arcs: bool = False  # unlike a matrix, which may be one triangle
    lacks_vertex_list: bool = (
        False  # so that the vertices have no order, and isolated ones no place
    )
    expects_repeats: bool = False  # as where a pair is listed for each time that it met
    is_survey: bool = False
    selection: Selection | None = None  # by which its rows were taken from among others
    columns: str = ""  # which were used, in words
    groups: str | None = None  # the attribute that a list of labels gave

    def set_attribute(self, name: str, values: Sequence[Any]) -> None:
        """Give the vertices an attribute. The mapping is copied, as networks may share it."""
        self.arcs.attributes = {**self.arcs.attributes, name: values}

    def renumber(self, new_numbers: Array) -> None:
        """Make the edges and the missing pairs refer to each vertex by its new number."""
        self.arcs.ends = new_numbers[self.arcs.ends]
        self.arcs.missing = new_numbers[self.arcs.missing]

    def keep_vertices(self, kept: Array) -> None:
        """Keep these vertices, in this order. They must include all that are in a pair."""
        arcs = self.arcs
        places = kept.tolist()
        new_numbers = np.full(arcs.n, -1)
        new_numbers[kept] = np.arange(len(kept))
        self.renumber(new_numbers)
        arcs.n = len(kept)
        arcs.names = tuple(map(arcs.name, places))
        arcs.attributes = {
            name: [values[i] for i in places] for name, values in arcs.attributes.items()
        }
        self.aliases = [tuple(names[i] for i in places) for names in self.aliases]
        self.lines = [self.lines[i] for i in places] if self.lines else ()

    def set_modes(self, is_second: Sequence[bool]) -> None:
        """Give each vertex its mode. Ties between two modes have no direction."""
        self.set_attribute("type", list(is_second))
        self.arcs.directed = False
        self.hides_direction = False

    def split_modes(self, n_first: int) -> None:
        """Say that the first vertices are of one mode, and the rest of another."""
        self.set_modes([vertex >= n_first for vertex in range(self.arcs.n)])

    @property
    def has_modes(self) -> bool:
        """Whether the vertices have been given two modes."""
        modes = self.arcs.attributes.get("type", ())
        return {type(mode) for mode in modes} == {bool} and len(set(modes)) == 2

    def declare_directions(self, is_one_way: Array, is_missing: Array | None = None) -> None:
        """Say which pairs are arcs, and which are missing. Beside arcs, the others go both ways."""
        arcs = self.arcs
        self.hides_direction = False
        self.declares_arcs = True
        arcs.directed = bool(is_one_way.any())
        rows = np.arange(len(arcs.ends))
        if arcs.directed:
            is_both_ways = ~is_one_way & (arcs.ends[:, 0] != arcs.ends[:, 1])
            rows = np.append(rows, rows[is_both_ways])
            arcs.ends = np.vstack([arcs.ends, arcs.ends[is_both_ways, ::-1]])
            arcs.weights = None if arcs.weights is None else arcs.weights[rows]
        if is_missing is not None:
            arcs.mark_missing(is_missing[rows])


def of_entries(
    shape: tuple[int, int],
    places: Array,
    values: Array,
    *,
    two_mode: bool,
    names: tuple[str, ...] | None = None,
) -> Listing:
    """List a matrix from the row, column and value of each entry. NaN was not observed.

    With two modes, the rows' vertices come before the columns'.
    """
    height, width = shape
    ends = ends_array(places)
    if two_mode:
        ends[:, 1] += height
    listing = Listing(Arcs(height + width if two_mode else height, ends, True, values, names))
    listing.arcs.mark_missing(np.isnan(values))
    if two_mode:
        listing.split_modes(height)
    return listing


def ends_array(flat: Any) -> Array:
    """Pair up a flat sequence of vertex numbers, in a new array."""
    return np.array(flat, np.int64).reshape(-1, 2)


def counted_names(count: int) -> list[str]:
    """Return the ids of a format that numbers its vertices from 1."""
    return list(map(str, range(1, count + 1)))


def distinct_names(*candidates: Sequence[Any] | None) -> list[tuple[str, ...]]:
    """Return, as text, those of the candidates that give every vertex a name of its own."""
    found = []
    for values in candidates:
        if values and not any(value in (None, "") for value in values):
            names = tuple(map(str, values))
            if len(set(names)) == len(names):
                found.append(names)
    return found


def without_name(
    attributes: Mapping[str, Sequence[Any]], names: tuple[str, ...]
) -> dict[str, Sequence[Any]]:
    """Return the attributes with none called "name", where igraph keeps the vertices' ids.

    One that differs from ``names`` is kept, as "label" or else as "original_name".
    """
    kept = dict(attributes)
    own = kept.pop("name", None)
    if own is not None and tuple(map(str, own)) != names:
        kept["original_name" if "label" in kept else "label"] = own
    return kept
