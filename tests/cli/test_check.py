import pytest

from gpuplanar.cli import main
from tests.kernels.files import FILES, twins
from tests.simt import cupy

ON_THE_HOST = {"counting_sort", "sort_by_angle", "search_depth_first", "sweep_layers"}
ON_THE_HOST |= {
    "claim_nearest",
    "claim_cells",
    "clip_ears",
    "join_climbs",
    "sweep_matches",
    *twins("index/symbolic.cu"),
}


def test_check_passes_and_runs_every_kernel(gpu, capsys):
    assert main(["check", "--size", "12"]) == 0
    assert "SIMT emulator" in capsys.readouterr().out
    assert {name for file in FILES for name in twins(file)} - ON_THE_HOST == set(gpu.launched)


def test_check_reports_a_wrong_kernel_and_goes_on(capsys, monkeypatch):
    kernel = twins("primitives/tropical.cu")["tropical_tiles"]
    monkeypatch.setattr(kernel, "twin", lambda *arguments, **_: arguments[-2].fill(0))
    monkeypatch.setattr(kernel, "_instances", {})
    assert main(["check", "--backend", "cpu", "--size", "12"]) == 1
    report = capsys.readouterr().out
    assert "FAILED  tropical_matmul" in report
    assert "ok      PathIndex" in report


@pytest.mark.parametrize(
    ("version", "runtime", "major", "remedy"),
    [
        ("13.6.0", 12090, 8, "upgrade to CuPy 14"),
        (
            "14.0.0",
            13000,
            6,
            "dropped sm_61, so uninstall cupy-cuda13x and install the cuda12 extra",
        ),
        ("14.0.0", 13000, 8, "extra that matches the driver"),
    ],
)
def test_a_gpu_that_cannot_be_used_fails_the_check(
    gpu, monkeypatch, capsys, version, runtime, major, remedy
):
    monkeypatch.setattr(cupy, "RawModule", None)
    monkeypatch.setattr(cupy, "__version__", version)
    monkeypatch.setattr(cupy.cuda.runtime, "runtimeGetVersion", lambda: runtime)
    monkeypatch.setattr(
        cupy.cuda.runtime, "getDeviceProperties", lambda _: {"major": major, "minor": 1}
    )
    assert main(["check"]) == 1
    output = capsys.readouterr()
    assert remedy in output.err
    assert "agree" not in output.out


@pytest.mark.parametrize(("driver", "status"), [(0, 0), (11080, 1)])
def test_an_old_driver_fails_the_check_and_none_does_not(gpu, monkeypatch, driver, status):
    def refuse():
        raise RuntimeError("cudaErrorInsufficientDriver: CUDA driver version is insufficient")

    monkeypatch.setattr(cupy.cuda.runtime, "getDeviceCount", refuse)
    monkeypatch.setattr(cupy.cuda.runtime, "driverGetVersion", lambda: driver)
    monkeypatch.setattr("gpuplanar.cli._check.CASES", {})
    assert main(["check"]) == status
