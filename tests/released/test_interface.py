"""Programs written against a release keep working. A record beside this file is never edited."""

import json
from pathlib import Path

import pytest

from tests.released import surface

RECORDS = sorted(Path(__file__).parent.glob("*.jsonl"))


def keeps_parameters(now, released):
    def split(parameters):
        star = parameters.index("*") if "*" in parameters else len(parameters)
        return parameters[:star], parameters[star + 1 :]

    (positional, _), added = split(released), set(now) - {"*", *released}
    return (
        split(now)[0][: len(positional)] == positional
        and set(released) - {"*"} <= set(now)
        and all("=" in parameter for parameter in added)
    )


def keeps_flag(now, released):
    takes_as_much = not now["choices"] or set(now["choices"]) >= set(released["choices"] or [None])
    return takes_as_much and now | {"choices": []} == released | {"choices": []}


def breaks(now, released):
    """The released names and flags that have gone or changed, and what a command newly requires."""

    def is_kept(name, was):
        if type(now.get(name)) is not type(was):
            return False
        keeps = {list: keeps_parameters, dict: keeps_flag, str: str.__eq__}[type(was)]
        return keeps(now[name], was)

    def is_newly_required(name, traits):
        command = name.rpartition(" ")[0]
        return name not in released and f"{command} --help" in released and traits["required"]

    return [name for name, was in released.items() if not is_kept(name, was)] + [
        name for name, it in now.items() if isinstance(it, dict) and is_newly_required(name, it)
    ]


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_nothing_released_has_gone_or_changed(record):
    released = dict(map(json.loads, record.read_text().splitlines()))
    assert len(released) > 300
    assert breaks(surface.names() | surface.flags(), released) == []


@pytest.mark.parametrize(
    ("now", "is_kept"),
    [
        (["a", "b=1", "*", "c=None"], True),
        (["a", "b=1", "d=0", "*", "e=0", "c=None"], True),
        (["a", "b=1", "c=None"], True),
        (["a", "b=2", "*", "c=None"], False),
        (["a", "d=0", "b=1", "*", "c=None"], False),
        (["a", "*", "b=1", "c=None"], False),
        (["a", "b=1", "*", "c=None", "d"], False),
        (["a", "b=1"], False),
        (["x", "b=1", "*", "c=None"], False),
        ("attribute", False),
        (None, False),
    ],
)
def test_a_signature_may_only_grow(now, is_kept):
    assert (breaks({"f": now}, {"f": ["a", "b=1", "*", "c=None"]}) == []) == is_kept


def test_a_command_may_only_grow():
    flag = {"default": None, "required": False, "choices": ["a"]}
    released = {"run --help": flag, "run --mode": flag}
    assert not breaks(released | {"run --mode": flag | {"choices": ["a", "b"]}}, released)
    assert not breaks(released | {"run --new": flag, "new #1": flag | {"required": True}}, released)
    for change in ({"choices": ["b"]}, {"default": "a"}, {"required": True}):
        assert breaks(released | {"run --mode": flag | change}, released) == ["run --mode"]
    assert breaks(released | {"run --new": flag | {"required": True}}, released) == ["run --new"]
