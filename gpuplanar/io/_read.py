"""Reading a graph from a file."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.graph._build import from_edges
from gpuplanar.graph._graph import Graph
from gpuplanar.graph._mesh import from_mesh
from gpuplanar.io._coordinates import read_coordinates
from gpuplanar.io._dimacs import is_pace, read_dimacs, read_pace
from gpuplanar.io._edge_table import read_edge_table
from gpuplanar.io._graphml import read_graphml
from gpuplanar.io._matrix_market import read_matrix_market
from gpuplanar.io._meshes import read_obj, read_off, read_ply
from gpuplanar.io._metis import read_metis
from gpuplanar.io._text import COMPRESSED_SUFFIXES, TextFile
from gpuplanar.io._tntp import read_tntp

_WITH_ONE_WEIGHT = {
    "dimacs": read_dimacs,
    "pace": read_pace,
    "metis": read_metis,
    "mtx": read_matrix_market,
    "obj": read_obj,
    "off": read_off,
    "ply": read_ply,
}
_WITH_NAMED_WEIGHTS = {
    "tntp": read_tntp,
    "graphml": read_graphml,
    "csv": read_edge_table,
    "tsv": read_edge_table,
}
FORMATS = (*_WITH_ONE_WEIGHT, *_WITH_NAMED_WEIGHTS)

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
    weight: str | None = None,
    directed: bool | None = None,
    encoding: str | None = None,
    backend: str | None = None,
) -> Graph:
    """Read a graph file, plain or compressed with gzip, bzip2 or xz.

    Vertices are numbered from 0, and the file's own ids are the graph's ``labels``.

    Parameters
    ----------
    format
        ``"dimacs"``, ``"pace"``, ``"metis"``, ``"mtx"``, ``"tntp"``, ``"graphml"``, ``"obj"``,
        ``"off"``, ``"ply"``, ``"csv"`` or ``"tsv"``. Left out, the name and the content decide.
    coords
        The path of a DIMACS ``.co`` file or of a table of id, x and y; or an array.
    weight
        The column or attribute to use, in TNTP, GraphML, CSV and TSV.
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
    if not isinstance(weight, str | None):
        raise TypeError("weight must be the name of a column; for an array, use Graph.with_weights")
    file = TextFile(path, encoding)
    format = _detect(file) if format is None else gate.one_of(format, "format", FORMATS)
    if format in _WITH_NAMED_WEIGHTS:
        parsed = _WITH_NAMED_WEIGHTS[format](file, weight)
    elif weight is None:
        parsed = _WITH_ONE_WEIGHT[format](file)
    else:
        raise ValueError(
            f"weight is {weight!r}, but {format} files have no named columns; leave it out"
        )
    if isinstance(coords, str | os.PathLike):
        coords = read_coordinates(TextFile(coords, encoding), parsed.labels)
    if parsed.faces is not None:
        if directed or coords is not None:
            raise ValueError(
                "a mesh is undirected and has coordinates; leave out directed and coords"
            )
        edges = from_mesh(parsed.coords, parsed.faces, None, backend)
    else:
        directed = parsed.directed if directed is None else directed
        coords = parsed.coords if coords is None else coords
        edges = from_edges(
            parsed.tail, parsed.head, parsed.weight, len(parsed.labels), directed, coords, backend
        )
    centroids = None if parsed.centroids is None else edges.on.asarray(parsed.centroids, np.int32)
    return Graph(replace(edges, labels=parsed.labels, centroids=centroids))


def _detect(file: TextFile) -> str:
    suffixes = [
        suffix for suffix in Path(file.path.lower()).suffixes if suffix not in COMPRESSED_SUFFIXES
    ]
    suffix = suffixes[-1][1:] if suffixes else ""
    found = _BY_SUFFIX.get(suffix)
    if found is None and suffix not in ("gr", "dmf", "col"):
        starts = (line.strip().lower() for line in file.lines)
        first = next((line for line in starts if line and not re.match(r"#|c(\s|$)", line)), "")
        found = next((name for pattern, name in _BY_START if re.match(pattern, first)), "csv")
    if found in (None, "dimacs"):
        return "pace" if is_pace(file) else "dimacs"
    return str(found)
