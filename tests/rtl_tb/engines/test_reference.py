"""The reference engine equals the model, node for node and cycle for cycle."""

import random
import re
import shutil

import numpy as np
import pytest

import bb1
import bb1.spec
from bb1.spec.port_words import pack_stimulus
from bb1.spec.word_format import ROUNDINGS
from bb1.vectors.read import open_set
from bb1_tb import assert_passes
from bb1_tb.engines.registry import reference_dut
from bb1_tb.runner.verdict import SimulationFailure, simulate
from rtl_tb.benches import WRAPPED, expected, make_set, slow, write_dut
from strategies import integer_tables

# The profile, its settings, and the flag that some vector must raise. A low SNR keeps searches short.
CASES = {
    "small": ("small", {}, None),
    "fast": ("fast", {}, None),
    "paper": ("paper", {}, None),
    "short stack": ("small", {"stack_depth": 2}, "stack_overflow"),
    "node budget": ("fast", {"antennas": 5, "node_budget": 9}, "budget_hit"),
}


def assert_follows_the_model(sim, folder, simulator):
    results, outcome = expected(folder), sim(folder, "--level", "trace", simulator=simulator)
    count, nodes = len(results), sum(result["nodes"] for result in results)
    assert outcome.status == 0, outcome.out + outcome.err
    assert re.search(
        rf" {count} vectors .*, {nodes} nodes .*, {count} cycle counts; [1-9]\d* reset tests", outcome.out
    )


@pytest.mark.parametrize(
    ("case", "simulator"),
    [
        *((case, "icarus") for case in CASES if case != "paper"),
        ("fast", "verilator"),
        *(slow(case, "verilator") for case in CASES if case != "fast"),
    ],
)
def test_it_matches_bit_for_bit(case, simulator, sim, tmp_path):
    profile, settings, flag = CASES[case]
    count = 30 if simulator == "verilator" else 3 if case in ("fast", "paper") else 8
    folder = make_set(tmp_path / "set", profile, count, f"--snr-db={0 if flag else -10}", **settings)
    assert not flag or any(result[flag] for result in expected(folder))
    assert_follows_the_model(sim, folder, simulator)


@pytest.mark.parametrize("seed", [*range(3), *map(slow, range(3, 9))])
def test_it_matches_on_a_random_profile(seed, sim, tmp_path):
    draw = random.Random(seed)
    t_bits = draw.randint(3, 18)
    settings = {
        "bound": ("basic", "eigen", "projection")[seed % 3],
        "antennas": draw.randint(1, 5),
        **{f"{table}_bits": draw.randint(3, 18) for table in ("r", "v", "lambda")},
        **{"t_bits": t_bits, "t_frac": draw.randrange(min(t_bits, 13))},
        **{name: draw.random() < 0.7 for name in ("initial_radius", "preprune", "exact_leaf")},
        "cost_bits": draw.choice(["full", 2, 5, 16, 33]),
        "stack_depth": draw.choice(["full", "full", 1, 4]),
        "node_budget": draw.choice(["none", "none", 1, 12]),
    }
    folder = make_set(tmp_path / "set", "fast", 5, "--users=2", f"--seed={seed}", **settings)
    assert_follows_the_model(sim, folder, "icarus")


# Words so narrow that ties, zeros and each limit are common, with every rounding in both places.
TINY = {"antennas": 3, "r_bits": 4, "v_bits": 4, "cost_bits": 4, "preprune": False}
FORMS_V = {"mrt": "engine", "users": 3, "m_bits": 4, "s_bits": 2}
CHIPS = {
    "projection": {**FORMS_V, "y_drop": 2, "y_bits": 3, "n_bits": 5, "a_bits": 7, "preprune": True},
    "basic": {"bound": "basic", "y_drop": 3, "n_bits": 4, "a_bits": 5},
    "eigen": {**FORMS_V, "bound": "eigen", "users": 1, "v_overflow": "wrap", "n_bits": 9, "preprune": True},
    "n is 0": {"y_drop": 3, "y_rounding": "toward_zero", "initial_radius": False, "a_bits": 6},
    **{mode: {**FORMS_V, "y_drop": 2, "y_rounding": mode, "v_rounding": mode} for mode in ROUNDINGS[:-1]},
}


