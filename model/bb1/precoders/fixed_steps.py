"""`solve_fixed` where every vector takes the same steps on its channel's R and M.

Each channel is factored and quantized once, and its tables are never copied for each vector.
"""

import itertools

import numpy as np

from bb1.channels.problems import Problems, mse_at
from bb1.frontend import sort_of
from bb1.frontend.channel_beta import shared_tables
from bb1.frontend.per_channel import new_channels
from bb1.frontend.real_factor import real_transmit_vectors
from bb1.frontend.symbols import integer_symbols
from bb1.kernels.lockstep import LANES, fixed_counts, search_symbols
from bb1.spec.profile import Profile, levels
from bb1.support.threads import in_parts, thread_count

# What a thread takes at once: enough to hide the cost of Python, in a few MB.
_WORDS_OF_V = 1 << 20
_WORDS_OF_R = 1 << 17
_FEWEST_CHANNELS = 32  # or most lanes would idle


def solve_in_lanes(given: Problems, p: Profile, jobs: int | None) -> dict[str, np.ndarray]:
    """The fields of a `FixedResult`."""
    count, _, antennas = given.H.shape
    x, beta, mse = np.empty((count, antennas), complex), np.empty(count), np.empty(count)
    n, saturations, saturated = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, bool)
    imprecise = np.empty(count, bool)

    def work(index: slice, stop: np.ndarray) -> None:
        part = parts[index.start]
        some = Problems(given.H[part], given.s[part], given.n0[part])  # `take` would copy a shared H
        s, s_scale = integer_symbols(some.s, p.modulation)
        channel, shared = shared_tables(some, p, sort_of(p))
        found = search_symbols(p, shared.tables, channel, s, stop)
        real_transmit_vectors(found.codes, shared.order, channel, out=x[part])
        beta[part] = s_scale * shared.beta[channel]
        mse[part] = mse_at(some, x[part], beta[part])
        n[part], saturated[part] = found.n, found.saturated
        imprecise[part] = shared.imprecise[channel]
        saturations[part] = (shared.r_overflows + shared.v_overflows)[channel] + found.v_overflows

    parts = _parts(given, p, thread_count(jobs))
    in_parts(work, len(parts), jobs, largest=1)
    nodes, stack_peak, *_ = fixed_counts(p)
    return {
        "x": x,
        "beta": beta,
        "mse": mse,
        "nodes": np.full(count, nodes),
        "budget_hit": np.zeros(count, bool),
        "n": n,
        "a": np.zeros(count, np.int64),
        "stack_peak": np.full(count, stack_peak),
        "stack_overflow": np.zeros(count, bool),
        "saturations": saturations,
        "cycles": np.zeros(count, np.int64),
        "saturated": saturated,
        "imprecise": imprecise,
    }


def _parts(given: Problems, p: Profile, threads: int) -> list[slice]:
    count = len(given.s)
    blocks = max(min(_WORDS_OF_V // levels(p), count // threads) // LANES, 1)
    channels = max(_WORDS_OF_R // levels(p) ** 2, _FEWEST_CHANNELS)
    firsts = np.flatnonzero(new_channels(given))
    cuts = sorted({*range(0, count, blocks * LANES), *firsts[::channels].tolist(), count})
    return [slice(first, last) for first, last in itertools.pairwise(cuts)]
