"""Connected and biconnected components, and spanning forests.

Each takes the two ends of undirected edges. Parallel edges and self-loops are allowed.

Components come from a union-find, a forest from Borůvka's rounds, and blocks from an Euler tour of
that forest, as Tarjan and Vishkin find them. None searches the graph, so its depth does not matter:
the work is O(n log n) and the span O(log^2 n).
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.primitives._forests import Forest, checked_edges, root_edges
from gpuplanar.primitives._ids import ids, positions_of, renumbering
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._union_find import components, forest_mask, lowest_connected


def connected_components(
    tail: Any, head: Any, num_vertices: int | None = None, *, backend: str | None = None
) -> Array:
    """Each vertex's component. Components are numbered in the order of their lowest vertices.

    This is a concurrent union-find: two launches whatever the diameter, and O(m log n) work at
    most.

    >>> from gpuplanar.primitives import connected_components
    >>> connected_components([0, 3], [2, 1], num_vertices=5).tolist()
    [0, 1, 0, 1, 2]
    """
    chosen, tail, head, n = checked_edges(tail, head, num_vertices, backend)
    with chosen.activate():
        return components(chosen, tail, head, n)[0]


def spanning_forest(
    tail: Any, head: Any, num_vertices: int | None = None, *, backend: str | None = None
) -> Array:
    """The edges of a spanning forest, ascending, in at most log2(n) rounds of O(m) work.

    It prefers earlier edges, so edges sorted by weight give a minimum spanning forest.

    >>> from gpuplanar.primitives import spanning_forest
    >>> spanning_forest([0, 1, 2, 2], [1, 2, 0, 3]).tolist()
    [0, 1, 3]
    """
    chosen, tail, head, n = checked_edges(tail, head, num_vertices, backend)
    with chosen.activate():
        return positions_of(chosen, forest_mask(chosen, tail, head, n))


def biconnected_components(
    tail: Any, head: Any, num_vertices: int | None = None, *, backend: str | None = None
) -> Array:
    """Each edge's block, numbered in the order of their lowest edges.

    A bridge or a self-loop is a block of its own. This is Tarjan and Vishkin's algorithm, in
    O(m log n) work and O(log n) rounds.

    >>> from gpuplanar.primitives import biconnected_components
    >>> biconnected_components([0, 1, 2, 2], [1, 2, 0, 3]).tolist()
    [0, 0, 0, 1]
    """
    chosen, tail, head, n = checked_edges(tail, head, num_vertices, backend)
    with chosen.activate():
        return numbered_blocks(chosen, tail, head, n)


def numbered_blocks(backend: Backend, tail: Array, head: Array, num_vertices: int) -> Array:
    tree = backend.nonzero(forest_mask(backend, tail, head, num_vertices))
    roots = components(backend, tail[tree], head[tree], num_vertices)[1]
    block = blocks(
        backend, tail, head, root_edges(backend, tail[tree], head[tree], num_vertices, roots)
    )
    edge, is_loop = ids(backend, len(tail)), tail == head
    lowest_of_block = by_key(
        backend, backend.xp.where(is_loop, -1, block), edge, num_vertices, "min"
    )
    lowest = backend.xp.where(is_loop, edge, lowest_of_block[block])
    return renumbering(backend, backend.nonzero(lowest == edge), len(edge))[lowest]


def blocks(backend: Backend, tail: Array, head: Array, forest: Forest) -> Array:
    """For each edge that is no loop, a vertex that names its block, given a spanning forest.

    A vertex stands for the edge to its parent. Two such edges share a block if an edge joins their
    subtrees from side to side, or if one is below the other and its subtree reaches outside both.
    """
    xp, swapped = backend.xp, forest.preorder.take(tail) > forest.preorder.take(head)
    earlier, later = xp.where(swapped, head, tail), xp.where(swapped, tail, head)
    escapes = backend.nonzero(_reaches_past_its_parent(backend, forest, earlier, later))
    across = backend.nonzero(~forest.is_ancestor(earlier, later))
    one = xp.concatenate([escapes.astype(np.int32), earlier.take(across)])
    other = xp.concatenate([forest.parent.take(escapes), later.take(across)])
    return lowest_connected(backend, one, other, len(forest.parent)).take(later)


def _reaches_past_its_parent(
    backend: Backend, forest: Forest, earlier: Array, later: Array
) -> Array:
    """Whether an edge leads from each vertex's subtree out of that of its parent."""
    xp, n, preorder, parent = backend.xp, len(forest.parent), forest.preorder, forest.parent
    low = xp.minimum(by_key(backend, later, preorder.take(earlier), n, "min"), preorder)
    high = xp.maximum(by_key(backend, earlier, preorder.take(later), n, "max"), preorder)
    low = forest.over_subtrees(backend, low, "min")
    high = forest.over_subtrees(backend, high, "max")
    first = preorder.take(parent)
    return (parent >= 0) & ((low < first) | (high >= first + forest.size.take(parent)))
