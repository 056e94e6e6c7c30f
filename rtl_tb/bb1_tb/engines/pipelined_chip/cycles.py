"""The pipelined chip's timing, without simulation. It is as exact as that of its search."""

import heapq

import numpy as np
from numpy.typing import ArrayLike

from bb1.spec import Profile, search_profile, widths
from bb1_tb.engines.chip_glue.cycles import BANK_OPENS_AFTER, Channels, reorder_cycles
from bb1_tb.engines.estimates import Times
from bb1_tb.engines.pipelined import cycles as search
from bb1_tb.engines.pipelined_chip import BANK_BITS


def schedule(
    p: Profile, steps: ArrayLike, symbols_per_channel: int = 1, lanes: int = 1, bank_bits: int = BANK_BITS
) -> Times:
    """For vectors whose searches take these numbers of steps."""
    channels, pass_bits = Channels(p), widths(p).level.bits
    free_banks = [0] * ((1 << bank_bits) - 1)  # a heap of the cycles in which all but the current one open
    merge_cycles = 1  # for a vector with the flag to open the search's port to its channel

    def load_channel(input_free: int, ended: np.ndarray) -> int:
        whole = channels.next_whole(input_free + merge_cycles, heapq.heappop(free_banks))
        last_result = int(ended[-symbols_per_channel:].max(initial=0))  # of the channel that is replaced
        heapq.heappush(free_banks, last_result + (1 << pass_bits) - 1 + BANK_OPENS_AFTER)
        return whole

    trips = search.trips_of(p, steps)
    times = search.schedule_trips(search_profile(p), trips, symbols_per_channel, lanes, load_channel)
    return Times(times.began, times.ended + reorder_cycles(pass_bits))
