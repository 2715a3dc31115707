"""Twins of ``shortcuts.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.index._fronts import Arcs, Blocks
from gpuplanar.kernels.support._common import lockstep, ranges
from gpuplanar.kernels.support._views import Table

UNPACKED = constant("index/shortcuts.cu", "kUnpacked")


@dataclass(frozen=True)
class Legs:
    halves: Array
    edges: int
    none: int

    def up(self, arc: Array) -> Array:
        return self.edges + 2 * arc

    def down(self, arc: Array) -> Array:
        return self.edges + 2 * arc + 1

    def halves_of(self, leg: Array) -> tuple[Array, Array]:
        return np.divmod(self.halves[leg - self.edges], 1 << 32)

    def offer(self, leg: Array, first: Array, second: Array) -> None:
        np.minimum.at(self.halves, leg - self.edges, first << 32 | second)


@dataclass(frozen=True)
class LegsOfRows:
    begin: Array
    end: Array


@dataclass(frozen=True)
class Itinerary:
    leg: Array
    offsets: Array

    @property
    def size(self) -> int:
        return len(self.leg)


@Kernel
def find_halves(
    front_rows: int, num_blocks: int, first_rows: Array, blocks: Blocks, arcs: Arcs, legs: Legs
) -> None:
    own, size = blocks.shape(np.arange(num_blocks))
    block, i = ranges(0 * size, size)
    vertex, is_own = blocks.first[block] + i, i < own[block]
    vertex[~is_own] = blocks.boundary
    home, entries = block[is_own][vertex], block << 32 | vertex
    for x in range(own.max()):
        these = np.flatnonzero(own > x)
        row = ranges(first_rows[these] + x + 1, first_rows[these + 1])[1]
        owner, column = ranges(row + 1, first_rows[block[row] + 1])
        row = row[owner]
        at, of_x = home[row], blocks.first_arc[block[row]] + x * size[block[row]]
        arc = blocks.first_arc[at] + (vertex[row] - blocks.first[at]) * size[at]
        arc += i[np.searchsorted(entries, at << 32 | vertex[column])]
        to_i, to_j, up, down = of_x + i[row], of_x + i[column], arcs.weight[0], arcs.weight[-1]
        for leg, weight, first, second in (
            (legs.up(arc), up[arc], to_i, to_j),
            (legs.down(arc), down[arc], to_j, to_i),
        ):
            fits = (down[first] + up[second] == weight) & (weight < np.inf)
            legs.offer(leg[fits], legs.down(first[fits]), legs.up(second[fits]))


@Kernel
def join_halves(
    groups: int, group_offsets: Array, rows: LegsOfRows, legs: Legs, values: Table
) -> None:
    for v in lockstep(groups, group_offsets):
        leg = ranges(rows.begin[v], rows.end[v])[1]
        first, second = legs.halves_of(leg)
        values.entries[leg] = values.entries[first] + values.entries[second]


@Kernel
def split_loads(
    groups: int, group_offsets: Array, rows: LegsOfRows, legs: Legs, words: Array
) -> None:
    for v in lockstep(groups, group_offsets, descending=True):
        leg = ranges(rows.begin[v], rows.end[v])[1]
        for half in legs.halves_of(leg):
            np.add.at(words, half[half != legs.none], words[leg[half != legs.none]])


@Kernel
def unpack_legs(chunks: int, itinerary: Itinerary, legs: Legs, hops: Array, edges: Array) -> None:
    leg, at = itinerary.leg, itinerary.offsets[:-1]
    while len(leg):
        is_edge, is_arc = leg < legs.edges, (leg >= legs.edges) & (leg != legs.none)
        edges[at[is_edge]] = leg[is_edge]
        (first, second), at = legs.halves_of(leg[is_arc]), at[is_arc]
        leg, at = np.append(first, second), np.append(at, at + hops[first].astype(np.int64))
