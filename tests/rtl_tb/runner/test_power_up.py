"""The first reset reaches every register, and the design's checks of its state count from then on."""

import pytest

from bb1_tb.bench.power_up_marks import CLOCK_STARTS, RESET_DONE
from bb1_tb.dut.description import Dut
from bb1_tb.runner.early_checks import Checked, what_is_checked
from bb1_tb.runner.log_errors import read_log
from rtl_tb.benches import COMMON, DONE, DUTS, WRITES, expected, slow, write_dut

STATE, PARAMETERS, UNKNOWN = Checked.STATE, Checked.PARAMETERS, Checked.UNKNOWN
# The last line of each holds the check.
VERILOG = [
    ("always_comb\n unique case (state)", STATE),
    ("function f;\n priority casez (a)", STATE),
    ('always @* case (state) 0: y = 1;\n default: $error("no; initial state");', STATE),
    ("always_comb /* initial */ assert ($onehot(grant))\n else $fatal(1);", STATE),
    ("initial y = 0;\n assert property (@(posedge clk) a |-> b);", STATE),
    ("always @*\n casez (state) // synopsys full_case", STATE),
    ("always_comb begin y = a;\n `CHECK(y);", STATE),
    ("always @* y = a;\n initial assert (W < 8);", PARAMETERS),
    ('always @* y = a; initial begin #1;\n if (W > 8) $error("always");', PARAMETERS),
    ('initial begin\n $display("bad"); $stop;', PARAMETERS),
    ("initial\n unique case (W)", PARAMETERS),
    (
        "parameter int Width = 9; always_comb begin : check\n fits: assert (Width < p::Most + 4'd1);",
        PARAMETERS,
    ),
    ("always @* y = a;\n `ASSERT_INIT(W < 8)", UNKNOWN),
    ("always @* y = a; task check;\n $error;", UNKNOWN),
]
VHDL = [
    ("assert state /= bad;", STATE),
    ("assert DATA(0) = '0' report \"odd\" severity error;", STATE),
    ('process (all) begin case state is\n when others => report "lost" severity failure;', STATE),
    ("process begin wait until rising_edge(clk);\n assert false;", STATE),
    ('process (state) begin end process;\n assert W < 8 report "state";', PARAMETERS),
    ("function f(state : in t) return t is begin\n assert state > 0;", PARAMETERS),
    ("assert data'length = 8;", PARAMETERS),
    ("process begin\n assert W < 8; wait;", PARAMETERS),
    ("process (all) begin\n assert W < 8;", PARAMETERS),
]
HEADS = {
    "my top.sv": "module top;\n",
    "top.vhd": "entity e is port (data : in t); end; architecture a of e is signal s, state : t; begin\n",
}


@pytest.mark.parametrize(
    ("name", "text", "checked"),
    [*(("my top.sv", *row) for row in VERILOG), *(("top.vhd", *row) for row in VHDL)],
)
def test_the_source_tells_a_check_of_state_from_one_of_parameters(name, text, checked, tmp_path):
    (source := tmp_path / name).write_text(HEADS[name] + text)
    dut, line = Dut("top", (source,), tmp_path, "clk"), 2 + text.count("\n")
    for message in (f"ERROR: {source}:{line}: x", f'Error: "{name}", {line}: x', f"Error: {name}({line})"):
        assert what_is_checked(message, dut) is checked


@pytest.mark.parametrize(
    ("lines", "counts"),
    [
        (["ERROR: top.sv:1: state", CLOCK_STARTS, "ERROR: no place", RESET_DONE], False),
        ([CLOCK_STARTS, RESET_DONE, "ERROR: top.sv:1: state"], True),
        ([CLOCK_STARTS, "ERROR: top.sv:2: parameters", RESET_DONE], True),
        (["ERROR: no place", CLOCK_STARTS, RESET_DONE], True),
        (["ERROR: top.sv:1: state, and the run ends"], True),
    ],
)
def test_which_errors_count(lines, counts, tmp_path):
    (source := tmp_path / "top.sv").write_text("always_comb assert (a);\ninitial assert (W);\n")
    (log := tmp_path / "log").write_text("\n".join(lines))
    found = read_log(log, Dut("top", (source,), tmp_path, "clk"))
    assert bool(found.error) == counts and (counts or found.notes)


@pytest.fixture
def run(sim, tiny, tmp_path):
    def call(simulator, *plusargs, seed=1, **parameters):
        dut = write_dut(
            tmp_path,
            COMMON | {"top": "power_up", "sources": str(DUTS / "power_up.sv"), "package": None},
            **{"input": WRITES, "output": DONE, "result": {"x": "x"}},
            parameters={"ANSWER": expected(tiny)[0]["x"], "MASK": 0x8000_0000, "NOTE": {"text": "a\\b"}}
            | parameters,
            arguments={simulator: {"run": plusargs}},
        )
        return sim(tiny, "--dut", dut, "--vector", "0", "--seed", seed, simulator=simulator)

    return call


@pytest.mark.slow
def test_a_right_design_passes_from_any_random_start(run):
    for seed in (1, 2, 3, 4):
        outcome = run("verilator", seed=seed)
        assert outcome.status == 0 and "Warning: a check fired before the first reset" in outcome.out, outcome


@pytest.mark.parametrize(
    ("simulator", "fault", "message"),
    [
        slow("verilator", "+unreset", "the result differs"),
        slow("verilator", "+strays", "vector 0: the design reported an error"),
        slow("verilator", "+bad_parameter", "a bad parameter"),
        slow("verilator", "+no_rom", "a memory's file was not read:\n  %Warning: absent.mem"),
    ],
)
def test_a_fault_still_fails(simulator, fault, message, run):
    outcome = run(simulator, fault)
    assert outcome.status == 1 and message in outcome.out, outcome


@pytest.mark.slow
def test_an_assertion_on_x_passes_under_icarus(run):
    assert (outcome := run("icarus")).status == 0 and "was not counted" in outcome.out, outcome


@pytest.mark.parametrize(
    ("check", "status"),
    [
        slow("done /= 'U'", 0),
        slow("done = '0'", 1),
        slow("done /= 'U' severity failure; assert WIDTH < 6", 1),
    ],
)
def test_a_vhdl_assertion_on_an_unreset_signal(check, status, sim, tiny, tmp_path):
    text = (DUTS / "constant.vhd").read_text().replace("std_logic := '0'", "std_logic")
    (tmp_path / "top.vhd").write_text(
        text.replace(
            "end process;", f"end process;\n assert {check};".replace("; assert", ";\nassert")
        ).replace("clk, we,", "clk, rst_n, we,")
    )
    table = COMMON | {"top": "constant_engine", "sources": "top.vhd", "package": None}
    parameters = {"WIDTH": 6, "ANSWER": expected(tiny)[0]["x"]}
    dut = write_dut(tmp_path, table, input=WRITES, output=DONE, result={"x": "x"}, parameters=parameters)
    outcome = sim(tiny, "--dut", dut, "--vector", "0", simulator="ghdl")
    assert outcome.status == status and "(assertion " in outcome.out, outcome
