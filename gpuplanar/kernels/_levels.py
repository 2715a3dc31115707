"""Twins of ``levels.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels._common import ranges, rows


@Kernel
def search_levels(
    pieces: int,
    piece_offsets: Array,
    root: Array,
    offsets: Array,
    rotation: Array,
    origin: Array,
    by_preorder: Array,
    tree_half_edge: Array,
    first_in_tree: Array,
    size: Array,
    cost: Array,
    weight: Array,
    level: Array,
    entered_by: Array,
    queue: Array,
    cuts: Array,
) -> None:
    piece_of = np.repeat(np.arange(pieces), np.diff(piece_offsets))
    frontier, now = root[root >= 0], 0
    level[frontier] = 0
    low_cut, reached, visited, before_middle, next_in_tree = np.zeros((5, pieces), np.int64)
    middle, high_cut = np.tile(np.where(root >= 0, -1, 0), (2, 1))
    while len(frontier) or (cuts is not None and (high_cut < 0).any()):
        if by_preorder is not None:
            early, count = middle < 0, np.bincount(piece_of[frontier], minlength=pieces)
            while (
                room := np.minimum(2 * now + 1 - count, size - next_in_tree).clip(0) * early
            ).any():
                v = by_preorder[
                    ranges(first_in_tree + next_in_tree, first_in_tree + next_in_tree + room)[1]
                ]
                v, next_in_tree = v[level[v] > now], next_in_tree + room
                level[v], entered_by[v], frontier = now, tree_half_edge[v], np.append(frontier, v)
                count += np.bincount(piece_of[v], minlength=pieces)
            np.add.at(reached, piece_of[frontier], cost[frontier])
            low_cut[early & (count <= 2 * now + 1)] = now
            middle[early & (2 * reached >= weight)] = now
            before_middle[early], visited = visited[early], visited + count
            is_small = ((count + 2 * (now - middle)) ** 2 <= 4 * (size - before_middle)) | (
                count == 0
            )
            high_cut[(middle >= 0) & (high_cut < 0) & is_small] = now
        half_edge = rotation[rows(offsets, frontier)[1]]
        half_edge = half_edge[level[origin[half_edge ^ 1]] > now]
        np.minimum.at(entered_by, origin[half_edge ^ 1], half_edge)
        frontier, now = np.unique(origin[half_edge ^ 1]), now + 1
        level[frontier] = now
    if cuts is not None:
        cuts[root >= 0] = np.stack([low_cut, middle, high_cut], axis=1)[root >= 0]
