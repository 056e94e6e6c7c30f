"""The factorization on chip: from the words of H to R, M, the shift and the column order.

Its blocks are columns, inverse_root, factor_step, deflate, gamma and drops. `factor` connects them.
`probe(name, value)` is the value itself, unless a probe is attached. `factor_widths` has each name's word.
"""

import math
from typing import NamedTuple

from bb1.spec.factor_widths import factor_signals, gain_frac, largest_symbol, p_frac, q_frac, root_frac
from bb1.spec.probe import FACTOR, NO_PROBE, SCALE, Probe
from bb1.spec.profile import Profile, has_a, inputs, levels
from bb1.spec.signal_widths import largest_shift
from bb1.spec.word_format import shifted

Vector = list[int]
Matrix = list[list[int]]


class Channel(NamedTuple):
    """What the host sends."""

    h: Matrix  # for each antenna, the users' real parts and then their imaginary parts
    d: int
    gain: int = 0  # only with `beta = "channel"`


class Root(NamedTuple):
    """1 / sqrt(value) is inverse / 2^(root_frac + half). sqrt(value) is root / 2^(root_frac + 1 - half)."""

    half: int
    inverse: int
    root: int


class FactorStep(NamedTuple):
    column: int
    q: Vector
    square: int
    inverse: int
    c: Vector
    diagonal: int
    imprecise: bool


class Gamma(NamedTuple):
    """mantissa * 2^exponent"""

    mantissa: int
    exponent: int


class Drops(NamedTuple):
    """The LSBs that each table loses."""

    r: int
    m: int
    shift: int


class Factors(NamedTuple):
    # What the factorizer sends:
    shift: int
    r: Matrix
    m: Matrix
    order: Vector
    imprecise: bool
    # and how it got there:
    steps: list[FactorStep]
    gamma: Gamma
    drops: Drops


def dot(first: Vector, second: Vector) -> int:
    return sum(one * other for one, other in zip(first, second, strict=True))


def rounded(value: int, dropped: int, rounding: str) -> int:
    """value / 2^dropped. A negative `dropped` moves left."""
    return shifted(value, dropped, rounding) if dropped > 0 else value << -dropped


def saturated(value: int, bits: int) -> int:
    """Without the most negative word."""
    highest = (1 << (bits - 1)) - 1
    return min(max(value, -highest), highest)


def columns(p: Profile, h: Matrix, probe: Probe = NO_PROBE) -> Matrix:
    """The 2B columns of A = [Re H, -Im H; Im H, Re H]."""
    users = inputs(p) // 2
    left = [_reported(probe.at(column=antenna), "h", words) for antenna, words in enumerate(h)]
    right = [[-im for im in column[users:]] + column[:users] for column in left]
    return [_reported(probe.at(column=j), "a", column) for j, column in enumerate(left + right)]


def twice_radicand(p: Profile, index: int) -> int:
    """An index stands for the values from itself up to the next. `floor` takes their end, else the middle."""
    return (2 * index) + (2 if p.root_rounding == "floor" else 1)


