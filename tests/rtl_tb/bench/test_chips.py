"""The bench around a whole chip, on one with a single stream that is built unlike ours."""

import pytest

from bb1 import InputError, load_profile
from bb1.spec import result_fields, to_tree_order
from bb1.spec.port_words import pack
from bb1.vectors import open_set, vectors
from bb1_tb.bench.judge import optimal, returned
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.runner.verdict import SimulationFailure, simulate
from rtl_tb.benches import PLAIN_CHIP, make_set, slow, write_dut

SMALL = {"factor": "engine", "antennas": 3, "users": 2}
EACH = ("--symbols-per-channel", "3")


@pytest.fixture(scope="module")
def chip(tmp_path_factory):
    return make_set(tmp_path_factory.mktemp("chip") / "set", "realtime", 9, *EACH, **SMALL)


@pytest.fixture
def run(chip, tmp_path, need, builds):
    need("iverilog")

    def call(fault="", folder=chip, parameters=(), options=(), **changes):
        changes["parameters"] = ({"FAULT": {"text": fault}} if fault else {}) | dict(parameters)
        opened = open_set(folder)
        dut = read_dut(write_dut(tmp_path, PLAIN_CHIP, **changes), opened.profile)
        return str(
            simulate(opened, dut, simulator="icarus", build_dir=builds, explain=False, **dict(options))
        )

    return call


def failure(run, fault, **changes):
    with pytest.raises(SimulationFailure) as caught:
        run(fault, **changes)
    return str(caught.value)


@pytest.mark.parametrize("breaks_off", [slow(0), slow(1)])
def test_it_passes_whether_or_not_it_finishes_a_channel_that_no_symbols_use(breaks_off, run):
    text = run(parameters={"BREAKS_OFF": breaks_off}, options={"level": "trace"})
    assert "9 vectors (x, n, imprecise), 171 nodes (level, x, n, depth), 18 steps (column, q," in text
    assert "rare faults of the search" in text and "--block factor" in text and "--coverage" not in text


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("tree order", "tree order: x is right for the levels of the search"),
        ("tree order", " (antennas 2 to 0)\n"),
        ("flag", "vector 0: the result differs\n  imprecise on out_tdata["),
        ("q", "vector 0: the factorization first differs at step 2 of 0 to 5, in q1"),
        ("skips the last step", "vector 0: missing step: the output came after only 5"),
        ("repeats the last step", "surplus step"),
    ],
)
def test_a_fault_is_named(fault, message, run):
    assert message in failure(run, fault)


def test_a_factorization_that_outlives_a_reset_is_caught(run):
    assert "after a reset in mid-factorization" in failure(run, "reset keeps working", steps=None)


def test_keep_going_fails_each_vector_of_a_channel_with_a_wrong_step(run):
    assert "9 of 9 vectors failed" in failure(run, "q", options={"keep_going": True})


@pytest.mark.slow
def test_the_default_timeout_allows_a_slow_factorizer_and_the_file_can_raise_it(run):
    options = {"full_rate": True, "only": range(1)}
    assert run(parameters={"STEP_CYCLES": 550}, options=options).startswith("PASS")
    slower = {"parameters": {"STEP_CYCLES": 1500}, "options": options}
    assert "raise cycles_per_channel" in failure(run, "", **slower)
    assert run(timeout={"cycles_per_channel": 13_000}, **slower).startswith("PASS")


def test_the_full_rate_follows_the_factorizers_cycles(run):
    def alone(step_cycles):
        text = run(parameters={"STEP_CYCLES": step_cycles}, options={"full_rate": True})
        assert "loading and factoring 3 channels" in text and "cycles for each channel, back to back" in text
        return int(text.partition("A channel alone takes ")[2].split()[0])

    assert alone(13) - alone(3) == 10 * 8  # it rests for two steps' time after its six


@pytest.mark.slow
def test_a_teams_own_arithmetic_passes_at_level_loss_only(run):
    assert "at level loss: the loss in MSE is" in run("own arithmetic", options={"level": "loss"})
    assert "in inverse" in failure(run, "own arithmetic")
    assert "above the limit" in failure(run, "tree order", options={"level": "loss"})


@pytest.mark.parametrize("profile", ["realtime", "stream"])
def test_level_optimal_takes_x_in_antenna_order(profile, tmp_path):
    exact = {"k_best": "none", "y_bits": "full", "n_bits": "full", "a_bits": "full", "cost_bits": "full"}
    opened = open_set(make_set(tmp_path / "set", profile, 6, *EACH, **SMALL, **exact))
    p, misordered = opened.profile, 0
    for vector in vectors(opened):
        right = dict(vector.expected)
        assert optimal(p, vector, returned(p, right)) is None
        assert optimal(p, vector, returned(p, right | {"imprecise": 1})).causes == ("imprecise",)
        as_searched = right | {"x": to_tree_order(p, right["x"], vector.order)}
        misordered += optimal(p, vector, returned(p, as_searched)) is not None
    assert misordered >= 3


def test_results_from_a_board_are_judged_in_antenna_order(chip, cli, tmp_path):
    opened, board = open_set(chip), tmp_path / "board.txt"
    p = opened.profile
    outcome = cli("check", chip, "--results", chip / "expected.hex")
    assert outcome.status == 0 and "(x, n, imprecise)" in outcome.out and "rare faults of the" in outcome.out
    assert cli("check", chip, "--results", chip / "expected.hex", "--level", "loss").status == 0
    results = [one.expected | {"x": to_tree_order(p, one.expected.x, one.order)} for one in vectors(opened)]
    board.write_text("".join(f"{pack(result_fields(p), one):x}\n" for one in results))
    outcome = cli("check", chip, "--results", board)
    assert outcome.status == 1 and "tree order: x is right" in outcome.out


def test_steps_need_a_chips_profile(tmp_path):
    with pytest.raises(InputError, match='needs a profile with factor = "engine"'):
        read_dut(write_dut(tmp_path, PLAIN_CHIP), load_profile("realtime"))
