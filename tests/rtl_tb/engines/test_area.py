from dataclasses import asdict

import pytest

from bb1.cli.options import chosen_profile
from bb1.profiles import load_profile
from bb1_tb.engines.reference.area import LUT_ERROR, LUT_WEIGHTS, estimate
from scripts.area_runs import fit, profile_of, read_rows, rtl_digest, todays_rtl

RUNS = [run for run in read_rows() if profile_of(run).tree == "complex"]
REFIT = (
    "the area model is out of date. Run `python scripts/area_runs.py`, which synthesizes the engine again, "
    "and put the weights and the error that it prints into the engine's area.py"
)
RANGES = {
    "antennas": range(1, 33),
    "r_bits": range(3, 19),
    "v_bits": range(3, 19),
    "t_bits": range(9, 19),
    "t_frac": range(12),
    "lambda_bits": range(3, 19),
    "cost_bits": [*range(2, 65), "full"],
    "stack_depth": range(1, 97),
    "node_budget": [*(1 << k for k in range(31)), "none"],
    "exact_leaf": [False, True],
}


def errors(figure, runs):
    return [
        abs(
            getattr(estimate(chosen_profile(run["profile"], run["settings"].split())), figure)
            / int(run[figure])
            - 1
        )
        for run in runs
    ]


def test_the_model_was_fitted_to_todays_rtl():
    assert [run["rtl"] for run in RUNS] == [todays_rtl(run) for run in RUNS], f"The RTL changed, so {REFIT}"
    assert fit(RUNS) == pytest.approx(LUT_WEIGHTS, abs=0.002), f"The runs changed, so {REFIT}"


@pytest.mark.parametrize(
    ("edited", "same"),
    [
        ('// why\r\nassign  y=a&&b ; /* and\nhow */ $error( "a // b" );', True),
        ('assign y = a & &b; $error("a // b");', False),
        ('assign y = a && c; $error("a // b");', False),
        ('assign y = a && b; $error("a // c");', False),
        ('// assign y = a && b;\n$error("a // b");', False),
    ],
)
def test_only_a_change_to_the_code_outdates_the_model(edited, same, tmp_path):
    (tmp_path / "old.sv").write_text('assign y = a && b;\n$error("a // b");')
    (tmp_path / "new.sv").write_text(edited)
    assert (rtl_digest([tmp_path / "old.sv"]) == rtl_digest([tmp_path / "new.sv"])) == same


def test_the_stated_error_is_that_of_the_runs_outside_the_fit():
    worst = max(errors("luts", [run for run in RUNS if run["use"] == "check"]))
    assert LUT_ERROR - 0.01 < worst <= LUT_ERROR


@pytest.mark.parametrize("figure", ["flip_flops", "multipliers", "memory_bits"])
def test_the_counted_figures_follow_synthesis(figure):
    assert max(errors(figure, [run for run in RUNS if run["use"] == "check"])) <= 0.05


@pytest.mark.parametrize("bound", ["basic", "eigen", "projection"])
@pytest.mark.parametrize("setting", RANGES)
def test_no_figure_falls_as_a_setting_grows(setting, bound):
    areas = [asdict(estimate(load_profile(bound=bound, **{setting: value}))) for value in RANGES[setting]]
    for figure in areas[0]:
        series = [area[figure] for area in areas]
        assert series == sorted(series), figure
