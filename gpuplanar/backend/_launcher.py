"""The one way to run a kernel. It checks what CuPy and ctypes would let through."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Generic, ParamSpec

import numpy as np

from gpuplanar.backend import _sources
from gpuplanar.backend._base import LARGEST_TEAM, WARP, Backend, Launch, View
from gpuplanar.backend._sources import Parameter
from gpuplanar.backend._trace import record

P = ParamSpec("P")

_Dtypes = dict[str, "np.dtype[Any]"]

_DTYPES: _Dtypes = {
    "Index": np.dtype(np.int32),
    "Count": np.dtype(np.int64),
    "float": np.dtype(np.float32),
    "double": np.dtype(np.float64),
    "bool": np.dtype(np.bool_),
}
_TYPE_NAMES = {dtype: name for name, dtype in _DTYPES.items()}
_SCALAR_TYPES = {"i": (int, np.integer), "f": (int, float, np.floating), "b": (bool, np.bool_)}


class Kernel(Generic[P]):
    """Decorates the NumPy twin of the kernel with its name, in the ``.cu`` file of its module's.

    ``kernel.on(backend)(items, ...)`` launches it. Template parameters that are the element type
    of an array follow from the arguments; the others are keywords. A view is an instance of the
    class that has its struct's name in the twin's module, or None for one of nulls and zeros.
    """

    def __init__(self, twin: Callable[P, None]) -> None:
        self.twin = twin
        self.name = twin.__name__
        self.file = twin.__module__.rpartition(".")[2].lstrip("_") + ".cu"
        self._instances: dict[tuple[Any, ...], tuple[str, _Dtypes]] = {}

    @cached_property
    def signature(self) -> _sources.Signature:
        return _sources.signatures(self.file)[self.name]

    def view_class(self, parameter: Parameter) -> type:
        return self.twin.__globals__[parameter.type]

    def on(
        self, backend: Backend, *, team: int = LARGEST_TEAM, max_teams: int | None = None
    ) -> Callable[P, None]:
        """Bind to a backend.

        ``team`` is how many members an item can keep busy. A kernel that indexes scratch memory
        by ``team_id()`` gives the number of its slots as ``max_teams``.
        """
        if team != 1:
            team = min(LARGEST_TEAM, max(1, -(-team // WARP)) * WARP)

        def launch(*arguments: P.args, **options: P.kwargs) -> None:
            instance, checked = self._check(backend, arguments, options)
            if checked[0] > 0:
                record(launches=1)
                kernel = self.file, instance, self.twin, self.signature.by_teams
                backend.run(Launch(*kernel, checked, options, team, max_teams))

        return launch

    def _check(
        self, backend: Backend, arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> tuple[str, list[Any]]:
        parameters = self.signature.parameters
        if len(arguments) != len(parameters):
            raise TypeError(f"{self.name} takes {len(parameters)} arguments, not {len(arguments)}")
        key = (*options.items(), *self._element_types(arguments))
        if key not in self._instances:
            self._instances[key] = self._instantiate(key)
        instance, dtypes = self._instances[key]
        try:
            checked: list[Any] = [
                self._view(backend, dtypes, each, value)
                if each.fields
                else _plain(backend, dtypes[each.type], each, value)
                for each, value in zip(parameters, arguments, strict=True)
            ]
        except TypeError as error:
            raise TypeError(f"{self.name}: {error}") from None
        if checked[0] < 0:
            raise ValueError(f"{self.name} cannot run {checked[0]} items")
        return instance, checked

    def _element_types(self, arguments: tuple[Any, ...]) -> Iterator[tuple[str, Any]]:
        """For each array whose element type is a template parameter: that, and its dtype."""
        if template := self.signature.template:
            for parameter, value in zip(self.signature.parameters, arguments, strict=True):
                for each in parameter.fields or (parameter,):
                    if each.type in template:
                        array = getattr(value, each.name, None) if parameter.fields else value
                        if (dtype := getattr(array, "dtype", None)) is not None:
                            yield each.type, dtype

    def _instantiate(self, bindings: tuple[tuple[str, Any], ...]) -> tuple[str, _Dtypes]:
        bound: dict[str, str] = {}
        for name, value in bindings:
            spelled = str(value).lower() if isinstance(value, bool) else str(value)
            bound.setdefault(name, _TYPE_NAMES.get(value, spelled))
        instance = self.name
        if template := self.signature.template:
            instance += f"<{', '.join(bound.get(name, '?') for name in template)}>"
        if instance not in _sources.instances(self.file):
            raise TypeError(f"{self.file} does not export {instance}")
        return instance, _DTYPES | {
            name: _DTYPES[to] for name, to in bound.items() if to in _DTYPES
        }

    def _view(self, backend: Backend, dtypes: _Dtypes, parameter: Parameter, value: Any) -> View:
        fields = parameter.fields
        if value is None:
            return View(None, [None if f.is_array else dtypes[f.type].type(0) for f in fields])
        if not isinstance(value, self.view_class(parameter)):
            raise _refusal(parameter, f"a {parameter.type}", value)
        try:
            checked = [_plain(backend, dtypes[f.type], f, getattr(value, f.name)) for f in fields]
        except TypeError as error:
            raise TypeError(f"{parameter.name}.{error}") from None
        return View(value, checked)


def _plain(backend: Backend, dtype: np.dtype[Any], parameter: Parameter, value: Any) -> Any:
    if not parameter.is_array:
        return _scalar(dtype, parameter, value)
    if value is None:
        return None
    if not backend.holds(value):
        raise _refusal(parameter, f"an array of the {backend.name} backend", value)
    if value.dtype != dtype:
        raise _refusal(parameter, f"an array of {dtype}", value)
    flags = value.flags
    if not (flags.c_contiguous and getattr(flags, "aligned", True)):
        raise _refusal(parameter, "contiguous and aligned", value)
    if parameter.is_written and not getattr(flags, "writeable", True):
        raise _refusal(parameter, "writeable", value)
    return value


def _scalar(dtype: np.dtype[Any], parameter: Parameter, value: Any) -> Any:
    if not isinstance(value, _SCALAR_TYPES[dtype.kind]):
        raise _refusal(parameter, f"a scalar for {dtype}", value)
    if dtype.kind == "i" and int(value) >> (8 * dtype.itemsize - 1) not in (0, -1):
        raise _refusal(parameter, f"within the range of {dtype}", value)
    return dtype.type(value)


def _refusal(parameter: Parameter, expected: str, value: Any) -> TypeError:
    got = type(value)
    detail = f" of {value.dtype}" if hasattr(value, "dtype") else f" {value!r}"
    return TypeError(
        f"{parameter.name} must be {expected}, got {got.__module__}.{got.__name__}{detail}"
    )
