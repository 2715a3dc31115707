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
    def first(backend: Backend, items: int) -> Turn:
        saved = backend.xp.zeros((items, _SAVED_WORDS), np.int64)
        return Turn(backend.steps_per_launch, saved, backend.xp.zeros(1, np.int32))

    def take_pause(self, backend: Backend) -> int:
        """Wait for the launch, and return what it left in ``paused``."""
        paused = backend.item(self.paused)
        self.paused[...] = 0
        return paused


def is_long(backend: Backend, most_steps: int) -> bool:
    return most_steps > backend.steps_per_launch


def turns(backend: Backend, items: int, most_steps: int) -> Iterator[Turn]:
    """One for each launch that the searches need. Short ones need no wait to tell."""
    if not is_long(backend, most_steps):
        yield Turn(2**62)
        return
    yield (turn := Turn.first(backend, items))
    while turn.take_pause(backend):
        yield turn
