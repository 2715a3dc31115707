"""Embeddings that a caller gives, and their checks."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import refuse_where
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._build import from_edges
from gpuplanar.graph._convert import object_array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.planar._embedding import (
    PlanarEdges,
    Rotation,
    find_half_edges,
    genus,
    rotation_in_order,
    rotation_of_faces,
    with_rotation,
)
from gpuplanar.primitives._ids import ids, pack, simple_edges
from gpuplanar.primitives._reduce import count_by_key


def from_rotation(neighbours: Any, coords: Any, backend: str | None) -> PlanarEdges:
    start, end = _listed_pairs(neighbours)
    low, high = simple_edges(NUMPY, start, end)
    edges = from_edges(low, high, None, len(neighbours), False, coords, backend)
    with edges.on.activate():
        half_edges = edges.on.asarray(find_half_edges(NUMPY, low, high, start, end))
        rotation = rotation_in_order(edges.on, edges.origins(), edges.num_vertices, half_edges)
        return _if_planar(edges, rotation, "neighbours")


def from_next(edges: EdgeList, following: Array) -> PlanarEdges:
    on, halves, origin = edges.on, len(following), edges.origins()

    def refuse(mask: Array, complaint: str) -> None:
        refuse_where(on, mask, following, "next", complaint)

    refuse(count_by_key(on, following, halves)[following] > 1, "it follows two half-edges")
    refuse(
        origin[following] != origin[ids(on, halves) ^ 1], "it must start where this half-edge ends"
    )
    rotation = rotation_of_faces(on, origin, edges.num_vertices, following)
    refuse(
        rotation.next_in_face(on) != following, "the half-edges at its origin must form one cycle"
    )
    return _if_planar(edges, rotation, "next")


def from_networkx_embedding(embedding: Any, backend: str | None) -> PlanarEdges:
    if not hasattr(embedding, "neighbors_cw_order"):
        raise TypeError(
            f"embedding must be a networkx.PlanarEmbedding, not {type(embedding).__name__}"
        )
    number = {node: position for position, node in enumerate(embedding)}
    neighbours = [[number[v] for v in embedding.neighbors_cw_order(u)][::-1] for u in embedding]
    return replace(from_rotation(neighbours, None, backend), labels=object_array(embedding))


def _listed_pairs(neighbours: Any) -> tuple[Array, Array]:
    if isinstance(neighbours, dict) or not all(hasattr(row, "__len__") for row in neighbours):
        raise TypeError("neighbours must be a list that has a list for each vertex")
    n, flat = len(neighbours), [v for row in neighbours for v in row]
    start = np.repeat(ids(NUMPY, n), [len(row) for row in neighbours])
    end = gate.vertex_ids(flat, "neighbours", n).to(NUMPY, np.int32)
    listed, times = np.unique(pack(start, end), return_counts=True)
    wrong = (start == end) | ~np.isin(pack(end, start), listed[times == 1])
    if wrong.any():
        u, v = start[wrong.argmax()], end[wrong.argmax()]
        raise ValueError(
            f"neighbours[{u}] lists {v}; two different vertices must list each other once. "
            "For loops and parallel edges, use PlanarGraph.from_next"
        )
    return start, end


def _if_planar(edges: EdgeList, rotation: Rotation, name: str) -> PlanarEdges:
    planar = with_rotation(edges, rotation)
    if handles := genus(edges, planar.embedding):
        raise ValueError(
            f"{name} gives an embedding of genus {handles}, not a planar one; "
            "gpuplanar.embed finds one if there is any"
        )
    return planar
