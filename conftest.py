"""Makes the examples in docs and docstrings independent of the caller's settings and folder."""

import pytest


@pytest.fixture(autouse=True)
def _neutral_environment(monkeypatch, request):
    monkeypatch.delenv("GPUPLANAR_BACKEND", raising=False)
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))
