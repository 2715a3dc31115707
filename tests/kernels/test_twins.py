import inspect
from dataclasses import fields

import pytest

from gpuplanar.backend import _sources
from tests.kernels.files import FILES, twins


@pytest.mark.parametrize("file", FILES)
def test_each_kernel_has_a_twin_with_its_parameters(file):
    declared, found = _sources.signatures(file), twins(file)
    assert declared.keys() == found.keys()
    assert {instance.partition("<")[0] for instance in _sources.instances(file)} == declared.keys()
    for name, kernel in found.items():
        positional = inspect.getfullargspec(kernel.twin).args
        assert positional == [parameter.name for parameter in declared[name].parameters]


def views(file):
    for kernel in twins(file).values():
        for parameter in kernel.signature.parameters:
            if parameter.fields:
                yield kernel.view_class(parameter), [field.name for field in parameter.fields]


@pytest.mark.parametrize("file", FILES)
def test_each_view_has_the_fields_of_its_struct(file):
    for view, declared in views(file):
        derived = [name for name, value in vars(view).items() if isinstance(value, property)]
        stored = [field.name for field in fields(view)]
        assert stored == [name for name in declared if name not in derived]
        assert set(derived) <= set(declared)


def test_no_kernel_takes_ten_parameters():
    kernels = [kernel for file in FILES for kernel in twins(file).values()]
    assert [kernel.name for kernel in kernels if len(kernel.signature.parameters) >= 10] == []
