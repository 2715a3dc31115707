"""The backend that runs each kernel's NumPy twin."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.backend._base import Backend, Launch, View


class NumpyBackend(Backend):
    name = "numpy"
    parallel_teams = 1

    def run(self, launch: Launch) -> None:
        # Compiled kernels overflow to infinity, and pass over NaN, without a word.
        with np.errstate(over="ignore", invalid="ignore"):
            launch.twin(*map(_for_twin, launch.arguments), **launch.options)


def _for_twin(argument: Any) -> Any:
    if isinstance(argument, View):
        return argument.given
    return argument.item() if isinstance(argument, np.generic) else argument


NUMPY = NumpyBackend()
