"""bb1 vectors and bb1 check."""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.cli import run
from bb1.spec.port_words import pack_stimulus, unpack_stimulus
from bb1.vectors import hexfile, read, write
from strategies import SYMBOLS, channels, integer_tables, profiles

COMMITTED = sorted(path.parent for path in (Path(__file__).parents[3] / "vectors").glob("*/manifest.json"))
SMALL = ("vectors", "--profile", "small", "--count", "9", "--no-directed", "--trace")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def pristine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vectors") / "set"
    assert run([*SMALL, "--out", str(folder)]) == 0
    return folder


@pytest.fixture
def folder(pristine, tmp_path):
    return shutil.copytree(pristine, tmp_path / "my set")


def edit_manifest(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


def rewrite(folder, name, content, rehash):
    (folder / name).write_bytes(content)
    if rehash:
        digest = hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()
        edit_manifest(folder, lambda manifest: manifest["sha256"].update({name: digest}))


def flip(folder, name, line, bit, rehash):
    lines = (folder / name).read_text().split("\n")
    lines[line - 1] = f"{int(lines[line - 1], 16) ^ 1 << bit:0{len(lines[0])}x}"
    rewrite(folder, name, "\n".join(lines).encode(), rehash)


def test_there_is_a_committed_set_for_each_profile():
    assert {"paper", "fast", "small"} <= {path.name for path in COMMITTED}


@pytest.mark.parametrize("committed", COMMITTED, ids=lambda path: path.name)
def test_a_committed_set_replays_and_its_seed_still_gives_its_bytes(cli, committed, tmp_path):
    assert cli("check", committed).status == 0
    stored = json.loads((committed / "manifest.json").read_text())
    overrides = [f"--set={key}={value}" for key, value in stored["profile"].items()]
    draws = [
        "--seed",
        stored["seed"],
        "--count",
        stored["channel_vectors"],
        "--snr-db",
        stored["source"]["noise"][:-3],
    ]
    trace = ["--trace"] * ("trace.hex" in stored["sha256"])
    assert cli("vectors", *overrides, *draws, *trace, "--no-directed", "--out", tmp_path).status == 0
    for name in stored["sha256"]:
        assert (committed / name).read_bytes().startswith((tmp_path / name).read_bytes())


def test_the_bytes_depend_on_the_seed_and_not_on_threads_or_blocks(cli, pristine, tmp_path, monkeypatch):
    monkeypatch.setattr(write, "block_size", lambda p: 2)
    cli(*SMALL, "--jobs", 3, "--out", tmp_path / "same")
    cli(*SMALL, "--seed", 2, "--out", tmp_path / "other")
    assert contents(tmp_path / "same") == contents(pristine)
    assert contents(tmp_path / "other")["stimulus.hex"] != contents(pristine)["stimulus.hex"]
    monkeypatch.setattr(read, "block_size", lambda p: 2)
    assert cli("check", pristine).status == 0


def test_the_manifest_alone_decodes_the_files_to_what_the_functions_return(pristine):
    manifest = json.loads((pristine / "manifest.json").read_text())
    H, s, n0 = (np.load(pristine / f"{name}.npy") for name in ("H", "s", "n0"))
    p = bb1.load_profile(**manifest["profile"])
    words = {
        name: [int(line, 16) for line in (pristine / name).read_text().split()]
        for name in manifest["formats"]
    }
    result, floating = bb1.solve_fixed(H, s, n0, p), bb1.solve(H, s, n0)
    for name, field in manifest["formats"]["expected.hex"]["fields"].items():
        values = [word >> field["lsb"] & (1 << field["bits"]) - 1 for word in words["expected.hex"]]
        if name == "x":
            by_level = [[SYMBOLS[x >> 2 * k & 3] / 8**0.5 for k in range(4)] for x in values]
            assert np.allclose(
                np.take_along_axis(result.x, np.reshape(words["order.hex"], (9, 4)), 1), by_level
            )
        else:
            assert values == getattr(result, name).tolist()
    assert words["cycles.hex"] == result.cycles.tolist() and len(words["trace.hex"]) == result.nodes.sum()
    first = bb1.quantize(H[0], s[0], n0[0], p)
    assert words["stimulus.hex"][: len(first.stimulus)] == first.stimulus
    assert words["frac.hex"][0] == first.r.n_frac | first.v.n_frac << 16
    assert manifest["summary"]["same_x_as_floating"] == (result.x == floating.x).all(axis=1).sum()
    for name, digest in manifest["sha256"].items():
        assert hashlib.sha256((pristine / name).read_bytes()).hexdigest() == digest


def test_the_summary_shows_what_coarse_words_lose(cli, tmp_path):
    outcome = cli("vectors", "--set=antennas=6", "--set=r_bits=3", "--no-directed", "--out", tmp_path)
    H, s, n0 = (np.load(tmp_path / f"{name}.npy") for name in ("H", "s", "n0"))
    fixed, floating = bb1.solve_fixed(H, s, n0, bb1.load_profile(antennas=6, r_bits=3)), bb1.solve(H, s, n0)
    same, loss = (
        (fixed.x == floating.x).all(axis=1).sum(),
        10 * np.log10(fixed.mse.sum() / floating.mse.sum()),
    )
    assert same < 90 and f"in {same} of 100" in outcome.out and f"{loss:.4f} dB" in outcome.out


def test_channels_come_from_a_file(cli, tmp_path):
    H, _ = channels(1, 5, 4, 6)
    scipy.io.savemat(tmp_path / "h.mat", {"H": H.transpose(2, 1, 0)})
    picks = ["--axes", "bun", "--pick-users", "0:2", "--pick-antennas", "1:5", "--snr-db", 20]
    command = ["vectors", "--profile", "small", "--no-directed", "--input", tmp_path / "h.mat", *picks]
    assert cli(*command, "--count", 7, "--out", tmp_path / "set").status == 0
    assert (np.load(tmp_path / "set/H.npy") == H[[0, 1, 2, 3, 4, 0, 1], :2, 1:5]).all()
    assert (np.load(tmp_path / "set/n0.npy") == 0.01).all() and cli("check", tmp_path / "set").status == 0
    assert str(tmp_path) not in (tmp_path / "set/manifest.json").read_text()


@pytest.mark.parametrize("setting", ["k_best=3", "node_budget=5", "antennas=1"])
def test_other_searches_make_sets_that_check(cli, tmp_path, setting):
    assert cli(*SMALL, "--set", setting, "--out", tmp_path).status == 0 == cli("check", tmp_path).status


@pytest.mark.parametrize("rehash", [False, True])
@pytest.mark.parametrize(
    ("name", "line", "bit", "message"),
    [
        ("expected.hex", 9, 8, "expected.hex, line 9: vector 8: n is 0x"),
        ("cycles.hex", 2, 0, "cycles.hex, line 2: vector 1"),
        ("trace.hex", 2, 0, "trace.hex, line 2: vector 0, node 2: level"),
        ("stimulus.hex", 6, 3, "vector 0: lambda and T are not a bound"),
        ("stimulus.hex", 15, 3, "expected.hex, line 1: vector 0"),
    ],
)
def test_one_wrong_bit_is_a_mismatch_with_its_place(cli, folder, name, line, bit, message, rehash):
    flip(folder, name, line, bit, rehash)
    outcome = cli("check", folder)
    assert outcome.status == 1 and message in outcome.out and (f"hash of {name}" in outcome.out) != rehash


@pytest.mark.parametrize("name", ["H.npy", "order.hex", "stimulus.hex"])
def test_a_file_that_was_cut_short_fails_its_hash(cli, folder, name):
    rewrite(folder, name, (folder / name).read_bytes()[:-3], rehash=False)
    outcome = cli("check", folder)
    assert outcome.status == 1 and f"hash of {name}" in outcome.out


def test_a_set_checked_out_with_crlf_still_verifies(cli, folder, monkeypatch):
    monkeypatch.setattr("bb1.support.hashing._CHUNK_BYTES", 7)
    for path in (*folder.glob("*.hex"), folder / "manifest.json"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert cli("check", folder).status == 0


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda folder: shutil.rmtree(folder), "no such folder"),
        (lambda folder: (folder / "manifest.json").unlink(), "no manifest.json"),
        (lambda folder: (folder / "manifest.json").write_text("{"), "damaged"),
        (lambda folder: (folder / "manifest.json").write_text("[]"), "not the manifest"),
        (lambda folder: (folder / "expected.hex").unlink(), "expected.hex is missing"),
        (lambda folder: edit_manifest(folder, lambda m: m.update(version=2)), "its profile has version 1"),
        (lambda folder: edit_manifest(folder, lambda m: m.update(version=5)), "reads versions 1 to 4"),
        (lambda folder: edit_manifest(folder, lambda m: m.pop("seed")), "seed"),
        (lambda folder: edit_manifest(folder, lambda m: m.update(channel_vectors=0)), "no vector"),
        (lambda folder: edit_manifest(folder, lambda m: m.update(channel_vectors=8)), "should end"),
        (lambda folder: edit_manifest(folder, lambda m: m.update(channel_vectors=10**15)), "too early"),
        (lambda folder: edit_manifest(folder, lambda m: m["profile"].update(r_bits=99)), "r_bits"),
        (lambda folder: edit_manifest(folder, lambda m: m["profile"].update(r_bits=9)), "formats"),
        (lambda folder: edit_manifest(folder, lambda m: m["sha256"].pop("expected.hex")), "no hash for"),
        (
            lambda folder: edit_manifest(folder, lambda m: m["sha256"].update({"../x": ""})),
            "no file of a set",
        ),
        (lambda folder: rewrite(folder, "cycles.hex", b"x" * 200, rehash=True), "line 1 is not a word"),
        (lambda folder: flip(folder, "stimulus.hex", 1, 2, rehash=True), "start does not fit"),
        (lambda folder: flip(folder, "stimulus.hex", 5, 12, rehash=True), "diagonal"),
        (lambda folder: flip(folder, "stimulus.hex", 6, 11, rehash=True), "r does not fit signed 10 bits"),
    ],
)
def test_a_damaged_set_is_bad_input(cli, folder, damage, cause):
    damage(folder)
    outcome = cli("check", folder)
    assert outcome.status == 2 and cause in outcome.err and outcome.err.count("\n") == 1


