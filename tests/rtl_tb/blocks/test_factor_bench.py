"""The bench of the block `factor`, on a factorizer that is built unlike ours."""

import json
import re
import subprocess
from dataclasses import replace

import pytest

from bb1 import InputError, load_profile
from bb1.spec import factor_sections
from bb1.vectors import block_vectors, open_set
from bb1_tb.bench.factor.judge import FrameJudge
from bb1_tb.bench.judge import Reading
from bb1_tb.bench.orders import QUICK_EFFORT
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.engines.factorizer.cycles import timing
from bb1_tb.runner.verdict import SimulationFailure, simulate
from rtl_tb.benches import PLAIN_FACTORIZER, make_set, rerun, write_dut

SMALL = {"factor": "engine", "antennas": 3, "users": 2}
FIRST = range(7)  # the channel vectors, and a few directed ones


@pytest.fixture(scope="module")
def frames(tmp_path_factory):
    folder = tmp_path_factory.mktemp("factor") / "set"
    return make_set(folder, "realtime", 4, "--block", "factor", directed=True, **SMALL)


@pytest.fixture
def run(frames, tmp_path, need, builds):
    need("iverilog")

    def call(fault="", only=FIRST, keep_going=False, **changes):
        parameters = {"FAULT": {"text": fault}} if fault else {}
        changes["parameters"] = parameters | changes.get("parameters", {})
        opened = open_set(frames)
        dut = read_dut(write_dut(tmp_path, PLAIN_FACTORIZER, **changes), opened.profile, "factor")
        options = {"simulator": "icarus", "build_dir": builds, "explain": False, "keep_going": keep_going}
        return str(simulate(opened, dut, only=only, **options))

    return call


def failure(run, fault, **changes):
    with pytest.raises(SimulationFailure) as caught:
        run(fault, **changes)
    return str(caught.value)


@pytest.mark.slow
def test_a_design_that_holds_three_frames_passes(run):
    text = run()
    assert "(header, shift, R, M, order, imprecise), 42 steps (column, q, square, inverse, c)" in text
    assert "It held up to 3 frames at once." in text and " 0 reset tests" not in text
    assert "Not shown: the faults that the other directed vectors catch" in text


@pytest.mark.slow
def test_a_reset_that_is_missed_in_one_cycle_takes_the_sweep(run, monkeypatch):
    def give(effort):
        monkeypatch.setattr("bb1_tb.runner.verdict._effort", lambda simulator, quick: effort)

    changes = {"steps": None, "parameters": {"STEP_CYCLES": 20}}
    give(sampling := replace(QUICK_EFFORT, cycles=3_000))
    assert re.search(r"No reset came in \d{3} of a channel's cycles", run("misses one reset", **changes))
    give(replace(sampling, swept=60))
    assert "after a reset in mid-computation" in failure(run, "misses one reset", **changes)


WITHOUT_STEPS = {
    "R": "vector 0: the frame first differs at step 1, in its row of R\n  R[1][3], word 10, is 0x",
    "q": "vector 0: the frame first differs at step",
    "shift": "every step's column and rows are right, but the frame differs\n  the shift, word 1,",
    "flag": "the flag imprecise, word 53, is 0x001 = 1, and should be 0x000 = 0\n  wrong in all: imprecise\n",
    "X": "X or Z in the frame\n  the flag imprecise, word 53 on out_tdata",
    "sign extended": "the bits above a word's 10 must be zeros",
    "tlast": "out_tlast is 1 on beat 47 of the result's 54",
    "ignores ready": "did not hold under back-pressure",
    "drops valid": "did not hold under back-pressure: out_tvalid changed",
    "ignores valid": "vector 1: the frame first differs",
    "hangs": "vector 2: hang: no frame came",
    "stops": "vector 0: hang: only 9 of the frame's 54 words came",
    "deaf": "hang: it refuses word 5 of the 16 of vector 0, with in_tready low",
    "stale frame": "extra or stale frame: the one that came is that of vector 0",
    "loses a frame": "missing frame: the one that came is that of vector 2",
    "overwrites": "vector ",
    "sends twice": "extra output: a word came",
}
IN_REPEATS = {
    "times out": "with a gap of 300 cycles inside its frame: hang",
    "reset keeps a frame": "after a reset in mid-frame",
    "reset keeps working": "after a reset in mid-computation: extra output",
    "reset keeps its place": "after a reset as a frame leaves",
    "valid in reset": "in a reset while idle: valid in reset",
}
WITH_STEPS = {
    "q": "vector 0: the factorization first differs at step 2 of 0 to 5, in q1\n  q1 on step_word[",
    "wrong column": "at step 2 of 0 to 5, in column",
    "tie": "vector 0: perhaps a tie: the same antenna's other column came",
    "X in a step": "X or Z in the record of step 1",
    "skips a step": "missing step: the record that came is that of the next step",
    "skips the last step": "missing step: the output came after only 5 of the channel's 6 steps",
    "repeats a step": "surplus step: the record that came is that of the step before again",
    "repeats the last step": "surplus step: a record came, though",
}


@pytest.mark.parametrize(
    "fault", [*WITHOUT_STEPS, *(pytest.param(fault, marks=pytest.mark.slow) for fault in IN_REPEATS)]
)
def test_a_fault_is_named_from_the_frames(fault, run):
    assert (WITHOUT_STEPS | IN_REPEATS)[fault] in failure(run, fault, steps=None)


