"""A raster keeps its costs. Its edges are listed only when something asks for them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar._warnings import warn
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import backend_for, refuse_where
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._edge_list import EdgeList, MadeWhenAsked
from gpuplanar.graph._surface import Spacing, surface_of
from gpuplanar.kernels.search._cells import MOVES, Cells
from gpuplanar.primitives._ids import ids
from gpuplanar.tables._georeference import Transform

Window = tuple[slice, slice]

_BYTES_PER_CELL = 24
_BYTES_PER_EDGE = 48


class RasterEdges(MadeWhenAsked, EdgeList):
    """Edges go right, then down, down-right and down-left, each kind row by row. If they are
    directed, those that go back follow in the same order. A barrier has none.
    """

    cells: Cells
    transform: Transform

    @cached_property
    def num_edges(self) -> int:
        with self.backend.activate():
            return sum(self.backend.item(is_kept.sum()) for *_, is_kept in self._kinds())

    @cached_property
    def tail(self) -> Array:
        return self._listed(lambda v, _: v)

    @cached_property
    def head(self) -> Array:
        width = self.cells.columns
        return self._listed(
            lambda v, direction: v + (MOVES[direction][0] * width + MOVES[direction][1])
        )

    @cached_property
    def weight(self) -> Array:
        return self._listed(lambda v, direction: self.cells.step(self.backend.xp, v, direction)[1])

    @cached_property
    def coords(self) -> Array:
        with self.backend.activate():
            return centres(self.backend.xp, self, ids(self.backend, self.num_vertices))

    def edges_from(self, parent: Array) -> Array:
        """For each cell, the edge from its ``parent``, or -1."""
        xp, shape, first = self.backend.xp, self.cells.half.shape, 0
        cell = ids(self.backend, self.num_vertices).reshape(shape)
        edge = xp.full(shape, -1, np.int32)
        for _, here, there, is_kept in self._kinds():
            number = is_kept.ravel().cumsum().reshape(is_kept.shape) + (first - 1)
            for start, end in [(here, there), (there, here)][: 1 if self.directed else 2]:
                edge[end] = xp.where(parent.reshape(shape)[end] == cell[start], number, edge[end])
            first += self.backend.item(is_kept.sum())
        gate.count(first, "the number of edges", high=gate.MAX_INDEX)
        return edge.ravel()

    def weighed(self, weight: Array) -> EdgeList:
        return self.recast(EdgeList, weight=weight)

    def some_weights(self, count: int) -> Array:
        v = self.backend.xp.arange(0, self.num_vertices, self.num_vertices // count + 1)
        return self.cells.step(self.backend.xp, v, v % self.cells.directions)[1]

    def _kinds(self) -> Iterator[tuple[int, Window, Window, Array]]:
        """Each direction, the cells that it leaves and enters, and which of its steps are edges."""
        forth = range(1, self.cells.directions, 2)
        is_open = self.cells.half < np.inf
        for direction in [*forth, *(each - 1 for each in forth if self.directed)]:
            here, there = _windows(direction)
            yield direction, here, there, is_open[here] & is_open[there]

    def _listed(self, value_of: Callable[[Array, int], Array]) -> Array:
        backend = self.backend
        m = gate.count(self.num_edges, "the number of edges", high=gate.MAX_EDGES)
        remedy = "shortest_paths needs no list; for all else, coarsen or crop the raster"
        backend.require_memory(_BYTES_PER_EDGE * m, f"listing {m:,} edges", remedy)
        with backend.activate():
            cell = ids(backend, self.num_vertices).reshape(self.cells.half.shape)
            return backend.xp.concatenate(
                [
                    value_of(cell[here].ravel()[backend.nonzero(is_kept.ravel())], direction)
                    for direction, here, _, is_kept in self._kinds()
                ]
            )


def _windows(direction: int) -> tuple[Window, Window]:
    parts = {-1: slice(1, None), 0: slice(None), 1: slice(None, -1)}
    down, right = MOVES[direction]
    return (parts[down], parts[right]), (parts[-down], parts[-right])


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
    if connectivity not in (4, 8):
        raise ValueError(f"connectivity is {connectivity!r}; use 4 or 8")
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
        cells = Cells(
            half,
            chosen.asarray(spacing.place.steps(spacing.transform, rows, MOVES[1::2])),
            None,
            rows,
            columns,
            int(connectivity),
        )
        if elevation is not None:
            cells = replace(cells, factor=_factors(chosen, cells, elevation, slope_cost))
    return RasterEdges(
        backend=chosen,
        num_vertices=size,
        directed=elevation is not None,
        shape=(rows, columns),
        transform=spacing.transform,
        crs=spacing.place.crs,
        cells=cells,
    )


def _factors(
    backend: Backend, cells: Cells, elevation: Array, slope_cost: Callable[[Array], Any] | None
) -> Array:
    xp, factor = backend.xp, backend.xp.full((*elevation.shape, cells.directions), np.inf)
    elevation = xp.where(cells.half < np.inf, elevation, 0.0)
    for direction in range(cells.directions):
        here, there = _windows(direction)
        is_edge = (cells.half[here] < np.inf) & (cells.half[there] < np.inf)
        run = cells.length[: len(is_edge), direction // 2, None]
        slope = xp.where(is_edge, (elevation[there] - elevation[here]) / run, 0.0)
        if not slope.size:
            continue
        found = gate.reals((slope_cost or _along_the_surface)(slope), "slope_cost(slope)")
        if found.shape not in ((), slope.shape):
            raise ValueError(
                f"slope_cost gave shape {found.shape} for slopes of shape {slope.shape}"
            )
        found.refusing(lambda a: a < 0, "it must not be negative; inf closes a step")
        factor[(*here, direction)] = found.to(backend) + 0.0
    return factor


def _along_the_surface(slope: Array) -> Array:
    """On the host: a GPU's hypot rounds otherwise."""
    return np.hypot(to_numpy(slope), 1.0)
