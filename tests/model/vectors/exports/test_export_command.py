"""What `bb1 export` refuses, and what holds for every format."""

import csv
import json
import shutil
import subprocess
import sys

import pytest

from bb1.vectors.exports.names import FORMATS
from model.vectors.exports.export_sets import edit_manifest, export, make_set, manifest, replace_words


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return make_set(tmp_path_factory.mktemp("export") / "set", "small", 5, "--no-directed", "--trace")


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "set")


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def refused(cli, folder, name, status=2):
    outcome = cli("export", folder, "--format", name, "--out", folder.parent / "out")
    assert outcome.status == status
    assert [path.name for path in folder.parent.iterdir()] == [folder.name]
    return outcome.out + outcome.err


@pytest.mark.parametrize("name", FORMATS)
def test_the_bytes_depend_on_the_words_alone(name, original, folder, tmp_path, monkeypatch):
    first = contents(export(original, name, tmp_path / "first"))
    for path in folder.glob("*.hex"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    monkeypatch.setattr("time.asctime", lambda *_: "another day")
    monkeypatch.setattr("bb1.vectors.exports.records._CHUNK_WORDS", 3)
    monkeypatch.setattr("bb1.vectors.read.block_size", lambda _: 2)
    assert contents(export(folder, name, tmp_path / "second")) == first
    side = json.loads((tmp_path / "second" / "export.json").read_text())
    assert (side["format"], side["version"], side["as"], side["vectors"]) == ("bb1-export", 1, name, 5)


@pytest.mark.parametrize(
    ("name", "told"),
    [("hex", "$readmemh"), ("vhdl", "std.textio"), ("c", "bb1_stimulus"), ("csv", "expected.csv")],
)
def test_the_readme_gives_the_formats_own_layout(name, told, original, tmp_path):
    text = (export(original, name, tmp_path / "out") / "README.md").read_text("utf-8")
    assert told in text and "vectors.mat" not in text


@pytest.mark.parametrize("name", FORMATS)
def test_an_altered_set_is_not_exported(name, cli, folder):
    path = folder / "expected.hex"
    path.write_text("".join(reversed(path.read_text().splitlines(keepends=True))))
    assert "the hash of expected.hex" in refused(cli, folder, name, status=1)


@pytest.mark.parametrize("name", [name for name in FORMATS if name not in ("packages", "proofs")])
@pytest.mark.parametrize(("count", "message"), [(4, "goes on after"), (6, "ends too early")])
def test_a_wrong_count_is_refused(name, count, message, cli, folder):
    edit_manifest(folder, channel_vectors=count)
    assert message in refused(cli, folder, name)


@pytest.mark.parametrize("name", ["hex", "mif", "c", "csv", "mat"])
def test_a_trace_of_the_wrong_length_is_refused(name, cli, folder):
    words = [int(line, 16) for line in (folder / "trace.hex").read_text().split()]
    replace_words(folder, trace=words[:-1])
    assert "trace.hex ends too early" in refused(cli, folder, name)
    replace_words(folder, trace=[*words, 0])
    assert "trace.hex goes on" in refused(cli, folder, name)


@pytest.mark.parametrize("name", ["coe", "mif", "c", "mat"])
def test_a_set_too_large_is_refused_before_it_is_read(name, cli, folder):
    edit_manifest(folder, channel_vectors=10_000_000)
    (folder / "stimulus.hex").write_text("")
    assert "above the limit" in refused(cli, folder, name)


def test_format_names(cli, folder, tmp_path):
    assert "did you mean 'mif'" in refused(cli, folder, "miff")
    for typed, file in ((".MEM", "stimulus.mem"), ("$readmemh", "stimulus.hex"), ("textio", "stimulus.txt")):
        assert (export(folder, typed, tmp_path / "out") / file).is_file()
    assert not (tmp_path / "out" / "stimulus.mem").exists()


def test_help_lists_every_format(cli):
    table = cli("export", "--help").out.partition("Options")[0].replace(",", " ").split()
    assert set(FORMATS) <= set(table)


def test_other_files_are_never_replaced(cli, folder, tmp_path):
    out = export(folder, "hex", tmp_path / "out")
    (out / "mine.sv").write_text("mine")
    before = contents(tmp_path)
    for target in (out, folder):
        assert cli("export", folder, "--format", "hex", "--out", target).status == 2
    assert contents(tmp_path) == before


def test_text_stays_text(folder, tmp_path):
    label, file = '=SUM(1,"2")\n*/ ; é', "*/ -- \\ 通道.mat"
    edit_manifest(folder, channel_vectors=4, directed_vectors=[label], source={"file": file})
    out = export(folder, "csv", tmp_path / "out")
    with (out / "expected.csv").open(newline="", encoding="utf-8") as table:
        assert [row["kind"] for row in csv.DictReader(table)] == [*["channel"] * 4, f"directed: {label}"]
    side = json.loads((out / "export.json").read_text())
    assert side["directed_vectors"] == {"4": label} and side["set"]["source"]["file"] == file
    assert side["set"]["sha256"] == manifest(folder)["sha256"]


def test_the_model_does_not_import_the_benches():
    code = "import sys, bb1.vectors.exports, bb1.cli.export; sys.exit('bb1_tb' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
