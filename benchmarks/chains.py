"""Chains of points"""

from collections.abc import Iterator
from functools import partial

import moocore
import numpy as np
from harness import Figure, allocated, assert_same, best_of, cost, launches, on_backend, speedup

import gpuplanar as gp


def figures() -> Iterator[Figure]:
    rng, name = np.random.default_rng(0), "1 million random points"
    points = rng.random((1_000_000, 2))
    placed, weights = on_backend(points), on_backend(rng.integers(1, 100, len(points)))
    ours = best_of(partial(gp.maximal_layers, placed, maximize=False), runs=5)
    theirs = best_of(partial(moocore.pareto_rank, points), runs=5)
    assert_same(ours.result, theirs.result)
    yield speedup("`maximal_layers`", name, ours, theirs, "moocore", at_least=3)
    ours = best_of(partial(gp.longest_chains, placed, weights), runs=5)
    sort = best_of(points[:, 0].copy().argsort, runs=5)
    yield cost("`longest_chains`, weighted", name, ours, sort, "argsorts", at_most=5)

    name = "50,000 random points"
    call = partial(gp.longest_chains, placed[:50_000], weights[:50_000])
    monge, sweep = best_of(partial(call, method="monge")), best_of(call)
    assert_same(monge.result.length, gp.to_numpy(sweep.result.length))
    yield cost('`longest_chains`, `"monge"`', name, monge, sweep, "x the sweep's time")
    yield Figure(
        '`longest_chains`, `"monge"`',
        name,
        allocated(partial(call, method="monge")) / 1e9,
        "GB",
        at_most=2,
    )
    few, many = (
        launches(partial(gp.longest_chains, placed[:n], method="monge", slabs=16))
        for n in (1_000, 16_000)
    )
    yield Figure(
        "its launches, 16 slabs",
        "1,000 to 16,000 points",
        many / few,
        "x",
        f"{many} against {few}",
        at_most=3,
    )
