"""Twins of ``frontier.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._common import rows


@Kernel
def relax_bucket(
    size: int,
    pending: Array,
    offsets: Array,
    head: Array,
    weight: Array,
    bucket_end: float,
    limit: float,
    round: int,
    distance: Array,
    queued_in: Array,
    next: Array,
    next_size: Array,
    nearest: Array,
) -> None:
    pending = pending[:size]
    waits = distance[pending] > bucket_end
    active = pending[~waits]
    owner, arc = rows(offsets, active)
    there, u = distance[active][owner] + weight[arc], head[arc]
    improves = (there <= limit) & (there < distance[u])
    np.minimum.at(distance, u[improves], there[improves])
    queued = np.union1d(pending[waits], u[improves])
    next[: len(queued)] = queued
    next_size[0] = len(queued)
    nearest[0] = distance[queued].min(initial=np.inf)


def _is_tight(start: Array, weight: Array, end: Array, stretch: float) -> Array:
    return (np.maximum(start + weight, end) < np.inf) & (start + weight <= end * stretch)


@Kernel
def claim_tight_arcs(
    vertices: int,
    offsets: Array,
    head: Array,
    weight: Array,
    distance: Array,
    stretch: float,
    margin: float,
    parent_arc: Array,
    on_plateau: Array,
) -> None:
    tail, arc = rows(offsets, np.arange(vertices))
    tight, rises = (
        _is_tight(distance[tail], weight, distance[head], stretch),
        distance[tail] * margin < distance[head],
    )
    np.minimum.at(parent_arc, head[tight & rises], arc[tight & rises].astype(np.int32))
    on_plateau[:] = False
    on_plateau[tail[tight & ~rises]] = True


@Kernel
def grow_tight_tree(
    one: int,
    offsets: Array,
    head: Array,
    weight: Array,
    distance: Array,
    stretch: float,
    step: Array,
    parent_arc: Array,
    queue: Array,
    queue_size: Array,
) -> None:
    frontier, now = queue[: queue_size[0]], 1
    while len(frontier):
        owner, arc = rows(offsets, frontier)
        u = head[arc]
        taken = _is_tight(distance[frontier][owner], weight[arc], distance[u], stretch) & (
            step[u] > now
        )
        np.minimum.at(parent_arc, u[taken], arc[taken].astype(np.int32))
        frontier = np.unique(u[taken])
        step[frontier] = now
        queue_size[0] += len(frontier)
        now += 1
