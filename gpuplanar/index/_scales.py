"""The weights by which routes are chosen, so that none goes round a cycle.

A cycle can tie with going straight on if its edges weigh nothing, or too little to show in the
route's length. Counting edges would break such a tie, but floats do not even tie reliably: a sum in
another order may round lower. So a graph that has such edges is routed in whole units, whose sums
are exact, and in which every edge weighs at least one.

Whole weights need no rounding, and a zero then counts so little that it only breaks ties. For other
weights no one unit suits all routes. Each route takes the unit of its scale, which follows from its
own distance alone, so no edge elsewhere can coarsen it. A scale is unpacked when first needed.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._weights import has_whole_weights, typical_weight
from gpuplanar.index._customize import Structure
from gpuplanar.index._rows import RowLayout
from gpuplanar.index._shortcuts import Shortcuts, shortcuts_of
from gpuplanar.search._terminals import Terminals, split_at

# A scale covers distances that differ by up to this many bits, and its longest has so many.
_BITS_OF_A_SCALE, _BITS_OF_A_DISTANCE = 16, 52
_SPARE_BITS = 3
# Queries round a distance differently, so scales must end where no sum of real weights does.
_END = 0.5**0.5


class Scales:
    """The unpacked index for each scale of distances. Most graphs need just one."""

    def __init__(self, terminals: Terminals, structure: Structure, rows: RowLayout) -> None:
        self._terminals, self._structure, self._rows = terminals, structure, rows
        self._unpacked: dict[int | None, Shortcuts] = {}
        edges = terminals.whole
        self._for_all = _exact_enough(edges, rows.tree.slots)
        if self._for_all is None:
            # The first scale ends well beyond the width of a planar graph.
            width = 16 * math.isqrt(edges.num_vertices) + 1
            self._top = math.frexp(typical_weight(edges))[1] + width.bit_length()
            positive = edges.backend.xp.where(edges.weight > 0, edges.weight, np.inf)
            self._lightest = edges.backend.item(positive.min())
            # It is worth ending a little sooner, if no distance but 0 is then below the first
            # scale.
            reach = math.frexp(min(self._lightest, sys.float_info.max))[1] - 1 + _BITS_OF_A_SCALE
            if self._top - _SPARE_BITS <= reach < self._top:
                self._top = reach

    def for_all(self, longest: Callable[[], float] = lambda: math.inf) -> Shortcuts | None:
        """One for all routes up to ``longest()``, if there is one."""
        if self._for_all is not None:
            return self._shortcuts(None)
        if self._lightest > self._end(-1) and self._scale(0) == 0 and longest() < self._end(0):
            return self._shortcuts(0)
        return None

    def common_to(self, distance: Array) -> Shortcuts | None:
        """The first scale, if all finite distances have it. This is quicker to tell than ``of``."""
        backend, low = self._rows.backend, self._end(-1)
        if self._scale(0) < 0 or not distance.size:
            return None
        if backend.item(distance.max()) > self._end(0) and backend.item(
            ((distance > self._end(0)) & (distance < np.inf)).any()
        ):
            return None
        if self._lightest <= low and backend.item(((distance <= low) & (distance > 0)).any()):
            return None
        return self._shortcuts(0)

    def of(self, distance: Array) -> Iterator[tuple[Shortcuts, Array]]:
        """Each scale that some of the distances have, with a mask of those. None is infinite."""
        backend, left = self._rows.backend, distance < np.inf
        longest = backend.item(backend.xp.where(left, distance, -1.0).max()) if left.size else -1
        while longest >= 0:
            scale = self._scale(longest)
            own = left & (distance > self._end(scale - 1))
            if self._scale(0) == scale:
                own |= distance == 0
            yield self._shortcuts(scale), own
            left = left & ~own
            longest = backend.item(backend.xp.where(left, distance, -1.0).max())

    def _scale(self, distance: float) -> int:
        if distance == 0:
            # A path of zeros must weigh less than any other edge.
            room = _BITS_OF_A_DISTANCE - 2 - self._terminals.whole.num_vertices.bit_length()
            bits = math.frexp(min(self._lightest, sys.float_info.max))[1] + room
            return min(0, (bits - self._top) // _BITS_OF_A_SCALE)
        scale = (math.frexp(distance)[1] - self._top) // _BITS_OF_A_SCALE
        return scale + (distance > self._end(scale))

    def _end(self, scale: int) -> float:
        bits = self._top + scale * _BITS_OF_A_SCALE
        return math.ldexp(_END, bits) if bits <= 1024 else math.inf

    def _shortcuts(self, scale: int | None) -> Shortcuts:
        if scale not in self._unpacked:
            terminals, edges = self._terminals, self._terminals.whole
            weight = self._for_all if scale is None else self._in_units(scale)
            if weight is not edges.weight:
                terminals = split_at(edges.recast(EdgeList, weight=weight), terminals.vertices)
            self._unpacked[scale] = shortcuts_of(terminals, self._structure, self._rows)
        return self._unpacked[scale]

    def _in_units(self, scale: int) -> Array:
        edges, xp = self._terminals.whole, self._rows.backend.xp
        bits = _BITS_OF_A_DISTANCE - self._top - scale * _BITS_OF_A_SCALE
        with np.errstate(over="ignore"):  # In two steps, as the factor itself may overflow.
            units = edges.weight * 2.0 ** (bits // 2) * 2.0 ** (bits - bits // 2)
        return xp.where(
            units < 2.0**_BITS_OF_A_DISTANCE, xp.maximum(xp.floor(units + 0.5), 1), np.inf
        )


def _exact_enough(edges: EdgeList, depth: int) -> Array | None:
    """Weights that serve all routes, if there are any. A sum is nested at most so deep."""
    backend, weight = edges.backend, edges.weight
    if not edges.num_edges:
        return weight
    with np.errstate(over="ignore"):
        total = backend.item(backend.xp.where(weight < np.inf, weight, 0.0).sum())
    if backend.item(weight.min()) > total * depth * 2.0**-50:
        return weight
    share = 2.0 ** -backend.item((weight == 0).sum()).bit_length()
    if total + 1 < 2**_BITS_OF_A_DISTANCE * share and has_whole_weights(edges):
        return backend.xp.where(weight == 0, share, weight)
    return None
