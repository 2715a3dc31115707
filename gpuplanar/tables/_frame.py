"""A table as its reader found it: typed columns, and no guess at what they mean."""

from __future__ import annotations

from collections.abc import Callable, Mapping, MappingView
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.arguments._objects import object_array
from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.tables._column import LOOKED_AT, ArrayColumn, Column
from gpuplanar.tables._names import simplified
from gpuplanar.tables._source import Source

_DURATION = timedelta, np.timedelta64


@dataclass(frozen=True)
class Frame:
    """``names`` is empty if there is no header. Columns are made when they are asked for."""

    source: Source
    names: list[str]
    titles: list[str]
    places: Array
    column: Callable[[int], Column]
    geometry: Array = None
    """A layer's own shapes, as Shapely has them."""
    crs: Any = None
    index: int | None = None
    """The column that was the index of a DataFrame."""
    is_absent: Callable[[int], Array] | None = None
    """If rows need not have every column, those that lack one."""
    notes: Mapping[str, Any] = field(default_factory=dict)
    """What came with the table, such as the ``attrs`` of a DataFrame."""

    def __len__(self) -> int:
        return len(self.places)

    @property
    def width(self) -> int:
        return len(self.titles)

    def named(self, *wanted: str) -> list[int]:
        """The columns with these names, in their order, whatever the case and punctuation."""
        names = list(map(simplified, self.names))
        return [names.index(name) for name in map(simplified, wanted) if name in names]

    def listed(self, columns: list[int]) -> str:
        return ", ".join(self.names[at] for at in columns)

    def counts_rows(self, column: int, starts: tuple[int, ...] = (0, 1)) -> bool:
        texts = list(map(str, self.column(column)[:LOOKED_AT].values.tolist()))
        return any(texts == [str(at + start) for at in range(len(texts))] for start in starts)

    def find(self, column: str | int) -> int:
        """By name, or by position: from 0 as an integer, and from 1 as a word."""
        for spell in (str, simplified) if isinstance(column, str) else ():
            found = [at for at, name in enumerate(self.names) if spell(name) == spell(str(column))]
            if len(found) == 1:
                return found[0]
        position = int(column) - 1 if isinstance(column, str) and column.isdecimal() else column
        if isinstance(position, int) and 0 <= position < self.width:
            return position
        names = ", ".join(self.names)
        if self.is_absent:
            cause = f"there is no attribute {column!r}; they have {names or 'none'}"
            raise self.source.error(None, cause)
        has = f"the header has {names}" if names else f"there are {self.width}, and no header"
        raise self.source.error(None, f"expected one column {column!r}; {has}")


def is_a_table(value: Any) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "columns") or _is_arrow(value)


def frame_of(table: Any, source: Source, *, with_index: bool = False) -> Frame:
    """Of a DataFrame, a GeoDataFrame, an Arrow table or a mapping of columns.

    A named index gives the first columns. ``with_index``, one without a name gives the last.
    """
    table, name = _as_pandas_or_mapping(table), source.path
    if not hasattr(table, "items"):
        raise TypeError(
            f"{name} must be a DataFrame or a mapping of columns, not {type(table).__name__}"
        )
    index, own = getattr(table, "index", None), getattr(table, "geometry", None)
    own = own if hasattr(own, "crs") else None
    levels = [x for x in getattr(index, "names", ()) if x is not None and x not in table]
    found = [(each, table.index.get_level_values(each)) for each in levels] + list(table.items())
    shapes = [each for each in found if str(getattr(each[1], "dtype", "")) == "geometry"]
    found = [each for each in found if not any(each is other for other in shapes)]
    found += [each for each in shapes if own is None or each[0] != own.name]
    if with_index and index is not None and index.name is None and not levels:
        found.append(("", index))
    names = [str(title) for title, _ in found]
    if len(set(names)) < len(names):
        repeated = next(title for title in names if names.count(title) > 1)
        raise ValueError(f"{name} has two columns called {repeated!r}; rename or drop one")
    sizes = [len(x) if hasattr(x, "__len__") and not np.isscalar(x) else None for _, x in found]
    if len(set(sizes)) > 1 or None in sizes:
        listed = ", ".join(f"{title!r} {size}" for title, size in zip(names, sizes, strict=True))
        raise ValueError(f"the columns of {name} must be equally long; their lengths are {listed}")
    titles = [f"the column {each!r}" if each else "the index" for each in names]
    places = np.arange(len(index) if index is not None else sizes[0] or 0 if sizes else 0)
    index_name = None if index is None else "" if index.name is None else str(index.name)
    return Frame(
        source,
        names,
        titles,
        places,
        cache(lambda at: ArrayColumn(source, titles[at], _as_array(found[at][1]), places)),
        None if own is None or (len(own) and own.isna().all()) else np.array(own),
        own.crs if own is not None else _crs_of(shapes),
        names.index(index_name) if index_name in names else None,
        notes=getattr(table, "attrs", {}),
    )


def _is_arrow(value: Any) -> bool:
    return hasattr(value, "__arrow_c_stream__") and not hasattr(value, "__len__")


def _as_pandas_or_mapping(table: Any) -> Any:
    if hasattr(table, "geom_type") and getattr(table, "ndim", 0) == 1:
        return table.to_frame()
    if _is_arrow(table) or "geoarrow" in str(getattr(table, "schema", "")):
        table = geo_library("pyarrow").table(table)
    if not hasattr(table, "to_pandas") or hasattr(table, "index"):
        return table
    marks = (getattr(each, "metadata", None) or {} for each in getattr(table, "schema", ()))
    if any(each.get(b"ARROW:extension:name", b"").startswith(b"geoarrow.") for each in marks):
        return geo_library("geopandas").GeoDataFrame.from_arrow(table)
    return {each: table[each] for each in getattr(table, "column_names", table.columns)}


def _crs_of(shapes: list[tuple[Any, Any]]) -> Any:
    return getattr(getattr(shapes[0][1], "array", shapes[0][1]), "crs", None) if shapes else None


def _as_array(values: Any) -> Array:
    """With None or NaN for what is missing."""
    is_missing, dtype = None, getattr(values, "dtype", None)
    if np.ma.isMaskedArray(values):
        is_missing = np.ma.getmaskarray(values)
    elif hasattr(values, "isna") and (not isinstance(dtype, np.dtype) or dtype.kind == "O"):
        is_missing, values = np.asarray(values.isna()), np.array(values, object)
    values = values.values() if isinstance(values, Mapping) else values
    is_plain = isinstance(values, list | tuple | range | MappingView)
    array = object_array(values) if is_plain else to_numpy(values)
    if array.dtype == object and any(isinstance(x, _DURATION) for x in array[:LOOKED_AT].ravel()):
        array = array.astype("m8[us]")
    if array.dtype.kind in "mM":  # Their plain numbers would depend on their unit.
        array = array / np.timedelta64(1, "s") if array.dtype.kind == "m" else array.astype(str)
    if is_missing is not None and is_missing.any():
        array = np.where(is_missing, None, array)
    return object_array(map(tuple, array.tolist())) if array.ndim > 1 else array
