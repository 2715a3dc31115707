"""Reading a graph from a file."""

from __future__ import annotations

import io
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._choice import choose
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import move_fields
from gpuplanar.graph._graph import Graph
from gpuplanar.graph._mesh import mesh_edges
from gpuplanar.io._choices import checked_choices
from gpuplanar.io._coordinates import read_coordinates
from gpuplanar.io._dimacs import is_pace, read_dimacs, read_pace
from gpuplanar.io._edge_table import read_edge_table
from gpuplanar.io._foreign import refuse_binary, refuse_other_text, suffix_of
from gpuplanar.io._graphml import read_graphml
from gpuplanar.io._maps import (
    LAYER_FORMATS,
    MAP_FORMATS,
    content_of,
    map_format,
    read_geotiff,
    read_lines,
)
from gpuplanar.io._matrix_market import read_matrix_market
from gpuplanar.io._meshes import read_obj, read_off
from gpuplanar.io._metis import read_metis
from gpuplanar.io._parsed import Choices, ParsedMesh
from gpuplanar.io._ply import read_ply
from gpuplanar.io._text import TextFile, naming_the_file, open_text
from gpuplanar.io._tntp import read_tntp

_PLAIN = {"dimacs": read_dimacs, "pace": read_pace, "metis": read_metis, "mtx": read_matrix_market}
_MESHES = {"obj": read_obj, "off": read_off, "ply": read_ply}
_WITH_CHOICES = {
    "tntp": read_tntp,
    "graphml": read_graphml,
    "csv": read_edge_table,
    "tsv": read_edge_table,
}
FORMATS = (*_PLAIN, *_MESHES, *_WITH_CHOICES, *MAP_FORMATS)

