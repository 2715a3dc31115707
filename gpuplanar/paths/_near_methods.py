"""Choosing how to find the targets near each source: by short searches, by rows, or by claims."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gpuplanar._progress import progress_bar
from gpuplanar.backend._base import Array
from gpuplanar.paths._network import Network
from gpuplanar.primitives._ids import ids, pack, unpack
from gpuplanar.search._explore import Explorer, Reached, nearest_of_all
from gpuplanar.search._reach import explored, in_strips, within, write_nearest

# In the steps of an exploring search: a row of an index, and each of its entries; preparing an
# index, for each arc; and one claim's way along an arc, which doubles when a vertex has so many to
# keep in order. These place the points at which two ways take equally long on the cpu backend, and
# `benchmarks/costs.py` times both ways on each side of them.
_ROW = 2000
_ENTRY = 1
_PREPARING = 30
_CLAIM = 3
_CLAIMS_THAT_DOUBLE = 16
# To find k targets, a search covers their share of the graph, and looks at it about twice.
_STEPS_PER_ARC = 2
# A limit may end each search at once. Claims for every vertex then need this many sources to pay.
_VERTICES_PER_SOURCE = 64


def reached(
    network: Network, sources: Array, targets: Array, limit: float, enough: int | None = None
) -> Iterator[Reached]:
    """Each source once, with its targets within ``limit``, or at least its ``enough`` nearest.

    Searches are tried first. Those that grow dearer than a row of distances are given one instead.
    """
    edges, backend = network.terminals.split, network.terminals.split.backend
    enough = len(targets) if enough is None else min(enough, len(targets))
    if not (len(sources) and len(targets)):
        return

    def pieces() -> Iterator[Reached]:
        far = _neighbours_together(network, sources)
        if limit < np.inf or enough < len(targets):
            steps = _steps_of_a_row(network, len(sources), len(targets))
            stop = enough if enough < len(targets) else 0
            far = yield from explored(
                backend, Explorer(edges, sources, targets, limit, stop, steps), far
            )
        for these, block in network.ready_for(len(far)).rows(sources.take(far), targets):
            yield within(backend, far[these], block, limit, enough)

    with progress_bar(len(sources), "sources") as advance:
        for piece in pieces():
            yield piece
            advance(len(piece.source))


def _neighbours_together(network: Network, sources: Array) -> Array:
    """Their positions, in an order in which a search finds the last one's memory in the cache."""
    backend, key = network.terminals.whole.backend, sources
    if network.index:
        key = network.index.hierarchy.rows.position_of(sources)
    elif (coords := network.terminals.whole.coords) is not None:
        return in_strips(backend, coords[:, 0][sources], coords[:, 1][sources])
    return unpack(backend.xp.sort(pack(key, ids(backend, len(sources)))))[1]


def _steps_of_a_row(network: Network, sources: int, targets: int) -> int:
    edges = network.terminals.split
    preparing = 0 if network.index else _PREPARING * edges.num_arcs // sources
    most = edges.backend.steps_per_launch * edges.backend.lanes
    return min(_ROW + _ENTRY * targets + preparing, most)


def nearest_targets(
    network: Network, sources: Array, targets: Array, k: int, limit: float
) -> tuple[Array, Array]:
    """The distance and the position of each source's ``k`` nearest. Ties go to the first."""
    edges = network.terminals.split
    backend, xp = edges.backend, edges.backend.xp
    distance, target = xp.full((len(sources), k), np.inf), xp.full((len(sources), k), -1, np.int32)
    k = min(k, len(targets))
    if k and len(sources) and _one_search_is_cheaper(network, len(sources), len(targets), k, limit):
        claims = nearest_of_all(edges, targets, k, limit)
        distance[:, :k], target[:, :k] = claims.distance[sources], claims.owner[sources]
        return distance, target
    for piece in reached(network, sources, targets, limit, k):
        write_nearest(backend, piece, len(targets), k, distance, target)
    return distance, target


def _one_search_is_cheaper(
    network: Network, sources: int, targets: int, k: int, limit: float
) -> bool:
    """It is sequential, and so never on a GPU. It has a row for every vertex, however short."""
    edges, backend = network.terminals.split, network.terminals.split.backend
    n, claims = edges.num_vertices, k * edges.num_arcs
    if not backend.has_fast_threads or (limit < np.inf and _VERTICES_PER_SOURCE * sources < n):
        return False
    each = min(_steps_of_a_row(network, sources, targets), _STEPS_PER_ARC * claims / targets)
    fits = backend.batch_size(k, 12 * n + 20 * edges.num_arcs) == k
    return fits and _CLAIM * claims * (1 + k / _CLAIMS_THAT_DOUBLE) < sources * each
