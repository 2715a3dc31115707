import numpy as np
import pytest

from gpuplanar.cli import main
from tests.oracles import assert_equal


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "g.gr").write_text("p sp 3 2\na 1 2 1.5\na 2 3 2\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(line):
    return main(line.split())


def test_npy_by_the_files_own_ids(backend):
    assert run(f"distances g.gr --sources 2 1 -o d.npy --backend {backend}") == 0
    assert_equal(np.load("d.npy"), [[np.inf, 0, 2], [0, 1.5, 3.5]])


def test_csv_with_ranges_and_lists(folder):
    (folder / "ids.txt").write_text("3\n1\n", encoding="utf-16")
    assert run("distances g.gr --sources @ids.txt --targets 1-2,3 -o d.csv") == 0
    assert (folder / "d.csv").read_text() == "source,1,2,3\n3,inf,inf,0.0\n1,0.0,1.5,3.5\n"


def test_options():
    assert (
        run("distances g.gr --undirected --sources 3 --dtype float32 --method index -o d.npy") == 0
    )
    assert np.load("d.npy").dtype == np.float32
    assert_equal(np.load("d.npy"), [[3.5, 2, 0]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("g.gr --sources 0 -o d.npy", "no vertex 0; its ids run from 1 to 3"),
        ("g.gr --targets x -o d.npy", "--targets: the graph has no vertex x"),
        ("missing.gr -o d.npy", "missing.gr: No such file"),
        ("g.gr -o d.txt", ".npy or .csv"),
        ("g.gr -o nowhere/d.npy", "d.npy: No such file"),
        ("g.gr --format pace -o d.npy", "line 2"),
    ],
)
def test_an_error_is_one_line_and_leaves_files_alone(folder, capsys, arguments, message):
    (folder / "d.npy").write_text("earlier")
    assert run(f"distances {arguments}") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert sorted(path.name for path in folder.iterdir()) == ["d.npy", "g.gr"]
    assert (folder / "d.npy").read_text() == "earlier"


def test_demo(folder, capsys):
    assert run("demo --stride 8") == 0
    assert "The distances equal SciPy's" in capsys.readouterr().out
    assert (folder / "demo.png").read_bytes().startswith(b"\x89PNG")
