"""A simulator that runs something other than the design that was written gives no PASS, or says so."""

import subprocess

import pytest

import bb1_tb.runner.simulator_run as simulator_run
from bb1 import load_profile
from bb1.support.errors import InputError
from bb1_tb.bench.power_up_marks import RESET_DONE
from bb1_tb.dut.description import Dut
from bb1_tb.runner.log_errors import read_log
from bb1_tb.tools import verilator
from bb1_tb.tools.simulator_warnings import Action, warning_in
from bb1_tb.tools.simulators import Launch, compile_design
from rtl_tb.benches import DONE, WRITES, expected, slow, write_dut

PART = "module part #(parameter W = 0); endmodule\n"


@pytest.fixture
def compiled(need, tmp_path, monkeypatch):
    """Verilator's C++ is not compiled."""
    monkeypatch.setattr(verilator, "_make", lambda obj, *rest: (obj / "Vtop").touch())

    def call(simulator, text, name="top.sv", **described):
        need({"icarus": "iverilog", "verilator": "c++"}.get(simulator, simulator))
        (tmp_path / name).write_text(text)
        dut = Dut("top", (tmp_path / name,), tmp_path, "clk", **described)
        return compile_design(simulator, dut, load_profile("small"), False, 1, tmp_path, None)

    return call


@pytest.mark.parametrize(
    ("simulator", "body", "message"),
    [
        ("verilator", 'for (genvar k = 0; k < 3; k++) if (k == 2) $error("lane %0d", k);', "lane 2"),
        ("icarus", "part #(.WIDE(1)) u ();", "parameter WIDE not found in top.u"),
        ("icarus", "defparam gone.W = 1;", "gone.W"),
        ("icarus", "wire a = `INVERT 1;", "macro INVERT"),
    ],
)
def test_a_warning_that_refuses_the_design(simulator, body, message, compiled):
    with pytest.raises(InputError, match=message):
        compiled(simulator, f"{PART}module top; {body} endmodule\n")


@pytest.mark.parametrize("simulator", ["icarus", slow("verilator")])
def test_warnings_for_the_pass_and_undriven_inputs(simulator, compiled):
    text = """`define DEPTH 2
        module inner (input spare); endmodule
        module top (input clk, enable, input [79:0] mode, output y);
          assign typo = clk; inner u (y); endmodule"""
    launch = compiled(simulator, text, defines={"DEPTH": "3"}, ties={"enable": 1})
    assert sorted("DEPTH" in note for note in launch.notes.values()) == [False, True]
    assert any("typo" in note for note in launch.notes.values()) and launch.undriven == ["mode"]


@pytest.mark.slow
def test_ordinary_rtl_has_nothing_to_say(compiled):
    text = """module part #(W = 0) (input c, r, output logic [3:0] q);
          if (W == 0) $fatal(1, "W must be set");
          always_ff @(posedge c or negedge r) q <= #1 r ? q + 1 : 0;
        endmodule
        module top (input clk, rst, output [3:0] q); part #(4) u (clk, rst, q); endmodule"""
    launch = compiled("verilator", text, ties={"rst": 1})
    assert (launch.notes, launch.undriven, launch.reset_twice) == ({}, [], False)


@pytest.mark.parametrize(
    ("words", "file", "error", "note"),
    [
        ("1 2", "a.mem", "", ""),
        ("1", "a.mem", "", "does not fit"),
        ("1 2", "", "", "no name"),
        ("1 2 3", "a.mem", "more words", ""),
        ("1 2", "b.mem", "was not read", ""),
    ],
)
def test_memory_files_under_icarus(words, file, error, note, compiled, tmp_path):
    (tmp_path / "a.mem").write_text(f"{words}\n")
    compiled("icarus", f'module top; reg [3:0] m[0:1]; initial $readmemh("{file}", m); endmodule')
    printed = subprocess.run(["vvp", "design.vvp"], cwd=tmp_path, capture_output=True, text=True, check=True)
    (log := tmp_path / "log").write_text(printed.stdout + RESET_DONE)
    found = read_log(log, Dut("top", (), tmp_path, "clk"))
    for wanted, said in ((error, found.error), (note, "".join(found.notes))):
        assert wanted in said if wanted else not said