@pytest.mark.parametrize("fault", WITH_STEPS)
def test_a_fault_is_named_from_the_steps(fault, run):
    assert WITH_STEPS[fault] in failure(run, fault)


@pytest.mark.slow
def test_a_flag_that_stays_is_caught(run):
    text = failure(run, "flag stays", only=None)
    assert "wrong in all: imprecise" in text and " (made for: " in text


@pytest.mark.slow
def test_a_pass_counts_the_open_faults(run, frames):
    opened = open_set(frames)
    count = len(opened.manifest.summary["faults"]["open"])
    assert f"Not shown: {count} open faults, such as" in run(only=None, steps=None)


def test_steps_may_be_given_as_fields(run):
    steps = {"valid": "step_valid", "column": "step_word[2:0]", "q": "step_word[70:3]"}
    assert "42 steps (column, q)" in run(steps=steps)
    assert "in q1\n  q1 on step_word[36:20]" in failure(run, "q", steps=steps)


def test_keep_going_judges_every_vector(run):
    text = failure(run, "q", keep_going=True, only=range(4))
    assert "4 of 4 vectors failed" in text and "steps  4 vectors: 0 to 3" in text


def test_a_slow_design_can_say_so(run):
    slow = {"parameters": {"STEP_CYCLES": 1500}, "only": range(1)}
    assert "raise cycles_per_channel" in failure(run, "", **slow)
    assert run(timeout={"cycles_per_channel": 13_000}, **slow).startswith("PASS")


def test_the_cause_is_the_earliest_step_though_a_later_column_moves_earlier_rows(frames):
    opened = open_set(frames)
    right = next(block_vectors(opened)).expected["frame"]
    r, m, order = (factor_sections(opened.profile)[name].start for name in ("r", "m", "order"))

    def title(*swaps):
        words = list(right)
        for place in swaps:
            words[place : place + 2] = words[place + 1], words[place]
        got = [Reading("data", f"{word:016b}") for word in words]
        return FrameJudge(opened.profile).difference(right, got).lines[0]

    columns_4_and_5 = (r + 4, r + 9, r + 13, r + 16)  # in the rows above them
    assert title(*columns_4_and_5).endswith("step 0, in its row of R")
    assert title(*columns_4_and_5, order + 4).endswith("step 4, in its column")
    assert title(order + 4).endswith("step 4, in its column")
    assert title(r + 13, m + 4, order + 4).endswith("step 1, in its row of M")
    assert title(0).endswith("a channel's header")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"steps": {"word": "step_word"}}, "valid is missing from [steps]"),
        ({"steps": {"valid": "v"}}, "[steps] needs word"),
        ({"steps": {"valid": "v", "word": "w", "q": "q"}}, "give either it or the fields"),
        ({"steps": {"valid": "v", "q": "w[9:0]"}}, "must be 4 words of 17 bits"),
        ({"steps": {"valid": "v", "q": "w", "q1": "x"}}, "holds q1 too"),
        ({"steps": {"valid": "v", "q4": "w"}}, "q4"),
        ({"output": None}, "output is missing"),
        ({"output": {"protocol": "done"}}, "output protocol"),
        ({"latency": 3}, "latency"),
    ],
)
def test_a_mistake_in_the_dut_file_is_named(changes, message, tmp_path):
    with pytest.raises(InputError) as caught:
        read_dut(
            write_dut(tmp_path, PLAIN_FACTORIZER, **changes), load_profile("realtime", **SMALL), "factor"
        )
    assert message in str(caught.value)


@pytest.mark.slow
def test_the_rerun_of_a_failure_fails_too(frames, sim, cli, tmp_path):
    dut = write_dut(tmp_path, PLAIN_FACTORIZER, parameters={"FAULT": {"text": "R"}})
    first = sim(frames, "--dut", dut, "--vector", "2:5")
    again = cli(*rerun(first))
    assert (first.status, again.status) == (1, 1) and "vector 2: the frame first differs" in again.out


@pytest.mark.slow
def test_the_full_rate_of_our_factorizer_is_its_cycle_model(frames, sim, tmp_path):
    outcome = sim(frames, "--full-rate", "--vector", ":4", "--seeds", 2, "--report", tmp_path / "report")
    load, compute, send = timing(open_set(frames).profile)
    assert f"{load} to load, {compute} to compute and {send} to send" in outcome.out, outcome.err
    runs = json.loads((tmp_path / "report" / "report.json").read_text())["runs"]
    assert [one["timing"]["cycles_per_channel"] for one in runs] == [load + compute + send] * 2
    assert "Cycles for each channel" in (tmp_path / "report" / "report.html").read_text()


@pytest.mark.slow
def test_a_new_project_passes(cli, sim, tmp_path):
    project = tmp_path / "a team's factorizer"
    settings = [f"--set={key}={value}" for key, value in SMALL.items()]
    assert cli("init", project, "--block", "factor", "--profile", "realtime", *settings).status == 0
    manifest = (project / "vectors" / "manifest.json").read_bytes()
    assert subprocess.run(["make", "-C", project, "vectors"], capture_output=True).returncode == 0
    assert (project / "vectors" / "manifest.json").read_bytes() == manifest
    outcome = sim(project / "vectors", "--dut", project / "dut.toml", "--vector", ":2")
    assert "PASS: bb1_factorizer" in outcome.out, outcome.err
