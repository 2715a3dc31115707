"""Twins of ``climb.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._common import rows
from gpuplanar.kernels.support._views import Climbs, Csr, Table


@dataclass(frozen=True)
class Ancestry:
    row_of: Array
    parent: Array
    slot: Array
    rows: int
    slots: int


def _climbs(start: Array, tree: Ancestry, up: Csr) -> Climbs:
    shape = tree.slots, len(start)
    distance, path = np.full(shape, np.inf), np.full(shape, -1, np.int32)
    i, v = np.arange(len(start)), tree.row_of[start]
    distance[tree.slot[v[v < tree.rows]], i[v < tree.rows]] = 0
    while (goes_on := v < tree.rows).any():
        i, v = i[goes_on], v[goes_on]
        here = distance[tree.slot[v], i]
        path[tree.slot[v], i] = np.where(here < np.inf, v, -1)
        owner, arc = rows(up.offsets, v)
        owner, arc = (each[up.head[arc] < tree.rows] for each in (owner, arc))
        there = tree.slot[up.head[arc]], i[owner]
        distance[there] = np.minimum(distance[there], here[owner] + up.weight[arc])
        v = tree.parent[v]
    return Climbs(distance, path)


@Kernel
def climb(teams: int, together: int, start: Array, tree: Ancestry, up: Csr, climbs: Climbs) -> None:
    found = _climbs(start, tree, up)
    climbs.distance[:, : len(start)] = found.distance
    if climbs.path is not None:
        climbs.path[:, : len(start)] = found.path


@Kernel
def meet(
    pairs: int,
    sources: Array,
    targets: Array,
    tree: Ancestry,
    up: Csr,
    down: Csr,
    scratch: Table,
    out: Array,
) -> None:
    outward, inward = _climbs(sources, tree, up), _climbs(targets, tree, down)
    through = np.where(outward.path == inward.path, outward.distance + inward.distance, np.inf)
    out[:] = through.min(axis=0)
