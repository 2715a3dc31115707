"""Searches of a graph as it is, and the trees that they give. These modules are private."""
