"""Networks whose files declare each node and each edge with attributes, as GML and GraphML do."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from irgtest._support.checks import a_few
from irgtest._support.typing import Array
from irgtest.graphs.inputs._arcs import NOT_OBSERVED, WEIGHT_NAMES, Arcs, marks_in
from irgtest.readers._options import Column, Options
from irgtest.readers._source import Source
from irgtest.readers.networks._contents import NAMES_SHOWN, Contents, Lister
from irgtest.readers.networks._listing import Listing, without_name
from irgtest.readers.networks._selection import EdgeColumn, Selection, matching, select
from irgtest.readers.networks._unused_columns import warn_of_layers, warn_of_unused_weights
from irgtest.readers.tables._cells import as_cell, number
from irgtest.readers.tables._coding import code_cells

Attributes = Mapping[str, Sequence[Any]]  # with None for a value that is not given


@dataclass
class Declared:
    """All the nodes and edges of such a file."""

    spellings: list[tuple[str, ...]]  # the ways to name the nodes, the best first
    node_attributes: Attributes
    ends: Array
    edge_attributes: Attributes
    is_one_way: Array | None  # for each edge, or None if the file does not say
    node_lines: Sequence[int] = ()
    edge_lines: Sequence[int] = ()

    def contents(self, source: Source, options: Options) -> Contents:
        """Return the one network, or those that ``where`` and ``by`` select."""
        reader = _Reader(self, source, options)
        if not options.choosing_columns:
            return Contents({"": partial(reader.listing, None)})
        selections = select(reader.column, self.ends, options, source)
        networks: dict[str, Lister] = {
            name: partial(reader.listing, selection) for name, selection in selections.items()
        }
        return Contents(networks)


class _Reader:
    """Lists the networks of one file, and does once the work that they share."""

    def __init__(self, declared: Declared, source: Source, options: Options) -> None:
        self._declared = declared
        self._source = source
        self._options = options
        self._choosing = [self._attribute_named(key) for key in options.choosing_columns]
        self._weight = self._weight_attribute()
        is_free = NOT_OBSERVED not in (*self._choosing, self._weight)
        self._marks = marks_in(declared.edge_attributes.get(NOT_OBSERVED, ())) if is_free else None

    def column(self, key: Column, rows: Sequence[int] | None = None) -> EdgeColumn:
        """Return an attribute of all the edges, or of some, as cells."""
        name = self._attribute_named(key)
        values = self._declared.edge_attributes[name]
        if rows is not None:
            values = [values[row] for row in rows]
        cells = ("" if value is None else as_cell(value) for value in values)
        return EdgeColumn(name, name, code_cells(cells))

    def listing(self, selection: Selection | None) -> Listing:
        """List all the edges, or those of a selection."""
        declared = self._declared
        rows = np.arange(len(declared.ends)) if selection is None else selection.rows
        names, *aliases = declared.spellings or [()]
        weights = None if self._weights is None else self._weights[rows]
        attributes = without_name(declared.node_attributes, names)
        arcs = Arcs(len(names), declared.ends[rows], True, weights, names, attributes)
        listing = Listing(arcs, declared.node_lines, aliases, selection=selection)
        self._warn_of_unused(rows)
        is_missing = np.zeros(len(rows), bool) if self._marks is None else self._marks[rows]
        if declared.is_one_way is None:
            listing.hides_direction = True
            arcs.mark_missing(is_missing)
        else:
            listing.declare_directions(declared.is_one_way[rows], is_missing)
        if selection is not None:
            listing.columns = selection.describe()
            self._keep_own_vertices(listing, selection)
        return listing

    def _attribute_named(self, wanted: Column) -> str:
        """Find an attribute of the edges by its exact name, or else by that in another case."""
        names = list(self._declared.edge_attributes)
        alike = [name for name in names if name.casefold() == str(wanted).casefold()]
        if not alike:
            listed = a_few(names, NAMES_SHOWN) or "none"
            raise self._source.error(f"the edges have no attribute {wanted!r}, but: {listed}.")
        return str(wanted) if wanted in alike else alike[-1]

    def _weight_attribute(self) -> str | None:
        """Return the attribute that the user named, or else one with a usual name for weights."""
        if self._options.named_weight is not None:
            return self._attribute_named(self._options.named_weight)
        if self._options.weight is False:
            return None
        by_word = {}
        for name, values in self._declared.edge_attributes.items():
            # An attribute such as "value" that has no number at all is something else.
            has_numbers = any(each is not None and _as_weight(each) is not None for each in values)
            if name not in self._choosing and (has_numbers or name.casefold() == "weight"):
                by_word[name.casefold()] = name
        return next((by_word[word] for word in WEIGHT_NAMES if word in by_word), None)

    @cached_property
    def _weights(self) -> Array | None:
        """The weight of every edge, which is NaN where it has none."""
        if self._weight is None:
            return None
        values = self._declared.edge_attributes[self._weight]
        weight_of = {value: _as_weight(value) for value in set(values)}
        if None in weight_of.values():
            edge = next(i for i, value in enumerate(values) if weight_of[value] is None)
            lines = self._declared.edge_lines
            message = f"the weight {str(values[edge])[:40]!r} is not a number."
            raise self._source.error(message, lines[edge] if lines else None)
        return np.array([weight_of[value] for value in values], float)

    def _warn_of_unused(self, rows: Array) -> None:
        used = [*self._choosing, self._weight, None if self._marks is None else NOT_OBSERVED]
        unused = [name for name in self._declared.edge_attributes if name not in used]
        columns = [self.column(name, rows.tolist()) for name in unused]
        warn_of_layers(columns, self._declared.ends[rows], self._source)
        if self._weight is None:
            warn_of_unused_weights(columns, self._declared.ends[rows], self._options, self._source)

    def _keep_own_vertices(self, listing: Listing, selection: Selection) -> None:
        """Where the nodes have the attribute that chose the edges, let it choose them too."""
        arcs = listing.arcs
        is_own = np.ones(arcs.n, bool)
        for condition in selection.conditions:
            for name, values in arcs.attributes.items():
                if not condition.applies_to(name, map(as_cell, values)):
                    continue
                cells = code_cells(map(as_cell, values))
                wanted = (
                    each for value in condition.values for each in matching(value, cells.values)
                )
                is_own &= cells.where(wanted)
                if not is_own[arcs.ends].all():
                    stranger = arcs.name(arcs.ends[~is_own[arcs.ends]][0])
                    raise self._source.error(
                        f"{stranger!r} has an edge where {condition.describe()}, but its own "
                        f"{name!r} is another. Correct it, or rename one of the two attributes."
                    )
        if not is_own.all():
            listing.keep_vertices(np.flatnonzero(is_own))


def _as_weight(value: Any) -> float | None:
    """Read an attribute's value as a weight: NaN where there is none, and None for a word."""
    text = "" if value is None else str(value).strip()
    if text.lower() in ("", "nan"):
        return math.nan
    return value if isinstance(value, float) else number(text)
