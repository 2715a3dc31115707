"""The routes between pairs of vertices.

A climb from the source and a descent to the target keep their parents, which gives the route as a
few legs. Each leg is an edge or has two halves, and threads unpack the legs in runs of equal
length, so a long route is shared among many. A pair takes the work of its two climbs and of its
edges. It suits pairs that share no source; for all targets of one, a tree is cheaper.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import WARP, Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._maps import frame_of_routes
from gpuplanar.index._shortcuts import Shortcuts
from gpuplanar.kernels.index._parents import Traces, Trees, trace_routes
from gpuplanar.kernels.index._shortcuts import UNPACKED, Itinerary, unpack_legs
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import ranges

_PAIRS_AT_ONCE = 8192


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
            # Whichever way an edge is taken, its ends add up to the vertex before it and the next.
            ends = graph.tail.take(edges).astype(np.int64) + graph.head.take(edges)
            sign = 1 - xp.arange(len(edges) + 1) % 2 * 2
            alternating = xp.concatenate([self._sources[i : i + 1], ends]) * sign
            return (alternating.cumsum() * sign).astype(np.int32)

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


def route_edges(shortcuts: Shortcuts, sources: Array, targets: Array) -> tuple[Array, Array]:
    """A CSR of the edges from each source to its target."""
    backend = shortcuts.backend
    count, leg = _legs_of_routes(shortcuts, sources, targets)
    itinerary = Itinerary(leg, offsets_of(backend, shortcuts.hops.take(leg).astype(np.int64)))
    size = backend.item(itinerary.offsets[-1])
    backend.require_memory(4 * size, f"a result of {size:,} edges", "ask for fewer routes at once")
    edges = backend.xp.empty(size, np.int32)
    unpack_legs.launch(
        backend, -(-size // UNPACKED), itinerary, shortcuts.legs, shortcuts.hops, edges
    )
    return itinerary.offsets.take(offsets_of(backend, count)), edges


def _legs_of_routes(shortcuts: Shortcuts, sources: Array, targets: Array) -> tuple[Array, Array]:
    """How many arcs each route has in the index, and all of them."""
    backend, xp, tree = shortcuts.backend, shortcuts.backend.xp, shortcuts.rows.tree
    width = 2 * tree.slots
    batch = backend.batch_size(min(len(sources), _PAIRS_AT_ONCE), 24 * width)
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
