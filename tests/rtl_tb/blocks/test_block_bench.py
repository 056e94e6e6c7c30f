"""The bench of a block, on designs that are built unlike ours."""

import json
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest

from bb1 import InputError
from bb1.vectors import block_vectors, open_set
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.runner.verdict import SimulationFailure, simulate

DUTS = Path(__file__).parents[1] / "duts" / "blocks"
HEAD = f'block = "compare"\nsources = {json.dumps(str(DUTS / "less.sv"))}\npackage = "systemverilog"\n'
CORE = HEAD + 'top = "less_core"\noperands.word = "word"\nresult.less = "less"\n'
PIPE = f"""{HEAD}top = "less_pipe"
clock = "clk"
latency = 2
result.less = "status[3]"
operands.first_num = "nums[63:0]"
operands.second_num = "nums[127:64]"
operands.first_den = "a_den"
operands.second_den = "b_den"
"""
QUEUE = f"""{HEAD}top = "less_queue"
clock = "clk"
reset = {{ port = "rst", active = "high" }}
input = {{ valid = "in_valid", ready = "in_ready" }}
output = {{ valid = "out_valid", ready = "out_ready" }}
operands.word = "word"
"""
UNSTALLED = QUEUE.replace(', ready = "out_ready"', "") + "tie.out_ready = 1\n"
STACK = f"""block = "stack"
top = "plain_stack"
sources = {json.dumps(str(DUTS / "stack.sv"))}
package = "systemverilog"
clock = "clk"
latency = 1
operands.a = ["a0", "a1", "a2"]
"""
VHDL = f"""block = "mrt"
top = "vhdl_mrt"
sources = {json.dumps(str(DUTS / "mrt.vhd"))}
package = "vhdl"
clock = "clk"
latency = 2
"""


def with_fault(text, fault):
    return f'{text}parameters.FAULT = {{ text = "{fault}" }}\n'


@pytest.fixture
def dut(tmp_path):
    def write(text):
        (tmp_path / "dut.toml").write_text(text)
        return tmp_path / "dut.toml"

    return write


@pytest.fixture
def compare(block_set):
    return block_set("compare", antennas=2, r_bits=4, v_bits=4, cost_bits=6)


@pytest.fixture
def run(compare, dut, need, builds):
    """The first vectors of `compare`, without the reruns that would explain a failure."""

    def call(text):
        need("iverilog")
        opened = open_set(compare)
        described = read_dut(dut(text), opened.profile, "compare")
        return simulate(
            opened, described, simulator="icarus", only=range(300), build_dir=builds, explain=False
        )

    return call


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (CORE, "It is combinational"),
        pytest.param(PIPE, "latency was 2 cycles", marks=pytest.mark.slow),
        pytest.param(UNSTALLED + "latency = 1\n", "output stall none", marks=pytest.mark.slow),
        (QUEUE, "; 5 reset tests"),
    ],
    ids=["combinational", "fixed latency", "valid", "valid and ready"],
)
def test_each_style_passes(run, text, said):
    report = str(run(text))
    assert "compared 300 of" in report and said in report


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "said"),
    [
        (PIPE.replace("latency = 2", "latency = 1"), "wrong less"),
        (PIPE.replace("status[3]", "status[4]"), "X or Z in less"),
        (PIPE.replace("status[3]", "status[5:5]"), "wrong less"),
        (UNSTALLED + "latency = 2\n", "high before the latency of 2"),
        (with_fault(QUEUE, "overflows"), "wrong less"),
        (with_fault(QUEUE, "changes"), "changed while it waited"),
        (with_fault(QUEUE, "ignores valid"), "wrong less|no result is owed"),
        (with_fault(QUEUE, "drops valid"), "fell before its result was taken"),
        (with_fault(QUEUE, "awaits ready"), "Valid must not wait for ready"),
        (with_fault(QUEUE, "never answers"), "vector 0: hang: no result came"),
        (with_fault(QUEUE, "z"), "out_valid is Z"),
        (with_fault(QUEUE, "no reset"), "after a reset with vectors in flight: out_valid is high"),
    ],
    ids=range(12),
)
def test_each_fault_fails(run, text, said):
    with pytest.raises(SimulationFailure, match=said):
        run(text)


