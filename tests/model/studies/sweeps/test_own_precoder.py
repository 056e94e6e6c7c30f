"""A user's function as a curve of `bb1 ber`."""

import functools
import json

import pytest
from distributed import LocalCluster

import bb1
from bb1.channels.scenario import Scenario
from bb1.studies.sweeps.curves import Curve
from bb1.studies.sweeps.own_precoder import from_function

MRT = """import sys
import numpy as np

def precode(H, s, n0, turn=0):
    z = np.einsum("nub,nu->nb", H.conj(), s) * np.exp(1j * turn)
    x = (np.sign(z.real) + 1j * np.sign(z.imag)) / np.sqrt(2 * H.shape[2])
    H[:] = 0
    {more}
    return x
"""
SYSTEM = {"antennas": 4, "users": 2, "snr_db": [0, 6], "trials": 700, "precision": 0, "target_ber": 0.12}
TRIAL = Scenario(2, 4).block(600, 1).draw()  # in the third block
AT_600 = f"hit = abs(z[:, 0] - {complex(TRIAL.H[0, :, 0].conj() @ TRIAL.s[0])}) < 1e-9"


@pytest.fixture
def mine(tmp_path):
    def write(*more):
        (tmp_path / "mine.py").write_text(MRT.format(more="\n    ".join(more)))
        return f"{tmp_path / 'mine.py'}:precode"

    return write


def numbers(found, place):
    rows = found.table[2 * place : 2 * place + 2]
    return [{name: value for name, value in row.items() if name != "curve"} for row in rows]


def test_a_copy_of_mrt_gives_the_curve_of_mrt(mine):
    space = {}
    exec(MRT.format(more=""), space)
    turned = functools.partial(space["precode"], turn=0.3)
    found = bb1.ber(precoder=[mine(), space["precode"], "mrt", f"{mine()}:turn=0.3", turned], **SYSTEM)
    assert numbers(found, 0) == numbers(found, 1) == numbers(found, 2) != numbers(found, 3)
    assert numbers(found, 3) == numbers(found, 4) and found.table[-1]["curve"] == "precode:turn=0.3"
    gap = found.gaps[0.12][2]
    assert (gap["gap_low"], gap["gap_high"]) == pytest.approx((0, 0), abs=1e-6)


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ("x[hit, 3] = np.nan", "trial 600 at 0 dB: x is NaN at antenna 3"),
        ("x[hit] *= 1.01", "trial 600 at 0 dB: x has a power of 1.0201"),
        ("assert not hit.any(), 'oh'", "trial 600 at 0 dB: it raised AssertionError: oh (line 9 of mine.py)"),
        ("hit.any() and sys.exit(0)", "trial 600 at 0 dB: it raised SystemExit"),
        ("x = x.T", "trials 0 to 255 at 0 dB: it returned the shape (4, 256), but x must be (256, 4)"),
        ("x = None", "trials 0 to 255 at 0 dB: it returned a NoneType"),
    ],
)
def test_a_fault_names_the_function_and_the_trial(mine, cli, tmp_path, fault, said):
    name = mine(AT_600, fault)
    options = ("--antennas=4", "--users=2", "--snr-db=0", "--jobs=1", "--out", tmp_path / "out")
    outcome = cli("ber", "--precoder", f"wf,{name}", *options)
    assert outcome.status == 2 and f"{name}, {said}" in outcome.err


@pytest.mark.parametrize(
    ("text", "name", "said"),
    [
        ("def precode(): pass", "mine.py", "as in mine.py:precode"),
        ("def precode(): pass", "mine.py:precod", "did you mean 'precode'"),
        ("def precode(:", "mine.py:precode", "loading .* raised SyntaxError"),
        ("", "absent.py:precode", "cannot read absent.py"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(tmp_path, monkeypatch, text, name, said):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(text)
    with pytest.raises(bb1.InputError, match=said):
        bb1.ber(precoder=name)


@pytest.mark.parametrize("own_first", [False, True])
def test_a_change_to_the_file_restarts_its_curve(mine, tmp_path, monkeypatch, own_first):
    monkeypatch.setattr("bb1.studies.sweeps.ber._plot", lambda *arguments: b"")
    name = mine(AT_600, "x = x * 1j ** np.arange(4)", "assert not hit.any()")
    precoders = [name, "wf", "zf"] if own_first else ["wf", "zf", name]
    with pytest.raises(bb1.InputError, match="trial 600"):
        bb1.ber(precoder=precoders, **SYSTEM, jobs=1, out=tmp_path / "out")
    assert json.loads((tmp_path / "out/checkpoint.json").read_text())["points"]["0.0"][0] == 512
    mine()
    fresh, precode, first_trials = bb1.ber(precoder=precoders, **SYSTEM), Curve.precode, set()

    def watched(curve, trials, snr_db):
        if curve.label == "zf" and len(trials.s):
            first_trials.add(trials.first)
        return precode(curve, trials, snr_db)

    monkeypatch.setattr(Curve, "precode", watched)
    resumed = bb1.ber(precoder=precoders, **SYSTEM, out=tmp_path / "out")
    assert (resumed.table, resumed.gaps) == (fresh.table, fresh.gaps) and fresh.gaps[0.12][2]["gap_high"]
    assert (0 in first_trials) == own_first


def test_a_notebooks_function_changes_with_the_values_that_it_uses():
    def digest(gain):
        space = {"__name__": "__main__"}
        exec(f"gain = {gain}\ndef precode(H, s, n0): return gain", space)
        return from_function(space["precode"]).sha256

    assert digest(1) == digest(1) != digest(2)


@pytest.mark.slow
def test_workers_need_no_copy_of_the_file(mine, tmp_path):
    def closure(H, s, n0):
        return bb1.precode("mrt", H, s, n0, jobs=1)

    name = mine()
    local = bb1.ber(precoder=[name, closure], **SYSTEM)
    with (tmp_path / "mine.py").open("a") as file:
        file.write("import pathlib\npathlib.Path(__file__).unlink(missing_ok=True)\n")
    on_loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=1, threads_per_worker=1, **on_loopback) as cluster:
        remote = bb1.ber(precoder=[name, closure], **SYSTEM, scheduler=cluster.scheduler_address)
    assert remote.table == local.table and not (tmp_path / "mine.py").exists()
