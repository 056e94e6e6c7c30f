"""`bb1 vectors --tables`, `bb1.read_vectors` and `bb1.search`: a team's own front end and bench."""

import copy
import json
import re
import shutil
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from cocotb.types import LogicArray

import bb1
from bb1.support.hashing import digest
from bb1.vectors.own_tables import hex_words, table_blocks

STORED = Path(__file__).parents[3] / "vectors"
# The worked example of docs/datapath.md, whose result was found by hand.
TINY = ["--set", "antennas=3", "--set", "r_bits=3", "--set", "v_bits=3", "--set", "cost_bits=5"]
WORDS = ["01", "00", "03", "02", "3f", "1b", "01", "03", "02", "38", "28", "31"]
R = np.array([[2, -1 - 1j, 3 + 3j], [0, 1, 3], [0, 0, 2]])
V = np.array([-1j, -3j, 1 - 2j])
RESULT = {"x": 0x2B, "n": 48, "a": 20, "nodes": 7, "stack_peak": 5, "stack_overflow": 0, "budget_hit": 0}


def tiny_profile():
    return bb1.load_profile("fast", antennas=3, r_bits=3, v_bits=3, cost_bits=5)


@pytest.fixture
def make(cli, tmp_path):
    """Make a set from text or from arrays. Returns its vectors, or the refusal."""

    def call(content, *options, suffix="npz"):
        path = tmp_path / ("own.hex" if isinstance(content, bytes) else f"own.{suffix}")
        if isinstance(content, bytes):
            path.write_bytes(content)
        else:
            np.savez(path, **content) if suffix == "npz" else scipy.io.savemat(path, content)
        done = cli("vectors", "--tables", path, *(options or TINY), "--out", tmp_path / "set")
        assert done.status in (0, 2)
        return done.err if done.status else list(bb1.read_vectors(tmp_path / "set"))

    return call


@pytest.fixture(scope="module")
def eigen():
    """Five problems of the profile `small`, as arrays and as bb1's own front end packs them."""
    rng, p = np.random.default_rng(12), bb1.load_profile("small")
    made = [bb1.quantize(rng.normal(size=(2, 4, 2)) @ [1, 1j], [1, -1j], 0.3, p) for _ in range(5)]
    words = np.array([one.stimulus for one in made], np.int64)
    parts = ((words[..., None] >> [0, 12] & 0xFFF) ^ 0x800) - 0x800
    values, r = parts @ [1, 1j], np.zeros((5, 4, 4), complex)
    r[:, *np.triu_indices(4)] = values[:, 4:14]
    arrays = {
        "start": words[:, :4],
        "R": r,
        "v": values[:, 14:18],
        "lam": words[:, 18:21],
        "T": values[:, 21:],
    }
    return arrays, words.tolist()


@pytest.mark.parametrize("name", ["small", "limited"])
@pytest.mark.parametrize("exported", [False, True])
def test_a_sets_own_tables_give_its_expected_words(cli, tmp_path, name, exported):
    settings = json.loads((STORED / name / "manifest.json").read_text())["profile"]
    options = [f"--set={key}={value}" for key, value in settings.items()]
    tables, same = STORED / name / "stimulus.hex", ["stimulus.hex", "expected.hex", "cycles.hex"]
    if exported:
        cli("export", STORED / name, "--format", "mat", "--out", tmp_path / "mat")
        tables, same = tmp_path / "mat/vectors.mat", [*same, "order.hex"]
    done = cli("vectors", "--tables", tables, *options, "--out", tmp_path / "set")
    assert done.status == 0 and "0 directed" in done.out and "differs" not in done.err
    for file in same:
        assert (tmp_path / "set" / file).read_bytes() == (STORED / name / file).read_bytes()


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(WORDS).upper().encode(),
        ("\r\n".join(WORDS) + "\r\n\r\n").encode("utf-16"),
        " ".join(word.lstrip("0") or "0" for word in WORDS).encode("utf-8-sig"),
        "".join(f"0x00_{word} // 12 ab\n" for word in WORDS).encode(),
        ("/* 01\n02 */ @0\n" + " ".join(WORDS[:10]) + "\n@A " + "/**/".join(WORDS[10:])).encode(),
    ],
)
def test_words_as_benches_write_them(make, monkeypatch, text):
    (vector,) = make(text)
    assert vector.expected == RESULT and vector.cycles == 14
    monkeypatch.setattr(hex_words, "_CHUNK", 40)
    assert len(make(("/* a\n" + "ff\n" * 50 + "*/\n" + "\n".join(WORDS * 9)).encode())) == 9


