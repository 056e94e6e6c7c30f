"""Level `loss`: an engine with its own arithmetic is scored on the unquantized channel."""

import csv
import itertools
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import bb1
from bb1.vectors import open_set, score
from bb1_tb import assert_passes
from bb1_tb.runner.interval import loss_of
from bb1_tb.runner.loss import LossReport
from rtl_tb.benches import ENGINE, WRAPPED, expected, make_set, rerun, with_directed, write_dut


def truncating(folder, dropped):
    """The DUT file of the reference engine with the lowest bits of each product cut off."""
    for sources in ENGINE:
        rtl = shutil.copytree(Path(sources).parent, folder / "rtl", dirs_exist_ok=True)
    text, count = re.subn(
        r"(WHOLE_[NA]_BITS'\(\w+\) \* WHOLE_[NA]_BITS'\(\w+\))",
        rf"(\1 >>> {dropped} <<< {dropped})",
        (rtl / "bb1_sums.sv").read_text(),
    )
    assert count == 5
    (rtl / "bb1_sums.sv").write_text(text)
    return write_dut(folder, sources=["rtl/*.sv", WRAPPED["sources"][-1]], timeout=None)


def channels(folder):
    return [np.load(folder / name) for name in ("H.npy", "s.npy", "n0.npy")]


def least_mse(H, s, n0):
    """By trying every x, with the best real factor for each."""
    users, antennas = H.shape
    x = np.array(list(itertools.product((1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j), repeat=antennas)))
    y = x @ H.T / np.sqrt(2 * antennas)
    return np.vdot(s, s).real - ((y @ s.conj()).real ** 2 / ((abs(y) ** 2).sum(axis=1) + users * n0)).max()


@pytest.fixture(scope="module")
def coarse(tmp_path_factory):
    """Words of three bits, so that the model itself misses the optimum."""
    return make_set(tmp_path_factory.mktemp("sets") / "coarse", "fast", 12, antennas=4, r_bits=3, v_bits=3)


def test_x_is_scored_in_antenna_order_against_the_true_optimum(coarse):
    opened, given = open_set(coarse), channels(coarse)
    scores = score(opened, {index: result["x"] for index, result in enumerate(expected(coarse))})
    assert scores.optimum_mse == pytest.approx([least_mse(*one) for one in zip(*given, strict=True)])
    assert scores.mse == pytest.approx(bb1.solve_fixed(*given, opened.profile).mse)
    assert scores.same_as_model.all() and 0 < scores.same_as_optimum.sum() < 12


def test_a_vector_whose_optimum_is_out_of_reach_still_counts(tmp_path, monkeypatch):
    monkeypatch.setattr("bb1.vectors.scoring._OPTIMUM_BUDGET", 6)
    folder = make_set(tmp_path / "set", "fast", 8, antennas=6, node_budget=6)
    least = np.array([least_mse(*one) for one in zip(*channels(folder), strict=True)])
    constant = score(open_set(folder), dict.fromkeys(range(8), 0))
    assert len(constant.vectors) == 8 and constant.unproven.any()
    assert (constant.optimum_mse >= least - 1e-9).all() and not LossReport(constant, 1, {}).passed
    own = score(open_set(folder), {index: result["x"] for index, result in enumerate(expected(folder))})
    assert "The true loss may be larger" in str(LossReport(own, 9, {}))


def test_an_inverted_x_is_not_put_right(coarse):
    scores = score(open_set(coarse), {3: expected(coarse)[3]["x"] ^ 0xFF})
    assert scores.inverted.all() and scores.mse == pytest.approx([3]) and not scores.same_as_model.any()


def test_the_loss_decides_and_is_told_with_its_vectors(coarse, sim, tmp_path):
    given, folder = channels(coarse), with_directed(coarse, tmp_path / "set", ["one", "other"])
    mse = bb1.solve_fixed(*given, open_set(coarse).profile).mse[:10]
    least = np.array([least_mse(*one) for one in zip(*given, strict=True)])[:10]
    db, each = 10 * np.log10(mse.sum() / least.sum()), 10 * np.log10(mse / least)
    dut, table = write_dut(tmp_path), tmp_path / "results.csv"

    outcome = sim(folder, "--dut", dut, "--level", "loss", "--max-loss-db", db - 0.001, "--results", table)
    assert outcome.status == 1 and outcome.out.startswith(f"FAIL: the loss in MSE is {db:.4f} dB, above")
    assert f"same x in {(each < 1e-9).sum()} of 10" in outcome.out and "same x in 10 of 10" in outcome.out
    assert re.search(rf"worst vectors +{each.argmax()} \({each.max():.3f} dB\)", outcome.out)
    assert "2 vectors without a channel: 10, 11" in outcome.out and "--max-loss-db" in rerun(outcome)
    rows = list(csv.DictReader(table.open()))
    assert [float(row["loss_db"]) for row in rows[:10]] == pytest.approx(each, abs=1e-5)
    assert [row["status"] for row in rows[9:]] == ["scored", "left out", "left out"]

    text = assert_passes(folder, dut, simulator="icarus", level="loss", max_loss_db=db + 0.001, longest=99)
    assert "ran 12 vectors" in text and "2 vectors without a channel" in text
    assert "The interval reaches past the limit" in text and "no proof of correctness" in text