@pytest.mark.parametrize(
    "message",
    [
        '# ** Warning: (vsim-3473) Component instance "u : ram" is not bound.',
        '# ** Warning: (vsim-7) Failed to open readmem file "a.hex" in read mode.',
        '# ** Warning: (vopt-3040) Command line generic/parameter "N" not found in design.',
        "** Warning: generic value for N not used",
        "Warning-[STASKW_RMCOF] Cannot open file",
        "xmsim: *W,RMEMNOF: a.hex",
    ],
)
def test_the_other_simulators_warnings(message):
    assert warning_in(message).action is Action.FAIL


VHDL = """entity cell is end; architecture a of cell is begin end;
entity top is generic (VENDOR : boolean := false);
  port (clk, enable : in bit; a : in bit := '0'; y : out bit);
end;
architecture a of top is
  component cell is end component;
  component primitive is end component;
  for spare : primitive use open;
begin
  spare : primitive;
  lanes : for k in 0 to 1 generate
    theirs : if VENDOR generate Ram : primitive; end generate;
    ours : if not VENDOR generate Ram : cell; end generate;
  end generate;
end;
"""


@pytest.mark.parametrize("second_architecture", ["", "architecture b of cell is begin end;"])
def test_a_component_needs_an_entity_only_where_it_is_elaborated(second_architecture, compiled):
    text = VHDL + second_architecture
    assert compiled("ghdl", text, "top.vhd").undriven == ["enable"]
    with pytest.raises(InputError, match=r"top.vhd:12.* the component primitive has no entity"):
        compiled("ghdl", text, "top.vhd", parameters={"VENDOR": True})


@pytest.mark.parametrize("simulator", ["icarus", slow("verilator")])
def test_a_keyword_of_systemverilog_in_verilog_is_named_with_a_cure(simulator, compiled):
    text = "module top (input clk,\n output reg [1:0] final); endmodule\n"
    with pytest.raises(InputError, match=r"'final' is a (SystemVerilog )?keyword"):
        compiled(simulator, text, "top.v")
    compiled(simulator, f'`begin_keywords "1364-2005"\n{text}`end_keywords\n', "top.v")
    with pytest.raises(InputError) as other:
        compiled(simulator, "module top;\n logic a b; endmodule\n", "top.v")
    assert "a keyword" not in str(other.value)


TOP = """module top #(parameter [5:0] X = 0, parameter [99:0] WIDE = 0, parameter int SEED = 0,
    parameter ANY = 0,
    parameter real GAIN = 0, parameter [23:0] TAG = 0, parameter NAME = "")
  (input clk, we, start, input [35:0] addr, data, output logic done = 0, output [5:0] x);
  assign x = WIDE == {1'b1, 99'd1} && ANY == -64'sd5000000000 ? X : ~X;
  always @(posedge clk) done <= start;
endmodule"""
FITTING = {"WIDE": hex(2**99 + 1), "SEED": 0xDEAD_BEEF, "ANY": -5_000_000_000, "GAIN": 1e-9}
FITTING |= {"TAG": {"text": "ab"}, "NAME": {"text": 'say "x"'}}


@pytest.mark.slow
@pytest.mark.parametrize(
    "change", [{}, {"X": 64}, {"SEED": 2**32}, {"SEED": 2.5}, {"TAG": {"text": "abcd"}}], ids=str
)
def test_a_parameter_reaches_the_design_or_is_refused(change, sim, tiny, tmp_path):
    (tmp_path / "top.sv").write_text(TOP)
    table = {"top": "top", "sources": "top.sv", "clock": "clk", "input": WRITES, "output": DONE}
    parameters = FITTING | {"X": expected(tiny)[0]["x"]} | change
    dut = write_dut(tmp_path, table, result={"x": "x"}, parameters=parameters)
    outcome = sim(tiny, "--dut", dut, "--vector", "0")
    assert outcome.status == (2 if change else 0), outcome
    assert all(f"parameters.{name} is " in outcome.err for name in change)


def test_a_simulator_that_never_starts_is_no_hang_of_the_engine(sim, tiny, tmp_path, monkeypatch):
    monkeypatch.setattr(simulator_run, "_START_SECONDS", 0)
    monkeypatch.setattr("bb1_tb.tools.simulators._icarus", waiting)
    outcome = sim(tiny, "--dut", write_dut(tmp_path, timeout={"seconds": 1}))
    assert outcome.status == 2 and "did not start the bench within 1 s" in outcome.err


def waiting(dut, sources, waves, work, env):
    (work / "build.log").touch()
    return lambda seed, run_folder: Launch(["sleep", "60"], [])
