"""Recognising a planar st-graph.

The graph is embedded with its source and its sink on one face. It is then acyclic just if each face
is two directed paths, which every face can check for itself. Given a drawing, that takes O(n log n)
work and O(log^2 n) span, however long the paths are.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpuplanar.arguments._argument import first_set
from gpuplanar.backend._base import Backend
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.graph._topological import find_cycle, is_dag, listed
from gpuplanar.planar._embed import NotPlanarError, embedded, find_embedding
from gpuplanar.planar._embedding import Embedding, embedding_of
from gpuplanar.planar._st_edges import STEdges, oriented
from gpuplanar.planar._st_graph import STGraph
from gpuplanar.primitives._ids import ids, mask_of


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
    edges = edges_of(graph)
    with edges.backend.activate():
        return STGraph(embedded_st(edges))


def embedded_st(edges: EdgeList) -> STEdges:
    """Only a graph that fails is searched for a cycle, which takes as many steps as it has levels.

    By Euler's formula, each side of a directed cycle holds a source, a sink or a face that is a
    directed cycle too. The two poles share a face, and so are on one side.
    """
    if isinstance(edges, STEdges):
        return edges
    if not edges.directed:
        raise NotSTGraphError("it is undirected", "directed")
    try:
        source, sink = _poles(edges)
        embedding = _with_poles_outside(edges, source, sink)
    except NotSTGraphError:
        _refuse_cycles(edges)
        raise
    if _has_a_directed_face(edges.backend, embedding):
        _refuse_cycles(edges)
    return oriented(edges, embedding, source, sink)


def _refuse_cycles(edges: EdgeList) -> None:
    if not is_dag(edges):
        cycle = find_cycle(edges)
        message = f"it has the cycle {listed([*cycle, cycle[0]], ' -> ')}"
        raise NotSTGraphError(message, "cycle", cycle) from None


def _has_a_directed_face(backend: Backend, embedding: Embedding) -> bool:
    along, against = (
        mask_of(backend, embedding.face[side::2], embedding.num_faces) for side in (0, 1)
    )
    return not backend.item((along & against).all())


def _poles(edges: EdgeList) -> tuple[int, int]:
    backend, poles = edges.backend, []
    for kind, ends in (("sources", edges.head), ("sinks", edges.tail)):
        found = backend.to_host(
            backend.nonzero(~mask_of(backend, ends, edges.num_vertices))
        ).tolist()
        if len(found) != 1:
            raise NotSTGraphError(
                f"it has {len(found)} {kind} [{listed(found)}]; join them to one new vertex",
                kind,
                found,
            )
        poles += found
    return poles[0], poles[1]


def _with_poles_outside(edges: EdgeList, source: int, sink: int) -> Embedding:
    try:
        embedding = _facing(edges, embedded(edges).embedding, source, sink)
    except NotPlanarError as error:
        raise NotSTGraphError("it is not planar", "planar") from error
    if embedding := embedding or _with_a_common_face(edges, source, sink):
        return embedding
    message = f"no embedding has its source {source} and its sink {sink} on a common face"
    raise NotSTGraphError(message, "face", [source, sink])


def _facing(edges: EdgeList, embedding: Embedding, source: int, sink: int) -> Embedding | None:
    """The embedding with an outer face that both poles are on, if it has any such face."""
    backend, face = edges.backend, embedding.face
    if len(face) == 0:
        return embedding
    origin = edges.origins()
    at_sink = mask_of(backend, face.take(backend.nonzero(origin == sink)), embedding.num_faces)
    shared = (origin == source) & at_sink.take(face)
    found = first_set(backend, shared & (face == face[embedding.outer])) or first_set(
        backend, shared
    )
    return None if found is None else replace(embedding, outer=found[0])


def _with_a_common_face(edges: EdgeList, source: int, sink: int) -> Embedding | None:
    """Embed the graph with an edge from pole to pole, and take that edge away."""
    backend, m = edges.backend, len(edges.tail)
    tail, head = (
        backend.xp.concatenate([end, backend.xp.full(1, pole, np.int32)])
        for end, pole in ((edges.tail, source), (edges.head, sink))
    )
    try:
        closed = find_embedding(EdgeList(backend, edges.num_vertices, tail, head, None, True))
    except NotPlanarError:
        return None
    return _facing(
        edges,
        embedding_of(backend, closed.rotation.of_edges(backend, ids(backend, m))),
        source,
        sink,
    )
