"""Reading a graph from a file."""

from __future__ import annotations

import io
import os
import re
from dataclasses import replace
from typing import Any

from gpuplanar._suffixes import suffix_of
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._choices import Choices
from gpuplanar.graph._graph import Graph
from gpuplanar.graph._mesh import checked_unfold
from gpuplanar.graph.building._nodes import with_nodes
from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.graph.building._table import parsed_table
from gpuplanar.io._foreign import refuse_binary, refuse_other_text
from gpuplanar.io._frames import with_coordinates
from gpuplanar.io._gdal import LAYER_FORMATS, RASTER_FORMATS, map_format, open_text
from gpuplanar.io._layers import read_layer
from gpuplanar.io._rasters import read_raster
from gpuplanar.io._text import TextFile, naming_the_file
from gpuplanar.io.formats._dimacs import is_pace, read_dimacs, read_pace
from gpuplanar.io.formats._edge_table import read_edge_table
from gpuplanar.io.formats._graphml import read_graphml
from gpuplanar.io.formats._matrix_market import read_matrix_market
from gpuplanar.io.formats._meshes import read_obj, read_off
from gpuplanar.io.formats._metis import read_metis
from gpuplanar.io.formats._ply import read_ply
from gpuplanar.io.formats._tntp import read_tntp
from gpuplanar.tables._edge_roles import EDGES
from gpuplanar.tables._georeference import Georeference
from gpuplanar.tables._resolve import resolve

_PLAIN = {"dimacs": read_dimacs, "pace": read_pace, "metis": read_metis, "mtx": read_matrix_market}
_MESHES = {"obj": read_obj, "off": read_off, "ply": read_ply}
_TEXT_TABLES = "csv", "tsv"
_WITH_CHOICES = {"tntp": read_tntp, "graphml": read_graphml}
_MAPS = *LAYER_FORMATS, *RASTER_FORMATS
FORMATS = (*_PLAIN, *_MESHES, *_WITH_CHOICES, *_TEXT_TABLES, *_MAPS)

