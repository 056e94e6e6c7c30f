"""The cocotb test: every vector, then channels, back-pressure and resets. It runs inside the simulator."""

import itertools
import os
from pathlib import Path
from typing import Any

import cocotb

import bb1_tb.bench.traffic as traffic
from bb1.vectors import vectors
from bb1_tb.bench.back_pressure import vary_ready
from bb1_tb.bench.channels import before_any_channel, vary_channels
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.orders import FOLDER_VARIABLE
from bb1_tb.bench.power_up import power_up
from bb1_tb.bench.reset_sweep import sweep_resets

_FLOOD = 64  # the most problems for which a result is kept waiting
_SHARING = 4
_ASKED_AGAIN, _LONGEST_AGAIN = 32, 2000  # vectors, and cycles for each


@cocotb.test()
async def regression(top: Any) -> None:
    bench = Bench(Path(os.environ[FOLDER_VARIABLE]))
    await bench.guarded(_run(bench, top))
    bench.verdict.finished = True
    bench.report()


async def _run(bench: Bench, top: Any) -> None:
    job = bench.job
    bench.connect(top)
    cocotb.start_soon(bench.guarded(bench.watch()))
    beats = bench.receiver.beats if bench.receiver else 1
    flood = min(1 << bench.verdict.id_bits, _FLOOD) if job.dut.ids else 0
    # A channel frame is shared out among the vectors that usually follow it.
    load = job.dut.slowed(bench.words - bench.channel_words + bench.channel_words // _SHARING)
    stalls = traffic.stalls(job.seed, job.only.start, load, beats, flood)
    problems = (one for one in vectors(job.opened, job.only) if one.index not in job.left_out)
    if bench.channel_words and not job.resumed:
        await power_up(bench, itertools.chain(itertools.islice(traffic.no_stalls(), beats), stalls))
        await before_any_channel(bench, first := next(problems))
        await bench.solve(itertools.chain([first], problems))
    else:
        await power_up(bench, stalls)
        await bench.solve(problems)
    await bench.stay_quiet()
    if job.level == "loss":
        await _ask_again(bench)
    if bench.solved and bench.channel_words:
        await vary_channels(bench)
    if bench.solved and bench.receiver and bench.receiver.can_stall:
        await vary_ready(bench)
    if bench.solved and job.dut.reset:
        await sweep_resets(bench)
    await bench.stay_quiet()


async def _ask_again(bench: Bench) -> None:
    """Backwards and without gaps. The loss alone would hardly show an answer that depends on the traffic."""
    bench.board.situation = "sent again"
    short = [one for one in bench.solved.values() if one.length <= bench.job.dut.slowed(_LONGEST_AGAIN)]
    for one in short[:_ASKED_AGAIN][::-1]:
        await bench.offer(one.vector)
        await bench.drain()
