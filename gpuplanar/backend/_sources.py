"""The text of the kernel files, and the signatures and constants that it declares."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_INSTALLED = Path(__file__).with_name("cuda_kernels")
SOURCE_DIRECTORY = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2] / "cuda_kernels"

_DECLARATION = re.compile(
    r"^(?:template <(?P<template>[^>]*)>\s+)?(?P<team>\w*TEAM_)?KERNEL(?:\([^)]*\))?"
    r"\s+void (?P<name>\w+)\((?P<parameters>[^)]*)\)",
    re.MULTILINE,
)
_PARAMETER = re.compile(
    r"(?P<const>const )?(?P<type>\w+)(?:<(?P<element>\w+)>)?(?P<star>\*?) (?P<name>\w+)"
)
_STRUCT = re.compile(r"^struct (\w+) \{\n(.*?)^\};", re.MULTILINE | re.DOTALL)
_ALIAS = re.compile(r"^using (\w+) = (\w+)Of<double>;", re.MULTILINE)
_FIELD = re.compile(r"^  (\w[^(\n]*);", re.MULTILINE)
_EXPORT = re.compile(r"^EXPORT\((.*)\)$", re.MULTILINE)
_INCLUDE = re.compile(r'^#include "([\w/.]+)"\n', re.MULTILINE)


@dataclass(frozen=True)
class Parameter:
    """A scalar, an array, or a view: a struct of scalars and arrays, which are its ``fields``."""

    name: str
    type: str
    is_array: bool
    is_written: bool
    fields: tuple[Parameter, ...] = ()


@dataclass(frozen=True)
class Signature:
    template: tuple[str, ...]
    parameters: tuple[Parameter, ...]
    by_teams: bool


@cache
def _text(file: str) -> str:
    return (SOURCE_DIRECTORY / file).read_text(encoding="utf-8")


@cache
def signatures(file: str) -> dict[str, Signature]:
    """The kernels that a file defines, by name."""
    structs = dict(_STRUCT.findall(source := device_source(file)))
    for alias, name in _ALIAS.findall(source):
        structs[alias] = _with_elements(structs[name + "Of"], "double")
    return {
        found["name"]: Signature(
            template=tuple(re.findall(r"\w+ (\w+)", found["template"] or "")),
            parameters=tuple(_parameter(each, structs) for each in found["parameters"].split(",")),
            by_teams=bool(found["team"]),
        )
        for found in _DECLARATION.finditer(_text(file))
    }


@cache
def instances(file: str) -> tuple[str, ...]:
    """The instantiations that a file exports, such as ``scan_tiles<float, Add>``."""
    return tuple(_EXPORT.findall(_text(file)))


def constant(file: str, name: str) -> int:
    """The first value that a file gives to a ``constexpr`` integer, such as ``kTile``."""
    found = re.search(rf"constexpr [^;]*?\b{name} = (-?\d+)[,;]", _text(file))
    if found is None:
        raise SyntaxError(f"{file} must give {name} a plain integer")
    return int(found[1])


def device_source(file: str) -> str:
    """A file with its headers pasted in, since CuPy's compile cache does not see into includes."""
    pasted: set[str] = set()

    def paste(header: str) -> str:
        if header in pasted or header.startswith("host/"):
            return ""
        pasted.add(header)
        text = _text(header).replace("#pragma once\n", "")
        return _INCLUDE.sub(lambda found: paste(found[1]), text)

    return paste(file)


def _parameter(declaration: str, structs: dict[str, str]) -> Parameter:
    found = _PARAMETER.fullmatch(" ".join(declaration.split()))
    if found is None:
        raise SyntaxError(f"declare one plain parameter or field at a time, not {declaration!r}")
    body = _with_elements(structs.get(found["type"], ""), found["element"] or "T")
    fields = tuple(_parameter(each, {}) for each in _FIELD.findall(body))
    # So a view is a run of 8-byte slots, which no compiler pads.
    if not all(each.is_array or each.type in ("Count", "double") for each in fields):
        raise SyntaxError(f"the fields of {found['type']} must be pointers, Count or double")
    is_array = bool(found["star"])
    return Parameter(
        found["name"],
        found["type"].removesuffix("Of"),
        is_array,
        is_array and not found["const"],
        fields,
    )


def _with_elements(struct: str, element: str) -> str:
    """A view that is a template calls the type of its elements T."""
    return re.sub(r"\bT\b", element, struct)
