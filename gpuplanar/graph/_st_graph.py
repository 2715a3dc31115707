"""Planar st-graphs: acyclic, with one source and one sink, which lie on the outer face."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuplanar.backend import _validate as validate
from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import choose, move
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._embed import NotPlanarError, embed, find_embedding
from gpuplanar.graph._embedding import Embedding, embedding_of, rotation_in_order
from gpuplanar.graph._graph import Graph, checked_graph
from gpuplanar.graph._planar import PlanarGraph
from gpuplanar.graph._st_orders import edge_ranks, vertex_ranks
from gpuplanar.graph._topological import find_cycle, listed
from gpuplanar.primitives._ids import ids, interleave, inverse_permutation, mask_of
from gpuplanar.primitives._reduce import by_key, count_by_key
from gpuplanar.primitives._scan import offsets_of


class NotSTGraphError(ValueError):
    """The graph is not a planar st-graph.

    Attributes
    ----------
    condition
        The first that fails: ``"directed"``, ``"cycle"``, ``"sources"``, ``"sinks"``, ``"planar"``
        or ``"face"``.
    vertices
        The cycle in order, the sources, the sinks, or for ``"face"`` the source and the sink.
    """

    def __init__(self, message: str, condition: str, vertices: Sequence[int] = ()) -> None:
        super().__init__(message, condition, vertices)
        self.condition, self.vertices = condition, list(vertices)

    def __str__(self) -> str:
        return f"the graph is not a planar st-graph: {self.args[0]}"


@dataclass(frozen=True)
class Order:
    """One of the two orders, and for each vertex the edge in that comes last in it, or -1."""

    edge_rank: Array
    vertex_rank: Array
    last_in: Array


@dataclass(frozen=True)
class STEmbedding(Embedding):
    source: int
    sink: int
    left: Order
    right: Order


@dataclass(frozen=True, eq=False, repr=False)
class Visibility:
    """A drawing in which vertices are horizontal bars, and edges vertical lines that cross none.

    Attributes
    ----------
    y, left, right
        The height and the two ends of each vertex's bar.
    x
        Of each edge, which runs up from the bar of its tail to that of its head.
    """

    y: Array
    left: Array
    right: Array
    x: Array

    def __repr__(self) -> str:
        return f"<Visibility: {len(self.y):,} bars, {len(self.x):,} lines>"


class STGraph(PlanarGraph):
    """A planar st-graph, made by :func:`embed_st`. Left and right are as seen with edges upward."""

    @property
    def source(self) -> int:
        return self._st.source

    @property
    def sink(self) -> int:
        return self._st.sink

    @property
    def left_order(self) -> Array:
        """Each vertex's rank in the order "reaches, or else is left of"."""
        return self._on.expose(self._st.left.vertex_rank)

    @property
    def right_order(self) -> Array:
        return self._on.expose(self._st.right.vertex_rank)

    def reaches(self, u: Any, v: Any) -> Array:
        """Whether a path leads from u to v, pair by pair, in O(1) each. Closed edges count too."""
        with self._on.activate():
            u, v, shape = validate.vertex_pairs(self._on, self.num_vertices, u=u, v=v)
            left, right = self._st.left.vertex_rank, self._st.right.vertex_rank
            return ((left[u] <= left[v]) & (right[u] <= right[v])).reshape(shape)

    def edge_faces(self) -> tuple[Array, Array]:
        """The face left and right of each edge.

        The outer face counts as two: ``outer_face`` on the left, and ``num_faces`` on the right.
        """
        with self._on.activate():
            face = self._embedding.face
            return face[::2].copy(), self._on.xp.where(
                face[1::2] == self.outer_face, self.num_faces, face[1::2]
            )

    def vertex_faces(self) -> tuple[Array, Array]:
        """The face left and right of each vertex, between its edges in and its edges out."""
        on, outside = self._on, (self.outer_face, self.num_faces)
        with on.activate():
            left, right = (
                on.xp.concatenate([face, on.xp.full(1, outer, np.int32)]).take(order.last_in)
                for face, outer, order in zip(
                    self.edge_faces(), outside, (self._st.right, self._st.left), strict=True
                )
            )
            return left, right

    def st_dual(self) -> STGraph:
        """The st-graph on the faces of :meth:`edge_faces`; each edge runs from left to right."""
        if self.num_edges == 0:
            return self
        on = self._on
        with on.activate():
            dual = EdgeList(on, self.num_faces + 1, *self.edge_faces(), self._edges.weight, True)
            rotation = rotation_in_order(
                on,
                interleave(on, dual.tail, dual.head),
                dual.num_vertices,
                self.face_boundaries()[1],
            )
            embedding = embedding_of(on, rotation, self._embedding.outer ^ 1)
            return _oriented(dual, embedding, self.outer_face, self.num_faces)

    def visibility(self) -> Visibility:
        """The visibility representation, on an integer grid."""
        on, edges, x = self._on, self._edges, self._st.left.edge_rank
        with on.activate():
            origin, both = interleave(on, edges.tail, edges.head), interleave(on, x, x)
            left, right = (by_key(on, origin, both, self.num_vertices, op) for op in ("min", "max"))
            right = on.xp.maximum(right, 0)
            return Visibility(
                self._levels.level.copy(), on.xp.minimum(left, right), right, x.copy()
            )

    @property
    def _st(self) -> STEmbedding:
        return self._edges.structure


