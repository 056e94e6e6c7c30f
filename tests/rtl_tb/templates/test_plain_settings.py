"""A setting of a plain bench means what it says or is refused, and a PASS says what it left out."""

import re

import pytest

from model.vectors.exports.export_sets import edit_manifest, export, make_set, shell
from rtl_tb.templates.plain_runs import COUNT, constant, data, fails, flip, passes, recipe, run

NO_NUMBERS = ["x", "", "3abc", "1.5", "-2", "1 1", "9" * 25, str(2**64 + 3)]
BAD = {
    "fields": [*NO_NUMBERS, "0", "8", str(2**32 + 1)],
    "timeout": [*NO_NUMBERS, "0"],
    "reset": ["z", "0"],
    "longest": ["z", "-5"],
    "sweep": ["z", "-5"],
    "traffic": ["z", "-5"],
    "pause": ["z", "-5"],
    "level": ["", "optimum", "trace"],
}


def test_the_script_refuses_a_bad_setting(bench):
    for name, values in BAD.items():
        for value in values:
            status, output = run(bench, **{name: value})
            assert status == 2 and name in output.lower() and f"'{value}'" in output, output
    twice = "-gFIELDS=1" if (bench / "bb1_bench.vhd").exists() else "+fields=1"
    status, output = run(bench, twice, fields=3)
    assert status == 2 and "given twice" in output, output
    assert run(bench, "missing.v")[0] == run(bench, levle="exact")[0] == 2


def test_the_systemverilog_bench_refuses_one_too(sv):
    status, output = shell(recipe(sv) + " +sweep=0", sv)
    assert status == 0 and "m_axis_tkeep, if the engine has one" in output, output
    for name, values in BAD.items():
        for value in values:
            fails(shell(["vvp", "-n", "a.out", f"+{name}={value}"], sv), f".*{name}.*'{re.escape(value)}'")
    for twice in ("+fields=1 +fields=7", "+timeout=900 +timeout=9000", "+level=optimal +level=exact"):
        fails(shell(f"vvp -n a.out {twice}", sv), ".* is given twice")


@pytest.mark.slow
def test_the_vhdl_bench_refuses_one_too(vhdl):
    passes(shell(recipe(vhdl) + " -gSWEEP=0", vhdl))
    for name, values in BAD.items():
        for value in values:
            status, output = shell(["ghdl", "-r", "--std=08", "bb1_bench", f"-g{name.upper()}={value}"], vhdl)
            assert status != 0 and "PASS" not in output, (name, value, output)


def nodes(out):
    words = [int(word, 2 if (out / "expected.txt").exists() else 16) for word in lines(out)]
    return [
        (word >> constant(out, "RESULT_NODES_LSB")) % 2 ** constant(out, "RESULT_NODES_BITS")
        for word in words
    ]


def lines(out):
    return data(out, "expected").read_text().split()


@pytest.fixture(params=["hex", "vhdl"])
def with_directed(request, tmp_path, need):
    """An export of two vectors, of which the last `directed` count as directed."""
    need({"hex": "iverilog", "vhdl": "ghdl"}[request.param])

    def make(directed, **settings):
        folder = make_set(tmp_path / "set", "fast", 2, "--no-directed", **settings)
        edit_manifest(folder, channel_vectors=2 - directed, directed_vectors=["long"] * directed)
        return export(folder, request.param, tmp_path / "out")

    return make


def test_longest_leaves_out_directed_vectors_alone(with_directed):
    out = with_directed(1, antennas=2)
    flip(out, "expected", 1, 0)
    fails(run(out, level="exact", longest=nodes(out)[1]), "vector 1: x is")
    outcome = run(out, level="exact", longest=0, sweep=0)
    passes(outcome, 1)
    assert "; 1 left out" in outcome[1] and "directed searches of more than 0 nodes" in outcome[1]
    assert "no directed vectors" not in outcome[1]


@pytest.mark.slow
def test_leaving_out_every_vector_fails(with_directed):
    fails(run(with_directed(2, antennas=2), longest=0), "(?i:.?longest) leaves out every vector")


@pytest.mark.slow
def test_the_default_of_longest_follows_the_level(with_directed):
    out = with_directed(1, antennas=9, node_budget=200_000)
    claimed = constant(out, "RESULT_NODES_LSB")
    flip(out, "expected", 1, claimed + 14)
    assert 10_000 < nodes(out)[1] < 100_000
    passes(run(out, level="optimal", sweep=0), 1)
    if (out / "expected.hex").exists():  # the VHDL example counts no nodes
        fails(run(out, level="exact"), "vector 1: nodes is")
    else:
        passes(run(out, level="exact", sweep=0), 2)
    flip(out, "expected", 1, claimed + 17)
    passes(run(out, level="exact", sweep=0), 1)


def test_a_pass_says_what_it_did_not_show(bench):
    status, output = run(bench, fields=2, sweep=0)
    assert status == 0 and re.search(
        rf"^PASS: {COUNT} vectors .*: x, n; 0 reset tests$", output, re.MULTILINE
    )
    note = output.splitlines()[-1]
    assert note.startswith(
        "Not shown: faults that change only a, nodes, stack_peak, stack_overflow, budget_hit;"
    )
    assert all(part in note for part in ("no directed vectors", "; resets (", "bb1 check SET --coverage"))
