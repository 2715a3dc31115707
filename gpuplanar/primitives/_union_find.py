"""Connectivity of edge lists that are already checked and on the backend.

A thread for each edge joins the sets of its ends, with atomic operations and no rounds. The work is
O(n log n) at most, and nearly linear in practice. The span has no proven bound.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.primitives._components import find_roots, unite
from gpuplanar.primitives._ids import ids, positions_of, renumbering
from gpuplanar.primitives._reduce import by_key


def lowest_connected(backend: Backend, tail: Array, head: Array, num_vertices: int) -> Array:
    """The lowest vertex of each vertex's component, in two launches."""
    parent, root = ids(backend, num_vertices), backend.xp.empty(num_vertices, np.int32)
    unite.launch(backend, len(tail), backend.asarray(tail), backend.asarray(head), parent)
    find_roots.launch(backend, num_vertices, parent, root)
    return root


def components(
    backend: Backend, tail: Array, head: Array, num_vertices: int
) -> tuple[Array, Array]:
    """Each vertex's component, and the lowest vertex of each component, ascending."""
    root = lowest_connected(backend, tail, head, num_vertices)
    roots = positions_of(backend, root == ids(backend, num_vertices))
    return renumbering(backend, roots, num_vertices).take(root), roots


def forest_mask(backend: Backend, tail: Array, head: Array, num_vertices: int) -> Array:
    """Borůvka's rounds: each component takes its lowest edge, so their number at least halves."""
    xp, edge = backend.xp, ids(backend, len(tail))
    in_forest = xp.zeros(len(tail), bool)
    while len(apart := backend.nonzero(tail != head)):
        tail, head, edge = tail.take(apart), head.take(apart), edge.take(apart)
        position = ids(backend, len(edge))
        lowest = xp.minimum(
            *(by_key(backend, end, position, num_vertices, "min") for end in (tail, head))
        )
        taken = lowest.take(backend.nonzero(lowest < len(edge)))
        in_forest[edge.take(taken)] = True
        part, roots = components(backend, tail.take(taken), head.take(taken), num_vertices)
        tail, head, num_vertices = part.take(tail), part.take(head), len(roots)
    return in_forest
