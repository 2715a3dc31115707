import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.index import _order
from tests.oracles import assert_equal, messy_edges, scipy_distances

COORDS = {
    "random": lambda rng, n: rng.random((n, 2)),
    "in space": lambda rng, n: rng.normal(size=(n, 3)) * 1e300,
    "all equal": lambda rng, n: np.zeros((n, 2)),
    "on a line": lambda rng, n: np.outer(rng.integers(5, size=n), [1e-320, 0]),
}


@pytest.mark.parametrize("coords", COORDS)
def test_any_coordinates_give_a_right_index(backend, coords):
    edges = messy_edges(1, side=7)
    places = COORDS[coords](np.random.default_rng(0), edges["num_vertices"])
    graph = gp.Graph.from_edges(**edges, coords=places, backend=backend)
    assert_equal(gp.PathIndex(graph, order="geometric").distance_matrix(), scipy_distances(edges))


def test_geometric_needs_coordinates():
    with pytest.raises(ValueError, match=r"needs the graph's coords.*order='metis'"):
        gp.PathIndex(gp.Graph.from_edges([0], [1]), order="geometric")


@pytest.mark.parametrize("connectivity", [4, 8])
def test_a_raster_is_cut_by_geometry_and_as_well_as_by_metis(monkeypatch, connectivity):
    cost = np.random.default_rng(0).integers(1, 99, (90, 70))
    graph = gp.Graph.from_raster(cost, connectivity=connectivity)
    by_metis = gp.PathIndex(graph, order="metis").num_arcs
    monkeypatch.setattr(_order, "metis_order", None)
    assert gp.PathIndex(graph).num_arcs < 1.1 * by_metis


def test_misleading_coordinates_are_passed_over():
    mesh = gp.generators.delaunay(3000)
    shuffled = np.random.default_rng(0).permutation(mesh.coords)
    graph = gp.Graph.from_edges(mesh.tail, mesh.head, directed=False, coords=shuffled)
    assert gp.PathIndex(graph).num_arcs == gp.PathIndex(graph, order="metis").num_arcs


def wheel(n):
    rim = np.arange(1, n)
    return np.r_[0 * rim, rim], np.r_[rim, np.roll(rim, 1)]


def tree_with_rings(n):
    """Its breadth-first levels hold half of all."""
    v = np.arange(1, n)
    left = v[:-1][(v[:-1] + 2) & (v[:-1] + 1) != 0]
    return np.r_[v, left], np.r_[(v - 1) // 2, left + 1]


def mesh(n):
    graph = gp.generators.delaunay(n)
    return graph.tail, graph.head


@pytest.mark.parametrize(("chords", "no_through"), [(0, [5, 900]), (5, ()), (5, [0, 7])])
@pytest.mark.parametrize("shape", [wheel, tree_with_rings, mesh])
def test_the_planar_order_stays_sane_without_planarity(monkeypatch, shape, chords, no_through):
    rng = np.random.default_rng(0)
    ends = np.hstack([shape(2000), rng.integers(2000, size=(2, chords))])
    graph = gp.Graph.from_edges(*ends, rng.integers(1, 99, ends.shape[1]), directed=False)
    by_metis = gp.PathIndex(graph, order="metis", no_through=no_through)
    monkeypatch.setattr(_order, "metis_order", None)
    index = gp.PathIndex(graph, order="planar", no_through=no_through)
    assert index._prepared.structure.num_arcs < 3 * by_metis._prepared.structure.num_arcs
    assert_equal(index.distance_matrix(range(20)), by_metis.distance_matrix(range(20)))


def test_the_planar_order_of_a_messy_graph(backend):
    edges = messy_edges(3, side=7)
    index = gp.PathIndex(gp.Graph.from_edges(**edges, backend=backend), order="planar")
    assert_equal(index.distance_matrix(), scipy_distances(edges))
