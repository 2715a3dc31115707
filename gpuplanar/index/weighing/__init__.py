"""Giving the arcs of an index their weights."""
