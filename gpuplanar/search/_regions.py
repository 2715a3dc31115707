"""Träff and Zaroliagis, "A Simple Parallel Algorithm for the Single-Source Shortest Path Problem on
Planar Digraphs".

The graph is divided into regions of r vertices, and each boundary vertex is searched within its
regions, all at once. Those distances make a small graph on the boundary vertices, which one team
searches. Each region then finishes its own vertices from its boundary. With r = sqrt(n) the work is
O(n sqrt(n) log n) and the span O(n^(3/4) log n). It has the least span of the searches on paths of
very many edges, but "auto" never takes it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._base import WARP, Array, Backend
from gpuplanar.graph._adjacency import adjacency
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.kernels.search._dijkstra import Goal, SearchRows
from gpuplanar.kernels.search._regions import Regions, enter_regions, parallel_dijkstra
from gpuplanar.kernels.support._stints import stints
from gpuplanar.kernels.support._views import Csr, Heaps, Tree
from gpuplanar.primitives._ids import ids, mask_of, positions_of, renumbering
from gpuplanar.primitives._reduce import by_key, count_by_key
from gpuplanar.primitives._scan import offsets_of
from gpuplanar.primitives._segments import expand, group_by, select_rows
from gpuplanar.search._dijkstra import heaps_for, search_from_each, search_from_nearest
from gpuplanar.search._tree import tree_of_distances, within_limit
from gpuplanar.separators._division import Division
from gpuplanar.separators._pieces import Pieces, one_piece


@dataclass(frozen=True)
class _Gates:
    """The copies of boundary vertices, by region. ``number`` counts the boundary vertices."""

    offsets: Array
    copy: Array
    region: Array
    number: Array
    num_boundary: int


@dataclass(frozen=True)
class RegionTables:
    """``apart`` is the regions side by side, and ``vertex`` says what each vertex of it copies."""

    edges: EdgeList
    apart: EdgeList
    vertex: Array
    gates: _Gates
    regions: Regions
    contracted: Csr
    answer_at: Array
    """Where each vertex's distance is: among the copies, then the boundary vertices, else -1."""


def region_size(edges: EdgeList, r: int | None, epsilon: float | None) -> int:
    if r is not None and epsilon is not None:
        raise ValueError("give one of division, r and epsilon")
    if r is not None:
        return gate.count(r, "r", low=2)
    epsilon = 0.25 if epsilon is None else epsilon
    if not 0 < epsilon < 0.5:
        raise ValueError(f"epsilon is {epsilon}; it must be between 0 and 1/2")
    return max(2, round(edges.num_vertices ** (2 * epsilon)))


def region_tables(edges: EdgeList, division: Division) -> RegionTables:
    """Steps 1 and 2, which do not depend on the source."""
    backend, n = edges.backend, edges.num_vertices
    pieces = one_piece(edges.recast(EdgeList), ids(backend, edges.num_edges)).split(
        division.edge_region, division.num_regions
    )
    apart = EdgeList(
        backend, len(pieces.vertex), pieces.tail, pieces.head, edges.weight, edges.directed
    )
    boundary = backend.nonzero(count_by_key(backend, pieces.vertex, n) > 1)
    number = renumbering(backend, boundary, n)
    gates = _gates(pieces, number, len(boundary))
    regions = _search_regions(apart, pieces.offsets, gates)
    copy = backend.xp.maximum(
        by_key(backend, pieces.vertex, ids(backend, apart.num_vertices), n, "max"), -1
    )
    answer_at = backend.xp.where(number >= 0, apart.num_vertices + number, copy)
    return RegionTables(
        edges, apart, pieces.vertex, gates, regions, _contracted(backend, regions, gates), answer_at
    )


def regions_tree(tables: RegionTables, sources: Array, limit: float) -> Tree:
    edges = tables.edges
    gates = tables.gates
    backend = tables.edges.backend
    xp = tables.edges.backend.xp
    # Step 3: search the sources' own regions. A boundary vertex has its rows already.
    is_source = mask_of(backend, sources, edges.num_vertices).take(tables.vertex)
    starts = positions_of(backend, is_source & ~mask_of(backend, gates.copy, len(is_source)))
    local = xp.empty(len(tables.vertex))
    search_from_nearest(tables.apart, starts, SearchRows(local), Goal())
    local = xp.where(is_source, 0.0, local)
    # Step 4: go on from their boundaries, in the contracted graph.
    to_boundary = by_key(backend, gates.number, local.take(gates.copy), gates.num_boundary, "min")
    _search_contracted(backend, tables.contracted, to_boundary)
    # Step 5: enter each region from its boundary.
    enter_regions.launch(
        backend, len(gates.offsets) - 1, tables.regions, to_boundary.take(gates.number), local
    )
    distance = xp.concatenate([local, to_boundary, xp.full(1, np.inf)]).take(tables.answer_at)
    distance[sources] = 0.0
    return within_limit(backend, tree_of_distances(edges, sources, distance), limit)


def _gates(pieces: Pieces, number: Array, num_boundary: int) -> _Gates:
    backend, number = pieces.backend, number.take(pieces.vertex)
    copy = positions_of(backend, number >= 0)
    region = pieces.piece.take(copy)
    offsets = backend.xp.searchsorted(region, ids(backend, pieces.count + 1))
    return _Gates(offsets, copy, region, number.take(copy), num_boundary)


def _search_regions(apart: EdgeList, offsets: Array, gates: _Gates) -> Regions:
    """A search from each gate, side by side."""
    backend, first = apart.backend, offsets.take(gates.region)
    row_offsets = offsets_of(backend, offsets.take(gates.region + 1) - first)
    size = backend.item(row_offsets[-1])
    backend.require_memory(
        16 * size, f"a table of {size:,} distances in regions", "use a smaller r, or PathIndex"
    )
    rows = SearchRows(backend.xp.empty(size), None, row_offsets, first.astype(np.int32))
    if size:
        arcs = adjacency(apart).offsets.take(offsets)
        steps = backend.xp.maximum(arcs[1:] - arcs[:-1] + 1, offsets[1:] - offsets[:-1])
        heaps = heaps_for(backend, len(first), backend.item(steps.max()))
        search_from_each(apart, gates.copy, rows, heaps, Goal())
    return Regions(offsets, gates.offsets, row_offsets, rows.distance)


def _contracted(backend: Backend, regions: Regions, gates: _Gates) -> Csr:
    """An arc between each two gates of a region, among the boundary vertices."""
    by_vertex, start = group_by(backend, gates.number, gates.num_boundary)
    region = gates.region.take(start)
    offsets, end = select_rows(backend, gates.offsets, region)
    row = regions.row_offsets.take(start) - regions.vertex_offsets.take(region)
    weight = regions.lengths.take(
        row.take(expand(backend, offsets, len(end))[0]) + gates.copy.take(end)
    )
    return Csr(offsets.take(by_vertex), gates.number.take(end), weight)


def _search_contracted(backend: Backend, arcs: Csr, distance: Array) -> None:
    n = len(distance)
    # Each member may take one arc more than its share at each vertex.
    heaps = Heaps.empty(backend, 1, len(arcs.head) + n + backend.smallest_team * (n + 3))
    for stint in stints(backend, WARP, n):
        parallel_dijkstra.in_teams(size=WARP).launch(
            backend, min(n, 1), n, arcs, heaps, distance, stint
        )
