"""Checkers for the results of any program: each says whether arrays are what they claim to be.

They run on the host with NumPy and SciPy, and share no code with the algorithms. An array of the
wrong shape or type is an error; wrong content gives False.
"""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.separators._division import BOUNDARY_FACTOR

__all__ = ["is_dfs_tree", "is_r_division", "is_separator", "is_shortest_path_tree"]


def is_separator(
    graph: Graph, side: Any, *, cost: Any = None, max_size: float | None = None
) -> bool:
    """No edge joins sides 0 and 1, and neither has more than 2/3 of the cost.

    ``side`` is -1 in the separator, which may have at most ``max_size`` vertices.

    >>> import gpuplanar as gp
    >>> gp.checks.is_separator(gp.generators.grid(1, 3), [0, -1, 1])
    True
    """
    tail, head, _ = _arcs(graph)
    side = _ids(side, "side", graph.num_vertices)
    cost = (
        np.ones(len(side))
        if cost is None
        else gate.costs(cost, "cost", len(side), "vertices").to_host()
    )
    cost = np.ldexp(cost, -np.frexp(cost.max(initial=0))[1])
    heavier = max(math.fsum(cost[side == which]) for which in (0, 1))
    return bool(
        (abs(side) <= 1).all()
        and not ((side[tail] >= 0) & (side[tail] + side[head] == 1)).any()
        and heavier <= 2 / 3 * math.fsum(cost) * (1 + 1e-14)
        and (max_size is None or (side < 0).sum() <= max_size)
    )


def is_r_division(
    graph: Graph, division: Any, r: int, *, max_boundary: float | None = None
) -> bool:
    """Each region has edges and at most ``r`` vertices, and ``is_boundary`` marks the shared ones.

    A region may have ``max_boundary`` of those; by default 6 sqrt(r).
    """
    n, count = edges_of(graph).num_vertices, division.num_regions
    region = _ids(division.edge_region, "edge_region", graph.num_edges)
    if not np.array_equal(np.unique(region), np.arange(min(count, len(region) + 1))):
        return False
    ends = np.append(to_numpy(graph.tail), to_numpy(graph.head))
    region, vertex = np.divmod(np.unique(np.tile(region, 2) * n + ends), max(n, 1))
    is_shared = np.bincount(vertex, minlength=n) > 1
    max_boundary = BOUNDARY_FACTOR * math.sqrt(r) if max_boundary is None else max_boundary
    return bool(
        np.array_equal(to_numpy(division.is_boundary), is_shared)
        and np.bincount(region).max(initial=0) <= r
        and np.bincount(region[is_shared[vertex]]).max(initial=0) <= max_boundary
    )


def is_dfs_tree(graph: Graph, tree: Any, root: int | None = None) -> bool:
    """Some depth-first search, from ``root`` if given, has this ``parent`` and ``preorder``."""
    (tail, head, _), n = _arcs(graph), graph.num_vertices
    parent, number = _ids(tree.parent, "parent", n), _ids(tree.preorder, "preorder", n)
    reached = np.flatnonzero(number >= 0)
    order = reached[np.argsort(number[reached])]
    if len(order) == 0 or not np.array_equal(number[order], np.arange(len(order))):
        return n == 0
    child = order[1:]
    if (root is not None and root != order[0]) or (parent != -1).sum() != len(child):
        return False
    if ((parent[child] < 0) | (parent[child] >= n)).any() or not np.isin(
        parent[child] * n + child, tail * n + head
    ).all():
        return False
    # Replay the search: each vertex must hang from the path to the one before it.
    path, last = [int(order[0])], np.full(n, len(order) - 1)
    for v, above, position in zip(child.tolist(), parent[child].tolist(), itertools.count()):
        while path and path[-1] != above:
            last[path.pop()] = position
        if not path:
            return False
        path.append(v)
    from_reached = number[tail] >= 0
    return bool(((number[head] >= 0) & (number[head] <= last[tail]))[from_reached].all())


def is_shortest_path_tree(
    graph: Graph, tree: Any, source: Any, *, limit: float | None = None, rtol: float = 1e-12
) -> bool:
    """``parent`` and ``parent_edge`` form a forest of paths that have the lengths in ``distance``,
    and no edge gives a shorter one. ``rtol`` allows for rounding, relative to the distance.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    (tail, head, edge), n = _arcs(graph), graph.num_vertices
    distance = gate.reals(tree.distance, "distance", 1).one_for_each(n, "vertices").to_host()
    weight = to_numpy(graph.weight)[edge]
    parent, parent_edge = _ids(tree.parent, "parent", n), _ids(tree.parent_edge, "parent_edge", n)
    is_source = np.isin(np.arange(n), gate.vertex_list(source, "source", n).to_host())
    reached, limit = distance < np.inf, np.inf if limit is None else limit
    # Negative weights can make a source nearer than 0, by way of another.
    is_root = is_source & (distance == 0) & (parent == -1)
    offered = distance[tail] + weight
    usable = (offered < np.inf) & (offered <= limit)
    tail, head, edge, offered = tail[usable], head[usable], edge[usable], offered[usable]
    slack = rtol * np.maximum(abs(offered), abs(distance[tail]))
    used = (
        (parent[head] == tail) & (parent_edge[head] == edge) & (offered <= distance[head] + slack)
    )
    ends = tail[used].astype(np.int32), head[used].astype(np.int32)
    trees = connected_components(coo_array((np.ones(used.sum()), ends), (n, n)), directed=False)[0]
    return bool(
        (distance[is_source] <= 0).all()
        and (distance[reached] <= limit).all()
        and (distance[head] <= offered + slack).all()
        and np.array_equal(np.isin(np.arange(n), head[used]), reached & ~is_root)
        and ((parent == -1) & (parent_edge == -1))[is_root | ~reached].all()
        and trees == (is_root | ~reached).sum()
    )


def _arcs(graph: Graph) -> tuple[Array, Array, Array]:
    edges = edges_of(graph)
    tail, head = (edges.backend.to_host(end).astype(np.int64) for end in (edges.tail, edges.head))
    if graph.directed:
        return tail, head, np.arange(len(tail))
    return np.append(tail, head), np.append(head, tail), np.tile(np.arange(len(tail)), 2)


def _ids(value: Any, name: str, length: int) -> Array:
    given = gate.integers(value, name, 1, -(2**31), 2**31, "it must fit int32")
    return given.one_for_each(length, "vertices or edges").to_host().astype(np.int64)
