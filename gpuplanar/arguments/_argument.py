"""A caller's array on its way in: adopted once, checked where it is, and moved once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import choose
from gpuplanar.backend._transfer import move


@dataclass(frozen=True)
class Argument:
    """An array in the memory of ``home``, under the name that errors give it."""

    name: str
    array: Array
    home: Backend

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.array.dtype

    def __len__(self) -> int:
        return len(self.array)

    def changed(self, change: Callable[[Array], Array]) -> Argument:
        with self.home.activate():
            return Argument(self.name, change(self.array), self.home)

    def refusing(self, is_bad: Callable[[Array], Array], complaint: str) -> Argument:
        with self.home.activate():
            refuse_where(self.home, is_bad(self.array), self.array, self.name, complaint)
        return self

    def without_nan(self) -> Argument:
        if self.dtype.kind != "f":
            return self
        return self.refusing(lambda a: a != a, "NaN is not allowed: replace or remove it")

    def one_for_each(self, count: int, of_what: str) -> Argument:
        if len(self) != count:
            raise ValueError(
                f"{self.name} has length {len(self)}; give one for each of the {count} {of_what}"
            )
        return self

    def scalar(self, reduce: Callable[[Array], Array] = lambda array: array) -> Any:
        return self.home.item(self.changed(reduce).array)

    def to(self, backend: Backend, dtype: Any = None) -> Array:
        """Contiguous on the backend. It may still be the caller's own array."""
        return move(self.array, self.home, backend, dtype)

    def copied_to(self, backend: Backend, dtype: Any = None) -> Array:
        """Contiguous on the backend, where the caller cannot change it."""
        moved = self.to(backend, dtype)
        return moved.copy() if backend.holds(self.array) else moved

    def to_host(self) -> Array:
        return self.home.to_host(self.array)


def backend_for(name: str | None, *arguments: Argument | None) -> Backend:
    """The backend called ``name``; if that is None, the one that the arguments call for."""
    return choose(name, *(each.home for each in arguments if each is not None))


def first_set(backend: Backend, mask: Array) -> tuple[int, ...] | None:
    """The first position at which a mask is set, if there is one."""
    if mask.size == 0 or not backend.item(mask.any()):
        return None
    return tuple(map(int, np.unravel_index(backend.item(mask.argmax()), mask.shape)))


def refuse_where(backend: Backend, mask: Array, array: Array, name: str, complaint: str) -> None:
    """Raise a ValueError that names the first entry of ``array`` at which ``mask`` is set."""
    if (at := first_set(backend, mask)) is not None:
        place = f"[{', '.join(map(str, at))}]" if at else ""
        raise ValueError(f"{name}{place} is {backend.item(array[at])}; {complaint}")
