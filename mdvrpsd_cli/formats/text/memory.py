"""Tables that a program passes: a DataFrame, a list of dicts, a dict of columns, or an array."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.errors import InputError
from ...model.limits import MAX_SHEET_CELLS
from ...model.values import plain


class Grid(NamedTuple):
    """`header` is None where the columns have no names. `labels` name the rows in messages."""

    header: list[Any] | None
    body: Any  # a list of lists, or a 2-D array
    labels: Sequence[Any]


def as_grid(table: Any, name: str) -> Grid:
    if hasattr(table, "columns") and hasattr(table, "reset_index"):
        grid = _from_frame(table)
    elif isinstance(table, Mapping):
        grid = _from_columns(table, name)
    elif hasattr(table, "to_dicts"):  # Polars
        grid = _from_rows(table.to_dicts(), name)
    elif isinstance(table, np.ndarray) and table.dtype.names:
        grid = Grid(list(table.dtype.names), list(map(list, table)), range(len(table)))
    elif isinstance(table, np.ndarray) and table.ndim == 2:
        grid = Grid(None, np.asarray(table), range(len(table)))
    elif isinstance(table, list | tuple):
        grid = _from_rows(table, name)
    else:
        raise _no_table(table, name)
    if not len(grid.body):
        raise InputError(f"{name}: the table has no rows")
    if len(grid.body) * len(grid.body[0]) > MAX_SHEET_CELLS:
        raise InputError(f"{name}: the table exceeds the limit of {MAX_SHEET_CELLS:,} cells")
    return grid


def plain_cell(value: Any) -> Any:
    """As a file would give it: a missing value is an empty cell."""
    value = plain(value)
    if isinstance(value, str):
        return value.strip()
    missing = value is None or type(value).__name__ in ("NAType", "NaTType")
    return "" if missing or (isinstance(value, float) and value != value) else value


def _from_frame(frame: Any) -> Grid:
    """The index is a column too, unless it only counts the rows."""
    header, index = list(frame.columns), frame.index
    unnamed = header == list(range(len(header))) and index.dtype.kind == "i"
    if unnamed and list(index) == list(range(len(index))):
        return Grid(None, frame.to_numpy(), index)
    if any(index.names) or index.dtype.kind not in "iu" or set(index) == set(header):
        kept = [level for level, name in enumerate(index.names) if name is None or name not in header]
        header = [index.names[level] or ("" if "id" in header else "id") for level in kept] + header
        frame = frame.reset_index(kept, allow_duplicates=True) if kept else frame
    narrow = {at: frame.iloc[:, at] for at, kind in enumerate(frame.dtypes) if str(kind).lower() == "float32"}
    body = frame.to_numpy(object, copy=True)
    for at, column in narrow.items():
        body[:, at] = list(column.to_numpy("float32", na_value=np.nan))
    return Grid(header, body, index)


def _from_columns(columns: Mapping[Any, Any], name: str) -> Grid:
    if any(isinstance(column, str | Mapping) or not hasattr(column, "__len__") for column in columns.values()):
        raise InputError(f"{name}: each value of a dict must be a column, such as a list; or give a list of dicts")
    if len(lengths := {len(column) for column in columns.values()}) > 1:
        raise InputError(f"{name}: the columns have from {min(lengths)} to {max(lengths)} values; make them equal")
    return Grid(list(columns), list(zip(*columns.values(), strict=True)), range(max(lengths, default=0)))


def _from_rows(rows: Sequence[Any], name: str) -> Grid:
    if all(isinstance(row, Mapping) for row in rows):
        header = list({key: None for row in rows for key in row})
        return Grid(header, [[row.get(key) for key in header] for row in rows], range(len(rows)))
    if all(isinstance(row, list | tuple) or np.ndim(row) == 1 for row in rows):
        return Grid(None, rows, range(len(rows)))
    raise _no_table(rows, name)


def _no_table(given: Any, name: str) -> InputError:
    return InputError(
        f"{name}: this {type(given).__name__} is no table; give a file, a DataFrame, a list of dicts or a 2-D array"
    )
