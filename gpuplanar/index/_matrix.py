"""The choice between a sweep and products of climbs."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.index._hierarchy import Hierarchy
from gpuplanar.index._sweep import sweep_table
from gpuplanar.index._tables import InPostorder, multiply_table
from gpuplanar.kernels.index._sweep import SLAB, slab_of
from gpuplanar.primitives._ids import ids

# In the time that a sweep spends on one arc for a slab of sources. These place the point at which
# products and a sweep take equally long; `benchmarks/costs.py` times both on each side of it.
_PRODUCT_STEP = 1 / 80
_ARC_OF_A_CLIMB = 2
_SLOT_OF_A_CLIMB = 3 / 2
_ROW_OF_A_SWEEP = 1 / 2
_LAUNCH = 20_000
# With more, it pays to go from the targets and write the result transposed. The same script times
# it.
_SOURCES_PER_TARGET = 4


def fill_matrix(hierarchy: Hierarchy, sources: Array, targets: Array, out: Array) -> None:
    """Distances from each source to each target, or with None to each vertex."""
    backend, rows = hierarchy.backend, hierarchy.rows
    if targets is None or _is_all(backend, targets, rows.tree.rows):
        return sweep_table(hierarchy, sources, None, None, out)
    if len(sources) > _SOURCES_PER_TARGET * max(len(targets), backend.lanes):
        return fill_matrix(hierarchy.reversed(), targets, sources, out.T)
    ends = InPostorder(rows, targets)
    climbs_fit = backend.batch_size(len(targets), 8 * rows.tree.slots) == len(targets)
    if climbs_fit and _products_are_cheaper(hierarchy, InPostorder(rows, sources), ends):
        return multiply_table(hierarchy, sources, ends, out)
    return sweep_table(hierarchy, sources, targets, rows.above(targets, rows.fringe), out)


def _is_all(backend: Backend, vertices: Array, n: int) -> bool:
    return len(vertices) == n and backend.item((vertices == ids(backend, n)).all())


def _products_are_cheaper(hierarchy: Hierarchy, sources: InPostorder, targets: InPostorder) -> bool:
    backend, rows = hierarchy.backend, hierarchy.rows
    slots, arcs = (
        (each[1:] - each[:-1]).astype(np.float64)
        for each in (rows.group_offsets, hierarchy.down.arcs.offsets.take(rows.group_offsets))
    )
    climbed = arcs * -(-targets.count // SLAB)
    products = (
        _ARC_OF_A_CLIMB * climbed + _PRODUCT_STEP * slots * sources.count * targets.count
    ).sum()
    products += _SLOT_OF_A_CLIMB * rows.tree.slots * len(targets.vertices)
    sweep = (arcs * (targets.count > 0)).sum() + _LAUNCH * len(rows.rounds)
    sweep += _ROW_OF_A_SWEEP * (rows.tree.rows - rows.fringe)
    slab = slab_of(hierarchy.up.dtype)  # Narrower lengths make both cheaper.
    return backend.item(products * SLAB / slab <= sweep * -(-len(sources.vertices) // slab))
