from gpuplanar.cli import main
from tests.kernels.files import FILES, twins

SEQUENTIAL_SET_UP = {*twins("symbolic.cu"), "counting_sort", "search_depth_first", "sweep_layers"}


def test_check_passes_and_runs_every_kernel(gpu, capsys):
    assert main(["check", "--size", "12"]) == 0
    assert "SIMT emulator" in capsys.readouterr().out
    assert {name for file in FILES for name in twins(file)} - SEQUENTIAL_SET_UP == set(gpu.launched)


def test_check_reports_a_wrong_kernel_and_goes_on(capsys, monkeypatch):
    kernel = twins("tropical.cu")["tropical_tiles"]
    monkeypatch.setattr(kernel, "twin", lambda *arguments, **_: arguments[-2].fill(0))
    assert main(["check", "--backend", "cpu", "--size", "12"]) == 1
    report = capsys.readouterr().out
    assert "FAILED  tropical_matmul" in report
    assert "ok      PathIndex" in report
