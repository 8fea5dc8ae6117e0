"""Read an edge list, which may hold several networks."""

import re
from functools import partial

import numpy as np

from irgtest._support.messages import Option
from irgtest._support.typing import Array
from irgtest.graphs.inputs._arcs import NOT_OBSERVED, Arcs, marks_in
from irgtest.readers._options import Column, Options
from irgtest.readers.networks._contents import Contents, Lister
from irgtest.readers.networks._listing import Listing
from irgtest.readers.networks._modes import split_by_end
from irgtest.readers.networks._selection import EdgeColumn, Selection, select
from irgtest.readers.networks._unused_columns import (
    warn_of_directions,
    warn_of_layers,
    warn_of_unused_weights,
)
from irgtest.readers.tables._cells import NOT_GIVEN, keyword
from irgtest.readers.tables._column_names import is_time
from irgtest.readers.tables._grid import Grid, read_grid
from irgtest.readers.tables._notation import Notation
from irgtest.readers.tables._separators import WHITESPACE
from irgtest.readers.tables._table import Table
from irgtest.readers.tables.edges._columns import Columns, find_columns
from irgtest.readers.tables.edges._doubts import (
    refuse_counts,
    warn_of_guessed_weight,
    warn_of_odd_ids,
    warn_of_two_modes,
)
from irgtest.readers.tables.edges._header import ListedIds
from irgtest.readers.tables.edges._rows import Pairs, check_rows, read_pairs, vertices_by_row
from irgtest.readers.tables.edges._ties import (
    check_weighted_rows,
    find_tie,
    lists_all_pairs,
    read_weights,
)

_KONECT_TWO_MODE = "% bip"
KONECT_STARTS = (_KONECT_TWO_MODE, "% sym", "% asym")

# Ids, each with a line end, that 64 bits hold and that have one spelling: no 007 and no +7.
_INTEGERS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,17})\n)++")
_MOST_COLUMNS_CHECKED = 30  # of those that are not used; each costs a pass over the rows


def read_edge_list(table: Table, options: Options, listed_ids: ListedIds) -> Contents:
    """Return the one network, or those that ``where`` and ``by`` select.

    ``listed_ids`` gives the cells of the vertex table, which may show that a first row is a header.
    """
    if table.source.text.startswith(_KONECT_TWO_MODE):
        two_mode = options.two_mode is not False
        options = options._replace(columns=options.columns or (0, 1), two_mode=two_mode)
    columns = find_columns(table, options, listed_ids)
    if options.format is None and options.columns is None and not columns.names:
        _refuse_adjacency_list(table, columns.start)
        refuse_counts(table, columns.start)
    edge_list = _EdgeList(table, columns, options)
    if not columns.choosing:
        return Contents({"": partial(edge_list.listing, None)})
    vertices = vertices_by_row(columns, edge_list.grid)
    selections = select(edge_list.column_named, vertices, options, table.source)
    networks: dict[str, Lister] = {
        name: partial(edge_list.listing, selection) for name, selection in selections.items()
    }
    return Contents(networks)


