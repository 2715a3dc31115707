"""Rooted forests, by Euler tours.

A walk around a tree passes each edge twice, and ranking that walk as a list gives parents, depths,
orders and subtree sizes with no search. So however deep the trees, the work is O(n log n) and the
span O(log^2 n).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import backend_for, refuse_where
from gpuplanar.backend._base import Array, Backend
from gpuplanar.primitives._ids import (
    ids,
    interleave,
    inverse_permutation,
    mask_of,
    positions_of,
    unpack,
)
from gpuplanar.primitives._lists import rank_lists
from gpuplanar.primitives._reduce import by_key, over_ranges
from gpuplanar.primitives._scan import offsets_of, prefix
from gpuplanar.primitives._segments import group_by
from gpuplanar.primitives._union_find import components, forest_mask


class EulerTour:
    """A rooted forest, as arrays with an entry for each vertex. Made by :func:`euler_tour`.

    Attributes
    ----------
    parent, parent_edge
        -1 for a root.
    depth
        0 for a root.
    preorder
        The vertex's number in a depth-first walk of one tree after another.
    size
        Of its subtree, which holds the numbers from ``preorder`` to ``preorder + size - 1``.
    """

    def __init__(self, backend: Backend, forest: Forest) -> None:
        self._backend, self._forest = backend, forest
        self.parent = backend.expose(forest.parent)
        self.parent_edge = backend.expose(forest.entered_by >> 1)
        self.depth, self.preorder = backend.expose(forest.depth), backend.expose(forest.preorder)
        self.size = backend.expose(forest.size)

    def subtree_sums(self, values: Any) -> Array:
        """The sum of ``values`` over each subtree, as int64 or float64; O(n log n) work at most."""
        values = gate.summable(values, "values", len(self.parent), "vertices")
        with self._backend.activate():
            return self._forest.over_subtrees(self._backend, values.to(self._backend), "add")

    def lowest_common_ancestors(self, u: Any, v: Any) -> Array:
        """For each pair, or -1 if they are in different trees. O(n + k log n) work for k pairs."""
        with self._backend.activate():
            u, v, shape = gate.vertex_pairs(self._backend, len(self.parent), u=u, v=v)
            return self._forest.common_ancestors(self._backend, u, v).reshape(shape)

    def __repr__(self) -> str:
        return f"<EulerTour: {len(self.parent):,} vertices, on {self._backend.name}>"


def euler_tour(
    tail: Any,
    head: Any,
    num_vertices: int | None = None,
    *,
    roots: Any = None,
    backend: str | None = None,
) -> EulerTour:
    """Root a forest, given by its undirected edges, in O(n) work and O(log n) depth.

    A tree hangs from its vertex among ``roots``, or else from its lowest vertex. Trees are walked
    in the order of their lowest vertices.

    >>> from gpuplanar.primitives import euler_tour
    >>> tour = euler_tour([0, 1, 1], [1, 2, 3], roots=[2])
    >>> tour.parent.tolist(), tour.depth.tolist()
    ([1, 2, -1, 1], [2, 1, 0, 2])
    >>> tour.lowest_common_ancestors([0, 0], [3, 2]).tolist()
    [1, 2]
    """
    chosen, tail, head, n = checked_edges(tail, head, num_vertices, backend)
    with chosen.activate():
        tree, root_of_tree = components(chosen, tail, head, n)
        if len(tail) != n - len(root_of_tree):
            refuse_where(
                chosen,
                ~forest_mask(chosen, tail, head, n),
                tail,
                "tail",
                "that edge closes a cycle: give a forest, such as the edges from spanning_forest",
            )
        if roots is not None:
            roots = gate.vertex_list(roots, "roots", n).to(chosen, np.int32)
            first = by_key(chosen, tree[roots], ids(chosen, len(roots)), len(root_of_tree), "min")
            refuse_where(
                chosen,
                roots[first[tree[roots]]] != roots,
                roots,
                "roots",
                "an earlier root is in the same tree: give one for each",
            )
            root_of_tree[tree[roots]] = roots
        return EulerTour(chosen, root_edges(chosen, tail, head, n, root_of_tree))


def checked_edges(
    tail: Any, head: Any, num_vertices: int | None, backend: str | None
) -> tuple[Backend, Array, Array, int]:
    tail, head, n = gate.edge_ends(tail, head, num_vertices)
    chosen = backend_for(backend, tail, head)
    chosen.require_memory(16 * n, f"a graph of {n:,} vertices", "number the vertices without gaps")
    return chosen, tail.to(chosen, np.int32), head.to(chosen, np.int32), n


@dataclass(frozen=True)
class Forest:
    """``entered_by`` is the half-edge from a vertex's parent, or -1."""

    parent: Array
    entered_by: Array
    depth: Array
    preorder: Array
    size: Array
    by_preorder: Array
    position: Array
    """Of each half-edge in the tour."""
    visited: Array
    """At each position of the tour, how many vertices it has reached, that step included."""

    def over_subtrees(self, backend: Backend, values: Array, op: str) -> Array:
        return over_ranges(
            backend, values.take(self.by_preorder), self.preorder, self.preorder + self.size, op
        )

    def common_ancestors(self, backend: Backend, u: Array, v: Array) -> Array:
        """Between two vertices in preorder, the highest parent is their ancestor."""
        xp, one, other = backend.xp, self.preorder.take(u), self.preorder.take(v)
        above = xp.where(self.parent < 0, -1, self.preorder.take(self.parent)).take(
            self.by_preorder
        )
        low = xp.minimum(one, other)
        found = xp.minimum(
            over_ranges(backend, above, low + 1, xp.maximum(one, other) + 1, "min"), low
        )
        return xp.where(found < 0, -1, self.by_preorder.take(found))

    def subtree_sums(self, backend: Backend, whole_numbers: Array) -> Array:
        before = offsets_of(backend, whole_numbers.take(self.by_preorder))
        return before.take(self.preorder + self.size) - before.take(self.preorder)

    def path_sums(self, backend: Backend, whole_numbers: Array) -> Array:
        """From the root down to each vertex, both included."""
        ending = by_key(backend, self.preorder + self.size, whole_numbers, len(self.size) + 1)
        return prefix(backend, whole_numbers.take(self.by_preorder) - ending[:-1]).take(
            self.preorder
        )

    def is_ancestor(self, above: Array, below: Array) -> Array:
        """A vertex counts as its own ancestor."""
        distance = self.preorder.take(below) - self.preorder.take(above)
        return (distance >= 0) & (distance < self.size.take(above))


