"""Edges that go straight across a mesh.

From each corner of each triangle, the triangles beyond it are unfolded into the plane, and the
corner is joined to each vertex that it sees there. Such an edge is a path on the surface, so no
distance is too short. A thread takes each corner. On a mesh of well-shaped triangles, crossing up
to k sides takes O(n k^2) work and O(k^2) span.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import host_for
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import move_fields
from gpuplanar.graph._edge_list import EdgeList, Polygons, Unfolding
from gpuplanar.graph.surfaces._triangles import (
    ends_of_sides,
    measured,
    sorted_by,
    triangulated,
    unit_of,
)
from gpuplanar.kernels.planar._unfolding import Sights, Triangles, list_sights
from gpuplanar.primitives._reduce import by_key

_BYTES_PER_SIGHT = 64


def unfolded(edges: EdgeList, polygons: Polygons, depth: int) -> EdgeList:
    """The mesh's own edges, and then the new ones, sorted by their ends."""
    backend, xp, host = edges.backend, edges.backend.xp, host_for(edges.backend)
    coords = backend.to_host(edges.coords)
    triangles = triangulated(host, coords, move_fields(polygons, backend, NUMPY))
    mesh = measured(host, coords, triangles)
    found: list[tuple[Array, ...]] = [(edges.tail, edges.head, xp.zeros(edges.num_edges))]
    if len(polygons.corners) > 3 * (len(polygons.offsets) - 1):
        diagonals = *ends_of_sides(triangles), mesh.side * mesh.side
        found.append(tuple(map(backend.asarray, diagonals)))
    found.append(_sights(edges, move_fields(mesh, NUMPY, backend), depth))
    tail, head, squared = map(xp.concatenate, zip(*found, strict=True))
    order, starts = sorted_by(backend, edges.num_vertices, tail, head)
    first = order.take(backend.nonzero(starts))
    least = by_key(backend, starts.cumsum() - 1, squared.take(order), len(first), "min")
    new = backend.nonzero(first >= edges.num_edges)
    length = backend.asarray(np.sqrt(backend.to_host(least.take(new))) * unit_of(coords))
    return replace(
        edges,
        tail=xp.concatenate([edges.tail, tail.take(first.take(new))]),
        head=xp.concatenate([edges.head, head.take(first.take(new))]),
        weight=xp.concatenate([edges.weight, length]),
        polygons=None,
        unfolding=Unfolding(triangles, depth),
    )


def _sights(edges: EdgeList, mesh: Triangles, depth: int) -> tuple[Array, Array, Array]:
    """The lower end of each, its higher end, and its squared length."""
    backend, xp, corners = edges.backend, edges.backend.xp, len(mesh.vertex)
    size = corners * depth * (depth + 8) // 12  # Well-shaped triangles have fewer.
    while True:
        what = f"a graph of about {size:,} more edges"
        backend.require_memory(_BYTES_PER_SIGHT * size, what, "give a smaller unfold")
        sights = Sights(
            xp.empty(size, np.int32),
            xp.empty(size, np.int32),
            xp.empty(size),
            xp.zeros(1, np.int64),
        )
        list_sights.launch(backend, corners, mesh, depth, sights)
        if (size := backend.item(sights.size)) <= sights.capacity:
            return sights.tail[:size], sights.head[:size], sights.squared[:size]
