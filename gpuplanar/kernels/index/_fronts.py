"""The views of ``fronts.cuh``. Twins take many fronts of one shape at once, as a stack."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._sources import constant
from gpuplanar.kernels.support._common import ranges
from gpuplanar.kernels.support._lengths import infinity

PANEL = constant("primitives/tropical.cuh", "kPanel")


@dataclass(frozen=True)
class Blocks:
    first: Array
    parent: Array
    lowest: Array
    offsets: Array
    boundary: Array
    in_parent: Array
    first_arc: Array

    def shape(self, block: Array) -> tuple[Array, Array]:
        """How many vertices are its own, and how many its front has."""
        own = self.first[block + 1] - self.first[block]
        return own, own + self.offsets[block + 1] - self.offsets[block]

    def above(self, values: Array) -> Array:
        """The sum of a value for each block over its ancestors."""
        steps = -values
        np.add.at(steps, self.lowest, values)
        return steps.cumsum()


@dataclass(frozen=True)
class Arcs:
    weight: Array
    needed: Array

    @property
    def size(self) -> int:
        return self.needed.shape[1]

    @property
    def directions(self) -> int:
        return len(self.needed)


@dataclass(frozen=True)
class Fronts:
    entries: Array
    place: Array
    team_step: int


@dataclass(frozen=True)
class Subtrees:
    root: Array

    @property
    def size(self) -> int:
        return len(self.root)


@dataclass(frozen=True)
class Tiles:
    block: Array
    row: Array
    column: Array
    end: Array

    def __len__(self) -> int:
        return len(self.block)


def panel_from(begin: int, end: int) -> slice:
    return slice(begin, min(begin + PANEL, end))


class Stack:
    """Fronts of one shape that lie side by side. ``square`` is by front, direction, row, column."""

    def __init__(self, members: Array, blocks: Blocks, fronts: Fronts, arcs: Arcs) -> None:
        self.members, self.blocks, self.fronts, self.arcs = members, blocks, fronts, arcs
        self.own, self.size = map(int, blocks.shape(members[0]))
        shape = len(members), arcs.directions, self.size, self.size
        start = fronts.place[members[0]] * arcs.directions
        self.square = fronts.entries[start : start + np.prod(shape)].reshape(shape)

    def vertices(self) -> Array:
        own = self.blocks.first[self.members, None] + np.arange(self.own)
        return np.hstack([own, self.blocks.boundary[self._boundary()]])

    def arcs_at(self, rows: slice, columns: slice) -> tuple[Array, Array]:
        """An index of the planes of ``arcs`` that gives a part of ``square`` its shape."""
        within = np.arange(self.size)[rows, None] * self.size + np.arange(self.size)[columns]
        first = self.blocks.first_arc[self.members, None, None, None]
        return np.arange(self.arcs.directions)[:, None, None], first + within

    def in_parents(self, rows: slice, columns: slice) -> Array:
        """Where a part of the boundary's square is in the entries of the parents' fronts."""
        parent = self.blocks.parent[self.members, None, None, None]
        size, place = self.blocks.shape(parent)[1], self.blocks.in_parent[self._boundary()]
        row, column = (place[:, x.start - self.own : x.stop - self.own] for x in (rows, columns))
        plane = np.arange(self.arcs.directions)[:, None, None] * size
        start = self.fronts.place[parent] * self.arcs.directions
        return start + (plane + row[:, None, :, None]) * size + column[:, None, None, :]

    def _boundary(self) -> Array:
        return self.blocks.offsets[self.members, None] + np.arange(self.size - self.own)


def each_tile(
    tiles: Tiles, blocks: Blocks, fronts: Fronts, arcs: Arcs
) -> Iterator[tuple[Stack, slice, slice]]:
    """The front, the rows and the columns of each."""
    starts = np.flatnonzero(np.diff(tiles.block, prepend=-1, append=-1))
    for begin, end in pairwise(starts.tolist()):
        stack = Stack(tiles.block[begin : begin + 1], blocks, fronts, arcs)
        for at in range(begin, end):
            row = int(tiles.row[at])
            rows = panel_from(row, stack.own if row < stack.own else stack.size)
            yield stack, rows, slice(int(tiles.column[at]), int(tiles.end[at]))


def stacks_of_subtrees(roots: Array, blocks: Blocks, arcs: Arcs) -> list[Stack]:
    """All their blocks, in fronts of their own that start as infinite. Parents come first."""
    members = ranges(blocks.lowest[roots], roots + 1)[1]
    depth = blocks.above(np.ones(len(blocks.parent), np.int64))
    own, size = blocks.shape(members)
    kind = np.stack([size, own, depth[members]])
    order, place = np.lexsort(kind), np.zeros(len(blocks.parent), np.int64)
    members, area = members[order], size[order] ** 2
    place[members] = area.cumsum() - area
    fronts = Fronts(np.full(area.sum() * arcs.directions, infinity(arcs.weight.dtype)), place, 0)
    starts = np.flatnonzero(np.diff(kind[:, order]).any(axis=0)) + 1
    return [Stack(each, blocks, fronts, arcs) for each in np.split(members, starts)]


def copy_fronts(members: Array, blocks: Blocks, arcs: Arcs, source: Fronts, target: Fronts) -> None:
    area = arcs.directions * blocks.shape(members)[1] ** 2
    owner, within = ranges(np.zeros_like(area), area)
    read, written = (each.place[members][owner] * arcs.directions for each in (source, target))
    target.entries[written + within] = source.entries[read + within]
