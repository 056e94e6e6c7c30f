"""`bb1 init`, `bb1 doctor`, and the public names of bb1_tb."""

import importlib.metadata
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import bb1_tb
from model.vectors.exports.export_sets import replace_once
from rtl_tb.benches import slow

WORKFLOW = ".github/workflows/regression.yml"


def shell(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout + done.stderr


@pytest.fixture
def project(cli, tmp_path):
    folder = tmp_path / "Ada's project"
    assert cli("init", folder, "--set", "antennas=2").status == 0
    return folder


def break_engine(project):
    top = project / "rtl" / "bb1_engine.sv"
    top.write_text(top.read_text().replace("m_axis_tlast = 1'b1", "m_axis_tlast = 1'b0"))


@pytest.mark.slow
def test_make_passes_and_the_copy_is_what_it_tests(project, need):
    need("iverilog")
    need("make")
    status, output = shell(project, "make", "SIMULATOR=icarus", "LEVEL=trace")
    assert status == 0 and "PASS" in output and (project / "results.xml").exists(), output
    break_engine(project)
    with pytest.raises(AssertionError, match="m_axis_tlast is 0"):
        bb1_tb.assert_passes(project / "vectors", project / "dut.toml", simulator="icarus")


@pytest.mark.slow
def test_as_it_is_with_make_and_pytest_and_after_a_new_profile(project, need):
    need("c++")
    status, output = shell(project, "make")
    assert status == 0 and "under verilator" in output, output
    status, output = shell(project, sys.executable, "-m", "pytest", "-q")
    assert status == 0 and "1 passed" in output, output
    profile = project / "profile.toml"
    profile.write_text(profile.read_text().replace("r_bits = 8", "r_bits = 6"))
    break_engine(project)
    status, output = shell(project, "make", "SIMULATOR=icarus")
    assert status != 0 and "FAIL" in output
    assert json.loads((project / "vectors" / "manifest.json").read_text())["profile"]["r_bits"] == 6


def stored(project):
    return json.loads((project / "vectors" / "manifest.json").read_text())


def change_profile(project):
    """An edit that its time stamp does not show, as after a clone."""
    profile = project / "profile.toml"
    profile.write_text(profile.read_text().replace("v_bits = 8", "v_bits = 7"))
    os.utime(profile, (0, 0))


def own_vectors(cli, project, *options):
    where = ("--profile", project / "profile.toml", "--out", project / "vectors")
    assert cli("vectors", *where, "--no-directed", *options).status == 0
    return stored(project)


@pytest.mark.slow
def test_make_writes_the_same_kind_of_set_for_a_new_profile_and_pytest_refuses_the_old(project, cli, need):
    need("iverilog")
    need("make")
    options = ("--count=3", "--seed=9", "--users=1", "--modulation=16qam", "--snr-db=-2.5", "--trace")
    before = own_vectors(cli, project, *options)
    change_profile(project)
    status, output = shell(project, sys.executable, "-m", "pytest", "-q")
    assert status == 1 and "another profile: v_bits" in output, output
    status, output = shell(project, "make", "SIMULATOR=icarus")
    assert status == 0 and "compared 3 vectors" in output, output
    after = stored(project)
    assert after["profile"] == before["profile"] | {"v_bits": 7}
    assert all(after[key] == before[key] for key in ("seed", "source", "channel_vectors", "directed_vectors"))
    assert after["sha256"]["H.npy"] == before["sha256"]["H.npy"] and "trace.hex" in after["sha256"]


@pytest.mark.slow
def test_make_leaves_a_set_of_the_users_channels_alone(project, cli, need, tmp_path):
    need("make")
    np.save(tmp_path / "H.npy", np.array([[1 + 2j, 0.5 - 1j]]))
    before = own_vectors(cli, project, "--input", tmp_path / "H.npy")
    with (project / "profile.toml").open("a") as profile:
        profile.write("# A comment changes no setting.\n")
    assert shell(project, "make", "-s", "refresh") == (0, "")
    change_profile(project)
    status, output = shell(project, "make")
    assert status == 2 and "another profile" in output and "PASS" not in output, output
    assert stored(project) == before
    (project / "vectors" / "manifest.json").write_text("[]")
    status, output = shell(project, "make")
    assert status == 2 and "manifest.json is damaged" in output and "Traceback" not in output, output


@pytest.mark.slow
@pytest.mark.parametrize(
    ("profile", "source"),
    [
        (["stream", "--set=users=2"], {"users": 2, "symbols_per_channel": 14, "noise": "10 dB"}),
        (["massive"], {"users": 3, "noise": "4 dB"}),
    ],
    ids=["stream", "massive"],
)
def test_a_project_of_the_real_tree_has_the_set_that_make_writes(profile, source, cli, undirected, tmp_path):
    assert cli("init", tmp_path, "--profile", *profile).status == 0
    first = stored(tmp_path)
    assert first["source"].items() >= source.items()
    assert own_vectors(cli, tmp_path, "--count=20") == first
    assert (
        "\ncycles_per_step = " in (tmp_path / "dut.toml").read_text()
    )  # this engine needs more than the default


@pytest.mark.slow
def test_a_project_around_the_pipelined_engine_passes(cli, need, undirected, tmp_path):
    need("iverilog")
    assert cli("init", tmp_path, "--profile", "stream", "--set", "antennas=2").status == 0
    replace_once(tmp_path / "dut.toml", "LANES = 4", "LANES = 1")
    where = (tmp_path / "vectors", "--profile", tmp_path / "profile.toml", "--dut", tmp_path / "dut.toml")
    outcome = cli("sim", *where, "--simulator=icarus", "--vector=:3")
    assert outcome.status == 0 and "PASS: bb1_pipelined" in outcome.out, outcome


@pytest.mark.slow
@pytest.mark.parametrize(("profile", "top"), [("realtime", "realtime"), ("stream", "pipelined")])
def test_a_project_around_a_whole_chip_passes(profile, top, cli, need, undirected, tmp_path):
    need("iverilog")
    tiny = ("--set=factor=engine", "--set=antennas=1", "--set=users=1")
    assert cli("init", tmp_path, "--profile", profile, *tiny).status == 0
    where = (tmp_path / "vectors", "--profile", tmp_path / "profile.toml", "--dut", tmp_path / "dut.toml")
    outcome = cli("sim", *where, "--simulator=icarus", "--vector=:2", "--full-rate")
    assert outcome.status == 0 and f"PASS: bb1_{top}_chip" in outcome.out, outcome


def test_it_never_writes_over_a_project(cli, tmp_path):
    project = tmp_path / "project"
    assert cli("init", project, "--profile", "small").status == 0
    (project / "dut.toml").write_text("mine")
    outcome = cli("init", project)
    assert outcome.status == 2 and "not empty" in outcome.err and (project / "dut.toml").read_text() == "mine"


def test_a_refused_profile_leaves_nothing(cli, tmp_path):
    assert cli("init", tmp_path / "new", "--set", "k_best=4").status == 2
    assert not list(tmp_path.iterdir())


GIT = {"vcs_info": {"vcs": "git", "commit_id": "abc123"}}


@pytest.mark.parametrize(
    ("origin", "source"),
    [
        ({"url": "https://example.org/team/bb1.git", **GIT}, "git+https://example.org/team/bb1.git@abc123"),
        slow({"url": "ssh://git@example.org/bb1", **GIT}, "git+ssh://git@example.org/bb1@abc123"),
        slow({"url": "https://example.org/bb1-0.1.0.whl"}, "https://example.org/bb1-0.1.0.whl"),
        ({"url": "https://user:secret@example.org/bb1.git", **GIT}, ""),
        ({"url": "file:///src/bb1", **GIT}, ""),
        slow({}, ""),
    ],
)
def test_the_workflow_never_installs_bb1_by_name(origin, source, cli, tmp_path, monkeypatch):
    real, fake = importlib.metadata.distribution, SimpleNamespace(read_text=lambda name: json.dumps(origin))
    monkeypatch.setattr(
        importlib.metadata, "distribution", lambda name: fake if name == "bb1" else real(name)
    )
    assert cli("init", tmp_path, "--profile", "small").status == 0
    text = (tmp_path / WORKFLOW).read_text()
    assert f'BB1_SOURCE: "{source}"\n' in text and ("SET THIS" in text) == (not source)
    assert text.count("pip install") == text.count('pip install "${BB1_SOURCE:?') == 1


def test_doctor(cli, need, tmp_path, monkeypatch):
    need("iverilog")
    found = cli("doctor")
    assert found.status == 0 and ["icarus", "found"] in [row.split()[:2] for row in found.out.splitlines()]
    monkeypatch.setenv("PATH", str(tmp_path))
    missing = cli("doctor")
    assert missing.status == 2
    assert all(f"apt install {package}" in missing.out for package in ("g++", "iverilog", "ghdl"))
    assert ["nvc", "missing"] in [row.split()[:2] for row in missing.out.splitlines()]


def test_imports_stay_light():
    script = (
        "import sys, bb1_tb; assert dir(bb1_tb) == ['Driver', 'assert_passes'];"
        "assert 'numpy' not in sys.modules;"
        "import bb1_tb.bench.cocotb_test; assert 'numba' not in sys.modules"
    )
    assert shell(os.curdir, sys.executable, "-c", script) == (0, "")
