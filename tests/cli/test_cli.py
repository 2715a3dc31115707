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


@pytest.mark.parametrize(
    ("line", "rows"),
    [
        (
            "distances --limit 2 --sources 1 2 -o -",
            "source,target,distance 1,1,0.0 1,2,1.5 2,2,0.0 2,3,2.0",
        ),
        (
            "nearest --targets 2 1 -k 5",
            "source,rank,target,distance 1,1,1,0.0 1,2,2,1.5 2,1,2,0.0 3,1,,inf",
        ),
        ("nearest --targets 3 --sources 1 --limit 3", "source,rank,target,distance 1,1,,inf"),
        (
            "routes --sources 1 3 2 --targets 3 1 2",
            "route,source,target,distance,step,edge,from,to,weight "
            "0,1,3,3.5,0,0,1,2,1.5 0,1,3,3.5,1,1,2,3,2.0 1,3,1,inf,,,,, 2,2,2,0.0,,,,,",
        ),
        ("loads --demand trips.csv", "edge,tail,head,load 0,1,2,7.0 1,2,3,5.0"),
        ("loads --demand trips.tntp", "edge,tail,head,load 0,1,2,4.0 1,2,3,0.0"),
    ],
)
def test_long_form_csv(folder, capfd, backend, line, rows):
    (folder / "trips.csv").write_text("trips;to;from;id\n5;3;1;7\n0,5;2;1;8\n1,5;2;1;9\n")
    (folder / "trips.tntp").write_text("<NUMBER OF ZONES> 2\nOrigin 1\n2 : 4;\n")
    assert run("index g.gr -o g.index") == 0
    for file in ("g.gr", "g.index"):
        assert run(line.replace(" ", f" {file} --backend {backend} ", 1)) == 0
        assert capfd.readouterr().out.split() == rows.split()


def test_a_limit_on_a_matrix():
    assert run("distances g.gr --limit 1.5 --sources 1 -o d.npy") == 0
    assert_equal(np.load("d.npy"), [[0, 1.5, np.inf]])


@pytest.mark.parametrize(
    ("trips", "message"),
    [
        ("1,9,5", "line 1: the graph has no vertex 9"),
        ("1,2,5\n1,2", "line 2: column 3 is empty"),
        ("1,2,-5", "not negative"),
        ("source,target\n2,1", "expected the columns source, target and amount"),
    ],
)
def test_bad_demand(folder, capsys, trips, message):
    (folder / "trips.csv").write_text(trips)
    assert run("loads g.gr --demand trips.csv") == 1
    assert message in capsys.readouterr().err


def test_options():
    assert (
        run("distances g.gr --undirected --sources 3 --dtype float32 --method index -o d.npy") == 0
    )
    assert np.load("d.npy").dtype == np.float32
    assert_equal(np.load("d.npy"), [[3.5, 2, 0]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("g.gr --sources 0 -o d.npy", "no vertex 0; its labels start 1, 2, 3"),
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


def test_path_index_and_info(capsys):
    assert run("index g.gr -o g.index") == 0
    for file in ("g.gr", "g.index"):
        assert run(f"path {file} 1 3") == 0
        assert capsys.readouterr().out == "vertex,distance\n1,0.0\n2,1.5\n3,3.5\n"
        assert run(f"distances {file} --sources 1 -o d.npy") == 0
        assert_equal(np.load("d.npy"), [[0, 1.5, 3.5]])
        assert run(f"info {file}") == 0
        assert "planar:         yes" in capsys.readouterr().out
    assert run("path g.gr 3 1") == run("path g.index 1 3 --undirected") == 1
    assert "no path leads from 3 to 1" in capsys.readouterr().err


def test_centroids_carry_no_route(folder):
    head = "<NUMBER OF NODES> 3\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 3\n"
    (folder / "n.tntp").write_text(head + "2 1 0 1 0\n1 3 0 1 0\n2 3 0 9 0\n")
    for flag, expected in (("", [[1, 0, 9]]), ("--no-through", [[1, 0, 2]])):
        assert run(f"distances n.tntp --sources 2 -o d.npy {flag}") == 0
        assert_equal(np.load("d.npy"), expected)


def test_labels_stay_text_in_a_spreadsheet(folder):
    (folder / "e.csv").write_text('source,target\n=1+1,007\n007,"a,b"\n"a,b",12\n')
    assert run("distances e.csv --sources a,b -o d.csv") == 0
    assert (folder / "d.csv").read_text().splitlines()[0] == "source,'=1+1,'007,\"a,b\",12"


def test_layers(folder, capsys):
    (folder / "p.csv").write_text("Run 1\nname;cost;quality\na;1,5;9\nb;2;9\nc;1;3\n")
    assert run("layers p.csv --columns cost quality --minimize cost") == 0
    assert capsys.readouterr().out.split() == ["0", "1", "0"]
    (folder / "p.txt").write_text("# runs\n1 1\n\n2 2\n")
    assert run("layers p.txt --minimize -o out.csv") == 0
    assert (folder / "out.csv").read_text().split() == ["layer", "0", "1"]
    assert run("layers p.csv") == 1


@pytest.mark.parametrize(
    "command", ["distances", "path", "index", "info", "layers", "check", "demo"]
)
def test_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit):
        run(f"{command} --help")
    assert f"  gpuplanar {command}" in capsys.readouterr().out


def test_an_interrupt_leaves_no_output(folder, monkeypatch, capsys):
    def interrupted(*_arguments, **_options):
        raise KeyboardInterrupt

    monkeypatch.setattr("gpuplanar.cli._distances.distance_matrix", interrupted)
    assert run("distances g.gr -o d.npy") == 130
    assert [path.name for path in folder.iterdir()] == ["g.gr"]


def test_a_terminal_gets_a_progress_bar(monkeypatch, capsys):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert run("distances g.gr --method index -o d.npy") == 0
    bars = capsys.readouterr().err
    assert "preparing" in bars
    assert "distances" in bars


def test_an_index_in_single_precision(folder, capsys):
    (folder / "g.gr").write_text("p sp 2 1\na 1 2 0.1\n")
    assert run("index g.gr --precision single -o g.index") == 0
    assert run("distances g.index --sources 1 --targets 2 -o d.npy") == 0
    assert_equal(np.load("d.npy"), [[float(np.float32(0.1))]])
    assert run("index g.index --precision double -o h.index") != 0
    assert "has single precision" in capsys.readouterr().err
