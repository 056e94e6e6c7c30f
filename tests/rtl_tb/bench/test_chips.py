"""The bench around a whole chip, on one with a single stream that is built unlike ours."""

import itertools
from types import SimpleNamespace

import pytest

import bb1
from bb1 import InputError, load_profile
from bb1.spec import channel_length, result_fields, to_tree_order
from bb1.spec.port_words import pack
from bb1.vectors import open_set, vectors
from bb1_tb.bench.judge import optimal, returned
from bb1_tb.bench.suspects import of_channels
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.runner.verdict import SimulationFailure, simulate
from rtl_tb.benches import DUTS, PLAIN_CHIP, make_set, slow, write_dut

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


def test_steps_are_read_on_the_clock_that_the_file_gives_them(run, tmp_path):
    text = (DUTS / "factor" / "plain_chip.sv").read_text().replace("logic clk,", "logic clk, core_clk,")
    (tmp_path / "two_clocks.sv").write_text(text)
    sources = [str(DUTS / "factor" / "plain_factorizer.sv"), str(DUTS / "channel_beta.sv"), "two_clocks.sv"]
    clock = {"port": "core_clk", "period_ns": 3.7}  # it clocks nothing, so the steps are on the other
    both = {"sources": sources, "trace": None, "options": {"full_rate": True}}
    assert "18 steps (column" in run(search_clock=clock, **both)
    assert "step" in failure(run, "", search_clock=clock | {"steps": True}, **both).partition("\n")[0]


def test_a_wrong_flag_alone_is_not_blamed_on_another_channel(tmp_path):
    opened = open_set(make_set(tmp_path / "set", "realtime", 0, directed=True, **SMALL))
    p, channel_words, twins = opened.profile, channel_length(opened.profile), 0
    for before, vector in itertools.pairwise(vectors(opened)):
        stale = bb1.search([*before.stimulus[:channel_words], *vector.stimulus[channel_words:]], p)
        if stale == vector.expected | {"imprecise": 1 - vector.expected.imprecise}:
            problem = SimpleNamespace(
                vector=vector,
                bare=False,
                frame=vector.stimulus[channel_words:],
                replaced=before.stimulus[:channel_words],
                following=None,
            )
            assert of_channels(p, problem, returned(p, dict(stale))) is None
            twins += 1
    assert twins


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