@pytest.mark.parametrize(
    ("at", "word", "cause"),
    [
        (1, "4", "vector 1, stimulus word 1, start[1]: start does not fit"),
        (6, "00", "vector 1, stimulus word 6, R[1][1]: r has a diagonal that is not real and positive"),
        (8, "0a", "vector 1, stimulus word 8, R[2][2]: r has a diagonal"),
        (10, "40", "line 23, vector 1, v[1]: '40' does not fit the profile's stimulus word of 6 bits"),
        (10, "f" * 30, "line 23, vector 1, v[1]"),
        *[
            (5, text, f"line 18, vector 1, R[0][2]: '{text}' is not a word")
            for text in ("xx", "-1", "1.5", "#N/A")
        ],
        (2, "@20", "jumps away from address e"),
        (11, "", "it ends in vector 1, before v[2]: its 23 words"),
        (11, "31 /* 00", "ends inside a /* comment"),
    ],
)
def test_a_bad_word_is_refused_with_its_place(make, tmp_path, at, word, cause):
    assert cause in make("\n".join([*WORDS, *WORDS[:at], word, *WORDS[at + 1 :]]).encode())
    assert not (tmp_path / "set").exists()


@pytest.mark.parametrize("count", [1, 2, 3])  # with 3, only the format tells which axis is the vector's
@pytest.mark.parametrize("suffix", ["mat", "npz"])
def test_arrays_in_each_formats_order(make, count, suffix):
    arrays = {"R": [R] * count, "v": [V] * count, "start": [[1, 0, 3]] * count}
    arrays = {name: np.moveaxis(values, 0, -1 if suffix == "mat" else 0) for name, values in arrays.items()}
    arrays |= {"R_re": arrays["R"].real.astype("i1"), "R_im": arrays.pop("R").imag.astype("i1")}
    vectors = make(arrays, suffix=suffix)
    assert [(v.stimulus, v.expected) for v in vectors] == [([int(w, 16) for w in WORDS], RESULT)] * count


@pytest.mark.parametrize("bound", ["projection", "basic"])
def test_the_start_vector_is_the_wiener_filters_signs(make, bound):
    rng = np.random.default_rng(5)
    r = np.triu(rng.integers(-90, 90, (20, 5, 5, 2)) @ [1, 1j], 1) + np.diag([97, 61, 83, 47, 101])
    v = rng.integers(-128, 128, (20, 5, 2)) @ [1, 1j]
    matrix = r if bound == "projection" else r.conj().transpose(0, 2, 1) @ r
    x = np.linalg.solve(matrix, v[..., None])[..., 0]
    vectors = make({"R": r, "v": v}, "--set", "antennas=5", "--set", f"bound={bound}", suffix="mat")
    assert [one.stimulus[:5] for one in vectors] == ((x.real < 0) + 2 * (x.imag < 0)).tolist()


