"""Reading, loading, importing and drawing"""

import io
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import inputs
import numpy as np
from harness import Figure, assert_same, best_of, by_turns, cost
from matplotlib.figure import Figure as Canvas

import gpuplanar as gp


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        arcs = np.random.default_rng(0).integers(1, 400_000, (10**6, 3))
        graph_file = Path(folder, "a.gr")
        plain_file = Path(folder, "a.txt")
        np.savetxt(graph_file, arcs, "a %d %d %d", header="p sp 400000 1000000", comments="")
        np.savetxt(plain_file, arcs, "%d")
        ours, theirs = by_turns(partial(gp.read_graph, graph_file), partial(np.loadtxt, plain_file))
        assert_same(ours.result.weight, theirs.result[:, 2])
        yield cost(
            "`read_graph`",
            "1 million DIMACS arcs",
            ours,
            theirs,
            "x `numpy.loadtxt`'s time",
            at_most=2,
        )

        name, path = inputs.ROADS[0], Path(folder, "index")
        prepare = best_of(partial(gp.PathIndex, inputs.load(name)))
        prepare.result.save(path)
        yield cost(
            "`PathIndex.load`",
            name,
            best_of(partial(gp.PathIndex.load, path)),
            prepare,
            "x preparing's time",
            at_most=0.4,
        )
        yield Figure("`PathIndex.save`", name, path.stat().st_size / 1e6, "MB")

    commands = ([sys.executable, "-c", f"import {module}"] for module in ("gpuplanar", "numpy"))
    ours, theirs = by_turns(*(partial(subprocess.run, command) for command in commands))
    yield cost("`import gpuplanar`", "a new process", ours, theirs, "x `import numpy`", at_most=2)
    mesh = inputs.load("delaunay")
    drawn = best_of(partial(_draw, mesh, gp.shortest_paths(mesh, 0)))
    yield Figure("`plot.distances`, saved as PNG", "delaunay", drawn.seconds, "s")


def _draw(graph: gp.Graph, tree: gp.ShortestPathTree) -> None:
    canvas = Canvas()
    gp.plot.distances(graph, tree, ax=canvas.subplots())
    canvas.savefig(io.BytesIO())
