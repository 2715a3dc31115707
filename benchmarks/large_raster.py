"""One search of 225 million cells. It takes minutes and 7 GB, and so runs only when it is named."""

import time
from collections.abc import Iterator

import inputs
from grids import search
from harness import Figure, peak_bytes


def figures() -> Iterator[Figure]:
    cost, name, work = inputs.costs(15_000), "raster, 15,000 x 15,000", "building and one search"
    start = time.perf_counter()
    search(cost)
    yield Figure(work, name, time.perf_counter() - start, "s")
    yield Figure(work, name, peak_bytes() / 1e9, "GB, with the caller's 1.8")