def test_a_file_that_links_out_of_the_set_is_refused(cli, folder, tmp_path):
    (folder / "expected.hex").rename(tmp_path / "elsewhere")
    (folder / "expected.hex").symlink_to(tmp_path / "elsewhere")
    outcome = cli("check", folder)
    assert outcome.status == 2 and "outside" in outcome.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--users", 0], "0 users"),
        (["--count", 10**9], "limit"),
        (["--count", 0], "needs channel vectors"),
        (["--snr-db", "inf"], "SNR"),
        (["--normalize"], "no channel file"),
    ],
)
def test_bad_options_write_nothing(cli, tmp_path, options, cause):
    outcome = cli(*SMALL, *options, "--out", tmp_path / "set")
    assert outcome.status == 2 and cause in outcome.err and not list(tmp_path.iterdir())


def test_traces_past_their_limit_are_refused(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(write, "MAX_TRACE_NODES", 20)
    assert "limit of 20 nodes" in cli(*SMALL, "--out", tmp_path / "set").err and not list(tmp_path.iterdir())


@given(profiles(antennas=(1, 6)), st.integers(0, 2**32))
def test_stimulus_words_round_trip(p, seed):
    tables = integer_tables(p, seed)
    for ours, theirs in zip(tables, unpack_stimulus(p, pack_stimulus(p, tables)), strict=True):
        assert np.array_equal(ours, theirs)


@given(st.integers(1, 200), st.lists(st.integers(0, 2**200), min_size=1))
def test_hex_files_round_trip(tmp_path_factory, bits, values):
    values, path = [value % 2**bits for value in values], tmp_path_factory.getbasetemp() / "words.hex"
    path.write_bytes(hexfile.encode(np.array(values, np.uint64) if bits <= 64 else values, bits))
    assert path.read_text() == "".join(hex(value)[2:].zfill((bits + 3) // 4) + "\n" for value in values)
    assert hexfile.Reader(path, bits).integers(len(values)) == values


FUZZED = ["manifest.json", "stimulus.hex", "expected.hex", "trace.hex", "cycles.hex"]
PIECES = st.binary(max_size=3) | st.text('0123456789abcdef\n"-{}[],:', max_size=3).map(str.encode)


@settings(max_examples=150)
@given(st.sampled_from(FUZZED), st.integers(0, 10**6), st.integers(0, 3), PIECES)
def test_no_edit_ends_in_a_traceback_or_passes_with_other_results(pristine, name, place, cut, piece):
    folder = shutil.copytree(pristine, pristine.with_name("fuzzed"), dirs_exist_ok=True)
    before = (folder / name).read_bytes()
    place %= len(before)
    after = before[:place] + piece + before[place + cut :]
    rewrite(folder, name, after, rehash=name != "manifest.json")
    status = run(["check", str(folder), "--jobs", "1"])
    harmless = name in FUZZED[:2] or after.replace(b"\r\n", b"\n").lower() == before
    assert status in (1, 2) or (status == 0 and harmless)
