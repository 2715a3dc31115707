import networkx as nx
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import gpuplanar as gp
from tests.planar.oracles import SHAPES, from_pairs, shapes

POINTS = np.random.default_rng(0).random((50, 2))
PICTURES = {
    "graph": lambda g: (g,),
    "faces": lambda g: (g,),
    "separator": lambda g: (g, gp.separator(g)),
    "division": lambda g: (g, gp.r_division(g, 12)),
    "tree": lambda g: (g, gp.dfs_tree(g)),
    "distances": lambda g: (g, gp.shortest_paths(g, 0)),
    "edges": lambda g: (g, gp.betweenness(g).edge),
    "visibility": lambda g: (g,),
    "layers": lambda g: (POINTS, gp.maximal_layers(POINTS, backend=g.backend)),
    "chain": lambda g: (POINTS, gp.longest_chains(POINTS, backend=g.backend).chain_to(0)),
}


@pytest.mark.parametrize("name", PICTURES)
def test_each_picture_has_colour_on_it(backend, name):
    figure = Figure(figsize=(3, 3))
    ax, canvas = figure.subplots(), FigureCanvasAgg(figure)
    graph = gp.embed_st(gp.generators.st_graph(40, backend=backend))
    assert getattr(gp.plot, name)(*PICTURES[name](graph), ax=ax) is ax
    canvas.draw()
    assert (np.ptp(np.asarray(canvas.buffer_rgba())[..., :3], axis=2) > 40).sum() > 20


@pytest.mark.parametrize("values", [[0, 1, 5, np.inf], [0, -1, -5, np.nan]])
def test_a_greater_value_is_wider_and_on_top(values):
    ax = gp.plot.edges(gp.generators.grid(1, 5), values, ax=Figure().subplots())
    assert [lines.get_paths()[0].vertices[0, 0] for lines in ax.collections] == [0, 1, 2]
    assert (np.diff([lines.get_linewidth()[0] for lines in ax.collections]) > 0).all()


@pytest.mark.parametrize("listed", [False, True])
def test_a_raster_has_its_first_row_on_top(listed):
    graph = gp.Graph.from_raster(np.ones((3, 2)))
    graph = graph.with_weights(graph.weight) if listed else graph
    ax = gp.plot.distances(graph, range(6), path=[0, 2], ax=Figure().subplots())
    first, last = ax.transData.transform(graph.coords[[0, -1]])
    assert first[1] > last[1]


@pytest.mark.parametrize("shape", SHAPES)
def test_the_layout_has_no_crossings(shape):
    pairs = shapes(24)[shape]
    z = gp.plot.layout(from_pairs(pairs, 26)) @ [1, 1j]
    assert len(np.unique(z.round(12))) == 26
    start, end = z[pairs].T
    sides = [((point[:, None] - start) * (end - start).conj()).imag for point in (start, end)]
    straddles = sides[0] * sides[1] < -1e-20
    shares_an_end = (pairs[:, None, :, None] == pairs[:, None]).any(axis=(2, 3))
    assert not (straddles & straddles.T & ~shares_an_end).any()


@pytest.mark.parametrize("pairs", [[], [(0, 1)], nx.petersen_graph().edges])
def test_every_graph_gets_a_layout(pairs):
    graph = from_pairs(pairs)
    assert np.isfinite(gp.plot.layout(graph)).sum() == 2 * graph.num_vertices
