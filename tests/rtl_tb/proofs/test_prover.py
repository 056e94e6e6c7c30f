"""Only a whole proof is called one, and a team can run the export."""

import os
import subprocess
import sys

import bitwuzla
import pytest
from bitwuzla import Kind
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from bb1 import InputError
from bb1_tb.proofs import properties
from bb1_tb.proofs.__main__ import main
from bb1_tb.proofs.products import product
from bb1_tb.proofs.prover import Status, prove
from bb1_tb.proofs.yosys import Design
from rtl_tb.benches import ENGINES
from scripts import prove as own

COUNTER = """
module prove_it (input logic clk_i, input logic up_i, input logic [31:0] a_i, b_i, c_i);
  logic [7:0] count_q = '0;
  always_ff @(posedge clk_i) if (up_i) count_q <= (count_q == 99) ? '0 : (count_q + 1'b1);
  always_comb begin {} end
endmodule
"""
MOVES = "moves : cover (count_q == 3);"
HARD = "assert ((64'(a_i) * 64'(b_i) != 64'd8539734222673567067) || (a_i == 1) || (b_i == 1));"


@pytest.mark.slow
@pytest.mark.parametrize(
    "statements, status",
    [
        (f"assert (count_q < 100); {MOVES}", Status.PROVED),
        (f"assert (count_q != 7); {MOVES}", Status.REFUTED),
        (f"assert (count_q != 50); {MOVES}", Status.BOUNDED),  # false, but only after the last cycle
        ("assert (count_q < 100);", Status.VACUOUS),
        (MOVES, Status.VACUOUS),
        (f"assume (!up_i); assert (count_q != 7); {MOVES}", Status.VACUOUS),
        (f"assume (a_i > b_i && b_i > a_i); assert (1'b0); {MOVES}", Status.VACUOUS),
        (f"hint_small : assume (a_i == 0); assert (a_i != 77); {MOVES}", Status.REFUTED),
        (f"{HARD} {MOVES}", Status.OUT_OF_TIME),
    ],
)
def test_each_verdict(statements, status):
    design = Design({"it.sv": COUNTER.format(statements)}, "prove_it")
    assert prove(design, cycles=10, seconds=0.2 if status == Status.OUT_OF_TIME else 60).status == status


@pytest.mark.slow
def test_a_counterexample_and_the_assumptions_are_shown():
    text = COUNTER.format(f"odd : assume (a_i[0]); rare : assert (count_q != 2 || a_i != 32'hbeef); {MOVES}")
    outcome = prove(Design({"it.sv": text}, "prove_it"))
    assert (outcome.detail, outcome.assumptions) == ("rare fails", ("odd",))
    assert [cycle["up_i"] for cycle in outcome.inputs[:2]] == [1, 1] and outcome.inputs[2]["a_i"] == 0xBEEF


