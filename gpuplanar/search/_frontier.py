"""Meyer and Sanders' delta-stepping: a bucket of near vertices is relaxed in parallel."""

from __future__ import annotations

import itertools

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._adjacency import adjacency
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.kernels._frontier import Bucket, relax_bucket
from gpuplanar.kernels._views import Queue, Tree
from gpuplanar.primitives._ids import distinct
from gpuplanar.search._tree import tree_of_distances

# A bucket is this many typical edges wide. Wider ones repeat more work, and take fewer rounds.
_EDGES_PER_BUCKET = 32
_SAMPLE = 4096


def frontier_tree(edges: EdgeList, sources: Array, limit: float) -> Tree:
    """One launch and one synchronisation a round; at least a round for each edge of a path.

    The distances are the fixed point of the relaxation, and so equal Dijkstra's bit for bit.
    """
    on, xp, arcs, n = edges.on, edges.on.xp, adjacency(edges), edges.num_vertices
    sources, width = distinct(on, sources), _bucket_width(edges)
    distance, queued_in = xp.full(n, np.inf), xp.full(n, -1, np.int32)
    pending, following = xp.empty(n, np.int32), xp.empty(n, np.int32)
    distance[sources], pending[: len(sources)] = 0.0, sources
    # Both results of a round share one array, so that one copy resets them and one reads them.
    fresh = xp.zeros(2)
    fresh[0] = np.inf
    report = fresh.copy()
    nearest, next_size = report[:1], report[1:].view(np.int32)
    size, bucket_end, relax = len(sources), width, relax_bucket.on(on)
    for round_number in itertools.count():
        if size == 0:
            break
        report[...] = fresh
        bucket, queue = Bucket(bucket_end, limit, round_number), Queue(following, next_size)
        relax(size, pending, arcs, bucket, distance, queued_in, queue, nearest)
        pending, following, reported = following, pending, on.to_host(report)
        size = int(reported[1:].view(np.int32)[0])
        if reported[0] > bucket_end:
            bucket_end = float(reported[0]) + width
    return tree_of_distances(edges, sources, distance, exact=True)


def _bucket_width(edges: EdgeList) -> float:
    """From the median weight, since a few huge ones would swamp the mean."""
    sample = edges.on.to_host(edges.weight[:: edges.num_edges // _SAMPLE + 1])
    sample = np.sort(sample[(sample > 0) & (sample < np.inf)])
    return _EDGES_PER_BUCKET * float(sample[len(sample) // 2]) if len(sample) else np.inf
