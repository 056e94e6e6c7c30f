"""The signs of life of long work."""

import io
import logging
import sys
import threading
import time

import numba
import pytest

from bb1.support import jit, progress
from bb1.support.progress import stage


class Terminal(io.StringIO):
    def isatty(self):
        return True


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def log(caplog, monkeypatch):
    monkeypatch.setattr(progress, "_LINE_SECONDS", 0.01)
    caplog.set_level(logging.INFO, "bb1")
    return caplog


def test_quick_work_shows_nothing_and_leaves_no_thread(caplog, capfd):
    caplog.set_level(logging.INFO, "bb1")
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError), stage("dividing", 1, "numbers") as shown:
        shown.done += 1 // 0
    assert not caplog.text and not capfd.readouterr().err
    assert set(threading.enumerate()) <= before and not progress._open_stages


def test_a_log_gets_one_line_for_all_open_stages(log):
    with stage("writing", 2000, "vectors") as outer:
        outer.done += 1200
        with stage("thinking"), stage("trying", unit="faults", done=7):
            wait_until(lambda: "writing: 1,200 of 2,000 vectors; thinking; trying: 7 faults (" in log.text)
    assert all(line.startswith("writing") for line in log.messages)


def test_a_terminal_gets_a_bar_that_is_cleared_at_the_end(log, monkeypatch):
    monkeypatch.setattr(progress, "_BAR_SECONDS", 0.01)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with stage("checking", 10, "vectors") as shown:
        wait_until(lambda: "checking: 0 of 10 vectors |" in terminal.getvalue())
        shown.done = 4
        wait_until(lambda: "checking: 4 of 10 vectors |" in terminal.getvalue())
    assert not terminal.getvalue().split("\r")[-2].strip() and not log.text


@pytest.mark.parametrize(("module", "stages"), [("bb1.kernels", ["compiling"]), ("someone_elses", [])])
def test_compiling_is_a_stage_for_our_own_functions(module, stages):
    def function():
        pass

    function.__module__ = module
    with numba.core.event.trigger_event("numba:compile", {"dispatcher": numba.njit(function)}):
        assert [shown.title for shown in progress._open_stages] == stages
    assert not progress._open_stages and not jit.compiling()
