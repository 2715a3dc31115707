"""Acyclic graphs, alignments and chains of points."""
