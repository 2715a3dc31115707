"""The embedding that the lines of a map give, and the polygons of its faces.

Around each vertex, edges are ordered by the directions in which their lines leave it. A face is
outside its component if the area that its boundary goes round is not positive. The lines are on the
host, and so is this work: O(n log n) for n points.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuplanar._extras import geo_library
from gpuplanar.backend._base import Array
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._maps import lines_of, map_coords
from gpuplanar.kernels.support._common import ranges
from gpuplanar.planar._embedding import (
    Embedding,
    PlanarEdges,
    embedding_of,
    outer_face,
    rotation_in_order,
)
from gpuplanar.primitives._ids import interleave, pack, run_starts, unpack
from gpuplanar.primitives._union_find import lowest_connected

SPLIT_MENDS_IT = (
    "split=True cuts the lines of a table or a layer where they cross at one height, "
    "and bridges and tunnels must be left out"
)
# An area is off by far less than this share of its terms.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class _Courses:
    """The points of each edge from its tail to its head, in CSR form. None repeats its last."""

    offsets: Array
    points: Array
    edge: Array

    @staticmethod
    def of(edges: EdgeList) -> _Courses:
        host, m, coords = edges.backend.to_host, edges.num_edges, map_coords(edges)
        lines = lines_of(edges, np.arange(m))
        points, edge = geo_library("shapely").get_coordinates(lines, return_index=True)
        bounds = np.searchsorted(edge, np.arange(m + 1))
        first, last = bounds[:-1], bounds[1:] - 1
        tail, head = coords[host(edges.tail)], coords[host(edges.head)]
        forth, back = (
            np.hypot(*(points[first] - one).T) + np.hypot(*(points[last] - other).T)
            for one, other in ((tail, head), (head, tail))
        )
        at = np.arange(len(edge))
        points = points[np.where((back < forth)[edge], (first + last)[edge] - at, at)]
        # Ends that were joined within a tolerance must meet exactly.
        points[first], points[last] = tail, head
        is_new = run_starts(NUMPY, edge) | (points != np.roll(points, 1, axis=0)).any(axis=1)
        is_new[last] |= np.bincount(edge, is_new, m) < 2
        return _Courses(
            np.searchsorted(edge[is_new], np.arange(m + 1)), points[is_new], edge[is_new]
        )

    def angles(self) -> Array:
        """Of each half-edge, counterclockwise from the negative x axis."""
        first, last = self.offsets[:-1], self.offsets[1:] - 1
        step = self.points[interleave(NUMPY, first + 1, last - 1)]
        step -= self.points[interleave(NUMPY, first, last)]
        return np.arctan2(step[:, 1] + 0.0, step[:, 0] + 0.0)

    def areas(self, origin: Array) -> Array:
        """What each half-edge adds to the area on its left, seen from its edge's ``origin``."""
        x, y = (self.points - origin[self.edge]).T
        terms = (x[:-1] * y[1:] - x[1:] * y[:-1]) * (self.edge[1:] == self.edge[:-1])
        area = np.bincount(self.edge[:-1], terms, len(origin)) / 2
        return interleave(NUMPY, area, -area)

    def lines(self) -> Array:
        return geo_library("shapely").linestrings(self.points, indices=self.edge)


def embedding_of_lines(edges: EdgeList) -> Embedding:
    backend, courses = edges.backend, _Courses.of(edges)
    origin, angle = backend.to_host(edges.origins()), courses.angles()
    # Edges along one line, such as the two ways of a street, ascend at one end and descend at the
    # other.
    back = np.arange(len(origin)) ^ 1
    ascends = (origin < origin[back]) | ((origin == origin[back]) & (angle < angle[back]))
    order = np.lexsort((np.where(ascends, back, -1 - back), angle)).astype(np.int32)
    rotation = rotation_in_order(
        backend, edges.origins(), edges.num_vertices, backend.asarray(order)
    )
    embedding = embedding_of(backend, rotation)
    face = backend.to_host(embedding.face)
    part, area = _parts_and_areas(edges, courses, face)
    leftmost = part[face[2 * courses.edge[courses.points[:, 0].argmin()]]]
    outside = _outsides(part, area, face)
    return replace(embedding, outer=int((face == outside[part[outside] == leftmost][0]).argmax()))


def _parts_and_areas(
    edges: EdgeList, courses: _Courses, face: Array, sense: int = 1
) -> tuple[Array, Array]:
    """For each face, the lowest vertex of its component, and a lower bound on its area."""
    backend = edges.backend
    root = lowest_connected(backend, edges.tail, edges.head, edges.num_vertices)
    root, part = backend.to_host(root.take(edges.tail)), np.empty(face.max() + 1, np.int32)
    part[face] = root.repeat(2)
    terms = sense * courses.areas(map_coords(edges)[root])
    return part, np.bincount(face, terms - _ROUNDING * abs(terms))


def _outsides(part: Array, area: Array, face: Array) -> Array:
    """The face with the least area in each component, and of equals the longest."""
    order = np.lexsort((-np.bincount(face), area, part))
    return order[run_starts(NUMPY, part[order])]


