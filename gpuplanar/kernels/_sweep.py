"""Twins of ``sweep.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._common import lockstep, rows

COLUMNS = 32


@Kernel
def climb(
    starts: int,
    start: Array,
    parent: Array,
    depth: Array,
    offsets: Array,
    head: Array,
    weight: Array,
    height: int,
    paths: Array,
    labels: Array,
) -> None:
    paths[:], labels[:] = -1, np.inf
    i, v = np.arange(starts), start
    labels[i, depth[v]] = 0
    while len(v):
        here = labels[i, depth[v]]
        paths[i, depth[v]] = np.where(here < np.inf, v, -1)
        owner, arc = rows(offsets, v)
        there = i[owner], depth[head[arc]]
        labels[there] = np.minimum(labels[there], here[owner] + weight[arc])
        i, v = i[parent[v] >= 0], parent[v][parent[v] >= 0]


@Kernel
def open_rows(
    size: int, paths: Array, row_of: Array, stamp: int, width: int, opened: Array, table: Array
) -> None:
    row = row_of[paths[paths >= 0]]
    row = row[(row >= 0) & (opened[row] != stamp)]
    opened[row], table[row] = stamp, np.inf


@Kernel
def plant_labels(
    size: int, paths: Array, labels: Array, height: int, row_of: Array, width: int, table: Array
) -> None:
    row = np.where(paths >= 0, row_of[paths], -1)
    i, d = np.nonzero(row >= 0)
    np.minimum.at(table, (row[i, d], i % width), labels[i, d])


@Kernel
def descend(
    groups: int,
    group_offsets: Array,
    offsets: Array,
    above: Array,
    weight: Array,
    opened: Array,
    stamp: int,
    width: int,
    table: Array,
) -> None:
    for row in lockstep(groups, group_offsets, descending=True):
        table[row[opened[row] != stamp]] = np.inf
        row = row[offsets[row] < offsets[row + 1]]
        owner, arc = rows(offsets, row)
        sums = table[above[arc]] + weight[arc, None]
        best = np.minimum.reduceat(sums, np.searchsorted(owner, np.arange(len(row))))
        table[row] = np.minimum(table[row], best)


@Kernel
def mark_above(
    groups: int, group_offsets: Array, offsets: Array, above: Array, marked: Array
) -> None:
    for row in lockstep(groups, group_offsets):
        marked[above[rows(offsets, row[marked[row]])[1]]] = True


@Kernel
def emit_lanes(
    tiles: int, columns: int, rows: Array, lanes: int, width: int, table: Array, out: Array
) -> None:
    out[:] = table[rows, :lanes].T
