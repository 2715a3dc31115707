"""Finding where an array is, and moving it."""

from __future__ import annotations

import inspect
from collections.abc import Iterable
from dataclasses import fields, is_dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from gpuplanar.backend import _choice
from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._cuda import import_cupy, view_on_its_device
from gpuplanar.backend._numpy import NUMPY

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Record = TypeVar("Record", bound="DataclassInstance")

_DLPACK_GPU_KINDS = (2, 13)  # kDLCUDA and kDLCUDAManaged


def to_numpy(array: Any) -> Array:
    """An array of any backend as a NumPy array. One that is already on the host is not copied.

    >>> import gpuplanar as gp
    >>> gp.to_numpy(gp.primitives.scan([1, 2, 3], backend="auto"))
    array([1, 3, 6])
    """
    array, home = adopt(array)
    return home.to_host(array)


def adopt(value: Any) -> tuple[Array, Backend]:
    """A value as a NumPy or CuPy array, where it already is, and a backend of that memory."""
    if isinstance(value, np.ndarray):
        return np.asarray(value), NUMPY
    if hasattr(value, "__cuda_array_interface__"):
        array = view_on_its_device(value)
    elif not hasattr(value, "__dlpack_device__"):
        return np.asarray(value), NUMPY
    elif value.__dlpack_device__()[0] in _DLPACK_GPU_KINDS:
        array = import_cupy().from_dlpack(value)
    else:
        return (np.asarray if hasattr(value, "__array__") else np.from_dlpack)(value), NUMPY
    return array, _choice.gpu(array.device.id)


def move(array: Array, source: Backend, target: Backend, dtype: Any = None) -> Array:
    """An array of ``source``, contiguous in the memory of ``target``. It may be the same array."""
    return target.asarray(source.to_host(array) if target.on_host else array, dtype)


def move_fields(record: Record, source: Backend, target: Backend) -> Record:
    """A dataclass with its arrays, and those of the dataclasses in it, moved to ``target``."""
    changes = {
        each.name: move_value(getattr(record, each.name), source, target)
        for each in fields(record)
        if not each.metadata.get("stays_on_host")
    }
    return replace(record, **changes)


def move_value(value: Any, source: Backend, target: Backend) -> Any:
    if isinstance(value, Backend):
        return target
    if is_dataclass(value) and not isinstance(value, type):
        return move_fields(value, source, target)
    if isinstance(value, dict):
        return {name: move_value(each, source, target) for name, each in value.items()}
    return move(value, source, target) if getattr(value, "ndim", 0) else value


def homes_of(values: Iterable[Any]) -> list[Backend]:
    """The backends of those values that are arrays on a GPU."""
    # Not by hasattr: a Series would search its index for the name.
    protocols = "__cuda_array_interface__", "__dlpack_device__"
    arrays = (x for x in values if any(inspect.getattr_static(x, each, None) for each in protocols))
    return [adopt(each)[1] for each in arrays]
