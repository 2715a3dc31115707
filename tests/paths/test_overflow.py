"""A sum too large for float64 is infinite, and spoils no other result.

Scaling by a power of two is exact, so small weights give the right answers for huge ones.
"""

import numpy as np
import pytest

import gpuplanar as gp
from tests.oracles import assert_equal, host

HUGE = 2.0**1020


def scaled(lengths):
    with np.errstate(over="ignore"):
        return host(lengths) * HUGE


def test_chains_beside_one_that_overflows(backend):
    points = [[0, 0], [1, 1], [2, 2], [3, -1], [4, -2]]
    for method in ("sweep", "monge"):
        chains = gp.longest_chains(points, [1e308] * 5, method=method, backend=backend)
        assert_equal(chains.length, [1e308, np.inf, np.inf, 1e308, 1e308])


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
@pytest.mark.parametrize("seed", range(3))
def test_every_method(backend, seed):
    rng = np.random.default_rng(seed)
    points, weights = rng.integers(50, size=(90, 2)), rng.integers(0, 9, 90)
    for call in (gp.chain_matrix, lambda *a, **k: gp.longest_chains(*a, **k).length):
        huge = call(points, weights * HUGE, method="monge", backend=backend)
        assert_equal(huge, scaled(call(points, weights)))

    st = gp.embed_st(gp.generators.st_graph(120, weights=(0, 9), seed=seed, backend=backend))
    longest = gp.longest_path_matrix(st.with_weights(st.weight * HUGE), method="chains")
    assert_equal(longest, scaled(gp.longest_path_matrix(st)))
    layers = gp.generators.layered_digraph(20, 20, weights=(0, 9), seed=seed, backend=backend)
    layers = gp.embed_layered(layers, layers.coords[:, 1], layers.coords[:, 0])
    for sign in (1, -1):
        for graph, call in (
            (st, gp.distance_matrix),
            (layers, lambda g, **k: gp.shortest_paths(g, 5, **k).distance),
        ):
            weight = np.where(rng.random(graph.num_edges) < 0.1, np.inf, sign * graph.weight)
            for method in ("sweep", "monge"):
                huge = call(graph.with_weights(weight * HUGE), method=method)
                assert_equal(huge, scaled(call(graph.with_weights(weight))))
