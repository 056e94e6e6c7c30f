"""The engine elaborates without a warning at the corners of the profile, and refuses what it lacks."""

import pytest

from bb1.profiles import load_profile
from bb1_tb.engines.registry import reference_dut

NARROW = {"r_bits": 3, "v_bits": 3, "t_bits": 3, "t_frac": 0, "lambda_bits": 3}
WIDE = {"r_bits": 18, "v_bits": 18, "t_bits": 18, "t_frac": 12, "lambda_bits": 18}
LEAST = {"n_bits": 2, "a_bits": 2, "m_bits": 3}
CORNERS = {
    "fast": {},
    "paper": {"bound": "eigen", "r_bits": 10, "v_bits": 10},
    "one antenna": {"antennas": 1, "cost_bits": 2, **NARROW},
    "one antenna, eigen": {"antennas": 1, "bound": "eigen", "preprune": False, "cost_bits": 64},
    "future moves left": {"antennas": 2, "bound": "eigen", **NARROW, "r_bits": 18, "exact_leaf": False},
    "wide eigen": {"antennas": 3, "bound": "eigen", "cost_bits": "full", "stack_depth": 96, **WIDE},
    "largest": {"antennas": 32, "cost_bits": 64, "initial_radius": False, "node_budget": 2**31 - 1, **WIDE},
    "basic": {
        "antennas": 17,
        "bound": "basic",
        "r_bits": 18,
        "v_bits": 3,
        "stack_depth": 1,
        "node_budget": 1,
    },
    "narrow sums": {"y_drop": 2, "y_bits": 9, "n_bits": 17, "a_bits": 17, "mrt": "engine", "users": 3},
    "least of all": {"antennas": 1, "mrt": "engine", "users": 1, "y_drop": 2, **NARROW, **LEAST},
    "den of one bit": {"antennas": 1, "bound": "basic", "a_bits": 2},
    "limited eigen": {"antennas": 2, "bound": "eigen", "mrt": "engine", "users": 32, "s_bits": 18, **LEAST},
}


@pytest.mark.parametrize("corner", CORNERS)
def test_no_warning(corner, elaborate):
    p = load_profile(**CORNERS[corner])
    assert elaborate(p, reference_dut(p)) == (0, "")


def test_k_best_is_refused_at_elaboration(elaborate):
    status, errors = elaborate(load_profile(antennas=2, k_best=4), reference_dut(load_profile(antennas=2)))
    assert status != 0
    assert "does_not_implement_k_best" in errors


def test_k_best_is_refused_before_anything_is_written(cli, tmp_path):
    for command in (["init"], ["synth", "--out"]):
        outcome = cli(*command, tmp_path / "build", "--set", "k_best=4")
        assert outcome.status == 2 and "k_best" in outcome.err
        assert not (tmp_path / "build").exists()
