"""The routes between pairs of vertices.

A climb from the source and a descent to the target keep their parents, which gives the route as a
few legs. Each leg is an edge or has two halves, and threads unpack the legs in runs of equal
length, so a long route is shared among many. A pair takes the work of its two climbs and of its
edges. It suits pairs that share no source; for all targets of one, a tree is cheaper.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import WARP, Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._maps import frame_of_routes
from gpuplanar.graph._walks import starts_of_steps
from gpuplanar.index._pairs import pair_distances
from gpuplanar.index._prepared import Prepared
from gpuplanar.index._shortcuts import Shortcuts
from gpuplanar.kernels.index._parents import Traces, Trees, trace_routes
from gpuplanar.kernels.index._shortcuts import UNPACKED, Itinerary, unpack_legs
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import ranges, select_rows

_PAIRS_AT_ONCE = 8192
# The size of very many routes is first estimated from so many, with a margin.
_SAMPLE, _LEAST_OF_AN_ESTIMATE = 512, 0.7
_BYTES_PER_PAIR = 64
_REMEDY = "ask for fewer routes at once"
# The span of a pair's climb and descent, for each slot of the tree.
_SPAN_OF_A_SLOT = 26


class Routes:
    """A shortest path for each pair of vertices, as arrays of the graph's backend.

    Attributes
    ----------
    distance
        Of each pair; ``inf`` if it has no path.
    offsets, edges
        Route ``i`` is ``edges[offsets[i]:offsets[i + 1]]``, in travel order. It is empty if there
        is no path, and if its source is its target.
    """

    def __init__(
        self,
        graph: EdgeList,
        sources: Array,
        targets: Array,
        distance: Array,
        offsets: Array,
        edges: Array,
    ) -> None:
        self._graph, self._sources, self._targets = graph, sources, targets
        self.distance = distance
        self.offsets = offsets
        self.edges = edges

    def vertices(self, i: int) -> Array:
        """Those of route ``i``, from its source to its target; empty if there is no path."""
        graph, backend, xp = self._graph, self._graph.backend, self._graph.backend.xp
        i = gate.count(i, "i", -len(self), len(self) - 1) % len(self)
        with backend.activate():
            if backend.item(self.distance[i]) == np.inf:
                return xp.empty(0, np.int32)
            edges = self.edges[slice(*backend.to_host(self.offsets[i : i + 2]).tolist())]
            ends = graph.tail.take(edges), graph.head.take(edges)
            starts = starts_of_steps(xp, *ends, self._sources[i : i + 1], 0 * edges)
            return xp.concatenate([starts, self._targets[i : i + 1]])

    def to_geodataframe(self) -> Any:
        """A row for each route: its ``source``, ``target``, ``distance`` and line.

        The line follows the streets' own geometry, in travel order. It is None where there is no
        path. The ends are given by their labels, if any. This needs the ``geo`` extra.
        """
        host = self._graph.backend.to_host
        arrays = self._sources, self._targets, self.distance, self.offsets, self.edges
        return frame_of_routes(self._graph, *map(host, arrays))

    def __len__(self) -> int:
        return len(self.distance)

    def __repr__(self) -> str:
        return f"<Routes: {len(self):,} pairs, {len(self.edges):,} edges>"


@dataclass(frozen=True)
class _Traced:
    """The legs of some ``pairs``, which share a scale, and how many edges each route has."""

    shortcuts: Shortcuts
    pairs: Array
    itinerary: Itinerary
    sizes: Array


def routes_of(index: Prepared, sources: Array, targets: Array) -> tuple[Array, Array, Array]:
    """The distance from each source to its target, and a CSR of the edges between them."""
    backend, xp = index.hierarchy.backend, index.hierarchy.backend.xp
    if len(sources) > _SAMPLE**2:
        _refuse_too_many(index, sources, targets)
    distance = pair_distances(index.hierarchy, sources, targets)
    parts = list(_traced(index, sources, targets, distance))
    sizes = xp.zeros(len(sources), np.int64)
    for part in parts:
        sizes[part.pairs] = part.sizes
    offsets = offsets_of(backend, sizes)
    size = backend.item(offsets[-1])
    backend.require_memory(4 * size, f"a result of {size:,} edges", _REMEDY)
    edges = xp.empty(size, np.int32)
    for part in parts:
        own = edges if len(parts) == 1 else xp.empty(backend.item(part.sizes.sum()), np.int32)
        views = part.itinerary, part.shortcuts.legs, part.shortcuts.hops
        unpack_legs.launch(backend, -(-len(own) // UNPACKED), *views, own)
        if own is not edges:
            edges[select_rows(backend, offsets, part.pairs)[1]] = own
    return distance, offsets, edges


def _refuse_too_many(index: Prepared, sources: Array, targets: Array) -> None:
    backend, step = index.hierarchy.backend, len(sources) // _SAMPLE | 1
    some = sources[::step].copy(), targets[::step].copy()
    parts = _traced(index, *some, pair_distances(index.hierarchy, *some))
    least = int(_LEAST_OF_AN_ESTIMATE * step * sum(backend.item(x.sizes.sum()) for x in parts))
    size = 4 * least + _BYTES_PER_PAIR * len(sources)
    backend.require_memory(size, f"a result of at least {least:,} edges", _REMEDY)


def _traced(index: Prepared, sources: Array, targets: Array, distance: Array) -> Iterator[_Traced]:
    backend = index.hierarchy.backend
    for shortcuts, pairs in pairs_by_scale(index, distance):
        count, leg = legs_of_routes(shortcuts, sources.take(pairs), targets.take(pairs))
        itinerary = Itinerary(leg, offsets_of(backend, shortcuts.hops.take(leg).astype(np.int64)))
        ends = itinerary.offsets.take(offsets_of(backend, count))
        yield _Traced(shortcuts, pairs, itinerary, ends[1:] - ends[:-1])


def pairs_by_scale(index: Prepared, distance: Array) -> Iterator[tuple[Shortcuts, Array]]:
    """The positions of the pairs that have a path."""
    backend = index.hierarchy.backend
    if not (shortcuts := index.scales.for_all()):
        yield from ((each, backend.nonzero(own)) for each, own in index.scales.of(distance))
    elif len(pairs := backend.nonzero(distance < np.inf)):
        yield shortcuts, pairs


def legs_of_routes(shortcuts: Shortcuts, sources: Array, targets: Array) -> tuple[Array, Array]:
    """How many arcs each route has in the index, and all of them."""
    backend, xp, tree = shortcuts.backend, shortcuts.backend.xp, shortcuts.rows.tree
    width = 2 * tree.slots
    batch = backend.parallel_teams * backend.items_per_team(_SPAN_OF_A_SLOT * tree.slots)
    batch = backend.batch_size(min(len(sources), _PAIRS_AT_ONCE, batch), 24 * width)
    teams = min(batch, backend.parallel_teams)
    trees = Trees.empty(backend, teams, width, 1)
    kernel = trace_routes.in_teams(size=WARP, at_most=teams)
    count, rows = xp.empty(len(sources), np.int32), xp.empty((batch, width), np.int32)
    legs = []
    for first in range(0, len(sources), batch):
        these = slice(first, first + batch)
        traces, pairs = Traces(rows, count[these]), len(count[these])
        kernel.launch(
            backend,
            pairs,
            sources[these],
            targets[these],
            tree,
            shortcuts.up,
            shortcuts.down,
            trees,
            traces,
        )
        end = width * xp.arange(1, pairs + 1)
        legs.append(rows.take(ranges(backend, end - traces.count, end)[1]))
    return count, xp.concatenate(legs)
