"""Cuts for graphs that have no embedding, such as those that a few edges keep from being planar.

There is no cycle to follow, and no bound on their size.

A piece loses its hubs if it has any, and otherwise a breadth-first level or the seam between two
branches of the search. That takes O(n log n) work, and a span that grows with the depth of the
search.
"""

from __future__ import annotations

import numpy as np

from gpuplanar.backend._base import Array
from gpuplanar.primitives._forests import root_edges
from gpuplanar.primitives._ids import mask_of
from gpuplanar.primitives._reduce import count_by_key
from gpuplanar.separators._levels import breadth_first, search_tree
from gpuplanar.separators._pieces import Pieces
from gpuplanar.separators._separator import quick_separators

# In units of the square root of a piece's size. A planar piece has few vertices of a higher degree.
_DEGREE_OF_A_HUB = 3


def cut_without_embedding(pieces: Pieces) -> Array:
    """Marks the hubs of each connected piece, or else the smaller of two balanced cuts."""
    xp, piece, offsets = pieces.backend.xp, pieces.piece, pieces.rotation.offsets
    size, degree = pieces.offsets[1:] - pieces.offsets[:-1], offsets[1:] - offsets[:-1]
    is_hub = degree * degree > _DEGREE_OF_A_HUB**2 * size.take(piece)
    level = quick_separators(pieces, xp.ones(len(piece), np.int64)) < 0
    branches = _between_branches(pieces, size)
    is_smaller = (pieces.totals(branches) < pieces.totals(level)).take(piece)
    return xp.where(
        (pieces.totals(is_hub) > 0).take(piece), is_hub, xp.where(is_smaller, branches, level)
    )


def _between_branches(pieces: Pieces, size: Array) -> Array:
    """Cuts off the first half of a breadth-first tree's preorder: small where levels are wide."""
    backend, n, root = pieces.backend, len(pieces.piece), pieces.offsets[:-1].astype(np.int32)
    edge = backend.nonzero(search_tree(pieces, breadth_first(pieces, root)).in_tree)
    preorder = root_edges(backend, pieces.tail.take(edge), pieces.head.take(edge), n, root).preorder
    is_early = preorder < (preorder.take(root) + size // 2).take(pieces.piece)
    tail_is_early = is_early.take(pieces.tail)
    edge = backend.nonzero(tail_is_early != is_early.take(pieces.head))
    to_early = 2 * edge + tail_is_early.take(edge)
    early, late = pieces.origin.take(to_early ^ 1), pieces.origin.take(to_early)
    crossings = count_by_key(backend, backend.xp.concatenate([early, late]), n)
    return mask_of(
        backend, backend.xp.where(crossings.take(late) > crossings.take(early), late, early), n
    )