_TABLES = *_TEXT_TABLES, *LAYER_FORMATS
_FORMATS_THAT_TAKE = {
    **dict.fromkeys(("tail", "geometry", "split", "tolerance"), _TABLES),
    **dict.fromkeys(("header", "comments"), _TEXT_TABLES),
    "weight": ("tntp", "graphml", *_TABLES),
    "direction": ("graphml", *_TABLES),
    "layer": ("gpkg", "sqlite", "kml", "geotiff"),
    "connectivity": RASTER_FORMATS,
    "labels": ("graphml",),
    **dict.fromkeys(("merge", "unfold"), tuple(_MESHES)),
}
# A text with the suffix .asc or .sqlite is more likely a table than a map that is damaged.
_BY_SUFFIX = {name: name for name in FORMATS if name not in ("asc", "sqlite")} | {
    **dict.fromkeys(("tif", "tiff"), "geotiff"),
    **dict.fromkeys(("graph", "mgraph", "chaco"), "metis"),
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
    unfold: int = 0,
    directed: bool | None = None,
    encoding: str | None = None,
    layer: str | int | None = None,
    connectivity: int | None = None,
    direction: str | int | None = None,
    geometry: str | int | None = None,
    crs: Any = None,
    split: bool = False,
    tolerance: float = 0,
    node_id: str | int | None = None,
    node_x: str | int | None = None,
    node_y: str | int | None = None,
    node_zone: str | int | None = None,
    node_header: bool | None = None,
    node_layer: str | int | None = None,
    backend: str | None = None,
) -> Graph:
    """Read a graph file, plain or compressed with gzip, bzip2 or xz.

    Vertices are numbered from 0, and the file's own ids are the graph's ``labels``. Where a file
    is ambiguous, an error or a :class:`GpuplanarWarning` names the argument that settles it.

    Parameters
    ----------
    format
        ``"dimacs"``, ``"pace"``, ``"metis"``, ``"mtx"``, ``"tntp"``, ``"graphml"``, ``"obj"``,
        ``"off"``, ``"ply"``, ``"csv"`` or ``"tsv"``. With the geo extra also the layers ``"gpkg"``,
        ``"sqlite"``, ``"shp"``, ``"fgb"``, ``"geojson"``, ``"kml"`` and ``"parquet"``, and the
        rasters ``"geotiff"`` and ``"asc"``. Left out, the content and the name decide.
    coords
        The path of a DIMACS ``.co`` file, or of a table or a layer of nodes; or an array.
    tail, head, weight, directed, direction, geometry, crs, split, tolerance
        As in :meth:`Graph.from_table`. In GraphML, ``weight`` and ``direction`` name attributes.
    header, comments
        Whether a table has a header, and whether its lines that start with ``#`` or ``%`` are
        comments.
    labels
        The attribute of GraphML nodes to use in place of their ids.
    merge, unfold
        Whether to join the vertices of a mesh that share a position, and across how many of its
        edges to add straight ones; see :meth:`Graph.from_mesh`.
    encoding
        Of a text file that has no byte-order mark and is not UTF-8.
    layer
        Of a file that has several, by name; or the band of a GeoTIFF, counted from 1.
    connectivity
        Of a raster: 8, or 4, 16 or 32.
    node_id, node_x, node_y, node_zone, node_header, node_layer
        The columns, the header and the layer of ``coords``.

    Raises
    ------
    GraphFileError
        A ValueError that names the file, the line and the cause.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
    columns = {"tail": tail, "head": head, "weight": weight, "direction": direction}
    of_lines = {"geometry": geometry, "split": split or None, "tolerance": tolerance or None}
    of_text = {"header": header, "comments": comments, "labels": labels}
    of_meshes = {"merge": merge, "unfold": checked_unfold(unfold) or None}
    of_maps = {"crs": crs, "layer": layer, "connectivity": connectivity}
    choices = Choices(**columns, **of_lines, **of_text, **of_meshes, **of_maps, directed=directed)
    node_columns = {"id": node_id, "x": node_x, "y": node_y, "zone": node_zone}
    of_nodes = Choices("node_", **node_columns, header=node_header, layer=node_layer)
    with naming_the_file(path):
        file = open_text(path, encoding)
        coords = open_text(coords, encoding) if isinstance(coords, str | os.PathLike) else coords
        return read_file(file, format, choices, coords, of_nodes, backend)[0]


def read_file(
    file: TextFile,
    format: str | None,
    choices: Choices,
    coords: Any,
    of_nodes: Choices,
    backend: str | None,
) -> tuple[Graph, dict[str, str]]:
    """The graph, and how the file was understood. ``coords`` may be a TextFile."""
    format = _checked_format(file, format, choices)
    if format in (*RASTER_FORMATS, *_MESHES) and (choices["directed"] or coords is not None):
        cause = "a mesh or a raster is undirected and has coordinates"
        raise ValueError(f"{cause}; leave out directed and coords")
    if format in RASTER_FORMATS:
        return Graph(read_raster(file, format, choices, backend)), {"format": format}
    if format in _MESHES:
        unfold = checked_unfold(choices["unfold"] or 0)
        edges = _MESHES[format](file).to_edges(choices["merge"], unfold, backend)
        facts = {"weight": "the length"}
    else:
        graph = _parsed(file, format, choices, of_nodes if coords is None else None)
        if isinstance(coords, TextFile):
            graph = with_coordinates(graph, coords, of_nodes)
        elif coords is not None:
            graph = replace(graph, coords=coords, crs=None, geometry=None)
        edges, facts = graph.to_edges(choices["directed"], backend), graph.facts
    if of_nodes.given and "node id" not in facts:
        raise ValueError(f"{of_nodes.spelled(*of_nodes.given)} needs a table in coords=")
    if choices["crs"] is not None:
        edges = replace(edges, crs=Georeference.of(choices["crs"]).crs)
    return Graph(edges), {"format": format} | facts


def _parsed(file: TextFile, format: str, choices: Choices, of_nodes: Choices | None) -> ParsedGraph:
    """A layer called ``nodes`` has the vertices, as OSMnx and AequilibraE save them."""
    if format in _PLAIN:
        return _PLAIN[format](file)
    if format not in LAYER_FORMATS:
        return _WITH_CHOICES.get(format, read_edge_table)(file, choices)
    frame, layers = read_layer(file, format, "LineString", choices)
    graph = parsed_table(reading := resolve(frame, EDGES, choices))
    are_saved = "nodes" in layers and reading.name("tail") and frame.named("u", "a_node")
    if of_nodes is None or not (are_saved or of_nodes["layer"] is not None):
        return graph
    of_nodes = Choices(of_nodes.prefix, **{"layer": "nodes"} | of_nodes.given)
    return with_nodes(graph, read_layer(file, format, "Point", of_nodes)[0], of_nodes)


def _checked_format(file: TextFile, asked: str | None, choices: Choices) -> str:
    asked, found = asked and gate.one_of(asked, "format", FORMATS), map_format(file)
    asked = found if (asked, found) == ("gpkg", "sqlite") else asked
    if found is None or asked not in (None, found):
        refuse_binary(file)
    format = asked or found or _detect(file)
    for name, formats in _FORMATS_THAT_TAKE.items():
        if (value := choices[name]) is not None and format not in formats:
            cause = f"{name} is {value!r}, which is for {', '.join(formats)} files"
            raise ValueError(f"{cause}, and this is {format}; leave it out")
    if format in _MAPS and format != found:
        raise file.error(None, f"it does not start as a {format} file does")
    return format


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
