"""Twins of ``transpose.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.index._sweep import slab_of
from gpuplanar.kernels.support._common import lockstep
from gpuplanar.kernels.support._common import rows as entries_of
from gpuplanar.kernels.support._lengths import as_distances, infinity
from gpuplanar.kernels.support._views import Csr, Table

EXITS = constant("index/transpose.cu", "kExits")
_COLUMNS = constant("index/transpose.cu", "kColumns")


@dataclass(frozen=True)
class Exits:
    row: Array
    weight: Array
    none: int


@Kernel
def find_exits(
    rows: int, fringe: int, vertex: Array, parent: Array, down: Csr, exits: Exits
) -> None:
    exits.row[:], exits.weight[:] = exits.none, infinity(down.weight.dtype)
    exits.row[vertex[fringe:], 0], exits.weight[vertex[fringe:], 0] = np.arange(rows - fringe), 0
    subtrees = np.append(0, np.flatnonzero(parent[:fringe] >= fringe) + 1)
    for v in lockstep(len(subtrees) - 1, subtrees, descending=True):
        owner, arc = entries_of(down.offsets, v)
        start = exits.row[vertex[down.head[arc]]].ravel()
        length = (exits.weight[vertex[down.head[arc]]] + down.weight[arc, None]).ravel()
        length = np.minimum(length, infinity(length.dtype))
        owner = np.repeat(owner, EXITS)
        order = np.lexsort([length, start, owner])
        order = order[start[order] != exits.none]
        order = order[np.diff(owner[order] << 32 | start[order], prepend=-1) != 0]
        owner = owner[order]
        at = vertex[v[owner]], np.arange(len(owner)) - np.searchsorted(owner, owner)
        exits.row[at], exits.weight[at] = start[order], length[order]


@Kernel
def transpose_lanes(
    items: int,
    columns: int,
    targets: Array,
    lanes: int,
    each: int,
    exits: Exits | None,
    table: Table,
    out: Array,
) -> None:
    these = slice(None) if targets is None else targets
    if exits is None:
        out[:] = table.entries[these, :lanes].T
        return
    best = np.full((columns, lanes), infinity(table.entries.dtype))
    for row, weight in zip(exits.row[these].T, exits.weight[these].T, strict=True):
        np.minimum(best, table.entries[row, :lanes] + weight[:, None], out=best)
    out[:] = as_distances(np, best.T)


def write_rows(
    backend: Backend, table: Table, targets: Array, out: Array, exits: Exits | None = None
) -> None:
    """``out[lane, j]`` becomes that lane's distance to ``targets[j]``."""
    lanes, columns = out.shape
    tiles, slab = -(-columns // _COLUMNS), slab_of(table.entries.dtype)
    # The slabs are dealt out too, unless the columns alone give all teams several items.
    each = max(lanes, slab) if tiles > 8 * backend.parallel_teams else slab
    transpose_lanes.launch(
        backend, tiles * -(-lanes // each), columns, targets, lanes, each, exits, table, out
    )
