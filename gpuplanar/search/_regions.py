"""Träff and Zaroliagis, "A Simple Parallel Algorithm for the Single-Source Shortest Path Problem on
Planar Digraphs".
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as validate
from gpuplanar.arguments._results import checked_limit
from gpuplanar.backend._base import WARP, Array
from gpuplanar.backend._choice import move
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._graph import Graph, checked_graph, sources_on
from gpuplanar.graph._weights import refuse_negative_weights
from gpuplanar.kernels._dijkstra import Goal, Rows
from gpuplanar.kernels._regions import Regions, enter_regions, parallel_dijkstra
from gpuplanar.kernels._views import Csr, Heaps
from gpuplanar.primitives._ids import ids, mask_of, positions_of, renumbering
from gpuplanar.primitives._reduce import by_key, count_by_key
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import expand, group_by, select_rows
from gpuplanar.search._dijkstra import heaps_for, search_from_each, search_from_nearest
from gpuplanar.search._tree import ShortestPathTree, tree_of_distances, within_limit
from gpuplanar.separators._division import Division, r_division
from gpuplanar.separators._pieces import one_piece


class RegionIndex:
    """An r-division with the distances inside its regions, for shortest paths from any source.

    It holds O(n sqrt(r)) distances. :class:`PathIndex`, which applies the same idea recursively, is
    smaller and faster; this is the algorithm as published.

    Parameters
    ----------
    graph
        Any graph without negative weights.
    division
        From :func:`r_division`, of this graph or of one with the same edges.
    r, epsilon
        Otherwise, the size of a region, or the exponent in r = n^(2 epsilon), between 0 and 1/2.
        The default is ``epsilon=0.25``.

    Examples
    --------
    >>> import gpuplanar as gp
    >>> gp.RegionIndex(gp.generators.grid(2, 3), r=4).shortest_paths(0).distance
    array([0., 1., 2., 1., 2., 3.])
    """

    def __init__(
        self,
        graph: Graph,
        division: Division | None = None,
        *,
        r: int | None = None,
        epsilon: float | None = None,
    ) -> None:
        self._graph, on = graph, checked_graph(graph)._on
        with on.activate():
            refuse_negative_weights(graph)
            self._division = _division(graph, division, r, epsilon)
            self._copy_regions()
            self._search_regions()
            self._contract()

    @property
    def division(self) -> Division:
        return self._division

    def shortest_paths(self, source: Any, *, limit: float | None = None) -> ShortestPathTree:
        """As :func:`gpuplanar.shortest_paths`."""
        graph, on, xp = self._graph, self._graph._on, self._graph._on.xp
        with on.activate():
            sources, limit = sources_on(graph, source), checked_limit(limit)
            # Step 3: search the sources' own regions.
            starts = positions_of(on, mask_of(on, sources, graph.num_vertices).take(self._vertex))
            local = xp.empty(len(self._vertex))
            search_from_nearest(self._regions, starts, Rows(local))
            # Step 4: go on from their boundaries, in the contracted graph.
            to_boundary = by_key(
                on, self._gate_number, local.take(self._gate), len(self._boundary), "min"
            )
            self._search_contracted(to_boundary)
            # Step 5: enter each region from its boundary.
            regions = Regions(self._offsets, self._gate_offsets, self._row_offsets, self._table)
            enter_regions.on(on)(
                len(self._offsets) - 1, regions, to_boundary.take(self._gate_number), local
            )
            distance = xp.concatenate([local, to_boundary, xp.full(1, np.inf)]).take(
                self._answer_at
            )
            distance[sources] = 0.0
            return within_limit(tree_of_distances(graph, sources, distance), limit)

    def __repr__(self) -> str:
        return (
            f"<RegionIndex: {len(self._offsets) - 1:,} regions, "
            f"{len(self._table):,} distances, on {self._graph.backend}>"
        )

    def _copy_regions(self) -> None:
        """Step 1: a graph of the regions side by side. A gate is a copy of a boundary vertex."""
        on, edges, n = self._graph._on, self._graph._edges, self._graph.num_vertices
        count = validate.count(self._division.num_regions, "division.num_regions")
        region = validate.integers(
            self._division.edge_region,
            "division.edge_region",
            1,
            0,
            count,
            "there is no such region",
        )
        validate.same_length("division.edge_region", region, len(edges.tail), "edges")
        whole = one_piece(Graph(edges), ids(on, len(edges.tail)))
        pieces = whole.split(move(region, on, np.int32), count)
        self._vertex, self._offsets = pieces.vertex, pieces.offsets
        self._regions = Graph(
            EdgeList(on, len(pieces.vertex), pieces.tail, pieces.head, edges.weight, edges.directed)
        )
        self._boundary = on.nonzero(count_by_key(on, pieces.vertex, n) > 1)
        number = renumbering(on, self._boundary, n)
        self._gate = positions_of(on, number.take(pieces.vertex) >= 0)
        self._gate_number = number.take(pieces.vertex.take(self._gate))
        self._gate_region = pieces.piece.take(self._gate)
        self._gate_offsets = on.xp.searchsorted(self._gate_region, ids(on, count + 1))
        copy = on.xp.maximum(by_key(on, pieces.vertex, ids(on, len(pieces.vertex)), n, "max"), -1)
        self._answer_at = on.xp.where(number >= 0, len(pieces.vertex) + number, copy)

    def _search_regions(self) -> None:
        """Step 2: a search from each gate, all in one launch."""
        on, first = self._graph._on, self._offsets.take(self._gate_region)
        self._row_offsets = offsets_of(on, self._offsets.take(self._gate_region + 1) - first)
        size = on.item(self._row_offsets[-1])
        on.require_memory(
            16 * size, f"a table of {size:,} distances in regions", "use a smaller r, or PathIndex"
        )
        self._table = on.xp.empty(size)
        if size:
            arcs = self._regions._adjacency.offsets.take(self._offsets)
            heaps = heaps_for(on, len(first), on.item((arcs[1:] - arcs[:-1]).max()) + 1)
            rows = Rows(self._table, None, self._row_offsets, first.astype(np.int32))
            search_from_each(self._regions, self._gate, rows, heaps, Goal())

    def _contract(self) -> None:
        """An arc between each two gates of a region, among the boundary vertices."""
        on = self._graph._on
        by_vertex, gate = group_by(on, self._gate_number, len(self._boundary))
        region = self._gate_region.take(gate)
        offsets, other = select_rows(on, self._gate_offsets, region)
        row = (self._row_offsets.take(gate) - self._offsets.take(region)).take(
            expand(on, offsets, len(other))[0]
        )
        weight = self._table.take(row + self._gate.take(other))
        self._contracted = Csr(offsets.take(by_vertex), self._gate_number.take(other), weight)

    def _search_contracted(self, distance: Array) -> None:
        on, n = self._graph._on, len(distance)
        # Each member may take one arc more than its share at each vertex.
        capacity = len(self._contracted.head) + n + on.smallest_team * (n + 3)
        heaps = Heaps.empty(on, 1, capacity)
        parallel_dijkstra.on(on, team=WARP)(min(n, 1), n, self._contracted, heaps, distance)


def _division(
    graph: Graph, division: Division | None, r: int | None, epsilon: float | None
) -> Division:
    if sum(choice is not None for choice in (division, r, epsilon)) > 1:
        raise ValueError("give one of division, r and epsilon")
    if division is not None:
        if not isinstance(division, Division):
            raise TypeError(f"division must come from r_division, not be {type(division).__name__}")
        return division
    if r is None:
        epsilon = 0.25 if epsilon is None else epsilon
        if not 0 < epsilon < 0.5:
            raise ValueError(f"epsilon is {epsilon}; it must be between 0 and 1/2")
        r = max(2, round(graph.num_vertices ** (2 * epsilon)))
    return r_division(graph, r)
