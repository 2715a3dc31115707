"""Time an earlier commit beside the working tree, and list what got slower.

Each side is a process that runs the working tree's benchmarks. They measure one figure at a time,
by turns, so that a slow spell of a shared machine falls on both.
"""

import argparse
import importlib
import io
import json
import math
import os
import subprocess
import sys
import tarfile
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Less is not listed. On a shared machine more can be chance too, which further rounds show.
NOISE = 1.1

Times = dict[str, list[float]]
"""By figure, the best seconds of the earlier commit and of the working tree."""


def installed(commit: str) -> Path:
    """A folder with that commit's package, built once."""
    git = ["git", "-C", str(ROOT)]
    name = subprocess.check_output(
        [*git, "rev-parse", "--verify", f"{commit}^{{commit}}"], text=True
    )
    if not (folder := ROOT / "build" / "commits" / name.strip()).exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.check_output([*git, "archive", commit])
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(source, filter="data")
            install = "install", "--quiet", "--no-deps", "--target", str(folder), source
            subprocess.check_call([sys.executable, "-m", "pip", *install])
    return folder


def serve(suite: str) -> None:
    """Print the next timed figure for each line of input. Nothing runs in between."""
    # Rivals print too, from Python and from C, so the figures get a channel of their own.
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    figures = (each for each in importlib.import_module(suite).figures() if each.ours)
    for _ in sys.stdin:
        figure = next(figures, None)
        if figure is None:
            return
        name = " | ".join([figure.work, figure.input, figure.unit])
        print(json.dumps([name, figure.ours.seconds]), file=channel, flush=True)


def by_turns(suite: str, packages: list[Path], first: int) -> Iterator[tuple[int, str, float]]:
    """Each figure's side, name and seconds. A side stops early at a call that it does not have."""
    command, pipe = [sys.executable, __file__, "--serve", suite], subprocess.PIPE
    with ExitStack() as stack:
        workers = {}
        for side in (first, 1 - first):
            environment = os.environ | {"PYTHONPATH": str(packages[side])}
            worker = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, bufsize=0)
            workers[side] = stack.enter_context(worker)
        while workers:
            for side, worker in list(workers.items()):
                worker.stdin.write(b"\n")
                if line := worker.stdout.readline():
                    yield side, *json.loads(line)
                elif workers.pop(side).wait() and side == 1:
                    sys.exit(f"the suite {suite} failed in the working tree")


def report(times: Times) -> list[str]:
    ratios = {
        name: now / before for name, (before, now) in times.items() if before + now < math.inf
    }
    slower = [name for name in sorted(ratios, key=ratios.get, reverse=True) if ratios[name] > NOISE]
    lines = ["{:5.2f}x {:8.3g} s to {:8.3g} s  {}".format(ratios[x], *times[x], x) for x in slower]
    mean = math.exp(sum(map(math.log, ratios.values())) / max(len(ratios), 1))
    faster = sum(ratio < 1 / NOISE for ratio in ratios.values())
    return [
        f"Of {len(ratios)} figures, {len(lines)} got slower and {faster} faster by over a tenth.",
        f"The geometric mean of the times is {mean:.3f} of the earlier commit's.",
        *lines,
        *(f"timed on one side only: {name}" for name in times if name not in ratios),
    ]


def main() -> None:
    from run import LARGE_SUITES, SUITES

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("suites", nargs="*", metavar="suite", help="default: all but the large")
    parser.add_argument("--rounds", type=int, default=2, help="each side starts every other one")
    options = parser.parse_args()
    if unknown := set(options.suites) - {*SUITES, *LARGE_SUITES}:
        parser.error(f"no suite {unknown.pop()!r}; there are {', '.join(SUITES + LARGE_SUITES)}")
    packages, times = [installed(options.commit), ROOT], defaultdict(lambda: [math.inf] * 2)
    for suite in options.suites or SUITES:
        for number in range(options.rounds):
            print(f"{suite}, round {number + 1}", file=sys.stderr)
            for side, name, seconds in by_turns(suite, packages, first=number % 2):
                times[name][side] = min(times[name][side], seconds)
    print(*report(times), sep="\n")


if __name__ == "__main__":
    serve(sys.argv[2]) if sys.argv[1:2] == ["--serve"] else main()
