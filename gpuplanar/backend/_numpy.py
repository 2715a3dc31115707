"""The backend that runs each kernel's NumPy twin."""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Backend, Launch


class NumpyBackend(Backend):
    name = "numpy"
    parallel_teams = 1

    def run(self, launch: Launch) -> None:
        arguments = [a.item() if isinstance(a, np.generic) else a for a in launch.arguments]
        # Compiled kernels overflow to infinity, and pass over NaN, without a word.
        with np.errstate(over="ignore", invalid="ignore"):
            launch.instance.twin(*arguments, **launch.options)


NUMPY = NumpyBackend()
