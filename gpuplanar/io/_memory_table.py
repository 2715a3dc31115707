"""Columns that are already in memory, dressed as a table so that the readers' rules apply."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._convert import object_array
from gpuplanar.io._cells import Rows
from gpuplanar.io._column import Column
from gpuplanar.io._strings import Strings
from gpuplanar.io._table import Table
from gpuplanar.io._text import GraphFileError, TextFile

_LOOKED_AT = 200


class Origin(TextFile):
    """What errors and warnings name. A line is a row, counted from 0."""

    def __init__(self, name: str) -> None:
        super().__init__(name, b"")

    def error(self, number: int | None, cause: str) -> GraphFileError:
        return GraphFileError(f"{self.path}{'' if number is None else f', row {number}'}: {cause}")


class MemoryTable(Table):
    """Its ``rows`` are the first few. A whole ``column`` becomes text only if it is asked for."""

    def __init__(self, origin: Origin, columns: Mapping[str, Array]) -> None:
        self.file, self.names, self.arrays = origin, list(columns), list(columns.values())
        self.header_line, self.comments, self.delimiter = -1, {}, "\t"
        rows = list(zip(*(each[:_LOOKED_AT].tolist() for each in self.arrays), strict=True))
        number, width = np.arange(len(rows)), len(self.names)
        cells = _as_text([cell for row in rows for cell in row])
        self.rows = Rows(cells, width * number, np.full(len(rows), width), number)

    def head(self) -> MemoryTable:
        first = (each[:_LOOKED_AT] for each in self.arrays)
        return MemoryTable(Origin(self.file.path), dict(zip(self.names, first, strict=True)))

    def title(self, column: int) -> str:
        return f"the column {self.names[column]!r}"

    def column(self, column: int) -> Column:
        values = self.arrays[column]
        return Column(
            self.file, self.title(column), _as_text(values.tolist()), np.arange(len(values))
        )


def _as_text(values: list[Any]) -> Strings:
    texts = ("" if each is None else str(each).replace("\0", "") for each in values)
    return Strings.split("\0".join([*texts, ""]).encode(errors="replace"))


def columns_in(table: Any, name: str) -> dict[str, Array]:
    """By name, as NumPy arrays with None or NaN for what is missing. Geometry is left out."""
    if hasattr(table, "geom_type") and getattr(table, "ndim", 0) == 1:
        table = table.to_frame()
    if hasattr(table, "to_pandas") and not hasattr(table, "index"):
        table = {each: table[each] for each in getattr(table, "column_names", table.columns)}
    if not hasattr(table, "items"):
        raise TypeError(
            f"{name} must be a DataFrame or a mapping of columns, not {type(table).__name__}"
        )
    index, found = getattr(table, "index", None), list(table.items())
    levels = [
        each for each in getattr(index, "names", ()) if each is not None and each not in table
    ]
    found = [(each, table.index.get_level_values(each)) for each in levels] + found
    columns = {
        str(title): _as_array(values)
        for title, values in found
        if str(getattr(values, "dtype", "")) != "geometry"
    }
    titles = [str(title) for title, _ in found]
    if repeated := [title for title in columns if titles.count(title) > 1]:
        raise ValueError(f"{name} has two columns called {repeated[0]!r}; rename or drop one")
    if len(sizes := {each.shape for each in columns.values()}) > 1 or () in sizes:
        shapes = ", ".join(f"{title!r} {each.shape}" for title, each in columns.items())
        raise ValueError(f"the columns of {name} must be equally long; their shapes are {shapes}")
    return columns


def _as_array(values: Any) -> Array:
    if hasattr(values, "isna") and not (
        isinstance(values.dtype, np.dtype) and values.dtype != object
    ):
        is_missing, values = np.asarray(values.isna()), np.array(values, object)
        values[is_missing] = None
    if isinstance(values, list | tuple | range):
        return object_array(values)
    array = to_numpy(values)
    if array.dtype.kind in "mM":  # Their plain numbers would depend on their unit.
        return array / np.timedelta64(1, "s") if array.dtype.kind == "m" else array.astype(str)
    return object_array(map(tuple, array.tolist())) if array.ndim > 1 else array
