"""The real-time engine's timing, without simulation. It is exact."""

import numpy as np
from numpy.typing import ArrayLike

from bb1.spec import Profile, channel_length
from bb1.support import InputError
from bb1_tb.engines.estimates import Times
from bb1_tb.engines.realtime.timetable import timetable

_FIRST_SLOT = 1  # after a reset. The channel's port opens in the same cycle
_CYCLES_BESIDE_SEARCH = 5  # one before it, and four through the queue


def schedule(
    p: Profile, steps: ArrayLike, symbols_per_channel: int = 1, lanes: int = 1, cycles: int | None = None
) -> Times:
    """`steps` only says how many vectors there are. `cycles` is the parameter CYCLES, if that is set."""
    if lanes != 1:
        raise InputError("the real-time engine has no lanes")
    times = timetable(p, cycles)
    channel, place = np.divmod(np.arange(np.size(steps), dtype=np.int64), symbols_per_channel)
    first_channel_slots = _slots(channel_length(p), times.cycles)
    slots_for_each_channel = max(symbols_per_channel, least_symbols_per_channel(p, cycles))
    slot = first_channel_slots + (channel * slots_for_each_channel) + place
    began = _FIRST_SLOT + (slot * times.cycles)
    return Times(began, began + times.search_cycles + _CYCLES_BESIDE_SEARCH)


def least_symbols_per_channel(p: Profile, cycles: int | None = None) -> int:
    """With this many, the next channel is whole in time, and no cycle is lost."""
    times = timetable(p, cycles)
    return _slots(1 + times.hold_cycles + channel_length(p), times.cycles)


def _slots(wait: int, cycles: int) -> int:
    return (wait + cycles - 1) // cycles
