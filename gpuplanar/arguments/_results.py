"""The array that a distance matrix goes to: the caller's ``out``, or a new one."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.backend._base import Array, Backend


def result_matrix(backend: Backend, shape: tuple[int, int], dtype: Any, out: Any) -> Array:
    """``out`` once it is checked, or a new array if that fits."""
    if dtype is not None:
        dtype = _distance_type(dtype, "dtype")
    if out is None:
        dtype = np.dtype(np.float64) if dtype is None else dtype
        backend.require_memory(
            shape[0] * shape[1] * dtype.itemsize,
            f"a {shape[0]:,} x {shape[1]:,} matrix of {dtype}",
            "ask for fewer sources or targets, or for dtype='float32', "
            "or pass out=numpy.lib.format.open_memmap(...)",
        )
        return backend.xp.empty(shape, dtype)
    if not (isinstance(out, np.ndarray) or backend.holds(out)):
        raise TypeError(
            f"out must be a NumPy array or an array of the {backend.name} backend, "
            f"not {type(out).__name__}"
        )
    held = _distance_type(out.dtype, "the dtype of out")
    if dtype is not None and dtype != held:
        raise TypeError(f"dtype is {dtype} but out holds {out.dtype}; leave dtype out")
    if out.shape != shape:
        raise ValueError(f"out has shape {out.shape}, and must have shape {shape}")
    if not getattr(out.flags, "writeable", True):
        raise ValueError("out is read-only; open a memory-mapped file with mode 'r+' or 'w+'")
    return out


def _distance_type(dtype: Any, name: str) -> np.dtype[Any]:
    try:
        native = np.dtype(dtype).newbyteorder("=")
    except TypeError:
        native = np.dtype(object)
    if native not in (np.float32, np.float64):
        raise TypeError(f"{name} is {dtype}; distances are float64 or float32")
    return native
