"""The set of the block factor: its frames, its files, and what it claims to catch."""

import csv
import json

import numpy as np
import pytest

from bb1 import load_profile
from bb1.faults.factor import directed, directed_channels, search
from bb1.faults.factor.catalog import faults, injections
from bb1.faults.factor.model import try_faults
from bb1.faults.stored import BUILT_IN
from bb1.spec.chip_words import factor_frame, factor_sections, unpack_channels
from bb1.spec.factor import factor
from bb1.spec.probe import Probe
from bb1.vectors import BLOCKS, block_vectors, open_set

TINY = {"factor": "engine", "antennas": 2, "users": 1, "h_bits": 5, "p_bits": 8, "root_bits": 4}


@pytest.fixture
def written(cli, tmp_path):
    def write(*options, block="factor", profile="realtime"):
        settings = [f"--set={key}={value}" for key, value in TINY.items()]
        folder = tmp_path / block
        outcome = cli("vectors", "--block", block, "--profile", profile, *settings, *options, "--out", folder)
        assert outcome.status == 0, outcome.err
        return open_set(folder), outcome.out

    return write


def channels_of(p, found):
    return unpack_channels(p, np.array([one.inputs["frame"] for one in found], np.uint64))


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["realtime", "stream"])
def test_every_frame_is_the_specifications_and_every_inverse_root_is_read(written, profile):
    opened, _ = written("--count=5", profile=profile)
    p, found, indices = opened.profile, list(block_vectors(opened)), set()
    channels = channels_of(p, found)
    probe = Probe(lambda name, value, _: (indices.add(value) if name == "index" else None) or value)
    for k, one in enumerate(found):
        assert one.expected["frame"] == factor_frame(p, factor(p, channels.integers(k), probe))
    assert indices == set(range(4, 16))
    assert len({tuple(one.inputs["frame"]) for one in found[:5]}) == 5  # no symbols, so no channel twice
    assert list(block_vectors(opened, range(7, 9))) == found[7:9]


def test_check_names_the_entry_that_differs(cli, written):
    opened, _ = written("--count=3", "--no-directed")
    assert cli("check", opened.folder).status == 0
    parts, path = factor_sections(opened.profile), opened.folder / "expected.hex"
    lines = path.read_text().split()
    second = parts["imprecise"].stop
    for place, name in ((parts["r"].start + 5, "R[1][2]"), (parts["order"].start + 3, "order[3]")):
        changed = list(lines)
        changed[second + place] = f"{int(lines[second + place], 16) ^ 1:0{len(lines[0])}x}"
        path.write_text("\n".join(changed) + "\n")
        outcome = cli("check", opened.folder)
        assert outcome.status == 1 and f"line {second + place + 1}: vector 1: {name} is 0x" in outcome.out


def test_the_exports_hold_whole_frames(cli, written, tmp_path):
    opened, _ = written("--count=3", "--no-directed")
    for name in ("hex", "vhdl", "coe", "mif", "csv", "mat", "c"):
        assert cli("export", opened.folder, "--format", name, "--out", tmp_path / name).status == 0
    frames = [one.expected["frame"] for one in block_vectors(opened)]
    words = [word for frame in frames for word in frame]
    assert [int(line, 16) for line in (tmp_path / "hex" / "expected.hex").read_text().split()] == words
    assert f"DEPTH={len(words)};" in (tmp_path / "mif" / "expected.mif").read_text()
    assert f"OUT_WORDS = {len(frames[0])};" in (tmp_path / "hex" / "bb1_block_pkg.sv").read_text()
    *_, last = csv.reader((tmp_path / "csv" / "expected.csv").read_text().splitlines())
    assert list(map(int, last[2:-2])) == frames[-1]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--profile realtime", "--set factor=engine"),
        ("--profile realtime --set factor=engine --symbols-per-channel 2", "cannot apply"),
    ],
)
def test_a_set_that_cannot_be_is_refused(cli, tmp_path, options, said):
    outcome = cli("vectors", "--block=factor", *options.split(), "--out", tmp_path / "set")
    assert outcome.status == 2 and said in outcome.err


def test_the_blocks_of_the_search_have_sets_on_a_chip(cli, written):
    p = load_profile("stream", **TINY)
    for block in (name for name in BLOCKS if not BLOCKS[name].lacks(p)):
        opened, _ = written("--count=2", "--no-directed", block=block, profile="stream")
        assert cli("check", opened.folder).status == 0


@pytest.mark.slow
def test_check_counts_what_the_manifest_claims_and_far_fewer_without_directed_vectors(cli, written):
    opened, said = written("--count=40")
    counts = json.loads((opened.folder / "manifest.json").read_text())["summary"]["faults"]
    _, line, *rows = cli("check", opened.folder, "--coverage").out.splitlines()
    assert line in said and line.startswith(f"{counts['caught']} of ")
    assert sorted(row[12:] for row in rows if row.startswith("      OPEN")) == sorted(counts["open"])
    plain, said = written("--count=40", "--no-directed")
    line = cli("check", plain.folder, "--coverage").out.splitlines()[1]
    assert "coverage" not in said and int(line.split()[0]) < 0.95 * counts["caught"]


@pytest.mark.slow
def test_the_channels_are_the_same_each_time_and_are_made_once(tmp_path, monkeypatch):
    p = load_profile("stream", **TINY)
    monkeypatch.setattr(directed, "cache_folder", lambda *_: tmp_path)
    first, again = directed_channels(p), search.generate(p)
    monkeypatch.setattr(directed, "generate", None)
    for other in (again, directed_channels(load_profile(p, h_rounding="floor", cost_bits=9))):
        assert all(map(np.array_equal, first.channels, other.channels)) and first[1:] == other[1:]
    assert directed.file_name(load_profile(p, root_rounding="half_up")) != directed.file_name(p)


@pytest.mark.parametrize("name", directed.CHIPS)
def test_the_package_holds_the_built_in_chips(name):
    assert directed.load(BUILT_IN / f"{name}_factor.npz", directed.CHIPS[name]), "run `make directed`"


@pytest.mark.slow
@pytest.mark.parametrize("name", directed.CHIPS)
def test_what_the_package_claims_is_found_again_and_no_impossible_fault_is_caught(name):
    p = directed.CHIPS[name]
    stored, once = directed_channels(p), np.ones(len(faults(p)), np.int64)
    caught = try_faults(p, stored.channels, injections(faults(p)), once).caught.any(axis=0).tolist()
    assert caught == stored.caught
    assert not any(is_caught and fault.impossible for fault, is_caught in zip(faults(p), caught, strict=True))
    missed = [fault.name for fault, is_caught in zip(faults(p), caught, strict=True) if not is_caught]
    assert not [name for name in missed if name.startswith("the inverse root at")]
