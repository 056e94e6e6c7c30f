"""From time zero to the end of the first reset.

Hardware holds an asynchronous reset as a level, but a simulator acts only on its edge or on the clock's. So a
register whose clock is gated off is reset only if its reset has been seen inactive before.
"""

import contextlib
import ctypes
import os
from collections.abc import Iterator

import cocotb
from cocotb.triggers import Timer

from bb1_tb.bench.orders import RESET_DELAY
from bb1_tb.bench.parameters import require_parameters
from bb1_tb.bench.power_up_marks import CLOCK_STARTS, RESET_DONE, RESET_DONE_VARIABLE, RESET_TWICE_VARIABLE
from bb1_tb.bench.rig import Rig
from bb1_tb.bench.traffic import Stall

_RELEASE_CYCLES = 16  # for a reset's end to get through a synchronizer


async def power_up(bench: Rig, stalls: Iterator[Stall]) -> None:
    dut = bench.job.dut
    require_parameters(cocotb.top, dut)
    if not dut.reset:
        cocotb.start_soon(_mark_reset_done(bench, 0))
        await bench.reset(stalls)
        return

    bench.idle()
    bench.drive_resets(active=False)
    await Timer(1, "step")
    cocotb.start_soon(_mark_clock_starts(bench))
    cycles = max(dut.reset_cycles, dut.slowed(RESET_DELAY))
    if os.environ.get(RESET_TWICE_VARIABLE):
        # A reset that comes out of a register may have started active, and then it has had no edge.
        bench.drive_resets(active=True)
        await bench.timing.hold(cycles)
        bench.drive_resets(active=False)
        await bench.timing.hold(cycles + dut.slowed(_RELEASE_CYCLES))
    cocotb.start_soon(_mark_reset_done(bench, cycles))
    await bench.reset(stalls)


async def _mark_clock_starts(bench: Rig) -> None:
    await bench.timing.settled()
    mark(CLOCK_STARTS)


async def _mark_reset_done(bench: Rig, cycles: int) -> None:
    """From here on, every check of the design's own counts."""
    await (bench.timing.hold(cycles) if cycles else bench.timing.settled())
    os.environ[RESET_DONE_VARIABLE] = "1"
    mark(RESET_DONE)


def mark(line: str) -> None:
    """After all that the simulator has printed so far, which may still be in C's buffers."""
    with contextlib.suppress(OSError, TypeError):  # Windows has no handle for the whole process
        ctypes.CDLL(None).fflush(None)
    print(f"\n{line}", flush=True)
