"""Sets of the whole chip: H and its symbols in, and x in antenna order out."""

import itertools
import subprocess
import sys

import numpy as np
import pytest

import bb1
from bb1.spec.factor import Channel, factor
from bb1.spec.port_words import channel_length, result_fields
from bb1.support.errors import InputError
from bb1.vectors.read import open_set
from bb1.vectors.scoring import score
from model.vectors.exports.export_sets import export, make_set, manifest, replace_words

SMALL = {"factor": "engine", "antennas": 4, "users": 2}


@pytest.fixture(scope="module", params=["realtime", "stream"])
def folder(request, tmp_path_factory):
    return make_set(tmp_path_factory.mktemp("chip") / "set", request.param, 30, **SMALL)


def file_words(folder, memory):
    return [int(line, 16) for line in (folder / f"{memory}.hex").read_text().split()]


def sign_bits(x):
    return sum(int(part < 0) << bit for bit, part in enumerate(x.view(float)))


def routes_of(vectors, antennas):
    routes = set()
    for vector in vectors:
        for level, column in enumerate(vector.order):
            bit = (2 * column) if column < antennas else (2 * (column - antennas)) + 1
            routes.add((level, bit, (vector.expected.x >> bit) & 1))
    return routes


def test_x_is_that_of_solve_fixed_in_antenna_order(folder):
    stored = bb1.read_vectors(folder)
    found = bb1.solve_fixed(*(np.load(folder / f"{name}.npy") for name in ("H", "s", "n0")), stored.profile)
    assert manifest(folder)["version"] == 4
    assert [vector.expected.x for vector in stored[:30]] == [sign_bits(x) for x in found.x]
    scores = score(open_set(folder), {vector.index: vector.expected.x for vector in stored[:30]})
    assert np.allclose(scores.mse, found.mse)


def test_each_vector_has_the_tables_that_the_specification_makes_of_its_words(folder):
    stored = bb1.read_vectors(folder)
    p = stored.profile
    for vector in stored[::7]:
        _, low, high, *rest = vector.stimulus[: channel_length(p)]
        h = [word - 1024 if word >= 512 else word for word in rest[-16:]]
        found = factor(p, Channel(np.reshape(h, (4, 4)).tolist(), low + (1024 * high), sum(rest[:-16])))
        assert [[re for re, _ in row] for row in vector.tables.r] == found.r
        assert [[re for re, _ in row] for row in vector.tables.m] == found.m
        assert (vector.order, vector.expected.imprecise) == (found.order, found.imprecise)
        assert bb1.search(vector.stimulus, p) == vector.expected


def test_blocks_of_any_size_give_one_set(folder, tmp_path, cli, monkeypatch):
    whole = list(bb1.read_vectors(folder))
    for module in ("read", "write", "chip_directed"):
        monkeypatch.setattr(f"bb1.vectors.{module}.block_size", lambda p: 9)
    name = "realtime" if manifest(folder)["profile"].get("beta") else "stream"
    again = make_set(tmp_path / "set", name, 30, **SMALL)
    assert manifest(again)["sha256"] == manifest(folder)["sha256"]
    assert list(bb1.read_vectors(again)) == whole
    assert cli("check", again).status == 0


