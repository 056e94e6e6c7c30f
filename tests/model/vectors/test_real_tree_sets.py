"""Vector sets on the real tree, from `bb1 vectors` to each export."""

import csv
import json

import numpy as np
import pytest
import scipy.io

import bb1
from model.vectors.exports.export_sets import export, make_set, manifest, replace_words, shell
from strategies import channels

B = 40  # x has 80 bits, and so three limbs


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("real") / "set"
    return make_set(folder, "massive", 3, "--no-directed", "--trace", "--snr-db=-3", antennas=B, v_bits=10)


def joined(limbs):
    return sum(int(limb) << 32 * k for k, limb in enumerate(limbs))


def test_a_set_holds_what_the_public_functions_give(folder, cli):
    assert cli("check", folder).status == 0
    vectors = bb1.read_vectors(folder)
    problems = zip(*(np.load(folder / f"{name}.npy") for name in ("H", "s", "n0")), strict=True)
    for vector, problem in zip(vectors, problems, strict=True):
        assert len(vector.stimulus) == 2 * B + B * (2 * B + 1) + 2 * B and max(vector.stimulus) >> 9 == 1
        assert bb1.search(vector.stimulus, vectors.profile) == vector.expected
        quantized = bb1.quantize(*problem, vectors.profile)
        assert (quantized.stimulus, quantized.order.tolist()) == (vector.stimulus, vector.order)
        signs = np.empty(2 * B)
        signs[vector.order] = [1 - 2 * (vector.expected.x >> k & 1) for k in range(2 * B)]
        x = bb1.solve_fixed(*problem, vectors.profile).x
        assert np.allclose(x * np.sqrt(2 * B), signs[:B] + 1j * signs[B:])
    assert 0 <= manifest(folder)["summary"]["mse_loss_db"] < 0.02


def test_the_quantized_tables_have_the_scale_of_the_real_problem():
    (H,), (s,) = channels(1, 1, 2, 5)
    found = bb1.quantize(3 * H, 100 * s, 0.5, bb1.load_profile("massive", antennas=5, r_bits=16, v_bits=16))
    A = 3 * np.block([[H.real, -H.imag], [H.imag, H.real]])[:, found.order]
    R, w = found.r.get_val(), found.v.get_val()
    loading = R.T @ R - A.T @ A
    assert np.allclose(loading, np.diag(loading.diagonal()), atol=0.01)
    assert loading.trace() == pytest.approx(10 * 2 * 0.5, rel=0.01)
    assert np.allclose(R.T @ w, A.T @ np.concatenate([s.real, s.imag]) * 100, atol=0.1)


def test_check_names_the_top_bit_of_x(folder, cli, tmp_path):
    copy = make_set(tmp_path / "set", "massive", 2, "--no-directed", "--snr-db=-3", antennas=B)
    words = [int(word, 16) for word in (copy / "expected.hex").read_text().split()]
    replace_words(copy, expected=[words[0], words[1] ^ 1 << 2 * B - 1])
    outcome = cli("check", copy)
    assert outcome.status == 1 and "vector 1: x is" in outcome.out + outcome.err


@pytest.mark.parametrize("name", ["hex", "mat", "npz"])
def test_own_tables_give_the_same_results(name, folder, cli, tmp_path):
    path = folder / "stimulus.hex"
    if name != "hex":
        path = export(folder, "mat", tmp_path / "mat") / "vectors.mat"
    if name == "npz":
        stored, path = scipy.io.loadmat(path), tmp_path / "tables.npz"
        np.savez(path, **{key: np.moveaxis(stored[key], -1, 0) for key in ("r", "v")})
    profile = ["--profile", "massive", f"--set=antennas={B}", "--set=v_bits=10"]
    assert cli("vectors", "--tables", path, *profile, "--out", tmp_path / "set").status == 0
    for ours, theirs in zip(bb1.read_vectors(folder), bb1.read_vectors(tmp_path / "set"), strict=True):
        assert (ours.expected.x, ours.expected.n) == (theirs.expected.x, theirs.expected.n)
        assert name == "npz" or ours.expected == theirs.expected
        assert name != "mat" or ours.order == theirs.order


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"v": [1j, 1]}, "v[0]: 0+1j is not real"),
        ({"start": [2, 0]}, "start[0]: 2 does not fit unsigned 1 bit"),
        ({"order": [0, 2]}, "is not an index from 0 to 1"),
    ],
)
def test_tables_of_the_complex_tree_are_refused(tables, cause, cli, tmp_path):
    np.savez(tmp_path / "own.npz", **{"R": np.eye(2), "v": [1, 1]} | tables)
    profile = ["--profile", "massive", "--set=antennas=1"]
    outcome = cli("vectors", "--tables", tmp_path / "own.npz", *profile, "--out", tmp_path / "set")
    assert outcome.status == 2 and cause in outcome.err


