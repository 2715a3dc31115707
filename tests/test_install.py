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
assert "FOR_EACH" in _sources.device_source("sweep.cu")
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


@pytest.mark.parametrize("way", ["wheel", "sdist", "git", "no compiler"])
def test_install_and_run_the_main_job(way, source, tmp_path):
    environment, target = dict(os.environ), source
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
