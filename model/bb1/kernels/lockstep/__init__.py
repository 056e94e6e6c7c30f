"""K-best with one beta for each channel. Every vector takes the same steps, so many share a register.

Vectors go in blocks of `LANES`. An array by block has the block as its first axis and the lane as its last.
"""

import functools
from typing import NamedTuple

import numpy as np

from bb1.kernels.lockstep.k_best import LaneRules, k_best
from bb1.kernels.lockstep.mrt import LONGEST_SHIFT, mrt
from bb1.kernels.lockstep.steps import LANES
from bb1.spec.profile import Profile, has_fixed_steps, levels
from bb1.spec.ranges import for_widths, largest_rows
from bb1.spec.signal_widths import can_saturate, ceiling
from bb1.spec.tables import Batch
from bb1.spec.word_format import biases

_LONGEST_LIST = 256  # beyond it, a block's lists leave the cache, and the network outgrows a merge sort


class Leaves(NamedTuple):
    """The result of each search, by vector."""

    codes: np.ndarray  # (N, levels) uint8
    n: np.ndarray
    saturated: np.ndarray
    v_overflows: np.ndarray | int = 0  # where v was formed here


def runs_in_lanes(p: Profile) -> bool:
    """The general K-best search of the real tree takes the other profiles with fixed steps."""
    return has_fixed_steps(p) and _list_length(p) <= _LONGEST_LIST and _word_type(p) is not None


def search_tables(p: Profile, tables: Batch, stop: np.ndarray) -> Leaves:
    """Each problem has its own R and v."""
    count, v = len(tables.r), _in_blocks(tables.v, _word_type(p))
    return _search(p, tables.r, _in_blocks(np.arange(count), np.int32), v, count, stop)


def search_symbols(p: Profile, tables: Batch, channel: np.ndarray, s: np.ndarray, stop: np.ndarray) -> Leaves:
    """`tables` has each channel's R, M and shift, and `s` each vector's constellation integers as int32.

    `channel` is each vector's place in the tables, and never falls.
    """
    shift = np.minimum(tables.shift, LONGEST_SHIFT)
    roundings = np.stack(np.broadcast_arrays(shift, *biases(shift, p.v_rounding)), axis=2)
    channel = _in_blocks(channel, np.int32)
    v, overflows = np.empty((len(channel), levels(p), LANES), _word_type(p)), np.zeros_like(channel)
    mrt(tables.m, roundings, p.v_bits, p.v_overflow == "wrap", channel, s, v, overflows)
    return _search(p, tables.r, channel, v, len(s), stop)._replace(v_overflows=overflows.ravel()[: len(s)])


def _in_blocks(values: np.ndarray, word: type | None) -> np.ndarray:
    """Integers by vector, as words by block. The last vector fills the spare lanes."""
    padded = np.empty((len(values) + (-len(values) % LANES), *values.shape[1:]), word)
    padded[: len(values)], padded[len(values) :] = values, values[-1:]
    return np.ascontiguousarray(padded.reshape(-1, LANES, *values.shape[1:]).swapaxes(1, -1))


def _search(
    p: Profile, r: np.ndarray, channel: np.ndarray, v: np.ndarray, count: int, stop: np.ndarray
) -> Leaves:
    rules, word_bits = _rules(p), 8 * np.dtype(_word_type(p)).itemsize
    words = (levels(p) + word_bits - 1) // word_bits
    x = np.zeros((channel.size, words), _word_type(p))
    n, saturated = np.zeros(channel.size, np.int64), np.zeros(channel.size, bool)
    k_best(rules, selection_network(rules.k_best), r, channel, v, stop, x, n, saturated)
    codes = np.unpackbits(x.view(np.uint8), bitorder="little").reshape(len(x), words * word_bits)
    return Leaves(codes[:count, : levels(p)], n[:count], saturated[:count])


@functools.cache
def fixed_counts(p: Profile) -> tuple[int, int, bool, bool, int]:
    """Of every search: nodes, stack peak, stack overflow, budget hit and steps."""
    *above, leaves = (min(2 << depth, _list_length(p)) for depth in range(levels(p)))
    return sum(above) + 1, leaves, (2 * above[-1]) > leaves, False, 1 + sum(above) + leaves


@functools.cache
def selection_network(length: int) -> np.ndarray:
    """Pairs of places to compare and exchange, after which the first half of 2 * length keys is sorted.

    This is Batcher's merge exchange sort, without the pairs that reach no place of that half.
    """
    size, pairs = 2 * length, []
    strides = [1 << bit for bit in reversed(range((size - 1).bit_length()))]
    for stride in strides:
        passes = [(stride, 0)] + [(wider - stride, stride) for wider in strides if wider > stride]
        for distance, side in passes:
            pairs += [(low, low + distance) for low in range(size - distance) if (low & stride) == side]
    needed, kept = set(range(length)), []
    for pair in reversed(pairs):
        if needed.intersection(pair):
            needed.update(pair)
            kept.append(pair)
    return np.array(kept[::-1], np.int64)


def _list_length(p: Profile) -> int:
    return min(p.k_best or 1, 1 << levels(p))


def _place_bits(p: Profile) -> int:
    return ((2 * _list_length(p)) - 1).bit_length()


@functools.cache
def _word_type(p: Profile) -> type | None:
    """The narrowest integer that holds a row's sum as it is rounded, and a key.

    Within m levels a survivor has 2^m descendants. So once that is K, no survivor's n is further above the
    least one than what m levels add. A child adds one level more.
    """
    generations = (_list_length(p) - 1).bit_length() + 1
    key = ((generations * for_widths(p)[0].n_term) + 1) << _place_bits(p)
    row = largest_rows(p)[0] + (1 << p.y_drop)
    return next(
        (word for word in (np.int16, np.int32, np.int64) if max(key, row) <= np.iinfo(word).max), None
    )


@functools.cache
def _rules(p: Profile) -> LaneRules:
    return LaneRules(
        _list_length(p),
        _place_bits(p),
        p.y_drop,
        *biases(p.y_drop, p.y_rounding),
        y_ceiling=for_widths(p)[0].y,
        n_ceiling=ceiling(p.n_bits) if can_saturate(p) else 0,
    )
