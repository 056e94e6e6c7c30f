"""Both chips and their wrappers elaborate without a warning at the corners, and refuse what they lack."""

import pytest

from bb1 import load_profile
from bb1_tb.engines.registry import reference_dut, wrappers
from rtl_tb.benches import slow

LEAST = {"antennas": 1, "users": 1}
NARROW = {"r_bits": 3, "v_bits": 3, "m_bits": 3, "y_drop": 0}  # the order then has the widest words

# The profile, its settings, and the top's parameters.
CORNERS = {
    "real-time, least": ("realtime", {**LEAST, "k_best": 1}, {}),
    "pipelined, least": ("stream", LEAST, {"LANES": 1, "ID_BITS": 1, "BANK_BITS": 1}),
    "real-time, built in": ("realtime", {}, {}),
    "pipelined, built in": ("stream", {}, {}),
    "real-time, narrow": ("realtime", {"antennas": 17, "k_best": 1, **NARROW}, {"CYCLES": 34}),
    "pipelined, wide": ("stream", {"antennas": 4, "h_bits": 18, "s_bits": 18}, {"LANES": 3, "BANK_BITS": 7}),
}


@pytest.mark.parametrize("corner", [*list(CORNERS)[:2], *map(slow, list(CORNERS)[2:])])
def test_no_warning(corner, elaborate):
    name, settings, parameters = CORNERS[corner]
    dut = reference_dut(p := load_profile(name, factor="engine", **settings))
    assert elaborate(p, dut, parameters) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["realtime", "stream"])
def test_no_warning_in_the_wrapper(name, elaborate):
    dut = reference_dut(p := load_profile(name, factor="engine", **LEAST))
    assert elaborate(p, dut, wrappers=wrappers(dut)) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings", "parameters", "reason"),
    [
        ("realtime", {"factor": "host"}, {}, "needs_factor_in_the_engine"),
        ("realtime", {"k_best": 9}, {}, "needs_k_best_from_1_to_8"),
        ("realtime", {}, {"CYCLES": 0}, "needs_cycles_from_1_to_the_levels"),
        ("realtime", {}, {"CYCLES": 9}, "needs_cycles_from_1_to_the_levels"),
        ("stream", {}, {"BANK_BITS": 0}, "needs_at_least_two_banks"),
    ],
)
def test_what_it_cannot_do_stops_elaboration(name, settings, parameters, reason, elaborate):
    dut = reference_dut(load_profile(name, factor="engine"))
    p = load_profile(name, **{"factor": "engine", **LEAST, **settings})
    status, errors = elaborate(p, dut, parameters)
    assert status != 0 and reason in errors
