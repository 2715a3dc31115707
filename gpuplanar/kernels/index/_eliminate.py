"""Twins of ``eliminate.cu``."""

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
    panel_from,
    stacks_of_subtrees,
)
from gpuplanar.kernels.support._common import rows as entries_of


@dataclass(frozen=True)
class Lengths:
    offsets: Array
    column: Array
    length: Array

    @property
    def size(self) -> int:
        return self.length.shape[1]


def _assemble(stack: Stack, rows: slice, edges: Lengths) -> None:
    stack.square[:, :, rows] = np.inf
    vertices = stack.vertices()[:, : stack.own][:, rows]
    owner, link = entries_of(edges.offsets, vertices.ravel())
    front, row = np.divmod(owner, max(vertices.shape[1], 1))
    stack.square[front, :, rows.start + row, edges.column[link]] = edges.length[:, link].T


def _push_up(stack: Stack, rows: slice) -> None:
    found = stack.square[:, :, rows, stack.own :]
    np.minimum.at(stack.fronts.entries, stack.in_parents(rows).ravel(), found.ravel())


def _pass_through(stack: Stack, x: int, rows: slice, columns: slice) -> None:
    forward, backward = stack.square, stack.square[:, ::-1]
    part = forward[:, :, rows, columns]
    np.minimum(part, backward[:, :, x, rows, None] + forward[:, :, x, None, columns], out=part)


def _keep(stack: Stack, rows: slice, columns: slice) -> None:
    stack.arcs.weight[stack.arcs_at(rows, columns)] = stack.square[:, :, rows, columns]


@Kernel
def eliminate_subtrees(
    hands: int, subtrees: Subtrees, edges: Lengths, blocks: Blocks, fronts: Fronts, arcs: Arcs
) -> None:
    roots = subtrees.root
    stacks = stacks_of_subtrees(roots, blocks, arcs)
    for stack in stacks:
        _assemble(stack, slice(0, stack.size), edges)
    is_root = np.isin(np.arange(len(blocks.parent)), roots)
    for stack in reversed(stacks):
        for x in range(stack.own):
            _pass_through(stack, x, slice(x + 1, None), slice(x + 1, None))
        _keep(stack, slice(0, stack.own), slice(None))
        boundary, inner = slice(stack.own, stack.size), ~is_root[stack.members]
        found = stack.square[inner, :, boundary, boundary]
        np.minimum.at(
            stack.fronts.entries, stack.in_parents(boundary)[inner].ravel(), found.ravel()
        )
    copy_fronts(roots, blocks, arcs, stacks[0].fronts, fronts)


@Kernel
def assemble_rows(
    size: int, tiles: Tiles, edges: Lengths, blocks: Blocks, fronts: Fronts, arcs: Arcs
) -> None:
    for stack, row, _ in each_tile(tiles, blocks, fronts, arcs):
        _assemble(stack, panel_from(row, stack.size), edges)


@Kernel
def push_rows(size: int, tiles: Tiles, blocks: Blocks, fronts: Fronts, arcs: Arcs) -> None:
    for stack, row, _ in each_tile(tiles, blocks, fronts, arcs):
        _push_up(stack, panel_from(row, stack.size))


@Kernel
def finish_tiles(size: int, tiles: Tiles, blocks: Blocks, fronts: Fronts, arcs: Arcs) -> None:
    for stack, row, column in each_tile(tiles, blocks, fronts, arcs):
        panel = panel_from(row, stack.own)
        columns = panel if column == row else panel_from(column, stack.size)
        for x in range(row, panel.stop):
            _pass_through(stack, x, slice(x + 1, panel.stop), columns)
        _keep(stack, panel, columns)


@Kernel
def update_tiles(
    size: int, tiles: Tiles, via: int, blocks: Blocks, fronts: Fronts, arcs: Arcs
) -> None:
    for stack, row, column in each_tile(tiles, blocks, fronts, arcs):
        for x in range(via, panel_from(via, stack.own).stop):
            _pass_through(stack, x, panel_from(row, stack.size), panel_from(column, stack.size))
