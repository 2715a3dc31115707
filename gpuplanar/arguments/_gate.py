"""The gate between callers' values and kernels.

A function for arrays takes a caller's value, or an Argument that is to be checked further.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Collection, Iterator, Set
from typing import Any

import numpy as np

from gpuplanar.arguments._argument import Argument
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._transfer import adopt

MAX_INDEX = 2**31 - 1
MAX_EDGES = 2**30 - 1  # Half-edges are numbered by int32 too.
_EXACT_IN_FLOAT64 = 2**53
_INEXACT = "float64 cannot hold it exactly: rescale the values, or pass floats to accept rounding"


def numbers(value: Any, name: str, ndim: int | None = None) -> Argument:
    """A boolean, integer or real array in native byte order."""
    argument = value if isinstance(value, Argument) else _adopted(value, name)
    if ndim is not None and len(argument.shape) != ndim:
        raise ValueError(f"{name} must have {ndim} dimension(s), but its shape is {argument.shape}")
    return argument


def comparable(value: Any, name: str, ndim: int | None = None) -> Argument:
    """Numbers of which only the order matters. Those that float64 would merge become ranks."""
    given = numbers(_adopted(value, name, _ranks), name, ndim).without_nan()
    return given.changed(_ranks) if given.dtype.itemsize > 8 else given


def _ranks(values: Array) -> Array:
    with np.errstate(over="ignore"):
        rounded = _rounded(values)
    if (rounded != rounded).any() or (rounded == values).all():
        return rounded
    return np.unique(values.ravel(), return_inverse=True)[1].reshape(values.shape)


def _rounded(values: Array) -> Array:
    return values.astype(np.float64)


def _adopted(value: Any, name: str, from_objects: Callable[[Array], Array] = _rounded) -> Argument:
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
        array = _from_python_numbers(value, array, name, from_objects)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}; convert it first")
    if not array.dtype.isnative:
        array = array.astype(array.dtype.newbyteorder("="))
    return Argument(name, array, home)


def reals(
    value: Any,
    name: str,
    ndim: int | None = None,
    *,
    keep_float32: bool = False,
    allow_nan: bool = False,
) -> Argument:
    """A float64 array that holds the given values exactly."""
    given = numbers(value, name, ndim)
    dtype = np.float32 if keep_float32 and given.dtype in (np.float16, np.float32) else np.float64
    with np.errstate(invalid="ignore", over="ignore"):
        converted = given.changed(lambda array: array.astype(dtype, copy=False))
        if given.dtype.itemsize > 8:
            is_infinite = np.isinf(converted.array)
            given.refusing(
                lambda a: is_infinite & np.isfinite(a), "float64 cannot hold it: rescale"
            )
        if given.dtype.kind in "iu" and given.dtype.itemsize == 8:
            held, largest = converted.array, float(np.iinfo(given.dtype).max)
            given.refusing(lambda a: (held >= largest) | (held.astype(a.dtype) != a), _INEXACT)
    return converted.without_nan() if given.dtype.kind == "f" and not allow_nan else converted


def costs(value: Any, name: str, length: int, of_what: str) -> Argument:
    """One finite float64 that is not negative for each of ``length`` things."""
    given = reals(value, name, ndim=1).one_for_each(length, of_what)
    return given.refusing(lambda a: (a < 0) | (a == np.inf), "it must be finite and not negative")


def weights(value: Any, num_edges: int) -> Argument:
    """A new array, with one float64 for each edge."""
    given = reals(value, "weight", ndim=1).one_for_each(num_edges, "edges")
    given.refusing(lambda weight: weight == -np.inf, "use inf to close an edge")
    # Kernels order distances by their bits, which -0.0 would upset.
    return given.changed(lambda weight: weight + 0.0)


def coordinates(value: Any, name: str) -> Argument:
    given = reals(value, name, ndim=2)
    if given.shape[1] not in (2, 3):
        raise ValueError(f"{name} must have shape (n, 2) or (n, 3), not {given.shape}")
    return given.refusing(lambda coords: abs(coords) == np.inf, "coordinates must be finite")


def summable(value: Any, name: str, length: int, of_what: str) -> Argument:
    """One int64 or float64 for each of ``length`` things."""
    given = numbers(value, name, ndim=1).one_for_each(length, of_what)
    if given.dtype.kind == "f":
        return reals(given, name)
    return within_int64(given).changed(lambda array: array.astype(np.int64, copy=False))


def within_int64(given: Argument) -> Argument:
    if given.dtype == np.uint64:
        integers(given, given.name, None, 0, 2**63, "int64 must hold it: use floats")
    return given


def integers(
    value: Any, name: str, ndim: int | None, low: int, high: int, meaning: str
) -> Argument:
    """An array of integers from ``low`` up to, and not including, ``high``."""
    given = numbers(value, name, ndim)
    if given.array.size == 0:
        return given.changed(lambda array: array.astype(np.int64))
    if given.dtype.kind not in "iu":
        raise TypeError(
            f"{name} must hold integers, not {given.dtype}; convert it with "
            + ("numpy.flatnonzero" if given.dtype.kind == "b" else "astype(int)")
        )
    extremes = given.changed(lambda array: given.home.xp.stack([array.min(), array.max()]))
    least, most = extremes.to_host().tolist()
    if low <= least and most < high:
        return given
    # Narrow and unsigned types could not hold the bounds.
    signed = given.changed(lambda array: array.astype(np.int64)).array
    lowest = max(low, 0) if given.dtype.kind == "u" else low
    return given.refusing(lambda _: (signed < lowest) | (signed > high - 1), meaning)


def csr_offsets(value: Any, name: str, size: int) -> Argument:
    """Offsets that ascend from 0 to ``size``."""
    offsets = integers(value, name, 1, 0, size + 1, f"offsets lie from 0 to {size}")
    xp = offsets.home.xp
    if len(offsets) == 0 or offsets.scalar(
        lambda a: (a[0] != 0) | (a[-1].astype(np.int64) != size)
    ):
        raise ValueError(f"{offsets.name} must be CSR offsets that start at 0 and end at {size}")
    return offsets.refusing(
        lambda a: xp.concatenate([xp.zeros(1, bool), a[1:] < a[:-1]]), "offsets must not decrease"
    )


def vertex_ids(value: Any, name: str, num_vertices: int, ndim: int | None = 1) -> Argument:
    meaning = f"vertices are numbered from 0 to {num_vertices - 1}"
    return integers(
        value, name, ndim, 0, num_vertices, meaning if num_vertices else "the graph is empty"
    )


def vertex_list(value: Any, name: str, num_vertices: int) -> Argument:
    """One vertex or a sequence of them, as a one-dimensional array."""
    given = vertex_ids(value, name, num_vertices, ndim=None)
    if len(given.shape) > 1:
        raise ValueError(
            f"{name} must be a vertex or a list of vertices; its shape is {given.shape}"
        )
    return given.changed(lambda array: array.reshape(-1))


def vertex(value: Any, name: str, num_vertices: int) -> int:
    return int(vertex_ids(value, name, num_vertices, ndim=0).scalar())


def vertex_pairs(
    backend: Backend, num_vertices: int, **ends: Any
) -> tuple[Array, Array, tuple[int, ...]]:
    """Two named arrays of vertices, broadcast together and flat on the backend, and their shape."""
    if all(_is_vertex(value, num_vertices) for value in ends.values()):
        # One pair is often asked for in a loop, and checks of arrays cost more than its query.
        both = backend.asarray(np.array([*ends.values()], np.int32))
        return both[:1], both[1:], ()
    given = [vertex_ids(value, name, num_vertices, ndim=None) for name, value in ends.items()]
    try:
        shape = np.broadcast_shapes(*(each.shape for each in given))
    except ValueError:
        shapes = " and ".join(f"{each.name} has shape {each.shape}" for each in given)
        raise ValueError(f"{shapes}; they are taken in pairs, so they must broadcast") from None
    backend.require_memory(
        32 * math.prod(shape), f"a result of shape {shape}", "ask for fewer pairs"
    )
    first, second = (
        backend.xp.broadcast_to(each.to(backend, np.int32), shape).ravel() for each in given
    )
    return first, second, shape


def _is_vertex(value: Any, num_vertices: int) -> bool:
    return type(value) in (int, np.int64, np.int32) and 0 <= value < num_vertices


def edge_ends(tail: Any, head: Any, num_vertices: int | None) -> tuple[Argument, Argument, int]:
    """The ends of edges, and the number of vertices, which defaults to the highest id plus one."""
    bound = MAX_INDEX if num_vertices is None else count(num_vertices, "num_vertices")
    tails = vertex_ids(tail, "tail", bound)
    heads = vertex_ids(head, "head", bound).one_for_each(len(tails), "tails")
    count(len(tails), "the number of edges", high=MAX_EDGES)
    if num_vertices is None:
        highest = (end.scalar(lambda ids: ids.max()) for end in (tails, heads) if len(end))
        bound = 1 + max(highest, default=-1)
    return tails, heads, bound


def limit(value: Any) -> float:
    if value is None:
        return np.inf
    if (distance := reals(value, "limit", ndim=0).scalar()) < 0:
        raise ValueError(f"limit is {distance}; give a distance of 0 or more, or None")
    return distance + 0.0  # Kernels order distances by their bits, which -0.0 would upset.


def count(value: Any, name: str, low: int = 0, high: int = MAX_INDEX) -> int:
    """A single whole number from ``low`` to ``high``."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if not low <= number <= high:
        raise ValueError(f"{name} is {number}; it must be from {low} to {high}")
    return number


def one_of(value: Any, name: str, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} is {value!r}; use one of {', '.join(map(repr, allowed))}")
    return value


def _from_python_numbers(
    value: Any, array: Array, name: str, from_objects: Callable[[Array], Array]
) -> Array:
    """Catches the integers that NumPy would round in a mixed list, or keep as objects."""
    if array.dtype.kind == "f" and (
        array.itemsize > 8 or not (np.abs(array) >= _EXACT_IN_FLOAT64).any()
    ):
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
    return from_objects(items)
