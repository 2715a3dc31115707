"""The gate between callers' values and kernels.

Each function checks an array in the memory where it already is, and returns it there.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Collection, Iterator, Set
from typing import Any

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._choice import adopt, move

MAX_INDEX = 2**31 - 1
MAX_EDGES = 2**30 - 1  # Half-edges are numbered by int32 too.
_EXACT_IN_FLOAT64 = 2**53
_INEXACT = "float64 cannot hold it exactly: rescale the values, or pass floats to accept rounding"


def first_set(home: Backend, mask: Array) -> tuple[int, ...] | None:
    """The first position at which a mask is set, if there is one."""
    if mask.size == 0 or not home.item(mask.any()):
        return None
    return tuple(map(int, np.unravel_index(home.item(mask.argmax()), mask.shape)))


def refuse_where(mask: Array, array: Array, name: str, complaint: str) -> None:
    """Raise a ValueError that names the first entry of ``array`` at which ``mask`` is set."""
    home = adopt(array)[1]
    if (at := first_set(home, mask)) is not None:
        place = f"[{', '.join(map(str, at))}]" if at else ""
        raise ValueError(f"{name}{place} is {home.item(array[at])}; {complaint}")


def numbers(value: Any, name: str, ndim: int | None = None) -> tuple[Array, Backend]:
    """A boolean, integer or real array in native byte order, and a backend of its memory."""
    if isinstance(value, Set | Iterator):
        value = list(value)
    if np.ma.is_masked(value):
        at = ", ".join(map(str, np.argwhere(value.mask)[0]))
        raise ValueError(f"{name}[{at}] is masked; fill or drop the masked entries")
    try:
        array, home = adopt(value)
    except ValueError as error:
        if not isinstance(value, list | tuple):
            raise
        raise ValueError(
            f"{name} is not a rectangular array; make its rows equally long"
        ) from error
    if array.dtype.kind == "O" or (array.dtype.kind == "f" and isinstance(value, list | tuple)):
        array = _from_python_numbers(value, array, name)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}; convert it first")
    if ndim is not None and array.ndim != ndim:
        raise ValueError(f"{name} must have {ndim} dimension(s), but its shape is {array.shape}")
    if not array.dtype.isnative:
        array = array.astype(array.dtype.newbyteorder("="))
    return array, home


def reals(
    value: Any,
    name: str,
    ndim: int | None = None,
    *,
    keep_float32: bool = False,
    allow_nan: bool = False,
) -> Array:
    """A float64 array that holds the given values exactly."""
    array, home = numbers(value, name, ndim)
    if keep_float32 and array.dtype in (np.float16, np.float32):
        dtype: Any = np.float32
    else:
        dtype = np.float64
    with home.activate(), np.errstate(invalid="ignore"):
        converted = array.astype(dtype, copy=False)
        if array.dtype.kind == "f" and not allow_nan:
            refuse_nan(converted, name)
        elif array.dtype.kind in "iu" and array.dtype.itemsize == 8:
            too_large = converted >= float(np.iinfo(array.dtype).max)
            inexact = too_large | (converted.astype(array.dtype) != array)
            refuse_where(inexact, array, name, _INEXACT)
    return converted


def costs(value: Any, name: str, length: int, of_what: str) -> Array:
    """One finite float64 that is not negative for each of ``length`` things."""
    array = reals(value, name, ndim=1)
    same_length(name, array, length, of_what)
    with adopt(array)[1].activate():
        refuse_where(
            (array < 0) | (array == np.inf), array, name, "it must be finite and not negative"
        )
    return array


def refuse_nan(array: Array, name: str) -> None:
    if array.dtype.kind == "f":
        refuse_where(array != array, array, name, "NaN is not allowed: replace or remove it")


def integers(value: Any, name: str, ndim: int | None, low: int, high: int, meaning: str) -> Array:
    """An array of integers from ``low`` up to, and not including, ``high``."""
    array, home = numbers(value, name, ndim)
    with home.activate():
        if array.size == 0:
            return array.astype(np.int64)
        if array.dtype.kind not in "iu":
            raise TypeError(
                f"{name} must hold integers, not {array.dtype}; convert it with "
                + ("numpy.flatnonzero" if array.dtype.kind == "b" else "astype(int)")
            )
        least, most = home.to_host(home.xp.stack([array.min(), array.max()])).tolist()
        if low <= least and most < high:
            return array
        # Narrow and unsigned types could not hold the bounds.
        signed = array.astype(np.int64)
        lowest = max(low, 0) if array.dtype.kind == "u" else low
        refuse_where((signed < lowest) | (signed > high - 1), array, name, meaning)
    return array


def vertex_ids(value: Any, name: str, num_vertices: int, ndim: int | None = 1) -> Array:
    meaning = f"vertices are numbered from 0 to {num_vertices - 1}"
    return integers(
        value, name, ndim, 0, num_vertices, meaning if num_vertices else "the graph is empty"
    )


def vertex_list(value: Any, name: str, num_vertices: int) -> Array:
    """One vertex or a sequence of them, as a one-dimensional array."""
    array = vertex_ids(value, name, num_vertices, ndim=None)
    if array.ndim > 1:
        raise ValueError(
            f"{name} must be a vertex or a list of vertices; its shape is {array.shape}"
        )
    return array.reshape(-1)


def vertex(value: Any, name: str, num_vertices: int) -> int:
    array, home = adopt(vertex_ids(value, name, num_vertices, ndim=0))
    return int(home.item(array))


def edge_ends(tail: Any, head: Any, num_vertices: int | None) -> tuple[Array, Array, int]:
    """The ends of edges, and the number of vertices, which defaults to the highest id plus one."""
    bound = MAX_INDEX if num_vertices is None else count(num_vertices, "num_vertices")
    tail, head = vertex_ids(tail, "tail", bound), vertex_ids(head, "head", bound)
    same_length("head", head, len(tail), "tails")
    count(len(tail), "the number of edges", high=MAX_EDGES)
    if num_vertices is None:
        bound = 1 + max(_highest(tail), _highest(head))
    return tail, head, bound


def summable(value: Any, name: str, length: int, of_what: str) -> Array:
    """One int64 or float64 for each of ``length`` things."""
    array, home = numbers(value, name, ndim=1)
    same_length(name, array, length, of_what)
    if array.dtype.kind == "f":
        return reals(array, name)
    if array.dtype == np.uint64:
        integers(array, name, 1, 0, 2**63, "int64 must hold it: use floats")
    with home.activate():
        return array.astype(np.int64, copy=False)


def vertex_pairs(
    on: Backend, num_vertices: int, **ends: Any
) -> tuple[Array, Array, tuple[int, ...]]:
    """Two named arrays of vertices, broadcast together and flat on the backend, and their shape."""
    arrays = [vertex_ids(value, name, num_vertices, ndim=None) for name, value in ends.items()]
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
    except ValueError:
        shapes = " and ".join(
            f"{name} has shape {a.shape}" for name, a in zip(ends, arrays, strict=True)
        )
        raise ValueError(f"{shapes}; they are taken in pairs, so they must broadcast") from None
    on.require_memory(32 * math.prod(shape), f"a result of shape {shape}", "ask for fewer pairs")
    first, second = (on.xp.broadcast_to(move(a, on, np.int32), shape).ravel() for a in arrays)
    return first, second, shape


def count(value: Any, name: str, low: int = 0, high: int = MAX_INDEX) -> int:
    """A single whole number from ``low`` to ``high``."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if not low <= number <= high:
        raise ValueError(f"{name} is {number}; it must be from {low} to {high}")
    return number


