"""Paths in directed acyclic graphs. These modules are private."""
