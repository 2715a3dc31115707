"""Twins of ``prune.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.index._fronts import (
    Arcs,
    Blocks,
    Fronts,
    Stack,
    Subtrees,
    Tiles,
    copy_fronts,
    each_tile,
    stacks_of_subtrees,
)
from gpuplanar.kernels.support._common import ranges
from gpuplanar.kernels.support._lengths import infinity


@dataclass(frozen=True)
class Kept:
    row: Array
    offsets: Array
    head: Array = None
    weight: Array = None
    arc: Array = None


def _prune(stack: Stack, rows: slice, columns: slice, lightest: Array) -> None:
    forward, backward, vertices = stack.square, stack.square[:, ::-1], stack.vertices()
    forward[:, :, rows, columns] = none = infinity(forward.dtype)
    for i in reversed(range(rows.start, rows.stop)):
        row, above = slice(i, i + 1), slice(max(columns.start, i + 1), columns.stop)
        first_arcs = stack.arcs.weight[stack.arcs_at(row, slice(i + 1, None))]
        paths = first_arcs.swapaxes(2, 3) + forward[:, :, i + 1 :, above]
        detour, at = paths.min(axis=2, keepdims=True, initial=none), stack.arcs_at(row, above)
        weight = stack.arcs.weight[at]
        least = none if lightest is None else lightest[vertices[:, None, None, above]]
        adds_nothing = weight + least == weight
        stack.arcs.needed[at] = np.where(
            (weight == detour) & (weight < none), adds_nothing, weight < detour
        )
        forward[:, :, i, above] = backward[:, :, above, i] = np.minimum(weight, detour)[:, :, 0]


@Kernel
def prune_subtrees(
    hands: int, subtrees: Subtrees, lightest: Array, blocks: Blocks, fronts: Fronts, arcs: Arcs
) -> None:
    roots = subtrees.root
    stacks = stacks_of_subtrees(roots, blocks, arcs)
    copy_fronts(roots[blocks.parent[roots] >= 0], blocks, arcs, fronts, stacks[0].fronts)
    is_root = np.isin(np.arange(len(blocks.parent)), roots)
    for stack in stacks:
        boundary, inner = slice(stack.own, stack.size), ~is_root[stack.members]
        pulled = stack.fronts.entries[stack.in_parents(boundary, boundary)[inner]]
        stack.square[inner, :, boundary, boundary] = pulled
        _prune(stack, slice(0, stack.own), slice(0, stack.size), lightest)


@Kernel
def prune_tiles(
    size: int, tiles: Tiles, lightest: Array, blocks: Blocks, fronts: Fronts, arcs: Arcs
) -> None:
    for stack, rows, columns in each_tile(tiles, blocks, fronts, arcs):
        if min(columns.start, rows.stop) >= stack.own:
            boundary = slice(stack.own, stack.size)
            pulled = fronts.entries[stack.in_parents(boundary, columns)]
            stack.square[:, :, boundary, columns] = pulled
        elif columns.start == rows.stop:
            _prune(stack, columns, columns, lightest)
        if rows.start < stack.own:
            _prune(stack, rows, columns, lightest)


@Kernel
def list_needed(
    vertices: int, num_blocks: int, blocks: Blocks, arcs: Arcs, direction: int, kept: Kept
) -> None:
    block, v = ranges(blocks.first[:-1], blocks.first[1:])
    (own, size), i = blocks.shape(block), v - blocks.first[block]
    v, j = ranges(i + 1, size)
    arc = (blocks.first_arc[block] + i * size)[v] + j
    v, j, arc = (each[arcs.needed[direction, arc]] for each in (v, j, arc))
    if kept.head is None and kept.weight is None:
        kept.offsets[kept.row] = np.bincount(v, minlength=vertices)
        return
    head, beyond = blocks.first[block[v]] + j, j >= own[v]
    head[beyond] = blocks.boundary[(blocks.offsets[block[v]] + j - own[v])[beyond]]
    at = ranges(kept.offsets[kept.row], kept.offsets[kept.row + 1])[1]
    if kept.head is not None:
        kept.head[at] = kept.row[head]
    if kept.weight is not None:
        kept.weight[at] = arcs.weight[direction, arc]
    if kept.arc is not None:
        kept.arc[at] = arc
