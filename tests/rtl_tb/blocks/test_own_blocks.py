"""The tops around our engines' modules."""

import subprocess

import pytest

from bb1 import load_profile
from bb1.vectors import BLOCKS, open_set
from bb1_tb.engines.block_tops import reference_block
from bb1_tb.tools.locate import environment
from bb1_tb.tools.simulators import package_text

# Few antennas and narrow words, which keep the sets short and reach every saturation.
NARROW = {
    "antennas": 3,
    "users": 2,
    "r_bits": 4,
    "v_bits": 4,
    "m_bits": 4,
    "y_drop": 1,
    "y_bits": 4,
    "n_bits": 7,
}
DEPTH_FIRST = {**NARROW, "mrt": "engine", "a_bits": 7, "cost_bits": 4, "stack_depth": 3}
SMALL = {"fast": DEPTH_FIRST, "stream": DEPTH_FIRST, "realtime": NARROW | {"k_best": 3}}
OWN = [
    (name, block)
    for name in SMALL
    for block in BLOCKS
    if not BLOCKS[block].lacks(load_profile(name, **SMALL[name]))
]


def test_every_block_has_a_top():
    assert {block for _, block in OWN} == set(BLOCKS) - {"factor"}  # test_factor_bench.py runs that


@pytest.mark.slow
@pytest.mark.parametrize(("profile", "block"), OWN)
def test_lint_finds_nothing(profile, block, tmp_path):
    p = load_profile(profile, mrt="engine", users=3)
    dut = reference_block(p, block)
    (tmp_path / "bb1_pkg.sv").write_text(package_text(dut, p))
    command = ["verilator", "--lint-only", "-Wall", "-Wno-DECLFILENAME", "--quiet", "--top-module", dut.top]
    done = subprocess.run(
        [*command, tmp_path / "bb1_pkg.sv", *dut.sources],
        env=environment("verilator"),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize(("profile", "block"), OWN)
def test_it_passes(profile, block, block_set, sim):
    """The end of each set, with its random words. `make mutants-blocks` runs whole sets at full widths."""
    folder = block_set(block, profile, **SMALL[profile])
    outcome = sim(folder, "--vector", f"{max(0, open_set(folder).count - 260)}:")
    assert outcome.status == 0 and f"as the block {block}" in outcome.out, outcome.err


def test_a_profile_without_an_engine_has_no_block_of_ours(cli, block_set):
    outcome = cli("sim", block_set("select", antennas=2, k_best=1))
    assert outcome.status == 2 and "bb1 has no select of its own" in outcome.err


@pytest.mark.slow
def test_a_new_project_passes_and_make_writes_the_same_set(cli, need, tmp_path):
    need("iverilog")
    project = tmp_path / "a team's block"
    assert (
        cli(
            "init",
            project,
            "--block",
            "key",
            "--set=antennas=2",
            "--set=r_bits=4",
            "--set=v_bits=4",
            "--set=cost_bits=4",
        ).status
        == 0
    )
    manifest = (project / "vectors" / "manifest.json").read_bytes()
    done = subprocess.run(
        ["make", "-C", project, "vectors", "sim", "SIMULATOR=icarus"], capture_output=True, text=True
    )
    assert done.returncode == 0 and "PASS: bb1_key_block" in done.stdout, done.stderr
    assert (project / "vectors" / "manifest.json").read_bytes() == manifest
