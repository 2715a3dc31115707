"""How thick a wall of vertices must be to part a surface whose edges go straight past others."""

from __future__ import annotations

from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._raster import RasterEdges


def thickness(edges: EdgeList) -> float:
    """In vertices. On a mesh it is an estimate."""
    if edges.unfolding is not None:
        return 1 + edges.unfolding.depth / 2
    return longest_step(edges, edges.num_vertices)


def longest_step(edges: EdgeList, cells: int) -> int:
    """Of a raster, in rows or columns. On any other graph it is 1."""
    if edges.transform is None:
        return 1
    if isinstance(edges, RasterEdges):
        return max(1, edges.cells.directions.bit_length() - 3)
    return 1 + (edges.num_arcs > 8 * cells) + (edges.num_arcs > 16 * cells)
