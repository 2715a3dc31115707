"""A frame from any file that holds a table, and the nodes and points in one."""

from __future__ import annotations

from dataclasses import replace

from gpuplanar.arguments._choices import Choices
from gpuplanar.graph.building._nodes import Nodes, nodes_of, with_positions
from gpuplanar.graph.building._parsed import ParsedGraph
from gpuplanar.io._gdal import LAYER_FORMATS, map_format
from gpuplanar.io._header import Recognises, headed_table, warn_of_odd_lines
from gpuplanar.io._layers import read_layer
from gpuplanar.io._text import TextFile
from gpuplanar.io.formats._dimacs import read_positions
from gpuplanar.tables._frame import Frame
from gpuplanar.tables._points import COORDS, named_axes
from gpuplanar.tables._resolve import resolve


def read_frame(
    file: TextFile,
    choices: Choices,
    is_header: Recognises = named_axes,
    *,
    checks_lines: bool = True,
) -> Frame:
    """Of points, nodes or demand."""
    if (format := map_format(file)) in LAYER_FORMATS:
        return read_layer(file, str(format), "Point", choices)[0]
    if choices["layer"] is not None:
        raise file.error(None, f"a text file has no layers; leave out {choices.spelled('layer')}")
    table = headed_table(file, choices, is_header)
    if checks_lines:
        warn_of_odd_lines(table, [0, 1])
    return table.frame()


def with_coordinates(graph: ParsedGraph, file: TextFile, choices: Choices) -> ParsedGraph:
    """From a DIMACS ``.co`` file, or a table or a layer of nodes."""
    first = [""] if map_format(file) else next((words for _, words in file.words("#")), [""])
    if first[0].lower() in ("c", "p") or (first[0].lower() == "v" and len(first) == 4):
        return with_positions(graph, Nodes(*read_positions(file)), file)
    if graph.labels is None:
        raise ValueError("lines with no ids have their own coords; leave those out")
    frame = read_frame(file, choices, checks_lines=False)  # A needed node will be missed anyway.
    reading = resolve(frame, COORDS, choices, graph.labels)
    graph = with_positions(graph, nodes_of(reading), reading.frame.source)
    return replace(graph, facts=graph.facts | reading.facts())
