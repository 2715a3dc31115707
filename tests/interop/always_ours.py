"""A pytest plugin, with which even the smallest call runs our code and not NetworkX's."""

from gpuplanar.interop import _nx_graph


def pytest_configure():
    _nx_graph._FIXED_COST, _nx_graph._COST_OF_AN_ARC = -1e9, 0
