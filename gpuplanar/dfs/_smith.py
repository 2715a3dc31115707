"""Smith's parallel depth-first search of an undirected planar graph, with Shannon's separator.

The depth-first trees of a graph's blocks unite into one of the graph. In every block at once, a
round walks from the block's root to a separating cycle and round it. Each part that is left hangs
from the latest vertex of that path that it touches, and has at most 2/3 of the block's vertices.

So there are O(log n) rounds, with O(n log^2 n) work and O(log^3 n) span in all. A stack on the host
does far less work, and "auto" takes that.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.primitives._components import blocks
from gpuplanar.primitives._forests import Forest, root_edges
from gpuplanar.primitives._ids import mask_of, positions_of, renumbering
from gpuplanar.primitives._lists import rank_lists
from gpuplanar.primitives._reduce import best_by_key, by_key
from gpuplanar.primitives._union_find import components, forest_mask, lowest_connected
from gpuplanar.separators._pieces import Pieces, simple_pieces
from gpuplanar.separators._shannon import boundary_successors, heavy_superfaces, onto_faces


def separator_parents(edges: EdgeList, root: int) -> Array:
    """Each vertex's parent, after at most log base 3/2 of n rounds."""
    backend, live = edges.backend, simple_pieces(edges, require_planar=True)[0]
    parent = backend.xp.full(edges.num_vertices, -1, np.int32)
    part = lowest_connected(backend, live.tail, live.head, edges.num_vertices)
    live = live.split((part.take(live.tail) == part[root]).astype(np.int32) - 1, 1)
    while len(live.edge):
        # Of each live component, only the vertex by which the tree enters it has a parent yet.
        entries = positions_of(backend, (parent.take(live.vertex) >= 0) | (live.vertex == root))
        live = _round(live, entries, parent)
    return parent


def _round(live: Pieces, entries: Array, parent: Array) -> Pieces:
    backend, n = live.backend, len(live.vertex)
    in_tree = forest_mask(backend, live.tail, live.head, n)
    edge = backend.nonzero(in_tree)
    forest = root_edges(backend, live.tail.take(edge), live.head.take(edge), n, entries)
    name = blocks(backend, live.tail, live.head, forest)
    names = backend.nonzero(mask_of(backend, name, n))
    pieces = live.renumbered().split(renumbering(backend, names, n).take(name), len(names))
    step, before = _paths(pieces, forest, in_tree)
    pieces = replace(pieces, vertex=live.vertex.take(pieces.vertex))
    placed = backend.nonzero(before >= 0)
    parent[pieces.vertex.take(placed)] = live.vertex.take(before.take(placed))
    return _hang_the_rest(pieces, step, parent)


def _paths(pieces: Pieces, forest: Forest, in_tree: Array) -> tuple[Array, Array]:
    """For each vertex on its block's path, a number that grows along it and the vertex before.

    Both are -1 off the path. ``forest`` and the vertex before are numbered as ``pieces.vertex`` is.
    """
    backend, xp, n = pieces.backend, pieces.backend.xp, len(pieces.vertex)
    inside, _ = heavy_superfaces(pieces, onto_faces(pieces, xp.ones(n, np.int64)), in_tree)
    successor = boundary_successors(pieces, inside)
    entrance, step, before = _down_to_the_cycle(pieces, forest, successor >= 0)

    # Round the cycle from there, without its last edge.
    cycle = positions_of(backend, successor >= 0)
    ahead, start = successor.take(cycle), entrance.take(cycle)
    following = xp.where(ahead == start, -1, renumbering(backend, cycle, n).take(ahead))
    steps_left, _ = rank_lists(backend, following, positions_of(backend, cycle == start))
    step[cycle] = gate.MAX_INDEX - steps_left
    walked = backend.nonzero(ahead != start)
    before[ahead.take(walked)] = pieces.vertex.take(cycle.take(walked))
    return step, before


def _down_to_the_cycle(
    pieces: Pieces, forest: Forest, on_cycle: Array
) -> tuple[Array, Array, Array]:
    """The forest leads to the shallowest vertex of each cycle; a bridge is walked whole.

    Returns for each vertex where its block's walk ends, and its step and the vertex before.
    """
    backend, xp, depth = pieces.backend, pieces.backend.xp, forest.depth.take(pieces.vertex)
    shallow_on_cycle_or_deep = xp.where(on_cycle, depth, gate.MAX_INDEX - depth)
    entrance = best_by_key(backend, pieces.piece, shallow_on_cycle_or_deep, pieces.count).take(
        pieces.piece
    )
    leads_there = forest.is_ancestor(pieces.vertex, pieces.vertex.take(entrance))
    is_root = depth == by_key(backend, pieces.piece, depth, pieces.count, "min").take(pieces.piece)
    before = xp.where(leads_there & ~is_root, forest.parent.take(pieces.vertex), -1)
    return entrance, xp.where(leads_there, depth, -1), before


def _hang_the_rest(pieces: Pieces, step: Array, parent: Array) -> Pieces:
    """Each part off the paths hangs from the latest vertex that it touches, and stays live."""
    backend = pieces.backend
    tail_off, head_off = step.take(pieces.tail) < 0, step.take(pieces.head) < 0
    stays = tail_off & head_off
    kept = backend.nonzero(stays)
    part, roots = components(backend, pieces.tail.take(kept), pieces.head.take(kept), len(step))

    leaving = backend.nonzero(tail_off != head_off)
    half_edge = 2 * leaving + tail_off.take(leaving)
    on_path, off_path = pieces.origin.take(half_edge), pieces.origin.take(half_edge ^ 1)
    latest = best_by_key(backend, part.take(off_path), -step.take(on_path), len(roots))
    latest = latest.take(backend.nonzero(latest >= 0))
    parent[pieces.vertex.take(off_path.take(latest))] = pieces.vertex.take(on_path.take(latest))
    return pieces.split(stays.astype(np.int32) - 1, 1)
