"""Say what kind of network a matrix is."""

from typing import Any

import igraph
import numpy as np
import scipy.sparse

from irgtest._support.checks import check_choice, check_real
from irgtest._support.typing import MatrixLike
from irgtest.graphs.inputs._arcs import Arcs, has_symmetric_weights, simple_igraph
from irgtest.graphs.inputs._containers import is_dense_matrix
from irgtest.graphs.inputs._convert import to_arcs
from irgtest.graphs.inputs._frames import as_matrix, numbers_of
from irgtest.graphs.inputs._matrices import two_mode_labels


def as_network(
    matrix: "MatrixLike | scipy.sparse.sparray",
    kind: str,
    *,
    threshold: float | None = None,
    weighted: bool = False,
) -> igraph.Graph:
    """Turn a matrix of 0 and 1, or of weights, into a graph that shows its kind.

    Parameters
    ----------
    matrix : array, sparse matrix or data frame
        NaN stands for a pair that was not observed. A frame's labels name the vertices.
    kind : {"directed", "two_mode", "undirected"}
        For "directed", a row names a column. For "two_mode", the rows are one kind of vertex and
        the columns another.
    threshold : float, optional
        The entries that are strictly above this, and are not 0, are the edges. Needed for a matrix
        that holds more than 0 and 1, unless it is ``weighted``.
    weighted : bool, default=False
        Whether the edges keep their entries, in the attribute ``weight``.

    Returns
    -------
    igraph.Graph
        With two modes, the rows come first, and the vertex attribute ``type`` is True for the
        columns. Unobserved pairs are in ``graph["missing_pairs"]``.

    Examples
    --------
    >>> from irgtest import as_network
    >>> as_network([[0, 1, 0], [1, 0, 0], [0, 1, 0]], kind="directed").get_edgelist()
    [(0, 1), (1, 0), (2, 1)]
    >>> as_network([[1, 0, 1], [0, 1, 1]], kind="two_mode").vs["type"]
    [False, False, True, True, True]
    >>> as_network([[4, 0, 1], [0, 2, 7]], kind="two_mode", threshold=1).get_edgelist()
    [(0, 2), (1, 3), (1, 4)]
    """
    check_choice("kind", kind, ("directed", "two_mode", "undirected"))
    check_choice("weighted", weighted, (True, False))
    if isinstance(matrix, np.ndarray) and matrix.ndim == 3:
        raise TypeError(
            "as_network takes one matrix. For a stack of them, write "
            f"[as_network(each, {kind!r}) for each in stack]."
        )
    if not (is_dense_matrix(matrix) or scipy.sparse.issparse(matrix)):
        raise TypeError(
            f"as_network takes a matrix, got {type(matrix).__name__}. A graph shows its own kind."
        )
    matrix = as_matrix(matrix, is_square=kind != "two_mode")
    # With no threshold the entries are all listed, so that the check below gives the advice.
    least = -np.inf if threshold is None else check_real("threshold", threshold)
    arcs = _two_modes(matrix, least) if kind == "two_mode" else to_arcs(matrix, least)
    if (
        threshold is None
        and not weighted
        and arcs.weights is not None
        and (arcs.weights != 1).any()
    ):
        example = arcs.weights[arcs.weights != 1][0]
        raise ValueError(
            f"The matrix must hold only 0 and 1, but it holds {example:g}. "
            "To keep the entries, say weighted=True. To take every positive one for an edge, use "
            f'as_network(matrix, kind="{kind}", threshold=0).'
        )
    directed = "keep" if kind == "directed" else None
    if weighted and kind == "undirected" and not has_symmetric_weights(arcs):
        raise ValueError(
            'The matrix is not symmetric. Use kind="directed", or add it to its transpose.'
        )
    return simple_igraph(
        arcs, directed, 'Use kind="directed".', report="the matrix", weighted=weighted
    )


def _two_modes(matrix: Any, threshold: float) -> Arcs:
    """List the entries above a threshold, between the rows' vertices and then the columns'."""
    try:
        numbers = matrix if scipy.sparse.issparse(matrix) else numbers_of(matrix).astype(float)
        table = scipy.sparse.coo_array(numbers)
        height, width = table.shape
    except (TypeError, ValueError):
        raise TypeError("A two-mode matrix must have rows and columns of numbers.") from None
    n = height + width
    square = scipy.sparse.coo_array((table.data, (table.row, table.col + height)), (n, n))
    arcs = to_arcs(square, threshold)
    arcs.directed = False
    arcs.attributes = {"type": [False] * height + [True] * width}
    arcs.names = two_mode_labels(matrix)
    return arcs
