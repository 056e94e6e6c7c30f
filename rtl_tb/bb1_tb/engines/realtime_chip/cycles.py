"""The real-time chip's timing, without simulation. It is exact. `cycles` sets the parameter CYCLES."""

import math

import numpy as np
from numpy.typing import ArrayLike

from bb1.spec import Profile, factor_length, levels, search_profile
from bb1.support import InputError
from bb1_tb.engines.chip_glue.cycles import BANK_OPENS_AFTER, Channels, reorder_cycles
from bb1_tb.engines.estimates import FixedRate, Times
from bb1_tb.engines.factorizer.cycles import timing
from bb1_tb.engines.realtime import cycles as search_cycles
from bb1_tb.engines.realtime.timetable import timetable
from bb1_tb.engines.realtime_chip.timetable import pass_bits

_OUTPUT_STAGES = 2  # from a result's last pass in the glue to the chip's port


def fixed_rate(p: Profile, cycles: int | None = None) -> FixedRate:
    times = timetable(search_profile(p), cycles)
    latency = search_cycles.fixed_rate(search_profile(p), cycles).latency + reorder_cycles(pass_bits(times))
    # From one channel's first vector to the next one's, as the factorizer and the two kinds of bank allow.
    factorizer = sum(timing(p))
    tables = 1 + times.hold_cycles + factor_length(p)
    orders = _until_bank_opens(latency) - times.cycles + levels(p) + 2
    return FixedRate(times.cycles, latency, math.ceil(max(factorizer, tables, orders) / times.cycles))


def schedule(
    p: Profile, steps: ArrayLike, symbols_per_channel: int = 1, lanes: int = 1, cycles: int | None = None
) -> Times:
    """`steps` only says how many vectors there are."""
    if lanes != 1:
        raise InputError("the real-time chip has no lanes")
    rate, hold_cycles = fixed_rate(p, cycles), timetable(search_profile(p), cycles).hold_cycles
    channel, place = np.divmod(np.arange(np.size(steps), dtype=np.int64), symbols_per_channel)

    channels = Channels(p)
    firsts: list[int] = []  # the cycle of each channel's first vector
    port_opens = bank_opens = 0
    free_slot = search_cycles.FIRST_SLOT
    for _ in range(math.ceil(np.size(steps) / symbols_per_channel)):
        wait = max(channels.next_whole(port_opens, bank_opens) - free_slot, 0)
        first = free_slot + (math.ceil(wait / rate.cycles) * rate.cycles)
        if firsts:
            bank_opens = (free_slot - rate.cycles) + _until_bank_opens(rate.latency)
        port_opens, free_slot = first + 1 + hold_cycles, first + (symbols_per_channel * rate.cycles)
        firsts.append(first)
    began = np.array(firsts, np.int64)[channel] + (place * rate.cycles)
    return Times(began, began + rate.latency - 1)


def _until_bank_opens(latency: int) -> int:
    """Cycles from a channel's last vector until the next channel but one may write its order."""
    return (latency - 1 - _OUTPUT_STAGES) + BANK_OPENS_AFTER
