"""Join a table of vertices, which brings attributes and isolated vertices, to a network."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from irgtest._support.checks import a_few
from irgtest.readers._options import Options
from irgtest.readers._source import Source
from irgtest.readers.networks._listing import Listing, counted_names
from irgtest.readers.networks._selection import Condition
from irgtest.readers.tables.vertices._ids import (
    Spelling,
    find_ids,
    in_matrix_order,
    read_ids,
    spellings_of,
)
from irgtest.readers.tables.vertices._labels import join_labels, number_vertices
from irgtest.readers.tables.vertices._table import VertexTable


def join_vertices(
    listing: Listing, network: Source, vertices: VertexTable, options: Options
) -> None:
    """Put the listing's vertices in the table's order, with its columns as attributes."""
    if options.vertex_id is None and vertices.labels is not None:
        join_labels(listing, vertices.labels, vertices.source)
        return
    spellings = spellings_of(listing)
    vertices.read(known_ids={name for spelling in spellings for name in spelling})
    conditions = listing.selection.conditions if listing.selection else []
    kept, applied = vertices.rows_where(conditions)
    rows = [vertices.rows[index] for index in kept]
    if not rows:
        raise vertices.source.error(f"no vertex has a row{_where(applied)}.")
    match = find_ids(vertices, rows, spellings, options.vertex_id)
    id_column = None if match is None else match.column
    vertices.table.check_faults(rows[0].line, [] if id_column is None else [id_column])
    had_modes = listing.has_modes
    if match is None:
        _match_by_position(listing, len(rows), vertices.source)
    else:
        ids = read_ids(rows, match.column, vertices.source)
        spelling = match.spelling
        if spelling is None:
            _match_by_position(listing, len(rows), vertices.source)
            spelling = in_matrix_order(ids)
        ids += _other_mode(listing, spelling, ids)
        _refuse_unlisted(listing, spelling, ids, applied, network, vertices.source)
        _take_order(listing, spelling, ids)
    _add_columns(listing, vertices, kept, id_column, had_modes)
    if had_modes:
        _complete_modes(listing, len(kept), vertices.source)


def _where(conditions: list[Condition]) -> str:
    return "".join(f" where {condition.describe()}" for condition in conditions)


def _match_by_position(listing: Listing, n_rows: int, source: Source) -> None:
    """Check that the table's rows can stand for the vertices in turn, as one side has no ids."""
    arcs = listing.arcs
    if arcs.names is None:
        if n_rows != arcs.n:
            raise source.error(
                f"the table has {n_rows:,} vertices, but the matrix, which has no names to match, "
                f"has {arcs.n:,}. Give one row for each, in the matrix's order, below a header."
            )
        return
    if listing.lacks_vertex_list:
        is_numbered = number_vertices(listing, n_rows)
    else:
        is_numbered = n_rows == arcs.n and tuple(counted_names(arcs.n)) in spellings_of(listing)
    if not is_numbered:
        raise source.error(
            f"no column holds the network's ids, such as {a_few(arcs.names, 3)}. Add one, with a "
            "row for every vertex."
        )
    source.warn(
        "no column holds the network's ids, so the rows were matched to the vertices in the order "
        "of their numbers. If that is wrong, add a column of ids."
    )


def _other_mode(listing: Listing, spelling: Spelling, ids: Spelling) -> Spelling:
    """Return the vertices of a mode of which the table lists none, where it lists the other."""
    modes, listed = listing.arcs.attributes["type"] if listing.has_modes else (), set(ids)
    is_listed = [name in listed for name in spelling]
    if len(set(zip(modes, is_listed, strict=False))) != 2 or len(set(is_listed)) != 2:
        return ()
    return tuple(name for name in spelling if name not in listed)


def _refuse_unlisted(
    listing: Listing,
    spelling: Spelling,
    ids: Spelling,
    conditions: list[Condition],
    network: Source,
    table: Source,
) -> None:
    """Refuse a vertex of the network that the table lacks, at its line in the network's file."""
    listed = set(ids)
    absent = [vertex for vertex, name in enumerate(spelling) if name not in listed]
    if not absent:
        return
    cure = "Give every vertex a row there, spelled alike."
    if conditions:
        cure += " If that column means something else there, rename it."
    raise network.error(
        f"the vertex table {table.name} lacks {a_few(spelling[vertex] for vertex in absent)}"
        f"{_where(conditions)}. {cure}",
        listing.lines[absent[0]] if listing.lines else None,
    )


def _take_order(listing: Listing, spelling: Spelling, ids: Spelling) -> None:
    """Make the table's ids the vertices. Those that are new have None for the file's attributes."""
    arcs = listing.arcs
    place_of = {name: place for place, name in enumerate(ids)}
    places = [place_of[name] for name in spelling]
    attributes = {}
    for name, values in arcs.attributes.items():
        by_place = dict(zip(places, values, strict=True))
        attributes[name] = [by_place.get(place) for place in range(len(ids))]
    listing.renumber(np.array(places, np.int64))
    arcs.n = len(ids)
    arcs.names = ids
    arcs.attributes = attributes


def _add_columns(
    listing: Listing, vertices: VertexTable, rows: list[int], id_column: int | None, has_modes: bool
) -> None:
    """Add each named column but that of the ids as an attribute, from some of the rows."""
    columns = {name: i for i, name in enumerate(vertices.names) if name and i != id_column}
    # igraph keeps the vertices' ids in "name", and their modes in "type".
    new_names = {"name": "original_name" if "label" in columns else "label"}
    if has_modes:
        new_names["type"] = "kind"
    for name, column in columns.items():
        values = vertices.values(column)
        own = [values[row] for row in rows] + [None] * (listing.arcs.n - len(rows))
        listing.set_attribute(new_names.get(name, name), own)


def _complete_modes(listing: Listing, n_rows: int, source: Source) -> None:
    """Find the modes of the vertices with no edge, from a column that tells the others'."""
    modes = listing.arcs.attributes["type"]
    if None not in modes:
        return
    if n_rows < len(modes):  # the table is of one mode
        listing.set_attribute("type", [not modes[-1]] * n_rows + list(modes[n_rows:]))
        return
    for values in listing.arcs.attributes.values():
        if mode_of := _mode_by_value(values, modes):
            listing.set_attribute("type", [mode_of[value] for value in values])
            return
    unknown = listing.arcs.name(modes.index(None))
    raise source.error(
        f"the mode of {unknown!r}, which has no edge, is unknown. Add a column with each vertex's "
        "mode."
    )


def _mode_by_value(values: Sequence[Any], modes: Sequence[bool | None]) -> dict[Any, bool] | None:
    """Return the mode for each of an attribute's values, if it has just one for each mode."""
    known = {(value, mode) for value, mode in zip(values, modes, strict=True) if mode is not None}
    mode_of = dict(known)
    return mode_of if len(known) == len(mode_of) == len(set(values)) == 2 else None
