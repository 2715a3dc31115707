"""Twins of ``sweep.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._common import lockstep, rows
from gpuplanar.kernels._views import Csr, Table

_COLUMNS = 32


@dataclass(frozen=True)
class Ancestry:
    parent: Array
    depth: Array


@dataclass(frozen=True)
class Climbs:
    path: Array
    label: Array

    @property
    def height(self) -> int:
        return self.path.shape[1]


@dataclass(frozen=True)
class Stamps:
    opened: Array
    stamp: int


@Kernel
def climb(starts: int, start: Array, tree: Ancestry, up: Csr, climbs: Climbs) -> None:
    path, label, depth = climbs.path, climbs.label, tree.depth
    path[:], label[:] = -1, np.inf
    i, v = np.arange(starts), start
    label[i, depth[v]] = 0
    while len(v):
        here = label[i, depth[v]]
        path[i, depth[v]] = np.where(here < np.inf, v, -1)
        owner, arc = rows(up.offsets, v)
        there = i[owner], depth[up.head[arc]]
        label[there] = np.minimum(label[there], here[owner] + up.weight[arc])
        above = tree.parent[v]
        i, v = i[above >= 0], above[above >= 0]


@Kernel
def open_rows(size: int, climbs: Climbs, row_of: Array, stamps: Stamps, table: Table) -> None:
    row = row_of[climbs.path[climbs.path >= 0]]
    row = row[(row >= 0) & (stamps.opened[row] != stamps.stamp)]
    stamps.opened[row], table.entries[row] = stamps.stamp, np.inf


@Kernel
def plant_labels(size: int, climbs: Climbs, row_of: Array, table: Table) -> None:
    row = np.where(climbs.path >= 0, row_of[climbs.path], -1)
    i, d = np.nonzero(row >= 0)
    np.minimum.at(table.entries, (row[i, d], i % table.width), climbs.label[i, d])


@Kernel
def descend(groups: int, group_offsets: Array, down: Csr, stamps: Stamps, table: Table) -> None:
    lanes = table.entries
    for row in lockstep(groups, group_offsets, descending=True):
        lanes[row[stamps.opened[row] != stamps.stamp]] = np.inf
        row = row[down.offsets[row] < down.offsets[row + 1]]
        owner, arc = rows(down.offsets, row)
        sums = lanes[down.head[arc]] + down.weight[arc, None]
        best = np.minimum.reduceat(sums, np.searchsorted(owner, np.arange(len(row))))
        lanes[row] = np.minimum(lanes[row], best)


@Kernel
def mark_above(groups: int, group_offsets: Array, down: Csr, marked: Array) -> None:
    for row in lockstep(groups, group_offsets):
        marked[down.head[rows(down.offsets, row[marked[row]])[1]]] = True


@Kernel
def emit_lanes(tiles: int, columns: int, rows: Array, lanes: int, table: Table, out: Array) -> None:
    out[:] = table.entries[rows, :lanes].T


def emit(on: Backend, table: Table, rows: Array, out: Array) -> None:
    """``out[lane, j] = table[rows[j], lane]``."""
    lanes, columns = out.shape
    emit_lanes.on(on)(-(-columns // _COLUMNS), columns, rows, lanes, table, out)
