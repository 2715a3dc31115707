"""The container that every algorithm takes."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np

from gpuplanar._warnings import warn
from gpuplanar.arguments import _gate as gate
from gpuplanar.arguments._choices import Choices
from gpuplanar.backend._base import Array
from gpuplanar.backend._choice import choose
from gpuplanar.backend._numpy import NUMPY
from gpuplanar.graph import _build, _convert, _labels, _mesh, _raster, _surface
from gpuplanar.graph._adjacency import reverse_of, reweighted
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.primitives._ids import ids

# The methods for tables and maps import their modules, which keeps importing the library quick.

G = TypeVar("G", bound="Graph")


class Graph:
    """An immutable weighted multigraph in the memory of one backend.

    Make one with a ``from_*`` method or :func:`gpuplanar.read_graph`. Vertices and edges keep the
    numbering of the input. Parallel edges stay separate, self-loops are allowed, 0 is a weight
    like any other, and ``inf`` closes an edge.
    """

    def __init__(self, edges: EdgeList) -> None:
        if not isinstance(edges, EdgeList):
            raise TypeError("make a graph with Graph.from_edges or another from_* method")
        self._edges = edges

    @staticmethod
    def from_edges(
        tail: Any,
        head: Any,
        weight: Any = None,
        *,
        num_vertices: int | None = None,
        directed: bool = True,
        coords: Any = None,
        backend: str | None = None,
    ) -> Graph:
        """Edge ``e`` runs from ``tail[e]`` to ``head[e]``, with weight 1 unless given.

        ``num_vertices`` defaults to the number of ``coords``, or else to the highest id plus one.

        >>> import gpuplanar as gp
        >>> gp.Graph.from_edges([0, 1], [1, 2], [2.5, 0.0], backend="numpy")
        <Graph: 3 vertices, 2 directed edges, on numpy>
        """
        return Graph(_build.from_edges(tail, head, weight, num_vertices, directed, coords, backend))

    @staticmethod
    def from_scipy(matrix: Any, *, directed: bool = True, backend: str | None = None) -> Graph:
        """Each stored entry of a square sparse matrix is an edge, zeros and duplicates included.

        >>> import gpuplanar as gp, scipy.sparse
        >>> matrix = scipy.sparse.coo_array(([0.0, 2.0], ([0, 1], [1, 2])), shape=(3, 3))
        >>> gp.Graph.from_scipy(matrix).weight
        array([0., 2.])
        """
        return Graph(_convert.from_scipy(matrix, directed, backend))

    @staticmethod
    def from_networkx(graph: Any, *, weight: Any = "weight", backend: str | None = None) -> Graph:
        """Vertices and edges in the order that NetworkX lists them, with the nodes as ``labels``.

        ``weight`` names an attribute, which is 1 where it is missing, or is a function of
        ``(u, v, data)`` that returns None to close an edge. Node attributes ``pos``, or ``x`` and
        ``y``, become ``coords`` if every node has them. If no edge has the attribute, a warning
        lists those that there are; ``weight=False`` or None says that hops are meant. Numeric edge
        attributes become ``columns``, and the ``crs`` and ``geometry`` of OSMnx are kept.

        >>> import gpuplanar as gp, networkx as nx
        >>> gp.Graph.from_networkx(nx.path_graph("abc")).labels.tolist()
        ['a', 'b', 'c']
        """
        return Graph(_convert.from_networkx(graph, weight, backend))

    @staticmethod
    def from_mesh(
        vertices: Any,
        faces: Any,
        *,
        merge: bool | None = None,
        unfold: int = 0,
        backend: str | None = None,
    ) -> Graph:
        """The undirected edges of a polygon mesh, with Euclidean lengths, sorted by their ends.

        ``vertices`` has shape (n, 2) or (n, 3). ``faces`` is an (f, k) array, or a list of faces
        of different sizes. Distances follow the edges, so however fine a mesh of well-shaped
        triangles is, they stay up to a fifth longer than those on the surface.

        ``unfold``, from 0 to 32, mends that. It adds an edge for each straight path on the surface
        that crosses at most so many of the mesh's edges, and these follow the mesh's own. With 4,
        distances are about 0.4% too long, and with 8 about 0.1%. None is ever too short.

        With ``merge``, vertices at one position are joined by edges of length 0, and their faces
        use the first of them; all keep their numbers. Left out, such a seam gives a warning.

        >>> import gpuplanar as gp
        >>> gp.Graph.from_mesh([[0, 0], [3, 0], [0, 4]], [[0, 1, 2]]).weight
        array([3., 4., 5.])
        >>> corners = [[0, 0], [3, 0], [0, 4], [3, 4]]
        >>> gp.Graph.from_mesh(corners, [[0, 1, 2], [1, 2, 3]], unfold=1).weight
        array([3., 4., 5., 4., 3., 5.])
        """
        return Graph(_mesh.from_mesh(vertices, faces, merge, unfold, backend))

    @staticmethod
    def from_table(
        edges: Any,
        *,
        tail: str | int | None = None,
        head: str | int | None = None,
        weight: str | int | None = None,
        directed: bool | None = None,
        direction: str | int | None = None,
        geometry: str | int | None = None,
        crs: Any = None,
        split: bool = False,
        tolerance: float = 0,
        nodes: Any = None,
        node_id: str | int | None = None,
        node_x: str | int | None = None,
        node_y: str | int | None = None,
        node_zone: str | int | None = None,
        backend: str | None = None,
    ) -> Graph:
        """From a DataFrame, a GeoDataFrame, an Arrow table or a mapping, with a row for each edge.

        A column is given by its name or its position, or as False if there is none. Those left out
        are found by their names, and the tables of OSMnx, pyrosm, pgRouting, GMNS, AequilibraE and
        Gephi work as they are. Edge ``e`` is row ``e``. Further pieces of rows follow, and then the
        ways back; :attr:`row` and :attr:`against` lead from each edge to its row.

        Lines with no id columns are joined where their ends meet at one height, and are undirected
        unless told otherwise. Their lengths are in metres on the ground for lon/lat and Web
        Mercator, and otherwise in the unit of their CRS.

        Parameters
        ----------
        tail, head
            The columns with the ids of the two ends.
        weight
            A column; ``"geometry"`` for the lengths of the lines; or False for 1 on every edge.
        directed
            Overrides what the table says.
        direction
            The column that says whether a row runs along (1, yes, FT), against (-1, TF) or both
            ways (0, no). It may also be a column of costs, in which a negative one closes its way.
        geometry
            The column with the lines, as WKT, WKB or Shapely's objects.
        crs
            That of the coordinates, if the table has none or a wrong one. Nothing is converted.
        split
            Whether to cut lines where they cross or touch at one height.
        tolerance
            Ends of lines that are this near are joined. It is a length, in the unit of the lines'.
        nodes
            A table with a row for each vertex: its label, and maybe its position and its zone.
        node_id, node_x, node_y, node_zone
            Those columns of ``nodes``.

        Examples
        --------
        >>> import gpuplanar as gp
        >>> table = {"from": ["a", "b"], "to": ["b", "c"], "minutes": [4, 6], "toll": [0, 2.5]}
        >>> graph = gp.Graph.from_table(table)
        >>> graph.weight, graph.columns["toll"], graph.vertices_named("c")
        (array([4., 6.]), array([0. , 2.5]), 2)
        >>> graph = gp.Graph.from_table(table | {"flow": ["both", "TF"]}, direction="flow")
        >>> graph.row.tolist(), graph.against.tolist()
        ([0, 1, 0], [False, True, True])
        """
        from gpuplanar.graph.building import _table

        columns = {"tail": tail, "head": head, "weight": weight, "direction": direction}
        of_lines = {"geometry": geometry, "crs": crs, "split": split, "tolerance": tolerance}
        choices = Choices(**columns, **of_lines, directed=directed)
        of_nodes = Choices("node_", id=node_id, x=node_x, y=node_y, zone=node_zone)
        return Graph(_table.from_table(edges, nodes, choices, of_nodes, backend))

    @staticmethod
    def from_raster(
        cost: Any,
        *,
        connectivity: int = 8,
        cell_size: Any = None,
        elevation: Any = None,
        slope_cost: Callable[[Array], Any] | None = None,
        transform: Any = None,
        crs: Any = None,
        nodata: float | None = None,
        backend: str | None = None,
    ) -> Graph:
        """A grid in which a step weighs its length times the mean cost of its two cells.

        A cell is vertex ``row * width + column``. NaN, masked and infinite cells are barriers: they
        have no edges. A diagonal step may pass between two barriers that touch at a corner; with
        ``connectivity=4`` nothing does. A rioxarray DataArray, as the cost or as the elevation,
        brings its own transform, CRS and nodata.

        It keeps the costs alone, and searches need no more. An index lists the edges first, which
        takes about eight times the memory. A raster of the whole globe is joined at its sides.

        Parameters
        ----------
        connectivity
            The neighbours of a cell: 4, 8, 16 or 32. On level ground, distances are at worst 41%,
            8.2%, 2.7% and 1.3% too long. A long step weighs each cell by the length that it
            spends there, and is no edge if one of those is a barrier.
        cell_size
            A number, or (row step, column step); by default 1. A cell's ``coords`` are its column
            and its row, times these.
        elevation
            In the unit of the steps. With it the graph is directed, and otherwise undirected.
        slope_cost
            A function of an array of slopes, rise over run, that gives the factor of each step;
            ``inf`` closes one. Left out, a step is as long as it is on the sloping surface.
        transform, crs
            Where the raster lies, in place of ``cell_size``: rasterio's ``Affine``, or its six
            numbers. Steps are then in metres on the ground for lon/lat and Web Mercator, and
            otherwise in the unit of the CRS.
        nodata
            A cost that marks a barrier.

        Examples
        --------
        >>> import gpuplanar as gp
        >>> gp.Graph.from_raster([[1, 3, float("nan")]]).weight
        array([2.])
        >>> hill = {"elevation": [[0, 5]], "slope_cost": lambda slope: 1 + slope}
        >>> gp.Graph.from_raster([[1, 1]], cell_size=10, **hill).weight
        array([15.,  5.])
        """
        spacing = _surface.spacing_of(cell_size, transform, crs, cost, elevation)
        return Graph(
            _raster.from_raster(cost, connectivity, backend, spacing, elevation, slope_cost, nodata)
        )

    @property
    def num_vertices(self) -> int:
        return self._edges.num_vertices

    @property
    def num_edges(self) -> int:
        return self._edges.num_edges

    @property
    def directed(self) -> bool:
        return self._edges.directed

    @property
    def backend(self) -> str:
        return self._edges.backend.name

    @property
    def tail(self) -> Array:
        return self._exposed(self._edges.tail)

    @property
    def head(self) -> Array:
        return self._exposed(self._edges.head)

    @property
    def weight(self) -> Array:
        return self._exposed(self._edges.weight)

    @property
    def coords(self) -> Array | None:
        """The position of each vertex, or None."""
        return self._exposed(self._edges.coords)

    @property
    def labels(self) -> Array | None:
        """Each vertex's name in the file or NetworkX graph that it came from, or None.

        This is a NumPy array on every backend.
        """
        return None if self._edges.labels is None else NUMPY.expose(self._edges.labels)

    @property
    def centroids(self) -> Array | None:
        """The zone centroids of a TNTP file, to pass as ``no_through``; otherwise None."""
        return self._exposed(self._edges.centroids)

    @property
    def columns(self) -> Mapping[str, Array]:
        """The numeric edge attributes that it came with, by name. A missing value is NaN."""
        columns = self._edges.columns or {}
        return MappingProxyType({name: self._exposed(each) for name, each in columns.items()})

    @property
    def row(self) -> Array | None:
        """Each edge's row in the table or the file that it came from, counted from 0; or None.

        So ``table["name"].to_numpy()[graph.row]`` has the name of each edge.
        """
        return self._exposed(self._edges.row)

    @property
    def against(self) -> Array | None:
        """Whether each edge runs against its :attr:`row`, from that row's head to its tail."""
        return self._exposed(self._edges.against)

    @property
    def zones(self) -> Array | None:
        """Each vertex's zone or None, if its table of nodes had zones. It is a NumPy array."""
        return None if self._edges.zones is None else NUMPY.expose(self._edges.zones)

    @property
    def transform(self) -> tuple[float, ...] | None:
        """Where a raster lies, as the six numbers that :meth:`from_raster` takes; or None."""
        return self._edges.transform

    @property
    def crs(self) -> str | None:
        """The coordinate reference system of ``coords``, as text that pyproj reads, or None."""
        return self._edges.crs

    @property
    def shape(self) -> tuple[int, int] | None:
        """The rows and columns of a raster or an alignment grid, or None."""
        return self._edges.shape

    def vertices_named(self, labels: Any) -> Any:
        """The ids of the vertices with these ``labels``. One label gives one id."""
        return _labels.vertices_named(self._edges, labels)

    def vertices_near(
        self, points: Any, *, x: str | int | None = None, y: str | int | None = None
    ) -> Array:
        """The vertex nearest to each point; in a raster, the cell that holds it.

        ``points`` is (k, 2) in the graph's ``coords``, GeoPandas geometry in any CRS, or a table
        with columns such as ``lon`` and ``lat``, or those that ``x`` and ``y`` name. On lon/lat,
        nearness is on the globe. A point that is far from every vertex gives a warning. Any
        other shape stands for its centroid, with a warning if it spreads over a raster's cells.

        >>> import gpuplanar as gp
        >>> gp.generators.grid(3, 3).vertices_near([[0.2, 1.9], [2, 0]]).tolist()
        [6, 2]
        """
        from gpuplanar.graph import _covered, _places

        given = _places.located(points, Choices(x=x, y=y))
        _covered.warn_of_large_shapes(self._edges, given)
        with self._edges.backend.activate():
            return _places.vertices_near(self._edges, given.xy, given.place)

    def vertices_in(self, shapes: Any) -> Array:
        """The vertices under any of the shapes, ascending and each once. It needs the geo extra.

        ``shapes`` is Shapely or GeoPandas geometry, or anything that :meth:`vertices_near` takes.
        A point gives its nearest vertex. In a raster, a line or a polygon gives each cell that it
        passes through or has a part of. In any other graph it gives the vertices that lie on it.
        A shape that gives none causes a warning.

        >>> import gpuplanar as gp, numpy as np, shapely
        >>> land = gp.Graph.from_raster(np.ones((3, 4)))
        >>> land.vertices_in(shapely.LineString([(0, 1), (2, 1), (2, 2)])).tolist()
        [4, 5, 6, 10]
        """
        from gpuplanar.graph import _covered, _places

        with self._edges.backend.activate():
            return _covered.vertices_in(self._edges, _places.located(shapes, Choices(), "shapes"))

    def vertices_at(self, rows: Any, columns: Any) -> Array:
        """The cells of a raster at these rows and columns, which broadcast."""
        from gpuplanar.graph import _places

        with self._edges.backend.activate():
            return _places.vertices_at(self._edges, rows, columns)

    def points_along(self, path: Any) -> Array:
        """The positions of a path of vertices, as a NumPy array, for drawing.

        On a mesh made with ``unfold``, the points where it crosses the mesh's edges lie in between,
        so that the line stays on the surface. Two vertices that no edge joins get a straight line.

        >>> import gpuplanar as gp
        >>> roof = [[0, 0, 0], [1, -1, 1], [1, 1, 1], [2, 0, 0]]
        >>> graph = gp.Graph.from_mesh(roof, [[0, 1, 2], [1, 2, 3]], unfold=1)
        >>> graph.points_along(gp.shortest_paths(graph, 0).path_to(3)).round(9).tolist()
        [[0.0, 0.0, 0.0], [1.0, 0.0, 1.0], [2.0, 0.0, 0.0]]
        """
        from gpuplanar.graph.surfaces._points import points_along

        return points_along(
            self._edges, gate.vertex_list(path, "path", self.num_vertices).to_host()
        )

    def to(self: G, backend: str) -> G:
        """The same graph on another backend."""
        chosen = choose(backend, self._edges.backend)
        return self if chosen is self._edges.backend else type(self)(self._edges.moved_to(chosen))

    def with_weights(self: G, weight: Any) -> G:
        """The same graph with one new weight for each edge."""
        edges = self._edges
        with edges.backend.activate():
            return type(self)(
                reweighted(edges, gate.weights(weight, edges.num_edges).to(edges.backend))
            )

    def reversed(self) -> Graph:
        """Each edge turned round, with its number: paths from a vertex are then those toward it.

        >>> import gpuplanar as gp
        >>> gp.shortest_paths(gp.Graph.from_edges([0], [1], [5]).reversed(), 1).distance
        array([5., 0.])
        """
        return Graph(reverse_of(self._edges)) if self.directed else self

    def to_scipy(self) -> Any:
        """A ``csr_array`` for ``scipy.sparse.csgraph``, symmetric if the graph is undirected.

        It holds the lightest of parallel edges, stores zero weights, and omits closed edges.
        """
        return _convert.to_scipy(self._edges)

    def to_networkx(self) -> Any:
        """A NetworkX graph on the labels, if any. Parallel edges make it a multigraph."""
        return _convert.to_networkx(self._edges)

    def to_geodataframe(self, **values: Any) -> Any:
        """A row for each edge, with its line as drawn, or a straight one. It needs the geo extra.

        The columns are ``tail`` and ``head``, by label if there are labels; ``weight``;
        ``directed``, if the table would read back as another graph without it; its ``columns``; and
        any ``values``, such as ``load=index.edge_loads(demand)``.
        """
        from gpuplanar.graph import _maps

        return _maps.frame_of_edges(self._edges, values)

    def to_geotiff(self, path: str | os.PathLike[str], values: Any) -> None:
        """Write a value for each cell of a raster, with its georeferencing. It needs the geo extra.

        Rows of values become bands. Infinite values become nodata: NaN, or for integers -1.
        """
        from gpuplanar.graph import _maps

        _maps.write_geotiff(self._edges, path, values)

    def __getstate__(self) -> dict[str, Any]:
        return {"_edges": self._edges}

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return (
            f"<{type(self).__name__}: {self.num_vertices:,} vertices, "
            f"{self.num_edges:,} {kind} edges, on {self.backend}>"
        )

    def _exposed(self, array: Array) -> Array:
        return None if array is None else self._edges.backend.expose(array)


