"""The weights by which routes are chosen, so that none goes round a cycle.

A cycle can tie with going straight on if its edges weigh nothing, or too little to show in the
route's length. Counting edges would break such a tie, but floats do not even tie reliably: a sum in
another order may round lower. So a graph that has such edges is routed in whole units, whose sums
are exact, and in which every edge weighs at least one.

Whole weights need no rounding, and a zero then counts so little that it only breaks ties. For other
weights no one unit suits all routes. Each route takes the unit of its scale, which follows from its
own distance, so no edge elsewhere can make it coarse. Scale 0 ends a little beyond the longest of
some sampled distances. A scale is unpacked when it is first needed.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._weights import has_whole_weights
from gpuplanar.index._hierarchy import Hierarchy, longest_distance
from gpuplanar.index._shortcuts import Shortcuts, shortcuts_of
from gpuplanar.index.weighing._customize import Structure
from gpuplanar.search._terminals import Terminals, split_at

# A scale covers distances that differ by up to this many bits, and its longest has so many.
_BITS_OF_A_SCALE, _BITS_OF_A_DISTANCE = 8, 52
# If no weight but 0 is further than this below scale 0, that serves all shorter routes too.
_BITS_OF_THE_WEIGHTS = 20
_SAMPLE, _MOST_KEPT = 64, 4
# Queries round a distance differently, so scales must end where no sum of real weights does.
_END = 0.5**0.5


class Scales:
    """The unpacked index for each scale of distances. Most graphs need just one."""

    def __init__(self, terminals: Terminals, structure: Structure, hierarchy: Hierarchy) -> None:
        self._terminals, self._structure, self._rows = terminals, structure, hierarchy.rows
        self._unpacked: dict[int | None, Shortcuts] = {}
        edges, backend = terminals.whole, hierarchy.backend
        self._for_all = _exact_enough(edges, self._rows.tree.slots)
        if self._for_all is not None:
            return
        lightest = backend.item(backend.xp.where(edges.weight > 0, edges.weight, np.inf).min())
        sample = backend.xp.arange(
            0, edges.num_vertices, edges.num_vertices // _SAMPLE + 1, np.int32
        )
        longest = max(longest_distance(hierarchy, sample, sample), lightest)
        light, self._top = (math.frexp(min(x, sys.float_info.max))[1] for x in (lightest, longest))
        self._top += 2
        # In the scale of distance 0, a path of zeros must weigh less than any other edge.
        self._is_even = light > self._top - _BITS_OF_THE_WEIGHTS
        room = _BITS_OF_A_DISTANCE - 2 - edges.num_vertices.bit_length()
        self._of_zero = (
            0 if self._is_even else min(0, (light + room - self._top) // _BITS_OF_A_SCALE)
        )

    def for_all(self, longest: Callable[[], float] = lambda: math.inf) -> Shortcuts | None:
        """One for all routes up to ``longest()``, if there is one."""
        if self._for_all is not None:
            return self._shortcuts(None)
        return self._shortcuts(0) if self._is_even and longest() < self._end(0) else None

    def of(self, distance: Array) -> Iterator[tuple[Shortcuts, Array]]:
        """Each scale that some of the finite distances have, with a mask of those."""
        backend, left = self._rows.backend, distance < np.inf
        while (
            left.size
            and (longest := backend.item(backend.xp.where(left, distance, -1.0).max())) >= 0
        ):
            scale = self._scale(longest)
            own = left if self._is_even and scale == 0 else left & (distance > self._end(scale - 1))
            if scale == self._of_zero:
                own = own | (distance == 0)
            yield self._shortcuts(scale), own
            left = left & ~own

    def _scale(self, distance: float) -> int:
        if distance == 0:
            return self._of_zero
        scale = (math.frexp(distance)[1] - self._top) // _BITS_OF_A_SCALE
        scale += distance > self._end(scale)
        return max(scale, 0) if self._is_even else scale

    def _end(self, scale: int) -> float:
        bits = self._top + scale * _BITS_OF_A_SCALE
        return math.ldexp(_END, bits) if bits <= 1024 else math.inf

    def _shortcuts(self, scale: int | None) -> Shortcuts:
        if (shortcuts := self._unpacked.get(scale)) is None:
            terminals, edges = self._terminals, self._terminals.whole
            weight = self._for_all if scale is None else self._in_units(scale)
            if weight is not edges.weight:
                terminals = split_at(edges.recast(EdgeList, weight=weight), terminals.vertices)
            shortcuts = shortcuts_of(terminals, self._structure, self._rows)
            self._unpacked = dict([*self._unpacked.items(), (scale, shortcuts)][-_MOST_KEPT:])
        return shortcuts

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
