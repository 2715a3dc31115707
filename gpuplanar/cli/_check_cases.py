"""What ``gpuplanar check`` runs. Inputs are whole numbers, so that results must agree exactly."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from gpuplanar import generators, primitives
from gpuplanar.backend._base import Array
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.chains._chains import (
    chain_matrix,
    longest_chains,
    longest_increasing_subsequence,
    maximal_layers,
)
from gpuplanar.cuts._cut import minimum_cut
from gpuplanar.dfs._dfs_tree import dfs_tree
from gpuplanar.graph._graph import Graph
from gpuplanar.index._arithmetic import PRECISIONS
from gpuplanar.index._index import PathIndex
from gpuplanar.paths._betweenness import betweenness
from gpuplanar.paths._longest import longest_path_matrix
from gpuplanar.paths._near import accessibility, distances_within, nearest
from gpuplanar.paths._queries import distance_matrix, path_tree, shortest_paths
from gpuplanar.paths._sliding import sliding_alignment
from gpuplanar.planar._alignment import alignment_grid
from gpuplanar.planar._embed import embed
from gpuplanar.planar._embed_st import embed_st
from gpuplanar.planar._layered import embed_layered
from gpuplanar.search._region_index import RegionIndex
from gpuplanar.separators._cycle_separator import cycle_separator
from gpuplanar.separators._separator import separator


class Inputs:
    """Seeded inputs, put by ``place`` into the memory of the backend under test."""

    def __init__(self, size: int, place: Callable[[Array], Array], backend: str | None) -> None:
        self.size, self.place, self.backend = size, place, backend
        self.rng = np.random.default_rng(0)

    def numbers(self, shape: Any, high: int = 100, dtype: Any = np.float64) -> Array:
        return self.place(self.rng.integers(high, size=shape).astype(dtype))

    def vertices(self, count: int) -> Array:
        return self.numbers(count, self.size**2, np.int64)

    def offsets(self, size: int) -> Array:
        return self.place(np.sort(np.append(self.rng.integers(size, size=self.size), [0, size])))

    def grid(self) -> Graph:
        cost = self.numbers((self.size, self.size))
        return Graph.from_raster(cost, connectivity=4, backend=self.backend)

    def planar(self) -> Graph:
        return self.placed(generators.random_planar(self.size**2, weights=(0, 99), backend="numpy"))

    def placed(self, graph: Graph) -> Graph:
        tail, head, weight, coords = map(
            self.place, (graph.tail, graph.head, graph.weight, graph.coords)
        )
        return Graph.from_edges(
            tail, head, weight, directed=graph.directed, coords=coords, backend=self.backend
        )

    def streets(self) -> Graph:
        """A directed grid with a fifth of its arcs missing, and some bridges."""
        grid = Graph.from_raster(np.ones((self.size, self.size)), connectivity=4, backend="numpy")
        ends = np.block([[grid.tail, grid.head], [grid.head, grid.tail]])
        ends = ends[:, self.rng.random(ends.shape[1]) < 0.8]
        ends = np.hstack([ends, self.rng.integers(self.size**2, size=(2, 5))])
        tail, head = map(self.place, ends)
        return Graph.from_edges(
            tail, head, self.numbers(len(tail)), num_vertices=self.size**2, backend=self.backend
        )


Case = Callable[[Inputs], Iterable[Array]]


def _scan(x: Inputs) -> Iterator[Array]:
    size = 30 * x.size**2
    for dtype in (np.int32, np.int64, np.float32, np.float64):
        values, offsets = x.numbers(size, 3, dtype), x.offsets(size)
        for op in ("add", "min", "max"):
            yield primitives.scan(
                values, op, exclusive=op == "add", segments=offsets, backend=x.backend
            )


def _segments(x: Inputs) -> Iterator[Array]:
    size = 30 * x.size**2
    yield from primitives.segmented_expand(x.offsets(size), backend=x.backend)
    yield primitives.segmented_reduce(x.numbers(size), x.offsets(size), backend=x.backend)


def _tropical_matmul(x: Inputs) -> Iterator[Array]:
    for dtype in (np.float32, np.float64):
        a = x.numbers((2, 3 * x.size, x.size), 100, dtype)
        b = x.numbers((x.size, 2 * x.size), 100, dtype)
        for semiring in ("min_plus", "max_plus"):
            yield primitives.tropical_matmul(a, b, semiring, backend=x.backend)
            yield from primitives.tropical_matmul_with_arg(a, b, semiring, backend=x.backend)


def _lists(x: Inputs) -> Iterator[Array]:
    size = 10 * x.size**2
    order, successor = x.rng.permutation(size), np.full(size, -1)
    successor[order[:-1]] = np.where(x.rng.random(size - 1) < 0.01, -1, order[1:])
    yield primitives.list_rank(x.place(successor), x.numbers(size), backend=x.backend)
    yield from primitives.cycle_rank(x.place(order), backend=x.backend)


def _connectivity(x: Inputs) -> Iterator[Array]:
    n = x.size**2
    tail, head = x.vertices(n), x.vertices(n)
    for call in (
        primitives.connected_components,
        primitives.spanning_forest,
        primitives.biconnected_components,
    ):
        yield call(tail, head, n, backend=x.backend)
    child = np.arange(1, n)
    tour = primitives.euler_tour(x.place(x.rng.integers(child)), x.place(child), backend=x.backend)
    yield from (tour.parent, tour.depth, tour.preorder, tour.subtree_sums(x.numbers(n)))
    yield tour.lowest_common_ancestors(tail, head)


def _monge(x: Inputs) -> Iterator[Array]:
    points = np.sort(x.rng.integers(500, size=(2, 3 * x.size)))
    gap = points[0, :, None] - points[1]
    matrix = np.where(abs(gap) < 150, gap**2, np.inf)
    yield from primitives.monge_row_minima(x.place(matrix), check=True, backend=x.backend)
    yield primitives.monge_matmul(
        x.place(-matrix), x.place(-matrix.T), "max_plus", backend=x.backend
    )


def _planar_graph(x: Inputs) -> Iterator[Array]:
    planar = embed(x.planar())
    for graph in (planar, planar.dual(), planar.triangulate(), planar.subgraph(x.vertices(x.size))):
        yield from (graph.origin, graph.next, graph.prev, graph.face)


def _graph(x: Inputs) -> Iterator[Array]:
    corners = x.place(np.array([[0, 0], [4, 0], [4, 3], [0, 3]]))
    faces = x.place(np.arange(4)[None])
    for graph in (x.grid(), Graph.from_mesh(corners, faces, backend=x.backend)):
        yield from (graph.tail, graph.head, graph.weight, graph.coords)


def _shortest_paths(x: Inputs) -> Iterator[Array]:
    for graph in (x.grid(), x.streets()):
        yield shortest_paths(graph, x.vertices(2), method="dijkstra").distance
        tree = shortest_paths(graph, x.vertices(2), method="frontier", limit=20 * x.size)
        yield from (tree.distance, tree.parent, tree.parent_edge, tree.path_to(x.size))
        yield distance_matrix(graph, x.vertices(9), x.vertices(5), method="dijkstra")
        yield distance_matrix(graph, x.vertices(3), method="frontier")
    leaves = np.arange(1, 5000)  # So many that all teams share their round.
    star = Graph.from_edges(x.place(0 * leaves), x.place(leaves), directed=False, backend=x.backend)
    yield shortest_paths(star, 1, method="frontier").distance


def _surfaces(x: Inputs) -> Iterator[Array]:
    cost, cell = x.numbers((x.size, x.size + 7)), np.arange(x.size**2).reshape(x.size, x.size)
    for connectivity in (16, 32):
        land = Graph.from_raster(cost, connectivity=connectivity, elevation=cost, backend=x.backend)
        yield shortest_paths(land.reversed(), x.vertices(2)).distance
        yield distances_within(land, 900, x.vertices(3)).distance
    squares = np.stack([cell[:-1, :-1], cell[:-1, 1:], cell[1:, 1:], cell[1:, :-1]], axis=2)
    points = np.column_stack([*np.divmod(cell.ravel(), x.size), x.rng.random(cell.size)])
    mesh = Graph.from_mesh(
        x.place(points), x.place(squares.reshape(-1, 4)), unfold=4, backend=x.backend
    )
    yield from (mesh.head, mesh.weight)


def _path_index(x: Inputs) -> Iterator[Array]:
    for graph in (x.grid(), x.streets()):
        index = PathIndex(graph)
        yield index.distance_matrix(x.vertices(20))
        yield index.distance_matrix(x.vertices(5), x.vertices(7), dtype=np.float32)
        yield index.with_weights(x.numbers(graph.num_edges)).distances(x.vertices(9), x.vertices(9))
        yield index.shortest_paths(x.vertices(2)).parent_edge
    # Thirds are added as floats. The last weights are whole, but their total does not fit 32 bits.
    weight = to_numpy((graph := x.streets()).weight)
    for precision in PRECISIONS:
        index = PathIndex(graph.with_weights(x.place(weight / 3)), precision=precision)
        yield from (index.distance_matrix(x.vertices(40)), index.distances(0, x.vertices(9)))
        yield index.distance_matrix(x.vertices(40), x.vertices(30))
    heavy = index.with_weights(x.place(weight + 2**31 // graph.num_edges))
    yield heavy.distance_matrix(x.vertices(3))


def _routes(x: Inputs) -> Iterator[Array]:
    for graph in (x.grid(), x.streets()):
        index, ends = PathIndex(graph), (x.vertices(9), x.vertices(9))
        routes = index.routes(*ends)
        yield from (routes.offsets, routes.edges, routes.vertices(0))
        for columns in range(1, 5):
            yield index.sum_along(x.numbers((graph.num_edges, columns)), *ends)
        has_path = to_numpy(index.distance_matrix(*ends)) < np.inf
        yield index.edge_loads(x.place(x.rng.integers(9, size=(9, 9)) * has_path), *ends)


def _near(x: Inputs) -> Iterator[Array]:
    graph, sources, targets = x.streets(), x.vertices(9), x.vertices(20)
    found, within = nearest(graph, sources, targets, 3), distances_within(graph, 150, sources)
    yield from (found.distance, found.target, within.offsets, within.target, within.distance)
    yield accessibility(graph, x.numbers(20), sources, targets, decay=lambda distance: distance)
    between = betweenness(graph, sources)
    # Tied paths share in fractions, whose last digits may differ.
    for each in (between.vertex, between.edge):
        yield x.place(to_numpy(each).astype(np.float32))


def _separators(x: Inputs) -> Iterator[Array]:
    planar = embed(x.planar())
    for method in ("gazit_miller", "fundamental_cycle", "auto"):
        yield separator(planar, cost=x.numbers(x.size**2), method=method).side
    yield cycle_separator(x.grid()).cycle
    yield PathIndex(planar, order="planar").distances(x.vertices(5), x.vertices(5))


def _regions(x: Inputs) -> Iterator[Array]:
    for graph in (x.planar(), x.streets()):
        index = RegionIndex(graph, r=x.size + 20)
        yield from (index.division.edge_region, index.shortest_paths(x.vertices(2)).parent_edge)


def _dfs_tree(x: Inputs) -> Iterator[Array]:
    for method in ("stack", "separator"):
        tree = dfs_tree(x.planar(), method=method)
        yield from (tree.parent, tree.preorder)


def _st_graphs(x: Inputs) -> Iterator[Array]:
    st = embed_st(x.placed(generators.st_graph(4 * x.size, weights=(0, 99), backend="numpy")))
    yield from (st.left_order, st.right_order, *st.vertex_faces(), st.st_dual().left_order)
    yield from (order.face for order in st.total_orders())
    yield from (st.visibility().left, dfs_tree(st, method="leftmost").preorder)
    for method in ("sweep", "monge"):
        yield distance_matrix(st, method=method)
    for method in ("sweep", "chains"):
        yield longest_path_matrix(st, method=method)
    grid = alignment_grid(x.numbers((x.size, x.size)), 30, x.numbers(x.size), backend=x.backend)
    yield shortest_paths(grid, 0).parent_edge
    yield path_tree(grid, 0, distance_matrix(grid, [0])[0]).parent_edge


def _alignments(x: Inputs) -> Iterator[Array]:
    p, q = x.size, 3 * x.size
    grid = alignment_grid(x.numbers((p, q)), 30, x.numbers(q), backend=x.backend)
    top = np.arange(q + 1)
    for method, dtype in (("sweep", np.float32), ("sweep", np.float64), ("monge", np.float64)):
        yield distance_matrix(grid, top, p * (q + 1) + top, method=method, dtype=dtype)
    yield sliding_alignment(grid, p)


def _cuts(x: Inputs) -> Iterator[Array]:
    """Their values alone, as a search may take any of several least cuts."""
    cell, grid = np.arange(x.size**2).reshape(x.size, x.size), embed(x.grid())
    # Capacities of many sizes make the dual's paths wind, so that the bounds leave work to do.
    graph = grid.with_weights(x.place(2.0 ** x.rng.integers(12, size=grid.num_edges)))
    middle = cell[x.size // 3 : -x.size // 3, x.size // 3 : -x.size // 3].ravel()
    border = np.concatenate([cell[0], cell[-1], cell[:, 0], cell[:, -1]])
    ends = [
        (cell[0], cell[-1]),
        (middle, border),
        (middle[:3], border),
        (cell[1, 1:-1], cell[-2, 1:-1]),
    ]
    yield x.place(np.array([minimum_cut(graph, one, other).value for one, other in ends]))


def _layered(x: Inputs) -> Iterator[Array]:
    plain = generators.layered_digraph(x.size, x.size, weights=(-9, 99), backend="numpy")
    position, layer = to_numpy(plain.coords).T
    graph = embed_layered(x.placed(plain), x.place(layer), x.place(position))
    for method in ("sweep", "monge"):
        tree = shortest_paths(graph, [1, x.size // 2], method=method)
        yield from (tree.distance, tree.parent_edge)
    ends = np.flatnonzero(layer == 0), np.flatnonzero(layer == layer.max())
    yield longest_path_matrix(graph, *ends, method="monge")


def _chains(x: Inputs) -> Iterator[Array]:
    points, weights = x.numbers((6 * x.size, 2), 30), x.numbers(6 * x.size)
    for method in ("sweep", "monge"):
        chains = longest_chains(points, weights, method=method, backend=x.backend)
        yield from (chains.length, chains.chain_to(0))
        yield chain_matrix(points, weights, strict=True, method=method, backend=x.backend)
    yield longest_chains(
        points, weights, ends=x.place(to_numpy(points) + 2), backend=x.backend
    ).length
    yield maximal_layers(points, backend=x.backend)
    yield longest_increasing_subsequence(weights, backend=x.backend)


CASES: dict[str, Case] = {
    "scan": _scan,
    "segmented expand and reduce": _segments,
    "tropical_matmul": _tropical_matmul,
    "list and cycle ranks": _lists,
    "components and Euler tours": _connectivity,
    "Monge search": _monge,
    "Graph": _graph,
    "PlanarGraph": _planar_graph,
    "shortest_paths": _shortest_paths,
    "straight paths on surfaces": _surfaces,
    "PathIndex": _path_index,
    "routes, sums and loads": _routes,
    "what is near, and betweenness": _near,
    "separators": _separators,
    "r_division and RegionIndex": _regions,
    "dfs_tree": _dfs_tree,
    "st-graphs": _st_graphs,
    "tables and windows of alignments": _alignments,
    "minimum_cut": _cuts,
    "layered digraphs": _layered,
    "chains": _chains,
}
