"""`bb1 export --format c-model`, and `make` in its folder."""

import re
import shutil
from pathlib import Path

import pytest

from model.vectors.exports.export_sets import export, make_set, manifest, shell
from stored import RELEASE_1

STORED = Path(__file__).parents[3] / "vectors"
VECTORS = 7


@pytest.fixture(scope="module")
def built(tmp_path_factory, need):
    """An export that has every file, with its program."""
    need("cc")
    folder = tmp_path_factory.mktemp("replay")
    options = ("--no-directed", "--trace", "--symbols-per-channel=3")
    out = export(make_set(folder / "set", "stream", VECTORS, *options, antennas=2), "c-model", folder / "out")
    assert shell("cc -o replay bb1_replay.c bb1_model.c", out) == (0, "")
    return out


@pytest.fixture
def out(built, tmp_path):
    return shutil.copytree(built, tmp_path / "Ada's export", ignore=shutil.ignore_patterns("engine"))


def flipped(text, line):
    lines = text.splitlines()
    lines[line] = f"{int(lines[line], 16) ^ 1:0{len(lines[line])}x}"
    return "\n".join(lines) + "\n"


def fails(outcome, status, message):
    assert outcome[0] == status and "PASS" not in outcome[1] and re.search(message, outcome[1]), outcome[1]


@pytest.mark.parametrize(
    "folder",
    [RELEASE_1 / "set", *(pytest.param(path, marks=pytest.mark.slow) for path in sorted(STORED.iterdir()))],
    ids=lambda path: path.name,
)
def test_make_replays_a_stored_set_and_leaves_no_file(folder, need, tmp_path):
    need("make")
    out, stored = export(folder, "c-model", tmp_path / "Ada's export"), manifest(folder)
    before = sorted(out.rglob("*"))
    status, output = shell(["make", "-C", out, "CFLAGS=-O0"], tmp_path)
    count = stored["channel_vectors"] + len(stored["directed_vectors"])
    assert status == 0 and f"PASS: the C model gives the result word and the cycles of {count} " in output, (
        output
    )
    assert ("trace words" in output) == ("trace.hex" in stored["sha256"])
    assert sorted(out.rglob("*")) == before


def test_make_fails_on_a_difference(out, need):
    need("make")
    (out / "expected.hex").write_text(flipped((out / "expected.hex").read_text(), -1))
    fails(shell("make CFLAGS=-O0", out), 2, f"FAIL: vector {VECTORS - 1}: expected.hex, line {VECTORS}\n")


def test_it_passes_with_either_line_end(out):
    for path in out.glob("*.hex"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    nodes = len((out / "trace.hex").read_text().split())
    status, output = shell("./replay", out)
    assert status == 0 and f"{VECTORS} vectors, and {nodes} trace words" in output


@pytest.mark.parametrize("name", ["expected", "cycles", "channel", "trace"])
@pytest.mark.parametrize("line", [0, -1])
def test_one_wrong_bit(name, line, out):
    path = out / f"{name}.hex"
    path.write_text(flipped(path.read_text(), line))
    fails(shell("./replay", out), 1, rf"FAIL: vector {line % VECTORS}(, node \d+)?: {name}.hex, line")


@pytest.mark.parametrize("name", ["stimulus", "expected", "cycles", "order", "frac", "channel", "trace"])
def test_a_damaged_file(name, out):
    path = out / f"{name}.hex"
    text = path.read_text()
    last = text.splitlines(keepends=True)[-1]
    for damaged, message in (
        ("", "ends too early, after 0"),
        (text[:-1], "ends too early"),
        (text.removesuffix(last), "ends too early"),
        (text + last, "goes on after"),
        ("x" + text[1:], "line 1 is not a word"),
        ("0" + text, "line 1 is not a word"),
    ):
        path.write_text(damaged)
        fails(shell("./replay", out), 2, f"FAIL: {name}.hex,? {message}")
    path.unlink()
    fails(shell("./replay", out), 2, f"FAIL: cannot open {name}.hex")


@pytest.mark.parametrize("name", ["stream", "realtime"])
def test_a_whole_chips_set_passes_and_fails_with_one_wrong_bit(name, need, tmp_path):
    need("cc")
    options = ("--no-directed", "--trace", "--symbols-per-channel=3")
    vectors = make_set(tmp_path / "set", name, VECTORS, *options, antennas=3, factor="engine")
    out = export(vectors, "c-model", tmp_path / "out")
    status, output = shell("cc -o replay bb1_replay.c bb1_model.c && ./replay", out)
    assert status == 0 and f"{VECTORS} vectors, the factorizer's frame of 3 channels, and" in output, output
    for file in ("expected.hex", "factors.hex", "order.hex"):
        text = (out / file).read_text()
        (out / file).write_text(flipped(text, -1))
        fails(shell("./replay", out), 1, f"FAIL: vector {VECTORS - 1}: {file}, line {len(text.split())}\n")
        (out / file).write_text(text)


def test_an_illegal_word_is_named(out):
    lines = (out / "stimulus.hex").read_text().splitlines()
    (out / "stimulus.hex").write_text("\n".join([*lines[:2], "00", *lines[3:], ""]))
    fails(shell("./replay", out), 2, r"FAIL: channel 0, stimulus word 2, R\[0\]\[0\]: 0x0 is a diagonal")
