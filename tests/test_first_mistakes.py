"""What bb1 says to a new user who takes a plausible wrong turn."""

import numpy as np
import pytest

from bb1 import InputError, load_profile
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.engines.registry import dut_text

SMALL = ("--profile", "realtime", "--set", "antennas=4", "--set", "users=2", "--no-directed")


@pytest.fixture
def channels(tmp_path):
    np.save(tmp_path / "H.npy", np.random.default_rng(1).normal(size=(10, 2, 4, 2)) @ [1, 1j] / 2**0.5)
    return tmp_path / "H.npy"


@pytest.mark.parametrize(("count", "warned"), [(10, "only 1 of the file's 10"), (1, ""), (127, "")])
def test_a_count_that_leaves_channels_of_a_file_unused(count, warned, channels, cli, tmp_path):
    outcome = cli("vectors", *SMALL, "--input", channels, "--count", count, "--out", tmp_path / "set")
    assert outcome.status == 0 and warned in outcome.err
    assert ("takes only" in outcome.err) == bool(warned)


def test_a_transposed_channel_is_not_told_to_pick_antennas(channels, cli, tmp_path):
    outcome = cli("vectors", *SMALL, "--input", channels, "--axes", "nbu", "--out", tmp_path / "set")
    assert outcome.status == 2 and "check the channel's axes" in outcome.err and "pick" not in outcome.err


def test_a_setting_that_is_given_as_an_option(cli):
    assert "give --set r_bits=VALUE" in cli("vectors", "--r-bits", 9).err
    assert "--set" not in cli("vectors", "--no-such-thing").err
    assert "--set" not in cli("check", "--antennas", 4).err


def test_a_folder_in_place_of_what_it_holds(cli, tmp_path):
    assert cli("vectors", *SMALL, "--count", 1, "--out", tmp_path / "vectors").status == 0
    (tmp_path / "profile.toml").write_text("version = 1\n")
    assert f"Did you mean {tmp_path / 'vectors'}?" in cli("sim", tmp_path).err
    assert f"did you mean {tmp_path / 'profile.toml'}?" in cli("profile", tmp_path).err


def test_a_dut_file_for_a_kept_channel_with_another_kind_of_set(tmp_path):
    (tmp_path / "dut.toml").write_text(dut_text(load_profile("realtime"), {}))
    with pytest.raises(InputError, match='since it has mrt = "host"'):
        read_dut(tmp_path / "dut.toml", load_profile("small"))


def test_an_export_without_an_engine_asks_for_sources(cli, tmp_path):
    cli("vectors", *SMALL, "--count", 1, "--out", tmp_path / "set")
    for name, ending in (("vhdl", "run.sh YOUR_SOURCES...\n"), ("hex", "run.sh\n")):
        assert ending in cli("export", tmp_path / "set", "--format", name, "--out", tmp_path / name).out


@pytest.mark.slow
def test_a_pass_says_that_it_was_cut_short_and_for_which_system(cli, need, tmp_path):
    need("iverilog")
    cli("vectors", *SMALL, "--set", "antennas=2", "--count", 2, "--out", tmp_path / "set")
    options = ("--simulator", "icarus", "--quick", "--report", tmp_path / "report")
    outcome = cli("sim", tmp_path / "set", *options, "--build-dir", tmp_path / "build")
    assert outcome.status == 0 and "was cut short (--quick)." in outcome.out
    assert "It is for 2 antennas, U = 2, K = 4." in (tmp_path / "report" / "report.html").read_text()
