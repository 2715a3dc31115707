"""Every kernel compiles cleanly for real GPUs. NVRTC needs no driver when told the architecture."""

import re
import sys

import pytest

from gpuplanar.backend._cuda import module_arguments
from tests.kernels.files import FILES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="NVRTC is installed on Linux only")

ARCHITECTURES = ["sm_75", "sm_80", "sm_90", "sm_120"]
ADDED_BY_CUPY = ["-ftz=true"]


def compile_for(architecture, code, options, name_expressions):
    """The compiler's complaints, and the number of kernels that it assembled."""
    from cupy.cuda import nvrtc

    program = nvrtc.createProgram(code, "kernels.cu", [], [])
    try:
        for name in name_expressions:
            nvrtc.addNameExpression(program, name)
        try:
            # NVRTC's own cache would skip the assembler, and with it the report.
            flags = [f"-arch={architecture}", "--ptxas-options=-v", "--no-cache"]
            nvrtc.compileProgram(program, [*options, *ADDED_BY_CUPY, *flags])
        except nvrtc.NVRTCError:
            pytest.fail(nvrtc.getProgramLog(program))
        log = nvrtc.getProgramLog(program)
        assert all(nvrtc.getLoweredName(program, name) for name in name_expressions)
    finally:
        nvrtc.destroyProgram(program)
    complaints = re.findall(r".*(?:[Ww]arning|\b[1-9]\d* bytes spill).*", log)
    return complaints, log.count("Compiling entry function")


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize("file", FILES)
def test_compiles_without_warnings_or_spills(file, architecture):
    arguments = module_arguments(file)
    assert compile_for(architecture, **arguments) == ([], len(arguments["name_expressions"]))


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("int unused;", "warning"),
        (
            "double x[90];\n#pragma unroll\nfor (int i = 0; i < 90; ++i) x[i] = p[i];"
            "\n#pragma unroll\nfor (int i = 0; i < 90; ++i) p[i] = x[89 - i];",
            "spill",
        ),
    ],
)
def test_a_planted_fault_is_reported(body, complaint):
    code = f"__global__ __launch_bounds__(1024) void planted(volatile double* p) {{ {body} }}"
    assert complaint in compile_for("sm_80", code, (), ["planted"])[0][0]
