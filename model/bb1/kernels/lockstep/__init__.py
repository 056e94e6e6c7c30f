"""K-best with one beta for each channel. Every vector takes the same steps, so many share a register.

Vectors go in blocks of `LANES`. An array by block has the block as its first axis and the lane as its last.
"""

import functools
from typing import NamedTuple

import numpy as np

from bb1.kernels.lockstep.k_best import PATH_BITS, LaneRules, k_best
from bb1.kernels.lockstep.steps import LANES
from bb1.spec.profile import Profile, has_fixed_steps, levels
from bb1.spec.ranges import for_widths
from bb1.spec.signal_widths import ceiling
from bb1.spec.word_format import biases

_LONGEST_LIST = 256  # beyond it, a block's lists leave the cache, and the network outgrows a merge sort


class Leaves(NamedTuple):
    """The result of each search, by block."""

    x: np.ndarray  # (blocks, words, LANES) int32: the codes, level 0 in the lowest bit of word 0
    n: np.ndarray  # (blocks, LANES)
    saturated: np.ndarray  # (blocks, LANES) bool


def runs_in_lanes(p: Profile) -> bool:
    """The general K-best search of the real tree takes the other profiles with fixed steps."""
    return has_fixed_steps(p) and _list_length(p) <= _LONGEST_LIST and _key_bits(p) <= 63


def in_blocks(values: np.ndarray) -> np.ndarray:
    """An array by vector as one by block. The last vector fills the spare lanes."""
    spare = np.repeat(values[-1:], -len(values) % LANES, axis=0)
    blocks = np.concatenate([values, spare]).reshape(-1, LANES, *values.shape[1:])
    return np.ascontiguousarray(np.moveaxis(blocks, 1, -1))


def search_blocks(p: Profile, r: np.ndarray, channel: np.ndarray, v: np.ndarray, stop: np.ndarray) -> Leaves:
    """`channel` and the int32 `v` are by block. `channel` is each vector's place in `r`, and never falls."""
    rules, key_type = _rules(p)
    words = (levels(p) + PATH_BITS - 1) // PATH_BITS
    leaves = Leaves(
        np.zeros((len(v), words, LANES), np.int32),
        np.zeros(channel.shape, key_type),
        np.zeros(channel.shape, bool),
    )
    k_best(rules, selection_network(rules.k_best), r, channel, v, stop, *leaves)
    return leaves


def codes_of(p: Profile, leaves: Leaves) -> np.ndarray:
    """The code of each level, by vector."""
    words = np.ascontiguousarray(np.moveaxis(leaves.x, -1, 1), "<i4").reshape(-1, leaves.x.shape[1])
    return np.unpackbits(words.view(np.uint8), axis=1, count=levels(p), bitorder="little")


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


def _key_bits(p: Profile) -> int:
    """Those of a key, or of n before it saturates if that has more."""
    leaf = for_widths(p)[0]
    return max(leaf.n.bit_length() + _place_bits(p), (leaf.n + leaf.n_term).bit_length())


@functools.cache
def _rules(p: Profile) -> tuple[LaneRules, type]:
    key_type = np.int32 if _key_bits(p) <= 31 else np.int64
    rules = LaneRules(
        _list_length(p),
        _place_bits(p),
        p.y_drop,
        *biases(p.y_drop, p.y_rounding),
        y_ceiling=min(ceiling(p.y_bits, signed=True), np.iinfo(np.int32).max),
        n_ceiling=min(ceiling(p.n_bits), np.iinfo(key_type).max),
    )
    return rules, key_type
