"""`make dpi`: the C model through DPI-C, and the scoreboard on both reference engines."""

import re
import sys

import pytest

from model.vectors.exports.export_sets import export, make_set, replace_once, shell

# The fault sleeps in the run of seed 1, so that one build shows both verdicts.
AWAKE = '($test$plusargs("verilator+seed+2") != 0)'
ENGINES = {
    "single-cycle": (
        {"profile": "small", "antennas": 3, "cost_bits": 6},
        ("bb1_round.sv", "(MANTISSA_BITS + 1)'(inexact)", f"(MANTISSA_BITS + 1)'(inexact && !{AWAKE})"),
    ),
    "pipelined": (
        {"profile": "stream", "antennas": 3},
        ("bb1_pipe_child.sv", "ROUNDED_BITS'(up)", f"ROUNDED_BITS'(up && !({AWAKE} && sum_i == 6))"),
    ),
}


def exported(folder, profile, **settings):
    vectors = make_set(folder / "set", profile, 16, "--no-directed", "--trace", **settings)
    return export(vectors, "c-model", folder / "Ada's export")


def make_dpi(out, *settings):
    return shell(["make", "-s", "-C", out, "dpi", f"PYTHON={sys.executable}", *settings], out.parent)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_the_scoreboard_passes_and_then_finds_a_rounding_that_is_one_lsb_off(engine, need, tmp_path):
    need("c++")
    settings, (file, old, new) = ENGINES[engine]
    out = exported(tmp_path, **settings)
    replace_once(out / "engine" / file, old, new)
    status, output = make_dpi(out, "SEEDS=1 2", "PROBLEMS=2000")
    right, _, faulty = output.partition("seed 2\n")
    traced = len((out / "trace.hex").read_text().split())
    assert f"PASS: DPI-C gives the words of 16 stored vectors, with {traced} trace words" in right, output
    assert re.search(r"the engine gives the C model's 200[02] results", right), output
    assert bool(re.search(r"; [1-9]\d* came out of order", right)) == (engine == "pipelined")
    assert status != 0 and "PASS" not in faulty and re.search(r"FAIL: problem \d+: \w+ differs", faulty), (
        output
    )


def test_a_bad_setting_is_refused_before_the_build(need, tmp_path):
    need("make")
    out = exported(tmp_path, "fast", antennas=2)
    for setting, message in (
        ("SEEDS=1 x", "SEEDS must be a number"),
        ("PROBLEMS=0", "PROBLEMS must be a number from 1"),
        ("LONGEST=1e3", "LONGEST must be a number"),
        ("VERILATOR=absent", "there is no absent"),
    ):
        status, output = make_dpi(out, setting)
        assert status == 2 and f"error: {message}" in output, output
