"""A team's own engine for the real tree, under each bench."""

import re
import shutil

import pytest

import bb1
from bb1_tb.engines import reference
from model.vectors.exports.export_sets import corner_set, export, replace_once, shell
from rtl_tb.benches import DUTS, make_set, write_dut
from rtl_tb.templates.plain_runs import fails, passes, run

ENGINE = {
    "top": "bb1_engine",
    "package": "systemverilog",
    "clock": "clk_i",
    "check_cycles": True,
    "reset": {"port": "rst_ni", "active": "low"},
    "input": {"protocol": "axis", "prefix": "s_axis"},
    "output": {"protocol": "axis", "prefix": "m_axis"},
    "trace": {"valid": "trace_valid_o", "word": "trace_o"},
}
LAST_BIT_OF_X = "best_n[N_BITS-1:0], best}", "best_n[N_BITS-1:0], ~best[L-1], best[L-2:0]}"


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("real") / "set"
    return make_set(folder, "massive", 6, "--trace", antennas=3, r_bits=5, v_bits=4, cost_bits=6)


def source(folder, name, *changes):
    mine = folder / name
    shutil.copy(DUTS / name, mine)
    for old, new in changes:
        replace_once(mine, old, new)
    return mine


@pytest.fixture
def simulate(cli, tmp_path, need):
    need("iverilog")

    def call(folder, *options, changes=(), **keys):
        dut = write_dut(tmp_path, ENGINE, sources=[str(source(tmp_path, "real_tree.sv", *changes))], **keys)
        return cli("sim", folder, "--dut", dut, "--simulator", "icarus", *options)

    return call


def test_an_engine_written_from_the_page_passes_with_its_trace_and_cycles(small, simulate):
    outcome = simulate(small, "--level", "trace")
    nodes = sum(vector.expected.nodes for vector in bb1.read_vectors(small))
    assert outcome.status == 0 and f" {nodes} " in outcome.out.splitlines()[0], outcome.out


@pytest.mark.slow
@pytest.mark.parametrize(
    "limits",
    [
        {"stack_depth": 2, "preprune": False, "cost_bits": 3},
        {"node_budget": 9, "initial_radius": False, "exact_leaf": False, "r_bits": 18, "v_bits": 3},
    ],
)
def test_it_passes_on_extreme_words_with_flags(limits, simulate, tmp_path):
    folder = corner_set(tmp_path / "set", "massive", 20, antennas=3, **limits)
    assert any(one.expected.stack_overflow or one.expected.budget_hit for one in bb1.read_vectors(folder))
    outcome = simulate(folder)
    assert outcome.status == 0, outcome


@pytest.mark.slow
@pytest.mark.parametrize(
    ("level", "message"),
    [
        ("exact", r"expected 0x\w\w = [-+]1( [-+]1){5}\n"),
        ("optimal", "does not have the optimal cost"),
        ("loss", "dB"),
    ],
)
def test_a_wrong_sign_fails_at_each_level(level, message, small, simulate):
    options = ["--level", level, *["--max-loss-db", "0.5"] * (level == "loss")]
    keys = {} if level == "exact" else {"trace": None, "check_cycles": None}
    if keys:
        assert simulate(small, *options, **keys).status == 0
    outcome = simulate(small, *options, changes=[LAST_BIT_OF_X], **keys)
    assert outcome.status == 1 and re.search(message, outcome.out + outcome.err), outcome


@pytest.mark.parametrize("level", ["exact", "optimal"])
def test_the_systemverilog_bench(level, small, tmp_path, need):
    need("iverilog")
    out = export(small, "hex", tmp_path / "out")
    passes(run(out, source(tmp_path, "real_tree.sv"), level=level, sweep=0))
    fails(run(out, source(tmp_path, "real_tree.sv", LAST_BIT_OF_X), level=level, sweep=0), "vector 0: x is")


@pytest.mark.slow
def test_the_systemverilog_bench_sees_the_top_of_a_result_of_more_than_256_bits(tmp_path, need):
    need("iverilog")
    wide = {"antennas": 66, "r_bits": 18, "v_bits": 18}
    folder = make_set(tmp_path / "set", "massive", 1, "--users=1", "--snr-db=-10", **wide)
    out = export(folder, "hex", tmp_path / "out")
    passes(run(out, source(tmp_path, "real_tree.sv"), level="optimal", sweep=0), 1)
    fails(run(out, source(tmp_path, "real_tree.sv", LAST_BIT_OF_X), sweep=0), "vector 0: x is")
    flagged = source(tmp_path, "real_tree.sv", ("<= {budget_hit,", "<= {~budget_hit,"))
    fails(run(out, flagged, sweep=0), "vector 0: budget_hit is")


def test_the_vhdl_bench(small, tmp_path, need):
    need("ghdl")
    out = export(small, "vhdl", tmp_path / "out")
    passes(run(out, source(tmp_path, "real_tree.vhd"), sweep=0))
    wrong = source(tmp_path, "real_tree.vhd", ("to_unsigned(x, X_BITS)", "to_unsigned(x / 2, X_BITS)"))
    fails(run(out, wrong, sweep=0), "vector 0: x is .* whose cost is not")


def test_the_vhdl_bench_asks_for_an_engine(small, tmp_path):
    status, output = run(export(small, "vhdl", tmp_path / "out"))
    assert status == 2 and "name your sources" in output


def test_the_complex_trees_engine_refuses_the_package(small, tmp_path, need):
    need("iverilog")
    rtl, out = f"{reference.__path__[0]}/rtl", export(small, "packages", tmp_path / "out")
    command = f"iverilog -g2012 bb1_pkg.sv '{rtl}'/../../common/*_pkg.sv '{rtl}'/bb1_engine.sv"
    assert "does_not_implement_the_real_tree" in shell(command, out)[1]
