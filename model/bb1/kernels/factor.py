"""The factorization on chip, compiled. It follows `bb1.spec.factor` step by step, in 64-bit integers."""

import functools
from typing import NamedTuple

import numpy as np

from bb1.spec.chip_words import Channels
from bb1.spec.factor import inverse_root_word, twice_radicand
from bb1.spec.factor_widths import factor_signals, gain_frac, largest_symbol, p_frac, q_frac, root_frac
from bb1.spec.profile import Profile, has_a, levels
from bb1.spec.signal_widths import largest_shift
from bb1.spec.tables import Batch
from bb1.spec.word_format import ROUNDINGS, Word
from bb1.support.jit import inlined_no_alloc, jit

_FLOOR, _TOWARD_ZERO, _HALF_UP, _HALF_AWAY, _HALF_EVEN = range(len(ROUNDINGS))
_MOST_DROPPED = 62  # no value reaches 2^60, so a longer shift gives the same word
_TAKEN = 1 << 62  # the norm of a column that has its level


class Factored(NamedTuple):
    """N channels."""

    tables: Batch  # with R, M and the shift
    order: np.ndarray  # (N, 2B)
    imprecise: np.ndarray  # (N,) bool
    r_drop: np.ndarray  # (N,)
    v_drop: np.ndarray  # (N,): M's drop and the shift together
    gamma: np.ndarray  # (N, 2): the mantissa and the exponent


class FactorRules(NamedTuple):
    sort: bool
    gains: bool
    p_frac: int
    q_frac: int
    q_highest: int
    p_rounding: int
    root_bits: int
    root_frac: int
    radicand_offset: int
    gain_bits: int
    gain_frac: int
    r_bits: int
    r_rounding: int
    m_bits: int
    m_rounding: int
    v_bits: int
    largest_symbol: int
    largest_shift: int


def factor_all(p: Profile, channels: Channels) -> Factored:
    count = len(channels.d)
    tables, order = Batch.blank(p, count), np.empty((count, levels(p)), np.int64)
    imprecise, scales = np.zeros(count, bool), np.empty((count, 5), np.int64)
    h, d, gain = (np.ascontiguousarray(one, np.int64) for one in channels)
    _factor(factor_rules(p), inverse_roots(p), h, d, gain, tables.r, tables.m, order, imprecise, scales)
    tables.shift[:, 0] = scales[:, 0]
    return Factored(tables, order, imprecise, scales[:, 1], scales[:, 2], scales[:, 3:])


@functools.cache
def factor_rules(p: Profile) -> FactorRules:
    return FactorRules(
        sort=p.sorted_qr,
        gains=not has_a(p),
        p_frac=p_frac(p),
        q_frac=q_frac(p),
        q_highest=factor_signals(p)["q"].word.highest,
        p_rounding=ROUNDINGS.index(p.p_rounding),
        root_bits=p.root_bits,
        root_frac=root_frac(p),
        radicand_offset=twice_radicand(p, 0),
        gain_bits=p.gain_bits,
        gain_frac=gain_frac(p),
        r_bits=p.r_bits,
        r_rounding=ROUNDINGS.index(p.r_rounding),
        m_bits=p.m_bits,
        m_rounding=ROUNDINGS.index(p.m_rounding),
        v_bits=p.v_bits,
        largest_symbol=largest_symbol(p),
        largest_shift=largest_shift(p),
    )


@functools.cache
def inverse_roots(p: Profile) -> np.ndarray:
    return np.array([inverse_root_word(p, index) for index in range(Word(p.root_bits).highest + 1)], np.int64)


@inlined_no_alloc
def rounded(value: int, dropped: int, rounding: int) -> int:
    if dropped <= 0:
        return value << -dropped
    dropped = min(dropped, _MOST_DROPPED)
    half, bias = 1 << (dropped - 1), 0
    if rounding == _HALF_UP:
        bias = half
    elif rounding == _HALF_EVEN:
        bias = (half - 1) + ((value >> dropped) & 1)
    elif rounding == _HALF_AWAY:
        bias = (half - 1) if value < 0 else half
    elif rounding == _TOWARD_ZERO and value < 0:
        bias = (2 * half) - 1
    return (value + bias) >> dropped


@inlined_no_alloc
def saturated(value: int, highest: int) -> int:
    return min(max(value, -highest), highest)


@inlined_no_alloc
def bit_length(value: int) -> int:
    length = 0
    for stride in (32, 16, 8, 4, 2, 1):
        if value >> (length + stride - 1):
            length += stride
    return length


@inlined_no_alloc
def _inverse_root(rules: FactorRules, table: np.ndarray, value: int) -> tuple[int, int, int]:
    half = (bit_length(value) - rules.root_bits + 1) >> 1
    index = rounded(value, 2 * half, _FLOOR)
    return half, table[index], ((2 * index) + rules.radicand_offset) * table[index]


