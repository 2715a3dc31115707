"""The view of ``stints.cuh``. A twin may do all in its first stint: Python can be interrupted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._sources import constant

_SAVED_WORDS = constant("support/stints.cuh", "kSavedWords")


@dataclass(frozen=True)
class Stint:
    steps: int
    saved: Array = None
    paused: Array = None

    @staticmethod
    def first(backend: Backend, items: int) -> Stint:
        saved = backend.xp.zeros((items, _SAVED_WORDS), np.int64)
        return Stint(backend.steps_per_launch, saved, backend.xp.zeros(1, np.int32))

    def take_pause(self, backend: Backend) -> int:
        """Wait for the launch, and return what it left in ``paused``."""
        paused = backend.item(self.paused)
        self.paused[...] = 0
        return paused


def is_long(backend: Backend, most_steps: int) -> bool:
    return most_steps > backend.steps_per_launch


def stints(backend: Backend, items: int, most_steps: int) -> Iterator[Stint]:
    """One for each launch that the searches need. Short ones need no wait to tell."""
    if not is_long(backend, most_steps):
        yield Stint(2**62)
        return
    yield (stint := Stint.first(backend, items))
    while stint.take_pause(backend):
        yield stint
