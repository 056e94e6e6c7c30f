"""Engines with other ports than the reference engine's, and descriptions that do not fit theirs."""

import re

import pytest

from bb1.vectors.profile_constants import constants
from bb1.vectors.read import open_set
from rtl_tb.benches import (
    BUFFERED,
    DONE,
    DUTS,
    MEMORY,
    TRACE,
    WRAPPED,
    WRITES,
    expected,
    line,
    make_set,
    slow,
    write_dut,
)

ALL = "x, n, a, nodes, stack_peak, stack_overflow, budget_hit"
DRIVEN = WRAPPED | {"input": None, "output": None}
VHDL = {"top": "constant_engine", "sources": str(DUTS / "constant.vhd"), "clock": "clk"}
VHDL |= {"input": WRITES, "output": DONE, "result": {"x": "x"}}


def test_36_bit_tdata_no_timescale_and_a_packed_trace(sim, tiny, tmp_path):
    outcome = sim(tiny, "--dut", write_dut(tmp_path, trace=TRACE, check_cycles=True), "--level", "trace")
    nodes = sum(result["nodes"] for result in expected(tiny))
    said = re.sub(r"Not shown: .*\n.*lists the faults.\n|Longest tried: .*\n", "", outcome.out)
    assert outcome.status == 0 and re.sub(r"\d+ reset", "N reset", said) == (
        f"PASS: wrapped under icarus at level trace: compared 6 vectors ({ALL}), "
        f"{nodes} nodes (level, x, n, a, num, den, depth), 6 cycle counts; N reset tests\n"
        "Resets shorter than 4 cycles were not tried: reset.cycles = 1 tries them.\n"
    )


def test_valid_ready_with_fields_on_ports_slices_and_inner_signals(sim, tiny, tmp_path):
    named = constants(open_set(tiny).profile)
    dut = write_dut(
        tmp_path,
        defines=["NO_FRAMING"],
        input={"protocol": "valid_ready", "data": "in_tdata", "valid": "in_tvalid"},
        output={"protocol": "valid_ready", "valid": "out_tvalid"},
        tie={"enable": True, "out_tready": -1},
        result={
            "x": "x",
            "n": f"out_tdata[{named['RESULT_A_LSB'] - 1}:{named['RESULT_N_LSB']}]",
            "budget_hit": f"out_tdata[{named['RESULT_BUDGET_HIT_LSB']}]",
        },
        trace={"valid": "u_engine.trace_valid_o", "x": "u_engine.trace_x_o", "a": "u_engine.trace_a_o"},
    )
    outcome = sim(tiny, "--dut", dut, "--level", "trace")
    assert re.search(r"6 vectors \(x, n, budget_hit\), \d+ nodes \(x, a\); \d\d reset tests", outcome.out), (
        outcome
    )


@pytest.mark.parametrize("pulse", [slow(True), False])
def test_a_memory_port_with_start_and_done(pulse, sim, tiny, tmp_path):
    parameters = {"WORD_BITS": "STIMULUS_BITS", "PULSE": pulse}
    outcome = sim(
        tiny, "--dut", write_dut(tmp_path, MEMORY, parameters=parameters, result={"word": "result"})
    )
    assert outcome.status == 0 and f"6 vectors ({ALL})" in outcome.out, outcome


def test_a_second_done_is_an_extra_result(failure, tmp_path):
    parameters = {"WORD_BITS": "STIMULUS_BITS", "PULSE": True, "TWICE": True}
    assert "vector 0: extra result" in failure(
        write_dut(tmp_path, MEMORY, parameters=parameters, result={"x": "x"})
    )


def test_a_result_in_several_beats_behind_which_the_next_is_solved(sim, tiny, failure, tmp_path):
    outcome = sim(tiny, "--dut", write_dut(tmp_path, BUFFERED))
    assert outcome.status == 0 and f"6 vectors ({ALL})" in outcome.out, outcome
    assert "did not hold" in failure(write_dut(tmp_path, BUFFERED, parameters={"OVERWRITES": True}))


