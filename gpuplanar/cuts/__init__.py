"""Minimum cuts of planar graphs, as shortest paths in their duals. These modules are private."""
