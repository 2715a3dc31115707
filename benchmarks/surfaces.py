"""Straight paths on meshes and rasters: their errors, and what they cost."""

import gzip
from collections.abc import Iterator
from functools import partial

import inputs
import numpy as np
import potpourri3d
from grids import SIDE, search
from harness import BACKEND, Figure, Timing, allocated, best_of, by_turns, cost, speedup
from pygeodesic.geodesic import PyGeodesicAlgorithmExact

import gpuplanar as gp

MESHES = "cat-low-resolution", "spot", "koala"


def figures() -> Iterator[Figure]:
    for name in MESHES if inputs.HAVE_DATA else ():
        yield from _mesh(name)
    costs, name = inputs.costs(SIDE), "raster, 2,000 x 2,000"
    for neighbours, bound in ((16, 2), (32, None)):
        ours, plain = by_turns(partial(search, costs, neighbours), partial(search, costs))
        work = f"building and one search, {neighbours} neighbours"
        yield cost(work, name, ours, plain, "x the time of 8", at_most=bound)
    peak = allocated(lambda: search(costs, 32).source) / costs.size
    yield Figure("the same with `source`, 32 neighbours", name, peak, "bytes a cell", at_most=40)


def _triangles(name: str) -> tuple[np.ndarray, np.ndarray]:
    text = gzip.decompress((inputs.DATA / "meshes" / f"{name}.obj.gz").read_bytes()).decode()
    lines = [line.split() for line in text.splitlines()]
    faces = [[word.split("/")[0] for word in line[1:]] for line in lines if line[:1] == ["f"]]
    return np.array([x[1:4] for x in lines if x[:1] == ["v"]], float), np.array(faces, np.int32) - 1


def _mesh(name: str) -> Iterator[Figure]:
    points, faces = _triangles(name)
    sources = np.random.default_rng(0).choice(len(points), 256, replace=False)
    solver = PyGeodesicAlgorithmExact(points, faces)
    solves = [
        best_of(partial(solver.geodesicDistances, x, None), runs=1) for x in sources[:3, None]
    ]
    exact = np.array([each.result[0] for each in solves])

    def errors(work: str, found: np.ndarray, bound: float | None = None) -> Iterator[Figure]:
        error = 100 * abs(found[exact > 0] / exact[exact > 0] - 1)
        yield Figure(work, name, error.mean(), "% mean error", at_most=bound)

    for unfold, bound in ((0, None), (8, 0.15), (4, 0.6)):
        build = partial(gp.Graph.from_mesh, points, faces, unfold=unfold, backend=BACKEND)
        found = gp.to_numpy(gp.distance_matrix(graph := build(), sources[:3]))
        assert (found >= exact * (1 - 1e-9)).all()
        yield from errors(f"`unfold={unfold}`", found, bound)
        yield Figure(f"`unfold={unfold}`", name, graph.num_edges / len(points), "edges to a vertex")
    heat = potpourri3d.MeshHeatMethodDistanceSolver(points, faces).compute_distance
    yield from errors("the heat method", np.array([heat(each) for each in sources[:3]]))
    solve = min(solves, key=lambda each: each.seconds)
    yield cost(
        "building, `unfold=4`", name, best_of(build, runs=7), solve, "exact solves", at_most=0.1
    )
    ours, theirs = by_turns(
        partial(gp.shortest_paths, graph, sources[0]), partial(heat, sources[0])
    )
    yield speedup("one search, `unfold=4`", name, ours, theirs, "a prepared heat solve", at_least=2)
    prepare = best_of(partial(gp.PathIndex, graph), runs=1)
    yield cost("preparing, `unfold=4`", name, prepare, solve, "exact solves")
    rows, theirs = (
        best_of(partial(prepare.result.distance_matrix, sources), runs=7),
        Timing(256 * theirs.seconds, None),
    )
    yield speedup(
        "256 prepared rows, `unfold=4`", name, rows, theirs, "a prepared heat solve", at_least=50
    )
