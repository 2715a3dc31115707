"""Minimum cuts against NetworkX's flows, and by their certificate."""

import pickle
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import gpuplanar as gp
from gpuplanar.cuts import _cut, _halving

CAPACITIES = {
    "integers": lambda rng, m: rng.integers(1, 100, m),
    "ties": lambda rng, m: rng.integers(1, 3, m),
    "zeros": lambda rng, m: rng.choice([0, 0, 1, 2, 9], m),
    "infinite": lambda rng, m: rng.choice([0, 1, 2, 7, np.inf, np.inf], m),
    "floats": lambda rng, m: rng.random(m),
    "every scale": lambda rng, m: (
        10.0 ** rng.choice([-200, -30, -29, 0, 17, 300], m) * rng.random(m)
    ),
}


def joined(graph, sources, sinks):
    name = dict.fromkeys(np.ravel(sources).tolist(), "s") | dict.fromkeys(
        np.ravel(sinks).tolist(), "t"
    )
    network = nx.empty_graph("st")
    for u, v, w in zip(
        *(gp.to_numpy(x).tolist() for x in (graph.tail, graph.head, graph.weight)), strict=True
    ):
        if (u := name.get(u, u)) != (v := name.get(v, v)):
            before = network.get_edge_data(u, v, {"capacity": 0})["capacity"]
            network.add_edge(u, v, capacity=before + (Fraction(w) if w < np.inf else 10**400))
    return network


def check(graph, sources, sinks):
    network = joined(graph, sources, sinks)
    if not nx.is_planar(network):
        with pytest.raises(gp.NotPlanarError, match=r"networkx\.minimum_cut"):
            gp.minimum_cut(graph, sources, sinks)
        return
    cut = gp.minimum_cut(graph, sources, sinks)
    side, edges, tail, head, weight = map(
        gp.to_numpy, (cut.side, cut.edges, graph.tail, graph.head, graph.weight)
    )
    assert side[sources].all()
    assert not side[sinks].any()
    assert edges.tolist() == np.flatnonzero(side[tail] != side[head]).tolist()
    assert cut.value == weight[edges].sum()
    flow = nx.maximum_flow_value(network, "s", "t")
    assert cut.value == pytest.approx(np.inf if flow >= 10**400 else float(flow), rel=1e-9, abs=0)


def random_graph(rng, kind, backend, n):
    whole = gp.generators.delaunay(n, seed=int(rng.integers(1 << 30)), backend="numpy")
    kept = np.flatnonzero(rng.random(whole.num_edges) < rng.choice([0.5, 0.8, 1, 1]))
    kept, loops = np.append(kept, rng.choice(kept, 3)), rng.integers(n, size=2)
    tail, head = np.append(whole.tail[kept], loops), np.append(whole.head[kept], loops)
    weight, coords = CAPACITIES[kind](rng, len(tail)), whole.coords if rng.random() < 0.7 else None
    return gp.Graph.from_edges(
        tail, head, weight, num_vertices=n, directed=False, coords=coords, backend=backend
    )


def random_ends(rng, graph):
    """Single vertices, scattered ones, or two neighbourhoods."""
    order, sizes = rng.permutation(graph.num_vertices), rng.choice([1, 1, 2, 4], 2)
    if graph.coords is None or rng.random() < 0.5:
        return order[: sizes[0]], order[-sizes[1] :]
    coords = gp.to_numpy(graph.coords)
    one, other = (np.argsort(np.hypot(*(coords - coords[v]).T)) for v in order[:2])
    return one[: sizes[0]], other[~np.isin(other, one[: sizes[0]])][: sizes[1]]


@pytest.mark.parametrize("kind", CAPACITIES)
def test_random_graphs(backend, kind):
    rng = np.random.default_rng(0)
    for _ in range({"cpu": 60, "numpy": 12}.get(backend, 3)):
        graph = random_graph(rng, kind, backend, int(rng.integers(9, 70)))
        check(graph, *random_ends(rng, graph))


def cylinder(rng, rings, around, kind, backend):
    """With a vertex on each end. A cheap spiral draws the spine along, which defeats the bounds."""
    cell = np.arange(rings * around).reshape(rings, around)
    s, t = cell.size, cell.size + 1
    tail = np.concatenate([cell.ravel(), cell[:-1].ravel(), cell[0], cell[-1]])
    head = np.concatenate(
        [np.roll(cell, 1, 1).ravel(), cell[1:].ravel(), [s] * around, [t] * around]
    )
    weight = CAPACITIES[kind](rng, len(tail)).astype(float)
    weight[: cell.size] *= rng.choice([0.125, 1])
    weight[-2 * around :] = np.inf
    return gp.Graph.from_edges(tail, head, weight, directed=False, backend=backend), s, t