def test_the_eigenbounds_tables_are_derived_or_taken(make, eigen):
    arrays, words = eigen
    bare = {name: arrays[name] for name in ("start", "R", "v")}
    for given in (arrays, bare):
        assert [one.stimulus for one in make(given, "--profile", "small")] == words
    assert (
        make(arrays | {"lam": arrays["lam"] // 2}, "--profile", "small")[0].stimulus[18] == words[0][18] // 2
    )
    assert "only one of lambda and T" in make(bare | {"T": arrays["T"]}, "--profile", "small")


@pytest.mark.parametrize(
    ("name", "at", "change", "cause"),
    [
        ("R", (3, 1, 2), 0.5, r"vector 3, R\[1\]\[2\]: .* is not an integer"),
        ("v", (2, 0), np.nan, r"vector 2, v\[0\]: .* is not an integer"),
        ("v", (4, 3), 4096j, r"vector 4, v\[3\]: .* does not fit signed 10 bits, which hold -512 to 511"),
        ("R", (1, 3, 0), 7, r"vector 1, R\[3\]\[0\]: 7 is below the diagonal"),
        ("R", (1, 2, 2), 1j, r"vector 1, R\[2\]\[2\]: .* is not a real diagonal"),
        ("start", (0, 2), 256, r"vector 0, start\[2\]: 25. does not fit"),
        ("lam", (2, 1), 1, r"vector 2, lambda\[2\]: \d+ is not a lower bound"),
        ("T", (3, 4), 1j, r"vector 3, T\[2\]\[0\]\[3\]: .* was not derived from this R"),
        ("T", (0, 9), 1 << 12, r"vector 0, T\[3\]\[2\]\[3\]: .* does not fit signed 12 bits"),
        ("order", (1, 3), -1, r"vector 1, order\[3\]: 2 is there twice"),
    ],
)
def test_a_bad_entry_is_refused_with_its_place(make, eigen, name, at, change, cause):
    arrays = copy.deepcopy(eigen[0]) | {"order": np.tile(np.arange(4), (5, 1))}
    arrays[name][at] += change
    assert re.search(cause, make(arrays, "--profile", "small"))


def test_the_real_trees_tables_are_real_and_have_two_levels_for_each_antenna(tmp_path):
    p, path = bb1.load_profile("fast", antennas=1, tree="real"), tmp_path / "own.npz"
    np.savez(path, R=[[5, 9], [0, 2]], v=[3, 4])
    (block,) = table_blocks(path, p)
    assert block.tables.start.tolist() == [[1, 0]] and block.order.tolist() == [[0, 1]]  # R⁻¹v = (-3, 2)
    np.savez(path, R=[[5, 9j], [0, 2]], v=[3, 4])
    with pytest.raises(bb1.InputError, match=r"vector 0, R\[0\]\[1\]: .* is not real"):
        list(table_blocks(path, p))


def test_files_that_hold_something_else(make):
    assert "no array named v: it holds R, z" in make({"R": R, "z": V})
    assert "R is 4 x 4, but for the profile and 1 vector it must be 3 x 3" in make({"R": np.eye(4), "v": V})
    assert "v is 3, but for the profile and 2 vectors it must be 2 x 3" in make({"R": [R, R], "v": V})
    assert "holds no words" in make(b"// nothing\n")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("; by hand\nMEMORY_INITIALIZATION_RADIX = 16;\nMEMORY_INITIALIZATION_VECTOR = 01, 00;\n", ".coe"),
        ("WIDTH=6;\nDEPTH=1;\nCONTENT\nBEGIN\n0 : 01;\nEND;\n", ".mif"),
        (":0100000001FE\n:00000001FF\n", "Intel HEX"),
        ("S104000001FA\n", "S-records"),
        # As hex digits, these would be a valid problem in which 2 reads as 16.
        ("\n".join(f"{word:06b}" for word in [1, 0, 1, 1, 0, 0, 1, 0, 1, 2, 1, 1]), "binary words"),
    ],
)
def test_other_memory_formats_are_refused_by_name(make, text, name):
    assert name in make(text.encode())


@pytest.mark.parametrize(
    "option",
    ["--count=1", "--seed=1", "--snr-db=3", "--users=2", "--input=h.mat", "--normalize", "--longest=9"],
)
def test_options_for_channels_are_refused(make, option):
    assert option.partition("=")[0] in make({"R": R, "v": V}, *TINY, option)


def test_the_set_serves_every_command(make, cli, tmp_path):
    make({"R": R, "v": V, "start": [1, 0, 3]}, *TINY, "--trace")
    assert cli("check", tmp_path / "set").status == 0
    for form in ("mat", "csv", "c", "hex"):
        assert cli("export", tmp_path / "set", "--format", form, "--out", tmp_path / form).status == 0
    assert "\n0,tables,0x2b,48,20,7" in (tmp_path / "csv/expected.csv").read_text()
    assert "H" not in scipy.io.loadmat(tmp_path / "mat/vectors.mat")
    again = ["vectors", "--tables", tmp_path / "set/stimulus.hex", *TINY, "--out"]
    assert "choose another folder" in cli(*again, tmp_path / "set").err
    assert "it has preprune=True" in cli(*again, tmp_path / "other", "--set", "preprune=false").err


@pytest.mark.slow
def test_directed_vectors_coverage_and_simulation(make, cli, tmp_path, need, eigen):
    need("iverilog")
    vectors = make(eigen[0], "--profile", "small", "--directed")
    assert [one.stimulus for one in vectors[:5]] == eigen[1] and len(vectors) > 5
    # Directed vectors sit on the edges of every format, and none may be refused.
    assert all(bb1.search(one.stimulus, "small") == one.expected for one in vectors)
    make({"R": R, "v": V})
    assert "0 directed vectors and 1 of 1 others" in cli("check", tmp_path / "set", "--coverage").out
    assert cli("sim", tmp_path / "set", "--simulator", "icarus").status == 0
    loss = cli("sim", tmp_path / "set", "--simulator", "icarus", "--level", "loss", "--max-loss-db", "1")
    assert loss.status == 2 and "channel" in loss.err


@pytest.mark.parametrize("name", ["small", "limited"])
def test_search_reproduces_a_stored_set(name):
    vectors = bb1.read_vectors(STORED / name)
    assert len(vectors) == len((STORED / name / "expected.hex").read_text().split())
    assert all(bb1.search(vector.stimulus, vectors.profile) == vector.expected for vector in vectors)


