"""The vertices of a table in memory: the labels in its rows, or a table of their own."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.backend._base import Array
from gpuplanar.graph._convert import as_numbers, object_array
from gpuplanar.graph._places import LON_LAT, position_names, positions_in
from gpuplanar.io._memory_table import MemoryTable, columns_in
from gpuplanar.io._names import simplified

ID_NAMES = ("osmid", "id", "nodeid", "node", "vertexid", "vertex", "label", "name")


@dataclass(frozen=True)
class Nodes:
    labels: Array
    coords: Array = None
    crs: Any = None


def nodes_in(table: Any, crs: Any) -> Nodes:
    """In the ``crs`` of the edges, if both have one."""
    columns, index = columns_in(table, "nodes"), getattr(table, "index", None)
    names = {simplified(name): name for name in reversed(columns)}
    name = next((names[each] for each in ID_NAMES if each in names), None)
    if index is not None and (index.name is not None or name is None):
        labels = index.to_numpy()
    elif name is None:
        raise ValueError(f"nodes needs a column for the labels, such as id; it has {list(columns)}")
    else:
        labels = columns[name]
    labels = _as_labels(labels)
    if repeated := [label for label, count in Counter(labels.tolist()).items() if count > 1]:
        raise ValueError(f"nodes has the label {repeated[0]!r} twice; drop its duplicates")
    if (points := geometry_of(table)) is not None:
        points = points if crs is None or points.crs is None else points.to_crs(crs)
        shapely = geo_library("shapely")
        centres = shapely.centroid(np.array(points))
        xy = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
        return Nodes(labels, xy, crs or points.crs)
    if (found := position_names(list(columns))) is None:
        return Nodes(labels, None, crs)
    x, y = (as_numbers(list(columns.values())[at]) for at in found[:2])
    if x is None or y is None:
        raise ValueError("the positions of nodes must be numbers")
    return Nodes(labels, positions_in(crs, x, y, found[2]), crs or (LON_LAT if found[2] else None))


def geometry_of(table: Any) -> Any:
    """The GeoSeries of a GeoDataFrame, or None."""
    geometry = getattr(table, "geometry", None)
    return geometry if hasattr(geometry, "crs") else None


def numbered_ends(table: MemoryTable, at: tuple[int, int], labels: Array) -> tuple[Array, Array]:
    """The two vertices of each row, and the labels: those given, else sorted if they are integers,
    else as they come."""
    ends = [table.arrays[each] for each in at]
    for column, values in zip(at, ends, strict=True):
        is_missing = (values != values) | np.equal(values.astype(object), None)  # type: ignore[call-overload]
        table.file.refuse_where(
            is_missing, np.arange(len(values)), f"{table.title(column)} is empty"
        )
    ends = list(map(_as_labels, ends))
    if ends[0].dtype != ends[1].dtype:
        ends = [each.astype(object) for each in ends]
    named = np.stack(ends, axis=1).ravel()
    if labels is None and named.dtype != object:
        labels, vertex = np.unique(named, return_inverse=True)
        return vertex.reshape(-1, 2), labels
    labels = object_array(dict.fromkeys(named.tolist())) if labels is None else labels
    number = {label: vertex for vertex, label in enumerate(labels.tolist())}
    vertex = np.array([number.get(label, -1) for label in named.tolist()], np.int64)
    if (vertex < 0).any():
        row, label = int(vertex.argmin()) // 2, named.tolist()[vertex.argmin()]
        raise table.file.error(row, f"nodes has no label {label!r}; add it, or drop this edge")
    return vertex.reshape(-1, 2), labels


def _as_labels(values: Array) -> Array:
    """int64 if all are whole numbers, as a column of ids with a gap has become floats."""
    is_text = values.dtype.kind in "OU" and any(isinstance(each, str) for each in values.tolist())
    numbers = None if is_text else as_numbers(values)
    if numbers is not None and (
        numbers.dtype.kind == "i" or ((numbers == numbers.round()) & (abs(numbers) < 2**53)).all()
    ):
        return numbers.astype(np.int64)
    return object_array(values.tolist())
