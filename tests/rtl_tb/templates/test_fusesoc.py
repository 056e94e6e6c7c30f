"""The .core files of exports and of the starter project, under the real FuseSoC."""

import os
import re
import shutil
import sysconfig
from pathlib import Path

import pytest

from bb1_tb.tools.locate import environment
from model.vectors.exports.export_sets import export, make_set, manifest, replace_once, shell
from rtl_tb.templates.plain_runs import COUNT, flip

pytestmark = pytest.mark.slow
LIGHT = ("--sweep=0", "--traffic=0", "--pause=0")
PROJECT = "bb1:project:engine"
SYSTEM_FAULTS = """
  logic unused, drops;
  int waited = 0, results = 0;
  always @(posedge clk_i) begin
    waited <= m_axis_tvalid && !m_axis_tready ? waited + 1 : 0;
    if (m_axis_tvalid && m_axis_tready) results <= results + 1;
  end
  bit gives_up, wraps;
  initial {gives_up, wraps} = {$test$plusargs("gives_up") != 0, $test$plusargs("wraps") != 0};
  assign drops = (gives_up && waited == 65535) || (wraps && results >= 2048);
"""
MINE = """CAPI=2:
name: ::mine:1
filesets:
  bench: {file_type: systemVerilogSource, files: [mine.sv], depend: ["bb1:export:c_model"]}
targets:
  lint: {filesets: [bench], toplevel: mine, flow: lint, flow_options: {tool: verilator}}
"""


@pytest.fixture
def fusesoc(need, tmp_path, monkeypatch):
    """Runs a target as the manual says: with Verilator on PATH, and no other setting of bb1's."""
    path = [sysconfig.get_path("scripts"), environment("verilator")["PATH"]]
    monkeypatch.setenv("PATH", os.pathsep.join(path))
    (tmp_path / "fusesoc.conf").write_text("[main]\ncache_root = cache\nlibrary_root = libraries\n")
    monkeypatch.delenv("MAKEFLAGS", raising=False)
    for name in ("fusesoc", "c++", "iverilog"):
        need(name)

    def run(root, core, target, *options):
        program = ["fusesoc", "--config", "fusesoc.conf", "--cores-root", root]
        return shell([*program, "run", "--target", target, core, *options], tmp_path)

    return run


def passes(outcome, message=""):
    assert outcome[0] == 0 and message in outcome[1] and "%Warning" not in outcome[1], outcome[1][-3000:]


def fails(outcome, message):
    assert outcome[0] != 0 and message in outcome[1] and "PASS: " not in outcome[1], outcome[1][-3000:]


def test_a_systemverilog_export(vectors, fusesoc, tmp_path):
    out, core = export(vectors, "hex", tmp_path / "out"), "bb1:export:hex"
    passes(fusesoc(out, core, "lint"), "verilator")
    passes(fusesoc(out, core, "sim_icarus", *LIGHT), f"PASS: {COUNT} vectors")
    top = out / "engine" / "bb1_engine.sv"
    replace_once(top, "endmodule", "initial #100 $finish;\nendmodule")
    fails(fusesoc(out, core, "sim_icarus"), "the bench did not finish")
    replace_once(top, "initial #100 $finish;", "logic spare;")
    fails(fusesoc(out, core, "lint"), "UNUSEDSIGNAL")
    flip(out, "expected", 1, 0)
    fails(fusesoc(out, core, "sim_icarus"), "FAIL: vector 1")


def test_an_export_of_the_real_tree_has_the_pipelined_engine(fusesoc, tmp_path):
    vectors = make_set(tmp_path / "set", "stream", 3, "--no-directed", antennas=2)
    out, core = export(vectors, "mem", tmp_path / "out"), "bb1:export:mem"
    passes(fusesoc(out, core, "lint"), "verilator")
    passes(fusesoc(out, core, "sim_icarus", *LIGHT), "PASS: 3 vectors")


def test_a_vhdl_export(vectors, fusesoc, need, tmp_path):
    need("ghdl")
    out, core = export(vectors, "vhdl", tmp_path / "out"), "bb1:export:vhdl"
    passes(fusesoc(out, core, "lint"), "ghdl")
    passes(fusesoc(out, core, "sim"), f"PASS: {COUNT} vectors")
    flip(out, "expected", 1, 2 * 3 + 4)  # in n
    fails(fusesoc(out, core, "sim"), "FAIL: vector 1")


def test_an_export_of_the_packages(vectors, fusesoc, tmp_path):
    passes(fusesoc(export(vectors, "packages", tmp_path / "out"), "bb1:export:packages", "lint"), "verilator")


