"""Settings for the tests, and for the examples in docs and docstrings."""

import pytest


@pytest.fixture(autouse=True)
def _neutral_environment(monkeypatch, request):
    monkeypatch.delenv("GPUPLANAR_BACKEND", raising=False)
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))


def pytest_addoption(parser):
    parser.addoption("--host-library", help="a build of the host kernels to test instead")
