"""The factorizer elaborates without a warning at the profile's corners, and refuses a host's profile."""

import pytest

from bb1 import load_profile
from bb1_tb.engines.block_tops import reference_block
from rtl_tb.benches import slow

WORDS = ("h_bits", "p_bits", "gain_bits", "r_bits", "m_bits", "v_bits")
LEAST = {**dict.fromkeys(WORDS, 3), "root_bits": 3, "y_drop": 0}
MOST = {**dict.fromkeys(WORDS, 18), "root_bits": 12, "s_bits": 18}

# Settings of the profile realtime.
CORNERS = {
    "least": {**LEAST, "antennas": 1, "users": 1},
    "most": {**MOST, "antennas": 128, "users": 16},
    "narrow and long": {**LEAST, "antennas": 128, "users": 1, "beta": "symbol", "sorted_qr": False},
    "a wide H and a narrow P": {**LEAST, "antennas": 1, "users": 9, "h_bits": 18, "r_bits": 18},
    "a narrow H and a wide P": {"h_bits": 3, "p_bits": 18, "root_bits": 4, "root_rounding": "half_up"},
}


@pytest.mark.parametrize("corner", [*list(CORNERS)[:1], *map(slow, list(CORNERS)[1:])])
def test_no_warning(corner, elaborate):
    dut = reference_block(p := load_profile("realtime", factor="engine", **CORNERS[corner]), "factor")
    assert elaborate(p, dut) == (0, "")


def test_a_profile_whose_host_factors_stops_elaboration(elaborate):
    dut = reference_block(load_profile("realtime", factor="engine"), "factor")
    status, errors = elaborate(load_profile("realtime"), dut)
    assert status != 0 and "bb1_factorizer_needs_factor_in_the_engine" in errors
