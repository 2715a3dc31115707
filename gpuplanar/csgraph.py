"""A replacement for ``scipy.sparse.csgraph.dijkstra``."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as validate
from gpuplanar.arguments._results import checked_limit
from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import to_numpy
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._graph import Graph
from gpuplanar.graph._weights import refuse_negative_weights
from gpuplanar.paths._queries import distance_matrix, shortest_paths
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
        values = validate.reals(np.ma.filled(csgraph, 0), "csgraph", ndim=2, allow_nan=True)
        is_edge = (
            ~np.ma.getmaskarray(csgraph)
            if np.ma.isMaskedArray(csgraph)
            else np.isfinite(values) & (values != 0)
        )
        csgraph = sparse.coo_array((values[is_edge], np.nonzero(is_edge)), shape=values.shape)
    matrix = csgraph.tocsr()  # This sums the duplicates of a COO matrix, as SciPy does.
    weights = np.ones(len(matrix.data)) if unweighted else matrix.data.astype(np.float64)
    matrix = sparse.csr_array((weights, matrix.indices, matrix.indptr), shape=matrix.shape)
    graph, n = Graph.from_scipy(matrix, directed=directed, backend=backend), matrix.shape[0]
    with graph._on.activate():
        refuse_negative_weights(graph)
    indices = to_numpy(validate.numbers(range(n) if indices is None else indices, "indices")[0])
    indices = indices.astype(np.int64)
    sources = validate.integers(
        indices, "indices", None, -n, n, f"the graph has {n} vertices"
    ).ravel() % max(n, 1)
    limit = checked_limit(limit)
    if min_only:
        return _from_the_nearest(graph, sources, limit, return_predecessors)
    shape = (*indices.shape, n)
    if not return_predecessors and limit == np.inf:
        return to_numpy(distance_matrix(graph, sources)).reshape(shape)
    NUMPY.require_memory(12 * len(sources) * n, f"a result of shape {shape}", "give fewer indices")
    distance, predecessor = np.empty((len(sources), n)), np.empty((len(sources), n), np.int32)
    for row, source in enumerate(sources):
        tree = shortest_paths(graph, source, limit=limit)
        distance[row], predecessor[row] = to_numpy(tree.distance), _marked(to_numpy(tree.parent))
    return (
        (distance.reshape(shape), predecessor.reshape(shape))
        if return_predecessors
        else distance.reshape(shape)
    )


def _from_the_nearest(graph: Graph, sources: Array, limit: float, with_predecessors: bool) -> Any:
    tree = shortest_paths(graph, sources, limit=limit)
    distance, parent = to_numpy(tree.distance), to_numpy(tree.parent)
    if not with_predecessors:
        return distance
    root: Array = np.where(parent < 0, ids(NUMPY, len(parent)), parent)
    while ((above := root[root]) != root).any():
        root = above
    return distance, _marked(parent), _marked(np.where(distance < np.inf, root, -1))


def _marked(vertices: Array) -> Array:
    return np.where(vertices < 0, _NO_PREDECESSOR, vertices)
