import subprocess
import sys

import numpy as np
import pytest

import gpuplanar as gp
from tests.oracles import assert_equal


@pytest.mark.slow
def test_the_last_rows_of_more_than_two_billion_entries(tmp_path):
    graph = gp.generators.grid(216, 216, weights=(1, 99))
    n = graph.num_vertices
    assert n * n > 2**31
    out = np.lib.format.open_memmap(tmp_path / "out.npy", "w+", np.float32, (n, n))
    gp.distance_matrix(graph, out=out)
    assert_equal(out[-3:], gp.distance_matrix(graph, range(n - 3, n), method="dijkstra"))
    (tmp_path / "out.npy").unlink()


UNDER_A_CAP = """
import resource, sys, numpy as np, gpuplanar as gp
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
n, shape = 10**6, sys.argv[1]
head = np.arange(1, n)
ends = {"path": (head - 1, head), "star": (0 * head, head)}.get(shape)
ends = ends or np.random.default_rng(0).integers(n, size=(2, 3 * n))
graph = gp.Graph.from_edges(*ends, directed=False)
expected = gp.shortest_paths(graph, 5).distance
assert (gp.distance_matrix(graph, range(16))[5] == expected).all()
try:
    assert (gp.PathIndex(graph).shortest_paths(5).distance == expected).all()
except MemoryError as refusal:
    assert shape == "random" and "separators" in str(refusal) and not gp.is_planar(graph)
else:
    planar = gp.embed(graph)
    assert gp.checks.is_separator(planar, gp.separator(planar).side, max_size=1)
    assert gp.checks.is_dfs_tree(planar, gp.dfs_tree(planar, method="separator"))
    assert gp.checks.is_r_division(planar, gp.r_division(planar, 1024), 1024)
"""


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["path", "star", "random"])
def test_a_million_awkward_vertices_under_a_memory_cap(shape):
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, shape], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
