"""Twins of ``dfs.cu``."""

from __future__ import annotations

from gpuplanar.backend._base import Array
from gpuplanar.backend._launcher import Kernel
from gpuplanar.kernels.support._stints import Stint
from gpuplanar.kernels.support._views import Csr


@Kernel
def search_depth_first(
    one: int, root: int, arcs: Csr, resume: Array, parent: Array, preorder: Array, stint: Stint
) -> None:
    first_arc, heads, found = arcs.offsets.tolist(), arcs.head.tolist(), {root: -1}
    stack = [(root, iter(heads[first_arc[root] : first_arc[root + 1]]))]
    while stack:
        v, neighbours = stack[-1]
        u = next((u for u in neighbours if u not in found), None)
        if u is None:
            stack.pop()
        else:
            found[u] = v
            stack.append((u, iter(heads[first_arc[u] : first_arc[u + 1]])))
    parent[list(found)], preorder[list(found)] = list(found.values()), range(len(found))
