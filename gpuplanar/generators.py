"""Seeded planar graphs, for examples, tests and benchmarks.

Each comes with ``coords`` that draw it without crossings, and is the same on every backend.
``weights=(low, high)`` draws whole weights from low to high, both included.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import choose, host_for
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._graph import Graph
from gpuplanar.graph._raster import from_raster
from gpuplanar.primitives._ids import ids, simple_edges
from gpuplanar.primitives._union_find import forest_mask

__all__ = ["delaunay", "grid", "layered_digraph", "random_planar", "st_graph"]

_Weights = tuple[int, int] | None


def grid(
    rows: int, columns: int, *, weights: _Weights = None, seed: int = 0, backend: str | None = None
) -> Graph:
    """An undirected four-neighbour grid, numbered row by row. Weights default to 1.

    >>> import gpuplanar as gp
    >>> gp.generators.grid(3, 4).num_edges
    17
    """
    shape = gate.count(rows, "rows"), gate.count(columns, "columns")
    edges = from_raster(np.broadcast_to(1.0, shape), 4, "numpy")
    return _graph(
        edges.tail, edges.head, edges.coords, False, weights, np.random.default_rng(seed), backend
    )


def delaunay(
    num_vertices: int, *, weights: _Weights = None, seed: int = 0, backend: str | None = None
) -> Graph:
    """The triangulation of random points in the unit square. Weights default to lengths."""
    rng = np.random.default_rng(seed)
    points, tail, head = _triangulation(num_vertices, rng)
    return _graph(tail, head, points, False, weights, rng, backend)


def random_planar(
    num_vertices: int,
    *,
    density: float = 0.6,
    weights: _Weights = None,
    seed: int = 0,
    backend: str | None = None,
) -> Graph:
    """A connected graph: a random spanning tree of :func:`delaunay` and some of its other edges.

    ``density`` is their share, so 0 gives a tree. Weights default to lengths.
    """
    rng = np.random.default_rng(seed)
    points, tail, head = _triangulation(num_vertices, rng)
    order = rng.permutation(len(tail))
    tail, head = tail[order], head[order]
    kept = forest_mask(host_for(choose(backend)), tail, head, len(points)) | _sample(
        len(tail), density, rng
    )
    return _graph(tail[kept], head[kept], points, False, weights, rng, backend)


def st_graph(
    num_vertices: int,
    *,
    density: float = 0.6,
    weights: _Weights = None,
    seed: int = 0,
    backend: str | None = None,
) -> Graph:
    """A planar DAG with one source and one sink: :func:`delaunay` with its edges pointing up.

    Each vertex keeps an edge in and an edge out, and the share ``density`` of the other edges stay.
    Weights default to lengths.
    """
    rng = np.random.default_rng(seed)
    points, one, other = _triangulation(gate.count(num_vertices, "num_vertices", low=1), rng)
    order, rises = rng.permutation(len(one)), points[one, 1] < points[other, 1]
    tail, head = np.where(rises, one, other)[order], np.where(rises, other, one)[order]
    kept = _sample(len(tail), density, rng)
    for end in (tail, head):
        kept[np.unique(end, return_index=True)[1]] = True
    return _graph(tail[kept], head[kept], points, True, weights, rng, backend)


def layered_digraph(
    layers: int,
    width: int,
    *,
    density: float = 0.9,
    weights: _Weights = None,
    seed: int = 0,
    backend: str | None = None,
) -> Graph:
    """Layers of ``width`` vertices, with edges to the next layer that do not cross.

    Vertex ``layer * width + position`` is at ``coords`` (position, layer). ``density`` is the share
    that stays of the most edges that fit. Weights default to lengths.
    """
    layers, width = gate.count(layers, "layers", low=1), gate.count(width, "width", low=1)
    gate.count(layers * width, "the number of vertices", high=gate.MAX_EDGES // 2)
    rng = np.random.default_rng(seed)
    # From one edge to the next, either the tail or the head moves right: each once in two steps.
    tail_first = rng.random((layers - 1, width - 1)) < 0.5
    tail_moves = np.stack([tail_first, ~tail_first], axis=2).reshape(layers - 1, 2 * (width - 1))
    first = np.arange(layers - 1)[:, None] * width
    tail = (first + np.pad(tail_moves, ((0, 0), (1, 0))).cumsum(axis=1)).ravel()
    head = (first + width + np.pad(~tail_moves, ((0, 0), (1, 0))).cumsum(axis=1)).ravel()
    kept = _sample(len(tail), density, rng)
    coords = np.stack(np.divmod(np.arange(layers * width), width)[::-1], axis=1).astype(np.float64)
    return _graph(tail[kept], head[kept], coords, True, weights, rng, backend)


def _triangulation(num_vertices: int, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    from scipy.spatial import Delaunay

    points = rng.random((gate.count(num_vertices, "num_vertices"), 2))
    if len(points) < 3:
        return points, ids(NUMPY, len(points))[:-1], ids(NUMPY, len(points))[1:]
    corners = Delaunay(points).simplices
    return points, *simple_edges(NUMPY, corners.ravel(), np.roll(corners, 1, axis=1).ravel())


def _sample(size: int, density: float, rng: np.random.Generator) -> Array:
    if not 0 <= density <= 1:
        raise ValueError(f"density is {density}; it must be from 0 to 1")
    return rng.random(size) < density


def _graph(
    tail: Array,
    head: Array,
    coords: Array,
    directed: bool,
    weights: _Weights,
    rng: np.random.Generator,
    backend: str | None,
) -> Graph:
    if weights is None:
        weight = np.hypot(*(coords[tail] - coords[head]).T)
    else:
        bounds = gate.integers(
            weights, "weights", 1, -(2**53), 2**53, "float64 must hold it"
        ).to_host()
        if len(bounds) != 2 or bounds[0] > bounds[1]:
            raise ValueError(f"weights is {weights!r}; give (low, high), or None")
        weight = rng.integers(bounds[0], bounds[1], len(tail), endpoint=True)
    return Graph.from_edges(tail, head, weight, directed=directed, coords=coords, backend=backend)
