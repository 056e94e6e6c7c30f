"""Version 2 sets, which hold a channel once and then its symbols."""

import csv
import json
import shutil

import numpy as np
import pytest
import scipy.io

import bb1
from bb1.channels.scenario import Scenario
from bb1.vectors import read, write
from bb1.vectors.own_tables import hex_words
from bb1.vectors.read import open_set
from model.vectors.exports.export_sets import edit_manifest, export, make_set, manifest, replace_words, shell

PROFILES = {
    "real": ("stream", {"antennas": 3, "users": 2}),
    "eigen": ("small", {"antennas": 3, "users": 2, "mrt": "engine"}),
}
FRAMES = {"real": (2 + 21 + 24, 1 + 4), "eigen": (2 + 6 + 6 + 2 + 4, 1 + 2)}  # the words of each kind
CHANNELS = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2]
OPTIONS = ("--no-directed", "--symbols-per-channel=4", "--modulation=16qam", "--trace")


@pytest.fixture(scope="module", params=list(PROFILES))
def kind(request):
    return request.param


@pytest.fixture(scope="module")
def folder(kind, tmp_path_factory):
    name, settings = PROFILES[kind]
    return make_set(tmp_path_factory.mktemp(kind) / "set", name, 10, *OPTIONS, **settings)


def words_of(path):
    return [int(word, 16) for word in path.read_text().split()]


def profile_options(kind):
    name, settings = PROFILES[kind]
    return ["--profile", name, *(f"--set={key}={value}" for key, value in settings.items())]


def test_the_stream_holds_each_channel_once_and_the_results_are_the_models(kind, folder, cli):
    assert cli("check", folder).status == 0 and manifest(folder)["version"] == 2
    vectors, shared, stream = bb1.read_vectors(folder), FRAMES[kind][0], []
    H, s, n0 = (np.load(folder / f"{name}.npy") for name in ("H", "s", "n0"))
    for k, vector in enumerate(vectors):
        stimulus = bb1.quantize(H[k], s[k], n0[k], vectors.profile).stimulus
        assert vector.stimulus == stimulus and len(stimulus) == sum(FRAMES[kind])
        assert vector.expected == bb1.search(stimulus, vectors.profile)
        assert vector.expected.nodes == bb1.solve_fixed(H[k], s[k], n0[k], vectors.profile).nodes
        stream += stimulus[shared if k % 4 else 0 :]
    assert words_of(folder / "stimulus.hex") == stream
    assert words_of(folder / "channel.hex") == [vector.channel for vector in vectors] == CHANNELS
    assert len({h.tobytes() for h in H}) == 3 and len({row.tobytes() for row in s}) > 6


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_any_vector_can_be_read_alone(folder, line_end, tmp_path, monkeypatch):
    whole, copy = list(bb1.read_vectors(folder)), shutil.copytree(folder, tmp_path / "set")
    for path in copy.glob("*.hex"):
        path.write_bytes(path.read_bytes().replace(b"\n", line_end))
    monkeypatch.setattr(read, "block_size", lambda p: 3)
    vectors = bb1.read_vectors(copy)
    assert all(list(vectors[k:]) == whole[k:] for k in range(10))


def test_the_bytes_do_not_depend_on_the_blocks(kind, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(write, "block_size", lambda p: 3)
    name, settings = PROFILES[kind]
    again = make_set(tmp_path / "set", name, 10, *OPTIONS, **settings)
    assert manifest(again)["sha256"] == manifest(folder)["sha256"]


def test_own_frames_are_searched_in_whole_blocks(folder, monkeypatch):
    monkeypatch.setattr(hex_words, "block_size", lambda p: 4)
    blocks = hex_words.hex_blocks(folder / "stimulus.hex", read.open_set(folder).profile)
    assert [len(block.order) for block in blocks] == [4, 4, 2]


def test_fourteen_vectors_share_each_channel_of_a_file(tmp_path, cli):
    H = np.random.default_rng(1).normal(size=(2, 2, 3, 2)) @ [1, 1j]
    np.save(tmp_path / "h.npy", H)
    options = [*profile_options("real"), "--no-directed", "--input", tmp_path / "h.npy", "--axes", "nub"]
    assert cli("vectors", *options, "--out", tmp_path / "set").status == 0
    assert words_of(tmp_path / "set/channel.hex") == [0] * 14 + [1] * 14
    assert (np.load(tmp_path / "set/H.npy") == H.repeat(14, axis=0)).all()
    refused = cli("vectors", *options, "--pick-users", "0:1", "--out", tmp_path / "other")
    assert refused.status == 2 and "1 users and the profile 2" in refused.err


def test_a_host_that_forms_v_sends_a_shared_channel_again(tmp_path):
    folder = make_set(tmp_path / "set", "small", 4, "--no-directed", "--symbols-per-channel=2")
    first, second, third, _ = bb1.read_vectors(folder)
    assert manifest(folder)["version"] == 1 and not (folder / "channel.hex").exists()
    assert first.tables.r == second.tables.r != third.tables.r and first.tables.v != second.tables.v


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        ([1] * 10, "channel.hex, line 1"),
        ([0, 0, 0, 0, 1, 1, 0, 1, 2, 2], "channel.hex, line 7"),
        ([0, 0, 0, 1, 1, 1, 1, 1, 2, 2], "stimulus.hex: vector 3"),
        ([0, 0, 0, 0, 1, 1, 1, 1, 1, 1], "stimulus.hex"),
    ],
)
def test_channel_numbers_that_do_not_fit_the_stream_are_refused(folder, numbers, cause, cli, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "set")
    replace_words(copy, channel=numbers)
    outcome = cli("check", copy)
    assert outcome.status == 2 and cause in outcome.err


