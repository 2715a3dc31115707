"""The command line never harms a file, and takes the vertices that it was given."""

import io
import os
import signal
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.cli import main

EDGES = (
    "source,target,weight\nNew York,Leeds,50\nYork,Leeds,1\nNew,Leeds,2\n"
    'Zu\u0308rich,"a,b",3\n@home,7,4\n'
)
on_posix = pytest.mark.skipif(os.name != "posix", reason="needs pipes, modes and signals")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.csv").write_text(EDGES, encoding="utf-8")
    return tmp_path


@on_posix
@pytest.mark.parametrize(
    "line",
    [
        "distances g.csv -o g.csv",
        "index g.csv -o ./g.csv",
        "index g.csv -o soft.csv",
        "index hard.csv -o g.csv",
        "layers g.csv -o g.csv",
        "distances other.csv --coords g.csv -o g.csv",
        "distances other.csv --sources @g.csv -o g.csv",
        "index other.csv --no-through @g.csv -o g.csv",
    ],
)
def test_an_input_is_never_the_output(line, capsys):
    os.symlink("g.csv", "soft.csv")
    os.link("g.csv", "hard.csv")
    assert main(line.split()) == 1
    assert "is also an input" in capsys.readouterr().err
    assert Path("g.csv").read_text(encoding="utf-8") == EDGES


@on_posix
def test_a_mode_is_kept():
    for name, command in (("d.csv", "distances"), ("d.npy", "distances"), ("g.index", "index")):
        Path(name).touch(0o600)
        Path(name).chmod(0o640)
        assert main([command, "g.csv", "-o", name]) == 0
        assert (stat.S_IMODE(os.stat(name).st_mode), os.stat(name).st_size > 0) == (0o640, True)


@on_posix
@pytest.mark.parametrize("name", ["pipe", "pipe.npy"])
def test_a_pipe_is_written_through(name):
    os.mkfifo(name)
    with ThreadPoolExecutor() as pool:
        received = pool.submit(Path(name).read_bytes)
        assert (
            main(["distances", "g.csv", "--sources", "York", "--targets", "Leeds", "-o", name]) == 0
        )
        content = received.result(timeout=60)
    assert Path(name).is_fifo()
    if name == "pipe":
        assert content == b"source,Leeds\nYork,1.0\n"
    else:
        assert np.load(io.BytesIO(content)).tolist() == [[1]]


ENDED_WHILE_WRITING = """
import os, sys, gpuplanar as gp
from gpuplanar.cli import _distances, main

os.fsync = _distances.distance_matrix = lambda *_, **__: os.kill(os.getpid(), int(sys.argv[1]))
main(sys.argv[2:]) if sys.argv[2:] else gp.PathIndex(gp.read_graph("g.csv")).save("g.index")
"""


@on_posix
@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("SIGTERM", "distances g.csv -o d.npy"),
        ("SIGTERM", "index g.csv -o g.index"),
        ("SIGHUP", ""),
    ],
)
def test_a_signal_leaves_no_draft(name, line):
    number = getattr(signal, name)
    command = [sys.executable, "-c", ENDED_WHILE_WRITING, str(int(number)), *line.split()]
    done = subprocess.run(command, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    assert (done.returncode, os.listdir()) == (-number, ["g.csv"])


def test_standard_input_and_output(monkeypatch, capsysbinary):
    def piped(line, content):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
        assert main(line.split()) == 0
        return capsysbinary.readouterr().out

    index = piped("index - -o -", EDGES.encode())
    assert (
        piped("distances - --sources York --targets Leeds -o -", index)
        == b"source,Leeds\nYork,1.0\n"
    )
    assert piped("distances g.csv --sources @- --targets Leeds -o -", b"New\n").endswith(
        b"New,2.0\n"
    )
    assert piped("layers - -o -", b"1 1\n2 2\n") == b"layer\n1\n0\n"
    assert os.listdir() == ["g.csv"]


def sources_of(capsys, *words):
    assert main(["distances", "g.csv", "--targets", "Leeds", "-o", "-", *words]) == 0
    return [line.rpartition(",")[0] for line in capsys.readouterr().out.splitlines()[1:]]


def test_lists_of_labels(capsys):
    assert sources_of(capsys, "--sources", "New York,Leeds") == ["New York", "Leeds"]
    assert sources_of(capsys, "--sources", "York New") == ["York", "New"]
    assert sources_of(capsys, "--sources", "York", "--sources", "New") == ["York", "New"]
    assert sources_of(capsys, "--sources", '"a,b", York', "7.0") == ['"a,b"', "York", "7"]
    Path("ids").write_text('Zu\u0308rich\n"a,b"\n\nNew York\n@home\n', encoding="utf-8")
    assert sources_of(capsys, "--sources", "@ids") == ["Z\xfcrich", '"a,b"', "New York", "'@home"]


@pytest.mark.parametrize("word", ["", " ", ",", "@empty"])
def test_no_sources_is_an_error(word, capsys):
    Path("empty").touch()
    assert main(["distances", "g.csv", "--sources", word, "-o", "d.csv"]) == 1
    assert "names no vertex" in capsys.readouterr().err


def test_row_numbers_are_not_taken_for_sources(capsys):
    Path("series").write_text(",0\n0,2\n1,3\n")
    assert main(["distances", "g.csv", "--sources", "@series", "-o", "d.csv"]) == 1
    assert "index=False" in capsys.readouterr().err


def test_info_says_how_a_file_was_understood(capsys):
    Path("t.csv").write_text("Roads\nid,To,From,Type,Distance (km)\n1,B,A,Undirected,7\n")
    assert main(["info", "t.csv"]) == 0
    facts = dict(map(str.strip, line.split(":")) for line in capsys.readouterr().out.splitlines())
    assert facts.items() >= {
        "format": "csv", "header": "line 2", "tail": "column 3 (From)", "head": "column 2 (To)",
        "weight": "column 5 (Distance (km))", "directed": "no",
    }.items()  # fmt: skip


def test_messages_name_flags_that_settle_them(capsys):
    Path("t.csv").write_text("0,1,2\n1,5,1.5\n5,0,2.5\n")
    Path("p.csv").write_text("0,1\n5,5\n0,0\n")
    for line, flags, output in (
        ("path t.csv 1 0", "--header", "vertex,distance\n1,0.0\n5,1.5\n0,4.0\n"),
        ("layers p.csv", "--header", "0\n1\n"),
        ("layers p.csv", "--no-header", "1\n0\n2\n"),
    ):
        assert main(line.split()) == 0
        assert "give --header or --no-header" in capsys.readouterr().err
        assert main([*line.split(), *flags.split()]) == 0
        assert tuple(capsys.readouterr()) == (output, "")


def test_a_name_that_is_not_a_label_gets_a_hint(capsys):
    from tests.io.test_other_formats import ONE_EDGE

    Path("g.graphml").write_text(ONE_EDGE.format("cost"), encoding="utf-8")
    assert main(["path", "g.graphml", "Köln", "B"]) == 1
    assert "--labels 'name'" in capsys.readouterr().err
    assert main(["path", "g.graphml", "Köln", "B", "--labels", "name"]) == 0


def test_released_abbreviations_still_work():
    assert (
        main(
            [
                "distances",
                "g.csv",
                "--ta",
                "Leeds",
                "--un",
                "--no",
                "--me",
                "dijkstra",
                "--w",
                "weight",
                "-o",
                "d.npy",
            ]
        )
        == 0
    )
    assert np.load("d.npy").shape == (gp.read_graph("g.csv").num_vertices, 1)
