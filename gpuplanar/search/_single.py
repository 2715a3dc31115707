"""One search by the backend's best method, for algorithms that search as one of their steps."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.graph._adjacency import adjacency
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.kernels.search._steering import number_paths, steer_arcs
from gpuplanar.kernels.support._views import Tree
from gpuplanar.search._dijkstra import dijkstra_distances, dijkstra_tree, settling
from gpuplanar.search._frontier import frontier_distances, frontier_tree


def best_search(edges: EdgeList) -> str:
    return "dijkstra" if edges.backend.has_fast_threads else "frontier"


def tree_to(edges: EdgeList, sources: Array, targets: Array, enough: int | None = None) -> Tree:
    """It may stop at the last target, or after the nearest ``enough``.

    What is no further away than that is final, and the other distances are no less.
    """
    if best_search(edges) == "frontier":
        return frontier_tree(edges, sources, np.inf)
    return dijkstra_tree(edges, sources, np.inf, settling(edges, targets, enough))


def distances_from(edges: EdgeList, sources: Array, limit: float) -> Array:
    """For each of the few rows of ``sources``, the distances from the nearest in it."""
    if best_search(edges) == "frontier":
        return edges.backend.xp.stack([frontier_distances(edges, row, limit) for row in sources])
    return dijkstra_distances(edges, sources, limit)


def detours(edges: EdgeList, sources: Array, ahead: Array, limit: float) -> Array:
    """For each vertex, its distance and what lies ``ahead`` of it, less what does of the sources.

    That must be the same for all sources. This is A*: it visits only what is within ``limit``.
    """
    arcs, steered = adjacency(edges), edges.recast(EdgeList)
    weight = edges.backend.xp.empty(len(arcs.head))
    steer_arcs.launch(edges.backend, len(weight), edges.num_vertices, arcs, ahead, weight)
    # The two arcs of an edge now weigh differently, which only the arcs can say.
    adjacency.known[steered] = replace(arcs, weight=weight)
    return distances_from(steered, sources[None], limit)[0]


def path_to(backend: Backend, tree: Tree, end: Array) -> Array:
    """The vertices from a root to the one in ``end``."""
    step = _steps(backend, tree, end)
    vertex = backend.nonzero(step > 0)
    return vertex.take(backend.xp.argsort(-step.take(vertex), kind="stable"))


def edges_to(backend: Backend, tree: Tree, ends: Array) -> Array:
    """The edges of the paths to ``ends``, which must not meet."""
    return tree.parent_edge.take(
        backend.nonzero((_steps(backend, tree, ends) > 0) & (tree.parent >= 0))
    )


def _steps(backend: Backend, tree: Tree, ends: Array) -> Array:
    step = backend.xp.zeros(len(tree.parent), np.int32)
    number_paths.launch(backend, len(ends), backend.asarray(ends, np.int32), tree.parent, step)
    return step