def test_reading_needs_no_numba(folder):
    program = f"import bb1, sys; list(bb1.read_vectors({str(folder)!r})); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_directed_vectors_cover_the_join_and_claim_no_more(folder, cli):
    stored, summary = bb1.read_vectors(folder), manifest(folder)["summary"]
    directed = list(stored[30:])
    assert len(routes_of(directed, 4)) == summary["join"]["routes"] == summary["join"]["most_routes"]
    flags = "".join(str(vector.expected.imprecise) for vector in directed)
    assert "01010" in flags
    lengths = np.unique([vector.channel for vector in directed], return_counts=True)[1]
    assert lengths.min() == 1 and lengths.max() > 64
    assert min(re for vector in directed for re, _ in vector.tables.s) == -(2 ** (stored.profile.s_bits - 1))
    assert "coverage" not in summary
    refused = cli("check", folder, "--coverage")
    assert refused.status == 2 and "--block factor" in refused.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "antennas", "users"), [("stream", 12, 3), ("realtime", 12, 3), ("realtime", 32, 4)]
)
def test_every_level_reaches_every_bit_of_x_with_both_signs(name, antennas, users, tmp_path, cli):
    folder = make_set(tmp_path / "set", name, 0, factor="engine", antennas=antennas, users=users)
    every = set(itertools.product(range(2 * antennas), range(2 * antennas), (0, 1)))
    imaginary_at_level_0 = {(level, bit, sign) for level, bit, sign in every if level == 0 and bit % 2}
    assert routes_of(bb1.read_vectors(folder), antennas) == every - imaginary_at_level_0
    assert "route" not in cli("check", folder, "--results", folder / "expected.hex").out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "antennas", "fields"),
    [("realtime", 3, ["n"]), ("realtime", 12, ["n"]), ("stream", 12, ["n", "a", "saturated"])],
)
def test_each_bit_of_the_sums_is_1_in_some_result(name, antennas, fields, tmp_path):
    system = {"factor": "engine", "antennas": antennas, "users": 2 if antennas == 3 else 3}
    stored = bb1.read_vectors(make_set(tmp_path / "set", name, 0, **system))
    for field in fields:
        raised = np.bitwise_or.reduce([vector.expected[field] for vector in stored])
        assert raised == result_fields(stored.profile)[field].mask


def test_a_pass_and_an_export_count_the_routes_that_a_set_lacks(tmp_path, cli, monkeypatch):
    monkeypatch.setattr("bb1.vectors.chip_directed._MOST_TRIES", 2)
    folder = make_set(tmp_path / "set", "realtime", 0, **SMALL)
    missing = (2 * ((8 * 8) - 4)) - len(routes_of(bb1.read_vectors(folder), 4))
    outcome = cli("check", folder, "--results", folder / "expected.hex")
    assert missing > 1 and outcome.status == 0 and f"; {missing} routes from a level" in outcome.out
    package = export(folder, "hex", tmp_path / "out") / "bb1_set_pkg.sv"
    assert f"MISSING_ROUTES = {missing};" in package.read_text()


def test_a_searchs_tables_are_no_stimulus_for_a_chip(folder):
    stored = bb1.read_vectors(folder)
    with pytest.raises(InputError, match="a chip starts from H"):
        bb1.search(stored[0].tables, stored.profile)


def test_no_directed_search_is_longer_than_asked(tmp_path):
    folder = make_set(tmp_path / "set", "stream", 0, "--longest=30", **SMALL)
    assert 15 < max(vector.expected.nodes for vector in bb1.read_vectors(folder)) <= 30
    assert manifest(folder)["summary"]["join"]["left_out"] > 0


def test_the_summary_counts_the_flag(tmp_path, capfd):
    folder = make_set(tmp_path / "set", "stream", 28, "--no-directed", "--snr-db=60", **SMALL)
    raised = sum(vector.expected.imprecise for vector in bb1.read_vectors(folder))
    shown = capfd.readouterr().out
    assert raised and f"{raised} imprecise" in shown and "--set factor=host" in shown


