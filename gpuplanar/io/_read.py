"""Reading a graph from a file."""

from __future__ import annotations

import io
import os
import re
from dataclasses import replace
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._choice import choose
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import move_fields
from gpuplanar.graph._build import from_edges
from gpuplanar.graph._graph import Graph
from gpuplanar.graph._mesh import mesh_edges
from gpuplanar.io._coordinates import read_coordinates
from gpuplanar.io._dimacs import is_pace, read_dimacs, read_pace
from gpuplanar.io._edge_table import read_edge_table
from gpuplanar.io._foreign import refuse_binary, refuse_other_text, suffix_of
from gpuplanar.io._graphml import read_graphml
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
FORMATS = (*_PLAIN, *_MESHES, *_WITH_CHOICES)

_TABLES = ("csv", "tsv")
_FORMATS_THAT_TAKE = {
    "weight": tuple(_WITH_CHOICES),
    "tail": _TABLES,
    "header": _TABLES,
    "comments": _TABLES,
    "labels": ("graphml",),
    "merge": tuple(_MESHES),
}
_BY_SUFFIX = {name: name for name in FORMATS} | {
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
    backend: str | None = None,
) -> Graph:
    """Read a graph file, plain or compressed with gzip, bzip2 or xz.

    Vertices are numbered from 0, and the file's own ids are the graph's ``labels``. Where a file
    is ambiguous, an error or a :class:`GpuplanarWarning` names the argument that settles it.

    Parameters
    ----------
    format
        ``"dimacs"``, ``"pace"``, ``"metis"``, ``"mtx"``, ``"tntp"``, ``"graphml"``, ``"obj"``,
        ``"off"``, ``"ply"``, ``"csv"`` or ``"tsv"``. Left out, the name and the content decide.
    coords
        The path of a DIMACS ``.co`` file or of a table of id, x and y; or an array.
    weight
        The column or attribute to use, in TNTP, GraphML, CSV and TSV; False for 1 on every edge.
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

    Raises
    ------
    GraphFileError
        A ValueError that names the file, the line and the cause.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
    columns = [
        _checked_column(*each) for each in (("weight", weight), ("tail", tail), ("head", head))
    ]
    header, comments, merge = (
        _checked_flag(*each)
        for each in (("header", header), ("comments", comments), ("merge", merge))
    )
    if not isinstance(labels, str | None):
        raise TypeError("labels must be the name of an attribute")
    choices = Choices(columns[0], columns[1], columns[2], header, comments, labels, merge, directed)
    with naming_the_file(path):
        file = open_text(path, encoding)
        if isinstance(coords, str | os.PathLike):
            coords = open_text(coords, encoding)
        return read_file(file, format, choices, coords, backend)[0]


def read_file(
    file: TextFile, format: str | None, choices: Choices, coords: Any, backend: str | None
) -> tuple[Graph, dict[str, str]]:
    """The graph, and how the file was understood. ``coords`` may be a TextFile."""
    refuse_binary(file)
    format = _detect(file) if format is None else gate.one_of(format, "format", FORMATS)
    _refuse_other_choices(format, choices)
    if format in _MESHES:
        if choices.directed or coords is not None:
            raise ValueError(
                "a mesh is undirected and has coordinates; leave out directed and coords"
            )
        return _mesh(_MESHES[format](file), choices.merge, backend), {
            "format": format,
            "weight": "the length",
        }
    parsed = _PLAIN[format](file) if format in _PLAIN else _WITH_CHOICES[format](file, choices)
    if isinstance(coords, TextFile):
        coords = read_coordinates(coords, parsed.labels)
    directed = parsed.directed if choices.directed is None else choices.directed
    coords = parsed.coords if coords is None else coords
    edges = from_edges(
        parsed.tail, parsed.head, parsed.weight, len(parsed.labels), directed, coords, backend
    )
    centroids = None if parsed.centroids is None else edges.on.asarray(parsed.centroids, np.int32)
    return Graph(replace(edges, labels=parsed.labels, centroids=centroids)), {
        "format": format
    } | parsed.facts


def _mesh(mesh: ParsedMesh, merge: bool | None, backend: str | None) -> Graph:
    on = choose(backend)
    with on.activate():
        parts = move_fields(replace(mesh, labels=None), NUMPY, on)
        edges = mesh_edges(on, parts.coords, parts.polygons, parts.segments, merge)
    return Graph(replace(edges, labels=mesh.labels))


def _checked_column(name: str, column: Any) -> str | int | None:
    if isinstance(column, str | None) or (name == "weight" and column is False):
        return column
    if isinstance(column, bool) or not isinstance(column, int | np.integer):
        hint = "; for an array, use Graph.with_weights" * (name == "weight")
        raise TypeError(f"{name} must be the name or the position of a column{hint}")
    return int(column)


def _checked_flag(name: str, flag: Any) -> bool | None:
    if not isinstance(flag, bool | np.bool_ | None):
        raise TypeError(f"{name} is {flag!r}; give True, False or None")
    return None if flag is None else bool(flag)


def _refuse_other_choices(format: str, choices: Choices) -> None:
    if (choices.tail is None) != (choices.head is None):
        raise ValueError("give both tail= and head=, or neither")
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
