"""Back-pressure at the worst moment, and the bytes that tkeep and tstrb mark."""

import re

import pytest

from bb1.spec.port_words import packed_word, result_fields
from bb1.vectors.read import open_set
from bb1_tb.bench.byte_lanes import lost_lane, marked, used_bits
from bb1_tb.dut.description import Tap
from bb1_tb.dut.dut_file import read_dut
from rtl_tb.benches import BUFFERED, DUTS, slow, write_dut

LANES = BUFFERED | {"top": "lanes", "sources": [*BUFFERED["sources"], str(DUTS / "lanes.sv")]}
WHOLE = 12  # bytes of a beat that holds a whole result of `tiny`, and padding


@pytest.mark.parametrize("size", [5, slow(1), slow(WHOLE)])
def test_padding_may_be_null_and_the_inputs_marks_are_driven(size, sim, tiny, tmp_path):
    bits = packed_word(result_fields(open_set(tiny).profile)).bits
    assert size == 1 or -bits % (8 * size) >= 8
    outcome = sim(tiny, "--dut", write_dut(tmp_path, LANES, parameters={"BYTES": size}), "--vector", "0:2")
    assert outcome.status == 0, outcome


@pytest.mark.slow
def test_a_tied_mark_keeps_its_value(failure, tmp_path):
    assert failure(write_dut(tmp_path, LANES, tie={"in_tstrb": 1})).startswith("vector 0: ")


@pytest.mark.parametrize(
    ("fault", "parameters", "message"),
    [
        ("NULL_BYTE", {"BEAT": 1, "LANE": 2}, "out_tkeep is 011 on beat 2 .*byte 2 .* a null byte"),
        slow("NULL_BYTE", {"BYTES": WHOLE, "LANE": 4}, "on beat 1 .*byte 4 .* a null byte"),
        slow("POSITION_BYTE", {}, "out_tstrb is 110 on beat 1 .* a position byte"),
        slow("X_KEEP", {"LANE": 1}, "X or Z in the result: out_tkeep is 1X1"),
        slow("UNSTABLE_KEEP", {"BYTES": WHOLE}, "did not hold under back-pressure: out_tkeep"),
    ],
)
def test_a_result_must_be_marked_as_data(fault, parameters, message, failure, tmp_path):
    text = failure(write_dut(tmp_path, LANES, defines=[fault], parameters=parameters))
    assert re.match(f"vector 0: .*{message}", text), text


@pytest.mark.parametrize(
    ("fault", "beat", "high"),
    [
        ("NO_SKID", 0, 2),
        *(slow("NO_SKID", beat, high) for beat, high in [(0, 0), (0, 1), (1, 0), (2, 1), (2, 2)]),
        slow("TOGGLE", 0, 1),
    ],
)
def test_one_vector_is_enough_to_show_a_missing_skid_buffer(fault, beat, high, failure, tmp_path):
    dut = write_dut(tmp_path, LANES, defines=[fault], parameters={"BEAT": beat, "HIGH": high})
    # This vector's own result never waits.
    text = failure(dut, only=range(4, 5))
    assert re.match("vector 4.*: the result did not hold under back-pressure", text), text


def test_lanes_of_any_width():
    assert lost_lane(20, "011", used=0x0FFFF) is None and lost_lane(20, "011", used=0x1FFFF) == 2
    assert lost_lane(32, "01", used=0x10000) == 1 and lost_lane(32, "0", used=1 << 31) == 0
    assert marked("XXXX" + "1" * 16, "010") == "0000" + "1" * 8 + "0" * 8


def test_only_the_fields_on_the_data_port_need_marks(tiny):
    taps = {"x": Tap("data", 15, 8), "n": Tap("other"), "budget_hit": Tap("data", 31, 31)}
    assert used_bits("data", taps, result_fields(open_set(tiny).profile)) == 0x8000_3F00


def test_marks_are_looked_for_beside_a_named_data_port(tiny, tmp_path):
    output = {"protocol": "axis", "data": "M_TDATA_o", "valid": "v", "ready": "r", "strb": "s"}
    side = read_dut(write_dut(tmp_path, output=output), open_set(tiny).profile).output
    assert (side.ports["keep"], side.ports["strb"]) == ("M_TKEEP_o", "s")
    assert "keep" in side.optional and "strb" not in side.optional
