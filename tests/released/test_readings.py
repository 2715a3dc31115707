"""What a release read rightly reads the same now. A record beside this file is never edited."""

import json
from pathlib import Path

import pytest

from tests.released import readings

RECORDED = [
    json.loads(line)
    for record in sorted(Path(__file__).parent.glob("*.readings"))
    for line in record.read_text().splitlines()
]
TEXTS = {text: found for kind, text, found in RECORDED if kind == "text"}
FILES = {name: found for kind, name, found in RECORDED if kind == "data"}

# What was wrong, and so differs from the record.
CORRECTED = {
    # The ways back had the columns of the ways forth.
    **{text: {"columns"} for text in TEXTS if "reverse_cost" in text or "cost_return" in text},
    # Its Length is not that of its lines.
    "places/geodanet-streets.shp": {"warnings"},
    "places/geodanet-streets.shx": {"warnings"},
    # Its column directed is empty, which is no cause for doubt.
    "turns/lima-link.csv.gz": {"warnings"},
}


def check(name, found, recorded):
    differences = {part for part in recorded | found if found.get(part) != recorded.get(part)}
    assert differences == CORRECTED.get(name, set())


@pytest.mark.parametrize("text", TEXTS)
def test_small_inputs(text):
    check(text, readings.of_text(text), TEXTS[text])


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", FILES)
def test_real_files(data, name):
    check(name, readings.of_data(name), FILES[name])
