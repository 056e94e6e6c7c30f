"""The factorization with one fault in it, compiled. It follows `bb1.spec.factor` step by step."""

from typing import NamedTuple

import numpy as np

from bb1.faults.factor.sites import ABSENT, Injection, Left, Site
from bb1.faults.factor.taps import (
    HIGHEST,
    LOWEST,
    ONES,
    ZEROS,
    Run,
    at_least,
    is_excited,
    is_reached,
    larger,
    magnitude,
    raises_flag,
    round_off,
    running_max,
    saturate,
    tap,
    with_sticky,
)
from bb1.kernels.factor import FactorRules, bit_length, factor_rules, inverse_roots
from bb1.spec.chip_words import Channels, factor_length
from bb1.spec.port_words import CHANNEL_HEADER, half_bits
from bb1.spec.profile import Profile, inputs, levels, search_profile
from bb1.spec.word_format import ROUNDINGS, Word
from bb1.support.jit import inlined_no_alloc, jit, subroutine

_FLOOR = ROUNDINGS.index("floor")


class _Memories(NamedTuple):
    table: np.ndarray
    a: np.ndarray
    P: np.ndarray
    c: np.ndarray
    norms: np.ndarray
    taken: np.ndarray
    order: np.ndarray
    exact: np.ndarray  # R before it is rounded, by level and by column of A
    left: np.ndarray  # the state that the channel before left
    state: np.ndarray  # and this one's
    frame: np.ndarray
    word_mask: int  # of the search's words in the frame


class _Scales(NamedTuple):
    gamma: int
    r_drop: int
    m_drop: int
    shift: int


class Tried(NamedTuple):
    caught: np.ndarray  # (channels, faults) bool
    extremes: (
        np.ndarray
    )  # (channels, sites before the table, 2): the lowest and highest value, without a fault
    runs: int  # a measure of the time that it took
    last_frame: np.ndarray  # of the last run with a fault


def try_faults(p: Profile, channels: Channels, injections: np.ndarray, wanted: np.ndarray) -> Tried:
    """Send the channels in turn. A fault is tried until so many have caught it as `wanted` counts down."""
    count, right, wrong = len(channels.d), _memories(p), _memories(p)
    caught, extremes = np.zeros((count, len(wanted)), bool), np.zeros((count, Site.TABLE, 2), np.int64)
    words = Channels(*(np.ascontiguousarray(one, np.int64) for one in channels))
    runs = _try(factor_rules(p), right, wrong, words, injections, wanted, caught, extremes)
    return Tried(caught, extremes, runs, wrong.frame)


def extremes_of(p: Profile, channels: Channels) -> np.ndarray:
    no_faults = np.zeros((0, len(Injection._fields)), np.int64)
    return try_faults(p, channels, no_faults, np.zeros(0, np.int64)).extremes


def _memories(p: Profile) -> _Memories:
    size, width = levels(p), inputs(p)

    def words(*shape: int) -> np.ndarray:
        return np.zeros(shape, np.int64)

    state = words(Left.P + (width * width))
    state[Left.P :: width + 1] = Word(p.p_bits, signed=True).highest
    return _Memories(
        table=inverse_roots(p),
        a=words(size, width),
        P=words(width, width),
        c=words(size, width),
        norms=words(size),
        taken=words(size),
        order=words(size),
        exact=words(size, size),
        left=state,
        state=state.copy(),
        frame=words(factor_length(p)),
        word_mask=Word(half_bits(search_profile(p))).mask,
    )


@inlined_no_alloc
def _cleared(run: Run, m: _Memories, index: int, value: int) -> int:
    """What a word of the state starts from."""
    return m.left[index] if tap(run, Site.LEFT_OVER, 0, index) else value


