"""One run of the simulator, and whether to believe it."""

import contextlib
import os
import pickle
import time
import uuid
from pathlib import Path
from xml.etree import ElementTree

from bb1.support import InputError, stage
from bb1_tb.bench.judge import Finding
from bb1_tb.bench.orders import (
    ANSWERS_FILE,
    FOLDER_VARIABLE,
    JOB_FILE,
    PULSE_CYCLES,
    PULSE_FILE,
    VERDICT_FILE,
    Answer,
    Job,
    Mismatch,
    Verdict,
)
from bb1_tb.bench.power_up_marks import RESET_DONE_VARIABLE, RESET_TWICE_VARIABLE
from bb1_tb.runner.log_errors import read_log
from bb1_tb.tools.process import find_line, first_errors, last_lines, run
from bb1_tb.tools.simulators import RESULTS_FILE, Launch

LOG_FILE = "sim.log"

_UNDRIVEN = "nothing drives these inputs, which [tie] in the DUT file can hold"
_START_SECONDS = 120  # the least that a simulator gets for loading


class _Stuck(Exception):
    pass


def run_bench(job: Job, launch: Launch, work: Path) -> Verdict:
    """The verdict has a failure unless every sign of a pass is there."""
    env = launch.env | {FOLDER_VARIABLE: str(work), RESET_TWICE_VARIABLE: "1" if launch.reset_twice else ""}
    env.pop(RESET_DONE_VARIABLE, None)
    status = _run(job, launch.command, env, work)
    found = read_log(work / LOG_FILE, job.dut)
    if found.ended_before_reset and launch.command_past_errors:
        status = _run(job, launch.command_past_errors, env, work)
        found = read_log(work / LOG_FILE, job.dut)

    if (counts := launch.coverage_file) and counts.exists():  # a rerun would write over it
        counts.rename(counts.with_stem(uuid.uuid4().hex))
    verdict = _verdict(job, work)
    verdict.warnings = found.notes | launch.notes
    if verdict.refusal:
        raise InputError(f"{job.dut.path}: {verdict.refusal}" if job.dut.path else verdict.refusal)
    if not verdict.failure:
        _require_start(job, status, work)
        verdict.stuck = status is None
        if finding := _host_finding(job, verdict, status, found.error, work):
            _fail(job, verdict, finding, work)
    elif found.error and not found.ended_before_reset:  # it came first, and is often the cause
        verdict.failure += f"\nBefore that, {found.error}"
    if launch.undriven:
        verdict.warnings[_UNDRIVEN] = ", ".join(launch.undriven)
    return verdict


def _run(job: Job, command: list[str], env: dict[str, str], work: Path) -> int | None:
    """The simulator's exit status, or None if it had to be stopped because its time stood still."""
    for name in (VERDICT_FILE, ANSWERS_FILE, RESULTS_FILE, PULSE_FILE, LOG_FILE):
        (work / name).unlink(missing_ok=True)
    (work / JOB_FILE).write_bytes(pickle.dumps(job))
    pulse, since = b"", time.monotonic()

    def poll() -> None:
        nonlocal pulse, since
        if (latest := _pulse(work)) != pulse:
            pulse, since = latest, time.monotonic()
            progress.done = int(pulse.split()[0])
            os.utime(work)
        elif time.monotonic() - since > (job.dut.timeout.seconds if pulse else _start_seconds(job)):
            raise _Stuck

    with stage("simulating", len(job.chosen), "vectors compared at least once") as progress:
        try:
            return run(command, job.dut.folder, env, work / LOG_FILE, poll)
        except _Stuck:
            return None


def _start_seconds(job: Job) -> int:
    return max(job.dut.timeout.seconds, _START_SECONDS)


def _require_start(job: Job, status: int | None, work: Path) -> None:
    """A run in which the bench never began says nothing about the engine."""
    log = work / LOG_FILE
    if _pulse(work) or find_line(log, r"running bb1_tb\.") is not None:
        return
    if status is None:
        raise InputError(
            f"the simulator did not start the bench within {_start_seconds(job)} s. If it waits for a "
            f"licence, or loads slowly, raise timeout.seconds in the DUT file:\n{last_lines(log)}"
        )
    raise InputError(f"the simulator did not start the bench:\n{first_errors(log)}")


def _host_finding(job: Job, verdict: Verdict, status: int | None, error: str, work: Path) -> Finding | None:
    """Why a run is no pass, though the bench found no fault."""
    log = work / LOG_FILE
    if status is None:
        text = (
            f"hang: {PULSE_CYCLES} cycles took more than {job.dut.timeout.seconds} s. "
            "Look for a zero-delay loop, or raise timeout.seconds in the DUT file"
        )
        return Finding(("hang",), [text, f"Before that, {error}"] if error else [text])
    if error:
        return Finding(("an error in the log",), [error])
    if not verdict.finished:
        cause = "the simulation ended before the bench did"
        return Finding((cause,), [f"{cause}, with status {status}:", last_lines(log)])
    if status or not _one_test_passed(work / RESULTS_FILE):
        cause = "the simulator left no clean results file"
        return Finding((cause,), [f"{cause}, and ended with status {status}:", first_errors(log)])
    if verdict.compared != len(job.chosen):
        return Finding(("not compared",), [f"{verdict.compared} of {len(job.chosen)} vectors were compared"])
    return None


def _fail(job: Job, verdict: Verdict, finding: Finding, work: Path) -> None:
    """If the run broke off, the failure is that of the first vector without an answer."""
    answered = {answer.index for answer in read_answers(work)}
    owed = [index for index in job.chosen if index not in answered]
    verdict.failure = "\n".join(finding.lines)
    if owed and not verdict.finished:
        verdict.vector = owed[0]
        # With IDs, any number of later problems may have been in flight. Without them, one.
        verdict.reached = owed[-1] if job.dut.ids else owed[:2][-1]
        verdict.failure = f"{job.opened.label(verdict.vector)}: {verdict.failure}"
    verdict.mismatch = Mismatch(finding.causes, verdict.failure, verdict.reached)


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