def inverse_root_word(p: Profile, index: int) -> int:
    """The table: 2^root_frac / sqrt(radicand), rounded by `root_rounding`."""
    doubled = math.isqrt((8 << (2 * root_frac(p))) // twice_radicand(p, index))
    return shifted(doubled, 1, p.root_rounding)


def inverse_root(p: Profile, value: int, probe: Probe = NO_PROBE) -> Root:
    """Of a value from 1 up. It moves by an even number of bits, until it fills the index or all but a bit."""
    half = probe("half", (value.bit_length() - p.root_bits + 1) >> 1)
    index = probe("index", rounded(value, 2 * half, "floor"))
    inverse = probe("inverse", inverse_root_word(p, index))
    return Root(half, inverse, probe("root", twice_radicand(p, index) * inverse))


def factor_step(p: Profile, P: Matrix, d: int, column: int, a: Vector, probe: Probe) -> FactorStep:
    """q = P a, r^2 = d + a q, and c = q / r. r is the diagonal of R."""
    q_bits, imprecise = factor_signals(p)["q"].word.bits, False
    q = []
    for row, p_row in enumerate(P):
        p_a = probe.at(row=row)("p_a", dot(p_row, a))
        whole = rounded(p_a, p_frac(p) - q_frac(p), p.p_rounding)
        imprecise |= saturated(whole, q_bits) != whole
        q.append(probe.at(row=row)("q", saturated(whole, q_bits)))

    quadratic = probe("quadratic", dot(a, q))
    imprecise |= quadratic < 0
    square = probe("square", d + rounded(max(quadratic, 0), q_frac(p), p.p_rounding))
    half, inverse, root = inverse_root(p, square, probe)
    diagonal = probe("diagonal", rounded(root, (root_frac(p) + 1 - half) - p_frac(p), "floor"))

    c = []
    for row, q_word in enumerate(q):
        q_inverse = probe.at(row=row)("q_inverse", q_word * inverse)
        whole = rounded(q_inverse, (q_frac(p) + root_frac(p) + half) - p_frac(p), p.p_rounding)
        imprecise |= saturated(whole, p.p_bits) != whole
        c.append(probe.at(row=row)("c", saturated(whole, p.p_bits)))
    return FactorStep(column, q, square, inverse, c, diagonal, imprecise)


def deflate(p: Profile, P: Matrix, c: Vector, probe: Probe) -> bool:
    """P = P - c c^T, in place. Returns whether a word saturated."""
    imprecise = False
    for row, p_row in enumerate(P):
        for column in range(len(c)):
            here = probe.at(row=row, column=column)
            c_c = here("c_c", c[row] * c[column])
            whole = p_row[column] - rounded(c_c, p_frac(p), p.p_rounding)
            imprecise |= saturated(whole, p.p_bits) != whole
            p_row[column] = here("p", saturated(whole, p.p_bits))
    return imprecise


def reduced_norm(p: Profile, norm: int, along: int, probe: Probe) -> int:
    """A column's squared norm, less the square of its entry in this row of R."""
    entry = probe("entry", rounded(along, p_frac(p), p.p_rounding))
    return probe("norm", max(norm - probe("entry_squared", entry * entry), 0))


def gamma(p: Profile, gain: int, d: int, P: Matrix, probe: Probe) -> Gamma:
    """gain * sqrt(d / trace P), cut to `gain_bits` significant bits. It is 1 with `beta = "symbol"`."""
    if has_a(p):
        return Gamma(1, 0)
    trace = probe("trace", sum(P[row][row] for row in range(len(P))))
    odd = p_frac(p) & 1  # a root halves the fraction bits, so they are made even
    of_trace = inverse_root(p, max(trace, 1) << odd, probe.at(row=0))
    of_d = inverse_root(p, d, probe.at(row=1))
    product = probe("gamma_product", probe("gain", gain) * of_d.root * of_trace.inverse)

    d_frac = root_frac(p) + 1 - of_d.half
    trace_frac = (root_frac(p) + of_trace.half) - ((p_frac(p) + odd) // 2)
    cut = max(product.bit_length() - p.gain_bits, 0)
    exponent = cut - (gain_frac(p) + d_frac + trace_frac)
    return Gamma(probe("gamma", product >> cut), probe("exponent", exponent))


def drops(p: Profile, r_peak: int, c: Matrix, scale: Gamma, probe: Probe) -> Drops:
    """The fewest LSBs to drop so that R, M and v fit. With `beta = "channel"`, v has the point of R."""
    c_peak = probe("c_peak", max(abs(word) for row in c for word in row))
    reach = probe("reach", max(sum(abs(word) for word in row) for row in c))
    m_peak = probe("m_peak", c_peak * scale.mantissa)
    v_peak = probe("v_peak", reach * scale.mantissa * largest_symbol(p))

    r_fits = max(probe("r_peak", r_peak).bit_length() - (p.r_bits - 1), 0)
    m_fits = max(m_peak.bit_length() - (p.m_bits - 1), 0)
    v_fits = max(v_peak.bit_length() - (p.v_bits - 1), m_fits)
    if has_a(p):
        v_drop, r_drop = probe("v_drop", v_fits), probe("r_drop", r_fits)
    else:
        v_drop = probe("v_drop", max(v_fits, r_fits - scale.exponent))
        r_drop = probe("r_drop", v_drop + scale.exponent)
    shift = min(v_drop - m_fits, largest_shift(p))
    return Drops(r_drop, v_drop - shift, shift)


def factor(p: Profile, channel: Channel, probe: Probe = NO_PROBE) -> Factors:
    """Any words are legal. A d of 0 is read as 1."""
    probe = probe.at(phase=FACTOR)
    a, d, size = columns(p, channel.h, probe), max(probe("d", channel.d), 1), range(inputs(p))
    one = (1 << p_frac(p)) - 1
    P = [[one if row == column else 0 for column in size] for row in size]
    norms = {j: probe.at(column=j)("norm", dot(a[j], a[j])) for j in range(levels(p))}  # of those that remain

    steps, alongs, imprecise = [], [], False
    for level in range(levels(p)):
        here = probe.at(level=level)
        least = min(norms, key=norms.__getitem__) if p.sorted_qr else min(norms)  # the first of equals
        column = here("column", least)
        del norms[column]
        step = factor_step(p, P, d, column, a[column], here)
        imprecise |= step.imprecise
        imprecise |= deflate(p, P, step.c, here)
        along = {j: here.at(column=j)("along", dot(step.c, a[j])) for j in norms}
        norms = {j: reduced_norm(p, norms[j], along[j], here.at(column=j)) for j in norms}
        steps.append(step)
        alongs.append(along)

    # Below this, a step changes P by less than an LSB.
    imprecise |= any(P[row][row] < levels(p) for row in size)

    probe = probe.at(phase=SCALE)
    r_peak = max(abs(word) for k, step in enumerate(steps) for word in (step.diagonal, *alongs[k].values()))
    scale = gamma(p, channel.gain, d, P, probe)
    dropped = drops(p, r_peak, [step.c for step in steps], scale, probe)

    def r_word(exact: int) -> int:
        return saturated(rounded(exact, dropped.r, p.r_rounding), p.r_bits)

    def m_word(exact: int) -> int:
        return saturated(rounded(exact, dropped.m, p.m_rounding), p.m_bits)

    order, r, m = [step.column for step in steps], [], []
    for level, step in enumerate(steps):
        right = [r_word(alongs[level][j]) for j in order[level + 1 :]]
        r.append(([0] * level) + [max(r_word(step.diagonal), 1)] + right)
        c_gamma = _reported(probe.at(level=level), "c_gamma", [word * scale.mantissa for word in step.c])
        m.append([m_word(word) for word in c_gamma])
    return Factors(dropped.shift, r, m, order, imprecise, steps, scale, dropped)


def _reported(probe: Probe, name: str, words: Vector) -> Vector:
    return [probe.at(row=row)(name, word) for row, word in enumerate(words)]
