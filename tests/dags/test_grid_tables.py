"""Tables and windows of alignment grids, against sweeps of the same edges as a plain graph."""

import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.backend._base import Backend
from gpuplanar.backend._cuda import CudaBackend
from gpuplanar.dags import _tables
from gpuplanar.graph._graph import edges_of
from tests.oracles import INF, assert_equal, host

COSTS = {
    "integers": range(1, 99),
    "ties": [0, 0, 1],
    "negative and closed": [-5, -1, 0, 1, 1, 2, 9, INF],
    "mostly closed": [-1, 0, 3, INF, INF],
    "huge": [-(2.0**1022), 0, 2.0**1021, 2.0**1023, INF],
}
MATRICES = gp.distance_matrix, gp.longest_path_matrix


@pytest.fixture
def small_tiles(monkeypatch):
    for kind in (Backend, CudaBackend):
        monkeypatch.setattr(kind, "tile_side", 5)


def grid_and_plain(rng, p, q, costs, backend):
    steps = [rng.choice(costs, shape) for shape in ((p, q), (p, q + 1), (p + 1, q))]
    listed = gp.alignment_grid(*steps, backend="cpu")
    plain = gp.Graph.from_edges(
        listed.tail, listed.head, listed.weight, num_vertices=listed.num_vertices
    )
    return gp.alignment_grid(*steps, backend=backend), plain


def exactly(call, plain, *ends):
    """With no sum on the way that overflows."""
    with np.errstate(over="ignore"):
        return call(plain.with_weights(plain.weight / 1024), *ends, method="sweep") * 1024


def shapes(rng, backend):
    return [(0, 0), (0, 7), (7, 0), (21, 19), *rng.integers(45, size=(12 * (backend == "cpu"), 2))]


def borders(grid):
    cell = np.arange(grid.num_vertices).reshape(grid.shape)
    return np.append(cell[0], cell[:, 0]), np.append(cell[-1], cell[:, -1])


@pytest.mark.usefixtures("small_tiles")
@pytest.mark.parametrize("kind", COSTS)
def test_border_tables(backend, kind):
    rng = np.random.default_rng(0)
    for shape in shapes(rng, backend):
        grid, plain = grid_and_plain(rng, *shape, COSTS[kind], backend)
        ends = [rng.permutation(each) for each in borders(grid)]
        for call in MATRICES:
            assert_equal(call(grid, *ends, method="monge"), exactly(call, plain, *ends))
        assert "tail" not in vars(edges_of(grid))


@pytest.mark.usefixtures("small_tiles")
@pytest.mark.parametrize("kind", list(COSTS)[:4])
def test_sweeps_in_lanes(backend, kind):
    rng = np.random.default_rng(1)
    for shape in shapes(rng, backend):
        grid, plain = grid_and_plain(rng, *shape, COSTS[kind], backend)
        sizes = [(3, 9), (37, 50), *[(300, 2)] * (backend != "cuda" or shape == (0, 7))]
        for call, size in zip(MATRICES * 2, sizes, strict=False):
            ends = [rng.integers(grid.num_vertices, size=each) for each in size]
            assert_equal(call(grid, *ends, method="sweep"), call(plain, *ends))
        assert "tail" not in vars(edges_of(grid))


@pytest.mark.parametrize("method", ["sweep", "monge"])
def test_tiles_of_full_size_and_other_outputs(fast_backend, method):
    grid, plain = grid_and_plain(
        np.random.default_rng(2), 270, 140, COSTS["negative and closed"], fast_backend
    )
    expected = gp.distance_matrix(plain, *borders(grid))
    assert_equal(
        gp.distance_matrix(grid, *borders(grid), method=method, dtype=np.float32), expected
    )
    out = np.empty(expected.shape, order="F")
    assert_equal(gp.distance_matrix(grid, *borders(grid), method=method, out=out), expected)


def test_auto_joins_tables_where_that_pays_and_rounds_well(monkeypatch):
    joined, rng = [], np.random.default_rng(3)
    monkeypatch.setattr(_tables, "border_matrix", lambda edges, *_: joined.append(edges.shape[0]))
    for side, heaviest in [(30, 1), (1500, 1), (1501, 1e18)]:
        costs = rng.random((side - 1, side - 1))
        costs[5, 5] = heaviest
        grid = gp.alignment_grid(costs, 0.5, 0.5, backend="cpu")
        gp.distance_matrix(grid, *borders(grid))
    assert joined == [1500]


@pytest.mark.parametrize("kind", COSTS)
def test_windows(backend, kind):
    rng = np.random.default_rng(4)
    for p, q in [(3, 12), (40, 9), *shapes(rng, backend)]:
        grid, plain = grid_and_plain(rng, p, q, COSTS[kind], backend)
        table = exactly(gp.distance_matrix, plain, range(q + 1), p * (q + 1) + np.arange(q + 1))
        for width in {q // 3} if backend == "cuda" else {0, q // 3, q // 2, q}:
            found, expected = host(gp.sliding_alignment(grid, width)), table.diagonal(width)
            # A sum that overflows on its way may lose to one that does not, as in a sweep.
            is_sure = kind != "huge" or ~np.isfinite(found) | (found <= expected)
            assert_equal(found[is_sure], expected[is_sure])


def test_rotations_of_a_contour(fast_backend):
    angle = np.linspace(0, 2 * np.pi, 300, endpoint=False)
    contour = np.sin(3 * angle) + np.cos(angle) + np.sin(7 * angle) / 3
    gap = (contour[:, None] - np.tile(np.roll(contour, 77), 2)[:-1]) ** 2
    grid = gp.alignment_grid(gap[1:, 1:], gap[1:], gap[:, 1:], backend=fast_backend)
    found = host(gp.sliding_alignment(grid, 299))
    ends = np.arange(300), grid.num_vertices - 300 + np.arange(300)
    swept = host(gp.distance_matrix(grid, *ends, method="sweep")).diagonal()
    np.testing.assert_allclose(found, swept, rtol=1e-12)
    assert (found + gap[0, :300]).argmin() == 77


def test_windows_with_no_path_cost_no_more(fast_backend):
    grid = gp.alignment_grid(np.full((5, 4000), INF), INF, 1, backend=fast_backend)
    with gp.trace() as counted:
        assert_equal(gp.sliding_alignment(grid, 9), np.full(3992, INF))
    assert counted.launches < 70


def test_bad_windows():
    grid = gp.alignment_grid(np.ones((2, 3)), 1, 1)
    for width in (-1, 4):
        with pytest.raises(ValueError, match="width"):
            gp.sliding_alignment(grid, width)
    with pytest.raises(TypeError, match="alignment_grid"):
        gp.sliding_alignment(gp.generators.grid(2, 2), 1)


def test_huge_costs_of_other_windows_do_not_show(backend):
    rng = np.random.default_rng(5)
    for _ in range(40 if backend == "cpu" else 2):
        grid, plain = grid_and_plain(rng, 6, 30, [0, 1, 9, 1e18, 1e18], backend)
        table = gp.distance_matrix(plain, range(31), 6 * 31 + np.arange(31))
        np.testing.assert_allclose(
            host(gp.sliding_alignment(grid, 5)), table.diagonal(5), rtol=1e-12
        )
