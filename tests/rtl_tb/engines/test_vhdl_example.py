"""The tutorial's VHDL engine finds an optimum for every bound, by a search of its own."""

import shutil

import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st

from model.vectors.exports.export_sets import corner_set, export, make_set, manifest, replace_once, shell
from rtl_tb.benches import VHDL_EXAMPLE
from strategies import BOUNDS, WORD_BITS


@pytest.fixture(autouse=True)
def ghdl(need):
    need("ghdl")


def simulate(cli, folder, level, example=VHDL_EXAMPLE):
    return cli("sim", folder, "--dut", example / "dut.toml", "--simulator", "ghdl", "--level", level)


@pytest.mark.parametrize(
    "settings",
    [
        {"antennas": 1, "bound": "eigen"},
        {"antennas": 2, "bound": "basic", "r_bits": 18, "v_bits": 3},
        {"antennas": 3, "bound": "eigen", "r_bits": 3, "v_bits": 18, "preprune": False},
        {"antennas": 3, "bound": "projection", "r_bits": 18, "v_bits": 18, "initial_radius": False},
        {"antennas": 4, "bound": "projection", "r_bits": 3, "v_bits": 4},
    ],
    ids=lambda settings: "-".join(map(str, settings.values())),
)
def test_it_is_optimal_on_extreme_words_and_synthesizes(settings, tmp_path):
    out = export(corner_set(tmp_path / "set", "fast", 16, **settings), "vhdl", tmp_path / "out")
    status, output = shell("sh run.sh -gSWEEP=0 -gTRAFFIC=0 -gPAUSE=0", out)
    assert status == 0 and "PASS: 16 vectors" in output, output
    status, output = shell(
        "ghdl --synth --std=08 bb1_pkg.vhd engine/example_engine.vhd -e example_engine", out
    )
    assert status == 0 and "latch" not in output, output


@pytest.mark.slow
@examples(max_examples=8)
@given(st.integers(1, 3), st.sampled_from(BOUNDS), WORD_BITS, WORD_BITS, st.integers(0, 99))
def test_it_is_optimal_at_any_widths(tmp_path_factory, antennas, bound, r_bits, v_bits, seed):
    work = tmp_path_factory.mktemp("widths")
    folder = corner_set(
        work / "set", "fast", 6, seed, antennas=antennas, bound=bound, r_bits=r_bits, v_bits=v_bits
    )
    status, output = shell("sh run.sh -gSWEEP=0 -gTRAFFIC=0 -gPAUSE=0", export(folder, "vhdl", work / "out"))
    assert status == 0 and "PASS: 6 vectors" in output, output


def test_its_tie_rule_is_not_the_models(cli, tmp_path):
    folder = corner_set(tmp_path / "set", "fast", 12, antennas=2, r_bits=3, v_bits=3)
    assert simulate(cli, folder, "optimal").status == 0
    exact = simulate(cli, folder, "exact")
    assert exact.status == 1 and "x on x_o" in exact.out, exact


@pytest.mark.slow
def test_a_default_set_passes_through_the_dut_file(cli, tmp_path):
    folder = make_set(tmp_path / "set", "fast", 20, antennas=4)  # the tutorial's test runs `small`
    assert manifest(folder)["directed_vectors"]
    outcome = simulate(cli, folder, "optimal")
    assert outcome.status == 0 and "PASS" in outcome.out, outcome


@pytest.mark.slow
def test_a_broken_copy_fails(cli, tmp_path):
    folder = make_set(tmp_path / "set", "fast", 10, "--no-directed", antennas=3)
    broken = shutil.copytree(VHDL_EXAMPLE, tmp_path / "broken")
    replace_once(broken / "example_engine.vhd", "ours <= radius", "ours >= radius")
    outcome = simulate(cli, folder, "optimal", broken)
    assert outcome.status == 1 and "vector" in outcome.out, outcome
