"""Bring frames and arrays of every make to the two that the package knows: pandas's and NumPy's."""

import re
from typing import Any

import numpy as np

from irgtest._support.checks import is_instance
from irgtest._support.messages import warn
from irgtest._support.typing import Array
from irgtest.exceptions import ReadingWarning

_OTHER_FRAMES = (
    ("polars", "DataFrame"),
    ("pyarrow", "Table"),
    ("pyarrow", "RecordBatch"),
    ("narwhals", "DataFrame"),
)
_NO_NAME = re.compile(r"column_\d+")  # what polars calls the columns of an array


def is_frame(value: object) -> bool:
    """Tell a table with named columns, of any library."""
    if is_instance(value, "xarray", "DataArray"):
        return bool(np.ndim(value) == 2)  # type: ignore[arg-type]
    return any(is_instance(value, *each) for each in [("pandas", "DataFrame"), *_OTHER_FRAMES])


def as_pandas(value: Any) -> Any:
    """Turn another library's frame into pandas's, with its names. Leave all else as it is."""
    if not is_frame(value) or is_instance(value, "pandas", "DataFrame"):
        return value
    if is_instance(value, "xarray", "DataArray"):
        return value.to_pandas()
    is_arrow = hasattr(value, "to_pydict")
    if is_arrow and value.schema.pandas_metadata:
        return value.to_pandas()  # whose index Arrow has made a column
    columns = value.to_pydict() if is_arrow else value.to_dict(as_series=False)
    has_names = not all(map(_NO_NAME.fullmatch, columns))
    try:
        import pandas
    except ImportError:
        if not has_names:
            return np.array(list(columns.values()), float).T
        raise TypeError(
            f"A {type(value).__name__} of another library is read through pandas, which is not "
            "installed. Install pandas."
        ) from None
    for name in columns:
        if levels := _ordered_levels(value[name], is_arrow):
            columns[name] = pandas.Categorical(columns[name], levels, ordered=True)
    return pandas.DataFrame(columns if has_names else dict(enumerate(columns.values())))


def _ordered_levels(column: Any, is_arrow: bool) -> list[Any]:
    """Return those of an ordered dictionary of Arrow, or of an Enum of polars."""
    if not is_arrow:
        return list(column.dtype.categories) if type(column.dtype).__name__ == "Enum" else []
    if not getattr(column.type, "ordered", False):
        return []
    whole = column.combine_chunks() if hasattr(column, "combine_chunks") else column
    return list(whole.dictionary.to_pylist())


def as_matrix(value: Any, *, is_square: bool = False) -> Any:
    """Do as `as_pandas` does, and name the rows of a frame that can have no index.

    The names are in its first column, or else, for a matrix that ``is_square``, in its header.
    """
    frame = as_pandas(value)
    if frame is value or not is_instance(frame, "pandas", "DataFrame") or frame.empty:
        return frame
    if frame.index.name is not None or list(frame.index) != list(range(len(frame))):
        return frame
    firsts = frame.iloc[:, 0]
    repeats_the_header = set(map(str, firsts)) == set(map(str, frame.columns[1:]))
    if repeats_the_header or all(isinstance(each, str) for each in firsts):
        return frame.set_index(frame.columns[0])
    if is_square and frame.shape[0] == frame.shape[1]:
        return frame.set_axis(frame.columns)
    if _may_be_ids(firsts) and isinstance(firsts.name, str):
        warn(
            ReadingWarning,
            f"The first column, {firsts.name!r}, has another whole number in each row, and was "
            "read as a vertex. If it names the rows, cast it to text.",
        )
    return frame


def _may_be_ids(column: Any) -> bool:
    return bool(column.dtype.kind in "iu" and len(column) > 2 and column.is_unique)


def numbers_of(matrix: Any) -> Array:
    """Return a matrix's entries, with NaN for all that marks one as missing: a mask, None or NA."""
    if is_instance(matrix, "pandas", "DataFrame") and np.asarray(matrix).dtype == object:
        values = matrix.to_numpy(dtype=object, copy=True)
        values[matrix.isna().to_numpy()] = np.nan
        return np.asarray(values.astype(float))
    masked = np.ma.array(matrix) if isinstance(matrix, list | tuple) else matrix
    array = np.asarray(masked)
    if array.dtype.kind in "cUS":
        raise TypeError("The entries are no real numbers.")
    if np.ma.is_masked(masked):
        return np.where(np.ma.getmaskarray(masked), np.nan, array.astype(float))
    return np.asarray(array if array.dtype.kind in "biuf" else array.astype(float))