@pytest.mark.slow
def test_a_mismatch_shows_its_operands_and_its_rerun_fails_too(sim, cli, compare, dut, tmp_path):
    junit = tmp_path / "results.xml"
    outcome = sim(
        compare, "--dut", dut(with_fault(CORE, "tie")), "--junit", junit, "--report", tmp_path / "page"
    )
    tie = next(
        one
        for one in block_vectors(open_set(compare))
        if one.inputs["first_num"] * one.inputs["second_den"]
        == one.inputs["second_num"] * one.inputs["first_den"]
    )
    num, text = tie.inputs["first_num"], outcome.out + outcome.err
    assert outcome.status == 1 and f"FAIL: vector {tie.index}" in text
    assert "less on less is 1, and should be 0" in text and f" {num} ({num / 4**tie.r_frac:.6g})" in text
    assert "wrong less" in ElementTree.parse(junit).find(".//failure").text
    assert "wrong less" in (tmp_path / "page" / "report.html").read_text()
    command = shlex.split(text.partition("rerun: ")[2].splitlines()[0])
    again = cli(*command[1:])
    assert command[-2] == str(tie.index) and again.status == 1 and "wrong less" in again.out + again.err


@pytest.mark.slow
def test_keep_going_groups_the_failures_by_purpose(sim, compare, dut):
    outcome = sim(compare, "--dut", dut(with_fault(CORE, "x")), "--keep-going")
    text = outcome.out + outcome.err
    assert (
        outcome.status == 1
        and "X or Z" in text
        and "  equal products " in text
        and "close products" not in text
    )


@pytest.mark.slow
def test_a_block_with_state_gets_what_came_since_the_last_clear(sim, block_set, dut):
    folder = block_set("stack", antennas=4, stack_depth=5)
    deep = next(one.index for one in block_vectors(open_set(folder)) if one.expected["depth"] == 4)
    assert "compared 1 of" in sim(folder, "--dut", dut(STACK), "--vector", deep).out
    assert sim(folder, "--dut", dut(STACK)).status == 0
    outcome = sim(folder, "--dut", dut(STACK + "parameters.KEEPS_OVERFLOW = 1\n"))
    assert outcome.status == 1 and "It does not fail that way alone" in outcome.out + outcome.err


@pytest.mark.slow
def test_a_block_in_vhdl_passes_and_its_mistake_fails(sim, block_set, dut):
    folder = block_set("mrt", "stream")
    assert sim(folder, "--dut", dut(VHDL), simulator="ghdl").out.startswith("PASS: vhdl_mrt under ghdl")
    outcome = sim(folder, "--dut", dut(VHDL + "parameters.TIES_UP = true\n"), simulator="ghdl")
    assert outcome.status == 1 and "wrong v" in outcome.out + outcome.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "said"),
    [
        (PIPE.replace('result.less = "status[3]"', ""), "result.less: less_pipe has no port 'less_o'"),
        (PIPE.replace("nums[63:0]", "nums[3:0]"), "has 4 bits, and this profile needs"),
        (PIPE.replace("nums[63:0]", "nums[64:0]"), "first_num and second_num share bits of nums"),
    ],
    ids=range(3),
)
def test_ports_that_do_not_fit_are_refused(run, text, said):
    with pytest.raises(InputError, match=said):
        run(text)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (CORE.replace('block = "compare"', ""), 'needs block = "compare"'),
        (
            CORE.replace('"compare"', '"key"'),
            "describes the block 'key', and the set is for the block compare",
        ),
        (CORE.replace('less = "less"', "less = false"), "result.less cannot be left out"),
        (CORE.replace("result.less", "result.les"), "did you mean 'less'"),
        (CORE + "latency = 1", "latency needs a clock"),
        (CORE + 'clock = "clk"', "give latency or [output] valid"),
        (CORE + 'operands.first_num = "a"', "holds every field"),
        (CORE + "check_cycles = true", "unknown key 'check_cycles'"),
        (PIPE.replace('"a_den"', '["a", "b"]'), "lists 2 ports, but it is no array"),
        (PIPE.replace('"a_den"', "3"), "operands.first_den must be a port or a slice"),
        (PIPE.replace("latency = 2", "latency = -1"), "latency must be a number of cycles"),
        (PIPE + 'output.valid = "done"', "needs [input] valid"),
        (QUEUE + "latency = 1", "has no fixed latency"),
        (QUEUE.replace(', ready = "in_ready"', ""), "needs [input] ready"),
    ],
    ids=range(14),
)
def test_a_bad_dut_file_is_refused(cli, compare, dut, text, said):
    outcome = cli("sim", compare, "--dut", dut(text))
    assert outcome.status == 2 and said in outcome.err


def test_what_is_for_an_engine_is_refused(cli, compare, tiny, dut, tmp_path):
    for option in (["--level", "trace"], ["--longest", "5"], ["--results", tmp_path / "results.csv"]):
        outcome = cli("sim", compare, *option)
        assert outcome.status == 2 and "is for an engine" in outcome.err
    assert "the set is for a whole engine" in cli("sim", tiny, "--dut", dut(CORE)).err
