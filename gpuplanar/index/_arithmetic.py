"""The choice of the type in which an index adds.

Whole weights are added in 32 bits if every distance fits, which is exact. A sum that does not fit
becomes infinite, so an index in 32 bits is right for all that do fit. If the weights' total does
not settle the matter, that index does: were any distance too long, a part of its path would come
within one edge of the limit, and the index would have that part as a way up and a way down.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._weights import has_whole_weights
from gpuplanar.index._hierarchy import Hierarchy
from gpuplanar.index._rows import RowLayout
from gpuplanar.index.weighing._customize import Structure
from gpuplanar.index.weighing._needed import needed_arcs
from gpuplanar.kernels.support._lengths import WHOLE, WHOLE_INFINITY

PRECISIONS = ("double", "single")

# The ways up and down a plane graph's index seldom have more edges than so many times sqrt(n). A
# guess that is wrong costs only time.
_EDGES_OF_A_WAY = 16
# Beyond these, float32 overflows, or a GPU flushes it to zero.
_LEAST_SINGLE, _GREATEST_SINGLE = 2.0**-120, 2.0**120


def weighed(structure: Structure, rows: RowLayout, edges: EdgeList, precision: str) -> Hierarchy:
    backend = edges.backend

    def in_type(dtype: Any) -> Hierarchy:
        return Hierarchy.of(backend, rows, *needed_arcs(structure, edges, dtype))

    is_whole = has_whole_weights(edges)
    if not is_whole and precision == "double":
        return in_type(np.float64)
    total, heaviest = _total_and_heaviest(edges)
    if is_whole and total < WHOLE_INFINITY:
        return in_type(WHOLE)
    way = _EDGES_OF_A_WAY * math.sqrt(edges.num_vertices) * total / max(edges.num_edges, 1)
    if is_whole and way + 3 * heaviest < WHOLE_INFINITY:
        hierarchy = in_type(WHOLE)
        if hierarchy.up.reach + hierarchy.down.reach + heaviest < WHOLE_INFINITY:
            return hierarchy
        del hierarchy
    if is_whole or total > _GREATEST_SINGLE:
        return in_type(np.float64)
    has_tiny = backend.item(((edges.weight > 0) & (edges.weight < _LEAST_SINGLE)).any())
    return in_type(np.float64 if has_tiny else np.float32)


def _total_and_heaviest(edges: EdgeList) -> tuple[float, float]:
    """Of the edges that are open."""
    backend, weight = edges.backend, edges.weight
    if not edges.num_edges:
        return 0.0, 0.0
    if (heaviest := backend.item(weight.max())) == np.inf:
        weight = backend.xp.where(weight < np.inf, weight, 0.0)
        heaviest = backend.item(weight.max())
    with np.errstate(over="ignore"):
        return backend.item(weight.sum()), heaviest
