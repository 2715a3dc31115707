"""Twins of ``levels.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._common import ranges, rows
from gpuplanar.kernels.support._stints import Stint


@dataclass(frozen=True)
class RootedPieces:
    piece_offsets: Array
    root: Array
    offsets: Array
    rotation: Array
    origin: Array
    last_level: int


@dataclass(frozen=True)
class Padding:
    by_preorder: Array
    tree_half_edge: Array
    first_in_tree: Array
    size: Array
    cost: Array
    weight: Array
    cuts: Array


@Kernel
def search_levels(
    num_pieces: int,
    pieces: RootedPieces,
    padding: Padding | None,
    level: Array,
    entered_by: Array,
    queue: Array,
    stint: Stint,
) -> None:
    frontier, now = pieces.root[pieces.root >= 0], 0
    level[frontier] = 0
    cutter = None if padding is None else _GazitMiller(pieces, padding)
    while len(frontier) or (cutter and (cutter.high < 0).any()):
        if cutter:
            frontier = cutter.padded(frontier, now, level, entered_by)
            cutter.weigh(frontier, now)
            frontier = frontier[cutter.high[cutter.piece[frontier]] < 0]
        if now == pieces.last_level:
            break
        half_edge = pieces.rotation[rows(pieces.offsets, frontier)[1]]
        half_edge = half_edge[level[pieces.origin[half_edge ^ 1]] > now]
        np.minimum.at(entered_by, pieces.origin[half_edge ^ 1], half_edge)
        frontier, now = np.unique(pieces.origin[half_edge ^ 1]), now + 1
        level[frontier] = now
    if cutter:
        cuts = np.stack([cutter.low, cutter.middle, cutter.high], axis=1)
        cutter.padding.cuts[pieces.root >= 0] = cuts[pieces.root >= 0]


class _GazitMiller:
    """For each piece: how far the padded search has come, and the cuts that it has found."""

    def __init__(self, pieces: RootedPieces, padding: Padding) -> None:
        self.padding, self.count = padding, len(pieces.root)
        self.piece = np.repeat(np.arange(self.count), np.diff(pieces.piece_offsets))
        self.middle, self.high = np.tile(np.where(pieces.root >= 0, -1, 0), (2, 1))
        self.low, self.reached, self.visited = np.zeros((3, self.count), np.int64)
        self.before_middle, self.next_in_tree = np.zeros((2, self.count), np.int64)

    def sizes(self, frontier: Array) -> Array:
        return np.bincount(self.piece[frontier], minlength=self.count)

    def padded(self, frontier: Array, now: int, level: Array, entered_by: Array) -> Array:
        tree = self.padding
        while True:
            room = np.minimum(2 * now + 1 - self.sizes(frontier), tree.size - self.next_in_tree)
            room = room.clip(0) * (self.middle < 0)
            if not room.any():
                return frontier
            first = tree.first_in_tree + self.next_in_tree
            v = tree.by_preorder[ranges(first, first + room)[1]]
            v = v[level[v] > now]
            level[v], entered_by[v] = now, tree.tree_half_edge[v]
            frontier = np.append(frontier, v)
            self.next_in_tree += room

    def weigh(self, frontier: Array, now: int) -> None:
        early, size = self.middle < 0, self.sizes(frontier)
        np.add.at(self.reached, self.piece[frontier], self.padding.cost[frontier])
        self.low[early & (size <= 2 * now + 1)] = now
        self.middle[early & (2 * self.reached >= self.padding.weight)] = now
        self.before_middle[early] = self.visited[early]
        self.visited += size
        load = size + 2 * (now - self.middle)
        is_small = (load**2 <= 4 * (self.padding.size - self.before_middle)) | (size == 0)
        self.high[(self.middle >= 0) & (self.high < 0) & is_small] = now
