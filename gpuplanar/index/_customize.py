"""Weights for an eliminated graph: Dibbelt, Strasser and Wagner's perfect customization."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.index._elimination import Elimination, groups_of
from gpuplanar.kernels._customize import eliminate, prune
from gpuplanar.primitives._reduce import by_key


@dataclass(frozen=True)
class Arcs:
    """For each row, the higher rows that it is joined to in one direction, in CSR form."""

    offsets: Array
    above: Array
    weight: Array


def customize(
    on: Backend, elimination: Elimination, edge_arcs: list[Array], edge_weight: Array
) -> tuple[Arcs, Arcs]:
    """The upward and the downward arcs that shortest paths need, in three launches a level.

    ``edge_arcs`` has, for each direction or for both at once, the arc that each edge lies on.
    """
    planes = [by_key(on, arc, edge_weight, len(elimination.head), "min") for arc in edge_arcs]
    is_symmetric = len(planes) == 1 or on.item((planes[0] == planes[1]).all())
    weight = planes[0][None] if is_symmetric else on.xp.stack(planes)
    del planes
    _shorten_from_below(on, elimination, weight)
    needed = _prune_from_above(on, elimination, weight)
    arcs = [_kept(on, elimination, weight[i], needed[i]) for i in range(len(weight))]
    return arcs[0], arcs[-1]


def _shorten_from_below(on: Backend, e: Elimination, weight: Array) -> None:
    shared = (
        e.pull_tail,
        e.pull_arc,
        e.block_first,
        e.offsets,
        e.head,
        len(e.head),
        len(weight),
        weight,
    )
    for level in e.levels:
        launch = eliminate.on(on, team=level.longest_row)
        if level.rows.start > 0:
            # What comes from lower levels, which is most of the work, all rows take at once.
            each_alone = on.xp.arange(level.rows.start, level.rows.stop + 1, dtype=np.int64)
            launch(
                len(each_alone) - 1, each_alone, e.pull_offsets, e.first_pull_within_group, *shared
            )
        launch(
            *groups_of(level, e.group_offsets),
            e.first_pull_within_group,
            e.pull_offsets[1:],
            *shared,
        )


def _prune_from_above(on: Backend, e: Elimination, weight: Array) -> Array:
    needed = on.xp.empty(weight.shape, bool)
    for level in reversed(e.levels):
        groups, group_offsets = groups_of(level, e.group_offsets)
        capacity = len(weight) * (level.longest_row + 1) ** 2
        teams = on.batch_size(min(groups, on.parallel_teams), 8 * capacity)
        prune.on(on, team=level.longest_row, max_teams=teams)(
            groups,
            group_offsets,
            e.block_first,
            e.offsets,
            e.head,
            len(e.head),
            len(weight),
            capacity,
            on.xp.empty(teams * capacity),
            weight,
            needed,
        )
    return needed


def _kept(on: Backend, elimination: Elimination, weight: Array, needed: Array) -> Arcs:
    kept = on.nonzero(needed)
    return Arcs(on.xp.searchsorted(kept, elimination.offsets), elimination.head[kept], weight[kept])