_TABLES = ("csv", "tsv")
_FORMATS_THAT_TAKE = {
    "weight": (*_WITH_CHOICES, *LAYER_FORMATS),
    "tail": (*_TABLES, *LAYER_FORMATS),
    "layer": ("gpkg", "geotiff"),
    "connectivity": ("geotiff",),
    "header": _TABLES,
    "comments": _TABLES,
    "labels": ("graphml",),
    "merge": tuple(_MESHES),
}
_BY_SUFFIX = {name: name for name in FORMATS} | {
    "tif": "geotiff",
    "tiff": "geotiff",
    "graph": "metis",
    "mgraph": "metis",
    "chaco": "metis",
    "xml": "graphml",
}
_BY_START = (
    (r"%+matrixmarket", "mtx"),
    (r"<(number of|first thru)", "tntp"),
    (r"<", "graphml"),
    (r"ply$", "ply"),
    (r"(st)?c?n?off\b", "off"),
    (r"p\s+\w+\s+\d|a\s+\d+\s+\d+\s+\S+$", "dimacs"),
    (r"v(\s+[-+.\de]+){3}|mtllib\s", "obj"),
)


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    coords: Any = None,
    weight: str | int | None = None,
    tail: str | int | None = None,
    head: str | int | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    labels: str | None = None,
    merge: bool | None = None,
    directed: bool | None = None,
    encoding: str | None = None,
    layer: str | int | None = None,
    connectivity: int | None = None,
    backend: str | None = None,
) -> Graph:
    """Read a graph file, plain or compressed with gzip, bzip2 or xz.

    Vertices are numbered from 0, and the file's own ids are the graph's ``labels``. Where a file
    is ambiguous, an error or a :class:`GpuplanarWarning` names the argument that settles it.

    Parameters
    ----------
    format
        ``"dimacs"``, ``"pace"``, ``"metis"``, ``"mtx"``, ``"tntp"``, ``"graphml"``, ``"obj"``,
        ``"off"``, ``"ply"``, ``"csv"`` or ``"tsv"``. With the geo extra also ``"gpkg"``, ``"shp"``
        and ``"geojson"``, as in :meth:`Graph.from_table`, and ``"geotiff"``, as the cost of each
        unit of distance. Left out, the name and the content decide.
    coords
        The path of a DIMACS ``.co`` file or of a table of id, x and y; or an array.
    weight
        The column or attribute to use, where edges have several; False for 1 on every edge.
    tail, head
        The columns of a table that edges leave and enter: by name, or by position from 0.
    header
        Whether a table has one.
    comments
        Whether the lines of a table that start with ``#`` or ``%`` are comments.
    labels
        The attribute of GraphML nodes to use in place of their ids.
    merge
        Whether to join the vertices of a mesh that share a position; see :meth:`Graph.from_mesh`.
    directed
        Overrides what the format says.
    encoding
        Of a text file that has no byte-order mark and is not UTF-8.
    layer
        Of a GeoPackage, by name; or the band of a GeoTIFF, counted from 1.
    connectivity
        Of a GeoTIFF: 8, or 4.

    Raises
    ------
    GraphFileError
        A ValueError that names the file, the line and the cause.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
    choices = checked_choices(
        weight=weight,
        tail=tail,
        head=head,
        header=header,
        comments=comments,
        labels=labels,
        merge=merge,
        directed=directed,
        layer=layer,
        connectivity=connectivity,
    )
    with naming_the_file(path):
        with Path(path).open("rb") as opened:
            file = TextFile(os.fspath(path), content_of(opened, os.fspath(path)), encoding)
        if isinstance(coords, str | os.PathLike):
            coords = open_text(coords, encoding)
        return read_file(file, format, choices, coords, backend)[0]


def read_file(
    file: TextFile, format: str | None, choices: Choices, coords: Any, backend: str | None
) -> tuple[Graph, dict[str, str]]:
    """The graph, and how the file was understood. ``coords`` may be a TextFile."""
    format, found = format and gate.one_of(format, "format", FORMATS), map_format(file)
    if found is None or format not in (None, found):
        refuse_binary(file)
    format = format or found or _detect(file)
    _refuse_other_choices(format, choices)
    if format in MAP_FORMATS:
        if format != found:
            raise file.error(None, f"it does not start as a {format} file does")
        if coords is not None or (format == "geotiff" and choices.directed):
            raise ValueError(
                "a map has its own coords, and a raster is undirected; leave those out"
            )
    if format == "geotiff":
        return read_geotiff(file, choices, backend), {"format": format}
    if format in _MESHES:
        if choices.directed or coords is not None:
            raise ValueError(
                "a mesh is undirected and has coordinates; leave out directed and coords"
            )
        return _mesh(_MESHES[format](file), choices.merge, backend), {
            "format": format,
            "weight": "the length",
        }
    reader = _WITH_CHOICES.get(format, read_lines)
    parsed = _PLAIN[format](file) if format in _PLAIN else reader(file, choices)
    if isinstance(coords, TextFile):
        coords = read_coordinates(coords, parsed.labels)
    if coords is not None:
        parsed = replace(parsed, coords=coords, crs=None, geometry=None)
    return parsed.to_graph(choices.directed, backend), {"format": format} | parsed.facts


def _mesh(mesh: ParsedMesh, merge: bool | None, backend: str | None) -> Graph:
    on = choose(backend)
    with on.activate():
        parts = move_fields(replace(mesh, labels=None), NUMPY, on)
        edges = mesh_edges(on, parts.coords, parts.polygons, parts.segments, merge)
    return Graph(replace(edges, labels=mesh.labels))


def _refuse_other_choices(format: str, choices: Choices) -> None:
    for name, formats in _FORMATS_THAT_TAKE.items():
        if (value := getattr(choices, name)) is not None and format not in formats:
            raise ValueError(
                f"{name} is {value!r}, which is for {', '.join(formats)} files, and this is "
                f"{format}; leave it out"
            )


def _detect(file: TextFile) -> str:
    suffix = suffix_of(file.path)[1:]
    found = _BY_SUFFIX.get(suffix)
    if found == "ply" or file.data[:4].lower() in (b"ply\n", b"ply\r"):
        return "ply"  # Without a look at its text, which may be binary.
    refuse_other_text(file)
    if found is None and suffix not in ("gr", "dmf", "col"):
        starts = (line.decode().strip().lower() for line in io.BytesIO(file.utf8))
        first = next((line for line in starts if line and not re.match(r"#|c(\s|$)", line)), "")
        found = next((name for pattern, name in _BY_START if re.match(pattern, first)), "csv")
    if found in (None, "dimacs"):
        return "pace" if is_pace(file) else "dimacs"
    return str(found)
