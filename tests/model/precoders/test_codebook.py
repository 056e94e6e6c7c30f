import csv
import hashlib
import itertools
import json
import re

import numpy as np
import pytest

import bb1
from bb1.channels.modulation import MODULATIONS, constellation

H = np.random.default_rng(5).normal(size=(2, 5, 2)) @ [1, 1j] / np.sqrt(2)
COARSE = {"antennas": 5, "r_bits": 3, "v_bits": 3, "v_rounding": "floor"}
BIT_TRUE = ["--profile", "fast", *(f"--set={key}={value}" for key, value in COARSE.items())]


@pytest.fixture
def codebook(cli, tmp_path):
    """Run the command, and return its outcome, the manifest and the x of each ROM word."""

    def make(*arguments, H=H):
        np.save(tmp_path / "h.npy", H)
        outcome = cli("codebook", tmp_path / "h.npy", "--snr-db", 10, "--out", tmp_path / "rom", *arguments)
        if outcome.status:
            return outcome, None, None
        words = [int(line, 16) for line in (tmp_path / "rom/codebook.mem").read_text().split()]
        parts = np.array([[1.0 - 2 * (word >> bit & 1) for bit in range(2 * H.shape[-1])] for word in words])
        manifest = json.loads((tmp_path / "rom/manifest.json").read_text())
        return outcome, manifest, parts.view(complex) / np.sqrt(2 * H.shape[-1])

    return make


def symbol_vectors(modulation, users=2):
    return np.array(list(itertools.product(constellation(modulation), repeat=users)))


def unfolded(manifest, stored):
    """The look-up of the manual, from the manifest alone."""
    points, fold = np.array(manifest["constellation"]) @ [1, 1j], manifest["fold"]
    for labels in itertools.product(range(len(points)), repeat=2):
        turn = 1j ** fold["quarter_turns"][labels[0]]
        first, second = (abs(points - points[label] / turn).argmin() for label in labels)
        yield turn * stored[fold["stored_labels"].index(first) * len(points) + second]


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_holds_the_optimum_of_every_symbol_vector(codebook, tmp_path, modulation):
    best = bb1.precode("exhaustive", H, symbol_vectors(modulation), 0.1)
    _, manifest, x = codebook("--modulation", modulation)
    np.testing.assert_allclose(x, best.x)
    assert manifest["searches"] == len(x) // (2 if modulation == "bpsk" else 4)
    rows = list(csv.DictReader((tmp_path / "rom/entries.csv").read_text().splitlines()))
    np.testing.assert_allclose(
        [[float(row[k]) for row in rows] for k in ("beta", "mse")], [best.beta, best.mse]
    )

    _, manifest, x = codebook("--modulation", modulation, "--fold")
    assert len(x) == manifest["searches"]
    np.testing.assert_allclose(list(unfolded(manifest, x)), best.x)


def test_bit_true_rom_is_the_engines_answer_where_symmetry_fails(codebook):
    engine = bb1.solve_fixed(H, symbol_vectors("16qam"), 0.1, bb1.load_profile(**COARSE)).x
    np.testing.assert_allclose(codebook("--modulation", "16qam", *BIT_TRUE)[2], engine)

    outcome, manifest, x = codebook("--modulation", "16qam", "--fold", *BIT_TRUE)
    differing = (~np.isclose(list(unfolded(manifest, x)), engine).all(axis=1)).sum()
    assert manifest["fold"]["differing"] == differing > 0
    assert f"for {differing} of 256 symbol vectors" in outcome.err


def test_counts_entries_whose_search_was_cut_short(codebook):
    p = bb1.load_profile(**COARSE, node_budget=5)
    cut = bb1.solve_fixed(H, symbol_vectors("qpsk"), 0.1, p).budget_hit.sum()
    outcome, manifest, _ = codebook(*BIT_TRUE, "--set", "node_budget=5")
    assert manifest["flagged"] == cut > 0
    assert "hit the node budget" in outcome.err


def test_image_is_bare_words_with_a_final_newline(codebook, tmp_path):
    _, manifest, _ = codebook()
    image = (tmp_path / "rom/codebook.mem").read_bytes()
    assert re.fullmatch(rb"([0-3][0-9a-f]{2}\n){16}", image)
    assert (manifest["version"], manifest["sha256"]["codebook.mem"]) == (1, hashlib.sha256(image).hexdigest())


def test_words_of_64_bits(codebook):
    # With one user and equal gains, every antenna sends the symbol itself.
    _, _, x = codebook(H=np.ones((1, 32)))
    np.testing.assert_allclose(x, symbol_vectors("qpsk", 1).repeat(32, axis=1) / np.sqrt(32))


def test_picks_a_realization(codebook):
    _, _, x = codebook("--realization", 1, H=np.array([H.conj(), H]))
    np.testing.assert_allclose(x, bb1.precode("exhaustive", H, symbol_vectors("qpsk"), 0.1).x)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--modulation", "64qam"], "64^4 symbol vectors, past the limit"),
        (["--profile", "fast"], "5 antennas and the profile 12"),
        (["--set", "r_bits=4"], "needs a profile"),
        (["--realization", 1], "realizations 0 to 0"),
    ],
)
def test_refuses_bad_input(codebook, tmp_path, arguments, message):
    outcome, _, _ = codebook(*arguments, H=np.ones((4, 5)))
    assert outcome.status == 2 and message in outcome.err
    assert not (tmp_path / "rom").exists()


def test_a_saturated_search_is_flagged_in_the_codebook_and_by_solve(codebook, cli, tmp_path):
    settings = {"antennas": 5, "users": 2, "a_bits": 15}
    options = ["--profile=stream", *(f"--set={key}={value}" for key, value in settings.items())]
    outcome, manifest, x = codebook("--modulation=16qam", *options)
    s = symbol_vectors("16qam")
    found = bb1.solve_fixed(H, s, 0.1, bb1.load_profile("stream", **settings))
    assert np.allclose(x, found.x)
    assert 0 < manifest["flagged"] == found.saturated.sum() < len(s) and "saturated" in outcome.err
    for k in (found.saturated.argmin(), found.saturated.argmax()):
        symbols = ",".join(map(str, s[k]))
        printed = cli("solve", tmp_path / "h.npy", f"--symbols={symbols}", *options).out
        assert ("saturated" in printed) == found.saturated[k]


def test_a_profile_for_other_users_is_refused(codebook, cli, tmp_path):
    options = ("--profile=stream", "--set=antennas=5")
    for outcome in (codebook(*options)[0], cli("solve", tmp_path / "h.npy", *options)):
        assert outcome.status == 2 and "2 users and the profile 3" in outcome.err
    assert not (tmp_path / "rom").exists()