def edges_of(graph: Any) -> EdgeList:
    """What a caller's graph covers. This is the only way in."""
    if not isinstance(graph, Graph):
        raise TypeError(
            f"graph must be a gpuplanar.Graph, not {type(graph).__name__}; "
            "convert it with Graph.from_scipy, Graph.from_networkx or Graph.from_edges"
        )
    return graph._edges


def vertices_on(edges: EdgeList, vertices: Any, name: str) -> Array:
    """A caller's vertex or vertices, on the graph's backend."""
    warn_if_a_cell(edges, vertices, name)
    with _labels.telling_of_labels(edges.labels, **{name: vertices}):
        return gate.vertex_list(vertices, name, edges.num_vertices).to(edges.backend, np.int32)


def vertices_or_all(edges: EdgeList, vertices: Any, name: str) -> Array:
    if vertices is None:
        return ids(edges.backend, edges.num_vertices)
    return vertices_on(edges, vertices, name)


def warn_if_a_cell(edges: EdgeList, vertices: Any, name: str) -> None:
    if edges.shape is None or not isinstance(vertices, tuple) or len(vertices) != 2:
        return
    if all(
        isinstance(each, int | np.integer) and 0 <= each < max(edges.shape) for each in vertices
    ):
        (row, column), width = map(int, vertices), edges.shape[1]
        warn(
            f"{name} is ({row}, {column}), which means two vertices, not a cell; for that cell "
            f"give {row} * {width} + {column}, as vertices_at does, and for two vertices a list"
        )
