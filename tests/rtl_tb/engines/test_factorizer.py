"""The factorizer equals the specification bit for bit, in the cycles that its model gives."""

import pytest

from bb1_tb.engines.factorizer.cycles import timing
from rtl_tb.engines.factorizer_runs import check_at_full_rate, chip, make_set, run
from rtl_tb.engines.test_factorizer_lint import LEAST, MOST

# Settings of the profile realtime.
PROFILES = {
    "a P of 3 bits": {**LEAST, "antennas": 2, "users": 2, "h_bits": 6, "p_rounding": "floor"},
    "widest": {**MOST, "antennas": 2, "users": 1, "p_rounding": "half_even", "root_rounding": "half_up"},
    "an update that outlasts the scan": {"antennas": 1, "users": 9, "beta": "symbol", "sorted_qr": False},
}


@pytest.mark.parametrize(("antennas", "users", "most"), [(12, 3, 3_000), (32, 4, 12_000)])
@pytest.mark.parametrize("name", ["realtime", "stream"])
def test_a_channel_is_factored_in_time(name, antennas, users, most):
    assert sum(timing(chip(name, antennas=antennas, users=users))) <= most


@pytest.mark.parametrize("name", ["realtime", "stream"])
def test_drawn_channels_and_the_cycle_model(name, need, builds, tmp_path):
    need("iverilog")
    opened = make_set(chip(name, antennas=3, users=2), tmp_path, directed=False)
    check_at_full_rate(opened, None, "icarus", build_dir=builds)


@pytest.mark.slow
@pytest.mark.parametrize("name", PROFILES)
def test_hostile_channels_at_the_corners(name, need, builds, tmp_path):
    need("iverilog")
    check_at_full_rate(make_set(chip(**PROFILES[name]), tmp_path), 14, "icarus", build_dir=builds)


@pytest.mark.slow
def test_gaps_stalls_and_resets(need, builds, tmp_path):
    """Its frame is longer than its queue."""
    need("iverilog")
    opened = make_set(chip(antennas=3, users=1), tmp_path)
    assert run(opened, 10, "icarus", quick=True, build_dir=builds).verdict.finished
