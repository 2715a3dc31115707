"""An array library for planar graphs, on GPUs and CPUs.

The public interface is what this module and the submodules that it names list in ``__all__``.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gpuplanar import primitives
from gpuplanar._version import __version__
from gpuplanar._warnings import GpuplanarWarning
from gpuplanar.backend._base import BackendUnavailableError
from gpuplanar.backend._choice import available_backends
from gpuplanar.backend._trace import Trace, trace
from gpuplanar.backend._transfer import to_numpy
from gpuplanar.chains._chains import (
    Chains,
    chain_matrix,
    longest_chains,
    longest_increasing_subsequence,
    maximal_layers,
)
from gpuplanar.cuts._cut import Cut, minimum_cut
from gpuplanar.dfs._dfs_tree import DFSTree, dfs_tree
from gpuplanar.graph._graph import Graph
from gpuplanar.index._file import IndexFileError
from gpuplanar.index._index import PathIndex
from gpuplanar.index._routes import Routes
from gpuplanar.paths._betweenness import Betweenness, betweenness
from gpuplanar.paths._longest import longest_path_matrix
from gpuplanar.paths._near import Nearest, SparseDistances, accessibility, distances_within, nearest
from gpuplanar.paths._queries import distance_matrix, path_tree, shortest_paths
from gpuplanar.paths._sliding import sliding_alignment
from gpuplanar.planar._alignment import alignment_grid
from gpuplanar.planar._embed import NotPlanarError, embed, is_planar
from gpuplanar.planar._embed_st import NotSTGraphError, embed_st
from gpuplanar.planar._layered import LayeredGraph, embed_layered
from gpuplanar.planar._planar import PlanarGraph
from gpuplanar.planar._st_graph import STGraph, TotalOrder, Visibility
from gpuplanar.search._region_index import RegionIndex
from gpuplanar.search._tree import ShortestPathTree
from gpuplanar.separators._cycle_separator import CycleSeparator, cycle_separator
from gpuplanar.separators._division import Division, r_division
from gpuplanar.separators._separator import Separator, separator
from gpuplanar.tables._source import GraphFileError

if TYPE_CHECKING:
    from gpuplanar import checks, csgraph, dask, generators, plot
    from gpuplanar.io._demand import read_demand
    from gpuplanar.io._read import read_graph

# The edges of the library are imported when they are first used, which keeps importing it quick.
_LATE_MODULES = ("checks", "csgraph", "dask", "generators", "plot")
_LATE_NAMES = {"read_demand": "io._demand", "read_graph": "io._read"}

__all__ = [
    "BackendUnavailableError",
    "Betweenness",
    "Chains",
    "Cut",
    "CycleSeparator",
    "DFSTree",
    "Division",
    "GpuplanarWarning",
    "Graph",
    "GraphFileError",
    "IndexFileError",
    "LayeredGraph",
    "Nearest",
    "NotPlanarError",
    "NotSTGraphError",
    "PathIndex",
    "PlanarGraph",
    "RegionIndex",
    "Routes",
    "STGraph",
    "Separator",
    "ShortestPathTree",
    "SparseDistances",
    "TotalOrder",
    "Trace",
    "Visibility",
    "__version__",
    "accessibility",
    "alignment_grid",
    "available_backends",
    "betweenness",
    "chain_matrix",
    "checks",
    "csgraph",
    "cycle_separator",
    "dask",
    "dfs_tree",
    "distance_matrix",
    "distances_within",
    "embed",
    "embed_layered",
    "embed_st",
    "generators",
    "is_planar",
    "longest_chains",
    "longest_increasing_subsequence",
    "longest_path_matrix",
    "maximal_layers",
    "minimum_cut",
    "nearest",
    "path_tree",
    "plot",
    "primitives",
    "r_division",
    "read_demand",
    "read_graph",
    "separator",
    "shortest_paths",
    "sliding_alignment",
    "to_numpy",
    "trace",
]


def __getattr__(name: str) -> Any:
    if name in _LATE_MODULES:
        return importlib.import_module(f"gpuplanar.{name}")
    if name in _LATE_NAMES:
        return getattr(importlib.import_module(f"gpuplanar.{_LATE_NAMES[name]}"), name)
    raise AttributeError(f"module 'gpuplanar' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
