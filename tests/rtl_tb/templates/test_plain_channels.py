"""The plain benches on sets whose engine keeps the channel, and with narrow inner words."""

import pytest

from model.vectors.exports.export_sets import export
from rtl_tb.benches import DUTS, expected
from rtl_tb.kept_channel import channel_set, sources
from rtl_tb.templates.plain_runs import constant, data, fails, flip, passes, run, slow

BARE = r"vector \d: .* for symbols before any channel"
SIMULATORS = {"hex": "iverilog", "vhdl": "ghdl"}


@pytest.fixture(scope="module")
def frames(tmp_path_factory):
    return channel_set(tmp_path_factory.mktemp("sets") / "frames", users=2)


@pytest.fixture
def bench(frames, tmp_path, need):
    """Export a set, and return its folder and the sources of an engine that may have a fault."""

    def prepare(form, *faults, folder=frames):
        need(SIMULATORS[form])
        out = export(folder, form, tmp_path / form)
        if form == "hex":
            return out, *sources(tmp_path, *faults)
        text, mine = (DUTS / "kept_channel.vhd").read_text(), tmp_path / "mine.vhd"
        mine.write_text(text.replace("fault_t := NONE", f"fault_t := {faults[0] if faults else 'NONE'}"))
        return out, mine

    return prepare


def test_the_systemverilog_bench_compares_the_eighth_field(bench):
    out, *engine = bench("hex")
    passes(outcome := run(out, *engine, sweep=500, fields=8))
    assert "budget_hit, saturated;" in outcome[1] and "a new channel during a search" in outcome[1]
    flip(out, "expected", 4, constant(out, "RESULT_SATURATED_LSB"))
    fails(run(out, *engine), "vector 4: saturated is 0x0, expected 0x1")


def test_the_vhdl_bench_passes_an_engine_of_another_build(bench):
    out, engine = bench("vhdl")
    passes(run(out, engine, sweep=200))
    assert not (out / "engine").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "fault", "message"),
    [
        ("hex", "HANGS", r"vector 0: no result after \d+ cycles for symbols before any channel\n"),
        ("hex", "JUNK", "vector 0: nodes is 0x1, expected 0x0 for symbols before any channel\n"),
        ("hex", "SURVIVES", BARE + r" \(after a reset"),
        ("hex", "SURVIVES_UNUSED", BARE + r" \(after a reset between a channel and its symbols"),
        ("hex", "HALF_COUNTS", BARE + r" \(after a reset at word 14 "),
        ("hex", "PREVIOUS_CHANNEL", "vector 3: "),
        ("hex", "IGNORES_SECOND_IN_A_ROW", r"vector \d: .*after a channel that no symbols use"),
        ("vhdl", "HANGS", r"vector 0: no result after \d+ cycles for symbols before any channel\n"),
        ("vhdl", "JUNK", "vector 0: a is 0x0+1, expected 0x0+ for symbols before any channel\n"),
        ("vhdl", "SURVIVES", BARE + r" \(after a reset"),
        ("vhdl", "HALF_COUNTS", BARE + r" \(after a reset at word 14 "),
        ("vhdl", "KEEPS_FIRST", r"vector \d: .*after a channel that no symbols use"),
        ("vhdl", "UNINVERTED", r"vector \d: x is 0x\w+, whose a is negative"),
    ],
)
def test_a_fault_fails_by_kind(form, fault, message, bench):
    fails(run(*bench(form, fault), sweep=1, timeout=500), message)


@pytest.mark.parametrize("form", ["hex", slow("vhdl")])
def test_a_frame_with_a_wrong_header_fails(form, bench):
    out, *engine = bench(form)
    whole = data(out, "stimulus").read_text()
    for line, bit, vector in ((0, 0, 0), (constant(out, "STIMULUS_WORDS"), 1, 1)):
        data(out, "stimulus").write_text(whole)
        flip(out, "stimulus", line, bit)
        fails(run(out, *engine), f"vector {vector}: stimulus.* has a frame with a wrong header")


@pytest.mark.slow
@pytest.mark.parametrize("form", SIMULATORS)
def test_level_optimal_takes_a_biased_rounding_and_leaves_out_what_saturated(form, bench, tmp_path):
    folder = channel_set(tmp_path / "set", 12, y_drop=4, y_rounding="floor", preprune=False, n_bits=8)
    proven = sum(not one["saturated"] for one in expected(folder))
    assert 0 < proven < 12
    passes(outcome := run(*bench(form, folder=folder), level="optimal", sweep=0), proven)
    assert "no proven optimum" in outcome[1]


@pytest.mark.slow
@pytest.mark.parametrize("rounding", ["floor", "toward_zero", "half_up", "half_away", "half_even"])
def test_both_benches_form_v_and_y_as_the_model_does(rounding, bench, tmp_path):
    """A bench works out the expected x's n and a from the stimulus, and fails unless they are the model's."""
    biased = rounding in ("floor", "half_up")
    narrow = {
        "v_bits": 4,
        "v_frac": 4,
        "m_bits": 4,
        "r_bits": 5,
        "y_drop": 1,
        "y_bits": 4,
        "preprune": not biased,
    }
    narrow |= {"v_rounding": rounding, "y_rounding": rounding, "v_overflow": "wrap" if biased else "saturate"}
    tree = "real" if rounding in ("floor", "half_away") else "complex"
    folder = channel_set(tmp_path / "set", 24, tree=tree, users=2, **narrow)
    passes(run(*bench("vhdl", folder=folder), sweep=0), 24)
    out = export(folder, "hex", tmp_path / "hex")
    if tree == "complex":
        passes(run(out, level="optimal", sweep=0), 24)
