import pytest

import gpuplanar as gp
from tests import datasets

AVAILABLE = gp.available_backends()


@pytest.fixture(params=["numpy", "cpu", "cuda"])
def backend(request):
    """The name of each backend in turn."""
    if request.param == "cuda" and "cuda" not in AVAILABLE:
        pytest.skip("no GPU")
    return request.param


@pytest.fixture(params=[name for name in ("cpu", "cuda") if name in AVAILABLE])
def fast_backend(request):
    """The backends that are quick enough for inputs of full size."""
    return request.param


@pytest.fixture
def data():
    if not datasets.ROOT.is_dir():
        pytest.skip("set GPUPLANAR_DATA to test on real data")
    return datasets.ROOT
