"""The one way to run a kernel. It checks what CuPy and ctypes would let through."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, ParamSpec

import numpy as np

from gpuplanar.backend import _sources
from gpuplanar.backend._base import Backend
from gpuplanar.backend._trace import record

P = ParamSpec("P")

_Instance = tuple[str, list["np.dtype[Any]"]]

WARP = 32
LARGEST_TEAM = 256

_DTYPES: dict[str, np.dtype[Any]] = {
    "Index": np.dtype(np.int32),
    "Count": np.dtype(np.int64),
    "float": np.dtype(np.float32),
    "double": np.dtype(np.float64),
    "bool": np.dtype(np.bool_),
}
_TYPE_NAMES = {dtype: name for name, dtype in _DTYPES.items()}
_SCALAR_TYPES = {"i": (int, np.integer), "f": (int, float, np.floating), "b": (bool, np.bool_)}


@dataclass(frozen=True)
class Launch:
    """A checked call. Scalars are NumPy scalars of the declared width; None is a null pointer."""

    kernel: Kernel[...]
    instance: str
    arguments: list[Any]
    options: dict[str, Any]
    team: int
    max_teams: int | None

    @property
    def items(self) -> int:
        return int(self.arguments[0])


class Kernel(Generic[P]):
    """Decorates the NumPy twin of the kernel with its name, in the ``.cu`` file of its module's.

    ``kernel.on(backend)(items, ...)`` launches it. Template parameters that are the element type
    of an array follow from the arguments; the others are keywords.
    """

    def __init__(self, twin: Callable[P, None]) -> None:
        self.twin = twin
        self.name = twin.__name__
        self.file = twin.__module__.rpartition(".")[2].lstrip("_") + ".cu"
        self._instances: dict[tuple[Any, ...], _Instance] = {}

    @cached_property
    def signature(self) -> _sources.Signature:
        return _sources.signatures(self.file)[self.name]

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
                backend.run(Launch(self, instance, checked, options, team, max_teams))

        return launch

    def _check(
        self, backend: Backend, arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> tuple[str, list[Any]]:
        parameters = self.signature.parameters
        if len(arguments) != len(parameters):
            raise TypeError(f"{self.name} takes {len(parameters)} arguments, not {len(arguments)}")
        key = (*options.items(), *(getattr(arguments[at], "dtype", None) for at in self._generic))
        if key not in self._instances:
            self._instances[key] = self._instantiate(arguments, options)
        instance, dtypes = self._instances[key]
        checked = [
            self._array(backend, parameter, dtype, value)
            if parameter.is_array
            else self._scalar(parameter, dtype, value)
            for parameter, dtype, value in zip(parameters, dtypes, arguments, strict=True)
        ]
        if checked[0] < 0:
            raise ValueError(f"{self.name} cannot run {checked[0]} items")
        return instance, checked

    @cached_property
    def _generic(self) -> list[int]:
        """The positions of the arrays whose element type is a template parameter."""
        signature = self.signature
        return [
            at for at, each in enumerate(signature.parameters) if each.type in signature.template
        ]

    def _instantiate(self, arguments: tuple[Any, ...], options: dict[str, Any]) -> _Instance:
        template, parameters = self.signature.template, self.signature.parameters
        bound = {
            name: str(value).lower() if isinstance(value, bool) else value
            for name, value in options.items()
        }
        for at in self._generic:
            if (dtype := getattr(arguments[at], "dtype", None)) is not None:
                bound.setdefault(parameters[at].type, _TYPE_NAMES.get(dtype, str(dtype)))
        instance = self.name
        if template:
            instance += f"<{', '.join(bound.get(name, '?') for name in template)}>"
        if instance not in _sources.instances(self.file):
            raise TypeError(f"{self.file} does not export {instance}")
        return instance, [_DTYPES[bound.get(each.type, each.type)] for each in parameters]

    def _array(
        self, backend: Backend, parameter: _sources.Parameter, dtype: np.dtype[Any], value: Any
    ) -> Any:
        if value is None:
            return None
        if not backend.holds(value):
            raise self._refusal(parameter, f"an array of the {backend.name} backend", value)
        if value.dtype != dtype:
            raise self._refusal(parameter, f"an array of {dtype}", value)
        flags = value.flags
        if not (flags.c_contiguous and getattr(flags, "aligned", True)):
            raise self._refusal(parameter, "contiguous and aligned", value)
        if parameter.is_written and not getattr(flags, "writeable", True):
            raise self._refusal(parameter, "writeable", value)
        return value

    def _scalar(self, parameter: _sources.Parameter, dtype: np.dtype[Any], value: Any) -> Any:
        if not isinstance(value, _SCALAR_TYPES[dtype.kind]):
            raise self._refusal(parameter, f"a scalar for {dtype}", value)
        if dtype.kind == "i" and int(value) >> (8 * dtype.itemsize - 1) not in (0, -1):
            raise self._refusal(parameter, f"within the range of {dtype}", value)
        return dtype.type(value)

    def _refusal(self, parameter: _sources.Parameter, expected: str, value: Any) -> TypeError:
        got = type(value)
        detail = f" of {value.dtype}" if hasattr(value, "dtype") else f" {value!r}"
        return TypeError(
            f"{self.name}: {parameter.name} must be {expected}, "
            f"got {got.__module__}.{got.__name__}{detail}"
        )
