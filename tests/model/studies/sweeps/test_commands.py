"""`bb1 ber` and `bb1 nodes`, against theory and against direct calls."""

import csv
import json
import math

import numpy as np
import pytest
from scipy import stats

import bb1
from bb1.api.symbol_bits import least_s_bits
from bb1.api.system import parse_snrs
from bb1.channels.modulation import MODULATIONS, constellation
from bb1.channels.problems import problems
from bb1.channels.scenario import Scenario
from bb1.frontend import prepare
from bb1.studies.sweeps.curves import parse_precoders


@pytest.fixture
def sweep(cli, tmp_path):
    """Run a command line, and return the rows of results.csv."""

    def run(line, *more):
        outcome = cli(*line.split(), *more, "--out", tmp_path / "out")
        assert outcome.status == 0, outcome.err
        rows = csv.DictReader((tmp_path / "out/results.csv").read_text().splitlines())
        return [{k: v if k in ("curve", "stopped") else float(v) for k, v in row.items()} for row in rows]

    return run


def test_ber_of_one_user_is_that_of_maximal_ratio_combining(sweep, tmp_path):
    rows = sweep("ber --users 1 --antennas 2 --precoder wf-inf --snr-db 0,15 --trials 5000")
    for row in rows:
        snr = 10 ** (row["snr_db"] / 10) / 2
        p = (1 - math.sqrt(snr / (1 + snr))) / 2
        assert row["ber_low"] < p * p * (3 - 2 * p) < row["ber_high"] < 2 * row["ber_low"]
    assert [row["stopped"] for row in rows] == ["precision", "trials"]
    assert rows[0]["trials"] < rows[1]["trials"] == 5000
    assert rows[0]["ber_high"] <= 1.05 * rows[0]["ber"]
    assert (tmp_path / "out/ber.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads((tmp_path / "out/settings.json").read_text())["snr_db"] == [0, 15]
    assert not (tmp_path / "out/checkpoint.json").exists()


def test_ber_on_a_file_ignores_its_symbols_and_noise(sweep, tmp_path):
    np.savez(tmp_path / "h.npz", H=[[1.2, 1.6j]], s=[5], N0=9)
    (row,) = sweep(
        "ber --modulation BPSK --precoder wf-inf --snr-db 0 --trials 9 --input", tmp_path / "h.npz"
    )
    assert row["ber"] == pytest.approx(stats.norm.sf(2 / math.sqrt(0.5)))


def test_every_curve_sees_the_same_draws_and_the_true_channel(sweep):
    rows = sweep(
        "ber --precoder exhaustive,bb1 --profile small --set r_bits=3 --snr-db 10 --trials 300 --seed 7 "
        "--csi-error 0.1 --users 2"
    )
    assert [row.pop("curve") for row in rows] == ["exhaustive", "bb1", "small:r_bits=3 (bit-true)"]
    assert rows[0] == rows[1]
    trials = Scenario(2, 4, seed=7, csi_error=0.1).block(0, 300).draw()
    r = bb1.solve_fixed(trials.estimate, trials.s, 0.1, bb1.load_profile("small", r_bits=3))
    error = trials.s - r.beta[:, None] * (trials.H @ r.x[:, :, None])[:, :, 0]
    assert rows[2]["mse"] == pytest.approx(np.mean((abs(error) ** 2).sum(axis=1) + r.beta**2 * 0.2))


def test_ber_survives_one_trial_and_a_rate_of_zero(sweep):
    (row,) = sweep("ber --precoder wf-inf --snr-db 60 --trials 1")
    assert (row["ber"], row["ber_low"], row["ber_high"]) == (0, 0, 1)


def test_node_statistics_are_those_of_the_searches(sweep):
    rows = {row["curve"]: row for row in sweep("nodes --antennas 5 --snr-db 10 --trials 150")}
    trials = Scenario(3, 5).block(0, 150).draw()
    searches = {
        "trick 1": ("basic", False, False, False),
        "tricks 1-2": ("basic", True, False, False),
        "tricks 1-3": ("basic", True, True, False),
        "tricks 1-4": ("eigen", True, True, False),
        "tricks 1-5": ("eigen", True, True, True),
        "projection": ("projection", True, True, True),
    }
    assert list(rows) == ["exhaustive", *searches, "sp"]
    assert rows["exhaustive"]["mean"] == 596
    for label, settings in searches.items():
        keywords = dict(zip(("bound", "initial_radius", "sorted_qr", "preprune"), settings, strict=True))
        nodes = np.sort(bb1.solve(trials.H, trials.s, 0.1, **keywords).nodes)
        expected = [nodes.mean(), nodes[74], nodes[148], nodes[149]]
        assert [rows[label][name] for name in ("mean", "median", "p99", "worst")] == pytest.approx(expected)


def test_exhaustive_search_is_counted_at_any_size(sweep):
    rows = sweep("nodes --antennas 32 --precoder exhaustive,bb1:node_budget=1 --snr-db 20 --trials 3")
    assert [row["worst"] for row in rows] == [float((7 * 4**31 - 4) // 3), 1]
    assert [row["budget_hits"] for row in rows] == [0, 3]


def test_lists_as_people_type_them():
    assert parse_snrs("5, 0:0.1:0.3,-0,9:-2:6") == [0, 0.1, 0.2, 0.3, 5, 7, 9]
    curves = parse_precoders(["WF_inf, squid:gain=0.5,Iterations=1e2", "bb1:alphabet=8psk"])
    assert [(curve.precoder, curve.parameters) for curve in curves] == [
        ("wf-inf", {}),
        ("squid", {"gain": 0.5, "iterations": 100}),
        ("bb1", {"alphabet": "8psk"}),
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        *(
            (f"ber --snr-db {bad}", "FIRST:STEP:LAST")
            for bad in ("0:10", "0:0:5", "0:10:2", "x", "nan", "inf")
        ),
        ("ber --snr-db 0:1e-9:9", "limit of 1000"),
        ("ber --snr-db 400", "outside -300 to 300"),
        ("ber --precoder sqid", "did you mean 'squid'"),
        ("ber --precoder ,", "names no precoder"),
        ("ber --precoder squid:gain=0", "squid:gain=0: gain must be"),
        ("ber --precoder squid:jobs=2", "unknown squid parameter"),
        ("ber --precoder kbest:8", "kbest:KEY=VALUE"),
        ("ber --precoder wf,WF", "wf is listed twice"),
        ("ber --precoder exhaustive --antennas 16", "limited to 14"),
        ("ber --profile fast --profile small", "12 antennas and the profile 4"),
        ("ber --set r_bits=4", "needs --profile"),
        ("ber --users 0", "0 users"),
        ("ber --modulation 32qam", "unknown modulation"),
        ("ber --csi-error nan", "from 0 to 1"),
        ("ber --precision 5", "from 0 to below 1"),
        ("ber --target-ber 0", "above 0 and below 0.5"),
        ("ber --antennas 257", "limit of 1 to 256"),
        ("ber --antennas 64 --precoder sp", "sp: "),
        ("ber --precoder bb1:tree=oak", "unknown tree"),
        ("ber --normalize", "no channel file"),
        ("ber --input h.npy --users 3", "--pick-users"),
        ("nodes --precoder wf", "searches no tree"),
        ("nodes --precoder exhaustive,exhaustive", "listed twice"),
        ("nodes --scheduler 127.0.0.1", "tcp://HOST:8786"),
    ],
)
def test_refuses_bad_input_before_it_writes(cli, tmp_path, monkeypatch, line, message):
    monkeypatch.chdir(tmp_path)
    np.save("h.npy", np.ones((2, 4)))
    outcome = cli(*line.split(), "--out", "out")
    assert outcome.status == 2 and message in outcome.err
    assert not (tmp_path / "out").exists()


def test_leaves_another_programs_results_alone(cli, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    assert cli("ber", "--out", tmp_path).status == 2
    assert (tmp_path / "results.csv").read_text() == "mine"


@pytest.mark.parametrize("command", ["ber", "nodes"])
def test_the_users_are_those_of_a_profile_that_forms_v(command, sweep, cli, tmp_path):
    line = f"{command} --profile stream --set users=2 --antennas 3 --snr-db 5 --trials 16"
    H, s, n0, _ = Scenario(2, 3).block(0, 16).draw().problems(5)
    result = bb1.solve_fixed(H, s, n0, bb1.load_profile("stream", users=2, antennas=3))
    column, values = ("mse", result.mse) if command == "ber" else ("mean", result.nodes)
    assert sweep(line)[-1][column] == pytest.approx(values.mean(), rel=1e-4)
    refused = cli(*line.split(), "--users", 3, "--out", tmp_path / "other")
    assert refused.status == 2 and "3 users and the profile 2" in refused.err
    assert not (tmp_path / "other").exists()


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_the_bits_that_a_constellation_needs_in_s(modulation):
    points = constellation(modulation)
    s = np.array([(first, second) for first in points for second in points])
    for bits in (2, 3, 4):
        p = bb1.load_profile("stream", users=2, antennas=2, s_bits=bits)
        words = prepare(problems(np.eye(2), s, 1.0), p, True).tables.s.real
        sent = words[:, :2] + 1j * words[:, 2:]
        cosine = (sent.conj() * s).sum(axis=1).real / np.linalg.norm(sent, axis=1) / np.linalg.norm(s, axis=1)
        assert (cosine.min() > 0.9999) == (bits >= least_s_bits(modulation))


@pytest.mark.parametrize("bits", [3, 4])
def test_too_few_of_them_bring_a_warning(bits, cli, tmp_path):
    line = f"nodes --profile stream --set s_bits={bits} --antennas 3 --modulation 64qam --snr-db 0 --trials 1"
    outcome = cli(*line.split(), "--out", tmp_path)
    assert outcome.status == 0 and ("need --set s_bits=4" in outcome.err) == (bits == 3)
