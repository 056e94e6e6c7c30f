"""The cocotb test: every vector, and then the repeats. It runs inside the simulator."""

import itertools
import os
from pathlib import Path
from typing import Any

import cocotb

import bb1_tb.bench.traffic as traffic
from bb1_tb.bench.back_pressure import vary_ready
from bb1_tb.bench.channels import before_any_channel, vary_channels
from bb1_tb.bench.full_rate import measure_rate
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.orders import FOLDER_VARIABLE, Effort
from bb1_tb.bench.power_up import power_up
from bb1_tb.bench.reset_sweep import sweep_resets
from bb1_tb.bench.system.channel_port import arrival_times, every_distance, reset_with_channel_waiting
from bb1_tb.bench.system.chip_results import (
    crowd_orders,
    crowd_orders_after_resets,
    hold_every_bit,
    outlive_channels,
)
from bb1_tb.bench.system.endurance import long_run, long_waits, many_channels, mixed_traffic
from bb1_tb.bench.system.fill_levels import (
    fill_up,
    has_fill_levels,
    offer_channels,
    offer_first_channel,
    reset_when_filled,
)
from bb1_tb.bench.system.pool import Pool
from bb1_tb.bench.system.stale_state import flags_then_clean, same_symbols_after_resets, same_symbols_again
from bb1_tb.bench.system.stalled import can_stall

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
    load = job.dut.slowed(bench.beats.whole - bench.beats.channel + (bench.beats.channel // _SHARING))
    stalls = (
        traffic.no_stalls() if job.full_rate else traffic.stalls(job.seed, job.only.start, load, beats, flood)
    )
    if bench.channel_words and not job.resumed:
        await power_up(bench, itertools.chain(itertools.islice(traffic.no_stalls(), beats), stalls))
        await before_any_channel(bench, next(job.vectors()))
    else:
        await power_up(bench, stalls)
    start = bench.timing.now()
    await bench.solve()
    if job.full_rate and job.repeats:
        bench.verdict.rate = await measure_rate(bench, start)
    await bench.stay_quiet()
    if job.repeats and bench.solved and not job.full_rate:
        await _repeats(bench)
        await bench.stay_quiet()


async def _repeats(bench: Bench) -> None:
    """Vectors that have passed are sent again, in traffic that is meant to upset the engine."""
    job = bench.job
    if bench.board.p.factor == "engine":
        bench.board.situation = "sent again"
        await bench.time_factoring(min(bench.solved.values(), key=lambda one: one.steps).vector)
    if job.level == "loss":
        await _ask_again(bench)
    if bench.channel_words:
        await vary_channels(bench)
    if can_stall(bench):
        await vary_ready(bench)
    pool, capacity = Pool(bench), 0
    if job.effort:
        capacity = await _system_traffic(bench, pool, job.effort)
    if job.dut.reset:
        await sweep_resets(bench)
        if job.effort:
            await _system_resets(bench, pool, capacity)


async def _system_traffic(bench: Bench, pool: Pool, effort: Effort) -> int:
    """No reset parts it from the vectors. Returns how many problems the engine holds."""
    await pool.gather()
    capacity = await fill_up(bench, pool)
    if has_fill_levels(bench):
        await offer_channels(bench, pool, capacity)
        if bench.board.p.factor == "engine":
            await crowd_orders(bench, pool, capacity)
            await outlive_channels(bench, pool)
            await hold_every_bit(bench, pool)
    if bench.runs_ahead:
        await every_distance(bench, pool, capacity)
        await arrival_times(bench, pool, capacity)
    await flags_then_clean(bench, pool)
    if bench.channel_words:
        await same_symbols_again(bench, pool)
        await many_channels(bench, pool, effort)
    await long_run(bench, pool, effort)
    await mixed_traffic(bench, pool, capacity)
    await long_waits(bench, pool, effort, capacity)
    return capacity


async def _system_resets(bench: Bench, pool: Pool, capacity: int) -> None:
    bench.board.remark = ""
    if capacity > 1:
        await reset_when_filled(bench, pool, capacity)
    if has_fill_levels(bench):
        await offer_first_channel(bench, pool, capacity)
        if bench.board.p.factor == "engine":
            await crowd_orders_after_resets(bench, pool, capacity)
    if bench.runs_ahead:
        await reset_with_channel_waiting(bench, pool)
    if bench.channel_words:
        await same_symbols_after_resets(bench, pool)


async def _ask_again(bench: Bench) -> None:
    """Backwards and without gaps. The loss alone would hardly show an answer that depends on the traffic."""
    bench.board.situation = "sent again"
    longest = bench.job.dut.slowed(_LONGEST_AGAIN) + bench.factoring
    short = [one for one in bench.solved.values() if one.length <= longest]
    for one in short[:_ASKED_AGAIN][::-1]:
        await bench.offer(one.vector)
        await bench.drain()
