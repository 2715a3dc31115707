"""METIS's nested dissection. Run as a script, it serves one request and imports no more of us."""

import sys
from typing import Any

import numpy as np


def dissect(offsets: Any, neighbours: Any) -> Any:
    import pymetis

    dtype = pymetis.zero_copy_dtype()
    adjacency = pymetis.CSRAdjacency(np.asarray(offsets, dtype), np.asarray(neighbours, dtype))
    order, _ = pymetis.nested_dissection(adjacency, options=pymetis.Options(seed=0))
    return np.asarray(order, np.int64)


if __name__ == "__main__":
    request = np.frombuffer(bytearray(sys.stdin.buffer.read()), np.int64)
    sys.stdout.buffer.write(dissect(*np.split(request[1:], [request[0] + 1])).tobytes())
