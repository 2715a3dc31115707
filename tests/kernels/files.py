"""Every kernel file, and the twins that go with it."""

import importlib

from gpuplanar.backend import _sources
from gpuplanar.backend._launcher import Kernel

FILES = sorted(
    f"{path.parent.name}/{path.name}" for path in _sources.SOURCE_DIRECTORY.glob("*/*.cu")
)


def twins(file):
    module = importlib.import_module(
        f"gpuplanar.kernels.{file.removesuffix('.cu').replace('/', '._')}"
    )
    return {name: value for name, value in vars(module).items() if isinstance(value, Kernel)}
