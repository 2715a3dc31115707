"""Alignments of all windows of a sequence."""

from __future__ import annotations

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.dags._windows import window_distances
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.planar._alignment import AlignmentEdges


def sliding_alignment(grid: Graph, width: int) -> Array:
    """For each column s, the distance from (0, s) to (last row, s + ``width``); ``inf`` if no path.

    So it aligns the first sequence with each run of ``width`` items of the second, in the time of
    about log2(windows) alignments. If the second is given twice over, those runs are its rotations.

    Parameters
    ----------
    grid
        From :func:`alignment_grid`. Its costs may be negative, or ``inf`` for a closed step.
    width
        From 0 to the length q of the second sequence. There are q - ``width`` + 1 windows.

    Examples
    --------
    The edit distance of a word to each rotation of another:

    >>> import numpy as np, gpuplanar as gp
    >>> word, twice = np.array(list("table")), np.array(list("bleta" * 2))
    >>> gp.sliding_alignment(gp.alignment_grid(word[:, None] != twice, 1, 1), 5)
    array([4., 4., 2., 0., 2., 4.])
    """
    edges = edges_of(grid)
    if not isinstance(edges, AlignmentEdges):
        raise TypeError("grid is no alignment grid; make one with alignment_grid")
    width = gate.count(width, "width", high=edges.shape[1] - 1)
    with edges.backend.activate():
        return window_distances(edges, width)
