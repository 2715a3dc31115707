"""The view of ``turns.cuh``. A twin may do all in its first turn, as Python can be interrupted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend

_SAVED_WORDS = 10


@dataclass(frozen=True)
class Turn:
    steps: int
    saved: Array = None
    paused: Array = None

    @staticmethod
    def first(on: Backend, items: int) -> Turn:
        saved = on.xp.zeros((items, _SAVED_WORDS), np.int64)
        return Turn(on.steps_per_launch, saved, on.xp.zeros(1, np.int32))

    def take_pause(self, on: Backend) -> int:
        """Wait for the launch, and return what it left in ``paused``."""
        paused = on.item(self.paused)
        self.paused[...] = 0
        return paused


def is_long(on: Backend, most_steps: int) -> bool:
    return most_steps > on.steps_per_launch


def turns(on: Backend, items: int, most_steps: int) -> Iterator[Turn]:
    """One for each launch that the searches need. Short ones need no wait to tell."""
    if not is_long(on, most_steps):
        yield Turn(2**62)
        return
    yield (turn := Turn.first(on, items))
    while turn.take_pause(on):
        yield turn