@inlined_no_alloc
def _step(
    rules: FactorRules, table: np.ndarray, P: np.ndarray, d: int, a: np.ndarray, c: np.ndarray
) -> tuple[int, bool]:
    """Fill c, which holds q on the way, and deflate P. Returns the diagonal and the flag."""
    one, imprecise, quadratic = (1 << rules.p_frac) - 1, False, 0
    for row in range(len(a)):
        p_a = 0
        for column in range(len(a)):
            p_a += P[row, column] * a[column]
        whole = rounded(p_a, rules.p_frac - rules.q_frac, rules.p_rounding)
        c[row] = saturated(whole, rules.q_highest)
        imprecise |= c[row] != whole
        quadratic += a[row] * c[row]

    imprecise |= quadratic < 0
    square = d + rounded(max(quadratic, 0), rules.q_frac, rules.p_rounding)
    half, inverse, root = _inverse_root(rules, table, square)
    dropped = (rules.q_frac + rules.root_frac + half) - rules.p_frac
    for row in range(len(a)):
        whole = rounded(c[row] * inverse, dropped, rules.p_rounding)
        c[row] = saturated(whole, one)
        imprecise |= c[row] != whole

    for row in range(len(a)):
        for column in range(len(a)):
            whole = P[row, column] - rounded(c[row] * c[column], rules.p_frac, rules.p_rounding)
            P[row, column] = saturated(whole, one)
            imprecise |= P[row, column] != whole
    return rounded(root, (rules.root_frac + 1 - half) - rules.p_frac, _FLOOR), imprecise


@inlined_no_alloc
def _gamma(rules: FactorRules, table: np.ndarray, gain: int, d: int, trace: int) -> tuple[int, int]:
    if not rules.gains:
        return 1, 0
    odd = rules.p_frac & 1
    trace_half, trace_inverse, _ = _inverse_root(rules, table, max(trace, 1) << odd)
    d_half, _, d_root = _inverse_root(rules, table, d)
    product = gain * d_root * trace_inverse
    d_frac = rules.root_frac + 1 - d_half
    trace_frac = (rules.root_frac + trace_half) - ((rules.p_frac + odd) >> 1)
    cut = max(bit_length(product) - rules.gain_bits, 0)
    return product >> cut, cut - (rules.gain_frac + d_frac + trace_frac)


@inlined_no_alloc
def _drops(rules: FactorRules, r_peak: int, c: np.ndarray, gamma: int, exponent: int) -> tuple[int, int, int]:
    """R's drop, v's drop and the shift."""
    c_peak = reach = 0
    for level in range(len(c)):
        total = 0
        for row in range(c.shape[1]):
            c_peak = max(c_peak, abs(c[level, row]))
            total += abs(c[level, row])
        reach = max(reach, total)
    r_drop = max(bit_length(r_peak) - (rules.r_bits - 1), 0)
    m_fits = max(bit_length(c_peak * gamma) - (rules.m_bits - 1), 0)
    v_drop = max(bit_length(reach * gamma * rules.largest_symbol) - (rules.v_bits - 1), m_fits)
    if rules.gains:
        v_drop = max(v_drop, r_drop - exponent)
        r_drop = v_drop + exponent
    return r_drop, v_drop, min(v_drop - m_fits, rules.largest_shift)


@jit
def _factor(
    rules: FactorRules,
    table: np.ndarray,
    all_h: np.ndarray,
    all_d: np.ndarray,
    gains: np.ndarray,
    all_r: np.ndarray,
    all_m: np.ndarray,
    orders: np.ndarray,
    flags: np.ndarray,
    scales: np.ndarray,
) -> None:
    count, antennas, width = all_h.shape
    size, users, one = 2 * antennas, width // 2, (1 << rules.p_frac) - 1
    a, c = np.empty((size, width), np.int64), np.empty((size, width), np.int64)
    P, norms = np.empty((width, width), np.int64), np.empty(size, np.int64)
    exact = np.empty((size, size), np.int64)  # R before it is rounded, by level and by column of A
    for k in range(count):
        h, d, order, r_peak = all_h[k], max(all_d[k], 1), orders[k], 0
        for antenna in range(antennas):
            norm = 0
            for user in range(users):
                re, im = h[antenna, user], h[antenna, users + user]
                a[antenna, user], a[antenna, users + user] = re, im
                a[antennas + antenna, user], a[antennas + antenna, users + user] = -im, re
                norm += (re * re) + (im * im)
            norms[antenna] = norms[antennas + antenna] = norm if rules.sort else 0
        for row in range(width):
            for column in range(width):
                P[row, column] = one if row == column else 0

        for level in range(size):
            least = 0
            for j in range(size):
                if norms[j] < norms[least]:
                    least = j
            order[level], norms[least] = least, _TAKEN
            diagonal, imprecise = _step(rules, table, P, d, a[least], c[level])
            flags[k] |= imprecise
            exact[level, least], r_peak = diagonal, max(r_peak, diagonal)
            for j in range(size):
                if norms[j] == _TAKEN:
                    continue
                along = 0
                for row in range(width):
                    along += c[level, row] * a[j, row]
                exact[level, j], r_peak = along, max(r_peak, abs(along))
                entry = rounded(along, rules.p_frac, rules.p_rounding)
                norms[j] = max(norms[j] - (entry * entry), 0)

        trace = 0
        for row in range(width):
            trace += P[row, row]
            flags[k] |= P[row, row] < size
        gamma, exponent = _gamma(rules, table, gains[k], d, trace)
        r_drop, v_drop, shift = _drops(rules, r_peak, c, gamma, exponent)
        for place, value in enumerate((shift, r_drop, v_drop, gamma, exponent)):
            scales[k, place] = value

        r_highest, m_highest = (1 << (rules.r_bits - 1)) - 1, (1 << (rules.m_bits - 1)) - 1
        for level in range(size):
            for later in range(level, size):
                word = saturated(rounded(exact[level, order[later]], r_drop, rules.r_rounding), r_highest)
                all_r[k, level, later] = max(word, 1) if later == level else word
            for row in range(width):
                whole = rounded(c[level, row] * gamma, v_drop - shift, rules.m_rounding)
                all_m[k, level, row] = saturated(whole, m_highest)
