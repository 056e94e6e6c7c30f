"""K-best on n alone, for `LANES` vectors at a time.

A child's key is its n, above its place among the children. No two keys are equal, so a sorting network gives
the order of a stable sort, and a survivor's key names its parent and its code.
"""

from typing import NamedTuple

import numpy as np

from bb1.kernels.lanes import stopped
from bb1.kernels.lockstep.steps import LANES, shifted, spread
from bb1.support.jit import inlined, inlined_no_alloc, jit

PATH_BITS = 32  # levels in one word of a path
_COLUMNS = 8  # of R, that one pass over the lanes adds
_PARENTS = 4  # among which one pass chooses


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
    """By channel and level: the row's sum if every code is 0."""
    count, size, _ = r.shape
    sums = np.empty((count, size, 1), np.int32)
    for channel in range(count):
        for level in range(size):
            total = 0
            for word in r[channel, level, level:]:
                total += int(word)
            sums[channel, level, 0] = total
    return sums


@inlined_no_alloc
def _fill(words: np.ndarray, value: int) -> None:
    for k in range(len(words)):
        row = words[k]
        for lane in range(LANES):
            row[lane] = value


@inlined_no_alloc
def _add_flipped(columns: np.ndarray, path: np.ndarray, first: int, flipped: np.ndarray) -> None:
    """Add the words of those levels, from `first` on, that have code 1."""
    shift = np.int32(first & (PATH_BITS - 1))
    for lane in range(LANES):
        codes, total = np.right_shift(path[lane], shift), flipped[lane]
        for k in range(_COLUMNS):
            word = columns[k, lane]
            total = np.int32(total + (word if np.bitwise_and(codes, np.int32(1 << k)) else 0))
        flipped[lane] = total


@inlined_no_alloc
def _y_magnitude(rules: LaneRules, row: np.int32) -> np.int32:
    biases = np.int32(rules.y_bias), np.int32(rules.y_bias_negative), np.int32(rules.y_bias_odd)
    y = shifted(row, np.int32(rules.y_drop & 31), *biases)
    return min(np.abs(y), np.int32(rules.y_ceiling))


@inlined_no_alloc
def _form_children(
    rules: LaneRules,
    row: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    parent: np.ndarray,
    place: int,
    keys: np.ndarray,
    largest: np.ndarray,
) -> None:
    """The keys at `place` and after it. `largest` follows n before it saturates."""
    plain, v, flipped, diagonal = row
    key_type, first, second = keys.dtype.type, keys[place], keys[place + 1]
    bits, ceiling = key_type(rules.place_bits & 15), key_type(rules.n_ceiling)
    for lane in range(LANES):
        total = np.int32(plain[lane] - v[lane] - (2 * flipped[lane]))
        y0, y1 = _y_magnitude(rules, total), _y_magnitude(rules, np.int32(total - (2 * diagonal[lane])))
        parent_n = np.right_shift(parent[lane], bits)
        n0, n1 = key_type(parent_n + (y0 * y0)), key_type(parent_n + (y1 * y1))
        largest[lane] = max(largest[lane], n0, n1)
        first[lane] = np.left_shift(min(n0, ceiling), bits) | place
        second[lane] = np.left_shift(min(n1, ceiling), bits) | (place + 1)


@inlined_no_alloc
def _exchange(low: np.ndarray, high: np.ndarray) -> None:
    for lane in range(LANES):
        one, other = low[lane], high[lane]
        low[lane], high[lane] = min(one, other), max(one, other)


@inlined_no_alloc
def _inherit(rules: LaneRules, keys: np.ndarray, parents: np.ndarray, new_bit: int, path: np.ndarray) -> None:
    """One word of a survivor's path: its parent's, with `new_bit` set for code 1."""
    for lane in range(LANES):
        path[lane] = np.int32(new_bit) if np.bitwise_and(np.int32(keys[lane]), np.int32(1)) else np.int32(0)
    mask = np.int32((1 << rules.place_bits) - 2)
    for first in range(0, len(parents), _PARENTS):
        some = parents[first:]
        for lane in range(LANES):
            place, word = np.bitwise_and(np.int32(keys[lane]), mask), path[lane]
            for k in range(_PARENTS):
                offered = some[k, lane]
                word = np.bitwise_or(
                    word, offered if np.equal(place, np.int32(2 * (first + k))) else np.int32(0)
                )
            path[lane] = word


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
    """Fill x, n and the flag, by vector. x is a path, and the type of n is that of the keys."""
    size, words, room = v.shape[1], x.shape[1], rules.k_best
    keys, parents = np.empty((2 * room, LANES), n.dtype), np.empty((2 * room, LANES), n.dtype)
    shape = (words, room + (-room % _PARENTS), LANES)
    paths, parent_paths = np.empty(shape, np.int32), np.empty(shape, np.int32)
    flipped, columns = np.empty((room, LANES), np.int32), np.empty((_COLUMNS, LANES), np.int32)
    plain, diagonal = np.empty(LANES, np.int32), np.empty(LANES, np.int32)
    largest, row_sums = np.empty((1, LANES), n.dtype), _row_sums(r)

    for block in range(len(v)):
        for listing in (keys, parents):
            _fill(listing, np.iinfo(n.dtype).max)  # which sorts a place without a child behind all others
        for word in range(words):
            _fill(paths[word], 0)
            _fill(parent_paths[word], 0)
        _fill(keys[:1], 0)
        _fill(largest, 0)
        listed = 1
        for level in range(size - 1, -1, -1):
            if stopped(stop):
                return
            keys, parents, paths, parent_paths = parents, keys, parent_paths, paths

            # A path has code 0 outside the levels above, so the other columns of a pass add nothing.
            _fill(flipped, 0)
            for first in range(((level + 1) // _COLUMNS) * _COLUMNS, size, _COLUMNS):
                for column in range(max(first, level + 1), min(first + _COLUMNS, size)):
                    spread(r, channel[block], level, column, columns[column - first])
                for k in range(listed):
                    _add_flipped(columns, parent_paths[first // PATH_BITS, k], first, flipped[k])
            spread(row_sums, channel[block], level, 0, plain)
            spread(r, channel[block], level, level, diagonal)
            for k in range(listed):
                row = (plain, v[block, level], flipped[k], diagonal)
                _form_children(rules, row, parents[k], 2 * k, keys, largest[0])

            for pair in range(len(network)):
                _exchange(keys[network[pair, 0]], keys[network[pair, 1]])
            listed = min(2 * listed, room)
            for word in range(level // PATH_BITS, words):
                new_bit = (1 << (level % PATH_BITS)) if word == (level // PATH_BITS) else 0
                for k in range(listed):
                    _inherit(rules, keys[k], parent_paths[word], new_bit, paths[word, k])

        for lane in range(LANES):
            vector = (block * LANES) + lane
            n[vector] = keys[0, lane] >> rules.place_bits
            saturated[vector] = largest[0, lane] > rules.n_ceiling
            for word in range(words):
                x[vector, word] = paths[word, 0, lane]