@pytest.mark.slow
def test_a_second_clock_is_refused():
    text = COUNTER.format(f"assert (count_q == 0 || other_q); {MOVES}")
    text = text.replace(
        "  always_comb", "logic other_q; always_ff @(posedge a_i[0]) other_q <= up_i; always_comb"
    )
    with pytest.raises(InputError, match="several clocks"):
        prove(Design({"it.sv": text}, "prove_it"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "sender, failure",
    [
        ("if (!valid || ready_i) {valid, word} <= {offer_i, word_i}; if (!rst_ni) valid <= 0;", ""),
        ("if (!valid || ready_i) {valid, word} <= {offer_i, word_i};", "a_reset_lowers_valid"),
        ("valid <= rst_ni && offer_i; if (!valid || ready_i) word <= word_i;", "valid_stays_until_ready"),
        (
            "valid <= rst_ni && (offer_i || (valid && !ready_i)); word <= word_i;",
            "the_word_stays_until_ready",
        ),
    ],
)
def test_each_rule_of_a_stream(sender, failure):
    text = f"""module prove_it (input logic clk_i, rst_ni, offer_i, ready_i, word_i);
      logic valid, word;
      always_ff @(posedge clk_i) begin {sender} end
      bb1_stream_rules u_rules (.*, .valid_i(valid), .word_i(word));
    endmodule"""
    outcome = prove(Design({"it.sv": text, "rules.sv": properties()["bb1_stream_rules.sv"]}, "prove_it"))
    assert outcome.status == (Status.REFUTED if failure else Status.PROVED) and failure in outcome.detail


_PIECES = st.tuples(st.sampled_from("ab01"), st.integers(0, 2))
_WIRINGS = st.tuples(st.lists(_PIECES, min_size=1, max_size=5), st.booleans())


@given(_WIRINGS, _WIRINGS)
def test_a_product_keeps_its_value_in_the_common_form(left, right):
    terms = bitwuzla.TermManager()
    words = {name: terms.mk_const(terms.mk_bv_sort(3)) for name in "ab"}
    words |= {"0": terms.mk_bv_zero(terms.mk_bv_sort(3)), "1": terms.mk_bv_ones(terms.mk_bv_sort(3))}

    def wired(pieces, signed):
        bits = [terms.mk_term(Kind.BV_EXTRACT, [words[name]], [place, place]) for name, place in pieces]
        word = terms.mk_term(Kind.BV_CONCAT, bits) if len(bits) > 1 else bits[0]
        return terms.mk_term(Kind.BV_SIGN_EXTEND if signed else Kind.BV_ZERO_EXTEND, [word], [7 - len(bits)])

    factors, solver = [wired(*left), wired(*right)], bitwuzla.Bitwuzla(terms)
    both = [product(terms, *factors), terms.mk_term(Kind.BV_MUL, factors)]
    assert solver.check_sat(terms.mk_term(Kind.DISTINCT, both)) == bitwuzla.Result.UNSAT


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["small", "realtime"])
def test_the_exported_example_is_proved_until_it_is_changed(profile, cli, tmp_path):
    out = tmp_path / "the proofs"
    options = ("--profile", profile, "--no-directed", "--count", 1)
    assert cli("vectors", *options, "--out", tmp_path / "set").status == 0
    assert "run.sh" in cli("export", tmp_path / "set", "--format", "proofs", "--out", out).out

    def run():
        env = os.environ | {"PYTHON": sys.executable}
        return subprocess.run(["sh", out / "run.sh"], env=env, capture_output=True, text=True, check=False)

    done = run()
    assert done.returncode == 0 and done.stdout.startswith("proved"), done.stdout + done.stderr
    block = out / "example_y.sv"
    block.write_text(block.read_text().replace("if (y < -HIGHEST)", "if (row_i == 77 || y < -HIGHEST)"))
    done = run()
    assert done.returncode == 1 and "y_is_right fails" in done.stdout and "row_i='h4d" in done.stdout


@pytest.mark.parametrize(
    "name, text, cause",
    [
        ("a.sv", None, "cannot read"),
        ("a.sv", "// module prove_it\nmodule it; endmodule", "no module's name begins with prove_"),
        ("a; b.sv", "module prove_it; endmodule", "not the plain name"),
        ("a.vhd", "module prove_it; endmodule", "not the plain name"),
    ],
)
def test_bad_input_is_named(name, text, cause, tmp_path):
    if text:
        (tmp_path / name).write_text(text)
    result = CliRunner().invoke(main, [str(tmp_path / name)])
    assert result.exit_code == 2 and cause in result.output


def test_every_proof_of_our_engines_is_listed_with_a_bug():
    files = list(ENGINES.glob("*/proofs/prove_*.sv"))
    assert len(files) == sum(job.has_bug for job in own.jobs()) > 20


@pytest.mark.slow
def test_make_prove_fails_when_time_runs_out():
    result = CliRunner().invoke(own.main, ["reference", "row", "--seconds", "0"])
    assert result.exit_code == 1 and "OUT OF TIME" in result.output and "BUG MISSED" in result.output
