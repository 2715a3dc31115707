"""What is made from an embedded graph."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from gpuplanar.arguments._argument import first_set
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.backend._transfer import move_fields
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.planar._embedding import PlanarEdges, Rotation, face_boundaries, with_rotation
from gpuplanar.primitives._ids import first_of_each_pair, interleave, positions_of
from gpuplanar.primitives._union_find import lowest_connected


def dual_of(planar: PlanarEdges) -> PlanarEdges:
    face, num_faces = planar.embedding.face, planar.embedding.num_faces
    left, right = face[::2].copy(), face[1::2].copy()
    dual = EdgeList(planar.backend, num_faces, left, right, planar.weight, planar.directed)
    return with_rotation(dual, Rotation(*face_boundaries(planar)))


def subgraph_of(planar: PlanarEdges, stays: Array) -> PlanarEdges:
    """The edges that a mask marks, on all vertices."""
    kept, gone = positions_of(planar.backend, stays), positions_of(planar.backend, ~stays)
    part = planar.recast(
        EdgeList,
        **{name: getattr(planar, name)[kept] for name in ("tail", "head", "weight")},
        row=None if planar.row is None else planar.row[kept],
        against=None if planar.against is None else planar.against[kept],
        columns={name: values[kept] for name, values in (planar.columns or {}).items()},
        geometry=None if planar.geometry is None else planar.geometry[planar.backend.to_host(kept)],
    )
    rotation = planar.embedding.rotation.of_edges(planar.backend, kept)
    return with_rotation(part, rotation, _still_outside(planar, kept, gone) if len(kept) else None)


def _still_outside(planar: PlanarEdges, kept: Array, gone: Array) -> int | None:
    """A kept half-edge of the outer face, once the faces beside each removed edge have merged."""
    backend, embedding, face = planar.backend, planar.embedding, planar.embedding.face
    merged = lowest_connected(backend, face[2 * gone], face[2 * gone + 1], embedding.num_faces)
    is_outer = (
        merged[face[interleave(backend, 2 * kept, 2 * kept + 1)]] == merged[face[embedding.outer]]
    )
    found = first_set(backend, is_outer)
    return None if found is None else found[0]


def to_networkx_embedding(planar: PlanarEdges) -> Any:
    import networkx as nx

    tail, head = planar.backend.to_host(planar.tail), planar.backend.to_host(planar.head)
    simple = first_of_each_pair(NUMPY, tail, head)[0]
    rotation = move_fields(planar.embedding.rotation, planar.backend, NUMPY).of_edges(NUMPY, simple)
    target = interleave(NUMPY, head[simple], tail[simple])[rotation.half_edges].tolist()
    names = range(planar.num_vertices) if planar.labels is None else planar.labels.tolist()
    clockwise = (reversed(target[begin:end]) for begin, end in pairwise(rotation.offsets.tolist()))
    embedding = nx.PlanarEmbedding()
    embedding.add_nodes_from(names)
    embedding.set_data(
        {u: [names[v] for v in row] for u, row in zip(names, clockwise, strict=True)}
    )
    return embedding
