from types import SimpleNamespace

import numpy as np

from gpuplanar import checks
from tests.planar.oracles import from_pairs


def test_the_checkers_say_no():
    path, triangle = from_pairs([(0, 1), (1, 2), (2, 3)]), from_pairs([(0, 1), (1, 2), (2, 0)])
    for side in ([0, 0, 1, 1], [0, 0, 0, -1], [0, -1, 2, 2]):
        assert not checks.is_separator(path, side)
    assert not checks.is_separator(path, [0, -1, -1, 1], max_size=1)
    for region, count, boundary in (
        ([0, 0, 0], 1, [0] * 4),
        ([0, 0, 1], 2, [0] * 4),
        ([0, 0, 2], 3, [0, 0, 1, 0]),
    ):
        assert not checks.is_r_division(
            path, SimpleNamespace(edge_region=region, num_regions=count, is_boundary=boundary), 3
        )
    for parent, preorder in (
        ([-1, 0, 0], [0, 1, 2]),
        ([-1, 0, 1], [0, 2, 1]),
        ([-1, 0, -1], [0, 1, -1]),
        ([-1, 2, 1], [0, 1, 2]),
    ):
        assert not checks.is_dfs_tree(triangle, SimpleNamespace(parent=parent, preorder=preorder))
    zeros = triangle.with_weights([1, 0, 1])
    for distance, parent, edge in (
        ([0, 1, 1], [-1, 2, 1], [-1, 1, 1]),
        ([0, 1, 2], [-1, 0, 1], [-1, 0, 1]),
        ([0, 1, np.inf], [-1, 0, -1], [-1, 0, -1]),
        ([0, 1, 1], [-1, 0, 0], [-1, 0, 1]),
    ):
        assert not checks.is_shortest_path_tree(
            zeros, SimpleNamespace(distance=distance, parent=parent, parent_edge=edge), 0
        )
