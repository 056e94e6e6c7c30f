"""Interrupts, full disks, other people's files and the compile cache."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import bb1
from bb1.support import files, threads
from bb1.support.files import claim, output_folder, write_atomic
from bb1.vectors import write
from strategies import channels

SMALL = ("vectors", "--profile", "small", "--count", "3", "--no-directed")
# With the weakest bound, 32 antennas take longer than anyone will wait.
ENDLESS = ("vectors", "--set", "antennas=32", "--set", "bound=basic", "--count", "4")
IMPATIENT = """
from bb1 import cli
from bb1.support import progress, threads
threads._PATIENCE_SECONDS, progress._LINE_SECONDS = 0.5, 3600
cli.main()
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def earlier(cli, tmp_path):
    assert cli(*SMALL, "--out", tmp_path / "set").status == 0
    return contents(tmp_path / "set")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_endless_search_says_so_and_stopping_it_leaves_the_earlier_set(cli, earlier, tmp_path, how):
    command = [sys.executable, "-c", IMPATIENT, *ENDLESS, "--out", tmp_path / "set"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "node_budget" in next(line for line in process.stderr if line.startswith("warning"))
            process.send_signal(how)
            rest = process.communicate(timeout=30)[1]
        finally:
            process.kill()
    assert contents(tmp_path / "set") == earlier
    if how == signal.SIGKILL:  # nothing can clean up, so the next run does
        assert cli(*SMALL, "--out", tmp_path / "set").status == 0
    else:
        assert (process.returncode, rest.strip()) == (130, "interrupted")
    assert [path.name for path in tmp_path.iterdir()] == ["set"]


def test_an_interrupted_call_leaves_no_search_running():
    script = """if True:
        import os, signal, threading, numpy as np, bb1
        H = np.random.default_rng(1).standard_normal((3, 32))
        bb1.solve(H, [1, 1, 1j], 0.1, node_budget=1)
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            bb1.solve(H, [1, 1, 1j], 0.1, bound="basic")
        except KeyboardInterrupt:
            for thread in set(threading.enumerate()) - {threading.current_thread()}:
                thread.join()
            print("stopped")
    """
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120).stdout
        == b"stopped\n"
    )


def test_an_error_on_one_thread_reaches_the_caller():
    def work(part, stop):
        if part.start <= 50 < part.stop:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        threads.in_parts(work, 100, jobs=3)


def test_a_full_disk_leaves_the_earlier_set(cli, earlier, tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(write, "write_manifest", full)
    outcome = cli(*SMALL, "--seed", 2, "--out", tmp_path / "set")
    assert outcome.status == 2 and "No space left" in outcome.err
    assert contents(tmp_path / "set") == earlier and len(list(tmp_path.iterdir())) == 1


def test_a_failed_write_leaves_the_earlier_file(tmp_path, monkeypatch):
    write_atomic(tmp_path / "table", "old")
    monkeypatch.setattr(os, "fsync", lambda descriptor: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        write_atomic(tmp_path / "table", "new")
    assert contents(tmp_path) == {"table": b"old"}


@pytest.mark.parametrize("place", ["elsewhere", "working folder", "no exchange call", "link"])
def test_a_new_set_replaces_all_of_an_old_one(cli, earlier, tmp_path, monkeypatch, place):
    out = tmp_path / "set"
    if place == "working folder":
        monkeypatch.chdir(out)
        out = Path()
    elif place == "link":
        out = tmp_path / "link"
        out.symlink_to("set")
    elif place == "no exchange call":
        monkeypatch.setattr(files.ctypes, "CDLL", lambda name: None)
    assert cli(*SMALL, "--trace", "--seed", 2, "--out", out).status == 0 and (out / "trace.hex").exists()
    assert cli(*SMALL, "--out", out).status == 0
    assert contents(out) == contents(tmp_path / "set") == earlier


@pytest.mark.parametrize("name", ["notes.txt", "sub/expected.hex"])
def test_a_folder_with_someone_elses_file_is_left_alone(cli, earlier, tmp_path, name):
    mine = tmp_path / "set" / name
    mine.parent.mkdir(exist_ok=True)
    mine.write_text("mine")
    for out in (tmp_path / "set", mine):
        outcome = cli(*SMALL, "--seed", 2, "--out", out)
        assert outcome.status == 2 and name in outcome.err
    assert (
        mine.read_text() == "mine" and (tmp_path / "set/expected.hex").read_bytes() == earlier["expected.hex"]
    )


def test_a_folder_that_cannot_be_made_is_named(cli, tmp_path):
    (tmp_path / "file").touch()
    outcome = cli(*SMALL, "--out", tmp_path / "file/set")
    assert outcome.status == 2 and f"cannot write {tmp_path / 'file/set'}" in outcome.err


def test_one_commands_output_is_not_anothers(earlier, tmp_path):
    with (
        pytest.raises(bb1.InputError, match="output of `bb1 vectors`"),
        output_folder(tmp_path / "set", "export"),
    ):
        pass
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(bb1.InputError, match="did not write"):
        claim(tmp_path, "ber", ["results.csv"])
    assert contents(tmp_path / "set") == earlier


@pytest.fixture
def own_copy(tmp_path):
    """Run a script on a copy of the package that has a kernel, and its helper in another file."""
    package = shutil.copytree(
        Path(bb1.__file__).parent, tmp_path / "bb1", ignore=shutil.ignore_patterns("__py*")
    )
    (package / "_outer.py").write_text(
        "from bb1._inner import inner\nfrom bb1.support.jit import jit\n@jit\ndef outer(): return inner()"
    )

    def call(answer, **environment):
        (package / "_inner.py").write_text(
            f"from bb1.support.jit import inlined\n@inlined\ndef inner(): return {answer}"
        )
        script = "from bb1._outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"
        inherited = {key: value for key, value in os.environ.items() if "CACHE" not in key}
        command = [sys.executable, "-B", "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, env=inherited | environment, text=True).split()

    return call


@pytest.mark.slow
def test_a_kernel_is_cached_until_a_helper_in_another_file_changes(own_copy, tmp_path):
    runs = [own_copy(answer, BB1_CACHE=str(tmp_path / "cache")) for answer in (1, 1, 2)]
    assert runs == [["1", "0"], ["1", "1"], ["2", "0"]]


def test_a_read_only_install_runs_with_no_writable_home(own_copy, tmp_path):
    # A file in a folder's place stops even root from writing there.
    for blocked in ("home", "bb1/__pycache__"):
        (tmp_path / blocked).touch()
    assert own_copy(3, HOME=str(tmp_path / "home")) == ["3", "0"]


def test_numbas_own_cache_setting_is_left_alone():
    import numba

    bb1.solve(*channels(1, 1, 1, 2), np.ones(1))
    assert os.environ.get("NUMBA_CACHE_DIR", "") == numba.config.CACHE_DIR
