"""An array library for planar graphs, on GPUs and CPUs.

The public interface is what this module and ``gpuplanar.primitives`` list in ``__all__``.
"""

from gpuplanar import generators, primitives
from gpuplanar._version import __version__
from gpuplanar.backend._base import BackendUnavailableError
from gpuplanar.backend._choice import available_backends, to_numpy
from gpuplanar.backend._trace import Trace, trace
from gpuplanar.graph._embed import NotPlanarError, embed, is_planar
from gpuplanar.graph._graph import Graph
from gpuplanar.graph._planar import PlanarGraph
from gpuplanar.io._read import read_graph
from gpuplanar.io._text import GraphFileError
from gpuplanar.paths._index import PathIndex
from gpuplanar.paths._queries import distance_matrix, shortest_paths
from gpuplanar.paths._tree import ShortestPathTree

__all__ = [
    "BackendUnavailableError",
    "Graph",
    "GraphFileError",
    "NotPlanarError",
    "PathIndex",
    "PlanarGraph",
    "ShortestPathTree",
    "Trace",
    "__version__",
    "available_backends",
    "distance_matrix",
    "embed",
    "generators",
    "is_planar",
    "primitives",
    "read_graph",
    "shortest_paths",
    "to_numpy",
    "trace",
]
