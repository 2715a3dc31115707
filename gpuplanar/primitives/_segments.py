"""Ragged arrays: a flat array cut into segments by CSR offsets.

Each element finds its segment by a search of the offsets, and a reduction is a scan that restarts
at each segment. So uneven segments give an even load, in O(log n) span.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._argument import backend_for
from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.primitives._segments import counting_sort, locate_elements
from gpuplanar.kernels.support._common import identity
from gpuplanar.primitives._ids import pack, unpack
from gpuplanar.primitives._scan import OPERATORS, checked_operands, offsets_of, prefix


def segmented_expand(segments: Any, *, backend: str | None = None) -> tuple[Array, Array]:
    """Each element's segment (int32) and its position in it (int64), given CSR offsets.

    This turns a loop over ragged rows into one flat loop with an even load. For n elements in
    s segments it takes O(n log s) work at most, and O(log s) depth.

    >>> from gpuplanar.primitives import segmented_expand
    >>> segment, position = segmented_expand([0, 2, 2, 5])
    >>> segment.tolist(), position.tolist()
    ([0, 0, 2, 2, 2], [0, 1, 0, 1, 2])
    """
    offsets = gate.integers(segments, "segments", 1, 0, 2**62, "offsets are sizes")
    size = offsets.scalar(lambda array: array[-1]) if len(offsets) else 0
    chosen = backend_for(backend, gate.csr_offsets(offsets, "segments", size))
    chosen.require_memory(
        12 * size, f"expanding to {size} elements", "expand fewer segments at once"
    )
    with chosen.activate():
        return expand(chosen, offsets.to(chosen, np.int64), size)


def segmented_reduce(
    values: Any, segments: Any, op: str = "add", *, backend: str | None = None
) -> Array:
    """The sum, minimum or maximum of each segment, in O(n + s) work and O(log n) depth.

    Types are as for :func:`scan`. An empty segment gives 0, or the greatest or least value of
    the type.

    >>> from gpuplanar.primitives import segmented_reduce
    >>> segmented_reduce([3.0, 1.0, 4.0, 1.0, 5.0], [0, 2, 2, 5], "max")
    array([  3., -inf,   5.])
    """
    if segments is None:
        raise TypeError("segments must be CSR offsets, not None")
    chosen, values, offsets = checked_operands(values, op, segments, backend)
    with chosen.activate():
        return reduce(chosen, values, offsets, op)


def expand(backend: Backend, offsets: Array, size: int | None = None) -> tuple[Array, Array]:
    """:func:`segmented_expand` on the backend. Knowing ``size`` saves a synchronisation."""
    if size is None:
        size = backend.item(offsets[-1])
    segment, position = backend.xp.empty(size, np.int32), backend.xp.empty(size, np.int64)
    locate_elements.launch(backend, size, len(offsets) - 1, offsets, segment, position)
    return segment, position


def select_rows(backend: Backend, offsets: Array, rows: Array) -> tuple[Array, Array]:
    """The offsets that the given rows have on their own, and where their entries are now."""
    begin = offsets[rows]
    selected = offsets_of(backend, offsets[rows + 1] - begin)
    row, position = expand(backend, selected)
    return selected, begin[row] + position


def reduce(backend: Backend, values: Array, offsets: Array, op: str = "add") -> Array:
    """:func:`segmented_reduce` on the backend: the last value of each segment's scan."""
    scanned = prefix(backend, values, op, offsets=offsets)
    neutral = backend.xp.full(
        len(offsets) - 1, identity(OPERATORS[op], scanned.dtype), scanned.dtype
    )
    if len(values) == 0:
        return neutral
    last = backend.xp.maximum(offsets[1:] - 1, 0)
    return backend.xp.where(offsets[1:] > offsets[:-1], scanned[last], neutral)


def group_by(backend: Backend, keys: Array, groups: int) -> tuple[Array, Array]:
    """Sort positions stably by keys below ``groups``: CSR offsets, and the int32 positions."""
    xp, keys = backend.xp, backend.asarray(keys, np.int32)
    if backend.has_fast_threads and len(keys):
        offsets, order = xp.empty(groups + 1, np.int64), xp.empty(len(keys), np.int32)
        counting_sort.in_teams(size=1).launch(backend, 1, len(keys), groups, keys, offsets, order)
        return offsets, order
    packed = xp.sort(pack(keys, xp.arange(len(keys), dtype=np.int32)))
    return xp.searchsorted(packed, xp.arange(groups + 1, dtype=np.int64) << 32), unpack(packed)[1]


def ranges(backend: Backend, begin: Array, end: Array) -> tuple[Array, Array]:
    """Every integer of every range, each with the number of its range: ``(owner, value)``."""
    owner, position = expand(backend, offsets_of(backend, end - begin))
    return owner, begin.take(owner) + position
