"""The real-time engine's area model follows synthesis runs of today's RTL."""

import pytest

from bb1 import load_profile
from bb1_tb.engines.realtime.area import LUT_ERROR, LUT_WEIGHTS, estimate
from rtl_tb.engines.test_area import REFIT
from scripts.area_runs import fit, parameters_of, profile_of, read_rows, todays_rtl

RUNS = [run for run in read_rows() if profile_of(run).k_best]
RANGES = {"k_best": range(1, 9), "r_bits": range(4, 19), "m_bits": range(3, 19), "users": range(1, 33)}


def estimated(run, figure):
    return getattr(estimate(profile_of(run), **parameters_of(run)), figure)


def worst_error(figure):
    return max(abs(estimated(run, figure) / int(run[figure]) - 1) for run in RUNS)


def test_the_model_was_fitted_to_todays_rtl():
    assert [run["rtl"] for run in RUNS] == [todays_rtl(run) for run in RUNS], f"The RTL changed, so {REFIT}"
    assert fit(RUNS) == pytest.approx(LUT_WEIGHTS, abs=0.002), f"The runs changed, so {REFIT}"


def test_the_stated_error_is_that_of_the_runs():
    assert LUT_ERROR - 0.01 < worst_error("luts") <= LUT_ERROR


def test_the_counted_figures_follow_synthesis():
    assert worst_error("flip_flops") <= 0.06 and worst_error("memory_bits") <= 0.09
    for figure in ("multipliers", "block_rams"):
        assert [estimated(run, figure) for run in RUNS] == [int(run[figure]) for run in RUNS]


@pytest.mark.parametrize("setting", RANGES)
def test_with_the_same_cycles_the_luts_grow_with_a_setting(setting):
    luts = [estimate(load_profile("realtime", **{setting: value}), 3).luts for value in RANGES[setting]]
    assert luts == sorted(set(luts))
