"""The table from an alignment grid's first row and column to its last: the bottom-up stage of
Atallah, Chen and Daescu, "Efficient Parallel Algorithms for Planar st-Graphs".

Each diagonal enters a tile once and leaves it once, so a tile has a table from diagonals to
diagonals. Paths cannot cross without meeting, which makes that table Monge. Those of small tiles
are swept. Then neighbours are joined, by one Monge product over the diagonals that they share,
until one tile is left.

On a k x k grid that takes O(k^2 log k) work and O(log^3 k) span, where a sweep for each source
takes O(k^3) work. It suits many sources and targets on a grid that is not much longer than it is
wide.
"""

from __future__ import annotations

import math

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.dags._alignment import view_of
from gpuplanar.kernels.dags._diagonals import Tiling, cross_tiles
from gpuplanar.kernels.index._sweep import SLAB
from gpuplanar.kernels.index._transpose import write_rows
from gpuplanar.kernels.support._views import Table
from gpuplanar.planar._alignment import AlignmentEdges
from gpuplanar.primitives._batches import fill_by_rows
from gpuplanar.primitives._ids import ids
from gpuplanar.primitives._monge_batch import Lists, headroom, multiply_batch, scale_back

_ROWS_AT_ONCE = 256


def is_between_borders(edges: AlignmentEdges, sources: Array, targets: Array) -> bool:
    columns, last_row = edges.shape[1], edges.num_vertices - edges.shape[1]
    starts = (sources < columns) | (sources % columns == 0)
    ends = (targets >= last_row) | (targets % columns == columns - 1)
    return edges.backend.item(starts.all() & ends.all())


def bytes_of_tables(edges: AlignmentEdges) -> int:
    return 16 * max(math.prod(shape) for shape, _ in _levels(edges)[1])


def border_matrix(
    edges: AlignmentEdges, sources: Array, targets: Array, out: Array, sign: int
) -> None:
    """With ``sign`` -1, the longest paths."""
    backend, (tiling, levels) = edges.backend, _levels(edges)
    size = bytes_of_tables(edges)
    backend.require_memory(size, "the tables of method='monge'", "use method='sweep'")
    factor = headroom(backend, edges.weight)
    room = [backend.aligned_empty((size // 16,)) for _ in range(2)]
    tables, *joined = (
        room[at % 2][: math.prod(shape)].reshape(shape) for at, (shape, _) in enumerate(levels)
    )
    down, across, _, lanes = tables.shape
    cross_tiles.in_teams(size=lanes).launch(
        backend, down * across, view_of(edges, sign / factor), tiling, lanes, tables
    )
    for wholes, (_, axis) in zip(joined, levels[1:], strict=True):
        _join(backend, tables, wholes, axis)
        tables = wholes

    def diagonal(cells: Array) -> Array:
        return down * tiling.height + cells % edges.shape[1] - cells // edges.shape[1]

    ways_out = diagonal(targets)

    def fill(rows: slice, block: Array) -> None:
        found = tables[0, 0].take(diagonal(sources[rows]), axis=1)
        scale_back(found, sign * factor)
        write_rows(backend, Table(found), ways_out, block)

    fill_by_rows(backend, out, _ROWS_AT_ONCE, fill)


def _levels(edges: AlignmentEdges) -> tuple[Tiling, list[tuple[tuple[int, int, int, int], int]]]:
    """The smallest tiles, and for each level the shape of its tables and the axis that it joined.

    All tiles have one size. Those that reach beyond the grid pass their diagonals on unchanged.
    """
    counts = [1 << ((size - 1) // edges.backend.tile_side).bit_length() for size in edges.shape]
    sides = [-(-size // count) for size, count in zip(edges.shape, counts, strict=True)]
    tiling, size = Tiling(sides[0], sides[1], counts[1]), sum(sides) + 1
    levels = [((counts[0], counts[1], size, -(-size // SLAB) * SLAB), -1)]
    while counts != [1, 1]:
        axis = int(counts[0] == 1 or (counts[1] > 1 and sides[1] <= sides[0]))
        counts[axis], sides[axis], size = counts[axis] // 2, 2 * sides[axis], size + sides[axis]
        levels.append(((counts[0], counts[1], size, size), axis))
    return tiling, levels


def _join(backend: Backend, parts: Array, wholes: Array, axis: int) -> None:
    """A table has a row for each diagonal out, and a column for each diagonal in."""
    xp, (*_, size, stride), whole = backend.xp, parts.shape, wholes.shape[-1]
    # The diagonals of each part, among those of the whole: a second tile to the right has the
    # higher.
    low, high = slice(size), slice(whole - size, None)
    below, above = slice(whole - size), slice(size, None)
    first_has, second_has, only_first, only_second = (
        (low, high, below, above) if axis else (high, low, above, below)
    )
    even, odd = ((slice(None),) * axis + (slice(at, None, 2),) for at in (0, 1))
    shared = 2 * size - whole
    in_first, in_second = (size - shared, 0) if axis else (0, size - shared)
    outside = [slice(size - shared), slice(shared, size)]
    wholes[..., only_first, first_has] = parts[even][..., outside[1 - axis], :size]
    wholes[..., second_has, only_second] = parts[odd][..., outside[axis]]
    wholes[..., only_first, only_second] = np.inf

    count = wholes.shape[0] * wholes.shape[1]
    table = xp.arange(2 * count, dtype=np.int64).reshape(parts.shape[:2]) * (size * stride)
    first, second = (table[each].reshape(-1, 1) for each in (even, odd))
    line, middle = xp.arange(size, dtype=np.int64), xp.arange(shared, dtype=np.int64)
    row = xp.arange(count, dtype=np.int64)[:, None] * whole + (second_has.start or 0) + line
    product = ids(backend, count + 1).astype(np.int64)
    in_rows = xp.broadcast_to(in_second + middle, (count, shared))
    sides = (
        Lists(product * size, (second + line * stride).ravel(), (row * whole).ravel()),
        Lists(product * shared, in_rows.ravel(), (first + (in_first + middle) * stride).ravel()),
        Lists(product[:2] * size, line, (first_has.start or 0) + line),
    )
    multiply_batch(
        backend, parts, parts, wholes, sides, (product[:-1], product[:-1], 0 * product[1:])
    )
