"""A stand-in for `cupy`, with no more names and keywords than gpuplanar uses.

`test_stand_in.py` checks each against the real package. These are left out on purpose: `lexsort`,
which takes one 2-D array in CuPy; `ufunc.at`, `accumulate` and `reduceat`, which CuPy has for a
few operations and types only; `hypot`, which rounds otherwise; and `unique`, `bincount` and
`repeat`, which wait for the GPU.
"""

from types import SimpleNamespace

import numpy as np

from tests.simt import emulator
from tests.simt.arrays import allocate, array_operand, elementwise, fresh, ndarray, operand
from tests.simt.device import machine

__version__ = "14.0.0+emulated"

minimum = elementwise(np.minimum)
maximum = elementwise(np.maximum)
floor = elementwise(np.floor)
isfinite = elementwise(np.isfinite)


def empty(shape, dtype=float):
    return ndarray(allocate(shape, dtype))


def zeros(shape, dtype=float):
    return full(shape, 0, dtype)


def ones(shape, dtype=float):
    return full(shape, 1, dtype)


def full(shape, fill_value, dtype=None):
    return fresh(np.full(shape, operand(fill_value), dtype))


def arange(start, stop=None, step=1, dtype=None):
    return fresh(np.arange(start, stop, step, dtype=dtype))


def asarray(a, dtype=None, order=None):
    if hasattr(a, "__cuda_array_interface__"):
        a = a.__cuda_array_interface__["stand_in"]
        if a.device.id == machine.current:
            a = a.astype(dtype or a.dtype, copy=False)
            return a.copy() if order == "C" and not a.flags.c_contiguous else a
        values = a.memory
    else:
        values = np.asarray(a, dtype)
    machine.bytes_transferred += values.nbytes
    return fresh(np.asarray(values, dtype))


def from_dlpack(array):
    return array.__dlpack__()


def asnumpy(a):
    machine.synchronizations += 1
    machine.bytes_transferred += a.nbytes
    return array_operand(a).copy()


def where(condition, x, y):
    return fresh(np.where(array_operand(condition), operand(x), operand(y)))


def concatenate(tup, axis=0):
    return fresh(np.concatenate([array_operand(a) for a in tup], axis))


def stack(tup, axis=0):
    return fresh(np.stack([array_operand(a) for a in tup], axis))


def broadcast_to(array, shape):
    return ndarray(np.broadcast_to(array_operand(array), shape), array.device)


def sort(a):
    return fresh(np.sort(array_operand(a)))


def argsort(a, *, kind):
    """CuPy's sort is always stable and NumPy's is not, so the caller must ask for it."""
    if kind != "stable":
        raise ValueError("kind can only be None or 'stable'")
    return fresh(np.argsort(array_operand(a), kind=kind))


def searchsorted(a, v, side="left"):
    return fresh(np.searchsorted(array_operand(a), array_operand(v), side))


def flatnonzero(a):
    machine.synchronizations += a.size > 0
    return fresh(np.flatnonzero(array_operand(a)))


class RawModule:
    def __init__(self, *, code, options=(), name_expressions=None):
        if not isinstance(options, tuple):
            raise TypeError("options must be a tuple")
        self._names = tuple(name_expressions)
        self._library = emulator.build(code, self._names)

    def get_function(self, name):
        if name not in self._names:
            raise RuntimeError("CUDA_ERROR_NOT_FOUND: named symbol not found")
        return RawKernel(self._library, name)


class RawKernel:
    def __init__(self, library, name):
        self._library, self._name = library, name

    def __call__(self, grid, block, args):
        (blocks,), (threads,) = grid, block
        if not (1 <= blocks < 2**31 and 1 <= threads <= 1024):
            raise RuntimeError("CUDA_ERROR_INVALID_VALUE: invalid argument")
        arguments = [_kernel_argument(value) for value in args]
        arrays, machine.lent = machine.lent, []
        counts = emulator.launch(
            self._library, self._name, blocks, threads, arguments, arrays, machine.settings
        )
        kernel = self._name.partition("<")[0]
        machine.launched[kernel] += 1
        machine.bytes_used[kernel] += counts.bytes_used
        machine.bytes_moved[kernel] += counts.bytes_moved
        machine.work += counts.work
        machine.span += counts.span
        machine.span_of[kernel] += counts.span
        machine.busy += counts.busy(machine.multiprocessors)
        machine.longest_of[kernel] = max(machine.longest_of[kernel], counts.span)
        machine.longest_launch = max(machine.longest_launch, counts.span)


def _kernel_argument(value):
    """Python's numbers go at 64 bits, whatever the kernel declares."""
    if value is None or isinstance(value, ndarray):
        return np.uint64(0 if value is None else value.data.ptr)
    if isinstance(value, np.ndarray) and value.dtype.kind == "V" and value.size == 1:
        return value
    value = operand(value)
    widths = {bool: np.bool_, int: np.int64, float: np.float64}
    return widths[type(value)](value) if type(value) in widths else value


class Device:
    def __init__(self, device):
        self.id = device

    @property
    def attributes(self):
        return {"MultiProcessorCount": machine.multiprocessors}

    def __enter__(self):
        self._previous, machine.current = machine.current, self.id
        return self

    def __exit__(self, *exception):
        machine.current = self._previous


class MemoryPool:
    def free_bytes(self):
        return 0

    def used_bytes(self):
        return machine.allocated

    def get_limit(self):
        return 0


def get_allocator():
    """As CuPy's own: a method of the pool."""
    return machine.allocator or MemoryPool().free_bytes


cuda = SimpleNamespace(
    Device=Device,
    get_allocator=get_allocator,
    runtime=SimpleNamespace(
        getDeviceCount=lambda: machine.devices,
        getDevice=lambda: machine.current,
        getDeviceProperties=lambda device: {"name": b"SIMT emulator", "major": 0, "minor": 0},
        memGetInfo=lambda: (
            max(0, machine.capacity - machine.allocated - machine.pooled),
            machine.capacity,
        ),
        pointerGetAttributes=lambda ptr: SimpleNamespace(device=machine.device_at[ptr]),
        driverGetVersion=lambda: 0,
        runtimeGetVersion=lambda: 0,
    ),
)
