"""The plain benches on a whole chip's set."""

import re

import pytest

import bb1
import bb1.cli
from model.vectors.exports.export_sets import export, make_set, replace_once
from rtl_tb.templates.plain_runs import constant, fails, flip, passes, run, tried, verilator

CHIP = {"factor": "engine", "antennas": 2, "users": 1}
# It has the expected result of each problem, so it tests the bench and nothing else.
LOOK_UP = """
library ieee;
use ieee.std_logic_1164.all;
use work.bb1_pkg.all;
entity bb1_dut is
  port (clk_i, rst_i, we_i, start_i : in std_logic; addr_i : in natural range 0 to CHIP_STIMULUS_WORDS - 1;
        data_i : in std_logic_vector(CHIP_STIMULUS_BITS - 1 downto 0); done_o : out std_logic;
        result_o : out std_logic_vector(CHIP_RESULT_BITS - 1 downto 0));
end;
architecture look_up of bb1_dut is begin
  process (clk_i)
    variable words : std_logic_vector(0 to CHIP_STIMULUS_WORDS * CHIP_STIMULUS_BITS - 1);
  begin
    if rising_edge(clk_i) then
      done_o <= start_i and not rst_i;
      if rst_i then words := (others => '0');
      elsif we_i then words(addr_i * data_i'length to (addr_i + 1) * data_i'length - 1) := data_i;
      elsif start_i then result_o <= (others => '0'); {table}
      end if;
    end if;
  end process;
end;
"""


@pytest.fixture(scope="module", params=["realtime", "stream"])
def vectors(request, tmp_path_factory):
    """Channels with and without the flag, few enough for Icarus."""
    folder = tmp_path_factory.mktemp("chip")
    whole = bb1.read_vectors(make_set(folder / "whole", request.param, 4, "--symbols-per-channel=2", **CHIP))
    chosen = [*whole[:4], *[vector for vector in whole if vector.expected.imprecise][-2:]]
    (folder / "words.hex").write_text("".join(f"{word:x}\n" for one in chosen for word in one.stimulus))
    options = [f"--set={key}={value}" for key, value in CHIP.items()]
    command = ["vectors", "--profile", request.param, *options, "--tables", folder / "words.hex"]
    assert bb1.cli.run([*map(str, command), "--out", str(folder / "set")]) == 0
    return folder / "set"


def look_up(vectors, out):
    bits, table = constant(out, "CHIP_STIMULUS_BITS"), ""
    for vector, result in zip(
        bb1.read_vectors(vectors), (out / "expected.txt").read_text().split(), strict=True
    ):
        words = "".join(f"{word:0{bits}b}" for word in vector.stimulus)
        table += f'if words = "{words}" then result_o <= "{result}"; end if;\n'
    (out.parent / "mine.vhd").write_text(LOOK_UP.replace("{table}", table))
    return "mine.vhd"


def fails_on_wrong_words(out, *sources):
    for bit, field in ((1, "x"), (constant(out, "RESULT_BITS"), "imprecise")):
        flip(out, "expected", 1, bit)
        fails(run(out, *sources), f"vector 1: {field} is")
        flip(out, "expected", 1, bit)


def claim_missing_routes(out):
    package = next(out.glob("bb1_set_pkg.*"))
    package.write_text(re.sub(r"(MISSING_ROUTES\D*)0;", r"\g<1>7;", package.read_text()))


@pytest.mark.slow
def test_the_systemverilog_bench_on_our_chips(vectors, tmp_path, need):
    need("iverilog")
    out = export(vectors, "hex", tmp_path / "out")
    claim_missing_routes(out)
    outcome = run(out, sweep=0)
    passes(outcome)
    assert "; 7 routes from a level" in outcome[1]
    assert ", imprecise;" in outcome[1] and "--block factor" in outcome[1] and "earlier" not in outcome[1]
    fails_on_wrong_words(out)
    fails(run(out, level="optimal"), ".*use the level exact")

    engine = out / "engine" / "one_stream.sv"
    replace_once(engine, ".m_axis_tdata,", ".m_axis_tdata(data),")
    replace_once(
        engine, "  logic [SYMBOLS_BITS", "  logic [PADDED_RESULT_BITS-1:0] data;\n  logic [SYMBOLS_BITS"
    )
    replace_once(engine, "endmodule", "assign m_axis_tdata = data[RESULT_BITS-1:0];\nendmodule")
    fails(run(out), "vector 4: imprecise is 0x0, expected 0x1")


@pytest.mark.slow
def test_the_systemverilog_bench_with_resets_and_traffic(tmp_path, need):
    """In Verilator, since each of its hundreds of channels would take Icarus a third of a second."""
    need("g++")
    vectors = make_set(tmp_path / "set", "realtime", 4, "--symbols-per-channel=2", **CHIP)
    out = export(vectors, "hex", tmp_path / "out")
    outcome = run(out, "verilator", env=verilator(), sweep=4000, traffic=10_000, pause=300, fields=2)
    passes(outcome, len(bb1.read_vectors(vectors)))
    assert "faults that change only imprecise" in outcome[1] and tried(outcome)["in flight"] > 1


@pytest.mark.slow
def test_the_vhdl_bench(vectors, tmp_path, need):
    need("ghdl")
    out = export(vectors, "vhdl", tmp_path / "out")
    source, fields = look_up(vectors, out), len(bb1.read_vectors(vectors)[0].expected)
    claim_missing_routes(out)
    outcome = run(out, source, fields=fields, traffic=2000, pause=300)
    passes(outcome)
    assert "; 7 routes from a level" in outcome[1]
    assert ", imprecise;" in outcome[1] and "--block factor" in outcome[1] and "earlier" not in outcome[1]
    fails_on_wrong_words(out, source)
    fails(run(out, source, level="optimal"), ".*use the level exact")
