"""Shortest paths. Import the functions from ``gpuplanar``; these modules are private."""
