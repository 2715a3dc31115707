"""Reading a graph from a file."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

from gpuplanar.backend import _validate as validate
from gpuplanar.graph._graph import Graph
from gpuplanar.io._dimacs import is_pace, read_coordinates, read_dimacs, read_pace
from gpuplanar.io._text import TextFile

READERS = {"dimacs": read_dimacs, "pace": read_pace}


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    coords: Any = None,
    weight: str | None = None,
    directed: bool | None = None,
    backend: str | None = None,
) -> Graph:
    """Read a DIMACS or PACE file, plain or compressed with gzip, bzip2 or xz.

    Vertices are numbered from 0, and the file's own ids are the graph's ``labels``.

    Parameters
    ----------
    format
        ``"dimacs"`` or ``"pace"``. Left out, the content decides.
    coords
        The path of a DIMACS ``.co`` file, or an array with a row for each vertex.
    weight
        The name of the column to use, in a format that has several. These two have not.
    directed
        Overrides what the format says.

    Raises
    ------
    GraphFileError
        A ValueError that names the file, the line and the cause.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
    if format is not None:
        validate.one_of(format, "format", READERS)
    if weight is not None:
        raise ValueError(
            f"weight is {weight!r}, but DIMACS and PACE files have no named columns; "
            "leave it out, and use Graph.with_weights for other weights"
        )
    file = TextFile(path)
    parsed = READERS[format or ("pace" if is_pace(file) else "dimacs")](file)
    if isinstance(coords, str | os.PathLike):
        coords = read_coordinates(coords, parsed.labels)
    graph = Graph.from_edges(
        parsed.tail,
        parsed.head,
        parsed.weight,
        num_vertices=len(parsed.labels),
        directed=parsed.directed if directed is None else directed,
        coords=coords,
        backend=backend,
    )
    return Graph(replace(graph._edges, labels=parsed.labels))