@inlined_no_alloc
def _load(run: Run, rules: FactorRules, m: _Memories, h: np.ndarray) -> None:
    antennas, width = h.shape
    users = width // 2
    for antenna in range(antennas):
        for user in range(users):
            im_row = users + user
            re, im = tap(run, Site.H, h[antenna, user], user), tap(run, Site.H, h[antenna, im_row], im_row)
            m.a[antenna, user], m.a[antenna, im_row] = re, im
            m.a[antennas + antenna, user] = tap(run, Site.MINUS_IM, -im, user)
            m.a[antennas + antenna, im_row] = re
    for j in range(2 * antennas):
        norm = 0
        for row in range(width):
            m.a[j, row] = tap(run, Site.A, m.a[j, row], row)
            norm += m.a[j, row] * m.a[j, row]
        m.norms[j], m.taken[j] = tap(run, Site.NORM, norm), 0
    for row in range(width):
        one = tap(run, Site.FIRST_P, (1 << rules.p_frac) - 1, row)
        for column in range(width):
            index = Left.P + (row * width) + column
            m.P[row, column] = _cleared(run, m, index, one if row == column else 0)


@inlined_no_alloc
def _least(run: Run, rules: FactorRules, m: _Memories) -> int:
    least, least_norm, tie = -1, 0, tap(run, Site.TIE, 0)
    for j in range(len(m.norms)):
        if not m.taken[j]:
            norm = tap(run, Site.COMPARED_NORM, m.norms[j])
            if least < 0 or (rules.sort and norm < least_norm + tie):
                least, least_norm = j, norm
    return least


@subroutine
def _inverse_root(run: Run, rules: FactorRules, table: np.ndarray, value: int) -> tuple[int, int, int]:
    half = tap(run, Site.HALF, (bit_length(value) - rules.root_bits + 1) >> 1)
    index = tap(run, Site.INDEX, round_off(run, Site.INDEX_ROUNDING, value, 2 * half, _FLOOR))
    index &= len(table) - 1  # a fault can push it out of its word
    inverse = tap(run, Site.INVERSE, tap(run, Site.TABLE + index, table[index]))
    return half, inverse, tap(run, Site.ROOT, ((2 * index) + rules.radicand_offset) * inverse)


@inlined_no_alloc
def _step(
    run: Run, rules: FactorRules, m: _Memories, d: int, a: np.ndarray, c: np.ndarray
) -> tuple[int, bool]:
    """Fill c, which holds q on the way. Returns the diagonal and the flag."""
    one, imprecise, quadratic = (1 << rules.p_frac) - 1, False, 0
    for row in range(len(a)):
        p_a = 0
        for column in range(len(a)):
            p_a += m.P[row, column] * a[column]
        p_a = tap(run, Site.P_A, p_a, row)
        whole = round_off(run, Site.Q_ROUNDING, p_a, rules.p_frac - rules.q_frac, rules.p_rounding, row)
        imprecise |= raises_flag(run, Site.Q_FLAG, abs(whole) - rules.q_highest)
        c[row] = tap(run, Site.Q, saturate(run, Site.Q_TOP, whole, rules.q_highest, row), row)
        quadratic += a[row] * c[row]

    quadratic = tap(run, Site.QUADRATIC, quadratic)
    imprecise |= raises_flag(run, Site.QUADRATIC_FLAG, -quadratic)
    quadratic = at_least(run, Site.QUADRATIC_CLAMP, quadratic, 0)
    square = d + round_off(run, Site.SQUARE_ROUNDING, quadratic, rules.q_frac, rules.p_rounding)
    half, inverse, root = _inverse_root(run, rules, m.table, tap(run, Site.SQUARE, square))
    diagonal = round_off(
        run, Site.DIAGONAL_ROUNDING, root, (rules.root_frac + 1 - half) - rules.p_frac, _FLOOR
    )

    dropped = (rules.q_frac + rules.root_frac + half) - rules.p_frac
    for row in range(len(a)):
        q_inverse = tap(run, Site.Q_INVERSE, c[row] * inverse, row)
        folded = with_sticky(run, Site.C_STICKY, q_inverse, dropped)
        whole = round_off(run, Site.C_ROUNDING, folded, dropped, rules.p_rounding, row)
        imprecise |= raises_flag(run, Site.C_FLAG, abs(whole) - one)
        c[row] = tap(run, Site.C, saturate(run, Site.C_TOP, whole, one, row), row)
    return tap(run, Site.DIAGONAL, diagonal), imprecise


