import numpy as np
import pytest

from gpuplanar.backend import _choice, _sources
from gpuplanar.kernels.index._transpose import EXITS, Exits, find_exits
from gpuplanar.kernels.primitives._scan import Segmented, scan_tiles
from gpuplanar.kernels.primitives._segments import locate_elements
from gpuplanar.kernels.support._views import Csr, Queue


@pytest.mark.parametrize(
    ("position", "wrong", "message"),
    [
        (0, lambda xp: 3.0, "size must be a scalar for int64"),
        (0, lambda xp: 2**63, "size must be within the range"),
        (0, lambda xp: xp.ones((), np.int64), "size must be a scalar"),
        (2, lambda xp: [0, 3], "offsets must be an array of the"),
        (3, lambda xp: xp.zeros(3, np.int64), "segment must be an array of int32"),
        (3, lambda xp: xp.zeros(6, np.int32)[::2], "segment must be contiguous"),
    ],
)
def test_the_launcher_checks_arguments(backend, position, wrong, message):
    chosen = _choice.named(backend)
    arguments = [
        3,
        1,
        chosen.asarray(np.array([0, 3])),
        chosen.xp.zeros(3, np.int32),
        chosen.xp.zeros(3, np.int64),
    ]
    with pytest.raises(TypeError, match="takes 5 arguments, not 4"):
        locate_elements.launch(chosen, *arguments[:-1])
    arguments[position] = wrong(chosen.xp)
    with pytest.raises(TypeError, match=message):
        locate_elements.launch(chosen, *arguments)


def test_the_launcher_checks_instances(backend):
    chosen = _choice.named(backend)
    values = chosen.xp.zeros(1, np.int16)
    with pytest.raises(TypeError, match="does not export scan_tiles<int16, Add>"):
        scan_tiles.launch(
            chosen, 1, Segmented(values, None), None, False, values, None, None, Op="Add"
        )


def test_the_launcher_checks_views(backend):
    chosen = _choice.named(backend)
    offsets, head = chosen.xp.zeros(2, np.int64), chosen.xp.ones(4, np.int32)
    exits = Exits(chosen.xp.zeros((1, EXITS), np.int32), chosen.xp.zeros((1, EXITS)), 1)
    vertex = chosen.xp.zeros(1, np.int32)
    find_exits.launch(chosen, 1, 0, vertex, head, Csr(offsets, head, chosen.xp.ones(4)), exits)
    for view, message in [
        ((offsets, head), "down must be a Csr"),
        (Queue(head, head), "down must be a Csr"),
        (Csr(head, head), r"down\.offsets must be an array of int64"),
        (Csr(offsets, head[::2]), r"down\.head must be contiguous"),
        (Csr(offsets, [0]), r"down\.head must be an array of the"),
    ]:
        with pytest.raises(TypeError, match=f"find_exits: {message}"):
            find_exits.launch(chosen, 1, 0, vertex, head, view, exits)


@pytest.mark.parametrize("member", ["Index size", "Count rows, columns", "double values[4]"])
def test_a_view_that_python_could_lay_out_wrongly_is_refused(member):
    with pytest.raises(SyntaxError):
        _sources._parameter("Odd odd", {"Odd": f"  {member};\n"})