def face_polygons(planar: PlanarEdges) -> Any:
    shapely, series = geo_library("shapely"), geo_library("geopandas").GeoSeries
    map_coords(planar)
    if not planar.num_edges:
        return series([], crs=planar.crs)
    courses, face = _Courses.of(planar), planar.backend.to_host(planar.embedding.face)
    lines = courses.lines()
    line = _first_copies(lines)
    if crossing := _crossing(courses, lines, np.unique(line)):
        remedy = "subgraph can leave some edges out" if planar.geometry is None else SPLIT_MENDS_IT
        raise ValueError(f"seen from above, {crossing}, so the faces are no polygons; {remedy}")
    part, area = _parts_and_areas(planar, courses, face)
    # The outside is the largest face. Where just one other is as large, the embedding says which.
    lean = area.max() + area.min()
    if abs(lean) < 1e-6 * area.max():
        lean = area[outer_face(planar)]
    if lean > 0:
        # A mesh may be wound clockwise, and its embedding is then the mirror of its drawing.
        area = _parts_and_areas(planar, courses, face, sense=-1)[1]
    outside = _outsides(part, area, face)
    polygons = _bounded_by(lines, line.repeat(2), face, len(part))
    covered = np.bincount(part, shapely.area(polygons))[part[outside]]
    if not np.allclose(covered, 2 * shapely.area(polygons[outside]), rtol=1e-6, atol=0):
        raise ValueError(
            "the faces of this embedding are not those of the drawing; embed a Graph that has "
            "these coords and lines, and no mesh faces"
        )
    polygons[outside] = None
    if len(outside) > 1:
        around = _faces_around(polygons, part, outside, map_coords(planar))
        polygons = _bounded_by(lines, line.repeat(2), around[face], len(part))
        polygons[outside] = None
    return series(polygons, crs=planar.crs).rename_axis("face")


def _first_copies(lines: Array) -> Array:
    """For each line, the first that has the same points, in either direction."""
    shapely, first = geo_library("shapely"), dict[bytes, int]()
    keys = shapely.to_wkb(shapely.normalize(lines)).tolist()
    return np.array([first.setdefault(key, at) for at, key in enumerate(keys)])


def _bounded_by(lines: Array, line: Array, face: Array, faces: int) -> Array:
    """The area of each face. A line that it passes twice, such as a dead end, bounds nothing."""
    shapely = geo_library("shapely")
    pairs, count = np.unique(pack(face, line), return_counts=True)
    (face, line), polygons = unpack(pairs[count % 2 == 1]), np.full(faces, None, object)
    if len(face):
        shapely.multilinestrings(lines[line], indices=face, out=polygons)
    polygons = shapely.build_area(polygons)
    polygons[~(shapely.area(polygons) > 0)] = shapely.Polygon()
    return polygons


def _faces_around(polygons: Array, part: Array, outside: Array, coords: Array) -> Array:
    """Each face, but for an island's outside the smallest face of another part that holds it."""
    shapely, around = geo_library("shapely"), np.arange(len(part))
    corners = shapely.points(coords[part[outside]])
    island, holder = shapely.STRtree(polygons).query(corners, predicate="within")
    order = np.lexsort((shapely.area(polygons[holder]), island))
    order = order[part[holder[order]] != part[outside[island[order]]]]
    order = order[run_starts(NUMPY, island[order])]
    around[outside[island[order]]] = holder[order]
    return around


def _crossing(courses: _Courses, lines: Array, edges: Array) -> str | None:
    """Lines may meet only at their ends. A loop has no ends, so it is tested as two halves."""
    shapely = geo_library("shapely")
    # A loop of three points or fewer goes round nothing. A tolerance makes such loops.
    edges = edges[~shapely.is_closed(lines[edges]) | (np.diff(courses.offsets)[edges] > 3)]
    first, last = courses.offsets[edges], courses.offsets[edges + 1] - 1
    loop = shapely.is_closed(lines[edges])
    begin = np.append(first, first[loop] + 1)
    owner, at = ranges(begin, np.append(np.where(loop, first + 1, last), last[loop]) + 1)
    if not len(at):
        return None
    pieces = shapely.linestrings(courses.points[at], indices=owner)
    edges = np.append(edges, edges[loop])
    if shapely.is_simple(shapely.multilinestrings(pieces)):
        return None
    if not (is_simple := shapely.is_simple(pieces)).all():
        return f"the line of edge {edges[is_simple.argmin()]} crosses itself"
    one, other = shapely.STRtree(pieces).query(pieces, predicate="intersects")
    one, other = one[one != other], other[one != other]
    at = (~shapely.relate_pattern(pieces[one], pieces[other], "FF*******")).argmax()
    x, y = shapely.get_coordinates(shapely.intersection(pieces[one[at]], pieces[other[at]]))[0]
    low, high = sorted(edges[[one[at], other[at]]])
    if low == high:
        return f"the line of edge {low} crosses itself"
    return f"the lines of edges {low} and {high} cross or overlap near ({x:.9g}, {y:.9g})"