def test_search_takes_the_integers_that_a_bench_has():
    words = [int(word, 16) for word in WORDS]
    for stimulus in (words, np.array(words, "u1"), np.array(words, float), [LogicArray(w, 6) for w in words]):
        result = bb1.search(stimulus, tiny_profile())
        assert result == RESULT and result.x == 0x2B and not hasattr(result, "y")
    assert {type(value) for value in result.values()} == {int}


@pytest.mark.parametrize(
    ("at", "word", "cause"),
    [
        *[(4, word, r"word 4, R\[0\]\[1\]: .* is not an integer") for word in (1.5, "3f", None, 1j, True)],
        (4, LogicArray("01XX01"), "is not an integer"),
        *[(9, word, r"word 9, v\[0\]: .* does not fit unsigned 6 bits") for word in (-1, 64, 1 << 64)],
        (3, 7, r"^stimulus word 3, R\[0\]\[0\]: r has a diagonal"),
        (slice(0, 1), [], "the profile's 12 words, not 11"),
    ],
)
def test_search_refuses_what_a_file_would_be_refused_for(at, word, cause):
    words = [int(word, 16) for word in WORDS]
    words[at] = word
    with pytest.raises(bb1.InputError, match=cause):
        bb1.search(words, tiny_profile())


def test_search_refuses_a_false_eigenbound(eigen):
    words = list(eigen[1][0])
    words[19] += 1
    with pytest.raises(bb1.InputError, match=r"^lambda\[2\]: \d+ is not a lower bound"):
        bb1.search(words, "small")


@pytest.mark.parametrize("crlf_lines", [0, 7, -1])
def test_indexing_agrees_with_the_files_whatever_their_line_ends(tmp_path, crlf_lines):
    folder = shutil.copytree(STORED / "limited", tmp_path / "set")
    words = [int(word, 16) for word in (folder / "stimulus.hex").read_text().split()]
    for path in folder.glob("*.hex"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n", crlf_lines))
    vectors = bb1.read_vectors(str(folder))
    every = list(vectors)
    assert [word for vector in every for word in vector.stimulus] == words
    assert [vectors[k] for k in (0, 17, -1)] == [every[k] for k in (0, 17, -1)]
    for part in (slice(3, 9), slice(None, None, -13), slice(5, 5)):
        assert list(vectors[part]) == every[part]
    with pytest.raises(IndexError):
        vectors[len(every)]


def test_a_changed_set_is_not_read(tmp_path):
    folder = shutil.copytree(STORED / "limited", tmp_path / "set")
    lines = (folder / "expected.hex").read_text().split()
    (folder / "expected.hex").write_text("\n".join(lines[::-1]) + "\n")
    with pytest.raises(bb1.InputError, match=r"hash of expected\.hex"):
        bb1.read_vectors(folder)


@pytest.mark.parametrize("how", ["replaced", "written in place", "deleted"])
def test_a_set_that_changes_after_it_was_opened_is_not_read(tmp_path, how):
    folder = shutil.copytree(STORED / "limited", tmp_path / "set")
    vectors, path = bb1.read_vectors(folder), folder / "expected.hex"
    reversed_lines = "\n".join(path.read_text().split()[::-1]) + "\n"
    if how != "written in place":
        path.unlink()
    if how != "deleted":
        path.write_text(reversed_lines)
    for read in (list, lambda some: some[3]):
        with pytest.raises(bb1.InputError, match=r"expected\.hex has changed since"):
            read(vectors)


def test_a_set_that_is_written_again_with_the_same_words_is_still_read(tmp_path):
    folder = shutil.copytree(STORED / "limited", tmp_path / "set")
    vectors = bb1.read_vectors(folder)
    before = list(vectors)
    folder.rename(tmp_path / "old")
    shutil.copytree(STORED / "limited", folder)
    assert list(vectors) == before


def test_a_million_vectors_are_not_held_in_memory(make, tmp_path):
    make(" ".join(WORDS).encode())
    folder = tmp_path / "set"
    manifest = json.loads((folder / "manifest.json").read_text()) | {"channel_vectors": 10**6}
    for path in folder.glob("*.hex"):
        path.write_bytes(path.read_bytes() * 10**6)
        manifest["sha256"][path.name] = digest(path)
    (folder / "manifest.json").write_text(json.dumps(manifest))
    tracemalloc.start()
    try:
        vectors = bb1.read_vectors(folder)
        assert vectors[999_999].expected == next(iter(vectors)).expected == RESULT
        assert tracemalloc.get_traced_memory()[1] < 16 << 20  # stimulus.hex alone has 36 MB
    finally:
        tracemalloc.stop()
