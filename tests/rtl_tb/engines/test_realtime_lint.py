"""The real-time engine elaborates without a warning at the profile's corners, and refuses what it lacks."""

import pytest

from bb1 import load_profile
from bb1_tb.engines import realtime
from bb1_tb.engines.registry import reference_dut
from rtl_tb.benches import slow

DUT = reference_dut(load_profile("realtime"))
LEAST = {"r_bits": 3, "v_bits": 3, "m_bits": 3, "y_drop": 0, "y_bits": 2, "n_bits": 2}
MOST = {"r_bits": 18, "v_bits": 18, "m_bits": 18, "s_bits": 18, "y_drop": 0, "y_bits": "full"}

# Settings of the profile realtime, and CYCLES.
CORNERS = {
    "least": ({"antennas": 1, "users": 1, "k_best": 1, **LEAST}, 1),
    "a short last stage": ({"antennas": 4, "k_best": 3, "v_overflow": "wrap", "y_drop": 7}, 3),
    "the built-in profile": ({}, None),
    "widest": ({"antennas": 2, "users": 32, "k_best": 8, **MOST}, 4),
    "longest": ({"antennas": 128, "users": 8, "k_best": 2, "modulation": "64qam"}, 210),
}


def parameters(cycles):
    return {} if cycles is None else {"CYCLES": cycles}


@pytest.mark.parametrize("corner", [*list(CORNERS)[:1], *map(slow, list(CORNERS)[1:])])
def test_no_warning(corner, elaborate):
    settings, cycles = CORNERS[corner]
    assert elaborate(load_profile("realtime", **settings), DUT, parameters(cycles)) == (0, "")


@pytest.mark.parametrize(
    ("settings", "cycles", "reason"),
    [
        ({"k_best": 9}, None, "k_best_from_1_to_8"),
        slow({"k_best": "none"}, None, "k_best_from_1_to_8"),
        slow({"beta": "symbol"}, None, "one_beta_for_each_channel"),
        slow({"mrt": "host"}, None, "mrt_in_the_engine"),
        slow({}, 0, "cycles_from_1_to_the_levels"),
        slow({}, 3, "cycles_from_1_to_the_levels"),
    ],
)
def test_what_it_cannot_do_stops_elaboration(settings, cycles, reason, elaborate):
    p = load_profile("realtime", antennas=1, **settings)
    status, errors = elaborate(p, DUT, parameters(cycles))
    assert status != 0 and f"bb1_realtime_needs_{reason}" in errors
    assert bool(realtime.lacks(p)) == bool(settings)
