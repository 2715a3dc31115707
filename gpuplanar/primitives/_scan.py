"""Prefix scans.

Each tile is reduced, the totals of the tiles are scanned in the same way, and each tile is then
scanned from its own start. That is O(n) work and O(log n) span.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import backend_for
from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.primitives._scan import SCAN_TILE, Segmented, scan_tiles

OPERATORS = {"add": "Add", "min": "Min", "max": "Max"}


def scan(
    values: Any,
    op: str = "add",
    *,
    exclusive: bool = False,
    segments: Any = None,
    backend: str | None = None,
) -> Array:
    """Running sums, minima or maxima, in O(n) work and O(log n) depth.

    Parameters
    ----------
    values
        One-dimensional. Integer sums are int64, and wrap as NumPy's do. Otherwise the result is
        the narrowest of int32, int64, float32 and float64 that holds the values.
    op
        ``"add"``, ``"min"`` or ``"max"``.
    exclusive
        Leave each element out of its own result. The first is then 0, or the greatest or least
        value of the type.
    segments
        CSR offsets, from 0 to ``len(values)``. The scan starts anew at each.

    Examples
    --------
    >>> from gpuplanar.primitives import scan
    >>> scan([3, 1, 4, 1, 5])
    array([ 3,  4,  8,  9, 14])
    >>> scan([3, 1, 4, 1, 5], exclusive=True, segments=[0, 2, 5])
    array([0, 3, 0, 4, 5])
    """
    chosen, values, offsets = checked_operands(values, op, segments, backend)
    with chosen.activate():
        return prefix(chosen, values, op, exclusive=bool(exclusive), offsets=offsets)


def checked_operands(
    values: Any, op: str, segments: Any, backend: str | None
) -> tuple[Backend, Array, Array]:
    """The backend, values and offsets of a scan or a reduction."""
    gate.one_of(op, "op", OPERATORS)
    values = gate.within_int64(gate.numbers(values, "values", ndim=1).without_nan())
    if values.dtype.kind == "f":
        dtype: Any = np.float32 if values.dtype.itemsize <= 4 else np.float64
    else:
        dtype = np.int32 if op != "add" and np.can_cast(values.dtype, np.int32) else np.int64
    if segments is not None:
        segments = gate.csr_offsets(segments, "segments", len(values))
    chosen = backend_for(backend, values, segments)
    return (
        chosen,
        values.to(chosen, dtype),
        None if segments is None else segments.to(chosen, np.int64),
    )


def prefix(
    backend: Backend,
    values: Array,
    op: str = "add",
    *,
    exclusive: bool = False,
    offsets: Array = None,
) -> Array:
    """:func:`scan` of arrays that are already checked and on the backend."""
    if op == "add" and values.dtype.kind != "f":
        values = values.astype(np.int64, copy=False)
    starts = None
    if offsets is not None:
        starts = backend.xp.zeros(len(values) + 1, bool)
        starts[offsets] = True
        starts = starts[:-1]
    return _scan_tiles(backend, Segmented(values, starts), OPERATORS[op], exclusive)


def offsets_of(backend: Backend, sizes: Array) -> Array:
    """The CSR offsets of segments with the given sizes."""
    padded = backend.xp.zeros(len(sizes) + 1, np.int64)
    padded[1:] = sizes
    return prefix(backend, padded)


def _scan_tiles(backend: Backend, items: Segmented, op: str, exclusive: bool) -> Array:
    """Reduce each tile, scan the totals, then scan each tile from its total."""
    xp, dtype, tiles = backend.xp, items.values.dtype, -(-items.size // SCAN_TILE)
    carried = None
    if tiles > 1:
        totals = xp.empty(tiles, dtype)
        total_starts = None if items.starts is None else xp.empty(tiles, bool)
        scan_tiles.launch(backend, tiles, items, None, False, None, totals, total_starts, Op=op)
        carried = _scan_tiles(backend, Segmented(totals, total_starts), op, exclusive=False)
    out = xp.empty(items.size, dtype)
    scan_tiles.launch(backend, tiles, items, carried, exclusive, out, None, None, Op=op)
    return out
