"""Pictures of graphs, and of results on them."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuplanar.arguments import _gate as gate
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.graph._graph import Graph, edges_of
from gpuplanar.graph._raster import RasterEdges
from gpuplanar.planar._embed import embed
from gpuplanar.planar._embed_st import embed_st
from gpuplanar.plot._canvas import (
    BLUE,
    FAINT,
    ORANGE,
    RED,
    axes_for,
    dot_area,
    draw_segments,
    line_width,
    palette,
    values_for,
)
from gpuplanar.plot._layout import layout
from gpuplanar.plot._maps import draw_cells, orient
from gpuplanar.separators._division import Division
from gpuplanar.separators._separator import Separator

# An edge takes one of so many shades, so that there are few lines to draw.
_SHADES = 63
_WIDEST = 4.5


def graph(graph: Graph, *, coords: Any = None, ax: Any = None) -> Any:
    """The edges and, in a small graph, the vertices."""
    drawing = _Drawing(graph, coords, ax)
    drawing.edges(slice(None), BLUE)
    if graph.num_vertices <= 500:
        drawing.vertices(slice(None), color=BLUE)
    return drawing.ax


def faces(graph: Graph, *, coords: Any = None, ax: Any = None) -> Any:
    """The bounded faces of ``embed(graph)``, in colours."""
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path as Outline

    planar = embed(graph)
    drawing = _Drawing(planar, coords, ax)
    offsets, half_edges = map(to_numpy, planar.face_boundaries())
    corners = drawing.positions[to_numpy(planar.origin)[half_edges]]
    face = to_numpy(planar.face)[half_edges]
    following = drawing.positions[to_numpy(planar.origin)[half_edges ^ 1]]
    # A bounded face is walked counterclockwise. Those of one colour make one path.
    area = np.bincount(face, corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0])
    codes = np.full(len(corners), Outline.LINETO)
    codes[offsets[:-1]] = Outline.MOVETO
    groups = [(face % 20 == colour) & (area[face] > 0) for colour in range(20)]
    outlines = [Outline(corners[group], codes[group]) for group in groups]
    drawing.ax.add_collection(
        PathCollection(outlines, facecolors=palette(np.arange(20)), linewidths=0, alpha=0.7),
        autolim=False,
    )
    drawing.edges(slice(None), "#333333")
    return drawing.ax


def separator(graph: Graph, separator: Separator, *, coords: Any = None, ax: Any = None) -> Any:
    """The two sides in blue and orange, and the separator in red."""
    drawing = _Drawing(graph, coords, ax)
    side = values_for(separator.side, "side", graph.num_vertices, "vertices")
    edge_side = np.maximum(side[drawing.tail], side[drawing.head])
    for which, color in ((0, BLUE), (1, ORANGE), (-1, RED)):
        drawing.edges(edge_side == which, color, emphasis=3 if which < 0 else 1)
    drawing.vertices(side < 0, color=RED, s=max(6, dot_area(len(side))))
    return drawing.ax


def division(graph: Graph, division: Division, *, coords: Any = None, ax: Any = None) -> Any:
    """The regions in colours, and the boundary vertices in black."""
    drawing = _Drawing(graph, coords, ax)
    region = values_for(division.edge_region, "edge_region", graph.num_edges, "edges")
    for group in range(20):
        drawing.edges(region % 20 == group, palette(np.array(group)), emphasis=1.5)
    drawing.vertices(
        to_numpy(division.is_boundary), color="black", s=dot_area(4 * graph.num_vertices)
    )
    return drawing.ax


def tree(graph: Graph, tree: Any, *, coords: Any = None, ax: Any = None) -> Any:
    """A shortest-path or depth-first tree over its graph, with the roots in red."""
    drawing = _Drawing(graph, coords, ax)
    parent = values_for(tree.parent, "parent", graph.num_vertices, "vertices")
    drawing.edges(slice(None), FAINT, emphasis=0.6)
    child = np.flatnonzero(parent >= 0)
    draw_segments(
        drawing.ax,
        drawing.positions[child],
        drawing.positions[parent[child]],
        BLUE,
        1.6 * line_width(graph.num_edges),
    )
    drawing.vertices(np.intersect1d(np.flatnonzero(parent < 0), parent), color=RED, s=40)
    return drawing.ax


def distances(
    graph: Graph,
    distance: Any,
    *,
    path: Any = None,
    label: str = "distance",
    coords: Any = None,
    ax: Any = None,
) -> Any:
    """A value for each vertex as colour, grey where it is infinite, and a ``path`` of vertices.

    ``distance`` is an array, or a :class:`~gpuplanar.ShortestPathTree`.
    """
    from matplotlib import cm, colors

    distance = getattr(distance, "distance", distance)
    if getattr(distance, "shape", ()) == edges_of(graph).shape:
        distance = distance.ravel()
    distance = values_for(distance, "distance", graph.num_vertices, "vertices")
    path = None if path is None else gate.vertex_list(path, "path", len(distance)).to_host()
    if coords is None and isinstance(raster := edges_of(graph), RasterEdges) and len(distance):
        return draw_cells(axes_for(ax), raster, distance, path, label)
    drawing = _Drawing(graph, coords, ax)
    finite = np.isfinite(distance)
    scale = cm.ScalarMappable(
        colors.Normalize(*np.sort(distance[finite])[[0, -1]] if finite.any() else (0, 1)), "viridis"
    )
    shade = (
        np.where(finite, np.asarray(scale.norm(np.where(finite, distance, 0))) * _SHADES, -99)
        .round()
        .astype(int)
    )
    shade = np.minimum(shade[drawing.tail], shade[drawing.head])
    for level in np.unique(shade):
        drawing.edges(
            shade == level, FAINT if level < 0 else scale.get_cmap()(level / _SHADES), emphasis=3
        )
    if path is not None:
        bends = coords is None and edges_of(graph).unfolding is not None
        drawing.ax.plot(
            *(graph.points_along(path)[:, :2] if bends else drawing.positions[path]).T,
            color=RED,
            linewidth=1.8,
        )
    drawing.ax.figure.colorbar(scale, ax=drawing.ax, label=label, shrink=0.8)
    return drawing.ax


def edges(graph: Graph, values: Any, *, label: str = "", coords: Any = None, ax: Any = None) -> Any:
    """A value for each edge, such as its load, as colour and as width. The greatest are on top.

    An edge whose value is 0, or is not finite, is faint. ``label`` names the colour bar.
    """
    from matplotlib import cm, colors

    drawing = _Drawing(graph, coords, ax)
    values = values_for(values, "values", graph.num_edges, "edges").astype(float)
    values = np.where(np.isfinite(values), values, 0)
    greatest, is_signed = abs(values).max(initial=0) or 1, (values < 0).any()
    scale = cm.ScalarMappable(
        colors.Normalize(-greatest if is_signed else 0, greatest),
        "coolwarm" if is_signed else "viridis_r",
    )
    drawing.edges(values == 0, FAINT, emphasis=0.7)
    shade = np.sign(values) * np.ceil(abs(values) / greatest * _SHADES) / _SHADES
    for level in sorted(np.unique(shade[shade != 0]), key=abs):
        widest = _WIDEST / line_width(graph.num_edges)
        drawing.edges(shade == level, scale.to_rgba(level * greatest), 1 + abs(level) * widest)
    drawing.ax.figure.colorbar(scale, ax=drawing.ax, label=label, shrink=0.8)
    return drawing.ax


def visibility(graph: Graph, *, ax: Any = None) -> Any:
    """The visibility representation of a planar st-graph: vertices as bars, edges as lines."""
    st, ax = embed_st(graph), axes_for(ax)
    bars = st.visibility()
    y, left, right, x, tail, head = map(
        to_numpy, (bars.y, bars.left, bars.right, bars.x, st.tail, st.head)
    )
    width = line_width(4 * len(x))
    draw_segments(ax, np.stack([x, y[tail]], 1), np.stack([x, y[head]], 1), BLUE, width)
    draw_segments(
        ax,
        np.stack([left - 0.35, y], 1),
        np.stack([right + 0.35, y], 1),
        ORANGE,
        3 * width,
        zorder=2,
    )
    ax.set_aspect("auto")
    return ax


class _Drawing:
    def __init__(self, graph: Graph, coords: Any, ax: Any) -> None:
        n, own = edges_of(graph).num_vertices, graph.coords
        if coords is not None:
            self.positions = (
                gate.coordinates(coords, "coords").one_for_each(n, "vertices").to_host()[:, :2]
            )
        else:
            self.positions = layout(graph) if own is None else to_numpy(own)[:, :2]
        self.tail, self.head, self.ax = to_numpy(graph.tail), to_numpy(graph.head), axes_for(ax)
        if coords is None and own is not None and n:
            orient(self.ax, edges_of(graph), self.positions)

    def edges(self, which: Any, color: Any, emphasis: float = 1) -> None:
        ends = (self.positions[end[which]] for end in (self.tail, self.head))
        draw_segments(self.ax, next(ends), next(ends), color, emphasis * line_width(len(self.tail)))

    def vertices(self, which: Any, **style: Any) -> None:
        style = {"s": dot_area(len(self.positions)), "linewidths": 0, "zorder": 3} | style
        self.ax.scatter(*self.positions[which].T, **style)
