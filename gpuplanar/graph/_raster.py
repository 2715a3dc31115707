"""A raster keeps its costs. Its edges are listed only when something asks for them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar._warnings import warn
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import backend_for, refuse_where
from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList, MadeWhenAsked
from gpuplanar.graph._surface import Spacing, surface_of
from gpuplanar.graph.surfaces._moves import Window, cells_along, shifted, window_of
from gpuplanar.graph.surfaces._slopes import factors_of_slopes
from gpuplanar.kernels.search._steps import MOVES, Cells
from gpuplanar.primitives._ids import ids
from gpuplanar.tables._georeference import Transform

CONNECTIVITIES = 4, 8, 16, 32

_BYTES_PER_CELL = 24
_BYTES_PER_EDGE = 48


class _Kind(NamedTuple):
    """The steps in one direction from a window of the cells, and which of them are edges."""

    direction: int
    here: Window
    is_kept: Array


class RasterEdges(MadeWhenAsked, EdgeList):
    """Edges come by the second direction of each pair of ``MOVES``, and then row by row. If they
    are directed, those that go back follow in the same order. Those that cross the date line come
    after all others, in that order again. A step that touches a barrier is no edge.
    """

    cells: Cells
    transform: Transform

    @cached_property
    def num_edges(self) -> int:
        with self.backend.activate():
            return sum(self.backend.item(kind.is_kept.sum()) for kind in self._kinds())

    @cached_property
    def tail(self) -> Array:
        return self._listed(lambda v, direction: self._ends(v, direction)[0])

    @cached_property
    def head(self) -> Array:
        return self._listed(lambda v, direction: self._ends(v, direction)[1])

    @cached_property
    def weight(self) -> Array:
        forwards = replace(self.cells, is_reversed=0)
        return self._listed(lambda v, direction: forwards.step(self.backend.xp, v, direction)[1])

    @cached_property
    def coords(self) -> Array:
        with self.backend.activate():
            return centres(self.backend.xp, self, ids(self.backend, self.num_vertices))

    def turned_round(self) -> EdgeList:
        return self.changed(cells=replace(self.cells, is_reversed=1 - self.cells.is_reversed))

    def edges_from(self, parent: Array) -> Array:
        """For each cell, the edge from its ``parent``, or -1."""
        backend, first = self.backend, 0
        edge = backend.xp.full(self.num_vertices, -1, np.int32)
        for direction, starts in self._starts():
            ends = self._ends(starts, direction)
            gate.count(first + len(starts), "the number of edges", high=gate.MAX_INDEX)
            for start, end in [ends, ends[::-1]][: 1 if self.directed else 2]:
                taken = backend.nonzero(parent.take(end) == start)
                edge[end.take(taken)] = (first + taken).astype(np.int32)
            first += len(starts)
        return edge

    def weighed(self, weight: Array) -> EdgeList:
        return self.recast(EdgeList, weight=weight)

    def some_weights(self, count: int) -> Array:
        xp, directions = self.backend.xp, min(self.cells.directions, 8)
        v = xp.arange(0, self.num_vertices, self.num_vertices // count + 1)
        return xp.concatenate(
            [self.cells.step(xp, v[at::directions], at)[1] for at in range(directions)]
        )

    def _ends(self, v: Array, direction: int) -> tuple[Array, Array]:
        u = self.cells.moved(v, *MOVES[direction])
        return (u, v) if self.cells.is_reversed else (v, u)

    def _kinds(self) -> Iterator[_Kind]:
        forth, cells = range(1, self.cells.directions, 2), self.cells
        is_open = cells.half < np.inf
        for crosses in (False, True)[: 1 + cells.wraps]:
            for direction in [*forth, *(each - 1 for each in forth if self.directed)]:
                here = window_of(cells, direction, crosses)
                crossed = (
                    shifted(self.backend, is_open, here, move) for move in cells_along(direction)
                )
                yield _Kind(direction, here, reduce(operator.and_, crossed))

    def _starts(self) -> Iterator[tuple[int, Array]]:
        """For each kind, its direction and the cells that its edges leave, unless reversed."""
        cell = ids(self.backend, self.num_vertices).reshape(self.cells.half.shape)
        for direction, here, is_kept in self._kinds():
            yield direction, cell[here].ravel()[self.backend.nonzero(is_kept.ravel())]

    def _listed(self, value_of: Callable[[Array, int], Array]) -> Array:
        backend = self.backend
        m = gate.count(self.num_edges, "the number of edges", high=gate.MAX_EDGES)
        remedy = "searches need no list; for all else, coarsen or crop the raster"
        backend.require_memory(_BYTES_PER_EDGE * m, f"listing {m:,} edges", remedy)
        with backend.activate():
            return backend.xp.concatenate([value_of(v, way) for way, v in self._starts()])


def grid_of(edges: EdgeList) -> tuple[Transform, tuple[int, int]]:
    if edges.transform is None or edges.shape is None:
        raise ValueError("this graph is no raster; use to_geodataframe")
    return edges.transform, edges.shape


def centres(xp: Any, edges: EdgeList, cells: Array) -> Array:
    (a, b, c, d, e, f), (_, width) = grid_of(edges)
    row, column = (each.astype(np.float64) for each in (cells // width, cells % width))
    x, y = a * column + b * row + (c + (a + b) / 2), d * column + e * row + (f + (d + e) / 2)
    return xp.stack([x, y], axis=1)


def from_raster(
    cost: Any,
    connectivity: int,
    backend: str | None,
    spacing: Spacing | None = None,
    elevation: Any = None,
    slope_cost: Callable[[Array], Any] | None = None,
    nodata: Any = None,
) -> RasterEdges:
    if connectivity not in CONNECTIVITIES:
        raise ValueError(
            f"connectivity is {connectivity!r}; use 4 or 8, or for straighter paths 16 or 32"
        )
    connectivity = int(connectivity)
    if slope_cost is not None and (elevation is None or not callable(slope_cost)):
        raise ValueError("slope_cost must be a function of the slope, and needs elevation=")
    cost, spacing = surface_of(cost, "cost", nodata), spacing or Spacing()
    size, (rows, columns) = gate.count(cost.array.size, "the number of cells"), cost.shape
    if (
        elevation is not None
        and (elevation := surface_of(elevation, "elevation")).shape != cost.shape
    ):
        raise ValueError(f"elevation has shape {elevation.shape}, and cost has {cost.shape}")
    if spacing.place.is_geographic and abs(spacing.transform[3]) * columns > 0.1:
        warn("the rows of the raster do not follow the parallels, so steps are rough; warp it")
    chosen = backend_for(backend, cost, elevation)
    each = _BYTES_PER_CELL + (0 if elevation is None else 8 * connectivity + 32)
    chosen.require_memory(each * size, f"a raster of shape {cost.shape}", "coarsen it")
    with chosen.activate():
        cost = cost.to(chosen)
        is_open = chosen.xp.isfinite(cost)
        complaint = "costs cannot be negative; mark a barrier with NaN"
        refuse_where(chosen, is_open & (cost < 0), cost, "cost", complaint)
        if elevation is not None:
            elevation = elevation.to(chosen)
            is_open &= chosen.xp.isfinite(elevation)
        half = chosen.xp.where(is_open, cost, np.inf)
        half /= 2
        half += 0.0  # Kernels order distances by their bits, which -0.0 would upset.
        reach = max(abs(right) for _, right in MOVES[:connectivity])
        cells = Cells(
            half,
            chosen.asarray(spacing.place.steps(spacing.transform, rows, MOVES[1:connectivity:2])),
            None,
            rows,
            columns,
            connectivity,
            int(columns > 2 * reach and spacing.place.goes_round(spacing.transform, columns)),
        )
        if elevation is not None:
            cells = replace(cells, factor=factors_of_slopes(chosen, cells, elevation, slope_cost))
    return RasterEdges(
        backend=chosen,
        num_vertices=size,
        directed=elevation is not None,
        shape=(rows, columns),
        transform=spacing.transform,
        crs=spacing.place.crs,
        cells=cells,
    )
