"""Edge lists from the arrays of a caller: edges and rasters."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import backend_for, refuse_where
from gpuplanar.graph._edge_list import EdgeList


def from_edges(
    tail: Any,
    head: Any,
    weight: Any,
    num_vertices: int | None,
    directed: bool,
    coords: Any,
    backend: str | None,
) -> EdgeList:
    if coords is not None:
        coords = gate.coordinates(coords, "coords")
        num_vertices = len(coords) if num_vertices is None else num_vertices
    tail, head, bound = gate.edge_ends(tail, head, num_vertices)
    if coords is not None:
        coords.one_for_each(bound, "vertices")
    if weight is not None:
        weight = gate.weights(weight, len(tail))
    on = backend_for(backend, tail, head, weight, coords)
    # The graph itself holds nothing for a vertex, but every call on it would.
    on.require_memory(32 * bound, f"a graph of {bound:,} vertices", "number them without gaps")
    with on.activate():
        return EdgeList(
            on,
            bound,
            tail.copied_to(on, np.int32),
            head.copied_to(on, np.int32),
            on.xp.ones(len(tail)) if weight is None else weight.to(on),
            bool(directed),
            None if coords is None else coords.copied_to(on, np.float64),
        )


def from_raster(cost: Any, connectivity: int, backend: str | None) -> EdgeList:
    if connectivity not in (4, 8):
        raise ValueError(f"connectivity is {connectivity!r}; use 4 or 8")
    if np.ma.isMaskedArray(cost):
        mask, filled = np.ma.getmaskarray(cost), gate.reals(cost.filled(0), "cost", allow_nan=True)
        cost = filled.changed(lambda values: np.where(mask, np.nan, values))
    cost = gate.reals(cost, "cost", ndim=2, allow_nan=True)
    cells = cost.array.size
    gate.count(cells, "the number of cells", high=gate.MAX_EDGES // (connectivity // 2))
    on = backend_for(backend, cost)
    on.require_memory(30 * connectivity * cells, f"a raster of shape {cost.shape}", "coarsen it")
    with on.activate():
        xp, cost = on.xp, cost.to(on)
        passable = xp.isfinite(cost)
        refuse_where(
            on,
            passable & (cost < 0),
            cost,
            "cost",
            "costs cannot be negative; mark a barrier with NaN",
        )
        cell = xp.arange(cost.size, dtype=np.int32).reshape(cost.shape)
        steps = [
            (cell[:, :-1], cell[:, 1:], 1.0),
            (cell[:-1], cell[1:], 1.0),
            (cell[:-1, :-1], cell[1:, 1:], math.sqrt(2)),
            (cell[:-1, 1:], cell[1:, :-1], math.sqrt(2)),
        ][: connectivity // 2]
        tail = xp.concatenate([here.ravel() for here, _, _ in steps])
        head = xp.concatenate([there.ravel() for _, there, _ in steps])
        length = xp.concatenate([xp.full(here.size, step) for here, _, step in steps])
        kept = on.nonzero(passable.ravel()[tail] & passable.ravel()[head])
        tail, head, half = tail[kept], head[kept], cost.ravel() / 2 + 0.0
        weight = length[kept] * (half[tail] + half[head])
        width = max(cost.shape[1], 1)
        coords = xp.stack([cell.ravel() % width, cell.ravel() // width], axis=1).astype(np.float64)
    return EdgeList(on, cost.size, tail, head, weight, False, coords, shape=cost.shape)
