"""Builds the host kernels. The rest of the packaging is in pyproject.toml."""

import platform
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_ext import build_ext

# Fused multiply-add is off so that every vector width, and the GPU, round alike.
FLAGS = ["-std=c++17", "-O3", "-g0", "-pthread", "-ffp-contract=off", "-fvisibility=hidden"]
# Without this, a floating-point comparison keeps a loop from being vectorised.
FLAGS += ["-fno-trapping-math"]

# One library for each instruction set; the package loads the widest that the processor has.
INSTRUCTION_SETS = {"baseline": []}
if platform.machine().lower() in ("x86_64", "amd64"):
    INSTRUCTION_SETS["avx2"] = ["-mavx2"]
    INSTRUCTION_SETS["avx512"] = ["-mavx512f", "-mavx512vl", "-mavx512dq", "-mavx512bw"]


class BuildLibraries(build_ext):
    """Builds plain shared libraries: ctypes loads them, so they fit every Python version."""

    def get_ext_filename(self, fullname: str) -> str:
        return str(Path(*fullname.split("."))) + ".so"

    def get_export_symbols(self, ext: Extension) -> list[str]:
        return []

    def build_extensions(self) -> None:
        self.parallel = None  # The libraries share the name of their one object file.
        super().build_extensions()


class AnyPythonWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    packages=[*find_packages(include=["gpuplanar*"]), "gpuplanar.backend.cuda_kernels"],
    py_modules=["_gpuplanar_networkx"],
    package_dir={"gpuplanar.backend.cuda_kernels": "cuda_kernels"},
    package_data={
        "gpuplanar": ["py.typed"],
        "gpuplanar.backend.cuda_kernels": ["*/*.cu", "*/*.cuh"],
    },
    include_package_data=False,
    ext_modules=[
        Extension(
            f"gpuplanar.backend._host_{name}",
            sources=["cuda_kernels/host/library.cpp"],
            include_dirs=["cuda_kernels"],
            depends=sorted(str(path) for path in Path("cuda_kernels").rglob("*.*")),
            extra_compile_args=FLAGS + flags,
            extra_link_args=["-pthread"],
            language="c++",
            optional=True,  # With no compiler, the package runs on its numpy backend.
        )
        for name, flags in INSTRUCTION_SETS.items()
    ],
    cmdclass={"build_ext": BuildLibraries, "bdist_wheel": AnyPythonWheel},
)
