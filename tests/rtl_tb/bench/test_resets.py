"""A reset at the worst moment: engines that keep state through one fail, and correct ones pass."""

import re
from random import Random

import pytest

from bb1.spec.port_words import stimulus_length
from bb1.support.errors import MismatchError
from bb1.vectors.read import open_set, vectors
from bb1_tb.bench.orders import Solved
from bb1_tb.bench.reset_plan import LOAD, SEARCH, trials, victims
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.runner.verdict import simulate
from rtl_tb.benches import DUTS, MEMORY, TRACE, WRAPPED, expected, make_set, slow, write_dut

ONE_CYCLE = {"port": "rst", "active": "high", "cycles": 1}
SERIAL = WRAPPED | {"top": "serial", "sources": str(DUTS / "serial.sv"), "reset": ONE_CYCLE}
SERIAL |= {"tie": None, "timeout": None}
DRIVEN = {"input": None, "output": None, "driver": f"{DUTS}/drivers.py:Whole"}


@pytest.fixture(scope="module")
def cramped(tmp_path_factory):
    """Its searches push, overflow the stack and hit the budget."""
    settings = {"antennas": 3, "bound": "basic", "cost_bits": "full", "stack_depth": 3, "node_budget": 8}
    folder = make_set(tmp_path_factory.mktemp("sets") / "cramped", "fast", 24, "--snr-db=0", **settings)
    flags = {(result["stack_overflow"], result["budget_hit"]) for result in expected(folder)}
    assert (0, 0) in flags and all(map(any, zip(*flags, strict=True)))
    return open_set(folder)


@pytest.fixture
def serial(cramped, need, builds, tmp_path):
    need("iverilog")

    def outcome(fault="none", arrives="direct", **changes):
        parameters = {"FAULT": {"text": fault}, "RESET": {"text": arrives}}
        dut = read_dut(write_dut(tmp_path, SERIAL, parameters=parameters, **changes), cramped.profile)
        try:
            return str(simulate(cramped, dut, simulator="icarus", build_dir=builds, explain=False))
        except MismatchError as error:
            return str(error)

    return outcome


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        slow("valid input", "in mid-load: .*came together with word"),
        slow("last word", "in mid-load: extra result.*together with word 11 "),
        ("push", "in mid-search: the result differs"),
        slow("pending", "in mid-search: the result differs"),
        slow("overflow", "the result differs\n  stack_overflow"),
        slow("budget", "the result differs\n  budget_hit"),
        slow("refusal", "in mid-search: the result differs\n  budget_hit"),
        slow("taken", "as a result leaves: the result differs\n  nodes"),
    ],
)
def test_state_kept_through_a_reset_of_one_cycle(fault, message, serial):
    text = serial(fault)
    assert re.match(rf"(?s)vector \d+, after a reset .*{message}", text), text


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["push", "pending"])
def test_a_driver_and_a_late_reset_hide_no_state(fault, serial):
    changes = {"arrives": "two late"} if fault == "pending" else DRIVEN
    assert re.match(r"vector \d+, after a reset in mid-search: the result differs", serial(fault, **changes))


@pytest.mark.parametrize(
    ("arrives", "changes"),
    [
        ("two late", {}),
        slow("one late", {}),
        slow("asynchronous", {}),
        slow("two late", DRIVEN),
    ],
)
def test_a_correct_engine_passes_resets_of_one_cycle(arrives, changes, serial):
    text = serial(arrives=arrives, **changes)
    assert text.startswith("PASS") and "not tried" not in text, text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "arrives"), [("none", "two late"), ("none", "asynchronous"), ("push", "direct")]
)
def test_a_reset_lasts_four_cycles_unless_told_and_the_pass_says_so(fault, arrives, serial):
    """An engine that needs more than one cycle is correct, where its DUT file does not promise one."""
    text = serial(fault, arrives, reset=WRAPPED["reset"])
    assert text.startswith("PASS") and "shorter than 4 cycles were not tried: reset.cycles = 1" in text, text


@pytest.mark.parametrize(
    ("fault", "cycles", "message"),
    [
        ("VALID_IN_RESET", 1, "while idle: valid in reset: out_tvalid is 1 at edge 1 "),
        slow("VALID_UNTIL_RELEASE", 1, "with a result waiting: valid in reset: out_tvalid is 1 at edge 5 "),
        slow("NODE_IN_RESET", 4, "while idle: valid in reset: node is 1"),
    ],
)
def test_nothing_is_valid_in_a_reset(fault, cycles, message, faulty, failure):
    text = failure(faulty(fault, trace=TRACE, reset=ONE_CYCLE | {"cycles": cycles}), level="trace")
    assert re.match(rf"vector \d, in a reset {message}", text), text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("DONE_IN_RESET", "valid in reset: done rose in the reset and fell again"),
        ("START_IN_RESET", "came together with the start of vector"),
    ],
)
def test_a_memory_port_in_a_reset(fault, message, failure, tmp_path):
    parameters = {"WORD_BITS": "STIMULUS_BITS", "PULSE": True, fault: True}
    reset = MEMORY["reset"] | {"cycles": 1}
    assert message in failure(
        write_dut(tmp_path, MEMORY, parameters=parameters, reset=reset, result={"x": "x"})
    )


def plan(opened, tmp_path, pace, copies=1):
    p = opened.profile
    solved = [
        Solved(one, False, stimulus_length(p), pace * one.cycles, one.expected.nodes)
        for one in vectors(opened)
    ] * copies
    chosen = victims(p, solved)
    return chosen, trials(p, read_dut(write_dut(tmp_path, SERIAL), p), solved, chosen, 1, Random(1))


def test_a_set_of_the_usual_size_sweeps_every_cycle_with_a_clean_follower(cramped, tmp_path):
    chosen, planned = plan(cramped, tmp_path, pace=3, copies=6)
    for victim in chosen:
        own = [trial for trial in planned if trial.moment.victim is victim and trial.moment.state != LOAD]
        assert {trial.moment.cycle for trial in own} >= set(range(1, victim.latency + 2))
        for flag in ("stack_overflow", "budget_hit"):
            assert not any(
                victim.vector.expected[flag] & trial.follower.vector.expected[flag] for trial in own
            )
    words = {trial.moment.beat for trial in planned if trial.moment.state == LOAD and trial.moment.busy}
    assert words == set(range(stimulus_length(cramped.profile)))


def test_a_slow_engine_gets_no_more_resets_but_both_ends_of_a_search(cramped, tmp_path):
    chosen, planned = plan(cramped, tmp_path, pace=500)
    cycles = {
        one.moment.cycle for one in planned if one.moment.victim is chosen[0] and one.moment.state == SEARCH
    }
    assert len(planned) < 7 * cramped.count and {1, chosen[0].latency - 1} <= cycles
