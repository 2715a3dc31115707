"""Graph files. Import ``read_graph`` from ``gpuplanar``; these modules are private."""
