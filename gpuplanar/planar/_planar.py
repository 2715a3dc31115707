"""A graph together with a planar embedding."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as validate
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import move, move_fields
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._convert import object_array
from gpuplanar.graph._edge_list import EdgeList, from_edges
from gpuplanar.graph._graph import Graph, checked_graph
from gpuplanar.planar._embedding import (
    Embedding,
    Rotation,
    embedding_of,
    find_half_edges,
    genus,
    rotation_in_order,
    rotation_of_faces,
)
from gpuplanar.planar._triangulate import triangulated
from gpuplanar.primitives._ids import (
    first_of_each_pair,
    ids,
    interleave,
    inverse_permutation,
    mask_of,
    pack,
    positions_of,
    simple_edges,
)
from gpuplanar.primitives._lists import rank_cycles
from gpuplanar.primitives._reduce import count_by_key
from gpuplanar.primitives._union_find import lowest_connected


class PlanarGraph(Graph):
    """A :class:`Graph` with an embedding, as a doubly connected edge list in flat arrays.

    Make one with :func:`gpuplanar.embed`, or from a rotation system. Half-edge ``2e`` runs from the
    tail of edge ``e`` to its head and ``2e + 1`` back, so ``h ^ 1`` is the twin of ``h``. The face
    of a half-edge is on its left. Each component has its own faces; an isolated vertex has none.
    """

    @staticmethod
    def from_rotation(
        neighbours: Any, *, coords: Any = None, backend: str | None = None
    ) -> PlanarGraph:
        """A simple undirected graph from each vertex's neighbours, listed counterclockwise.

        Edges have weight 1, and are sorted by their ends.

        >>> import gpuplanar as gp
        >>> gp.PlanarGraph.from_rotation([[1, 2], [2, 0], [0, 1]]).num_faces
        2
        """
        if isinstance(neighbours, dict) or not all(hasattr(row, "__len__") for row in neighbours):
            raise TypeError("neighbours must be a list that has a list for each vertex")
        n = len(neighbours)
        end = validate.vertex_ids([v for row in neighbours for v in row], "neighbours", n).astype(
            np.int32
        )
        start = np.repeat(ids(NUMPY, n), [len(row) for row in neighbours])
        listed, times = np.unique(pack(start, end), return_counts=True)
        wrong = (start == end) | ~np.isin(pack(end, start), listed[times == 1])
        if wrong.any():
            u, v = start[wrong.argmax()], end[wrong.argmax()]
            raise ValueError(
                f"neighbours[{u}] lists {v}; two different vertices must list each other once. "
                "For loops and parallel edges, use PlanarGraph.from_next"
            )
        low, high = simple_edges(NUMPY, start, end)
        edges = from_edges(low, high, None, n, False, coords, backend)
        with edges.on.activate():
            half_edges = edges.on.asarray(find_half_edges(NUMPY, low, high, start, end))
            origin = interleave(edges.on, edges.tail, edges.head)
            return _checked(edges, rotation_in_order(edges.on, origin, n, half_edges), "neighbours")

    @staticmethod
    def from_next(graph: Graph, next: Any) -> PlanarGraph:
        """Any graph, embedded so that ``next[h]`` follows half-edge ``h`` in its face."""
        edges = checked_graph(graph)._edges
        on, halves = edges.on, 2 * graph.num_edges
        following = validate.integers(next, "next", 1, 0, halves, f"there are {halves} half-edges")
        validate.same_length("next", following, halves, "half-edges")
        with on.activate():
            following, origin = (
                move(following, on, np.int32),
                interleave(on, edges.tail, edges.head),
            )
            refuse = partial(validate.refuse_where, array=following, name="next")
            refuse(
                count_by_key(on, following, halves)[following] > 1,
                complaint="it follows two half-edges",
            )
            refuse(
                origin[following] != origin[ids(on, halves) ^ 1],
                complaint="it must start where this half-edge ends",
            )
            rotation = rotation_of_faces(on, origin, graph.num_vertices, following)
            refuse(
                rotation.next_in_face(on) != following,
                complaint="the half-edges at its origin must form one cycle",
            )
            return _checked(edges, rotation, "next")

    @staticmethod
    def from_networkx_embedding(embedding: Any, *, backend: str | None = None) -> PlanarGraph:
        """From a ``networkx.PlanarEmbedding``, whose nodes become the ``labels``."""
        if not hasattr(embedding, "neighbors_cw_order"):
            raise TypeError(
                f"embedding must be a networkx.PlanarEmbedding, not {type(embedding).__name__}"
            )
        number = {node: position for position, node in enumerate(embedding)}
        neighbours = [[number[v] for v in embedding.neighbors_cw_order(u)][::-1] for u in embedding]
        edges = PlanarGraph.from_rotation(neighbours, backend=backend)._edges
        return PlanarGraph(replace(edges, labels=object_array(embedding)))

    @property
    def origin(self) -> Array:
        """The vertex that each half-edge leaves."""
        with self._on.activate():
            return interleave(self._on, self._edges.tail, self._edges.head)

    @property
    def next(self) -> Array:
        """The half-edge after each in its face."""
        return self._on.expose(self._embedding.next)

    @property
    def prev(self) -> Array:
        return self._on.expose(self._prev)

    @property
    def face(self) -> Array:
        """The face on the left of each half-edge. Faces are in the order of their lowest ones."""
        return self._on.expose(self._embedding.face)

    @property
    def num_faces(self) -> int:
        return self._embedding.num_faces

    @property
    def outer_face(self) -> int:
        """The unbounded face; -1 if there are no edges.

        In a drawing it is that of the leftmost component, in a mesh the longest hole, and otherwise
        the longest face.
        """
        outer = self._embedding.outer
        return -1 if outer < 0 else self._on.item(self._embedding.face[outer])

    def rotation(self) -> tuple[Array, Array]:
        """CSR offsets, and the half-edges that leave each vertex, counterclockwise."""
        rotation = self._embedding.rotation
        return self._on.expose(rotation.offsets), self._on.expose(rotation.half_edges)

    def face_boundaries(self) -> tuple[Array, Array]:
        """CSR offsets, and the half-edges of each face in order."""
        with self._on.activate():
            return rank_cycles(self._on, self._embedding.next).laid_out(self._on)

    def dual(self) -> PlanarGraph:
        """A vertex for each face. Each edge keeps its weight, and runs from left to right."""
        edges, face = self._edges, self._embedding.face
        with self._on.activate():
            dual = EdgeList(
                self._on,
                self.num_faces,
                face[::2].copy(),
                face[1::2].copy(),
                edges.weight,
                self.directed,
            )
            return _with_rotation(dual, Rotation(*self.face_boundaries()))

    def triangulate(self) -> PlanarGraph:
        """The graph, connected, with edges added until no face has more than three.

        The new edges come last and have weight ``inf``, so distances stay the same. A simple graph
        of three vertices or more stays simple, and gets 3n - 6 edges.
        """
        on, edges = self._on, self._edges
        with on.activate():
            origin, rotation = triangulated(edges, self._embedding)
            weight = on.xp.concatenate(
                [edges.weight, on.xp.full(len(origin) // 2 - self.num_edges, np.inf)]
            )
            edges = replace(edges, tail=origin[::2].copy(), head=origin[1::2].copy(), weight=weight)
            return _with_rotation(edges, rotation, self._embedding.outer)

    def subgraph(self, edges: Any = None, *, vertices: Any = None) -> PlanarGraph:
        """Some of the edges, or those among some vertices, in the same embedding.

        Each argument is a mask or a list of ids. All vertices stay, with their numbers; the edges
        that stay keep their order.
        """
        on, whole, embedding = self._on, self._edges, self._embedding
        with on.activate():
            stays = _selection(on, vertices, "vertices", self.num_vertices)
            stays = (
                stays[whole.tail]
                & stays[whole.head]
                & _selection(on, edges, "edges", self.num_edges)
            )
            kept, gone = positions_of(on, stays), positions_of(on, ~stays)
            outer = None
            if len(kept):
                # The faces on both sides of a removed edge merge.
                face = embedding.face
                merged = lowest_connected(on, face[2 * gone], face[2 * gone + 1], self.num_faces)
                is_outer = (
                    merged[face[interleave(on, 2 * kept, 2 * kept + 1)]]
                    == merged[face[embedding.outer]]
                )
                outer = (validate.first_set(on, is_outer) or (None,))[0]
            part = replace(
                whole, tail=whole.tail[kept], head=whole.head[kept], weight=whole.weight[kept]
            )
            return _with_rotation(part, embedding.rotation.of_edges(on, kept), outer)

    def validate(self) -> None:
        """Check from scratch that the arrays describe a planar embedding, or raise ValueError."""
        rebuilt = PlanarGraph.from_next(self, self.next)
        with self._on.activate():
            face = self._embedding.face
            validate.refuse_where(
                rebuilt._embedding.face != face, face, "face", "next says otherwise"
            )

    def to_networkx_embedding(self) -> Any:
        """A ``networkx.PlanarEmbedding``. It omits loops, and parallel edges but one."""
        import networkx as nx

        on, edges = self._on, self._edges
        tail, head = on.to_host(edges.tail), on.to_host(edges.head)
        simple = first_of_each_pair(NUMPY, tail, head)[0]
        rotation = move_fields(self._embedding.rotation, NUMPY).of_edges(NUMPY, simple)
        target = interleave(NUMPY, head[simple], tail[simple])[rotation.half_edges].tolist()
        names = range(self.num_vertices) if edges.labels is None else edges.labels.tolist()
        embedding = nx.PlanarEmbedding()
        embedding.add_nodes_from(names)
        embedding.set_data(
            {
                name: [names[v] for v in reversed(target[begin:end])]
                for name, (begin, end) in zip(
                    names, pairwise(rotation.offsets.tolist()), strict=True
                )
            }
        )
        return embedding

    @property
    def _embedding(self) -> Embedding:
        return self._edges.structure

    @cached_property
    def _prev(self) -> Array:
        with self._on.activate():
            return inverse_permutation(self._on, self._embedding.next)


def _with_rotation(edges: EdgeList, rotation: Rotation, outer: int | None = None) -> PlanarGraph:
    return PlanarGraph(
        replace(edges, polygons=None, structure=embedding_of(edges.on, rotation, outer))
    )


def _checked(edges: EdgeList, rotation: Rotation, name: str) -> PlanarGraph:
    graph = _with_rotation(edges, rotation)
    if handles := genus(edges, graph._embedding):
        raise ValueError(
            f"{name} gives an embedding of genus {handles}, not a planar one; "
            "gpuplanar.embed finds one if there is any"
        )
    return graph


def _selection(on: Backend, chosen: Any, name: str, size: int) -> Array:
    if chosen is None:
        return on.xp.ones(size, bool)
    chosen, _ = validate.numbers(chosen, name, ndim=1)
    if chosen.dtype == bool:
        validate.same_length(name, chosen, size, name)
        return move(chosen, on)
    return mask_of(
        on, move(validate.integers(chosen, name, 1, 0, size, f"there are {size} {name}"), on), size
    )
