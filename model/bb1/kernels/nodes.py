"""What both compiled traversals share: the four children of a node, and how costs are compared.

On integer tables y, n, a and num stay below 2^53, so doubles hold them exactly. den and the cross products do
not. Their doubles decide a comparison only where the two sides differ by more than rounding and narrowing can
change; closer calls go to `exactly_less`. So the result is the readable model's, bit for bit.
"""

from typing import Any

import numpy as np

from bb1.kernels.lanes import (
    at,
    at_most,
    cut_down,
    cut_up,
    floor,
    half_sums,
    load,
    magnitude,
    maximum,
    minimum,
    pair_sums,
    splat,
    store,
)
from bb1.kernels.rules import Rules, narrow_row, saturate
from bb1.kernels.wide import ALL_BITS, Parts, exactly_less
from bb1.spec.tables import SYMBOLS
from bb1.support.jit import inlined, inlined_no_alloc, subroutine

# Each level has one record of doubles, four to a field: the children last formed there, then its constants.
N, A, _NUM, CUT_NUM, CUT_DEN = range(0, 20, 4)
_DIAGONAL_RE, _DIAGONAL_IM, _V_RE, _V_IM, _MATCH, _REACH, _WEIGHT, _LAMBDA = range(20, 52, 4)
RECORD = 64
SATURATED = 52  # in the first record: whether n or a of any child was
_SIGNS = np.concatenate([SYMBOLS.real, SYMBOLS.imag])


@inlined
def aligned_zeros(size: int) -> np.ndarray:
    memory = np.zeros(size + 8)
    first = (-np.int64(memory.ctypes.data) & 63) >> 3
    return memory[first : first + size]