@pytest.mark.parametrize(
    ("chip", "simulator"),
    [
        ("projection", "icarus"),
        *(slow(chip, "icarus") for chip in CHIPS if chip != "projection"),
        slow("projection", "verilator"),
    ],
)
def test_it_matches_with_inner_words_and_a_stored_channel(chip, simulator, cli, sim, tmp_path):
    p = bb1.load_profile(**TINY | CHIPS[chip])
    (tmp_path / "profile.toml").write_text(bb1.spec.to_toml(p))
    np.savetxt(tmp_path / "words.hex", pack_stimulus(p, integer_tables(p, 1, 40)).ravel(), "%x")
    options = ("--tables", tmp_path / "words.hex", "--no-directed", "--out", tmp_path / "set")
    assert cli("vectors", "--profile", tmp_path / "profile.toml", *options).status == 0
    results = expected(tmp_path / "set")
    assert not (p.n_bits or p.a_bits) or {result["saturated"] for result in results} == {0, 1}
    assert chip != "n is 0" or any(result["n"] == 0 for result in results)
    assert_follows_the_model(sim, tmp_path / "set", simulator)


@pytest.mark.parametrize("simulator", ["icarus", slow("verilator")])
def test_one_wrong_lsb_in_the_rtl_exits_1(simulator, sim, tiny, tmp_path):
    sources = [shutil.copy(source, tmp_path) for source in reference_dut(open_set(tiny).profile).sources]
    radius = tmp_path / "bb1_radius.sv"
    text, planted = re.subn(r"best_n_q <= n_i", "best_n_q <= n_i + 1'b1", radius.read_text())
    assert planted == 1
    radius.write_text(text)
    dut = write_dut(tmp_path, sources=[*map(str, sources), WRAPPED["sources"][-1]])
    outcome = sim(tiny, "--dut", dut, simulator=simulator)
    assert outcome.status == 1 and outcome.out.startswith("FAIL: vector 0: the result differs")
    assert "\n  n on " in outcome.out


def test_edited_sources_and_a_range_from_python(tiny, tmp_path, need, builds):
    need("iverilog")
    opened = open_set(tiny)
    sources = [tmp_path / source.name for source in reference_dut(opened.profile).sources]
    for source in reference_dut(opened.profile).sources:
        (tmp_path / source.name).write_text(
            source.read_text().replace("m_axis_tlast = 1'b1", "m_axis_tlast = 1'b0")
        )
    with pytest.raises(SimulationFailure, match="vector 4: m_axis_tlast is 0") as caught:
        dut = reference_dut(opened.profile, sources)
        simulate(opened, dut, simulator="icarus", only=range(4, 6), build_dir=builds, explain=False)
    assert caught.value.verdict.vector == 4


@pytest.mark.parametrize(
    ("settings", "options", "message"),
    [
        ({"node_budget": 4}, ["--level", "optimal"], "always the optimum"),
        ({"k_best": 2}, [], "does not implement k_best"),
        ({}, ["--profile", "fast"], "antennas is 3 in the set and 12 in the profile. Write it again"),
        ({}, ["--profile", "small"], "; and 1 more. "),
        ({}, ["--vector", "2"], "0 to 1"),
        ({}, ["--vector", "1:1"], "at least one"),
        ({}, ["--vector", "-1"], "--vector takes a number"),
        ({}, ["--simulator", "verilater"], "did you mean 'verilator'?"),
        ({}, ["--simulator", "ghdl"], "ghdl cannot compile bb1_pkg.sv"),
        ({}, ["--junit", "set/report.xml"], "inside the vector set"),
        ({}, ["--build-dir", "set/build"], "inside the vector set"),
        ({}, ["--junit", "dut.toml"], "no JUnit report"),
        ({}, ["--dut", "dut.toml", "--level", "trace"], "needs a [trace] table"),
    ],
)
def test_what_cannot_be_judged_is_refused(settings, options, message, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_dut(tmp_path)
    outcome = cli("sim", make_set(tmp_path / "set", "fast", 2, antennas=3, **settings), *options)
    assert outcome.status == 2 and message in outcome.err, outcome


def test_a_profile_is_compared_by_content(sim, tiny, tmp_path):
    profile = tmp_path / "my profile.toml"
    profile.write_text("# spelled otherwise\nAntennas = 3.0\nr_bits = 8\n")
    assert sim(tiny, "--profile", profile, "--vector", "0").status == 0
    profile.write_text("antennas = 3\nr_rounding = 'floor'\n")
    for given in (profile, bb1.load_profile(profile)):
        with pytest.raises(bb1.InputError, match=r'r_rounding is "half_even" in the set and "floor" in the'):
            assert_passes(tiny, write_dut(tmp_path), profile=given)
