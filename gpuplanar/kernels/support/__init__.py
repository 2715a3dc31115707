"""The views and helpers that kernels of every kind use."""