@inlined_no_alloc
def _deflate(run: Run, rules: FactorRules, P: np.ndarray, c: np.ndarray) -> bool:
    one, imprecise = (1 << rules.p_frac) - 1, False
    for row in range(len(c)):
        for column in range(len(c)):
            c_c = tap(run, Site.C_C, c[row] * c[column], row)
            whole = P[row, column] - round_off(run, Site.P_ROUNDING, c_c, rules.p_frac, rules.p_rounding, row)
            imprecise |= raises_flag(run, Site.P_FLAG, abs(whole) - one)
            P[row, column] = tap(run, Site.P, saturate(run, Site.P_TOP, whole, one, row), row)
    return imprecise


@inlined_no_alloc
def _row_of_r(run: Run, rules: FactorRules, m: _Memories, level: int) -> int:
    """Fill it in for the columns that remain, and reduce their norms. Returns its largest magnitude."""
    peak = 0
    for j in range(len(m.norms)):
        if m.taken[j]:
            continue
        along = 0
        for row in range(m.a.shape[1]):
            along += m.c[level, row] * m.a[j, row]
        along = tap(run, Site.ALONG, along)
        m.exact[level, j], peak = along, max(peak, magnitude(run, Site.ALONG_IN_PEAK, along, level))
        entry = tap(
            run, Site.ENTRY, round_off(run, Site.ENTRY_ROUNDING, along, rules.p_frac, rules.p_rounding)
        )
        reduced = m.norms[j] - tap(run, Site.ENTRY_SQUARED, entry * entry)
        m.norms[j] = tap(run, Site.NORM, at_least(run, Site.NORM_CLAMP, reduced, 0))
    return peak


@inlined_no_alloc
def _gamma(run: Run, rules: FactorRules, m: _Memories, gain: int, d: int) -> tuple[int, int]:
    if not rules.gains:
        return 1, 0
    trace, odd = _cleared(run, m, Left.TRACE, 0), rules.p_frac & 1
    for row in range(len(m.P)):
        trace += tap(run, Site.P_IN_TRACE, m.P[row, row], row)
    m.state[Left.TRACE] = trace
    trace = at_least(run, Site.TRACE_CLAMP, tap(run, Site.TRACE, trace), 1)
    trace_half, trace_inverse, _ = _inverse_root(run, rules, m.table, trace << odd)
    d_half, _, d_root = _inverse_root(run, rules, m.table, d)
    product = tap(run, Site.GAMMA_PRODUCT, tap(run, Site.GAIN, gain) * d_root * trace_inverse)

    d_frac = rules.root_frac + 1 - d_half
    trace_frac = (rules.root_frac + trace_half) - ((rules.p_frac + odd) >> 1)
    cut = at_least(run, Site.CUT_CLAMP, bit_length(product) - rules.gain_bits, 0)
    mantissa = tap(run, Site.GAMMA, round_off(run, Site.GAMMA_ROUNDING, product, cut, _FLOOR))
    return mantissa, tap(run, Site.EXPONENT, cut - (rules.gain_frac + d_frac + trace_frac))


@inlined_no_alloc
def _c_peaks(run: Run, m: _Memories) -> tuple[int, int]:
    c_peak, reach = _cleared(run, m, Left.C_PEAK, 0), _cleared(run, m, Left.REACH, 0)
    for level in range(len(m.c)):
        largest = total = 0
        for row in range(m.c.shape[1]):
            largest = max(largest, magnitude(run, Site.C_IN_PEAK, m.c[level, row], row))
            total += magnitude(run, Site.C_IN_REACH, m.c[level, row], row)
        c_peak = running_max(
            run, Site.COMPARED_C_PEAK, tap(run, Site.LEVEL_IN_C_PEAK, largest, level), c_peak
        )
        reach = running_max(run, Site.COMPARED_REACH, tap(run, Site.LEVEL_IN_REACH, total, level), reach)
    m.state[Left.C_PEAK], m.state[Left.REACH] = c_peak, reach
    return tap(run, Site.C_PEAK, c_peak), tap(run, Site.REACH, reach)