@pytest.mark.slow
def test_an_engine_that_truncates_its_products_is_judged_by_its_loss(sim, tmp_path):
    folder = make_set(tmp_path / "set", "fast", 12, antennas=4)
    fine, crude = truncating(tmp_path / "fine", 4), truncating(tmp_path / "crude", 13)
    assert "the result differs" in sim(folder, "--dut", fine, "--vector", 0).out
    passed = sim(folder, "--dut", fine, "--level", "loss", "--max-loss-db", 0.1)
    assert passed.status == 0 and "; 0 reset tests" not in passed.out, passed
    failed = sim(folder, "--dut", crude, "--level", "loss", "--max-loss-db", 0.1)
    assert failed.status == 1 and "above the limit of 0.1 dB" in failed.out, failed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("NEGATED", r"the loss in MSE is .*x has the wrong sign +2\n"),
        ("KEEPS_STATE", r"vector \d, .*differs from the engine's own earlier answer\n  n on"),
        ("TOP_BIT", "vector 2: the result differs\n  padding"),
    ],
)
def test_what_is_no_arithmetic_still_fails(fault, message, faulty, failure):
    text = failure(faulty(fault), level="loss")
    assert re.match(message, text, re.DOTALL), text


def test_a_limit_that_nothing_could_fail_is_pointed_out(tmp_path):
    noisy = make_set(tmp_path / "set", "fast", 4, "--snr-db=-25", antennas=3)
    scores = score(open_set(noisy), dict.fromkeys(range(4), 0))
    assert "No x can fail this limit" in str(LossReport(scores, 0.1, {}))


@pytest.mark.slow
def test_to_score_none_of_the_chosen_vectors_is_no_pass(tiny, sim, tmp_path):
    folder = with_directed(tiny, tmp_path / "set", ["last"])
    for options in ((), ("--longest", 99)):
        outcome = sim(folder, "--level", "loss", "--vector", 5, *options)
        assert outcome.status == 2 and "can score none" in outcome.err and not outcome.out


def test_a_set_without_channels_is_refused_at_once(tiny, cli, tmp_path):
    outcome = cli("sim", with_directed(tiny, tmp_path / "set", list("abcdef")), "--level", "loss")
    assert outcome.status == 2 and "has none" in outcome.err


def test_a_limit_must_be_a_number_and_belong_to_the_level(tiny, cli, tmp_path):
    for limit in ("nan", "inf", "-0.1"):
        outcome = cli("sim", tiny, "--level", "loss", "--max-loss-db", limit)
        assert outcome.status == 2 and "from 0 up" in outcome.err
    assert "the level is exact" in cli("sim", tiny, "--max-loss-db", 1).err
    for limit in (True, "0.1"):
        with pytest.raises(bb1.InputError, match="from 0 up"):
            assert_passes(tiny, write_dut(tmp_path), level="loss", max_loss_db=limit)


@pytest.mark.parametrize("count", [5, 100])
def test_the_interval_covers_the_loss_of_many_more_problems(count):
    random = np.random.default_rng(7)
    H = (random.normal(size=(20_000, 2, 4, 2)) @ [1, 1j]) / np.sqrt(2)
    s = random.choice([1, -1], (20_000, 2, 2)) @ [1, 1j] / np.sqrt(2)
    best = bb1.solve(H, s, 0.1).mse
    mse = bb1.solve_fixed(H, s, 0.1, bb1.load_profile("fast", antennas=4, r_bits=5, v_bits=5)).mse
    truth = 10 * np.log10(mse.sum() / best.sum())
    losses = [
        loss_of(*sample) for sample in zip(mse.reshape(-1, count), best.reshape(-1, count), strict=True)
    ][:200]
    assert np.mean([one.low <= truth <= one.high for one in losses]) >= 0.95
    whole = loss_of(mse, best)
    assert whole.db == pytest.approx(truth) and whole.high - whole.low < truth / 2
