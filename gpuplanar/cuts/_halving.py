"""Reif's halving: the best of the cuts that each pass through one gap of a slit.

The least cuts through different gaps need not cross. So the cut through the middle gap divides the
graph into two rings, one inside it and one outside, and each ring keeps half of the gaps. All rings
of a level lie side by side in one graph, and share their searches.

An edge that spans a whole ring is in all of its cuts. It is taken out and counted as the ring's
toll, so an edge is in two rings at most, and a level takes O(n log n) work. Before each level, two
searches drop the edges that cannot be in a better cut than the best so far.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.primitives._ids import ids, mask_of, positions_of, renumbering, run_starts
from gpuplanar.primitives._reduce import by_key
from gpuplanar.primitives._scan import prefix
from gpuplanar.primitives._segments import group_by, reduce
from gpuplanar.primitives._union_find import components, lowest_connected
from gpuplanar.search._single import distances_from, edges_to, tree_to


@dataclass(frozen=True)
class Gaps:
    """In order from the sources to the sinks. Each lies between the vertices ``before`` and
    ``after``, and its cuts are the paths of the dual from ``left`` to ``right``.
    """

    before: Array
    after: Array
    left: Array
    right: Array
    ring: Array

    def take(self, which: Array) -> Gaps:
        return Gaps(*(each.take(which) for each in vars(self).values()))


@dataclass(frozen=True)
class Rings:
    """The same edges in the graph and in its dual, each with its ring and its id in the whole.

    Ring r is halved into rings 2r and 2r + 1.
    """

    graph: EdgeList
    dual: EdgeList
    ring: Array
    edge: Array
    gaps: Gaps
    toll: Array

    @staticmethod
    def whole(graph: EdgeList, dual: EdgeList, gaps: Gaps) -> Rings:
        xp, m = graph.backend.xp, graph.num_edges
        return Rings(graph, dual, xp.zeros(m, np.int32), ids(graph.backend, m), gaps, xp.zeros(1))

    def only(self, stays: Array) -> Rings:
        """The other edges can be in no cut, so their ends are joined. That may close some gaps."""
        backend, graph = self.graph.backend, self.graph
        head = backend.xp.where(stays, graph.tail, graph.head)
        joined, roots = components(backend, graph.tail, head, graph.num_vertices)
        kept = self.take(backend.nonzero(stays))
        graph = _renamed(kept.graph, joined, len(roots))
        gaps = replace(
            self.gaps, before=joined.take(self.gaps.before), after=joined.take(self.gaps.after)
        )
        number = ids(backend, len(gaps.ring))
        last_after = by_key(backend, gaps.after, number, len(roots), "max")
        is_open = prefix(backend, last_after.take(gaps.before), "max") < number
        gaps = gaps.take(backend.nonzero(is_open))
        return replace(kept, graph=graph, gaps=gaps)._packed()

    def ends_of_rings(self) -> tuple[Array, Array]:
        """The first and the last gap of each ring that has any."""
        backend = self.graph.backend
        first = positions_of(backend, run_starts(backend, self.gaps.ring))
        end = backend.xp.concatenate([first[1:], backend.xp.full(1, len(self.gaps.ring), np.int32)])
        return first, end - 1

    def take(self, kept: Array) -> Rings:
        graph, dual = _some(self.graph, kept), _some(self.dual, kept)
        return replace(
            self, graph=graph, dual=dual, ring=self.ring.take(kept), edge=self.edge.take(kept)
        )

    def with_faces(self, face: Array, count: int) -> Rings:
        gaps = replace(self.gaps, left=face.take(self.gaps.left), right=face.take(self.gaps.right))
        return replace(self, dual=_renamed(self.dual, face, count), gaps=gaps)

    def _packed(self) -> Rings:
        """Without loops, and without the faces that nothing touches."""
        backend, n = self.graph.backend, self.dual.num_vertices
        rings = self.take(backend.nonzero(self.graph.tail != self.graph.head))
        used = rings.dual.tail, rings.dual.head, self.gaps.left, self.gaps.right
        used = backend.nonzero(mask_of(backend, backend.xp.concatenate(used), n))
        return rings.with_faces(renumbering(backend, used, n), len(used))


def shorter_cut(rings: Rings, best: float) -> Array | None:
    """The edges of the least cut, if that is less than ``best``."""
    backend, cut, tolls = rings.graph.backend, None, list[Rings]()
    while len(rings.gaps.ring):
        rings = rings.only(_could_be_in_a_cut(rings, best))
        if not len(rings.gaps.ring):
            break
        rings, paid = _with_tolls_paid(rings)
        tolls.append(paid)
        first, last = rings.ends_of_rings()
        middle = (first + last) // 2
        gaps = rings.gaps.take(middle)
        tree = tree_to(rings.dual, gaps.left, gaps.right)
        value = tree.distance.take(gaps.right) + rings.toll.take(gaps.ring)
        on_a_cut = edges_to(backend, tree, gaps.right)
        if (least := backend.item(value.min())) < best:
            best, ring = least, backend.item(gaps.ring[value.argmin()])
            found = [(rings.take(on_a_cut), ring)]
            found += [(each, ring >> up) for up, each in enumerate(reversed(tolls))]
            cut = backend.xp.concatenate(
                [x.edge.take(backend.nonzero(x.ring == r)) for x, r in found]
            )
        rings = _halved(rings, middle, on_a_cut)
    return cut


def _could_be_in_a_cut(rings: Rings, best: float) -> Array:
    dual, xp = rings.dual, rings.dual.backend.xp
    there, back = distances_from(dual, xp.stack([rings.gaps.left, rings.gaps.right]), best)
    onward = xp.minimum(
        there.take(dual.tail) + back.take(dual.head), there.take(dual.head) + back.take(dual.tail)
    )
    return onward + dual.weight + rings.toll.take(rings.ring) < best


def _with_tolls_paid(rings: Rings) -> tuple[Rings, Rings]:
    """Without the edges that span a ring, whose two faces become one; and those edges."""
    backend, graph, (first, last) = rings.graph.backend, rings.graph, rings.ends_of_rings()
    shore = backend.xp.zeros(graph.num_vertices, np.int32)
    shore[rings.gaps.before.take(first)], shore[rings.gaps.after.take(last)] = 1, 2
    spans = shore.take(graph.tail) + shore.take(graph.head) == 3
    paid, rest = rings.take(backend.nonzero(spans)), rings.take(backend.nonzero(~spans))
    offsets, order = group_by(backend, paid.ring, len(rings.toll))
    toll = rings.toll + reduce(backend, paid.dual.weight.take(order), offsets)
    face, roots = components(backend, paid.dual.tail, paid.dual.head, paid.dual.num_vertices)
    return replace(rest.with_faces(face, len(roots)), toll=toll), paid


def _halved(rings: Rings, middle: Array, on_a_cut: Array) -> Rings:
    """In each half, all that lies beyond the cut is joined to a vertex of the middle gap."""
    backend, xp, graph, gaps = rings.graph.backend, rings.graph.backend.xp, rings.graph, rings.gaps
    middle_of_ring = xp.zeros(len(rings.toll), np.int32)
    middle_of_ring[gaps.ring.take(middle)] = middle
    past_middle = ids(backend, len(gaps.ring)) - middle_of_ring.take(gaps.ring)
    head = xp.where(mask_of(backend, on_a_cut, graph.num_edges), graph.tail, graph.head)
    part = lowest_connected(backend, graph.tail, head, graph.num_vertices)
    inner = part.take(gaps.before.take(backend.nonzero(past_middle <= 0)))
    is_inner = mask_of(backend, inner, len(part)).take(part)

    has_gaps = mask_of(backend, gaps.ring, len(rings.toll)).take(rings.ring)
    halves = []
    for half, is_own, beyond in ((0, is_inner, gaps.before), (1, ~is_inner, gaps.after)):
        own = rings.take(
            backend.nonzero(has_gaps & (is_own.take(graph.tail) | is_own.take(graph.head)))
        )
        joint = beyond.take(middle_of_ring.take(own.ring))
        ends = (xp.where(is_own.take(end), end, joint) for end in (own.graph.tail, own.graph.head))
        in_dual = 2 * own.dual.tail + half, 2 * own.dual.head + half
        halves.append((*ends, *in_dual, own.dual.weight, 2 * own.ring + half, own.edge))
    tail, head, left, right, weight, ring, edge = (
        xp.concatenate(each) for each in zip(*halves, strict=True)
    )

    half = (past_middle > 0).astype(np.int32)
    gaps = replace(
        gaps, left=2 * gaps.left + half, right=2 * gaps.right + half, ring=2 * gaps.ring + half
    )
    return Rings(
        EdgeList(backend, graph.num_vertices, tail, head, weight, False),
        EdgeList(backend, 2 * rings.dual.num_vertices, left, right, weight, False),
        ring,
        edge,
        gaps.take(backend.nonzero(past_middle != 0)),
        xp.stack([rings.toll] * 2, axis=1).ravel(),
    )._packed()


def _some(edges: EdgeList, kept: Array) -> EdgeList:
    return replace(
        edges,
        tail=edges.tail.take(kept),
        head=edges.head.take(kept),
        weight=edges.weight.take(kept),
    )


def _renamed(edges: EdgeList, name: Array, count: int) -> EdgeList:
    return replace(
        edges, num_vertices=count, tail=name.take(edges.tail), head=name.take(edges.head)
    )
