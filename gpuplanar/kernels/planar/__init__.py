"""Embeddings, depth-first search, and the cuts of separators."""
