"""The stand-in's array type.

It refuses what CuPy refuses. It also refuses what CuPy accepts and does differently from NumPy,
or does with a hidden wait: indices out of range (CuPy wraps them), a scatter of different values
to one place (any of them may win), a write to memory that the same operation reads elsewhere, and
indexing by a mask or by host data.
"""

import operator
import weakref
from types import SimpleNamespace

import numpy as np

from tests.simt.device import machine

POISON = 0xA5
_ALIGNMENT = 256


def allocate(shape, dtype):
    """Fresh device memory, as a NumPy array."""
    dtype = np.dtype(dtype)
    if dtype.kind not in "biuf" or not dtype.isnative:
        raise ValueError(f"Unsupported dtype {dtype}")
    size = int(np.prod(shape, dtype=np.int64)) * dtype.itemsize
    if machine.allocated + size > machine.capacity:
        raise MemoryError(f"Out of memory allocating {size:,} bytes")
    raw = np.full(size + _ALIGNMENT, POISON, np.uint8)
    machine.allocated += size
    weakref.finalize(raw, _release, size)
    return raw[-raw.ctypes.data % _ALIGNMENT :][:size].view(dtype).reshape(shape)


def _release(size):
    machine.allocated -= size


def fresh(values):
    """A new device array. Even a reduction to one number gives one."""
    values = np.asarray(values)
    memory = allocate(values.shape, values.dtype)
    memory[...] = values
    return ndarray(memory)


def operand(value):
    """The NumPy form of a device array or a scalar."""
    if isinstance(value, ndarray):
        if value.device.id != machine.current:
            raise ValueError(
                f"The array is on device {value.device.id}, not the current {machine.current}"
            )
        return value.memory
    if isinstance(value, int | float | np.generic):
        return value
    raise TypeError(f"Unsupported type {type(value)}")


def array_operand(value):
    if not isinstance(value, ndarray):
        raise TypeError(f"Expected a device array, not {type(value)}")
    return operand(value)


def elementwise(function):
    def apply(*operands):
        with np.errstate(all="ignore"):
            return fresh(function(*map(operand, operands)))

    return apply


def _index(key):
    if isinstance(key, tuple):
        return tuple(map(_index, key))
    if isinstance(key, slice):
        return slice(
            *(
                None if part is None else operator.index(part)
                for part in (key.start, key.stop, key.step)
            )
        )
    if key is None or key is Ellipsis:
        return key
    key = operand(key)
    if np.asarray(key).dtype.kind not in "iu":
        raise IndexError("index by integers: a mask makes CuPy wait for the GPU, uncounted")
    return key


def _refuse_overlap(memory, key, value):
    """NumPy copies first. CuPy's threads read and write in any order, so each must keep its own."""
    if not (isinstance(value, ndarray) and np.may_share_memory(memory, value.memory)):
        return
    written, read = _addresses(memory)[key], _addresses(value.memory)
    if (np.isin(read, written) & (read != written)).any():
        raise ValueError("the source overlaps the target: in CuPy the result is undefined")


def _addresses(memory):
    steps = zip(np.indices(memory.shape, sparse=True), memory.strides, strict=True)
    return np.asarray(memory.ctypes.data + sum(index * stride for index, stride in steps))


class ndarray:
    __array_ufunc__ = None  # So that a NumPy array on the left defers to us, and is refused.
    __hash__ = None

    def __init__(self, memory, device=None):
        self.memory = memory
        self.device = device or SimpleNamespace(id=machine.current)

    shape = property(lambda self: self.memory.shape)
    dtype = property(lambda self: self.memory.dtype)
    size = property(lambda self: self.memory.size)
    ndim = property(lambda self: self.memory.ndim)
    nbytes = property(lambda self: self.memory.nbytes)
    T = property(lambda self: self._derived(self.memory.T))
    flags = property(lambda self: SimpleNamespace(c_contiguous=self.memory.flags.c_contiguous))

    @property
    def data(self):
        """The next launch may use the array. It sees the address, and nothing of the strides."""
        address = operand(self).ctypes.data
        machine.lent.append((address, address + self.nbytes))
        return SimpleNamespace(ptr=address)

    @property
    def __cuda_array_interface__(self):
        machine.device_at[self.memory.ctypes.data] = self.device.id
        return {**self.memory.__array_interface__, "stand_in": self}

    def __array__(self, *arguments, **options):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __bool__(self):
        machine.synchronizations += 1
        return bool(self.memory)

    def __len__(self):
        return len(self.memory)

    def __iter__(self):
        return (self[i] for i in range(len(self)))

    def __getitem__(self, key):
        key = _index(key)
        parts = key if isinstance(key, tuple) else (key,)
        gathers = any(isinstance(part, np.ndarray) for part in parts)
        if gathers:
            return fresh(operand(self)[parts])
        return self._derived(
            self.memory[parts if any(part is ... for part in parts) else (*parts, ...)]
        )

    def __setitem__(self, key, value):
        key, memory = _index(key), operand(self)
        _refuse_overlap(memory, key, value)
        value = np.array(operand(value)) if isinstance(value, ndarray) else operand(value)
        memory[key] = value
        written = np.broadcast_to(np.asarray(value).astype(self.dtype), np.shape(memory[key]))
        if not np.array_equal(memory[key], written, equal_nan=self.dtype.kind == "f"):
            raise ValueError("different values go to one place: in CuPy any of them may win")

    def _derived(self, memory):
        if memory.size and not np.may_share_memory(memory, self.memory):
            operand(self)
            return fresh(memory)
        return ndarray(memory, self.device)

    def astype(self, dtype, *, copy=True):
        if not copy and np.dtype(dtype) == self.dtype:
            return self
        with np.errstate(all="ignore"):
            return fresh(operand(self).astype(dtype))

    def copy(self):
        return fresh(operand(self))

    def view(self, dtype):
        return self._derived(self.memory.view(dtype))

    def reshape(self, *shape):
        return self._derived(self.memory.reshape(*shape))

    def ravel(self):
        return self._derived(self.memory.ravel())

    def take(self, indices, axis=None):
        return fresh(operand(self).take(_index(indices), axis))


def _reduction(name):
    def reduce(self, axis=None):
        return fresh(getattr(operand(self), name)(axis))

    return reduce


def _in_place(function):
    def update(self, other):
        _refuse_overlap(operand(self), ..., other)
        with np.errstate(all="ignore"):
            function(operand(self), operand(other))
        return self

    return update


def _reflected(function):
    return elementwise(lambda right, left: function(left, right))


for _name in ("any", "all", "sum", "min", "max", "argmin", "argmax", "cumsum"):
    setattr(ndarray, _name, _reduction(_name))
for _name in ("lt", "le", "eq", "ne", "gt", "ge", "neg", "abs", "invert"):
    setattr(ndarray, f"__{_name}__", elementwise(getattr(operator, _name)))
for _name in (
    "add",
    "sub",
    "mul",
    "truediv",
    "floordiv",
    "mod",
    "and",
    "or",
    "xor",
    "lshift",
    "rshift",
):
    setattr(ndarray, f"__{_name}__", elementwise(getattr(operator, f"__{_name}__")))
    setattr(ndarray, f"__r{_name}__", _reflected(getattr(operator, f"__{_name}__")))
    setattr(ndarray, f"__i{_name}__", _in_place(getattr(operator, f"__i{_name}__")))