@inlined
def row_stride(antennas: int) -> int:
    return 4 * ((antennas + 1) // 2)


@inlined
def _terms_of(antennas: int, level: int, pair: int) -> int:
    return 16 * antennas * (level * (antennas // 2) + pair)


@inlined
def workspace(rules: Rules, antennas: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The arrays that `lay_out` fills."""
    columns = 4 * antennas * row_stride(antennas)
    terms = _terms_of(antennas, antennas, 0) if rules.eigen else 0
    return aligned_zeros(antennas * RECORD), aligned_zeros(columns), aligned_zeros(terms)


@inlined
def lay_out(rules: Rules, R: np.ndarray, v: np.ndarray, levels: np.ndarray, columns: np.ndarray) -> None:
    """Each level's constants, and each column of R times each symbol, in row 4 * level + code."""
    rest, stride, x_re, x_im = 0.0, row_stride(len(v)), load(_SIGNS, 0), load(_SIGNS, 4)
    levels[SATURATED] = 0
    for level in range(len(v)):
        record, re, im = level * RECORD, v[level].real, v[level].imag
        store(levels, record + _DIAGONAL_RE, splat(R[level, level].real) * x_re)
        store(levels, record + _DIAGONAL_IM, splat(R[level, level].real) * x_im)
        store(levels, record + _V_RE, splat(re))
        store(levels, record + _V_IM, splat(im))
        store(levels, record + _MATCH, splat(re) * x_re + splat(im) * x_im)
        store(levels, record + (_WEIGHT if rules.projection else _REACH), splat(rest))
        rest += re * re + im * im if rules.projection else abs(re) + abs(im)
        for code in range(4):
            for row in range(level):
                term, place = R[row, level] * SYMBOLS[code], (4 * level + code) * stride + 2 * row
                columns[place], columns[place + 1] = term.real, term.imag


@inlined
def lay_out_eigen(
    rules: Rules, lam: np.ndarray, t: np.ndarray, levels: np.ndarray, terms: np.ndarray
) -> None:
    """Each word of T times each symbol, by level, pair of rows, column and symbol."""
    antennas, word = len(lam), 0
    for level in range(1, antennas):
        store(levels, level * RECORD + _LAMBDA, splat(lam[level] * rules.future_scale))
        for row in range(level + level % 2):
            for column in range(level, antennas):
                for code in range(4):
                    # An odd level's spare row sits on a symbol, where it adds no distance.
                    spare = complex(rules.one, rules.one) if column == level else 0j
                    term = t[word] * SYMBOLS[code] if row < level else spare
                    place = _terms_of(antennas, level, row // 2) + 16 * column + 4 * code + 2 * (row % 2)
                    terms[place], terms[place + 1] = term.real, term.imag
                if row < level:
                    word += 1


@inlined
def _gap_squared(rules: Rules, centre: Any, margin: Any) -> Any:
    gap = maximum(magnitude(magnitude(centre) - splat(rules.one)) - margin, splat(0.0))
    gap = minimum(gap, splat(rules.gap_limit))
    return gap * gap


@inlined_no_alloc
def _distances(rules: Rules, terms: np.ndarray, path: np.ndarray, level: int) -> Any:
    antennas = len(path)
    margin = splat(antennas - level + 1 if rules.integer else 0)
    first = second = third = fourth = splat(0.0)
    for pair in range((level + 1) >> 1):
        base, centre = _terms_of(antennas, level, pair), splat(0.0)
        for column in range(antennas - 1, level, -1):
            centre = centre + load(terms, base + 4 * at(path, column))
        base += 16 * level
        first = first + _gap_squared(rules, centre + load(terms, base), margin)
        second = second + _gap_squared(rules, centre + load(terms, base + 4), margin)
        third = third + _gap_squared(rules, centre + load(terms, base + 8), margin)
        fourth = fourth + _gap_squared(rules, centre + load(terms, base + 12), margin)
    return half_sums(pair_sums(first, second), pair_sums(third, fourth))


@inlined
def _narrow_sums(
    rules: Rules, n: float, a: float, y: complex, v: complex, symbol: complex
) -> tuple[float, float, bool]:
    """A child's n and a, and whether they saturated, from its parent's and its row's sum."""
    y_re, y_im = narrow_row(rules, int(y.real)), narrow_row(rules, int(y.imag))
    along = complex(y_re, y_im) if rules.projection else symbol
    whole_a = a + v.real * along.real + v.imag * along.imag
    sums = saturate(rules, int(n) + y_re * y_re + y_im * y_im, int(whole_a))
    return float(sums[0]), float(sums[1]), sums[2]


@subroutine
def _narrow_children(
    rules: Rules, levels: np.ndarray, record: int, count: int, n: float, a: float, row: complex
) -> None:
    """Store n and a of four children. The first `count` exist, and can raise the flag."""
    v = complex(levels[record + _V_RE], levels[record + _V_IM])
    for code in range(4):
        slot, symbol = record + code, complex(1 - 2 * (code & 1), 1 - (code & 2))
        y = row + complex(levels[slot + _DIAGONAL_RE], levels[slot + _DIAGONAL_IM])
        levels[slot + N], levels[slot + A], saturated = _narrow_sums(rules, n, a, y, v, symbol)
        if saturated and code < count:
            levels[SATURATED] = 1


@inlined_no_alloc
def form_children(
    rules: Rules,
    levels: np.ndarray,
    terms: np.ndarray,
    path: np.ndarray,
    level: int,
    past_n: float,
    past_a: float,
    row: complex,
    limit: tuple[Any, Any],
) -> tuple[Any, Any]:
    """Store the four children in the level's record, and return their num and den, cut.

    path[k] is 4 * k + code above the level, and `row` is that path's share of y. Where n alone puts
    all four well outside the limit, their future is left out.
    """
    record = level * RECORD
    if rules.narrow:
        count = rules.root_children if level == len(path) - 1 else 4
        _narrow_children(rules, levels, record, count, past_n, past_a, row)
        n, a = load(levels, record + N), load(levels, record + A)
        num = maximum(n, splat(1.0))
    else:
        y_re = splat(row.real) + load(levels, record + _DIAGONAL_RE)
        y_im = splat(row.imag) + load(levels, record + _DIAGONAL_IM)
        num = n = splat(past_n) + (y_re * y_re + y_im * y_im)
        if rules.projection:
            a = splat(past_a) + (load(levels, record + _V_RE) * y_re + load(levels, record + _V_IM) * y_im)
        else:
            a = splat(past_a) + load(levels, record + _MATCH)
    if rules.projection:
        den = a * a + load(levels, record + _WEIGHT) * num
    else:
        reach = magnitude(a) + load(levels, record + _REACH)
        den = reach * reach
        if rules.eigen and at_most(n * limit[1], limit[0] * splat(rules.tolerance * rules.tolerance) * den):
            future = load(levels, record + _LAMBDA) * _distances(rules, terms, path, level)
            num = n + (floor(future) if rules.integer else future)
    store(levels, record + N, n)
    store(levels, record + A, a)
    store(levels, record + _NUM, num)
    num, den = cut_down(num, rules.cut), cut_up(den, rules.cut)
    store(levels, record + CUT_NUM, num)
    store(levels, record + CUT_DEN, den)
    return num, den


@inlined_no_alloc
def parts(levels: np.ndarray, slot: int) -> Parts:
    """The bound of the child at RECORD * level + code."""
    return (
        at(levels, slot + _NUM),
        abs(at(levels, slot + A)) + at(levels, slot + _REACH),
        at(levels, slot + _WEIGHT),
    )


@inlined
def _den(cost: Parts) -> float:
    return float(cost[1]) * cost[1] + float(cost[2]) * cost[0]


@inlined
def less(rules: Rules, first: Parts, second: Parts, bits: int, second_high: bool) -> bool:
    """`exactly_less`, on doubles where they can tell."""
    left, right = first[0] * _den(second), second[0] * _den(first)
    if left * rules.tolerance < right:
        return True
    return (
        rules.integer and left <= right * rules.tolerance and exactly_less(first, second, bits, second_high)
    )


@inlined
def passes(rules: Rules, bound: Parts, radius: Parts, leaf: bool) -> bool:
    return less(
        rules, bound, radius, ALL_BITS if leaf and rules.exact_leaf else rules.cost_bits, rules.exact_leaf
    )


@inlined
def leaf_cost(rules: Rules, n: float, a: float) -> Parts:
    return (max(n, 1.0) if rules.integer else n), abs(a), 0.0


@inlined
def begin(
    rules: Rules, R: np.ndarray, v: np.ndarray, start: np.ndarray, best: np.ndarray, cost: np.ndarray
) -> tuple[Parts, bool]:
    """Make the start vector the best leaf, with (n, a) in `cost`. Returns the first radius, and the flag."""
    n, a, saturated = 0.0, 0.0, False
    for level in range(len(v) - 1, -1, -1):
        best[level], y = start[level], 0j
        for column in range(len(v) - 1, level - 1, -1):
            y += R[level, column] * SYMBOLS[start[column]]
        if rules.narrow:
            n, a, start_saturated = _narrow_sums(rules, n, a, y, v[level], SYMBOLS[start[level]])
            saturated |= start_saturated
            continue
        n += y.real * y.real + y.imag * y.imag
        along = y if rules.projection else SYMBOLS[start[level]]
        a += v[level].real * along.real + v[level].imag * along.imag
    cost[0], cost[1] = n, a
    return (leaf_cost(rules, n, a) if rules.initial_radius else (1.0, 0.0, 0.0)), saturated


@inlined
def finish(
    best: np.ndarray, signs: int, cost: np.ndarray, counts: np.ndarray, values: tuple[int, ...]
) -> None:
    """Negate x if a is negative, and store the counts. `signs` has a 1 for each bit of a code."""
    if cost[1] < 0:
        for level in range(len(best)):
            best[level] ^= signs
    cost[1] = abs(cost[1])
    for k in range(len(values)):
        counts[k] = values[k]
