"""The example script runs from channels to vectors."""

import runpy
from pathlib import Path

import pytest

import bb1

EXAMPLE = Path(__file__).parents[1] / "examples" / "channels_to_vectors.py"


@pytest.mark.slow
def test_the_example_ends_with_vectors_of_the_design_that_it_sized(cli, capfd, tmp_path):
    runpy.run_path(str(EXAMPLE))["main"](tmp_path)
    printed = capfd.readouterr().out
    assert "500 channels of 2 users and 8 antennas" in printed and "signs_of_zero_forcing" in printed
    assert bb1.read_vectors(tmp_path / "vectors").profile == bb1.load_profile(
        tmp_path / "design/profile.toml"
    )
    assert cli("check", tmp_path / "vectors").status == 0
