"""Embeddings that a caller gives, and their checks."""

from __future__ import annotations

import itertools
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from gpuplanar._warnings import warn
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import refuse_where
from gpuplanar.arguments._objects import object_array
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._build import from_edges
from gpuplanar.graph._convert import (
    columns_of,
    numeric_attributes,
    warn_if_no_edge_has,
)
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


def from_rotation(
    neighbours: Any, coords: Any, backend: str | None, name: str = "neighbours"
) -> PlanarEdges:
    start, end = _listed_pairs(neighbours)
    low, high = simple_edges(NUMPY, start, end)
    edges = from_edges(low, high, None, len(neighbours), False, coords, backend)
    with edges.backend.activate():
        half_edges = edges.backend.asarray(find_half_edges(NUMPY, low, high, start, end))
        rotation = rotation_in_order(edges.backend, edges.origins(), edges.num_vertices, half_edges)
        return _if_planar(edges, rotation, name)


def from_next(edges: EdgeList, following: Array) -> PlanarEdges:
    backend, halves, origin = edges.backend, len(following), edges.origins()

    def refuse(mask: Array, complaint: str) -> None:
        refuse_where(backend, mask, following, "next", complaint)

    refuse(count_by_key(backend, following, halves)[following] > 1, "it follows two half-edges")
    refuse(
        origin[following] != origin[ids(backend, halves) ^ 1],
        "it must start where this half-edge ends",
    )
    rotation = rotation_of_faces(backend, origin, edges.num_vertices, following)
    refuse(
        rotation.next_in_face(backend) != following,
        "the half-edges at its origin must form one cycle",
    )
    return _if_planar(edges, rotation, "next")


def from_networkx_embedding(embedding: Any, weight: Any, backend: str | None) -> PlanarEdges:
    if not hasattr(embedding, "neighbors_cw_order"):
        raise TypeError(
            f"embedding must be a networkx.PlanarEmbedding, not {type(embedding).__name__}"
        )
    number = {node: position for position, node in enumerate(embedding)}
    neighbours = [[number[v] for v in reversed(_clockwise(embedding, u))] for u in embedding]
    planar = replace(
        from_rotation(neighbours, None, backend, "embedding"), labels=object_array(embedding)
    )
    attributes = [data for *_, data in embedding.edges(data=True)]
    ends = [planar.labels[planar.backend.to_host(end)] for end in (planar.tail, planar.head)]
    both_ways = [embedding[v][u] | embedding[u][v] for u, v in zip(*ends, strict=True)]
    kept = [{k: v for k, v in data.items() if k not in ("cw", "ccw")} for data in both_ways]
    planar = replace(planar, columns=columns_of(planar.backend, kept))
    if weight is None:
        if found := [name for name in numeric_attributes(attributes) if name not in ("cw", "ccw")]:
            warn(
                f"every edge has weight 1, though the embedding has {', '.join(map(repr, found))}; "
                "give one as weight=, or weight=False for hops"
            )
        return planar
    warn_if_no_edge_has(weight, [{k: d[k] for k in d.keys() - {"cw", "ccw"}} for d in attributes])
    weights = [_weight_of(embedding, u, v, weight) for u, v in zip(*ends, strict=True)]
    return replace(planar, weight=gate.weights(weights, planar.num_edges).to(planar.backend))


def _clockwise(embedding: Any, u: Any) -> list[Any]:
    """Links that an edit has left stale may lead nowhere, or round and round."""
    degree, order = len(embedding[u]), []
    with suppress(KeyError):
        order = list(itertools.islice(embedding.neighbors_cw_order(u), degree + 1))
    if len(order) != degree or set(order) != set(embedding[u]):
        raise ValueError(
            f"the 'cw' links of node {u!r} do not go once round its neighbours; "
            "make the embedding again, with networkx.check_planarity or its set_data"
        )
    for v in order:
        if u == v or u not in embedding[v]:
            raise ValueError(
                f"the half-edge ({u!r}, {v!r}) is a loop or has no twin; remove it, or add the twin"
            )
    return order


def _weight_of(embedding: Any, u: Any, v: Any, name: Any) -> Any:
    found = [half[name] for half in (embedding[u][v], embedding[v][u]) if name in half] or [1]
    if found[0] != found[-1] or isinstance(found[0], str):
        raise ValueError(f"edge ({u!r}, {v!r}) has the weights {found}; give it one number")
    return found[0]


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
