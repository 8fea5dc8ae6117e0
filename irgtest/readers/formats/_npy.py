"""Read NumPy's arrays. Nothing is ever unpickled."""

import io
import math

import numpy as np
import scipy.sparse
from numpy.lib import format as npy

from irgtest._support.messages import TWO_MODE
from irgtest._support.typing import Array
from irgtest.graphs.inputs._arcs import Arcs
from irgtest.readers._options import Options
from irgtest.readers._source import MAX_LINES, Source
from irgtest.readers.networks._contents import Contents, only
from irgtest.readers.networks._listing import Listing, ends_array, of_entries
from irgtest.readers.networks._modes import split_by_end

_LARGEST_EXACT_FLOAT = 2**53


def read_npy(source: Source, options: Options) -> Contents:
    """Return the file's matrix, or its edges if it has two columns or rows of ids."""
    array = _array(source)
    height, width = array.shape
    looks_like_edges = height != width and 2 in array.shape and array.max() > 1
    is_edge_list = looks_like_edges and not options.two_mode
    if options.format in ("edgelist", "matrix"):
        is_edge_list = options.format == "edgelist"
    if is_edge_list:
        return only(_list_edges(array, source, options))
    if np.count_nonzero(array) > MAX_LINES:
        raise source.error(
            f"the matrix has more than the limit of {MAX_LINES:,} entries that are not 0."
        )
    places = np.nonzero(array)
    matrix = scipy.sparse.coo_array((array[places].astype(float), places), array.shape)
    return only(list_matrix(matrix, source, options))


def list_matrix(matrix: scipy.sparse.coo_array, source: Source, options: Options) -> Listing:
    """List a matrix that has no names. It must be square, unless it is said to have two modes."""
    height, width = matrix.shape
    two_mode = bool(options.two_mode)
    if height != width and not two_mode:
        raise source.error(
            f"the matrix is {height:,} x {width:,}, not square. If its rows and columns are two "
            f"kinds of vertex, pass {TWO_MODE}."
        )
    source.check_vertices(height + width if two_mode else height)
    places = np.column_stack([matrix.row, matrix.col])
    return of_entries((height, width), places, matrix.data, two_mode=two_mode)


def _array(source: Source) -> Array:
    """Return the 2-D array of numbers that the content holds, without copying it."""
    file = io.BytesIO(source.content)
    try:
        if npy.read_magic(file) == (1, 0):
            shape, is_by_column, dtype = npy.read_array_header_1_0(file)
        else:
            shape, is_by_column, dtype = npy.read_array_header_2_0(file)
    except Exception:  # the header is Python source, and fails as such
        raise source.error("the header of this NumPy file is damaged.") from None
    if dtype.kind not in "biuf" or len(shape) != 2 or min(shape) < 1:
        raise source.error(
            f"expected a 2-D array of numbers, not {dtype} of shape {shape}. "
            "Objects are never unpickled."
        )
    if math.prod(shape) * dtype.itemsize != len(source.content) - file.tell():
        raise source.error("the array is not as long as its header says. Is the file truncated?")
    flat = np.frombuffer(source.content, dtype, offset=file.tell())
    return flat.reshape(shape, order="F" if is_by_column else "C")


def _list_edges(array: Array, source: Source, options: Options) -> Listing:
    """List an array with an edge in each row, or in each column. The ids are sorted."""
    pairs = array if array.shape[1] == 2 else array.T
    are_whole = ((pairs == np.rint(pairs)) & (np.abs(pairs) < _LARGEST_EXACT_FLOAT)).all()
    if pairs.shape[1] != 2 or not are_whole:
        raise source.error("an array of edges must have two columns, or rows, of whole-number ids.")
    ids, ends = np.unique(pairs.astype(np.int64), return_inverse=True)
    source.check_vertices(len(ids))
    arcs = Arcs(len(ids), ends_array(ends), True, None, tuple(map(str, ids.tolist())))
    listing = Listing(arcs, hides_direction=True, lacks_vertex_list=True)
    if options.two_mode:
        split_by_end(listing, ("row", "column"))
    return listing
