"""Reif, "Minimum s-t Cut of a Planar Undirected Network in O(n log^2 n) Time".

A cut is a cycle of the dual that goes round the sources. Take a shortest path of the dual from the
sources to the sinks, here called the spine: some least cycle crosses it just once. The dual is slit
open beside the spine, so that each face on it has a left and a right copy. The cut is then the
shortest path from a left copy to the right copy of the same face.

One search from all left copies at once finds a path that no cut can be shorter than. Closed along
the spine, that path is itself a cut. A second search, steered by the first, visits only the edges
that could lie on a better one, and `_halving.py` finds the best cut among those.

With dual paths of at most D edges, the work is O(n log^2 n) and the span O(D log n + log^3 n). The
bounds usually leave so little that it all costs a few searches.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.cuts._dual import origin_of, split_faces
from gpuplanar.cuts._halving import Gaps, Rings, shorter_cut
from gpuplanar.cuts._shores import Shores
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.planar._embedding import PlanarEdges
from gpuplanar.primitives._ids import ids, mask_of, positions_of
from gpuplanar.search._single import detours, path_to, tree_to


def reif_cut(planar: PlanarEdges, shores: Shores, capacity: Array) -> tuple[Array, float]:
    """The edges of a least cut, and the length of the spine. No face touches both shores."""
    backend, xp = planar.backend, planar.backend.xp
    first, spine = _spine(planar, shores, capacity)
    lefts = xp.concatenate([first, planar.embedding.next.take(spine ^ 1)])
    faces = split_faces(planar, xp.concatenate([shores.corners, lefts, spine]))
    dual, joined = (
        faces.dual(planar, capacity),
        joining(planar, shores.sources.vertices, shores.sinks.vertices),
    )

    # The slit runs through these vertices. Each face of the spine is the gap between two of them.
    ends = shores.sources.vertices[:1], origin_of(planar, spine), shores.sinks.vertices[:1]
    post = joined.take(xp.concatenate(ends))
    face = backend.nonzero(post[:-1] != post[1:])
    left = faces.face.take(lefts.take(face))
    right = faces.face.take(xp.concatenate([spine, spine[-1:] ^ 1]).take(face))
    gaps = Gaps(post.take(face), post.take(face + 1), left, right, xp.zeros(len(face), np.int32))

    tree = tree_to(dual, left, right, enough=1)
    end = tree.distance.take(right).argmin().reshape(1)
    path = path_to(backend, tree, right.take(end))
    start = (left == path[0]).argmax().reshape(1)
    low, high = sorted(backend.to_host(face.take(xp.concatenate([start, end]))).tolist())
    cut = xp.concatenate([tree.parent_edge.take(path[1:]), spine[low:high] >> 1])
    least, most = backend.item(tree.distance[path[-1]]), backend.item(capacity.take(cut).sum())
    if low < high and least < most:
        ahead = xp.minimum(tree.distance, least)
        is_near = detours(dual, right, ahead, most - least) < most - least
        stays = is_near.take(dual.tail) & is_near.take(dual.head)
        tail, head = joined.take(planar.tail), joined.take(planar.head)
        graph = EdgeList(backend, planar.num_vertices, tail, head, capacity, False)
        better = shorter_cut(Rings.whole(graph, dual, gaps).only(stays), most)
        cut = cut if better is None else better
    return cut, backend.item(capacity.take(spine >> 1).sum())


def joining(edges: EdgeList, sources: Array, sinks: Array) -> Array:
    """What each vertex becomes when each set is joined into its first vertex."""
    joined = ids(edges.backend, edges.num_vertices)
    joined[sources], joined[sinks] = sources[0], sinks[0]
    return joined


def _spine(planar: PlanarEdges, shores: Shores, capacity: Array) -> tuple[Array, Array]:
    """The half-edge that starts its first segment, and those by which it leaves each face."""
    backend, face = planar.backend, shores.faces.face
    starts, ends = face.take(shores.sources.outward), face.take(shores.sinks.outward)
    tree = tree_to(shores.faces.dual(planar, capacity), starts, ends, enough=1)
    path = path_to(backend, tree, ends.take(tree.distance.take(ends).argmin().reshape(1)))
    # Edges of no capacity may have led it through other segments of the sinks.
    last = backend.item(mask_of(backend, ends, shores.faces.count).take(path).argmax())
    forwards = 2 * tree.parent_edge.take(path[1 : last + 1])
    first = shores.sources.outward.take(positions_of(backend, starts == path[0]))
    return first, forwards + (face.take(forwards) != path[:last]).astype(np.int32)
