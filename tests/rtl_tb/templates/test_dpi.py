"""`make dpi`: the C model through DPI-C, and the scoreboard. test_fusesoc.py has the other engine."""

import re
import sys

import pytest

from model.vectors.exports.export_sets import export, make_set, replace_once, shell

# The fault sleeps in the run of seed 1, so that one build shows both verdicts.
FAULT = """rounded_row(sum_i) - ROUNDED_BITS'(sum_i == 6 && $test$plusargs("verilator+seed+2") != 0)"""


def exported(folder, profile, **settings):
    vectors = make_set(folder / "set", profile, 16, "--no-directed", "--trace", **settings)
    return export(vectors, "c-model", folder / "Ada's export")


def make_dpi(out, *settings):
    return shell(["make", "-s", "-C", out, "dpi", f"PYTHON={sys.executable}", *settings], out.parent)


@pytest.mark.slow
def test_the_pipelined_engine_passes_and_fails_with_one_y_that_is_an_lsb_off(need, tmp_path):
    need("c++")
    out = exported(tmp_path, "stream", antennas=3)
    replace_once(out / "engine" / "bb1_pipe_child.sv", "rounded_row(sum_i)", FAULT)
    status, output = make_dpi(out, "SEEDS=1 2", "PROBLEMS=2000")
    right, _, faulty = output.partition("seed 2\n")
    traced = len((out / "trace.hex").read_text().split())
    assert f"PASS: DPI-C gives the words of 16 stored vectors, with {traced} trace words" in right, output
    assert re.search(r"the C model's 2002 results.*; [1-9]\d* came out of order", right), output
    assert re.search(
        r"a gap of 66\d{3} .* 66\d{3} idle .* stall of \d{5} .*; \d{4,} problems on one", right
    ), output
    assert status != 0 and "PASS" not in faulty and re.search(r"FAIL: problem \d+: \w+ differs", faulty), (
        output
    )


@pytest.mark.slow
def test_the_real_time_engine_passes_and_fails_if_a_tie_goes_to_the_later_child(need, tmp_path):
    need("c++")
    out = exported(tmp_path, "realtime", antennas=2, users=2, k_best=3)
    right = "{1'b0, g_candidate[earlier].key}"
    wrong = f"""{right} - (BITS+2)'($test$plusargs("verilator+seed+2") != 0)"""
    replace_once(out / "engine" / "bb1_rt_select.sv", right, wrong)
    status, output = make_dpi(out, "SEEDS=1 2", "TRAFFIC=20000", "PAUSE=1000")
    passed, _, faulty = output.partition("seed 2\n")
    assert "PASS: DPI-C gives the words of 16 stored" in passed and "model's 202 results" in passed, output
    assert status != 0 and "PASS" not in faulty and re.search(r"FAIL: problem \d+: x differs", faulty), output


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["stream", "realtime"])
def test_a_whole_chip_passes_and_fails_if_its_flag_is_lost(profile, need, tmp_path):
    need("c++")
    out = exported(tmp_path, profile, antennas=3, users=2, factor="engine")
    # The fault goes between the chip and the scoreboard, and sleeps in the run of seed 1.
    right = "m_data[CHIP_RESULT_BITS-1:0]"
    lost = """CHIP_RESULT_BITS'($test$plusargs("verilator+seed+2") != 0) << RESULT_BITS"""
    replace_once(out / "bb1_scoreboard.sv", right, f"{right} & ~({lost})")
    status, output = make_dpi(out, "SEEDS=1 2", "PROBLEMS=400", "TRAFFIC=20000", "PAUSE=1000")
    passed, _, faulty = output.partition("seed 2\n")
    assert "PASS: DPI-C gives the words of 16 stored" in passed and "model's 402 results" in passed, output
    assert status != 0 and "PASS" not in faulty and "imprecise differs" in faulty, output


def test_a_bad_setting_is_refused_before_the_build(need, tmp_path):
    need("make")
    out = exported(tmp_path, "fast", antennas=2)
    for setting, message in (
        ("SEEDS=1 x", "SEEDS must be a number"),
        ("PROBLEMS=0", "PROBLEMS must be a number from 1"),
        ("LONGEST=1e3", "LONGEST must be a number"),
        ("TRAFFIC=-1", "TRAFFIC must be a number"),
        ("PAUSE=x", "PAUSE must be a number"),
        ("VERILATOR=absent", "there is no absent"),
    ):
        status, output = make_dpi(out, setting)
        assert status == 2 and f"error: {message}" in output, output
