"""Betweenness of vertices and edges."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gpuplanar._progress import progress_bar, showing_progress
from gpuplanar.backend._base import Array
from gpuplanar.graph._graph import Graph, vertices_or_all
from gpuplanar.index._index import PathIndex
from gpuplanar.index._prepared import with_new_weights
from gpuplanar.paths._network import Network, edges_behind, network_of
from gpuplanar.primitives._ids import ids
from gpuplanar.search._brandes import Dependencies, in_whole_units
from gpuplanar.search._terminals import split_at

# About the peak of a call with one source, as tracemalloc sees it.
_BYTES_PER_ARC, _BYTES_PER_VERTEX = 150, 110


@dataclass(frozen=True, eq=False)
class Betweenness:
    """How many shortest paths pass each vertex, their ends aside, and how many take each edge."""

    vertex: Array
    edge: Array


def betweenness(
    graph: Graph | PathIndex, sources: Any = None, *, no_through: Any = None, progress: bool = False
) -> Betweenness:
    """Counts the shortest paths from the sources to all vertices. Tied paths share their pair.

    These are NetworkX's values with ``normalized=False``: in an undirected graph a pair counts
    half from each end. The arguments are as in :func:`nearest`.

    Weights with up to nine decimals are read as such, so 0.1 + 0.2 ties with 0.3. All are then
    rounded to 2^-52 of their total. Of equally short paths, only those with the fewest edges of
    weight zero count. Equal parallel edges make one path, and share its count.

    >>> import gpuplanar as gp
    >>> found = gp.betweenness(gp.Graph.from_edges([0, 1, 0], [1, 2, 2], [0.1, 0.2, 0.3]))
    >>> found.vertex, found.edge
    (array([0. , 0.5, 0. ]), array([1.5, 1.5, 0.5]))
    """
    edges = edges_behind(graph)
    with edges.backend.activate(), showing_progress(progress):
        size = _BYTES_PER_ARC * edges.num_arcs + _BYTES_PER_VERTEX * edges.num_vertices
        edges.backend.require_memory(size, "betweenness on this graph", "take a part of it")
        network = _in_units(network_of(graph, no_through))
        return Betweenness(*_betweenness_from(network, vertices_or_all(edges, sources, "sources")))


def _in_units(network: Network) -> Network:
    edges = in_whole_units(network.terminals.whole)
    if network.index is None:
        return Network(split_at(edges, network.terminals.vertices))
    index = with_new_weights(network.index, edges, "double")
    return Network(index.terminals, index)


def _betweenness_from(network: Network, sources: Array) -> tuple[Array, Array]:
    """The network's weights are in whole units."""
    network, edges = network.ready_for(len(sources)), network.terminals.split
    order = (
        network.index.structure.vertex if network.index else ids(edges.backend, edges.num_vertices)
    )
    sums = Dependencies(network.terminals, len(sources), order)
    with progress_bar(len(sources), "sources") as advance:
        for _, block in network.rows(sources, order):
            sums.add(block)
            advance(len(block))
    return sums.totals()
