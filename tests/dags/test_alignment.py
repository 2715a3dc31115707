"""Alignment grids, against the same edges as a plain graph."""

import numpy as np
import pytest

import gpuplanar as gp
from tests.oracles import INF, assert_equal, host


def grid_and_plain(p, q, backend):
    rng = np.random.default_rng(0)
    costs = (rng.choice([-1, 0, 1, 1, 2, INF], shape) for shape in ((p, q), (p, q + 1), (p + 1, q)))
    grid = gp.alignment_grid(*costs, backend=backend)
    arrays = map(host, (grid.tail, grid.head, grid.weight))
    return grid, gp.Graph.from_edges(*arrays, coords=host(grid.coords), backend="cpu")


@pytest.mark.parametrize(("p", "q"), [(0, 0), (0, 4), (4, 0), (6, 5), (260, 3), (2, 520)])
def test_a_sweep_needs_no_edges(backend, p, q):
    grid, plain = grid_and_plain(p, q, backend)
    sources = [0, grid.num_vertices // 3]
    found, expected = (gp.shortest_paths(each, sources, method="sweep") for each in (grid, plain))
    for name in ("distance", "parent", "parent_edge"):
        assert_equal(getattr(found, name), getattr(expected, name))
    for call in (gp.distance_matrix, gp.longest_path_matrix):
        assert_equal(call(grid.with_weights(plain.weight), sources), call(plain, sources))


def test_tiles_side_by_side(fast_backend):
    grid, plain = grid_and_plain(600, 530, fast_backend)
    assert_equal(gp.shortest_paths(grid, 0).parent_edge, gp.shortest_paths(plain, 0).parent_edge)


@pytest.mark.parametrize(("p", "q"), [(0, 0), (0, 3), (3, 0), (1, 1), (4, 3)])
def test_the_embedding_is_that_of_the_drawing(backend, p, q):
    grid, plain = grid_and_plain(p, q, backend)
    drawn = gp.embed_st(plain)
    for name in ("next", "face", "outer_face", "left_order", "right_order", "source", "sink"):
        assert_equal(getattr(grid, name), getattr(drawn, name))
    assert_equal(grid.rotation()[1], drawn.rotation()[1])
