"""Every primitive and method, with the bounds on its work and span that the docs state."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

import gpuplanar as gp
from gpuplanar import primitives
from tests.simt.device import machine
from tests.span import shapes
from tests.span.shapes import Shape

TEAM = 256


@dataclass(frozen=True)
class Counts:
    work: int
    span: int
    launches: int
    waits: int
    busy: int
    longest: int


def counted(call):
    work, span, busy, machine.longest_launch = machine.work, machine.span, machine.busy, 0
    with gp.trace() as trace:
        call()
    work, span, busy = machine.work - work, machine.span - span, machine.busy - busy
    launches, waits = trace.launches, trace.synchronizations
    return Counts(work, span, launches, waits, round(busy / max(span, 1)), machine.longest_launch)


def count_as_a_large_gpu():
    machine.multiprocessors, machine.settings.detect_races = 108, False


@dataclass(frozen=True)
class Case:
    """Bounds are written as in the docs. Inputs have `scale` times the size of others'."""

    name: str
    call: Callable
    inputs: dict[str, Callable[[int], Shape]]
    work: str
    span: str
    scale: float = 1

    def measure(self, input_name, n):
        """The counts, and the values of the two bounds."""
        shape = self.inputs[input_name](int(n * self.scale))
        counts = counted(lambda: self.call(shape.value))
        return counts, _value(self.work, shape), _value(self.span, shape)


def _value(bound, shape):
    """Of a sum of products, such as "D + n log² n / 256"."""
    n, log = shape.n, math.log2(shape.n)
    factors = {"n": n, "n²": n * n, "√n": n**0.5, "D": shape.depth, "Δ": shape.degree}
    factors |= {
        "n^¾": n**0.75,
        "log": log,
        "log²": log**2,
        "log³": log**3,
        "/256": 1 / TEAM,
        "1": 1,
    }
    terms = bound.replace("/ 256", "/256").split(" + ")
    for power in ("log³", "log²", "log"):
        terms = [term.replace(f"{power} n", power) for term in terms]
    return sum(math.prod(factors[word] for word in term.split()) for term in terms)


def _named(*makers, **options):
    return {maker.__name__: partial(maker, **options) for maker in makers}


def _matrices(rows_and_columns):
    def shape(maker, n):
        return Shape(maker(*rows_and_columns(n)), n)

    return {m.__name__: partial(shape, m) for m in (shapes.convex, shapes.jumping, shapes.banded)}


GRAPHS = _named(shapes.grid, shapes.path, shapes.ladder, shapes.star, shapes.comb, shapes.k2n)
TREES = _named(shapes.path, shapes.star, shapes.comb)
BLOCKS = _named(shapes.grid, shapes.ladder, shapes.k2n)
PLAIN_ST = _named(shapes.grid, shapes.path, shapes.ladder, shapes.k2n, directed=True)
ST_GRAPHS = PLAIN_ST | _named(shapes.alignment)
DAGS = ST_GRAPHS | _named(shapes.star, shapes.comb, directed=True)
ORDERS = _named(shapes.shuffled, shapes.ascending, shapes.descending)
WIDE, SQUARE = _matrices(lambda n: (8, n)), _matrices(lambda n: (4 * math.isqrt(n),) * 2)


def on_gpu(function, *arguments, **options):
    return function(*arguments, backend="cuda", **options)


def eight_sources(graph):
    return np.linspace(0, graph.num_vertices - 1, 8).astype(int)


def _successors(order, last):
    successor = np.empty(len(order), int)
    successor[order] = np.append(order[1:], last)
    return successor


