"""Connectivity of edge lists that are already checked and on the backend."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.primitives._components import find_roots, unite
from gpuplanar.primitives._ids import ids, positions_of, renumbering
from gpuplanar.primitives._reduce import by_key


def lowest_connected(on: Backend, tail: Array, head: Array, num_vertices: int) -> Array:
    """The lowest vertex of each vertex's component, in two launches."""
    parent, root = ids(on, num_vertices), on.xp.empty(num_vertices, np.int32)
    unite.on(on)(len(tail), on.asarray(tail), on.asarray(head), parent)
    find_roots.on(on)(num_vertices, parent, root)
    return root


def components(on: Backend, tail: Array, head: Array, num_vertices: int) -> tuple[Array, Array]:
    """Each vertex's component, and the lowest vertex of each component, ascending."""
    root = lowest_connected(on, tail, head, num_vertices)
    roots = positions_of(on, root == ids(on, num_vertices))
    return renumbering(on, roots, num_vertices).take(root), roots


def forest_mask(on: Backend, tail: Array, head: Array, num_vertices: int) -> Array:
    """Borůvka's rounds: each component takes its lowest edge, so their number at least halves."""
    xp, edge = on.xp, ids(on, len(tail))
    in_forest = xp.zeros(len(tail), bool)
    while len(apart := on.nonzero(tail != head)):
        tail, head, edge = tail.take(apart), head.take(apart), edge.take(apart)
        position = ids(on, len(edge))
        lowest = xp.minimum(
            *(by_key(on, end, position, num_vertices, "min") for end in (tail, head))
        )
        taken = lowest.take(on.nonzero(lowest < len(edge)))
        in_forest[edge.take(taken)] = True
        label, roots = components(on, tail.take(taken), head.take(taken), num_vertices)
        tail, head, num_vertices = label.take(tail), label.take(head), len(roots)
    return in_forest
