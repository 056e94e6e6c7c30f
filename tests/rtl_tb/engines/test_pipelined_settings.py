"""The pipelined engine against the readable model, on many small profiles under Icarus."""

import subprocess
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from bb1 import load_profile
from bb1.spec.port_words import (
    channel_length,
    pack,
    pack_stimulus,
    result_fields,
    stimulus_word,
    trace,
    trace_fields,
)
from bb1.spec.tree_search import run
from bb1.vectors import systemverilog_package
from bb1_tb.engines.registry import reference_dut
from rtl_tb.benches import slow
from strategies import engine_mrt, inner_words, integer_tables, real_profiles

BENCH = Path(__file__).with_name("crowd_bench.sv")
FRAMES = {"mrt": "engine", "users": 2}
NARROW = {"r_bits": 5, "v_bits": 5}
SATURATING = {"y_drop": 2, "y_bits": 7, "n_bits": 12, "a_bits": 13}
LIMITED = {"stack_depth": 1, "node_budget": 5}

# The lanes, the settings, and the flags that some problem must raise.
CASES = {
    "frames": (2, {"antennas": 2, **FRAMES, **SATURATING}, {"saturated"}),
    "whole problems": (1, {"antennas": 2, **LIMITED}, {"stack_overflow", "budget_hit"}),
    "one antenna": (3, {"antennas": 1, "r_bits": 3, "v_bits": 3, "cost_bits": 2}, set()),
    "one user": (1, {"antennas": 1, **FRAMES, "users": 1, "s_bits": 2, "v_overflow": "wrap"}, set()),
    "keys alone": (1, {"antennas": 2, "exact_leaf": False, "cost_bits": 3, "initial_radius": False}, set()),
    "no first radius": (2, {"antennas": 2, "initial_radius": False, "cost_bits": 4, **NARROW}, set()),
    "wide products": (1, {"antennas": 2, "r_bits": 18, "v_bits": 18, "cost_bits": "full"}, set()),
    "least inner words": (1, {"antennas": 2, "y_bits": 2, "n_bits": 2, "a_bits": 2, **NARROW}, {"saturated"}),
    "two bands of R": (1, {"antennas": 9, "node_budget": 30, **NARROW}, {"budget_hit"}),
} | {
    rounding: (1, {"antennas": 2, "preprune": False, "y_drop": 2, **FRAMES, **NARROW, **both}, set())
    for rounding in ("floor", "toward_zero", "half_up", "half_away")
    for both in [{"y_rounding": rounding, "v_rounding": rounding}]
}


def stream(p, tables):
    """Each word with its ID. With frames, symbols without a channel come first, under the last ID."""
    problems = pack_stimulus(p, tables).tolist()
    bare = [(len(problems), word) for word in problems[0][channel_length(p) :] if channel_length(p)]
    return bare + [(number, word) for number, words in enumerate(problems) for word in words]


def modelled(p, tables):
    """For each ID, its nodes and then its result."""
    wanted = {len(tables.r): [("result", 0)]} if channel_length(p) else {}
    for number, one in enumerate(map(tables.integers, range(len(tables.r)))):
        fields = {name: int(getattr(run(p, one)[1], name)) for name in result_fields(p)}
        wanted[number] = [("node", pack(trace_fields(p), node)) for node in trace(p, one)]
        wanted[number].append(("result", pack(result_fields(p), fields)))
    return wanted


def assert_follows_the_model(p, lanes, tables, reset_at, folder):
    words, wanted, shift = stream(p, tables), modelled(p, tables), -(-stimulus_word(p).bits // 8) * 8
    (folder / "words.hex").write_text("".join(f"{number << shift | word:x}\n" for number, word in words))
    (folder / "bb1_pkg.sv").write_text(systemverilog_package(p))
    cycles = 1000 + 4 * len(words) + 400 * sum(map(len, wanted.values()))
    values = {"LANES": lanes, "WORDS": len(words), "PROBLEMS": len(wanted), "RESET_AT": reset_at}
    options = [f"-Pcrowd_bench.{name}={value}" for name, value in (values | {"CYCLES": cycles}).items()]
    sources = ["bb1_pkg.sv", *reference_dut(p).sources, BENCH]
    subprocess.run(["iverilog", "-g2012", "-s", "crowd_bench", *options, *sources], cwd=folder, check=True)
    found = defaultdict(list)
    for kind, number, word in map(
        str.split, subprocess.check_output(["vvp", "a.out"], cwd=folder, text=True).splitlines()
    ):
        found[int(number, 16)].append((kind, int(word, 16)))
    assert found == wanted


@pytest.mark.parametrize("case", [*list(CASES)[:3], *map(slow, list(CASES)[3:])])
def test_a_corner_of_the_profile(case, need, tmp_path):
    need("iverilog")
    lanes, chosen, flags = CASES[case]
    p = load_profile(tree="real", **chosen)
    tables = integer_tables(p, 1, 24 if p.antennas < 3 else 4)
    results = [run(p, tables.integers(k))[1] for k in range(len(tables.r))]
    assert all(any(getattr(result, flag) for result in results) for flag in flags)
    assert_follows_the_model(p, lanes, tables, 400, tmp_path)


@st.composite
def buildable(draw, antennas):
    p = draw(real_profiles(antennas, node_budget=draw(st.sampled_from([None, None, 1, 7, 20]))))
    for add in (inner_words, engine_mrt):
        p = draw(add(p)) if draw(st.booleans()) else p
    return p


@pytest.mark.slow
@settings(max_examples=15, phases=[Phase.generate])
@given(buildable((1, 3)), st.integers(1, 3), st.integers(0, 1 << 30), st.integers(1, 500))
def test_a_random_profile(need, tmp_path_factory, p, lanes, seed, reset_at):
    need("iverilog")
    assert_follows_the_model(p, lanes, integer_tables(p, seed, 10), reset_at, tmp_path_factory.mktemp("run"))