def test_the_version_must_be_that_of_the_layout(folder, cli, tmp_path):
    edit_manifest(shutil.copytree(folder, tmp_path / "set"), version=1)
    outcome = cli("check", tmp_path / "set")
    assert outcome.status == 2 and "has version 2" in outcome.err


@pytest.mark.parametrize("form", ["hex", "mat"])
def test_own_tables_give_the_same_set(kind, folder, form, cli, tmp_path):
    path = (
        folder / "stimulus.hex" if form == "hex" else export(folder, "mat", tmp_path / "mat") / "vectors.mat"
    )
    assert cli("vectors", "--tables", path, *profile_options(kind), "--out", tmp_path / "set").status == 0
    for name in ("stimulus.hex", "channel.hex", "expected.hex"):
        assert (tmp_path / "set" / name).read_bytes() == (folder / name).read_bytes()


@pytest.mark.parametrize(
    ("cut", "cause"),
    [
        (lambda words, shared: words[shared:], "no channel comes before"),
        (lambda words, shared: words[:-1], "it ends in the frame"),
        (lambda words, shared: [*words[:shared], 2], "a frame begins with 0 or 1"),
    ],
)
def test_a_broken_stream_of_own_words_is_refused(kind, folder, cut, cause, cli, tmp_path):
    words = cut(words_of(folder / "stimulus.hex"), FRAMES[kind][0])
    (tmp_path / "own.hex").write_text("".join(f"{word:x}\n" for word in words))
    outcome = cli(
        "vectors", "--tables", tmp_path / "own.hex", *profile_options(kind), "--out", tmp_path / "set"
    )
    assert outcome.status == 2 and cause in outcome.err


def test_the_exports_keep_the_channels(kind, folder, tmp_path, need):
    vectors, memories = bb1.read_vectors(folder), export(folder, "coe", tmp_path / "coe")
    length = 3 * FRAMES[kind][0] + 10 * FRAMES[kind][1]
    assert f"version 2, width 32, depth {len(CHANNELS)}\n" in (memories / "channel.coe").read_text()
    assert f"depth {length}\n" in (memories / "stimulus.coe").read_text()
    assert json.loads((memories / "export.json").read_text())["version"] == 2

    rows = list(
        csv.DictReader((export(folder, "csv", tmp_path / "csv") / "stimulus.csv").read_text().split())
    )
    stored = scipy.io.loadmat(export(folder, "mat", tmp_path / "mat") / "vectors.mat", simplify_cells=True)
    re = "" if kind == "real" else "_re"
    for k, (row, vector) in enumerate(zip(rows, vectors, strict=True)):
        assert int(row[f"m_2_1{re}"]) == stored[f"m{re}"][2, 1, k] == vector.tables.m[2][1][0]
        assert int(row[f"s_1{re}"]) == stored[f"symbols{re}"][1, k] == vector.tables.s[1][0]
        assert int(row["shift"]) == stored["shift"][k] == vector.tables.shift
        assert int(row["channel"]) == stored["channel"][k] == CHANNELS[k]

    need("cc")
    out = export(folder, "c", tmp_path / "c")
    (out / "main.c").write_text("""#include <stdio.h>
        #include "bb1_vectors.h"
        int main(void) {
          printf("%u %u", (unsigned)bb1_channel[9], (unsigned)bb1_stimulus[9][BB1_MRT_S_ADDRESS]);
          return !bb1_expected[0].n || !bb1_trace[0].level;
        }""")
    status, output = shell("cc -std=c99 -Wall -Werror -pedantic main.c && ./a.out", out)
    assert (status, output) == (0, f"2 {vectors[9].stimulus[FRAMES[kind][0] + 1]}")


@pytest.mark.parametrize("each", [1, 4])
def test_a_set_with_an_estimation_error_holds_the_sweeps_estimates(each, cli, tmp_path):
    options = (
        "--profile=stream",
        "--set=antennas=4",
        "--count=12",
        f"--symbols-per-channel={each}",
        "--seed=7",
    )
    assert cli("vectors", *options, "--no-directed", "--out", tmp_path / "true").status == 0
    made = cli("vectors", *options, "--no-directed", "--csi-error=0.25", "--out", tmp_path / "estimated")
    assert "estimation error 0.25" in made.out and cli("check", tmp_path / "estimated").status == 0
    opened = open_set(tmp_path / "estimated")
    sweep = Scenario(opened.profile.users, 4, seed=7, csi_error=0.25).block(0, 12 // each).draw()
    for name, wanted in (("true", sweep.H), ("estimated", sweep.estimate)):
        assert np.array_equal(np.load(tmp_path / name / "H.npy"), np.repeat(wanted, each, axis=0))
    assert opened.channels == 12 // each and opened.manifest.source["csi_error"] == 0.25
    assert (tmp_path / "true" / "s.npy").read_bytes() == (tmp_path / "estimated" / "s.npy").read_bytes()
    assert cli("vectors", *options, "--csi-error=2", "--out", tmp_path / "bad").status == 2