def test_csv_and_mat_hold_every_bit(folder, tmp_path):
    vectors, out = bb1.read_vectors(folder), export(folder, "csv", tmp_path / "csv")
    stimulus, expected, trace = (
        list(csv.DictReader((out / f"{name}.csv").read_text().splitlines()))
        for name in ("stimulus", "expected", "trace")
    )
    stored = scipy.io.loadmat(export(folder, "mat", tmp_path / "mat") / "vectors.mat", simplify_cells=True)
    for k, vector in enumerate(vectors):
        assert [int(cell) % 1024 for cell in stimulus[k].values()] == [k, *vector.stimulus]
        assert int(stimulus[k]["r_3_79"]) == stored["r"][3, 79, k] == vector.tables.r[3][79][0]
        assert int(expected[k]["x"], 16) == joined(stored["expected"]["x"][:, k]) == vector.expected.x
        assert int(expected[k]["order_79"]) == stored["order"][79, k] == vector.order[79]
    assert [int(row["x"], 16) for row in trace] == [joined(limbs) for limbs in stored["trace"]["x"].T]
    assert len(trace) == sum(vector.expected.nodes for vector in vectors)


def test_a_c_program_reads_x_in_limbs(folder, tmp_path, need):
    need("cc")
    out = export(folder, "c", tmp_path / "c")
    (out / "main.c").write_text("""#include <stdio.h>
        #include "bb1_vectors.h"
        int main(void) {
          for (int k = 0; k < BB1_X_LIMBS; k++) printf("%u ", (unsigned)bb1_expected[2].x[k]);
          printf("%d %u", bb1_order[2][BB1_TREE_LEVELS - 1], (unsigned)bb1_trace[0].level);
          return !(bb1_stimulus[0][BB1_R_ADDRESS] && bb1_expected_words[0][1] && bb1_trace_words[0][0]);
        }""")
    status, output = shell("cc -std=c99 -Wall -Werror -pedantic main.c && ./a.out", out)
    assert status == 0, output
    (*limbs, last, level), vector = map(int, output.split()), bb1.read_vectors(folder)[2]
    assert (joined(limbs), last, level) == (vector.expected.x, vector.order[-1], 2 * B - 1)


@pytest.mark.parametrize(("antennas", "noise"), [(32, "10 dB"), (64, "4 dB"), (128, "0 dB")])
def test_the_default_snr_falls_for_large_arrays(antennas, noise, tmp_path):
    made = manifest(make_set(tmp_path / "set", "massive", 1, "--no-directed", antennas=antennas))
    assert made["source"]["noise"] == noise and made["summary"]["nodes"] < 100_000


def test_files_name_the_tree_and_the_loading_only_where_they_differ(folder, cli, tmp_path):
    assert {"tree": "real", "loading": "weighted"}.items() <= manifest(folder)["profile"].items()
    usual = make_set(tmp_path / "set", "small", 1, "--no-directed", tree="complex", loading="uniform")
    assert not {"tree", "loading"} & manifest(usual)["profile"].keys()
    assert "TREE" not in (export(usual, "c", tmp_path / "c") / "bb1_vectors.h").read_text()
    assert "tree" not in json.loads((tmp_path / "c" / "export.json").read_text())["profile"]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("antennas=129", "less than or equal to 128"),
        ("tree=complex", "less than or equal to 32"),
        ("bound=eigen", "projection bound only"),
        ("stack_depth=257", "less than or equal to 256"),
    ],
)
def test_a_profile_past_the_limits_is_refused(setting, cause, cli, tmp_path):
    outcome = cli("vectors", "--profile", "massive", "--set", setting, "--out", tmp_path / "set")
    assert outcome.status == 2 and cause in outcome.err