class _EdgeList:
    """All the rows of a table, from which each network is listed."""

    def __init__(self, table: Table, columns: Columns, options: Options) -> None:
        self._table = table
        self._source = table.source
        self._columns = columns
        self._options = options
        self._notations: dict[int, Notation] = {}
        if columns.start < len(table.sample):
            first_line = table.sample[columns.start].line
            table.check_faults(first_line, (*columns.ends, *columns.choosing), columns.weight)
        self.grid = read_grid(table, columns.start, columns.width)
        check_rows(table, columns, self.grid)
        for i in columns.others:
            if columns.name(i) == NOT_OBSERVED and marks_in(self.grid.coded(i).values) is not None:
                self._columns = columns._replace(marks=i)

    def column_named(self, wanted: Column) -> EdgeColumn:
        """Return the whole of a column that an option names."""
        position = self._table.find_column(wanted, self._columns.names, self._columns.width)
        return self._column(self.grid, position)

    def listing(self, selection: Selection | None) -> Listing:
        """List all the rows, or those of a selection."""
        options = self._options
        columns = self._columns
        grid = self.grid if selection is None else self.grid.take(selection.rows)
        pairs = read_pairs(self._table, columns, grid)
        if options.weight is None and columns.weight is None and not columns.is_survey:
            tie = find_tie(columns, grid, pairs, self._source)
            columns = columns._replace(weight=tie, is_weight_guessed=tie is not None)
        check_weighted_rows(columns, grid, pairs, self._source)
        if len(pairs.rows) != grid.n_rows or columns.is_survey:
            grid = grid.take(pairs.rows)  # from here on, it has a row for each pair
        weights = self._weights(columns, grid)
        listing = Listing(
            Arcs(len(pairs.ids), pairs.ends, True, weights, tuple(pairs.ids)),
            pairs.lines.tolist(),
            hides_direction=True,
            lacks_vertex_list=True,
            expects_repeats=_is_contact_list(columns),
            is_survey=columns.is_survey,
            selection=selection,
            columns=columns.describe(),
        )
        if selection is not None:
            listing.columns += f", {selection.describe()}"
        self._warn_of_unused(columns, grid, pairs)
        is_missing = self._are_missing(columns, grid, pairs, weights)
        if columns.marks is not None:
            cells = grid.coded(columns.marks)
            is_missing = is_missing | np.asarray(marks_in(cells.values))[cells.codes]
        is_one_way = _declared_arcs(columns, grid)
        if is_one_way.any():
            listing.declare_directions(is_one_way, is_missing)
        else:
            listing.arcs.mark_missing(is_missing)
        self._order_vertices(listing, columns, pairs)
        return listing

    def _column(self, grid: Grid, position: int) -> EdgeColumn:
        columns = self._columns
        return EdgeColumn(columns.name(position), columns.key(position), grid.coded(position))

    def _weights(self, columns: Columns, grid: Grid) -> Array | None:
        """Return each row's weight, in a notation that all the networks share."""
        column = columns.weight
        if column is None:
            return None
        if column not in self._notations:
            self._notations[column] = Notation(
                self._table, self._options.decimal, lambda: self.grid.coded(column).values
            )
        weights = read_weights(grid, column, self._notations[column], self._source)
        if columns.is_weight_guessed:
            warn_of_guessed_weight(columns, weights, self._options, self._source)
        return weights

    def _are_missing(
        self, columns: Columns, grid: Grid, pairs: Pairs, weights: Array | None
    ) -> Array:
        """Mark the pairs with no weight in a list of all pairs, and those with a missing code."""
        if weights is not None and columns.weight is not None and np.isnan(weights).any():
            if lists_all_pairs(pairs):
                return np.asarray(np.isnan(weights))
            if self._options.missing_words:
                return grid.coded(columns.weight).where([NOT_GIVEN])
        return np.zeros(grid.n_rows, bool)

    def _warn_of_unused(self, columns: Columns, grid: Grid, pairs: Pairs) -> None:
        """Look through the other columns for layers, signs, and the weight that was meant."""
        unused = {i: self._column(grid, i) for i in columns.others[:_MOST_COLUMNS_CHECKED]}
        suspects = list(unused.values())
        if columns.weight is not None and not columns.names and columns.is_weight_guessed:
            suspects.append(self._column(grid, columns.weight))  # as in: from, to, wave
        relation = unused.get(1) if columns.ends == (0, 2) else None
        warn_of_layers(suspects, pairs.ends, self._source, relation=relation)
        is_declared = self._options.two_mode or _declared_arcs(columns, grid).any()
        if self._options.directed is None and not is_declared:
            weight = None if columns.weight is None else self._column(grid, columns.weight)
            warn_of_directions(weight, unused.values(), pairs.ends, self._source)
        if columns.weight is None and not columns.is_survey:
            # With no header, a number before the ends is a time or the row's own.
            after = [each for i, each in unused.items() if columns.names or i > max(columns.ends)]
            warn_of_unused_weights(after, pairs.ends, self._options, self._source)

    def _order_vertices(self, listing: Listing, columns: Columns, pairs: Pairs) -> None:
        """Sort ids that are all integers, divide two modes, and warn of ids that look wrong."""
        are_integers = bool(_INTEGERS.fullmatch("\n".join(pairs.ids) + "\n"))
        if are_integers:
            listing.keep_vertices(np.argsort(np.array(pairs.ids, np.int64)))
        else:
            warn_of_odd_ids(pairs, self._source)
        if self._options.two_mode:
            nouns = [columns.name(i) for i in columns.ends] if columns.names else ["row", "column"]
            split_by_end(listing, nouns)
        elif self._options.two_mode is None and not columns.is_survey:
            warn_of_two_modes(columns, pairs, are_integers, self._source)


def _is_contact_list(columns: Columns) -> bool:
    """Tell whether there is a column of times: one so named, or else one before the ends."""
    if columns.names:
        return any(is_time(columns.name(i)) for i in columns.others)
    return 0 in columns.others


def _declared_arcs(columns: Columns, grid: Grid) -> Array:
    """Mark the rows that Gephi's column Type calls Directed."""
    words = [keyword(name) for name in columns.names]
    if "type" not in words:
        return np.zeros(grid.n_rows, bool)
    types = grid.coded(words.index("type"))
    return types.where(value for value in types.values if value.lower() == "directed")


def _refuse_adjacency_list(table: Table, start: int) -> None:
    """Refuse rows of varying length, whose further cells would be silently ignored."""
    rows = [row for row in table.sample[start:] if len(row.filled) > 1]
    if len({len(row.filled) for row in rows}) < 2:
        return
    shortest = min(rows, key=lambda row: len(row.filled))
    longest = max(rows, key=lambda row: len(row.filled))
    if table.is_cut_short(shortest):
        return  # it is refused later, as truncated
    ids = {cell for row in rows for cell in row.cells[:2]}
    if table.delimiter == WHITESPACE or ids.intersection(longest.filled[2:]):
        raise table.source.error(
            f"this row has {len(longest.filled)} cells and others fewer, as in an adjacency list "
            "or with unquoted names. Save one edge a line. If each line is one edge and its "
            f"other cells are to be ignored, pass {Option('columns', [0, 1])}.",
            longest.line,
        )
