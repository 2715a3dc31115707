"""Results do not depend on how many teams there are, or on how often they return to the host.

Faults that are planted in the kernels show that these tests would notice.
"""

import re
from functools import cache

import pytest

import gpuplanar as gp
from gpuplanar.backend import _cuda, _sources
from gpuplanar.backend._base import Backend
from tests.kernels.workloads import WORKLOADS
from tests.oracles import assert_equal
from tests.simt.emulator import KernelFault


@cache
def expected(workload):
    return list(workload("numpy"))


def check(file, backend="cuda"):
    for found, wanted in zip(WORKLOADS[file](backend), expected(WORKLOADS[file]), strict=True):
        assert_equal(found, gp.to_numpy(wanted))


@pytest.fixture
def few_teams(monkeypatch):
    monkeypatch.setattr(_cuda, "_WAVES", 1)


def check_in_short_and_long_stints(monkeypatch, file, backend="cuda"):
    for steps in (1000, 50, 2):
        for kind in (Backend, _cuda.CudaBackend):
            monkeypatch.setattr(kind, "steps_per_launch", steps)
            if file == "index/parents.cu":
                monkeypatch.setattr(kind, "span_per_launch", 300 * steps)
        check(file, backend)


@pytest.mark.usefixtures("few_teams")
@pytest.mark.parametrize("file", WORKLOADS)
def test_few_teams_that_work_in_stints(monkeypatch, backend, file):
    check_in_short_and_long_stints(monkeypatch, file, backend)


@pytest.fixture
def many_teams(gpu):
    gpu.multiprocessors = 3


@pytest.mark.usefixtures("many_teams")
@pytest.mark.parametrize("file", WORKLOADS)
def test_many_teams(file):
    check(file)


def plant(monkeypatch, file, change):
    """In the text of `file` that is compiled, with its headers."""
    arguments = _cuda.module_arguments

    def changed(name):
        given = arguments(name)
        return given | {"code": change(given["code"])} if name == file else given

    monkeypatch.setattr(_cuda, "module_arguments", changed)


@pytest.mark.usefixtures("many_teams")
@pytest.mark.parametrize(
    "file",
    [
        "search/dijkstra.cu",
        "dags/chains.cu",
        "index/eliminate.cu",
        "index/prune.cu",
        "primitives/monge.cu",
    ],
)
def test_teams_that_share_scratch_are_noticed(monkeypatch, file):
    plant(
        monkeypatch, file, lambda code: code.replace("return blockIdx.x;", "return blockIdx.x % 8;")
    )
    with pytest.raises(KernelFault, match="race on device memory"):
        check(file)


def barriers():
    """Each by its file and its number there, with a kernel file whose workload needs it."""
    users = {
        "support/team.cuh": "primitives/monge.cu",
        "support/ranges.cuh": "primitives/monge.cu",
        "support/breadth.cuh": "search/tight.cu",
    }
    users |= {"primitives/tropical.cuh": "primitives/tropical.cu"}
    users |= {"index/ancestry.cuh": "index/climb.cu"}
    for path in sorted(_sources.SOURCE_DIRECTORY.glob("*/*.cu*")):
        text, file = path.read_text(), f"{path.parent.name}/{path.name}"
        for found in re.finditer(r"team_sync\(\);", text):
            line = text.count("\n", 0, found.start()) + 1
            rest = text[found.start() :]
            is_of_a_total = file == "support/team.cuh" and "T team_total" in text[: found.start()]
            user = "search/brandes.cu" if is_of_a_total else users.get(file, file)
            yield pytest.param(user, rest, id=f"{path.name}:{line}")


def check_without_barrier(monkeypatch, file, rest):
    """`rest` is the text from the barrier to the end of the file that it is written in."""
    rest = rest.partition("#include")[0]
    assert _sources.device_source(file).count(rest) == 1
    plant(monkeypatch, file, lambda code: code.replace(rest, rest.removeprefix("team_sync()")))
    with pytest.raises(KernelFault, match=r"race|out of bounds"):
        check_in_short_and_long_stints(monkeypatch, file)


@pytest.mark.usefixtures("gpu", "few_teams")
def test_the_barrier_between_two_products_is_needed(monkeypatch):
    text = (_sources.SOURCE_DIRECTORY / "primitives/monge.cu").read_text()
    check_without_barrier(monkeypatch, "primitives/monge.cu", text[text.rindex("team_sync();") :])


@pytest.mark.slow
@pytest.mark.usefixtures("gpu", "few_teams")
@pytest.mark.parametrize(("file", "rest"), list(barriers()))
def test_each_barrier_is_needed(monkeypatch, file, rest):
    check_without_barrier(monkeypatch, file, rest)
