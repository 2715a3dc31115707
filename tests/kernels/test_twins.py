import inspect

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
