"""Reading files that other libraries wrote, beside those libraries"""

import importlib
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from harness import Figure, assert_same, by_turns, cost

import gpuplanar as gp


def with_pandas(path: Path) -> Any:
    import pandas as pd

    table = pd.read_csv(path)
    return table.weight, *pd.factorize(pd.concat([table.source, table.target]))


def with_igraph(path: Path) -> Any:
    import igraph

    return igraph.Graph.Read_GraphML(str(path))


def with_trimesh(path: Path) -> Any:
    import trimesh

    return trimesh.load(path)


def with_gpuplanar(path: Path) -> gp.Graph:
    return gp.read_graph(path)


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for measure in (_table, _graphml, _ply, _lines):
            yield from measure(Path(folder), np.random.default_rng(0))


def _table(folder: Path, rng: np.random.Generator) -> Iterator[Figure]:
    import pandas as pd

    names = np.array([f"Stop {number}" for number in range(400_000)], object)
    (tail, head), weight = rng.choice(names, (2, 10**6)), (100 * rng.random(10**6)).round(2)
    pd.DataFrame({"source": tail, "target": head, "weight": weight}).to_csv(
        path := folder / "edges.csv", index=False
    )
    ours, (weights, codes, labels) = yield from _beside(
        "pandas", "CSV, 1 million edges with text labels", path, 2
    )
    assert_same(ours.weight, weights)
    assert (ours.labels[np.append(ours.tail, ours.head)] == np.asarray(labels)[codes]).all()


def _graphml(folder: Path, rng: np.random.Generator) -> Iterator[Figure]:
    import igraph

    ends, weight = rng.integers(100_000, size=(300_000, 2)).tolist(), rng.random(300_000).tolist()
    igraph.Graph(100_000, ends, directed=True, edge_attrs={"weight": weight}).write_graphml(
        str(path := folder / "graph.graphml")
    )
    ours, theirs = yield from _beside("igraph", "GraphML, 300,000 edges", path, 4)
    assert_same(ours.weight, theirs.es["weight"])
    assert_same(np.stack([ours.tail, ours.head], axis=1), theirs.get_edgelist())


def _ply(folder: Path, rng: np.random.Generator) -> Iterator[Figure]:
    import trimesh
    from scipy.spatial import Delaunay

    points = rng.random((500_000, 3))
    trimesh.Trimesh(points, Delaunay(points[:, :2]).simplices).export(path := folder / "mesh.ply")
    ours, theirs = yield from _beside("trimesh", "binary PLY, 1 million triangles", path, 2)
    assert_same(np.sort(ours.weight), np.sort(theirs.edges_unique_length))


def _lines(folder: Path, rng: np.random.Generator) -> Iterator[Figure]:
    import geopandas
    import shapely

    grid = gp.generators.grid(380, 380, backend="numpy")
    places = 100 * grid.coords + 40 * rng.random(grid.coords.shape)
    kept, along = rng.random(grid.num_edges) < 0.7, np.linspace(0, 1, 6)[:, None]
    points = places[grid.tail[kept], None] * (1 - along) + places[grid.head[kept], None] * along
    points[:, 1:-1] += 3 * rng.random(points[:, 1:-1].shape)
    streets = geopandas.GeoDataFrame(geometry=shapely.linestrings(points), crs=32633)
    streets.to_file(path := folder / "streets.gpkg")
    name, join = "200,000 streets with no ids", partial(gp.Graph.from_table, streets)
    ours, theirs = by_turns(partial(gp.read_graph, path), partial(geopandas.read_file, path))
    assert_same(ours.result.weight, theirs.result.length)
    yield cost("`read_graph`", f"GeoPackage, {name}", ours, theirs, "x the time of GeoPandas")

    def join_unseen() -> gp.Graph:
        with mock.patch("gpuplanar.graph.building._table.unjoined", return_value=None):
            return join()

    ours, theirs = by_turns(join, join_unseen)
    unit = "x the time without looking for unjoined lines"
    yield cost("`from_table`", name, ours, theirs, unit, at_most=1.33)
    ours, theirs = by_turns(partial(join, split=True), partial(shapely.union_all, streets.geometry))
    assert_same(ours.result.num_edges, shapely.get_num_geometries(theirs.result))
    yield cost(
        "`from_table(split=True)`", name, ours, theirs, "x the time of Shapely's `union_all`"
    )


def _beside(rival: str, name: str, path: Path, times: float) -> Any:
    """Yields the figures, and returns both results."""
    ours, theirs = by_turns(
        partial(with_gpuplanar, path), partial(globals()[f"with_{rival}"], path)
    )
    yield cost("`read_graph`", name, ours, theirs, f"x the time of {rival}", at_most=times)
    if sys.platform == "linux":
        own, other = (
            int(subprocess.check_output([sys.executable, __file__, each, path]))
            for each in ("gpuplanar", rival)
        )
        detail = f"{own / 1e6:.0f} MB against {other / 1e6:.0f} MB"
        yield Figure(
            "`read_graph`", name, own / other, f"x the memory of {rival}", detail, at_most=2
        )
    return ours.result, theirs.result


def _resident_bytes(field: str) -> int:
    return int(re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[1]) * 1024


if __name__ == "__main__":
    # What reading adds to the peak of a new process that has imported the library.
    importlib.import_module(sys.argv[1])
    before = _resident_bytes("VmRSS")
    globals()[f"with_{sys.argv[1]}"](Path(sys.argv[2]))
    print(_resident_bytes("VmHWM") - before)
