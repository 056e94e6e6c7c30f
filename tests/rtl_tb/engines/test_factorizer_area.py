"""The factorizer's area model follows synthesis runs of today's RTL."""

import pytest

from bb1_tb.engines.factorizer.area import LUT_ERROR, LUT_WEIGHTS, estimate
from rtl_tb.engines.test_area import REFIT
from scripts.area_runs import fit, profile_of, read_rows, todays_rtl

RUNS = read_rows("engine")


def worst_error(figure):
    return max(abs(getattr(estimate(profile_of(run)), figure) / int(run[figure]) - 1) for run in RUNS)


def test_the_model_was_fitted_to_todays_rtl():
    assert {run["rtl"] for run in RUNS} == {todays_rtl(RUNS[0])}, f"The RTL changed, so {REFIT}"
    assert fit(RUNS) == pytest.approx(LUT_WEIGHTS, abs=0.002), f"The runs changed, so {REFIT}"


def test_the_stated_error_is_that_of_the_runs():
    assert LUT_ERROR - 0.01 < worst_error("luts") <= LUT_ERROR


def test_the_counted_figures_follow_synthesis():
    assert worst_error("flip_flops") <= 0.06
    assert [worst_error(figure) for figure in ("multipliers", "memory_bits", "block_rams")] == [0, 0, 0]
