"""What a program can see of the package: its names, signatures and flags.

`python -m tests.released.surface` prints them. Run on a release, that makes the record to keep.
"""

import argparse
import inspect
import json

import gpuplanar as gp
from gpuplanar.cli import _main

# Only the library calls the constructors of the other classes.
CONSTRUCTED_BY_CALLERS = (gp.PathIndex, gp.RegionIndex, gp.Trace, gp.primitives.ImplicitMatrix)
FLAG_TRAITS = ("nargs", "default", "const", "required", "choices")


def instances():
    """One of each class whose attributes are set when it is made."""
    path = gp.Graph.from_edges([0], [1])
    yield gp.shortest_paths(path, 0)
    yield gp.longest_chains([[0, 0]])
    yield gp.primitives.euler_tour([0], [1])
    yield gp.primitives.ImplicitMatrix((1, 1), max)
    yield gp.NotSTGraphError("", "directed")


def names():
    """By dotted name: a list of parameters for what is called, else a word for what it is."""
    found = {}
    _add_module(found, "gp", gp)
    _add_module(found, "gp.cli", gp.cli)
    return found


def flags():
    """By command and flag, or by command and place for a positional argument."""
    found = {}
    _add_parser(found, "gpuplanar", _main._parser())
    return found


def _add_module(found, prefix, module):
    for name in module.__all__:
        value, path = getattr(module, name), f"{prefix}.{name}"
        if inspect.ismodule(value):
            _add_module(found, path, value)
        elif inspect.isclass(value):
            _add_class(found, path, value)
        else:
            found[path] = _described(value)


def _add_class(found, path, kind):
    found[path] = _described(kind) if kind in CONSTRUCTED_BY_CALLERS else "class"
    for base in kind.__mro__[1:-1]:
        if not base.__name__.startswith("_"):
            found[f"{path} is a {base.__name__}"] = "class"
    members = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())} - set(dir(Exception))
    members.update(*(vars(each) for each in instances() if type(each) is kind))
    for member in sorted(members):
        if not member.startswith("_"):
            found[f"{path}.{member}"] = _described(getattr(kind, member, None))


def _described(value):
    if not callable(value):
        return "attribute"
    signature = inspect.signature(value)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    text = str(signature.replace(parameters=bare, return_annotation=signature.empty))
    return text[1:-1].split(", ") if bare else []


def _add_parser(found, command, parser):
    place = 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                _add_parser(found, f"{command} {name}", subparser)
            continue
        traits = {trait: getattr(action, trait) for trait in FLAG_TRAITS}
        traits["choices"] = list(action.choices or ())
        place += not action.option_strings
        for flag in action.option_strings or [f"#{place}"]:
            found[f"{command} {flag}"] = json.loads(json.dumps(traits, default=str))


if __name__ == "__main__":
    for entry in (names() | flags()).items():
        print(json.dumps(entry))
