"""A sweep gives the same bytes on any workers, and after any interruption."""

import json
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor

import distributed
import numpy as np
import psutil
import pytest

from bb1.channels.scenario import Scenario
from bb1.cli import run
from bb1.studies.sweeps.runner import Point, Sweep
from bb1.studies.sweeps.tally import Moments
from bb1.studies.sweeps.workers import Workers
from stored import RELEASE_1

# The first SNRs stop on precision and the last on trials.
SWEEP = ["ber", "--antennas=6", "--users=2", "--precoder=bb1,wf", "--snr-db=-5:5:15", "--trials=5000"]

# Runs a command line, and sends itself a signal once a checkpoint holds 3,000 trials.
INTERRUPTED = """
import os, sys
from bb1.cli import main
from bb1.studies.sweeps import runner

def save(folder, settings, states, save=runner.save, signals=[int(sys.argv.pop(1))]):
    save(folder, settings, states)
    if signals and sum(state.trials for state in states.values()) >= 3000:
        os.kill(os.getpid(), signals.pop())

runner.save, runner._SAVE_SECONDS, runner._SAVE_SHARE = save, 0, float("inf")
main()
"""


def interrupted(how, folder):
    line = [sys.executable, "-c", INTERRUPTED, str(int(how)), *SWEEP, "--out", folder]
    return subprocess.run(line, capture_output=True, text=True, timeout=300)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one core")
    assert run([*SWEEP, "--jobs", "1", "--out", str(folder)]) == 0
    results = (folder / "results.csv").read_bytes()
    assert b",precision" in results and b",trials,0\n" in results
    return results


@pytest.fixture(scope="module")
def killed_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("killed")
    assert interrupted(signal.SIGKILL, folder).returncode == -signal.SIGKILL
    return folder


@pytest.fixture
def killed(killed_once, tmp_path):
    return shutil.copytree(killed_once, tmp_path / "out")


def test_many_threads_give_the_same_results(cli, tmp_path, expected):
    assert cli(*SWEEP, "--jobs", 7, "--out", tmp_path).status == 0
    assert (tmp_path / "results.csv").read_bytes() == expected


def test_a_killed_sweep_resumes_to_the_same_results(cli, killed, expected):
    assert not (killed / "results.csv").exists()
    assert "resuming after" in cli(*SWEEP, "--jobs", 3, "--out", killed).err
    assert (killed / "results.csv").read_bytes() == expected


def test_a_checkpoint_of_the_first_release_resumes(cli, tmp_path, expected):
    folder = shutil.copytree(RELEASE_1 / "checkpoints/ber", tmp_path / "out")
    assert "resuming after" in cli(*SWEEP, "--out", folder).err
    assert (folder / "results.csv").read_bytes() == expected


def test_ctrl_c_keeps_a_checkpoint_and_writes_no_result(tmp_path):
    ended = interrupted(signal.SIGINT, tmp_path)
    assert ended.returncode == 130 and "Traceback" not in ended.stderr
    assert {path.name for path in tmp_path.iterdir()} == {".bb1-output", "checkpoint.json"}


@pytest.mark.parametrize(
    ("change", "edit", "message"),
    [
        (["--seed=2"], ("", ""), "with seed = 1, not 2"),
        (["--precoder=mrt"], ("", ""), "with other curves"),
        ([], ('"version": 1', '"version": 2'), "has version 2"),
        ([], ('"mean": [0.', '"mean": [1.'), "is damaged"),
        ([], ("}", ""), "is damaged"),
    ],
)
def test_a_foreign_checkpoint_is_neither_used_nor_lost(cli, killed, change, edit, message):
    path = killed / "checkpoint.json"
    path.write_text(text := path.read_text().replace(*edit))
    outcome = cli(*SWEEP, *change, "--out", killed)
    assert outcome.status == 2 and message in outcome.err
    assert path.read_text() == text


def measure(trials):
    return {"gain": Moments.of(abs(trials.H[:, 0, 0]))}