@inlined_no_alloc
def _drops(
    run: Run, rules: FactorRules, m: _Memories, r_peak: int, gamma: int, exponent: int
) -> tuple[int, int, int]:
    """R's drop, M's drop and the shift."""
    c_peak, reach = _c_peaks(run, m)
    m_peak = tap(run, Site.M_PEAK, c_peak * gamma)
    v_peak = tap(run, Site.V_PEAK, reach * gamma * rules.largest_symbol)
    r_peak = tap(run, Site.R_PEAK, r_peak)

    r_drop = at_least(run, Site.R_FITS_CLAMP, bit_length(r_peak) - (rules.r_bits - 1), 0)
    m_fits = at_least(run, Site.M_FITS_CLAMP, bit_length(m_peak) - (rules.m_bits - 1), 0)
    v_drop = larger(run, Site.V_FITS_TERM, bit_length(v_peak) - (rules.v_bits - 1), m_fits)
    if rules.gains:
        v_drop = larger(run, Site.V_DROP_TERM, v_drop, r_drop - exponent)
    v_drop = tap(run, Site.V_DROP, v_drop)
    r_drop = tap(run, Site.R_DROP, (v_drop + exponent) if rules.gains else r_drop)
    shift = v_drop - m_fits
    if shift >= rules.largest_shift:
        shift = min(shift, tap(run, Site.SHIFT_CLAMP, rules.largest_shift, shift - rules.largest_shift))
    return r_drop, v_drop - shift, shift


@inlined_no_alloc
def _send_r(run: Run, rules: FactorRules, m: _Memories, dropped: int, at: int) -> int:
    """From word `at` of the frame on. Returns the next word's place."""
    highest = (1 << (rules.r_bits - 1)) - 1
    for level in range(len(m.order)):
        for later in range(level, len(m.order)):
            exact = m.exact[level, m.order[later]]
            if later == level:
                whole = round_off(run, Site.R_DIAGONAL_ROUNDING, exact, dropped, rules.r_rounding)
                word = saturate(run, Site.R_DIAGONAL_TOP, max(whole, 0), highest)
                word = at_least(run, Site.R_DIAGONAL_CLAMP, word, 1)
            else:
                folded = with_sticky(run, Site.R_STICKY, exact, dropped)
                whole = round_off(run, Site.R_ROUNDING, folded, dropped, rules.r_rounding)
                word = saturate(run, Site.R_TOP, whole, highest)
            m.frame[at] = tap(run, Site.R_WORD, word) & m.word_mask
            at += 1
    return at


@inlined_no_alloc
def _send_m(run: Run, rules: FactorRules, m: _Memories, gamma: int, dropped: int, at: int) -> int:
    highest = (1 << (rules.m_bits - 1)) - 1
    for level in range(len(m.c)):
        for row in range(m.c.shape[1]):
            c_gamma = tap(run, Site.C_GAMMA, m.c[level, row] * gamma, row)
            folded = with_sticky(run, Site.M_STICKY, c_gamma, dropped)
            whole = round_off(run, Site.M_ROUNDING, folded, dropped, rules.m_rounding)
            m.frame[at] = tap(run, Site.M_WORD, saturate(run, Site.M_TOP, whole, highest)) & m.word_mask
            at += 1
    return at


