"""The distances of pairs of vertices.

Both ends of a pair climb the elimination tree, and the distance is that through the best ancestor
which they share. On a planar graph a pair takes O(n) work at most, and far less on roads; its span
is O(sqrt(n)). Where a thread carries several lanes, many pairs are cheaper each: their sources, and
their targets, are sorted along the tree, so that neighbours climb together.
"""

from __future__ import annotations

from gpuplanar.backend._base import Array
from gpuplanar.index._hierarchy import Hierarchy
from gpuplanar.index._tables import in_postorder
from gpuplanar.kernels.index._climb import Ancestry, join_climbs, meet
from gpuplanar.kernels.support._views import Table
from gpuplanar.primitives._ids import inverse_permutation

# The span of a pair's two climbs, for each slot of the tree.
_SPAN_OF_A_SLOT = 16
# Sorting pays once the pairs have so many slots to climb. `benchmarks/costs.py` times both ways.
_SLOTS_TO_SORT = 50_000
_SORTED_BYTES = 1 << 26


def pair_distances(hierarchy: Hierarchy, sources: Array, targets: Array) -> Array:
    backend, tree = hierarchy.backend, hierarchy.rows.tree
    if len(sources) == 1:
        scratch = backend.xp.empty((1, 2 * tree.slots), hierarchy.up.dtype)
        out = backend.xp.empty(1)
        hierarchy.meeting_of_one_pair.launch(1, sources, targets, Table(scratch), out)
        return out
    if backend.lanes_per_member == 1 or len(sources) * tree.slots < _SLOTS_TO_SORT:
        return pairs_one_by_one(hierarchy, sources, targets, tree)
    each = 2 * tree.slots * hierarchy.up.dtype.itemsize
    batch = backend.batch_size(min(len(sources), _SORTED_BYTES // each), each)
    distance, order = backend.xp.empty(len(sources)), in_postorder(hierarchy.rows, sources)[1]
    for first in range(0, len(sources), batch):
        these = order[first : first + batch]
        distance[these] = _together(hierarchy, sources.take(these), targets.take(these))
    return distance


def pairs_one_by_one(hierarchy: Hierarchy, sources: Array, targets: Array, tree: Ancestry) -> Array:
    """By the paths that stay within ``tree``, which may be a lower part of the index's."""
    backend, up, down = hierarchy.backend, hierarchy.up, hierarchy.down
    teams = backend.batch_size(min(len(sources), backend.parallel_teams), 16 * tree.slots)
    scratch = Table(backend.xp.empty((teams, 2 * tree.slots), up.dtype))
    distance, views = backend.xp.empty(len(sources)), (tree, up.arcs, down.arcs)
    kernel = meet.in_teams(size=up.team, at_most=teams)
    batch = teams * backend.items_per_team(_SPAN_OF_A_SLOT * tree.slots)
    for first in range(0, len(sources), batch):
        these = slice(first, first + batch)
        out = distance[these]
        kernel.launch(backend, len(out), sources[these], targets[these], scratch, out, *views)
    return distance


def _together(hierarchy: Hierarchy, sources: Array, targets: Array) -> Array:
    """The sources are in postorder."""
    backend, tree = hierarchy.backend, hierarchy.rows.tree
    order, distance = in_postorder(hierarchy.rows, targets)[1], backend.xp.empty(len(sources))
    ends = tree.row_of.take(sources), tree.row_of.take(targets), inverse_permutation(backend, order)
    climbs = hierarchy.up.climb(sources), hierarchy.down.climb(targets.take(order))
    join_climbs.in_teams(size=1).launch(backend, len(sources), *ends, tree, *climbs, distance)
    return distance
