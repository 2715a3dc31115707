import gzip

import pytest

import gpuplanar as gp
from tests.oracles import assert_equal

TRIPS = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 12.5
<END OF METADATA>
~ A comment
Origin \t1
  2 : 1.5;  3 :  1e1;

Origin 2
Origin 3
1:1
"""


@pytest.mark.parametrize("encode", [str.encode, lambda text: gzip.compress(text.encode("utf-16"))])
def test_trips(tmp_path, encode):
    (tmp_path / "trips").write_bytes(encode(TRIPS.replace("\n", "\r\n")))
    assert_equal(gp.read_demand(tmp_path / "trips"), [[0, 1.5, 10], [0, 0, 0], [1, 0, 0]])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<NUMBER OF ZONES> 3", "", "no <NUMBER OF ZONES>"),
        ("Origin 3", "Origin 4", "line 9: the metadata allows zones 1 to 3"),
        ("Origin \t1", "", "line 6: expected 'Origin ZONE' before"),
        ("1.5", "1,5", "line 6: expected numbers of trips"),
        ("1.5", "-1", "line 6: trips must be finite"),
        ("1:1", "1:1; 1:2", "line 10: zone 3 already has trips to 1"),
        ("1:1", "1 :", "line 10: expected"),
    ],
)
def test_malformed_trips(tmp_path, old, new, message):
    (tmp_path / "trips").write_text(TRIPS.replace(old, new))
    with pytest.raises(gp.GraphFileError, match=message):
        gp.read_demand(tmp_path / "trips")


def test_a_file_that_is_cut_short(tmp_path):
    (tmp_path / "trips").write_text(TRIPS.removesuffix("1:1\n"))
    with pytest.warns(gp.GpuplanarWarning, match=r"add up to 11\.5"):
        gp.read_demand(tmp_path / "trips")