@pytest.mark.parametrize(
    ("memory", "line", "change", "named"),
    [
        # A frame has the header, the shift, 36 words of R, 32 of M, 8 of the order and the flag.
        ("factors", 79 + 4, 1, "factors.hex, line 83: channel 1, of vector 2: R[0][1] is"),
        ("factors", 71, 1, "order[0] is"),
        ("factors", 79, 1, "factors.hex, line 79: channel 0, of vector 0: the flag imprecise is 0x1 in"),
        ("order", 10, 1, "order.hex, line 10: vector 1: order[1] is"),
        ("expected", 3, 1, "expected.hex, line 3: vector 2: x is"),
        ("expected", 3, None, "vector 2: imprecise is 0x1 in the file and 0x0 in the model"),
        ("stimulus", 6, 256, "factors.hex, line"),
        ("trace", 2, 8, "trace.hex, line 2: vector 0, node 2: x is"),
    ],
)
def test_check_names_what_differs(memory, line, change, named, tmp_path, cli):
    options = ("--no-directed", "--trace", "--symbols-per-channel=2")
    folder = make_set(tmp_path / "set", "realtime", 4, *options, **SMALL)
    assert cli("check", folder).status == 0
    words = file_words(folder, memory)
    words[line - 1] ^= change or 1 << (manifest(folder)["formats"]["expected.hex"]["bits"] - 1)
    replace_words(folder, **{memory: words})
    checked = cli("check", folder)
    assert checked.status == 1 and named in checked.out + checked.err


@pytest.mark.parametrize(("kept", "cause"), [(-1, "ends too early"), (None, "goes on after")])
def test_factors_of_the_wrong_length_are_refused(kept, cause, tmp_path):
    folder = make_set(tmp_path / "set", "realtime", 20, "--no-directed", **SMALL)
    words = file_words(folder, "factors")
    replace_words(folder, factors=words[:kept] if kept else [*words, 0])
    with pytest.raises(InputError, match=f"factors.hex {cause}"):
        list(bb1.read_vectors(folder))


def test_a_teams_own_words_of_h_give_the_same_results(folder, tmp_path, cli):
    name = "realtime" if manifest(folder)["profile"].get("beta") else "stream"
    options = [f"--set={key}={value}" for key, value in SMALL.items()]
    assert cli("export", folder, "--format=mat", "--out", tmp_path / "mat").status == 0
    for k, source in enumerate([folder / "stimulus.hex", tmp_path / "mat" / "vectors.mat"]):
        out = tmp_path / str(k)
        assert cli("vectors", "--profile", name, *options, "--tables", source, "--out", out).status == 0
        for memory in ("stimulus", "factors", "expected"):
            assert file_words(out, memory) == file_words(folder, memory)


@pytest.mark.parametrize("name", ["realtime", "stream"])
def test_quantize_shows_the_words_that_the_chip_takes(name):
    p, H = bb1.load_profile(name, **SMALL), np.random.default_rng(1).normal(size=(2, 8)).view(complex) / 100
    found = bb1.quantize(H, [1 + 1j, 1 - 1j], 1e-5, p)
    assert abs(found.h.get_val() - H).max() < 2.0**-found.h.n_frac < abs(H).max() / 128
    assert found.imprecise is False
    if name == "stream":
        assert found.gain is None and found.d.get_val() == pytest.approx(2e-5, rel=1e-2)
    else:
        assert found.gain.val == found.stimulus[3]
    assert bb1.search(found, p) == bb1.search(found.stimulus, p)


def test_solve_profile_and_codebook_show_the_flag(tmp_path, cli):
    np.save(tmp_path / "H.npy", np.random.default_rng(1).normal(size=(2, 8)).view(complex))
    chip = ["--profile=stream", *(f"--set={key}={value}" for key, value in SMALL.items())]
    for snr, flagged in ((10, False), (60, True)):
        common = (tmp_path / "H.npy", *chip, f"--snr-db={snr}")
        assert ("imprecise" in cli("solve", *common).out) == flagged
        assert ("imprecise" in cli("codebook", *common, "--out", tmp_path / "rom").err) == flagged
    text = cli("profile", *chip).out
    assert (
        "From the factorizer to the search: 79 words" in text and "unsigned 20 bits in squared LSBs" in text
    )
    (tmp_path / "chip.toml").write_text(text)
    assert bb1.load_profile(tmp_path / "chip.toml") == bb1.load_profile("stream", **SMALL)
