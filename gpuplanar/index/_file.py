"""The file that holds a PathIndex. docs/formats.md describes it."""

from __future__ import annotations

import hashlib
import json
import math
import os
import struct
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from gpuplanar._files import replacing
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import Argument
from gpuplanar.arguments._objects import object_array
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._build import from_edges
from gpuplanar.graph._edge_list import EdgeList, Unfolding
from gpuplanar.index._arithmetic import PRECISIONS
from gpuplanar.kernels.planar._unfolding import DEEPEST

MAGIC = b"\x89gpuplanar index\n"
VERSION = 3

_PREFIX = struct.Struct(f"<{len(MAGIC)}sIQ")
_DIGEST_SIZE = 32
_DTYPES = {
    "tail": "<i4", "head": "<i4", "weight": "<f8", "coords": "<f8", "labels": "<i8",
    "centroids": "<i4", "no_through": "<i4", "order": "<i4", "line_sizes": "<i8", "lines": "u1",
    "row": "<i4", "against": "u1", "triangles": "<i4",
}  # fmt: skip
# Version 1 also holds the weighed arcs. They follow from the rest, so they are passed over.
_DERIVED_DTYPES = {
    "row_of": "<i4",
    "up_offsets": "<i8", "up_above": "<i4", "up_weight": "<f8",
    "down_offsets": "<i8", "down_above": "<i4", "down_weight": "<f8",
}  # fmt: skip
_COLUMN = "column "


class IndexFileError(ValueError):
    """A file that is no index, is cut short or altered, or comes from a newer version."""


@dataclass(frozen=True)
class StoredIndex:
    """Host arrays. The order is the dear part of preparing, and the rest follows from it."""

    edges: EdgeList
    no_through: Array
    order: Array
    precision: str = "double"


def write_index(path: str | os.PathLike[str], index: StoredIndex) -> None:
    edges = index.edges
    found: dict[str, Any] = {
        name: getattr(edges, name, getattr(index, name, None)) for name in _DTYPES
    }
    header: dict[str, Any] = {"num_vertices": edges.num_vertices, "directed": edges.directed}
    if edges.labels is not None and edges.labels.dtype == object:
        header["labels"] = [_plain(label) for label in found.pop("labels")]
    if index.precision != "double":
        header["precision"] = index.precision
    if edges.zones is not None:
        header["zones"] = [None if zone is None else _plain(zone) for zone in edges.zones]
    header |= {name: getattr(edges, name) for name in ("crs", "shape", "transform")}
    columns = edges.columns or {}
    header["columns"] = {name: each.dtype.kind == "i" for name, each in columns.items()}
    found |= {_COLUMN + name: each for name, each in columns.items()}
    if edges.geometry is not None:
        lines = [line or b"" for line in edges.geometry]
        found |= {"line_sizes": [*map(len, lines)], "lines": np.frombuffer(b"".join(lines), "u1")}
    if edges.unfolding is not None:
        header["unfold"], found["triangles"] = edges.unfolding.depth, edges.unfolding.triangles
    dtypes = _dtypes(header)
    arrays = {
        name: np.ascontiguousarray(array, dtypes[name])
        for name, array in found.items()
        if array is not None
    }
    text = json.dumps(
        header | {"shapes": {name: array.shape for name, array in arrays.items()}}
    ).encode()
    digest = hashlib.sha256()
    chunk: Any
    with replacing(path) as draft, draft.open("wb") as file:
        for chunk in (
            _PREFIX.pack(MAGIC, VERSION, len(text)),
            text,
            *(a.reshape(-1).data for a in arrays.values()),
        ):
            digest.update(chunk)
            file.write(chunk)
        file.write(digest.digest())


