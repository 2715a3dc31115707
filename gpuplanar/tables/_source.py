"""Errors and warnings that name a file or a table, and the place in it."""

from __future__ import annotations

import numpy as np

from gpuplanar._warnings import warn
from gpuplanar.backend._base import Array


class GraphFileError(ValueError):
    """A file that cannot be read as a graph. The message names the file, the line and the cause."""


class Source:
    """A file or a table. A place in it is a row, counted from 0, or None for the whole."""

    def __init__(self, path: str) -> None:
        self.path, self.encoding_is_a_guess = path, False

    def error(self, place: int | None, cause: str) -> GraphFileError:
        return GraphFileError(f"{self.path}{'' if place is None else f', row {place}'}: {cause}")

    def warn(self, place: int | None, cause: str) -> None:
        warn(str(self.error(place, cause)))

    def refuse_where(self, mask: Array, places: Array, cause: str) -> None:
        if mask.any():
            raise self.error(places[mask.argmax()], cause)

    def require_finite(self, coords: Array, places: Array) -> None:
        is_finite = np.isfinite(coords).all(axis=tuple(range(1, coords.ndim)))
        self.refuse_where(~is_finite, places, "coordinates must be finite")
