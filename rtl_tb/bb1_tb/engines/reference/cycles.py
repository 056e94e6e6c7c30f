"""The single-cycle engine's timing, without simulation. It is exact."""

import numpy as np
from numpy.typing import ArrayLike

from bb1.spec import Profile, channel_length, stimulus_length
from bb1.support import InputError
from bb1_tb.engines.estimates import Times


def schedule(p: Profile, steps: ArrayLike, symbols_per_channel: int = 1, lanes: int = 1) -> Times:
    """For vectors whose searches take these numbers of steps."""
    if lanes != 1:
        raise InputError("the single-cycle engine has no lanes")
    B, search = p.antennas, np.asarray(steps, dtype=np.int64)
    if p.mrt == "engine":
        # The shift and each word of s wait on the port for B cycles.
        load_channel, load_vector = channel_length(p) + (B - 1), 1 + ((p.users or 0) * B)
    else:
        load_channel, load_vector = 0, stimulus_length(p)

    latencies = load_vector + B + search + 1  # the states Load, Walk, Root and Search, and Done
    new_channel = (np.arange(len(search)) % symbols_per_channel) == 0
    ended = np.cumsum(np.where(new_channel, load_channel, 0) + latencies) - 1
    return Times(began=ended - latencies + 1, ended=ended)
