"""Each way to install works outside the checkout. These need the package index."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.install

CHECKOUT = Path(__file__).parents[1]
MAIN_JOB = """
import numpy as np, gpuplanar as gp
from scipy.sparse.csgraph import dijkstra
from gpuplanar.backend import _sources

assert "site-packages" in str(_sources.SOURCE_DIRECTORY)
assert "FOR_EACH" in _sources.device_source("index/sweep.cu")
for _ in range(2):
    graph = gp.Graph.from_raster(np.random.default_rng(0).random((20, 20)))
assert np.allclose(gp.PathIndex(graph).distance_matrix(), dijkstra(graph.to_scipy()))
print(graph.backend)
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture
def source(tmp_path):
    """A git repository of the working tree, without anything that was built in it."""
    copy = tmp_path / "source"
    listed = run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=CHECKOUT)
    for name in listed.stdout.splitlines():
        if (CHECKOUT / name).exists():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, copy / name)
    run("git", "init", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run("git", "-c", "user.name=test", "-c", "user.email=test@invalid", "commit", "-m.", cwd=copy)
    return copy


@pytest.fixture
def unoptimised(tmp_path):
    """An environment whose builds take a fraction of the time. The wheel is built in full."""
    compiler = tmp_path / "compile"
    compiler.write_text(f'#!/bin/sh\nexec {os.environ.get("CXX", "c++")} "$@" -O0\n')
    compiler.chmod(0o755)
    return os.environ | {"CC": str(compiler), "CXX": str(compiler)}


@pytest.mark.parametrize("way", ["wheel", "sdist", "git", "no compiler"])
def test_install_and_run_the_main_job(way, source, unoptimised, tmp_path):
    environment, target = unoptimised, source
    if way in ("wheel", "sdist"):
        run(sys.executable, "-m", "build", f"--{way}", "--outdir", tmp_path / "dist", source)
        (target,) = (tmp_path / "dist").iterdir()
    elif way == "git":
        target = f"git+{source.as_uri()}"
    if way in ("wheel", "no compiler"):
        environment |= {"CC": "no-such-compiler", "CXX": "no-such-compiler"}
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    scripts = tmp_path / "venv" / "bin"
    run(scripts / "pip", "install", "--no-compile", target, env=environment)
    done = run(scripts / "python", "-c", MAIN_JOB, cwd=tmp_path)
    assert done.stdout.strip() == ("numpy" if way == "no compiler" else "cpu")
    assert done.stderr.count("Warning: gpuplanar is using its slower numpy") == (
        way == "no compiler"
    )
    assert run(scripts / "gpuplanar", "--version").stdout.startswith("gpuplanar ")


WITH_EVERY_EXTRA = """
import sys, warnings, networkx as nx, gpuplanar as gp
from gpuplanar.cli import main

warnings.simplefilter("error", gp.GpuplanarWarning)
assert main(["check", "--size", "12"]) == main(["demo", "--stride", "8"]) == 0
open("edges.csv", "w").write("source,target,weight\\na,b,1.5\\nb,c,2\\n")
graph = gp.read_graph("edges.csv")
assert gp.dask.distance_matrix(gp.PathIndex(graph), [0]).compute().tolist() == [[0, 1.5, 3.5]]
assert gp.csgraph.dijkstra(graph.to_scipy(), indices=0).tolist() == [0, 1.5, 3.5]
assert nx.dijkstra_path_length(graph.to_networkx(), "a", "c", backend="gpuplanar") == 3.5
nodes = {"id": [1, 2], "lon": [0, 1], "lat": [0, 0]}
streets = gp.Graph.from_table({"u": [1], "v": [2]}, nodes=nodes)
streets.to_geodataframe()[["geometry"]].to_file("streets.gpkg")
assert round(gp.read_graph("streets.gpkg").weight[0]) == 111319
gp.Graph.from_raster([[1, 1]], cell_size=2).to_geotiff("cost.tif", [3.0, 5.0])
assert gp.read_graph("cost.tif").weight.tolist() == [8]
for missing in ({}, {"planarity": None}):
    sys.modules.update(missing)
    gp.PlanarGraph.from_networkx_embedding(gp.embed(graph).to_networkx_embedding()).validate()
"""


@pytest.mark.skipif(
    sys.version_info[:2] != (3, 11), reason="the lowest versions all have wheels for 3.11"
)
def test_the_lowest_versions_that_we_allow(source, unoptimised, tmp_path):
    import tomllib

    project = tomllib.loads((source / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    required = [
        *project["dependencies"],
        *(each for name in ("embed", "plot", "dask", "geo") for each in extras[name]),
    ]
    assert all(">=" in each for each in required)
    lowest = [each.replace(">=", "==").partition(",<")[0] for each in required]
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    scripts = tmp_path / "venv" / "bin"
    run(scripts / "pip", "install", "--no-compile", source, *lowest, env=unoptimised)
    run(scripts / "python", "-c", MAIN_JOB + WITH_EVERY_EXTRA, cwd=tmp_path)