def read_index(content: bytes, path: str) -> StoredIndex:
    """The graph is validated as any input is; the caller checks the rest against it."""
    data = memoryview(content)
    if content.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ")):
        raise IndexFileError(f"{path} is compressed; unpack it first")
    if data[: len(MAGIC)] != MAGIC or len(data) < _PREFIX.size + _DIGEST_SIZE:
        raise IndexFileError(f"{path} is not an index file of gpuplanar, or is cut short")
    _, version, header_size = _PREFIX.unpack_from(data)
    if version > VERSION:
        raise IndexFileError(
            f"{path} has format version {version}, and this gpuplanar reads up to {VERSION}; "
            "upgrade it"
        )
    if hashlib.sha256(data[:-_DIGEST_SIZE]).digest() != data[-_DIGEST_SIZE:]:
        raise IndexFileError(f"{path} is cut short or altered; prepare and save the index again")
    try:
        body = data[_PREFIX.size : -_DIGEST_SIZE]
        return _decode(json.loads(bytes(body[:header_size])), body[header_size:])
    except (
        ValueError,
        TypeError,
        KeyError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise IndexFileError(f"{path} is not a valid index: {error!r}") from error


def _decode(header: dict[str, Any], body: memoryview) -> StoredIndex:
    arrays, start, dtypes = {}, 0, _dtypes(header)
    for name, shape in header["shapes"].items():
        if len(shape) != (2 if name == "coords" else 1):
            raise ValueError(f"{name} has shape {shape}")
        stored = np.frombuffer(
            body,
            (dtypes | _DERIVED_DTYPES)[name],
            math.prod(gate.count(size, name) for size in shape),
            start,
        )
        if name in dtypes:
            arrays[name] = stored.astype(stored.dtype.newbyteorder("=")).reshape(shape)
        start += stored.nbytes
    n = gate.count(header["num_vertices"], "num_vertices", high=len(arrays["order"]))
    edges = from_edges(
        arrays["tail"],
        arrays["head"],
        arrays["weight"],
        n,
        header["directed"],
        arrays.get("coords"),
        "numpy",
    )
    labels = (
        object_array(map(_hashable, header["labels"]))
        if "labels" in header
        else arrays.get("labels")
    )
    if labels is not None:
        Argument("labels", labels, NUMPY).one_for_each(n, "vertices")
    if "centroids" in arrays:
        gate.vertex_ids(arrays["centroids"], "centroids", n)
    edges = _with_rows_and_zones(
        replace(edges, labels=labels, centroids=arrays.get("centroids")), header, arrays
    )
    precision = gate.one_of(header.get("precision", "double"), "precision", PRECISIONS)
    edges = _placed(edges, header, arrays)
    if "unfold" in header:
        edges = replace(edges, unfolding=_unfolding(edges, header["unfold"], arrays["triangles"]))
    return StoredIndex(edges, arrays.get("no_through"), arrays["order"], precision)


def _dtypes(header: dict[str, Any]) -> dict[str, str]:
    """The header says of each column whether it holds integers."""
    columns = header.get("columns", {}).items()
    return _DTYPES | {_COLUMN + name: "<i8" if is_whole else "<f8" for name, is_whole in columns}


def _with_rows_and_zones(
    edges: EdgeList, header: dict[str, Any], arrays: dict[str, Array]
) -> EdgeList:
    if "row" in arrays:
        row, against = (
            Argument(name, arrays[name], NUMPY).one_for_each(edges.num_edges, "edges").array
            for name in ("row", "against")
        )
        edges = replace(edges, row=row, against=against != 0)
    if "zones" in header:
        zones = Argument("zones", object_array(map(_hashable, header["zones"])), NUMPY)
        edges = replace(edges, zones=zones.one_for_each(edges.num_vertices, "vertices").array)
    return edges


def _unfolding(edges: EdgeList, depth: Any, triangles: Array) -> Unfolding:
    gate.vertex_ids(triangles, "triangles", edges.num_vertices)
    if not (np.diff(triangles.reshape(-1, 3)) > 0).all():
        raise ValueError("the vertices of a triangle must ascend")
    return Unfolding(triangles, gate.count(depth, "unfold", 1, DEEPEST))


def _placed(edges: EdgeList, header: dict[str, Any], arrays: dict[str, Array]) -> EdgeList:
    """With its columns, and with what puts it on a map."""
    columns = {name: arrays[_COLUMN + name] for name in header.get("columns", {})}
    for name, values in columns.items():
        Argument(name, values, NUMPY).one_for_each(edges.num_edges, "edges")
    crs, shape, transform, lines = *map(header.get, ("crs", "shape", "transform")), None
    if shape is not None:
        shape = tuple(gate.count(size, "shape") for size in shape)
        if len(shape) != 2 or math.prod(shape) != edges.num_vertices:
            raise ValueError(f"the shape {shape} does not fit the vertices")
    if transform is not None:
        transform = tuple(map(float, transform))
        if len(transform) != 6 or shape is None:
            raise ValueError("a transform has six numbers, and needs a shape")
    if "lines" in arrays:
        sizes = Argument("line_sizes", arrays["line_sizes"], NUMPY)
        ends = np.append(0, sizes.one_for_each(edges.num_edges, "edges").array.cumsum())
        content = arrays["lines"].tobytes()
        lines = object_array(content[begin:end] or None for begin, end in pairwise(ends.tolist()))
    crs = None if crs is None else str(crs)
    return replace(
        edges, columns=columns, crs=crs, shape=shape, transform=transform, geometry=lines
    )


def _plain(label: Any) -> Any:
    if isinstance(label, tuple):
        return [_plain(part) for part in label]
    label = label.item() if isinstance(label, np.generic) else label
    if not isinstance(label, str | int | float):
        raise TypeError(
            f"the label {label!r} cannot be saved; use numbers, strings, or tuples of them"
        )
    return label


def _hashable(label: Any) -> Any:
    return tuple(map(_hashable, label)) if isinstance(label, list) else label
