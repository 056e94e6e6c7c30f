"""Run a failure again: alone, to find the shortest command that shows it and the first wrong node."""

import dataclasses
import logging
from pathlib import Path

from bb1_tb.bench.orders import Job, Verdict
from bb1_tb.runner.simulator_run import run_bench
from bb1_tb.tools.simulators import Launch

_log = logging.getLogger("bb1")

_MOST_TRACED = 100  # vectors whose traces are followed on the way to a failure in a repeat


def reached(job: Job, verdict: Verdict) -> range:
    """The run up to its failure. The repeats choose their vectors from the whole of it."""
    whole = verdict.in_repeat or verdict.vector is None
    return job.only if whole else range(job.only.start, verdict.reached + 1)


def passes_alone(job: Job, verdict: Verdict, launch: Launch, work: Path) -> bool:
    """Whether the vector that failed is right when the engine has nothing else to do."""
    if verdict.in_repeat:  # only what has passed is repeated
        return True
    assert verdict.vector is not None
    alone = dataclasses.replace(job, only=range(verdict.vector, verdict.vector + 1), repeats=False)
    return not run_bench(alone, launch, work).failure


def narrow(job: Job, verdict: Verdict, launch: Launch, work: Path) -> tuple[range, str]:
    """The fewest vectors that were seen to fail in the same way, and where their trace diverges."""
    whole, index = reached(job, verdict), verdict.vector
    if index is None or verdict.stuck:
        return whole, ""
    near = range(max(index - 1, whole.start), min(index + 2, whole.stop))
    job = dataclasses.replace(job, repeats=verdict.in_repeat)
    for only in dict.fromkeys([range(index, index + 1), near, whole]):
        # A trace without IDs keeps an engine's tagged problems apart, which could hide the failure.
        traceable = job.dut.trace_valid is not None and bool(
            len(only) == 1 or job.dut.trace_id or not job.dut.ids
        )
        diagnose = job.level == "exact" and traceable
        if only == whole and (not diagnose or (verdict.in_repeat and len(whole) > _MOST_TRACED)):
            break
        _log.info(
            "running %s again",
            job.opened.label(index) if len(only) == 1 else f"vectors {only.start} to {only[-1]}",
        )
        again = run_bench(dataclasses.replace(job.narrowed_to(only), diagnose=diagnose), launch, work)
        if again.failure and _symptom(again) == _symptom(verdict):
            moved = _x_time(again) != _x_time(verdict)
            notes = [
                f"In the rerun below, that edge is at {_x_time(again)}." if moved else "",
                again.divergence,
            ]
            return only, "\n".join(filter(None, notes))
    return whole, ""


def _x_time(verdict: Verdict) -> str:
    return verdict.mismatch.x_time if verdict.mismatch else ""


def _symptom(verdict: Verdict) -> tuple[int | None, bool, tuple[str, ...]]:
    """An X is not the same failure as a wrong value, though one vector may show either."""
    x_causes = verdict.mismatch.causes[:1] if verdict.mismatch and verdict.mismatch.x_time else ()
    return verdict.vector, verdict.in_repeat, x_causes
