"""K-best on n alone, for `LANES` vectors at a time, in words of 16, 32 or 64 bits.

A child's key is its n, above its place among the children. No two keys are equal, so a sorting network gives
the order of a stable sort, and a survivor's key names its parent and its code. After each level the least n
is taken off all keys, which lets them fit a short word.
"""

from typing import Any, NamedTuple

import numpy as np

from bb1.kernels.lanes import stopped
from bb1.kernels.lockstep.steps import LANES, shifted, spread
from bb1.support.jit import inlined, inlined_no_alloc, jit

_COLUMNS = 8  # of R, that one pass over the lanes adds
_PARENTS = 4  # among which one pass chooses


class LaneRules(NamedTuple):
    k_best: int
    place_bits: int  # the low bits of a key
    y_drop: int
    y_bias: int  # these three as in `word_format.biases`
    y_bias_negative: int
    y_bias_odd: int
    y_ceiling: int
    n_ceiling: int  # 0 if n never saturates


@inlined
def _row_sums(r: np.ndarray) -> np.ndarray:
    """By channel and level: the row's sum if every code is 0."""
    count, size, _ = r.shape
    sums = np.empty((count, size, 1), np.int32)
    for channel in range(count):
        for level in range(size):
            total = 0
            for entry in r[channel, level, level:]:
                total += int(entry)
            sums[channel, level, 0] = total
    return sums


@inlined_no_alloc
def _fill(words: np.ndarray, value: int) -> None:
    for k in range(len(words)):
        row = words[k]
        for lane in range(LANES):
            row[lane] = value


@inlined_no_alloc
def _start_rows(plain: np.ndarray, v: np.ndarray, rows: np.ndarray) -> None:
    first = rows[0]
    for lane in range(LANES):
        first[lane] = plain[lane] - v[lane]
    for k in range(1, len(rows)):
        row = rows[k]
        for lane in range(LANES):
            row[lane] = first[lane]


@inlined_no_alloc
def _flip_columns(columns: np.ndarray, path: np.ndarray, first: int, row: np.ndarray) -> None:
    """Turn the signs of those columns that have code 1, in the path's bits from `first` on."""
    word = path.dtype.type
    shift = word(first & (np.iinfo(path.dtype).bits - 1))
    for lane in range(LANES):
        codes, flipped = np.right_shift(path[lane], shift), word(0)
        for k in range(_COLUMNS):
            entry = columns[k, lane]
            flipped = np.add(flipped, entry if np.bitwise_and(codes, word(1 << k)) else word(0))
        row[lane] -= 2 * flipped


@inlined_no_alloc
def _y_squared(rules: LaneRules, row: Any) -> Any:
    y = shifted(row, rules.y_drop, rules.y_bias, rules.y_bias_negative, rules.y_bias_odd)
    magnitude = min(np.abs(y), type(row)(rules.y_ceiling))
    return np.multiply(magnitude, magnitude)


@inlined_no_alloc
def _form_children(
    rules: LaneRules, row: np.ndarray, diagonal: np.ndarray, parent: np.ndarray, place: int, keys: np.ndarray
) -> None:
    """The keys at `place` and after it. `row` is the sum for code 0."""
    word, first, second = keys.dtype.type, keys[place], keys[place + 1]
    one = word(1 << rules.place_bits)
    for lane in range(LANES):
        y0, y1 = _y_squared(rules, row[lane]), _y_squared(rules, word(row[lane] - (2 * diagonal[lane])))
        key = np.add(parent[lane], word(place))
        first[lane], second[lane] = key + np.multiply(y0, one), key + np.multiply(y1, one) + 1


@inlined_no_alloc
def _saturate(rules: LaneRules, keys: np.ndarray, least: np.ndarray, saturated: np.ndarray) -> None:
    bits = rules.place_bits & 15
    for place in range(len(keys)):
        key = keys[place]
        for lane in range(LANES):
            excess = max(least[lane] + (key[lane] >> bits) - rules.n_ceiling, 0)
            key[lane] -= excess << bits
            saturated[lane] |= excess > 0


