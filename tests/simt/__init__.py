"""A GPU for machines that have none: a SIMT emulator, and a stand-in for CuPy that drives it."""
