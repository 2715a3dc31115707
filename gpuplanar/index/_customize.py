"""Weights for an eliminated graph: Dibbelt, Strasser and Wagner's perfect customization."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.index._elimination import Elimination, groups_of
from gpuplanar.kernels._customize import Planes, Pulls, eliminate, prune
from gpuplanar.kernels._views import Csr, Table
from gpuplanar.primitives._reduce import by_key


def customize(
    on: Backend, elimination: Elimination, edge_arcs: list[Array], edge_weight: Array
) -> tuple[Csr, Csr]:
    """The upward and the downward arcs that shortest paths need, in three launches a level.

    ``edge_arcs`` has, for each direction or for both at once, the arc that each edge lies on.
    """
    planes = [by_key(on, arc, edge_weight, len(elimination.head), "min") for arc in edge_arcs]
    is_symmetric = len(planes) == 1 or on.item((planes[0] == planes[1]).all())
    weight = planes[0][None] if is_symmetric else on.xp.stack(planes)
    del planes
    _shorten_from_below(on, elimination, Planes(weight))
    needed = _prune_from_above(on, elimination, Planes(weight))
    arcs = [_kept(on, elimination, weight[i], needed[i]) for i in range(len(weight))]
    return arcs[0], arcs[-1]


def _shorten_from_below(on: Backend, tree: Elimination, weight: Planes) -> None:
    graph, begin, split = tree.filled, tree.pull_offsets, tree.first_pull_within_group
    from_lower_levels = Pulls(begin, split, tree.pull_tail, tree.pull_arc)
    within_group = Pulls(split, begin[1:], tree.pull_tail, tree.pull_arc)
    for level in tree.levels:
        launch = eliminate.on(on, team=level.longest_row)
        if level.rows.start > 0:
            # What comes from lower levels, which is most of the work, all rows take at once.
            each_alone = on.xp.arange(level.rows.start, level.rows.stop + 1, dtype=np.int64)
            launch(len(each_alone) - 1, each_alone, from_lower_levels, graph, weight)
        launch(*groups_of(level, tree.group_offsets), within_group, graph, weight)


def _prune_from_above(on: Backend, tree: Elimination, weight: Planes) -> Array:
    needed = on.xp.empty(weight.entries.shape, bool)
    for level in reversed(tree.levels):
        groups, group_offsets = groups_of(level, tree.group_offsets)
        capacity = weight.directions * (level.longest_row + 1) ** 2
        teams = on.batch_size(min(groups, on.parallel_teams), 8 * capacity)
        fronts = Table(on.xp.empty((teams, capacity)))
        launch = prune.on(on, team=level.longest_row, max_teams=teams)
        launch(groups, group_offsets, tree.filled, fronts, weight, needed)
    return needed


def _kept(on: Backend, elimination: Elimination, weight: Array, needed: Array) -> Csr:
    kept = on.nonzero(needed)
    return Csr(on.xp.searchsorted(kept, elimination.offsets), elimination.head[kept], weight[kept])
