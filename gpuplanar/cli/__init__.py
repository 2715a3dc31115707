"""The ``gpuplanar`` command. Its commands and flags are public; its modules are private."""

from gpuplanar.cli._main import main

__all__ = ["main"]
