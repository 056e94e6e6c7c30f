"""The pipelined engine elaborates without a warning at the profile's corners, and refuses what it lacks."""

import pytest

from bb1 import load_profile
from bb1_tb.engines.registry import reference_dut
from rtl_tb.benches import slow

DUT = reference_dut(load_profile("stream"))
LEAST = {
    "r_bits": 3,
    "v_bits": 3,
    "m_bits": 3,
    "s_bits": 2,
    "cost_bits": 2,
    "y_bits": 2,
    "n_bits": 2,
    "a_bits": 2,
}
MOST = {"r_bits": 18, "v_bits": 18, "m_bits": 18, "s_bits": 18, "cost_bits": "full"}
WHOLE = {"y_drop": 0, "y_bits": "full", "n_bits": "full", "a_bits": "full"}

# The profile, its settings, the lanes and the bits of an ID.
CORNERS = {
    "stream": ("stream", {}, 4, 8),
    "least": ("stream", {"antennas": 1, "users": 1, "stack_depth": 1, "node_budget": 1, **LEAST}, 1, 1),
    "massive": ("massive", {}, 1, 8),
    "sums narrower than their terms": ("stream", {"antennas": 2}, 1, 8),
    "keys alone": (
        "massive",
        {"antennas": 5, "exact_leaf": False, "initial_radius": False, "preprune": False},
        3,
        5,
    ),
    "a stack above the tree": (
        "massive",
        {"antennas": 2, "stack_depth": 256, "node_budget": 2**31 - 1},
        2,
        16,
    ),
    "largest": ("stream", {"antennas": 128, "users": 32, **MOST, **WHOLE}, 1, 8),
}


@pytest.mark.parametrize("corner", [*list(CORNERS)[:2], *map(slow, list(CORNERS)[2:])])
def test_no_warning(corner, elaborate):
    profile, settings, lanes, id_bits = CORNERS[corner]
    assert elaborate(load_profile(profile, **settings), DUT, {"LANES": lanes, "ID_BITS": id_bits}) == (0, "")


@pytest.mark.parametrize(
    ("settings", "reason"), [({"tree": "real", "k_best": 4}, "k_best"), ({}, "the_complex_tree")]
)
def test_what_it_lacks_stops_elaboration(settings, reason, elaborate):
    status, errors = elaborate(load_profile(antennas=2, **settings), DUT)
    assert status != 0 and f"does_not_implement_{reason}" in errors


def test_k_best_is_refused_before_anything_is_written(cli, tmp_path):
    for command in (["init"], ["synth", "--out"]):
        outcome = cli(*command, tmp_path / "build", "--profile", "stream", "--set", "k_best=4")
        assert outcome.status == 2 and "searches depth first: it does not implement k_best" in outcome.err
        assert not (tmp_path / "build").exists()
