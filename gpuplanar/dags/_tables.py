"""Tables of shortest or longest paths in a DAG: which Monge method fits, and whether it pays.

With ``sign`` -1, paths are longest.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.dags._borders import border_matrix, bytes_of_tables, is_between_borders
from gpuplanar.dags._layered_monge import BYTES_PER_EDGE, is_between_end_layers, layers_matrix
from gpuplanar.dags._st_monge import all_pairs_matrix
from gpuplanar.dags._sweep import sweep_matrix
from gpuplanar.graph._edge_list import EdgeList
from gpuplanar.graph._weights import has_whole_weights
from gpuplanar.planar._alignment import AlignmentEdges
from gpuplanar.planar._layered import LayeredEdges
from gpuplanar.primitives._monge_batch import largest_size

# In the time that a sweep takes over one cell or edge for one source, on the cpu backend: a cell of
# a grid, a byte of its largest tables, and an edge of a layered graph. `benchmarks/costs.py` times
# both ways on each side of the points that these give.
_CELL_OF_A_GRID = 850
_BYTE_OF_A_TABLE = 5
_EDGE_OF_A_LAYER = 4000
# The rounding of a Monge product is that of its largest sums. With weights further apart than this,
# it could show in the small ones.
_WIDEST_RANGE = 2.0**24
_SAMPLE, _OUTLIERS = 1 << 16, 1 / 256


def monge_matrix(
    edges: EdgeList, sources: Array, targets: Array, out: Array, sign: int = 1
) -> None:
    if isinstance(edges, AlignmentEdges) and is_between_borders(edges, sources, targets):
        return border_matrix(edges, sources, targets, out, sign)
    if isinstance(edges, LayeredEdges) and is_between_end_layers(edges, sources, targets):
        return layers_matrix(edges, sources, targets, out, sign)
    return all_pairs_matrix(edges, sources, targets, out, sign)


def dag_matrix(edges: EdgeList, sources: Array, targets: Array, out: Array, sign: int = 1) -> None:
    method = monge_matrix if _monge_pays(edges, sources, targets) else sweep_matrix
    method(edges, sources, targets, out, sign)


def _monge_pays(edges: EdgeList, sources: Array, targets: Array) -> bool:
    sweeps = min(len(sources), len(targets))
    if isinstance(edges, AlignmentEdges):
        size = bytes_of_tables(edges)
        pays = _BYTE_OF_A_TABLE * size < (sweeps - _CELL_OF_A_GRID) * edges.num_vertices
        pays = pays and is_between_borders(edges, sources, targets)
    elif isinstance(edges, LayeredEdges):
        size = BYTES_PER_EDGE * edges.num_edges + 16 * len(sources) * len(targets)
        pays = sweeps > _EDGE_OF_A_LAYER and is_between_end_layers(edges, sources, targets)
    else:
        return False
    return pays and edges.backend.batch_size(2, size // 4) == 2 and _rounds_well(edges)


def _rounds_well(edges: EdgeList) -> bool:
    sample = abs(edges.backend.to_host(edges.some_weights(_SAMPLE)))
    sample = sample[(sample > 0) & (sample < np.inf)]
    largest = largest_size(edges.backend, edges.weight)
    if len(sample) and largest <= _WIDEST_RANGE * float(np.quantile(sample, _OUTLIERS)):
        return True
    return largest * edges.num_vertices < 2**53 and has_whole_weights(edges)
