"""Depth-first trees. Import ``dfs_tree`` from ``gpuplanar``; these modules are private."""
