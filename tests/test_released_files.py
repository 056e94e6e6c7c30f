"""What users wrote with a release, and against it, keeps working and means the same.

The checkpoints of `bb1 ber` and `bb1 explore` are resumed beside those commands' other tests.
"""

import dataclasses
import importlib
import inspect
import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import bb1
import bb1.spec
from bb1.precoders import defaults
from bb1_tb import assert_passes
from stored import RELEASE_1, RELEASE_2

INTERFACE = json.loads((RELEASE_1 / "interface.json").read_text())
PROFILE = RELEASE_1 / "profile.toml"
CURVES = ("--precoder=bb1:bound=eigen", "--profile", PROFILE)
NODES = ("nodes", "--antennas=3", "--users=2", *CURVES, "--snr-db=0,10", "--trials=600")


def holds(new, old):
    """Later releases may add keys, and change none."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and holds(new[key], old[key]) for key in old)
    return new == old


def same_files(folder, stored, *patterns):
    paths = [path for pattern in patterns for path in sorted((RELEASE_1 / stored).glob(pattern))]
    assert len(paths) >= len(patterns)
    for path in paths:
        assert (folder / path.name).read_text() == path.read_text(), path.name


def stored_json(folder, name):
    return json.loads((folder / name).read_text())


def public(name):
    package, attribute = name.split(".")
    return getattr(importlib.import_module(package), attribute)


def test_the_profile_has_every_setting_that_it_had():
    stored = tomllib.loads(PROFILE.read_text())
    assert stored.pop("version") == 1
    assert holds(bb1.spec.settings(bb1.load_profile(PROFILE)), stored)


def test_the_set_is_what_the_model_computes(cli):
    checked = cli("check", RELEASE_1 / "set")
    assert checked.status == 0 and "6 vectors" in checked.out


def test_the_same_command_draws_the_same_set(cli, tmp_path):
    options = ("--users", 2, "--count", 6, "--no-directed", "--trace")
    assert cli("vectors", "--profile", PROFILE, *options, "--out", tmp_path).status == 0
    same_files(tmp_path, "set", "*.hex")


def test_the_set_exports_to_the_same_words_and_constants(cli, tmp_path):
    assert cli("export", RELEASE_1 / "set", "--format", "hex", "--out", tmp_path).status == 0
    same_files(tmp_path, "export", "*.hex")
    assert holds(stored_json(tmp_path, "export.json"), stored_json(RELEASE_1, "export/export.json"))
    for package in ("bb1_pkg.sv", "bb1_set_pkg.sv"):
        old, new = (
            (folder / package).read_text().splitlines() for folder in (RELEASE_1 / "export", tmp_path)
        )
        assert set(old) - set(new) == set()


def test_the_engine_compiles_and_passes_with_its_dut_file(need, tmp_path):
    need("ghdl")
    engine = shutil.copytree(RELEASE_1 / "engine", tmp_path / "engine")
    line = assert_passes(RELEASE_1 / "set", engine / "dut.toml", simulator="ghdl", level="optimal")
    assert line.startswith("PASS") and "6 vectors" in line


def test_the_codebook_is_written_again_over_itself(cli, tmp_path):
    folder = shutil.copytree(RELEASE_1 / "codebook", tmp_path / "codebook")
    (folder / "codebook.mem").write_text("")
    assert (
        cli("codebook", RELEASE_1 / "channel.csv", "--profile", PROFILE, "--fold", "--out", folder).status
        == 0
    )
    same_files(folder, "codebook", "codebook.mem", "entries.csv")
    old = stored_json(RELEASE_1, "codebook/manifest.json")
    del old["bb1"]
    assert holds(stored_json(folder, "manifest.json"), old)


def test_a_sweep_of_a_precoder_and_a_profile_resumes_to_the_same_results(cli, tmp_path):
    folder = shutil.copytree(RELEASE_1 / "checkpoints/nodes", tmp_path / "out")
    assert "resuming after" in cli(*NODES, "--out", folder).err
    assert (folder / "results.csv").read_text() == (RELEASE_1 / "checkpoints/nodes_results.csv").read_text()


@pytest.mark.parametrize(("newer", "resumes"), [('"preprune": true, ', True), ('"r_bits": 7, ', False)])
def test_a_setting_that_a_checkpoint_lacks_was_at_its_default(cli, tmp_path, newer, resumes):
    file = shutil.copytree(RELEASE_1 / "checkpoints/nodes", tmp_path / "out") / "checkpoint.json"
    file.write_text(file.read_text().replace(newer, ""))
    assert ("resuming after" if resumes else "with other curves") in cli(*NODES, "--out", file.parent).err


@pytest.mark.parametrize(("name", "released"), INTERFACE["functions"].items(), ids=INTERFACE["functions"])
def test_a_function_takes_its_released_arguments_and_needs_no_others(name, released):
    now = {}
    for one in inspect.signature(public(name)).parameters.values():
        now[
            f"{one.name} {one.kind.name.lower()}" + f" = {one.default!r}" * (one.default is not one.empty)
        ] = one
    assert [text for text in now if text in released] == released
    added = [one for text, one in now.items() if text not in released]
    assert all(one.kind is one.KEYWORD_ONLY and one.default is not one.empty for one in added)


@pytest.mark.parametrize(("name", "released"), INTERFACE["classes"].items(), ids=INTERFACE["classes"])
def test_a_class_has_its_released_members(name, released):
    kind = public(name)
    members = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else dir(kind)
    )
    assert inspect.isclass(kind) and set(released) <= set(members)


@pytest.mark.parametrize(("name", "released"), INTERFACE["precoders"].items(), ids=INTERFACE["precoders"])
def test_a_precoder_has_its_released_parameters_and_defaults(name, released):
    problem = ([[0.8 + 0.3j, -0.4 + 1.1j, 0.2 - 0.9j]], [1 - 1j], 0.1)
    spelt_out, left_out = bb1.precode(name, *problem, **released), bb1.precode(name, *problem)
    assert (spelt_out.mse, spelt_out.nodes) == (left_out.mse, left_out.nodes)
    assert holds(defaults(name), released)


@pytest.mark.parametrize(("name", "released"), INTERFACE["commands"].items(), ids=INTERFACE["commands"])
def test_a_command_has_its_released_flags(name, released):
    command = importlib.import_module(f"bb1.cli.{name}").command
    assert set(released) <= {flag for one in command.params for flag in (*one.opts, *one.secondary_opts)}


def test_the_profile_with_inner_words_keeps_its_settings_and_its_widths(cli):
    stored = RELEASE_2 / "profile.toml"
    assert "y_drop = 1" in stored.read_text()
    assert cli("profile", stored).out == stored.read_text()


def test_the_version_2_set_is_what_the_model_computes(cli):
    assert stored_json(RELEASE_2, "set/manifest.json")["version"] == 2
    checked = cli("check", RELEASE_2 / "set")
    assert checked.status == 0 and "6 vectors" in checked.out


def test_the_same_command_draws_the_same_version_2_set(cli, tmp_path):
    options = ("--count", 6, "--symbols-per-channel", 3, "--no-directed", "--trace")
    assert cli("vectors", "--profile", RELEASE_2 / "profile.toml", *options, "--out", tmp_path).status == 0
    stored = sorted((RELEASE_2 / "set").glob("*.hex"))
    assert len(stored) == 7
    assert [path.name for path in stored if (tmp_path / path.name).read_text() != path.read_text()] == []


def test_the_package_of_the_version_2_set_keeps_every_constant(cli, tmp_path):
    assert cli("export", RELEASE_2 / "set", "--format", "packages", "--out", tmp_path).status == 0
    old, new = ((folder / "bb1_pkg.sv").read_text().splitlines() for folder in (RELEASE_2, tmp_path))
    assert len(old) > 80 and set(old) - set(new) == set()


@pytest.mark.slow
def test_the_starter_project_passes_with_its_copy_of_the_pipelined_engine(cli, tmp_path, monkeypatch):
    shutil.unpack_archive(RELEASE_2 / "project.zip", tmp_path)
    monkeypatch.chdir(tmp_path / "project")
    shutil.copy(RELEASE_2 / "profile.toml", "profile.toml")
    shutil.copytree(RELEASE_2 / "set", "vectors")
    # What its Makefile runs. The first would write the vectors again if it took them for another profile's.
    words = Path("vectors/stimulus.hex").read_text()
    subprocess.run([sys.executable, "refresh_vectors.py", "20"], check=True)
    assert Path("vectors/stimulus.hex").read_text() == words
    options = ("--profile=profile.toml", "--dut=dut.toml", "--level=exact", "--junit=results.xml")
    ran = cli("sim", "vectors", *options)
    assert ran.status == 0 and "PASS" in ran.out and "6 vectors" in ran.out
