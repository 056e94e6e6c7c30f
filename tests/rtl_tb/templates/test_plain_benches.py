"""The benches that `bb1 export` ships pass a right engine, and fail every wrong engine and damaged file."""

import pytest

from model.vectors.exports.export_sets import corner_set, export, make_set, shell
from rtl_tb.templates.plain_runs import (
    COUNT,
    constant,
    data,
    edited,
    fails,
    flip,
    passes,
    recipe,
    run,
    tried,
    verilator,
    wrapped,
)


def test_the_script_passes_and_leaves_nothing_behind(bench):
    before = sorted(bench.parent.rglob("*"))
    passes(run(bench, level="exact", sweep=0))
    passes(run(bench, level="optimal", sweep=0))
    assert sorted(bench.parent.rglob("*")) == before


def test_the_one_line_recipe_sets_the_exit_status(bench):
    passes(shell(recipe(bench), bench))
    flip(bench, "expected", 2, constant(bench, "RESULT_N_LSB"))
    fails(shell(recipe(bench), bench), "vector 2")


def test_mem_files_with_crlf_pass(vectors, tmp_path, need):
    need("iverilog")
    need("ghdl")
    for name, suffix in (("mem", "mem"), ("vhdl", "txt")):
        out = export(vectors, name, tmp_path / name)
        for path in out.glob(f"*.{suffix}"):
            path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
        passes(run(out, sweep=0))


@pytest.mark.parametrize("field", ["x", "n", "a", "nodes", "stack_peak", "stack_overflow", "budget_hit"])
def test_the_top_bit_of_each_field_is_compared(sv, field):
    name = f"RESULT_{field.upper()}"
    flip(sv, "expected", COUNT - 1, constant(sv, f"{name}_LSB") + constant(sv, f"{name}_BITS") - 1)
    fails(run(sv), rf"vector {COUNT - 1}: {field} is 0x\w+, expected 0x\w+")


@pytest.mark.parametrize("field", ["x", "n", "a"])
def test_the_vhdl_bench_names_vector_and_field(vhdl, field):
    flip(vhdl, "expected", 3, constant(vhdl, f"RESULT_{field.upper()}_LSB"))
    fails(run(vhdl, level="exact"), rf"vector 3: {field} is 0x\w+, expected 0x\w+")


@pytest.mark.parametrize("memory", [pytest.param("stimulus", marks=pytest.mark.slow), "expected"])
@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda lines: lines[:-1], "ends too early"),
        (lambda lines: [], "ends too early"),
        (lambda lines: [*lines[:-1], lines[-1][:-2]], "(ends too early|has a line)"),
        (lambda lines: ["x" + lines[0][1:], *lines[1:]], "has a line"),
        (lambda lines: ["0" + lines[0], *lines[1:]], "has a line"),
        (lambda lines: [*lines, lines[-1]], "goes on"),
    ],
    ids=["short", "empty", "cut", "letter", "wide", "long"],
)
def test_a_damaged_file_fails(bench, memory, damage, message):
    path = data(bench, memory)
    path.write_text("".join(damage(path.read_text().splitlines(keepends=True))))
    fails(run(bench), f".*{path.name}.* {message}")


def test_a_missing_file_fails(bench):
    data(bench, "expected").unlink()
    fails(run(bench), "cannot open expected")


def test_zero_vectors_fail(bench):
    package = data(bench, "bb1_set_pkg")
    package.write_text(package.read_text().replace(f"= {COUNT};", "= 0;"))
    for memory in ("stimulus", "expected"):
        data(bench, memory).write_text("")
    fails(run(bench), "there are no vectors")


def test_optimal_is_refused_where_the_model_was_cut_short(tmp_path, need):
    need("iverilog")
    need("ghdl")
    for number, limit in enumerate([{"node_budget": 1}, {"stack_depth": 1}, {"exact_leaf": False}]):
        folder = make_set(tmp_path / f"set{number}", "fast", 4, "--no-directed", antennas=5, **limit)
        for name in ("hex", "vhdl"):
            outcome = run(export(folder, name, tmp_path / name), level="optimal")
            fails(outcome, "vector .: the model's search was not exact")


def test_optimal_notices_results_of_other_stimulus(bench):
    flip(bench, "stimulus", constant(bench, "R_ADDRESS"), 0)
    fails(run(bench, level="optimal"), "vector 0: expected.* does not belong to stimulus")


def test_k_best_is_exported_without_an_engine(tmp_path):
    folder = make_set(tmp_path / "set", "small", 1, "--no-directed", k_best=2)
    status, output = run(export(folder, "hex", tmp_path / "out"))
    assert status == 2 and "no reference engine" in output


