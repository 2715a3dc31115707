"""The arcs that shortest paths need, as a CSR by row for each direction."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gpuplanar.backend._base import Backend
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.index.weighing._customize import MANY_ARCS, Structure, weighed_arcs
from gpuplanar.kernels.index._fronts import Arcs
from gpuplanar.kernels.index._prune import Kept, list_needed
from gpuplanar.kernels.support._views import Csr
from gpuplanar.primitives._scan import prefix


def needed_arcs(structure: Structure, edges: EdgeList, dtype: Any) -> tuple[Csr, Csr]:
    """The upward and the downward ones, for those weights."""
    backend, arcs = edges.backend, weighed_arcs(structure, edges, dtype)
    lists = _Lists(backend, structure, arcs)
    if arcs.needed.size <= MANY_ARCS:
        return lists.fill(arcs, weight=dtype, head=np.int32)
    lists.fill(arcs, weight=dtype)
    arcs = Arcs(backend.xp.empty(0, dtype), arcs.needed)  # That makes room for the heads.
    return lists.fill(arcs, head=np.int32)


def placed_arcs(backend: Backend, structure: Structure, arcs: Arcs) -> tuple[Csr, Csr]:
    """The same, and the ``edge`` of each is its place in its plane of ``arcs``."""
    lists = _Lists(backend, structure, arcs)
    return lists.fill(arcs, weight=arcs.weight.dtype, head=np.int32, arc=np.int32)


class _Lists:
    """They are counted first, and then get some of their arrays at a time."""

    def __init__(self, backend: Backend, structure: Structure, arcs: Arcs) -> None:
        self._backend, self._blocks, self._kept = backend, structure.blocks, list[Kept]()
        for direction in range(arcs.directions):
            counts = backend.xp.zeros(len(structure.row) + 1, np.int64)
            self._list(arcs, direction, Kept(structure.row, counts[1:]))
            self._kept.append(Kept(structure.row, prefix(backend, counts)))
        self._sizes = [backend.item(kept.offsets[-1]) for kept in self._kept]

    def fill(self, arcs: Arcs, **dtypes: Any) -> tuple[Csr, Csr]:
        for direction, (kept, size) in enumerate(zip(self._kept, self._sizes, strict=True)):
            arrays = {name: self._backend.xp.empty(size, dtype) for name, dtype in dtypes.items()}
            if size:
                self._list(arcs, direction, Kept(kept.row, kept.offsets, **arrays))
            self._kept[direction] = replace(kept, **arrays)
        lists = [Csr(kept.offsets, kept.head, kept.weight, kept.arc) for kept in self._kept]
        return lists[0], lists[-1]

    def _list(self, arcs: Arcs, direction: int, kept: Kept) -> None:
        blocks = len(self._blocks.parent), self._blocks
        list_needed.launch(self._backend, len(kept.row), *blocks, arcs, direction, kept)