def root_edges(
    backend: Backend, tail: Array, head: Array, num_vertices: int, roots: Array
) -> Forest:
    """Root a forest at one given vertex of each tree."""
    origin = interleave(backend, tail, head)
    offsets, rotation = group_by(backend, origin, num_vertices)
    return tour_forest(backend, origin, offsets, rotation, None, roots)


def tour_forest(
    backend: Backend, origin: Array, offsets: Array, rotation: Array, in_forest: Array, roots: Array
) -> Forest:
    """Walk around a spanning forest, turning at each vertex to the next half-edge of its rotation.

    A half-edge outside the forest is a step that stays at its origin. A root begins with the first
    half-edge of its rotation. Each tree is preceded by a step of its own, which enters its root, so
    that all trees form one list.
    """
    xp, n, halves = backend.xp, len(offsets) - 1, len(origin)
    successor = _tour_successors(backend, offsets, rotation, in_forest, roots)
    rank, _ = rank_lists(backend, successor, xp.full(min(len(roots), 1), halves, np.int32))
    position = len(successor) - 1 - rank

    # Of an edge's two halves, the one that is walked first leads down.
    edge = ids(backend, halves // 2) if in_forest is None else positions_of(backend, in_forest)
    down = 2 * edge + (position.take(2 * edge + 1) < position.take(2 * edge))
    child = origin.take(down ^ 1)
    entered_by, parent = xp.full(n, -1, np.int32), xp.full(n, -1, np.int32)
    entered_by[child], parent[child] = down, origin.take(down)

    enter, leave = _visits(backend, position, down, child, roots)
    visited, preorder, depth = _count_visits(
        backend, len(position), enter, leave.take(child), roots
    )
    size, by_preorder = visited.take(leave) - preorder, inverse_permutation(backend, preorder)
    return Forest(
        parent, entered_by, depth, preorder, size, by_preorder, position[:halves], visited
    )


def _visits(
    backend: Backend, position: Array, down: Array, child: Array, roots: Array
) -> tuple[Array, Array]:
    """Where the tour enters and leaves each vertex. A root is left just before the next tree."""
    xp, n, tree_starts = backend.xp, len(child) + len(roots), position[len(position) - len(roots) :]
    enter, leave = xp.empty(n, np.int32), xp.empty(n, np.int32)
    enter[child], leave[child] = position.take(down), position.take(down ^ 1)
    end = xp.full(min(len(roots), 1), len(position), np.int32)
    enter[roots], leave[roots] = tree_starts, xp.concatenate([tree_starts[1:], end]) - 1
    return enter, leave


def _count_visits(
    backend: Backend, steps: int, enter: Array, ascents: Array, roots: Array
) -> tuple[Array, Array, Array]:
    """The vertices reached by each step, and each vertex's preorder number and depth."""
    # One scan counts the vertices entered, in its high half, and those left, in its low half.
    events = backend.xp.zeros(steps, np.int64)
    events[enter], events[ascents] = 1 << 32, 1
    counts = prefix(backend, events)
    entered, left = unpack(counts.take(enter))
    preorder = entered - 1
    trees_begun = prefix(backend, mask_of(backend, preorder.take(roots), len(enter))).astype(
        np.int32
    )
    return (counts >> 32).astype(np.int32), preorder, entered - left - trees_begun.take(preorder)


def _tour_successors(
    backend: Backend, offsets: Array, rotation: Array, in_forest: Array, roots: Array
) -> Array:
    xp, halves = backend.xp, len(rotation)
    # What follows each place of the rotation, round its vertex. The last is spare, for lone roots.
    following = xp.full(halves + 1, -1, np.int32)
    following[: max(halves - 1, 0)] = rotation[1:]
    has_edges = backend.nonzero(offsets[1:] > offsets[:-1])
    following[offsets.take(has_edges + 1) - 1] = rotation.take(offsets.take(has_edges))

    # A root's round is cut open, and leads on to the step that begins the next tree.
    next_tree = halves + 1 + ids(backend, len(roots))
    next_tree[-1:] = -1
    begin, end = offsets.take(roots), offsets.take(roots + 1)
    first = xp.where(begin < end, following.take(end - 1), next_tree)
    following[xp.where(begin < end, end - 1, halves)] = xp.where(begin < end, next_tree, -1)

    # The step that arrives at a half-edge's place in the rotation is its twin, if that is walked.
    arriving = rotation ^ (1 if in_forest is None else in_forest.take(rotation >> 1))
    successor = xp.empty(halves + len(roots), np.int32)
    successor[arriving], successor[halves:] = following[:halves], first
    return successor


def path_from_root(backend: Backend, parent: Array, vertex: int) -> Array:
    """The walk is sequential, so the host does it."""
    parent, path = backend.to_host(parent), []
    while vertex >= 0:
        path.append(vertex)
        vertex = parent.item(vertex)
        if len(path) > len(parent):
            raise ValueError("parent has been changed, and is not a tree any more")
    return backend.asarray(np.array(path[::-1], np.int32))
