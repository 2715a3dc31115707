"""What is near: the nearest targets, those within a limit, and sums over them."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar._progress import hiding_progress, showing_progress
from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._graph import Graph
from gpuplanar.index._index import PathIndex
from gpuplanar.kernels.primitives._reduce import sum_runs
from gpuplanar.paths._near_methods import nearest_targets, reached
from gpuplanar.paths._network import Network, edges_behind, network_of
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import ranges
from gpuplanar.search._explore import Reached
from gpuplanar.search._reach import by_target

# A pair is held twice: as it was found, and in the result.
_BYTES_PER_PAIR = 24
_SAMPLE = 64


@dataclass(frozen=True, eq=False)
class Nearest:
    """A row for each source, nearest first. ``target`` has positions among the targets.

    Where fewer than ``k`` are reached, a row ends with ``inf`` and -1.
    """

    distance: Array
    target: Array


@dataclass(frozen=True, eq=False)
class SparseDistances:
    """A CSR of the given ``shape``: source ``i`` has ``offsets[i]:offsets[i + 1]``.

    ``target`` has positions among the targets, which ascend for each source.
    """

    offsets: Array
    target: Array
    distance: Array
    shape: tuple[int, int]

    def to_scipy(self) -> Any:
        """A ``csr_array``. Distances of zero are stored; a pair that is too far apart is not."""
        from scipy.sparse import csr_array

        distance, target, offsets = map(to_numpy, (self.distance, self.target, self.offsets))
        if offsets[-1] <= gate.MAX_INDEX:
            offsets = offsets.astype(np.int32)
        return csr_array((distance, target, offsets), shape=self.shape, copy=True)


def nearest(
    graph: Graph | PathIndex,
    sources: Any,
    targets: Any,
    k: int = 1,
    *,
    limit: float | None = None,
    no_through: Any = None,
    progress: bool = False,
) -> Nearest:
    """The ``k`` targets that each source gets to soonest. Ties go to the earlier target.

    Parameters
    ----------
    graph
        A graph, or an index of it.
    sources, targets
        Vertices in any order, repeated or not; None is all vertices.
    limit
        Targets further than this are not reached.
    no_through
        As in :func:`shortest_paths`. An index has its own, and is of no use with another.
    progress
        Show a progress bar.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> street = gp.Graph.from_edges([0, 1, 2], [1, 2, 3], [1, 2, 3], directed=False)
    >>> clinics = gp.nearest(street, None, targets=[3, 0])
    >>> clinics.target.ravel().tolist(), clinics.distance.ravel().tolist()
    ([1, 1, 0, 0], [0.0, 1.0, 3.0, 0.0])
    """
    backend, k = edges_behind(graph).backend, gate.count(k, "k", low=1)
    with backend.activate(), showing_progress(progress):
        network = network_of(graph, no_through)
        sources, targets = network.terminals.ends(sources, targets)
        shape = len(sources), k
        backend.require_memory(
            12 * k * len(sources), f"a result of shape {shape}", "give a smaller k"
        )
        return Nearest(*nearest_targets(network, sources, targets, k, gate.limit(limit)))


def distances_within(
    graph: Graph | PathIndex,
    limit: float | None,
    sources: Any = None,
    targets: Any = None,
    *,
    no_through: Any = None,
    progress: bool = False,
) -> SparseDistances:
    """The entries of the distance matrix that are at most ``limit``.

    The arguments are as in :func:`nearest`.

    >>> import gpuplanar as gp
    >>> street = gp.Graph.from_edges([0, 1, 2], [1, 2, 3], [1, 2, 3], directed=False)
    >>> near = gp.distances_within(street, 2, sources=[1, 3])
    >>> near.offsets.tolist(), near.target.tolist(), near.distance.tolist()
    ([0, 3, 4], [0, 1, 2, 3], [1.0, 0.0, 2.0, 0.0])
    """
    backend = edges_behind(graph).backend
    with backend.activate(), showing_progress(progress):
        network = network_of(graph, no_through)
        sources, targets = network.terminals.ends(sources, targets)
        pieces, size = [], 0
        _refuse_too_many(network, sources, targets, gate.limit(limit))
        for piece in reached(network, sources, targets, gate.limit(limit)):
            size += len(piece.target)
            backend.require_memory(
                12 * size, "the result so far", "give a shorter limit, or fewer sources"
            )
            order = by_target(backend, piece, len(targets))[2]
            found = piece.target.take(order), piece.distance.take(order)
            pieces.append(Reached(piece.source, piece.offsets, *found))
        return _in_order(backend, pieces, size, (len(sources), len(targets)))


def _refuse_too_many(network: Network, sources: Array, targets: Array, limit: float) -> None:
    """If not all pairs would fit, a sample of the sources shows how many there are at least."""
    backend, most = network.terminals.whole.backend, _BYTES_PER_PAIR * len(sources) * len(targets)
    if len(sources) > 8 * _SAMPLE and backend.room_for(most) < most:
        with hiding_progress():
            pieces = reached(
                network, sources[:: len(sources) // _SAMPLE | 1].copy(), targets, limit
            )
            counts = np.concatenate([np.diff(backend.to_host(each.offsets)) for each in pieces])
        least = int(len(sources) * (counts.mean() - 3 * counts.std() / len(counts) ** 0.5))
        what = f"a result of at least {least:,} pairs"
        backend.require_memory(
            _BYTES_PER_PAIR * least, what, "give a shorter limit, or fewer sources"
        )


def _in_order(
    backend: Backend, pieces: list[Reached], size: int, shape: tuple[int, int]
) -> SparseDistances:
    counts = backend.xp.zeros(shape[0], np.int64)
    for piece in pieces:
        counts[piece.source] = piece.offsets[1:] - piece.offsets[:-1]
    offsets = offsets_of(backend, counts)
    target = backend.xp.empty(size, np.int32)
    distance = backend.xp.empty(size)
    while pieces:
        piece = pieces.pop()
        at = ranges(backend, offsets.take(piece.source), offsets.take(piece.source + 1))[1]
        target[at], distance[at] = piece.target, piece.distance
    return SparseDistances(offsets, target, distance, shape)


def accessibility(
    graph: Graph | PathIndex,
    amounts: Any,
    sources: Any = None,
    targets: Any = None,
    *,
    limit: float | None = None,
    decay: Callable[[Array], Any] | None = None,
    no_through: Any = None,
    progress: bool = False,
) -> Array:
    """For each source, the sum of ``amounts[j] * decay(distance)`` over the targets it reaches.

    ``amounts`` has one number for each target. ``decay`` is called with flat arrays of finite
    distances, in the memory of the backend, and returns a factor for each. Left out, that is 1.
    The other arguments are as in :func:`nearest`.

    >>> import gpuplanar as gp
    >>> street = gp.Graph.from_edges([0, 1, 2], [1, 2, 3], [1, 2, 3], directed=False)
    >>> gp.accessibility(street, [10, 200], targets=[0, 3], limit=3)
    array([ 10.,  10., 210., 200.])
    >>> gp.accessibility(street, [8], targets=[0], decay=lambda distance: 2.0**-distance)
    array([8.   , 4.   , 1.   , 0.125])
    """
    backend = edges_behind(graph).backend
    if decay is not None and not callable(decay):
        raise TypeError(
            f"decay is {decay!r}; give a function, such as lambda d: numpy.exp(-d / 900)"
        )
    with backend.activate(), showing_progress(progress):
        network = network_of(graph, no_through)
        sources, targets = network.terminals.ends(sources, targets)
        amounts = (
            gate.reals(amounts, "amounts", ndim=1).one_for_each(len(targets), "targets").to(backend)
        )
        # Most vertices of a street have no jobs or shops, and need not be looked for.
        kept, total = backend.nonzero(amounts != 0), backend.xp.zeros(len(sources))
        targets, amounts = targets.take(kept), amounts.take(kept)
        for piece in reached(network, sources, targets, gate.limit(limit)):
            terms, sums = amounts.take(piece.target), backend.xp.empty(len(piece.source))
            if decay is not None and len(terms):
                terms *= _factors(backend, decay, piece.distance)
            sum_runs.launch(backend, len(sums), piece.offsets, terms, sums)
            total[piece.source] = sums
    return total


def _factors(backend: Backend, decay: Callable[[Array], Any], distance: Array) -> Array:
    try:
        given = decay(distance)
    except (TypeError, ValueError) as error:
        if not re.search(r"(size|length)-1 arrays|0-dimensional arrays|truth value", str(error)):
            raise
        raise type(error)(
            "decay gets an array of distances, not one number; write it with array functions, "
            "such as numpy.exp(-d) or numpy.where(d < 3, 1, 0)"
        ) from error
    factors = gate.reals(given, "decay(distance)")
    if factors.shape not in ((), distance.shape):
        raise ValueError(
            f"decay gave shape {factors.shape} for {len(distance)} distances; return one for each"
        )
    return factors.to(backend)
