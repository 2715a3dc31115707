"""A graph prepared for many shortest-path queries."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, NamedTuple

from gpuplanar._progress import showing_progress
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._results import result_matrix
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import choose
from gpuplanar.graph._graph import Graph, edges_of, vertices_on, vertices_or_all, warn_if_a_cell
from gpuplanar.graph._weights import refuse_negative_weights
from gpuplanar.index._file import IndexFileError, StoredIndex, read_index, write_index
from gpuplanar.index._hierarchy import pair_distances
from gpuplanar.index._matrix import fill_matrix
from gpuplanar.index._order import ORDERS
from gpuplanar.index._prepared import Prepared, prepare, restored, stored, with_new_weights
from gpuplanar.index._sweep import distances_from_nearest
from gpuplanar.search._terminals import checked_terminals
from gpuplanar.search._tree import ShortestPathTree, covered, tree_of_distances


class _Ready(NamedTuple):
    """Stands for the graph where the library has already prepared it."""

    graph: Graph
    prepared: Prepared


class PathIndex:
    """A graph prepared once, to answer many sources or take new weights quickly.

    It is right on every graph, and fast on those with small separators: roads, meshes and rasters,
    planar or nearly so. It is immutable, so threads may share it.

    Parameters
    ----------
    graph
        Its weights must not be negative. The index lives on its backend.
    order
        How separators are found: by ``"metis"`` on the host; or on the graph's backend, by
        ``"geometric"`` cuts through its ``coords`` or by ``"planar"`` separators. ``"auto"`` cuts
        meshes and rasters by geometry, and takes METIS for all else or if those cuts are poor.
    no_through
        Vertices at which a path may start or end, but which it may not pass. Left out, a graph
        with ``centroids`` gives a warning; ``()`` says that all may be passed.
    progress
        Show a progress bar.

    Raises
    ------
    MemoryError
        If the separators are so large that the index would not fit, or would take far longer to
        prepare than that of any planar graph of the size. This is known before it is built.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> index = gp.PathIndex(gp.Graph.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 5]))
    >>> index.distance_matrix([0, 1])
    array([[ 0.,  1.,  2.],
           [inf,  0.,  1.]])
    >>> index.with_weights([1, 9, 5]).distances([0, 1], [2, 2])
    array([5., 9.])
    """

    def __init__(
        self,
        graph: Graph | _Ready,
        *,
        order: str = "auto",
        no_through: Any = None,
        progress: bool = False,
    ) -> None:
        if not isinstance(graph, _Ready):
            gate.one_of(order, "order", ORDERS)
            edges = edges_of(graph)
            with edges.on.activate(), showing_progress(progress):
                refuse_negative_weights(edges)
                graph = _Ready(graph, prepare(checked_terminals(edges, no_through), order))
        self._graph, self._prepared = graph

    @property
    def graph(self) -> Graph:
        return self._graph

    @property
    def backend(self) -> str:
        return self._graph.backend

    @property
    def num_arcs(self) -> int:
        """The number of arcs that queries use, up and down together."""
        hierarchy = self._prepared.hierarchy
        return len(hierarchy.up.arcs.head) + len(hierarchy.down.arcs.head)

    def distance_matrix(
        self,
        sources: Any = None,
        targets: Any = None,
        *,
        dtype: Any = None,
        out: Any = None,
        progress: bool = False,
    ) -> Array:
        """As :func:`gpuplanar.distance_matrix`. Few targets take far less time than all."""
        terminals, hierarchy = self._prepared.terminals, self._prepared.hierarchy
        with hierarchy.on.activate(), showing_progress(progress):
            sources = vertices_or_all(terminals.whole, sources, "sources")
            if targets is not None or terminals.vertices is not None:
                targets = terminals.arrivals(vertices_or_all(terminals.whole, targets, "targets"))
            columns = terminals.whole.num_vertices if targets is None else len(targets)
            out = result_matrix(hierarchy.on, (len(sources), columns), dtype, out)
            if out.size:
                fill_matrix(hierarchy, sources, targets, out)
        return out

    def distances(self, sources: Any, targets: Any) -> Array:
        """The distance from ``sources[i]`` to ``targets[i]``. The two shapes broadcast."""
        terminals, hierarchy = self._prepared.terminals, self._prepared.hierarchy
        on, n = hierarchy.on, terminals.whole.num_vertices
        with on.activate():
            warn_if_a_cell(terminals.whole, sources, "sources")
            warn_if_a_cell(terminals.whole, targets, "targets")
            sources, targets, shape = gate.vertex_pairs(on, n, sources=sources, targets=targets)
            return pair_distances(hierarchy, sources, terminals.arrivals(targets)).reshape(shape)

    def shortest_paths(self, source: Any) -> ShortestPathTree:
        """As :func:`gpuplanar.shortest_paths`, with paths in the graph's own edges."""
        terminals, hierarchy = self._prepared.terminals, self._prepared.hierarchy
        with hierarchy.on.activate():
            sources = vertices_on(terminals.whole, source, "source")
            tree = tree_of_distances(
                terminals.split, sources, distances_from_nearest(hierarchy, sources)
            )
            return covered(hierarchy.on, terminals.tree(tree))

    def with_weights(self, weight: Any) -> PathIndex:
        """An index of the same edges with new weights. It shares the order and the structure."""
        graph = self._graph.with_weights(weight)
        edges = edges_of(graph)
        with edges.on.activate():
            refuse_negative_weights(edges)
            return PathIndex(_Ready(graph, with_new_weights(self._prepared, edges)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the index and its graph to one file, which appears whole or not at all.

        Every later version of gpuplanar will load it, on any backend.
        """
        write_index(path, stored(self._prepared))

    @staticmethod
    def load(path: str | os.PathLike[str], *, backend: str | None = None) -> PathIndex:
        """Read what :meth:`save` wrote. Its ``graph`` is a plain :class:`Graph`.

        Raises
        ------
        IndexFileError
            If the file is no index, is cut short or altered, or comes from a newer version.
        """
        return index_from_bytes(Path(path).read_bytes(), str(path), backend)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (stored(self._prepared), self._prepared.hierarchy.on)

    def __repr__(self) -> str:
        return (
            f"<PathIndex: {self._graph.num_vertices:,} vertices, "
            f"{self.num_arcs:,} arcs, on {self.backend}>"
        )


def index_from_bytes(content: bytes, name: str, backend: str | None) -> PathIndex:
    on, index = choose(backend), read_index(content, name)
    del content
    try:
        return _restore(index, on)
    except (ValueError, TypeError) as error:
        raise IndexFileError(f"{name} is not a valid index: {error}") from error


def _restore(content: StoredIndex, on: Backend) -> PathIndex:
    with on.activate():
        prepared = restored(content, on)
    return PathIndex(_Ready(Graph(prepared.terminals.whole), prepared))
