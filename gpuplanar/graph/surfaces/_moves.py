"""The cells of a raster that a step passes, for all steps in one direction at once."""

from __future__ import annotations

from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.search._steps import MOVES, Cells

Move = tuple[int, int]
Window = tuple[slice, slice]

PARTS = 12
"""Each of so many equal parts of any step lies within one cell."""


def cell_of_each_part(direction: int) -> list[Move]:
    (down, right), middles = MOVES[direction], [(part + 0.5) / PARTS for part in range(PARTS)]
    return [(round(share * down), round(share * right)) for share in middles]


def cells_along(direction: int) -> list[Move]:
    return list(dict.fromkeys(cell_of_each_part(direction)))


def window_of(cells: Cells, direction: int, crosses: bool) -> Window:
    """The cells from which that step stays in the raster, and ``crosses`` its side or not."""
    (down, right), width = MOVES[direction], cells.columns
    rows, columns = _staying(down, cells.rows), _staying(right, width)
    if crosses:
        columns = slice(0, -right) if right < 0 else slice(width - right, width)
    return rows, columns


def _staying(move: int, size: int) -> slice:
    return slice(max(-move, 0), size - max(move, 0)) if abs(move) < size else slice(0, 0)


def shifted(backend: Backend, values: Array, window: Window, move: Move) -> Array:
    """Those of the cells at that move from a window. Beyond one side lies the other."""
    (rows, columns), (down, right), width = window, move, values.shape[1]
    if rows.start == rows.stop or columns.start == columns.stop:
        return values[window]
    values = values[rows.start + down : rows.stop + down]
    first, end = columns.start + right, columns.stop + right
    if first >= 0 and end <= width:
        return values[:, first:end]
    return values.take(backend.xp.arange(first, end) % width, axis=1)
