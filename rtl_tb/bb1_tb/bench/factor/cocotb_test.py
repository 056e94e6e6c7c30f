"""The cocotb test of a factorizer: every vector, and then the repeats. It runs inside the simulator."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb

import bb1_tb.bench.traffic as traffic
from bb1.vectors import BlockVector, block_vectors
from bb1_tb.bench.factor.harness import Bench
from bb1_tb.bench.factor.repeats import stress, sweep_resets
from bb1_tb.bench.factor.scoreboard import Owed
from bb1_tb.bench.factor.traffic import SHARES, stalls
from bb1_tb.bench.orders import FOLDER_VARIABLE
from bb1_tb.bench.power_up import power_up
from bb1_tb.bench.rate import ChannelRate, Phases, Rate

_QUIET_CYCLES = 64
_REMEMBERED = 8  # vectors to repeat, with the flag imprecise and without it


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
    await power_up(bench, traffic.no_stalls())

    # The first vector runs alone and at the full rate. Its cycles tell where stalls and resets belong.
    chosen = (one for one in block_vectors(job.opened, job.only) if one.index not in job.left_out)
    first = next(chosen)
    alone, remembered = await bench.solve(first), [first]
    phases = _phases(alone)
    if not job.full_rate:
        bench.listen_afresh(stalls(job.seed, first.index + 1, bench.beats_out, 2 * phases.total))
    sent = await _send_all(bench, chosen, remembered)
    if job.full_rate:
        bench.verdict.rate = _rate(alone, sent)
    await bench.timing.hold(_QUIET_CYCLES + (2 * phases.total))

    passed = [one for one in remembered if one.index not in bench.board.mismatched]
    if job.repeats and job.effort and passed and not job.full_rate:
        await _repeats(bench, passed, phases)
        await bench.timing.hold(_QUIET_CYCLES + (2 * phases.total))


async def _send_all(
    bench: Bench, vectors: Iterator[BlockVector], remembered: list[BlockVector]
) -> list[tuple[int, int]]:
    """At the full rate, returns the edges of each vector's first word in and last word out."""
    job, sent = bench.job, []
    for vector in vectors:
        if not job.full_rate and (rest := traffic.rest_before(job.seed, vector.index)) is not None:
            await bench.drain()
            await bench.timing.hold(rest)
        gaps = () if job.full_rate else traffic.gaps(job.seed, vector.index, bench.beats_in)
        owed = await bench.send(vector, gaps)
        if job.full_rate:
            sent.append(owed)
        flag = vector.expected["frame"][-1]
        if sum(one.expected["frame"][-1] == flag for one in remembered) < _REMEMBERED:
            remembered.append(vector)
    await bench.drain()
    return [(one.entered or 0, one.left or 0) for one in sent]


async def _repeats(bench: Bench, passed: list[BlockVector], phases: Phases) -> None:
    job = bench.job
    assert job.effort
    # So that a run of one vector has each kind of them too.
    bench.board.situation = "sent again with gaps and stalls"
    bench.listen_afresh(stalls(job.seed, passed[0].index, bench.beats_out, 2 * phases.total))
    for turn in range(len(SHARES)):
        gaps = traffic.gaps(job.seed, passed[0].index + turn, bench.beats_in)
        await bench.send(passed[turn % len(passed)], gaps)
    await bench.drain()
    bench.listen_afresh(traffic.no_stalls())
    await stress(bench, passed, phases, job.effort)
    if job.dut.reset:
        await sweep_resets(bench, passed, phases, job.effort)


def _phases(owed: Owed) -> Phases:
    assert owed.entered and owed.sent and owed.started and owed.left
    return Phases(
        (owed.sent - owed.entered) + 1, (owed.started - owed.sent) - 1, (owed.left - owed.started) + 1
    )


def _rate(alone: Owed, others: list[tuple[int, int]]) -> Rate:
    assert alone.entered and alone.left
    passages, phases = [(alone.entered, alone.left), *others], _phases(alone)
    ends = [left for _, left in others]
    period = (ends[-1] - ends[0]) / (len(ends) - 1) if len(ends) > 1 else None
    return Rate(
        latencies=tuple((left - entered) + 1 for entered, left in passages),
        cycles=(passages[-1][1] - alone.entered) + 1,
        channels=len(passages),
        channel=ChannelRate(phases.total, period, phases),
    )
