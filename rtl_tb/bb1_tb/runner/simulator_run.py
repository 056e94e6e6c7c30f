"""One run of the simulator, and whether to believe it."""

import contextlib
import os
import pickle
import time
from pathlib import Path
from xml.etree import ElementTree

from tqdm import tqdm

from bb1.support import InputError
from bb1_tb.bench.orders import (
    ANSWERS_FILE,
    FOLDER_VARIABLE,
    JOB_FILE,
    PULSE_CYCLES,
    PULSE_FILE,
    VERDICT_FILE,
    Answer,
    Job,
    Verdict,
)
from bb1_tb.runner.log_errors import reported_error
from bb1_tb.tools.process import find_line, first_errors, run
from bb1_tb.tools.simulators import RESULTS_FILE, Launch

LOG_FILE = "sim.log"

_START_SECONDS = 120  # the least that a simulator gets for loading


class _Stuck(Exception):
    pass


def run_bench(job: Job, launch: Launch, work: Path) -> Verdict:
    """The verdict has a failure unless every sign of a pass is there."""
    for name in (VERDICT_FILE, ANSWERS_FILE, RESULTS_FILE, PULSE_FILE, LOG_FILE):
        (work / name).unlink(missing_ok=True)
    (work / JOB_FILE).write_bytes(pickle.dumps(job))
    log, status, chosen = work / LOG_FILE, None, job.chosen
    pulse, since = b"", time.monotonic()

    def poll() -> None:
        nonlocal pulse, since
        if (latest := _pulse(work)) != pulse:
            pulse, since = latest, time.monotonic()
            progress.update(int(pulse.split()[0]) - progress.n)
            os.utime(work)
        elif time.monotonic() - since > max(job.dut.timeout.seconds, 0 if pulse else _START_SECONDS):
            raise _Stuck

    with (
        tqdm(total=len(chosen), unit=" vectors", disable=None, leave=False) as progress,
        contextlib.suppress(_Stuck),
    ):
        status = run(launch.command, job.dut.folder, launch.env | {FOLDER_VARIABLE: str(work)}, log, poll)

    verdict = _verdict(job, work)
    if verdict.refusal:
        raise InputError(f"{job.dut.path}: {verdict.refusal}" if job.dut.path else verdict.refusal)
    if verdict.failure:
        return verdict
    if not _pulse(work) and status is not None and find_line(log, r"running bb1_tb\.") is None:
        raise InputError(f"the simulator did not start the bench:\n{first_errors(log)}")
    if status is None:
        verdict.stuck = True
        doubt = (
            f"hang: {PULSE_CYCLES} cycles took more than {job.dut.timeout.seconds} s. "
            "Look for a zero-delay loop, or raise timeout.seconds in the DUT file"
        )
    elif error := reported_error(log):
        doubt = f"the design reported an error:\n  {error}"
    elif not verdict.finished:
        doubt = (
            f"the simulation ended before the bench did, with status {status}:\n{first_errors(log, '^$.')}"
        )
    elif status or not _one_test_passed(work / RESULTS_FILE):
        doubt = (
            f"the simulator left no clean results file, and ended with status {status}:\n{first_errors(log)}"
        )
    elif verdict.compared != len(chosen):
        doubt = f"{verdict.compared} of {len(chosen)} vectors were compared"
    else:
        return verdict
    answered = {answer.index for answer in read_answers(work)}
    if not verdict.finished and (owed := [index for index in chosen if index not in answered]):
        # With IDs, any number of later problems may have been in flight.
        verdict.vector, verdict.reached = owed[0], owed[-1] if job.dut.ids else owed[:2][-1]
        doubt = f"{job.opened.label(verdict.vector)}: {doubt}"
    verdict.failure = doubt
    return verdict


def read_answers(work: Path) -> list[Answer]:
    """Those of the latest run, in the order in which they came. A crash may have cut the last one short."""
    answers = []
    with (
        contextlib.suppress(OSError, EOFError, pickle.UnpicklingError),
        (work / ANSWERS_FILE).open("rb") as file,
    ):
        while True:
            answers.append(pickle.load(file))
    return answers


def _pulse(work: Path) -> bytes:
    try:
        return (work / PULSE_FILE).read_bytes()
    except FileNotFoundError:
        return b""


def _verdict(job: Job, work: Path) -> Verdict:
    try:
        return pickle.loads((work / VERDICT_FILE).read_bytes())
    except (OSError, EOFError, pickle.UnpicklingError):
        return Verdict(compared=int((_pulse(work) or b"0").split()[0]))


def _one_test_passed(results: Path) -> bool:
    try:
        cases = list(ElementTree.parse(results).iter("testcase"))
    except (OSError, ElementTree.ParseError):
        return False
    return len(cases) == 1 and not any(child.tag in ("failure", "error", "skipped") for child in cases[0])
