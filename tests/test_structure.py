"""The rules that the architecture page states."""

import ast
import inspect
import re
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

import gpuplanar as gp

PACKAGE = Path(gp.__file__).parent
LAYERS = [
    ("cli", "__init__", "__main__"),
    ("io", "plot", "interop", "csgraph", "dask", "checks", "generators"),
    ("paths",),
    ("index",),
    ("dags", "cuts"),
    ("search",),
    ("chains", "dfs", "separators"),
    ("planar",),
    ("graph",),
    ("tables",),
    ("primitives",),
    ("kernels",),
    ("arguments",),
    ("backend",),
    ("_cached", "_extras", "_files", "_progress", "_suffixes", "_version", "_warnings"),
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
MODULES = {"gp": gp} | {
    f"gp.{name}": getattr(gp, name) for name in gp.__all__ if inspect.ismodule(getattr(gp, name))
}


def test_imports_point_down_the_layers():
    for path in PACKAGE.rglob("*.py"):
        own = DEPTH[path.relative_to(PACKAGE).with_suffix("").parts[0]]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("gpuplanar."):
                assert DEPTH[node.module.split(".")[1]] >= own, (path, node.module)


@pytest.mark.parametrize("prefix", MODULES)
def test_the_public_names_are_exactly_those_documented(prefix):
    page = (PACKAGE.parent / "docs" / "interface.md").read_text(encoding="utf-8")
    module = MODULES[prefix]
    assert set(re.findall(rf"\b{re.escape(prefix)}\.(\w+)", page)) == set(module.__all__)
    for value in (getattr(module, name) for name in module.__all__):
        assert inspect.getdoc(value)
        for member in vars(value) if inspect.isclass(value) else ():
            assert member.startswith("_") or re.search(rf"\.{member}\b", page), member


def test_no_module_of_ours_is_imported_by_name():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        assert not re.search(r"import_module\(f?.gpuplanar", path.read_text(encoding="utf-8")), path


def imports_of(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("gpuplanar."):
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_modules_import_each_other_in_a_ring():
    imports = nx.DiGraph(
        (".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts), module)
        for path in PACKAGE.rglob("*.py")
        for module in imports_of(path)
    )
    assert list(nx.simple_cycles(imports)) == []


def test_only_a_cover_reaches_into_a_graph():
    for path in PACKAGE.rglob("*.py"):
        if path.name != "_graph.py":
            assert not re.search(
                r"(?<!self)\._(edges|backend)\b", path.read_text(encoding="utf-8")
            ), path


def test_every_warning_has_our_category():
    for path in PACKAGE.rglob("*.py"):
        assert ("warnings.warn(" in path.read_text(encoding="utf-8")) == (path.stem == "_warnings")


def test_a_name_is_that_of_one_class():
    texts = (path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    names = Counter(name for text in texts for name in re.findall(r"(?m)^class ([A-Z]\w*)", text))
    assert [name for name, count in names.items() if count > 1] == []


def test_a_folder_fits_a_screen():
    kernels = PACKAGE.parent / "cuda_kernels"
    files = [*PACKAGE.rglob("_[a-z]*.py"), *kernels.rglob("*.cu*")]
    assert max(Counter(path.parent for path in files).values()) <= 20


def test_only_the_backends_ask_where_memory_is():
    for path in PACKAGE.rglob("*.py"):
        assert path.parent.name == "backend" or ".on_host" not in path.read_text(encoding="utf-8")


def test_no_property_takes_the_lock_of_functools():
    for path in PACKAGE.rglob("*.py"):
        found = re.search(r"functools import .*cached_property", path.read_text(encoding="utf-8"))
        assert path.stem == "_cached" or not found, path
