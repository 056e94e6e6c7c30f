"""K-best on n alone, for `LANES` vectors at a time.

The last axis of each array is the lane, and each step is a short loop over it that the compiler turns into
vector instructions. numba widens every integer to 64 bits, so the casts in those loops are what lets a
register hold twice as many lanes. The masks on shifts tell the compiler that they are short.

A child's key is its n, above its place among the children. No two keys are equal, so a sorting network gives
the order of a stable sort, and a survivor's key names its parent and its code.
"""

from typing import NamedTuple

import numpy as np

from bb1.kernels.lanes import stopped
from bb1.support.jit import inlined, inlined_no_alloc, jit

LANES = 128
PATH_BITS = 32  # levels in one word of a path
_GROUP = 8  # columns of R that one pass adds


class LaneRules(NamedTuple):
    k_best: int
    place_bits: int  # the low bits of a key
    y_drop: int
    y_bias: int  # these three as in `word_format.biases`
    y_bias_negative: int
    y_bias_odd: int
    y_ceiling: int  # it fits 32 bits
    n_ceiling: int  # it fits the type of the keys


@inlined
def _row_sums(r: np.ndarray) -> np.ndarray:
    """By channel, level and code: the row's sum if each level above has code 0."""
    count, size, _ = r.shape
    sums = np.empty((count, size, 2))
    for channel in range(count):
        for level in range(size):
            above = 0
            for word in r[channel, level, level + 1 :]:
                above += int(word)
            diagonal = r[channel, level, level]
            sums[channel, level, 0], sums[channel, level, 1] = above + diagonal, above - diagonal
    return sums


@inlined_no_alloc
def spread(table: np.ndarray, channel: np.ndarray, level: int, first: int, words: np.ndarray) -> None:
    """Give each lane its channel's words of one row of a table, from column `first` on."""
    for k in range(min(len(words), table.shape[2] - first)):
        if channel[0] == channel[LANES - 1]:
            word = table[channel[0], level, first + k]
            for lane in range(LANES):
                words[k, lane] = word
        else:
            for lane in range(LANES):
                words[k, lane] = table[np.uint64(channel[lane]), level, first + k]


@inlined_no_alloc
def _add_flipped(columns: np.ndarray, path: np.ndarray, first: int, flipped: np.ndarray) -> None:
    """Add a group's words of the levels that have code 1."""
    shift = first & (PATH_BITS - 1)
    for lane in range(LANES):
        codes, total = np.int32(path[lane] >> shift), flipped[lane]
        for k in range(_GROUP):
            word = columns[k, lane]
            total = np.int32(total + (word if codes & (1 << k) else 0))
        flipped[lane] = total


@inlined_no_alloc
def _y_magnitude(rules: LaneRules, row: np.int32) -> np.int32:
    drop = rules.y_drop & 31
    if_negative = rules.y_bias_negative & (row >> 31)
    if_odd = rules.y_bias_odd & (row >> drop)
    rounded = np.int32(np.int32(row + rules.y_bias + if_negative + if_odd) >> drop)
    return min(np.int32(abs(rounded)), np.int32(rules.y_ceiling))


@inlined_no_alloc
def _form_child(
    rules: LaneRules,
    plain: np.ndarray,
    flipped: np.ndarray,
    parent: np.ndarray,
    place: int,
    keys: np.ndarray,
    largest: np.ndarray,
) -> None:
    """`plain` is the row's sum if each level above had code 0. `largest` follows n before it saturates."""
    key_type, bits = keys.dtype.type, rules.place_bits & 15
    for lane in range(LANES):
        y = _y_magnitude(rules, np.int32(plain[lane] - (2 * flipped[lane])))
        n = key_type((parent[lane] >> bits) + (y * y))
        largest[lane] = max(largest[lane], n)
        keys[lane] = (min(n, key_type(rules.n_ceiling)) << bits) | place


@inlined_no_alloc
def _exchange(low: np.ndarray, high: np.ndarray) -> None:
    for lane in range(LANES):
        one, other = low[lane], high[lane]
        low[lane], high[lane] = min(one, other), max(one, other)


@inlined_no_alloc
def _inherit(rules: LaneRules, keys: np.ndarray, parents: np.ndarray, new_bit: int, path: np.ndarray) -> None:
    """One word of a survivor's path: its parent's, with `new_bit` set for code 1."""
    mask = (1 << rules.place_bits) - 1
    for lane in range(LANES):
        place = keys[lane] & mask
        path[lane] = parents[np.uint64(place >> 1), lane] | (new_bit & -(place & 1))


@jit
def k_best(
    rules: LaneRules,
    network: np.ndarray,
    r: np.ndarray,
    channel: np.ndarray,
    v: np.ndarray,
    stop: np.ndarray,
    x: np.ndarray,
    n: np.ndarray,
    saturated: np.ndarray,
) -> None:
    """Fill the arrays of `Leaves`. The type of `n` is that of the keys."""
    size, words, room = v.shape[1], x.shape[1], rules.k_best
    keys, parents = np.empty((2 * room, LANES), n.dtype), np.empty((room, LANES), n.dtype)
    paths, parent_paths = np.empty((words, room, LANES), np.int32), np.empty((words, room, LANES), np.int32)
    flipped, plain = np.empty((room, LANES), np.int32), np.empty((2, LANES), np.int32)
    columns, largest = np.empty((_GROUP, LANES), np.int32), np.empty(LANES, n.dtype)
    row_sums = _row_sums(r)

    for block in range(len(v)):
        keys.fill(np.iinfo(n.dtype).max)  # which sorts a place without a child behind all others
        keys[0].fill(0)
        paths.fill(0)
        parent_paths.fill(0)
        largest.fill(0)
        listed = 1
        for level in range(size - 1, -1, -1):
            if stopped(stop):
                return
            paths, parent_paths = parent_paths, paths

            # A path has code 0 outside the levels above, so the other columns of a group add nothing.
            flipped.fill(0)
            for first in range(((level + 1) // _GROUP) * _GROUP, size, _GROUP):
                spread(r, channel[block], level, first, columns)
                for k in range(listed):
                    _add_flipped(columns, parent_paths[first // PATH_BITS, k], first, flipped[k])
            spread(row_sums, channel[block], level, 0, plain)
            for code in range(2):
                for lane in range(LANES):
                    plain[code, lane] -= v[block, level, lane]

            for k in range(listed):
                for lane in range(LANES):
                    parents[k, lane] = keys[k, lane]
            for place in range(2 * listed):
                k, code = place >> 1, place & 1
                _form_child(rules, plain[code], flipped[k], parents[k], place, keys[place], largest)

            for pair in range(len(network)):
                _exchange(keys[network[pair, 0]], keys[network[pair, 1]])
            listed = min(2 * listed, room)
            for word in range(level // PATH_BITS, words):
                new_bit = (1 << (level % PATH_BITS)) if word == (level // PATH_BITS) else 0
                for k in range(listed):
                    _inherit(rules, keys[k], parent_paths[word], new_bit, paths[word, k])

        for lane in range(LANES):
            n[block, lane] = keys[0, lane] >> rules.place_bits
            saturated[block, lane] = largest[lane] > rules.n_ceiling
            for word in range(words):
                x[block, word, lane] = paths[word, 0, lane]
