"""A replacement for ``scipy.sparse.csgraph.dijkstra``."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._results import result_matrix
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._convert import from_scipy
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._weights import first_negative_edge
from gpuplanar.paths._methods import MATRIX_METHODS, tree_by
from gpuplanar.primitives._ids import ids

__all__ = ["dijkstra"]

_NO_PREDECESSOR = -9999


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
    from scipy import sparse

    if not sparse.issparse(csgraph):
        values = gate.reals(np.ma.filled(csgraph, 0), "csgraph", ndim=2, allow_nan=True).to_host()
        is_edge = (
            ~np.ma.getmaskarray(csgraph)
            if np.ma.isMaskedArray(csgraph)
            else np.isfinite(values) & (values != 0)
        )
        csgraph = sparse.coo_array((values[is_edge], np.nonzero(is_edge)), shape=values.shape)
    matrix = csgraph.tocsr()  # This sums the duplicates of a COO matrix, as SciPy does.
    weights = np.ones(len(matrix.data)) if unweighted else matrix.data.astype(np.float64)
    matrix = sparse.csr_array((weights, matrix.indices, matrix.indptr), shape=matrix.shape)
    edges, n = from_scipy(matrix, directed, backend), matrix.shape[0]
    indices = gate.numbers(range(n) if indices is None else indices, "indices")
    indices = indices.changed(lambda array: array.astype(np.int64))
    with edges.on.activate():
        _refuse_negative_entries(edges)
        indices = gate.integers(indices, "indices", None, -n, n, f"the graph has {n} vertices")
        sources, limit = indices.to(edges.on, np.int32).ravel() % max(n, 1), gate.limit(limit)
        if min_only:
            return _from_the_nearest(edges, sources, limit, return_predecessors)
        shape = (*indices.shape, n)
        if not return_predecessors and limit == np.inf:
            return _matrix(edges, sources).reshape(shape)
        distance, predecessor = _tree_by_tree(edges, sources, limit, shape)
    return (distance, predecessor) if return_predecessors else distance


def _refuse_negative_entries(edges: EdgeList) -> None:
    if (edge := first_negative_edge(edges)) is not None:
        i, j, value = (
            edges.on.item(array[edge]) for array in (edges.tail, edges.head, edges.weight)
        )
        raise ValueError(
            f"csgraph[{i}, {j}] is {value}, and Dijkstra's algorithm is wrong with negative "
            "entries; if the graph is acyclic, use gp.shortest_paths on gp.Graph.from_scipy"
        )


def _matrix(edges: EdgeList, sources: Array) -> Array:
    out = result_matrix(edges.on, (len(sources), edges.num_vertices), None, None)
    if out.size:
        MATRIX_METHODS["auto"](edges, sources, ids(edges.on, edges.num_vertices), out)
    return edges.on.to_host(out)


def _tree_by_tree(
    edges: EdgeList, sources: Array, limit: float, shape: tuple[int, ...]
) -> tuple[Array, Array]:
    on, size = edges.on, (len(sources), edges.num_vertices)
    NUMPY.require_memory(12 * math.prod(size), f"a result of shape {shape}", "give fewer indices")
    distance, predecessor = np.empty(size), np.empty(size, np.int32)
    for row in range(len(sources)):
        tree = tree_by("auto", edges, sources[row : row + 1], limit)
        distance[row] = on.to_host(tree.distance)
        predecessor[row] = _marked(on.to_host(tree.parent))
    return distance.reshape(shape), predecessor.reshape(shape)


def _from_the_nearest(
    edges: EdgeList, sources: Array, limit: float, with_predecessors: bool
) -> Any:
    tree = tree_by("auto", edges, sources, limit)
    distance, parent = edges.on.to_host(tree.distance), edges.on.to_host(tree.parent)
    if not with_predecessors:
        return distance
    root: Array = np.where(parent < 0, ids(NUMPY, len(parent)), parent)
    while ((above := root[root]) != root).any():
        root = above
    return distance, _marked(parent), _marked(np.where(distance < np.inf, root, -1))


def _marked(vertices: Array) -> Array:
    return np.where(vertices < 0, _NO_PREDECESSOR, vertices)
