"""The targets that are near each source, by whichever way costs least."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator

import numpy as np

from gpuplanar._progress import progress_bar
from gpuplanar.backend._base import Array, Backend
from gpuplanar.paths._network import Network
from gpuplanar.primitives._ids import ids, inverse_permutation, pack, sorted_order, unpack
from gpuplanar.primitives._segments import expand, group_by
from gpuplanar.search._explore import Explorer, Reached, nearest_of_all

# Measured on the cpu backend, in the steps of an exploring search: a row of an index, and each of
# its entries; preparing an index, for each arc; and one claim's way along an arc.
_ROW = 2000
_ENTRY = 1
_PREPARING = 30
_CLAIM = 3
_PROBES = 64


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
            far = yield from _explored(
                backend, Explorer(edges, sources, targets, limit, stop, steps), far
            )
        for these, block in network.ready_for(len(far)).rows(sources.take(far), targets):
            yield _within(backend, far[these], block, limit, enough)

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
        x, y = (coords[:, axis][sources] for axis in (0, 1))
        strip = inverse_permutation(backend, sorted_order(backend, x, y)) // math.isqrt(
            8 * len(sources)
        )
        return sorted_order(backend, strip, y)
    return unpack(backend.xp.sort(pack(key, ids(backend, len(sources)))))[1]


def _steps_of_a_row(network: Network, sources: int, targets: int) -> int:
    edges = network.terminals.split
    preparing = 0 if network.index else _PREPARING * edges.num_arcs // sources
    most = edges.backend.steps_per_launch * edges.backend.lanes
    return min(_ROW + _ENTRY * targets + preparing, most)


def _explored(
    backend: Backend, explorer: Explorer, positions: Array
) -> Generator[Reached, None, Array]:
    """If most of a sample give up, the others do not try."""
    is_probe = ids(backend, len(positions)) % max(1, len(positions) // _PROBES) == 0
    probes, others = (positions.take(backend.nonzero(mask)) for mask in (is_probe, ~is_probe))
    gave_up = yield from explorer.reached(probes)
    if 2 * len(gave_up) <= len(probes):
        others = yield from explorer.reached(others)
    return backend.xp.sort(backend.xp.concatenate([gave_up, others]))


def _within(backend: Backend, source: Array, block: Array, limit: float, enough: int) -> Reached:
    xp, (rows, columns) = backend.xp, block.shape
    bound = min(limit, np.finfo(float).max)
    if enough < columns:
        # The least of each of so many groups are that many targets, so no further one is wanted.
        groups = block[:, : columns - columns % enough].reshape(rows, enough, -1)
        bound = xp.minimum(groups.min(axis=2).max(axis=1), bound)[:, None]
    at = backend.nonzero((block <= bound).ravel())
    target = xp.broadcast_to(ids(backend, columns), block.shape).ravel()
    offsets = xp.searchsorted(at, xp.arange(rows + 1) * columns)
    if len(at) == block.size:
        return Reached(source, offsets, target, block.ravel())
    return Reached(source, offsets, target.take(at), block.take(at))


def by_target(backend: Backend, piece: Reached, targets: int) -> tuple[Array, Array, Array]:
    """Its entries sorted within each run: their runs, their places in those, and where they are."""
    run, place = expand(backend, piece.offsets, len(piece.target))
    order = group_by(backend, piece.target, targets)[1]
    return run, place, order.take(group_by(backend, run.take(order), len(piece.source))[1])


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
        run, place, order = by_target(backend, piece, len(targets))
        order = order.take(xp.argsort(piece.distance.take(order), kind="stable"))
        order = order.take(group_by(backend, run.take(order), len(piece.source))[1])
        kept = backend.nonzero(place < k)
        at, order = (piece.source.take(run.take(kept)), place.take(kept)), order.take(kept)
        distance[at], target[at] = piece.distance.take(order), piece.target.take(order)
    return distance, target


def _one_search_is_cheaper(
    network: Network, sources: int, targets: int, k: int, limit: float
) -> bool:
    """It is sequential, and so never on a GPU. It has a row for every vertex, however short."""
    edges, backend = network.terminals.split, network.terminals.split.backend
    n, claims = edges.num_vertices, k * edges.num_arcs
    if not backend.on_host or (limit < np.inf and 64 * sources < n):
        return False
    each = min(_steps_of_a_row(network, sources, targets), 2 * claims / targets)
    fits = backend.batch_size(k, 12 * n + 20 * edges.num_arcs) == k
    return fits and _CLAIM * claims * (1 + k / 16) < sources * each
