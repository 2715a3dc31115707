"""Chains of points. Import the functions from ``gpuplanar``; these modules are private."""
