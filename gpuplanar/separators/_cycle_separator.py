"""Separators that are simple cycles, in biconnected planar graphs.

Faces are merged until one group of them holds between a third and two thirds of the cost, and the
boundary of that group is the cycle; `_shannon.py` has the steps. The work is O(n log n) and the
span O(log^2 n). It suits depth-first search, which needs a cycle and does not mind a long one.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.arguments._argument import first_set
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.planar._embed import embedded
from gpuplanar.planar._embedding import PlanarEdges
from gpuplanar.primitives._components import numbered_blocks
from gpuplanar.primitives._ids import first_of_each_pair, interleave, positions_of, renumbering
from gpuplanar.primitives._lists import rank_cycles
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._union_find import forest_mask, lowest_connected
from gpuplanar.separators._pieces import Pieces, one_piece, whole_costs
from gpuplanar.separators._separator import Separator
from gpuplanar.separators._shannon import (
    boundary_successors,
    heavy_superfaces,
    onto_faces,
    some_face,
)


@dataclass(frozen=True, eq=False, repr=False)
class CycleSeparator(Separator):
    """A :class:`Separator` whose vertices form a simple cycle.

    Attributes
    ----------
    cycle
        Its vertices in order, with side 0 on the left.
    """

    cycle: Array


def cycle_separator(graph: Graph, *, cost: Any = None, face_cost: Any = None) -> CycleSeparator:
    """A simple cycle with at most 2/3 of the cost on each side. It need not be short.

    Parameters
    ----------
    graph
        Planar and biconnected, with three vertices or more; it is embedded if need be.
    cost
        Of each vertex, not negative. By default all are equal.
    face_cost
        Of each face of ``embed(graph)``, in place of ``cost``. If one face has more than 2/3, the
        cycle is its boundary.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> gp.cycle_separator(gp.generators.grid(2, 2)).cycle.tolist()
    [0, 1, 3, 2]
    """
    if cost is not None and face_cost is not None:
        raise ValueError("give cost or face_cost, not both")
    edges = edges_of(graph)
    backend, n = edges.backend, edges.num_vertices
    with backend.activate():
        planar = embedded(edges)
        _refuse_unless_biconnected(edges)
        if face_cost is None:
            pieces = one_piece(planar, first_of_each_pair(backend, edges.tail, edges.head)[0])
            weight = onto_faces(pieces, whole_costs(backend, cost, "cost", n, "vertices"))
        else:
            pieces = one_piece(planar, positions_of(backend, edges.tail != edges.head))
            weight = _merged_face_costs(planar, pieces, face_cost)
        inside, _ = heavy_superfaces(
            pieces, weight, forest_mask(backend, pieces.tail, pieces.head, n)
        )
        successor = boundary_successors(pieces, inside)
        vertices = positions_of(backend, successor >= 0)
        _, order = rank_cycles(
            backend, renumbering(backend, vertices, n).take(successor.take(vertices))
        ).laid_out(backend)
        side = backend.xp.where(
            successor >= 0, -1, (~inside.take(some_face(pieces))).astype(np.int32)
        )
        return CycleSeparator(side, vertices, vertices.take(order))


def _merged_face_costs(planar: PlanarEdges, pieces: Pieces, face_cost: Any) -> Array:
    """The pieces have no loops, so a face inside one counts with the face around it."""
    backend, face = planar.backend, planar.embedding.face
    cost = whole_costs(backend, face_cost, "face_cost", planar.embedding.num_faces, "faces")
    loop = backend.nonzero(planar.tail == planar.head)
    merged = lowest_connected(backend, face.take(2 * loop), face.take(2 * loop + 1), len(cost))
    becomes = backend.xp.empty(len(cost), np.int32)
    becomes[merged.take(face.take(interleave(backend, 2 * pieces.edge, 2 * pieces.edge + 1)))] = (
        pieces.face
    )
    return by_key(backend, becomes.take(merged), cost, pieces.num_faces)


def _refuse_unless_biconnected(edges: EdgeList) -> None:
    backend, n = edges.backend, edges.num_vertices
    remedy = "take a block from primitives.biconnected_components, or use separator"
    if n < 3:
        raise ValueError(f"graph has {n} vertices, and a cycle needs 3; use separator")
    if at := first_set(backend, lowest_connected(backend, edges.tail, edges.head, n) != 0):
        raise ValueError(
            f"graph is not biconnected: no path joins vertices 0 and {at[0]}; {remedy}"
        )
    block = numbered_blocks(backend, edges.tail, edges.head, n)
    origin = backend.xp.where(
        interleave(backend, *[edges.tail == edges.head] * 2), -1, edges.origins()
    )
    least, most = (
        by_key(backend, origin, interleave(backend, block, block), n, op) for op in ("min", "max")
    )
    if at := first_set(backend, least != most):
        raise ValueError(f"graph is not biconnected: vertex {at[0]} is a cut vertex; {remedy}")
