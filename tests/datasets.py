"""Readers for the public test data that share no code with the library."""

import gzip
import lzma
import os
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
