"""The stand-in offers nothing that the real CuPy lacks, and is at least as strict."""

import inspect
import re
from functools import reduce

import numpy as np
import pytest

from tests.simt import cupy as stand_in

OWN = {"np", "emulator", "machine", "SimpleNamespace"}
OWN |= {"allocate", "array_operand", "elementwise", "fresh", "operand"}
ELSEWHERE = {
    "Device": "cuda.Device",
    "MemoryPool": "cuda.MemoryPool",
    "get_allocator": "cuda.get_allocator",
}


def offered():
    """The dotted name that each thing in the stand-in has in CuPy."""
    for name, value in vars(stand_in).items():
        if name.startswith("_") or name in OWN or name == "cuda":
            continue
        path = ELSEWHERE.get(name, name)
        if not inspect.isclass(value):
            yield path, value
            continue
        for member, method in vars(value).items():
            is_operator = name == "ndarray" and callable(method) and member[1] == "_"
            if member[0] != "_" or is_operator or member in ("__call__", "__enter__"):
                yield f"{path}.{member}", method
    for name, value in vars(stand_in.cuda.runtime).items():
        yield f"cuda.runtime.{name}", value


def signature_text(function):
    """Cython gives some signatures in the docstring alone."""
    try:
        return str(inspect.signature(function))
    except ValueError:
        return function.__doc__.split("\n\n")[0]


@pytest.mark.parametrize(("path", "ours"), list(offered()), ids=[path for path, _ in offered()])
def test_each_name_and_keyword_is_in_cupy(path, ours):
    real = reduce(getattr, path.split("."), pytest.importorskip("cupy"))
    if inspect.isfunction(ours) and "__" not in path:
        named = inspect.getfullargspec(ours)
        for keyword in {*named.args, *named.kwonlyargs} - {"self"}:
            assert re.search(rf"\b{keyword}\b", signature_text(real))


def test_the_keywords_of_a_module_are_in_cupy():
    from gpuplanar.backend._cuda import module_arguments

    # Nothing is compiled until a function is asked for.
    arguments = module_arguments("primitives/scan.cu")
    assert pytest.importorskip("cupy").RawModule(**arguments).options == arguments["options"]


@pytest.mark.usefixtures("gpu")
@pytest.mark.parametrize(
    ("misuse", "error"),
    [
        (np.asarray, TypeError),
        (np.sqrt, TypeError),
        (lambda a: a + np.arange(3), TypeError),
        (lambda a: np.arange(3) + a, TypeError),
        (lambda a: a + [1, 2, 3], TypeError),  # noqa: RUF005
        (lambda a: stand_in.concatenate([a, np.arange(3)]), TypeError),
        (lambda a: stand_in.zeros(a.sum()), TypeError),
        (lambda a: a[a > 0], IndexError),
        (lambda a: a[a + 1], IndexError),
        (lambda a: a.__setitem__(a * 0, a), ValueError),
        (lambda a: a.__setitem__(slice(1, None), a[:-1]), ValueError),
        (lambda a: a.__setitem__(slice(None), a[::-1]), ValueError),
        (lambda a: a.__setitem__(2 - a, a), ValueError),
        (lambda a: a[1:].__iadd__(a[:-1]), ValueError),
        (lambda a: a.__isub__(a[0]), ValueError),
        (lambda a: a.__setitem__(slice(None), np.arange(3)), TypeError),
        (lambda a: stand_in.argsort(a), TypeError),
        (lambda a: stand_in.minimum.at(a, a, a), AttributeError),
        (lambda a: stand_in.asarray(["text"]), ValueError),
    ],
)
def test_misuse_is_refused(misuse, error):
    with pytest.raises(error):
        misuse(stand_in.arange(3))


@pytest.mark.usefixtures("gpu")
def test_reductions_stay_on_their_device():
    total = stand_in.arange(3).sum()
    assert (type(total), total.shape) == (stand_in.ndarray, ())
    with stand_in.cuda.Device(1), pytest.raises(ValueError, match="device 0"):
        total + 1