def test_a_stalled_block_holds_back_the_rest_and_keeps_its_place(tmp_path):
    held, turns, issued = [], [], []

    def submit(task):
        issued.append(future := Future())
        held.append(lambda: future.set_result(task()))
        if len(held) > 1:
            held[-1]()
        return future

    def slots():
        turns.append(len(issued))
        if len(turns) == 12:
            held[0]()
        return 2

    point = Point("p", Scenario(), measure, 10**9, 5, lambda tally: tally["gain"].count >= 15)
    (outcome,) = Sweep(tmp_path, {}, Workers(submit, slots), {}).run([point], "test")
    assert turns[-1] == 8
    assert (outcome.trials, outcome.stopped) == (15, "precision")
    np.testing.assert_allclose(
        outcome.tally["gain"].mean, abs(Scenario().block(0, 15).draw().H[:, 0, 0]).mean()
    )
    assert json.loads((tmp_path / "checkpoint.json").read_text())["points"]["p"][0] == 15


@pytest.fixture
def cluster():
    """A real scheduler with no workers yet, on loopback."""
    options = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", scheduler_kwargs=options) as local:
        yield local


def until(condition):
    for _ in range(30_000):
        if condition():
            return
        time.sleep(0.004)
    pytest.fail("waited in vain")


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_results(cli, cluster, tmp_path, expected):
    line = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
    line += ["--nthreads=1", "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    line += [f"--local-directory={tmp_path}"]
    workers = [subprocess.Popen([*line, f"--name={name}"], stderr=subprocess.DEVNULL) for name in "ab"]
    scheduler, ended = cluster.scheduler, threading.Event()

    def lose_a_busy_worker():
        victim = scheduler.workers[scheduler.aliases["a"]]
        until(lambda: scheduler.n_tasks > 12 or ended.is_set())
        # Frozen first, so that it is sure to die with a block or its result in hand.
        workers[0].send_signal(signal.SIGSTOP)
        try:
            until(lambda: victim.processing or victim.has_what or ended.is_set())
            return not ended.is_set()
        finally:
            workers[0].kill()

    try:
        until(lambda: len(scheduler.workers) == 2)
        for process in (psutil.Process(), *(psutil.Process(worker.pid) for worker in workers)):
            assert {one.laddr.ip for one in process.net_connections() if one.status == "LISTEN"} == {
                "127.0.0.1"
            }
        with ThreadPoolExecutor() as pool:
            loss = pool.submit(lose_a_busy_worker)
            outcome = cli(*SWEEP, "--scheduler", cluster.scheduler_address, "--out", tmp_path / "out")
            ended.set()
        assert outcome.status == 0, outcome.err
        assert loss.result()
        assert (tmp_path / "out/results.csv").read_bytes() == expected
        assert [worker.name for worker in scheduler.workers.values()] == ["b"]
    finally:
        for worker in workers:
            worker.kill()
            worker.wait()


def test_losing_the_scheduler_is_a_clear_error(cli, cluster, tmp_path):
    closer = threading.Thread(target=lambda: (until(lambda: cluster.scheduler.tasks), cluster.close()))
    closer.start()
    outcome = cli(*SWEEP, "--scheduler", cluster.scheduler_address, "--out", tmp_path)
    closer.join()
    assert outcome.status == 2
    assert "has no workers" in outcome.err and "lost the Dask scheduler" in outcome.err


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_a_clear_error(cli, tmp_path, monkeypatch, listening):
    monkeypatch.setattr("bb1.studies.sweeps.workers._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if listening:
            deaf.listen()
        outcome = cli(*SWEEP, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "--out", tmp_path)
    assert outcome.status == 2 and "cannot reach a Dask scheduler" in outcome.err


def test_missing_dask_names_the_extra(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = cli(*SWEEP, "--scheduler", "inproc://nowhere:1", "--out", tmp_path)
    assert outcome.status == 2 and "bb1[dask]" in outcome.err