def embed_st(graph: Graph) -> STGraph:
    """Recognise a planar st-graph, and embed it with its source and sink on the outer face.

    An embedding that the graph has, or that its coordinates give, is kept if it has such a face.

    Raises
    ------
    NotSTGraphError
        It says which condition fails.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> diamond = gp.embed_st(gp.Graph.from_edges([0, 0, 1, 2], [1, 2, 3, 3]))
    >>> diamond.reaches([0, 1], [3, 2]).tolist()
    [True, False]
    """
    if isinstance(graph, STGraph):
        return graph
    on, edges = checked_graph(graph)._on, graph._edges
    with on.activate():
        source, sink = _poles(graph)
        try:
            embedding = _facing(edges, embed(graph)._embedding, source, sink)
        except NotPlanarError as error:
            raise NotSTGraphError("it is not planar", "planar") from error
        return _oriented(edges, embedding or _with_a_common_face(edges, source, sink), source, sink)


def alignment_grid(diagonal: Any, down: Any, right: Any, *, backend: str | None = None) -> STGraph:
    """The grid DAG that aligns p items with q, from vertex 0 to the last.

    Vertex ``i * (q + 1) + j`` stands for the first i and the first j items. Edges are numbered
    diagonal, then down, then right, each kind row by row.

    Parameters
    ----------
    diagonal
        Shape (p, q): the cost from (i, j) to (i + 1, j + 1).
    down, right
        The costs to (i + 1, j) and to (i, j + 1); they broadcast to (p, q + 1) and (p + 1, q).

    Examples
    --------
    Edit distance:

    >>> import numpy as np, gpuplanar as gp
    >>> a, b = np.array(list("kitten")), np.array(list("sitting"))
    >>> float(gp.shortest_paths(gp.alignment_grid(a[:, None] != b, 1, 1), 0).distance[-1])
    3.0

    Dynamic time warping, in which a step costs the cell that it enters:

    >>> cell = abs(np.array([1, 2, 3, 5])[:, None] - np.array([1, 3, 3, 4]))
    >>> grid = gp.alignment_grid(cell[1:, 1:], cell[1:], cell[:, 1:])
    >>> float(cell[0, 0] + gp.shortest_paths(grid, 0).distance[-1])
    2.0
    """
    costs = {
        "diagonal": validate.reals(diagonal, "diagonal", ndim=2),
        "down": validate.reals(down, "down"),
        "right": validate.reals(right, "right"),
    }
    on, (p, q) = choose(backend, *costs.values()), costs["diagonal"].shape
    validate.count((p + 1) * (q + 1), "the number of cells", high=validate.MAX_EDGES // 3)
    with on.activate():
        xp, cell = on.xp, ids(on, (p + 1) * (q + 1)).reshape(p + 1, q + 1)
        tails, heads = (
            (cell[:-1, :-1], cell[:-1], cell[:, :-1]),
            (cell[1:, 1:], cell[1:], cell[:, 1:]),
        )
        weights = []
        for (name, cost), tail in zip(costs.items(), tails, strict=True):
            try:
                weights.append(xp.broadcast_to(move(cost, on), tail.shape))
            except ValueError:
                raise ValueError(
                    f"{name} has shape {cost.shape}, and must broadcast to {tail.shape}"
                ) from None
        arrays = (
            xp.concatenate([part.ravel() for part in parts]) for parts in (tails, heads, weights)
        )
        coords = xp.stack([cell.ravel() % (q + 1), -(cell.ravel() // (q + 1))], axis=1)
        return embed_st(Graph.from_edges(*arrays, coords=coords, backend=on.name))


def _poles(graph: Graph) -> tuple[int, int]:
    on, edges = graph._on, graph._edges
    if not graph.directed:
        raise NotSTGraphError("it is undirected", "directed")
    if graph._levels.blocked is not None:
        cycle = find_cycle(edges, graph._levels.blocked)
        raise NotSTGraphError(
            f"it has the cycle {listed([*cycle, cycle[0]], ' -> ')}", "cycle", cycle
        )
    poles = []
    for kind, ends in (("sources", edges.head), ("sinks", edges.tail)):
        found = on.to_host(on.nonzero(~mask_of(on, ends, graph.num_vertices))).tolist()
        if len(found) != 1:
            raise NotSTGraphError(
                f"it has {len(found)} {kind} [{listed(found)}]; join them to one new vertex",
                kind,
                found,
            )
        poles += found
    return poles[0], poles[1]


def _facing(edges: EdgeList, embedding: Embedding, source: int, sink: int) -> Embedding | None:
    """The embedding with an outer face that both poles are on, if it has any such face."""
    on, face = edges.on, embedding.face
    if len(face) == 0:
        return embedding
    origin = interleave(on, edges.tail, edges.head)
    at_sink = mask_of(on, face.take(on.nonzero(origin == sink)), embedding.num_faces)
    shared = (origin == source) & at_sink.take(face)
    found = validate.first_set(on, shared & (face == face[embedding.outer])) or validate.first_set(
        on, shared
    )
    return None if found is None else replace(embedding, outer=found[0])


def _with_a_common_face(edges: EdgeList, source: int, sink: int) -> Embedding:
    """Embed the graph with an edge from pole to pole, and take that edge away."""
    on, m = edges.on, len(edges.tail)
    tail, head = (
        on.xp.concatenate([end, on.xp.full(1, pole, np.int32)])
        for end, pole in ((edges.tail, source), (edges.head, sink))
    )
    try:
        closed = find_embedding(EdgeList(on, edges.num_vertices, tail, head, None, True))
    except NotPlanarError:
        message = f"no embedding has its source {source} and its sink {sink} on a common face"
        raise NotSTGraphError(message, "face", [source, sink]) from None
    embedding = _facing(
        edges, embedding_of(on, closed.rotation.of_edges(on, ids(on, m))), source, sink
    )
    assert embedding is not None
    return embedding


def _oriented(edges: EdgeList, embedding: Embedding, source: int, sink: int) -> STGraph:
    """Counterclockwise, a vertex has its edges out from right to left, then those in."""
    on, xp, n, m = edges.on, edges.on.xp, edges.num_vertices, len(edges.tail)
    following, face, edge = embedding.next, embedding.face, ids(on, m)
    is_outer = face == face[embedding.outer] if m else face > 0
    # The left side of a face runs against its edges. So along a face, an edge followed by another
    # in the same direction is the outermost on that side, both into its head and out of it.
    last_left, last_right = (xp.full(n, -1, np.int32) for _ in range(2))
    leftmost_in = on.nonzero((following[::2] % 2 == 0) | ((edges.head == sink) & is_outer[::2]))
    rightmost_in = on.nonzero(
        (inverse_permutation(on, following)[1::2] % 2 == 1)
        | ((edges.head == sink) & is_outer[1::2])
    )
    last_right[edges.head.take(leftmost_in)], last_left[edges.head.take(rightmost_in)] = (
        edge.take(leftmost_in),
        edge.take(rightmost_in),
    )
    leftmost_out = xp.zeros(n, np.int32)
    starts = on.nonzero(
        (inverse_permutation(on, following)[::2] % 2 == 0)
        | ((edges.tail == source) & is_outer[::2])
    )
    leftmost_out[edges.tail.take(starts)] = 2 * edge.take(starts)

    place, degree = (
        inverse_permutation(on, embedding.rotation.half_edges),
        embedding.rotation.offsets,
    )
    turn = (place.take(leftmost_out.take(edges.tail)) - place[::2]) % (
        degree[1:] - degree[:-1]
    ).take(edges.tail)
    offsets = offsets_of(on, count_by_key(on, edges.tail, n))
    orders = []
    for last_in, at in (
        (last_left, offsets.take(edges.tail) + turn),
        (last_right, offsets.take(edges.tail + 1) - 1 - turn),
    ):
        rank = edge_ranks(on, edges.head, offsets, inverse_permutation(on, at), last_in, source)
        orders.append(Order(rank, vertex_ranks(on, rank, last_in), last_in))
    outer = on.item(leftmost_out[source]) if m else -1
    structure = STEmbedding(
        embedding.rotation, following, face, embedding.num_faces, outer, source, sink, *orders
    )
    return STGraph(replace(edges, structure=structure))
