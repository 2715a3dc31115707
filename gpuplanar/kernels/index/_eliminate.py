"""Twins of ``eliminate.cu``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant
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
from gpuplanar.kernels.support._lengths import infinity

ASSEMBLE, UPDATE, FINISH, PUSH_UP = (
    constant("index/eliminate.cu", name) for name in ("kAssemble", "kUpdate", "kFinish", "kPushUp")
)


@dataclass(frozen=True)
class Tasks:
    task: Array
    via: Array


@dataclass(frozen=True)
class Lengths:
    offsets: Array
    column: Array
    length: Array

    @property
    def size(self) -> int:
        return self.length.shape[1]


def _assemble(stack: Stack, rows: slice, edges: Lengths) -> None:
    stack.square[:, :, rows] = infinity(stack.square.dtype)
    vertices = stack.vertices()[:, : stack.own][:, rows]
    owner, link = entries_of(edges.offsets, vertices.ravel())
    front, row = np.divmod(owner, max(vertices.shape[1], 1))
    stack.square[front, :, rows.start + row, edges.column[link]] = edges.length[:, link].T


def _pass_through(stack: Stack, x: int, rows: slice, columns: slice) -> None:
    forward, backward = stack.square, stack.square[:, ::-1]
    part = forward[:, :, rows, columns]
    np.minimum(part, backward[:, :, x, rows, None] + forward[:, :, x, None, columns], out=part)


def _keep(stack: Stack, rows: slice, columns: slice) -> None:
    stack.arcs.weight[stack.arcs_at(rows, columns)] = stack.square[:, :, rows, columns]


def _finish(stack: Stack, panel: slice, columns: slice) -> None:
    for x in range(panel.start, panel.stop):
        _pass_through(stack, x, slice(x + 1, panel.stop), columns)
    _keep(stack, panel, columns)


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
        at = stack.in_parents(boundary, boundary)[inner]
        np.minimum.at(stack.fronts.entries, at.ravel(), found.ravel())
    copy_fronts(roots, blocks, arcs, stacks[0].fronts, fronts)


@Kernel
def eliminate_tiles(
    size: int,
    tiles: Tiles,
    tasks: Tasks,
    edges: Lengths,
    blocks: Blocks,
    fronts: Fronts,
    arcs: Arcs,
) -> None:
    found = each_tile(tiles, blocks, fronts, arcs)
    for (stack, rows, columns), task, via in zip(found, tasks.task, tasks.via, strict=True):
        if task == ASSEMBLE:
            _assemble(stack, rows, edges)
            continue
        for x in range(via, panel_from(via, stack.own).stop):
            _pass_through(stack, x, rows, columns)
        if task == PUSH_UP:
            at = stack.in_parents(rows, columns)
            np.minimum.at(fronts.entries, at.ravel(), stack.square[:, :, rows, columns].ravel())
        if task == FINISH:
            _finish(stack, rows, columns)
        if task == FINISH and rows.stop == columns.start < stack.own:
            for x in range(min(via, rows.start), rows.stop):
                _pass_through(stack, x, columns, columns)
            _finish(stack, columns, columns)
