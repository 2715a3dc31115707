"""Readers for the public test data that share no code with the library."""

import csv
import gzip
import lzma
import os
import re
import tarfile
from functools import cache
from pathlib import Path

import numpy as np

ROOT = Path(os.environ.get("GPUPLANAR_DATA", Path(__file__).parents[2] / "shared" / "data"))

# Vertices, and distinct pairs of joined vertices, as the data's README counts them.
ROADS = {
    "SiouxFalls_net.tntp": (24, 38),
    "piedmont.graphml.gz": (346, 482),
    "rome99.gr": (3_353, 4_831),
    "OL.cedge": (6_105, 7_029),
    "berlin-center_net.tntp.gz": (12_981, 21_470),
    "ChicagoRegional_net.tntp.gz": (12_982, 20_627),
    "cal.cedge.gz": (21_048, 21_693),
    "Sydney_net.tntp.gz": (33_113, 38_962),
    "bremen_dist.gr.gz": (40_461, 47_154),
    "osm-amsterdam.gr.bin.gz": (68_213, 76_712),
    "osm-seattle.gr.bin.gz": (148_463, 173_110),
    "pace16-NY.gr.xz": (264_346, 365_050),
    "osm-moscow.gr.bin.gz": (411_992, 450_919),
    "pace16-FLA.gr.xz": (1_070_376, 1_343_951),
}


def content(path):
    unpack = {".gz": gzip.decompress, ".xz": lzma.decompress}.get(path.suffix, bytes)
    return unpack(path.read_bytes())


def road(name):
    """The arguments of `Graph.from_edges` for a road network."""
    raw = content(ROOT / "roads" / name)
    directed, first_id = True, 1
    if name.startswith("osm-"):
        xy = content(ROOT / "roads" / name.replace(".gr.", ".co."))
        xy = np.frombuffer(xy, "<i4").reshape(-1, 2).astype(float)
        tail, head = np.frombuffer(raw, "<i4").reshape(-1, 2).T
        weight, directed = np.hypot(*(xy[tail - 1] - xy[head - 1]).T), False
    elif "graphml" in name:
        import networkx as nx

        streets = nx.convert_node_labels_to_integers(nx.parse_graphml(raw), first_label=1)
        tail, head, weight = np.array(list(streets.edges(data="length")), float).T
    else:
        lines = raw.decode().splitlines()
        if name.startswith("pace"):
            tail, head = np.loadtxt(lines[1:]).T
            weight, directed = np.random.default_rng(0).integers(1, 1000, len(tail)), False
        elif "tntp" in name:
            tail, head, weight = np.loadtxt(lines, comments=("<", "~"), usecols=(0, 1, 3)).T
        else:
            tail, head, weight = np.loadtxt(lines, comments=("c", "p"), usecols=(1, 2, 3)).T
            directed, first_id = "cedge" not in name, 1 if name == "rome99.gr" else 0
    return {
        "tail": tail.astype(int) - first_id,
        "head": head.astype(int) - first_id,
        "weight": weight,
        "num_vertices": ROADS[name][0],
        "directed": directed,
    }


def archive(name):
    """The text of each file in a tar archive."""
    with tarfile.open(ROOT / name) as files:
        return {f.name: files.extractfile(f).read().decode() for f in files if f.isfile()}


def verdicts(name):
    rows = csv.DictReader(content(ROOT / name).decode().splitlines(), delimiter="\t")
    return {row["file"]: {k: int(v) for k, v in row.items() if k != "file"} for row in rows}


EDGE_LINES = {
    "planarity/boost": (r"^e (\d+) (\d+)", 0),
    "dags/north": (r'source="n(\d+)" target="n(\d+)"', 0),
    "dags/rome": (r"^\d+ 0 (\d+) (\d+)", 1),
}


@cache
def collection(name):
    """For each graph of an archive: its edges as an (m, 2) array, and its row of the index."""
    pattern, first_id = EDGE_LINES[name]
    index = verdicts(name + (".index.tsv.gz" if "rome" in name else ".index.tsv"))
    return [
        (np.array(re.findall(pattern, text, re.MULTILINE), int) - first_id, index[file])
        for file, text in archive(f"{name}.tar.gz").items()
    ]


@cache
def graphs_on_eight_vertices():
    pairs = np.array([(u, v) for v in range(8) for u in range(v)])
    lines = np.frombuffer((ROOT / "planarity" / "n8.mALL.g6").read_bytes(), np.uint8).reshape(-1, 7)
    bits = np.unpackbits(lines[:, 1:6, None] - 63, axis=2)[:, :, 2:].reshape(-1, 30)[:, :28]
    return [pairs[present == 1] for present in bits]


def mesh(name):
    lines = content(ROOT / "meshes" / name).decode().splitlines()
    vertices = [line.split()[1:4] for line in lines if line.startswith("v ")]
    faces = [re.findall(r" (\d+)", line) for line in lines if line.startswith("f ")]
    return np.array(vertices, float), np.array(faces, int) - 1


PLANAR_MESHES = [
    f"{name}.obj.gz" for name in ("koala", "mountain", "spot", "plane_holes", "cat-low-resolution")
]