@pytest.mark.parametrize("kind", CAPACITIES)
@pytest.mark.parametrize("is_pruned", [True, False])
def test_long_spines(monkeypatch, backend, kind, is_pruned):
    """Without the bounds, every level of the halving runs in full."""
    if not is_pruned:
        monkeypatch.setattr(_halving, "_could_be_in_a_cut", lambda rings, _: rings.edge >= 0)
    rng = np.random.default_rng(1)
    for _ in range({"cpu": 25, "numpy": 4}.get(backend, 1)):
        check(*cylinder(rng, int(rng.integers(2, 24)), int(rng.integers(3, 8)), kind, backend))


def picture(backend, side=12, holes=0.0):
    rng = np.random.default_rng(2)
    cost = np.where(rng.random((side, side)) < holes, np.nan, rng.integers(1, 50, (side, side)))
    return gp.embed(gp.Graph.from_raster(cost, connectivity=4, backend=backend))


@pytest.mark.parametrize("holes", [0, 0.15])
def test_seams_regions_and_borders_need_no_new_embedding(monkeypatch, backend, holes):
    planar, (row, column) = picture(backend, holes=holes), np.indices((12, 12)).reshape(2, -1)
    border = (row % 11 == 0) | (column % 11 == 0)
    blob, other = (np.hypot(row - at, column - at) < 1.5 for at in (3, 8))
    if not holes:
        monkeypatch.setattr(_cut, "joining", None)
    for sources, sinks in [
        (column == 0, column == 11),
        ((column == 0) & (row % 3 == 0), (column == 11) & (row % 2 == 0)),
        (row + column == 5, row + column == 16),
        (column == 5, column % 11 == 0),
        (blob, other),
        (blob, border),
        (border, blob),
        (blob, ~blob),
    ]:
        check(planar, np.flatnonzero(sources), np.flatnonzero(sinks))


def test_a_seam_is_one_search():
    planar = picture("cpu", 40)
    with gp.trace() as small:
        gp.minimum_cut(picture("cpu", 4), [0, 4], [3, 7])
    with gp.trace() as large:
        gp.minimum_cut(planar, np.arange(40) * 40, np.arange(40) * 40 + 39)
    assert large.launches <= small.launches


def test_components_are_cut_each_by_itself(backend):
    tail, head = [0, 1, 3, 4, 6], [1, 2, 4, 5, 7]
    graph = gp.Graph.from_edges(
        tail, head, [2, 3, 9, 4, 1], num_vertices=9, directed=False, backend=backend
    )
    cut = gp.minimum_cut(graph, [0, 3, 6], [2, 5, 8])
    assert (cut.value, gp.to_numpy(cut.edges).tolist()) == (6, [0, 3])
    assert np.flatnonzero(gp.to_numpy(cut.side)).tolist() == [0, 3, 4, 6, 7]
    apart = gp.minimum_cut(graph, 0, 8)
    assert (apart.value, len(apart.edges)) == (0, 0)
    assert (
        gp.minimum_cut(
            gp.Graph.from_edges([], [], num_vertices=2, directed=False, backend=backend), 0, 1
        ).value
        == 0
    )


def test_a_graph_that_only_joining_makes_planar(backend):
    check(gp.Graph.from_networkx(nx.complete_graph(5), backend=backend), [0, 1], [4])


def test_capacities_whose_sum_overflows(backend):
    tail, head = np.transpose([*pairwise(range(4))] * 2)
    weight = [1e308, 1e308, np.inf, 1e308, 5e307, 1]
    cut = gp.minimum_cut(
        gp.Graph.from_edges(tail, head, weight, directed=False, backend=backend), 0, 3
    )
    assert (cut.value, gp.to_numpy(cut.edges).tolist()) == (1.5e308, [1, 4])


def test_what_cannot_be_cut_is_refused():
    path = gp.Graph.from_edges([0, 1], [1, 2], directed=False)
    for graph, sources, sinks, words in [
        (gp.Graph.from_edges([0], [1]), 0, 1, "directed.*maximum_flow"),
        (path.with_weights([1, -1]), 0, 2, r"weight\[1\] is -1.0"),
        (path, [0, 1], [1, 2], "vertex 1 is among both"),
        (path, [], 2, "sources is empty"),
        (gp.Graph.from_raster(np.ones((5, 5))), 0, 24, "connectivity=4"),
    ]:
        with pytest.raises(ValueError, match=words) as error:
            gp.minimum_cut(graph, sources, sinks)
        assert str(pickle.loads(pickle.dumps(error.value))) == str(error.value)


def test_real_terrain(data):
    height = np.load(data / "rasters" / "jacksboro_fault_dem.npz")["elevation"][:60, :70]
    graph = gp.Graph.from_raster(height, connectivity=4)
    steep = abs(height.ravel()[graph.tail] - height.ravel()[graph.head])
    cell = np.arange(height.size).reshape(height.shape)
    check(
        graph.with_weights(1000 // (1 + steep)),
        cell[8:20, 8:20].ravel(),
        cell[40:52, 45:60].ravel(),
    )