@inlined_no_alloc
def _exchange(low: np.ndarray, high: np.ndarray) -> None:
    for lane in range(LANES):
        one, other = low[lane], high[lane]
        low[lane], high[lane] = min(one, other), max(one, other)


@inlined_no_alloc
def _inherit(rules: LaneRules, keys: np.ndarray, parents: np.ndarray, new_bit: int, path: np.ndarray) -> None:
    """One word of a survivor's path: its parent's, with `new_bit` set for code 1."""
    word = keys.dtype.type
    for lane in range(LANES):
        path[lane] = word(new_bit) if np.bitwise_and(keys[lane], word(1)) else word(0)
    mask = word((1 << rules.place_bits) - 2)
    for first in range(0, len(parents), _PARENTS):
        some = parents[first:]
        for lane in range(LANES):
            place, codes = np.bitwise_and(keys[lane], mask), path[lane]
            for k in range(_PARENTS):
                offered, is_parent = some[k, lane], np.equal(place, word(2 * (first + k)))
                codes = np.bitwise_or(codes, offered if is_parent else word(0))
            path[lane] = codes


@inlined_no_alloc
def _take_least_off(rules: LaneRules, keys: np.ndarray, parents: np.ndarray, least: np.ndarray) -> None:
    """The parents of the next level: the keys without their places, less the first."""
    word, best = keys.dtype.type, keys[0]
    bits, n_mask = word(rules.place_bits & 15), word(-(1 << rules.place_bits))
    for k in range(1, len(parents)):
        key, parent = keys[k], parents[k]
        for lane in range(LANES):
            parent[lane] = np.bitwise_and(key[lane], n_mask) - np.bitwise_and(best[lane], n_mask)
    for lane in range(LANES):
        least[lane] += np.right_shift(best[lane], bits)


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
    """Fill x, n and the flag, which come as zeros. x is a path, and its type is that of all words."""
    word, path_bits = x.dtype, np.iinfo(x.dtype).bits
    size, words, room = v.shape[1], x.shape[1], rules.k_best
    keys, parents = np.empty((2 * room, LANES), word), np.empty((room, LANES), word)
    shape = (words, room + (-room % _PARENTS), LANES)
    paths, parent_paths = np.empty(shape, word), np.empty(shape, word)
    rows, columns = np.empty((room, LANES), word), np.empty((_COLUMNS, LANES), word)
    entries, row_sums = np.empty(LANES, word), _row_sums(r)

    for block in range(len(v)):
        least, flags = n[block * LANES :], saturated[block * LANES :]
        _fill(keys, np.iinfo(word).max)  # which sorts a place without a child behind all others
        _fill(parents, 0)
        for part in range(words):
            _fill(paths[part], 0)
            _fill(parent_paths[part], 0)
        listed = 1
        for level in range(size - 1, -1, -1):
            if stopped(stop):
                return
            paths, parent_paths = parent_paths, paths

            spread(row_sums, channel[block], level, 0, entries)
            _start_rows(entries, v[block, level], rows[:listed])
            # A path has code 0 outside the levels above, so the other columns of a pass count for nothing.
            for first in range(((level + 1) // _COLUMNS) * _COLUMNS, size, _COLUMNS):
                for column in range(max(first, level + 1), min(first + _COLUMNS, size)):
                    spread(r, channel[block], level, column, columns[column - first])
                for k in range(listed):
                    _flip_columns(columns, parent_paths[first // path_bits, k], first, rows[k])

            spread(r, channel[block], level, level, entries)
            for k in range(listed):
                _form_children(rules, rows[k], entries, parents[k], 2 * k, keys)
            if rules.n_ceiling:
                _saturate(rules, keys[: 2 * listed], least, flags)

            for pair in range(len(network)):
                _exchange(keys[network[pair, 0]], keys[network[pair, 1]])
            listed = min(2 * listed, room)
            for part in range(level // path_bits, words):
                new_bit = (1 << (level % path_bits)) if part == (level // path_bits) else 0
                for k in range(listed):
                    _inherit(rules, keys[k], parent_paths[part], new_bit, paths[part, k])
            _take_least_off(rules, keys, parents[:listed], least)

        for part in range(words):
            for lane in range(LANES):
                x[(block * LANES) + lane, part] = paths[part, 0, lane]
