"""Pictures on Matplotlib axes. This needs the ``plot`` extra.

Each function draws on ``ax``, or on a new figure, and returns the axes. A graph is drawn at
``coords`` if they are given, else at its own, else at :func:`layout`.
"""

from gpuplanar.plot._graphs import (
    distances,
    division,
    edges,
    faces,
    graph,
    separator,
    tree,
    visibility,
)
from gpuplanar.plot._layout import layout
from gpuplanar.plot._points import chain, layers

__all__ = [
    "chain",
    "distances",
    "division",
    "edges",
    "faces",
    "graph",
    "layers",
    "layout",
    "separator",
    "tree",
    "visibility",
]
