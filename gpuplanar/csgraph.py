"""Replacements for the shortest paths of ``scipy.sparse.csgraph``."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._results import result_matrix
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._adjacency import adjacency
from gpuplanar.graph._convert import from_scipy
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._weights import first_negative_edge
from gpuplanar.kernels.search._dijkstra import SearchRows
from gpuplanar.paths._methods import MATRIX_METHODS, tree_by_method
from gpuplanar.primitives._ids import ids
from gpuplanar.primitives._segments import expand
from gpuplanar.search._dijkstra import dijkstra_rows
from gpuplanar.search._tree import covered

__all__ = ["dijkstra", "shortest_path"]

_NO_PREDECESSOR = -9999
_CACHED_ENTRIES = 1 << 17


def dijkstra(
    csgraph: Any,
    directed: bool = True,
    indices: Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
    limit: float = np.inf,
    min_only: bool = False,
    *,
    backend: str | None = None,
) -> Any:
    """Takes the arguments of SciPy's function, and returns its results, as NumPy arrays.

    It differs in this. A negative weight or a stored NaN is an error, where SciPy warns or goes on.
    Among equally short paths, another may be chosen. With many ``indices`` an index is prepared,
    whose sums of weights that are not integers may differ from SciPy's in the last digits.

    >>> from gpuplanar.csgraph import dijkstra
    >>> dijkstra([[0, 1, 5], [0, 0, 1], [0, 0, 0]], indices=0, return_predecessors=True)
    (array([0., 1., 2.]), array([-9999,     0,     1], dtype=int32))
    """
    matrix = _as_csr(csgraph, unweighted)
    edges, n = from_scipy(matrix, directed, backend), matrix.shape[0]
    indices = gate.numbers(range(n) if indices is None else indices, "indices")
    indices = indices.changed(lambda array: array.astype(np.int64))
    with edges.backend.activate():
        _refuse_negative_entries(edges)
        indices = gate.integers(indices, "indices", None, -n, n, f"the graph has {n} vertices")
        sources, limit = indices.to(edges.backend, np.int32).ravel() % max(n, 1), gate.limit(limit)
        if min_only:
            return _from_the_nearest(edges, sources, limit, return_predecessors)
        shape = (*indices.shape, n)
        if not return_predecessors and limit == np.inf:
            return _matrix(edges, sources).reshape(shape)
        size = (12 if return_predecessors else 8) * math.prod(shape)
        NUMPY.require_memory(size, f"a result of shape {shape}", "give fewer indices")
        distance = np.empty((len(sources), n))
        predecessor = np.empty(distance.shape, np.int32) if return_predecessors else None
        search = _side_by_side if edges.backend.has_fast_threads else _tree_by_tree
        search(edges, sources, limit, distance, predecessor)
    if predecessor is None:
        return distance.reshape(shape)
    return distance.reshape(shape), predecessor.reshape(shape)


def shortest_path(
    csgraph: Any,
    method: str = "auto",
    directed: bool = True,
    return_predecessors: bool = False,
    unweighted: bool = False,
    overwrite: bool = False,
    indices: Any = None,
    *,
    backend: str | None = None,
) -> Any:
    """Takes the arguments of SciPy's function, and returns its results, as NumPy arrays.

    ``"auto"`` and ``"D"`` are :func:`dijkstra`. We have none of the methods ``"FW"``, ``"BF"`` and
    ``"J"``, so SciPy itself runs those, and ``"auto"`` if a weight is negative.

    >>> from gpuplanar.csgraph import shortest_path
    >>> shortest_path([[0, 1, 5], [0, 0, 1], [0, 0, 0]], directed=False, indices=2)
    array([2., 1., 0.])
    """
    from scipy.sparse.csgraph import shortest_path as by_scipy

    if gate.one_of(method, "method", ("auto", "D", "FW", "BF", "J")) in ("auto", "D"):
        matrix = _as_csr(csgraph, unweighted)
        if method == "D" or not (matrix.data < 0).any():
            return dijkstra(matrix, directed, indices, return_predecessors, backend=backend)
    csgraph = np.asarray(csgraph) if isinstance(csgraph, list | tuple) else csgraph
    return by_scipy(csgraph, method, directed, return_predecessors, unweighted, overwrite, indices)


def _as_csr(csgraph: Any, unweighted: bool) -> Any:
    from scipy import sparse

    if not sparse.issparse(csgraph):
        values = gate.reals(np.ma.filled(csgraph, 0), "csgraph", ndim=2, allow_nan=True).to_host()
        is_edge = (
            ~np.ma.getmaskarray(csgraph)
            if np.ma.isMaskedArray(csgraph)
            else np.isfinite(values) & (abs(values) > 1e-8)  # SciPy takes less for 0.
        )
        csgraph = sparse.coo_array((values[is_edge], np.nonzero(is_edge)), shape=values.shape)
    matrix = csgraph.tocsr()  # This sums the duplicates of a COO matrix, as SciPy does.
    weights = np.ones(len(matrix.data)) if unweighted else matrix.data.astype(float, copy=False)
    return sparse.csr_array((weights, matrix.indices, matrix.indptr), shape=matrix.shape)


def _refuse_negative_entries(edges: EdgeList) -> None:
    if (edge := first_negative_edge(edges)) is not None:
        i, j, value = (
            edges.backend.item(array[edge]) for array in (edges.tail, edges.head, edges.weight)
        )
        raise ValueError(
            f"csgraph[{i}, {j}] is {value}, and Dijkstra's algorithm is wrong with negative "
            "entries; if the graph is acyclic, use gp.shortest_paths on gp.Graph.from_scipy"
        )


def _matrix(edges: EdgeList, sources: Array) -> Array:
    out = result_matrix(edges.backend, (len(sources), edges.num_vertices), None, None)
    if out.size:
        MATRIX_METHODS["auto"](edges, sources, ids(edges.backend, edges.num_vertices), out)
    return edges.backend.to_host(out)


def _side_by_side(
    edges: EdgeList, sources: Array, limit: float, distance: Array, predecessor: Array
) -> None:
    """On the host, the searches write straight to the result."""
    if distance.size:
        dijkstra_rows(edges, sources, limit, SearchRows(distance, predecessor))
    if predecessor is None:
        return
    tail = expand(edges.backend, adjacency(edges).offsets)[0]
    for rows in np.array_split(predecessor.reshape(-1), 1 + predecessor.size // _CACHED_ENTRIES):
        reached = np.flatnonzero(rows >= 0)
        parent = tail.take(rows.take(reached))
        rows.fill(_NO_PREDECESSOR)
        rows[reached] = parent


def _tree_by_tree(
    edges: EdgeList, sources: Array, limit: float, distance: Array, predecessor: Array
) -> None:
    for row in range(len(sources)):
        tree = tree_by_method("auto", edges, sources[row : row + 1], limit)
        distance[row] = edges.backend.to_host(tree.distance)
        if predecessor is not None:
            predecessor[row] = _marked(edges.backend.to_host(tree.parent))


def _from_the_nearest(
    edges: EdgeList, sources: Array, limit: float, with_predecessors: bool
) -> Any:
    backend, tree = edges.backend, covered(edges, tree_by_method("auto", edges, sources, limit))
    if not with_predecessors:
        return backend.to_host(tree.distance)
    return backend.to_host(tree.distance), *map(
        _marked, map(backend.to_host, (tree.parent, tree.source))
    )


def _marked(vertices: Array) -> Array:
    return np.where(vertices < 0, _NO_PREDECESSOR, vertices)
