"""DUT files as people type them."""

import re
import tomllib
from pathlib import Path

import pytest

import bb1
from bb1_tb.dut.description import Reset, Tap
from bb1_tb.dut.dut_file import read_dut
from rtl_tb.benches import WRAPPED, write_dut

PROFILE = bb1.load_profile("fast", r_bits=9)
TYPED = """\
Version = "1"
TOP = "engine"
sources = ['rtl\\z_pkg.sv', "rtl/**/*.sv"]
Package = "SV"
clock = " clk "
check-cycles = "yes"
defines = ["FAST", "DEPTH=STACK_DEPTH", "NAME=a b"]
reset = { Port = "rst_n", active = 0 }
parameters = { Width = "r_bits", N = "0x10", Gain = 0.5, Mode = { text = "R_BITS" } }
arguments.iverilog.build = "-Wall -D 'A B'"
[Input]
protocol = "AXI4-Stream"
prefix = "s_axis_"
[output]
protocol = "valid/ready"
valid = "v"
[result]
X = "r(23 downto 0)"
budget-hit = "r[30]"
[timeout]
cycles = 1e6
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_spellings(encoding, tmp_path):
    folder = tmp_path / "my [new] design"
    (folder / "rtl" / "core").mkdir(parents=True)
    names = ["z_pkg.sv", "a.sv", "core/b.sv"]
    for name in names:
        (folder / "rtl" / name).touch()
    (folder / "dut.toml").write_text(TYPED, encoding, newline="\r\n")
    dut = read_dut(folder / "dut.toml", PROFILE)
    assert list(dut.sources) == [folder / "rtl" / name for name in names]
    assert (dut.package, dut.clock, dut.check_cycles, dut.reset) == (
        "systemverilog",
        "clk",
        True,
        Reset("rst_n", 0),
    )
    assert dut.defines == {"FAST": "1", "DEPTH": "34", "NAME": "a b"}
    assert dut.parameters == {"Width": 9, "N": 16, "Gain": 0.5, "Mode": "R_BITS"}
    assert dut.build_arguments == {"icarus": ("-Wall", "-D", "A B")}
    assert dut.input.ports["data"] == "s_axis_tdata" and dut.output.protocol == "valid_ready"
    assert dut.result == {"x": Tap("r", 23, 0), "budget_hit": Tap("r", 30, 30)}
    assert dut.timeout.cycles == 10**6


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"source": []}, "unknown key 'source': did you mean 'sources'?"),
        ({"version": 2, "novelty": 1}, "version 1, not 2"),
        ({"Top": "other"}, "top is set twice"),
        ({"top": "a; rm b"}, "top must be a plain HDL name"),
        ({"clock": None}, "clock is missing"),
        ({"clock": None, "parameters": {"clock": "clk"}}, "move it from under [parameters]"),
        ({"timeout": {"check_cycles": True}}, "check_cycles is under [timeout]: move it"),
        ({"sources": []}, "sources is empty"),
        ({"sources": ["rtl/*.v"]}, "'rtl/*.v' matches no file"),
        ({"sources": ["bb1_pkg.sv"]}, "out of sources"),
        ({"includes": ["nowhere"]}, "is not a folder"),
        ({"reset": "rst"}, "reset must be a table, [reset] with the keys port, active"),
        ({"reset": {"port": "rst"}}, "active is missing from [reset]"),
        ({"reset": {"port": "rst", "active": "lo"}}, "did you mean 'low'?"),
        ({"parameters": {"W": "R_BIT"}}, "did you mean 'R_BITS'?"),
        ({"input": {"protocol": "axis"}}, "prefix is missing from [input]"),
        ({"input": {"protocol": "memroy"}}, "did you mean 'memory'?"),
        ({"input": {"protocol": "axis", "prefix": "in", "start": "go"}}, "start is no part of axis"),
        ({"output": {"protocol": "done", "done": "done"}}, "x is missing from [result]"),
        ({"result": {"n": "n"}}, "x is missing from [result]"),
        ({"result": {"x": "x", "node": "n"}}, "did you mean 'nodes'?"),
        ({"result": {"x": "x", "word": "w"}}, "either it or the fields"),
        ({"result": {"x": "r(0 downto 23)"}}, "is an empty range"),
        ({"output": {"protocol": "done", "done": "r[1:0]"}}, "output.done must be one bit"),
        ({"output": {"protocol": "axis", "prefix": "out", "valid": "r[1]"}}, "use valid_ready"),
        ({"trace": {"valid": "v"}}, "x is missing from [trace]"),
        ({"trace": {"x": "x"}}, "valid is missing from [trace]"),
        ({"timeout": {"cycles": 0}}, "timeout.cycles must be from 1"),
        ({"arguments": {"verilater": {}}}, "did you mean 'verilator'?"),
        ({"driver": "a.py:B"}, "driver takes the place of [input]"),
        ({"driver": "a.py", "input": None, "output": None}, '"file.py:Class"'),
    ],
)
def test_a_mistake_is_named(changes, message, tmp_path):
    (tmp_path / "bb1_pkg.sv").touch()
    path = write_dut(tmp_path, **changes)
    with pytest.raises(bb1.InputError, match=f"^{re.escape(str(path))}: .*{re.escape(message)}"):
        read_dut(path, PROFILE)


@pytest.mark.parametrize(
    "junk", [1, 1.5, True, "", "\0", "~nobody/'", "a:b", [], [1], [[]], {}, {"a": {"b": []}}]
)
def test_no_value_ends_in_a_traceback(junk, tmp_path):
    tables = {
        **{"reset": "port active cycles", "input": "protocol prefix data", "output": "protocol last"},
        **{"result": "x word", "trace": "valid x", "timeout": "seconds", "arguments": "icarus"},
        **dict.fromkeys(("parameters", "defines", "tie"), "A"),
    }
    edits = [{key: junk} for key in (*WRAPPED, *tables, "includes", "check_cycles", "version")]
    edits += [
        {name: WRAPPED.get(name, {}) | {key: junk}} for name, keys in tables.items() for key in keys.split()
    ]
    edits += [{"driver": junk, "input": None, "output": None}, {"arguments": {"icarus": {"run": junk}}}]
    refused = 0
    for edit in edits:
        try:
            read_dut(write_dut(tmp_path, **edit), PROFILE)
        except bb1.InputError:
            refused += 1
    assert refused > len(edits) // 2


def test_the_manuals_examples_are_valid(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "dut.md").read_text()
    axis, *parts = re.findall(r"(?s)```toml\n(.*?)```", manual)
    for name in ("rtl/a.sv", "tables/b.vhd"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    for part in [axis, *parts]:
        path = write_dut(tmp_path, tomllib.loads(axis) | {"reset": WRAPPED["reset"]}, **tomllib.loads(part))
        p = bb1.load_profile("stream", factor="engine" if "[steps]" in part else "host")
        assert read_dut(path, p).top == "bb1_engine"
