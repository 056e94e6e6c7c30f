"""The scripts run the designs that teams write, and pass none that the simulator has silently changed."""

import pytest

from model.vectors.exports.export_sets import replace_once, shell
from rtl_tb.templates.plain_runs import edited, fails, passes, run, slow, verilator, wrapped

SEARCH = "  search : process (clk_i) is"
TABLE = "logic [7:0] table_q[0:1];"


def refused(outcome, message):
    assert outcome[0] == 2 and "PASS" not in outcome[1] and f"error: {message}" in outcome[1], outcome[1]


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("defparam inner.ABSENT = 1;", "a parameter was set"),
        slow("`ABSENT_CHECKS", "a part of the source was left out"),
    ],
)
def test_icarus_only_warns_of_these_when_it_compiles(sv, extra, message):
    refused(run(sv, *wrapped(sv, extra=extra)), message)


@pytest.mark.slow
def test_a_memory_must_get_its_file(sv):
    sources = wrapped(sv, extra=f'{TABLE} initial $readmemh("table.mem", table_q);')
    fails(run(sv, *sources, sweep=0), "a memory's file was not read")
    (sv / "table.mem").write_text("1\n2\n3\n")
    fails(run(sv, *sources, sweep=0), "a memory's file has more words")
    (sv / "table.mem").write_text("1\n")
    passes(run(sv, *sources, sweep=0))


@pytest.mark.slow
def test_macros_include_folders_and_a_time_unit_of_the_designs_own(sv):
    (sv.parent / "headers").mkdir()
    (sv.parent / "headers" / "delay.svh").write_text("localparam int DELAY = `PICOSECONDS;\n")
    sources = wrapped(sv, state='`include "delay.svh"\nwire #DELAY late = valid;', valid="late")
    replace_once(sv.parent / "mine" / "wrapper.sv", "module ", "`timescale 1ps / 1ps\nmodule ")
    passes(run(sv, "-Iheaders", "-DPICOSECONDS=100", *sources, sweep=0))


# Each fault sleeps until its file exists, so that one build shows every verdict.
RANDOM_START = f"""
  function automatic bit planted(string name); return $fopen(name, "r") != 0; endfunction
  bit strays, stops, no_table;
  {TABLE}
  initial begin
    {{strays, stops, no_table}} = {{planted("strays"), planted("stops"), planted("no_table")}};
    if (stops) $stop;
    if (no_table) $readmemh("table.mem", table_q);
  end

  logic [15:0] state_q, state_d;
  always_comb unique case (state_q)
    1: state_d = 2;
    2: state_d = strays && results == 2 ? 3 : 1;
  endcase
  always_ff @(posedge clk_i) state_q <= rst_ni ? state_d : 1;
"""
# Registers on a clock that stands still in a reset: one behind the port, and several behind synchronizers.
GATED = """
  logic enable;
  logic [7:0] synced_q;
  wire [8:0] wrong;
  always_latch if (!clk_i) enable = rst_ni && s_axis_tvalid;
  wire gated = clk_i && enable;
  wire [8:0] resets_n = {rst_ni, synced_q};
  always_ff @(posedge clk_i or negedge rst_ni) synced_q <= !rst_ni ? '0 : {4'hf, synced_q[7:4]};
  for (genvar k = 0; k < 9; k++) begin : g_gated
    logic [15:0] errors_q;
    assign wrong[k] = |errors_q;
    always_ff @(posedge gated or negedge resets_n[k])
      if (!resets_n[k]) errors_q <= '0;
      else errors_q <= {errors_q[14:0], errors_q[15]};
  end
"""
# Stands in for Verilator after the first build, and hands out the program of that one.
CACHING = """#!/bin/sh
for word; do [ "${last:-}" != --Mdir ] || build=$word; last=$word; done
[ -f "$0.built" ] || { PATH=${PATH#*:} verilator "$@" && cp "$build/bench" "$0.built"; } || exit 1
cp "$0.built" "$build/bench"
"""


@pytest.mark.slow
def test_the_first_reset_reaches_a_register_whose_clock_stands_still(sv):
    passes(run(sv, *wrapped(sv, state=GATED, data="data ^ (|wrong)"), sweep=0))
    unreset = GATED.replace("errors_q <= '0", "errors_q <= errors_q")
    fails(run(sv, *wrapped(sv, state=unreset, data="data ^ (|wrong)")), "vector 0: x has unknown bits")


@pytest.mark.slow
def test_verilators_random_start_fails_no_right_design_and_excuses_nothing_else(sv, tmp_path, need):
    need("g++")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "verilator").write_text(CACHING)
    (tmp_path / "bin" / "verilator").chmod(0o755)
    env = verilator()
    env["PATH"] = f"{tmp_path / 'bin'}:{env['PATH']}"
    sources = wrapped(sv, state=RANDOM_START + GATED, data="data ^ (|wrong)")
    passes(outcome := run(sv, "verilator", *sources, env=env, sweep=0))
    assert "checks that fired before the first reset" in outcome[1]
    for fault, message in (
        ("strays", "the simulator's exit status"),
        ("stops", "the design reported an error"),
        ("no_table", "a memory's file was not read"),
    ):
        (sv / fault).touch()
        fails(run(sv, "verilator", *sources, env=env, sweep=0), message)
        (sv / fault).unlink()


@pytest.mark.slow
@pytest.mark.parametrize("check", ['$fatal(1, "too wide");', '$error("too wide");'])
def test_a_check_that_fails_in_elaboration_is_refused(sv, check, need):
    need("g++")
    outcome = run(sv, "verilator", *wrapped(sv, extra=f"if (X_BITS > 1) {check}"), env=verilator())
    assert outcome[0] == 2 and "too wide" in outcome[1] and "PASS" not in outcome[1], outcome[1]


@pytest.mark.slow
def test_a_component_needs_an_entity_unless_its_branch_is_not_taken(vhdl):
    def design(taken):
        return edited(
            vhdl,
            (
                "  signal best_n_q ",
                "component watch is port (clk : in std_logic); end component; signal best_n_q ",
            ),
            (SEARCH, f"checks : if {taken} generate guard : watch port map (clk_i); end generate;\n{SEARCH}"),
        )

    passes(run(vhdl, *design("STIMULUS_WORDS < 0"), sweep=0))
    fails(run(vhdl, *design("STIMULUS_WORDS > 0"), sweep=0), "the instance guard is empty")


@pytest.mark.slow
def test_libraries_synopsys_packages_and_relaxed_rules(vhdl):
    (vhdl.parent / "counting.vhd").write_text("""
        library ieee; use ieee.std_logic_1164.all, ieee.std_logic_unsigned.all;
        package counting is
          constant SECOND : std_logic_vector(3 downto 0) := std_logic_vector'("0001") + 1;
          shared variable unprotected : integer;
        end package;""")
    engine = edited(vhdl, ("use work.bb1_pkg.all;", "use work.bb1_pkg.all; library ip; use ip.counting.all;"))
    sources = ["--work=ip", "counting.vhd", "--work=work", *engine]
    status, output = run(vhdl, *sources, sweep=0)
    assert status == 2 and "protected type" in output, output
    passes(run(vhdl, "-frelaxed", *sources, sweep=0))

    (vhdl.parent / "a library").mkdir()
    command = "ghdl -a --std=08 -fsynopsys -frelaxed --work=ip ../counting.vhd"
    assert shell(command, vhdl.parent / "a library")[0] == 0
    passes(run(vhdl, "-frelaxed", "-Pa library", *engine, sweep=0))
