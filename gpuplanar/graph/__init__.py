"""The graph containers. Import them from ``gpuplanar``; these modules are private."""