@subroutine
def _steps(run: Run, rules: FactorRules, m: _Memories, h: np.ndarray, d: int) -> int:
    """Returns d as it was read."""
    _load(run, rules, m, h)
    d, size = at_least(run, Site.D_CLAMP, tap(run, Site.D, d), 1), len(m.order)
    imprecise, r_peak = _cleared(run, m, Left.FLAG, 0) != 0, _cleared(run, m, Left.R_PEAK, 0)
    for level in range(size):
        column = _least(run, rules, m)
        m.order[level], m.taken[column] = column, 1
        m.exact[level, column], step_imprecise = _step(run, rules, m, d, m.a[column], m.c[level])
        imprecise |= step_imprecise
        imprecise |= _deflate(run, rules, m.P, m.c[level])
        diagonal = tap(run, Site.DIAGONAL_IN_PEAK, m.exact[level, column], level)
        r_peak = max(r_peak, diagonal, _row_of_r(run, rules, m, level))
    for row in range(len(m.P)):
        imprecise |= raises_flag(run, Site.SMALL_P_FLAG, size - m.P[row, row], row)
        for column in range(len(m.P)):
            m.state[Left.P + (row * len(m.P)) + column] = m.P[row, column]
    m.state[Left.FLAG], m.state[Left.R_PEAK] = imprecise, r_peak
    return d


@subroutine
def _scales(run: Run, rules: FactorRules, m: _Memories, d: int, gain: int) -> _Scales:
    gamma, exponent = _gamma(run, rules, m, gain, d)
    r_drop, m_drop, shift = _drops(run, rules, m, m.state[Left.R_PEAK], gamma, exponent)
    return _Scales(gamma, r_drop, m_drop, shift)


@subroutine
def _send(run: Run, rules: FactorRules, m: _Memories, scales: _Scales) -> None:
    m.frame[0], m.frame[1] = CHANNEL_HEADER, tap(run, Site.SHIFT, scales.shift) & m.word_mask
    at = _send_r(run, rules, m, scales.r_drop, 2)
    at = _send_m(run, rules, m, scales.gamma, scales.m_drop, at)
    for level in range(len(m.order)):
        m.frame[at + level] = tap(run, Site.COLUMN, m.order[level])
    m.frame[-1] = m.state[Left.FLAG]


@jit
def _try(
    rules: FactorRules,
    right: _Memories,
    wrong: _Memories,
    channels: Channels,
    injections: np.ndarray,
    wanted: np.ndarray,
    caught: np.ndarray,
    extremes: np.ndarray,
) -> int:
    seen, runs = np.empty((Site.TABLE + len(right.table), 4), np.int64), len(channels.d)
    only_in_scales = np.empty(len(seen), np.bool_)
    for k in range(len(channels.d)):
        h, d, gain, no_fault = channels.h[k], channels.d[k], channels.gain[k], Run(0, 0, 0, 0, seen)
        for site in range(len(seen)):
            seen[site, ONES] = seen[site, ZEROS] = 0
            seen[site, LOWEST], seen[site, HIGHEST] = ABSENT, -ABSENT
        read_d = _steps(no_fault, rules, right, h, d)
        for site in range(len(seen)):
            only_in_scales[site] = not is_reached(seen, site)
        scales = _scales(no_fault, rules, right, read_d, gain)
        for site in range(len(seen)):
            only_in_scales[site] &= is_reached(seen, site)
        _send(no_fault, rules, right, scales)
        state = right.state.copy()
        for site in range(extremes.shape[1]):
            extremes[k, site, 0], extremes[k, site, 1] = seen[site, LOWEST], seen[site, HIGHEST]

        for fault in np.flatnonzero(wanted):
            site, effect, amount, place = injections[fault]
            run = Run(site, effect, amount, place, seen)
            # Most faults that are hard to catch lie after the steps, which need not be taken again.
            if not is_excited(run) or (
                only_in_scales[site] and _scales(run, rules, right, read_d, gain) == scales
            ):
                continue
            _send(run, rules, wrong, _scales(run, rules, wrong, _steps(run, rules, wrong, h, d), gain))
            runs += 1
            for at in range(len(right.frame)):
                caught[k, fault] |= wrong.frame[at] != right.frame[at]
            if caught[k, fault]:
                wanted[fault] -= 1
        for index in range(len(state)):
            right.left[index] = wrong.left[index] = state[index]
    return runs