def test_the_scoreboard_on_the_single_cycle_engine(fusesoc, tmp_path):
    vectors = make_set(tmp_path / "set", "small", COUNT, "--no-directed", "--trace", antennas=3, cost_bits=6)
    out, core = export(vectors, "c-model", tmp_path / "out"), "bb1:export:c_model"
    passes(fusesoc(out, core, "lint"), "verilator")
    # A rounding that is one LSB off, but only on request, so that one build shows both verdicts.
    replace_once(
        out / "engine" / "bb1_round.sv", "&& inexact)", """&& inexact && $test$plusargs("fault") == 0)"""
    )
    # The same for two faults that drop a result: after a long stall, and after many results.
    top = out / "engine" / "bb1_engine.sv"
    replace_once(top, "  logic unused;\n", SYSTEM_FAULTS)
    replace_once(top, ".result_ready_i(m_axis_tready)", ".result_ready_i(m_axis_tready || drops)")
    outcome = fusesoc(out, core, "sim", "--problems=1000")
    passes(outcome, f"PASS: DPI-C gives the words of {COUNT} stored vectors")
    passes(outcome, "the engine gives the C model's 1000 results")

    (program,) = tmp_path.glob("build/*/sim/Vbb1_dpi_bench")
    folder, again = program.parent, f"ulimit -c 0; ./{program.name}"
    fails(shell(f"{again} +problems=1000 +fault", folder), "FAIL: problem ")
    for fault, other in (("+gives_up", "+traffic=0"), ("+wraps", "+pause=0")):
        passes(shell(f"{again} +traffic=0 +pause=0 {fault}", folder), "PASS: ")
        fails(shell(f"{again} {other} {fault}", folder), "FAIL: m_axis_tvalid fell")
    for name in ("expected", "cycles", "trace"):
        text = (folder / f"{name}.hex").read_text()
        flip(folder, name, -1, 0)
        fails(shell(again, folder), f"FAIL: vector {COUNT - 1}: {name}.hex")
        for damaged, message in (("", "ends too early"), (text + "0\n", "goes on after")):
            (folder / f"{name}.hex").write_text(damaged)
            fails(shell(again, folder), f"FAIL: {name}.hex {message}")
        (folder / f"{name}.hex").write_text(text)


def test_the_c_model_of_a_profile_that_has_no_engine(fusesoc, tmp_path):
    vectors = make_set(tmp_path / "set", "fast", 1, "--no-directed", antennas=3, k_best=2)
    passes(fusesoc(export(vectors, "c-model", tmp_path / "out"), "bb1:export:c_model", "lint"), "verilator")


def test_a_core_of_the_users_lints_the_manuals_example(vectors, fusesoc, tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "c_model.md").read_text(encoding="utf-8")
    example = re.search(r"```systemverilog\n(.*?)```", page, re.S)[1]
    export(vectors, "c-model", tmp_path / "cores" / "model")
    (tmp_path / "cores" / "mine.sv").write_text(f"module mine;\n{example}endmodule\n")
    (tmp_path / "cores" / "mine.core").write_text(MINE)
    passes(fusesoc(tmp_path / "cores", "mine", "lint"), "verilator")


def test_a_project_passes_and_follows_its_profile(cli, fusesoc, undirected, tmp_path):
    project = tmp_path / "project"
    assert cli("init", project, "--profile", "stream", "--set", "antennas=2").status == 0
    passes(fusesoc(project, PROJECT, "lint"), "verilator")
    replace_once(project / "profile.toml", "users = 3", "users = 1")
    passes(
        fusesoc(project, PROJECT, "sim", "--sweep=2000", "--traffic=20000"),
        "PASS: 20 vectors at the level exact",
    )
    (package,) = tmp_path.glob("build/*/sim/src/*/bb1_pkg.sv")
    assert " MRT_INPUTS = 2;" in package.read_text()
    assert manifest(project / "vectors")["source"].items() >= {"users": 1, "symbols_per_channel": 14}.items()


def test_exports_share_one_package_unless_their_profiles_differ(vectors, fusesoc, tmp_path):
    cores = tmp_path / "cores"
    export(vectors, "c-model", cores / "model")
    export(vectors, "coe", cores / "rom")
    (cores / "mine.sv").write_text("module mine; endmodule\n")
    (cores / "mine.core").write_text(MINE.replace('c_model"', 'c_model", "bb1:export:coe"'))
    passes(fusesoc(cores, "mine", "lint"), "verilator")
    assert len(list(tmp_path.glob("build/**/bb1_pkg.sv"))) == 1
    shutil.rmtree(cores / "rom")
    export(make_set(tmp_path / "other", "fast", 1, "--no-directed", antennas=2), "coe", cores / "rom")
    fails(fusesoc(cores, "mine", "lint"), "Conflicting requirements")


def test_a_whole_chips_export(fusesoc, tmp_path):
    chip = {"factor": "engine", "antennas": 2, "users": 1}
    out = export(make_set(tmp_path / "set", "realtime", 2, "--no-directed", **chip), "hex", tmp_path / "out")
    passes(fusesoc(out, "bb1:export:hex", "lint"), "verilator")
    light = ("--sweep=0", "--traffic=0", "--pause=0")
    passes(fusesoc(out, "bb1:export:hex", "sim_icarus", *light), "PASS: 2 vectors at the level exact")
