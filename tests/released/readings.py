"""How the small inputs of the tests and the files of the public data are read.

`python -m tests.released.readings` prints it. Run on a release, that makes the record to keep.
"""

import hashlib
import json
import tarfile
import tempfile
import warnings
from pathlib import Path

import numpy as np

import gpuplanar as gp
from tests import datasets
from tests.io.test_formats import SAMPLES
from tests.io.test_tables import CLEAN

NODES = {"_net.": "_node.", "-link.": "-node."}


def digest(values):
    """Floats are rounded, since the last digits of a length depend on the platform."""
    if values is None:
        return None
    values = np.asarray(values)
    text = repr(values.tolist()).encode() if values.dtype == object else None
    content = text or values.astype("<f4" if values.dtype.kind == "f" else "<i8").tobytes()
    return hashlib.sha256(content).hexdigest()[:8]


def reading(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            graph = gp.read_graph(path, backend="numpy", **options)
        except ValueError:
            return {"refused": True}
    arrays = "tail", "head", "weight", "labels", "coords", "centroids"
    found = {name: digest(getattr(graph, name)) for name in arrays}
    found["columns"] = digest(np.array([(k, digest(v)) for k, v in graph.columns.items()], object))
    found |= {"directed": graph.directed, "crs": graph.crs and graph.crs[:40]}
    return found | {"warnings": len(caught)}


def of_content(name, content):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, Path(name).name)).write_bytes(content)
        return reading(path)


def of_text(text):
    name = next((name for name, (sample, _) in SAMPLES.items() if sample == text), "edges.txt")
    return of_content(name, text.encode())


def of_data(name):
    path = datasets.ROOT / name
    if name.endswith(".tar.gz"):
        with tarfile.open(path) as files:
            found = [of_content(f.name, files.extractfile(f).read()) for f in files if f.isfile()]
        return {"members": digest(np.array(found, object))}
    beside = (path.with_name(path.name.replace(*pair)) for pair in NODES.items())
    return reading(path, coords=next((p for p in beside if p != path and p.exists()), None))


if __name__ == "__main__":
    for text in [*CLEAN, *(text for text, _ in SAMPLES.values())]:
        print(json.dumps(["text", text, of_text(text)]))
    for path in sorted(datasets.ROOT.glob("*/*")):
        name = path.relative_to(datasets.ROOT).as_posix()
        print(json.dumps(["data", name, of_data(name)]), flush=True)
