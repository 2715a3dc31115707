"""The one way to run a kernel. It checks what CuPy and ctypes would let through."""

from __future__ import annotations

import struct
from collections.abc import Callable
from typing import Any, Generic, ParamSpec

import numpy as np

from gpuplanar._cached import cached_property
from gpuplanar.backend import _sources
from gpuplanar.backend._base import LARGEST_TEAM, WARP, Backend, Instance, Launch, Slot
from gpuplanar.backend._sources import Parameter
from gpuplanar.backend._trace import record

P = ParamSpec("P")


_DTYPES: dict[str, np.dtype[Any]] = {
    "Index": np.dtype(np.int32),
    "Count": np.dtype(np.int64),
    "Whole": np.dtype(np.uint32),
    "float": np.dtype(np.float32),
    "double": np.dtype(np.float64),
    "bool": np.dtype(np.bool_),
}
_TYPE_NAMES = {dtype: name for name, dtype in _DTYPES.items()}
_SCALAR_TYPES = {"i": (int, np.integer), "f": (int, float, np.floating), "b": (bool, np.bool_)}


class Kernel(Generic[P]):
    """Decorates the NumPy twin of the kernel with its name, in the ``.cu`` file of its module's.

    Call ``kernel.launch(backend, items, ...)``. Template parameters that are the element type of
    an array follow from the arguments; the others are keywords. A view is an instance of the
    class that has its struct's name in the twin's module, or None for one of nulls and zeros.
    """

    def __init__(self, twin: Callable[P, None]) -> None:
        self.twin = twin
        self.name = twin.__name__
        *_, folder, module = twin.__module__.split(".")
        self.file = f"{folder}/{module.lstrip('_')}.cu"
        self._instances: dict[tuple[Any, ...], Instance] = {}

    @cached_property
    def signature(self) -> _sources.Signature:
        return _sources.signatures(self.file)[self.name]

    def view_class(self, parameter: Parameter) -> type:
        return self.twin.__globals__[parameter.type]

    def launch(self, backend: Backend, /, *arguments: P.args, **options: P.kwargs) -> None:
        self.in_teams().launch(backend, *arguments, **options)

    def in_teams(self, *, size: int = LARGEST_TEAM, at_most: int | None = None) -> Teams[P]:
        """``size`` is how many members an item can keep busy. A kernel that indexes scratch memory
        by ``team_id()`` gives the number of its slots as ``at_most``.
        """
        if size != 1:
            size = min(LARGEST_TEAM, max(1, -(-size // WARP)) * WARP)
        return Teams(self, size, at_most)

    @cached_property
    def _views(self) -> list[tuple[int, str, type]]:
        parameters = enumerate(self.signature.parameters)
        return [(at, each.name, self.view_class(each)) for at, each in parameters if each.fields]

    @cached_property
    def _leaves(self) -> list[tuple[int, str | None, Parameter]]:
        """Each scalar and array: the position of its argument, and its field if that is a view."""
        return [
            (at, leaf.name if parameter.fields else None, leaf)
            for at, parameter in enumerate(self.signature.parameters)
            for leaf in parameter.fields or (parameter,)
        ]

    @cached_property
    def _generic(self) -> list[tuple[int, str | None, Parameter]]:
        return [each for each in self._leaves if each[2].type in self.signature.template]

    def instance(self, arguments: tuple[Any, ...], options: dict[str, Any]) -> Instance:
        if len(arguments) != (expected := len(self.signature.parameters)):
            raise TypeError(f"it takes {expected} arguments, not {len(arguments)}")
        for at, name, kind in self._views:
            if arguments[at] is not None and not isinstance(arguments[at], kind):
                raise _refusal(name, f"a {kind.__name__}", arguments[at])
        bindings = tuple(options.items())
        for at, field, leaf in self._generic:
            array = getattr(arguments[at], field, None) if field else arguments[at]
            if (dtype := getattr(array, "dtype", None)) is not None:
                bindings += ((leaf.type, dtype),)
        if bindings not in self._instances:
            self._instances[bindings] = self._instantiate(bindings)
        return self._instances[bindings]

    def _instantiate(self, bindings: tuple[tuple[str, Any], ...]) -> Instance:
        signature, bound = self.signature, dict[str, str]()
        for name, value in bindings:
            spelled = str(value).lower() if isinstance(value, bool) else str(value)
            bound.setdefault(name, _TYPE_NAMES.get(value, spelled))
        name = self.name
        if signature.template:
            name += f"<{', '.join(bound.get(each, '?') for each in signature.template)}>"
        if name not in _sources.instances(self.file):
            raise TypeError(f"{self.file} does not export {name}")
        slots = []
        for at, field, leaf in self._leaves:
            path = ".".join(filter(None, [signature.parameters[at].name, field]))
            dtype = _DTYPES[bound.get(leaf.type, leaf.type)]
            slots.append(Slot(at, field, path, dtype, leaf.is_array, leaf.is_written))
        parameters, end = [], 0
        for parameter in signature.parameters:
            begin, end = end, end + (len(parameter.fields) or 1)
            codes = "".join(
                "d" if x.dtype.kind == "f" and not x.is_array else "q" for x in slots[begin:end]
            )
            parameters.append(
                (begin, end, struct.Struct("=" + codes) if parameter.fields else None)
            )
        return Instance(
            self.file, name, self.twin, signature.by_teams, tuple(slots), tuple(parameters)
        )


class Teams(Generic[P]):
    """A kernel, with the size and the number of its teams."""

    __slots__ = "at_most", "kernel", "size"

    def __init__(self, kernel: Kernel[P], size: int, at_most: int | None) -> None:
        self.kernel, self.size, self.at_most = kernel, size, at_most

    def launch(self, backend: Backend, /, *arguments: P.args, **options: P.kwargs) -> None:
        try:
            instance = self.kernel.instance(arguments, options)
            values = _checked_values(backend, instance.slots, arguments)
        except TypeError as error:
            raise TypeError(f"{self.kernel.name}: {error}") from None
        if values[0] < 0:
            raise ValueError(f"{self.kernel.name} cannot run {values[0]} items")
        if values[0] > 0:
            record(launches=1)
            backend.run(Launch(instance, arguments, options, values, self.size, self.at_most))


class Repeated:
    """A launch that is made again and again with other first arguments.

    The ``rest`` are checked once. They must settle the kernel's template parameters.
    """

    def __init__(self, teams: Teams[...], backend: Backend, *rest: Any) -> None:
        self._teams, self._backend, self._rest = teams, backend, rest
        fixed = len(teams.kernel.signature.parameters) - len(rest)
        example = (None,) * fixed + rest
        self._instance = instance = teams.kernel.instance(example, {})
        self._slots = instance.slots[: instance.parameters[fixed][0]]
        values = _checked_values(backend, instance.slots[len(self._slots) :], example)
        self._values = list(map(backend.as_passed, values))

    def launch(self, *first: Any) -> None:
        values = _checked_values(self._backend, self._slots, first) + self._values
        record(launches=1)
        size, at_most = self._teams.size, self._teams.at_most
        self._backend.run(Launch(self._instance, first + self._rest, {}, values, size, at_most))


def _checked_values(
    backend: Backend, slots: tuple[Slot, ...], arguments: tuple[Any, ...]
) -> list[Any]:
    """One loop with no calls of its own, since small launches come by the thousand."""
    values = []
    for position, field, name, dtype, is_array, is_written in slots:
        value = arguments[position]
        if field and value is None:
            value = None if is_array else 0
        elif field:
            value = getattr(value, field)
        if not is_array:
            if type(value) is int and dtype.kind != "b" and -(2**31) <= value < 2**31:
                values.append(value)
                continue
            if not isinstance(value, _SCALAR_TYPES[dtype.kind]):
                raise _refusal(name, f"a scalar for {dtype}", value)
            if dtype.kind == "i" and int(value) >> (8 * dtype.itemsize - 1) not in (0, -1):
                raise _refusal(name, f"within the range of {dtype}", value)
        elif value is not None:
            if not backend.holds(value):
                raise _refusal(name, f"an array of the {backend.name} backend", value)
            if value.dtype is not dtype and value.dtype != dtype:
                raise _refusal(name, f"an array of {dtype}", value)
            flags = value.flags
            if not (flags.c_contiguous and getattr(flags, "aligned", True)):
                raise _refusal(name, "contiguous and aligned", value)
            if is_written and not getattr(flags, "writeable", True):
                raise _refusal(name, "writeable", value)
        values.append(value)
    return values


def _refusal(name: str, expected: str, value: Any) -> TypeError:
    got = type(value)
    detail = f" of {value.dtype}" if hasattr(value, "dtype") else f" {value!r}"
    return TypeError(f"{name} must be {expected}, got {got.__module__}.{got.__name__}{detail}")
