import csv
from dataclasses import asdict
from pathlib import Path

import pytest

from bb1.cli.options import chosen_profile
from bb1.profiles import load_profile
from bb1.studies.explorer.area import LUT_ERROR, estimate

RUNS = list(
    csv.DictReader((Path(__file__).parents[4] / "scripts" / "area_runs.csv").read_text().splitlines())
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
