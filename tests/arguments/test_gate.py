"""An argument is adopted once, and moved once."""

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.arguments import _gate

PATH = {"tail": [0, 1], "head": [1, 2]}
CALLS = {
    "from_edges": (lambda g, *a: gp.Graph.from_edges(*a, backend="cuda"), [0], [1], [2.0]),
    "no_through": (lambda g, s, t: gp.shortest_paths(g, s, no_through=t), [0], [1]),
    "regions": (lambda g, s: gp.shortest_paths(g, s, method="regions"), [0]),
    "matrix": (lambda g, s, t: gp.distance_matrix(g, s, t, method="index"), [0], [1]),
    "alignment": (lambda g, *a: gp.alignment_grid(*a, backend="cuda"), [[1.0]], [1.0], [2.0]),
    "subsequence": (lambda g, a: gp.longest_increasing_subsequence(a, backend="cuda"), [1, 2]),
    "expand": (lambda g, a: gp.primitives.segmented_expand(a, backend="cuda"), [0, 2]),
}


@pytest.mark.parametrize("name", CALLS)
def test_each_array_is_adopted_once(gpu, monkeypatch, name):
    graph, (call, *arrays) = gp.Graph.from_edges(**PATH, backend="cuda"), CALLS[name]
    adopted, adopt = [], _gate.adopt
    monkeypatch.setattr(_gate, "adopt", lambda value: adopted.append(value) or adopt(value))
    call(graph, *arrays)
    assert sorted(map(id, adopted)) == sorted(map(id, arrays))


def test_each_array_is_moved_once(audited_gpu):
    ends = np.arange(1000, dtype=np.int32)
    with gp.trace() as counted:
        gp.Graph.from_edges(ends, ends, np.ones(1000), backend="cuda")
    assert (counted.bytes_transferred, counted.synchronizations) == (16_000, 0)
