"""What every reader returns, and the limits that they share."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.graph._build import from_edges
from gpuplanar.graph._edge_list import Polygons
from gpuplanar.graph._graph import Graph
from gpuplanar.io._text import TextFile

# Isolated vertices cost memory and take no room in a file, so their number needs a limit.
MAX_ISOLATED_VERTICES = 100_000_000


@dataclass(frozen=True)
class Choices:
    """What the caller has settled; see :func:`read_graph`. None leaves it to the reader."""

    weight: str | int | None = None
    tail: str | int | None = None
    head: str | int | None = None
    header: bool | None = None
    comments: bool | None = None
    labels: str | None = None
    merge: bool | None = None
    directed: bool | None = None
    layer: str | int | None = None
    connectivity: int | None = None


@dataclass(frozen=True)
class ParsedGraph:
    """Edges by position in ``labels``, in host memory."""

    tail: Array
    head: Array
    weight: Array
    directed: bool
    labels: Array
    coords: Array = None
    centroids: Array = None
    facts: dict[str, str] = field(default_factory=dict)
    """How the file was understood, where there was a choice."""
    columns: dict[str, Array] = field(default_factory=dict)
    crs: str | None = None
    geometry: Array = None
    """The line of each edge: as bytes or, while a table is being read, as Shapely's."""

    def to_graph(self, directed: bool | None, backend: str | None) -> Graph:
        directed, n = self.directed if directed is None else directed, self.num_vertices
        edges = from_edges(self.tail, self.head, self.weight, n, directed, self.coords, backend)
        on, known = edges.on, {"labels": self.labels, "crs": self.crs, "geometry": self.geometry}
        centroids = None if self.centroids is None else on.asarray(self.centroids, np.int32)
        columns = {
            name: edges.weight if values is self.weight else on.asarray(values)
            for name, values in self.columns.items()
        }
        return Graph(replace(edges, centroids=centroids, columns=columns, **known))

    @property
    def num_vertices(self) -> int:
        return len(self.coords if self.labels is None else self.labels)

    def with_edges_back(self, back: Array, weight: Array) -> ParsedGraph:
        """With an edge the other way for each that ``back`` marks, after all the others."""
        tail, head = np.append(self.tail, self.head[back]), np.append(self.head, self.tail[back])
        return replace(
            self,
            tail=tail,
            head=head,
            weight=np.append(self.weight, weight[back]),
            columns={name: np.append(each, each[back]) for name, each in self.columns.items()},
            geometry=None
            if self.geometry is None
            else np.append(self.geometry, self.geometry[back]),
        )

    def with_undirected(self, is_undirected: Array) -> ParsedGraph:
        """In a graph with edges of both kinds, an undirected one is an edge each way."""
        if len(is_undirected) and is_undirected.all():
            return replace(self, directed=False)
        return self.with_edges_back(is_undirected, self.weight)


@dataclass(frozen=True)
class ParsedMesh:
    """``segments`` has the two ends of each edge that is in no polygon."""

    coords: Array
    polygons: Polygons
    segments: Array
    labels: Array


def check_claimed_size(file: TextFile, line: int, vertices: int, edges: int) -> None:
    if vertices > 2 * edges + MAX_ISOLATED_VERTICES:
        raise file.error(
            line, f"{vertices:,} vertices are too many for a file with {edges:,} edges"
        )
