"""Check the arrays and data frames that users give."""

from typing import Any

import numpy as np

from irgtest._support.checks import a_few, is_instance
from irgtest._support.messages import warn
from irgtest._support.typing import Array, MatrixLike
from irgtest.exceptions import OrderWarning
from irgtest.graphs._graph import Names
from irgtest.graphs._matching import Roster
from irgtest.graphs.inputs._arcs import check_unique, two_mode_names
from irgtest.graphs.inputs._frames import as_matrix, numbers_of
from irgtest.graphs.inputs._pair_matrix import PairValues


def square_matrix(matrix: Any, what: str) -> tuple[Array, Names | None]:
    """Return a square array of numbers, with the vertex names of a frame or of `PairValues`."""
    names: Names | None = None
    matrix = as_matrix(matrix, is_square=True)
    if isinstance(matrix, PairValues):
        matrix, names = matrix.values, matrix.names
    elif is_instance(matrix, "pandas", "DataFrame") and matrix.shape[0] == matrix.shape[1]:
        matrix, names = _aligned_frame(matrix, what)
    try:
        array = numbers_of(matrix)
    except (TypeError, ValueError):
        raise TypeError(f"{what} must be a square matrix of real numbers.") from None
    check_square(array.shape, what)
    return array, names


def roster_of(matrix: Any, names: Names | None, n: int) -> Roster:
    """Return how the vertices of a square matrix are known, given what `square_matrix` found."""
    if names is not None or not is_instance(matrix, "pandas", "DataFrame"):
        return Roster(n, names)
    by_default = all(axis_roster(axis, n).by_default for axis in matrix.axes)
    return Roster(n, None, (tuple(range(n)),), by_default=by_default)


def axis_roster(labels: Any, n: int) -> Roster:
    """Return how the rows or columns of a table are known. The labels 0, 1, ... are no names."""
    if labels is None:
        return Roster(n)
    if tuple(labels) != tuple(range(n)):
        check_unique(tuple(labels))
        return Roster(n, tuple(labels))
    return Roster(n, None, (tuple(labels),), by_default=is_instance(labels, "pandas", "RangeIndex"))


def check_square(shape: tuple[int, ...], what: str) -> None:
    """Refuse any other shape."""
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(
            f"{what} must be square, with a row and a column for each vertex, but its shape is "
            f'{shape}. Give two modes as as_network(matrix, kind="two_mode"), and an edge list as '
            "igraph.Graph(edges=...). Give scikit-learn's searches a list of graphs, as they split "
            "a bare matrix by rows."
        )


def _aligned_frame(frame: Any, what: str) -> tuple[Any, Names | None]:
    rows, columns, positions = tuple(frame.index), tuple(frame.columns), tuple(range(len(frame)))
    check_unique(rows)
    check_unique(columns)
    if set(rows) != set(columns) and set(map(str, rows)) == set(map(str, columns)):
        # read_csv makes numbers of the row labels but leaves the column labels as text.
        by_text = {str(row): row for row in rows}
        columns = tuple(by_text[str(column)] for column in columns)
    if set(rows) == set(columns):
        if rows != columns and is_instance(frame.index, "pandas", "RangeIndex"):
            warn(
                OrderWarning,
                f"{what} has no row labels but 0, 1, 2 and so on, and those numbers in another "
                "order in its header. Its columns were sorted. If its rows stand as its columns "
                "do, set frame.index = frame.columns; if not, give it a list for its index.",
            )
        position = {column: index for index, column in enumerate(columns)}
        return frame.iloc[:, [position[row] for row in rows]], None if rows == positions else rows
    if positions in (rows, columns):
        return frame, columns if rows == positions else rows
    raise ValueError(
        f"{what} must name the same vertices in its rows and columns, but these are in only "
        f"one of them: {a_few(sorted(set(rows) ^ set(columns), key=str))}."
    )


def check_probabilities(
    matrix: MatrixLike | PairValues, what: str, *, ignore_diagonal: bool
) -> tuple[Array, Names | None]:
    """Return a copy of a matrix of probabilities, symmetric if nearly so, and a frame's names."""
    given, names = square_matrix(matrix, what)
    p = given.astype(float)
    if ignore_diagonal:
        np.fill_diagonal(p, 0)
    rounding = 1e-6 if given.dtype == np.float32 else 1e-9

    def refuse(faults: Array, rule: str) -> None:
        if faults.any():
            u, v = np.argwhere(faults)[0].tolist()
            a, b = (u, v) if names is None else (names[u], names[v])
            raise ValueError(f"{what} must {rule}, but [{a!r}, {b!r}] is {p[u, v]:.10g}.")

    refuse(np.isnan(p), "hold no NaN")
    refuse((p < 0) | (p > 1), "hold probabilities in [0, 1]")
    if not (np.abs(p - p.T) > rounding * np.maximum(p, p.T)).any():
        return (p + p.T) / 2, names
    if len(p) > 2 and not (np.triu(p, 1).any() and np.tril(p, -1).any()):
        raise ValueError(
            f"{what} is triangular, not symmetric. For an undirected model fill both halves: "
            "p + p.T."
        )
    return p, names


def two_mode_labels(table: Any) -> Names | None:
    """Name the vertices of a frame's rows, and then those of its columns."""
    if not is_instance(table, "pandas", "DataFrame"):
        return None
    names = two_mode_names(list(map(str, table.index)), list(map(str, table.columns)))
    check_unique(names)
    return names


def two_mode_square(table: MatrixLike) -> tuple[Array, Names | None]:
    """Return the symmetric matrix of which a table is the part across the modes."""
    part = numbers_of(table).astype(float)
    if part.ndim != 2 or not part.size:
        raise ValueError(f"A two-mode table needs rows and columns, but its shape is {part.shape}.")
    upper = np.pad(part, [(0, part.shape[1]), (len(part), 0)])
    return upper + upper.T, two_mode_labels(table)
