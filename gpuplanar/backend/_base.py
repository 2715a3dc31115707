"""What every backend offers to the layers above it."""

from __future__ import annotations

import math
import struct
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gpuplanar.backend._memory import available_host_memory, format_bytes, trim_host_heap
from gpuplanar.backend._sources import constant

Array: TypeAlias = Any
"""A NumPy or CuPy array."""

WARP = constant("support/portable.cuh", "kWarp")
LARGEST_TEAM = 256

_ALWAYS_FITS = 1 << 24


class BackendUnavailableError(ValueError, RuntimeError):
    """A backend was asked for by name, and cannot run here."""


class Slot(NamedTuple):
    """A scalar or a pointer that a kernel takes: the argument at ``position``, or a field of it."""

    position: int
    field: str | None
    name: str
    dtype: np.dtype[Any]
    is_array: bool
    is_written: bool


@dataclass(frozen=True, eq=False)
class Instance:
    """A kernel with its template parameters bound."""

    file: str
    name: str
    twin: Callable[..., None]
    by_teams: bool
    slots: tuple[Slot, ...]
    parameters: tuple[tuple[int, int, struct.Struct | None], ...]
    """For each, where its slots begin and end and, if it is a view, how they are packed."""


class Launch(NamedTuple):
    """A checked call: its arguments as given, and the value of each slot, where None is null."""

    instance: Instance
    arguments: tuple[Any, ...]
    options: dict[str, Any]
    values: list[Any]
    team: int
    max_teams: int | None

    @property
    def items(self) -> int:
        return int(self.values[0])


class Backend(ABC):
    """An array module and a way to run kernels. The defaults are those of host memory.

    Whatever makes the host wait for a GPU goes through ``to_host``, ``item`` or ``nonzero``,
    so that traces count it.
    """

    name: str
    xp: Any = np
    on_host = True
    """Whether its arrays are in the host's memory. Algorithms ask the questions below instead."""
    parallel_teams: int
    """How many teams are worth running at once."""
    lanes = constant("index/lanes.cuh", "kSlab")
    """How many sources a sweep carries side by side."""
    lanes_per_member = lanes
    """How many of them one member carries, in its vector registers."""
    parents_per_member = constant("index/arrivals.cuh", "kHostArrivals")
    """How many sources one member carries in a search that keeps its parents."""
    sublists_per_team = 1024
    """How many sublists a team walks to rank a list. A host thread overlaps their cache misses."""
    has_fast_threads = True
    """Whether a long loop on one thread, such as Dijkstra's search, is worth running."""
    has_fast_atomics = False
    """Whether teams should add into one array, and not each into a copy of its own."""
    widest_strip = 512
    """The most columns of a table that one team takes."""
    columns_of_a_front = 128
    """How many of them one team takes, in a panel of an index's large front."""
    table_side = constant("index/pivots.cuh", "kHostTableSide")
    """The rows and columns of a product of climbs that one team takes."""
    steps_to_convert = 256
    """How many steps of a product must go in 32 bits, to pay for converting one entry."""
    tile_side = 128
    """The rows and columns of an alignment grid that a slab of lanes crosses in a launch."""
    steps_per_launch = 1 << 22
    """How many vertices each member may take, one after another, before its launch must return."""
    span_per_launch = 1 << 26
    """The span that no launch should pass, so that Ctrl-C and a display's watchdog are served."""
    smallest_team = largest_team = 1
    """The members of a team that asks for a warp, and of one that asks for all that it can have."""

    @abstractmethod
    def run(self, launch: Launch) -> None:
        """Run a launch that the launcher has checked."""

    def as_passed(self, value: Any) -> Any:
        """The value of a slot in the form that ``run`` takes most quickly."""
        return value

    def strip(self, columns: int) -> int:
        """How many of a table's columns one team takes. Threads would contend for narrow strips."""
        return self.widest_strip

    def items_per_team(self, span: float) -> int:
        """How many items of at most that span a team may take in one launch."""
        return max(1, int(self.span_per_launch // max(span, 1)))

    def describe(self) -> str:
        """What a bug report should say about it."""
        return self.name

    def activate(self) -> AbstractContextManager[object]:
        """Make this backend's device current. Every public function runs inside it."""
        return nullcontext()

    def holds(self, array: object) -> bool:
        return isinstance(array, np.ndarray)

    def asarray(self, array: Array, dtype: Any = None) -> Array:
        """A contiguous array in this backend's memory, copied only if it must be."""
        array = np.asarray(array, dtype=dtype, order="C")
        return array if array.flags.aligned else array.copy()

    def aligned_empty(self, shape: tuple[int, ...], dtype: Any = np.float64) -> Array:
        """Uninitialised, and at the start of a pair of cache lines, so that no vector straddles."""
        size = math.prod(shape)
        padded = np.empty(size + 32, dtype)
        return padded[-padded.ctypes.data % 128 // padded.itemsize :][:size].reshape(shape)

    def about_to_fill(self, array: Array) -> Array:
        """Says that kernels will overwrite a contiguous array, and returns it."""
        return array

    def to_host(self, array: Array) -> Array:
        return array

    def item(self, scalar: Array) -> Any:
        """The Python value of an array with one element."""
        return self.to_host(scalar).item()

    def nonzero(self, mask: Array) -> Array:
        """The positions at which a one-dimensional mask is set."""
        return np.flatnonzero(mask)

    def expose(self, array: Array) -> Array:
        """An internal array in a form through which a caller cannot change it."""
        array.flags.writeable = False  # Else the view's flag could be set again.
        return array.view()

    def free_memory(self) -> int:
        return available_host_memory()

    def release_freed_memory(self) -> None:
        """Before a peak, to which memory that only waits to be used again would add."""
        trim_host_heap()

    def room_for(self, size: int) -> int:
        """So many bytes, or as many as are free."""
        return size if size <= _ALWAYS_FITS else min(size, self.free_memory())

    def require_memory(self, size: int, what: str, remedy: str) -> None:
        """Refuse, before any work, something of ``size`` bytes that cannot fit."""
        if (free := self.room_for(size)) < size:
            raise MemoryError(
                f"{what} needs {format_bytes(size)}, and {format_bytes(free)} of "
                f"{'host' if self.on_host else 'GPU'} memory is free; {remedy}"
            )

    def batch_size(self, wanted: int, bytes_each: int) -> int:
        """As many as ``wanted``, or as fit in a quarter of the free memory, and at least one."""
        if wanted * bytes_each > _ALWAYS_FITS:
            wanted = self.room_for(4 * wanted * bytes_each) // (4 * bytes_each)
        return max(1, wanted)
