"""The pipelined engine's area model follows synthesis runs of today's RTL."""

import subprocess
from dataclasses import asdict

import pytest

from bb1 import load_profile
from bb1.vectors import systemverilog_package
from bb1_tb.engines.pipelined.area import LUT_ERROR, LUT_WEIGHTS, estimate
from bb1_tb.engines.pipelined.timetable import stages
from bb1_tb.engines.registry import reference_dut
from rtl_tb.engines.test_area import REFIT
from scripts.area_runs import fit, profile_of, read_rows, todays_rtl

RUNS = [run for run in read_rows() if profile_of(run).tree == "real" and not profile_of(run).k_best]
RANGES = {
    "antennas": range(1, 129),
    "r_bits": range(3, 19),
    "v_bits": range(3, 19),
    "m_bits": range(3, 19),
    "cost_bits": [*range(2, 65), "full"],
    "stack_depth": range(1, 97),
    "node_budget": [*(1 << k for k in range(31)), "none"],
}


def worst_error(figure):
    return max(abs(getattr(estimate(profile_of(run)), figure) / int(run[figure]) - 1) for run in RUNS)


def test_the_model_was_fitted_to_todays_rtl():
    assert [run["rtl"] for run in RUNS] == [todays_rtl(run) for run in RUNS], f"The RTL changed, so {REFIT}"
    assert fit(RUNS) == pytest.approx(LUT_WEIGHTS, abs=0.002), f"The runs changed, so {REFIT}"


def test_the_stated_error_is_that_of_the_runs():
    assert LUT_ERROR - 0.01 < worst_error("luts") <= LUT_ERROR


@pytest.mark.parametrize("figure", ["flip_flops", "multipliers", "block_rams"])
def test_the_counted_figures_follow_synthesis(figure):
    assert worst_error(figure) <= 0.05


@pytest.mark.parametrize("profile", ["stream", "massive"])
@pytest.mark.parametrize("setting", RANGES)
def test_no_figure_falls_as_a_setting_grows(setting, profile):
    areas = [asdict(estimate(load_profile(profile, **{setting: value}))) for value in RANGES[setting]]
    for figure in areas[0]:
        series = [area[figure] for area in areas]
        assert series == sorted(series), figure


def test_the_stages_are_those_of_the_rtl(need, tmp_path):
    need("iverilog")
    (tmp_path / "top.sv").write_text('module top; initial $display("%0d", bb1_pipe_pkg::STAGES); endmodule')
    for p in map(profile_of, RUNS):
        (tmp_path / "bb1_pkg.sv").write_text(systemverilog_package(p))
        packages = [source for source in reference_dut(p).sources if source.stem.endswith("_pkg")]
        sources = ["bb1_pkg.sv", *packages, "top.sv"]
        subprocess.run(["iverilog", "-g2012", *sources], cwd=tmp_path, check=True)
        assert int(subprocess.check_output(["vvp", "a.out"], cwd=tmp_path)) == stages(p)
