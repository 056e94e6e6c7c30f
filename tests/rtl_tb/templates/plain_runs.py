"""Ways to run an exported bench, and engines to run it on."""

import re
import shutil

import pytest

from bb1_tb.tools.locate import environment
from model.vectors.exports.export_sets import replace_once, shell

COUNT = 6
LIGHT = {"traffic": 0, "pause": 0}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def verilator():
    """Verilator's environment, without the C++ optimization that takes most of a short run's time."""
    env = environment("verilator")
    return env | {"MAKEFLAGS": env.get("MAKEFLAGS", "") + " OPT_FAST=-O0 OPT_GLOBAL=-O0"}


def flags(out, **settings):
    """In the form that the bench's simulator takes. A setting of None is left to its default."""
    given = {name: value for name, value in (LIGHT | settings).items() if value is not None}
    if (out / "bb1_bench.vhd").exists():
        return [f"-g{name.upper()}={value}" for name, value in given.items()]
    return [f"+{name}={value}" for name, value in given.items()]


def recipe(out):
    """The one plain command at the top of the script, to run light."""
    (command,) = re.findall(r"^#   ((?:iverilog|ghdl) .*)", (out / "run.sh").read_text(), re.MULTILINE)
    return " ".join([command, *flags(out)])


def run(out, *arguments, env=None, **settings):
    """Run the script from another folder. It runs light, unless the settings say otherwise."""
    return shell(["sh", f"{out.name}/run.sh", *arguments, *flags(out, **settings)], out.parent, env)


def passes(outcome, count=COUNT):
    assert outcome[0] == 0 and f"PASS: {count} vectors" in outcome[1], outcome[1]


def fails(outcome, message):
    assert outcome[0] == 1 and "PASS" not in outcome[1] and re.search(f"FAIL: {message}", outcome[1]), (
        outcome[1]
    )


def tried(outcome):
    """The figures of the verdict, each by the word or words that follow it."""
    line = re.search(r"^Tried: .*", outcome[1], re.MULTILINE)[0]
    line = re.sub(r"a (gap|stall) of (\d+)[a-z ]*", r"\2 \1", line).replace(" and ", ", ")
    return {name: int(number) for number, name in re.findall(r"(\d+) ([a-z ]+)", line)}


def data(out, memory):
    (path,) = out.glob(f"{memory}.*")
    return path


def constant(out, name):
    return int(re.search(rf" {name}\b\D*(\d+);", next(out.glob("bb1_pkg.*")).read_text())[1])


def flip(out, memory, line, bit):
    path = data(out, memory)
    lines, (base, form) = path.read_text().split(), (2, "b") if path.suffix == ".txt" else (16, "x")
    lines[line] = f"{int(lines[line], base) ^ 1 << bit:0{len(lines[line])}{form}}"
    path.write_text("\n".join(lines) + "\n")


WRAPPER = """
module bb1_engine import bb1_pkg::*; ({ports}
    input logic clk_i, rst_ni, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input logic [(STIMULUS_BITS + 7) / 8 * 8 - 1:0] s_axis_tdata,
    output logic s_axis_tready, m_axis_tvalid, m_axis_tlast,
    output logic [(RESULT_BITS + 7) / 8 * 8 - 1:0] m_axis_tdata);
  logic ready, valid;
  logic [(RESULT_BITS + 7) / 8 * 8 - 1:0] data;
  logic [(STIMULUS_BITS + 7) / 8 * 8 - 1:0] before_q;
  logic idle_q = 0, began_q = 0;
  int results = 0;
  always @(posedge clk_i) begin
    if (valid && m_axis_tready) results <= results + 1;
    if (s_axis_tvalid) began_q <= !s_axis_tlast;
    idle_q <= began_q && !s_axis_tvalid;
    before_q <= s_axis_tdata;
  end
  {state}
  inner inner (.clk_i, .rst_ni({reset}), .s_axis_tvalid(s_axis_tvalid && s_axis_tready), .s_axis_tlast,
      .s_axis_tdata({stimulus}), .m_axis_tready({take}),
      .s_axis_tready(ready), .m_axis_tvalid(valid), .m_axis_tlast(), .m_axis_tdata(data));
  assign s_axis_tready = {ready};
  assign m_axis_tvalid = {valid};
  assign m_axis_tlast = {last};
  assign m_axis_tdata = {data};
  {extra}
endmodule
"""


def wrapped(out, **faults):
    """A team's sources: the reference engine under another name, in a wrapper that may have a fault."""
    mine = shutil.copytree(out / "engine", out.parent / "mine", dirs_exist_ok=True)
    top = mine / "bb1_engine.sv"
    top.write_text(re.sub(r"\bbb1_engine\b", "inner", top.read_text()))
    right = {"stimulus": "s_axis_tdata", "take": "m_axis_tready", "last": "1", "reset": "rst_ni"}
    right |= dict.fromkeys(("ports", "state", "extra"), "")
    right |= {name: name for name in ("ready", "valid", "data")}
    (mine / "wrapper.sv").write_text(WRAPPER.format(**right | faults))
    return sorted(f"mine/{path.name}" for path in mine.iterdir())


def edited(out, *changes):
    """A team's sources: the VHDL example with some of its text replaced."""
    mine = shutil.copy(out / "engine" / "example_engine.vhd", out.parent / "mine.vhd")
    for old, new in changes:
        replace_once(mine, old, new)
    return mine, out / "bb1_dut.vhd"
