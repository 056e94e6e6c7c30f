"""The cocotb test of a block: every vector, and then resets with vectors in flight."""

import itertools
import os
import pickle
from pathlib import Path
from typing import Any

import cocotb

from bb1.support import InputError, MismatchError
from bb1.vectors import block_vectors, has_state
from bb1_tb.bench.block.harness import Bench
from bb1_tb.bench.block.traffic import BLOCKED, FULL_RATE, MIXED
from bb1_tb.bench.orders import FOLDER_VARIABLE, JOB_FILE, VERDICT_FILE, Job, Verdict
from bb1_tb.bench.parameters import require_parameters
from bb1_tb.bench.power_up import mark
from bb1_tb.bench.power_up_marks import CLOCK_STARTS, RESET_DONE, RESET_DONE_VARIABLE

_QUIET_CYCLES = 16  # beyond twice the longest latency
_MOST_RESETS = 32
_SENT_AGAIN = 64  # vectors before a reset, at most, and a quarter of them after it


@cocotb.test()
async def regression(top: Any) -> None:
    folder, verdict = Path(os.environ[FOLDER_VARIABLE]), Verdict()
    job: Job = pickle.loads((folder / JOB_FILE).read_bytes())
    try:
        require_parameters(top, job.dut)
        await _run(Bench(top, job, verdict, folder), job)
        verdict.finished = True
    except MismatchError as error:
        verdict.failure = str(error)
        raise
    except InputError as error:
        verdict.refusal = str(error)
        raise
    finally:
        (folder / VERDICT_FILE).write_bytes(pickle.dumps(verdict))


async def _run(bench: Bench, job: Job) -> None:
    await bench.start()
    mark(CLOCK_STARTS)
    # Twice, because a reset that comes out of a register may have started active, and then had no edge.
    await bench.reset()
    await bench.reset()
    os.environ[RESET_DONE_VARIABLE] = "1"
    mark(RESET_DONE)

    span = range(_first_needed(bench, job), job.only.stop)
    await bench.run(block_vectors(job.opened, span), MIXED)
    shortest, longest = min(bench.verdict.latencies), max(bench.verdict.latencies)
    await bench.run([], (FULL_RATE,), _QUIET_CYCLES + (2 * longest))
    if job.repeats and not job.keep_going and job.dut.reset and bench.has_valid:
        await _reset_in_flight(bench, job, span, shortest)


def _first_needed(bench: Bench, job: Job) -> int:
    """A block with state needs all vectors since the last clear."""
    if not has_state(bench.inputs):
        return job.only.start
    before = block_vectors(job.opened, range(job.only.start + 1))
    return max((vector.index for vector in before if vector.inputs["clear"]), default=0)


async def _reset_in_flight(bench: Bench, job: Job, span: range, latency: int) -> None:
    """After a reset, no earlier vector may be answered, and the next ones must be."""
    again = list(itertools.islice(block_vectors(job.opened, span), _SENT_AGAIN))
    moments = [(FULL_RATE, cycles) for cycles in range(1, min(latency + 4, _MOST_RESETS))]
    for phase, cycles in [*moments, (BLOCKED, _QUIET_CYCLES + (2 * latency))]:
        bench.board.situation = "sent again"
        await bench.run(again, (phase,), cycles)
        await bench.reset()
        bench.board.situation = "after a reset with vectors in flight"
        await bench.run([], (FULL_RATE,), bench.rng.choice((1, _QUIET_CYCLES + latency)))
        await bench.run(again[: _SENT_AGAIN // 4], (FULL_RATE,))
        bench.verdict.resets += 1