def csr_offsets(value: Any, name: str, size: int) -> Array:
    """Offsets that ascend from 0 to ``size``."""
    offsets = integers(value, name, 1, 0, size + 1, f"offsets lie from 0 to {size}")
    home = adopt(offsets)[1]
    with home.activate():
        if len(offsets) == 0 or home.item(
            (offsets[0] != 0) | (offsets[-1].astype(np.int64) != size)
        ):
            raise ValueError(f"{name} must be CSR offsets that start at 0 and end at {size}")
        falls = home.xp.concatenate([home.xp.zeros(1, bool), offsets[1:] < offsets[:-1]])
        refuse_where(falls, offsets, name, "offsets must not decrease")
    return offsets


def one_of(value: Any, name: str, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} is {value!r}; use one of {', '.join(map(repr, allowed))}")
    return value


def same_length(name: str, array: Array, expected: int, of_what: str) -> None:
    if len(array) != expected:
        raise ValueError(
            f"{name} has length {len(array)}; give one for each of the {expected} {of_what}"
        )


def _highest(ids: Array) -> int:
    home = adopt(ids)[1]
    with home.activate():
        return home.item(ids.max()) if len(ids) else -1


def _from_python_numbers(value: Any, array: Array, name: str) -> Array:
    """Catches the integers that NumPy would round in a mixed list, or keep as objects."""
    if array.dtype.kind == "f" and not (np.abs(array) >= _EXACT_IN_FLOAT64).any():
        return array
    items = np.asarray(value, dtype=object)
    flat = items.ravel().tolist()
    if all(isinstance(item, int | np.integer) and abs(int(item)) < 2**63 for item in flat):
        return items.astype(np.int64)
    for position, item in enumerate(flat):
        at = ", ".join(map(str, np.unravel_index(position, items.shape)))
        place = f"{name}[{at}]" if at else name
        if isinstance(item, str | bytes | complex) or not hasattr(item, "__float__"):
            raise TypeError(f"{place} is {item!r}; it must be a real number")
        if isinstance(item, int | np.integer) and (
            abs(int(item)) >= 2**1023 or float(item) != int(item)
        ):
            raise ValueError(f"{place} is {item}; {_INEXACT}")
    return items.astype(np.float64)
