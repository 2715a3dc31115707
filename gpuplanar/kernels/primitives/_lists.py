"""Twins of ``lists.cu``."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.backend._sources import constant

SPACING_BITS = constant("primitives/lists.cu", "kSpacingBits")


def _ruler_of_block(block: Array) -> Array:
    mixed = block.astype(np.uint32) * np.uint32(0x9E3779B1)
    mixed = (mixed ^ mixed >> 15) * np.uint32(0x85EBCA77)
    return block << SPACING_BITS | (mixed >> 32 - SPACING_BITS).astype(np.int32)


def _is_ruler(node: Array) -> Array:
    return _ruler_of_block(node >> SPACING_BITS) == node


@Kernel
def find_heads(nodes: int, successor: Array, is_head: Array) -> None:
    is_head[successor[successor >= 0]] = False


@Kernel
def walk_sublists(
    teams: int,
    nodes: int,
    rulers: int,
    sublists: int,
    heads: Array,
    successor: Array,
    place: Array,
    summary: Array,
) -> None:
    start = np.append(_ruler_of_block(np.arange(rulers)), heads)
    is_real = (start < nodes) & ((np.arange(sublists) < rulers) | ~_is_ruler(start))
    summary[:] = -1
    sublist, steps = np.flatnonzero(is_real), 0
    node = lowest = start[sublist]
    stops_before = np.append(_is_ruler(np.arange(nodes)), True)
    while len(node):
        if place is not None:
            place[node] = sublist << 32 | steps
        ahead = successor[node]
        done = stops_before[ahead]
        row = ahead >> SPACING_BITS, steps + (ahead >= 0), node, lowest
        summary[sublist[done]] = np.stack(row, axis=1)[done]
        sublist, node, steps = sublist[~done], ahead[~done], steps + 1
        lowest = np.minimum(lowest[~done], node)


@Kernel
def jump_rulers(rulers: int, summary: Array, joined: Array) -> None:
    own = summary[:rulers]
    goes_on = own[:, 0] >= 0
    joined[:] = np.where(goes_on[:, None], summary[own[:, 0]], own)
    joined[:, 1] += own[:, 1] * goes_on
    joined[:, 3] = np.minimum(joined[:, 3], own[:, 3])


@Kernel
def rank_nodes(
    nodes: int, place: Array, summary: Array, jumped: Array, rank: Array, last: Array
) -> None:
    own = summary[place >> 32]
    goes_on = own[:, 0] >= 0
    rest = np.where(goes_on[:, None], jumped[own[:, 0]], own)
    ends = (place >= 0) & (rest[:, 0] < 0)
    rank[:] = np.where(ends, own[:, 1] - (place & 0xFFFFFFFF) + rest[:, 1] * goes_on, -1)
    if last is not None:
        last[:] = np.where(ends, rest[:, 2], -1)


@Kernel
def find_lowest_in_cycles(nodes: int, successor: Array, jumped: Array, is_lowest: Array) -> None:
    node, ahead = np.arange(nodes), successor.copy()
    walking, passes = node, ~_is_ruler(node)
    while len(walking := walking[(ahead[walking] > walking) & passes[ahead[walking]]]):
        ahead[walking] = successor[ahead[walking]]
    is_lowest[:] = (ahead == node) | ((ahead > node) & (jumped[ahead >> SPACING_BITS, 3] == node))