@pytest.mark.parametrize(
    ("faults", "message"),
    [
        ({"valid": "valid && results < 2"}, "vector 2: no result after 200 cycles"),
        ({"ready": "ready && results < 1"}, "vector 1: the engine did not take stimulus word 0"),
        ({"valid": "valid && m_axis_tready"}, "vector 2: no result"),
        ({"valid": "results == 1 ? 1'bx : valid"}, "vector 1: .*m_axis_tvalid x"),
        (
            {"data": "data ^ (results == 3 ? 64'bx & 64'b1 << RESULT_A_LSB : 0)"},
            "vector 3: a has unknown bits",
        ),
        ({"last": "0"}, "vector 0: m_axis_tlast is 0"),
        ({"take": "1'b1"}, "vector 2: the result changed"),
        ({"valid": "valid || results == 1"}, "vector 1: a result came before"),
        ({"valid": f"valid || results == {COUNT}"}, "an extra result"),
        ({"stimulus": "idle_q ? before_q : s_axis_tdata"}, r"vector \d: \w+ is"),
        ({"extra": "always @(posedge clk_i) if (results == 2) $finish;"}, "the bench did not finish"),
    ],
)
def test_a_faulty_stream_engine_fails(sv, faults, message):
    fails(run(sv, *wrapped(sv, **faults), timeout=200), message)


def test_a_hang_fails_with_the_default_timeout(sv):
    fails(run(sv, *wrapped(sv, valid="0")), "vector 0: no result after")


def test_an_engine_with_x_alone_passes_with_one_field(sv):
    sources = wrapped(sv, data="{{RESULT_BITS{1'bz}}, data[X_BITS-1:0]}")
    passes(run(sv, *sources, fields=1, sweep=0))
    fails(run(sv, *sources, fields=2), "vector 0: n has unknown bits")


@pytest.mark.parametrize(
    ("mask", "message"),
    [
        ("1", "x is .*cost is not"),
        ("6'h3f", "x is .*a is negative"),
        ("64'b1 << RESULT_N_LSB", "n is .* for the engine's x"),
        ("64'b1 << RESULT_A_LSB", "a is .* for the engine's x"),
    ],
)
def test_optimal_trusts_nothing_that_the_engine_says(sv, mask, message):
    fails(run(sv, *wrapped(sv, data=f"data ^ ({mask})"), level="optimal"), f"vector 0: {message}")


@pytest.mark.parametrize("bound", [pytest.param("basic", marks=pytest.mark.slow), "projection"])
def test_optimal_holds_the_widest_words(bound, tmp_path, need):
    need("iverilog")
    folder = corner_set(tmp_path / "set", "fast", 10, antennas=3, bound=bound, r_bits=18, v_bits=18)
    passes(run(export(folder, "hex", tmp_path / "out"), level="optimal", sweep=0), 10)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("done_o  <= '1';", "", "vector 0: no result after 2000 cycles"),
        ("done_o  <= '1';", "done_o <= 'X';", "vector 0: done is X"),
        ("done_o <= '0';", "done_o <= we_i;", "vector 0: done rose with no search"),
        ("done_o  <= '1';", "std.env.finish;", "the bench did not finish"),
        ("n_o <= std_logic_vector(best_n_q);", "", "vector 0: n has unknown bits"),
        ("vector(best_n_q);", "vector(best_n_q + 1);", "vector 0: n is .* for the engine's x"),
        ("magnitude(a_q(0)),", "magnitude(a_q(1)),", "vector .: a is .* for the engine's x"),
        (" xor a_q(0)(A_BITS - 1)", " xor not a_q(0)(A_BITS - 1)", "vector 0: x is .*a is negative"),
        ("ours <= radius", "ours >= radius", "vector .: x is .*cost is not"),
        ("if we_i = '1' then", "if true then", "vector 0"),
    ],
)
def test_a_faulty_memory_engine_fails(vhdl, old, new, message):
    fails(run(vhdl, *edited(vhdl, (old, new)), timeout=2000), message)


@pytest.mark.slow
def test_verilator_passes_a_default_set(tmp_path, need):
    need("g++")
    out = export(make_set(tmp_path / "set", "small", 20), "hex", tmp_path / "out")
    count = len(data(out, "expected").read_text().split())
    passes(outcome := run(out, "verilator", env=verilator(), traffic=100_000, pause=None), count)
    figures = tried(outcome)
    assert min(figures["gap"], figures["idle cycles"], figures["stall"]) > 2**16
    assert figures["problems without a reset"] > 2048


@pytest.mark.slow
def test_verilator_fails_a_short_file_after_good_vectors(sv, need):
    need("g++")
    path = data(sv, "expected")
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    outcome = run(sv, "verilator", env=verilator(), level="optimal")
    fails(outcome, f"vector {COUNT - 1}: expected.hex ends too early")
