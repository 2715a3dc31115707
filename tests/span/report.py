"""``make span``: the emulator's counts for each case whose name has one of the given words."""

import sys
from dataclasses import astuple

from tests.simt import cupy
from tests.span.cases import CASES, count_as_a_large_gpu

SIZES = 1024, 16_384


def main(words):
    sys.modules["cupy"] = cupy
    count_as_a_large_gpu()
    print("Counts on an emulator with 108 multiprocessors. They are not GPU timings.")
    for case in CASES:
        if words and not any(word in case.name for word in words):
            continue
        print(f"\n{case.name}: work {case.work}, span {case.span}")
        print(_row("input", "n", "work", "span", "launches", "waits", "busy", "longest"))
        for name in case.inputs:
            for n in SIZES:
                counts = astuple(case.measure(name, n)[0])
                print(
                    _row(name, *(f"{each:,}" for each in (int(n * case.scale), *counts))),
                    flush=True,
                )


def _row(name, *cells):
    return f"  {name:<12}" + "".join(f"{cell:>13}" for cell in cells)


if __name__ == "__main__":
    main(sys.argv[1:])