def _offsets(order):
    """One segment has half of all."""
    return np.append(np.arange(len(order) // 2), len(order))


def _points(order):
    return np.stack([np.arange(len(order)), order], axis=1)


def _on_edges(function):
    return lambda graph: function(graph.tail, graph.head)


def _several_tiles(n):
    return shapes.raster(9 * n)


def _tree(method):
    return lambda graph: gp.shortest_paths(graph, 0, method=method)


def _rows(method):
    return lambda graph: gp.distance_matrix(graph, eight_sources(graph), method=method)


def _by_index(call):
    return lambda graph: call(gp.PathIndex(graph), eight_sources(graph))


def _ones(graph):
    return np.ones(graph.num_vertices)


def _of_points(function, method):
    return lambda order: on_gpu(function, _points(order), method=method)


def _between_borders(graph):
    if isinstance(graph, gp.LayeredGraph):
        layer = gp.to_numpy(graph.layer)
        ends = np.flatnonzero(layer == 0), np.flatnonzero(layer == layer.max())
    else:
        ends = np.arange(graph.shape[1]), graph.num_vertices - 1 - np.arange(graph.shape[1])
    return gp.distance_matrix(graph, *ends, method="monge")


def _seam(graph):
    rows, columns = graph.shape
    return gp.minimum_cut(graph, np.arange(columns), (rows - 1) * columns + np.arange(columns))


def _cut_inside(graph):
    row, column = np.indices(graph.shape).reshape(2, -1) / graph.shape[0]
    one, other = (np.flatnonzero(np.hypot(row - at, column - at) < 0.15) for at in (0.3, 0.7))
    return gp.minimum_cut(graph, one, other)


def _st_views(graph):
    st = gp.embed_st(graph)
    return st.visibility(), st.total_orders()


# fmt: off
CASES = [
    Case("scan", partial(on_gpu, primitives.scan), ORDERS, "n", "log n", scale=16),
    Case("segmented_reduce", lambda x: on_gpu(primitives.segmented_reduce, x, _offsets(x)),
         ORDERS, "n", "log n", scale=16),
    Case("segmented_expand", lambda x: on_gpu(primitives.segmented_expand, _offsets(x)),
         ORDERS, "n log n", "log n"),
    Case("list_rank", lambda x: on_gpu(primitives.list_rank, _successors(x, -1)),
         ORDERS, "n", "log n", scale=16),
    Case("cycle_rank", lambda x: on_gpu(primitives.cycle_rank, _successors(x, x[0])),
         ORDERS, "n log n", "log n", scale=16),
    Case("connected_components", _on_edges(primitives.connected_components),
         GRAPHS, "n log n", "log² n"),
    Case("spanning_forest", _on_edges(primitives.spanning_forest), GRAPHS, "n log n", "log² n"),
    Case("biconnected_components", _on_edges(primitives.biconnected_components),
         GRAPHS, "n log n", "log² n"),
    Case("euler_tour", _on_edges(primitives.euler_tour), TREES, "n log n", "log² n"),
    Case("tropical_matmul", lambda m: on_gpu(primitives.tropical_matmul, m, m),
         SQUARE, "n √n", "√n", scale=1 / 4),
    Case("monge_row_minima", partial(on_gpu, primitives.monge_row_minima),
         WIDE, "n", "log n + n / 256"),
    Case("monge_matmul", lambda m: on_gpu(primitives.monge_matmul, m, m),
         SQUARE, "n log n", "log² n + √n"),
    Case("from_mesh", lambda mesh: on_gpu(gp.Graph.from_mesh, *mesh, unfold=4),
         _named(shapes.mesh, shapes.cone), "n", "log n", scale=1 / 4),
    Case("embed", gp.embed, GRAPHS, "n log n", "log² n"),
    Case("embed_st", _st_views, PLAIN_ST, "n log n", "log² n"),
    Case("shortest_paths dijkstra", _tree("dijkstra"), GRAPHS, "n log n", "n log n"),
    Case("shortest_paths frontier", _tree("frontier"), GRAPHS | {"raster": _several_tiles},
         "n log n", "D + log n + n / 256"),
    Case("shortest_paths regions", _tree("regions"), GRAPHS, "n √n log n", "n^¾ log n + Δ",
         scale=1 / 16),
    Case("shortest_paths sweep", _tree("sweep"), DAGS, "n", "D + n / 256"),
    Case("shortest_paths monge", _tree("monge"), _named(shapes.layered), "n log² n", "log³ n"),
    Case("distance_matrix dijkstra", _rows("dijkstra"), GRAPHS, "n log n", "n log n"),
    Case("distance_matrix frontier", _rows("frontier"), GRAPHS, "n log n", "D + log n + n / 256"),
    Case("distance_matrix index", _rows("index"), GRAPHS, "n √n", "√n log n + n / 256",
         scale=1 / 4),
    Case("distance_matrix sweep", _rows("sweep"), DAGS, "n", "D + n / 256"),
    Case("distance_matrix monge", partial(gp.distance_matrix, method="monge"),
         ST_GRAPHS, "n² log n", "log³ n + Δ", scale=1 / 64),
    Case("distance_matrix monge, borders", _between_borders, _named(shapes.alignment),
         "n log n", "log³ n", scale=16),
    Case("distance_matrix monge, layers", _between_borders, _named(shapes.layered),
         "n log² n", "log³ n", scale=1 / 4),
    Case("sliding_alignment", lambda g: gp.sliding_alignment(g, g.shape[1] // 2),
         _named(shapes.alignment), "n log n", "D log n + n / 256", scale=1 / 4),
    Case("minimum_cut Hassin's", _seam, _named(shapes.raster),
         "n log n", "D + log² n + n / 256"),
    Case("minimum_cut Reif's", _cut_inside, _named(shapes.raster),
         "n log² n", "D log n + log³ n + n / 256"),
    Case("longest_path_matrix sweep", lambda g: gp.longest_path_matrix(g, eight_sources(g)),
         DAGS, "n", "D + n / 256", scale=1 / 4),
    Case("longest_path_matrix chains", partial(gp.longest_path_matrix, method="chains"),
         ST_GRAPHS, "n² log n", "log³ n", scale=1 / 64),
    Case("routes", _by_index(lambda index, ends: index.routes(ends, ends[::-1])),
         GRAPHS, "n √n", "√n log n + n / 256", scale=1 / 4),
    Case("sum_along", _by_index(lambda index, ends: index.sum_along(index.graph.weight, ends)),
         GRAPHS, "n √n", "√n log n + n / 256", scale=1 / 4),
    Case("edge_loads", _by_index(lambda ix, ends: ix.edge_loads([_ones(ix.graph)] * 8, ends)),
         GRAPHS, "n √n", "√n log n + n / 256", scale=1 / 4),
    Case("nearest", lambda g: gp.nearest(g, eight_sources(g), None, 5),
         GRAPHS, "n log n", "D + log n + n / 256", scale=1 / 4),
    Case("accessibility", lambda g: gp.accessibility(g, _ones(g), eight_sources(g), limit=200),
         GRAPHS, "n log n", "D + log n + n / 256", scale=1 / 4),
    Case("betweenness", lambda g: gp.betweenness(g, eight_sources(g)),
         GRAPHS, "n log n", "D + log n + n / 256", scale=1 / 4),
    Case("separator gazit_miller", partial(gp.separator, method="gazit_miller"),
         GRAPHS, "n log n", "√n + log² n + n / 256"),
    Case("separator fundamental_cycle", partial(gp.separator, method="fundamental_cycle"),
         GRAPHS, "n log n", "D + log² n + n / 256"),
    Case("r_division", partial(gp.r_division, r=8), GRAPHS, "n log² n", "√n log n + log³ n",
         scale=1 / 4),
    Case("cycle_separator", gp.cycle_separator, BLOCKS, "n log n", "log² n"),
    Case("dfs_tree separator", partial(gp.dfs_tree, method="separator"),
         GRAPHS, "n log² n", "log³ n", scale=1 / 4),
    Case("dfs_tree leftmost", partial(gp.dfs_tree, method="leftmost"),
         PLAIN_ST, "n log n", "log² n"),
    Case("longest_chains monge", _of_points(gp.longest_chains, "monge"),
         ORDERS, "n²", "log³ n", scale=1 / 8),
    Case("chain_matrix sweep", _of_points(gp.chain_matrix, "sweep"),
         ORDERS, "n² log n", "n log n", scale=1 / 32),
    Case("chain_matrix monge", _of_points(gp.chain_matrix, "monge"),
         ORDERS, "n² log n", "log³ n", scale=1 / 32),
]
# fmt: on
