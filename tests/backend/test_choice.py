import pytest

import gpuplanar as gp


def test_choice_of_backend(monkeypatch):
    def chosen(**options):
        return gp.Graph.from_edges([0], [1], **options).backend

    assert (chosen(), chosen(backend="auto")) == ("cpu", gp.available_backends()[0])
    monkeypatch.setenv("GPUPLANAR_BACKEND", "numpy")
    assert (chosen(), chosen(backend="cpu")) == ("numpy", "cpu")
    monkeypatch.setenv("GPUPLANAR_BACKEND", "gpu")
    with pytest.raises(ValueError, match="GPUPLANAR_BACKEND is 'gpu'"):
        chosen()


@pytest.mark.skipif("cuda" in gp.available_backends(), reason="there is a GPU")
def test_cuda_says_why_it_cannot_run():
    with pytest.raises(gp.BackendUnavailableError, match=r"needs CuPy|no NVIDIA driver"):
        gp.primitives.scan([1], backend="cuda")
