"""Minimum cuts, and the choice between the two methods.

If a face touches both the sources and the sinks, every cut passes through it. That face is split
there, and the cut is the shortest path of the dual from one part to the other: Hassin, "Maximum
Flow in (s, t) Planar Networks". That is one search. Any other cut takes the method of `_reif.py`.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from gpuplanar.arguments._argument import first_set
from gpuplanar.backend._base import Array
from gpuplanar.cuts._reif import joining, reif_cut
from gpuplanar.cuts._shores import Shores, shores_of
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, edges_of, vertices_on
from gpuplanar.graph._weights import first_negative_edge
from gpuplanar.planar._embed import NotPlanarError, embedded, reworded
from gpuplanar.planar._embedding import PlanarEdges
from gpuplanar.primitives._ids import distinct, mask_of, positions_of
from gpuplanar.primitives._monge_batch import headroom
from gpuplanar.primitives._union_find import lowest_connected
from gpuplanar.search._single import edges_to, tree_to

_OTHERS = "use networkx.minimum_cut, scipy.sparse.csgraph.maximum_flow or PyMaxflow"
# The rounding of a spine that is so many times longer than the cut could hide a better cut.
_LONGEST_SPINE = 2.0**12


class Cut:
    """Edges whose removal leaves no path from a source to a sink.

    Attributes
    ----------
    value
        The sum of their capacities; ``inf`` if edges that cannot be cut join a source to a sink.
    edges
        Their ids, ascending.
    side
        For each vertex, whether a source still reaches it. The edges are those that leave this set.
    """

    def __init__(self, value: float, edges: Array, side: Array) -> None:
        self.value, self.edges, self.side = value, edges, side

    def __repr__(self) -> str:
        return f"<Cut of {len(self.edges):,} edges, with value {self.value:g}>"


def minimum_cut(graph: Graph, sources: Any, sinks: Any) -> Cut:
    """The edges of least total weight that separate the sources from the sinks.

    Parameters
    ----------
    graph
        Undirected and planar. Its weights are capacities: 0 or more, and ``inf`` for an edge that
        cannot be cut. To make several cuts, pass the result of :func:`embed`.
    sources, sinks
        A vertex each, or several. The graph must stay planar when each set is joined into one
        vertex, as it does if the set is connected, or lies along one stretch of a face.

    Raises
    ------
    NotPlanarError
        If it does not stay planar.
    ValueError
        If the graph is directed, a weight is negative, or the two sets are empty or overlap.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> graph = gp.Graph.from_edges([0, 0, 1, 2], [1, 2, 3, 3], [5, 1, 2, 7], directed=False)
    >>> cut = gp.minimum_cut(graph, 0, 3)
    >>> cut.value, cut.edges.tolist(), cut.side.tolist()
    (3.0, [1, 2], [True, True, False, False])
    """
    edges = edges_of(graph)
    backend = edges.backend
    if edges.directed:
        raise ValueError(
            "graph is directed, and minimum_cut needs an undirected one, such as a raster with no "
            f"elevation; for capacities that differ by direction, {_OTHERS}"
        )
    with backend.activate():
        sources, sinks = _checked_ends(edges, sources, sinks)
        if (edge := first_negative_edge(edges)) is not None:
            raise ValueError(
                f"weight[{edge}] is {backend.item(edges.weight[edge])}; capacities are 0 or more"
            )
        removed = _least_edges(*_in_the_plane(edges, sources, sinks))
        head = edges.head.copy()
        head[removed] = edges.tail.take(removed)
        part = lowest_connected(backend, edges.tail, head, edges.num_vertices)
        side = mask_of(backend, part.take(sources), len(part)).take(part)
        removed = distinct(backend, removed)
        crosses = side.take(edges.tail.take(removed)) != side.take(edges.head.take(removed))
        cut = removed.take(positions_of(backend, crosses)).astype(np.int32)
        with np.errstate(over="ignore"):
            return Cut(float(backend.to_host(edges.weight.take(cut)).sum()), cut, side)


def _checked_ends(edges: EdgeList, sources: Any, sinks: Any) -> tuple[Array, Array]:
    backend, ends = edges.backend, []
    for name, given in (("sources", sources), ("sinks", sinks)):
        ends.append(distinct(backend, vertices_on(edges, given, name)))
        if not len(ends[-1]):
            raise ValueError(f"{name} is empty; give at least one vertex")
    if at := first_set(backend, mask_of(backend, ends[0], edges.num_vertices).take(ends[1])):
        raise ValueError(
            f"vertex {backend.item(ends[1][at])} is among both sources and sinks; drop it from one"
        )
    return ends[0], ends[1]


def _in_the_plane(edges: EdgeList, sources: Array, sinks: Array) -> tuple[PlanarEdges, Shores]:
    """The graph's own embedding if the sets can be joined in it, and otherwise a new one."""
    remedy = "give a raster connectivity=4" if edges.transform else "leave out the edges that cross"
    problem = f"the graph is not planar; {remedy}"
    with suppress(NotPlanarError):
        if shores := shores_of(planar := embedded(edges), sources, sinks):
            return planar, shores
        problem = (
            "the graph is not planar once the sources are joined into one vertex and the sinks "
            "into another; make each set connected"
        )
    joined = joining(edges, sources, sinks)
    ends = joined.take(edges.tail), joined.take(edges.head)
    try:
        planar = embedded(EdgeList(edges.backend, edges.num_vertices, *ends, edges.weight, False))
    except NotPlanarError as error:
        raise reworded(error, f"{problem}, or {_OTHERS}") from None
    shores = shores_of(planar, sources[:1], sinks[:1])
    assert shores is not None
    return planar, shores


def _least_edges(planar: PlanarEdges, shores: Shores) -> Array:
    """The edges of a least cut, with perhaps a few more that cost nothing."""
    backend = planar.backend
    if not len(shores.corners):
        return shores.corners
    capacity = _finite(planar)
    if len(shores.forth):
        tree = tree_to(shores.faces.dual(planar, capacity), shores.forth, shores.back)
        return edges_to(backend, tree, shores.back)
    ceiling = np.inf
    while True:
        cut, spine = reif_cut(planar, shores, capacity)
        value = backend.item(capacity.take(cut).sum())
        if not (0 < 4 * value < ceiling and spine > _LONGEST_SPINE * value):
            return cut
        # No better cut has an edge that is heavier than this whole one.
        capacity = backend.xp.minimum(capacity, ceiling := 2 * value)


def _finite(edges: EdgeList) -> Array:
    """Capacities whose sums are finite. One that was not outweighs all the others together."""
    backend, weight, room = edges.backend, edges.weight, 4.0 * (edges.num_edges + 1) ** 2
    if backend.item(weight.max()) * room < np.inf:
        return weight
    is_finite = weight < np.inf
    weight = weight / headroom(backend, weight, terms=int(room))
    total = backend.item(backend.xp.where(is_finite, weight, 0.0).sum())
    return backend.xp.where(is_finite, weight, 2 * total or 1.0)
