"""The real-time engine's timing, without simulation. It is exact. `cycles` sets the parameter CYCLES."""

import math

import numpy as np
from numpy.typing import ArrayLike

from bb1.spec import Profile, channel_length
from bb1.support import InputError
from bb1_tb.engines.estimates import FixedRate, Times
from bb1_tb.engines.realtime.timetable import timetable

FIRST_SLOT = 1  # after a reset. The channel's port opens in the same cycle
_CYCLES_BESIDE_SEARCH = 6  # two before it, and four through the queue


def fixed_rate(p: Profile, cycles: int | None = None) -> FixedRate:
    times = timetable(p, cycles)
    until_next_channel = 1 + times.hold_cycles + channel_length(p)  # from the vector that switched
    return FixedRate(
        cycles=times.cycles,
        latency=times.search_cycles + _CYCLES_BESIDE_SEARCH,
        symbols_per_channel=math.ceil(until_next_channel / times.cycles),
    )


def schedule(
    p: Profile, steps: ArrayLike, symbols_per_channel: int = 1, lanes: int = 1, cycles: int | None = None
) -> Times:
    """`steps` only says how many vectors there are."""
    if lanes != 1:
        raise InputError("the real-time engine has no lanes")
    rate = fixed_rate(p, cycles)
    channel, place = np.divmod(np.arange(np.size(steps), dtype=np.int64), symbols_per_channel)
    slots_for_first_load = math.ceil(channel_length(p) / rate.cycles)
    slots_for_each_channel = max(symbols_per_channel, rate.symbols_per_channel)
    slot = slots_for_first_load + (channel * slots_for_each_channel) + place
    began = FIRST_SLOT + (slot * rate.cycles)
    return Times(began, began + rate.latency - 1)
