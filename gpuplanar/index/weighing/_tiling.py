"""The tiles of the large fronts, and the launch that takes each.

The blocks of one depth are a stage. They take their steps together, so a stage has a launch for
each panel of its longest block, and one or two more. ``eliminate.cu`` and ``prune.cu`` say what a
step does.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.kernels.index._eliminate import ASSEMBLE, FINISH, PUSH_UP, UPDATE, Tasks
from gpuplanar.kernels.index._fronts import PANEL, Tiles
from gpuplanar.kernels.support._common import ranges


class _Strips(NamedTuple):
    """Panels, each in a range of columns and with its launch. A number stands for all of them."""

    launch: Array
    block: Array
    row: Array
    column: Array
    end: Array
    task: Array = 0
    via: Array = 0


class FrontTiles:
    """``own``, ``size`` and ``depth`` are by block. ``roots`` are the subtrees below ``large``."""

    def __init__(
        self, backend: Backend, own: Array, size: Array, depth: Array, large: Array, roots: Array
    ) -> None:
        self._backend, self._own, self._size, self._depth = backend, own, size, depth
        self._large, self._roots = large, roots
        # Below the last stage comes one without panels, which has only roots.
        self._panels = np.zeros(depth[large].max(initial=-1) + 2, np.int64)
        np.maximum.at(self._panels, depth[large], -(-own[large] // PANEL))

    def upward(self) -> list[tuple[Tiles, Tasks]]:
        own, size, depth, large = self._own, self._size, self._depth, self._large
        first_launch = _starts(self._panels[::-1] + 2)[::-1]
        at, row = self._panels_from(large, 0)
        # Each is assembled as the stage below begins, so that those can be pushed up into it.
        strips = [_Strips(first_launch[depth[large[at]] + 1], large[at], row, 0, 1, ASSEMBLE)]
        first = np.minimum(own[large], PANEL)
        strips.append(_Strips(first_launch[depth[large]], large, 0, 0, first, FINISH, own[large]))

        at, panel = _runs(0, own[large], PANEL)
        block, launch = large[at], first_launch[depth[large[at]]] + 1 + panel // PANEL
        via = np.where(panel > 0, panel - PANEL, own[block])
        strips += self._beyond(_Strips(launch, block, panel, 0, 0, FINISH, via))

        at, row = self._panels_from(block, panel + PANEL)
        block, via, launch = block[at], panel[at], launch[at] + 1
        is_last = via + PANEL >= own[block]
        # The next panel is finished in that launch, and so are the own columns of the one after.
        is_next, is_after = ((row == via + each * PANEL) & (row < own[block]) for each in (1, 2))
        column = np.where(is_after, np.minimum(row + PANEL, own[block]), row)
        end, task = np.where(is_next, column, size[block]), np.where(is_last, PUSH_UP, UPDATE)
        strips.append(_Strips(launch, block, row, column, end, task, via))

        at, row = self._panels_from(self._roots, own[self._roots])
        block = self._roots[at]
        launch = first_launch[depth[block]] + 1
        strips.append(_Strips(launch, block, row, row, size[block], PUSH_UP, own[block]))
        return [(Tiles(*each[:4]), Tasks(*each[4:])) for each in self._by_launch(strips)]

    def downward(self) -> list[Tiles]:
        own, depth, large, roots = self._own, self._depth, self._large, self._roots
        first_launch = _starts(self._panels + 1)
        last_launch = first_launch[depth[large]] + -(-own[large] // PANEL)
        at, panel = _runs(0, own[large], PANEL)
        boundaries = own[roots], own[roots], self._size[roots]
        strips = [
            *self._beyond(_Strips(last_launch[at] - 1 - panel // PANEL, large[at], panel, 0, 0)),
            _Strips(last_launch, large, 0, 0, np.minimum(own[large], PANEL)),
            _Strips(first_launch[depth[roots]], roots, *boundaries),
        ]
        return [Tiles(*each[:4]) for each in self._by_launch(strips)]

    def _panels_from(self, blocks: Array, row: Array) -> tuple[Array, Array]:
        """The panels from that row on: the position of each one's block, and its first row."""
        own, size = self._own[blocks], self._size[blocks]
        at, rows = map(np.append, _runs(np.minimum(row, own), own, PANEL), _runs(own, size, PANEL))
        return at, rows

    def _beyond(self, panels: _Strips) -> list[_Strips]:
        """The columns beyond own panels. Those of the next own panel are a strip by themselves."""
        own, size = self._own[panels.block], self._size[panels.block]
        begin, middle = (np.minimum(panels.row + each * PANEL, own) for each in (1, 2))
        return [panels._replace(column=begin, end=middle), panels._replace(column=middle, end=size)]

    def _by_launch(self, strips: list[_Strips]) -> list[Array]:
        """Cuts them into tiles. For each launch, an array with a row for each other field."""
        side = self._backend.columns_of_a_front
        fields = np.hstack([np.array(np.broadcast_arrays(*each), np.int32) for each in strips])
        whole = _Strips(*fields)
        at, column = _runs(whole.column, whole.end, side)
        tiles = _Strips(*fields[:, at])
        tiles = tiles._replace(column=column, end=np.minimum(column + side, tiles.end))
        fields = np.array(tiles[1:], np.int32)
        launches = filter(len, positions_by(tiles.launch))
        return [self._backend.asarray(fields[:, each]) for each in launches]


def positions_by(key: Array) -> list[Array]:
    """The positions that have each key from 0 on."""
    return np.split(np.argsort(key, kind="stable"), np.bincount(key).cumsum())[:-1]


def _starts(sizes: Array) -> Array:
    return sizes.cumsum() - sizes


def _runs(begin: Array, end: Array, length: int) -> tuple[Array, Array]:
    """Cuts ranges into runs of that length: the number of each run's range, and its start."""
    begin, end = np.broadcast_arrays(begin, end)
    owner, run = ranges(0 * begin, -((begin - end) // length))
    return owner, begin[owner] + length * run
