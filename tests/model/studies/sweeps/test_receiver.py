"""What the users know of beta: that of each symbol vector, or one for each channel."""

import csv
import json

import numpy as np
import pytest
from scipy import optimize, stats

import bb1
from bb1.channels.scenario import Scenario
from bb1.studies.sweeps.receiver import channel_beta, expected_errors

SYSTEM = ("--antennas=6", "--users=2", "--snr-db=12", "--precision=0")


def first_row(cli, folder, *options):
    outcome = cli("ber", *SYSTEM, *options, "--out", folder)
    assert outcome.status == 0, outcome.err
    return next(csv.DictReader((folder / "results.csv").read_text().splitlines())), outcome.out


def precoded(channels, receiver="channel", modulation="16qam"):
    trials = Scenario(2, 6, modulation, symbols_per_channel=5, receiver=receiver).block(0, channels).draw()
    return trials, bb1.solve(trials.H, trials.s, 10**-1.2)


def test_the_gain_of_a_channel_has_the_least_mse():
    trials, result = precoded(3)
    heard = np.einsum("nub,nb->nu", trials.H, result.x)
    for rows, beta in zip(np.split(np.arange(15), 3), channel_beta(trials, result.x, 0.1)[::5], strict=True):
        best = optimize.minimize_scalar(
            lambda b, rows=rows: np.mean(abs(trials.s[rows] - b * heard[rows]) ** 2) + (b * b * 0.1)
        )
        assert beta == pytest.approx(best.x, rel=1e-5)


def test_the_symbol_error_rate_is_that_of_drawn_noise():
    trials, result = precoded(4)
    n0, levels = 10**-1.2, np.array([-3, -1, 1, 3]) / np.sqrt(10)
    noise = np.random.default_rng(1).normal(size=(4000, 20, 2, 2)) @ [1, 1j] * np.sqrt(n0 / 2)
    heard = channel_beta(trials, result.x, n0)[:, None] * (
        np.einsum("nub,nb->nu", trials.H, result.x) + noise
    )
    re, im = (levels[abs(part[..., None] - levels).argmin(axis=-1)] for part in (heard.real, heard.imag))
    counted = (abs(re + (1j * im) - trials.s) > 0.01).mean()
    assert expected_errors(trials, result.x, result.beta, n0).ser.mean() == pytest.approx(counted, rel=0.03)


def test_the_interval_counts_channels_and_not_vectors(cli, tmp_path):
    options = ("--precoder=bb1", "--modulation=16qam", "--symbols-per-channel=5", "--trials=120")
    row, printed = first_row(cli, tmp_path, *options, "--receiver=channel")
    trials, result = precoded(120)
    by_channel = expected_errors(trials, result.x, result.beta, 10**-1.2).ber
    interval = stats.t.interval(0.95, 119, by_channel.mean(), stats.sem(by_channel))
    assert (float(row["ber_low"]), float(row["ber_high"])) == pytest.approx(interval, rel=1e-5)
    assert (row["trials"], row["receiver"], row["symbols_per_channel"]) == ("120", "channel", "5")
    assert "channel receiver" in printed

    other, printed = first_row(cli, tmp_path, *options)
    assert other["receiver"] == "symbol" and "symbol receiver" in printed
    assert float(other["ber"]) < float(row["ber"])


def test_the_decisions_of_qpsk_do_not_depend_on_the_receiver():
    (symbol, result), (channel, _) = precoded(9, "symbol", "qpsk"), precoded(9, "channel", "qpsk")
    rates = [expected_errors(trials, result.x, result.beta, 0.1).ber for trials in (symbol, channel)]
    assert rates[0] == pytest.approx(rates[1], rel=1e-12)


def test_the_system_reaches_a_profile_with_one_beta(cli, tmp_path):
    first_row(cli, tmp_path, "--profile=realtime:k_best=2", "--modulation=64-QAM", "--trials=2")
    stored = json.loads((tmp_path / "settings.json").read_text())["curves"][-1]["profile"]
    assert [stored[key] for key in ("modulation", "s_bits", "users", "k_best")] == ["64qam", 4, 2, 2]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--profile=realtime", "--modulation=8psk"), "those of 8psk are not"),
        (("--profile=realtime:modulation=16qam", "--modulation=qpsk"), "--modulation alone"),
        (("--symbols-per-channel=100000000",), "past the limit"),
    ],
)
def test_what_cannot_work_is_refused(cli, tmp_path, options, said):
    outcome = cli("ber", *options, "--out", tmp_path / "out")
    assert outcome.status == 2 and said in outcome.err
