"""Choosing how to find the targets near each source: by short searches, by rows, or by claims."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gpuplanar._progress import progress_bar
from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import host_for
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._raster import RasterEdges, centres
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
# A search for the nearest may always take so many steps, and so many times its share of the
# claims'.
_SHORT_SEARCH, _PATIENCE = 200, 4


def reached(network: Network, sources: Array, targets: Array, limit: float) -> Iterator[Reached]:
    """Each source once, with its targets within ``limit``.

    Searches are tried first. Those that grow dearer than a row of distances are given one instead.
    """

    def pieces() -> Iterator[Reached]:
        far = _neighbours_together(network, sources)
        if limit < np.inf:
            steps = _steps_of_a_row(network, len(sources), len(targets))
            explorer = Explorer(network.terminals.split, sources, targets, limit, 0, steps)
            far = yield from explored(network.terminals.split.backend, explorer, far)
        yield from _by_rows(network, sources, far, targets, limit, len(targets))

    if len(sources) and len(targets):
        yield from _with_progress(pieces(), len(sources))


def _by_rows(
    network: Network, sources: Array, far: Array, targets: Array, limit: float, enough: int
) -> Iterator[Reached]:
    for these, block in network.ready_for(len(far)).rows(sources.take(far), targets):
        yield within(network.terminals.split.backend, far[these], block, limit, enough)


def _with_progress(pieces: Iterator[Reached], sources: int) -> Iterator[Reached]:
    with progress_bar(sources, "sources") as advance:
        for piece in pieces:
            yield piece
            advance(len(piece.source))


def _neighbours_together(network: Network, sources: Array) -> Array:
    """Their positions, in an order in which a search finds the last one's memory in the cache."""
    backend, key = network.terminals.whole.backend, sources
    if network.index:
        key = network.index.hierarchy.rows.position_of(sources)
    elif isinstance(whole := network.terminals.whole, RasterEdges):
        return in_strips(backend, *centres(backend.xp, whole, sources).T)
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
    if not ((k := min(k, len(targets))) and len(sources)):
        return distance, target
    row, claims = _steps_of_a_row(network, len(sources), len(targets)), _steps_of_claims(edges, k)

    def pieces() -> Iterator[Reached]:
        far = ids(backend, len(sources))
        if not _one_search_is_cheaper(network, len(sources), len(targets), k, limit):
            far = _neighbours_together(network, sources)
            if limit < np.inf or k < len(targets):
                # However awkward the graph, all searches together cost only a few times the claims.
                steps = int(min(row, _SHORT_SEARCH + _PATIENCE * claims / len(sources)))
                explorer = Explorer(edges, sources, targets, limit, k * (k < len(targets)), steps)
                far = yield from explored(backend, explorer, far)
            if len(far) * _steps_of_a_row(network, max(len(far), 1), len(targets)) <= claims:
                yield from _by_rows(network, sources, far, targets, limit, k)
                return
        found, own = nearest_of_all(edges, targets, k, limit), sources.take(far)
        distance[far, :k], target[far, :k] = found.distance[own], found.owner[own]

    for piece in _with_progress(pieces(), len(sources)):
        write_nearest(backend, piece, len(targets), k, distance, target)
    return distance, target


def _steps_of_claims(edges: EdgeList, k: int) -> float:
    size = k * (
        12 * edges.num_vertices + 20 * edges.num_arcs * (not isinstance(edges, RasterEdges))
    )
    if any(
        each.batch_size(2, size // 2 + 1) < 2 for each in (edges.backend, host_for(edges.backend))
    ):
        return np.inf
    return _CLAIM * k * edges.num_arcs * (1 + k / _CLAIMS_THAT_DOUBLE)


def _one_search_is_cheaper(
    network: Network, sources: int, targets: int, k: int, limit: float
) -> bool:
    """On an even graph. It is sequential, so a GPU tries its own searches first."""
    edges = network.terminals.split
    if not edges.backend.has_fast_threads or (
        limit < np.inf and _VERTICES_PER_SOURCE * sources < edges.num_vertices
    ):
        return False
    search = _STEPS_PER_ARC * k * edges.num_arcs / targets
    return _steps_of_claims(edges, k) < sources * min(
        _steps_of_a_row(network, sources, targets), search
    )