@pytest.mark.parametrize(("name", "fields"), [("Axi", ALL), slow("Plain", "x")])
def test_a_driver_class(name, fields, sim, tiny, tmp_path):
    dut = write_dut(tmp_path, DRIVEN, driver=f"{DUTS}/drivers.py:{name}", trace=TRACE)
    outcome = sim(tiny, "--dut", dut, "--level", "trace")
    assert outcome.status == 0 and f"6 vectors ({fields})" in outcome.out, outcome


@pytest.mark.parametrize(
    ("name", "fault", "message"),
    [
        ("Plain", "OTHER_X", "vector 2: the result differs"),
        slow("Plain", "HANG", "vector 2: hang"),
        slow("Packed", "X_DATA", "vector 2: X or Z in the result"),
        slow("Strict", "NONE", "vector 0: the driver's check failed: AssertionError: irq stayed high"),
        slow("Quitter", "NONE", "vector 0: the simulation ended before the bench did"),
        ("Crasher", "NONE", "vector 0: the simulation ended before the bench did"),
    ],
)
def test_a_driver_cannot_hide_a_failure(name, fault, message, faulty, failure):
    assert failure(faulty(fault, base=DRIVEN, driver=f"{DUTS}/drivers.py:{name}")).startswith(message)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"clock": "clock"}, "clock: wrapped has no port 'clock': did you mean 'clk'?"),
        ({"result": {"x": "x", "n": "x"}}, "result.n: x has 6 bits, and this profile needs"),
        slow(
            {"result": {"x": "out_tdata[4:0]"}},
            "result.x: out_tdata[4:0] has 5 bits, and this profile needs 6",
        ),
        slow({"result": {"x": "x[6:1]"}}, "result.x: x[6:1] is outside the port's 6 bits"),
        slow({"tie": {"enable": 2}}, "tie: enable has 1 bits"),
        ({"parameters": {"NO_SUCH": 1}}, "parameter NO_SUCH not found"),
        ({"top": "wraped"}, "wraped"),
        slow(DRIVEN | {"driver": f"{DUTS}/drivers.py:Plane"}, "did you mean 'Plain'?"),
        (DRIVEN | {"driver": f"{DUTS}/drivers.py:NoX"}, "the driver's result has no x"),
        slow(DRIVEN | {"driver": f"{DUTS}/drivers.py:Fickle"}, "returned x, n at first, and now x"),
        slow(DRIVEN | {"driver": f"{DUTS}/drivers.py:Forgetful"}, "not None"),
        slow(DRIVEN | {"driver": f"{DUTS}/drivers.py:Typo"}, "drivers.py, line "),
    ],
)
def test_a_description_that_does_not_fit_is_bad_input(changes, message, sim, tiny, tmp_path):
    outcome = sim(tiny, "--dut", write_dut(tmp_path, **changes))
    assert outcome.status == 2 and message in outcome.err and "Traceback" not in outcome.err, outcome


@pytest.mark.slow
def test_vhdl_generics_undriven_ports_and_assertions(sim, cli, builds, tmp_path):
    folder = make_set(tmp_path / "set", "fast", 1, antennas=2)
    right = {"WIDTH": "X_BITS", "ANSWER": expected(folder)[0]["x"]}

    def dut(**parameters):
        return write_dut(tmp_path / "my design", VHDL, parameters=right | parameters)

    def outcome(**parameters):
        return sim(folder, "--dut", dut(**parameters), simulator="ghdl")

    assert "x on x is UUUU" in outcome(DRIVEN=False).out
    assert "the design reported an error" in outcome(FAULT={"text": "a planted one"}).out
    assert outcome(NO_SUCH=1).status == 2
    passed = cli("sim", folder, "--dut", dut(), "--waves", "--build-dir", builds)
    assert "under ghdl" in passed.out and "0 reset tests" in passed.out
    assert line(passed, "waves").endswith(".ghw")
    assert [file.name for file in (tmp_path / "my design").iterdir()] == ["dut.toml"]
