"""Libraries that are imported only when a call needs them."""

from __future__ import annotations

import importlib
from typing import Any


def geo_library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(f"this needs {name}; install gpuplanar with its geo extra") from error
