"""Straight paths on meshes and rasters."""
